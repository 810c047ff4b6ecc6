"""A log's regions on a real map: where they lie, and the minutes between them by road."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..errors import Hints, InputError, by_cause, refuse, some_of
from ..files.places import Places, read_places
from ..geography.roads import Floats
from ..geography.streets.cells import cells_of, names_near
from ..geography.streets.globe import Area
from ..geography.streets.modes import Car
from ..geography.streets.survey import Siting, Survey
from ..model.places import Region
from ..options import option
from .calls import CallLog, Ints, labels_of
from .places import STATION, Flags, has_no_calls, points_of

# With fewer regions, a station cannot be placed with any precision.
_FEW_REGIONS = 15
MOST_CALLS_OFF_THE_MAP = 0.1
"""A share. So many trips may be guesses."""
# Stations are also sought on a grid, with so many cells to the side of the calls' area, and half as far again.
_CELLS_TO_A_SIDE = 12
_LEAST_SIDE = 4_000.0


@dataclass(frozen=True)
class OnTheMap:
    """A log's regions on the streets, and after them some sites with no calls.

    Attributes:
        survey: The streets.
        regions: Each with its place.
        minutes: Between them, at the map's usual speeds.
        is_on_it: For each, whether it lies on the extract.
        is_joined: For each, whether it does, and its roads join the main network. Trips to any other are guesses.
        may_be_base: For each, whether units may wait there.
        knows_stations: Whether those are the user's own stations.
        warnings: What does not fit the map.
    """

    survey: Survey
    regions: list[Region]
    minutes: Floats
    is_on_it: Flags
    is_joined: Flags
    may_be_base: Flags
    knows_stations: bool
    warnings: list[str]

    @property
    def file(self) -> str:
        """The extract's name."""
        return Path(self.survey.extract.file).name

    def with_sites(self, used: Ints) -> tuple["OnTheMap", Ints]:
        """Without the sites that are neither used nor the user's own. Also gives the new number of each old one."""
        is_kept = np.array([not has_no_calls(region) or self.knows_stations for region in self.regions])
        is_kept[used] = True
        regions = [region for region, kept in zip(self.regions, is_kept) if kept]
        fewer = replace(self, regions=regions, minutes=self.minutes[np.ix_(is_kept, is_kept)])
        fewer = replace(fewer, is_on_it=self.is_on_it[is_kept], may_be_base=self.may_be_base[is_kept])
        fewer = replace(fewer, is_joined=self.is_joined[is_kept])
        return fewer, np.cumsum(is_kept) - 1

    def backdrop(self) -> bytes:
        """The content of a map.geojson."""
        return self.survey.map_around(Places("", self.regions, ()).points[self.is_on_it], {})


class Streets:
    """An `extract`, with any tables that say where a log's `regions` and `stations` lie. It is read once."""

    def __init__(self, extract: Path, regions: Path | None, stations: Path | None) -> None:
        self._extract = extract
        self._table = regions
        self._stations = stations
        self._survey: Survey | None = None

    def place(self, log: CallLog, regions: Sequence[Region], are_clusters: bool) -> OnTheMap:
        """Put the regions of a log on the streets. Clusters of its coordinates are named after the map's places.

        Raises:
            InputError: It is not known where they are, or the extract does not hold them.
        """
        places = self._places(log, regions, are_clusters)
        stations = read_places(self._stations, kind="station") if self._stations else None
        needed = np.concatenate([each.points for each in (places, stations) if each])
        survey = self._survey = self._survey or Survey.around(needed, self._extract, Car())
        siting = survey.site(places.points)
        sited = list(places.regions)
        if are_clusters:
            names = names_near(survey.extract, siting.points)
            sited = [region._replace(name=name or region.name) for region, name in zip(sited, names)]
        warnings = list(self._doubts(log, Places(places.file, sited, ()), siting, are_clusters))
        if stations:
            own_siting = survey.site(stations.points)
            warnings += map(str, by_cause(stations.doubts(own_siting)))
            sites = stations.as_sited(own_siting)
        else:
            sites = _sites_around(survey, siting.points[siting.is_on_the_map])
        sites = [site._replace(id=STATION.format(number)) for number, site in enumerate(sites, 1)]
        of_all = survey.site(Places("", [*sited, *sites], ()).points)
        minutes = survey.times(of_all).minutes
        # Sites take no streets from a region.
        np.fill_diagonal(minutes[: len(sited), : len(sited)], survey.times(siting).minutes.diagonal())
        may_be_base = np.arange(len(minutes)) >= len(sited) if stations else of_all.is_on_the_map
        is_on_it = of_all.is_on_the_map
        is_joined = is_on_it & ~of_all.is_cut_off
        return OnTheMap(survey, [*sited, *sites], minutes, is_on_it, is_joined, may_be_base, bool(stations), warnings)

    def _doubts(self, log: CallLog, places: Places, siting: Siting, are_clusters: bool) -> Iterator[str]:
        share_off = float((~siting.is_on_the_map)[labels_of(log, "region").codes].mean())
        if "swapped" in siting.doubts.values():
            raise refuse(places.file, "its latitudes and longitudes are swapped", _swap_them())
        if share_off > MOST_CALLS_OFF_THE_MAP:
            problem = f"{share_off:.0%} of its calls lie off the extract {self._extract.name}"
            raise refuse(log.file, problem, f"Use one that covers them, or leave them out with {option('where')}.")
        if off := [region.name for region, is_on in zip(places.regions, siting.is_on_the_map) if not is_on]:
            yield (
                f"{share_off:.1%} of the calls lie off the extract, in {some_of(off)}, so their trips are guesses. "
                "Use an extract that covers them."
            )
        if cut_off := [region.name for region, is_cut_off in zip(places.regions, siting.is_cut_off) if is_cut_off]:
            yield (
                f"{siting.is_cut_off[labels_of(log, 'region').codes].mean():.1%} of the calls, in {some_of(cut_off)}, "
                "lie on roads that do not join the main network, so their trips are guesses. Check the map for a "
                "missing bridge or ferry, or model that part by itself."
            )
        if len(places.regions) < _FEW_REGIONS and points_of(log) and not are_clusters:
            yield (
                f"The log's {len(places.regions)} regions are coarse for placing a station. "
                f"With {option('region', 'none')}, finer ones are made from its coordinates."
            )

    def _places(self, log: CallLog, regions: Sequence[Region], are_clusters: bool) -> Places:
        if self._table and are_clusters:
            raise refuse(option("regions"), "the log has no column of regions", f"Name it with {option('region')}.")
        if self._table:
            regions = _as_listed(regions, read_places(self._table))
        if all(region.x is not None and abs(region.x) <= 90 and abs(region.y or 0) <= 180 for region in regions):
            raise refuse(log.file, "its latitudes and longitudes seem to be swapped", _swap_them())
        if any(region.latitude is None for region in regions):
            remedy = (
                f"Name its columns of degrees with {option('latitude')} and {option('longitude')}. "
                f"Or list each of its regions with those in a table, and name that with {option('regions')}."
            )
            raise refuse(log.file, "it gives no latitudes and longitudes, so it cannot be put on a map", remedy)
        return Places(str(self._table or log.file), regions, ())


def _swap_them() -> str:
    return f"Swap the two headers. For a log, {option('latitude')} and {option('longitude')} can each name the other."


def _sites_around(survey: Survey, regions: Floats) -> list[Region]:
    """Places on the streets that are near no region, as a station may be on the edge of town."""
    area = Area.around(regions)
    side = max(area.metres, _LEAST_SIDE)
    try:
        cells = cells_of(survey.extract, side / _CELLS_TO_A_SIDE, area.widened(side / 2))
    except InputError:
        return []
    sites = Places("", [cell.region for cell in cells], ())
    to_a_region = np.linalg.norm((sites.points[:, None] - regions) * area.scale, axis=2).min(axis=1)
    doubts = survey.site(sites.points).doubts
    is_apart = to_a_region > side / _CELLS_TO_A_SIDE
    return [site for number, site in enumerate(sites.regions) if is_apart[number] and number not in doubts]


def _as_listed(regions: Sequence[Region], table: Places) -> list[Region]:
    """Each keeps its id, as the log spells it."""
    listed = {region.id: region for region in table.regions}
    hints = Hints(listed)
    found = [listed.get(region.id) or listed.get(hints.twin(region.id) or "") for region in regions]
    if lacking := [region.id for region, row in zip(regions, found) if row is None]:
        raise refuse(table.file, f"it lacks the log's region(s) {some_of(lacking)}", "Add a row for each.")
    return [row._replace(id=region.id) for region, row in zip(regions, found) if row]
