"""The sentences about a service that cannot keep up with its jobs."""

from collections.abc import Iterator

from ...scenarios.checks.overload import Load
from ...sim.documents.common import Resolved, Strain
from .formats import count

NO_FREE_TIME = "its staff are hardly ever free, so calls are lost or wait long, and over more days they may pile up"


def exceeds_the_roster(strain: Strain) -> bool:
    """Whether the jobs need more time than there is, under any policy."""
    return Load(strain.get("load", 0.0)).is_too_much


def need(strain: Strain) -> str:
    """Such as "its jobs need at least 1.08 times the time on the roster"."""
    if service := strain.get("scarce_service"):
        return f"its jobs of {service} need at least {strain['load']:.2f} times the time of those who offer that"
    if unit_type := strain.get("scarce_type"):
        return f"its jobs for the type {unit_type} need at least {strain['load']:.2f} times the time of those units"
    if hospital := strain.get("full_hospital"):
        return f"its handovers at {hospital} need {strain['load']:.2f} times the time of the bays there"
    return f"its jobs need at least {strain['load']:.2f} times the time on the roster"


def overload(strain: Strain, resolved: Resolved, subject: str) -> Iterator[str]:
    """That a service is overloaded, if it is, and what that does to its figures. `subject` opens the sentence."""
    opening = f"{subject} is overloaded"
    if exceeds_the_roster(strain):
        opening += f": {need(strain)}"
    if strain.get("queue_grows"):
        days = resolved["logged_days"] or resolved["period_days"] + resolved["warm_up_days"]
        yield (
            f"{opening}. Its queue of calls keeps growing, so there is no long-run figure for waits or misses, and no "
            f"interval. Those shown are for at most {count(days, 'day')} from an empty start, and would get worse "
            "with time."
        )
    elif exceeds_the_roster(strain):
        yield f"{opening}, so no policy can serve them all."
    elif strain.get("may_be_overloaded"):
        yield f"{subject} may be overloaded: {NO_FREE_TIME}."
    if strain.get("backlog_grows"):
        yield (
            f"{subject} does not clear its backlog, which rises from week to week. These figures are for its first "
            f"{count(resolved['period_days'] + resolved['warm_up_days'], 'day')}, and more would be missed with time."
        )
