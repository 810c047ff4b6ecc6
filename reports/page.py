"""The self-contained HTML pages."""

from base64 import b64encode
from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ..sim.engine.reasons import REASONS
from ..sim.measures.metrics import Document
from .assumptions import assumptions
from .canvas import NARROW, picture
from .formats import METRICS, interval, number
from .study_charts import charts
from .study_tables import VISIT_COLUMNS, Table, tables
from .words import answer, title

# These keep a page under 3 MB whatever the size of the service. The workbook has every row.
_MOST_ROWS = 400
_MOST_REPLAY_BYTES = 1_700_000
_TILES = ("emergency_miss_rate", "appointment_miss_rate", "response_mean", "response_p90", "loss", "harm")


@cache
def _templates() -> Environment:
    loader = FileSystemLoader(Path(__file__).parent / "templates")
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    environment.filters["number"] = number
    return environment


def report_page(summary: Document, replay: Document | None = None, command: str = "") -> str:
    metrics = summary.get("metrics", {})
    tiles = [
        (METRICS[name][0], number(metrics[name]["mean"], METRICS[name][1]), interval(metrics[name], METRICS[name][1]))
        for name in _TILES
        if metrics.get(name, {}).get("mean") is not None
    ]
    pictures = [
        (chart.title, b64encode(picture(chart.figure)).decode(), chart.figure.get_figwidth() > NARROW)
        for chart in charts(summary, replay)
    ]
    parts: Document = {
        "title": title(summary),
        "answer": answer(summary),
        "tiles": tiles,
        "pictures": pictures,
        "command": command,
    }
    parts |= {
        "tables": tables(summary),
        "most_rows": _MOST_ROWS,
        "assumptions": assumptions(summary),
        "summary": summary,
    }
    return _templates().get_template("report.html").render(parts, replay=_fitted(replay))


def _fitted(replay: Document | None) -> Document | None:
    """The replay with as many of its days as a page has room for."""
    days = [day for day in replay["days"] if day["jobs"]] if replay else []
    while len(str(days).replace(" ", "")) > _MOST_REPLAY_BYTES:
        days.pop(0)
    return replay | {"days": days, "reasons": REASONS} if replay and days else None


def day_sheets(summary: Document) -> str:
    """A printed page for each nurse, from the summary of a plan."""
    stops: dict[str, list[Document]] = {nurse["nurse"]: [] for nurse in summary["nurses"]}
    for stop in (*summary["visits"], *(rest | {"job": "Break", "departed": None} for rest in summary["breaks"])):
        stops[stop["nurse"]].append(stop)
    sheets = []
    for nurse in summary["nurses"]:
        rows = [
            [stop.get(key) for key in VISIT_COLUMNS]
            for stop in sorted(stops[nurse["nurse"]], key=lambda stop: stop["started"])
        ]
        sheets.append((nurse, Table("", list(VISIT_COLUMNS.values()), rows)))
    return (
        _templates().get_template("day_sheets.html").render(title=f"{summary['scenario']}: day sheets", sheets=sheets)
    )
