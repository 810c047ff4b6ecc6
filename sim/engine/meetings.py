"""Keeps linked visits together as the day goes: who is on her way, who waits, and when they may start."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from math import inf
from typing import Protocol

from ...scenarios import Job
from ...scenarios.model.clock import EPSILON
from ...scenarios.model.terms import Meeting
from ..links import holds_links, settled
from ..state import NurseState
from ..ties import Ties
from ..timetable import Timetable


class Attendee(Protocol):
    """What the meetings need of a nurse."""

    state: NurseState

    def update_expectation(self, now: float) -> None:
        """Show when she is expected to be free."""

    def expected_arrival(self, now: float) -> float:
        """When she should be at the door that she has left for."""

    def expect_start(self, start: float | None, now: float) -> None:
        """The visit that she has left for should start then, or with None, not at all."""

    def wake(self) -> None:
        """Think again about the next step."""


class Meetings:
    """The linked visits of a period. `refresh` brings them up to date, and starts those that may start.

    Unless any `may_exist` in the scenario, all this takes no work.
    """

    def __init__(self, nurses: Sequence[Attendee], may_exist: bool) -> None:
        self.may_exist = may_exist
        self.started: dict[Meeting, float] = {}
        self._nurses = nurses
        self._agreed: dict[Meeting, float] = {}
        self._left_for: dict[Job, Attendee] = {}
        self._at_the_door: set[Job] = set()
        self._settled_on: object = None

    def agree(self, starts: Mapping[Meeting, float]) -> None:
        """A policy has set these starts."""
        self._agreed.update(starts)

    def reopen(self, jobs: Iterable[Job]) -> None:
        """These jobs have lost their nurses, so no time that was agreed for them stands."""
        for job in jobs:
            if job.meeting:
                self._agreed.pop(job.meeting, None)
                self.release(job)

    def set_out(self, job: Job, nurse: Attendee) -> None:
        """She leaves for a linked visit."""
        self._left_for[job] = nurse

    def arrive(self, job: Job) -> None:
        """Its nurse is at the door."""
        self._at_the_door.add(job)

    def release(self, job: Job) -> None:
        """Its nurse has begun it, or is no longer coming."""
        self._left_for.pop(job, None)
        self._at_the_door.discard(job)

    def is_hers(self, job: Job, nurse: Attendee) -> bool:
        """Whether she has left for this visit, and is still counted on for it."""
        return self._left_for.get(job) is nurse

    def is_awaited(self, job: Job) -> bool:
        """Whether a nurse has left for this visit, and it has not started."""
        return job in self._left_for and job.meeting not in self.started

    def yet_to_begin(self, nurse: Attendee) -> tuple[Job, ...]:
        """The linked visit that she has left for, if it has not started."""
        return tuple(job for job, her in self._left_for.items() if her is nurse and job.meeting not in self.started)

    def forget_all_but(self, open_jobs: Collection[Job]) -> None:
        """Drop the times that none of these jobs depends on, so that views do not grow with the days."""
        if not self.may_exist:
            return
        meetings = {job.meeting for job in (*open_jobs, *self._left_for) if job.meeting}
        meetings |= {gap.first for meeting in meetings for gap in meeting.after}
        self.started = {meeting: time for meeting, time in self.started.items() if meeting in meetings}
        self._agreed = {meeting: time for meeting, time in self._agreed.items() if meeting in meetings}

    def refresh(self, before: Timetable, now: float) -> Timetable:
        """The timetable as things stand. Nurses whose linked visits have moved are woken."""
        if not self.may_exist:
            return before
        holders = [nurse for nurse in self._nurses if holds_links(nurse.state)]
        for nurse in holders:
            nurse.update_expectation(now)
        timetable = self._settle(before, holders, now)
        while ready := [meeting for meeting in self._gathered() if self._may_start(meeting, timetable.ties, now)]:
            self.started.update(dict.fromkeys(ready, now))
            timetable = self._settle(timetable, holders, now)
        ties = timetable.ties
        for job, nurse in self._left_for.items():
            nurse.expect_start(ties.starts.get(job.meeting) if job.meeting else None, now)
        if timetable is not before:
            moved = _moved(before.ties, ties)
            for nurse in holders:
                if any(job and job.meeting in moved for job in (nurse.state.job, *nurse.state.route)):
                    nurse.wake()
        return timetable

    def _gathered(self) -> list[Meeting]:
        """The meetings that have not started, though all their nurses are at the door."""
        here = [job.meeting for job in self._left_for if job in self._at_the_door and job.meeting]
        return [m for m in dict.fromkeys(here) if here.count(m) == len(m.jobs) and m not in self.started]

    def _may_start(self, meeting: Meeting, ties: Ties, now: float) -> bool:
        is_due = ties.starts.get(meeting, inf) <= now + EPSILON
        return is_due and all(gap.first in self.started for gap in meeting.after)

    def _settle(self, timetable: Timetable, holders: Sequence[Attendee], now: float) -> Timetable:
        """The timetable is kept while nothing that it follows from has changed."""
        for meeting in self._gathered():
            self._agreed.pop(meeting, None)
        arriving = {job: nurse.expected_arrival(now) for job, nurse in self._left_for.items()}
        known = Ties(dict(self.started), arriving, dict(self._agreed))
        states = [n.state._replace(free_at=now) if n.state.job in arriving else n.state for n in holders]
        if (basis := (now, timetable.roads, known, states)) == self._settled_on:
            return timetable
        self._settled_on = basis
        return settled(timetable.tied(known), states, now)


def _moved(before: Ties, after: Ties) -> set[Meeting]:
    later = {m for m, start in after.starts.items() if abs(start - before.starts.get(m, inf)) > EPSILON / 10}
    return later | (after.blocked ^ before.blocked) | (after.started.keys() - before.started.keys())
