"""A log's regions, from its column of regions or from its coordinates."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..geography.plane import plane_points
from ..geography.roads import Floats
from ..model.places import Region
from .calls import CallLog, Ints, Labels, labels_of

Flags = NDArray[np.bool_]
HOSPITAL = "(hospital)"
"""The region that stands for all hospitals, as a log does not say where they are."""
STATION = "(station {})"
"""A region that is only a place for units to wait."""
_MOST_CLUSTERS = 40
_CALLS_A_CLUSTER = 50
_CLUSTER_SAMPLE = 20_000


def has_no_calls(region: Region) -> bool:
    """Whether a fitted model has it only as a hospital or a station."""
    return region.id == HOSPITAL or region.id.startswith(STATION.partition("{")[0])


def points_of(log: CallLog) -> tuple[Floats, bool] | None:
    """Each call's latitude and longitude, or its y and x in metres, and whether they are degrees. NaN is unknown."""
    for names in (("latitude", "longitude"), ("y", "x")):
        if log.has(*names):
            return np.column_stack([log.values[name] for name in names]), "latitude" in names
    return None


def lacks_a_place(log: CallLog) -> Flags:
    """The calls with no coordinates, in a log that says by those alone where its calls are."""
    if "region" in log.labels or not (found := points_of(log)):
        return np.zeros(len(log.dates), bool)
    return np.asarray(np.isnan(found[0][:, 0]))


def drawn_like(weights: Floats | Ints, count: int) -> Ints:
    """So many places in `weights`, each as often as its weight says, in an order that is random but always the same."""
    steps = (np.arange(count) + 0.5) / count * weights.sum()
    return np.random.default_rng(0).permutation(np.searchsorted(weights.cumsum(), steps, "right"))


def _region_at(name: str, point: Floats, in_degrees: bool) -> Region:
    north, east = point.round(6 if in_degrees else 1).tolist()
    if in_degrees:
        return Region(name, name, north, east)
    return Region(name, name, x=east, y=north)


def _stretch(points: Floats, in_degrees: bool) -> Floats:
    """Factors that make distances alike in both directions."""
    return np.array([1.0, np.cos(np.radians(np.nanmean(points[:, 0]))) if in_degrees else 1.0])


def _nearest(points: Floats, centres: Floats, in_degrees: bool) -> Labels:
    """Each point's centre. Those with no place are spread as the others are."""
    from scipy.cluster.vq import vq

    known = np.isfinite(points[:, 0])
    stretch = _stretch(centres, in_degrees)
    found = vq(points[known] * stretch, centres * stretch)[0]
    codes = np.empty(len(points), np.int64)
    codes[known] = found
    codes[~known] = drawn_like(np.bincount(found), int((~known).sum()))
    return Labels([f"area-{n}" for n in range(1, len(centres) + 1)], codes)


def with_clusters(log: CallLog, fineness: int = 1) -> CallLog:
    """The log with regions made by k-means, if it has coordinates and no regions of its own.

    `fineness` multiplies how many there are.
    """
    if "region" in log.labels or not (found := points_of(log)):
        return log
    from scipy.cluster.vq import kmeans

    points, in_degrees = found
    known = points[np.isfinite(points[:, 0])]
    stretch = _stretch(*found)
    sample = known[:: 1 + len(known) // _CLUSTER_SAMPLE]
    centres = np.unique(sample, axis=0)
    if len(centres) > fineness * _MOST_CLUSTERS or len(centres) > len(sample) / 4:
        count = np.clip(fineness * len(known) // _CALLS_A_CLUSTER, 2, fineness * _MOST_CLUSTERS)
        first = np.random.default_rng(0).permutation(centres)[:count]
        scale = stretch / (np.ptp(sample, axis=0).max() or 1.0)
        centres = kmeans(sample * scale, first * scale)[0] / scale
    return log._replace(labels=log.labels | {"region": _nearest(points, centres, in_degrees)})


def regions_of(log: CallLog) -> list[Region]:
    """Each region, at the mean place of its calls where the log has coordinates."""
    names, codes = labels_of(log, "region")
    if not (found := points_of(log)):
        return [Region(name, name) for name in names]
    points, in_degrees = found
    known = np.isfinite(points[:, 0])
    counts = np.bincount(codes[known], minlength=len(names))[:, None]
    sums = np.column_stack([np.bincount(codes[known], column, len(names)) for column in points[known].T])
    means = np.where(counts > 0, sums / counts.clip(1), points[known].mean(axis=0))
    return [_region_at(name, point, in_degrees) for name, point in zip(names, means)]


def placed_in(log: CallLog, regions: Sequence[Region]) -> CallLog:
    """The log with each call in the nearest of these regions, if it has coordinates and no regions of its own."""
    if "region" in log.labels or plane_points(regions) is None or not (found := points_of(log)):
        return log
    points, in_degrees = found
    places = [region for region in regions if not has_no_calls(region)]
    centres = np.array([(r.latitude, r.longitude) if in_degrees else (r.y, r.x) for r in places], float)
    if np.isnan(centres).any():
        return log
    codes = _nearest(points, centres, in_degrees).codes
    return log._replace(labels=log.labels | {"region": Labels([region.id for region in places], codes)})
