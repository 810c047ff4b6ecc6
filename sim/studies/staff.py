"""The fewest nurse-hours that meet a miss-rate target, by local search over rosters.

Candidates race on common days, and the worse ones drop out early. Whatever wins a race has been lucky as well
as good, so every figure that we report comes from days that no search has seen.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from ...scenarios import Scenario
from ...scenarios.clock import DAY
from ...scenarios.errors import refuse
from ..intervals import paired_difference
from ..metrics import Document, daily_ratio, heading, measure, miss_rate, misses, resolved
from ..protocols import Policy
from ..results import Result, frame_of
from ..tally import Groups, Merger, Tally
from .batches import Arm
from .rosters import Change, Changes, Roster, describe, hours, roster_rows
from .runner import Runner, check_days, running
from .stress import MISS_RATES, check_target

_CANDIDATES = 32
_REARRANGEMENTS = 8
# The other kind of job must not pay for the target: its miss rate may rise by no more than this.
_TOLERANCE = 0.005


class Staffing(Result):
    """`best` is the scenario with the roster found, and `same_hours` that with today's hours rearranged."""

    roster = frame_of("roster")

    def __init__(self, summary: Document, scenario: Scenario, best: Scenario, same_hours: Scenario) -> None:
        super().__init__(summary, scenario)
        self.best, self.same_hours = best, same_hours


class _Tried(NamedTuple):
    change: Change
    tally: Tally


def staff(
    scenario: Scenario,
    policy: Policy,
    target: float = 0.05,
    *,
    days: int = 100,
    seed: int = 0,
    max_added: int = 12,
    search_policy: Policy | None = None,
    runner: Runner | None = None,
) -> Staffing:
    """Meet `target` for missed emergencies, or for appointments where there are no calls.

    Each race ends on `days` days, and answers are confirmed on four times as many. `search_policy` may be a
    quicker stand-in for `policy` in the races.
    """
    check_target(target)
    check_days(days, seed)
    if max_added < 0:
        raise refuse("--max-added", f"{max_added} is negative", "Give 0 or more.")
    booked = scenario.appointments or scenario.settings.appointments.windows
    if not (booked or scenario.emergencies or scenario.demand.arrivals.exists):
        raise refuse(scenario.name, "it has no jobs, so there is nothing to staff", "Add appointments or calls.")
    with running(runner) as player:
        search = _Search(scenario, search_policy or policy, target, days, seed, player)
        same_hours = search.rearrange(scenario.nurses, _REARRANGEMENTS)
        best, fresh = search.confirmed(same_hours, policy, max_added)
        lesson = search.best_lesson(scenario.nurses)
        rosters = {"current": scenario.nurses, "same_hours": same_hours, "best": best}
        tallies = search.play([scenario.nurses, same_hours, *([lesson.roster] if lesson else [])], fresh[0], policy)
    reports = {name: search.report(r, t) for (name, r), t in zip(rosters.items(), (*tallies[:2], fresh[1]))}
    summary = heading("staff") | {"scenario": scenario.name, "policy": policy.name, "seed": seed, "days": len(fresh[0])}
    summary |= {"target": target, "metric": search.metric, "met": reports["best"]["met"], "nurse_hours": hours(best)}
    reports["current"] |= misses(scenario, tallies[0])
    summary |= reports | {"rosters_tried": search.tried, "roster": roster_rows(scenario.with_nurses(best))}
    summary |= {"teach": lesson and _lesson(scenario, lesson, tallies[2], tallies[0]), "resolved": resolved(scenario)}
    return Staffing(summary, scenario, scenario.with_nurses(best), scenario.with_nurses(same_hours))


def _lesson(scenario: Scenario, lesson: Change, after: Tally, before: Tally) -> Document:
    nurse, service = lesson.about
    gain = paired_difference(daily_ratio(before, "loss"), daily_ratio(after, "loss"))
    name = next(s.name for s in scenario.services if s.id == service)
    return {"nurse": nurse, "service": service, "name": name, "loss_saved": gain, "clear": (gain["low"] or 0) > 0}


def _rate(tally: Tally, metric: str) -> float:
    missed, jobs = daily_ratio(tally, metric)
    return float(missed.sum() / max(1.0, jobs.sum()))


class _Search:
    def __init__(self, scenario: Scenario, policy: Policy, target: float, days: int, seed: int, player: Runner) -> None:
        self.scenario, self.policy, self.target, self.seed, self.player = scenario, policy, target, seed, player
        self.days = days if scenario.demand.varies else min(days, 2)
        self.changes, self.rng = Changes(scenario), np.random.default_rng(seed)
        self.tried, self._next_day = 0, 1
        has_calls = scenario.emergencies or scenario.demand.arrivals.exists
        self.metric, self.other = MISS_RATES if has_calls else MISS_RATES[::-1]
        self.other_limit = _rate(self.play([scenario.nurses], self.new_days(4))[0], self.other) + _TOLERANCE

    def new_days(self, times: float) -> range:
        days = range(self._next_day, self._next_day + max(2, round(self.days * times)))
        self._next_day = days.stop
        return days

    def play(self, rosters: Iterable[Roster], days: range, policy: Policy | None = None) -> list[Tally]:
        return self.player.play(
            [Arm(self.scenario.with_nurses(r), policy or self.policy) for r in rosters], self.seed, days
        )

    def badness(self, tally: Tally) -> float:
        other = _rate(tally, self.other)
        return _rate(tally, self.metric) + 0.3 * other + 3 * max(0.0, other - self.other_limit)

    def race(self, roster: Roster, changes: Iterable[Change], score: Callable[[_Tried, Tally], float]) -> list[_Tried]:
        """The roster itself, then the last few changes standing, best first. `score` also gets the roster's tally."""
        pool = list({change.roster: change for change in changes}.values())
        # Changes to everyone at once are few, and always worth a try.
        order = sorted(self.rng.permutation(len(pool)), key=lambda n: bool(pool[n].about))
        alive = [(change, Merger()) for change in (Change(roster, "keep", ()), *(pool[n] for n in order[:_CANDIDATES]))]
        self.tried += len(alive) - 1
        for share, keep in ((0.15, 10), (0.35, 4), (0.5, 4)):
            tallies = self.play([change.roster for change, _ in alive], self.new_days(share))
            now, *rest = (_Tried(change, merger.add(tally).total()) for (change, merger), tally in zip(alive, tallies))
            ranks = sorted(range(len(rest)), key=lambda n: score(rest[n], now.tally))[:keep]
            alive = [alive[0], *(alive[n + 1] for n in ranks)]
        return [now, *(rest[n] for n in ranks)]

    def clearly_better(self, tried: _Tried, now: Tally) -> bool:
        """By more than about one standard error: a change that brings nothing is not worth asking of anyone."""
        gap = paired_difference(daily_ratio(tried.tally, self.metric), daily_ratio(now, self.metric))
        return self.badness(tried.tally) < self.badness(now) - ((gap["high"] or 0) - (gap["mean"] or 0)) / 2 - 1e-9

    def rearrange(self, roster: Roster, rounds: int) -> Roster:
        failures = 0
        for _ in range(rounds):
            now, *finalists = self.race(
                roster, self.changes.rearranged(roster), lambda tried, _: self.badness(tried.tally)
            )
            if finalists and self.clearly_better(finalists[0], now.tally):
                roster, failures = finalists[0].change.roster, 0
            elif (failures := failures + 1) == 2 or not _rate(now.tally, self.metric):
                break
        return roster

    def meets(self, tally: Tally) -> bool:
        """With about one standard error in hand, so that fresh days are likely to agree."""
        rate = miss_rate(self.scenario, tally, self.metric)
        return not rate["mean"] or (rate["mean"] + (rate["high"] or rate["mean"])) / 2 <= self.target

    def add_one(self, roster: Roster, tally: Tally) -> Roster | None:
        groups = Groups(self.scenario.with_nurses(roster))
        missed = tally.groups[groups.first["hour"] :][:24, MISS_RATES.index(self.metric), 0]
        worst = [
            h * 60.0 + DAY * (h * 60 < self.scenario.day_starts)
            for h in np.argsort(-missed, kind="stable")[:3].tolist()
            if missed[h]
        ]

        def gain_an_hour(tried: _Tried, now: Tally) -> float:
            # Going far below the target is worth no more hours than just reaching it.
            gain = _rate(now, self.metric) - max(_rate(tried.tally, self.metric), 0.7 * self.target)
            return -(gain + 1e-3 * (self.badness(now) - self.badness(tried.tally))) / (
                hours(tried.change.roster) - hours(roster)
            )

        now, *finalists = self.race(roster, self.changes.added(roster, worst), gain_an_hour)
        helpful = [t for t in finalists if _rate(t.tally, self.metric) < _rate(now.tally, self.metric)]
        return helpful[0].change.roster if helpful else None

    def trim(self, roster: Roster) -> Roster:
        def harm_an_hour(tried: _Tried, now: Tally) -> float:
            return (self.badness(tried.tally) - self.badness(now) + 1e-3) / (hours(roster) - hours(tried.change.roster))

        while True:
            _, *finalists = self.race(roster, self.changes.trimmed(roster), harm_an_hour)
            rosters = [tried.change.roster for tried in finalists if _rate(tried.tally, self.metric) <= self.target]
            checks = zip(rosters, self.play(rosters, self.new_days(2)))
            sound = [r for r, tally in checks if self.meets(tally) and _rate(tally, self.other) <= self.other_limit]
            if not sound:
                return roster
            roster = min(sound, key=hours)

    def confirmed(self, roster: Roster, policy: Policy, max_added: int) -> tuple[Roster, tuple[range, Tally]]:
        """Add nurses until the target is met, trim what is spare, and measure the result on days of its own."""
        start, failures = len(roster), 0
        while not (met := self.meets(tally := self.play([roster], self.new_days(3), policy)[0])):
            if len(roster) - start >= max_added or failures == 2:
                break
            larger = self.add_one(roster, tally)
            roster, failures = (self.rearrange(larger, 1), 0) if larger else (roster, failures + 1)
        if met and (leaner := self.trim(roster)) != roster:
            (tally,) = self.play([leaner], self.new_days(3), policy)
            roster = leaner if _rate(tally, self.metric) <= self.target else roster
        fresh = self.new_days(4)
        return roster, (fresh, self.play([roster], fresh, policy)[0])

    def best_lesson(self, roster: Roster) -> Change | None:
        lessons = self.changes.taught(roster)[: _CANDIDATES // 2]
        return (
            self.race(roster, lessons, lambda tried, _: tried.tally.column("loss").mean())[1].change
            if lessons
            else None
        )

    def report(self, roster: Roster, tally: Tally) -> Document:
        scenario = self.scenario.with_nurses(roster)
        metrics = measure(scenario, tally)
        rate = metrics[self.metric]
        return {
            "nurses": len(roster),
            "nurse_hours": hours(roster),
            "met": (rate["mean"] or 0) <= self.target,
            "sure": (rate["high"] or 0) <= self.target,
            "metrics": metrics,
            "changes": describe(self.scenario, roster),
            "shifts": [[n.id, n.start, n.end, n.break_from, n.break_to] for n in roster],
        }
