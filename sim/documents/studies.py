"""The results of `compare`, `stress`, `staff` and `reproduce`."""

from typing import Any, Literal, NotRequired, TypedDict

from .common import Estimate, Metric, Metrics, MissRate, Resolved, Strain, Study
from .runs import Breakdown, GroupRow, Misses, ReasonRow, RunDocument, StandardRow


class ComparedRun(RunDocument):
    """One side of a comparison."""

    label: str


class Difference(Estimate):
    """The figure of `first` less that of `second`. `better` is None when neither can be called so.

    There is no interval where the figure depends on a queue that grows on one side alone.
    """

    first: str
    second: str
    metric: Metric
    better: str | None
    verdict: str


class Precision(TypedDict):
    """The half-width that was asked for, and the one that was reached."""

    asked: float
    reached: float | None
    met: bool
    log_is_spent: NotRequired[bool]


class Avoidable(TypedDict):
    """What one policy loses in a day beyond what hindsight does."""

    label: str
    emergencies_missed: Estimate
    appointments_missed: Estimate
    loss: Estimate


class Hindsight(TypedDict):
    """The best found with all calls known."""

    scenario: str
    label: str
    proven: bool
    metrics: Metrics
    unavoidable: dict[Metric, float]
    avoidable: list[Avoidable]


class CompareDocument(Study):
    """Policies or scenarios on the same days. In a `proposal`, the second side is judged against the first."""

    kind: Literal["compare"]
    policies: list[ComparedRun]
    differences: list[Difference]
    proposal: NotRequired[bool]
    notes: NotRequired[list[str]]
    precision: NotRequired[Precision]
    hindsight: NotRequired[list[Hindsight]]


class StressPoint(Strain):
    """The figures at one value of a setting. The last point also says where and when jobs were missed."""

    value: Any
    metrics: Metrics
    standards: NotRequired[list[StandardRow]]
    reasons: NotRequired[list[ReasonRow]]
    by: NotRequired[dict[Breakdown, list[GroupRow]]]


class Curve(TypedDict):
    """One policy over all the values."""

    policy: str
    points: list[StressPoint]


class Crossing(TypedDict):
    """Where a curve meets the target. An end of None is beyond the values tried."""

    status: Literal["breaks", "recovers", "already_past", "not_reached", "no_jobs"]
    value: float | None
    low: float | None
    high: float | None


class BreakingPoint(Crossing):
    """The crossing of one policy."""

    policy: str


class Limit(Crossing):
    """Where the referrals meet a `limit`: the "backlog", the "target", or the "standard" of this number."""

    limit: str
    standard: int | None
    patients: Estimate


class Capacity(TypedDict):
    """One policy's limits, the tightest first. `today` and the two ends of what was `tried` are mean caseloads."""

    policy: str
    today: float
    tried: list[float]
    limits: list[Limit]


class StressDocument(Study):
    """Policies over the values of one setting."""

    kind: Literal["stress"]
    setting: str
    values: list[Any]
    metric: MissRate
    target: float
    calls_per_day: float
    curves: list[Curve]
    breaking_points: list[BreakingPoint]
    capacity: NotRequired[list[Capacity]]
    notes: NotRequired[list[str]]
    resolved: Resolved


class StepGain(TypedDict):
    """What one change takes off the miss rate, on top of those before it, and the rate after it.

    `standard_gains` has what it adds to the share of calls within each standard.
    """

    kind: str
    change: str
    nurses: list[str]
    gain: Estimate
    rate: Estimate
    more_hours: NotRequired[float]
    more_cost: NotRequired[float]
    standard_gains: NotRequired[list[float]]


class RosterReport(Strain):
    """How one roster does. It has `met` the target and every standard, and is `sure` if their intervals agree.

    A shift is its nurse, start, end, the start and end of its break's window, and any days. `cost` is a day's, in the
    study's `cost_in`. `bases` has each nurse's regions, and `opened` those with a new station.
    """

    nurses: int
    nurse_hours: float
    met: bool
    sure: bool
    metrics: Metrics
    standards: NotRequired[list[StandardRow]]
    changes: list[str]
    shifts: list[list[Any]]
    steps: NotRequired[list[StepGain]]
    gain: NotRequired[Estimate]
    outside_hours: NotRequired[list[str]]
    cost: NotRequired[float]
    bases: NotRequired[dict[str, list[str]]]
    opened: NotRequired[list[str]]


class FrontierRoster(RosterReport):
    """One of the rosters from lean to generous. Its scenario is saved in `folder`."""

    folder: str
    is_best: bool
    is_today: bool


class HowSearched(TypedDict):
    """Which `judge` ranked the rosters, why quicker ones did not, and on how many days the engine checked it."""

    judge: str
    passed_over: list[str]
    checked_days: int
    cut_short: bool


class TodaysRoster(RosterReport, Misses):
    """The scenario's own roster, and why it misses jobs."""


class Lesson(TypedDict):
    """The one service that is most worth teaching to one nurse."""

    nurse: str
    service: str
    name: str
    loss_saved: Estimate
    clear: bool


class HoursInWords(TypedDict):
    """The hours that today's roster covers, and those that shifts were allowed."""

    today: str
    allowed: str
    asked: NotRequired[str | None]


class StaffDocument(Study):
    """The rosters that `staff` found. `roster` holds the rows of the best one's nurses.csv."""

    kind: Literal["staff"]
    policy: str
    target: float
    metric: MissRate
    met: bool
    nurse_hours: float
    current: TodaysRoster
    same_hours: RosterReport
    best: RosterReport
    rosters_tried: int
    max_added: NotRequired[int]
    roster: list[dict[str, object]]
    opening_hours: NotRequired[HoursInWords]
    notes: NotRequired[list[str]]
    fresh: NotRequired[bool]
    budget: NotRequired[float | None]
    open: NotRequired[int]
    cost_in: NotRequired[Literal["money", "hours"]]
    frontier: NotRequired[list[FrontierRoster]]
    step_days: NotRequired[int]
    search: NotRequired[HowSearched]
    teach: Lesson | None
    resolved: Resolved


class TrialRow(TypedDict):
    """One trial of the thesis: each miss rate by its test, as it printed it, and played out live."""

    services: str
    weights: str
    appointment_miss_rate: float
    appointment_miss_rate_low: float | None
    appointment_miss_rate_high: float | None
    thesis_appointment_miss_rate: float
    live_appointment_miss_rate: float
    emergency_miss_rate: float
    emergency_miss_rate_low: float | None
    emergency_miss_rate_high: float | None
    thesis_emergency_miss_rate: float
    live_emergency_miss_rate: float


class ReproduceDocument(Study):
    """The thesis's five trials."""

    kind: Literal["reproduce"]
    policy: str
    trials: list[TrialRow]
    explanation: str
