"""The screen of a fleet: a service that has calls and no appointments."""

import threading
from collections.abc import Sequence
from functools import lru_cache
from math import nan

import numpy as np

from ...scenarios import Nurse, Scenario
from ...scenarios.model.nurses import Duty
from ...scenarios.model.responses import fills
from ...sim.screens import FIRST_STANDARD, Counts, Roster
from ..compiled import Array
from .arrays import (
    ANSWER,
    BREAK,
    DUTY,
    GO_HOME,
    NEVER,
    NONE,
    POST,
    STAY,
    UNIT,
    Land,
    Lot,
    Measures,
    Play,
    Rules,
)
from .counting import count_calls
from .driving import on_a_grid
from .lots import day_length, draw_lot, priority_numbers, request_numbers
from .playing import play_lot
from .pools import Pools, Posting

_JOBS_A_UNIT = 8_000
_FEWEST_JOBS = 60_000
_MOST_JOBS = 500_000
# Posting units takes this many times as long as all the rest.
_SLOWER_IF_POSTED = 3
_CANDIDATES = 96
MOST_SICKNESS = 0.05
"""Up to this chance of falling sick, a screen that has none still ranks rosters well enough to be checked."""
# Of a run's calls: the share that must be left waiting for the queue to count as growing.
_BACKLOG = 0.02


def fleet_screen(scenario: Scenario, seed: int, posting: Posting | None = None) -> "FleetScreen | str":
    """The screen of a scenario, or what the scenario has that the screen lacks."""
    if scenario.demand.has_appointments:
        return "under this dispatcher, no screen models appointments"
    if scenario.unit_travel is not None or scenario.unit_minutes:
        return "no screen models units with travel tables of their own"
    if scenario.settings.uncertainty.sick_probability > MOST_SICKNESS:
        return "no screen models so much sickness"
    return FleetScreen(scenario, seed, posting)


class FleetScreen:
    """Plays the engine's own calls under the rules of `queue`, with free units placed as `posting` says, if at all."""

    name = "the fleet screen"

    def __init__(self, scenario: Scenario, seed: int, posting: Posting | None = None) -> None:
        self._scenario = scenario
        self._seed = seed
        posting = posting if scenario.demand.arrivals.exists else None
        self._pools = Pools(scenario, posting)
        self._land = _land_of(scenario)
        self._rules = _rules_of(scenario, posting)
        self._measures = _measures_of(scenario)
        self._may_pile_up = scenario.workload.can_pile_up
        self._lots: dict[range, Lot] = {}
        self._drawing = threading.Lock()
        self._cycle_of = lru_cache(maxsize=20_000)(self._cycle)
        self._arrays_of = lru_cache(maxsize=256)(self._arrays)
        slower = _SLOWER_IF_POSTED if self._rules.idle >= POST else 1
        self.jobs_to_search = int(np.clip(_JOBS_A_UNIT * len(scenario.nurses), _FEWEST_JOBS, _MOST_JOBS)) // slower
        self.candidates = _CANDIDATES // slower

    def play(self, roster: Roster, days: range) -> Counts:
        """How a roster does on these days."""
        play, left_waiting = self.answered(roster, days)
        rates = np.zeros((len(days), len(self._measures.minutes), 2))
        by_hour = np.zeros((2, 24))
        by_region = np.zeros((2, len(self._scenario.regions)))
        loss = count_calls(play, self._measures, rates, by_hour, by_region)
        goals = FIRST_STANDARD + len(self._scenario.settings.standards)
        grows = self._may_pile_up and left_waiting > _BACKLOG * len(play.answers)
        pay = np.take(self._scenario.hourly_costs, play.units["like"]) * self._scenario.settings.costs.overtime_factor
        return Counts(
            rates=rates[:, :goals],
            fleet=rates[:, goals:].sum(axis=0),
            by_hour=by_hour,
            by_region=by_region,
            loss=loss,
            growing=len(days) * grows,
            overtime=float(play.units["overtime"] @ pay) / 60,
        )

    replay = play

    def answered(self, roster: Roster, days: range) -> tuple[Play, int]:
        """The days played, with an answer for each job, and how many jobs were left waiting."""
        with self._drawing:
            if days not in self._lots:
                self._lots[days] = draw_lot(self._scenario, self._seed, days)
        lot = self._lots[days]
        units, duties, breaks = self._arrays_of(roster)
        posts = self._pools.posts(roster)
        jobs = len(lot.jobs)
        answers = np.empty(jobs, ANSWER)
        answers["arrived"] = NEVER
        answers["unit"] = NONE
        play = Play(
            land=self._land,
            rules=self._rules,
            posts=posts,
            lot=lot,
            units=units.copy(),
            duties=duties,
            breaks=breaks,
            next_at=np.empty(len(units)),
            answers=answers,
            queue=np.empty(jobs, np.int64),
            turns=np.empty(jobs),
            bays_free=np.empty((len(self._land.bays), self._land.bays.max(initial=1))),
            turn_free=np.empty(len(self._scenario.unit_types)),
            uncovered=np.empty(posts.demand.shape[2]),
        )
        return play, play_lot(play)

    def _arrays(self, roster: Roster) -> tuple[Array, Array, Array]:
        """The units, with all their duties and breaks of one cycle end to end."""
        scenario = self._scenario
        cycles = [self._cycle_of(nurse.duties) for nurse in roster]
        units = np.zeros(len(roster), UNIT)
        units["service_factor"] = [nurse.service_factor for nurse in roster]
        units["vehicle"] = [scenario.roads.vehicles[nurse.number] for nurse in roster]
        units["like"] = [nurse.number for nurse in roster]
        units["type"] = [scenario.unit_types.index(nurse.unit_type) for nurse in roster]
        units["pool"] = [self._pools.number_of(nurse) for nurse in roster]
        units["duties"] = [len(duties) for duties, _ in cycles]
        units["breaks"] = [len(breaks) for _, breaks in cycles]
        units["first_duty"] = np.cumsum(units["duties"]) - units["duties"]
        units["first_break"] = np.cumsum(units["breaks"]) - units["breaks"]
        duties = np.array([row for own, _ in cycles for row in own], DUTY)
        breaks = np.array([row for _, own in cycles for row in own], BREAK)
        return units, duties, breaks

    def _cycle(self, rows: Sequence[Duty]) -> tuple[list[tuple[float, ...]], list[tuple[float, ...]]]:
        """The duties and the breaks of a cycle, on the screen's clock. Each duty ends where its unbroken one does."""
        scenario = self._scenario
        nurse = Nurse(0, "", 0, 0.0, 0.0, frozenset()).with_duties(rows)
        rota = scenario.rota.of_one(nurse)
        days = range(scenario.cycle)
        duties = [duty for day in days for duty in rota.duties(nurse, days[day : day + 1], day * day_length(scenario))]
        breaks = sorted((tuple(rest) for duty in duties for rest in duty.breaks), key=lambda rest: rest[1])
        return [(duty.start, duty.end, duty.base) for duty in duties if duty.end > duty.start], breaks


def _land_of(scenario: Scenario) -> Land:
    roads = scenario.roads
    traffic = np.array([roads.traffic.times, roads.traffic.factors]) if roads.traffic else np.zeros((2, 0))
    points = np.zeros((0, 2))
    grid = near = np.zeros(0, np.int32)
    if scenario.lines:
        points, grid, near = on_a_grid(scenario.lines.points)
    return Land(
        trips=np.ascontiguousarray(roads.minutes.transpose(0, 2, 1)).copy(),
        traffic=traffic,
        points=points,
        grid=grid,
        near=near,
        hospitals=np.array([site.region for site in scenario.hospitals], np.int64),
        bays=np.array([bays or 0 for bays in scenario.bays], np.int64),
    )


def _rules_of(scenario: Scenario, posting: Posting | None) -> Rules:
    settings = scenario.settings
    drives_back = settings.idle == "base"
    return Rules(
        turnout=float(settings.turnout_minutes),
        late_limit=float(settings.late_limit_minutes),
        overtime=float(settings.overtime_minutes),
        return_factor=float(settings.return_factor) if drives_back else 1.0,
        handover=float(settings.transport.handover_minutes),
        cycle=float(scenario.cycle * day_length(scenario)),
        idle=posting.rule if posting else (GO_HOME if drives_back else STAY),
        is_paid=settings.commute == "paid",
        by_finish=settings.emergency_deadline == "finish",
        soonest_hospital=settings.transport.choose == "soonest",
    )


def _measures_of(scenario: Scenario) -> Measures:
    """Those of `Counts.rates`, and then those of `Counts.fleet`."""
    priorities = priority_numbers(scenario)
    types = scenario.unit_types
    requests = request_numbers(scenario)

    def row(minutes: float, priority: int = NONE, is_full: bool = False, unit_type: str = "") -> tuple[object, ...]:
        sent = [fills(name, unit_type) for name in types]
        chosen = [name for name, counts in zip(types, sent) if counts]
        asked = [not unit_type or any(each and fills(name, each) for name in chosen) for each in requests]
        return minutes, priority, is_full, sent, asked

    no_visits = row(nan, priority=len(priorities))
    rows = [row(nan), no_visits]
    for standard in scenario.settings.standards:
        priority = priorities.get(standard.priority, len(priorities)) if standard.priority else NONE
        rows.append(row(float(standard.minutes), priority, bool(standard.full), standard.unit_type or ""))
    if scenario.responses:
        rows += [row(NEVER / 2, is_full=True), *(row(nan, unit_type=name) for name in types)]
    return Measures(*map(np.array, zip(*rows)))
