"""A table of regions that is to be put on a real map, and what to say of those that do not fit on it."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import Fault, Findings, refuse
from ..geography.roads import Floats
from ..geography.streets.survey import Doubt, Siting
from ..model.places import Region
from .grid import read_grid
from .records import COLUMNS
from .regions import read_regions
from .table import Table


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
        doubted = {fault.row for fault in found}
        return [*(fault for fault in self.warnings if fault.row not in doubted), *found]


def read_places(path: Path, code_page: str | None = None) -> Places:
    """Read a regions table.

    Raises:
        InputError: It cannot be read, or a region has no latitude and longitude.
    """
    findings = Findings()
    columns = COLUMNS["regions"]._replace(required=("region", "latitude", "longitude"), optional=("name", "x", "y"))
    with findings.explaining():
        table = Table(read_grid(path, findings, columns.names, code_page), columns, findings)
        regions = read_regions(table)
    rows = [number for number, _ in table.lines]
    for region, row in zip(regions, rows):
        if region.latitude is None:
            findings.faults.append(Fault(table.file, "it is empty", "Fill it in, in degrees.", row, "latitude"))
    findings.raise_faults()
    if not regions:
        raise refuse(table.file, "it lists no region", "Add at least one.")
    return Places(table.file, regions, rows, findings.warnings)


def _words(region: str, doubt: Doubt, metres: float) -> tuple[str, str]:
    if doubt == "swapped":
        problem = f"{region!r} is on the map only with its latitude and longitude swapped, so it was taken that way"
        return problem, "Swap them in the table."
    guess = "so that part of its trips is a guess, along a straight line"
    if doubt == "off_the_map":
        problem = f"{region!r} lies off the extract, {metres / 1000:,.1f} km from its nearest road, {guess}"
        return problem, "Check its coordinates, or use an extract that covers it."
    problem = f"{region!r} is {metres / 1000:,.1f} km from the nearest road of the main network, {guess}"
    return problem, "Move its point to a road that joins the others."
