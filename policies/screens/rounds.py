"""The screen of a service with visits: each day is planned roughly, and then meets many imagined days of calls."""

import threading
from functools import lru_cache
from itertools import accumulate, pairwise

import numpy as np

from ...scenarios import Scenario
from ...scenarios.model.clock import DAY, EPSILON
from ...sim import NurseState, View
from ...sim.engine.evening import evening_view
from ...sim.screens import CALLS, FIRST_STANDARD, VISITS, Counts, Roster, Screen, together
from ...sim.state import before_duty
from ..compiled import dice
from ..routing.arrays import NEVER
from ..routing.rollout import future_arrivals
from ..routing.router import Router
from .fleet import MOST_SICKNESS, fleet_screen

_CALLS_A_PLAN = 160
_MOST_FUTURES = 40
_ITERATIONS_A_VISIT = 1.0
_JOBS_TO_SEARCH = 12_000
_CANDIDATES = 40


def rounds_screen(scenario: Scenario, seed: int) -> Screen | str:
    """The screen for a dispatcher that plans all routes anew, or what the scenario has that the screen lacks."""
    if not scenario.demand.has_appointments:
        return fleet_screen(scenario, seed)
    lacks = {
        "the screen of visits has no linked visits": scenario.has_links,
        "the screen of visits puts none off": scenario.has_deferrals,
        "no screen models so much sickness": scenario.settings.uncertainty.sick_probability > MOST_SICKNESS,
        "the screen of visits sends one nurse to a call": scenario.responses,
        "the screen of visits needs calls that are all drawn": scenario.emergencies or not scenario.demand.has_calls,
    }
    return next((reason for reason, applies in lacks.items() if applies), None) or RoundsScreen(scenario, seed)


class RoundsScreen:
    """Plays the compiled rollout of `lookahead` through whole days. Every day stands alone, and goes as expected."""

    name = "the screen of visits"
    jobs_to_search = _JOBS_TO_SEARCH
    candidates = _CANDIDATES

    def __init__(self, scenario: Scenario, seed: int) -> None:
        self._scenario = scenario
        self._seed = seed
        self._days: dict[int, _Day] = {}
        self._drawing = threading.Lock()
        self._states_of = lru_cache(maxsize=512)(self._states)

    def play(self, roster: Roster, days: range) -> Counts:
        """How a roster does on these days. Each counts the mean of its futures."""
        with self._drawing:
            self._days |= {day: _Day(self._scenario, self._seed, day) for day in days if day not in self._days}
        return together([self._days[day].play(self._states_of(roster, day % self._scenario.cycle)) for day in days])

    def replay(self, roster: Roster, days: range) -> Counts:
        """The same, with each day's own calls as its one future."""
        own = (_Day(self._scenario, self._seed, day, imagines=False) for day in days)
        return together(
            [each.play(self._states_of(roster, day % self._scenario.cycle)) for day, each in zip(days, own)]
        )

    def _states(self, roster: Roster, day: int) -> tuple[NurseState, ...]:
        """One for each duty, as far as it falls in the day or the night after it."""
        states = []
        for nurse in roster:
            rota = self._scenario.rota.of_one(nurse)
            for duty in rota.duties_around(nurse, day, day - 1, day + 1):
                breaks = tuple(rest for rest in duty.breaks if rest.opens >= 0 and rest.closes <= 2 * DAY)
                own = duty._replace(start=max(duty.start, 0.0), end=min(duty.end, 2 * DAY), breaks=breaks)
                if own.end > own.start:
                    states.append(before_duty(nurse.with_duties([own])))
        return tuple(states)


class _RouterOfAllDuties(Router):
    def _duties_in(self, view: View) -> list[NurseState]:
        return list(view.nurses)


class _Day:
    """One day's visits and futures, which every roster meets."""

    def __init__(self, scenario: Scenario, seed: int, number: int, imagines: bool = True) -> None:
        self._scenario = scenario
        drawn = scenario.draw(seed, number)
        self._view = evening_view(scenario, drawn)
        rng = np.random.default_rng(self._view.seed)
        count = int(np.clip(_CALLS_A_PLAN / max(scenario.workload.calls, 1e-9), 1, _MOST_FUTURES))
        futures = [scenario.demand.sample_calls(rng, number) for _ in range(count)] if imagines else [drawn.calls]
        calls = [call for future in futures for call in future]
        self._futures = np.array(list(pairwise(accumulate(map(len, futures), initial=0))), np.int64)
        self._router = _RouterOfAllDuties(self._view, imagined=calls)
        self._released = np.array([call.released for call in calls])
        self._weights = np.array([call.weight for call in calls])
        self._regions = np.array([call.region for call in calls], np.int64)
        self._priorities = np.array([call.priority for call in calls], str)
        self._playing = threading.Lock()

    def play(self, states: tuple[NurseState, ...]) -> Counts:
        arrivals = np.full(len(self._released), NEVER)
        visits = self._view.waiting
        router = self._router
        with self._playing:
            router.dice = dice(self._view.seed)
            router.look(self._view._replace(nurses=states))
            plan = router.improve(router.current, int(_ITERATIONS_A_VISIT * len(visits)))
            lost = future_arrivals(
                router.problem, plan.solution, *router.spares, router.workspace, self._futures, arrivals
            )
        return self._counts(arrivals, plan.lost + plan.risk + lost / len(self._futures))

    def _counts(self, arrivals: np.ndarray, loss: float) -> Counts:
        futures = len(self._futures)
        visits = self._view.waiting
        standards = self._scenario.settings.standards
        missed = arrivals >= NEVER
        waited = np.where(missed, 0.0, arrivals - self._released)
        rates = np.zeros((FIRST_STANDARD + len(standards), 2))
        rates[CALLS] = missed.sum() / futures, len(missed) / futures
        if weight := sum(visit.weight for visit in visits):
            rates[VISITS] = max(0.0, loss - self._weights @ missed / futures) / weight * len(visits), len(visits)
        for row, standard in zip(rates[FIRST_STANDARD:], standards):
            counts = self._priorities == standard.priority if standard.priority else np.ones(len(missed), bool)
            row[:] = (counts & (missed | (waited > standard.minutes + EPSILON))).sum() / futures, counts.sum() / futures
        hours = (self._released // 60 % 24).astype(np.int64)
        regions = len(self._scenario.regions)
        by_hour = np.array([np.bincount(hours, each, 24) for each in (missed, waited)]) / futures
        by_region = np.array([np.bincount(self._regions, each, regions) for each in (missed, waited)]) / futures
        return Counts(rates[None], np.zeros((0, 2)), by_hour, by_region, loss)
