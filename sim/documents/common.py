"""The parts that results share."""

from importlib.metadata import version
from typing import Any, Literal, NotRequired, TypedDict, get_args

from ...scenarios.model.settings import Question

FORMAT = 1

MissRate = Literal["emergency_miss_rate", "appointment_miss_rate"]
MissPart = Literal[
    "emergency_late_rate", "emergency_unserved_rate", "appointment_late_rate", "appointment_unserved_rate"
]
Metric = (
    MissRate
    | MissPart
    | Literal["response_mean", "response_median", "response_p90", "response_p95", "utilisation", "loss", "harm"]
    | Literal["emergencies", "emergencies_missed", "appointments", "appointments_missed"]
    | Literal["late_minutes", "travel_minutes", "overtime_minutes", "reassigned", "continuity", "imbalance"]
    | Literal["response_handling", "response_waiting", "response_turnout", "response_travel"]
    | Literal["short_notice_changes", "not_as_planned"]
    | Literal["transports", "hospital_minutes", "no_unit_free", "handover_wait_mean"]
    | Literal["full_response_mean", "full_response_p90", "units_per_call", "incomplete_rate"]
    | Literal["diversions", "breaks_late", "breaks_cut", "breaks_lost"]
    | Literal["cost", "cost_roster", "cost_overtime", "cost_travel", "cost_stations"]
    | Literal["deferred", "backlog", "delay_mean", "lapsed_rate", "caseload"]
)
RESPONSE_PARTS: tuple[Metric, ...] = ("response_handling", "response_waiting", "response_turnout", "response_travel")
BREAK_FAULTS: tuple[Metric, ...] = ("breaks_late", "breaks_cut", "breaks_lost")
COST_PARTS: tuple[Metric, ...] = ("cost_roster", "cost_overtime", "cost_travel", "cost_stations")
DEPEND_ON_THE_QUEUE: tuple[Metric, ...] = (
    "emergency_miss_rate",
    "emergency_late_rate",
    "emergency_unserved_rate",
    "emergencies_missed",
    "loss",
    "harm",
    "late_minutes",
    "response_mean",
    "response_waiting",
    "response_median",
    "response_p90",
    "response_p95",
    "full_response_mean",
    "full_response_p90",
    "incomplete_rate",
    "handover_wait_mean",
)
"""The figures that have no long-run value while the queue of calls grows."""
MISS_RATES: tuple[MissRate, MissRate] = ("emergency_miss_rate", "appointment_miss_rate")
MISS_PARTS: tuple[MissPart, ...] = get_args(MissPart)
"""Each miss rate is the sum of two: the jobs that were served late, and those that were never served."""


class Estimate(TypedDict):
    """A figure with its 95% interval. A part is None where it is not defined."""

    mean: float | None
    low: float | None
    high: float | None


Metrics = dict[Metric, Estimate]


class Strain(TypedDict, total=False):
    """Whether a service keeps up. It is `overloaded` if its `load` is above 1, or its queue grows.

    `load` is the least time that the jobs need, over the time on the roster. If a `scarce_service` is named, it is
    that of this service alone, and likewise for a `scarce_type` of unit or the bays of a `full_hospital`. One that
    `may_be_overloaded` shows neither sign, but has next to no free time. Only one that puts visits off says whether
    its `backlog_grows`.
    """

    queue_grows: bool
    backlog_grows: bool
    overloaded: bool
    may_be_overloaded: bool
    load: float
    scarce_service: str | None
    scarce_type: str
    full_hospital: str


class Stamp(TypedDict):
    """What every saved result starts with."""

    format: int
    version: str


def our_version() -> str:
    """The version of this callout."""
    return version("callout")


class Resolved(TypedDict):
    """A scenario as it was run."""

    digest: str
    regions: int
    services: int
    nurses: int
    settings: dict[str, Any]
    continuous: NotRequired[bool]
    period_days: NotRequired[int]
    warm_up_days: NotRequired[int]
    logged_days: NotRequired[int]
    has_appointments: NotRequired[bool]
    has_crews: NotRequired[bool]
    noun: NotRequired[str]
    has_patients: NotRequired[bool]
    weekdays_differ: NotRequired[bool]
    has_demand_model: NotRequired[bool]
    breaks_end_shifts: NotRequired[bool]
    longest_service: NotRequired[float]
    has_visit_weights: NotRequired[bool]
    has_deferrals: NotRequired[bool]
    has_referrals: NotRequired[bool]
    has_responses: NotRequired[bool]
    rows_have_transport_shares: NotRequired[bool]
    has_bays: NotRequired[bool]
    takes_turns: NotRequired[bool]
    roster_hours: NotRequired[float]
    jobs_a_day: NotRequired[float]
    targets: NotRequired[list[float]]


class Study(Stamp):
    """What all studies of simulated days have. `cannot_answer` has those of its questions that its model cannot."""

    scenario: str
    seed: int
    days: int
    cannot_answer: NotRequired[dict[Question, str]]
