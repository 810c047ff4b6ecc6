"""The report of `stress`."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from typing_extensions import override

from ....sim.documents.runs import AnyReplay
from ....sim.documents.studies import StressDocument
from ....sim.studies.requests import Request
from ...parts.advice import NextStep
from ...parts.commands import adds_surges, source_of
from ...parts.report import ReportOfMisses
from .advice import advice
from .tables import tables
from .words import answer, brief

if TYPE_CHECKING:
    from ...parts.canvas import Chart


class StressReport(ReportOfMisses[StressDocument]):
    """What gives way under load, and when."""

    heading = "{scenario}: a stress test"
    brief_of = staticmethod(brief)
    answer_of = staticmethod(answer)
    tables_of = staticmethod(tables)

    @override
    def charts(self, replay: AnyReplay | None) -> "Iterable[Chart]":
        from .charts import charts

        return charts(self.summary, replay)

    @override
    def lead_charts(self) -> Sequence[str]:
        return ("reach", "backlog", self.summary["metric"])

    @override
    def advice(self, asked: Request | str) -> Iterable[NextStep]:
        return advice(self.summary, source_of(asked, "stress"), adds_surges(asked))

    @override
    def policies(self) -> Sequence[str]:
        return [curve["policy"] for curve in self.summary["curves"]]
