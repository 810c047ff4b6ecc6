"""The things that a scenario is made of. Ids are text; a `region` field is an index into `regions`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from .clock import EPSILON


class JobKind(StrEnum):
    """A job is booked ahead, or called in. Each member equals its text."""

    APPOINTMENT = "appointment"
    EMERGENCY = "emergency"


APPOINTMENT, EMERGENCY = JobKind


class Region(NamedTuple):
    """A district or a single address."""

    id: str
    name: str
    latitude: float | None = None
    longitude: float | None = None


class Service(NamedTuple):
    """A kind of care, and the minutes that it takes."""

    id: str
    name: str
    minutes: float


@dataclass(frozen=True, slots=True)
class Nurse:
    """A nurse or a rescue unit. `number` is her place in the roster."""

    number: int
    id: str
    base: int
    start: float
    end: float
    services: frozenset[str]
    break_minutes: float = 0.0
    break_from: float = 0.0
    break_to: float = 0.0
    weight: float = 1.0
    travel_factor: float = 1.0
    service_factor: float = 1.0


class Listed(NamedTuple):
    """A row of the appointments or emergencies table. `limit` is `latest`, or the target in minutes."""

    id: str
    region: int
    services: tuple[str, ...]
    time: float
    limit: float | None
    minutes: float | None = None
    priority: str = ""
    day: int | None = None


class Job(NamedTuple):
    """An appointment or an emergency, as a policy may know it. A job equals only itself.

    Attributes:
        number: Its place among the jobs, in the order in which they became known.
        id: Its name in tables.
        kind: "appointment" or "emergency".
        region: Where it is, as a number in the scenario's `regions`.
        services: The ids of all that it needs of one nurse.
        minutes: How long it takes as a rule.
        minutes_by_nurse: Each nurse's expected minutes, by her number. None for one who lacks a service.
        released: The earliest start, or the time of the call.
        deadline: When it must be finished if `by_finish`, and else reached.
        by_finish: Whether the deadline is for the finish.
        weight: The loss if it is missed.
        priority: The class of a call, or "".
        severity: The harm that a call does in each minute until it is finished.
    """

    number: int
    id: str
    kind: JobKind
    region: int
    services: tuple[str, ...]
    minutes: float
    minutes_by_nurse: tuple[float | None, ...]
    released: float
    deadline: float
    by_finish: bool
    weight: float
    priority: str = ""
    severity: float = 1.0

    __eq__, __ne__, __hash__ = object.__eq__, object.__ne__, object.__hash__  # type: ignore[misc]

    def __repr__(self) -> str:
        return f"<{self.kind} {self.id}>"

    def suits(self, nurse: Nurse) -> bool:
        """Whether the nurse offers every service that the job needs."""
        return self.minutes_by_nurse[nurse.number] is not None

    def past_deadline(self, arrived: float, finished: float) -> float:
        """The minutes by which a visit with these times passes the deadline. Negative if it has time to spare."""
        return (finished if self.by_finish else arrived) - self.deadline

    def lateness(self, arrived: float, finished: float) -> float:
        """How late a visit with these times is: 0 if it is on time."""
        minutes = self.past_deadline(arrived, finished)
        return minutes if minutes > EPSILON else 0.0


class Luck(NamedTuple):
    """How a job turns out. Only the engine sees it."""

    travel: float = 1.0
    service: float = 1.0
    no_show: bool = False


class DisruptionKind(StrEnum):
    """A nurse goes off sick, or a road closes or opens again."""

    SICK = "sick"
    CLOSED = "closed"
    REOPENED = "reopened"


class Disruption(NamedTuple):
    """`subject` is the number of the nurse, or of the closure."""

    time: float
    kind: DisruptionKind
    subject: int


@dataclass(frozen=True, slots=True)
class Day:
    """Everything that will happen on one day. Jobs are numbered through appointments, then calls."""

    seed: int
    number: int
    appointments: tuple[Job, ...]
    calls: tuple[Job, ...]
    luck: Mapping[int, Luck] = field(default_factory=dict)
    disruptions: tuple[Disruption, ...] = ()
