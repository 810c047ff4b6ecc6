"""A local search over rosters: it rearranges, adds and cuts, by one race after another."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from math import inf

import numpy as np

from ....scenarios.model.clock import EPSILON
from ...screens import Counts, Roster
from .goals import Goals
from .judges import Judge, OutOfTimeError, Workings
from .moves import Moves
from .prices import hours
from .races import Races, Trial
from .rosters import Lesson, Move

# In standard errors: a change that brings nothing is not worth asking of anyone.
_CLEARLY = 1.3
# One per cent more money buys about this many per cent fewer misses. It says whether a move is worth a rent.
_ELASTICITY = 4.0
# A move that misses no fewer is still made if it saves this share of the cost in overtime.
_OVERTIME_WORTH_A_MOVE = 0.01
# More hours must close this share of what is lacking.
_LEAST_HELP = 0.02
# A cut that saves a smaller share of the cost is not worth its race.
_LEAST_CUT = 0.002
# A roster is as good as another that misses this share less, or so few of the jobs fewer.
_AS_GOOD = 0.01
_NEXT_TO_NO_MISSES = 1e-4
# A larger step is taken if it gives this share of the best value for money.
_NEARLY_AS_GOOD = 0.85
_CHEAPER_KINDS = 2
# As multiples of the step that is wanted, in the order in which they are tried.
_SIZES_OF_A_STEP = (0.6, 1.4), (1.4, 4.0), (0.0, inf)


class RosterSearch:
    """One judge's search. Once a stage is out of time, each method gives back the best that it has.

    Attributes:
        goals: What the rosters must achieve.
        races: Runs the races.
        known: Each roster that the search has passed through, with how it did.
    """

    def __init__(self, work: Workings, judge: Judge, target: float) -> None:
        self._work = work
        self._judge = judge
        self._prices = work.rosters.prices
        self._moves = Moves(work.rosters, np.random.default_rng(work.seed))
        self.races = Races(work.rosters, judge)
        self.known: dict[Roster, Trial] = {}
        self.today = self._assess_today()
        self.goals = Goals(work.rosters.scenario, target, self.today.counts, len(work.days.reported))
        self._patience = 3 if judge.is_quick else 2
        self._rounds_after_a_step = 3 if judge.is_quick else 1

    def _assess_today(self) -> Trial:
        today = self._work.rosters.today
        try:
            return self.assessed(today)
        except OutOfTimeError:
            return Trial(today, self._judge.replay([today], self._work.days.new(2))[0])

    def assessed(self, roster: Roster) -> Trial:
        """How a roster does on the days that say whether it is enough."""
        if roster not in self.known:
            self.known[roster] = Trial(roster, self._judge.play([roster], self._judge.days_to_assess())[0])
        return self.known[roster]

    def outlay(self, trial: Trial) -> float:
        """What the search keeps low."""
        return self._prices.outlay(trial.roster, trial.counts)

    def _tell(self, doing: str, trial: Trial) -> None:
        scenario = self._work.rosters.scenario
        enough = [each.roster for each in self.known.values() if self.goals.are_met(each.counts)]
        roster = min(enough, key=self._prices.effort, default=trial.roster)
        size = f"{len(roster)} {scenario.noun}s, {hours(scenario, roster):,.0f} hours"
        self._work.runner.tell(f"{doing}. Best so far: {size}{'' if enough else ', not yet enough'}")

    def rearrange(self, trial: Trial, rounds: int, patience: int | None = None, most: float = inf) -> Trial:
        """Move starts, breaks and bases for so many races, or until so many in a row find nothing.

        The price stays within `most`, or where it is.
        """
        failures = 0
        with suppress(OutOfTimeError):
            for _ in range(rounds):
                if failures >= (patience or self._patience) or not self.goals.badness(trial.counts):
                    break
                self._tell("Rearranging", trial)
                better = self._better_arranged(trial, max(most, self._prices.of(trial.roster)))
                failures = 0 if better else failures + 1
                trial = self.assessed(better) if better else trial
        return trial

    def _better_arranged(self, trial: Trial, most: float) -> Roster | None:
        badness = self.goals.badness

        def score(tried: Trial, now: Trial) -> float:
            dearer = self.outlay(tried) / self.outlay(now) - 1
            return badness(tried.counts) - badness(now.counts) * (1 - _ELASTICITY * dearer)

        def admits(roster: Roster) -> bool:
            return self._prices.of(roster) <= most

        outcome = self.races.run(trial.roster, self._moves.rearranged(*trial[:2]), score, admits)
        if outcome is None:
            return None
        now = outcome.now
        good = [tried for tried in outcome.finalists if score(tried, now) < -EPSILON]
        options = sorted([*good, *self.races.stacked(outcome, good, admits)], key=lambda tried: score(tried, now))
        for tried in options:
            gain = badness(now.counts) - badness(tried.counts)
            is_clear = gain > _CLEARLY * self.goals.luck(tried.counts, now.counts) + EPSILON
            overtime_saved = (now.counts.overtime - tried.counts.overtime) / now.counts.days
            is_thrifty = gain >= 0 and overtime_saved > _OVERTIME_WORTH_A_MOVE * self.outlay(now)
            is_safe = not self.goals.breaks_a_standard(tried.counts, now.counts)
            if (is_clear or is_thrifty) and is_safe and score(tried, now) < 0:
                return tried.roster
        return None

    def _polished(self, roster: Roster, most: float = inf) -> Trial:
        return self.rearrange(self.assessed(roster), self._rounds_after_a_step, 1, most)

    def _larger(self, trial: Trial, lack: Callable[[Counts], float], most: float, least: float = 0.0) -> Roster | None:
        """The step up that lowers some `lack` most for its money, to a price from `least` to `most`."""
        effort = self._prices.effort

        def gain(tried: Trial, now: Trial) -> float:
            besides = self.goals.badness(now.counts) - self.goals.badness(tried.counts)
            return lack(now.counts) - lack(tried.counts) + 0.01 * besides

        def score(tried: Trial, now: Trial) -> float:
            return -gain(tried, now) / max(self.outlay(tried) - self.outlay(now), EPSILON)

        def admits(roster: Roster) -> bool:
            return effort(roster) >= effort(trial.roster) and least <= self._prices.of(roster) <= most

        def helps(tried: Trial, now: Trial) -> bool:
            least = max(_LEAST_HELP * lack(now.counts), self.goals.luck(tried.counts, now.counts) / 2)
            closes_the_gap = lack(now.counts) and not lack(tried.counts)
            return bool(closes_the_gap or lack(now.counts) - lack(tried.counts) > least)

        self._tell("Adding hours", trial)
        outcome = self.races.run(trial.roster, self._moves.more(*trial[:2]), score, admits)
        if outcome is None:
            return None
        now = outcome.now
        # A race's own days may happen to lack nothing.
        good = [
            tried for tried in outcome.finalists if helps(tried, now) or (not lack(now.counts) and gain(tried, now) > 0)
        ]
        if not good:
            return None
        options = [*good, *self.races.stacked(outcome, good[:3], admits)] if lack(good[0].counts) else good
        nearly = [tried for tried in options if score(tried, now) <= _NEARLY_AS_GOOD * score(good[0], now)]
        return min(nearly or good, key=lambda tried: (lack(tried.counts), self.outlay(tried))).roster

    def _cuts(self, trial: Trial, least: float, most: float = inf) -> list[Trial]:
        """The steps down that do least harm for what they save, from `least` to `most`, best first.

        After them come some that are made at once.
        """
        effort = self._prices.effort

        def score(tried: Trial, now: Trial) -> float:
            harm = self.goals.badness(tried.counts) - self.goals.badness(now.counts)
            return (harm + 1e-4) / max(self.outlay(now) - self.outlay(tried), EPSILON)

        def admits(roster: Roster) -> bool:
            return least + EPSILON < effort(trial.roster) - effort(roster) < most

        self._tell("Cutting hours", trial)
        outcome = self.races.run(trial.roster, self._moves.fewer(*trial[:2]), score, admits)
        if outcome is None:
            return []
        harmless = [tried for tried in outcome.finalists if self.goals.hold(tried.counts)]
        return [*outcome.finalists, *self.races.stacked(outcome, harmless, admits)]

    def grown(self, trial: Trial, lack: Callable[[Counts], float], most: float = inf) -> Trial:
        """Add hours until nothing is lacking, nothing helps, or the price would pass `most`."""
        failures = 0
        with suppress(OutOfTimeError):
            while lack(trial.counts) and failures < 2:
                larger = self._larger(trial, lack, most)
                failures = 0 if larger else failures + 1
                trial = self._polished(larger, most) if larger else trial
        return trial

    def _trimmed(self, trial: Trial, is_enough: Callable[[Counts], bool]) -> Trial:
        """Cut for as long as the roster is enough."""
        effort = self._prices.effort

        def is_sound(leaner: Trial) -> bool:
            return is_enough(leaner.counts) and self.outlay(leaner) < self.outlay(trial)

        too_deep = inf
        with suppress(OutOfTimeError):
            while cuts := self._cuts(trial, _LEAST_CUT * effort(trial.roster), too_deep):
                holding = sorted((cut for cut in cuts if self.goals.hold(cut.counts)), key=self.outlay)
                sound = next(filter(is_sound, (self.assessed(cut.roster) for cut in holding)), None)
                polished = self._polished(sound.roster if sound else cuts[0].roster)
                if is_sound(polished) and effort(polished.roster) < effort(trial.roster):
                    trial = polished
                elif sound:
                    trial = sound
                else:
                    too_deep = effort(trial.roster) - max(effort(cut.roster) for cut in cuts) - EPSILON
        return trial

    def shrunk(self, trial: Trial, most: float) -> Trial:
        """Cut where it does least harm, until the price is at most so much."""
        price = self._prices.of
        with suppress(OutOfTimeError):
            while (over := price(trial.roster) - most) > 0:
                # A cut of about the right size comes first, as one far below the mark would leave money unspent.
                cuts = self._cuts(trial, 0.5 * over, 2 * over) or self._cuts(trial, 0.0, over) or self._cuts(trial, 0.0)
                if not cuts:
                    break
                trial = self._polished(cuts[0].roster, most)
        return trial

    def step_down(self, trial: Trial, share: float) -> Trial:
        """A roster that costs about so much less, or else any that is leaner."""
        step = share * self._prices.effort(trial.roster)
        with suppress(OutOfTimeError):
            for least, most in _SIZES_OF_A_STEP:
                if cuts := self._cuts(trial, least * step, most * step):
                    return self._polished(cuts[0].roster, 0.0)
        return trial

    def step_up(self, trial: Trial, share: float) -> Trial:
        """One that costs about so much more, or else any that is larger, if that helps."""
        price = self._prices.of(trial.roster)
        badness = self.goals.badness
        with suppress(OutOfTimeError):
            for least, most in _SIZES_OF_A_STEP if badness(trial.counts) else ():
                if larger := self._larger(trial, badness, (1 + most * share) * price, (1 + least * share) * price):
                    return self._polished(larger)
        return trial

    def cheapest(self, trial: Trial) -> Trial:
        """From this roster to the cheapest found that meets every goal, or else to the nearest."""
        trial = self.grown(trial, self.goals.shortfall)
        if not self.goals.are_met(trial.counts):
            return trial
        allowed = self.goals.excess(trial.counts)
        return self._trimmed(trial, lambda counts: self.goals.are_met(counts) and self.goals.excess(counts) <= allowed)

    def best_for(self, trial: Trial, most: float) -> Trial:
        """From this roster to the best found whose price is at most so much. No money is spent for nothing."""
        trial = self.grown(self.shrunk(trial, most), self.goals.badness, most)
        allowed = (1 + _AS_GOOD) * self.goals.badness(trial.counts) + _NEXT_TO_NO_MISSES
        return self._trimmed(trial, lambda counts: self.goals.badness(counts) <= allowed)

    def with_cheaper_kinds(self, trial: Trial) -> Iterator[Trial]:
        """The roster with each cheaper kind of nurse in the place of all who are dearer.

        It may take several of them to do what one of those did, and no single move shows that this pays.
        """
        rosters = self._work.rosters
        rate = self._prices.rate
        with suppress(OutOfTimeError):
            for recruit in sorted(rosters.recruits, key=rate)[:_CHEAPER_KINDS]:
                dearer = tuple(nurse for nurse in trial.roster if rate(nurse) > rate(recruit))
                move = Move(dearer, tuple(recruit.with_duties(nurse.duties) for nurse in dearer))
                if roster := rosters.after(trial.roster, move):
                    yield self.assessed(roster)

    def best_lesson(self) -> Lesson | None:
        """The one new skill for one of today's nurses that lowers the loss most, if there is any."""
        lessons = {lesson.move: lesson for lesson in self._work.rosters.lessons if self.today.counts.loss}
        with suppress(OutOfTimeError):
            if outcome := self.races.run(self.today.roster, [list(lessons)], lambda tried, _: tried.counts.loss):
                return lessons[outcome.finalists[0].move]
        return None
