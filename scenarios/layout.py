"""Where to draw each region on a map."""

import numpy as np

from .plane import plane_points
from .roads import Floats
from .scenario import Scenario


def map_points(scenario: Scenario) -> Floats:
    """An (x, y) for each region within the unit square, from coordinates or else from travel times."""
    points = plane_points(scenario.regions)
    points = _classical_scaling(scenario.minutes) if points is None else points
    points = points - points.min(axis=0)
    return np.asarray(points / (points.max() or 1.0))


def has_coordinates(scenario: Scenario) -> bool:
    """Whether every region has its place on the map."""
    return plane_points(scenario.regions) is not None


def _classical_scaling(minutes: Floats) -> Floats:
    """The points in a plane whose distances best match the travel times."""
    apart = np.minimum(minutes, minutes.T)
    apart = np.where(np.isfinite(apart), apart, 1.5 * apart[np.isfinite(apart)].max() + 1) ** 2
    np.fill_diagonal(apart, 0)
    centred = apart - apart.mean(axis=0) - apart.mean(axis=1)[:, None] + apart.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    points = vectors[:, :-3:-1] * np.sqrt(values[:-3:-1].clip(0))
    return np.pad(points, ((0, 0), (0, 2 - points.shape[1])))
