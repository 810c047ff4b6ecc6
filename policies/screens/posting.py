"""Where the screen's free units wait: as under `dmexclp`, and roughly as under `cover`."""

from typing import Any

from ..compiled import inlined, kernel
from .arrays import COVER, FREE, NEVER, NONE, Play
from .driving import drive_back, whereabouts


@inlined
def _has_a_post(unit: Any, pool: int) -> bool:
    return bool(unit.doing == FREE and unit.pool == pool and unit.back_at < NEVER)


@inlined
def _find_uncovered(play: Play, pool: int, now: float) -> None:
    """The share of this hour's calls, column by column, that no unit with a post is likely to reach."""
    posts = play.posts
    demand = posts.demand[pool, int(now % 1440 // 60)]
    free = posts.free[pool]
    for column in range(len(demand)):
        play.uncovered[column] = demand[column]
    for unit in play.units:
        if _has_a_post(unit, pool):
            reached = posts.reached[pool, unit.bound_for]
            for column in range(len(demand)):
                play.uncovered[column] *= 1 - free * reached[column]


@inlined
def _gain_at(play: Play, pool: int, region: int) -> float:
    """What one more unit in a region would cover."""
    reached = play.posts.reached[pool, region]
    gain = 0.0
    for column in range(len(reached)):
        gain += play.uncovered[column] * reached[column]
    return float(gain * play.posts.free[pool])


@inlined
def _gain_of_a_move(play: Play, pool: int, post: int, station: int) -> float:
    free = play.posts.free[pool]
    before = play.posts.reached[pool, post]
    afterwards = play.posts.reached[pool, station]
    gain = 0.0
    for column in range(len(before)):
        gain += play.uncovered[column] / (1 - free * before[column]) * (afterwards[column] - before[column])
    return float(gain * free)


@inlined
def _share_in_time(play: Play, minutes: float) -> float:
    """How much of a move's gain `cover` counts, for a trip of so many minutes."""
    ahead = play.posts.ahead
    share = 0.0
    for moment in range(ahead.shape[1]):
        share += ahead[1, moment] * min(1.0, ahead[0, moment] / max(minutes * play.rules.return_factor, 1e-9))
    return share


@inlined
def best_post(play: Play, unit: Any, now: float) -> int:
    """The station at which a unit that has just come free adds most. Of equals it is the nearest."""
    _find_uncovered(play, unit.pool, now)
    here = _gain_at(play, unit.pool, unit.origin)
    best = unit.base
    most = -NEVER
    for station in play.posts.stations[unit.pool]:
        trip = play.land.trips[unit.vehicle, station, unit.origin] if station != NONE else NEVER
        if trip < NEVER:
            gain = _gain_at(play, unit.pool, station)
            if play.rules.idle == COVER:
                gain = (gain - here) * _share_in_time(play, trip)
            if gain - 1e-12 * trip > most:
                best = station
                most = gain - 1e-12 * trip
    return int(best)


@kernel
def fill_the_gap(play: Play, pool: int, now: float) -> None:
    """Send a unit from its post to the station that lacks one most, if that gains enough."""
    _find_uncovered(play, pool, now)
    gap = NONE
    most = 0.0
    for station in play.posts.stations[pool]:
        gain = _gain_at(play, pool, station) if station != NONE else 0.0
        if gain > most:
            gap = station
            most = gain
    if most <= play.posts.least_gain:
        return
    mover = NONE
    most = play.posts.least_gain
    for number, unit in enumerate(play.units):
        if _has_a_post(unit, pool) and now >= unit.rests_until:
            trip = play.land.trips[unit.vehicle, gap, unit.bound_for]
            gain = _gain_of_a_move(play, pool, unit.bound_for, gap) * _share_in_time(play, trip)
            if gain > most:
                mover = number
                most = gain
    if mover != NONE:
        drive_back(play, play.units[mover], whereabouts(play, play.units[mover], now)[0], gap, now)
