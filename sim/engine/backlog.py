"""Visits that have another chance: a later window, or a later day."""

from collections.abc import Callable, Iterable, Sequence
from typing import Protocol

from simpy import Environment, Timeout

from ...scenarios import Job
from ...scenarios.model.clock import EPSILON, Window
from ...scenarios.model.links import linked_sets
from ..protocols import View
from ..state import NurseState, Route
from ..timetable import Timetable
from .board import Board
from .log import Incident, IncidentKind, Log
from .meetings import Meetings

_JUST_AFTER = 2 * EPSILON
_MINUTES_BETWEEN_TRIES = 5.0


class Holder(Protocol):
    """What the backlog needs of a nurse."""

    state: NurseState

    def reroute(self, route: Route) -> None:
        """Take a new route."""


class Control(Protocol):
    """What it needs of the control room."""

    board: Board
    meetings: Meetings
    timetable: Timetable


def _last_start(job: Job) -> float:
    """After this, nobody could be on time in the window that the job is shown with."""
    return job.deadline - min((minutes for minutes in job.minutes_by_nurse if minutes is not None), default=0.0)


class Backlog:
    """Moves a waiting visit on as its window passes. One whose day is not yet planned is `held` until the evening.

    `announce` is given the visits that come back on the board, each in its next window.
    """

    def __init__(
        self,
        env: Environment,
        control: Control,
        nurses: Sequence[Holder],
        log: Log,
        announce: Callable[[tuple[Job, ...]], None],
    ) -> None:
        self.held: list[Job] = []
        self._env = env
        self._control = control
        self._nurses = nurses
        self._log = log
        self._announce = announce
        self._looks: set[float] = set()
        self._linked: dict[int, list[int]] = {}

    def take_in(self, jobs: Iterable[Job]) -> None:
        """Note which of a day's new visits can only be put off together."""
        for together in linked_sets([job for job in jobs if job.meeting and job.deferral]):
            numbers = [job.number for job in together]
            self._linked |= dict.fromkeys(numbers, numbers)

    def watch(self, jobs: Iterable[Job]) -> None:
        """These jobs have begun to wait."""
        for job in jobs:
            if job.has_more_windows:
                self._look_at(_last_start(job) + _JUST_AFTER)

    def choose(self, job: Job, version: Job) -> None:
        """An open visit is from now on in the window of this version."""
        self._control.board.swap(job, version)
        self._log.jobs[job.number] = version

    def for_the_plan(self, day: int) -> list[Job]:
        """The visits that its planner is shown besides its own, on its clock: those held, and those that could be."""
        jobs = [*self.held, *(job.put_off() for job in self._waiting_the_day_before(day))]
        return [job.moved(-self._log.midnight(day)) for job in jobs]

    def _waiting_the_day_before(self, day: int) -> list[Job]:
        board = self._control.board
        waiting = (job for job in board.waiting if job.days_left and self._day_of(job) == day - 1)
        return [job for job in waiting if all(map(board.is_waiting, self._together(job)))]

    def after_the_plan(self, day: int, plan: View) -> dict[Job, Job]:
        """Those of them that now belong to that day: each as the plan has it, and on the period's clock.

        One that was still waiting for tonight stays so, unless it was planned.
        """
        tonight = self._waiting_the_day_before(day)
        shown = dict(zip([*self.held, *tonight], (job for job in plan.waiting if job.days_put_off)))
        planned = {job for state in plan.nurses for job in state.route}
        moving = [job for job in tonight if any(shown[each] in planned for each in self._together(job))]
        carried = {job: job for job in self.held} | {job: self._put_off(job) for job in moving}
        self.held = []
        entered = {}
        for job, later in carried.items():
            chosen = shown[job]
            place = chosen.windows.index(Window(chosen.released, chosen.deadline))
            entered[chosen] = self._log.jobs[job.number] = later.versions[place]
        return entered

    def _day_of(self, job: Job) -> int:
        return self._log.job_days[job.number] + job.days_put_off

    def _together(self, job: Job) -> list[Job]:
        return [self._log.jobs[number] for number in self._linked.get(job.number, [job.number])]

    def _look_at(self, time: float) -> None:
        time = max(time, self._env.now)
        if time not in self._looks:
            self._looks.add(time)
            Timeout(self._env, time - self._env.now).callbacks.append(lambda _: self._look(time))

    def _look(self, time: float) -> None:
        self._looks.remove(time)
        board = self._control.board
        back: list[Job] = []
        for job in board.waiting:
            if job.has_more_windows and board.is_waiting(job) and _last_start(job) + EPSILON < time:
                back += self._move_on(job)
        self._announce(tuple(filter(board.is_waiting, back)))

    def _move_on(self, job: Job) -> list[Job]:
        """Gives the visits that wait on the board in its place."""
        now = self._env.now
        later = [version for version in job.versions if version.released > job.released]
        in_time = [version for version in later if _last_start(version) >= now]
        if later and (in_time or not self._control.timetable.may_wait(job)):
            version = in_time[0] if in_time else later[-1]
            self.choose(job, version)
            self.watch([version])
            return [version]
        expires = self._control.timetable.expires(job)
        if now <= expires and not self._control.timetable.may_wait(job):
            # No later day will do, so it may still be served late.
            self._look_at(expires + _JUST_AFTER)
            return []
        return self._to_the_next_day(job)

    def _to_the_next_day(self, job: Job) -> list[Job]:
        """Linked visits go together, or once one of them has been made, not at all."""
        board = self._control.board
        together = self._together(job)
        gone = [other for other in together if not board.is_open(other)]
        if gone and all(map(self._control.meetings.is_awaited, gone)):
            # A nurse is on her way to one, and will find that it is off.
            self._look_at(self._env.now + _MINUTES_BETWEEN_TRIES)
            return []
        if gone or not job.days_left:
            board.withdraw(job)
            return []
        moved = list(map(self._put_off, together))
        if self._day_of(moved[0]) not in self._log.plans:
            self.held += moved
            return []
        board.add_waiting(moved)
        return moved

    def _put_off(self, job: Job) -> Job:
        """Take a visit off the board and off any route. Gives it in its first window of the next day."""
        holder = self._control.board.holder(job)
        if holder is not None:
            nurse = self._nurses[holder]
            nurse.reroute(tuple(other for other in nurse.state.route if other is not job))
        self._control.board.withdraw(job)
        self._control.meetings.reopen([job])
        self._log.incidents.append(Incident(self._env.now, IncidentKind.PUT_OFF, holder, job.number))
        later = self._log.jobs[job.number] = job.put_off()
        return later
