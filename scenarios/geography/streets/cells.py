"""Regions as the cells of a grid, wherever there are streets to live on."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from ...errors import refuse
from ...model import limits
from ...model.places import Region
from ...options import option
from ..roads import Floats
from .extract import Extract
from .globe import Area, steps_between
from .network import is_lived_in
from .trips import evenly_along

_SPOTS_A_SIDE = 10
# A cell is left out if its streets are shorter than this share of its side.
_LEAST_STREETS = 0.5


class Cell(NamedTuple):
    """A region, and the square that it stands for."""

    region: Region
    square: Area


def cells_of(extract: Extract, metres: float, area: Area) -> list[Cell]:
    """Squares of this side, from north to south. Each region's point is on a street, near the middle of them all.

    They do not depend on the way of travelling, so that the tables of several modes go together.
    """
    points, lengths = _along_the_streets(extract, min(50.0, metres / _SPOTS_A_SIDE), area)
    if not len(points):
        raise refuse(extract.file, "the area has no streets with homes", f"List places with {option('regions')}.")
    bounds = Area.around(points)
    corner = np.array([bounds.west, bounds.south])
    sides = metres / bounds.scale
    columns, rows = ((points - corner) // sides).astype(np.int64).T
    order = np.lexsort((columns, -rows))
    is_first = np.diff(columns[order], prepend=-1).astype(bool) | np.diff(rows[order], prepend=-1).astype(bool)
    squares = np.split(order, np.flatnonzero(is_first)[1:])
    kept = [own for own in squares if lengths[own].sum() >= _LEAST_STREETS * metres] or squares
    if len(kept) > limits.REGIONS:
        wider = int(round(1.1 * metres * (len(kept) / limits.REGIONS) ** 0.7 + 5, -1))
        problem = f"it makes {len(kept):,} regions, past the limit of {limits.REGIONS:,}"
        raise refuse(option("grid"), problem, f"Try {option('grid', wider)}, or cut the map with {option('area')}.")
    middles = np.array([_middle(points[own], lengths[own], bounds.scale) for own in kept])
    cells = []
    for number, (own, middle, name) in enumerate(zip(kept, middles, names_near(extract, middles)), 1):
        west, south = corner + sides * (columns[own[0]], rows[own[0]])
        longitude, latitude = middle.round(7).tolist()
        region = Region(f"cell-{number}", name or f"cell-{number}", latitude, longitude)
        cells.append(Cell(region, Area(south, west, south + sides[1], west + sides[0])))
    return cells


def _along_the_streets(extract: Extract, apart: float, area: Area) -> tuple[Floats, Floats]:
    """Points on the lived-in streets of an area, and the metres that each stands for."""
    counts = [is_lived_in(tags) for tags in extract.kinds]
    lines = [way.points for way in extract.ways if counts[way.kind]] or [np.zeros((1, 2))]
    starts = np.concatenate([line[:-1] for line in lines])
    ends = np.concatenate([line[1:] for line in lines])
    metres = np.hypot(*steps_between(starts, ends).T)
    segments, shares = evenly_along(metres, apart)
    points = starts[segments] + shares[:, None] * (ends - starts)[segments]
    lengths = metres[segments] / np.bincount(segments)[segments]
    is_inside = ((points >= (area.west, area.south)) & (points <= (area.east, area.north))).all(axis=1)
    return points[is_inside], lengths[is_inside]


def _middle(points: Floats, lengths: Floats, scale: Floats) -> Floats:
    offsets = (points - np.average(points, axis=0, weights=lengths)) * scale
    return np.asarray(points[np.hypot(*offsets.T).argmin()])


def names_near(extract: Extract, middles: Floats) -> list[str]:
    """For each point, that of the nearest settlement, with a number where several share one. With none, it is empty."""
    if not extract.settlements:
        return [""] * len(middles)
    from scipy.spatial import KDTree

    scale = Area.around(middles).scale
    nearest = KDTree([each[1:] for each in extract.settlements] * scale).query(middles * scale)[1]
    names = [extract.settlements[number].name for number in nearest]
    totals = Counter(names)
    so_far: Counter[str] = Counter()
    numbered = []
    for name in names:
        so_far[name] += 1
        numbered.append(f"{name} {so_far[name]}" if totals[name] > 1 else name)
    return numbered
