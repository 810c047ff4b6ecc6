"""The `cover` dispatcher."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ...scenarios import Scenario
from ...scenarios.demand.coverage import Coverage
from ...sim import NurseState, Trigger, View
from ...sim.screens import Screen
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
    demand = coverage.demand[hour_of(view)]
    if not (free and demand.any()):
        return {}
    posts = dict(posts)
    moves = {}
    for _ in range(sum(state.id not in posts for state in free) + (view.trigger != Trigger.ARRIVAL)):
        gains = _gains(scenario, coverage, free, posts, demand / demand.sum())
        unposted = np.array([state.id not in posts for state in free])
        if unposted.any():
            gains[~unposted] = -np.inf
        for cell in np.argsort(-gains, axis=None, kind="stable")[: 2 * gains.shape[1]].tolist():
            unit, station = divmod(cell, gains.shape[1])
            state = free[unit]
            region = coverage.stations[station]
            if gains[unit, station] <= (-np.inf if unposted.any() else least_gain):
                break
            if view.timetable.may_move(state, region, view.now):
                posts[state.id] = moves[state.id] = region
                break
    return moves


def _gains(
    scenario: Scenario,
    coverage: Coverage,
    free: Sequence[NurseState],
    posts: dict[str, int],
    demand: NDArray[np.float64],
) -> NDArray[np.float64]:
    """Units by stations: the share of calls that is better covered if the unit makes for the station."""
    missed = coverage.missed
    stations = coverage.stations
    ways = np.array([_ways(scenario, coverage, scenario.roads.vehicles[s.nurse.number], s.region) for s in free])
    bound = [stations.index(post) if (post := posts.get(s.id)) in stations else None for s in free]
    places = np.array([[s.region] * len(_AHEAD) if n is None else way[n] for s, way, n in zip(free, ways, bound)])
    own = missed[places]
    # What the others leave uncovered at each moment, and how much of it stays so with the unit in each region.
    left = (demand * own.prod(axis=0) / own) @ missed.T * _WEIGHTS[:, None]
    units = np.arange(len(free))[:, None]
    moments = np.arange(len(_AHEAD))
    return np.asarray(
        left[units, moments, places].sum(axis=1)[:, None] - left[units[:, None], moments, ways].sum(axis=2)
    )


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
