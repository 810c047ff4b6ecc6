"""How many patients a team can carry: until its backlog grows, a standard breaks, or too many jobs are missed."""

from collections.abc import Callable, Iterator, Sequence

from ...documents.common import Estimate, MissRate
from ...documents.studies import Limit, StressPoint
from ...measures.intervals import estimate, rest_of
from .crossings import BEYOND_ANY_LIMIT, Gauge, crossing_of, gauge_of

MOST_LAPSED = 0.01
"""A backlog that sheds more than this share of the visits that may wait has stopped growing only because it is full."""


def _of_the_backlog(point: StressPoint) -> Estimate:
    return BEYOND_ANY_LIMIT if point.get("backlog_grows") else point["metrics"]["lapsed_rate"]


def _of_a_standard(number: int) -> Gauge:
    return lambda point: BEYOND_ANY_LIMIT if point.get("queue_grows") else rest_of(point["standards"][number]["within"])


def _gauges(point: StressPoint, metric: MissRate, target: float) -> Iterator[tuple[str, int | None, Gauge, float]]:
    if "lapsed_rate" in point["metrics"]:
        yield "backlog", None, _of_the_backlog, MOST_LAPSED
    for number, standard in enumerate(point["standards"]):
        yield "standard", number, _of_a_standard(number), 1 - standard["share"]
    yield "target", None, gauge_of(metric), target


def limits_of(
    points: Sequence[StressPoint], metric: MissRate, target: float, patients_at: Callable[[float], float]
) -> list[Limit]:
    """Each limit on the referrals, the tightest first. `patients_at` gives the mean caseload at a value."""
    found: list[Limit] = []
    for name, standard, gauge, most in _gauges(points[-1], metric, target):
        crossing = crossing_of(points, gauge, most, rises=True)
        values = crossing["value"], crossing["low"], crossing["high"]
        patients = estimate(*(None if value is None else patients_at(value) for value in values))
        found.append({**crossing, "limit": name, "standard": standard, "patients": patients})
    return sorted(found, key=lambda limit: (limit["status"] != "already_past", limit["value"] or float("inf")))
