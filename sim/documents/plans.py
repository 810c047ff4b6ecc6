"""The results of `plan` and `dispatch`."""

from typing import Literal, NotRequired, TypedDict

from ...scenarios.model.settings import Question
from .common import Resolved, Stamp


class PlannedBreak(TypedDict):
    """When a nurse is expected to set out, start and finish."""

    nurse: str
    departed: float
    started: float
    finished: float


class PlannedVisit(PlannedBreak):
    """The same for an appointment."""

    job: str
    region: str
    place: str
    services: str
    earliest: float
    latest: float
    late: float
    patient: NotRequired[str]
    partners: NotRequired[list[str]]
    days_put_off: NotRequired[int]


class BreakWindow(TypedDict):
    """So many minutes of rest, to be taken between two times."""

    break_minutes: float
    break_from: float
    break_to: float


class PlannedDuty(BreakWindow):
    """A nurse's duty on the day of a plan, with its first break and any later ones."""

    nurse: str
    start: float
    end: float
    base: str
    starts_in: str
    later_breaks: NotRequired[list[BreakWindow]]


class LeftOut(TypedDict):
    """An appointment that a plan gives to nobody."""

    job: str
    reason: str


class PutOff(LeftOut):
    """One of those that may wait. It has been put off so far for `days_put_off`, and may be for `days_left` more."""

    patient: str
    weight: float
    days_put_off: int
    days_left: int


class Proof(TypedDict, total=False):
    """How far from the best a plan can be, if its planner says."""

    status: str
    objective: float
    bound: float
    gap: float
    unassigned_bound: int


class PlanDocument(Stamp, Proof):
    """One day's plan."""

    kind: Literal["plan"]
    scenario: str
    planner: str
    seed: int
    day: int
    weekday: NotRequired[str]
    travel_minutes: float
    unassigned: list[str]
    reasons: list[LeftOut]
    deferred: NotRequired[list[PutOff]]
    visits: list[PlannedVisit]
    breaks: list[PlannedBreak]
    nurses: list[PlannedDuty]
    notes: NotRequired[list[str]]
    resolved: Resolved


Moved = TypedDict("Moved", {"job": str, "from": str, "to": str})


class Choice(TypedDict):
    """What follows if one nurse is sent to a call."""

    nurse: str
    arrival: float
    response_minutes: float
    on_time: bool
    late_minutes: NotRequired[float]
    loss: float
    moved: list[Moved]
    lost: list[str]
    put_off: NotRequired[list[str]]
    other_windows: NotRequired[dict[str, list[float]]]
    routes: dict[str, list[str]]


class Unable(TypedDict):
    """A nurse who cannot be sent, and why."""

    nurse: str
    reason: str


class FurtherUnit(TypedDict):
    """Another unit that the call asks for, of a `unit_type` or with "" of any: the soonest that is left, if any is."""

    unit_type: str
    nurse: str | None
    arrival: float | None


class DispatchDocument(Stamp):
    """Whom to send to one call. With a `reason`, nobody may go within the late limit, and any `ranking` is past it.

    Where a call asks for several units, the ranking is for the leading one, which is of the `unit_type`.
    """

    kind: Literal["dispatch"]
    scenario: str
    time: float
    call: str
    deadline: float
    assumed_day: NotRequired[str]
    noun: NotRequired[str]
    ranking: list[Choice]
    unit_type: NotRequired[str]
    further: NotRequired[list[FurtherUnit]]
    unable: list[Unable]
    assumed_at_base: list[str]
    overdue: NotRequired[list[str]]
    notes: NotRequired[list[str]]
    cannot_answer: NotRequired[dict[Question, str]]
    reason: str | None
