"""Why a job was missed, in terms that a manager can act on."""

from ...scenarios import Job
from ...scenarios.clock import EPSILON
from ...scenarios.model import EMERGENCY
from ..protocols import View
from ..state import BEFORE_SHIFT, WAITING, NurseState

REASONS = {
    "no_skill": "nobody on duty has the skill",
    "nobody_on_duty": "nobody on duty",
    "too_far": "too far for anyone",
    "shift_ends": "the shift ends first",
    "all_busy": "all busy",
    "held_back": "a free nurse was not sent",
    "displaced": "displaced by an emergency",
    "ran_late": "ran late",
    "nurse_sick": "the nurse was off sick",
    "window_too_short": "the window is shorter than the visit",
}


def diagnose(job: Job, view: View) -> str:
    """Why no nurse could be counted on for a job, as things stood once the policy had heard of it."""
    if job.by_finish and min((m for m in job.minutes_by_nurse if m is not None), default=0) > (
        job.deadline - job.released + EPSILON
    ):
        return "window_too_short"
    rostered = [s for s in view.nurses if s.nurse.start <= job.deadline and job.released < s.nurse.end]
    capable = [state for state in rostered if job.suits(state.nurse)]
    if not capable:
        unknown_skill = view.nurses and not any(job.suits(state.nurse) for state in view.nurses)
        return "no_skill" if rostered or unknown_skill else "nobody_on_duty"
    present = [state for state in capable if state.available]
    if not present:
        return "nurse_sick"
    near = [state for state in present if _could_reach(job, view, state)]
    if not near:
        started = any(state.nurse.start <= job.released for state in present)
        return "too_far" if started else "nobody_on_duty"
    able = [state for state in near if _could_finish(job, view, state)]
    if not able:
        return "shift_ends"
    return "held_back" if any(_was_free(job, view, state) for state in able) else "all_busy"


def _if_free(view: View, state: NurseState) -> NurseState:
    # A break at the very end of a shift ends it early. Any other is one more way of being busy.
    owed = state.break_owed and state.nurse.break_to >= state.nurse.end
    return state._replace(free_at=max(view.now, state.nurse.start), break_owed=owed)


def _could_reach(job: Job, view: View, state: NurseState) -> bool:
    here, door = view.timetable.opening(state, (job,))
    stop = view.timetable.expect(state.nurse, here, max(view.now, state.nurse.start), door, job)
    return stop is not None and not stop.late


def _could_finish(job: Job, view: View, state: NurseState) -> bool:
    return bool(view.timetable.on_time(_if_free(view, state), (job,), view.now))


def _was_free(job: Job, view: View, state: NurseState) -> bool:
    """Whether she was sent to no other call, and could have gone at once at no cost to her appointments."""
    if state.activity not in (WAITING, BEFORE_SHIFT):
        return False
    if any(other.kind == EMERGENCY or job.kind != EMERGENCY for other in state.route):
        return False
    return len(view.timetable.on_time(state, (job, *state.route), view.now)) > len(state.route)
