"""A grid with named columns, whose cells are read with every fault noted by row and column."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from difflib import get_close_matches
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from ..errors import Fault, Findings, Hints, InputError, refuse
from ..model import limits
from . import cells
from .grid import HEAD_ROWS, Grid, Line, header_key, used_width
from .sheets import UNSAVED_FORMULA
from .twins import Twins

_TIME_COLUMNS = ("start", "end", "break_from", "break_to", "earliest", "latest", "called")
_STARTS = ("start", "earliest", "called", "started")
_DATED = re.compile(r"(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d(?::[\d.]+)?) ?(?:Z|[+-]\d\d(?::?\d\d)?)?")
_TOTALS = ("total", "totals", "grand_total", "sum", "σύνολο", "συνολο")
_TEXT_COLUMNS = (
    *("services", "name", "region", "base", "nurse", "service", "appointment", "emergency", "days", "mode"),
    *("patient", "with", "after", "usual_nurse", "not_nurses", "hospital", "station", "unit_type", "accepts"),
    "other_windows",
)


_SYNONYMS = {
    "latitude": ("lat",),
    "longitude": ("lon", "lng", "long"),
    "from": ("from_id", "origin", "origin_id", "source"),
    "to": ("to_id", "destination", "destination_id", "target"),
    "minutes": ("duration", "duration_minutes", "travel_time", "travel_minutes", "mins"),
}
_SPREADSHEET_ERROR = re.compile(r"#(REF!|N/A|DIV/0!|VALUE!|NAME\?|NUM!|NULL!|SPILL!|CALC!|NO_VALUE!)")


def keys_of(header: Sequence[str], names: Collection[str]) -> list[str]:
    """A header's cells as column names. A usual synonym stands for one of `names` that is not there itself."""
    keys = [header_key(cell) for cell in header]
    for name in names:
        if name not in keys and (other := next((key for key in _SYNONYMS.get(name, ()) if key in keys), None)):
            keys[keys.index(other)] = name
    return keys


class Columns(NamedTuple):
    """The columns that a table must have, those that it may, and those that it is known to have for readers alone."""

    required: Sequence[str]
    optional: Sequence[str] = ()
    unused: Sequence[str] = ()

    @property
    def names(self) -> list[str]:
        """All of them."""
        return [*self.required, *self.optional]


def find_header(grid: Grid, names: Collection[str] = ()) -> Line:
    """The row with most of `names`, or with no names the first that is as wide as the table."""
    head = list(islice(grid.lines(), HEAD_ROWS))
    if not head:
        raise refuse(grid.file, "it is empty", "Start it with a row of column names.")
    if names:
        return max(head, key=lambda line: len({*keys_of(line[1], names)} & {*names}))
    widths = Counter(used_width(row) for _, row in head)
    usual = max(widths, key=lambda width: (width > 1 or widths[width] > 3, widths[width], width))
    return next(line for line in head if used_width(line[1]) >= usual)


def overflow_fault(file: str, number: int, row: list[str], width: int) -> Fault:
    """The fault for a row with more cells than the header."""
    problem = f"it has {used_width(row)} cells but the header has {width}"
    remedy = "Put quotes round a cell that holds the delimiter, such as a decimal comma or a list of services."
    return Fault(file, problem, remedy, number)


class Table:
    """A grid below its header. Iterating gives a Record for each row."""

    def __init__(self, grid: Grid, columns: Columns, findings: Findings) -> None:
        self.grid = grid
        self.file = grid.file
        self.findings = findings
        self.header_row, header = find_header(grid, columns.names)
        self.width = used_width(header)
        self.places = self._match(keys_of(header, columns.names), columns)
        self.dates: dict[str, set[str]] = {}
        self._twins: dict[str, Twins] = {}
        self._hints: dict[str, Hints] = {}
        for number, row in islice(grid.lines(), HEAD_ROWS):
            if number < self.header_row and sum(bool(cell.strip()) for cell in row) >= max(3, self.width):
                problem = "it is above the header, so it was not read"
                findings.warnings.append(Fault(self.file, problem, "If it is data, move it down.", number))

    @cached_property
    def lines(self) -> list[Line]:
        """The rows below the header."""
        lines = list(islice(self.body(), limits.LISTED_ROWS + 1))
        if len(lines) > limits.LISTED_ROWS:
            raise refuse(self.file, f"it has over {limits.LISTED_ROWS:,} rows", "Split the study into smaller ones.")
        return lines

    def body(self) -> Iterator[Line]:
        """The same, one by one."""
        return (line for line in self.grid.lines() if line[0] > self.header_row)

    def twins(self, column: str) -> Twins:
        """The ids that a column has brought in so far."""
        if column not in self._twins:
            self._twins[column] = Twins(self.file, self.findings, column)
        return self._twins[column]

    def hints(self, column: str, known: Iterable[str]) -> Hints:
        """For a column that refers to the `known` ids, which are the same in every row."""
        if column not in self._hints:
            self._hints[column] = Hints(known)
        return self._hints[column]

    def _match(self, keys: list[str], columns: Columns) -> dict[str, int]:
        spare = [key for key in keys if key and key not in (*columns.names, *columns.unused)]
        faults = []
        for name in columns.names:
            close = get_close_matches(name, spare, n=1, cutoff=0.6 if name in columns.required else 0.8)
            hint = f"Did you mean the column {close[0]!r}? Rename it." if close else ""
            if keys.count(name) > 1:
                faults.append(Fault(self.file, "it appears twice", "Keep one.", self.header_row, name))
            elif name not in keys and name in columns.required:
                remedy = hint or f"The header needs: {', '.join(columns.required)}."
                faults.append(Fault(self.file, "it is missing", remedy, self.header_row, name))
            elif name not in keys and close:
                problem = f"it is not a known column, so it was ignored. Did you mean {name!r}"
                self.findings.warnings.append(Fault(self.file, problem, "If so, rename it.", self.header_row, close[0]))
                spare.remove(close[0])
        if faults:
            raise InputError(*faults)
        if spare:
            problem = f"the column(s) {', '.join(spare[:20])} are not known, so they were ignored"
            remedy = f"If one is meant as a rule, rename it. Known: {', '.join(columns.names)}."
            self.findings.warnings.append(Fault(self.file, problem, remedy, self.header_row))
        return {name: keys.index(name) for name in columns.names if name in keys}

    def _cells(self, names: Collection[str]) -> Iterator[str]:
        places = [place for name, place in self.places.items() if name in names]
        return (row[place] for _, row in self.lines for place in places if place < len(row))

    @cached_property
    def decimal_mark(self) -> str:
        """The decimal mark that its numbers show. See `cells.decimal_mark`."""
        numeric = self.places.keys() - {*_TIME_COLUMNS, *_TEXT_COLUMNS, "from", "to", "priority"}
        return cells.decimal_mark(self._cells(numeric), self.grid.delimiter)

    @cached_property
    def day_fractions(self) -> bool:
        """Whether its times are shares of a day."""
        return cells.shows_day_fractions(self._cells(_TIME_COLUMNS))

    def __iter__(self) -> Iterator["Record"]:
        for number, row in self.lines:
            if len(row) > self.width and used_width(row) > self.width:
                self.findings.faults.append(overflow_fault(self.file, number, row, self.width))
            elif number == self.lines[-1][0] and header_key(next(filter(str.strip, row), "")).rstrip(":") in _TOTALS:
                self.findings.faults.append(Fault(self.file, "it is a row of totals", "Delete it.", number))
            else:
                yield Record(self, number, row)


class Record:
    """One row. A cell that cannot be read is noted, clears `sound`, and gives a stand-in value."""

    def __init__(self, table: Table, row: int, values: list[str]) -> None:
        self.table = table
        self.row = row
        self.values = values
        self.sound = True
        self._errors: set[str] = set()

    def fault(self, column: str, problem: str, remedy: str) -> None:
        """Note what is wrong with a cell."""
        self.sound = False
        if column not in self._errors:
            self.table.findings.faults.append(Fault(self.table.file, problem, remedy, self.row, column))

    def warn(self, column: str, problem: str, remedy: str) -> None:
        """Note what is doubtful about a cell."""
        self.table.findings.warnings.append(Fault(self.table.file, problem, remedy, self.row, column))

    def label(self, column: str) -> str:
        """A cell's text, which is empty if the table lacks the column."""
        place = self.table.places.get(column, len(self.values))
        text = cells.read_label(self.values[place]) if place < len(self.values) else ""
        if text.startswith("#") and _SPREADSHEET_ERROR.fullmatch(text) and column not in self._errors:
            if text == UNSAVED_FORMULA:
                self.fault(
                    column, "its formula has no saved value", "Open the workbook in a spreadsheet program and save it."
                )
            else:
                self.fault(column, f"it holds the spreadsheet error {text}", "Mend the formula, or write the value.")
            self._errors.add(column)
        return text

    def _filled(self, column: str) -> str:
        if not (text := self.label(column)):
            self.fault(column, "it is empty", "Fill it in, or delete the row.")
        return text

    def id(self, column: str) -> str:
        """A cell that must hold an id."""
        return cells.read_id(self._filled(column))

    def introduce(self, column: str, name: str) -> str:
        """Give back an id that this cell brings in, with a warning if the column spells it in another way too."""
        if name:
            self.table.twins(column).note(name, f"row {self.row}")
        return name

    def unknown(self, column: str, name: str, known: Iterable[str], what: str) -> None:
        """Note that a name in a cell is not `what` it should be, which is one of the `known` ids."""
        self.fault(column, f"{name!r} is not {what}", self.table.hints(column, known).suggest(name))

    def new_id(self, column: str, seen: dict[str, int]) -> str:
        """An id that no earlier row has. `seen` gives the row of each."""
        name = self.introduce(column, self.id(column))
        if name and seen.setdefault(name, self.row) != self.row:
            self.fault(column, f"{name!r} is already used in row {seen[name]}", "Give each row its own id.")
        return name

    def lookup(self, column: str, known: Mapping[str, int] | None, what: str) -> int:
        """The number of a known id. `known` is None when its own table could not be read."""
        name = self.id(column)
        if name and known is not None and name not in known:
            self.unknown(column, name, known, what)
        return (known or {}).get(name, 0)

    def number(self, column: str, low: float = 0.0, high: float = limits.MINUTES, advice: str = "") -> float:
        """A cell that must hold a number in this range. `advice` follows the remedy if it does not."""
        try:
            text = self._filled(column)
            if text:
                return cells.read_number(text, self.table.decimal_mark, low, high)
            return float(low)
        except cells.CellError as error:
            self.fault(column, error.problem, f"{error.remedy} {advice}".strip())
            return float(low)

    def optional_number(self, column: str, low: float = 0.0, high: float = limits.MINUTES) -> float | None:
        """The same, or None for an empty cell."""
        return self.number(column, low, high) if self.label(column) else None

    def optional_money(self, column: str) -> float | None:
        """An amount, which may have the sign of its currency before or after it, or None for an empty cell."""
        text = self.label(column)
        bare = "".join(char for char in text if unicodedata.category(char) != "Sc").strip()
        try:
            return cells.read_number(bare or text, self.table.decimal_mark, 0, limits.MONEY) if text else None
        except cells.CellError as error:
            self.fault(column, error.problem, error.remedy)
            return None

    def optional_share(self, column: str) -> float | None:
        """A number up to 1 or a percentage, or None for an empty cell."""
        text = self.label(column).strip()
        try:
            if text.endswith("%"):
                return cells.read_number(text[:-1], self.table.decimal_mark, 0, 100) / 100
        except cells.CellError as error:
            self.fault(column, error.problem, error.remedy)
            return None
        return self.number(column, 0, 1, "Or write a percentage, as 50%.") if text else None

    def optional_count(self, column: str, high: int, advice: str, low: int = 1) -> int | None:
        """A whole number from `low` to `high`, or None for an empty cell."""
        if not self.label(column):
            return None
        value = self.number(column, low, high, advice)
        if not value.is_integer():
            self.fault(column, f"{value:g} is not a whole number", advice)
        return int(value)

    def time(self, column: str) -> float:
        """A cell that must hold a time of day, as minutes after midnight."""
        try:
            text = self._without_date(column, self._filled(column))
            return cells.read_time(text, self.table.day_fractions) if text else 0.0
        except cells.CellError as error:
            self.fault(column, error.problem, error.remedy)
            return 0.0

    def _without_date(self, column: str, text: str) -> str:
        """The clock of an ISO date and time, as written. The starts of a table must all have one date."""
        if not (found := _DATED.fullmatch(text)):
            return text
        dates = self.table.dates.setdefault(column, set())
        if column in _STARTS and len(dates) == 1 and found[1] not in dates:
            problem = f"it has several dates, such as {min(dates)} and {found[1]}, but a row holds for every day"
            self.fault(column, problem, "Write times of day, and say which days in a column `days` or `day`.")
        dates.add(found[1])
        return found[2]

    def services(self, column: str, known: Collection[str] | None) -> tuple[str, ...]:
        """Ids split by comma, semicolon or space. An id that itself holds one of those is kept whole."""
        text = self._filled(column)
        names = split_services(text, known or ())
        if text and not names:
            self.fault(column, f"{text!r} names no service", "List the services, with spaces between.")
        for name in names:
            if known is not None and name not in known:
                self.unknown(column, name, known, "in the services table")
        return names


def split_services(text: str, known: Collection[str]) -> tuple[str, ...]:
    """The ids in a cell. One that is `known` is kept whole, whatever it holds."""
    if (whole := cells.read_id(text)) in known and not ("," in text and "0" in known and text not in known):
        return (whole,)
    parts = [cells.read_id(part) for part in re.split(r"[,;\n]", text)]
    return tuple(cells.read_id(word) for part in parts for word in ([part] if part in known else part.split()))
