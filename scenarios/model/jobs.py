"""Appointments and calls: as a table lists them, and as a policy knows them."""

from enum import StrEnum
from typing import NamedTuple

from .clock import DAY, EPSILON, Window, place_window
from .days import Days
from .deferral import Deferral
from .growing import Growing
from .nurses import Nurse
from .responses import Part
from .settings import Settings
from .terms import NO_TERMS, Meeting, Terms


class JobKind(StrEnum):
    """A job is booked ahead, or called in. Each member equals its text."""

    APPOINTMENT = "appointment"
    EMERGENCY = "emergency"


APPOINTMENT, EMERGENCY = JobKind
NEAREST = "nearest"
MAYBE = "maybe"
"""A listed call's `hospital`, if it names none: the one that the rule picks, for certain or as for a drawn call."""


class Service(NamedTuple):
    """A kind of care, and the minutes that it takes. It may have a spread of its own, as `cv`."""

    id: str
    name: str
    minutes: float
    cv: float | None = None


class _ReleasedListed(NamedTuple):
    id: str
    region: int
    services: tuple[str, ...]
    time: float
    limit: float | None
    minutes: float | None = None
    priority: str = ""
    day: int | None = None
    days: Days | None = None
    patient: str = ""
    weight: float | None = None
    nurse: str = ""
    together: str = ""
    after: str = ""
    min_gap: float | None = None
    max_gap: float | None = None
    hospital: str = ""
    handover_minutes: float | None = None


class Listed(Growing, _ReleasedListed):
    """A row of the appointments or emergencies table.

    `limit` is `latest`, or the target in minutes. A call may come on one `day`, and a visit recur on some `days`.
    The fields from `patient` on are a visit's cells of those names, and `together` is its cell `with`.
    The last two are a call's. So is the later field `unit_types`, with an entry for each unit if it names its own.
    The other later fields are a visit's cells. One that is drawn for a referral has the kind that it is `referred_for`.
    """

    unit_types: tuple[str, ...] = ()
    other_windows: tuple[Window, ...] = ()
    defer_days: int = 0
    referred_for: str | None = None

    def windows(self, day_starts: float) -> list[Window]:
        """All of a visit's, in order, on a day that starts at this minute."""
        written = (self.time, self.limit or 0.0), *self.other_windows
        return sorted(place_window(start, end, day_starts) for start, end in written)


class _ReleasedJob(NamedTuple):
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


class Job(Growing, _ReleasedJob):
    """An appointment or an emergency, as a policy may know it. A job equals only itself.

    Attributes:
        number: Its place among the jobs, in the order in which they became known.
        id: Its name in tables.
        kind: "appointment" or "emergency".
        region: Where it is, as a number in the scenario's `regions`.
        services: The ids of all that it needs of one nurse.
        minutes: How long it takes as a rule.
        minutes_by_nurse: Each nurse's expected minutes, by her number. None if she does not suit it.
        released: The earliest start, or the time of the call.
        deadline: When it must be finished if `by_finish`, and else reached.
        by_finish: Whether the deadline is for the finish.
        weight: The loss if it is missed.
        priority: The class of a call, or "".
        severity: The harm that a call does in each minute until it is finished.
        terms: A later field: its patient, the nurses who are barred from it, and its links.
        meeting: A later field: those links, if it has any.
        part: A later field: which call it belongs to, where there is a responses table. A call has a job for each unit.
        other_windows: A later field: the windows of this day that would do as well as `released` to `deadline`.
        deferral: A later field: for how long it may be put off, if at all.
        referred_for: A later field: the kind of referral that brought its patient, or None for any other.
    """

    terms: Terms = NO_TERMS
    meeting: Meeting | None = None
    part: Part | None = None
    other_windows: tuple[Window, ...] = ()
    deferral: Deferral | None = None
    referred_for: str | None = None

    __eq__ = object.__eq__
    __ne__ = object.__ne__
    __hash__ = object.__hash__

    def __repr__(self) -> str:
        return f"<{self.kind} {self.id}>"

    @property
    def call_id(self) -> str:
        """The id of the call that it is part of, or "" for an appointment."""
        if self.part:
            return self.part.call.id
        return self.id if self.kind == EMERGENCY else ""

    @property
    def unit_type(self) -> str:
        """The type of unit that it asks for, or "" for any."""
        return self.part.unit_type if self.part else ""

    @property
    def may_transport(self) -> bool:
        """Whether its unit is the one that takes the patient, if the call ends at a hospital."""
        return self.part.carries if self.part else self.kind == EMERGENCY

    @property
    def windows(self) -> tuple[Window, ...]:
        """All that it has on this day, in order."""
        return tuple(sorted([Window(self.released, self.deadline), *self.other_windows]))

    @property
    def last_deadline(self) -> float:
        """The end of the last of them."""
        return max(self.deadline, self.other_windows[-1].end) if self.other_windows else self.deadline

    @property
    def versions(self) -> list["Job"]:
        """The job in each of them. A policy chooses a window by putting that version on a route."""
        return list(map(self.in_window, self.windows)) if self.other_windows else [self]

    @property
    def days_put_off(self) -> int:
        """For how many days it has been put off so far."""
        return self.deferral.so_far if self.deferral else 0

    @property
    def days_left(self) -> int:
        """For how many more it may be."""
        return self.deferral.days - self.deferral.so_far if self.deferral else 0

    @property
    def has_more_windows(self) -> bool:
        """Whether it has a later one, on this day or another."""
        return self.last_deadline > self.deadline or self.days_left > 0

    @property
    def may_wait(self) -> bool:
        """Whether it may be put off to a day on which somebody could make it."""
        return bool(self.deferral and self.deferral.chances)

    @property
    def stake(self) -> float:
        """What is lost if it is not made today: its weight, or for one that may wait, about that of the delay."""
        return self.weight * self.deferral.share_at_stake if self.deferral else self.weight

    def in_window(self, window: Window) -> "Job":
        """Its version for one of its `windows`."""
        if window == (self.released, self.deadline):
            return self
        others = tuple(other for other in self.windows if other != window)
        return self._replace(released=window.start, deadline=window.end, other_windows=others)

    def is_version_of(self, other: "Job") -> bool:
        """Whether it is the same job, in any of that one's windows."""
        window = Window(self.released, self.deadline)
        if window not in other.windows:
            return False
        same = other.in_window(window)
        return tuple(self) == tuple(same) and vars(self) == vars(same)

    def moved(self, minutes: float) -> "Job":
        """A copy whose windows are so many minutes later."""
        later = self._replace(released=self.released + minutes, deadline=self.deadline + minutes)
        if not self.other_windows:
            return later
        return later._replace(other_windows=tuple(window.moved(minutes) for window in self.other_windows))

    def put_off(self) -> "Job":
        """The visit in its first window of the next day."""
        assert self.deferral is not None
        deferral = self.deferral._replace(so_far=self.deferral.so_far + 1)
        return self.versions[0].moved(DAY)._replace(deferral=deferral)

    def transport_chance(self, settings: Settings) -> float:
        """The chance that its unit takes a patient to hospital, if there is one."""
        if not self.may_transport:
            return 0.0
        own = self.part.transport_share if self.part else None
        return settings.transport_share_of(self.priority) if own is None else own

    def shares_a_call_with(self, other: "Job") -> bool:
        """Whether both are jobs of one call, which need a unit each."""
        return bool(self.part and other.part and self.part.call is other.part.call)

    def with_terms(self, terms: Terms) -> "Job":
        """A copy that has these terms."""
        return self._replace(terms=terms, meeting=terms.meeting)

    def suits(self, nurse: Nurse) -> bool:
        """Whether the nurse offers every service that the job needs, is of its type, and is not barred from it."""
        return self.minutes_by_nurse[nurse.number] is not None

    def past_deadline(self, arrived: float, finished: float) -> float:
        """The minutes by which a visit with these times passes the deadline. Negative if it has time to spare."""
        return (finished if self.by_finish else arrived) - self.deadline

    def lateness(self, arrived: float, finished: float) -> float:
        """How late a visit with these times is: 0 if it is on time."""
        minutes = self.past_deadline(arrived, finished)
        return minutes if minutes > EPSILON else 0.0
