"""A CSV file or a sheet as numbered rows of text."""

import csv
import datetime as dt
import io
import re
import zipfile
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from .. import limits
from ..clock import write_time
from ..errors import Fault, Findings, InputError, refuse
from .text import find_encoding, read_bytes

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
TEXT_FILES = (".csv", ".tsv", ".txt")
HEAD_ROWS = 60

Line = tuple[int, list[str]]


class Grid(NamedTuple):
    """`lines()` streams the rows that are not empty. A sheet has no `delimiter`."""

    file: str
    delimiter: str
    lines: Callable[[], Iterator[Line]]


def header_key(cell: str) -> str:
    """ " Break Minutes " and "break-minutes" both name the column break_minutes."""
    return re.sub(r"[\s_\-]+", "_", cell.strip("\ufeff\u200b \t\r\n\xa0").casefold())


def used_width(cells: list[str]) -> int:
    """How many cells a row has, without the empty ones at its end."""
    width = len(cells)
    while width and not cells[width - 1].strip():
        width -= 1
    return width


def read_grid(
    path: Path,
    findings: Findings,
    names: Collection[str] = (),
    code_page: str | None = None,
    limit: int = limits.TABLE_BYTES,
) -> Grid:
    """Read one table. The column `names` that we hope to find help to tell the delimiter."""
    raw = read_bytes(path, limit)
    if path.suffix.lower() in WORKBOOKS or raw.startswith(b"PK\x03\x04"):
        sheets = [grid for grid in read_sheets(path, raw).values() if next(grid.lines(), None)]
        if not sheets:
            raise refuse(path, "the workbook is empty", "Put the table on its first sheet.")
        best = max(sheets, key=lambda grid: _most_names(islice(grid.lines(), HEAD_ROWS), names))
        if len(sheets) > 1:
            findings.warnings.append(Fault(best.file, "only this sheet was read", "Keep one table a file."))
        return best
    encoding = find_encoding(raw, str(path), findings, code_page)
    lines = partial(_csv_lines, raw, encoding, str(path))
    delimiter = max("\t;,|", key=lambda mark: _fitness(list(islice(lines(mark, False), HEAD_ROWS)), names))
    return Grid(str(path), delimiter, partial(lines, delimiter, True))


def _csv_lines(raw: bytes, encoding: str, file: str, delimiter: str, strict: bool) -> Iterator[Line]:
    text = io.TextIOWrapper(io.BytesIO(raw), encoding, newline="")
    number = 0
    try:
        reader = csv.reader(text, delimiter=delimiter, skipinitialspace=True, strict=strict)
        for number, cells in enumerate(reader, 1):
            if "".join(cells).strip(" \t\xa0\x1a") and not (number == 1 and cells[0].startswith("sep=")):
                yield number, cells
    except csv.Error as error:
        if strict:
            remedy = 'Look for a quote (") that is not closed, or text after a closing quote.'
            raise InputError(Fault(file, f"the row cannot be split ({error})", remedy, number + 1)) from None


def _most_names(lines: Iterable[Line], names: Collection[str]) -> int:
    return max((len({header_key(cell) for cell in cells} & {*names}) for _, cells in lines), default=0)


def _fitness(lines: list[Line], names: Collection[str]) -> tuple[int, int]:
    """The right delimiter finds the column names, or else cuts most rows to one width."""
    widths = Counter(len(cells) for _, cells in lines if len(cells) > 1)
    return _most_names(lines, names), max(widths.values(), default=0)


def read_sheets(path: Path, raw: bytes) -> dict[str, Grid]:
    """Every sheet of a workbook, by name. A formula gives its saved value, and is never run."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if zipfile.is_zipfile(io.BytesIO(raw)):
            unpacked = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(raw)).infolist())
            limits.at_most(unpacked, limits.LOG_BYTES, "bytes when unpacked", path)
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        grids = {}
        for name in book.sheet_names:
            sheet = book.get_sheet_by_name(name)
            limits.at_most(sheet.total_height * sheet.total_width, limits.SHEET_CELLS, "cells", path)
            rows = sheet.to_python(skip_empty_area=False)
            grids[name] = Grid(f"{path}, sheet {name}", "", partial(_sheet_lines, rows))
    except (CalamineError, zipfile.BadZipFile) as error:
        remedy = "Open it in a spreadsheet program, remove any password, and save it as .xlsx."
        raise refuse(path, f"it is not a workbook that can be read ({error})", remedy) from None
    return grids


def _sheet_lines(rows: Iterable[Iterable[object]]) -> Iterator[Line]:
    for number, row in enumerate(rows, 1):
        cells = [_cell_text(cell) for cell in row]
        if "".join(cells).strip():
            yield number, cells


def _cell_text(cell: object) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell)
    if isinstance(cell, dt.timedelta):
        return write_time(round(cell.total_seconds()) / 60)
    if isinstance(cell, dt.time):
        return _cell_text(dt.datetime.combine(dt.date.min, cell) - dt.datetime.min)
    if isinstance(cell, dt.date) and cell.year <= 1900:
        # Excel holds 24:00 and later as a time on the first day of its calendar.
        clock = cell.time() if isinstance(cell, dt.datetime) else dt.time()
        days = dt.timedelta(days=1 if cell >= type(cell)(1899, 12, 31) else 0)
        return _cell_text(dt.datetime.combine(dt.date.min, clock) - dt.datetime.min + days)
    return str(cell)
