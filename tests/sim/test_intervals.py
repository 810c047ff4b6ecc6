"""Over many repeats, the 95% intervals hold the true value about 95% of the time."""

import numpy as np
import pytest

from callout.sim import intervals

REPEATS, DAYS = 1500, 100


def coverage(estimates, truth):
    return np.mean([e["low"] <= truth <= e["high"] for e in estimates])


@pytest.mark.parametrize("rate", [0.2, 0.02, 0.002, 0.0005, 0.0001])
@pytest.mark.parametrize("bad_days", [False, True])
def test_miss_rates_and_loss(rate, bad_days):
    rng = np.random.default_rng(1)
    jobs = rng.poisson(16, (REPEATS, DAYS))
    missed = rng.binomial(jobs, (rate * rng.gamma(1, 1, jobs.shape)).clip(0, 1) if bad_days else rate)
    truth = rate * (1 - np.exp(-1 / rate)) if bad_days else rate
    shares = [intervals.share_estimate(intervals.moments(m, n), DAYS) for m, n in zip(missed, jobs)]
    assert 0.93 < coverage(shares, truth) < 0.995
    assert 0.93 < coverage([intervals.amount_estimate(3.0 * m, 3) for m in missed], 48 * truth) < 0.995


def test_response_mean_and_quantile_when_calls_of_a_day_go_together():
    rng = np.random.default_rng(2)
    means, quantiles = [], []
    for _ in range(REPEATS // 2):
        counts = rng.poisson(8, DAYS).astype(float)
        day = np.repeat(np.arange(DAYS), counts.astype(int))
        values = 50 + 6 * rng.normal(size=DAYS)[day] + 8 * rng.normal(size=len(day))
        means.append(intervals.ratio_estimate(intervals.moments(np.bincount(day, values, DAYS), counts), DAYS))
        quantiles.append(intervals.quantile_estimate(values.astype(np.float32), counts, 0.9))
    assert 0.925 < coverage(means, 50) < 0.975
    assert 0.925 < coverage(quantiles, 50 + 10 * 1.28155) < 0.975


def test_no_misses_seen_is_not_certainty_unless_all_days_are_alike():
    sums = intervals.moments(np.zeros(10), np.full(10, 16.0))
    assert 0.02 < intervals.share_estimate(sums, 10)["high"] < 0.04
    assert intervals.share_estimate(sums, 10, varies=False) == {"mean": 0, "low": 0, "high": 0}


def test_a_paired_difference_on_paper():
    # Differences 1, 2, 3: mean 2, standard error 1 / sqrt(3), and t = 4.3027 for two degrees of freedom.
    first, second = (np.array([11.0, 22, 33]), np.ones(3)), (np.array([10.0, 20, 30]), np.ones(3))
    assert intervals.paired_difference(first, second)["high"] == pytest.approx(2 + 4.3027 / 3**0.5, abs=1e-3)
    assert intervals.paired_difference(first, second, 5)["high"] == pytest.approx(2 + 9.9248 / 3**0.5, abs=1e-3)
