"""How much the routes change in the course of a day."""

from collections.abc import Iterator

from ...scenarios.model.jobs import EMERGENCY
from ..engine.log import Assignment, Log
from ..protocols import SHORT_NOTICE

STEADINESS = ("reassigned", "short_notice_changes", "not_as_planned")


def changes(log: Log) -> Iterator[tuple[int, str]]:
    """Each thing that counts towards one of STEADINESS, as its job's day and the figure's name."""
    for made in log.assignments:
        if made.taken_from is not None and (day := log.job_days[made.job.number]) in log.days:
            yield day, "reassigned"
            if _notice(made, made.taken_from) < SHORT_NOTICE:
                yield day, "short_notice_changes"
    # A planned visit that goes to another nurse leaves an assignment behind, so only those need a look.
    given = {made.job.number for made in log.assignments if made.job.kind != EMERGENCY}
    if not given:
        return
    planned = {
        (day - job.days_put_off, job.id): number
        for day, plan in log.plans.items()
        for number, state in enumerate(plan.nurses)
        for job in state.route
    }
    for visit in (visit for visit in log.visits if visit.job in given):
        day = log.job_days[visit.job]
        job = log.jobs[visit.job]
        if day in log.days and planned.get((day, job.id), visit.nurse) != visit.nurse:
            yield day, "not_as_planned"


def _notice(made: Assignment, holder: int) -> float:
    """The minutes until the job was to start. If it no longer fitted her route, those until its window opens."""
    view = made.view
    job = made.job
    if job.released >= view.now + SHORT_NOTICE:
        return job.released - view.now
    stops = view.forecast(view.nurses[holder])
    return next((stop.start for stop in stops if stop.job is job), job.released) - view.now
