"""Who plays the rosters of a search: a compiled screen on the same days each time, or the engine on new ones."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from itertools import pairwise
from math import ceil
from typing import NamedTuple, Protocol

import numpy as np

from ....scenarios import Scenario
from ....scenarios.geography.roads import Floats
from ...documents.common import MISS_RATES
from ...measures.groups import Groups
from ...measures.sample import Sample
from ...measures.tally import TYPE_RATIOS
from ...protocols import Policy
from ...screens import Counts, Roster, Screen, screen_of, together
from ...workers.batches import Arm, Batch, paired
from ...workers.runner import Runner
from .rosters import Rosters
from .schedule import Days, Deadline

Lots = tuple[range, ...]
THE_ENGINE = "the engine"
"""The name of the judge that needs no check."""
_LOTS = 24
_USUAL_SECONDS = 120.0
_MOST_RACES_OF_DAYS = 30
_FEWEST_JOBS_OF_A_HEAT = 400
# A race has days enough for a roster at a standard's limit to fail this many calls, within a multiple of those asked.
_FAILURES_TO_SEE = 5
_MOST_STRETCH = 4


class OutOfTimeError(Exception):
    """The stage of the search is over, so some rosters were not played."""


class Workings(NamedTuple):
    """What all parts of one study share."""

    rosters: Rosters
    days: Days
    deadline: Deadline
    runner: Runner
    seed: int


class Heat(NamedTuple):
    """Further days of a race, and how many moves go on from it."""

    lots: Lots
    going_on: int


class Judge(Protocol):
    """It plays rosters on common days.

    Attributes:
        name: What reports call it.
        candidates: How many moves start in a race.
        is_quick: Whether a search can afford many races, and second tries.
    """

    name: str
    candidates: int
    is_quick: bool

    def heats(self) -> list[Heat]:
        """Those of one race."""

    def days_to_assess(self) -> Lots:
        """Those on which to say whether a roster meets its goals."""

    def unseen_days(self) -> Lots:
        """Some on which no race is run."""

    def play(self, rosters: Sequence[Roster], lots: Lots) -> list[Counts]:
        """How each does. It raises `OutOfTimeError` once the stage is over."""

    def replay(self, rosters: Sequence[Roster], days: range) -> list[Counts]:
        """How each does against the very calls that the engine meets on some days, however late it is."""


def counts_of(sample: Sample, scenario: Scenario) -> Counts:
    """The engine's days as a search counts them. `scenario` is today's, whose types are in the order to keep."""
    tally = sample.tally
    rates = [np.stack(sample.daily(metric), axis=1) for metric in MISS_RATES]
    rates += [np.stack([calls - in_time, calls], axis=1) for in_time, calls in tally.standards.transpose(1, 2, 0)]
    fleet = []
    if scenario.responses:
        late = dict(zip(sample.scenario.unit_types, tally.types[:, list(TYPE_RATIOS).index("miss_rate"), :2]))
        fleet = [np.sum(sample.daily("incomplete_rate"), axis=1), *(late.get(n, (0, 0)) for n in scenario.unit_types)]
    first = Groups(sample.scenario).first

    def by(start: int, rows: int) -> Floats:
        missed_calls, missed_visits, waited = tally.groups[start : start + rows, :, 0].T
        return np.array([missed_calls if scenario.demand.has_calls else missed_visits, waited])

    return Counts(
        rates=np.stack(rates, axis=1),
        fleet=np.array(fleet, float).reshape(-1, 2),
        by_hour=by(first["hour"], 24),
        by_region=by(first["region"], len(scenario.regions)),
        loss=float(tally.column("loss").sum()),
        growing=sample.days * (sample.queue_grows or sample.backlog_grows),
        overtime=float(tally.column("cost_overtime").sum()),
    )


class EngineJudge:
    """The engine under one policy. Each race plays days of its own."""

    candidates = 24
    _HEATS = (0.14, 7), (0.36, 3), (0.5, 3)
    # For the progress bar, in multiples of a race's days.
    _WORK_OF_A_RACE = 8
    _USUAL_RACES = 16

    def __init__(self, work: Workings, policy: Policy, name: str) -> None:
        self.name = name
        self._work = work
        self._policy = policy
        scenario = work.rosters.scenario
        self.is_quick = not scenario.demand.varies
        self._days = work.days.of_a_race * _stretch(scenario, work.days.of_a_race)
        self._races = 0

    def heats(self) -> list[Heat]:
        """See `Judge`."""
        self._races += 1
        races_left = max(1, self._USUAL_RACES - self._races)
        report = 6 * len(self._work.days.reported)
        self._work.runner.expect(round(self._days * self._WORK_OF_A_RACE * races_left) + report)
        if self.is_quick:
            return [Heat((self._work.days.new(self._days),), self._HEATS[0][1])]
        return [Heat((self._work.days.new(share * self._days),), going_on) for share, going_on in self._HEATS]

    def days_to_assess(self) -> Lots:
        """See `Judge`."""
        return (self._work.days.new_passes(2 * self._days),)

    def unseen_days(self) -> Lots:
        """See `Judge`."""
        return (self._work.days.new_passes(self._days),)

    def play(self, rosters: Sequence[Roster], lots: Lots) -> list[Counts]:
        """See `Judge`."""

        def watch_the_time(_: Batch | None = None) -> None:
            if self._work.deadline.is_over():
                raise OutOfTimeError

        watch_the_time()
        arms = self._arms(rosters)
        days = range(lots[0].start, lots[-1].stop)
        tallies = self._work.runner.play(arms, self._work.seed, days, watch_the_time)
        return [counts_of(Sample(arm.scenario, each), self._work.rosters.scenario) for arm, each in zip(arms, tallies)]

    def replay(self, rosters: Sequence[Roster], days: range) -> list[Counts]:
        """See `Judge`."""
        samples = self._work.runner.samples(self._arms(rosters), self._work.seed, days)
        return [counts_of(sample, self._work.rosters.scenario) for sample in samples]

    def _arms(self, rosters: Sequence[Roster]) -> list[Arm]:
        return paired([Arm(self._work.rosters.bases.scenario_with(roster), self._policy) for roster in rosters])


def _stretch(scenario: Scenario, days: int) -> float:
    """More days for each race, if a standard is of calls so rare that a race would see too few of them fail."""
    priorities = scenario.settings.priorities
    needed = [1.0]
    for standard in scenario.settings.standards if scenario.demand.varies else ():
        own = priorities[standard.priority].share if standard.priority in priorities else 0.0
        share = own / sum(each.share for each in priorities.values()) if own else 1.0
        needed.append(_FAILURES_TO_SEE / max((1 - standard.share) * share * scenario.workload.calls * days, 1e-9))
    return min(max(needed), _MOST_STRETCH)


class ScreenJudge:
    """A screen, on one pool of days that is cut into lots. Each race starts on another lot, and ends on all."""

    is_quick = True

    def __init__(self, work: Workings, screen: Screen) -> None:
        from ...workers.local import usable_cores

        self.name = screen.name
        self.candidates = screen.candidates
        self._work = work
        self._screen = screen
        self._threads = work.runner.workers or usable_cores()
        self._played = lru_cache(maxsize=40 * _LOTS)(screen.play)
        self._jobs_a_day = max(work.rosters.scenario.workload.jobs, 1e-9)
        self._pool = self._new_pool()
        self._unseen = self._new_pool()
        self._races = 0
        screen.play(work.rosters.today, self._pool[0])
        work.deadline.restart()

    def _new_pool(self) -> Lots:
        scenario = self._work.rosters.scenario
        # With little time, rough races are better than none.
        jobs = self._screen.jobs_to_search * self._work.deadline.share_of(_USUAL_SECONDS)
        enough = min(jobs / self._jobs_a_day, _MOST_RACES_OF_DAYS * self._work.days.of_a_race)
        days = self._work.days.new_passes(enough)
        unit = 1 if scenario.demand.logged_days else scenario.periods.length
        lots = int(np.clip(len(days) * self._jobs_a_day / _FEWEST_JOBS_OF_A_HEAT, 1, min(_LOTS, len(days) // unit)))
        edges = [days.start + unit * (len(days) // unit * lot // lots) for lot in range(lots + 1)]
        return tuple(range(*pair) for pair in pairwise(edges))

    def heats(self) -> list[Heat]:
        """See `Judge`."""
        first = 5 * self._races % len(self._pool)
        self._races += 1
        lots = self._pool[first:] + self._pool[:first]
        sixth = ceil(len(lots) / 6)
        finalists = int(np.clip(self.candidates // 10, 4, 6))
        heats = Heat(lots[:1], self.candidates // 4), Heat(lots[1:sixth], finalists), Heat(lots[sixth:], finalists)
        return [heat for heat in heats if heat.lots]

    def days_to_assess(self) -> Lots:
        """See `Judge`."""
        return self._pool

    def unseen_days(self) -> Lots:
        """See `Judge`."""
        return self._unseen

    def play(self, rosters: Sequence[Roster], lots: Lots) -> list[Counts]:
        """See `Judge`."""

        def play_in_time(roster: Roster, days: range) -> Counts:
            self._work.runner.stop_if_cancelled()
            if self._work.deadline.is_over():
                raise OutOfTimeError
            return self._played(roster, days)

        with ThreadPoolExecutor(self._threads) as threads:
            parts = [[threads.submit(play_in_time, roster, days) for days in lots] for roster in rosters]
            try:
                return [together([part.result() for part in own]) for own in parts]
            finally:
                threads.shutdown(cancel_futures=True)

    def replay(self, rosters: Sequence[Roster], days: range) -> list[Counts]:
        """See `Judge`."""
        return [self._screen.replay(roster, days) for roster in rosters]


def judges(work: Workings, policy: Policy, stand_in: Policy | None, passed_over: list[str]) -> Iterator[Judge]:
    """The quickest first, and last the engine under the policy itself. `passed_over` gets why there is no screen."""
    if work.rosters.scenario.demand.varies:
        screen = screen_of((stand_in or policy).dispatcher, work.rosters.catalogue, work.seed)
        if isinstance(screen, str):
            passed_over.append(screen)
        else:
            yield ScreenJudge(work, screen)
    if stand_in:
        yield EngineJudge(work, stand_in, f"the engine under {stand_in.name}")
    yield EngineJudge(work, policy, THE_ENGINE)
