"""The self-contained HTML pages."""

from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ...sim.documents import Document
from ...sim.documents.plans import PlanDocument
from ...sim.documents.runs import AnyReplay, ReplayDocument
from ...sim.engine.reasons import REASONS
from ...sim.studies.requests import Request
from ..parts.canvas import Chart
from ..parts.formats import number, said_of
from ..parts.tabular import Table
from ..studies import assumptions, charts, next_steps, report_of, tables, terms, terms_of_the_brief
from ..studies.plan.tables import VISIT_COLUMNS, visit_rows
from .outline import lead_charts, pictures, sections

# These keep a page under 3 MB whatever the size of the service. The workbook has every row.
_MOST_ROWS = 400
_MOST_BYTES = 2_800_000


@cache
def templates() -> Environment:
    """Those of the folder beside this file. They escape all text."""
    loader = FileSystemLoader(Path(__file__).parent / "templates")
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    environment.filters["number"] = number
    return environment


def report_page(summary: Document, replay: AnyReplay | None = None, command: Request | str = "") -> str:
    """report.html. `command` is shown as the way to repeat the study."""
    drawn = charts(summary, replay)
    lead = lead_charts(summary, drawn)
    detail = list(sections(summary, [chart for chart in drawn if chart not in lead], tables(summary)))
    page = templates().get_template("report.html")
    parts = _first_page(summary, lead, command)
    parts |= {"sections": detail, "assumptions": assumptions(summary), "summary": summary}
    room = _MOST_BYTES - len(page.render(parts, replay=[]).encode())
    return page.render(parts, replay=_fitted(replay, room))


def replay_page(replay: AnyReplay | None) -> str:
    """The replay of a report on a page of its own, or nothing if there is no day to play."""
    sides = _fitted(replay, _MOST_BYTES)
    return templates().get_template("replay_page.html").render(title="Replay", replay=sides) if sides else ""


def notebook_cell(summary: Document) -> str:
    """The first page and the brief tables, with no script, and with no style that reaches beyond them."""
    parts = _first_page(summary, lead_charts(summary, charts(summary)), "")
    return (
        templates()
        .get_template("notebook.html")
        .render(parts, tables=[table for table in tables(summary) if table.brief])
    )


def _first_page(summary: Document, lead: list[Chart], command: Request | str) -> dict[str, object]:
    return {
        "title": report_of(summary).title(),
        "days": report_of(summary).days(),
        "brief": report_of(summary).brief(),
        "further_findings": report_of(summary).further_findings(),
        "next_steps": next_steps(summary, command),
        "lead": pictures(lead),
        "terms_of_the_brief": terms_of_the_brief(summary),
        "terms": terms(summary),
        "command": str(command),
        "most_rows": _MOST_ROWS,
    }


def _fitted(replay: AnyReplay | None, room: int) -> list[dict[str, object]]:
    """The sides of a replay, with as many days, and then as many sides, as fit in so many bytes."""
    if not replay:
        return []
    sides = replay["sides"] if replay["kind"] == "replays" else [replay]
    days = [n for n in range(len(sides[0]["days"])) if all(side["days"][n]["jobs"] for side in sides)]
    sizes = [[len(str(day).replace(" ", "")) for day in side["days"]] for side in sides]
    while days and _map_bytes(sides) + sum(own[n] for own in sizes[: len(sides)] for n in days) > room:
        if len(sides) > 2:
            sides = sides[:-1]
        else:
            days.pop(0)
    shown = [_side(side, days) for side in sides] if days else []
    for side in shown[1:]:
        if "ground" in side and side["ground"] == shown[0].get("ground"):
            side["ground"] = "the first's"
    return shown


def _map_bytes(sides: list[ReplayDocument]) -> int:
    grounds = {str(side.get("ground")) for side in sides}
    return sum(map(len, grounds)) + sum(len(str(side["regions"])) for side in sides)


def _side(replay: ReplayDocument, days: list[int]) -> dict[str, object]:
    noun = replay.get("noun", "nurse")
    reasons = {reason: said_of(noun, words) for reason, words in REASONS.items()}
    return {**replay, "days": [replay["days"][n] for n in days], "noun": noun, "reasons": reasons}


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
        templates()
        .get_template("day_sheets.html")
        .render(title=f"{summary['scenario']}: day sheets", sheets=sheets, weekday=summary.get("weekday"))
    )
