"""A column of stamps as minutes. A log has few different dates and clock times, so each is read once."""

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from ..clock import DAY
from ..errors import refuse
from ..files.chunks import Coder
from ..roads import Floats
from .stamps import read_clock, read_date, read_offset, split_stamp


class Moments(NamedTuple):
    """A date's ordinal, or 0. Minutes on the clock, and minutes ahead of UTC, each NaN where a cell gives none."""

    dates: Floats
    clocks: Floats
    offsets: Floats

    @property
    def absolute(self) -> Floats:
        """Minutes on one line, on which a change of the offset from UTC makes no jump."""
        return self.dates * DAY + self.clocks - np.nan_to_num(self.offsets)


class StampColumn:
    """Takes in cells that hold a date, a time or both."""

    def __init__(self) -> None:
        self.dates, self.clocks = Coder(), Coder()

    def add(self, cells: Sequence[str]) -> None:
        """Most logs part the two at the first space or T, which is far quicker to try than reading each cell."""
        probes = [cell for cell in cells[:: max(1, len(cells) // 20)] if cell]
        if probes and all(split_stamp(cell) == ("", cell) for cell in probes) and max(map(len, cells)) < 13:
            dates, clocks = [""] * len(cells), list(cells)
        elif mark := next(
            (m for m in " T" if probes and all(split_stamp(c) == c.partition(m)[::2] for c in probes)), ""
        ):
            parts = [cell.partition(mark) for cell in cells]
            dates, clocks = [part[0] for part in parts], [part[2] for part in parts]
            if not all(split_stamp(date) == (date, "") for date in set(dates) if date):
                dates, clocks = _split_each(cells)
        else:
            dates, clocks = _split_each(cells)
        self.dates.add(dates)
        self.clocks.add(clocks)

    def moments(self, dayfirst: bool) -> Moments:
        """All that it has taken in."""
        dates = np.array([read_date(text, dayfirst) or 0 for text in self.dates.texts], float)
        texts, codes = [text.strip() for text in self.clocks.texts], self.clocks.codes()
        clocks = np.array([read_clock(text) for text in texts], float)
        offsets = np.array([read_offset(text) for text in texts], float)
        found = Moments(dates[self.dates.codes()], clocks[codes], offsets[codes])
        # A spreadsheet shows a date alone for a stamp at midnight.
        bare = (found.dates > 0) & np.array([not text for text in texts], bool)[codes]
        if 0 < bare.sum() <= max(1, 0.02 * len(codes)) < len(codes):
            found.clocks[bare] = 0.0
        return found


def _split_each(cells: Sequence[str]) -> tuple[list[str], list[str]]:
    parts = {cell: split_stamp(cell) for cell in set(cells)}
    return [parts[cell][0] for cell in cells], [parts[cell][1] for cell in cells]


def zone_named(name: str) -> ZoneInfo:
    """A time zone, by a name such as Europe/Athens."""
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise refuse(
            "--timezone", f"{name!r} is not a time zone", "Write it as Europe/Athens or America/New_York."
        ) from None


def local_minutes(moments: Moments, zone: ZoneInfo | None) -> Floats:
    """Minutes on the wall clock since the calendar's start. Stamps that give their offset are moved to `zone`."""
    written = moments.dates * DAY + moments.clocks
    marked = np.isfinite(moments.offsets) & (moments.dates > 0) & np.isfinite(written)
    if zone is None or not marked.any():
        return written
    universal = moments.absolute[marked]
    # Clocks change on a quarter of an hour.
    quarters, which = np.unique(universal // 15, return_inverse=True)
    start = dt.datetime.min.replace(tzinfo=dt.UTC)
    ahead = [(start + dt.timedelta(minutes=15 * q - DAY)).astimezone(zone).utcoffset() for q in quarters.tolist()]
    written[marked] = universal + np.array([(offset or dt.timedelta()).total_seconds() / 60 for offset in ahead])[which]
    return written


def minutes_after(later: Moments, call: Moments) -> Floats:
    """From each call to a later stage. One with no date of its own is within half a day. NaN if it comes sooner."""
    by_clock = (later.clocks - call.clocks + DAY / 2) % DAY - DAY / 2
    same_kind = np.isfinite(later.offsets) == np.isfinite(call.offsets)
    by_date = np.where(
        same_kind, later.absolute - call.absolute, (later.dates - call.dates) * DAY + later.clocks - call.clocks
    )
    minutes = np.where(later.dates > 0, by_date, by_clock)
    return np.where((minutes >= 0) & (minutes < 2 * DAY), minutes, np.nan).astype(np.float32)
