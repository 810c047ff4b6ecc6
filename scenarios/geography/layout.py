"""Where to draw each region on a map, and which roads."""

from collections.abc import Sequence
from typing import NamedTuple, NotRequired, TypedDict

import numpy as np

from ..model.places import Region
from .plane import metres_a_degree, plane_points
from .roads import Floats

PIXELS = 1000
"""To the side of the unit square. Paths are in whole pixels."""
LEAST_HEIGHT = 0.5
"""A map shows the whole width of that square, and at least so much of its height."""
_NEIGHBOURS_TRIED = 8
_METRES_OF_ONE_PLACE = 1000.0


class Ground(TypedDict):
    """Paths as SVG writes them, with y upwards.

    Attributes:
        layers: Any of "water", "rivers", "minor_roads" and "main_roads", from the bottom up. All else is land.
        outlines: One for each region, which is empty if it has none.
        are_drawn_by_us: Whether the outlines only show which region's point is nearest.
        credit: Whose data it is.
    """

    layers: dict[str, str]
    outlines: NotRequired[list[str]]
    are_drawn_by_us: NotRequired[bool]
    credit: str


class Frame(NamedTuple):
    """How the regions' coordinates become `points` within the unit square, whose side is so many `metres`."""

    points: Floats
    metres: float
    origin: Floats
    scale: Floats

    def place(self, coordinates: Floats) -> Floats:
        """Other points in the same coordinates: longitude and latitude, or x and y."""
        return (coordinates - self.origin) * self.scale


def frame_of(regions: Sequence[Region], in_degrees: bool | None = None) -> Frame | None:
    """That of the regions' degrees or of their metres, if they all have those. By default, whichever they have."""
    if in_degrees is None:
        return frame_of(regions, False) or frame_of(regions, True)
    coordinates = np.array([(r.longitude, r.latitude) if in_degrees else (r.x, r.y) for r in regions], float)
    if np.isnan(coordinates).any():
        return None
    scale = metres_a_degree(coordinates[:, 1].mean()) if in_degrees else np.ones(2)
    origin = coordinates.min(axis=0)
    metres = float(((coordinates - origin) * scale).max()) or _METRES_OF_ONE_PLACE
    return Frame((coordinates - origin) * scale / metres, metres, origin, scale / metres)


def sketched_points(minutes: Floats) -> Floats:
    """An (x, y) within the unit square for each region, from the travel times alone."""
    points = _classical_scaling(minutes)
    points = points - points.min(axis=0)
    return np.asarray(points / (points.max() or 1.0))


def has_coordinates(regions: Sequence[Region]) -> bool:
    """Whether every region has its place on the map."""
    return plane_points(regions) is not None


def map_roads(travel: Floats) -> list[list[int]]:
    """The pairs of regions to join: all the listed roads, or of a full table those between neighbours.

    Two regions are neighbours if no third is nearer to both than they are to each other.
    """
    listed = np.fmin(travel, travel.T)
    apart = np.where(np.isnan(listed), np.inf, listed)
    np.fill_diagonal(apart, np.inf)
    is_road = np.triu(np.isfinite(apart))
    if is_road.sum() <= 3 * len(apart):
        return [[int(a), int(b)] for a, b in np.argwhere(is_road)]
    pairs = set()
    for region, row in enumerate(apart):
        for other in np.argsort(row, kind="stable")[:_NEIGHBOURS_TRIED].tolist():
            if np.isfinite(row[other]) and np.maximum(row, apart[other]).min() >= row[other]:
                pairs.add((min(region, other), max(region, other)))
    return [list(pair) for pair in sorted(pairs)]


def _classical_scaling(minutes: Floats) -> Floats:
    """The points in a plane whose distances best match the travel times."""
    apart = np.minimum(minutes, minutes.T)
    apart = np.where(np.isfinite(apart), apart, 1.5 * apart[np.isfinite(apart)].max() + 1) ** 2
    np.fill_diagonal(apart, 0)
    centred = apart - apart.mean(axis=0) - apart.mean(axis=1)[:, None] + apart.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    points = vectors[:, :-3:-1] * np.sqrt(values[:-3:-1].clip(0))
    return np.pad(points, ((0, 0), (0, 2 - points.shape[1])))
