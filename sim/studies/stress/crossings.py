"""Where a figure that is measured at several values of a setting crosses its limit."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from math import inf
from typing import Literal

from ...documents.common import DEPEND_ON_THE_QUEUE, Estimate, MissRate
from ...documents.studies import Crossing, StressPoint

Gauge = Callable[[StressPoint], Estimate]
"""Reads a figure off a point."""
BEYOND_ANY_LIMIT: Estimate = {"mean": inf, "low": inf, "high": inf}
"""What it reads where jobs pile up, whatever the days show."""
_Part = Literal["mean", "low", "high"]


def outruns(point: StressPoint, metric: MissRate) -> bool:
    """Whether a point is over any target in the long run, whatever its days show, as its calls pile up."""
    return metric in DEPEND_ON_THE_QUEUE and point.get("queue_grows", False)


def gauge_of(metric: MissRate) -> Gauge:
    """That of a miss rate."""
    return lambda point: BEYOND_ANY_LIMIT if outruns(point, metric) else point["metrics"][metric]


def _line(points: Sequence[StressPoint], gauge: Gauge, part: _Part) -> list[tuple[float, float]]:
    rates = [gauge(point)[part] for point in points]
    return [(point["value"], rate) for point, rate in zip(points, rates) if rate is not None]


def _value_at(points: Sequence[StressPoint], gauge: Gauge, part: _Part, target: float) -> float | None:
    for (x0, y0), (x1, y1) in pairwise(_line(points, gauge, part)):
        if (y0 > target) == (y1 > target):
            continue
        if inf not in (y0, y1):
            return x0 + (target - y0) / (y1 - y0) * (x1 - x0)
        # No line leads to a queue that grows. All that is known is that the crossing lies between the two.
        within, overloaded = (x0, x1) if y1 == inf else (x1, x0)
        return {"mean": (x0 + x1) / 2, "high": within, "low": overloaded}[part]
    return None


def crossing_of(points: Sequence[StressPoint], gauge: Gauge, target: float, rises: bool) -> Crossing:
    """Where a curve meets the target. The interval runs between the places where the curve's own interval does.

    A curve that `rises` never comes back within its target: a dip below it is noise.
    """
    line = _line(points, gauge, "mean")
    value = _value_at(points, gauge, "mean", target)
    if not line:
        return {"status": "no_jobs", "value": None, "low": None, "high": None}
    starts_past = line[0][1] > target
    if value is None or (rises and starts_past):
        return {"status": "already_past" if starts_past else "not_reached", "value": None, "low": None, "high": None}
    low = _value_at(points, gauge, "low" if starts_past else "high", target)
    high = _value_at(points, gauge, "high" if starts_past else "low", target)
    return {
        "status": "recovers" if starts_past else "breaks",
        "value": round(value, 6),
        "low": None if low is None else round(min(low, value), 6),
        "high": None if high is None else round(max(high, value), 6),
    }


def first_guess(points: Sequence[StressPoint], gauge: Gauge, target: float) -> float | None:
    """Where a straight line between two points meets the target, if it does."""
    return _value_at(points, gauge, "mean", target)
