"""The report of `staff`."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from typing_extensions import override

from ....scenarios.files.drafts import Content
from ....scenarios.files.export import files_under, nurse_rows
from ....scenarios.files.writing import csv_bytes
from ....sim.documents.runs import AnyReplay
from ....sim.documents.studies import StaffDocument
from ....sim.studies.requests import Request
from ....sim.studies.staff.study import Staffing
from ...parts.advice import NextStep
from ...parts.commands import source_of
from ...parts.report import ReportOfMisses
from .advice import advice
from .tables import tables
from .words import answer

if TYPE_CHECKING:
    from ...parts.canvas import Chart


class StaffReport(ReportOfMisses[StaffDocument]):
    """The roster found, and what each change gave."""

    heading = "{scenario}: staffing under {policy}"
    answer_of = staticmethod(answer)
    tables_of = staticmethod(tables)

    @override
    def charts(self, replay: AnyReplay | None) -> "Iterable[Chart]":
        from .charts import charts

        return charts(self.summary, replay)

    @override
    def lead_charts(self) -> Sequence[str]:
        second = "frontier_1" if self.summary["best"].get("standards") else "bases"
        return ("frontier", second) if "frontier" in self.summary else ()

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
