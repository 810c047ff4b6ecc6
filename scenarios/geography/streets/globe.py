"""Points on the globe. Each is a row of longitude and latitude, in degrees."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..plane import metres_a_degree
from ..roads import Floats

Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


def steps_between(starts: Floats, ends: Floats) -> Floats:
    """The metres east and north from each start to its end."""
    return (ends - starts) * metres_a_degree((starts[:, 1] + ends[:, 1]) / 2)


class Area(NamedTuple):
    """All between two latitudes and two longitudes."""

    south: float
    west: float
    north: float
    east: float

    @classmethod
    def around(cls, points: Floats) -> "Area":
        """The smallest that holds all these points."""
        west, south = points.min(axis=0).tolist()
        east, north = points.max(axis=0).tolist()
        return cls(south, west, north, east)

    @property
    def scale(self) -> Floats:
        """The metres in a degree at its middle, eastwards and northwards."""
        return metres_a_degree((self.south + self.north) / 2)

    @property
    def metres(self) -> float:
        """The length of its longer side."""
        return float((self.scale * (self.east - self.west, self.north - self.south)).max())

    def widened(self, metres: float) -> "Area":
        """With a margin on every side."""
        east, north = (metres / self.scale).tolist()
        return Area(self.south - north, self.west - east, self.north + north, self.east + east)

    def holds(self, longitude: float, latitude: float) -> bool:
        """Whether a point lies in it."""
        return self.south <= latitude <= self.north and self.west <= longitude <= self.east


EVERYWHERE = Area(-90.0, -180.0, 90.0, 180.0)
