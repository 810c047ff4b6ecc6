"""Warnings of what a valid scenario will surely miss."""

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from .clock import DAY, place_window, show_time
from .errors import Fault
from .scenario import Scenario


def check_scenario(scenario: Scenario) -> list[Fault]:
    """The warnings for a scenario: what was noticed while reading it, and then what no policy can serve."""
    found = (*_skills(scenario), *_hours(scenario), *_reach(scenario), *_windows(scenario), *idle_surges(scenario))
    return [*scenario.warnings, *(Fault(scenario.name, problem, remedy) for problem, remedy in found)]


def idle_surges(scenario: Scenario) -> Iterator[tuple[str, str]]:
    """The problem and the remedy, for each surge that adds no calls."""
    for surge in scenario.settings.emergencies.surges:
        if not scenario.demand.arrivals.surge_adds_calls(surge):
            problem = f"the surge from {show_time(surge.start)} to {show_time(surge.end)} adds no calls"
            yield (
                problem,
                "A surge multiplies drawn calls: give it a factor above 1, and hours and regions that have some.",
            )


def _some(names: Iterable[str]) -> str:
    listed = list(names)
    return ", ".join(listed[:8]) + (f" and {len(listed) - 8} more" if len(listed) > 8 else "")


def _skills(scenario: Scenario) -> Iterator[tuple[str, str]]:
    if not scenario.nurses:
        yield "there are no nurses, so every job will be missed", "Fill in the nurses table."
        return
    offered = frozenset().union(*(nurse.services for nurse in scenario.nurses))
    for service in scenario.services:
        if service.id not in offered:
            name = f" ({service.name})" if service.name != service.id else ""
            yield f"nobody offers service {service.id!r}{name}", "Add it to a nurse's services."
    needs = Counter(job.services for job in (*scenario.appointments, *scenario.emergencies))
    for services, count in needs.items():
        if offered.issuperset(services) and not any(n.services.issuperset(services) for n in scenario.nurses):
            problem = f"{count} job(s) need {' + '.join(services)}, and no one nurse offers them all"
            yield problem, "Split each job, or add the services to one nurse."


def _hours(scenario: Scenario) -> Iterator[tuple[str, str]]:
    shifts = {(nurse.start, nurse.end) for nurse in scenario.nurses}

    def unstaffed(start: float, end: float) -> bool:
        return not any(begins < end and start < ends for begins, ends in shifts)

    hours = set(np.flatnonzero(scenario.demand.arrivals.expected().sum(axis=1)).tolist())
    hours |= {int(call.time % DAY // 60) for call in scenario.emergencies}
    bare = [h for h in sorted(hours) if unstaffed(*place_window(h * 60, h * 60 + 60, scenario.day_starts))]
    if bare and shifts:
        problem = f"calls come in the hour(s) from {_some(show_time(h * 60) for h in bare)} with nobody on duty"
        yield problem, "Add or move a shift."
    windows = [
        (f"{show_time(w.start)}-{show_time(w.end)}", w.start, w.end) for w in scenario.settings.appointments.windows
    ]
    windows += [(job.id, job.time, job.limit or 0.0) for job in scenario.appointments]
    if shifts and (lone := [n for n, a, b in windows if unstaffed(*place_window(a, b, scenario.day_starts))]):
        yield f"nobody is on duty for appointment(s) {_some(lone)}", "Move the window, or a shift."


def _reach(scenario: Scenario) -> Iterator[tuple[str, str]]:
    if not scenario.nurses:
        return
    roads, settings = scenario.roads, scenario.settings
    bases = {(roads.vehicles[nurse.number], nurse.base) for nurse in scenario.nurses}
    nearest = np.min([roads.minutes[vehicle, base] for vehicle, base in bases], axis=0)
    if cut_off := [region.id for region, minutes in zip(scenario.regions, nearest) if np.isinf(minutes)]:
        yield f"region(s) {_some(cut_off)} are out of reach: no road leads there from a base", "List a road."
    longest = max(map(settings.target_of, settings.priorities.values()), default=settings.emergencies.target_minutes)
    target = np.where(scenario.demand.arrivals.expected().any(axis=0), longest, -1.0)
    for row in scenario.emergencies:
        call = scenario.demand.listed_call(row)
        target[call.region] = max(target[call.region], call.deadline - call.released)
    if far := [r.id for r, m, t in zip(scenario.regions, nearest, target) if 0 <= t < m < np.inf]:
        problem = f"region(s) {_some(far)} are out of reach: further from every base than their calls' target"
        yield problem, "Base a nurse nearer, or allow a longer target."


def _windows(scenario: Scenario) -> Iterator[tuple[str, str]]:
    model = scenario.settings.appointments
    asked = [service for service in scenario.services if model.services.get(service.id, not model.services)]
    for window in model.windows:
        start, end = place_window(window.start, window.end, 0)
        if long := [service.id for service in asked if service.minutes > end - start]:
            problem = f"the window from {show_time(start)} is shorter than a visit for service(s) {_some(long)}"
            yield problem, "Widen the window."
