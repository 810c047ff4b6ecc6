"""The results of `rescue solve` and `rescue experiment`."""

from typing import Literal, TypedDict

from .common import Stamp


class Order(TypedDict):
    """One incident in a rescue unit's schedule."""

    unit: str
    incident: str
    severity: float
    departed: float
    arrived: float
    finished: float


class RescueDocument(Stamp):
    """A solved rescue instance."""

    kind: Literal["rescue"]
    scenario: str
    method: str
    seed: int
    schedules: list[list[int]]
    harm: float
    lower_bound: float
    optimal: bool
    gap: float
    units: list[str]
    orders: list[Order]


class MethodRow(TypedDict):
    """A rescue method's harm over the optimum."""

    method: str
    mean: float
    worst: float
    by_size: list[float]


class Finding(TypedDict):
    """A claim of the thesis, and whether it holds."""

    finding: str
    holds: bool
    evidence: str


class ExperimentDocument(Stamp):
    """The thesis's study of the rescue methods."""

    kind: Literal["rescue_experiment"]
    seed: int
    sizes: list[str]
    instances: int
    proven_optimal: int
    monte_carlo_iterations: int
    grasp_iterations: int
    methods: list[MethodRow]
    findings: list[Finding]
