"""Reads what we need of an OpenStreetMap file, within an area."""

import mmap
import re
import tempfile
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError, refuse
from ...model import limits
from ..roads import Floats
from .globe import Area, Ints
from .tags import KEYS, Tags

CREDIT = "© OpenStreetMap contributors, ODbL"
News = Callable[[str], None]
"""Is told in a few words how the work stands."""
_FORMATS = ((b"OSMHeader", "pbf"), (b"<osm", "osm"))
_PACKINGS = ((b"\x1f\x8b", "osm.gz"), (b"BZh", "osm.bz2"))
_FETCH_IT = "Download an extract as .osm.pbf, or as .osm from the export of openstreetmap.org."
_SETTLEMENTS = {"city", "town", "village", "suburb", "quarter", "neighbourhood", "hamlet"}
# The places of a larger file's nodes are kept on disk.
_BYTES_IN_MEMORY = 100_000_000
_WAYS_BETWEEN_NEWS = 20_000
_DELETED = re.compile(rb"""<(way|relation)\s(?=[^>]*\baction=["']delete["'])[^>]*?\bid=["'](-?\d+)["']""")


class Way(NamedTuple):
    """A street, or a stretch of one. Its `kind` is the number of its tags in the extract."""

    id: int
    kind: int
    nodes: Ints
    points: Floats


class TurnRule(NamedTuple):
    """A turn from one way into another that is banned, or else is the only one allowed."""

    before: int
    via: int
    after: int
    is_only: bool


class Settlement(NamedTuple):
    """A named town, village or district."""

    name: str
    longitude: float
    latitude: float


@dataclass
class Extract:
    """The part of a map that lies in an area.

    Attributes:
        file: What messages call it.
        ways: Streets, paths and ferries.
        kinds: The different sets of tags that those have.
        obstacles: The tags of each barrier and traffic light, by its node.
        turn_rules: Those that bind cars.
        coasts: Lines with the land on their left.
        rivers: Their middle lines.
        lakes: For each stretch of water, the lines that make up its banks.
        settlements: To name regions by.
        unplaced_ways: How many ways have nodes that were drawn in an editor and never uploaded.
    """

    file: str
    ways: list[Way] = field(default_factory=list)
    kinds: list[Tags] = field(default_factory=list)
    obstacles: dict[int, Tags] = field(default_factory=dict)
    turn_rules: list[TurnRule] = field(default_factory=list)
    coasts: list[Floats] = field(default_factory=list)
    rivers: list[Floats] = field(default_factory=list)
    lakes: list[list[Floats]] = field(default_factory=list)
    settlements: list[Settlement] = field(default_factory=list)
    unplaced_ways: int = 0


def read_extract(path: Path, area: Area, news: News) -> Extract:
    """Read a .osm.pbf or .osm file, whatever its name.

    Raises:
        InputError: The file is missing, damaged, of another kind or too large.
    """
    file_format = _format_of(path)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        is_large = path.stat().st_size > _BYTES_IN_MEMORY
        store = f"sparse_file_array,{Path(scratch, 'nodes')}" if is_large else "flex_mem"
        try:
            return _Reader(path, file_format, store, area, news).read()
        except InputError:
            raise
        except _errors_of_osmium() as error:
            raise refuse(path, f"the map is damaged or cut short ({error})", "Download it again.") from None


def _errors_of_osmium() -> tuple[type[Exception], ...]:
    import osmium

    return RuntimeError, ValueError, OverflowError, osmium.InvalidLocationError


def _format_of(path: Path) -> str:
    if not path.is_file():
        raise refuse(path, "there is no such file", "Check the path.")
    if (size := path.stat().st_size) > limits.EXTRACT_BYTES:
        problem = f"{size:,} bytes is past the limit of {limits.EXTRACT_BYTES:,}"
        raise refuse(path, problem, "Download the extract of a smaller region.")
    with path.open("rb") as file:
        head = file.read(1000)
    formats = [name for mark, name in _PACKINGS if head.startswith(mark)]
    formats += [name for mark, name in _FORMATS if mark in head]
    if not formats:
        raise refuse(path, "it is not a map from OpenStreetMap", _FETCH_IT)
    return formats[0]


def _deleted_in_an_editor(path: Path) -> set[tuple[str, int]]:
    """The kinds and ids of such objects. JOSM saves them with a mark that osmium does not read."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as text:
        return {(kind.decode(), int(number)) for kind, number in _DELETED.findall(text)}


class _Reader:
    """Each kind of object has a pass of its own, so their order in the file does not matter."""

    def __init__(self, path: Path, file_format: str, store: str, area: Area, news: News) -> None:
        import osmium

        self._osmium = osmium
        self._file = osmium.io.File(str(path.resolve()), file_format)
        self._places = osmium.NodeLocationsForWays(osmium.index.create_map(store))
        self._places.ignore_errors()
        self._deleted = _deleted_in_an_editor(path) if file_format == "osm" else set()
        self._area = area
        self._news = news
        self._extract = Extract(str(path))
        self._kinds: dict[tuple[tuple[str, str], ...], int] = {}
        self._points = 0

    def read(self) -> Extract:
        osm = self._osmium.osm
        by_key = self._osmium.filter.KeyFilter
        self._news("Reading the map's points")
        for node in self._pass(osm.NODE, self._places, by_key("barrier", "highway", "place")):
            if node.location.valid() and self._area.holds(node.lon, node.lat):
                self._take_node(node)
        wanted = by_key("highway", "route", "natural", "waterway")
        for count, way in enumerate(self._pass(osm.WAY, wanted, self._places)):
            if count % _WAYS_BETWEEN_NEWS == 0:
                self._news(f"Reading the map's roads: {len(self._extract.ways):,} so far")
            self._take_way(way)
        self._news("Reading the map's lakes and banned turns")
        banks = []
        for relation in self._pass(osm.RELATION, by_key("restriction", "restriction:motorcar", "natural")):
            if relation.deleted or ("relation", relation.id) in self._deleted:
                continue
            if relation.tags.get("natural") == "water":
                banks.append([member.ref for member in relation.members if member.type == "w" and member.ref > 0])
            else:
                self._extract.turn_rules += _turn_rules(relation)
        self._take_lakes(banks)
        self._extract.kinds = [dict(kind) for kind in self._kinds]
        return self._extract

    def _pass(self, entities: Any, *filters: Any) -> Iterator[Any]:
        processor = self._osmium.FileProcessor(self._file, entities)
        for each in filters:
            processor.with_filter(each)
        yield from processor

    def _take_node(self, node: Any) -> None:
        tags = node.tags
        if "barrier" in tags or tags.get("highway") == "traffic_signals":
            self._extract.obstacles[node.id] = dict(tags)
        elif tags.get("place") in _SETTLEMENTS and "name" in tags:
            self._extract.settlements.append(Settlement(tags["name"], node.lon, node.lat))

    def _take_way(self, way: Any) -> None:
        tags = way.tags
        extract = self._extract
        if way.deleted or ("way", way.id) in self._deleted:
            return
        if "highway" in tags or tags.get("route") == "ferry":
            if self._is_in_the_area(way):
                self._take_street(way)
        elif tags.get("natural") == "coastline" and self._is_in_the_area(way):
            extract.coasts += _lines_of(way)
        elif tags.get("natural") == "water" and self._is_in_the_area(way):
            extract.lakes.append(_lines_of(way))
        elif tags.get("waterway") in ("river", "canal") and "tunnel" not in tags and self._is_in_the_area(way):
            extract.rivers += _lines_of(way)

    def _take_street(self, way: Any) -> None:
        kind = self._kinds.setdefault(tuple(sorted(tuple(tag) for tag in way.tags if tag.k in KEYS)), len(self._kinds))
        self._extract.unplaced_ways += way.id < 0
        for nodes, points in _stretches(way):
            self._extract.ways.append(Way(way.id, kind, nodes, points))
            self._points += len(nodes)
        if self._points > limits.STREET_POINTS:
            problem = f"the roads of the area have over {limits.STREET_POINTS:,} points, which is the limit"
            raise refuse(self._extract.file, problem, "Study a smaller area.")

    def _take_lakes(self, banks: list[list[int]]) -> None:
        """Those of several ways. One may surround the area, so none is left out for lying beyond it."""
        if not (wanted := {way for lake in banks for way in lake}):
            return
        ways = self._pass(self._osmium.osm.WAY, self._osmium.filter.IdFilter(wanted), self._places)
        near: set[int] = set()
        lines: dict[int, list[Floats]] = {}
        for way in ways:
            lines[way.id] = _lines_of(way)
            near |= {way.id} if any(map(self._meets_the_area, lines[way.id])) else set()
        for lake in filter(near.intersection, banks):
            self._extract.lakes.append([line for way in lake for line in lines.get(way, ())])

    def _meets_the_area(self, line: Floats) -> bool:
        return any(self._area.holds(*point) for point in line.tolist())

    def _is_in_the_area(self, way: Any) -> bool:
        """Its ends settle that, unless the extract lacks them."""
        nodes = way.nodes
        ends = [nodes[0].location, nodes[-1].location] if len(nodes) else []
        if all(end.valid() for end in ends):
            return any(self._area.holds(end.lon, end.lat) for end in ends)
        return way.id < 0 or any(map(self._meets_the_area, _lines_of(way)))


def _stretches(way: Any) -> Iterator[tuple[Ints, Floats]]:
    """The nodes and points of a way, in as many pieces as the edge of the extract has cut it into."""
    rows = [(node.ref, node.x, node.y) for node in way.nodes]
    for is_placed, run in groupby(rows, key=lambda row: abs(row[2]) <= 90e7):
        stretch = np.array(list(run), np.int64)
        if is_placed and len(stretch) > 1:
            yield stretch[:, 0].copy(), stretch[:, 1:] / 1e7


def _lines_of(way: Any) -> list[Floats]:
    return [points for _, points in _stretches(way)]


def _turn_rules(relation: Any) -> list[TurnRule]:
    """None for a rule that spares cars, or that runs by way of a whole street."""
    tags: Mapping[str, str] = dict(relation.tags)
    rule = tags.get("restriction:motorcar") or tags.get("restriction", "")
    if not rule.startswith(("no_", "only_")) or rule.endswith("_on_red") or "motorcar" in tags.get("except", ""):
        return []

    def members(role: str, kind: str) -> list[int]:
        return [member.ref for member in relation.members if member.role == role and member.type == kind]

    return [
        TurnRule(before, via, after, rule.startswith("only_"))
        for before in members("from", "w")
        for via in members("via", "n")
        for after in members("to", "w")
    ]
