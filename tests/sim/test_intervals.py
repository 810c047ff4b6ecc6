"""Over many repeats, the 95% intervals hold the true value about 95% of the time."""

import numpy as np
import pytest

from callout.sim.measures import intervals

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


@pytest.mark.parametrize(
    ("days", "worse", "better"), [(20, 0.0133, 0), (20, 0.05, 0.02), (200, 0.01, 0), (50, 0.4, 0.3)]
)
def test_a_paired_difference_holds_the_truth_when_few_days_differ(days, worse, better):
    rng, ones = np.random.default_rng(3), np.ones(days)
    first, second = (3.0 * rng.poisson(rate, (REPEATS, days)) for rate in (worse, better))
    gaps = [intervals.paired_difference((a, ones), (b, ones), 1, 3) for a, b in zip(first, second)]
    assert coverage(gaps, 3 * (worse - better)) > 0.94
    assert worse < 0.1 or coverage(gaps, 3 * (worse - better)) < 0.985


def test_each_interval_on_paper():
    # Student's t is 4.3027 for three days. These are 6 of 30 jobs, with a variance of the share of 1 / 300.
    missed, jobs = np.array([1.0, 2, 3]), np.full(3, 10.0)
    sums, t = intervals.moments(missed, jobs), 4.302653
    assert intervals.ratio_estimate(sums, 3) == pytest.approx({"mean": 0.2, "low": 0, "high": 0.2 + t / 300**0.5})
    assert intervals.ratio_estimate(intervals.moments(missed + 9, jobs), 3)["low"] == pytest.approx(1.1 - t / 300**0.5)
    # That is the variance of 48 independent jobs, but there are only 30. Four times as much is that of 12.
    for by_day, worth in ((missed, 30), (2 * missed - 2, 12)):
        share = intervals.share_estimate(intervals.moments(by_day, jobs), 3)
        # Wilson's upper end solves (p - 0.2)^2 = t^2 p (1 - p) / n, and so does the lower.
        ends = [share["low"], share["high"]]
        assert [(end - 0.2) ** 2 * worth / (end * (1 - end)) for end in ends] == pytest.approx([t * t] * 2)
    # A mean of 2 with a variance of 1: the ends solve (m - 2)^2 = t^2 (m / 2) / 3.
    amount = intervals.amount_estimate(missed)
    assert [(amount[end] - 2) ** 2 * 6 / amount[end] for end in ("low", "high")] == pytest.approx([t * t] * 2)
    assert amount["low"] < 2 < amount["high"]


def test_one_miss_starts_at_poissons_bound():
    # One occurrence has a 5% chance at a mean of -ln(0.95).
    once = np.array([1.0] + [0] * 99)
    assert intervals.amount_estimate(once)["low"] == pytest.approx(-np.log(0.95) / 100)


def test_a_quantiles_interval_on_paper():
    # Of 0 to 99, ten to a day, days alternately hold 4 and 6 of those below the median: 0.5 give or take t / 30.
    low, high = iter(range(50)), iter(range(50, 100))
    values = [next(low if n < below else high) for below in (4, 6) * 5 for n in range(10)]
    found = intervals.quantile_estimate(np.array(values, np.float32), np.full(10, 10.0), 0.5)
    half = 99 * 2.262157 / 30
    assert found == pytest.approx({"mean": 49.5, "low": 49.5 - half, "high": 49.5 + half}, abs=1e-3)


def test_one_day_gives_no_interval():
    one, two = np.array([1.0]), np.array([2.0])
    sums, alone = intervals.moments(one, two), {"mean": 0.5, "low": None, "high": None}
    assert intervals.share_estimate(sums, 1) == intervals.ratio_estimate(sums, 1) == alone
    assert intervals.amount_estimate(one / 2) == intervals.paired_difference((two, two), (one, two)) == alone
    assert intervals.quantile_estimate(np.array([0, 1], np.float32), np.array([2.0, 0]), 0.5) == alone
    assert intervals.ratio_estimate(intervals.moments(np.array([1.0, 0]), np.array([2.0, 0])), 2) == alone


def test_three_periods_that_agree_by_luck_give_no_narrow_interval():
    """One miss in each, of 100 calls in all. Even as a poll, that leaves a rate of 8% open."""
    sums = intervals.moments(np.array([1.0, 1, 1]), np.array([31.0, 33, 36]))
    assert intervals.share_estimate(sums, 3)["high"] > 0.08
