"""The record of what happened. Every figure, table and replay is made from it."""

from collections.abc import Collection
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from ...scenarios import Job, Scenario
from ...scenarios.model import Day
from ..protocols import View
from ..state import Route
from .reasons import Reason


class Visit(NamedTuple):
    """A job that was served. `job` and `nurse` are numbers, and `late` is minutes past the deadline."""

    job: int
    nurse: int
    origin: int
    departed: float
    arrived: float
    started: float
    finished: float
    late: float


class SpanKind(StrEnum):
    """A whole duty, a break, or a trip: to wait elsewhere, home, or to a visit from which she was diverted."""

    SHIFT = "shift"
    BREAK = "break"
    MOVE = "move"
    HOME = "home"
    VISIT = "visit"


class Span(NamedTuple):
    """Time that belongs to no visit. If she was `diverted` from a visit, `job` is its number."""

    kind: SpanKind
    nurse: int
    start: float
    end: float
    origin: int
    destination: int
    diverted: bool = False
    job: int | None = None


class IncidentKind(StrEnum):
    """Something that happens at one moment."""

    SICK = "sick"
    CLOSED = "closed"
    REOPENED = "reopened"
    NO_SHOW = "no_show"
    DIVERTED = "diverted"
    HANDED_BACK = "handed_back"
    UNASSIGNED = "unassigned"


class Incident(NamedTuple):
    """`nurse` and `job` are numbers, where they apply."""

    time: float
    kind: IncidentKind
    nurse: int | None = None
    job: int | None = None
    detail: str = ""


class Assignment(NamedTuple):
    """A job given to a nurse, with the view that it was decided on. `taken_from` is a nurse's number."""

    view: View
    job: Job
    nurse: int
    considered: Collection[str] | None
    taken_from: int | None


class Outcome(StrEnum):
    """How a job ended. The last two are misses."""

    ON_TIME = "on_time"
    LATE = "late"
    UNSERVED = "unserved"


@dataclass(slots=True)
class Log:
    """One day. `reasons` holds every missed job, by number. A job with no visit was not served."""

    scenario: Scenario
    day: Day
    jobs: tuple[Job, ...]
    evening: View
    plan: list[Route] = field(default_factory=list)
    visits: list[Visit] = field(default_factory=list)
    spans: list[Span] = field(default_factory=list)
    incidents: list[Incident] = field(default_factory=list)
    assignments: list[Assignment] = field(default_factory=list)
    reasons: dict[int, Reason] = field(default_factory=dict)

    def outcome(self, job: Job, served: bool) -> Outcome:
        """How a job ended, given whether it has a visit."""
        if job.number not in self.reasons:
            return Outcome.ON_TIME
        return Outcome.LATE if served else Outcome.UNSERVED
