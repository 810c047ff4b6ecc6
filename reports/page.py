"""The self-contained HTML pages."""

from base64 import b64encode
from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ..sim.documents import Document
from ..sim.documents.common import Metric
from ..sim.documents.plans import PlanDocument
from ..sim.documents.runs import ReplayDocument
from ..sim.engine.reasons import REASONS
from .assumptions import assumptions
from .canvas import NARROW, picture
from .formats import METRICS, interval, number, said_of
from .study_charts import charts
from .study_tables import VISIT_COLUMNS, Table, tables, visit_rows
from .words import answer, title

# These keep a page under 3 MB whatever the size of the service. The workbook has every row.
_MOST_ROWS = 400
_MOST_REPLAY_BYTES = 1_700_000
_TILES: tuple[Metric, ...] = (
    "emergency_miss_rate",
    "appointment_miss_rate",
    "response_mean",
    "response_p90",
    "loss",
    "harm",
)


@cache
def _templates() -> Environment:
    loader = FileSystemLoader(Path(__file__).parent / "templates")
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    environment.filters["number"] = number
    return environment


def report_page(summary: Document, replay: ReplayDocument | None = None, command: str = "") -> str:
    """report.html. `command` is shown as the way to repeat the study."""
    metrics = summary["metrics"] if summary["kind"] == "run" else {}
    tiles = [
        (METRICS[name][0], number(metrics[name]["mean"], METRICS[name][1]), interval(metrics[name], METRICS[name][1]))
        for name in _TILES
        if name in metrics and metrics[name]["mean"] is not None
    ]
    pictures = [
        (chart.title, b64encode(picture(chart.figure)).decode(), chart.figure.get_figwidth() > NARROW)
        for chart in charts(summary, replay)
    ]
    parts = {
        "title": title(summary),
        "answer": answer(summary),
        "tiles": tiles,
        "pictures": pictures,
        "command": command,
        "tables": tables(summary),
        "most_rows": _MOST_ROWS,
        "assumptions": assumptions(summary),
        "summary": summary,
    }
    return _templates().get_template("report.html").render(parts, replay=_fitted(replay))


def _fitted(replay: ReplayDocument | None) -> dict[str, object] | None:
    """The replay with as many of its days as a page has room for."""
    days = [day for day in replay["days"] if day["jobs"]] if replay else []
    reasons = {reason: said_of((replay and replay.get("noun")) or "nurse", words) for reason, words in REASONS.items()}
    while len(str(days).replace(" ", "")) > _MOST_REPLAY_BYTES:
        days.pop(0)
    return {**replay, "days": days, "reasons": reasons} if replay and days else None


def day_sheets(summary: PlanDocument) -> str:
    """A printed page for each nurse, from the summary of a plan."""
    stops: dict[str, list[dict[str, object]]] = {nurse["nurse"]: [] for nurse in summary["nurses"]}
    for stop in sorted([*summary["visits"], *summary["breaks"]], key=lambda stop: stop["started"]):
        stops[stop["nurse"]] += visit_rows([stop if "job" in stop else {**stop, "job": "Break", "departed": None}])
    sheets = []
    for name, own in stops.items():
        columns = {
            key: column for key, column in VISIT_COLUMNS.items() if any(stop.get(key) not in (None, "") for stop in own)
        }
        rows = [[stop.get(key) for key in columns] for stop in own]
        duties = [duty for duty in summary["nurses"] if duty["nurse"] == name]
        sheets.append((name, duties, Table("", list(columns.values()), rows)))
    return (
        _templates()
        .get_template("day_sheets.html")
        .render(title=f"{summary['scenario']}: day sheets", sheets=sheets, weekday=summary.get("weekday"))
    )
