"""Which column of a call log holds what, by its name and by its values."""

import re
from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

from ..clock import DAY
from ..errors import InputError, refuse, suggest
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
    dispatched: str | None = None
    departed: str | None = None
    arrived: str | None = None
    left_scene: str | None = None
    at_hospital: str | None = None
    cleared: str | None = None
    minutes: str | None = None
    unit: str | None = None
    latitude: str | None = None
    longitude: str | None = None


STAGES = ("dispatched", "departed", "arrived", "left_scene", "at_hospital", "cleared")
LABELS = ("region", "type", "priority", "unit")
NUMBERS = ("minutes", "latitude", "longitude")

# Patterns over a header's key, the likeliest first.
_HINTS = {
    "time": (
        r"receiv|^toc$|time_of_call|call(ed)?_?(time|at|date_?time)|^called|creat|report",
        r"time|dttm|stamp|[ωώ]ρα",
        "",
    ),
    "date": (r"call|^date$", r"date|day|ημ", ""),
    "region": (
        r"^region$",
        r"^region|neighbo",
        r"region|^(area|zone|district|borough|municipality|town|twp)|περιοχ",
        r"station|district|area|zone",
        r"zip|post_?code|city|location",
    ),
    "type": (
        r"^(type|services?)$",
        r"^(call_|incident_)type$",
        r"^(?!unit|addr|vehicle).*(type|category|nature|description|complaint|problem|kind)",
        r"title|reason",
    ),
    "priority": (r"^priority$", r"priority|severity|urgency|triage"),
    "unit": (r"^(unit|nurse|crew|vehicle|ambulance|apparatus|resource|call_?sign)(_?(id|no|number|name))?$",),
    "id": (
        r"^(call|emergency)_?(number|no|id|ref)\b",
        r"^(incident|event|case)_?(number|no|id|ref)\b",
        r"^(id|ref|call|emergency|incident)$",
    ),
    "dispatched": (r"dispatch|assign|^ord$|alert|notif|paged",),
    "departed": (r"en_?route|^mob$|mobile|^response_dttm|respond|^departed$|turn_?out",),
    "arrived": (r"on_?scene|at_scene|^ia$|attend", r"^(?!.*(hosp|dest)).*arriv"),
    "left_scene": (r"transport|(left|leave|depart\w*)_?scene|^ls$",),
    "at_hospital": (r"hosp|^ah$|arriv\w*_dest",),
    "cleared": (r"clear|avail|^mav$|in_service", r"clos|finish|complet|(^|_)end"),
    "minutes": (r"^(minutes|duration|(on_?scene|scene|service|visit)_min(ute)?s?)$",),
    "latitude": (r"(^|_)lat(itude)?$", r"^(y|northing|y_?coord\w*)$"),
    "longitude": (r"(^|_)(lon|lng|long|longitude)$", r"^(x|easting|x_?coord\w*)$"),
}
_A_DURATION = re.compile(r"duration|handling|elapsed|delay|interval|wait|length|(response|travel|turnout|total)_time")
_ENOUGH_TO_TELL = 20


class Choice(NamedTuple):
    """The places of each role's columns. A date or a time may be split over several.

    A label that was not named has its candidates in order, of which the reader takes the first that proves fit.
    """

    places: dict[str, tuple[int, ...]]
    candidates: dict[str, list[int]]


class _Column:
    """What a sample of a column's cells looks like."""

    def __init__(self, name: str, cells: list[str]) -> None:
        self.name, self.key = name.strip(), header_key(name)
        self.filled = [cell.strip() for cell in cells if cell.strip()]
        stamps = [split_stamp(cell) for cell in cells[:300]]
        self.clocks = [read_clock(clock) for _, clock in stamps]
        self.known = [clock for clock in self.clocks if clock is not None]
        half = sum(bool(cell.strip()) for cell in cells[:300]) / 2
        self.has_date, self.has_clock = sum(is_date(date) for date, _ in stamps) > half, len(self.known) > half
        # A number of five or eight digits is a date only under such a name, or with a share of a day behind it.
        self.has_date &= "date" in self.key or self.has_clock or not self.filled[0].isdigit() if self.filled else False

    @property
    def is_time_of_day(self) -> bool:
        """A date that was saved with 00:00 behind it is none, and nor is a duration."""
        if not (self.has_clock and any(self.known)):
            return False
        is_short = len(self.known) >= _ENOUGH_TO_TELL and sorted(self.known)[int(0.9 * len(self.known))] < 120
        return self.has_date or not (is_short or _A_DURATION.search(self.key))

    @property
    def is_number(self) -> bool:
        return 2 * sum(bool(re.fullmatch(r"[+-]?[\d.,]+", cell)) for cell in self.filled) > len(self.filled)

    def after(self, other: "_Column") -> float | None:
        """The usual minutes from the other's clock to this one's. None if they do not go together."""
        pairs = [(a, b) for a, b in zip(self.clocks, other.clocks) if a is not None and b is not None]
        gaps = [(a - b + DAY / 2) % DAY - DAY / 2 for a, b in pairs]
        usual = median(gaps) if gaps else None
        return usual if usual is not None and median(abs(gap - usual) for gap in gaps) < 180 else None


def is_header(cells: Sequence[str]) -> bool:
    """A row with a date or a time of day in it is a call."""
    stamps = [split_stamp(cell) for cell in cells if not cell.strip().isdigit() or len(cell.strip()) >= 10]
    return not any(is_date(date) or read_clock(clock) is not None for date, clock in stamps)


def is_fit_label(values: int, rows: int) -> bool:
    """Whether a column with so many different values groups the rows: it is neither constant nor nearly unique."""
    return values > 1 and (rows < _ENOUGH_TO_TELL or values <= 0.6 * rows)


def place_of(name: str, header: Sequence[str], flag: str, file: str) -> int:
    """Where the column is that a user has named."""
    keys = [header_key(cell) for cell in header]
    for key in (header_key(name), f"column_{name.strip()}"):
        if key in keys:
            return keys.index(key)
    raise refuse(file, f"there is no column {name!r} for {flag}", suggest(name, (cell.strip() for cell in header)))


def choose_columns(header: Sequence[str], sample: Sequence[Sequence[str]], given: LogColumns, file: str) -> Choice:
    """The user's word for each role, or else a proposal."""
    columns = [_Column(name, [row[n] if n < len(row) else "" for row in sample]) for n, name in enumerate(header)]
    named = {role: name for role, name in given._asdict().items() if name is not None}
    places: dict[str, tuple[int, ...]] = {
        role: (place_of(name, header, f"--{role.replace('_', '-')}", file),)
        for role, name in named.items()
        if name.lower() != "none" or "none" in map(header_key, header)
    }

    def hinted(role: str, among: Sequence[int]) -> list[int]:
        free = [n for n in among if columns[n].filled and not any(n in taken for taken in places.values())]
        return list(dict.fromkeys(n for hint in _HINTS[role] for n in free if re.search(hint, columns[n].key)))

    everything, clocks = range(len(columns)), [n for n, column in enumerate(columns) if column.is_time_of_day]
    if "time" not in places:
        places["time"] = _time_of_call(columns, hinted("time", clocks), file)
    call = columns[places["time"][0]]
    if (
        parts := _date_parts(columns)
        if not call.has_date and not any(columns[n].has_date for n in places.get("date", ()))
        else ()
    ):
        places["date"] = parts
    elif "date" not in named and not call.has_date:
        places["date"] = tuple(hinted("date", [n for n in everything if columns[n].has_date])[:1])
    if not (call.has_date or places.get("date")):
        raise _asking_for("--date", f"column {call.name!r} has no dates, but {_example(call)}", columns, file)
    later = [n for n in clocks if len(places["time"]) == 1 and (columns[n].after(call) or 0) >= 0]
    numbers = [n for n in everything if columns[n].is_number and not columns[n].has_date]
    for role, among in [
        *((stage, later) for stage in STAGES),
        *((name, numbers) for name in NUMBERS),
        ("id", everything),
    ]:
        if role not in named and (found := hinted(role, among)):
            places[role] = (found[0],)
    labels = [n for n in everything if n not in clocks and not columns[n].has_date]
    candidates: dict[str, list[int]] = {}
    for role in (role for role in LABELS if role not in named):
        found = [n for n in hinted(role, labels) if not any(n in others for others in candidates.values())]
        fit = [is_fit_label(len(set(columns[n].filled)), len(columns[n].filled)) for n in found]
        candidates[role] = found[: fit.index(True) + 1 if True in fit else 3]
    return Choice(places, candidates)


def _time_of_call(columns: list[_Column], clocks: list[int], file: str) -> tuple[int, ...]:
    """The earliest of the times that go together. `clocks` come with the likeliest name first."""
    keys = [column.key for column in columns]
    if not clocks and "hour" in keys:
        return tuple(keys.index(part) for part in ("hour", "minute", "second") if part in keys)
    if not clocks:
        if dated := next((column for column in columns if column.has_date), None):
            problem = f"column {dated.name!r} has dates, such as {dated.filled[0]!r}, but no column has times of day"
            raise refuse(file, problem, "Export the log with the time of each call.")
        likely = next((c for c in columns if re.search(_HINTS["time"][1], c.key) and c.filled), None)
        example = f": {likely.name!r} has {_example(likely)}" if likely else ""
        raise _asking_for("--time", f"no column holds the time of a call{example}", columns, file)
    most = max(len(columns[n].known) for n in clocks)
    whole = [n for n in clocks if len(columns[n].known) >= 0.8 * most]
    anchor = columns[next((n for n in whole if columns[n].has_date), whole[0])]
    gaps = {n: gap for n in whole if (gap := columns[n].after(anchor)) is not None}
    return (min(gaps, key=gaps.__getitem__),)


def _date_parts(columns: list[_Column]) -> tuple[int, ...]:
    """The places of the year, the month and the day, if each has a column of its own."""
    found = [
        [n for n, c in enumerate(columns) if re.search(f"(^|_){part}$", c.key)] for part in ("year", "month", "day")
    ]
    found[2] = [n for n in found[2] if columns[n].is_number]
    return tuple(places[0] for places in found) if all(found) else ()


def _example(column: _Column) -> str:
    return f"values such as {column.filled[0]!r}" if column.filled else "only empty cells"


def _asking_for(flag: str, problem: str, columns: list[_Column], file: str) -> InputError:
    return refuse(file, problem, f"Name it with {flag}. The columns are: {', '.join(c.name for c in columns[:30])}.")
