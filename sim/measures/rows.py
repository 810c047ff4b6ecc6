"""A log as the rows of jobs.csv and events.csv. A row's times are minutes after the midnight of its `day`."""

from collections.abc import Collection, Iterator
from math import inf
from typing import NamedTuple

from ...scenarios import Job
from ...scenarios.model.jobs import EMERGENCY
from ..engine.log import Log, Span, SpanKind
from ..protocols import View
from .calls import further_units

JOB_COLUMNS = (
    *("day", "job", "kind", "region", "nurse", "released", "deadline"),
    *("departed", "arrived", "started", "finished", "outcome", "reason", "priority"),
    *("hospital", "cleared", "patient", "call", "unit_type", "handover_wait"),
)
EVENT_COLUMNS = ("day", "time", "event", "nurse", "job", "kind", "region", "detail")
# Events of the same minute are listed in the order in which they can happen. Any other comes after these.
_FIRST = (
    "shift_start",
    "finished",
    "cleared",
    "return_end",
    "cut_short_end",
    "break_end",
    "move_end",
    "home_end",
    "diverted_end",
    "called",
    "assigned",
)
_RANKS = {event: rank for rank, event in enumerate(_FIRST)}
_MOST_RIVALS = 12


class _Event(NamedTuple):
    """`time` is on the log's clock. An event of a job has the job's day, and any other the day that it falls in."""

    day: int
    time: float
    name: str
    nurse: int | None
    job: Job | None
    region: int | None
    detail: str = ""


def job_rows(log: Log, days: range | None = None) -> Iterator[tuple[object, ...]]:
    """A row of JOB_COLUMNS for each job of the measured days, or of other `days`."""
    regions = log.scenario.regions
    nurses = log.scenario.nurses
    visits = {visit.job: visit for visit in log.visits}
    for day, job in log.jobs_of(days or log.days):
        visit = visits.get(job.number)
        midnight = log.midnight(day)
        times = [job.released, job.deadline]
        times += [visit.departed, visit.arrived, visit.started, visit.finished] if visit else []
        cells = [round(time - midnight, 6) for time in times] + [None] * (6 - len(times))
        nurse = nurses[visit.nurse].id if visit else None
        ending = log.outcome(job, bool(visit)), log.reasons.get(job.number)
        hospital = log.scenario.hospitals[visit.handover.hospital].id if visit and visit.handover else None
        after = hospital, round(visit.cleared - midnight, 6) if visit else None, job.terms.patient
        unit_type = nurses[visit.nurse].unit_type if visit else job.unit_type
        wait = round(visit.handover.waited, 6) if visit and visit.handover else None
        of_a_fleet = job.call_id, unit_type, wait
        yield day, job.id, job.kind, regions[job.region].id, nurse, *cells, *ending, job.priority, *after, *of_a_fleet


def event_rows(log: Log, days: range | None = None) -> list[tuple[object, ...]]:
    """The rows of EVENT_COLUMNS for the measured days, or for other `days`, in order of time."""
    days = days or log.days
    found = [*_orders(log, days), *_incidents(log), *_visits(log), *_spans(log), *_calls_and_misses(log)]
    events = [event for event in found if event.day in days]
    events.sort(key=lambda event: (round(event.time, 6), _RANKS.get(event.name, len(_RANKS))))
    return [_row(log, event) for event in events]


def _row(log: Log, event: _Event) -> tuple[object, ...]:
    nurse = None if event.nurse is None else log.scenario.nurses[event.nurse].id
    region = None if event.region is None else log.scenario.regions[event.region].id
    name, kind = (event.job.id, event.job.kind) if event.job else (None, None)
    return (
        event.day,
        round(event.time - log.midnight(event.day), 6),
        event.name,
        nurse,
        name,
        kind,
        region,
        event.detail,
    )


def _of_job(
    log: Log, time: float, name: str, nurse: int | None, job: Job, region: int | None, detail: str = ""
) -> _Event:
    return _Event(log.job_days[job.number], time, name, nurse, job, region, detail)


def _orders(log: Log, days: range) -> Iterator[_Event]:
    for day, plan in log.plans.items():
        for number, state in enumerate(plan.nurses):
            for job in (job for job in state.route if day - job.days_put_off in days):
                detail = f"planned; also considered: {_rivals(plan, job, number, None, 0.0)}"
                due = day - job.days_put_off
                yield _Event(due, log.midnight(day) + plan.now, "assigned", number, job, job.region, detail)
    for view, job, number, considered, taken_from in log.assignments:
        if (day := log.job_days[job.number]) in days:
            moved = "" if taken_from is None else f"taken from {log.scenario.nurses[taken_from].id}; "
            detail = f"{moved}also considered: {_rivals(view, job, number, considered, log.midnight(day))}"
            yield _Event(day, view.now, "assigned", number, job, job.region, detail)


def _rivals(view: View, job: Job, chosen: int, considered: Collection[str] | None, midnight: float) -> str:
    """Who else was in the running, each with the minute at which she could have been there."""
    found = []
    for state in view.nurses:
        if state.nurse.number != chosen and (considered is None or state.id in considered):
            arrival = view.arrival(state, job) if state.nurse.start <= job.deadline else inf
            if arrival < inf or considered is not None:
                found.append((arrival - midnight, state.id))
    names = [f"{name} ({time:.1f})" if time < inf else f"{name} (cannot)" for time, name in sorted(found)]
    if len(names) > _MOST_RIVALS:
        names[_MOST_RIVALS:] = [f"and {len(names) - _MOST_RIVALS} more"]
    return "; ".join(names) or "nobody"


def _incidents(log: Log) -> Iterator[_Event]:
    for time, kind, nurse, job, detail in log.incidents:
        if job is None:
            yield _Event(log.day_at(time), time, kind, nurse, None, None, detail)
        else:
            yield _of_job(log, time, kind, nurse, log.jobs[job], None, detail)


def _visits(log: Log) -> Iterator[_Event]:
    for visit in log.visits:
        job = log.jobs[visit.job]
        yield _of_job(log, visit.departed, "departed", visit.nurse, job, visit.origin)
        for name, time in (("arrived", visit.arrived), ("started", visit.started), ("finished", visit.finished)):
            yield _of_job(log, time, name, visit.nurse, job, job.region)
        if handover := visit.handover:
            hospital = log.scenario.hospitals[handover.hospital]
            for name, time in (("at_hospital", handover.arrived), ("cleared", handover.cleared)):
                yield _of_job(log, time, name, visit.nurse, job, hospital.region, hospital.id)
            if handover.waited:
                in_bay = handover.arrived + handover.waited
                yield _of_job(log, in_bay, "in_bay", visit.nurse, job, hospital.region, hospital.id)


def _spans(log: Log) -> Iterator[_Event]:
    for span in sorted(log.spans, key=lambda span: span.nurse):
        if span.job is None:
            yield _Event(log.day_at(span.start), span.start, f"{span.kind}_start", span.nurse, None, span.origin)
        else:
            yield _of_job(log, span.start, "departed", span.nurse, log.jobs[span.job], span.origin)
        yield _end_of(log, span)


def _end_of(log: Log, span: Span) -> _Event:
    day = log.day_at(span.end)
    name = f"{span.kind}_end"
    if span.diverted:
        name = "cut_short_end" if span.kind is SpanKind.RETURN else "diverted_end"
    since = f"since {round(span.start - log.midnight(day), 6)} in {log.scenario.regions[span.origin].id}"
    return _Event(day, span.end, name, span.nurse, None, span.destination, since)


def _calls_and_misses(log: Log) -> Iterator[_Event]:
    """Each call has these once, under its own id. It is missed if its first unit is late, or none comes."""
    further = further_units(log)
    for job in log.jobs:
        if job.part and job.id != job.call_id:
            continue
        if job.kind == EMERGENCY:
            yield _of_job(log, job.released, "called", None, job, job.region, job.priority)
        if reason := log.reasons.get(further.get(job.number, job).number):
            yield _of_job(log, job.deadline, "missed", None, job, job.region, reason)
