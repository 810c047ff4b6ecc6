"""The streets that a mode may use, as a graph whose vertices are arcs and whose edges are turns.

A *link* is a stretch of one way between two junctions, and is made of straight *segments*. Link n has two *arcs*:
2n as it is drawn, and 2n + 1 against that.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..roads import Floats
from .extract import Extract, TurnRule, Way
from .globe import Flags, Ints, steps_between
from .modes import Mode, Passage
from .tags import Tags, crossing_seconds

# A trip enters as few ways for visitors as it can, and boards as few ferries. Both tolls are taken off its time.
VISITORS_TOLL = 1e6
FERRY_TOLL = 1e9
_LIVED_IN = ("primary", "secondary", "tertiary", "unclassified", "residential", "living_street")


def is_lived_in(tags: Tags) -> bool:
    """Whether homes are likely along a way."""
    return tags.get("highway") in _LIVED_IN and tags.get("tunnel") != "yes"


class Segments(NamedTuple):
    """For each: its two points, its `metres`, its link, and the metres of that link which come `before` it."""

    starts: Floats
    ends: Floats
    metres: Floats
    links: Ints
    before: Floats


class _Arcs(NamedTuple):
    """For each: the junctions at its two ends, the degrees at which it leaves the one and enters the other, its way."""

    tails: Ints
    heads: Ints
    leaving: Floats
    entering: Floats
    ways: Ints


class Network:
    """The streets of an extract for one mode, which must be able to use some.

    Attributes:
        segments: Their shape.
        metres: The length of each link.
        seconds: The time along each arc, which is infinite if it is closed.
        turns: A sparse matrix, of the seconds from the start of one arc to the start of a next, with any toll.
        is_main: For each link, whether it is in the main network.
        has_doors: For each link, whether a trip may begin there: it is an ordinary street of that network.
        is_lived_in: For each link, whether homes are likely along it.
    """

    def __init__(self, extract: Extract, mode: Mode) -> None:
        self._mode = mode
        kinds = [mode.passage(tags) for tags in extract.kinds]
        ways = usable_ways(extract, mode)
        nodes = np.concatenate([way.nodes for way in ways])
        way_of_node = np.repeat(np.arange(len(ways)), [len(way.nodes) for way in ways])
        self._barriers = [node for node, tags in extract.obstacles.items() if mode.is_stopped_by(tags)]
        firsts = np.flatnonzero(way_of_node[:-1] == way_of_node[1:])
        is_junction = self._are_junctions(nodes, way_of_node)
        self.segments = _segments(np.concatenate([way.points for way in ways]), firsts, is_junction)
        self.metres = np.bincount(self.segments.links, self.segments.metres)
        way_of_link = way_of_node[firsts[is_junction[firsts]]]
        kind_of_link = np.array([way.kind for way in ways])[way_of_link]
        self._passages = Passage(*(np.array(column)[kind_of_link] for column in zip(*kinds)))
        self.is_lived_in: Flags = np.array([is_lived_in(tags) for tags in extract.kinds])[kind_of_link]
        lights = [node for node, tags in extract.obstacles.items() if tags.get("highway") == "traffic_signals"]
        is_light = np.isin(nodes, lights).astype(float)
        lights_by_link = np.bincount(self.segments.links, is_light[firsts] + is_light[firsts + 1]) / 2
        crossings = np.array([crossing_seconds(tags) for tags in extract.kinds], float)[kind_of_link]
        self.seconds = self._seconds(lights_by_link, crossings, way_of_link)
        arcs = self._arcs(nodes[firsts], nodes[firsts + 1], np.array([way.id for way in ways])[way_of_link])
        self.turns = self._turns(arcs, extract.turn_rules if mode.obeys_turn_rules else ())
        self.is_main = self._are_in_the_main_network()
        is_ordinary: Flags = self.is_main & self._passages.has_doors
        self.has_doors = is_ordinary if is_ordinary.any() else self.is_main

    def _are_junctions(self, nodes: Ints, way_of_node: Ints) -> Flags:
        """A way's ends and its barriers count too."""
        _, numbers, counts = np.unique(nodes, return_inverse=True, return_counts=True)
        is_first = np.diff(way_of_node, prepend=-1) > 0
        return np.asarray(is_first | (counts[numbers] > 1) | np.isin(nodes, self._barriers))

    def _seconds(self, lights: Floats, crossings: Floats, way_of_link: Ints) -> Floats:
        kmh = np.column_stack([self._passages.forward, self._passages.backward])
        with np.errstate(divide="ignore"):
            seconds = 3.6 * self.metres[:, None] / kmh + self._mode.light_seconds * lights[:, None]
        share_of_its_way = self.metres / np.bincount(way_of_link, self.metres)[way_of_link]
        is_timed = self._passages.is_ferry & np.isfinite(crossings)
        seconds[is_timed] = (crossings * share_of_its_way)[is_timed, None]
        return np.asarray(seconds.ravel())

    def _arcs(self, start_nodes: Ints, end_nodes: Ints, way_ids: Ints) -> _Arcs:
        segments = self.segments
        first = np.flatnonzero(np.diff(segments.links, prepend=-1))
        last = np.append(first[1:], len(segments.links)) - 1
        bearings = np.degrees(np.arctan2(*steps_between(segments.starts, segments.ends).T))

        def both_ways(forward: Any, backward: Any) -> Any:
            return np.column_stack([forward, backward]).ravel()

        return _Arcs(
            tails=both_ways(start_nodes[first], end_nodes[last]),
            heads=both_ways(end_nodes[last], start_nodes[first]),
            leaving=both_ways(bearings[first], bearings[last] + 180),
            entering=both_ways(bearings[last], bearings[first] + 180),
            ways=np.repeat(way_ids, 2),
        )

    def _turns(self, arcs: _Arcs, rules: Sequence[TurnRule]) -> Any:
        from scipy.sparse import csr_matrix

        before, after, roads_there = _meeting(arcs)
        is_u_turn = after == before ^ 1
        is_allowed = np.isfinite(self.seconds[before] + self.seconds[after])
        is_allowed &= is_u_turn | ~np.isin(arcs.heads[before], self._barriers)
        is_allowed &= ~_are_banned(arcs, before, after, rules)
        degrees = abs((arcs.leaving[after] - arcs.entering[before] + 180) % 360 - 180)
        seconds = self._mode.turn_seconds(degrees) * (is_u_turn | (roads_there > 2))
        seconds += self.seconds[before] + self._mode.u_turn_seconds * is_u_turn
        for is_tolled, toll in ((self._passages.is_for_visitors, VISITORS_TOLL), (self._passages.is_ferry, FERRY_TOLL)):
            on_arcs = np.repeat(is_tolled, 2)
            seconds += toll * (on_arcs[after] & ~on_arcs[before])
        return csr_matrix((seconds[is_allowed], (before[is_allowed], after[is_allowed])), (len(self.seconds),) * 2)

    def _are_in_the_main_network(self) -> Flags:
        """That is the longest part within which each arc can be reached from every other."""
        from scipy.sparse.csgraph import connected_components

        parts = connected_components(self.turns, connection="strong")[1]
        main = np.bincount(parts, np.repeat(self.metres, 2) * np.isfinite(self.seconds)).argmax()
        return np.asarray((parts == main).reshape(-1, 2).any(axis=1))


def usable_ways(extract: Extract, mode: Mode) -> list[Way]:
    """Those that are open in either direction."""
    is_open = [any(mode.passage(tags)[:2]) for tags in extract.kinds]
    return [way for way in extract.ways if is_open[way.kind]]


def _segments(points: Floats, firsts: Ints, is_junction: Flags) -> Segments:
    starts = points[firsts]
    ends = points[firsts + 1]
    # A sparse matrix would take a turn that costs nothing for no turn.
    metres = np.hypot(*steps_between(starts, ends).T).clip(0.01)
    begins_a_link = is_junction[firsts]
    links = np.cumsum(begins_a_link) - 1
    so_far = np.cumsum(metres) - metres
    return Segments(starts, ends, metres, links, so_far - so_far[begins_a_link][links])


def _meeting(arcs: _Arcs) -> tuple[Ints, Ints, Ints]:
    """Each pair of an arc and one that leaves where it ends, with the number of roads that meet there."""
    by_tail = np.argsort(arcs.tails, kind="stable")
    first = np.searchsorted(arcs.tails[by_tail], arcs.heads, "left")
    counts = np.searchsorted(arcs.tails[by_tail], arcs.heads, "right") - first
    before = np.repeat(np.arange(len(counts)), counts)
    return before, by_tail[first[before] + places_in_runs(counts)], counts[before]


def places_in_runs(counts: Ints) -> Ints:
    """0, 1, 2 and so on, anew for each run of so many."""
    return np.asarray(np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts))


def _are_banned(arcs: _Arcs, before: Ints, after: Ints, rules: Sequence[TurnRule]) -> Flags:
    """A rule that sends cars only into a way which they cannot use is passed over."""
    by_entry: dict[tuple[int, int], list[TurnRule]] = defaultdict(list)
    usable = set(arcs.ways.tolist())
    for rule in (rule for rule in rules if rule.after in usable):
        by_entry[rule.before, rule.via].append(rule)
    is_banned = np.zeros(len(before), bool)
    for turn in np.flatnonzero(np.isin(arcs.heads[before], [rule.via for rule in rules])).tolist():
        entry = before[turn]
        way_in = arcs.ways[entry]
        way_out = arcs.ways[after[turn]]
        for rule in by_entry.get((way_in, arcs.heads[entry]), ()):
            # From a way into the same one, a ban is of the U-turn alone.
            is_named = way_out == rule.after and (rule.is_only or way_out != way_in or after[turn] == entry ^ 1)
            is_banned[turn] |= is_named != rule.is_only
    return is_banned
