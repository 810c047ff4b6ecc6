"""An extract, opened for some places: where each lies on its streets, and the minutes between them."""

from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Literal, NamedTuple, Self

import numpy as np

from ...errors import refuse
from ...model import limits
from ..plane import metres_a_degree
from ..roads import Floats
from .extract import Extract, News, read_extract
from .globe import Area, Flags
from .modes import Mode
from .network import Network, usable_ways
from .trips import Progress, Router

FAR_METRES = 500.0
"""A place that is further than this from every usable road is in doubt."""
RENUMBER = "Give them ids with `osmium renumber`."
# Trips may leave the area of the places by so many metres, or by this share of its side.
_LEAST_MARGIN = 10_000.0
_SHARE_OF_THE_MARGIN = 1 / 3
# A place has no say in that area if it is this far from the middle, both in metres and against the usual distance.
_STRAY_METRES = 100_000.0
_STRAY_TIMES = 20.0
_SWAPPED_IS_NEARER = 10.0
# A place so far from the main network is in doubt too, if another road is much nearer.
_CUT_OFF_METRES = 150.0
Doubt = Literal["swapped", "off_the_map", "cut_off", "far"]


class Siting(NamedTuple):
    """Some places, as they were put on the streets.

    Attributes:
        points: Where each was taken to be.
        metres: How far that is from its road.
        doubts: What is wrong with a place, by its number.
    """

    points: Floats
    metres: Floats
    doubts: dict[int, Doubt]

    @property
    def is_on_the_map(self) -> Flags:
        """For each place."""
        return np.array([self.doubts.get(place) != "off_the_map" for place in range(len(self.points))])

    @property
    def is_cut_off(self) -> Flags:
        """For each place, whether its own roads do not join the main network."""
        return np.array([self.doubts.get(place) == "cut_off" for place in range(len(self.points))])


class Times(NamedTuple):
    """The `minutes` between places, with those within each on the diagonal, and how many trips take a ferry."""

    minutes: Floats
    by_ferry: int


def unheard(*_: object) -> None:
    """For news and progress that nobody wants."""


class Survey:
    """The streets of an `extract` for one `mode`.

    Raises:
        InputError: The mode can use none of them.
    """

    def __init__(self, extract: Extract, mode: Mode, news: News = unheard) -> None:
        if extract.unplaced_ways and not extract.ways:
            raise refuse(extract.file, "its roads were drawn in an editor, and have no ids of their own", RENUMBER)
        if not usable_ways(extract, mode):
            problem = "it has no road that this mode can use" if extract.ways else "it has no roads in the area"
            raise refuse(extract.file, problem, "Check that this is the extract of your own area.")
        if np.ptp([way.points[-1, 0] for way in extract.ways] + [way.points[0, 0] for way in extract.ways]) > 180:
            raise refuse(extract.file, "its roads cross longitude 180", "Use an extract of one side alone.")
        news("Joining the roads")
        self.extract = extract
        self.mode = mode
        self.network = Network(extract, mode)
        self._router = Router(self.network)

    @classmethod
    def around(cls, places: Floats, path: Path, mode: Mode, news: News = unheard) -> Self:
        """Read only as much of an extract as these places need. All their coordinates may be swapped."""
        usual = places[_are_usual(places)]
        for points in (usual, usual[:, ::-1]):
            area = Area.around(points)
            extract = read_extract(path, area.widened(max(_LEAST_MARGIN, _SHARE_OF_THE_MARGIN * area.metres)), news)
            if extract.ways or extract.unplaced_ways:
                return cls(extract, mode, news)
        longitude, latitude = np.median(usual, axis=0)
        problem = f"it has no roads near the places, around latitude {latitude:.3f}, longitude {longitude:.3f}"
        raise refuse(path, problem, "Check their coordinates, and that this is the extract of your own area.")

    @cached_property
    def kilometres(self) -> float:
        """The length of the streets on which a trip may begin."""
        return float(self.network.metres[self.network.has_doors].sum() / 1000)

    def site(self, places: Floats) -> Siting:
        """Put each place on its nearest road. One that makes sense only with its coordinates swapped is taken so."""
        metres = self._router.nearest(places).metres
        if_swapped = self._router.nearest(places[:, ::-1]).metres
        fits_if_swapped = (if_swapped <= FAR_METRES) | self._are_within_the_extract(places[:, ::-1])
        is_swapped = fits_if_swapped & (metres > FAR_METRES) & ~self._are_within_the_extract(places)
        is_swapped &= (_SWAPPED_IS_NEARER * if_swapped < metres) & (abs(places[:, 0]) <= 90)
        is_swapped |= abs(places[:, 1]) > 90
        points = np.where(is_swapped[:, None], places[:, ::-1], places)
        metres = np.where(is_swapped, if_swapped, metres)
        is_far = metres > FAR_METRES
        to_others = self._router.metres_to_other_roads(points)
        # The last that applies is the one to tell.
        kinds: dict[Doubt, Flags] = {
            "far": is_far,
            "swapped": is_swapped,
            "off_the_map": is_far & ~self._are_within_the_extract(points),
            "cut_off": (metres > _CUT_OFF_METRES) & (to_others < np.minimum(metres / 3, FAR_METRES)),
        }
        doubts = {place: kind for kind, applies in kinds.items() for place in np.flatnonzero(applies).tolist()}
        return Siting(points, metres, dict(sorted(doubts.items())))

    def _are_within_the_extract(self, places: Floats) -> Flags:
        """An extract has no sure edge, so this is the ring around all its ways."""
        import shapely

        points = np.concatenate([way.points for way in self.extract.ways])
        return np.asarray(shapely.intersects_xy(shapely.linestrings(points).convex_hull, places))

    def times(self, siting: Siting, progress: Progress = unheard) -> Times:
        """The trips between places. To one that is not on the main network, the rest of the way is a straight line."""
        seconds, by_ferry = self._router.trips(siting.points, progress)
        minutes = seconds / 60
        within = minutes.diagonal().copy()
        minutes_a_metre = 60 / 1000 / self.mode.off_road_kmh
        apart = [place for place, doubt in siting.doubts.items() if doubt != "swapped"]
        minutes[apart] += minutes_a_metre * siting.metres[apart, None]
        minutes[:, apart] += minutes_a_metre * siting.metres[apart]
        # Two such places may be nearer to each other than to the road.
        points = siting.points[apart] * Area.around(self.network.segments.starts).scale
        straight = minutes_a_metre * np.linalg.norm(points[:, None] - points, axis=2)
        minutes[np.ix_(apart, apart)] = np.minimum(minutes[np.ix_(apart, apart)], straight)
        np.fill_diagonal(minutes, within)
        return Times(minutes.clip(max=limits.MINUTES), by_ferry)

    def map_around(self, places: Floats, outlines: Mapping[str, Area]) -> bytes:
        """The content of a map.geojson, with room on every side of these places."""
        from .scenery import map_content

        area = Area.around(places)
        longer = max(area.metres, 2 * FAR_METRES)
        middle = np.array([[(area.west + area.east) / 2, (area.south + area.north) / 2]])
        return map_content(self.extract, Area.around(middle).widened(0.7 * longer), outlines)


def _are_usual(places: Floats) -> Flags:
    middle = places[np.argsort(places[:, 1])[len(places) // 2]]
    metres = np.hypot(*((places - middle) * metres_a_degree(middle[1])).T)
    return np.asarray(metres <= max(_STRAY_METRES, _STRAY_TIMES * np.quantile(metres, 0.5, method="lower")))
