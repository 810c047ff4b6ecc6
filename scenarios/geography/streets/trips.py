"""Puts places on the streets, and finds the quickest trips between them."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..roads import Floats
from .globe import Area, Flags, Ints
from .network import FERRY_TOLL, VISITORS_TOLL, Network, places_in_runs

Progress = Callable[[int, int], None]
"""Is told how many places are done, and how many there are."""
_METRES_APART = 30.0
_SPOTS_COMPARED = 16
_AS_NEAR = 0.05
_PLACES_AT_ONCE = 10
# The streets of a region that has no neighbour reach so far.
_METRES_OF_A_LONE_REGION = 5_000.0
_LEAST_SECONDS_WITHIN = 6.0


class Spots(NamedTuple):
    """Points on the streets, each at a share of the way along its link."""

    links: Ints
    shares: Floats

    def only(self, chosen: Any) -> "Spots":
        """Some of them."""
        return Spots(self.links[chosen], self.shares[chosen])


class Doors(NamedTuple):
    """The `spots` that are nearest to some places, their `owners` in order, and each place's `metres` to them.

    A place at a junction has a spot on every street there, as some may lead only in, and others only out.
    """

    spots: Spots
    owners: Ints
    metres: Floats


class Trips(NamedTuple):
    """The `seconds` between all places, with those of a trip within each on the diagonal, and how many take a ferry."""

    seconds: Floats
    by_ferry: int


def evenly_along(metres: Floats, apart: float) -> tuple[Ints, Floats]:
    """Points at most so far apart on segments of these lengths: the segment of each, and its share of the way."""
    counts = np.ceil(metres / apart).astype(np.int64)
    segments = np.repeat(np.arange(len(counts)), counts)
    return segments, (places_in_runs(counts) + 0.5) / counts[segments]


class Router:
    """Finds trips on the main network of some streets."""

    def __init__(self, network: Network) -> None:
        from scipy.spatial import KDTree

        self._network = network
        segments = network.segments
        self._scale = Area.around(segments.starts).scale
        with_doors = np.flatnonzero(network.has_doors[segments.links])
        chosen, self._shares = evenly_along(segments.metres[with_doors], _METRES_APART)
        self._segments = with_doors[chosen]
        self._tree = KDTree(self._points_at(self._segments, self._shares))

    def _points_at(self, chosen: Ints, shares: Floats) -> Floats:
        """In metres."""
        segments = self._network.segments
        steps = segments.ends[chosen] - segments.starts[chosen]
        return np.asarray((segments.starts[chosen] + shares[..., None] * steps) * self._scale)

    def _spots_at(self, chosen: Ints, shares: Floats) -> Spots:
        segments = self._network.segments
        links = segments.links[chosen]
        return Spots(links, (segments.before[chosen] + shares * segments.metres[chosen]) / self._network.metres[links])

    def nearest(self, places: Floats) -> Doors:
        """Where each place meets the streets."""
        points = (places * self._scale)[:, None]
        ranks = list(range(1, min(_SPOTS_COMPARED, self._tree.n) + 1))
        near = self._segments[self._tree.query(points[:, 0], ranks)[1]]
        starts = self._points_at(near, np.zeros(near.shape))
        steps = self._points_at(near, np.ones(near.shape)) - starts
        shares = (((points - starts) * steps).sum(axis=2) / (steps**2).sum(axis=2).clip(1e-9)).clip(0, 1)
        metres = np.linalg.norm(self._points_at(near, shares) - points, axis=2)
        is_nearest = metres <= metres.min(axis=1, keepdims=True) + _AS_NEAR
        owners = np.nonzero(is_nearest)[0]
        return Doors(self._spots_at(near[is_nearest], shares[is_nearest]), owners, metres.min(axis=1))

    def metres_to_other_roads(self, places: Floats) -> Floats:
        """From each place, roughly, to the nearest road that is not joined to the main network."""
        from scipy.spatial import KDTree

        segments = self._network.segments
        others = np.flatnonzero(~self._network.is_main[segments.links])
        chosen, shares = evenly_along(segments.metres[others], _METRES_APART)
        return np.asarray(KDTree(self._points_at(others[chosen], shares)).query(places * self._scale)[0])

    def trips(self, places: Floats, progress: Progress) -> Trips:
        """The quickest between the spots that are nearest to these places."""
        from scipy.sparse.csgraph import dijkstra

        doors = self.nearest(places)
        firsts = np.searchsorted(doors.owners, range(len(places)))
        count = len(places)
        arcs = len(self._network.seconds)
        graph = self._with_ways_out(doors)
        homes = self._homes(places)
        seconds = np.empty((count, count))
        by_ferry = 0
        for first in range(0, count, _PLACES_AT_ONCE):
            progress(first, count)
            own = range(first, min(first + _PLACES_AT_ONCE, count))
            for place, to_arcs in zip(own, dijkstra(graph, indices=arcs + np.array(own))):
                origin = doors.spots.only(doors.owners == place)
                tolled = np.minimum.reduceat(self._from(origin, to_arcs, doors.spots), firsts)
                by_ferry += int((tolled > FERRY_TOLL).sum())
                seconds[place] = tolled % VISITORS_TOLL
                seconds[place, place] = self._within(origin, to_arcs, homes[place], seconds[place])
        progress(count, count)
        return Trips(seconds, by_ferry)

    def _with_ways_out(self, doors: Doors) -> Any:
        """The turns, with a further vertex for each place. That leads on wherever the arcs of its spots do."""
        spots = doors.spots
        turns = self._network.turns.tocoo()
        arcs = len(self._network.seconds)
        rows = [turns.row]
        columns = [turns.col]
        seconds = [turns.data]
        for direction, behind in enumerate((spots.shares, 1 - spots.shares)):
            own = 2 * spots.links + direction
            onward = self._network.turns[own].tocoo()
            rows.append(arcs + doors.owners[onward.row])
            columns.append(onward.col)
            seconds.append(onward.data - behind[onward.row] * self._network.seconds[own[onward.row]] + 1e-6)
        vertices = arcs + len(doors.metres)
        return _least_of_each(np.concatenate(rows), np.concatenate(columns), np.concatenate(seconds), vertices)

    def _from(self, origin: Spots, to_arcs: Floats, spots: Spots) -> Floats:
        """The seconds and tolls from the spots of one place to many others, given those to the start of each arc."""
        least = np.full(len(spots.links), np.inf)
        ahead = spots.shares - origin.shares[:, None]
        for direction, (behind, gap) in enumerate(((spots.shares, ahead), (1 - spots.shares, -ahead))):
            arcs = 2 * spots.links + direction
            whole = self._network.seconds[arcs]
            is_straight_on: Flags = (spots.links == origin.links[:, None]) & (gap >= 0)
            # A closed arc gives NaN where none of it is needed, and `fmin` passes that over.
            with np.errstate(invalid="ignore"):
                by_turns = to_arcs[arcs] + behind * whole
                least = np.fmin.reduce([least, by_turns, *np.where(is_straight_on, gap * whole, np.inf)])
        return least

    def _homes(self, places: Floats) -> list[Spots]:
        """For each place, spots on the lived-in streets that are nearest to it, and nearer than its next neighbour."""
        from scipy.spatial import KDTree

        tree = KDTree(places * self._scale)
        to_the_next = tree.query(tree.data, [2])[0][:, 0]
        reach = np.where(np.isfinite(to_the_next), to_the_next, _METRES_OF_A_LONE_REGION)
        spots = self._spots_at(self._segments, self._shares)
        metres, owners = tree.query(self._tree.data)
        counted = np.flatnonzero(self._network.is_lived_in[spots.links] & (metres <= reach[owners]))
        counted = counted[np.argsort(owners[counted], kind="stable")]
        return [spots.only(own) for own in np.split(counted, np.searchsorted(owners[counted], range(1, len(places))))]

    def _within(self, origin: Spots, to_arcs: Floats, homes: Spots, to_places: Floats) -> float:
        """The median trip from a region's point to its homes on this shore. With none, it is half that to the next."""
        tolled = self._from(origin, to_arcs, homes)
        if (tolled < FERRY_TOLL).any():
            seconds = np.median(tolled[tolled < FERRY_TOLL] % VISITORS_TOLL)
        else:
            seconds = np.sort(to_places)[:2][-1] / 2
        return max(_LEAST_SECONDS_WITHIN, float(seconds))


def _least_of_each(rows: Ints, columns: Ints, seconds: Floats, size: int) -> Any:
    """Two arcs of one place may lead to the same one. A sparse matrix would add the two times up."""
    from scipy.sparse import csr_matrix

    order = np.lexsort((seconds, columns, rows))
    kept = order[np.diff(rows[order].astype(np.int64) * size + columns[order], prepend=-1) != 0]
    return csr_matrix((seconds[kept], (rows[kept], columns[kept])), (size, size))
