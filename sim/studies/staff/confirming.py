"""The engine's word on a short list: it plays the rosters under the user's policy, and holds a judge to that."""

import time
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import permutations, product
from math import ceil

import numpy as np

from ....scenarios.geography.roads import Floats
from ...measures.intervals import paired_difference
from ...measures.sample import Sample
from ...measures.tally import Merger, Tally
from ...protocols import Policy
from ...screens import Counts, Roster
from ...workers.batches import Arm
from .goals import Goals
from .judges import Means

# The ratio of two counts of failures leans to 1, by as much as so many failures would pull it.
_PRIOR_FAILURES = 10.0
_MOST_FACTOR = 2.5
# A judge ranks badly if the engine clearly shows less than this share of a gain that it promised.
_LEAST_SHARE_OF_A_PROMISE = 1 / 3
_SMALL_GAIN = 0.1
_SHARE_OF_THE_LESSER = 1 / 3
_SHARES_OF_THE_DAYS = 1 / 12, _SHARE_OF_THE_LESSER, 2 / 3, 1.0


class Plays:
    """Some rosters on common days, played in parts for as long as there is time. The first part is always played.

    Args:
        means: Those of the study.
        policy: The user's.
        rosters: Those that get all the days. They set the length of a period, and so of all intervals.
        days: In whole periods.
        lesser: Some that get only a third of the days, where days are costly.
    """

    def __init__(
        self, means: Means, policy: Policy, rosters: Sequence[Roster], days: range, lesser: Sequence[Roster] = ()
    ) -> None:
        self._means = means
        self._policy = policy
        self._period = max(means.rosters.scenario.with_nurses(roster).periods.length for roster in rosters)
        self._unit = means.rosters.scenario.demand.logged_days or self._period
        self._arms: dict[Roster, Arm] = {}
        self._parts: dict[Roster, list[Tally]] = defaultdict(list)
        self._common_parts: list[range] = []
        self._seconds_a_day = 0.0
        self.days = days[:0]
        everyone = list(dict.fromkeys([*rosters, *lesser]))
        last_for_all = _SHARE_OF_THE_LESSER if means.days.are_costly else 1.0
        means.runner.expect(round(len(days) * (len(rosters) + last_for_all * (len(everyone) - len(rosters)))))
        for share in _SHARES_OF_THE_DAYS:
            playing = everyone if share <= last_for_all else list(rosters)
            wanted = ceil(max(2, round(share * len(days))) / self._unit) * self._unit
            if part := self._affordable(days[len(self.days) : wanted], len(playing)):
                self._play(playing, part)
                self.days = range(days.start, part.stop)
                self._common_parts += [part] if playing is everyone else []
        means.runner.expect(0)

    @property
    def common_days(self) -> int:
        """How many the lesser rosters have too."""
        return sum(map(len, self._common_parts))

    def _affordable(self, days: range, rosters: int) -> range:
        if not self.days:
            return days
        affordable = self._means.deadline.seconds_left() / (self._seconds_a_day * rosters)
        if affordable >= len(days):
            return days
        self._means.deadline.has_cut_short |= bool(days)
        return days[: int(max(0.0, affordable)) // self._unit * self._unit]

    def _play(self, rosters: list[Roster], days: range) -> None:
        for roster in (roster for roster in rosters if roster not in self._arms):
            scenario = self._means.rosters.bases.scenario_with(roster)
            self._arms[roster] = Arm(scenario, self._policy, period_days=self._period)
        began = time.monotonic()
        tallies = self._means.runner.play([self._arms[roster] for roster in rosters], self._means.seed, days)
        self._seconds_a_day = (time.monotonic() - began + 1e-9) / len(days) / len(rosters)
        for roster, tally in zip(rosters, tallies):
            self._parts[roster].append(tally)

    def add_lesser(self, rosters: Sequence[Roster]) -> None:
        """Play those of these that are new, on the common days."""
        new = [roster for roster in dict.fromkeys(rosters) if roster not in self._arms]
        for part in self._common_parts if new else ():
            self._play(new, part)

    def sample(self, roster: Roster) -> Sample:
        """All the days of a roster."""
        return self._merged(roster, self._parts[roster])

    def common_sample(self, roster: Roster) -> Sample:
        """Those that the lesser rosters have too."""
        return self._merged(roster, self._parts[roster][: len(self._common_parts)])

    def _merged(self, roster: Roster, parts: list[Tally]) -> Sample:
        merger = Merger()
        for part in parts:
            merger.add(part)
        return Sample(self._arms[roster].scenario, merger.total())


def factors_of(engine: Sequence[Counts], judge: Sequence[Counts]) -> Floats:
    """For each measure, the engine's share of failures over a judge's, on the same days and rosters."""
    real, modelled = (np.sum([counts.totals for counts in side], axis=0) for side in (engine, judge))
    expected = modelled[:, 0] * real[:, 1] / np.maximum(modelled[:, 1], 1e-12)
    return np.asarray((real[:, 0] + _PRIOR_FAILURES) / (expected + _PRIOR_FAILURES))


def doubt_of(
    goals: Goals, promised: Mapping[Roster, Counts], engine: Mapping[Roster, Counts], varies: bool
) -> str | None:
    """How a judge fails, if it does. `goals` is corrected by the engine, and `promised` is what the search saw."""
    if any(not 1 / _MOST_FACTOR < goals.factors[measure] < _MOST_FACTOR for measure in goals.limits):
        return "was far from the engine's rates"
    comparisons = len(goals.limits) * len(engine)
    for measure, (worse, better) in product(goals.limits, permutations(engine, 2)):
        before, after = (goals.shares(promised[roster])[measure] for roster in (worse, better))
        if before - after <= _SMALL_GAIN * before:
            continue
        first, second = (engine[roster].rates[:, measure].T for roster in (worse, better))
        most = paired_difference((first[0], first[1]), (second[0], second[1]), comparisons, float(varies))["high"]
        # Days that happen to be calm leave less to gain.
        promise = (before - after) * min(1.0, engine[worse].shares[measure] / before)
        if most is not None and most < _LEAST_SHARE_OF_A_PROMISE * promise:
            return "ranked the rosters otherwise than the engine"
    if not varies and any(goals.are_met(promised[roster]) and not goals.hold(engine[roster]) for roster in engine):
        return "passed a roster that the engine fails"
    return None
