"""The record of what happened. Every figure, table and replay is made from it."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from enum import StrEnum
from operator import itemgetter
from typing import NamedTuple

from ...scenarios import Job, Scenario
from ...scenarios.demand.day import Luck
from ...scenarios.model.clock import DAY
from ..protocols import View
from .reasons import Reason


class Handover(NamedTuple):
    """When she `arrived` with a patient at a `hospital`, which is a number, and when she was free again.

    She `waited` for a bay for the first so many minutes of that time.
    """

    hospital: int
    arrived: float
    cleared: float
    waited: float = 0.0


class Visit(NamedTuple):
    """A job that was served. `job` and `nurse` are numbers, and `late` is minutes past the deadline.

    She was ordered out `turnout` minutes before she `departed`. She is `finished` as she leaves the scene.
    """

    job: int
    nurse: int
    origin: int
    departed: float
    arrived: float
    started: float
    finished: float
    late: float
    turnout: float = 0.0
    handover: Handover | None = None

    @property
    def cleared(self) -> float:
        """When she was free again."""
        return self.handover.cleared if self.handover else self.finished


class SpanKind(StrEnum):
    """A whole duty, a break, or a trip: to wait elsewhere, home, or to a visit from which she was diverted.

    A trip to a linked visit that does not take place is IN_VAIN, and so is her WAIT at its door. On a RETURN to
    a station she is free.
    """

    SHIFT = "shift"
    BREAK = "break"
    MOVE = "move"
    HOME = "home"
    VISIT = "visit"
    IN_VAIN = "in_vain"
    WAIT = "wait"
    RETURN = "return"


class Span(NamedTuple):
    """Time that belongs to no visit. If she was `diverted` from a visit, `job` is its number. A duty has `overtime`."""

    kind: SpanKind
    nurse: int
    start: float
    end: float
    origin: int
    destination: int
    diverted: bool = False
    job: int | None = None
    overtime: float = 0.0


class IncidentKind(StrEnum):
    """Something that happens at one moment."""

    SICK = "sick"
    CLOSED = "closed"
    REOPENED = "reopened"
    NO_SHOW = "no_show"
    DIVERTED = "diverted"
    HANDED_BACK = "handed_back"
    UNASSIGNED = "unassigned"
    PUT_OFF = "put_off"
    BREAK_LATE = "break_late"
    BREAK_CUT = "break_cut"
    BREAK_LOST = "break_lost"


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
    """One day, or one period on a clock that starts at the midnight before day `first_day`.

    Attributes:
        days: The days that are measured. Only their jobs are sure to have ended.
        jobs: All jobs, by number. `job_days` gives the day of each, and `luck` how it was to turn out. A visit with
            several windows is in the one that it had last.
        caseloads: By day, the patients under care.
        plans: By day, the planner's view with the routes that it gave. That view is on its own day's clock.
        reasons: Why each missed job of a measured day was missed, by its number.
    """

    scenario: Scenario
    first_day: int
    days: range
    jobs: list[Job] = field(default_factory=list)
    job_days: list[int] = field(default_factory=list)
    luck: dict[int, Luck] = field(default_factory=dict)
    caseloads: dict[int, int] = field(default_factory=dict)
    plans: dict[int, View] = field(default_factory=dict)
    visits: list[Visit] = field(default_factory=list)
    spans: list[Span] = field(default_factory=list)
    incidents: list[Incident] = field(default_factory=list)
    assignments: list[Assignment] = field(default_factory=list)
    reasons: dict[int, Reason] = field(default_factory=dict)

    def midnight(self, day: int) -> float:
        """The minute at which a day begins."""
        return (day - self.first_day) * DAY

    def day_at(self, time: float) -> int:
        """The day in which a moment falls."""
        return self.first_day + self.scenario.calendar.days_before(time)

    def bounds_of(self, day: int) -> tuple[float, float]:
        """When a day begins and ends. One that stands alone has all of time."""
        return self.scenario.calendar.bounds(day - self.first_day)

    def start_of(self, day: int) -> float:
        """The first moment that falls in a day."""
        return self.bounds_of(day)[0]

    def edges_of(self, days: range) -> list[float]:
        """When each of these days begins, and the last one ends."""
        return [*map(self.start_of, days), self.bounds_of(days.stop - 1)[1]]

    def by_day(self, start: float, end: float) -> Iterator[tuple[int, float]]:
        """The minutes of a stretch of time that fall in each measured day."""
        first = self.day_at(start)
        last = self.day_at(end)
        for day in range(max(first, self.days.start), min(last + 1, self.days.stop)):
            opens = start if day == first else self.start_of(day)
            yield day, (end if day == last else self.start_of(day + 1)) - opens

    def jobs_of(self, days: range) -> Iterator[tuple[int, Job]]:
        """The jobs of some days, each with its day. They come by day, and then appointments first."""
        found = [(day, job) for day, job in zip(self.job_days, self.jobs) if day in days]
        return iter(sorted(found, key=itemgetter(0)))

    def outcome(self, job: Job, served: bool) -> Outcome:
        """How a job ended, given whether it has a visit."""
        if job.number not in self.reasons:
            return Outcome.ON_TIME
        return Outcome.LATE if served else Outcome.UNSERVED
