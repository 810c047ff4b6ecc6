"""A day as it was drawn: its jobs, how each turns out, and its disruptions."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from ..model.jobs import Job


class Transport(NamedTuple):
    """A patient is taken to a `hospital`, by its number or with None the nearest. `travel` is the trip's factor."""

    hospital: int | None
    handover_minutes: float
    travel: float = 1.0


class Luck(NamedTuple):
    """How a job turns out. Only the engine sees it.

    `travel` and `service` are factors. A recorded call has its true `minutes` instead of the second.
    """

    travel: float = 1.0
    service: float = 1.0
    no_show: bool = False
    minutes: float | None = None
    transport: Transport | None = None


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
    """Everything that will happen on one day. Jobs are numbered through appointments, then calls.

    `caseload` counts the patients under care, whether or not a visit to them is due.
    """

    seed: int
    number: int
    appointments: tuple[Job, ...]
    calls: tuple[Job, ...]
    luck: Mapping[int, Luck] = field(default_factory=dict)
    disruptions: tuple[Disruption, ...] = ()
    caseload: int = 0
