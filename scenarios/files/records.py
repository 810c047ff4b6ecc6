"""The tables of regions, services and calls."""

import re
from collections.abc import Collection, Mapping
from math import lcm
from typing import NamedTuple

from .. import limits
from ..days import Days, parse_days
from ..errors import suggest
from ..model import Listed, Region, Service, Site
from ..settings import Settings
from ..terms import Patient
from .cells import read_id
from .table import Columns, Record, Table

COLUMNS = {
    "regions": Columns(("region",), ("name", "latitude", "longitude", "x", "y")),
    "hospitals": Columns(("hospital", "region")),
    "stations": Columns(("station", "region")),
    "services": Columns(("service", "minutes"), ("name", "cv")),
    "nurses": Columns(
        ("nurse", "base", "start", "end", "services"),
        ("break_minutes", "break_from", "break_to", "weight", "travel_factor", "service_factor", "days", "mode"),
    ),
    "appointments": Columns(
        ("appointment", "region", "services", "earliest", "latest"),
        ("minutes", "days", "patient", "weight", "nurse", "with", "nurses_needed", "after", "min_gap", "max_gap"),
    ),
    "patients": Columns(("patient",), ("region", "usual_nurse", "not_nurses")),
    "emergencies": Columns(
        ("emergency", "region", "services", "called"),
        ("target_minutes", "priority", "minutes", "day", "hospital", "handover_minutes"),
    ),
}
NEAREST = "nearest"
_METRES = 1e9
A_REGION = "a region of the travel table"


class Known(NamedTuple):
    """The ids and settings that rows may refer to. None stands for a table that could not be read."""

    regions: Mapping[str, int] | None
    services: Mapping[str, float] | None
    settings: Settings
    modes: Collection[str] = ()
    nurses: Mapping[str, int] | None = None
    patients: Mapping[str, Patient] | None = None
    hospitals: Collection[str] | None = None


def read_regions(table: Table) -> list[Region]:
    """The regions, with their names and coordinates."""
    limits.at_most(len(table.lines), limits.REGIONS, "regions", table.file)
    seen: dict[str, int] = {}
    regions = []
    for record in table:
        name = record.new_id("region", seen)
        placed = record.label("latitude") or record.label("longitude")
        place = (record.number("latitude", -90, 90), record.number("longitude", -180, 180)) if placed else ()
        region = Region(name, record.label("name") or name, *place)
        if record.label("x") or record.label("y"):
            region = region._replace(x=record.number("x", -_METRES, _METRES), y=record.number("y", -_METRES, _METRES))
        regions.append(region)
    return regions


def read_services(table: Table) -> list[Service]:
    """The services, with their minutes."""
    limits.at_most(len(table.lines), limits.SERVICES, "services", table.file)
    seen: dict[str, int] = {}
    services = []
    for record in table:
        name = record.new_id("service", seen)
        if name.casefold() == "all":
            record.fault("service", "'all' stands for every service in the nurses table", "Use another id.")
        services.append(
            Service(name, record.label("name") or name, record.number("minutes"), record.optional_number("cv", high=5))
        )
    return services


def read_sites(table: Table, column: str, known: Known) -> list[Site]:
    """The hospitals or the stations, whose ids are in `column`."""
    limits.at_most(len(table.lines), limits.REGIONS, f"{column}s", table.file)
    seen: dict[str, int] = {}
    return [Site(record.new_id(column, seen), record.lookup("region", known.regions, A_REGION)) for record in table]


def read_days(record: Record, settings: Settings) -> Days | None:
    """The cell `days`, which is empty for every day."""
    text = record.label("days")
    try:
        return parse_days(text, settings.cycle_days)
    except ValueError as error:
        remedy = "Write Mon-Fri, Sat Sun, or 1-4 9 with `cycle_days` set to the length of the cycle."
        if re.search(r"\d[-/.]\d+[-/.]\d|\d[- ][^\W\d]{3}", text):
            remedy = "A spreadsheet may have made a date of it. Format the column as text, or write 1 2 3 4."
        record.fault("days", str(error), remedy)
        return None


def check_once_a_day(
    record: Record, column: str, days: Days | None, earlier: list[tuple[int, Days | None]], settings: Settings
) -> None:
    """An id may have several rows, if no two share a day. `earlier` holds its rows so far, and gains this one."""
    cycle = range(lcm(7, settings.cycle_days))
    for row, other in earlier if record.label(column) else ():
        if any(settings.falls_on(days, day) and settings.falls_on(other, day) for day in cycle):
            remedy = "Give each row its own id, or its own `days`."
            record.fault(column, f"{record.id(column)!r} is already used in row {row}", remedy)
            return
    earlier.append((record.row, days))


def read_emergencies(table: Table, known: Known) -> list[Listed]:
    """The listed calls. An id may come once on each day."""
    seen: dict[float | None, dict[str, int]] = {}
    priorities = known.settings.priorities
    jobs = []
    for record in table:
        day = record.optional_number("day", 1, limits.DAYS)
        if day is not None and not day.is_integer():
            record.fault("day", f"{day:g} is not a whole number", "Number the days 1, 2, 3.")
        name = record.new_id("emergency", seen.setdefault(day, {}))
        limits.at_most(len(seen[day]), limits.JOBS_A_DAY, "calls in one day", table.file)
        priority = read_id(record.label("priority"))
        if priority and priorities and priority not in priorities:
            record.fault("priority", f"{priority!r} is not under [priorities]", suggest(priority, priorities))
        region, services = (
            record.lookup("region", known.regions, A_REGION),
            record.services("services", known.services),
        )
        times = (
            record.time("called"),
            record.optional_number("target_minutes"),
            record.optional_number("minutes"),
        )
        row = Listed(name, region, services, *times, priority, None if day is None else int(day))
        jobs.append(_with_hospital(record, row, known.hospitals))
    return jobs


def _with_hospital(record: Record, row: Listed, hospitals: Collection[str] | None) -> Listed:
    name, handover = read_id(record.label("hospital")), record.optional_number("handover_minutes")
    if not name:
        if handover:
            record.fault("hospital", "it is empty, but the call has a handover", f"Name one, or write {NEAREST}.")
        return row
    if hospitals is not None and name not in hospitals:
        if not hospitals:
            record.fault("hospital", "there are no hospitals", "Add a table hospitals, with hospital and region.")
        elif name.casefold() != NEAREST:
            record.fault("hospital", f"{name!r} is not in the hospitals table", suggest(name, [NEAREST, *hospitals]))
    return row._replace(hospital=name, handover_minutes=handover)
