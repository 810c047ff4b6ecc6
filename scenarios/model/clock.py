"""Times of day, held as minutes after the day's midnight."""

import re
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

DAY = 1440.0
EPSILON = 1e-6
"""Minutes by which a time may pass a limit through rounding alone."""

_TIME = re.compile(
    r"(?P<hour>\d{1,2})(?:[:.h](?P<minute>\d\d)(?:[:.](?P<second>\d\d(?:[.,]\d+)?))?)?"
    r"\s*(?:(?P<noon>[ap]|[πμ])\.?\s?[mμ]\.?)?",
    re.IGNORECASE,
)


class Window(NamedTuple):
    """A stretch of time."""

    start: float
    end: float

    def __str__(self) -> str:
        """Such as "14:00-16:00"."""
        return f"{write_time(self.start)}-{write_time(self.end)}"

    def moved(self, minutes: float) -> "Window":
        """The same stretch, so many minutes later."""
        return Window(self.start + minutes, self.end + minutes)

    def a_day_later(self) -> "Window":
        """The same hours on the next day."""
        return self.moved(DAY)


def parse_time(text: str) -> float:
    """Read 7:00, 07.00, 07:00:30, 7:00 AM or 24:00. Hours from 24 on mean the next morning."""
    found = _TIME.fullmatch(text.strip())
    if not found or not (found["minute"] or found["noon"]):
        raise ValueError(f"{text!r} is not a time of day")
    hour = int(found["hour"])
    minute = int(found["minute"] or 0)
    second = float((found["second"] or "0").replace(",", "."))
    if hour > (12 if found["noon"] else 47) or minute > 59 or second >= 60:
        raise ValueError(f"{text!r} is not a time of day")
    if found["noon"]:
        hour = hour % 12 + (12 if found["noon"].lower() in "pμ" else 0)
    return hour * 60 + minute + second / 60


def write_time(minutes: float) -> str:
    """The text that `parse_time` reads back, to a thousandth of a second."""
    whole, thousandths = divmod(round(minutes * 60_000), 60_000)
    seconds = f":{thousandths / 1000:06.3f}".removesuffix(".000") if thousandths else ""
    return f"{whole // 60:02d}:{whole % 60:02d}{seconds}"


def show_time(minutes: float) -> str:
    """The time as a wall clock shows it, to the minute."""
    return write_time(round(minutes) % DAY)


def show_hours(start: float, end: float) -> str:
    """Such as "07:00-15:00". One that ends at midnight ends at 24:00, and one of a day or more says how long it is."""
    hours = f"{show_time(start)}-{show_time(end).replace('00:00', '24:00')}"
    minutes = round(end - start)
    is_unclear = minutes > DAY or (minutes == DAY and hours != "00:00-24:00")
    return f"{hours} ({minutes / 60:.4g} h)" if is_unclear else hours


def place_window(start: float, end: float, day_starts: float) -> Window:
    """Put a span of clock times on the working day, which may run past midnight."""
    if end < start:
        end += DAY
    window = Window(start, end)
    return window.a_day_later() if (start + end) / 2 < day_starts else window


def overlapping(windows: Iterable[Window]) -> tuple[Window, Window] | None:
    """Two of these that share some time, if any do."""
    return next(((one, other) for one, other in pairwise(sorted(windows)) if other.start < one.end - EPSILON), None)
