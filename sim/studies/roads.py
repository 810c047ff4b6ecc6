"""Travel times, regions and a map, from an extract of OpenStreetMap."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from ...scenarios.errors import Fault, by_cause, refuse, suggest
from ...scenarios.files.export import region_rows, travel_rows
from ...scenarios.files.places import Places, read_places
from ...scenarios.files.source import MAP_NAME
from ...scenarios.files.writing import csv_bytes
from ...scenarios.geography.roads import Floats
from ...scenarios.geography.streets.cells import cells_of
from ...scenarios.geography.streets.extract import CREDIT, News, read_extract
from ...scenarios.geography.streets.globe import EVERYWHERE, Area
from ...scenarios.geography.streets.modes import CLASSES, MODES, Mode
from ...scenarios.geography.streets.survey import RENUMBER, Siting, Survey, Times
from ...scenarios.model.places import Region
from ...scenarios.options import option
from ..documents.common import FORMAT, our_version
from ..documents.roads import RoadsDocument
from ..documents.runs import ReplayDocument
from ..measures.maps import map_document
from .requests import UNPRINTED, Means, Request
from .results import Result

if TYPE_CHECKING:
    import pandas as pd

_GRID_METRES = 50, 100_000
_KMH = 1, 200
_FACTORS = 0.1, 10
# Trips between the cells of an area may leave it by so many metres.
_MARGIN_OF_AN_AREA = 10_000.0


class RoadTimes(Result[RoadsDocument]):
    """What a `RoadsRequest` gives.

    Attributes:
        regions: With any swapped coordinates put right.
        files: The travel table, the regions table and the map, by their names in a scenario's folder.
    """

    def __init__(self, summary: RoadsDocument, regions: Sequence[Region], minutes: Floats, backdrop: bytes) -> None:
        super().__init__(summary)
        self.regions = regions
        self._minutes = minutes
        tables = travel_rows(minutes, [region.id for region in regions]), region_rows(regions)
        self.files = dict(zip(summary["files"], [*map(csv_bytes, tables), backdrop]))

    @property
    def minutes(self) -> "pd.DataFrame":
        """From the row's region to the column's."""
        import pandas as pd

        ids = [region.id for region in self.regions]
        return pd.DataFrame(self._minutes, ids, ids)

    @cached_property
    def replay(self) -> ReplayDocument:
        """The regions on their map. One that is off the extract would shrink all the rest, so it is left out."""
        off = {row["region"] for row in self.summary["doubted"] if row["doubt"] == "off_the_map"}
        shown = [region for region in self.regions if region.id not in off]
        return map_document(shown, self._minutes, self.files[MAP_NAME])


@dataclass(frozen=True)
class RoadsRequest(Request):
    """Asks for the travel times on the streets of the file `extract`.

    Attributes:
        regions: The file of a regions table, with latitudes and longitudes.
        grid: In place of that, the side in metres of square regions, which are made wherever there are streets.
        area: The part of the extract that such a grid covers, as "SOUTH,WEST,NORTH,EAST" in degrees.
        mode: "car", "bike" or "walk".
        speed: Each is "CLASS=KMH", as "residential=40". It takes the place of the speed limits on such roads.
        speed_factor: Multiplies every speed, as for blue lights.
        encoding: The code page of a regions table that is not Unicode.
    """

    verb: ClassVar[str] = "roads"
    extract: str = field(metadata=UNPRINTED)
    regions: str | None = None
    grid: float | None = None
    area: str | None = None
    mode: str = "car"
    speed: Sequence[str] = ()
    speed_factor: float = 1.0
    encoding: str | None = None

    def arguments(self) -> Sequence[str]:
        """The extract."""
        return [self.extract]

    def carry_out(self, means: Means) -> RoadTimes:
        """Read the streets, put the regions on them, and find every trip."""
        news = means.runner.tell
        survey, places, squares = self._laid_out(self._mode(), news)
        siting = survey.site(places.points)
        if not siting.is_on_the_map.any():
            remedy = "Check their coordinates, and that this is the extract of your own area."
            raise refuse(places.file, f"every region lies off the extract {Path(self.extract).name}", remedy)
        news("Finding the trips")
        times = survey.times(siting, means.runner.report)
        warnings = [str(fault) for fault in by_cause([*places.doubts(siting), *_cautions(survey, times)])]
        for warning in warnings:
            means.tell(warning)
        news("Drawing the map")
        backdrop = survey.map_around(siting.points[siting.is_on_the_map], squares)
        summary = self._summary(survey, places, siting, times.minutes, warnings)
        return RoadTimes(summary, places.as_sited(siting), times.minutes.round(2), backdrop)

    def _mode(self) -> Mode:
        if self.mode not in MODES:
            raise refuse(option("mode"), f"{self.mode!r} is no way of travelling", suggest(self.mode, MODES))
        speeds = {}
        for pair in self.speed:
            road, _, kmh = (part.strip() for part in pair.lower().partition("="))
            if road not in CLASSES:
                remedy = f"Write CLASS=KMH, as residential=40. {suggest(road, CLASSES)}"
                raise refuse(option("speed"), f"{road!r} is no class of road", remedy)
            speeds[road] = _within(kmh, _KMH, "speed", "km/h")
        return MODES[self.mode](speeds, _within(self.speed_factor, _FACTORS, "speed_factor", "times"))

    def _laid_out(self, mode: Mode, news: News) -> tuple[Survey, Places, Mapping[str, Area]]:
        """The streets, the regions, and the square of each that has one."""
        if (self.regions is None) == (self.grid is None):
            remedy = f"List them with {option('regions')}, or make squares with {option('grid', 1000)}, but not both."
            raise refuse(self.extract, "travel times need one set of regions", remedy)
        if self.regions is not None:
            if self.area:
                raise refuse(option("area"), "it is for a grid", "Leave it out: listed regions give their own area.")
            places = read_places(Path(self.regions), self.encoding)
            return Survey.around(places.points, Path(self.extract), mode, news), places, {}
        metres = _within(self.grid, _GRID_METRES, "grid", "metres")
        area = _area_of(self.area) if self.area else EVERYWHERE
        survey = Survey(read_extract(Path(self.extract), area.widened(_MARGIN_OF_AN_AREA), news), mode, news)
        cells = cells_of(survey.extract, metres, area)
        places = Places("regions.csv", [cell.region for cell in cells], range(2, 2 + len(cells)))
        return survey, places, {cell.region.id: cell.square for cell in cells}

    def _summary(
        self, survey: Survey, places: Places, siting: Siting, minutes: Floats, warnings: list[str]
    ) -> RoadsDocument:
        sound = minutes[np.ix_(siting.is_on_the_map, siting.is_on_the_map)]
        between = sound[~np.eye(len(sound), dtype=bool)].round(2)
        return {
            "format": FORMAT,
            "version": our_version(),
            "kind": "roads",
            "file": Path(self.extract).name,
            "mode": self.mode,
            "speeds": dict(survey.mode.speeds),
            "speed_factor": self.speed_factor,
            "regions": len(minutes),
            "grid": self.grid,
            "road_km": round(survey.kilometres, 1),
            "trip_minutes": {
                "median": float(np.median(between)) if len(between) else None,
                "longest": float(between.max()) if len(between) else None,
            },
            "within_minutes": round(float(np.median(sound.diagonal())), 2),
            "mean_minutes_to": sound.mean(axis=0).round(2).tolist(),
            "doubted": [
                {"region": places.regions[place].id, "doubt": doubt, "metres": round(float(siting.metres[place]))}
                for place, doubt in siting.doubts.items()
            ],
            "files": ["travel.csv" if self.mode == "car" else f"travel-{self.mode}.csv", "regions.csv", MAP_NAME],
            "credit": CREDIT,
            "warnings": warnings,
        }


def _within(value: object, bounds: tuple[float, float], name: str, unit: str) -> float:
    try:
        number = float(str(value))
    except ValueError:
        number = np.nan
    if not bounds[0] <= number <= bounds[1]:
        raise refuse(option(name), f"it cannot be {value!r}", f"Give from {bounds[0]:,g} to {bounds[1]:,g} {unit}.")
    return number


def _area_of(text: str) -> Area:
    try:
        area = Area(*map(float, text.split(",")))
    except (TypeError, ValueError):
        area = None
    if not (area and -90 <= area.south < area.north <= 90 and -180 <= area.west < area.east <= 180):
        remedy = "Give SOUTH,WEST,NORTH,EAST in degrees, as 47.10,9.48,47.20,9.56."
        raise refuse(option("area"), f"{text!r} is no area", remedy)
    return area


def _cautions(survey: Survey, times: Times) -> list[Fault]:
    file = survey.extract.file
    found = []
    if times.by_ferry:
        problem = f"{times.by_ferry:,} trip(s) take a ferry, and no wait for it is counted"
        found.append(Fault(file, problem, "Add the usual wait to those times in the table."))
    if unplaced := survey.extract.unplaced_ways:
        problem = f"{unplaced:,} road(s) were drawn in an editor and have no ids of their own, so they may be left out"
        found.append(Fault(file, problem, RENUMBER))
    return found
