"""Remembers what pushed each job aside. That counts only if the job is missed in the end."""

from collections.abc import Collection

from ...scenarios import Job
from ...scenarios.model import EMERGENCY
from ..protocols import Trigger, View
from ..state import Route
from ..timetable import Stop
from .reasons import Reason, diagnose, of_link


class Causes:
    """`surprises` says whether anything but a call can upset a plan."""

    def __init__(self, surprises: bool) -> None:
        self._surprises = surprises
        self._known: dict[Job, Reason] = {}
        self._first_views: dict[Job, tuple[Job, View]] = {}

    def reason_for(self, job: Job) -> Reason:
        """What pushed a missed job aside, or else why nobody could be counted on for it from the start."""
        return self._known.get(job) or diagnose(*self._first_views[job])

    def heard_of(self, job: Job, as_shown: Job, answered: View) -> None:
        """The policy has had its first say on a job. `answered` shows the nurses after that, on the job's clock."""
        self._first_views[job] = as_shown, answered

    def set_out(self, job: Job, stop: Stop) -> None:
        """A nurse leaves. If she expects to be on time, only bad luck can make this a miss."""
        if not stop.late:
            self._known[job] = Reason.RAN_LATE
        elif job.kind != EMERGENCY:
            self._suspect_delay(job)

    def turned_from(self, job: Job, for_a_call: bool) -> None:
        """A nurse is diverted on her way to a job, so it is not her luck that decides it any more."""
        self._known.pop(job, None)
        if for_a_call:
            self._known[job] = Reason.DISPLACED

    def given_up(self, job: Job, trigger: Trigger, for_a_call: bool = False) -> None:
        """A job leaves a route for the waiting list."""
        if trigger == Trigger.SICK:
            self._known[job] = Reason.NURSE_SICK
        elif for_a_call:
            self._known[job] = Reason.DISPLACED
        else:
            self._suspect_delay(job)

    def let_down(self, job: Job) -> None:
        """A nurse gives up a linked visit that she could have done, but for the others."""
        if self._known.get(job, Reason.RAN_LATE) is Reason.RAN_LATE:
            self._known[job] = of_link(job)

    def made_room(self, view: View, nurse: int, route: Route, diverted: bool) -> None:
        """A nurse has a new route in an answer that places a call. Her appointments may pay for it."""
        if all(job.kind == EMERGENCY for job in route):
            return
        pushed: Collection[Job] = route
        if self._surprises:
            before = view.nurses[nurse]
            after = (diverted and before.diverted(view.now)) or before
            pushed = {job for job in route if job.kind != EMERGENCY and job in before.route}
            pushed = pushed and pushed - view.timetable.on_time(after, route, view.now)
            pushed = pushed and pushed & view.timetable.on_time(before, before.route, view.now)
        for job in pushed:
            if job.kind != EMERGENCY:
                self._known[job] = Reason.DISPLACED

    def _suspect_delay(self, job: Job) -> None:
        """Where things can take longer than planned, that is the cause unless another is known."""
        if self._surprises:
            self._known.setdefault(job, Reason.RAN_LATE)
