"""Measures what a search found, on days that it has not seen, and chooses the answer and the frontier by those."""

from collections.abc import Callable, Iterator
from itertools import pairwise

from ....scenarios import Nurse
from ....scenarios.model.nurses import NO_BREAK, Duty
from ...documents.common import MISS_RATES
from ...documents.runs import StandardRow
from ...documents.studies import FrontierRoster, Lesson, RosterReport, StepGain
from ...measures.metrics import measure, strain
from ...measures.sample import Sample
from ...measures.standards import is_kept, standard_rows
from ...protocols import Policy
from ...screens import Counts, Roster
from .finding import Finding
from .goals import Goals
from .judges import Workings, counts_of
from .opening_hours import OpeningHours
from .plays import Plays
from .prices import hours
from .steps import Step, describe, steps

# A roster of the frontier is left out if another costs so nearly the same.
_NEARLY_THE_SAME = 0.015
_AS_QUICK = 1.05
# In standard errors.
_CLEARLY = 1.5


class Measured:
    """The rosters of a finding under the user's policy.

    Attributes:
        metric: The miss rate that has the target.
        plays: Their days.
        best: The answer.
        frontier: From lean to generous, each better than the one before in some way. The answer is among them.
    """

    def __init__(
        self,
        work: Workings,
        finding: Finding,
        policy: Policy,
        target: float,
        budget: float | None,
        open_today: OpeningHours,
    ) -> None:
        self._work = work
        self._rosters = work.rosters
        self._scenario = work.rosters.scenario
        self._finding = finding
        self._target = target
        self._open_today = open_today
        self.metric = MISS_RATES[0 if self._scenario.demand.has_calls else 1]
        today = work.rosters.today
        found = list(dict.fromkeys([finding.best, finding.same_hours, today, *self._distinct_others()]))
        self._taught = finding.lesson and work.rosters.after(today, finding.lesson.move)
        explained = [finding.best] if work.days.are_costly else [finding.same_hours, finding.best]
        lesser = [step.roster for roster in explained for step in self._steps(roster)]
        work.deadline.begin_stage(1.0)
        work.runner.tell("Measuring on fresh days")
        self.plays = Plays(work, policy, found, work.days.reported, [*lesser, *filter(None, [self._taught])])
        self._candidates = self.plays.rosters
        self._counts = {roster: counts_of(self.plays.sample(roster), self._scenario) for roster in self._candidates}
        self._goals = Goals(self._scenario, target, self._counts[today], len(self.plays.days))
        self._reports = {roster: self._report(roster) for roster in self._candidates}
        self.best = self._cheapest() if budget is None else self._best_within(budget)
        self.frontier = self._undominated()

    def _steps(self, roster: Roster) -> list[Step]:
        return steps(self._scenario, roster, self._open_today)

    def _distinct_others(self) -> Iterator[Roster]:
        """Not one so strained that its days need longer to settle. After a hurry there is time only for the first."""
        finding = self._finding
        price = self._rosters.prices.of
        taken = [price(finding.best), price(finding.same_hours)]
        main = (finding.best, finding.same_hours, self._rosters.today)
        period = max(self._scenario.with_nurses(roster).periods.length for roster in main)
        for roster in finding.others[: 1 if self._work.runner.is_hurried else None]:
            is_distinct = all(abs(price(roster) - other) > _NEARLY_THE_SAME * other for other in taken)
            if is_distinct and self._scenario.with_nurses(roster).periods.length <= period:
                taken.append(price(roster))
                yield roster

    def _cost(self, roster: Roster) -> float:
        return self._reports[roster]["cost"]

    def _cheapest(self) -> Roster:
        """Of those that meet the goals. One that the search did not expect to must do so beyond doubt, or as well."""

        def is_eligible(roster: Roster) -> bool:
            is_sure = self._reports[roster]["sure"] and not self._goals.excess(self._counts[roster])
            return self._reports[roster]["met"] and (is_sure or roster in (self._finding.best, *self._finding.trusted))

        if eligible := list(filter(is_eligible, self._candidates)):
            return self._cheapest_as_good_as(min(eligible, key=self._outlay))
        # A cut must never cost a standard that today's hours keep.
        keeping = [roster for roster in self._candidates if all(map(is_kept, self._reports[roster]["standards"]))]
        return self._cheapest_as_good_as(self._least(keeping or self._candidates, self._goals.shortfall))

    def _outlay(self, roster: Roster) -> float:
        prices = self._rosters.prices
        return self._cost(roster) + prices.effort(roster) - prices.of(roster)

    def _cheapest_as_good_as(self, chosen: Roster) -> Roster:
        """Money that bought nothing on any count is not spent. Short of the goals, shorter waits count too."""
        own = self._counts[chosen]

        def is_as_good(roster: Roster) -> bool:
            counts = self._counts[roster]
            is_as_quick = counts.by_hour[1].sum() <= _AS_QUICK * own.by_hour[1].sum() and not counts.queue_grows
            return bool((counts.shares <= own.shares).all() and (self._reports[roster]["met"] or is_as_quick))

        return min([chosen, *filter(is_as_good, self._candidates)], key=self._outlay)

    def _best_within(self, budget: float) -> Roster:
        """The cheapest of those that are as good as any that the budget allows."""
        within = [roster for roster in self._candidates if round(self._cost(roster), 6) <= budget]
        if not within:
            return min(self._candidates, key=self._cost)
        badness = {roster: self._goals.badness(self._counts[roster]) for roster in within}
        chosen = self._least(within, self._goals.badness)
        return min([chosen, *(roster for roster in within if badness[roster] <= badness[chosen])], key=self._cost)

    def _least(self, rosters: list[Roster], lack: Callable[[Counts], float]) -> Roster:
        """The search's own answer, unless another lacks clearly less."""
        found = self._finding.best
        lacks = {roster: lack(self._counts[roster]) for roster in rosters}
        least = min(rosters, key=lacks.__getitem__)
        if found not in rosters:
            return least
        luck = self._goals.luck(self._counts[found], self._counts[least])
        return least if lacks[found] - lacks[least] > _CLEARLY * luck else found

    def _undominated(self) -> list[Roster]:
        def shares(roster: Roster) -> list[float]:
            counts = self._counts[roster]
            return [*counts.shares[list(self._goals.limits)], self._goals.badness(counts)]

        kept: list[Roster] = []
        for roster in sorted(
            self._candidates, key=lambda roster: (self._cost(roster), roster != self.best, shares(roster)[-1])
        ):
            is_better = all(any(own < other for own, other in zip(shares(roster), shares(each))) for each in kept)
            if roster == self.best or (is_better and all(self._cost(each) < self._cost(roster) for each in kept)):
                kept.append(roster)
        return kept

    def _report(self, roster: Roster) -> RosterReport:
        sample = self.plays.sample(roster)
        metrics = measure(sample)
        standards = standard_rows(sample)
        highest = metrics[self.metric]["high"]
        is_met = self._goals.hold(self._counts[roster])
        is_target_sure = highest is not None and highest <= self._target
        is_today = roster == self._rosters.today
        regions = self._scenario.regions
        return {
            "nurses": len(roster),
            "nurse_hours": hours(self._scenario, roster),
            "cost": self._rosters.prices.measured(sample),
            "met": is_met,
            "sure": is_met and is_target_sure and all(map(_is_beyond_doubt, standards)),
            "metrics": metrics,
            "standards": standards,
            "changes": describe(self._rosters, roster),
            "shifts": [_shift(nurse, duty) for nurse in roster for duty in nurse.duties],
            "bases": {
                nurse.id: list(dict.fromkeys(regions[duty.base].id for duty in nurse.duties)) for nurse in roster
            },
            "opened": [regions[site.region].id for site in self._rosters.bases.opened(roster)],
            "steps": [],
            "outside_hours": [nurse.id for nurse in roster if not all(map(self._is_open_today, nurse.duties))],
            "gain": self.plays.sample(self._rosters.today).less(sample, self.metric, alike=is_today),
            **strain(sample),
        }

    def _is_open_today(self, duty: Duty) -> bool:
        return self._open_today.cover(duty.start, duty.end, duty.days)

    def report(self, roster: Roster) -> RosterReport:
        """How one of the rosters did, with the gain of each step from today's. Costly days explain only the answer."""
        way = self._steps(roster) if roster == self.best or not self._work.days.are_costly else []
        self.plays.add_lesser([step.roster for step in way])
        return {**self._reports[roster], "steps": self._gains(way)}

    def _gains(self, way: list[Step]) -> list[StepGain]:
        """A step that gains nothing and saves nothing only makes way for another, so the two are measured as one."""
        rosters = [self._rosters.today, *(step.roster for step in way)]
        samples = list(map(self.plays.common_sample, rosters))
        found = [self._gain(step, *pair) for step, pair in zip(way, pairwise(samples))]
        idle = [place for place, step in enumerate(found) if _is_idle(step)]
        if not idle or len(way) < 2:
            return found
        place = min(idle[0], len(way) - 2)
        first, second = way[place : place + 2]
        change = f"{first.change}, together with {second.change[0].lower()}{second.change[1:]}"
        both = Step(second.kind, change, list(dict.fromkeys([*first.nurses, *second.nurses])), second.roster)
        return self._gains([*way[:place], both, *way[place + 2 :]])

    def _gain(self, step: Step, before: Sample, after: Sample) -> StepGain:
        hours_before, hours_after = (hours(self._scenario, sample.scenario.nurses) for sample in (before, after))
        return {
            "kind": step.kind,
            "change": step.change,
            "nurses": step.nurses,
            "gain": before.less(after, self.metric),
            "rate": after.share(self.metric),
            "more_hours": round(hours_after - hours_before, 6),
            "more_cost": round(self._rosters.prices.measured(after) - self._rosters.prices.measured(before), 6),
            "standard_gains": [
                (new["within"]["mean"] or 0.0) - (old["within"]["mean"] or 0.0)
                for old, new in zip(standard_rows(before), standard_rows(after))
            ],
        }

    def frontier_rows(self) -> list[FrontierRoster]:
        """Those of the summary. Each is saved in its `folder`."""
        rows: list[FrontierRoster] = []
        for number, roster in enumerate(self.frontier, 1):
            marks = {"is_best": roster == self.best, "is_today": roster == self._rosters.today}
            rows.append({**self._reports[roster], "folder": f"frontier-{number}", **marks})  # type: ignore[typeddict-item]
        return rows

    def lesson(self) -> Lesson | None:
        """What the one new skill gives today's roster."""
        if not (self._finding.lesson and self._taught):
            return None
        service, move = self._finding.lesson
        gain = self.plays.common_sample(self._rosters.today).less(self.plays.common_sample(self._taught), "loss")
        name = self._scenario.service_names[service]
        is_clear = (gain["low"] or 0) > 0
        return {"nurse": move.old[0].id, "service": service, "name": name, "loss_saved": gain, "clear": is_clear}


def _is_idle(step: StepGain) -> bool:
    saves = step["more_hours"] < 0 or step["more_cost"] < 0
    return not saves and max([step["gain"]["mean"] or 0.0, *step["standard_gains"]]) <= 0


def _is_beyond_doubt(standard: StandardRow) -> bool:
    return standard["verdict"] == "met" or standard["within"]["mean"] is None


def _shift(nurse: Nurse, duty: Duty) -> list[object]:
    rest = duty.breaks[0] if duty.breaks else NO_BREAK
    return [nurse.id, duty.start, duty.end, rest.opens, rest.closes, *([str(duty.days)] if duty.days else [])]
