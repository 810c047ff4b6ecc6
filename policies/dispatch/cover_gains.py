"""What each move of a free unit adds to the coverage. It is compiled, as `cover` asks at every event."""

import numpy as np

from ..compiled import Array, allocating, kernel

NO_STATION = -1
# Gains that differ by less than this are equal: the sums behind them differ only in their order.
_PRECISION = 1e-12


@kernel
def _gain(missed: Array, left: Array, places: Array, way: Array) -> float:
    """What a unit covers of the calls `left` to it if it takes a `way`, less what it covers at its `places`."""
    gain = 0.0
    for moment in range(len(way)):
        before = missed[places[moment]]
        after = missed[way[moment]]
        for column in range(len(before)):
            gain += left[moment, column] * (before[column] - after[column])
    return float(np.rint(gain / _PRECISION) * _PRECISION)


@allocating
def gains_of_moves(missed: Array, wanted: Array, regions: Array, bound_for: Array, ways: Array, movers: Array) -> Array:
    """The share of calls that is better covered if a unit makes for a station.

    Args:
        missed: Regions by columns of demand: the chance that a unit there is no help.
        wanted: Moments ahead by columns: the demand, weighted for the moment.
        regions: Where each free unit is.
        bound_for: The number of the station that is its post, or `NO_STATION`.
        ways: Units by stations by moments: where each will be if it sets out now.
        movers: The units that may move.

    Returns:
        Movers by stations.
    """
    moments, columns = wanted.shape
    uncovered = wanted.copy()
    # Where each will be if nothing changes.
    places = np.empty((len(regions), moments), np.int64)
    for unit, post in enumerate(bound_for):
        for moment in range(moments):
            places[unit, moment] = regions[unit] if post == NO_STATION else ways[unit, post, moment]
            for column in range(columns):
                uncovered[moment, column] *= missed[places[unit, moment], column]
    gains = np.empty((len(movers), ways.shape[1]))
    left = np.empty((moments, columns))
    for row, unit in enumerate(movers):
        for moment in range(moments):
            for column in range(columns):
                left[moment, column] = uncovered[moment, column] / missed[places[unit, moment], column]
        for station in range(ways.shape[1]):
            gains[row, station] = _gain(missed, left, places[unit], ways[unit, station])
    return gains
