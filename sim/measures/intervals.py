"""95% intervals across days, which are independent as the jobs within one are not. A period can stand for a day."""

from collections.abc import Callable
from functools import cache
from math import exp, hypot, log, sqrt
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...scenarios.geography.roads import Floats
from ..documents.common import Estimate

_FEW_UNITS = 6


def estimate(mean: float | None, low: float | None = None, high: float | None = None) -> Estimate:
    """A figure and the ends of its interval, without the last digits, which are only rounding."""
    return {"mean": _tidy(mean), "low": _tidy(low), "high": _tidy(high)}


def _tidy(value: float | None) -> float | None:
    return None if value is None else float(f"{value:.10g}")


def rest_of(share: Estimate) -> Estimate:
    """One less a share."""
    mean, low, high = (None if part is None else 1 - part for part in (share["mean"], share["high"], share["low"]))
    return estimate(mean, low, high)


@cache
def t_quantile(days: int, comparisons: int = 1) -> float:
    """Student's t for a two-sided 95% level, shared by Bonferroni's rule among `comparisons`."""
    from scipy.special import stdtrit

    return float(stdtrit(days - 1, 1 - 0.025 / comparisons))


def moments(top: NDArray[Any], bottom: NDArray[Any]) -> Floats:
    """The five sums over days, on the last axis, from which a ratio and its variance follow."""
    sums = [part.sum(axis=0) for part in (top, bottom, top * top, top * bottom, bottom * bottom)]
    return np.stack(sums, axis=-1).astype(float)


def _ratio_and_variance(sums: Floats, days: int) -> tuple[float, float]:
    top, bottom, top2, cross, bottom2 = sums.tolist()
    ratio = top / bottom
    spread = top2 - 2 * ratio * cross + ratio * ratio * bottom2
    return ratio, 0.0 if spread < 1e-12 * top2 else spread * days / max(1, days - 1) / bottom**2


def ratio_estimate(sums: Floats, days: int, skewed: bool = False) -> Estimate:
    """A total over a total, such as minutes a call, by the delta method.

    Where queues carry over, a few bad periods make the mean, and a sample without one looks surer than it is.
    For such `skewed` figures the interval is symmetric on a scale of logarithms.
    """
    if not sums[1]:
        return estimate(None)
    ratio, variance = _ratio_and_variance(sums, days)
    if days < 2 or sums[4] >= sums[1] ** 2:
        return estimate(ratio)
    margin = t_quantile(days) * sqrt(variance)
    if skewed and ratio > 0:
        factor = exp(min(margin / ratio, log(100)))
        return estimate(ratio, ratio / factor, max(ratio * factor, ratio + margin))
    return estimate(ratio, max(0.0, ratio - margin), ratio + margin)


def _floor_for_few(mean: float, occurrences: float) -> float:
    """A score interval starts too high after one or two occurrences. Poisson's own bound does not."""
    from scipy.special import gammaincinv

    if 0 < occurrences < 10:
        return mean * float(gammaincinv(occurrences, 0.05)) / occurrences
    return mean


def share_estimate(sums: Floats, days: int, varies: bool = True) -> Estimate:
    """A miss rate, by Wilson's interval on as many independent jobs as would give the variance seen.

    Unlike mean ± t·SE, it stays honest for rare misses, and does not shrink to nothing when none was seen.
    """
    if not sums[1]:
        return estimate(None)
    share, variance = _ratio_and_variance(sums, days)
    if days < 2 or not (variance or varies):
        return estimate(share) if days < 2 else estimate(share, share, share)
    jobs = share * (1 - share) / variance if variance else sums[1]
    if days < _FEW_UNITS:
        # So few can agree by luck, and then tell no more than their jobs would one by one.
        jobs = min(jobs, sums[1])
    pull = t_quantile(days) ** 2 / jobs
    middle = (share + pull / 2) / (1 + pull)
    margin = sqrt(pull * share * (1 - share) + pull * pull / 4) / (1 + pull)
    low = min(round(middle - margin, 14), _floor_for_few(share, share * jobs))
    return estimate(share, max(0.0, low), min(1.0, max(share, middle + margin)))


def amount_estimate(values: Floats, unit: float = 0.0) -> Estimate:
    """The mean of something that cannot be negative, by a score interval with variance in step with the mean.

    That is the t interval for common things, and skews upward for rare ones. `unit` is the size of one
    occurrence, for when none was seen.
    """
    mean = float(values.mean())
    days = len(values)
    if days < 2:
        return estimate(mean)
    size = float(values.var(ddof=1)) / mean if mean else unit
    pull = t_quantile(days) ** 2 * size / days
    margin = sqrt(pull * mean + pull * pull / 4)
    low = min(mean + pull / 2 - margin, _floor_for_few(mean, mean * days / size if size else 0.0))
    return estimate(mean, max(0.0, low), mean + pull / 2 + margin)


def quantile_estimate(
    values: NDArray[np.float32], counts: Floats, level: float, by_unit: Callable[[Floats], Floats] = np.asarray
) -> Estimate:
    """A quantile of `values`, which come `counts` to a day, by Woodruff's method.

    `by_unit` adds up the days that are not independent of one another.
    """
    if not len(values):
        return estimate(None)
    point = float(np.quantile(values, level))
    totals = by_unit(counts)
    if np.count_nonzero(totals) < 2:
        return estimate(round(point, 4))
    busy = counts[counts > 0].astype(np.int64)
    below = np.zeros(len(counts))
    below[counts > 0] = np.add.reduceat(values <= point, np.cumsum(busy) - busy, dtype=np.int32)
    _, variance = _ratio_and_variance(moments(by_unit(below), totals), len(totals))
    margin = t_quantile(len(totals)) * sqrt(variance)
    low, high = np.quantile(values, [max(0.0, level - margin), min(1.0, level + margin)]).tolist()
    return estimate(round(point, 4), round(min(low, point), 4), round(max(high, point), 4))


def paired_difference(
    first: tuple[Floats, Floats], second: tuple[Floats, Floats], comparisons: int = 1, occurrence: float = 0.0
) -> Estimate:
    """One ratio less another, each given as its daily (top, bottom) on the same days.

    Days on which the two differ may be so rare that few or none were seen. So the interval allows for about
    four unseen differences of size `occurrence`, which is Poisson's bound after none. Where differences are
    common, that adds next to nothing to the paired t interval.
    """
    if not (first[1].sum() and second[1].sum()):
        return estimate(None)
    ratios = [float(top.sum() / bottom.sum()) for top, bottom in (first, second)]
    mean = ratios[0] - ratios[1]
    days = len(first[0])
    if days < 2:
        return estimate(mean)
    a, b = ((top - ratio * bottom) / bottom.mean() for ratio, (top, bottom) in zip(ratios, (first, second)))
    seen = t_quantile(days, comparisons) * float((a - b).std(ddof=1)) / sqrt(days)
    unseen = log(40 * comparisons) * occurrence / float(min(first[1].sum(), second[1].sum()))
    margin = hypot(seen, unseen)
    return estimate(mean, mean - margin, mean + margin)
