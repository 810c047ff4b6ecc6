"""The `cover` dispatcher."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ...scenarios import Scenario
from ...scenarios.demand.coverage import Coverage
from ...sim import NurseState, Trigger, View
from ...sim.screens import Screen
from .cover_gains import NO_STATION, gains_of_moves
from .dmexclp import Dmexclp, hour_of

# Coverage is judged at these moments ahead, in usual targets, and with these weights.
_AHEAD = np.array([0.35, 1.0, 3.0])
_WEIGHTS = np.array([0.35, 0.35, 0.3])
LEAST_GAIN = 0.005


class Cover(Dmexclp):
    """`dmexclp`, but any free unit may move as another leaves or comes free, and the way there counts too.

    A unit that has a post leaves it only for a gain in coverage of `least_gain`, as a share of all calls.
    """

    # It weighs where the units are that drive back, even while no call waits.
    asks_only_the_free = False

    def __init__(self, least_gain: float = LEAST_GAIN) -> None:
        super().__init__()
        if not 0 <= least_gain <= 1:
            raise ValueError("least_gain must be a share from 0 to 1")
        self.least_gain = least_gain

    @property
    def ignores_the_busy(self) -> bool:
        """Not so a class that derives from it, which may have a use for them."""
        return type(self) is Cover

    def roster_screen(self, scenario: Scenario, seed: int) -> Screen | str:
        """That of `queue`, with a rougher rule for filling gaps."""
        from ..screens.arrays import COVER
        from ..screens.fleet import fleet_screen
        from ..screens.pools import Posting

        return fleet_screen(scenario, seed, Posting(COVER, _AHEAD.tolist(), _WEIGHTS.tolist(), self.least_gain))

    def _moves(self, view: View, coverage: Coverage, free: list[NurseState]) -> dict[str, int]:
        return posted(view, coverage, free, self.posts.of(free), self.least_gain)


def posted(
    view: View, coverage: Coverage, free: Sequence[NurseState], posts: dict[str, int], least_gain: float
) -> dict[str, int]:
    """Stations for the free units that have no post, and for the one other whose move gains most."""
    scenario = view.scenario
    wanted = _wanted(coverage, hour_of(view))
    if not free or wanted is None:
        return {}
    posts = dict(posts)
    moves = {}
    stations = coverage.stations
    regions = np.array([state.region for state in free])
    ways = np.array([_ways(scenario, coverage, scenario.roads.vehicles[s.nurse.number], s.region) for s in free])
    for _ in range(sum(state.id not in posts for state in free) + (view.trigger != Trigger.ARRIVAL)):
        unposted = [unit for unit, state in enumerate(free) if state.id not in posts]
        movers = np.array(unposted or range(len(free)))
        bound_for = np.array([_station_numbers(coverage).get(posts.get(state.id), NO_STATION) for state in free])
        gains = gains_of_moves(coverage.missed, wanted, regions, bound_for, ways, movers).ravel()
        for cell in (-gains).argsort(kind="stable")[: 2 * len(stations)].tolist():
            if not unposted and gains[cell] <= least_gain:
                break
            mover, station = divmod(cell, len(stations))
            state = free[movers[mover]]
            if view.timetable.may_move(state, stations[station], view.now):
                posts[state.id] = moves[state.id] = stations[station]
                break
    return moves


@lru_cache(maxsize=1_000)
def _wanted(coverage: Coverage, hour: int) -> NDArray[np.float64] | None:
    """Moments ahead by columns: the weighted shares of an hour's calls, if it has any."""
    demand = coverage.demand[hour]
    return np.outer(_WEIGHTS, demand / demand.sum()) if demand.any() else None


@lru_cache(maxsize=100)
def _station_numbers(coverage: Coverage) -> dict[int | None, int]:
    return {region: number for number, region in enumerate(coverage.stations)}


@lru_cache(maxsize=20_000)
def _ways(scenario: Scenario, coverage: Coverage, vehicle: int, origin: int) -> NDArray[np.int64]:
    """Stations by moments ahead: where a unit is that sets out for the station now."""
    target = float(np.mean(sorted(scenario.demand.targets)))
    ways = []
    for station in coverage.stations:
        minutes = scenario.roads.minutes[vehicle, origin, station] * scenario.settings.return_factor
        shares = (_AHEAD * target / max(minutes, 1e-9)).tolist()
        if scenario.lines:
            ways.append([scenario.lines.region_at(origin, station, share) for share in shares])
        else:
            ways.append([origin if share < 0.5 else station for share in shares])
    return np.array(ways)
