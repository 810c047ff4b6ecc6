"""Finds a scenario's tables: in a built-in, a folder or one workbook."""

from difflib import get_close_matches
from pathlib import Path

from ..errors import Fault, Findings, refuse, suggest
from ..labels import label_key
from .grid import TEXT_FILES, WORKBOOKS, Grid, header_key, read_grid, sheets_of
from .sheets import Workbook
from .table import Columns, Table
from .text import read_bytes

BUILTIN = Path(__file__).parent.parent / "builtin"
WORKBOOK_NAME = "scenario.xlsx"
"""A folder that holds just this workbook stands for it."""
MAP_NAME = "map.geojson"
# A built-in that is named here takes the tables that it lacks from another.
_BORROWS = {"attica-live": "attica", "attica-week": "attica", "ambulance": "attica", "ambulance-fleet": "ambulance"}


def builtin_names() -> list[str]:
    """The scenarios that come with callout."""
    return sorted(path.parent.name for path in BUILTIN.glob("*/scenario.toml"))


def locate(source: str | Path) -> Path:
    """A built-in's name wins over a folder of that name, which is written ./attica."""
    if isinstance(source, str) and source in builtin_names():
        return BUILTIN / source
    path = Path(source)
    if (path / WORKBOOK_NAME).is_file() and not any(path.glob("[Nn]urses.*")):
        return path / WORKBOOK_NAME
    if path.is_dir() or (path.is_file() and path.suffix.lower() in WORKBOOKS):
        return path
    if path.is_file() and path.suffix.lower() == ".toml":
        return path.parent
    if path.exists():
        raise refuse(path, "a scenario is a folder or a workbook", "Name the folder that holds this file.")
    problem = "it is not a built-in scenario, a folder or a workbook"
    raise refuse(source, problem, suggest(str(source), builtin_names()))


def map_beside(workbook: Path) -> Path:
    """Where the map of a scenario in one workbook is kept."""
    return workbook.with_name(MAP_NAME) if workbook.name == WORKBOOK_NAME else workbook.with_suffix(".geojson")


class Source:
    """The files or sheets at a path, by the name of the table that each holds, and the file of any `map`."""

    def __init__(self, path: Path, findings: Findings) -> None:
        self.path = path
        self.findings = findings
        self.code_page: str | None = None
        self.parts: dict[str, list[Path | Grid]] = {}
        self._hidden: dict[str, str] = {}
        self.map: Path | None = None
        if path.is_dir():
            for file in sorted(path.iterdir()):
                if file.name.lower() == MAP_NAME:
                    self.map = file
                if file.suffix.lower() in (*TEXT_FILES, *WORKBOOKS) or file.name.lower() == "travel.json":
                    self.parts.setdefault(header_key(file.name.split(".")[0]), []).append(file)
            if path.parent == BUILTIN and path.name in _BORROWS:
                lender = Source(BUILTIN / _BORROWS[path.name], findings)
                self.parts = lender.parts | self.parts
                self.map = lender.map
        else:
            self.map = map_beside(path) if map_beside(path).is_file() else None
            book = Workbook(path, read_bytes(path), findings)
            self._hidden = {header_key(name): name for name in book.hidden}
            for name, grid in sheets_of(book).items():
                self.parts.setdefault(header_key(name), []).append(grid)

    @property
    def modes(self) -> list[str]:
        """The ways of travelling that have a table, such as "walk" for travel-walk.csv."""
        return [name.removeprefix("travel_") for name in self.parts if name.startswith("travel_")]

    def find(self, name: str) -> Path | Grid | None:
        """The one file or sheet that holds a table, if any does."""
        found = self.parts.get(name, [])
        if len(found) > 1:
            files = " and ".join(part.name if isinstance(part, Path) else part.file for part in found)
            raise refuse(self.path, f"{files} both hold the {name} table", "Keep one.")
        return found[0] if found else None

    def name_of(self, name: str) -> str:
        """What messages call the file or sheet of a table."""
        part = self.find(name)
        return part.file if isinstance(part, Grid) else str(part or self.path)

    def grid(self, name: str, columns: Columns) -> Grid | None:
        """A table's cells, if it is there."""
        part = self.find(name)
        if isinstance(part, Path):
            return read_grid(part, self.findings, columns.names, self.code_page)
        return part

    def table(self, name: str, columns: Columns) -> Table | None:
        """A table with its columns matched, if it is there."""
        grid = self.grid(name, columns)
        return Table(grid, columns, self.findings) if grid else None

    def missing(self, name: str, columns: str) -> Fault:
        """The fault for a table that is needed and absent."""
        where = f"{name}.csv or {name}.xlsx" if self.path.is_dir() else f"a sheet named {name}"
        return Fault(str(self.path), f"there is no {name} table", f"Add {where}, with {columns}.")

    def warn_of_near_names(self, names: list[str]) -> None:
        """Warn of each file or sheet that was not read, and whose name is nearly one of these, or is but is hidden."""
        absent = [name for name in names if name not in self.parts]
        for name in absent:
            if name in self._hidden:
                problem = f"the sheet {self._hidden[name]!r} is hidden, so it was not read"
                self.findings.warnings.append(Fault(str(self.path), problem, "If it should count, unhide it."))
        if self.path.is_dir():
            absent = [name for name in absent if name != "settings"]
        for other in sorted(self.parts.keys() - {*names}):
            if close := get_close_matches(label_key(other), absent, n=1, cutoff=0.7):
                remedy = f"Did you mean {close[0]!r}? Rename it."
                self.findings.warnings.append(Fault(str(self.path), f"{other!r} was not read", remedy))
