"""A day as plain data, for timelines and the replay in the report."""

from math import inf
from typing import Any, NamedTuple

from ...scenarios import Job
from ...scenarios.model.days import WEEKDAYS
from ..documents.runs import ReplayDay, ReplayJob
from ..engine.log import Log, SpanKind, Visit
from .calls import further_units


def replay_day(label: str, log: Log, day: int) -> ReplayDay:
    """One day's spans and jobs, on its own clock and to a tenth of a minute.

    Where days run on, spans are cut at the day's edges, and jobs of other days that they serve are listed too.
    A call is one job, as its first unit served it, and the spans of all its units refer to that.
    """
    opens, closes = log.edges_of(range(day, day + 1))
    midnight = log.midnight(day)
    further = further_units(log)
    own = [job for _, job in log.jobs_of(range(day, day + 1)) if job.number not in further]
    spans = [
        [_cut(s, hers, opens, closes) for s in hers if s.start < closes and s.end > opens]
        for hers in _spans(log, further)
    ]
    served = [log.jobs[span.job] for row in spans for span in row if span.job is not None]
    places = {job.number: place for place, job in enumerate(dict.fromkeys([*own, *served]))}
    skills: dict[str, int] = {}
    delay = log.scenario.settings.defer_weight
    visits = {visit.job: visit for visit in log.visits}
    shown: ReplayDay = {
        "label": label,
        "day": day,
        "loss": sum(job.weight * (1 if job.number in log.reasons else delay * job.days_put_off) for job in own),
        "spans": [[_cells(span, midnight, places) for span in row] for row in spans],
        "jobs": [_job(log, log.jobs[number], visits.get(number), day, skills) for number in places],
        "skills": list(skills),
    }
    if closes < inf:
        shown["weekday"] = WEEKDAYS[log.scenario.settings.weekday_of(day)]
        shown["ends"] = closes - midnight
    return shown


def _job(log: Log, job: Job, visit: Visit | None, day: int, skills: dict[str, int]) -> ReplayJob:
    midnight = log.midnight(day)
    released = round(job.released - midnight, 1)
    deadline = round(job.deadline - midnight, 1)
    entry = ReplayJob(
        id=job.call_id or job.id, kind=job.kind.value, region=job.region, released=released, deadline=deadline
    )
    if visit:
        entry["nurse"] = visit.nurse
        entry["arrived"] = round(visit.arrived - midnight, 1)
    if (reason := log.reasons.get(job.number)) and log.job_days[job.number] == day:
        able = "".join("1" if job.suits(nurse) else "0" for nurse in log.scenario.nurses)
        entry["outcome"] = log.outcome(job, bool(visit)).value
        entry["reason"] = reason.value
        entry["able"] = skills.setdefault(able, len(skills))
    return entry


class _Span(NamedTuple):
    kind: str
    start: float
    end: float
    origin: int
    destination: int
    job: int | None


def _spans(log: Log, further: dict[int, Job]) -> list[list[_Span]]:
    """Each nurse's duties, and then what she did, in order."""
    spans: list[list[_Span]] = [[] for _ in log.scenario.nurses]
    for visit in log.visits:
        job = further.get(visit.job) or log.jobs[visit.job]
        own = spans[visit.nurse]
        if visit.turnout:
            order = visit.departed - visit.turnout
            own.append(_Span("turnout", order, visit.departed, visit.origin, visit.origin, job.number))
        if handover := visit.handover:
            region = log.scenario.hospitals[handover.hospital].region
            own.append(_Span("transport", visit.finished, handover.arrived, job.region, region, job.number))
            in_bay = handover.arrived + handover.waited
            if handover.waited:
                own.append(_Span("queue", handover.arrived, in_bay, region, region, job.number))
            own.append(_Span("handover", in_bay, handover.cleared, region, region, job.number))
        if visit.arrived > visit.departed:
            own.append(_Span("travel", visit.departed, visit.arrived, visit.origin, job.region, job.number))
        own.append(_Span(job.kind.value, visit.arrived, visit.finished, job.region, job.region, job.number))
    for span in (span for span in log.spans if span.kind is not SpanKind.WAIT):
        kind = span.kind.value if span.kind in (SpanKind.SHIFT, SpanKind.BREAK, SpanKind.RETURN) else "travel"
        spans[span.nurse].append(_Span(kind, span.start, span.end, span.origin, span.destination, None))
    return [sorted(own, key=lambda s: (s.kind != SpanKind.SHIFT, round(s.start, 1), round(s.end, 1))) for own in spans]


def _cut(span: _Span, all_hers: list[_Span], opens: float, closes: float) -> _Span:
    """The part within a day. A duty that began sooner starts from where she then was."""
    origin = span.origin
    if span.kind == SpanKind.SHIFT and span.start < opens:
        earlier = [other for other in all_hers if other.kind != SpanKind.SHIFT and span.start <= other.start < opens]
        origin = earlier[-1].destination if earlier else origin
    return span._replace(start=max(span.start, opens), end=min(span.end, closes), origin=origin)


def _cells(span: _Span, midnight: float, places: dict[int, int]) -> list[Any]:
    start = round(span.start - midnight, 1)
    end = round(span.end - midnight, 1)
    return [span.kind, start, end, span.origin, span.destination, None if span.job is None else places[span.job]]
