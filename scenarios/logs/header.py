"""Which row of a call log names its columns."""

from collections.abc import Sequence
from itertools import islice
from pathlib import Path

from ..errors import Fault, Findings
from ..files.grid import HEAD_ROWS, Grid, Line, read_grid, used_width
from ..files.table import find_header
from ..model import limits
from ..options import option
from .names import NAMES, OF_A_DATE, OF_A_TIME, says, words_of
from .stamps import is_date, read_clock, split_stamp


def header_of(grid: Grid, findings: Findings) -> Line:
    """The header's row and cells. A title may be as wide as the table, so it is the row that has most names."""
    number, first = find_header(grid)
    width = used_width(first)
    head = [line for line in islice(grid.lines(), HEAD_ROWS) if line[0] >= number]
    calls = [row for row, cells in head if _is_call(cells)]
    # A line of the title may have a date in it too.
    end = calls[:3][-1] if calls else number
    likely = [(row, cells) for row, cells in head[1:] if row < end and _is_like_a_header(cells, width)]
    if likely := [line for line in (head[0], *likely) if line[0] not in calls]:
        number, header = max(likely, key=lambda line: _names_in(line[1]))
        return number, header[: used_width(header)]
    problem = "it has no header, so its columns are called column 1, column 2 and so on"
    findings.warnings.append(
        Fault(grid.file, problem, f"Add one, or name them as in {option('region', '2')} {option('type', '3')}.", number)
    )
    return number - 1, [f"column {n}" for n in range(1, len(first) + 1)]


def first_rows(path: Path, encoding: str | None, rows: int) -> tuple[list[str], list[list[str]]]:
    """A log's header, and so many rows from below it."""
    findings = Findings()
    grid = read_grid(path, findings, (), encoding, limits.LOG_BYTES)
    header_row, header = header_of(grid, findings)
    return header, list(islice((cells for number, cells in grid.lines() if number > header_row), rows))


def _is_call(cells: Sequence[str]) -> bool:
    """Whether a row has a date or a time of day in it."""
    stamps = [split_stamp(cell) for cell in cells if not cell.strip().isdigit() or len(cell.strip()) >= 10]
    return any(is_date(date) or read_clock(clock) is not None for date, clock in stamps)


def _is_like_a_header(cells: list[str], width: int) -> bool:
    has_numbers = any(cell.strip()[:1].isdigit() for cell in cells)
    return used_width(cells) >= width and not has_numbers and 2 * _names_in(cells) > width


def _names_in(cells: Sequence[str]) -> int:
    roles = [names for role, names in NAMES.items() if role != "date"]
    return sum(
        says(words, f"{OF_A_TIME}|{OF_A_DATE}") or any(names.rank(words) is not None for names in roles)
        for words in map(words_of, cells)
    )
