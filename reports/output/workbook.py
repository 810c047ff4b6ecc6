"""report.xlsx: the answer and the tables, with numbers as numbers and text as text."""

import io
import re
import zipfile

from ...scenarios.files.workbooks import Figure, workbook_bytes
from ...scenarios.model.clock import DAY
from ...sim.documents import Document
from ...sim.studies.requests import Request
from ..parts.tabular import Table
from ..studies import answer, next_steps, report_of, tables, terms
from .sheets import fitted_sheets

_FORMATS = {
    "share": "0.0%",
    "points": "0.0%",
    "fine_share": "0.00%",
    "whole": "#,##0",
    "tenths": "#,##0.0",
    "hundredths": "0.00",
    "money": "#,##0.00",
    "ratio": "0.000",
    "time": "hh:mm",
}


def workbook(summary: Document, command: Request | str = "") -> bytes:
    """A sheet for the answer, and one for each table."""
    lines = [report_of(summary).title(), *answer(summary)]
    if steps := next_steps(summary, command):
        lines += ["", "What to try next", *(line for step in steps for line in (step.may_help, *step.commands))]
    lines += ["", *(f"{term}: {meaning}" for term, meaning in terms(summary).items())]
    return workbook_bytes(fitted_sheets(lines, [(table.title, _rows(table)) for table in tables(summary)]))


def is_untouched(content: bytes) -> bool:
    """Whether a workbook still has the properties that XlsxWriter gave it. Any program that saves it changes them."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as book:
            properties = book.read("docProps/core.xml")
            program = book.read("docProps/app.xml")
    except (zipfile.BadZipFile, KeyError):
        return False
    nobody = b"<dc:creator></dc:creator><cp:lastModifiedBy></cp:lastModifiedBy>"
    times = set(re.findall(rb">(\d{4}-[^<]+)</dcterms:", properties))
    return nobody in properties and len(times) == 1 and b"<AppVersion>12.0000<" in program


def _rows(table: Table) -> list[list[object]]:
    """A column that has estimates becomes three."""
    has_estimates = [any(isinstance(cell, dict) for cell in cells) for cells in zip(*table.rows)]
    header: list[object] = []
    for (heading, _), is_wide in zip(table.columns, has_estimates):
        header += [heading, "95% low", "95% high"] if is_wide else [heading]
    rows = [header]
    for number, row in enumerate(table.rows):
        cells: list[object] = []
        for column, (cell, is_wide) in enumerate(zip(row, has_estimates)):
            cells += (_written(value, table.kind(number, column)) for value in _values(cell, is_wide))
        rows.append(cells)
    return rows


def _values(cell: object, is_wide: bool) -> list[object]:
    if isinstance(cell, dict):
        return [cell["mean"], cell["low"], cell["high"]]
    return [cell, None, None] if is_wide else [cell]


def _written(value: object, kind: str) -> object:
    if not isinstance(value, int | float):
        return None if value is None else str(value)
    if kind not in _FORMATS:
        return value
    return Figure(value / DAY if kind == "time" else value, _FORMATS[kind])
