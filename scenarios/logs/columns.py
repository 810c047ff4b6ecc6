"""Which column of a call log holds what."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..errors import refuse, suggest
from ..files.grid import header_key
from .stamps import is_date, read_clock, split_stamp


class LogColumns(NamedTuple):
    """Column names. None asks for a proposal, and "none" for no column."""

    time: str | None = None
    date: str | None = None
    region: str | None = None
    type: str | None = None
    priority: str | None = None
    id: str | None = None


# Patterns over a header's key, the likeliest first.
_HINTS = {
    "time": (
        r"receiv|^toc$|time_of_call|call(ed)?_?(time|at|date_?time)|^called|creat|report",
        r"time|dttm|stamp|ωρα|ώρα",
        r"",
    ),
    "date": (r"call|^date$", r"date|day|ημ", r""),
    "region": (
        r"^region",
        r"neighbo",
        r"region|^(area|zone|district|borough|municipality)|περιοχ",
        r"station|district|area|zone",
        r"zip|post_?code|city|location",
    ),
    "type": (
        r"^(call_|incident_)?type$|^services?$",
        r"^(?!unit).*(type|category|nature|description|complaint|problem|kind)",
    ),
    "priority": (r"^priority$", r"priority|severity|urgency|triage"),
    "id": (
        r"^(call|emergency)_?(number|no|id|ref)\b",
        r"^(incident|event|case)_?(number|no|id|ref)\b",
        r"^(id|ref|call|emergency|incident)$",
    ),
}


def choose_columns(
    header: Sequence[str], sample: Sequence[Sequence[str]], given: LogColumns, file: str
) -> dict[str, int]:
    """The place of each role's column: the user's word, or else a proposal from names and values."""
    keys = [header_key(name) for name in header]
    stamps = [[split_stamp(row[n]) for row in sample if n < len(row) and row[n].strip()] for n in range(len(keys))]

    def mostly(test: Callable[[str, str], bool]) -> Callable[[int], bool]:
        return lambda n: bool(stamps[n]) and sum(test(*stamp) for stamp in stamps[n]) > len(stamps[n]) / 2

    has_date = mostly(lambda date, _: is_date(date))
    has_clock = mostly(lambda _, clock: read_clock(clock) is not None)
    tests = {
        # A date that was saved with 00:00:00 behind it is not the time of a call.
        "time": lambda n: has_clock(n) and any(read_clock(clock) for _, clock in stamps[n]),
        "date": lambda n: has_date(n) and ("date" in keys[n] or not stamps[n][0][0].isdigit()),
    }
    places = {}
    for role, name in given._asdict().items():
        if name is not None and header_key(name) in keys:
            places[role] = keys.index(header_key(name))
        elif name is not None and name.lower() != "none":
            raise refuse(
                file, f"there is no column {name!r} for --{role}", suggest(name, (cell.strip() for cell in header))
            )
    for role, name in given._asdict().items():
        if name is None and not (role == "date" and "time" in places and has_date(places["time"])):
            free = [n for n in range(len(keys)) if n not in places.values() and tests.get(role, lambda _: True)(n)]
            if found := [n for hint in _HINTS[role] for n in free if re.search(hint, keys[n])]:
                places[role] = found[0]
    names = ", ".join(cell.strip() for cell in header[:30])
    if "time" not in places:
        raise refuse(file, "no column holds the time of a call", f"Name it with --time. The columns are: {names}.")
    if "date" not in places and not has_date(places["time"]):
        raise refuse(
            file,
            f"column {header[places['time']]!r} has no dates",
            f"Name their column with --date. The columns are: {names}.",
        )
    return places
