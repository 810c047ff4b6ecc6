"""The tables of regions, services, nurses and jobs."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from .. import limits
from ..clock import DAY, EPSILON, place_window, show_time
from ..errors import suggest
from ..model import Listed, Nurse, Region, Service
from .cells import read_id
from .table import Columns, Record, Table

COLUMNS = {
    "regions": Columns(("region",), ("name", "latitude", "longitude")),
    "services": Columns(("service", "minutes"), ("name",)),
    "nurses": Columns(
        ("nurse", "base", "start", "end", "services"),
        ("break_minutes", "break_from", "break_to", "weight", "travel_factor", "service_factor"),
    ),
    "appointments": Columns(("appointment", "region", "services", "earliest", "latest"), ("minutes",)),
    "emergencies": Columns(
        ("emergency", "region", "services", "called"), ("target_minutes", "priority", "minutes", "day")
    ),
}
A_REGION = "a region of the travel table"


class Known(NamedTuple):
    """The ids that rows may refer to. None stands for a table that could not be read."""

    regions: Mapping[str, int] | None
    services: Mapping[str, float] | None
    priorities: Collection[str] = ()


def read_regions(table: Table) -> list[Region]:
    """The regions, with their names and coordinates."""
    limits.at_most(len(table.lines), limits.REGIONS, "regions", table.file)
    seen: dict[str, int] = {}
    regions = []
    for record in table:
        name = record.new_id("region", seen)
        placed = record.label("latitude") or record.label("longitude")
        place = (record.number("latitude", -90, 90), record.number("longitude", -180, 180)) if placed else ()
        regions.append(Region(name, record.label("name") or name, *place))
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
        services.append(Service(name, record.label("name") or name, record.number("minutes")))
    return services


def read_nurses(table: Table, known: Known) -> list[Nurse]:
    """The roster."""
    limits.at_most(len(table.lines), limits.NURSES, "nurses", table.file)
    seen: dict[str, int] = {}
    nurses: list[Nurse] = []
    for record in table:
        name, base = record.new_id("nurse", seen), record.lookup("base", known.regions, A_REGION)
        start, end = record.time("start"), record.time("end")
        if record.sound and start == end:
            remedy = f"For a 24-hour shift, write the end as {start // 60 + 24:.0f}:{start % 60:02.0f}."
            record.fault("end", "the shift ends when it starts", remedy)
        end += DAY * (end < start)
        rest = _read_break(record, start, end)
        everything = record.label("services").casefold() == "all"
        services = (known.services or ()) if everything else record.services("services", known.services)
        weight = record.optional_number("weight", high=limits.WEIGHT)
        factors = [record.optional_number(f"{kind}_factor", 0.01, 100) or 1.0 for kind in ("travel", "service")]
        nurse = (len(nurses), name, base, start, end, frozenset(services))
        nurses.append(Nurse(*nurse, *rest, 1.0 if weight is None else weight, *factors))
    return nurses


def _read_break(record: Record, start: float, end: float) -> tuple[float, float, float]:
    minutes = record.optional_number("break_minutes")
    if not minutes:
        if minutes is None and (record.label("break_from") or record.label("break_to")):
            record.fault("break_minutes", "it is empty, but the break has a window", "Give its length, or 0.")
        return 0.0, 0.0, 0.0
    opens = record.time("break_from") if record.label("break_from") else start
    closes = record.time("break_to") if record.label("break_to") else end
    opens += DAY * (opens < start and opens + DAY <= end)
    closes += DAY * (closes <= opens and closes + DAY <= end)
    if record.sound and not start <= opens <= closes <= end:
        column = "break_to" if start <= opens <= end else "break_from"
        remedy = f"Keep it within {show_time(start)} to {show_time(end)}."
        record.fault(column, "the break's window is not inside the shift", remedy)
    elif record.sound and closes - opens < minutes - EPSILON:
        record.fault("break_minutes", "the break is longer than its window", "Widen the window or shorten it.")
    return minutes, opens, closes


def read_appointments(table: Table, known: Known) -> list[Listed]:
    """The listed visits."""
    limits.at_most(len(table.lines), limits.JOBS_A_DAY, "appointments", table.file)
    seen: dict[str, int] = {}
    jobs = []
    for record in table:
        name, region = record.new_id("appointment", seen), record.lookup("region", known.regions, A_REGION)
        services = record.services("services", known.services)
        earliest, latest = record.time("earliest"), record.time("latest")
        minutes = record.optional_number("minutes")
        if record.sound and known.services is not None:
            needed = sum(known.services[service] for service in services) if minutes is None else minutes
            _check_window(record, *place_window(earliest, latest, 0), needed)
        jobs.append(Listed(name, region, services, earliest, latest, minutes))
    return jobs


def _check_window(record: Record, opens: float, closes: float, needed: float) -> None:
    if closes - opens < needed - EPSILON:
        problem = (
            f"the window of {closes - opens:g} minutes is shorter than the visit of {needed:g}, so it will be missed"
        )
        record.warn("latest", problem, "`latest` is when the visit must be finished: make it later.")
    elif closes > DAY and closes - opens > DAY / 2 and record.time("latest") < opens:
        problem = "it is before `earliest`, and too long after it to mean the next morning"
        record.fault("latest", problem, "Swap the two, or write the next morning as 24:00 and later.")


def read_emergencies(table: Table, known: Known) -> list[Listed]:
    """The listed calls. An id may come once on each day."""
    seen: dict[float | None, dict[str, int]] = {}
    jobs = []
    for record in table:
        day = record.optional_number("day", 1, limits.DAYS)
        if day is not None and not day.is_integer():
            record.fault("day", f"{day:g} is not a whole number", "Number the days 1, 2, 3.")
        name = record.new_id("emergency", seen.setdefault(day, {}))
        limits.at_most(len(seen[day]), limits.JOBS_A_DAY, "calls in one day", table.file)
        priority = read_id(record.label("priority"))
        if priority and known.priorities and priority not in known.priorities:
            record.fault("priority", f"{priority!r} is not under [priorities]", suggest(priority, known.priorities))
        region, services = (
            record.lookup("region", known.regions, A_REGION),
            record.services("services", known.services),
        )
        times = (
            record.time("called"),
            record.optional_number("target_minutes"),
            record.optional_number("minutes"),
        )
        jobs.append(Listed(name, region, services, *times, priority, None if day is None else int(day)))
    return jobs
