"""The things that a scenario is made of. Ids are text; a `region` field is an index into `regions`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

APPOINTMENT = "appointment"
EMERGENCY = "emergency"


class Region(NamedTuple):
    id: str
    name: str
    latitude: float | None = None
    longitude: float | None = None


class Service(NamedTuple):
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

    `released` is the earliest start or the time of the call. The job must be finished by `deadline` if
    `by_finish`, and reached by then otherwise. `minutes_by_nurse` holds each nurse's expected minutes, by
    her number, and None for a nurse who lacks a service.
    """

    number: int
    id: str
    kind: str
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


class Luck(NamedTuple):
    """How a job turns out. Only the engine sees it."""

    travel: float = 1.0
    service: float = 1.0
    no_show: bool = False


class Disruption(NamedTuple):
    """`kind` is "sick", with a nurse's number, or "closed" or "reopened", with a closure's."""

    time: float
    kind: str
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
