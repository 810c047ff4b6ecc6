"""The record of one day. Every metric, table and replay is made from it."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import NamedTuple

from ...scenarios import Job, Scenario
from ...scenarios.clock import EPSILON
from ...scenarios.model import Day
from ..protocols import View
from ..state import Route


class Visit(NamedTuple):
    """A job that was served. `job` and `nurse` are numbers."""

    job: int
    nurse: int
    origin: int
    departed: float
    arrived: float
    started: float
    finished: float

    def lateness(self, job: Job) -> float:
        late = (self.finished if job.by_finish else self.arrived) - job.deadline
        return late if late > EPSILON else 0.0


class Span(NamedTuple):
    """Time that belongs to no visit. `kind` is "shift", "break", "move", "home" or "visit".

    A trip to a visit is a span only if it was `diverted`, and then `job` is the one that she had left for.
    """

    kind: str
    nurse: int
    start: float
    end: float
    origin: int
    destination: int
    diverted: bool = False
    job: int | None = None


class Incident(NamedTuple):
    """`kind` is "sick", "closed", "reopened", "no_show", "diverted", "handed_back" or "unassigned"."""

    time: float
    kind: str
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


@dataclass(slots=True)
class Log:
    """`reasons` holds every missed job, by number. A job with no visit was not served."""

    scenario: Scenario
    day: Day
    jobs: tuple[Job, ...]
    eve: View
    plan: list[Route] = field(default_factory=list)
    visits: list[Visit] = field(default_factory=list)
    spans: list[Span] = field(default_factory=list)
    incidents: list[Incident] = field(default_factory=list)
    assignments: list[Assignment] = field(default_factory=list)
    reasons: dict[int, str] = field(default_factory=dict)
