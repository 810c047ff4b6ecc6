"""The tables of `plan`."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ....scenarios.model.clock import DAY
from ....sim.documents.plans import PlanDocument
from ....sim.engine.reasons import REASONS
from ...parts.formats import number
from ...parts.tabular import Table, table_of

VISIT_COLUMNS = {
    "job": ("Visit", "text"),
    "departed": ("Leave", "time"),
    "started": ("Start", "time"),
    "finished": ("Finish", "time"),
    "latest": ("Finish by", "time"),
    "patient": ("Patient", "text"),
    "place": ("Where", "text"),
    "services": ("What", "text"),
    "partners": ("With nurse", "text"),
    "days_put_off": ("Days overdue", "whole"),
}
_PUT_OFF_COLUMNS = {
    "job": ("Appointment", "text"),
    "weight": ("Weight", "plain"),
    "reason": ("Why", "text"),
    "days_put_off": ("Days overdue so far", "whole"),
    "days_left": ("Days left", "whole"),
}


def visit_rows(visits: Sequence[Mapping[str, Any]]) -> list[dict[str, object]]:
    """A plan's visits, with text for each of VISIT_COLUMNS."""
    return [{**visit, "partners": ", ".join(visit.get("partners", ()))} for visit in visits]


def tables(summary: PlanDocument) -> Iterator[Table]:
    """The routes, what is left off them, and each visit."""
    routes: dict[str, list[str]] = {}
    for visit in summary["visits"]:
        day = "\xa0(next\xa0day)" * (visit["started"] >= DAY)
        routes.setdefault(visit["nurse"], []).append(f"{number(visit['started'], 'time')}\xa0{visit['job']}{day}")
    yield Table(
        "Routes",
        [("Nurse", "text"), ("Visits", "text")],
        [[name, ", ".join(stops)] for name, stops in routes.items()],
        True,
    )
    deferred = [{**row, "reason": REASONS[row["reason"]]} for row in summary.get("deferred", ())]
    yield table_of("Put off", deferred, _PUT_OFF_COLUMNS, True)
    may_wait = {row["job"] for row in summary.get("deferred", ())}
    left = [[row["job"], REASONS[row["reason"]]] for row in summary["reasons"] if row["job"] not in may_wait]
    yield Table("Unassigned", [("Appointment", "text"), ("Reason", "text")], left, True)
    yield table_of("Visits", visit_rows(summary["visits"]), {"nurse": ("Nurse", "text"), **VISIT_COLUMNS})
