"""Regions as points on a plane, and where somebody is who drives straight from one to another."""

from collections.abc import Sequence

import numpy as np

from ..model.places import Region
from .roads import Floats

EARTH_RADIUS_KM = 6371.0
METRES_A_DEGREE = 1000 * EARTH_RADIUS_KM * np.pi / 180
_STEPS = 12


def metres_a_degree(latitude: float | Floats) -> Floats:
    """Eastwards and northwards, at one latitude or at each of several."""
    east = np.cos(np.radians(latitude))
    return np.asarray(METRES_A_DEGREE * np.stack([east, np.ones_like(east)], axis=-1))


def plane_points(regions: Sequence[Region]) -> Floats | None:
    """An (x, y) in metres for each region, or None if any has no place."""
    if all(region.x is not None for region in regions):
        return np.array([(region.x, region.y) for region in regions], dtype=float)
    if not all(region.latitude is not None for region in regions):
        return None
    north, east = np.radians(np.array([(r.latitude, r.longitude) for r in regions], dtype=float)).T
    return np.asarray(1000 * EARTH_RADIUS_KM * np.column_stack([east * np.cos(north.mean()), north]))


class Lines:
    """Straight lines between the regions' `points`."""

    def __init__(self, points: Floats) -> None:
        self.points = points
        self._points = points[:, 0] + 1j * points[:, 1]
        self._places: list[complex] = self._points.tolist()

    def region_at(self, origin: int, destination: int, share: float) -> int:
        """The region nearest to somebody who has this share of the way behind her."""
        if share <= 0 or share >= 1 or origin == destination:
            return origin if share <= 0 else destination
        start = self._places[origin]
        return int(abs(self._points - (start + share * (self._places[destination] - start))).argmin())

    def regions_between(self, origin: int, destination: int) -> tuple[tuple[int, ...], tuple[float, ...]]:
        """The regions that a line passes, with both its ends, and the share of the way at which each is nearest."""
        start = self._places[origin]
        way = self._places[destination] - start
        samples = start + way * np.arange(1, _STEPS) / _STEPS
        passed = {*abs(self._points - samples[:, None]).argmin(axis=1).tolist()} - {origin, destination}
        shares = {region: ((self._places[region] - start) / way).real for region in passed} if way else {}
        between = sorted((region for region, share in shares.items() if 0 < share < 1), key=shares.__getitem__)
        return (origin, *between, destination), (0.0, *map(shares.__getitem__, between), 1.0)
