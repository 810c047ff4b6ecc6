"""A call that is offered again as a precaution, because the nurse who holds it is running over."""

from ...scenarios import Job
from ...sim import NurseState, View
from ..routing.arrays import Draft
from ..routing.router import Router


def is_better_left(router: Router, draft: Draft, view: View) -> bool:
    """Whether routes give up a job to move such a call, which its nurse will most likely reach in time anyway.

    If the dispatcher then does nothing, she keeps it.
    """
    offer = view.offer
    if not (offer and offer.last_chance and draft.lost):
        return False
    # One who is expected to be free only after the deadline is shown so, and has no time to spare.
    holders = (state for state in view.nurses if state.id == offer.nurse and state.free_at == offer.job.deadline)
    if not any(_has_time_to_spare(view, state, offer.job) for state in holders):
        return False
    return not set(router.left_out(draft.solution).tolist()) <= set(router.left_out(router.current).tolist())


def _has_time_to_spare(view: View, state: NurseState, call: Job) -> bool:
    """Whether she would be on time even if the whole of her present job were still to come."""
    if state.job is None:
        return False
    number = state.nurse.number
    minutes = (state.job.minutes_by_nurse[number] or 0.0) + view.timetable.aftercare(number, state.job)
    return call in view.timetable.on_time(state._replace(free_at=view.now + minutes), [call], view.now)
