"""The report of `run`."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from typing_extensions import override

from ....scenarios.files.drafts import Content
from ....scenarios.files.writing import csv_bytes
from ....sim.documents.runs import AnyReplay, RunDocument
from ....sim.studies.requests import Request
from ....sim.studies.results import flat
from ....sim.studies.run import Run
from ...parts.advice import NextStep, advice_of_a_run
from ...parts.commands import source_of
from ...parts.report import ReportOfMisses
from .tables import tables
from .topics import TOPICS
from .words import answer, brief

if TYPE_CHECKING:
    from ...parts.canvas import Chart


class RunReport(ReportOfMisses[RunDocument]):
    """How many jobs are missed, why, where and when."""

    heading = "{scenario} under {policy}"
    brief_of = staticmethod(brief)
    answer_of = staticmethod(answer)
    tables_of = staticmethod(tables)
    topics = TOPICS

    @override
    def charts(self, replay: AnyReplay | None) -> "Iterable[Chart]":
        from .charts import charts

        return charts(self.summary, replay if replay and replay["kind"] == "replay" else None)

    @override
    def lead_charts(self) -> Sequence[str]:
        has_a_backlog = (backlog := self.summary.get("backlog")) and any(backlog["by_day"])
        return ("reach", "backlog" if has_a_backlog else "hours", "reasons", "response")

    @override
    def advice(self, asked: Request | str) -> Iterable[NextStep]:
        return advice_of_a_run(self.summary, source_of(asked, "run"))

    @override
    def files(self, result: Run) -> dict[str, Content]:
        rows = [flat(nurse) for nurse in self.summary["nurses"]]
        header = list(rows[0]) if rows else ["nurse"]
        return {**result.files, "nurses.csv": csv_bytes([header, *(list(row.values()) for row in rows)])}
