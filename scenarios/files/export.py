"""Writes a scenario as files that `load_scenario` reads back."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..errors import Findings
from ..geography.layout import has_coordinates
from ..geography.roads import Floats
from ..model import limits
from ..model.clock import DAY, write_time
from ..model.days import Days
from ..model.nurses import Duty
from ..model.places import Region, Site
from ..model.responses import Response
from ..model.sections import Section
from ..scenario import Scenario
from .drafts import Content
from .inline import inline_key, inline_value
from .source import MAP_NAME
from .toml import raw_settings
from .travel import network_from_coordinates, settle_gaps
from .workbooks import excel_length, require_readable, workbook_bytes
from .writing import csv_bytes

Sheet = list[list[object]]
_GUIDE = """\
# A callout scenario. `callout check` tells you what to mend. The tables beside this file are:
#   nurses        a row for each duty; services are separated by spaces, or `all`; times are HH:MM
#   services      the minutes that each takes
#   travel        minutes from the row's region to the column's; the diagonal is a trip within a region
#   regions       optional names, and coordinates for the map
#   appointments  optional visits, to start after `earliest` and finish by `latest`; `other_windows` and
#                 `defer_days` give a visit further times, and let it be put off
#   patients      optional: each one's region, usual nurse, and nurses whom they refuse
#   hospitals     optional, and so is stations: an id and a region for each; a hospital may have `bays`
#   sites         optional: an id and a region for each place where `staff --open` may open a station
#   responses     optional: how many units of each `unit_type` a call for a service asks for
#   emergencies   optional calls, the same every day
#   map.geojson   optional land, water, roads and outlines of regions to draw; `callout roads` makes one
# Duties and visits recur every day, or on the days in a column `days`, such as Mon-Fri."""


def scenario_files(scenario: Scenario) -> dict[str, bytes]:
    """The files of a scenario folder, by name."""
    files = {f"{name}.csv": csv_bytes(rows) for name, rows in tables_of(scenario).items()}
    if scenario.backdrop:
        files[MAP_NAME] = scenario.backdrop
    return {"scenario.toml": settings_text(scenario.settings).encode(), **files}


def files_under(folder: str, scenario: Scenario) -> dict[str, Content]:
    """The files of a scenario, named as they stand in a folder among others."""
    return {f"{folder}/{name}": content for name, content in scenario_files(scenario).items()}


def scenario_workbook(scenario: Scenario) -> bytes:
    """A scenario as one workbook, with a sheet for each table."""
    rows: Sheet = [["key", "value", "about"]]
    for section, key, value, about in _entries(scenario.settings):
        dotted = f"{section}.{key}" if section else key
        if isinstance(value, str) or value is None:
            rows.append([dotted, value, about])
        else:
            first, *others = _setting_rows(dotted, value)
            rows += [[*first, about], *others]
    return require_readable(workbook_bytes({"settings": rows, **tables_of(scenario)}))


def _setting_rows(key: str, value: Any) -> Iterator[list[object]]:
    """A key and its value. A table or list that is too long for a cell is followed by a row for each of its parts."""
    text = inline_value(value)
    if excel_length(text) <= limits.CELL_CHARACTERS or not isinstance(value, dict | list):
        yield [key, text]
        return
    parts = value.items() if isinstance(value, dict) else enumerate(value, 1)
    yield [key, inline_value(type(value)())]
    for name, part in parts:
        yield from _setting_rows(f"{key}.{inline_key(str(name))}", part)


def settings_text(settings: Any) -> str:
    """scenario.toml, with a comment on every key."""
    lines = [_GUIDE]
    current = ""
    for section, key, value, about in _entries(settings):
        if section != current:
            lines += ["", f"[{(current := section)}]"]
        if value is None:
            line = f"# {key} ="
        elif len(line := f"{key} = {inline_value(value)}") > 100 and isinstance(value, list | dict):
            line = _long_entry(key, value)
        lines += ["", f"# {about}", line]
    return "\n".join(lines) + "\n"


def _entries(settings: Any) -> Iterator[tuple[str, str, Any, str]]:
    """Section, key, value and description of every setting, with the top-level ones first."""
    raw = raw_settings(settings)
    sections = {"": settings} | {name: part for name, part in settings if isinstance(part, Section)}
    for section, part in sections.items():
        for key, field in type(part).model_fields.items():
            if section or key not in sections:
                yield section, key, (raw[section] if section else raw).get(key), field.description or ""


def _long_entry(key: str, value: list[Any] | dict[str, Any]) -> str:
    if isinstance(value, dict):
        return "\n".join(f"{key}.{inline_key(name)} = {inline_value(item)}" for name, item in value.items())
    step = 1 if isinstance(value[0], dict) else 6
    rows = (", ".join(map(inline_value, value[n : n + step])) for n in range(0, len(value), step))
    return f"{key} = [\n" + "".join(f"    {row},\n" for row in rows) + "]"


def _clock(minutes: float) -> str:
    return write_time(minutes - DAY if minutes > DAY else minutes)


def _service_list(names: tuple[str, ...] | list[str]) -> str:
    return ("; " if any(" " in name for name in names) else " ").join(names)


def nurse_rows(scenario: Scenario) -> Sheet:
    """The header and the rows of nurses.csv."""
    rows: Sheet = [["nurse", "days", "base", "start", "end", "break_minutes", "break_from", "break_to", "weight"]]
    rows[0] += ["travel_factor", "service_factor", "mode", "unit_type", "cost_per_hour", "services"]
    for nurse in scenario.nurses:
        offered = [service.id for service in scenario.services if service.id in nurse.services]
        skills = "all" if len(offered) == len(scenario.services) else _service_list(offered)
        own: list[object] = [nurse.weight, nurse.travel_factor, nurse.service_factor, nurse.mode, nurse.unit_type]
        own += [nurse.cost_per_hour, skills]
        for duty in nurse.duties:
            rows.append([nurse.id, _days(duty.days), scenario.regions[duty.base].id, *_hours(duty), *own])
    plain: dict[str, object] = {"days": None, "travel_factor": 1.0, "service_factor": 1.0, "mode": "", "unit_type": ""}
    return _without_plain_columns(rows, plain | {"cost_per_hour": None})


def _days(days: Days | None) -> str | None:
    return str(days) if days else None


def _hours(duty: Duty) -> list[object]:
    """Times past midnight are written as a clock shows them, unless that would be unclear."""
    clock = _clock if duty.start < DAY and duty.end - duty.start < DAY else write_time
    if not duty.breaks:
        return [clock(duty.start), clock(duty.end), None, None, None]
    rest = duty.breaks[0]
    return [clock(duty.start), clock(duty.end), rest.minutes, clock(rest.opens), clock(rest.closes)]


def _without_plain_columns(rows: Sheet, defaults: dict[str, object]) -> Sheet:
    keep = [
        n
        for n, name in enumerate(rows[0])
        if name not in defaults or any(row[n] != defaults[str(name)] for row in rows[1:])
    ]
    return [[row[n] for n in keep] for row in rows]


def _follows_from_coordinates(scenario: Scenario) -> bool:
    options = scenario.settings.travel
    if not (options.speed_kmh and has_coordinates(scenario.regions)):
        return False
    network = network_from_coordinates("", scenario.regions, options.speed_kmh)
    return np.array_equal(settle_gaps(network, options, Findings()), scenario.travel)


def travel_rows(listed: Floats, ids: list[str]) -> Sheet:
    """A matrix if every pair is listed, and else a list of roads."""
    if not np.isnan(listed).any():
        return [["region", *ids], *([name, *row] for name, row in zip(ids, listed.tolist()))]
    # Regions are numbered as they first appear, and draws follow the numbers, so the diagonal goes first.
    pairs = sorted(np.argwhere(~np.isnan(listed)).tolist(), key=lambda pair: pair[0] != pair[1])
    return [["from", "to", "minutes"], *([ids[a], ids[b], float(listed[a, b])] for a, b in pairs)]


def _appointment_rows(scenario: Scenario, ids: list[str]) -> Sheet:
    optional: dict[str, object] = {"days": None, "patient": "", "weight": None, "nurse": "", "with": "", "after": ""}
    optional |= {"min_gap": None, "max_gap": None, "other_windows": "", "defer_days": 0}
    rows: Sheet = [["appointment", "region", "services", "earliest", "latest", "minutes", *optional]]
    for job in scenario.appointments:
        place = job.id, ids[job.region], _service_list(job.services)
        times = write_time(job.time), write_time(job.limit or 0), job.minutes, _days(job.days)
        terms = job.patient, job.weight, job.nurse, job.together, job.after, job.min_gap, job.max_gap
        rows.append([*place, *times, *terms, " ".join(map(str, job.other_windows)), job.defer_days])
    return _without_plain_columns(rows, optional)


def _patient_rows(scenario: Scenario, ids: list[str]) -> Sheet:
    rows: Sheet = [["patient", "region", "usual_nurse", "not_nurses"]]
    for name, region, usual, refused in scenario.patients:
        rows.append([name, None if region is None else ids[region], usual, _service_list(refused)])
    return rows


def region_rows(regions: Sequence[Region]) -> Sheet:
    """The header and the rows of regions.csv."""
    rows: Sheet = [["region", "name", "latitude", "longitude", "x", "y"]]
    rows += [[*region] for region in regions]
    return _without_plain_columns(rows, {"x": None, "y": None})


def site_rows(kind: str, sites: Sequence[Site], ids: list[str]) -> Sheet:
    """The header and the rows of a table of hospitals, stations or sites."""
    rows: Sheet = [[kind, "region", "bays", "accepts", "cost_per_day"]]
    rows += [[site.id, ids[site.region], site.bays, _service_list(site.accepts), site.cost_per_day] for site in sites]
    return _without_plain_columns(rows, {"bays": None, "accepts": "", "cost_per_day": 0.0})


def _response_rows(scenario: Scenario) -> Sheet:
    answers = {True: "yes", False: "no", None: None}
    rows: Sheet = [list(Response._fields)]
    rows += [[*row[:-2], answers[row.transports], row.transport_share] for row in scenario.responses]
    return _without_plain_columns(rows, {"priority": "", "transport_share": None})


def tables_of(scenario: Scenario) -> dict[str, Sheet]:
    """The header and the rows of each, by its name."""
    ids = [region.id for region in scenario.regions]
    calls: Sheet = [["emergency", "region", "services", "called", "target_minutes", "priority", "minutes", "day"]]
    calls[0] += ["hospital", "handover_minutes", "unit_types"]
    for job in scenario.emergencies:
        place = job.id, ids[job.region], _service_list(job.services)
        calls.append([*place, write_time(job.time), job.limit, job.priority, job.minutes, job.day])
        calls[-1] += [job.hospital, job.handover_minutes, "; ".join(name or "any" for name in job.unit_types)]
    plain_calls: dict[str, object] = {"day": None, "hospital": "", "handover_minutes": None, "unit_types": ""}
    services: Sheet = [["service", "name", "minutes", "cv"]]
    services += [[*service] for service in scenario.services]
    return {
        "nurses": nurse_rows(scenario),
        "services": _without_plain_columns(services, {"cv": None}),
        "regions": region_rows(scenario.regions),
        **({} if _follows_from_coordinates(scenario) else {"travel": travel_rows(scenario.travel, ids)}),
        **{f"travel-{mode}": travel_rows(listed, ids) for mode, listed in scenario.mode_travel.items()},
        **({"patients": _patient_rows(scenario, ids)} if scenario.patients else {}),
        "appointments": _appointment_rows(scenario, ids),
        "emergencies": _without_plain_columns(calls, plain_calls),
        **({"hospitals": site_rows("hospital", scenario.hospitals, ids)} if scenario.hospitals else {}),
        **({"stations": site_rows("station", scenario.stations, ids)} if scenario.stations else {}),
        **({"sites": site_rows("site", scenario.sites, ids)} if scenario.sites else {}),
        **({"responses": _response_rows(scenario)} if scenario.responses else {}),
    }
