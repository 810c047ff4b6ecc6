"""The roads behind a log: each pool's travel times, each priority's pace, and the luck of a trip."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..geography.roads import Floats
from ..model.places import Region
from .calls import CallLog, Ints, labels_of
from .coordinates import trip_start
from .places import Flags
from .pools import Pools
from .road_trips import Pace, pace_of
from .trips import Spread, by_priority, moments_of, spread_of, table_by_destination, table_by_pair

TRIPS_A_REGION = 10
_MOST_TABLES = 4
_TRIPS_THAT_BEAR_OUT = 4
_TRIPS_FOR_A_PACE = 100


class Vehicle(NamedTuple):
    """How the units of a pool travel: by the table of a `mode`, or with "" by the main one, times a `factor`."""

    mode: str = ""
    factor: float = 1.0


class FittedRoads(NamedTuple):
    """The `tables` by mode, each pool's vehicle, the `paces` of the priorities that differ, and the luck's `cv`.

    With a map, `on_the_map` says how the main table follows from it.
    """

    tables: dict[str, Floats]
    vehicles: list[Vehicle]
    paces: dict[str, float]
    cv: float
    on_the_map: Pace | None = None


class Trips(NamedTuple):
    """For each entry of a log: its trip's `minutes`, its unit's base if that is known, and if it left from there."""

    minutes: Floats
    origins: Ints | None
    from_base: Flags


def recorded_trips(log: CallLog, pools: Pools, turnout: float) -> Floats:
    """The model has one `turnout`, so a type that takes longer to leave has the rest added to its trips."""
    trips = log.between(trip_start(log), "arrived")
    turnouts = log.between("dispatched", "departed")
    for pool in range(len(pools.members)) if len(pools.members) > 1 else ():
        if own := moments_of(turnouts[pools.codes == pool]):
            trips[pools.codes == pool] += max(0.0, own.mean - turnout)
    return trips


def roads_of(
    log: CallLog, pools: Pools, trips: Trips, regions: Sequence[Region], by_road: Floats | None = None
) -> FittedRoads:
    """The first pool with trips makes the main table, and sets the paces and the luck.

    Another has a table of its own if it has trips enough, and else a factor on the one that suits it best.
    Given the minutes `by_road` on a map, a table is those at the pool's own pace.
    """
    places = labels_of(log, "region").codes
    cells = places if trips.origins is None else trips.origins, places
    pairs = places if trips.origins is None else trips.origins * len(regions) + places
    timed = _minutes_by_pool(pools, trips, pairs, None if by_road is None else by_road[cells])
    first = next(iter(timed.values()))
    # On a map, the length of a trip need not hide its pace.
    paces = _paces(log, first if by_road is None else first / pace_of(by_road[cells], first).of(by_road[cells]))
    timed = {pool: _from_base(minutes / _pace_of_each(log, paces), trips) for pool, minutes in timed.items()}
    tables: dict[str, Floats] = {}
    vehicles = {}
    luck = []
    on_the_map: list[Pace] = []
    enough = TRIPS_A_REGION * len(regions) if by_road is None else _TRIPS_FOR_A_PACE
    for pool, minutes in timed.items():
        has_enough = np.isfinite(minutes).sum() >= enough and len(tables) < _MOST_TABLES
        if has_enough or not tables:
            if by_road is not None:
                on_the_map.append(pace_of(by_road[cells], minutes))
                table = on_the_map[-1].of(by_road)
            elif trips.origins is None:
                table = table_by_destination(places, minutes, len(regions))
            else:
                table = table_by_pair(*cells, minutes, regions)
            luck.append(_spread(minutes / table[cells].clip(1e-6)))
            vehicles[pool] = Vehicle(_mode_name(pools.names[pool], tables) if tables else "")
            tables[vehicles[pool].mode] = table * luck[-1].mean
    for pool in timed.keys() - vehicles.keys():
        spreads = {mode: _spread(timed[pool] / table[cells].clip(1e-6)) for mode, table in tables.items()}
        best = min(spreads, key=lambda mode: spreads[mode].cv)
        vehicles[pool] = Vehicle(best, float(np.clip(spreads[best].mean, 0.1, 10)))
    in_order = [vehicles.get(pool, Vehicle()) for pool in range(len(pools.members))]
    roads = FittedRoads(tables, in_order, paces, luck[0].cv)
    if on_the_map:
        start, factor, correlation = on_the_map[0]
        return roads._replace(on_the_map=Pace(start * luck[0].mean, factor * luck[0].mean, correlation))
    return roads


def _minutes_by_pool(pools: Pools, trips: Trips, pairs: Ints, by_road: Floats | None) -> dict[int, Floats]:
    """For each pool that has any, its own trips, with the wildest cut down."""
    found = {}
    for pool in range(len(pools.members)):
        minutes = np.where(pools.codes == pool, trips.minutes, np.nan)
        if np.isfinite(minutes).any():
            found[pool] = np.minimum(minutes, _longest_believed(minutes, pairs, by_road))
    return found


def _longest_believed(minutes: Floats, pairs: Ints, by_road: Floats | None) -> Floats:
    """For each trip. A rare long one is no wrong stamp if the map, or others between its regions, bear it out."""
    longest = np.full(len(minutes), 3 * np.nanquantile(minutes, 0.95) + 1e-6)
    if by_road is not None:
        return np.asarray(np.maximum(longest, 3 * np.nanmedian(minutes / by_road.clip(0.1)) * by_road))
    for pair in np.unique(pairs[minutes > longest]):
        is_alike = (pairs == pair) & np.isfinite(minutes)
        if is_alike.sum() >= _TRIPS_THAT_BEAR_OUT:
            longest[is_alike] = np.maximum(longest[is_alike], 1.5 * np.median(minutes[is_alike]))
    return longest


def _from_base(minutes: Floats, trips: Trips) -> Floats:
    return np.where(trips.from_base, minutes, np.nan) if np.isfinite(minutes[trips.from_base]).any() else minutes


def _spread(ratios: Floats) -> Spread:
    return spread_of(ratios) or Spread(1.0, 0.0)


def _paces(log: CallLog, trips: Floats) -> dict[str, float]:
    """The factor on the trips of each priority that clearly differs."""
    usual = float(np.nanmedian(trips)) or 1.0
    paces = {}
    for name, own in by_priority(log, trips).items():
        pace = float(np.clip(np.median(own) / usual, 0.1, 10))
        if abs(pace - 1) > max(0.05, 3 * own.std() / (own.mean() or 1.0) / np.sqrt(len(own))):
            paces[name] = pace
    return paces


def _pace_of_each(log: CallLog, paces: dict[str, float]) -> Floats:
    names, codes = labels_of(log, "priority")
    return np.array([paces.get(name, 1.0) for name in names])[codes]


def _mode_name(pool: str, taken: dict[str, Floats]) -> str:
    """It is part of the name of a file or a sheet."""
    name = re.sub(r"[^a-z0-9]+", "_", pool.casefold()).strip("_")[:20].strip("_") or "type"
    return f"{name}_{len(taken)}" if name in taken else name
