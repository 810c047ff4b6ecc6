"""Parts of a report as HTML, for a page of another's making. They need its `style`, and have no script."""

from collections.abc import Sequence
from typing import Any

from ...sim.documents import Document
from ...sim.documents.runs import AnyReplay
from ..parts.brief import KeyFigure
from ..parts.canvas import Chart
from ..parts.tabular import Table
from ..studies import charts, report_of, terms_of_the_brief
from ..studies.fit.words import verdict_first
from .outline import lead_charts, pictures
from .page import templates


def style() -> str:
    """The style sheet of reports."""
    return templates().get_template("report.css").render()


def answer_piece(summary: Document, replay: AnyReplay | None, report: str) -> str:
    """The first page, without its advice. `report` is the address of the whole."""
    whole = report_of(summary)
    parts: dict[str, object] = {"days": whole.days(), "terms_of_the_brief": terms_of_the_brief(summary)}
    if summary["kind"] == "fit":
        parts |= {"brief": verdict_first(summary), "lead": []}
    else:
        parts |= {"brief": whole.brief(), "lead": pictures(lead_charts(summary, charts(summary, replay)))}
    return templates().get_template("answer.html").render(parts, report=report)


def charts_piece(drawn: Sequence[Chart]) -> str:
    """Figures, with a button on each of their spots."""
    return str(_macros("parts.html").figures(pictures(drawn), with_spots=True))


def tiles_piece(figures: Sequence[KeyFigure]) -> str:
    """Key figures in a row."""
    return str(_macros("parts.html").tiles(figures))


def table_piece(table: Table) -> str:
    """A short table."""
    return str(_macros("table.html").grid(table, len(table.rows)))


def _macros(template: str) -> Any:
    return templates().get_template(template).module
