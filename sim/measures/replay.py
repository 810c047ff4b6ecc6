"""A day as plain data, for timelines and the replay in the report."""

from collections.abc import Sequence

from ...scenarios import Scenario
from ...scenarios.layout import has_coordinates, map_points
from ..engine.log import Log
from .metrics import Document, heading


def replay_document(scenario: Scenario, days: Sequence[tuple[str, Log]]) -> Document:
    points = map_points(scenario).round(4).tolist()
    return heading("replay") | {
        "from_coordinates": has_coordinates(scenario),
        "regions": [{"id": r.id, "name": r.name, "x": x, "y": y} for r, (x, y) in zip(scenario.regions, points)],
        "nurses": [nurse.id for nurse in scenario.nurses],
        "days": [_day(label, log) for label, log in days],
    }


def _day(label: str, log: Log) -> Document:
    """A span is [kind, start, end, origin, destination, job]; a job's `able` marks who has its skills."""
    spans: list[list[list[object]]] = [[] for _ in log.scenario.nurses]
    for visit in log.visits:
        job = log.jobs[visit.job]
        if visit.arrived > visit.departed:
            spans[visit.nurse].append(
                ["travel", *_times(visit.departed, visit.arrived), visit.origin, job.region, job.number]
            )
        spans[visit.nurse].append(
            [job.kind, *_times(visit.arrived, visit.finished), job.region, job.region, job.number]
        )
    for span in log.spans:
        kind = span.kind if span.kind in ("shift", "break") else "travel"
        spans[span.nurse].append([kind, *_times(span.start, span.end), span.origin, span.destination, None])
    visits, skills = {visit.job: visit for visit in log.visits}, dict[str, int]()
    jobs = []
    for job in log.jobs:
        entry: Document = {"id": job.id, "kind": job.kind, "region": job.region}
        entry |= dict(zip(("released", "deadline"), _times(job.released, job.deadline)))
        if job.number in visits:
            entry |= {"nurse": visits[job.number].nurse, "arrived": round(visits[job.number].arrived, 1)}
        if job.number in log.reasons:
            able = "".join("1" if job.suits(nurse) else "0" for nurse in log.scenario.nurses)
            entry |= {"outcome": log.outcome(job, job.number in visits), "reason": log.reasons[job.number]}
            entry["able"] = skills.setdefault(able, len(skills))
        jobs.append(entry)
    return {
        "label": label,
        "day": log.day.number,
        "loss": sum(log.jobs[number].weight for number in log.reasons),
        "spans": [sorted(row, key=lambda span: (span[0] != "shift", span[1], span[2])) for row in spans],
        "jobs": jobs,
        "skills": list(skills),
    }


def _times(start: float, end: float) -> tuple[float, float]:
    return round(start, 1), round(end, 1)
