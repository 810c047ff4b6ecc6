"""What a roster must achieve: the target for misses, every standard, and no harm to what those do not count."""

from math import sqrt

import numpy as np

from ....scenarios import Scenario
from ....scenarios.geography.roads import Floats
from ....scenarios.model.clock import DAY, EPSILON
from ....scenarios.model.responses import fills
from ...screens import CALLS, FIRST_STANDARD, VISITS, Counts

# A standard has a say once it uses this share of its limit.
_NEAR_THE_LIMIT = 0.7
_TOLERANCE = 0.005
_SAY_OF_THE_OTHER = 0.3
_SAY_OF_A_STANDARD = 2.0
_SAY_OF_A_SAFEGUARD = 3.0
# No more than this share of a limit is kept in hand for the luck of the days that are reported.
_MOST_IN_HAND = 0.15


class Goals:
    """Limits on the shares of some `Counts`, as one judge gives them.

    The goals count a call by its first unit, and would let visits and whole types go. So there are safeguards. The
    other miss rate stays near today's. The calls that lack a unit, and each type with no standard of its own, keep the
    target too, or else stay near their own rates of today.

    Attributes:
        main: The measure that has the target.
        limits: Those of the goals, by measure.
        factors: What turns the judge's shares into the engine's, as far as that is known.
    """

    def __init__(self, scenario: Scenario, target: float, today: Counts, reported_days: int) -> None:
        self._scenario = scenario
        self._target = target
        self._today = today.shares
        self._reported_days = reported_days
        self.main, self._other = (CALLS, VISITS) if scenario.demand.has_calls else (VISITS, CALLS)
        standards = enumerate(scenario.settings.standards, FIRST_STANDARD)
        self._standards = {measure: 1 - standard.share + EPSILON for measure, standard in standards}
        self.limits = {self.main: target, **self._standards}
        self.factors = np.ones(len(self._today))
        self._safeguards = self._safeguards_around(self._today)

    def correct(self, factors: Floats, todays_factors: Floats) -> None:
        """Take in how the engine differs from the judge: on the rosters found, and on today's."""
        self.factors = factors
        self._safeguards = self._safeguards_around(todays_factors * self._today)

    def _safeguards_around(self, today: Floats) -> dict[int, float]:
        scenario = self._scenario
        limits = {self._other: today[self._other] + _TOLERANCE}
        if not scenario.responses:
            return limits
        incomplete = FIRST_STANDARD + len(self._standards)
        limits[incomplete] = max(self._target, today[incomplete] + _TOLERANCE)
        have_their_own = [standard.unit_type for standard in scenario.settings.standards if standard.unit_type]
        for measure, name in enumerate(scenario.unit_types, incomplete + 1):
            if not any(fills(name, other) for other in have_their_own):
                limits[measure] = max(self._target, today[measure] + _TOLERANCE)
        return limits

    def shares(self, counts: Counts) -> Floats:
        """As the engine would give them."""
        return self.factors * counts.shares

    def excess(self, counts: Counts) -> float:
        """By how much the safeguards are passed, in all."""
        shares = self.shares(counts)
        return float(sum(max(0.0, shares[measure] - limit) for measure, limit in self._safeguards.items()))

    def badness(self, counts: Counts) -> float:
        """One figure by which to rank rosters of the same cost."""
        shares = self.shares(counts)
        strain = sum(max(0.0, shares[measure] - _NEAR_THE_LIMIT * limit) for measure, limit in self._standards.items())
        misses = shares[self.main] + _SAY_OF_THE_OTHER * shares[self._other]
        return float(
            misses + _SAY_OF_A_STANDARD * strain + _SAY_OF_A_SAFEGUARD * self.excess(counts) + _backlog(counts)
        )

    def luck(self, one: Counts, other: Counts) -> float:
        """The standard error of the difference in `badness` between two rosters on the same days."""
        if one.days < 2:
            return 0.0
        weights = np.zeros(one.rates.shape[1])
        weights[[self.main, self._other]] = 1.0, _SAY_OF_THE_OTHER
        worst = np.maximum(self.shares(one), self.shares(other))
        for measure, limit in self._standards.items():
            weights[measure] = _SAY_OF_A_STANDARD * (worst[measure] > _NEAR_THE_LIMIT * limit)
        gaps = (self._deviations(one) - self._deviations(other)) @ weights
        return float(gaps.std(ddof=1)) / sqrt(one.days) if self._scenario.demand.varies else 0.0

    def _deviations(self, counts: Counts) -> Floats:
        """Days by measures: by how much each day pulls the share."""
        measures = counts.rates.shape[1]
        failed, jobs = counts.rates.transpose(2, 0, 1)
        pulls = (failed - counts.shares[:measures] * jobs) / np.maximum(jobs.mean(axis=0), 1e-12)
        return np.asarray(self.factors[:measures] * pulls)

    def _in_hand(self, counts: Counts, measure: int) -> float:
        """About one standard error: of these days, or of those that will be reported if that is larger."""
        share = self.shares(counts)[measure]
        if not (share and self._scenario.demand.varies and counts.days > 1):
            return 0.0
        seen = float(self._deviations(counts)[:, measure].std(ddof=1))
        at_least = sqrt(share * max(0.0, 1 - share) * counts.days / counts.totals[measure, 1])
        of_the_report = max(seen, at_least) / sqrt(self._reported_days)
        return max(seen / sqrt(counts.days), min(of_the_report, _MOST_IN_HAND * self.limits[measure]))

    def shortfall(self, counts: Counts) -> float:
        """By how much the shares would have to fall for every goal to be met safely."""
        shares = self.shares(counts)
        over = (shares[measure] + self._in_hand(counts, measure) - limit for measure, limit in self.limits.items())
        return float(sum(max(0.0, each) for each in over) + _backlog(counts))

    def are_met(self, counts: Counts) -> bool:
        """Whether further days are likely to keep every goal."""
        return not self.shortfall(counts)

    def hold(self, counts: Counts) -> bool:
        """Whether these days do, with no allowance for luck."""
        shares = self.shares(counts)
        return not counts.queue_grows and all(shares[measure] <= limit for measure, limit in self.limits.items())

    def breaks_a_standard(self, after: Counts, before: Counts) -> bool:
        """Whether one was kept, and no longer is."""
        kept, now = self.shares(before), self.shares(after)
        return any(kept[measure] <= limit < now[measure] for measure, limit in self._standards.items())


def _backlog(counts: Counts) -> float:
    """A queue that grows would fail any goal in the end. The wait stands for the misses that it has yet to cause."""
    if not counts.queue_grows:
        return 0.0
    return float(_TOLERANCE + counts.by_hour[1].sum() / max(counts.totals[CALLS, 1], 1.0) / DAY)
