"""Which column of a log holds what: the user's word, or else a proposal from names and from the first rows."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..errors import Fault, refuse, suggest
from ..files.grid import header_key
from ..options import option
from . import timeline
from .calls import STAGES
from .durations import ON_SCENE
from .names import ASIDE, OF_THE_CALENDAR
from .sampled import ENOUGH_TO_TELL, Sampled, by_name
from .stamps import is_no_value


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
    unit_type: str | None = None


LABELS = ("region", "type", "priority", "unit")
COORDINATES = ("latitude", "longitude")
MOST_OTHER_VALUES = 200

MAY_HAVE_PARTS = ("time", "date", "id")
_MOST_CANDIDATES = {"region": 4, "type": 2, "priority": 1, "unit": 2}
_MOST_OTHERS = 12
_A_PRIORITY = (
    r"(?i)(c|cat|category|p|priority|code|grade)\W?\d\w?|(red|amber|yellow|green|purple)\W?\d?"
    r"|high|medium|low|urgent|routine|emergency|immediate"
)
_YES_OR_NO = {"y", "n", "yes", "no", "true", "false"}

Parts = tuple[Sampled, ...]


class Choice(NamedTuple):
    """The columns that a pass through the log will keep.

    Attributes:
        columns: Every column of the log.
        roles: Each role's column. A date, a time or an id may be in several parts.
        named: The roles that the user filled or turned off.
        settled: Those, and the roles that are filled as they were for an earlier log.
        candidates: For each other role of a label, the columns that may prove fit for it, the likeliest first.
        others: A few more columns of labels.
        address: What tells calls at one time apart, where no id does.
        lengths: The roles whose columns hold lengths of time.
        warnings: What was passed over, and why.
    """

    columns: list[Sampled]
    roles: dict[str, Parts]
    named: frozenset[str]
    settled: frozenset[str]
    candidates: dict[str, list[Sampled]]
    others: list[Sampled]
    address: Sampled | None
    lengths: frozenset[str]
    warnings: list[Fault]


def name_of(parts: Parts) -> str:
    """The name of a role's column, which its flag takes."""
    return " + ".join(part.name for part in parts)


def example_of(parts: Parts) -> str:
    """The first value in a role's column."""
    cells = map(" ".join, zip(*(part.cells for part in parts)))
    return next((cell for cell in cells if not is_no_value(cell)), "")[:60]


def is_fit_label(values: int, rows: int) -> bool:
    """Whether a column with so many different values groups the rows: it is neither constant nor nearly unique."""
    return values > 1 and (rows < ENOUGH_TO_TELL or values <= 0.6 * rows)


def find_column(name: str, columns: Sequence[Sampled]) -> Sampled | None:
    """The column of this name, whatever its case and spacing. In a log with no header, 2 names column 2."""
    keys = (header_key(name), f"column_{name.strip()}")
    return next((column for key in keys for column in columns if header_key(column.name) == key), None)


def column_named(name: str, columns: Sequence[Sampled], flag: str, file: str) -> Sampled:
    """The column that a user has named."""
    if column := find_column(name, columns):
        return column
    raise refuse(file, f"there is no column {name!r} for {flag}", suggest(name, (column.name for column in columns)))


def _part_names(role: str, name: str, columns: Sequence[Sampled]) -> list[str]:
    if find_column(name, columns):
        return [name]
    if name.lower() == "none":
        return []
    return [part.strip() for part in name.split("+")] if role in MAY_HAVE_PARTS else [name]


def _settled(columns: list[Sampled], given: LogColumns, earlier: Mapping[str, str], file: str) -> dict[str, Parts]:
    """The roles that the user named, and those of an earlier log whose columns this one has. "none" has no parts."""
    roles: dict[str, Parts] = {}
    for role, name in given._asdict().items():
        if name is not None:
            names = _part_names(role, name, columns)
            roles[role] = tuple(column_named(part, columns, option(role), file) for part in names)
    taken = {part for role, parts in roles.items() if role != "id" for part in parts}
    once = [column for column in columns if sum(other.name == column.name for other in columns) == 1]
    for role, name in earlier.items():
        if role in LogColumns._fields and role not in roles and not (role == "date" and "time" in roles):
            found = [find_column(part, once) for part in _part_names(role, name, columns)]
            if all(found) and (role == "id" or not taken.intersection(found)):
                roles[role] = tuple(filter(None, found))
    return roles


def choose_columns(columns: list[Sampled], given: LogColumns, earlier: Mapping[str, str], file: str) -> Choice:
    """The user's word for each role, or else the column that it had in an `earlier` log, or else a proposal."""
    roles = _settled(columns, given, earlier, file)
    settled = frozenset(roles)

    def free() -> list[Sampled]:
        taken = {part for role, parts in roles.items() if role != "id" or len(parts) == 1 for part in parts}
        # The units' names may give their types too.
        taken -= {part for part in roles.get("unit_type", ()) if part.rank("unit") is not None and "unit" not in roles}
        return [column for column in columns if column not in taken]

    roles |= _time_and_date(roles, columns, file)
    roles["time"] += _half_of_day(roles["time"], free())
    time = roles["time"][0]
    stages = {stage: roles[stage][0] for stage in STAGES if roles.get(stage)}
    stages = timeline.propose_stages(time, free(), stages, [stage for stage in STAGES if stage not in settled])
    roles |= {stage: (column,) for stage, column in stages.items()}
    lacking = [role for role in ("time", *STAGES) if role not in settled and role not in stages]
    warnings = list(timeline.passed_over(time, free(), lacking, file))
    if "minutes" not in settled:
        roles["minutes"] = _minutes_on_scene(free(), time)
    roles = _coordinates(free(), settled) | roles
    if "id" not in settled:
        roles["id"] = _call_id(free(), time)
    labels = [column for column in free() if not _is_stamp(column)]
    candidates = _label_candidates(labels, [role for role in LABELS if role not in settled])
    lengths = {"minutes"}
    if "arrived" in stages and timeline.is_response_time(stages["arrived"], time):
        lengths.add("arrived")
    return Choice(
        columns=columns,
        roles={role: parts for role, parts in roles.items() if parts},
        named=frozenset(role for role, name in given._asdict().items() if name is not None),
        settled=settled,
        candidates=candidates,
        others=_others(labels),
        address=next((column for column in by_name("address", labels) if column.values > 1), None),
        lengths=frozenset(lengths),
        warnings=warnings,
    )


def _time_and_date(roles: Mapping[str, Parts], columns: list[Sampled], file: str) -> dict[str, Parts]:
    taken = {part for role, parts in roles.items() if role not in ("id", "date") for part in parts}
    free = [column for column in columns if column not in taken]
    time = roles.get("time") or timeline.time_of_call(free, file)
    date = roles.get("date", ())
    if len(time) > 1 and time[0].has_date and not (date or time[1].is_half_of_day):
        return {"time": time[1:], "date": time[:1]}
    if len(time) == 1 and roles.get("time"):
        timeline.check_named_time(time[0], file)
    if "date" not in roles:
        date = timeline.date_of_call(time[0], free, file)
    elif not date and not time[0].has_date:
        raise timeline.asking_for(
            option("date"), f"column {time[0].name!r} has no dates, but {time[0].example}", free, file
        )
    elif len(date) == 1 and date[0].filled and not date[0].has_date:
        parts = timeline.date_parts(free)
        if date[0] not in parts:
            raise timeline.unreadable_dates(date[0], file)
        date = parts
    return {"time": time, "date": date}


def _half_of_day(time: Parts, free: list[Sampled]) -> Parts:
    """The nearest column of AM and PM, for a time that is on a 12-hour clock and does not say which."""
    if time[-1].is_half_of_day or not time[0].lacks_am_and_pm or (time[0].in_digits and not time[0].is_hours):
        return ()
    halves = [column for column in free if column.is_half_of_day]
    return tuple(sorted(halves, key=lambda column: abs(column.place - time[-1].place - 0.1)))[:1]


def _is_stamp(column: Sampled) -> bool:
    return not column.is_number and (column.has_date or column.has_clock)


def _minutes_on_scene(free: list[Sampled], time: Sampled) -> Parts:
    likely = sorted(by_name("minutes", free), key=lambda column: column.says(ASIDE))
    lengths = (c for c in likely if not (c.has_date or timeline.follows(c, time)) and c.holds_lengths(ON_SCENE))
    return tuple(lengths)[:1]


def _coordinates(free: list[Sampled], settled: frozenset[str]) -> dict[str, Parts]:
    """Two columns of one kind, as a latitude with a longitude. A pair that most rows lack gives way to a fuller one."""
    numbers = [column for column in free if column.is_number or not column.filled]
    if settled.intersection(COORDINATES):
        return {role: tuple(by_name(role, numbers)[:1]) for role in COORDINATES if role not in settled}
    pairs = [
        (north, east)
        for north in by_name("latitude", numbers)
        for east in by_name("longitude", numbers)
        if north is not east and north.rank("latitude") == east.rank("longitude")
    ]
    filled = [min(len(north.filled), len(east.filled)) for north, east in pairs]
    pair = next((pair for pair, count in zip(pairs, filled) if count >= 0.7 * max(filled)), ())
    return {role: (column,) for role, column in zip(COORDINATES, pair)}


def _call_id(free: list[Sampled], time: Sampled) -> Parts:
    """The likeliest column whose repeats are of one time: nearly all, or else many. Or else one with no repeats."""
    likely = [column for column in by_name("id", free) if column.filled and not _is_stamp(column)]
    most = max((len(column.filled) for column in likely), default=0)
    whole = [column for column in likely if 2 * len(column.filled) >= most]
    return tuple(sorted(whole, key=lambda column: _unlikeness_of_id(column, time))[:1])


def _unlikeness_of_id(column: Sampled, time: Sampled) -> int:
    last: dict[str, float] = {}
    gaps = []
    for cell, clock in zip(column.cells, time.clocks.tolist()):
        if cell in last:
            gaps.append(abs(clock - last[cell]))
        if cell:
            last[cell] = clock
    if len(gaps) <= 0.05 * len(column.filled):
        return 2
    near = np.mean(np.array(gaps) < 30)
    if near < 0.3:
        return 3
    return 0 if near > 0.8 else 1


def _is_yes_or_no(column: Sampled) -> bool:
    return bool(column.filled) and _YES_OR_NO.issuperset(map(str.casefold, column.filled))


def _label_candidates(labels: list[Sampled], wanted: list[str]) -> dict[str, list[Sampled]]:
    labels = [column for column in labels if column.words in LABELS or not _is_yes_or_no(column)]
    grades = [column for column in by_name("grade", labels) if column.mostly(_A_PRIORITY)]
    candidates: dict[str, list[Sampled]] = {}
    for role in wanted:
        left = [column for column in labels if not any(column in own[:1] for own in candidates.values())]
        likely = by_name(role, left)
        if role == "type":
            likely.sort(key=lambda column: column in grades)
        if role == "priority":
            likely += [column for column in grades if column in left]
        if role == "unit":
            likely = [column for column in likely if column.rank(role) == 0 or not column.mostly(r"\d|.*[.,]\d+")]
        # The first rows of a log may all be alike, so those that seem unfit are kept as well.
        fit = [n for n, column in enumerate(likely) if is_fit_label(column.values, len(column.filled))]
        candidates[role] = likely[: fit[: _MOST_CANDIDATES[role]][-1] + 1 if fit else 3]
    return candidates


def _others(labels: list[Sampled]) -> list[Sampled]:
    """Columns with a few values each: any of kinds of unit first, and then those with fewest."""
    few = [
        column
        for column in labels
        if column.name
        and not column.says(f"{OF_THE_CALENDAR}|hour|minute|date")
        and column.values <= (12 if column.is_number else MOST_OTHER_VALUES)
        and (column.rank("unit_kind") is not None or is_fit_label(len(set(column.cells)), len(column.cells)))
    ]
    return sorted(few, key=lambda column: (column.rank("unit_kind") is None, column.values))[:_MOST_OTHERS]
