"""A day as plain data, for timelines and the replay in the report."""

from collections.abc import Sequence
from typing import Any

from ...scenarios import Scenario
from ...scenarios.layout import has_coordinates, map_points
from ..documents.common import stamp
from ..documents.runs import ReplayDay, ReplayDocument, ReplayJob, ReplayRegion
from ..engine.log import Log, SpanKind


def replay_document(scenario: Scenario, days: Sequence[ReplayDay]) -> ReplayDocument:
    """Days from `replay_day`, with the map and the nurses that they refer to."""
    points = map_points(scenario).round(4).tolist()
    return {
        **stamp(),
        "kind": "replay",
        "from_coordinates": has_coordinates(scenario),
        "regions": [ReplayRegion(id=r.id, name=r.name, x=x, y=y) for r, (x, y) in zip(scenario.regions, points)],
        "nurses": [nurse.id for nurse in scenario.nurses],
        "days": list(days),
    }


def replay_day(label: str, log: Log) -> ReplayDay:
    """One day's spans and jobs, to a tenth of a minute."""
    visits = {visit.job: visit for visit in log.visits}
    skills: dict[str, int] = {}
    jobs = []
    for job in log.jobs:
        released, deadline = round(job.released, 1), round(job.deadline, 1)
        entry = ReplayJob(id=job.id, kind=job.kind.value, region=job.region, released=released, deadline=deadline)
        if visit := visits.get(job.number):
            entry["nurse"], entry["arrived"] = visit.nurse, round(visit.arrived, 1)
        if reason := log.reasons.get(job.number):
            able = "".join("1" if job.suits(nurse) else "0" for nurse in log.scenario.nurses)
            entry["outcome"], entry["reason"] = log.outcome(job, bool(visit)).value, reason.value
            entry["able"] = skills.setdefault(able, len(skills))
        jobs.append(entry)
    return {
        "label": label,
        "day": log.day.number,
        "loss": sum(log.jobs[number].weight for number in log.reasons),
        "spans": _spans(log),
        "jobs": jobs,
        "skills": list(skills),
    }


def _spans(log: Log) -> list[list[list[Any]]]:
    """Each nurse's duty, and then what she did, in order."""
    spans: list[list[list[Any]]] = [[] for _ in log.scenario.nurses]

    def add(nurse: int, kind: str, start: float, end: float, origin: int, destination: int, job: int | None) -> None:
        spans[nurse].append([kind, round(start, 1), round(end, 1), origin, destination, job])

    for visit in log.visits:
        job = log.jobs[visit.job]
        if visit.arrived > visit.departed:
            add(visit.nurse, "travel", visit.departed, visit.arrived, visit.origin, job.region, job.number)
        add(visit.nurse, job.kind.value, visit.arrived, visit.finished, job.region, job.region, job.number)
    for span in log.spans:
        kind = span.kind.value if span.kind in (SpanKind.SHIFT, SpanKind.BREAK) else "travel"
        add(span.nurse, kind, span.start, span.end, span.origin, span.destination, None)
    return [sorted(own, key=lambda span: (span[0] != SpanKind.SHIFT, span[1], span[2])) for own in spans]
