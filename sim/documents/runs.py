"""The results of `run`, and its replay."""

from typing import Any, Literal, NotRequired, TypedDict

from ...scenarios.geography.layout import Ground
from .common import Estimate, Metrics, Resolved, Stamp, Strain, Study


class ReasonRow(TypedDict):
    """How many jobs were missed for one reason."""

    reason: str
    emergencies: int
    appointments: int


class GroupRow(TypedDict, total=False):
    """A row of a breakdown. It is named under its breakdown's key, and priorities have no appointments.

    A region has, for each of the `standards` that the first unit decides, its calls in time and all its calls.
    """

    region: str
    name: str
    hour: str
    on_duty: float
    shift: str
    priority: str
    weekday: str
    emergencies: int
    emergencies_missed: int
    emergency_miss_rate: Estimate
    within_target: Estimate
    response_mean: Estimate
    appointments: int
    appointments_missed: int
    appointment_miss_rate: Estimate
    standards: list[list[int]]


Breakdown = Literal["region", "hour", "shift", "priority", "weekday"]


class Misses(TypedDict):
    """Why, where and when jobs were missed."""

    reasons: list[ReasonRow]
    by: dict[Breakdown, list[GroupRow]]


class NurseRow(TypedDict):
    """A nurse's mean day."""

    nurse: str
    shift: str
    appointments: float
    emergencies: float
    travel_minutes: float
    care_minutes: float
    overtime_minutes: float
    utilisation: Estimate


class TypeRow(TypedDict):
    """A type of unit, with its `jobs` and `busy_hours` a day. A job that asks for any type counts for that which went.

    A unit is busy from its order until it is free, and not as it drives back.
    The wait is for each unit that was sent. The response and the target are for the first of the type at a call.
    """

    unit_type: str
    units: int
    jobs: Estimate
    unserved_rate: Estimate
    wait_mean: Estimate
    response_mean: Estimate
    within_target: Estimate
    utilisation: Estimate
    busy_hours: Estimate


class HospitalRow(TypedDict):
    """A hospital's `patients` a day, their wait for a bay, and the unit-hours a day lost to it and spent there."""

    hospital: str
    bays: int | None
    patients: Estimate
    queued_rate: Estimate
    wait_mean: Estimate
    hours_lost: Estimate
    hours_there: Estimate


class ResponseCurve(TypedDict):
    """The share of all calls that were reached within so many minutes."""

    minutes: list[float]
    share: list[float]
    targets: list[float]


class StandardTerms(TypedDict):
    """What a service standard promises."""

    priority: str
    share: float
    minutes: float
    unit_type: NotRequired[str]
    full: NotRequired[bool]


class StandardRow(StandardTerms):
    """How a service standard is kept. `days` and `weeks` count those that had such calls.

    `given_up_after` is set if the model sends nobody to a call after fewer minutes than the standard allows.
    """

    within: Estimate
    verdict: Literal["met", "not_met", "too_close", "unknown"]
    days_met: int
    days: int
    weeks_met: int
    weeks: int
    given_up_after: float | None


class MeasuredMisses(Misses):
    """The same, with the figures of those days."""

    metrics: Metrics
    standards: NotRequired[list[StandardRow]]


class WeekGrid(TypedDict):
    """Jobs of both kinds, and those missed, by weekday from Monday and by clock hour. `days` counts each weekday."""

    days: list[int]
    jobs: list[list[int]]
    missed: list[list[int]]


class StaffByClock(TypedDict):
    """The mean number of staff in each quarter of an hour from midnight.

    Those `with_time` could still travel to a call and treat it, in `call_minutes`, before their work stops.
    """

    on_duty: list[float]
    free: list[float]
    with_time: list[float]
    call_minutes: float


class DelayRow(TypedDict):
    """The visits of a `weight`, or from it `up_to` another: those made on time after 0, 1, … days, and those missed."""

    weight: float
    up_to: float
    made_after: list[int]
    missed: int


class PutOffRow(TypedDict):
    """The visits of a listed `patient`, or of all who are `referred_for` one kind of care in a `region`, on all days.

    `days` adds up their delays. One is put off `twice_running` if that patient's visit before it was put off too.
    """

    patient: NotRequired[str]
    referred_for: NotRequired[str]
    region: NotRequired[str]
    due: int
    put_off: int
    days: int
    twice_running: int
    missed: int


class Backlog(TypedDict):
    """The visits that are overdue at the end of each of the first days, their delays, and whose they are."""

    by_day: list[int]
    by_weight: list[DelayRow]
    who: list[PutOffRow]


class RunDocument(Study, Misses, Strain):
    """One scenario under one policy. `faces` counts the patients who saw 1, 2, … nurses in a period."""

    kind: Literal["run"]
    policy: str
    metrics: Metrics
    nurses: list[NurseRow]
    reached_within: ResponseCurve | None
    standards: NotRequired[list[StandardRow]]
    week: NotRequired[WeekGrid]
    clock: NotRequired[StaffByClock]
    backlog: NotRequired[Backlog | None]
    faces: NotRequired[list[int]]
    unit_types: NotRequired[list[TypeRow]]
    hospitals: NotRequired[list[HospitalRow]]
    notes: list[str]
    resolved: Resolved


class ReplayRegion(TypedDict):
    """A region's place on the map, within the unit square. Its calls are `beyond` their target from every base.

    One that is `placeless` stands for places that are not known.
    """

    id: str
    name: str
    x: float
    y: float
    station: NotRequired[bool]
    hospital: NotRequired[bool]
    base: NotRequired[bool]
    beyond: NotRequired[bool]
    placeless: NotRequired[bool]


class ReplayJob(TypedDict):
    """A job. One that was served has a nurse, and one that was missed has the last three keys."""

    id: str
    kind: str
    region: int
    released: float
    deadline: float
    nurse: NotRequired[int]
    arrived: NotRequired[float]
    outcome: NotRequired[str]
    reason: NotRequired[str]
    able: NotRequired[int]


class ReplayDay(TypedDict):
    """Each nurse's spans are [kind, start, end, origin, destination, job]. `able` indexes `skills`.

    Where days run on, the day has a `weekday`, and its spans are cut where it `ends`.
    """

    label: str
    day: int
    loss: float
    spans: list[list[list[Any]]]
    jobs: list[ReplayJob]
    skills: list[str]
    weekday: NotRequired[str]
    ends: NotRequired[float]


class ReplayDocument(Stamp):
    """A map, and any days in full, for timelines and the replay.

    `metres` is the side of the unit square. `roads` are the pairs of regions to join, where the `ground` shows none.
    """

    kind: Literal["replay"]
    from_coordinates: bool
    regions: list[ReplayRegion]
    nurses: list[str]
    days: list[ReplayDay]
    noun: NotRequired[str]
    roads: NotRequired[list[list[int]]]
    metres: NotRequired[float]
    ground: NotRequired[Ground]
    label: NotRequired[str]


class Replays(Stamp):
    """The same days under each side of a comparison, best first. Each side has a `label`."""

    kind: Literal["replays"]
    sides: list[ReplayDocument]


AnyReplay = ReplayDocument | Replays
