"""A log's regions on a real map: where they lie, and the minutes between them by road."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ..errors import Hints, refuse, some_of
from ..files.places import Places, read_places
from ..geography.roads import Floats
from ..geography.streets.cells import names_near
from ..geography.streets.modes import Car
from ..geography.streets.survey import Survey
from ..model.places import Region
from ..options import option
from .calls import CallLog, labels_of
from .places import points_of

# With fewer regions, a station cannot be placed with any precision.
_FEW_REGIONS = 15


class OnTheMap(NamedTuple):
    """A log's regions on the streets of the extract `file`.

    Attributes:
        file: Its name.
        regions: Each with its place.
        minutes: Between them, at the map's usual speeds.
        backdrop: The content of a map.geojson.
        share_off: The share of the calls whose regions lie off the extract.
        warnings: What does not fit the map.
    """

    file: str
    regions: list[Region]
    minutes: Floats
    backdrop: bytes
    share_off: float
    warnings: list[str]


class Streets:
    """An `extract`, and any table of `regions` that says where a log's own regions lie. The extract is read once."""

    def __init__(self, extract: Path, regions: Path | None) -> None:
        self._extract = extract
        self._table = regions
        self._survey: Survey | None = None

    def place(self, log: CallLog, regions: Sequence[Region], are_clusters: bool) -> OnTheMap:
        """Put the regions of a log on the streets. Clusters of its coordinates are named after the map's places.

        Raises:
            InputError: It is not known where they are, or the extract does not hold them.
        """
        places = self._places(log, regions, are_clusters)
        survey = self._survey = self._survey or Survey.around(places.points, self._extract, Car())
        siting = survey.site(places.points)
        if not siting.is_on_the_map.any() or "swapped" in siting.doubts.values():
            remedy = "Check that latitude and longitude are not swapped, and that this is the extract of your own area."
            raise refuse(places.file, f"its places do not lie on the extract {self._extract.name}", remedy)
        sited = list(places.regions)
        if are_clusters:
            names = names_near(survey.extract, siting.points)
            sited = [region._replace(name=name or region.name) for region, name in zip(sited, names)]
        share_off = float((~siting.is_on_the_map)[labels_of(log, "region").codes].mean())
        warnings = []
        if off := [region.id for region, is_on in zip(sited, siting.is_on_the_map) if not is_on]:
            warnings.append(
                f"{share_off:.1%} of the calls lie off the extract, in {some_of(off)}, so their trips are guesses. "
                "Use an extract that covers them."
            )
        if len(sited) < _FEW_REGIONS and points_of(log) and not are_clusters:
            warnings.append(
                f"The log's {len(sited)} regions are coarse for placing a station. "
                f"With {option('region', 'none')}, finer ones are made from its coordinates."
            )
        backdrop = survey.map_around(siting.points[siting.is_on_the_map], {})
        return OnTheMap(self._extract.name, sited, survey.times(siting).minutes, backdrop, share_off, warnings)

    def _places(self, log: CallLog, regions: Sequence[Region], are_clusters: bool) -> Places:
        if self._table and are_clusters:
            raise refuse(option("regions"), "the log has no column of regions", f"Name it with {option('region')}.")
        if self._table:
            regions = _as_listed(regions, read_places(self._table))
        if any(region.latitude is None for region in regions):
            remedy = (
                f"Name its columns of degrees with {option('latitude')} and {option('longitude')}. "
                f"Or list each of its regions with those in a table, and name that with {option('regions')}."
            )
            raise refuse(log.file, "it gives no latitudes and longitudes, so it cannot be put on a map", remedy)
        return Places(str(self._table or log.file), regions, ())


def _as_listed(regions: Sequence[Region], table: Places) -> list[Region]:
    """Each keeps its id, as the log spells it."""
    listed = {region.id: region for region in table.regions}
    hints = Hints(listed)
    found = [listed.get(region.id) or listed.get(hints.twin(region.id) or "") for region in regions]
    if lacking := [region.id for region, row in zip(regions, found) if row is None]:
        raise refuse(table.file, f"it lacks the log's region(s) {some_of(lacking)}", "Add a row for each.")
    return [row._replace(id=region.id) for region, row in zip(regions, found) if row]
