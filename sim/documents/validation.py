"""The result of `validate`."""

from typing import Literal, NotRequired, TypedDict

from .common import Estimate, Resolved, Study


class Responses(TypedDict):
    """Response times in minutes. `calls` counts all, and `compared` those that have a response on both sides.

    `before_leaving` and `on_the_road` are the two parts of the mean, where they are known.
    """

    calls: int
    compared: int
    response_mean: float
    response_median: float
    response_p90: float
    before_leaving: float | None
    on_the_road: float | None
    curve: list[float]


class Check(TypedDict):
    """One figure on both sides. It `agrees` if the two are within the `tolerance`, a share of the recorded one."""

    name: str
    calls: int
    recorded: Estimate
    simulated: Estimate
    tolerance: float
    agrees: bool


class Calibration(TypedDict):
    """What was tuned, from what to what, and on which dates."""

    first_day: str
    last_day: str
    changes: dict[str, list[float]]


class ValidateDocument(Study):
    """A scenario against a log. The `checks` decide whether it `agrees`, and `by` shows where it does not."""

    kind: Literal["validate"]
    policy: str
    log: str
    first_day: str
    last_day: str
    plays: int
    agrees: bool
    recorded: Responses
    simulated: Responses
    minutes: list[float]
    unserved: float
    waiting_for_a_unit: float
    checks: list[Check]
    by: dict[str, list[Check]]
    also_fitted: bool
    calibration: NotRequired[Calibration]
    notes: list[str]
    resolved: Resolved
