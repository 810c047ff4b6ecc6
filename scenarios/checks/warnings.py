"""Warnings of what a valid scenario will surely miss."""

from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from ..errors import Fault, some_of
from ..files.load import with_settings
from ..model.clock import DAY, EPSILON, Window, place_window, show_time
from ..model.days import Days
from ..model.jobs import Job
from ..model.links import windows_of
from ..model.terms import Meeting
from ..scenario import Scenario
from .fleet import fleet_warnings
from .overload import least_load, load_in_turn
from .questions import cannot_say
from .reach import regions_out_of_reach, standards_out_of_reach


def check_scenario(scenario: Scenario) -> list[Fault]:
    """Look a scenario over, with no simulation.

    Args:
        scenario: From `load_scenario`.

    Returns:
        Its warnings: what was noticed while reading it, and then what no policy can serve. It raises none.
    """
    found = (
        *_skills(scenario),
        *_hours(scenario),
        *regions_out_of_reach(scenario),
        *standards_out_of_reach(scenario),
        *_windows(scenario),
        *_terms(scenario),
        *_unequal_waits(scenario),
        *_modes(scenario),
        *_transport(scenario),
        *costs_left_out(scenario),
        *fleet_warnings(scenario),
        *idle_surges(scenario),
        *_overload(scenario),
        *_blind_spots(scenario),
    )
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
    settings = scenario.settings
    cycle = scenario.cycle
    if not scenario.nurses:
        return
    hours = set(np.flatnonzero(scenario.demand.arrivals.expected().sum(axis=1)).tolist())
    hours |= {int(call.time % DAY // 60) for call in scenario.emergencies}
    drawn = {
        f"{show_time(each.start)}-{show_time(each.end)}": place_window(each.start, each.end, scenario.day_starts)
        for each in settings.appointments.windows
    }
    listed: dict[int, dict[str, Window]] = {}
    for rows, days in scenario.different_days.items():
        listed |= dict.fromkeys(days, windows_of(rows, scenario.day_starts))
    bare: dict[str, list[int]] = defaultdict(list)
    lone: dict[str, list[int]] = defaultdict(list)
    for day in range(1, cycle + 1):
        staffed = scenario.rota.staffed(day)
        for hour in sorted(hours):
            if _unstaffed(staffed, *place_window(hour * 60, hour * 60 + 60, scenario.day_starts)):
                bare[show_time(hour * 60)].append(day)
        visits = {name: [window] for name, window in drawn.items()} | _that_cannot_wait(scenario, day, listed[day])
        for name, windows in visits.items():
            if all(_unstaffed(staffed, *window) for window in windows):
                lone[name].append(day)
    for names, when in _by_days(scenario, bare):
        yield f"calls come in the hour(s) from {names} with nobody on duty{when}", "Add or move a shift."
    for names, when in _by_days(scenario, lone):
        yield f"nobody is on duty for appointment(s) {names}{when}", "Move the window, or a shift."
    if scenario.longest_deferral and not scenario.has_deferrals:
        yield cannot_defer()
    if scenario.late_limit_is_cut_short:
        yield cut_short(scenario)
    elif (
        settings.continuous is False
        and not scenario.longest_deferral
        and with_settings(scenario, {"continuous": None}).continuous
    ):
        problem = "work reaches into the next day, but `continuous = false` starts each day empty and ends it at a wall"
        yield problem, "Take that setting out, or waits and misses will be wrong."


def _that_cannot_wait(scenario: Scenario, day: int, spans: dict[str, Window]) -> dict[str, list[Window]]:
    """The windows of each of a day's visits that no later day can take, and of each such kind of referral."""
    deferrals = scenario.demand.deferrals_on(day) if scenario.has_deferrals else {}
    found = {}
    for row in scenario.appointments_by_day.on(day):
        deferral = deferrals.get(row.id)
        if not (deferral and deferral.staffed):
            found[row.id] = row.windows(scenario.day_starts) if row.other_windows else [spans[row.id]]
    for name, kind in scenario.referred.items():
        if scenario.settings.weekday_of(day) in kind.weekdays and not (kind.defer_days and scenario.has_deferrals):
            found[f"of {name or 'referred'} patients"] = kind.placed_windows(scenario.day_starts)
    return found


def cannot_defer() -> tuple[str, str]:
    """The problem and the remedy, for a scenario whose visits may wait and whose days stand alone."""
    problem = "visits have `defer_days`, but with `continuous = false` none is put off: each is missed at the day's end"
    return problem, "Take that setting out."


def cut_short(scenario: Scenario) -> tuple[str, str]:
    """The problem and the remedy, for a scenario whose late limit outlasts its day."""
    problem = (
        f"the late limit of {scenario.settings.late_limit_minutes:,g} minutes is cut short: each day stands alone, "
        "so a job that is still open at its end is dropped, and not served next morning"
    )
    return problem, "Set continuous = true."


def _unstaffed(staffed: list[tuple[float, float]], start: float, end: float) -> bool:
    return not any(begins < end and start < ends for begins, ends in staffed)


def _by_days(scenario: Scenario, days_of: dict[str, list[int]]) -> Iterator[tuple[str, str]]:
    """The names that share the same days of the cycle, with those days in words."""
    names: dict[tuple[int, ...], list[str]] = defaultdict(list)
    for name, days in days_of.items():
        names[tuple(days)].append(name)
    for shared, listed in names.items():
        weekdays = Days(tuple(sorted(scenario.settings.weekday_of(day) + 1 for day in shared)))
        when = f" on {weekdays}" if scenario.cycle == 7 else f" on day(s) {some_of(map(str, shared))}"
        yield some_of(listed), "" if len(shared) == scenario.cycle else when


def _overload(scenario: Scenario) -> Iterator[tuple[str, str]]:
    load = least_load(scenario)
    remedy = f"Add {scenario.noun}s or hours, or take on fewer jobs."
    if load.service:
        problem = f"service {load.service!r} is overloaded: it needs at least {load.least:.2f} times the time"
        yield f"{problem} of those who offer it", f"Add it to more {scenario.noun}s' services, or add hours."
    elif load.unit_type:
        problem = f"the type {load.unit_type!r} is overloaded: its jobs need at least {load.least:.2f} times its hours"
        yield problem, "Add units of that type, or send it to fewer calls."
    elif load.hospital:
        problem = f"hospital {load.hospital!r} is overloaded: its handovers need {load.least:.2f} times its bays' time"
        yield f"{problem}, so units will pile up there", "Add bays, or shorten transport.handover_minutes."
    elif load.is_too_much or scenario.workload.outgrows_the_roster:
        problem = f"the service is overloaded: its jobs need at least {load.least:.2f} times the time on the roster"
        do_calls_pile_up = scenario.demand.has_calls and scenario.workload.can_pile_up
        outcome = "the queue will keep growing" if do_calls_pile_up else "no policy can serve them all"
        yield f"{problem}, so {outcome}", remedy
    elif not scenario.demand.has_appointments and (in_turn := load_in_turn(scenario)) > 1:
        problem = f"the service may be overloaded: with the trips from each call to the next, its load is {in_turn:.2f}"
        yield problem, f"`callout run` shows whether it keeps up. If not: {remedy.lower()}"


def _blind_spots(scenario: Scenario) -> Iterator[tuple[str, str]]:
    for question, reason in scenario.settings.cannot_answer.items():
        remedy = f"Once you have put your own figures in, take {question} out of the setting cannot_answer."
        yield f"this model {cannot_say(question, reason)}", remedy


def _windows(scenario: Scenario) -> Iterator[tuple[str, str]]:
    model = scenario.settings.appointments
    asked = [service for service in scenario.services if model.services.get(service.id, not model.services)]
    for window in model.windows:
        start, end = place_window(window.start, window.end, 0)
        if long := [service.id for service in asked if service.minutes > end - start]:
            problem = f"the window from {show_time(start)} is shorter than a visit for service(s) {some_of(long)}"
            yield problem, "Widen the window."
    for name, kind in scenario.referred.items():
        longest = max(end - start for start, end in kind.placed_windows(0))
        asked = [service for service in scenario.services if kind.services.get(service.id, not kind.services)]
        if long := [service.id for service in asked if service.minutes > longest]:
            problem = f"the windows of {name or 'referred'} patients are shorter than a visit for {some_of(long)}"
            yield problem, "Widen one."


def _terms(scenario: Scenario) -> Iterator[tuple[str, str]]:
    barred: dict[str, None] = {}
    apart: dict[str, None] = {}
    if scenario.has_links or scenario.named_nurses:
        for rows, days in scenario.different_days.items():
            jobs = {job.id: job for job in scenario.demand.listed_appointments(rows)}
            teams = set(map(scenario.rota.may_work_on, days))
            for job in jobs.values():
                if job.terms.barred:
                    able = {nurse.number for nurse in scenario.nurses if job.suits(nurse)}
                    if any(map(able.isdisjoint, teams)):
                        barred[job.id] = None
                if job.meeting and not _windows_allow(job.meeting, jobs):
                    apart[job.id] = None
    if barred:
        problem = (
            f"every nurse on duty who could do appointment(s) {some_of(barred)} is refused, or is not the one named"
        )
        yield problem, "Look at its `nurse`, and at the patient's `not_nurses`."
    if apart:
        problem = f"the windows of appointment(s) {some_of(apart)} leave no time that keeps their links"
        yield problem, "Widen them, or write the next day's hours as 24:00 and later."


def _unequal_waits(scenario: Scenario) -> Iterator[tuple[str, str]]:
    held_back: dict[str, None] = {}
    for rows in scenario.different_days if scenario.has_links and scenario.longest_deferral else ():
        days = {row.id: row.defer_days for row in rows}
        for row in rows:
            if any(days.get(other, row.defer_days) != row.defer_days for other in (row.together, row.after)):
                held_back[row.id] = None
    if held_back:
        problem = (
            f"appointment(s) {some_of(held_back)} differ in `defer_days` from a visit that they are linked to, "
            "so both wait only for the fewer days"
        )
        yield problem, "Give linked visits the same."


def _windows_allow(meeting: Meeting, jobs: dict[str, Job]) -> bool:
    def starts(one: Meeting) -> tuple[float, float]:
        own = [jobs[name] for name in one.jobs]
        return max(job.released for job in own), min(job.deadline - job.minutes for job in own)

    first, last = starts(meeting)
    for gap in meeting.after:
        opens, closes = starts(gap.first)
        first = max(first, opens + gap.least)
        last = min(last, closes + gap.most)
    return first <= last + EPSILON


def _modes(scenario: Scenario) -> Iterator[tuple[str, str]]:
    if scenario.mode_travel and (scenario.settings.rush_hours or scenario.settings.closures):
        problem = f"rush hours and closures also slow those who go by {some_of(scenario.mode_travel)}"
        yield problem, "If most of your nurses travel so, leave those settings out."


def costs_left_out(scenario: Scenario) -> Iterator[tuple[str, str]]:
    """What a day's cost lacks, with the remedy."""
    if free := scenario.unpriced:
        problem = f"{scenario.noun}(s) {some_of(free)} have no hourly cost, so a day's cost leaves out their hours"
        yield problem, "Set costs.per_hour, or fill in cost_per_hour in the nurses table."
    if scenario.settings.costs.currency and not scenario.has_costs:
        yield "costs.currency is set, but nothing has a price", "Set costs.per_hour."


def _transport(scenario: Scenario) -> Iterator[tuple[str, str]]:
    settings = scenario.settings
    if any(call.hospital for call in scenario.emergencies) and not (settings.transport.share or scenario.responses):
        problem = "listed calls go to hospital, but transport.share is 0, so no dispatcher expects any to"
        yield problem, "Set it, and transport.handover_minutes, to what is usual."
    if scenario.hospitals:
        trips = scenario.minutes[:, [hospital.region for hospital in scenario.hospitals]].min(axis=1)
        if cut_off := [region.id for region, minutes in zip(scenario.regions, trips) if np.isinf(minutes)]:
            yield f"no road leads from region(s) {some_of(cut_off)} to a hospital, so nobody is taken", "List a road."
