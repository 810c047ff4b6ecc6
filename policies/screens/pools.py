"""The coverage that each pool of units keeps, as the screen's arrays."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...scenarios import Nurse, Scenario
from ...scenarios.demand.coverage import BUSIEST
from ...sim.screens import Roster, stations_given_up
from .arrays import NONE, Posts


class Posting(NamedTuple):
    """How a dispatcher places free units: by the `rule` POST or COVER.

    COVER judges a move at some moments `ahead`, in usual targets and with `weights`, and asks for a `least_gain`.
    """

    rule: int
    ahead: Sequence[float] = ()
    weights: Sequence[float] = ()
    least_gain: float = 0.0


class Pools:
    """A pool is the units that cover for one another. With no `posting` there is none."""

    def __init__(self, scenario: Scenario, posting: Posting | None) -> None:
        self._scenario = scenario
        by_type = scenario.coverage_by_type if posting else {}
        self._coverages = [coverage for coverage in dict.fromkeys(by_type.values()) if coverage.is_needed]
        self._numbers = {name: self._coverages.index(own) for name, own in by_type.items() if own.is_needed}
        self._hours_today = self._hours(scenario.nurses)
        self._bases_today = {duty.base for nurse in scenario.nurses for duty in nurse.duties}
        self._shared = self._shared_by_all_rosters(posting or Posting(NONE))
        self.posts = lru_cache(maxsize=256)(self._posts) if posting else lambda _: self._shared
        """The `Posts` of a roster."""

    def number_of(self, nurse: Nurse) -> int:
        """Her pool, or NONE."""
        return self._numbers.get(nurse.unit_type, NONE)

    def _shared_by_all_rosters(self, posting: Posting) -> Posts:
        target = np.mean(sorted(self._scenario.demand.targets))
        ahead = np.array([np.multiply(posting.ahead, target), posting.weights], float)
        reached = demand = np.zeros((0, 0, 0))
        if self._coverages:
            reached = np.array([coverage.reached for coverage in self._coverages])
            demand = np.array([coverage.demand for coverage in self._coverages])
            demand /= np.maximum(demand.sum(axis=2, keepdims=True), 1e-12)
        return Posts(reached, demand, np.zeros(0), np.zeros((0, 0), np.int64), ahead, float(posting.least_gain))

    def _hours(self, roster: Roster) -> list[float]:
        hours = [0.0] * len(self._coverages)
        for nurse in (nurse for nurse in roster if nurse.unit_type in self._numbers):
            for duty in nurse.duties:
                hours[self.number_of(nurse)] += (duty.end - duty.start) * self._scenario.settings.share_of_days(
                    duty.days
                )
        return hours

    def _posts(self, roster: Roster) -> Posts:
        """More hours leave each unit less busy, and a new base is a new station."""
        busy = np.array([coverage.busy_fraction for coverage in self._coverages])
        busy *= np.divide(self._hours_today, np.maximum(self._hours(roster), 1.0))
        closed = stations_given_up(self._scenario, roster)
        listed = [station.region for station in self._scenario.stations if station not in closed]
        own = []
        for pool in range(len(self._coverages)):
            bases = [duty.base for nurse in roster if self.number_of(nurse) == pool for duty in nurse.duties]
            own.append(
                dict.fromkeys([*listed, *(base for base in bases if not listed or base not in self._bases_today)])
            )
        stations = np.full((len(own), max(map(len, own), default=0)), NONE, np.int64)
        for row, regions in zip(stations, own):
            row[: len(regions)] = list(regions)
        return self._shared._replace(free=1 - busy.clip(1e-3, BUSIEST), stations=stations)
