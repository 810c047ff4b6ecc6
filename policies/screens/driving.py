"""Compiled twins of the rules of the road: rush hours, and where a unit is on its drive back."""

from typing import Any

import numpy as np

from ..compiled import Array, inlined, kernel
from .arrays import NEVER, Land, Play

_DAY = 1440.0
_CELLS = 256
_DIAGONAL = 1.42


@kernel
def _through_traffic(traffic: Array, time: float, minutes: float) -> float:
    clock = time % _DAY
    stretch = 0
    while traffic[0, stretch + 1] <= clock:
        stretch += 1
    while True:
        to_its_end = traffic[0, stretch + 1] - clock
        if minutes * traffic[1, stretch] <= to_its_end:
            return float(time + minutes * traffic[1, stretch])
        time += to_its_end
        minutes -= to_its_end / traffic[1, stretch]
        stretch = (stretch + 1) % (traffic.shape[1] - 1)
        clock = traffic[0, stretch]


@inlined
def after(land: Land, time: float, minutes: float) -> float:
    """When so many minutes of open road are behind a unit."""
    if land.traffic.shape[1] == 0 or minutes >= NEVER:
        return time + minutes
    return _through_traffic(land.traffic, time, minutes)


@inlined
def _apart(points: Array, region: int, x: float, y: float) -> float:
    """The square of the distance."""
    return float((points[region, 0] - x) ** 2 + (points[region, 1] - y) ** 2)


def on_a_grid(places: Array) -> tuple[Array, Array, Array]:
    """The `points`, the `grid` and the `near` of a `Land`."""
    from scipy.spatial import KDTree

    extent = float(np.ptp(places, axis=0).max()) or 1.0
    points = (places - places.min(axis=0)) * (_CELLS - 1) / extent
    middles = np.indices((_CELLS, _CELLS)).reshape(2, -1).T + 0.5
    tree = KDTree(points)
    # No point of a cell is more than half a diagonal from its middle.
    reach = tree.query(middles)[0] + _DIAGONAL
    near = tree.query_ball_point(middles, reach, return_sorted=True)
    grid = np.cumsum([0, *map(len, near)], dtype=np.int32)
    return points, grid, np.concatenate(near).astype(np.int32)


@inlined
def _on_the_line(land: Land, origin: int, destination: int, share: float) -> int:
    points = land.points
    x = points[origin, 0] + share * (points[destination, 0] - points[origin, 0])
    y = points[origin, 1] + share * (points[destination, 1] - points[origin, 1])
    cell = int(x) * _CELLS + int(y)
    best = land.near[land.grid[cell]]
    for place in range(land.grid[cell] + 1, land.grid[cell + 1]):
        if _apart(points, land.near[place], x, y) < _apart(points, best, x, y):
            best = land.near[place]
    return int(best)


@inlined
def whereabouts(play: Play, unit: Any, now: float) -> tuple[int, float]:
    """The region from which a free unit can be sent, and the minutes until it is under way from there."""
    if now >= unit.back_at:
        return int(unit.bound_for), play.rules.turnout
    if unit.back_at >= NEVER or (unit.origin == unit.bound_for and len(play.land.points)) or now <= unit.left:
        return int(unit.origin), 0.0
    share = (now - unit.left) / (unit.back_at - unit.left)
    if len(play.land.points):
        return _on_the_line(play.land, unit.origin, unit.bound_for, share), 0.0
    if share <= 0.5:
        return int(unit.origin), now - unit.left
    return int(unit.bound_for), unit.back_at - now


@inlined
def drive_back(play: Play, unit: Any, origin: int, station: int, now: float) -> None:
    """Set a free unit on its way to a station."""
    unit.origin = origin
    unit.bound_for = station
    unit.left = now
    unit.back_at = after(play.land, now, play.land.trips[unit.vehicle, station, origin] * play.rules.return_factor)
