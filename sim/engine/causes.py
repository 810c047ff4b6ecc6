"""Remembers what pushed each job aside. That counts only if the job is missed in the end."""

from functools import partial
from typing import NamedTuple

from ...scenarios import Job
from ...scenarios.model.jobs import EMERGENCY
from ..protocols import Trigger, View
from ..state import Route
from ..timetable import Stop
from .lulls import Lulls
from .reasons import Reason, diagnose, most_telling, of_link


class _NewRoute(NamedTuple):
    """A nurse's route in an answer that places a call."""

    view: View
    nurse: int
    route: Route
    diverted: bool

    def makes_late(self, job: Job) -> bool:
        """Whether she was to be on time for a job, and no longer is."""
        before = self.view.nurses[self.nurse]
        now = self.view.now
        on_time = self.view.timetable.on_time
        after = (self.diverted and (before.diverted(now) or before.interrupted(now))) or before
        return job not in on_time(after, self.route, now) and job in on_time(before, before.route, now)


class Causes:
    """`surprises` says whether anything but a call can upset a plan."""

    def __init__(self, surprises: bool) -> None:
        self._surprises = surprises
        self.lulls = Lulls()
        self._known: dict[Job, Reason] = {}
        self._left_in_time: set[Job] = set()
        self._left_late: set[Job] = set()
        # Forecasts are dear and most jobs are not missed, so these are looked into only for one that is.
        self._suspects: dict[Job, list[_NewRoute]] = {}
        self._first_views: dict[Job, tuple[Job, View]] = {}
        self._versions: dict[int, list[Job]] = {}

    def reason_for(self, job: Job, was_served: bool) -> Reason:
        """Why a job was missed: in the window in which it was served, or else in the one that tells most."""
        if was_served or job.number not in self._versions:
            return self._reason_in_its_window(job)
        return most_telling([self._reason_in_its_window(version) for version in self._versions[job.number]])

    def _reason_in_its_window(self, job: Job) -> Reason:
        """What pushed a missed job aside, or else why nobody could be counted on for it from the start."""
        cause = self._known.get(job)
        if any(change.makes_late(job) for change in self._suspects.get(job, ())):
            cause = Reason.DISPLACED
        needs_a_place = cause in (Reason.DISPLACED, Reason.RAN_LATE) and job not in self._left_in_time
        if cause and (not needs_a_place or self._was_planned(job)):
            return cause
        as_shown, view = self._first_views[job]
        judged = diagnose(as_shown, view, partial(self.lulls.hindrance, as_shown, view))
        if judged is Reason.HELD_BACK and job in self._left_late and self._was_next_and_in_time(job):
            # Others were free too, but one was sent at once. What she was then doing took longer than expected.
            return Reason.RAN_LATE
        # A job that had no place from the start lost none, unless there was room and it was given one later.
        return cause if cause and judged is of_link(job) else judged

    def _was_planned(self, job: Job) -> bool:
        as_shown, view = self._first_views[job]
        holders = (state for state in view.nurses if as_shown in state.route)
        return any(as_shown in view.timetable.on_time(state, state.route, view.now) for state in holders)

    def _was_next_and_in_time(self, job: Job) -> bool:
        as_shown, view = self._first_views[job]
        return any(as_shown in state.route[:1] for state in view.nurses) and self._was_planned(job)

    def heard_of(self, job: Job, as_shown: Job, answered: View) -> None:
        """The policy has had its first say on a job. `answered` shows the nurses after that, on the job's clock."""
        self._first_views[job] = as_shown, answered
        if job.other_windows or job.deferral:
            self._versions.setdefault(job.number, []).append(job)

    def set_out(self, job: Job, stop: Stop) -> None:
        """A nurse leaves. If she expects to be on time, only bad luck can make this a miss."""
        if not stop.late:
            self._settle(job, Reason.RAN_LATE)
            self._left_in_time.add(job)
        elif job.kind != EMERGENCY:
            self._suspect_delay(job)
        elif self._surprises:
            self._left_late.add(job)

    def turned_from(self, job: Job, for_a_call: bool) -> None:
        """A nurse is diverted on her way to a job, so it is not her luck that decides it any more."""
        self._known.pop(job, None)
        self._suspects.pop(job, None)
        if for_a_call:
            self._lost_to_a_call(job)

    def given_up(self, job: Job, trigger: Trigger, for_a_call: bool = False) -> None:
        """A job leaves a route for the waiting list."""
        if trigger == Trigger.SICK:
            self._settle(job, Reason.NURSE_SICK)
        elif for_a_call:
            self._lost_to_a_call(job)
        else:
            self._suspect_delay(job)

    def let_down(self, job: Job) -> None:
        """A nurse gives up a linked visit that she could have done, but for the others."""
        if self._known.get(job, Reason.RAN_LATE) is Reason.RAN_LATE:
            self._known[job] = of_link(job)

    def made_room(self, view: View, nurse: int, route: Route, diverted: bool) -> None:
        """A nurse has a new route in an answer that places a call. Her appointments may pay for it."""
        change = _NewRoute(view, nurse, route, diverted)
        for job in (job for job in route if job.kind != EMERGENCY):
            if not self._surprises:
                self._known[job] = Reason.DISPLACED
            elif job in view.nurses[nurse].route:
                self._suspects.setdefault(job, []).append(change)

    def _lost_to_a_call(self, job: Job) -> None:
        """Two calls that compete for a place both lack a nurse. One is displaced only if she was on her way in time."""
        if job.kind == EMERGENCY and job not in self._left_in_time:
            self._known.pop(job, None)
        else:
            self._known[job] = Reason.DISPLACED

    def _settle(self, job: Job, reason: Reason) -> None:
        """This outweighs whatever came before."""
        self._known[job] = reason
        self._suspects.pop(job, None)

    def _suspect_delay(self, job: Job) -> None:
        """Where things can take longer than planned, that is the cause unless another is known."""
        if self._surprises:
            self._known.setdefault(job, Reason.RAN_LATE)
