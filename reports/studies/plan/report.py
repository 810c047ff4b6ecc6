"""The report of `plan`."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from typing_extensions import override

from ....scenarios.files.drafts import Content
from ....scenarios.files.writing import csv_bytes
from ....sim.documents.plans import PlanDocument
from ....sim.documents.runs import AnyReplay
from ....sim.studies.results import Result
from ...parts.report import Report
from ...parts.terms import terms_of_planner
from .tables import tables
from .words import answer

if TYPE_CHECKING:
    from ...parts.canvas import Chart

_COLUMNS = ("job", "nurse", "started", "finished", "departed", "region", "services")


class PlanReport(Report[PlanDocument]):
    """Who goes where on one day."""

    heading = "{scenario}: the plan by {planner}"
    answer_of = staticmethod(answer)
    tables_of = staticmethod(tables)

    @override
    def title(self) -> str:
        if "weekday" not in self.summary:
            return super().title()
        return f"{super().title()}, for day {self.summary.get('day')}, a {self.summary['weekday']}"

    @override
    def charts(self, replay: AnyReplay | None) -> "Iterable[Chart]":
        from .charts import charts

        return charts(self.summary)

    @override
    def terms(self) -> Mapping[str, str]:
        return terms_of_planner(self.summary["planner"])

    @override
    def files(self, result: Result[PlanDocument]) -> dict[str, Content]:
        visits = self.summary["visits"]
        further = {}
        if any("days_put_off" in visit for visit in visits) and "weekday" in self.summary:
            # Or its rows would also hold on the days on which those visits fall due.
            further["days"] = self.summary["weekday"][:3]
        rows = ([*map(visit.get, _COLUMNS), *further.values()] for visit in visits)
        return {"plan.csv": csv_bytes([(*_COLUMNS, *further), *rows])}
