"""The course of a study's search: screen, confirm, and fall back on a slower judge if the engine disagrees."""

from collections.abc import Iterable
from math import inf
from typing import NamedTuple

from ...protocols import Policy
from ...screens import Counts, Roster
from .confirming import doubt_of, factors_of
from .judges import THE_ENGINE, Judge, Workings, counts_of, judges
from .plays import Plays
from .races import Trial
from .rosters import Lesson
from .search import RosterSearch
from .tidying import relabelled, without_idle_changes

# The share of a limit on the time by which each stage ends. The rest is for the figures that are reported.
_REARRANGED = 0.15
_FOUND = 0.32
_CONFIRMED = 0.42
_WIDENED = 0.52
_TIDIED = 0.58
_ROUNDS_OF_A_QUICK_JUDGE = 24
_ROUNDS_OF_THE_ENGINE = 8
_SHARE_TO_CONFIRM = 1 / 3
_STEP_OF_THE_FRONTIER = 0.05
_STEPS_EACH_WAY = 2
_STEP_TO_THE_RESERVE = 0.02
_NEARLY_ONE = 0.95
# With so few, one step is a large share of the roster, and the order of the steps can mislead.
_FEW_NURSES = 8
_MOST_SECOND_TRIES = 2


class Finding(NamedTuple):
    """What the search brings to be measured.

    Attributes:
        same_hours: Today's roster, rearranged.
        best: Its answer.
        others: Leaner and more generous rosters.
        trusted: Those of them all that it expects to keep every goal.
        lesson: The skill most worth teaching.
        judge: The name of the judge whose search this was.
        passed_over: Why no quicker judge served.
        checked_days: On how many days the engine checked that judge.
        tried: How many rosters were raced.
    """

    same_hours: Roster
    best: Roster
    others: list[Roster]
    trusted: set[Roster]
    lesson: Lesson | None
    judge: str
    passed_over: list[str]
    checked_days: int
    tried: int


def find(work: Workings, policy: Policy, stand_in: Policy | None, target: float, budget: float | None) -> Finding:
    """Search with the quickest judge that the engine bears out."""
    passed_over: list[str] = []
    tried = 0
    for judge in judges(work, policy, stand_in, passed_over):
        course = _Course(work, judge, target, budget)
        doubt = course.confirm(policy)
        if doubt and not work.deadline.is_over():
            passed_over.append(f"{judge.name} {doubt}")
            tried += course.search.races.tried
            continue
        passed_over += [f"{judge.name} {doubt}, but no time was left for another search"] if doubt else []
        break
    return course.finish(passed_over, tried)


class _Course:
    """One judge's search, from today's roster to a first answer."""

    def __init__(self, work: Workings, judge: Judge, target: float, budget: float | None) -> None:
        self._work = work
        self._judge = judge
        self._prices = work.rosters.prices
        self._budget = budget
        self._most = inf if budget is None else budget
        self._checked_days = 0
        self._begin(_REARRANGED)
        self.search = RosterSearch(work, judge, target)
        rounds = _ROUNDS_OF_A_QUICK_JUDGE if judge.is_quick else _ROUNDS_OF_THE_ENGINE
        self._same_hours = self.search.rearrange(self.search.today, rounds)
        self._begin(_FOUND)
        self._best = self._answer_from(self._same_hours)
        self._keep_the_best_from(self.search.with_cheaper_kinds(self._best))

    def _begin(self, share: float) -> None:
        self._work.deadline.begin_stage(share)

    def _answer_from(self, trial: Trial) -> Trial:
        return self.search.cheapest(trial) if self._budget is None else self.search.best_for(trial, self._most)

    def _rank(self, trial: Trial) -> tuple[float, ...]:
        """Lower is a better answer."""
        goals = self.search.goals
        outlay = self.search.outlay(trial)
        if self._budget is None:
            return goals.shortfall(trial.counts), outlay, goals.badness(trial.counts)
        return max(0.0, self._prices.of(trial.roster) - self._most), goals.badness(trial.counts), outlay

    def _keep_the_best_from(self, starts: Iterable[Trial]) -> None:
        """Search anew from each of these rosters, and take an answer that is better."""
        again = [self._answer_from(start) for start in starts]
        if self._budget is None:
            again = [trial for trial in again if self._is_trusted(trial) and self.search.goals.are_met(trial.counts)]
        self._best = min([self._best, *again], key=self._rank)

    def confirm(self, policy: Policy) -> str | None:
        """Play the short list in the engine, and take in what that shows. Gives the judge's failing, if any."""
        work = self._work
        needs_a_check = self._judge.name != THE_ENGINE
        has_unknown_costs = self._budget is not None and self._prices.in_money
        self._begin(_CONFIRMED)
        if not (needs_a_check or has_unknown_costs) or work.deadline.is_over():
            return None
        work.runner.tell("Confirming the short list")
        short_list = {trial.roster: trial.counts for trial in (self.search.today, self._same_hours, self._best)}
        days = work.days.new_passes(_SHARE_TO_CONFIRM * len(work.days.reported))
        plays = Plays(work, policy, list(short_list), days)
        if self._budget is not None:
            best = self._best.roster
            unforeseen = self._prices.measured(plays.sample(best)) - self._prices.of(best)
            self._most = round(self._budget - unforeseen, 6)
        return self._check(short_list, plays) if needs_a_check else None

    def _check(self, short_list: dict[Roster, Counts], plays: Plays) -> str | None:
        """Today's roster is the first of the list. It corrects the goals of the others only if there are none."""
        scenario = self._work.rosters.scenario
        real = [counts_of(plays.sample(roster), scenario) for roster in short_list]
        modelled = self._judge.replay(list(short_list), plays.days)
        found = slice(1 if len(real) > 1 else 0, None)
        self.search.goals.correct(factors_of(real[found], modelled[found]), factors_of(real[:1], modelled[:1]))
        self._checked_days = len(plays.days)
        return doubt_of(self.search.goals, short_list, dict(zip(short_list, real)), scenario.demand.varies)

    def finish(self, passed_over: list[str], tried_before: int) -> Finding:
        """Mend the answer by what the engine said, look to both sides of it, and leave out idle changes."""
        search = self.search
        self._begin(_WIDENED)
        if self._is_outdated():
            self._best = self._answer_from(self._best)
        if self._judge.is_quick and len(self._best.roster) <= _FEW_NURSES:
            self._try_from_both_sides()
        leaner, larger = self._both_sides()
        larger = [*self._reserve(larger), *larger]
        self._begin(_TIDIED)
        same_hours = self._tidied(self._same_hours)
        best = same_hours if self._best is self._same_hours else self._tidied(self._best)
        # The next roster up is the answer if the last days fail this one, so it comes first and is tidied too.
        others = {self._tidied(trial): trial for trial in larger[:1]}
        others |= {relabelled(self._work.rosters, trial.roster): trial for trial in (*leaner, *larger[1:])}
        believed = {same_hours: self._same_hours, best: self._best, search.today.roster: search.today, **others}
        trusted = {roster for roster, trial in believed.items() if self._is_trusted(trial)}
        lesson = search.best_lesson()
        tried = tried_before + search.races.tried
        return Finding(
            same_hours, best, list(others), trusted, lesson, self._judge.name, passed_over, self._checked_days, tried
        )

    def _is_outdated(self) -> bool:
        """Whether the engine's word may change the answer."""
        goals = self.search.goals
        if self._budget is not None:
            return self._most != self._budget
        has_slack = any(goals.factors[measure] < _NEARLY_ONE for measure in goals.limits)
        return bool(self._checked_days) and (has_slack or not goals.are_met(self._best.counts))

    def _is_trusted(self, trial: Trial) -> bool:
        goals = self.search.goals
        return goals.hold(trial.counts) and goals.excess(trial.counts) <= goals.excess(self._best.counts)

    def _tidied(self, trial: Trial) -> Roster:
        return without_idle_changes(self._work.rosters, self._judge, self.search.goals, trial.roster)

    def _try_from_both_sides(self) -> None:
        """Take a step up or down, and come back by another way, for as long as that finds a better answer."""
        search = self.search
        for _ in range(_MOST_SECOND_TRIES):
            best = self._best
            sides = search.step_up(best, _STEP_OF_THE_FRONTIER), search.step_down(best, _STEP_OF_THE_FRONTIER)
            self._keep_the_best_from(side for side in sides if side is not best)
            if self._best is best:
                return

    def _both_sides(self) -> tuple[list[Trial], list[Trial]]:
        """Leaner rosters and larger ones, nearest first."""
        search = self.search
        leaner = larger = self._best
        for _ in range(_STEPS_EACH_WAY):
            leaner = search.step_down(leaner, _STEP_OF_THE_FRONTIER)
            larger = search.step_up(larger, _STEP_OF_THE_FRONTIER)
        # Of all that the search has passed through, those that nothing as cheap beats.
        front: list[Trial] = []
        badness = search.goals.badness
        for trial in sorted(
            search.known.values(), key=lambda each: (self._prices.effort(each.roster), badness(each.counts))
        ):
            if not front or badness(trial.counts) < badness(front[-1].counts):
                front.append(trial)
        return self._spaced(front[::-1], -1), self._spaced(front, 1)

    def _reserve(self, larger: list[Trial]) -> list[Trial]:
        """A roster just above the answer. The last days may fail that by a hair, and a whole step is then too much."""
        if self._budget is not None or not self._work.rosters.scenario.demand.varies:
            return []
        effort = self._prices.effort
        reserve = self.search.step_up(self._best, _STEP_TO_THE_RESERVE)
        next_up = effort(larger[0].roster) if larger else inf
        return [reserve] if effort(self._best.roster) < effort(reserve.roster) < next_up else []

    def _spaced(self, front: list[Trial], way: int) -> list[Trial]:
        """The first few of these that each lie about a step beyond the last, up or down from the answer."""
        found = [self._best]
        for trial in front:
            apart = self._prices.effort(trial.roster) / self._prices.effort(found[-1].roster) - 1
            if way * apart >= _STEP_OF_THE_FRONTIER / 2:
                found.append(trial)
        return found[1 : 1 + _STEPS_EACH_WAY]
