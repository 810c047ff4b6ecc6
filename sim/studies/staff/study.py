"""The fewest nurse-hours that meet a miss-rate target, by local search over rosters.

Candidates race on common days, and the worse ones drop out early. Whatever wins a race has been lucky as well
as good, so the figures that we report come from days that no search has seen, or say that there are none.
"""

from collections.abc import Callable, Iterable
from itertools import pairwise
from math import ceil
from typing import NamedTuple

import numpy as np

from ....scenarios import Scenario
from ....scenarios.clock import DAY
from ....scenarios.errors import refuse
from ...measures.intervals import moments, paired_difference, share_estimate
from ...measures.metrics import Document, caveats, heading, measure, misses, resolved
from ...measures.sample import Sample
from ...measures.tally import Groups, Merger
from ...protocols import Policy
from ...workers.batches import Arm
from ...workers.runner import Runner, check_days, running
from ..results import Result, frame_of
from ..stress import MISS_RATES, check_target
from .opening_hours import OpeningHours
from .rosters import Change, Changes, Roster, hours, roster_rows
from .steps import Step, describe, steps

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
    sample: Sample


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
    opening_hours: str | None = None,
) -> Staffing:
    """Meet `target` for missed emergencies, or for appointments where there are no calls.

    Each race ends on `days` days, and answers are confirmed on four times as many. `search_policy` may be a
    quicker stand-in for `policy` in the races. Shifts stay within the hours that today's roster covers, and
    any further `opening_hours`, such as "06:00-01:00" or "any".
    """
    check_target(target)
    check_days(days, seed)
    if max_added < 0:
        raise refuse("--max-added", f"{max_added} is negative", "Give 0 or more.")
    if not (scenario.demand.has_calls or scenario.demand.has_appointments):
        raise refuse(scenario.name, "it has no jobs, so there is nothing to staff", "Add appointments or calls.")
    today = OpeningHours((nurse.start, nurse.end) for nurse in scenario.nurses)
    # With no roster there are no hours to keep to.
    allowed = today.widened(opening_hours or "any") if opening_hours or not scenario.nurses else today
    with running(runner) as player:
        search = _Search(scenario, search_policy or policy, target, days, seed, player, allowed)
        same_hours = search.rearrange(scenario.nurses, _REARRANGEMENTS)
        best = search.confirmed(same_hours, policy, max_added)
        lesson = search.best_lesson(scenario.nurses)
        rosters = {"current": scenario.nurses, "same_hours": same_hours, "best": best}
        ways = {name: steps(scenario, roster, today) for name, roster in rosters.items()}
        measured = [*rosters.values(), *(step.roster for way in ways.values() for step in way)]
        measured = list(dict.fromkeys([*measured, *([lesson.roster] if lesson else [])]))
        samples = dict(zip(measured, search.play(measured, search.days_to_report(), policy)))
    now = samples[scenario.nurses]
    reports = {name: search.report(roster, samples[roster]) for name, roster in rosters.items()}
    for name, way in ways.items():
        reports[name]["steps"] = _gains(way, samples, now, search.metric)
        reports[name]["outside_hours"] = [n.id for n in rosters[name] if not today.cover(n.start, n.end)]
    reports["current"] |= misses(now)
    summary = heading("staff") | {"scenario": scenario.name, "policy": policy.name, "seed": seed, "days": now.days}
    summary |= {"target": target, "metric": search.metric, "met": reports["best"]["met"], "nurse_hours": hours(best)}
    summary |= reports | {"rosters_tried": search.tried, "roster": roster_rows(scenario.with_nurses(best))}
    summary |= {"opening_hours": {"today": str(today), "allowed": str(allowed)}, "notes": caveats(now)}
    summary |= {"fresh": scenario.demand.varies and not scenario.demand.logged_days}
    summary |= {"teach": lesson and _lesson(lesson, samples[lesson.roster], now), "resolved": resolved(scenario)}
    return Staffing(summary, scenario, scenario.with_nurses(best), scenario.with_nurses(same_hours))


def _gains(way: list[Step], samples: dict[Roster, Sample], now: Sample, metric: str) -> list[Document]:
    """What each step takes off the miss rate, on top of those before it. The gains add up to the whole."""
    stages = [now, *(samples[step.roster] for step in way)]
    return [
        {"kind": step.kind, "change": step.change, "nurses": step.nurses}
        | {"gain": before.less(after, metric), "rate": after.share(metric)}
        for step, (before, after) in zip(way, pairwise(stages))
    ]


def _lesson(lesson: Change, after: Sample, before: Sample) -> Document:
    nurse, service = lesson.about
    gain = before.less(after, "loss")
    name = next(s.name for s in before.scenario.services if s.id == service)
    return {"nurse": nurse, "service": service, "name": name, "loss_saved": gain, "clear": (gain["low"] or 0) > 0}


class _Search:
    def __init__(
        self,
        scenario: Scenario,
        policy: Policy,
        target: float,
        days: int,
        seed: int,
        player: Runner,
        opening_hours: OpeningHours,
    ) -> None:
        self.scenario, self.policy, self.target, self.seed, self.player = scenario, policy, target, seed, player
        self.days = days if scenario.demand.varies else min(days, 2)
        self.changes, self.rng = Changes(scenario, opening_hours), np.random.default_rng(seed)
        self.tried, self._next_day = 0, 1
        self.metric, self.other = MISS_RATES if scenario.demand.has_calls else MISS_RATES[::-1]
        self.other_limit = self.play([scenario.nurses], self.new_days(4))[0].mean(self.other) + _TOLERANCE

    def new_days(self, times: float) -> range:
        days = range(self._next_day, self._next_day + max(2, round(self.days * times)))
        self._next_day = days.stop
        return days

    def days_to_report(self) -> range:
        """Days that no step has played. Those of a log are whole passes through it, so that each counts alike."""
        days, log = self.new_days(4), self.scenario.demand.listed_days
        first = ceil((days.start - 1) / log) * log + 1
        return range(first, first + max(1, len(days) // log) * log)

    def play(self, rosters: Iterable[Roster], days: range, policy: Policy | None = None) -> list[Sample]:
        arms = [Arm(self.scenario.with_nurses(roster), policy or self.policy) for roster in rosters]
        return [Sample(arm.scenario, tally) for arm, tally in zip(arms, self.player.play(arms, self.seed, days))]

    def badness(self, sample: Sample) -> float:
        other = sample.mean(self.other)
        return sample.mean(self.metric) + 0.3 * other + 3 * max(0.0, other - self.other_limit)

    def race(self, roster: Roster, changes: Iterable[Change], score: Callable[[_Tried, Sample], float]) -> list[_Tried]:
        """The roster itself, then the last few changes standing, best first. `score` also gets the roster's days."""
        pool = list({change.roster: change for change in changes}.values())
        # Changes to everyone at once are few, and always worth a try.
        order = sorted(self.rng.permutation(len(pool)), key=lambda n: bool(pool[n].about))
        alive = [(change, Merger()) for change in (Change(roster, "keep", ()), *(pool[n] for n in order[:_CANDIDATES]))]
        self.tried += len(alive) - 1
        for share, keep in ((0.15, 10), (0.35, 4), (0.5, 4)):
            latest = self.play([change.roster for change, _ in alive], self.new_days(share))
            now, *rest = (
                _Tried(change, Sample(sample.scenario, merger.add(sample.tally).total()))
                for (change, merger), sample in zip(alive, latest)
            )
            ranks = sorted(range(len(rest)), key=lambda n: score(rest[n], now.sample))[:keep]
            alive = [alive[0], *(alive[n + 1] for n in ranks)]
        return [now, *(rest[n] for n in ranks)]

    def clearly_better(self, tried: _Tried, now: Sample) -> bool:
        """By more than about one standard error: a change that brings nothing is not worth asking of anyone."""
        gap = paired_difference(tried.sample.daily(self.metric), now.daily(self.metric))
        return self.badness(tried.sample) < self.badness(now) - ((gap["high"] or 0) - (gap["mean"] or 0)) / 2 - 1e-9

    def rearrange(self, roster: Roster, rounds: int) -> Roster:
        failures = 0
        for _ in range(rounds):
            now, *finalists = self.race(
                roster, self.changes.rearranged(roster), lambda tried, _: self.badness(tried.sample)
            )
            if finalists and self.clearly_better(finalists[0], now.sample):
                roster, failures = finalists[0].change.roster, 0
            elif (failures := failures + 1) == 2 or not now.sample.mean(self.metric):
                break
        return roster

    def meets(self, sample: Sample) -> bool:
        """With about one standard error of the days' luck in hand, so that further days are likely to agree."""
        rate = share_estimate(moments(*sample.daily(self.metric)), sample.days, sample.varies)
        return not rate["mean"] or (rate["mean"] + (rate["high"] or rate["mean"])) / 2 <= self.target

    def add_one(self, roster: Roster, sample: Sample) -> Roster | None:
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
            return -(gain + 1e-3 * (self.badness(now) - self.badness(tried.sample))) / (
                hours(tried.change.roster) - hours(roster)
            )

        now, *finalists = self.race(roster, self.changes.added(roster, worst), gain_an_hour)
        helpful = [t for t in finalists if t.sample.mean(self.metric) < now.sample.mean(self.metric)]
        return helpful[0].change.roster if helpful else None

    def trim(self, roster: Roster) -> Roster:
        def harm_an_hour(tried: _Tried, now: Sample) -> float:
            saved = hours(roster) - hours(tried.change.roster)
            return (self.badness(tried.sample) - self.badness(now) + 1e-3) / saved

        while True:
            _, *finalists = self.race(roster, self.changes.trimmed(roster), harm_an_hour)
            rosters = [tried.change.roster for tried in finalists if tried.sample.mean(self.metric) <= self.target]
            checks = zip(rosters, self.play(rosters, self.new_days(2)))
            sound = [r for r, sample in checks if self.meets(sample) and sample.mean(self.other) <= self.other_limit]
            if not sound:
                return roster
            roster = min(sound, key=hours)

    def confirmed(self, roster: Roster, policy: Policy, max_added: int) -> Roster:
        """Add nurses until the target is met under the real policy, and trim what is spare."""
        start, failures = len(roster), 0
        while not (met := self.meets(sample := self.play([roster], self.new_days(3), policy)[0])):
            if len(roster) - start >= max_added or failures == 2:
                break
            larger = self.add_one(roster, sample)
            roster, failures = (self.rearrange(larger, 1), 0) if larger else (roster, failures + 1)
        if met and (leaner := self.trim(roster)) != roster:
            (sample,) = self.play([leaner], self.new_days(3), policy)
            roster = leaner if sample.mean(self.metric) <= self.target else roster
        return roster

    def best_lesson(self, roster: Roster) -> Change | None:
        lessons = self.changes.taught(roster)[: _CANDIDATES // 2]
        return self.race(roster, lessons, lambda tried, _: tried.sample.mean("loss"))[1].change if lessons else None

    def report(self, roster: Roster, sample: Sample) -> Document:
        metrics = measure(sample)
        rate = metrics[self.metric]
        return {
            "nurses": len(roster),
            "nurse_hours": hours(roster),
            "met": (rate["mean"] or 0) <= self.target,
            "sure": rate["high"] is not None and rate["high"] <= self.target,
            "metrics": metrics,
            "changes": describe(self.scenario, roster),
            "shifts": [[n.id, n.start, n.end, n.break_from, n.break_to] for n in roster],
        }
