"""The report of `compare`."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from typing_extensions import override

from ....sim.documents.runs import AnyReplay
from ....sim.documents.studies import CompareDocument
from ....sim.studies.requests import Request
from ...parts.advice import NextStep, advice_of_a_run
from ...parts.commands import source_of
from ...parts.report import ReportOfMisses
from .tables import tables
from .words import answer, brief, featured

if TYPE_CHECKING:
    from ...parts.canvas import Chart


class CompareReport(ReportOfMisses[CompareDocument]):
    """Which side is best, and by how much."""

    heading = "{scenario}: a comparison"
    brief_of = staticmethod(brief)
    answer_of = staticmethod(answer)
    tables_of = staticmethod(tables)

    @override
    def charts(self, replay: AnyReplay | None) -> "Iterable[Chart]":
        from .charts import charts

        return charts(self.summary, replay)

    @override
    def lead_charts(self) -> Sequence[str]:
        return ("reach", "hours")

    @override
    def advice(self, asked: Request | str) -> Iterable[NextStep]:
        best = featured(self.summary)[0]
        worlds = list(dict.fromkeys(run["resolved"]["digest"] for run in self.summary["policies"]))
        return advice_of_a_run(best, source_of(asked, "compare", worlds.index(best["resolved"]["digest"])))

    @override
    def policies(self) -> Sequence[str]:
        return [run["policy"] for run in self.summary["policies"]]

    @override
    def assumptions(self) -> Iterable[str]:
        yield (
            "All sides met the same days. The more differences there are, the wider each one's interval is made, "
            "so that chance alone seldom names a winner (Bonferroni's rule)."
        )
