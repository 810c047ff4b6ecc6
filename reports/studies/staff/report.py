"""The report of `staff`."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

from typing_extensions import override

from ....scenarios.files.drafts import Content
from ....scenarios.files.export import files_under, nurse_rows
from ....scenarios.files.writing import csv_bytes
from ....sim.documents.runs import AnyReplay
from ....sim.documents.studies import StaffDocument
from ....sim.measures.standards import is_kept
from ....sim.studies.requests import Request
from ....sim.studies.staff.study import Staffing
from ...parts.advice import NextStep
from ...parts.commands import source_of
from ...parts.report import ReportOfMisses
from .advice import advice
from .tables import tables
from .words import answer, brief

if TYPE_CHECKING:
    from ...parts.canvas import Chart


class StaffReport(ReportOfMisses[StaffDocument]):
    """The roster found, and what each change gave."""

    heading = "{scenario}: staffing under {policy}"
    brief_of = staticmethod(brief)
    answer_of = staticmethod(answer)
    tables_of = staticmethod(tables)

    @override
    def charts(self, replay: AnyReplay | None) -> "Iterable[Chart]":
        from .charts import charts

        return charts(self.summary, replay)

    @override
    def lead_charts(self) -> Sequence[str]:
        return ("bases", _deciding_frontier(self.summary), "frontier")

    @override
    def advice(self, asked: Request | str) -> Iterable[NextStep]:
        return advice(self.summary, source_of(asked, "staff"))

    @override
    def files(self, result: Staffing) -> dict[str, Content]:
        files: dict[str, Content] = {
            "nurses.csv": csv_bytes(nurse_rows(result.best)),
            **files_under("best", result.best),
            **files_under("same-hours", result.same_hours),
        }
        for row, scenario in zip(self.summary.get("frontier", ()), result.frontier_scenarios):
            files |= files_under(row["folder"], scenario)
        return files


def _deciding_frontier(summary: StaffDocument) -> str:
    """The chart of the first standard that the next leaner roster fails, or else that of the target."""
    rows = summary.get("frontier", [])
    leaner = [row for row, after in pairwise(rows) if after["is_best"]]
    failed = (place for row in leaner for place, each in enumerate(row["standards"], 1) if not is_kept(each))
    return next((f"frontier_{place}" for place in failed), "frontier")
