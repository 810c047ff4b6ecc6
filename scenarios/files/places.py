"""A table of regions that is to be put on a real map, and what to say of those that do not fit on it."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import Fault, Findings, refuse
from ..geography.roads import Floats
from ..geography.streets.survey import Doubt, Siting
from ..model import limits
from ..model.places import Region
from .grid import read_grid
from .table import Columns, Table

_DEGREES = "Give degrees, such as 47.14 and 9.52."


class Places(NamedTuple):
    """Regions that all have a latitude and a longitude, with the `file` that they came from and their `rows` in it."""

    file: str
    regions: Sequence[Region]
    rows: Sequence[int]
    warnings: Sequence[Fault] = ()

    @property
    def points(self) -> Floats:
        """Each one's longitude and latitude."""
        return np.array([(region.longitude, region.latitude) for region in self.regions], float)

    def as_sited(self, siting: Siting) -> list[Region]:
        """The regions, with any swapped coordinates put right."""
        points = siting.points.tolist()
        return [each._replace(longitude=east, latitude=north) for each, (east, north) in zip(self.regions, points)]

    def doubts(self, siting: Siting) -> list[Fault]:
        """The table's own warnings, and one for each place that is not where a road is."""
        found = [
            Fault(self.file, *_words(self.regions[place].id, doubt, siting.metres[place]), self.rows[place], "latitude")
            for place, doubt in siting.doubts.items()
        ]
        return [*self.warnings, *found]


def read_places(path: Path, code_page: str | None = None, kind: str = "region") -> Places:
    """Read a table of regions, or of another `kind` of place. Their two coordinates may be swapped.

    Raises:
        InputError: It cannot be read, or a place has no latitude and longitude.
    """
    findings = Findings()
    columns = Columns((kind, "latitude", "longitude"), ("name",), ("x", "y"))
    seen: dict[str, int] = {}
    regions = []
    with findings.explaining():
        table = Table(read_grid(path, findings, columns.names, code_page), columns, findings)
        limits.at_most(len(table.lines), limits.REGIONS, f"{kind}s", table.file)
        for record in table:
            name = record.new_id(kind, seen)
            faults = len(findings.faults)
            latitude, longitude = (record.number(each, -180, 180, _DEGREES) for each in ("latitude", "longitude"))
            if min(abs(latitude), abs(longitude)) > 90 and len(findings.faults) == faults:
                record.fault("latitude", "it lies beyond the pole", _DEGREES)
            regions.append(Region(name, record.label("name") or name, latitude, longitude))
    findings.raise_faults()
    if not regions:
        raise refuse(table.file, f"it lists no {kind}", "Add at least one.")
    return Places(table.file, regions, [number for number, _ in table.lines], findings.warnings)


def _words(region: str, doubt: Doubt, metres: float) -> tuple[str, str]:
    if doubt == "swapped":
        problem = f"{region!r} is on the map only with its latitude and longitude swapped, so it was taken that way"
        return problem, "Swap them in the table."
    guess = "so that part of its trips is a guess, along a straight line"
    if doubt == "off_the_map":
        problem = f"{region!r} lies off the extract, {metres / 1000:,.1f} km from its nearest road, {guess}"
        return problem, "Check its coordinates and their signs, or use an extract that covers it."
    if doubt == "cut_off":
        problem = f"{region!r} is on roads that do not join the main network, {metres / 1000:,.1f} km off, {guess}"
        return problem, "If it is on an island, put its real times into the table. If not, move its point."
    problem = f"{region!r} is {metres / 1000:,.1f} km from the nearest road of the main network, {guess}"
    return problem, "Move its point to a road."
