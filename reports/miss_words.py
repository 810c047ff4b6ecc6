"""The phrases about missed jobs that every study uses."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from ..sim.documents.common import Metrics, MissRate, Resolved
from ..sim.documents.runs import Misses
from ..sim.engine.reasons import REASONS
from .formats import count, listing, number, said_of


class Kind(NamedTuple):
    """A kind of job: the keys of its figures, and what sentences call it."""

    jobs: Literal["emergencies", "appointments"]
    missed: Literal["emergencies_missed", "appointments_missed"]
    rate: MissRate
    noun: str


KINDS = (
    Kind("emergencies", "emergencies_missed", "emergency_miss_rate", "emergency calls"),
    Kind("appointments", "appointments_missed", "appointment_miss_rate", "appointments"),
)
NOUNS = {kind.rate: kind.noun for kind in KINDS}


def rates(metrics: Metrics) -> str:
    """Such as "2.0% of emergency calls and 1.0% of appointments"."""
    known = [kind for kind in KINDS if metrics[kind.rate]["mean"] is not None]
    return listing([f"{number(metrics[kind.rate]['mean'], 'share')} of {kind.noun}" for kind in known]) or "nothing"


def queue_grows(resolved: Resolved) -> str:
    """The warning for a service that cannot keep up, from its second word on."""
    days = resolved["logged_days"] or resolved["period_days"] + resolved["warm_up_days"]
    return (
        "queue of calls keeps growing, so there is no long-run figure for waits or misses, and no interval. "
        f"Those shown are for at most {count(days, 'day')} from an empty start, and would get worse with time."
    )


def why_where_when(misses: Misses, whose: str = "", noun: str = "nurse") -> Iterator[str]:
    """Of missed calls, or else of missed appointments. `whose` is such as " under sched7+nearest"."""
    if not misses["reasons"]:
        return
    kind = next(kind for kind in KINDS if any(row[kind.jobs] for row in misses["reasons"]))
    counts = {row["reason"]: row[kind.jobs] for row in misses["reasons"] if row[kind.jobs]}
    total, main = sum(counts.values()), sorted(counts, key=lambda reason: -counts[reason])[:2]
    causes = listing([f"“{said_of(noun, REASONS[reason])}” ({counts[reason] / total:.0%})" for reason in main])
    plural, verb = ("s", "are") if len(main) > 1 else ("", "is")
    yield f"The main reason{plural} for missed {kind.noun}{whose} {verb} {causes}."
    region = max(misses["by"]["region"], key=lambda row: row[kind.missed])
    hour = max(misses["by"]["hour"], key=lambda row: row[kind.missed])
    place = f"region {region['name']}" if len(region["name"]) < 4 else region["name"]
    yield (
        f"Of those misses, the most fall in {place} ({region[kind.missed] / total:.0%}) "
        f"and in the hour from {hour['hour']} ({hour[kind.missed] / total:.0%})."
    )
