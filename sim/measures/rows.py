"""A day's log as the rows of jobs.csv and events.csv."""

from collections.abc import Collection, Iterator
from math import inf

from ...scenarios import Job
from ...scenarios.model import EMERGENCY
from ..engine.log import Log
from ..protocols import View

JOB_COLUMNS = (
    *("day", "job", "kind", "region", "nurse", "released", "deadline"),
    *("departed", "arrived", "started", "finished", "outcome", "reason", "priority"),
)
EVENT_COLUMNS = ("day", "time", "event", "nurse", "job", "kind", "region", "detail")
# Events of the same minute are listed in the order in which they can happen.
_ORDER = (
    "shift_start",
    "finished",
    "break_end",
    "move_end",
    "home_end",
    "diverted_end",
    "called",
    "assigned",
)


def _minutes(time: float) -> float:
    return round(time, 6)


def job_rows(log: Log) -> Iterator[tuple[object, ...]]:
    """A row of JOB_COLUMNS for each job."""
    regions, nurses = log.scenario.regions, log.scenario.nurses
    visits = {visit.job: visit for visit in log.visits}
    for job in log.jobs:
        visit = visits.get(job.number)
        yield (
            *(
                log.day.number,
                job.id,
                job.kind,
                regions[job.region].id,
                nurses[visit.nurse].id if visit else None,
            ),
            *(
                _minutes(job.released),
                _minutes(job.deadline),
                *(map(_minutes, visit[3:7]) if visit else [None] * 4),
            ),
            *(log.outcome(job, bool(visit)), log.reasons.get(job.number), job.priority),
        )


def rivals(view: View, job: Job, chosen: int, considered: Collection[str] | None) -> str:
    """Who else was in the running, each with the minute at which she could have been there."""
    found = []
    for state in view.nurses:
        if state.nurse.number != chosen and (considered is None or state.id in considered):
            arrival = view.arrival(state, job) if state.nurse.start <= job.deadline else inf
            if arrival < inf or considered is not None:
                found.append((arrival, state.id))
    names = [f"{name} ({f'{time:.1f}' if time < inf else 'cannot'})" for time, name in sorted(found)]
    return "; ".join(names[:12]) + (f"; and {len(names) - 12} more" if len(names) > 12 else "") or "nobody"


def event_rows(log: Log) -> list[tuple[object, ...]]:
    """The rows of EVENT_COLUMNS, in order of time."""
    regions, nurses, jobs = log.scenario.regions, log.scenario.nurses, log.jobs
    rows: list[tuple[float, int, tuple[object, ...]]] = []

    def add(time: float, event: str, nurse: int | None, job: Job | None, region: int | None, detail: str = "") -> None:
        who, where = (
            None if nurse is None else nurses[nurse].id,
            None if region is None else regions[region].id,
        )
        row = (log.day.number, _minutes(time), event, who, job and job.id, job and job.kind, where, detail)
        rows.append((_minutes(time), _ORDER.index(event) if event in _ORDER else len(_ORDER), row))

    for number, route in enumerate(log.plan):
        for job in route:
            add(
                0.0,
                "assigned",
                number,
                job,
                job.region,
                f"planned; also considered: {rivals(log.evening, job, number, None)}",
            )
    for view, job, number, considered, taken_from in log.assignments:
        moved = "" if taken_from is None else f"taken from {nurses[taken_from].id}; "
        add(
            view.now,
            "assigned",
            number,
            job,
            job.region,
            f"{moved}also considered: {rivals(view, job, number, considered)}",
        )
    for time, kind, nurse, subject, detail in log.incidents:
        add(time, kind, nurse, None if subject is None else jobs[subject], None, detail)
    for visit in log.visits:
        job = jobs[visit.job]
        add(visit.departed, "departed", visit.nurse, job, visit.origin)
        for event, time in zip(("arrived", "started", "finished"), visit[4:]):
            add(time, event, visit.nurse, job, job.region)
    for span in sorted(log.spans, key=lambda span: span.nurse):
        aim = None if span.job is None else jobs[span.job]
        add(span.start, "departed" if aim else f"{span.kind}_start", span.nurse, aim, span.origin)
        since = f"since {_minutes(span.start)} in {regions[span.origin].id}"
        add(
            span.end, "diverted_end" if span.diverted else f"{span.kind}_end", span.nurse, None, span.destination, since
        )
    for job in jobs:
        if job.kind == EMERGENCY:
            add(job.released, "called", None, job, job.region, job.priority)
        if job.number in log.reasons:
            add(job.deadline, "missed", None, job, job.region, log.reasons[job.number])
    return [row for *_, row in sorted(rows, key=lambda entry: entry[:2])]
