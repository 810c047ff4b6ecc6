"""Which starts of linked visits are fixed, and how each job is tied to the others of its cluster."""

from collections.abc import Iterator, Sequence

from ...scenarios import Job
from ...sim import View
from ...sim.ties import Ties
from ..routing.arrays import NEVER


def fixed_starts(view: View) -> Ties:
    """Meetings that have started, or that every nurse has left for and that wait for no other, count as started."""
    ties = view.timetable.ties
    started = dict(ties.started)
    in_hand = [s.job.meeting for s in view.nurses if s.job and s.job in ties.arriving]
    for meeting in sorted(ties.starts, key=ties.starts.__getitem__):
        if in_hand.count(meeting) == len(meeting.jobs) and all(gap.first in started for gap in meeting.after):
            started.setdefault(meeting, ties.starts[meeting])
    return Ties(started)


def links_of(job: Job, cluster: Sequence[Job]) -> Iterator[tuple[float, float, Job, bool]]:
    """A job's ties to the others of its cluster, as the fields of a LINK."""
    assert job.meeting
    for other in cluster:
        assert other.meeting
        if other.meeting is job.meeting and other is not job:
            yield 0.0, 0.0, other, False
        for first, least, most in job.meeting.after:
            if first is other.meeting:
                yield -min(most, NEVER), least, other, True
        for first, least, most in other.meeting.after:
            if first is job.meeting:
                yield least, -min(most, NEVER), other, False
