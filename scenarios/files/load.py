"""Builds a scenario from its files, with every fault reported at once."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ..errors import Fault, Findings, Hints, InputError, by_cause, refuse
from ..geography.roads import Floats
from ..model import limits
from ..model.days import LONGEST_CYCLE
from ..model.places import Region, Site
from ..model.settings import Settings
from ..options import option
from ..scenario import Scenario
from . import records, toml, travel, visits
from .backdrop import read_backdrop
from .bounds import check_intake, unknown_ids, within_limits
from .grid import Grid
from .migrations import with_calendar_days, with_defaults_of_its_time
from .records import COLUMNS, Known
from .regions import read_regions
from .responses import read_named_units, read_responses
from .roster import read_nurses
from .routers import read_reply
from .source import Source, locate
from .table import Columns, Table
from .text import read_text
from .twins import Twins

T = TypeVar("T")


def load_scenario(source: str | Path = "attica", overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Read a scenario. That never runs code from its files.

    Args:
        source: The name of a built-in, a folder, or a workbook.
        overrides: Settings to change, by dotted name, such as {"emergencies.scale": 2}.

    Returns:
        The scenario, with any `warnings` about its files.

    Raises:
        InputError: It lists every fault in the files, each with its remedy.

    Example:
        >>> attica = load_scenario("attica", {"overtime_minutes": 30})
        >>> len(attica.nurses), attica.settings.overtime_minutes
        (12, 30.0)
    """
    findings = Findings()
    with findings.explaining():
        return _read_scenario(Source(locate(source), findings), overrides or {})


def load_with_tables(
    folder: Path, tables: Mapping[str, Sequence[Sequence[str]]], overrides: Mapping[str, Any]
) -> Scenario:
    """The same for a folder, with some tables given as rows of text. A fault in one has its name for a file."""
    findings = Findings()
    with findings.explaining():
        files = Source(folder, findings)
        for name, rows in tables.items():
            lines = [(number, list(row)) for number, row in enumerate(rows, 1)]
            files.parts[name] = [Grid(name, "\t", lines.__iter__)]
        return _read_scenario(files, overrides)


def _read_scenario(files: Source, overrides: Mapping[str, Any]) -> Scenario:
    findings = files.findings

    def attempt(read: Callable[[], T]) -> T | None:
        try:
            return read()
        except InputError as error:
            findings.faults += error.faults
            return None

    def rows(
        name: str, read: Callable[[Table], list[T]], required: bool = False, columns: Columns | None = None
    ) -> list[T] | None:
        if required and name not in files.parts:
            findings.faults.append(files.missing(name, f"columns {', '.join(COLUMNS[name].required)}"))
            return None
        return attempt(lambda: read(table) if (table := files.table(name, columns or COLUMNS[name])) else [])

    written = attempt(lambda: read_settings(files, overrides))
    # Where the settings cannot be read, no day's number is faulted for lying beyond the cycle.
    settings = written or Settings(cycle_days=LONGEST_CYCLE)
    _warn_of_twins(files, settings)
    files.code_page = settings.encoding
    regions = rows("regions", read_regions) or []
    # With no table, the travel times may follow from settings that could not be read.
    network = attempt(lambda: _read_network(files, regions, settings)) if written or "travel" in files.parts else None
    services = rows("services", records.read_services, required=True)
    known = Known(
        {region.id: number for number, region in enumerate(network.regions)} if network else None,
        None if services is None else {service.id: service.minutes for service in services},
        settings,
        files.modes,
    )
    nurses = rows("nurses", lambda table: read_nurses(table, known), required=True)
    modes = sorted({nurse.mode for nurse in nurses or ()}.intersection(files.modes)) if network else []
    mode_travel = attempt(lambda: {mode: _read_mode(files, mode, network, settings) for mode in modes})
    files.warn_of_near_names(["travel", "settings", *COLUMNS, *(f"travel_{mode}" for mode in modes)])
    known = known._replace(nurses=None if nurses is None else {nurse.id: nurse.number for nurse in nurses})
    patients = rows("patients", lambda table: visits.read_patients(table, known))
    known = known._replace(patients=None if patients is None else {patient.id: patient for patient in patients})
    columns = visits.appointment_columns(known)
    appointments = rows("appointments", lambda table: visits.read_appointments(table, known), columns=columns)
    hospitals = rows("hospitals", lambda table: records.read_sites(table, "hospital", known))
    stations = rows("stations", lambda table: records.read_sites(table, "station", known))
    sites = attempt(lambda: _read_sites(files, known))
    known = known._replace(hospitals=None if hospitals is None else {hospital.id for hospital in hospitals})
    read_types = partial(read_named_units, nurses=nurses, has_table="responses" in files.parts)
    emergencies = rows("emergencies", lambda table: records.read_emergencies(table, known, read_types))
    priorities = dict.fromkeys(filter(None, [*settings.priorities, *(call.priority for call in emergencies or ())]))
    responses = rows("responses", lambda table: read_responses(table, known, nurses, priorities)) if written else []
    findings.faults += unknown_ids(settings, known, _settings_file(files))
    findings.raise_faults()
    drawn = settings.emergencies.batches or settings.emergencies.per_hour or settings.emergencies.per_hour_by_region
    for kind, both in (
        ("appointments", appointments and settings.appointments.windows),
        ("emergencies", emergencies and drawn),
    ):
        if both:
            problem = f"{kind} are drawn under [{kind}], on top of those that the table lists"
            findings.warnings.append(
                Fault(_settings_file(files), problem, "To have only the table's, delete that section.")
            )
    assert network is not None
    listed = travel.settle_gaps(network, settings.travel, findings)
    if (
        (drawn or emergencies)
        and settings.travel.within_region_minutes is None
        and (network.minutes.diagonal() == 0).any()
    ):
        problem = "a trip within a region takes 0 minutes, so a call in a nurse's own region is reached at once"
        findings.warnings.append(
            Fault(network.file, problem, "Set travel.within_region_minutes, to 0 if that is meant.")
        )
    backdrop = read_backdrop(files.map, network.regions, findings)
    # From here on all times are minutes, and so are those of any copy that is written.
    settings = settings.model_copy(update={"travel": settings.travel.model_copy(update={"unit": "minutes"})})
    jobs = tuple(appointments or ()), tuple(emergencies or ())
    staff = tuple(services or ()), tuple(nurses or ())
    scenario = Scenario(settings, tuple(network.regions), listed, *staff, *jobs, tuple(by_cause(findings.warnings)))
    scenario = replace(scenario, patients=tuple(patients or ()), mode_travel=mode_travel or {})
    scenario = replace(scenario, hospitals=tuple(hospitals or ()), stations=tuple(stations or ()))
    scenario = replace(scenario, responses=tuple(responses or ()), sites=tuple(sites or ()), backdrop=backdrop)
    if hospitals:
        check_intake(scenario, files.name_of("hospitals"))
    return within_limits(with_calendar_days(scenario, str(files.path)), _settings_file(files))


def _read_sites(files: Source, known: Known) -> list[Site]:
    """Earlier releases passed over a table of this name, so one that is about something else is no fault."""
    try:
        table = files.table("sites", COLUMNS["sites"])
    except InputError as error:
        first = error.faults[0]
        files.findings.warnings.append(first._replace(problem=f"{first.problem}, so the sites table was not read"))
        return []
    return records.read_sites(table, "site", known) if table else []


def with_settings(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    """Change some settings of a scenario.

    Args:
        scenario: It is left as it is.
        changes: By dotted name, such as {"emergencies.scale": 2}.

    Returns:
        A copy that has them.

    Raises:
        InputError: A setting is unknown or out of range, or is one that acts only as the files are read.
    """
    if fixed := [key for key in changes if key.split(".")[0] in ("travel", "encoding")]:
        raise refuse(
            fixed[0], "this setting acts as the files are read", f"Give it with {option('overrides')}, or in the file."
        )
    source = f"the setting {', '.join(changes)}"
    settings = toml.validate(toml.override(toml.raw_settings(scenario.settings), changes, source), source)
    known = Known(scenario.region_numbers, {service.id: service.minutes for service in scenario.services}, settings)
    if faults := unknown_ids(settings, known, source):
        raise InputError(*faults)
    changed = replace(scenario, settings=settings)
    check_intake(changed, source)
    return within_limits(changed, source)


def _settings_file(files: Source) -> str:
    if files.path.is_dir():
        return str(files.path / "scenario.toml")
    return f"{files.path}, sheet settings"


def _warn_of_twins(files: Source, settings: Settings) -> None:
    """For the ids that stand in no table."""
    priorities = Twins(_settings_file(files), files.findings)
    for number, name in enumerate(settings.priorities, 1):
        priorities.note(name, f"priority {number}")
    modes = Twins(str(files.path), files.findings)
    for mode in files.modes:
        modes.note(mode, f"the table travel-{mode}")


def read_settings(files: Source, overrides: Mapping[str, Any]) -> Settings:
    """Those of scenario.toml or of a workbook's sheet, with some changed. With neither, they are the defaults."""
    file = _settings_file(files)
    text = ""
    # Notepad adds .txt to a name that it does not know.
    found = [p for p in files.path.glob("*") if p.name.lower() in ("scenario.toml", "scenario.toml.txt")]
    if found:
        text = read_text(min(found), files.findings, str(overrides.get("encoding", "")) or None)
        text = text.replace("\r\n", "\n").replace("\r", "\n")
        data = toml.parse_toml(text, file)
    else:
        sheet = files.table("settings", toml.SHEET)
        data = toml.read_settings_sheet(sheet) if sheet else {}
    data["name"] = data.get("name") or files.path.resolve().stem
    settings = toml.validate(with_defaults_of_its_time(data), file, text)
    if not overrides:
        return settings
    return toml.validate(
        toml.override(toml.raw_settings(settings), overrides, option("overrides")), option("overrides")
    )


def _read_network(files: Source, regions: Sequence[Region], settings: Settings) -> travel.Network:
    part = files.find("travel")
    if isinstance(part, Path) and part.suffix.lower() == ".json":
        network = read_reply(part, regions, files.findings)
    elif grid := files.grid("travel", travel.EDGES):
        network = _with_details(travel.read_network(grid, files.findings, settings.travel), regions, files.findings)
    elif settings.travel.speed_kmh and regions:
        network = travel.network_from_coordinates(str(files.path), regions, settings.travel.speed_kmh)
        travel.doubt_coordinates(network, settings.travel.speed_kmh, files.findings)
    else:
        other = "a matrix of minutes. Or give the regions coordinates and set travel.speed_kmh"
        raise InputError(files.missing("travel", other))
    if not network.regions:
        raise refuse(network.file, "it lists no region", "Add at least one.")
    return network


def _read_mode(files: Source, mode: str, main: travel.Network | None, settings: Settings) -> Floats:
    grid = files.grid(f"travel_{mode}", travel.EDGES)
    assert grid and main
    own = travel.read_network(grid, files.findings, settings.travel)
    own = own._replace(minutes=travel.settle_gaps(own, settings.travel, files.findings))
    listed = travel.on_regions(own, main.regions)
    np.fill_diagonal(listed, np.nan_to_num(listed.diagonal(), nan=settings.travel.within_region_minutes or 0.0))
    return listed


def _with_details(network: travel.Network, regions: Sequence[Region], findings: Findings) -> travel.Network:
    """Add names and coordinates. A region that only the regions table has is kept, with no roads."""
    merged = {region.id: region for region in (*network.regions, *regions)}
    limits.at_most(len(merged), limits.REGIONS, "regions", network.file)
    listed = list(merged)[: len(network.regions)]
    hints = Hints(listed)
    for name in list(merged)[len(listed) :]:
        problem = f"the regions table has {name!r}, which is not here, so it is out of reach"
        findings.warnings.append(Fault(network.file, problem, hints.suggest(name)))
    minutes = np.pad(network.minutes, (0, len(merged) - len(network.regions)), constant_values=np.nan)
    return travel.Network(network.file, list(merged.values()), minutes)
