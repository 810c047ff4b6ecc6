"""Who holds which job."""

from collections.abc import Callable, Collection, Iterable, Sequence
from math import inf

from ...scenarios import Job
from ...scenarios.model.jobs import EMERGENCY
from ..timetable import Timetable


class Board:
    """The open jobs: each waits, or is on one nurse's route. Any other is to come, under way or over.

    `watch` is told of the jobs that begin to wait.
    """

    def __init__(self, timetable: Timetable, watch: Callable[[Sequence[Job]], None] = lambda _: None) -> None:
        self.waiting: tuple[Job, ...] = ()
        self._holders: dict[Job, int | None] = {}
        self._timetable = timetable
        self._watch = watch
        self._next_expiry = inf

    @property
    def open_jobs(self) -> Collection[Job]:
        """All that wait or are on a route."""
        return self._holders.keys()

    def is_open(self, job: Job) -> bool:
        """Whether a policy may put a job on a route."""
        return job in self._holders

    def original_of(self, copy: Job) -> Job | None:
        """The open job of which one that is not open is a policy's own copy, if there is any."""
        return next((job for job in self._holders if job.number == copy.number), None)

    def is_waiting(self, job: Job) -> bool:
        """Whether a job is open and on no route."""
        return self._holders.get(job, 0) is None

    def holder(self, job: Job) -> int | None:
        """The number of the nurse whose route has a job, if any has."""
        return self._holders.get(job)

    def add_waiting(self, jobs: Sequence[Job]) -> None:
        """Open these jobs, or take them from their nurses."""
        if jobs:
            self.waiting = (*self.waiting, *jobs)
            self._holders.update(dict.fromkeys(jobs))
            self._next_expiry = min(self._next_expiry, *map(self._expires, jobs))
            self._watch(jobs)

    def _expires(self, job: Job) -> float:
        """One that has more windows is moved on instead."""
        return inf if job.has_more_windows else self._timetable.expires(job)

    def swap(self, job: Job, version: Job) -> None:
        """An open job is from now on this version of itself."""
        self._holders[version] = self._holders.pop(job)
        if self._holders[version] is None:
            self.waiting = tuple(version if other is job else other for other in self.waiting)
            self._next_expiry = min(self._next_expiry, self._expires(version))

    def withdraw(self, job: Job) -> None:
        """A job is no longer open, though nobody has left for it."""
        self.stop_waiting([job])
        self.close(job)

    def give(self, jobs: Iterable[Job], nurse: int) -> None:
        """Note that these jobs are on a nurse's route. Follow it with `stop_waiting`."""
        self._holders.update(dict.fromkeys(jobs, nurse))

    def stop_waiting(self, jobs: Collection[Job]) -> None:
        """Take jobs that have been given out off the waiting list."""
        self.waiting = tuple(job for job in self.waiting if job not in jobs)

    def restore_place(self, job: Job) -> None:
        """If a call is waiting again, it goes back before those that came after it."""
        if job.kind == EMERGENCY and self.is_waiting(job):
            others = [other for other in self.waiting if other is not job]
            later = (n for n, other in enumerate(others) if other.kind == EMERGENCY and other.number > job.number)
            place = next(later, len(others))
            self.waiting = (*others[:place], job, *others[place:])

    def close(self, job: Job) -> None:
        """A nurse has left for this job."""
        del self._holders[job]

    def expire(self, now: float) -> None:
        """Close the waiting jobs for which nobody may set out any more."""
        if now <= self._next_expiry:
            return
        jobs = self.waiting
        self.waiting = ()
        self._next_expiry = inf
        for job in jobs:
            self.close(job)
        self.add_waiting([job for job in jobs if now <= self._expires(job)])
