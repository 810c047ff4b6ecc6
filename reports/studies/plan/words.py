"""The sentences that answer `plan`."""

from collections.abc import Iterator

from ....sim.documents.plans import PlanDocument
from ...parts.formats import count, number


def answer(summary: PlanDocument) -> Iterator[str]:
    """How many visits are planned, and how good the plan is known to be."""
    planned = len(summary["visits"])
    left = len(summary["unassigned"])
    yield (
        f"{planned} of {count(planned + left, 'appointment')} are planned, "
        f"with {number(summary['travel_minutes'], 'tenths')} minutes of travel."
    )
    if deferred := summary.get("deferred"):
        lost = left - len(deferred)
        missed = f" The other {lost:,} may not wait, and would be missed." if lost else ""
        yield f"Of the rest, {len(deferred):,} can be put off to a later day.{missed}"
    if carried := sum("days_put_off" in visit for visit in summary["visits"]):
        yield f"The plan has {count(carried, 'visit')} that earlier days put off."
    if late := [visit["late"] for visit in summary["visits"] if visit["late"] > 0]:
        yield f"{len(late)} of them would end late, by {sum(late):,.1f} minutes in all and {max(late):,.1f} at worst."
    yield from summary.get("notes", ())
    if summary.get("status") == "optimal":
        yield "The plan is proven optimal."
    elif "status" in summary:
        yield (
            f"It is not proven optimal: the gap to the bound is {summary['gap']:.1%}, "
            f"and at least {summary['unassigned_bound']} must stay unassigned."
        )
