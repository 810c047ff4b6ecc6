"""What the text in a cell means. Where it could mean two things, we say so and do not guess."""

import math
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress

from ..model.clock import DAY, Window, parse_time

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")

_WHOLE_AS_DECIMAL = re.compile(r"(\d+)[.,]0{1,2}")
_NUMBER = re.compile(r"[+-]?(\d[\d.,]*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_DECIMAL = re.compile(r"[+-]?\d+([.,])\d+")
# East Asian keyboards type digits and marks at full width.
_ORDINARY_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_DAY_FRACTION = re.compile(r"[01][.,]\d{3,}")
_CLOCK = r"\d{1,2}(?:[:.h]\d\d(?::\d\d(?:\.\d+)?)?)?(?:\s?[apπμ]\.?\s?[mμ]\b\.?)?"
_WINDOW = re.compile(rf"({_CLOCK})\s*(?:[-\u2010-\u2015\u2212~]|to)\s*({_CLOCK})(?!\d)", re.IGNORECASE)
_HALF_OF_THE_DAY = re.compile(r"[mμ]\.?$", re.IGNORECASE)
_BETWEEN_WINDOWS = re.compile(r"[\s,;/|]|\b(?:or|and)\b", re.IGNORECASE)


class CellError(ValueError):
    """What is wrong with a cell, before its file, row and column are known."""

    def __init__(self, problem: str, remedy: str) -> None:
        super().__init__(problem, remedy)
        self.problem = problem
        self.remedy = remedy


def read_windows(cell: str) -> tuple[Window, ...]:
    """Pairs of clock times, such as 14:00-16:00 18:00-20:00. Each is as written, and may cross midnight."""
    text = read_label(cell).translate(_ORDINARY_WIDTH)
    remedy = "Write each as HH:MM-HH:MM, with spaces between: 14:00-16:00 18:00-20:00."
    if _BETWEEN_WINDOWS.sub("", _WINDOW.sub("", text)):
        raise CellError(f"{text!r:.80} is not a list of windows", remedy)
    try:
        return tuple(_window(start, end) for start, end in _WINDOW.findall(text))
    except ValueError as error:
        raise CellError(str(error), remedy) from None


def _window(start: str, end: str) -> Window:
    """In 2-4 pm and 11-1 pm, the start is the last such time on a clock face before the end."""
    closes = parse_time(end)
    if _HALF_OF_THE_DAY.search(end) and not _HALF_OF_THE_DAY.search(start):
        with suppress(ValueError):
            opens = parse_time(f"{start} am")
            return Window(opens if opens < closes <= opens + DAY / 2 else opens + DAY / 2, closes)
    return Window(parse_time(start), closes)


def read_label(cell: str) -> str:
    """Trimmed text, less the apostrophe that keeps a spreadsheet from running it as a formula."""
    text = cell.strip()
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.replace("\xa0", " ").strip("\ufeff\u200b "))
    if text.startswith("'") and text[1:].startswith(FORMULA_STARTS):
        return text[1:]
    return text


def read_id(cell: str) -> str:
    """An id is text, but Excel turns 3 into 3.0."""
    text = read_label(cell)
    return found[1] if (found := _WHOLE_AS_DECIMAL.fullmatch(text)) else text


def decimal_mark(cells: Iterable[str], delimiter: str) -> str:
    """The decimal mark that a table's numbers show, else the one usual with its delimiter, else ""."""
    marks = {
        found[1]
        for cell in map(str.strip, cells)
        if (found := _DECIMAL.fullmatch(cell)) and not _MAYBE_THOUSANDS.fullmatch(cell)
    }
    if len(marks) == 1:
        return marks.pop()
    return "" if marks else {";": "?,", "": "?.", ",": "?.", "\t": "?."}.get(delimiter, "")


def read_number(cell: str, mark: str, low: float, high: float) -> float:
    """Read 1.5, 1,5 or 1 500. `mark` comes from `decimal_mark`, and settles 1.500 where it can."""
    text = re.sub(r"\s", " ", read_label(cell)).replace("\u2212", "-").translate(_ORDINARY_WIDTH)
    if found := _MAYBE_THOUSANDS.fullmatch(text):
        thousands = text.replace(found[1], "")
        if found[1] not in mark and low <= float(thousands) <= high:
            if mark not in (".", ","):
                decimal = f"{float(text.replace(',', '.')):g}"
                raise CellError(
                    f"{text!r} could mean {thousands} or {decimal}",
                    "Write it with no thousands separator, or with other than three decimals.",
                )
            text = thousands
    elif found := _THOUSANDS.fullmatch(text):
        text = text.replace(found[1], "")
    try:
        value = float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else math.nan
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise CellError(f"{cell.strip()!r} is not a finite number", "Write digits only, such as 12 or 12.5.")
    if not low <= value <= high:
        raise CellError(f"{cell.strip()} is out of range", f"Write a number from {low:g} to {high:,.0f}.")
    return value


def shows_day_fractions(cells: Iterable[str]) -> bool:
    """Whether times lost their format, and show as Excel holds them: 0.291667 for 07:00."""
    return any(_DAY_FRACTION.fullmatch(cell.strip()) for cell in cells)


def read_time(cell: str, day_fractions: bool) -> float:
    """Minutes after midnight. With `day_fractions`, 0.5 is noon."""
    text = read_label(cell).translate(_ORDINARY_WIDTH)
    if day_fractions and re.fullmatch(r"[01]([.,]\d+)?", text):
        return round(float(text.replace(",", ".")) * DAY * 60) / 60
    if re.fullmatch(r"\d+([.,]\d)?|0[.,]\d\d", text):
        problem = f"{text!r} is a plain number, which could be hours, minutes or a share of the day"
        raise CellError(problem, "Write the time as HH:MM, such as 07:30.")
    try:
        return parse_time(text)
    except ValueError as error:
        raise CellError(str(error), "Write it as HH:MM, such as 07:30.") from None
