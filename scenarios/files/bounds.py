"""What settings and tables must satisfy together, whether they were just read or have been changed since."""

from collections import Counter

import numpy as np

from ..errors import Fault, Hints, InputError, refuse, some_of, suggest
from ..model import limits
from ..model.jobs import MAYBE
from ..model.places import hospitals_for
from ..model.referrals import KindOfReferral, Referrals
from ..model.responses import OR
from ..model.settings import Settings
from ..scenario import Scenario
from .records import Known
from .recurring import count_by_day


def unknown_ids(settings: Settings, known: Known, file: str) -> list[Fault]:
    """A fault for each region or service that the settings name and the tables lack."""
    booked = settings.appointments
    calls = settings.emergencies
    uses = [
        ("appointments.regions", list(booked.regions), known.regions),
        ("appointments.services", list(booked.services), known.services),
        ("emergencies.regions", list(calls.regions), known.regions),
        ("emergencies.services", list(calls.services), known.services),
        ("emergencies.per_hour_by_region", list(calls.per_hour_by_region), known.regions),
        *(("emergencies.surges", surge.regions, known.regions) for surge in calls.surges),
        *(("closures", closure.between, known.regions) for closure in settings.closures),
    ]
    sections: dict[str, Referrals | KindOfReferral] = {"referrals": settings.referrals}
    sections |= {f"referrals.kinds.{name}": kind for name, kind in settings.referrals.kinds.items()}
    for section, care in sections.items():
        uses.append((f"{section}.regions", list(care.regions or ()), known.regions))
        uses.append((f"{section}.services", list(care.services or ()), known.services))
    faults = []
    for key, names, ids in uses:
        if ids is not None and (unknown := [name for name in names if name not in ids]):
            hints = Hints(ids)
            faults += [
                Fault(file, f"{key} names {name!r}, which is not in the tables", hints.suggest(name))
                for name in unknown
            ]
    are_visits_drawn = booked.windows or settings.referrals.per_week
    if known.services == {} and (are_visits_drawn or calls.batches or calls.per_hour or calls.per_hour_by_region):
        faults.append(Fault(file, "jobs are drawn, but there are no services", "Fill in the services table."))
    return faults


def within_limits(scenario: Scenario, file: str) -> Scenario:
    """The scenario, unless it is too large, or its settings ask for what its tables lack."""
    settings = scenario.settings
    calls = settings.emergencies
    _check_busiest_day(scenario, file)
    vehicles = len({(nurse.mode, nurse.travel_factor) for nurse in scenario.nurses})
    limits.at_most(vehicles * scenario.travel.size, limits.TRAVEL_CELLS, "travel times over all factors", file)
    for closure in settings.closures:
        a, b = (scenario.region_numbers[name] for name in closure.between)
        if a == b or np.isnan(scenario.travel[[a, b], [b, a]]).all():
            problem = f"a closure names {' to '.join(closure.between)}, which is not a road between two regions"
            raise refuse(file, problem, "Name a pair that the travel table lists.")
    patterns = [row.days for row in scenario.appointments] + [d.days for n in scenario.nurses for d in n.duties]
    if (
        last := max((days.numbers[-1] for days in patterns if days and not days.weekly), default=1)
    ) > settings.cycle_days:
        raise refuse(file, f"cycle_days is {settings.cycle_days}, but a table names day {last}", "Make it longer.")
    shares = [*map(settings.transport_share_of, ["", *settings.priorities])]
    if not scenario.hospitals and any([*shares, *(row.transport_share for row in scenario.responses)]):
        problem = "patients are taken to hospital, but there are no hospitals"
        raise refuse(file, problem, "Add a table hospitals, with hospital and region.")
    _check_bays(scenario, file)
    _check_standards(scenario, file)
    if settings.en_route == "line" and scenario.lines is None:
        problem = 'en_route is "line", but not every region has coordinates'
        raise refuse(file, problem, 'Give x and y, or latitude and longitude, in the regions table. Or use "path".')
    if calls.scale != 1 and scenario.emergencies and not scenario.demand.arrivals.exists:
        problem = "emergencies.scale acts on drawn calls, and this scenario only lists calls"
        raise refuse(file, problem, "Set emergencies.per_hour, or make a demand model with `callout fit`.")
    if not scenario.referred and (settings.referrals.scale != 1 or settings.referrals.kinds):
        raise refuse(file, "referrals are described, but none come", "Set referrals.per_week.")
    return scenario


def check_intake(scenario: Scenario, file: str) -> None:
    """Refuse a scenario in which some patients are taken to hospital, and no hospital takes their service."""
    if not any(hospital.accepts for hospital in scenario.hospitals):
        return
    named = {hospital.id for hospital in scenario.hospitals}
    taken = [call.services[0] for call in scenario.emergencies if call.hospital not in {"", MAYBE, *named}]
    taken += scenario.demand.transported_services()
    if lacking := [name for name in dict.fromkeys(taken) if not hospitals_for(scenario.hospitals, [name])]:
        problem = f"no hospital accepts the service(s) {some_of(map(repr, lacking))}, whose patients are taken to one"
        remedy = "Add each to a hospital's `accepts`, or write no under `transports` in its rows of responses."
        raise InputError(Fault(file, problem, remedy, column="accepts"))


def _check_bays(scenario: Scenario, file: str) -> None:
    transport = scenario.settings.transport
    names = [hospital.id for hospital in scenario.hospitals]
    if (transport.bays or transport.bays_at) and not names:
        raise refuse(
            file, "bays are set, but there are no hospitals", "Add a table hospitals, with hospital and region."
        )
    for name in transport.bays_at or ():
        if name not in names:
            raise refuse(file, f"transport.bays_at names {name!r}, which is no hospital", suggest(name, names))


def _check_busiest_day(scenario: Scenario, file: str) -> None:
    settings = scenario.settings
    calls = settings.emergencies
    factors = calls.weekdays or [1.0] * 7
    drawn = sum(batch.count for batch in calls.batches) + sum(calls.per_hour or ())
    drawn = (drawn + sum(map(sum, calls.per_hour_by_region.values()))) * calls.scale
    if calls.surges and any(factors):
        at_their_pace = drawn * max(factors) * sum(surge.factor for surge in calls.surges)
        limits.at_most(at_their_pace, limits.SURGE_CALLS, "calls a day at the pace of the surges", file)
        drawn = scenario.demand.arrivals.expected().sum() / np.mean(factors)
    calls_by_day = Counter(call.day for call in scenario.emergencies)
    every_day = calls_by_day.pop(None, 0) + sum(window.count for window in settings.appointments.windows)
    limits.at_most(settings.referrals.caseload, limits.PATIENTS, "referred patients under care", file)
    every_day += sum(kind.caseload * kind.visits_per_week / len(kind.weekdays) for kind in scenario.referred.values())
    # The table of calls starts over by a cycle of its own, so its fullest day may fall on any other.
    fullest = max(calls_by_day.values(), default=0)
    visits = count_by_day((row.days for row in scenario.appointments), settings)
    busiest = max(count + drawn * factors[settings.weekday_of(day)] for day, count in enumerate(visits, 1))
    limits.at_most(busiest + every_day + fullest, limits.JOBS_A_DAY, "jobs a day", file)
    if scenario.responses:
        limits.at_most(scenario.workload.jobs, limits.JOBS_A_DAY, "jobs a day, with one for each unit,", file)


def _check_standards(scenario: Scenario, file: str) -> None:
    names = [*scenario.settings.priorities, *sorted({call.priority for call in scenario.emergencies} - {""})]
    for standard in scenario.settings.standards:
        if standard.priority and standard.priority not in names:
            remedy = suggest(standard.priority, names) if names else "Leave the priority out, as calls have none."
            raise refuse(file, f"a standard names the priority {standard.priority!r}, which no call has", remedy)
        if standard.unit_type:
            _check_is_asked_for(standard.unit_type, scenario, file)


def _check_is_asked_for(unit_type: str, scenario: Scenario, file: str) -> None:
    asked = [name for each in scenario.asked_types for name in (each, *each.split(OR)) if name]
    for name in () if unit_type in asked else unit_type.split(OR):
        if name not in asked:
            remedy = suggest(name, dict.fromkeys(asked)) if asked else "Add a table responses that asks for it."
            raise refuse(file, f"a standard names the type {name!r}, which no call asks for", remedy)
