"""Dates and times as call logs write them."""

import datetime as dt
import re
from collections.abc import Iterable
from functools import lru_cache

from ..clock import DAY, parse_time
from ..errors import refuse

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_STAMP = re.compile(
    r"(?:[A-Za-z]{3,9},? (?=\d{1,2}\W+\w+\W+\d{4}|[A-Za-z]))?"
    r"(\d{1,4}[-/. ]+(?:\d{1,2}|[A-Za-z]{3,9})[-/., ]+\d{1,4}|[A-Za-z]{3,9}\.? \d{1,2},? \d{4}|\d{8}|\d{5})"
    r"(?:[T,@ ]+(?:at )?(.*)|([.,]\d+))?"
)
_ZONE = re.compile(r"\s*(?:(Z|UTC|GMT)|([+-])(\d\d):?(\d\d)?)$")
_EPOCH = re.compile(r"[1-3]\d{9}(\.\d+|\d{3})?")
_EXCEL_EPOCH = dt.date(1899, 12, 30)


def split_stamp(text: str) -> tuple[str, str]:
    """The date and the time in a cell. Either may be empty. Seconds or milliseconds since 1970 count too."""
    if _EPOCH.fullmatch(text := text.strip()):
        moment = dt.datetime.fromtimestamp(float(text) / (1000 if text.isdigit() and len(text) == 13 else 1), dt.UTC)
        return f"{moment:%Y-%m-%d}", f"{moment:%H:%M:%S}Z"
    found = _STAMP.fullmatch(text)
    if not found or (
        found[1].count(".") == 2 and not re.search(r"\d{4}", found[1]) and not found[2] and read_clock(text) is not None
    ):
        return "", text
    return found[1], found[2] or (f"0{found[3]}" if found[3] else "")


@lru_cache(maxsize=200_000)
def read_clock(text: str) -> float | None:
    """Minutes after midnight, on the clock as written: a time zone is left aside."""
    if re.fullmatch(r"0[.,](\d|\d{3,})", text):
        return round(float(text.replace(",", ".")) * DAY, 3) % DAY
    try:
        minutes = parse_time(_ZONE.sub("", text))
    except ValueError:
        return None
    return minutes if minutes <= DAY else None


def read_offset(clock: str) -> float | None:
    """The minutes by which a time says that it is ahead of UTC, if it says so."""
    if not (found := _ZONE.search(clock)):
        return None
    return 0.0 if found[1] else (60.0 * int(found[3]) + int(found[4] or 0)) * (-1 if found[2] == "-" else 1)


def read_date(text: str, dayfirst: bool) -> int | None:
    """The date's ordinal."""
    parts = re.findall(r"\d+|[a-z]+", text.lower())
    try:
        if len(parts) == 1:
            serial = len(text) == 5
            date = (
                _EXCEL_EPOCH + dt.timedelta(int(text))
                if serial
                else dt.date(int(text[:4]), int(text[4:6]), int(text[6:]))
            )
        else:
            a, b, c = parts
            named = [part for part in (a, b) if not part.isdigit()]
            year, month, day = (
                (a, b, c)
                if len(a) == 4 and a.isdigit()
                else (c, b, a)
                if (b in named or (dayfirst and not named))
                else (c, a, b)
            )
            number = _MONTHS.index(month[:3]) + 1 if named else int(month)
            date = dt.date(int(year) + (2000 if len(year) <= 2 else 0), number, int(day))
    except (ValueError, OverflowError):
        return None
    return date.toordinal() if 1970 <= date.year <= 2100 else None


def is_date(text: str) -> bool:
    """Whether a cell holds a date, with or without a time."""
    return bool(text) and (read_date(text, True) or read_date(text, False)) is not None


def settle_dayfirst(dates: Iterable[str], file: str, column: str) -> bool:
    """Whether days come first, from every date in the column. If they do not tell, the user must."""
    readings = {text: (read_date(text, True), read_date(text, False)) for text in dates}
    day_only = [text for text, (day, month) in readings.items() if day and not month]
    month_only = [text for text, (day, month) in readings.items() if month and not day]
    remedy = "Say which with --dayfirst or --monthfirst."
    if day_only and month_only:
        raise refuse(
            f"{file}, column {column}", f"{day_only[0]} has the day first, but {month_only[0]} the month", remedy
        )
    unclear = [text for text, (day, month) in readings.items() if day != month]
    if unclear and not (day_only or month_only):
        raise refuse(
            f"{file}, column {column}",
            f"{unclear[0]} could have the day or the month first, and no date settles it",
            remedy,
        )
    return bool(day_only)
