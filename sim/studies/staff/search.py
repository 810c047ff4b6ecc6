"""A local search over rosters. Candidates race on common days, and the worse ones drop out early."""

from collections.abc import Callable, Iterable
from math import ceil
from typing import NamedTuple

import numpy as np

from ....scenarios import Scenario
from ....scenarios.clock import DAY
from ....scenarios.roads import Floats
from ...documents.common import MISS_RATES
from ...measures.groups import Groups
from ...measures.intervals import moments, paired_difference, share_estimate
from ...measures.sample import Sample
from ...measures.tally import Merger
from ...protocols import Policy
from ...workers.batches import Arm, paired
from ...workers.runner import Runner
from .opening_hours import OpeningHours
from .rosters import Change, Changes, Roster, hours

_CANDIDATES, _LESSONS = 24, 16
# The heats of a race: each one's share of the days, and how many changes go on from it.
_HEATS = ((0.14, 7), (0.36, 3), (0.5, 3))
# For the estimate of the work left, in multiples of the days: a race, and what confirms and reports the answer.
_RUNNERS = (_CANDIDATES, *(going_on for _, going_on in _HEATS))
_WORK_OF_A_RACE = sum(share * (1 + runners) for (share, _), runners in zip(_HEATS, _RUNNERS))
_WORK_AFTER_RACES = 32
# The other kind of job must not pay for the target: its miss rate may rise by no more than this.
_TOLERANCE = 0.005


class _Tried(NamedTuple):
    change: Change
    sample: Sample


class RosterSearch:
    """Each step plays days of its own. `tried` counts the rosters that have raced, and `races_left` is a guess."""

    def __init__(
        self,
        scenario: Scenario,
        policy: Policy,
        target: float,
        days: int,
        seed: int,
        player: Runner,
        opening_hours: OpeningHours,
        races_left: int = 0,
    ) -> None:
        self.scenario, self.policy, self.target, self.seed, self.player = scenario, policy, target, seed, player
        self.days = days if scenario.demand.varies else min(days, 2)
        self.changes, self.rng = Changes(scenario, opening_hours), np.random.default_rng(seed)
        self._periods = scenario.periods
        self.tried, self._next_day, self.races_left = 0, 1, races_left
        self._expect_the_rest()
        self.metric, self.other = MISS_RATES if scenario.demand.has_calls else MISS_RATES[::-1]
        self.other_limit = self.play([scenario.nurses], self._new_days(3))[0].mean(self.other) + _TOLERANCE

    def _expect_the_rest(self) -> None:
        self.player.expect(round(self.days * (_WORK_OF_A_RACE * max(1, self.races_left) + _WORK_AFTER_RACES)))

    def _new_days(self, times: float) -> range:
        days = range(self._next_day, self._next_day + self._periods.whole(max(2, round(self.days * times))))
        self._next_day = days.stop
        return days

    def days_to_report(self) -> range:
        """Days that no step has played. Those of a log are whole passes through it, so that each counts alike."""
        days, log = self._new_days(4), self.scenario.demand.listed_days
        first = ceil((days.start - 1) / log) * log + 1
        return range(first, first + max(1, len(days) // log) * log)

    def play(self, rosters: Iterable[Roster], days: range, policy: Policy | None = None) -> list[Sample]:
        """These days under each roster, with the policy of the races unless another is given."""
        arms = [Arm(self.scenario.with_nurses(roster), policy or self.policy) for roster in rosters]
        return self.player.samples(paired(arms), self.seed, days)

    def _hours(self, roster: Roster) -> float:
        return hours(self.scenario, roster)

    def _played(self, sample: Sample) -> tuple[Floats, Floats]:
        """Misses and jobs by period. A search fits a log as it is, so here each of its days counts every time."""
        missed, jobs = sample.daily(self.metric)
        return (missed, jobs) if self._periods.logged_days else (sample.by_unit(missed), sample.by_unit(jobs))

    def _badness(self, sample: Sample) -> float:
        other = sample.mean(self.other)
        return sample.mean(self.metric) + 0.3 * other + 3 * max(0.0, other - self.other_limit)

    def _race(
        self, roster: Roster, changes: Iterable[Change], score: Callable[[_Tried, Sample], float]
    ) -> list[_Tried]:
        """The roster itself, then the last few changes standing, best first. `score` also gets the roster's days."""
        self._expect_the_rest()
        self.races_left -= 1
        pool = list({change.roster: change for change in changes}.values())
        # Changes to everyone at once are few, and always worth a try.
        order = sorted(self.rng.permutation(len(pool)), key=lambda n: bool(pool[n].about))
        alive = [(change, Merger()) for change in (Change(roster), *(pool[n] for n in order[:_CANDIDATES]))]
        self.tried += len(alive) - 1
        for share, keep in _HEATS:
            latest = self.play([change.roster for change, _ in alive], self._new_days(share))
            now, *rest = (
                _Tried(change, Sample(sample.scenario, merger.add(sample.tally).total()))
                for (change, merger), sample in zip(alive, latest)
            )
            ranks = sorted(range(len(rest)), key=lambda n: score(rest[n], now.sample))[:keep]
            alive = [alive[0], *(alive[n + 1] for n in ranks)]
        return [now, *(rest[n] for n in ranks)]

    def _clearly_better(self, tried: _Tried, now: Sample) -> bool:
        """By about 1.3 standard errors: a change that brings nothing is not worth asking of anyone."""
        gap = paired_difference(self._played(tried.sample), self._played(now))
        luck = ((gap["high"] or 0) - (gap["mean"] or 0)) * 2 / 3
        return self._badness(tried.sample) < self._badness(now) - luck - 1e-9

    def rearrange(self, roster: Roster, rounds: int) -> Roster:
        """Make the best move of a start, a break or a base, in each of so many rounds, until two find none."""
        failures = 0
        for _ in range(rounds):
            now, *finalists = self._race(
                roster, self.changes.rearranged(roster), lambda tried, _: self._badness(tried.sample)
            )
            if finalists and self._clearly_better(finalists[0], now.sample):
                roster = finalists[0].change.roster
            elif (failures := failures + 1) == 2 or not now.sample.mean(self.metric):
                break
        return roster

    def _meets(self, sample: Sample) -> bool:
        """With about one standard error of the days' luck in hand, so that further days are likely to agree."""
        missed, jobs = self._played(sample)
        rate = share_estimate(moments(missed, jobs), len(jobs), sample.varies)
        in_hand = ((rate["mean"] or 0) + (rate["high"] or rate["mean"] or 0)) / 2
        return not sample.queue_grows and (not rate["mean"] or in_hand <= self.target)

    def _add_one(self, roster: Roster, sample: Sample) -> Roster | None:
        first_hour = Groups(sample.scenario).first["hour"]
        missed = sample.tally.groups[first_hour : first_hour + 24, MISS_RATES.index(self.metric), 0]
        worst = [
            h * 60.0 + DAY * (h * 60 < self.scenario.day_starts)
            for h in np.argsort(-missed, kind="stable")[:3].tolist()
            if missed[h]
        ]

        def gain_an_hour(tried: _Tried, now: Sample) -> float:
            # Going far below the target is worth no more hours than just reaching it.
            gain = now.mean(self.metric) - max(tried.sample.mean(self.metric), 0.7 * self.target)
            return -(gain + 1e-3 * (self._badness(now) - self._badness(tried.sample))) / (
                self._hours(tried.change.roster) - self._hours(roster)
            )

        now, *finalists = self._race(roster, self.changes.added(roster, worst), gain_an_hour)
        helpful = [t for t in finalists if t.sample.mean(self.metric) < now.sample.mean(self.metric)]
        return helpful[0].change.roster if helpful else None

    def _trim(self, roster: Roster) -> Roster:
        def harm_an_hour(tried: _Tried, now: Sample) -> float:
            saved = self._hours(roster) - self._hours(tried.change.roster)
            return (self._badness(tried.sample) - self._badness(now) + 1e-3) / saved

        while True:
            _, *finalists = self._race(roster, self.changes.trimmed(roster), harm_an_hour)
            rosters = [tried.change.roster for tried in finalists if tried.sample.mean(self.metric) <= self.target]
            checks = zip(rosters, self.play(rosters, self._new_days(2)))
            sound = [r for r, sample in checks if self._meets(sample) and sample.mean(self.other) <= self.other_limit]
            if not sound:
                return roster
            roster = min(sound, key=self._hours)

    def confirmed(self, roster: Roster, policy: Policy, max_added: int) -> Roster:
        """Add nurses until the target is met under the real policy, and trim what is spare."""
        start, failures = len(roster), 0
        while not (met := self._meets(sample := self.play([roster], self._new_days(3), policy)[0])):
            if len(roster) - start >= max_added or failures == 2:
                break
            larger = self._add_one(roster, sample)
            roster, failures = (self.rearrange(larger, 1), 0) if larger else (roster, failures + 1)
        if met and (leaner := self._trim(roster)) != roster:
            (sample,) = self.play([leaner], self._new_days(3), policy)
            roster = leaner if sample.mean(self.metric) <= self.target else roster
        return roster

    def best_lesson(self, roster: Roster) -> Change | None:
        """The one new skill for one nurse that lowers the loss most, if anyone lacks a skill."""
        lessons = self.changes.taught(roster)[:_LESSONS]
        return self._race(roster, lessons, lambda tried, _: tried.sample.mean("loss"))[1].change if lessons else None
