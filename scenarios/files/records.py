"""The tables of services, sites and calls, and what the readers of all tables share."""

import re
from collections.abc import Callable, Collection, Mapping
from itertools import chain
from typing import NamedTuple

from ..labels import label_key
from ..model import limits
from ..model.days import Days, parse_days
from ..model.jobs import MAYBE, NEAREST, Listed, Service
from ..model.places import Site
from ..model.settings import Settings
from ..model.terms import Patient
from .cells import read_id
from .recurring import first_to_meet
from .table import Columns, Record, Table

COLUMNS = {
    "regions": Columns(("region",), ("name", "latitude", "longitude", "x", "y")),
    "hospitals": Columns(("hospital", "region"), ("bays", "accepts")),
    "responses": Columns(
        ("service", "unit_type"), ("priority", "units", "share", "minutes", "transports", "transport_share")
    ),
    "stations": Columns(("station", "region"), ("cost_per_day",)),
    "sites": Columns(("site", "region"), ("cost_per_day",)),
    "services": Columns(("service", "minutes"), ("name", "cv")),
    "nurses": Columns(
        ("nurse", "base", "start", "end", "services"),
        (
            *("break_minutes", "break_from", "break_to", "weight", "travel_factor", "service_factor"),
            *("days", "mode", "unit_type", "cost_per_hour"),
        ),
    ),
    "appointments": Columns(
        ("appointment", "region", "services", "earliest", "latest"),
        (
            *("minutes", "days", "patient", "weight", "nurse", "with", "nurses_needed", "after", "min_gap", "max_gap"),
            *("other_windows", "defer_days"),
        ),
    ),
    "patients": Columns(("patient",), ("region", "usual_nurse", "not_nurses")),
    "emergencies": Columns(
        ("emergency", "region", "services", "called"),
        ("target_minutes", "priority", "minutes", "day", "hospital", "handover_minutes", "unit_types"),
    ),
}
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
    """The hospitals, the stations or the sites, whose ids are in `column`. Each has its own optional columns."""
    limits.at_most(len(table.lines), limits.REGIONS, f"{column}s", table.file)
    seen: dict[str, int] = {}
    sites = []
    for record in table:
        site = Site(record.new_id(column, seen), record.lookup("region", known.regions, A_REGION))
        bays = record.optional_count("bays", limits.NURSES, "Leave it empty where nobody ever queues.")
        cost = record.optional_money("cost_per_day") or 0.0
        sites.append(site._replace(bays=bays, accepts=_read_accepts(record, known), cost_per_day=cost))
    return sites


def _read_accepts(record: Record, known: Known) -> tuple[str, ...]:
    text = record.label("accepts")
    if not text or (label_key(text) == "all" and text not in (known.services or ())):
        return ()
    return record.services("accepts", known.services)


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
    row = first_to_meet(days, earlier, settings)
    if row and record.label(column):
        remedy = "Give each row its own id, or its own `days`."
        record.fault(column, f"{record.id(column)!r} is already used in row {row}", remedy)
    elif not row:
        earlier.append((record.row, days))


def read_emergencies(table: Table, known: Known, read_types: Callable[[Record], tuple[str, ...]]) -> list[Listed]:
    """The listed calls. An id may come once on each day. `read_types` reads the units that one names."""
    seen: dict[int | None, dict[str, int]] = {}
    priorities = known.settings.priorities
    jobs = []
    for record in table:
        day = record.optional_count("day", limits.DAYS, "Number the days 1, 2, 3.")
        # A row whose day cannot be read shares it with no other.
        same_day = seen.setdefault(day, {}) if record.sound else {}
        name = record.new_id("emergency", same_day)
        limits.at_most(len(same_day), limits.JOBS_A_DAY, "calls in one day", table.file)
        priority = read_id(record.label("priority"))
        if not priorities:
            record.introduce("priority", priority)
        elif priority and priority not in priorities:
            record.unknown("priority", priority, priorities, "under [priorities]")
        region = record.lookup("region", known.regions, A_REGION)
        services = record.services("services", known.services)
        times = (
            record.time("called"),
            record.optional_number("target_minutes"),
            record.optional_number("minutes"),
        )
        row = Listed(name, region, services, *times, priority, day)
        if record.label("unit_types"):
            row = row._replace(unit_types=read_types(record))
        jobs.append(_with_hospital(record, row, known.hospitals))
    return jobs


def _with_hospital(record: Record, row: Listed, hospitals: Collection[str] | None) -> Listed:
    name = read_id(record.label("hospital"))
    handover = record.optional_number("handover_minutes")
    if not name:
        if handover:
            record.fault("hospital", "it is empty, but the call has a handover", f"Name one, or write {NEAREST}.")
        return row
    if hospitals is not None and name not in hospitals:
        if not hospitals:
            record.fault("hospital", "there are no hospitals", "Add a table hospitals, with hospital and region.")
        elif label_key(name) == MAYBE:
            name = MAYBE
        elif label_key(name) != NEAREST:
            record.unknown("hospital", name, chain([NEAREST, MAYBE], hospitals), "in the hospitals table")
    return row._replace(hospital=name, handover_minutes=handover)
