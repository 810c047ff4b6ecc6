"""The nurses table: a row for each duty, and one nurse for all the rows that share an id."""

from dataclasses import replace
from typing import NamedTuple

from ..labels import label_key
from ..model import limits
from ..model.clock import DAY, EPSILON, show_time
from ..model.nurses import Break, Duty, Nurse
from ..model.settings import Settings
from .cells import read_id
from .grid import header_key
from .records import A_REGION, Known, read_days
from .recurring import day_bits
from .table import Record, Table

OWN_COLUMNS = ("services", "weight", "travel_factor", "service_factor", "mode", "unit_type", "cost_per_hour")
"""Those that describe the nurse, and not one duty."""
# Unless they have a table of their own, these go by the main one.
_BY_ROAD = ("car", "drive", "driving", "driver")
# Two duties can overlap only if they begin within so many days of each other.
_DAYS_APART = range(-2, 3)


class _Row(NamedTuple):
    """A duty, its row, and the `day_bits` of its days."""

    number: int
    duty: Duty
    days: int


def read_nurses(table: Table, known: Known) -> list[Nurse]:
    """The roster. What belongs to the nurse rather than the duty need only stand in her first row."""
    limits.at_most(len(table.lines), limits.DUTIES, "rows of the roster", table.file)
    nurses: dict[str, Nurse] = {}
    rows: dict[str, list[_Row]] = {}
    for record in table:
        name = record.introduce("nurse", record.id("nurse"))
        duty = _read_duty(record, known)
        if name in nurses and name:
            _check_same_nurse(record, nurses[name], rows[name][0].number, known)
            _check_overlap(record, name, duty, rows[name], known.settings)
        else:
            blank = Nurse(len(nurses), name, duty.base, duty.start, duty.end, frozenset())
            nurses[name] = _with_own_cells(record, blank, known, first_row=True)
            rows[name] = []
            limits.at_most(len(nurses), limits.NURSES, "nurses", table.file)
        rows[name].append(_Row(record.row, duty, day_bits(duty.days, known.settings)))
    return [nurse.with_duties([row.duty for row in rows[name]]) for name, nurse in nurses.items()]


def _read_duty(record: Record, known: Known) -> Duty:
    base = record.lookup("base", known.regions, A_REGION)
    start = record.time("start")
    end = record.time("end")
    if end <= start:
        end += DAY
    if record.sound and end <= start:
        record.fault("end", "the shift ends before it starts", "Write both times as a clock shows them.")
    return Duty(start, end, base, _read_break(record, start, end), read_days(record, known.settings))


def _read_break(record: Record, start: float, end: float) -> tuple[Break, ...]:
    minutes = record.optional_number("break_minutes")
    if not minutes:
        if minutes is None and (record.label("break_from") or record.label("break_to")):
            record.fault("break_minutes", "it is empty, but the break has a window", "Give its length, or 0.")
        return ()
    opens = record.time("break_from") if record.label("break_from") else start
    closes = record.time("break_to") if record.label("break_to") else end
    if opens < start and opens + DAY <= end:
        opens += DAY
    if closes <= opens and closes + DAY <= end:
        closes += DAY
    if record.sound and not start <= opens <= closes <= end:
        column = "break_to" if start <= opens <= end else "break_from"
        remedy = f"Keep it within {show_time(start)} to {show_time(end)}."
        record.fault(column, "the break's window is not inside the shift", remedy)
    elif record.sound and closes - opens < minutes - EPSILON:
        record.fault("break_minutes", "the break is longer than its window", "Widen the window or shorten it.")
    return (Break(minutes, opens, closes),)


def _with_own_cells(record: Record, nurse: Nurse, known: Known, first_row: bool) -> Nurse:
    """The nurse with what this row says of her. An empty cell leaves her as she is."""
    services = nurse.services
    if label_key(record.label("services")) == "all" and record.label("services") not in (known.services or ()):
        services = frozenset(known.services or ())
    elif first_row or record.label("services"):
        services = frozenset(record.services("services", known.services))
    weight = record.optional_number("weight", high=limits.WEIGHT)
    cost = record.optional_money("cost_per_hour")
    return replace(
        nurse,
        cost_per_hour=nurse.cost_per_hour if cost is None else cost,
        services=services,
        weight=nurse.weight if weight is None else weight,
        travel_factor=record.optional_number("travel_factor", 0.01, 100) or nurse.travel_factor,
        service_factor=record.optional_number("service_factor", 0.01, 100) or nurse.service_factor,
        mode=_read_mode(record, known) or nurse.mode,
        unit_type=record.introduce("unit_type", read_id(record.label("unit_type"))) or nurse.unit_type,
    )


def _read_mode(record: Record, known: Known) -> str:
    mode = header_key(record.label("mode"))
    modes = (*known.modes, *_BY_ROAD)
    if mode and mode not in modes:
        if twin := record.table.hints("mode", modes).twin(mode):
            return twin
        tables = f" There are tables for: {', '.join(known.modes)}." if known.modes else ""
        remedy = f"Add the table travel-{mode}, or leave the cell empty for the main one.{tables}"
        record.fault("mode", f"there are no travel times for {mode!r}", remedy)
    return mode


def _check_same_nurse(record: Record, nurse: Nurse, first_row: int, known: Known) -> None:
    again = _with_own_cells(record, nurse, known, first_row=False)
    differing = [column for column in OWN_COLUMNS if getattr(again, column) != getattr(nurse, column)]
    if record.sound and differing:
        problem = f"nurse {nurse.id!r} is already used in row {first_row}, where this differs"
        record.fault(differing[0], problem, "For one nurse, write it once. For two, give each her own id.")


def _check_overlap(record: Record, name: str, duty: Duty, earlier: list[_Row], settings: Settings) -> None:
    if record.sound and (clash := _first_overlap(duty, earlier, settings)):
        problem = f"{name!r} is already used in row {clash.number}, for a duty that overlaps this one"
        record.fault("nurse", problem, "Change its hours or its `days`, or give each nurse her own id.")


def _first_overlap(duty: Duty, earlier: list[_Row], settings: Settings) -> _Row | None:
    clashes: list[_Row] = []
    for later in _DAYS_APART:
        days_before = day_bits(duty.days, settings, later)
        start = duty.start + later * DAY + EPSILON
        end = duty.end + later * DAY - EPSILON
        clashes += [row for row in earlier if start < row.duty.end and row.duty.start < end and row.days & days_before]
    return min(clashes, key=lambda row: row.number, default=None)
