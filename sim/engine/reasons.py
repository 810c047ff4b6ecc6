"""Why a job was missed, in terms that a manager can act on."""

from collections.abc import Callable, Collection, Sequence
from enum import StrEnum
from math import inf

from ...scenarios import Job
from ...scenarios.model.jobs import EMERGENCY
from ...scenarios.model.terms import Meeting
from ..protocols import View
from ..state import BEFORE_SHIFT, MOVING, ON_A_JOB, WAITING, NurseState


class Reason(StrEnum):
    """Why a job was missed. docs/rules.md says what each means."""

    NO_SKILL = "no_skill"
    NOBODY_ON_DUTY = "nobody_on_duty"
    TOO_FAR = "too_far"
    SHIFT_ENDS = "shift_ends"
    ALL_BUSY = "all_busy"
    HELD_BACK = "held_back"
    DISPLACED = "displaced"
    RAN_LATE = "ran_late"
    NURSE_SICK = "nurse_sick"
    WINDOW_TOO_SHORT = "window_too_short"
    NOT_ALLOWED = "not_allowed"
    NO_PARTNER = "no_partner"
    GAP_NOT_KEPT = "gap_not_kept"
    EARLIER_MISSED = "earlier_missed"


REASONS: dict[str, str] = {
    Reason.NO_SKILL: "nobody on duty has the skill",
    Reason.NOBODY_ON_DUTY: "nobody on duty",
    Reason.TOO_FAR: "too far for anyone",
    Reason.SHIFT_ENDS: "the shift ends first",
    Reason.ALL_BUSY: "all busy",
    Reason.HELD_BACK: "a free nurse was not sent",
    Reason.DISPLACED: "displaced by an emergency",
    Reason.RAN_LATE: "a trip or a job took longer than usual",
    Reason.NURSE_SICK: "the nurse was off sick",
    Reason.WINDOW_TOO_SHORT: "the window is shorter than the visit",
    Reason.NOT_ALLOWED: "no nurse whom the patient may have is on duty",
    Reason.NO_PARTNER: "no second nurse at the same time",
    Reason.GAP_NOT_KEPT: "no nurse within the gap after the first visit",
    Reason.EARLIER_MISSED: "the visit that it follows was not made",
}
"""Each reason in words."""


NOT_FOR_LACK_OF_TIME = (
    Reason.WINDOW_TOO_SHORT,
    Reason.NOBODY_ON_DUTY,
    Reason.NO_SKILL,
    Reason.NOT_ALLOWED,
    Reason.SHIFT_ENDS,
    Reason.TOO_FAR,
)
"""With one of these, a window was never a real chance, however little else there was to do."""


def most_telling(reasons: Sequence[Reason]) -> Reason:
    """Of those for a visit's windows in turn: the last for a real chance, or else the first."""
    return next((reason for reason in reversed(reasons) if reason not in NOT_FOR_LACK_OF_TIME), reasons[0])


def of_link(job: Job) -> Reason:
    """Why a linked visit was missed, if a nurse could have done it on her own."""
    if job.meeting and len(job.meeting.jobs) > 1:
        return Reason.NO_PARTNER
    return Reason.GAP_NOT_KEPT if job.meeting and job.meeting.after else Reason.HELD_BACK


def follows_a_miss(job: Job, held: Collection[Meeting | None]) -> bool:
    """Whether a visit comes after a meeting that is not among those `held`."""
    return job.meeting is not None and any(gap.first not in held for gap in job.meeting.after)


def diagnose(job: Job, view: View, hindrance: Callable[[NurseState], Reason | None] = lambda _: None) -> Reason:
    """Why no nurse could be counted on for a job, as things stood once the policy had heard of it.

    Args:
        job: The job, on the view's clock.
        view: The nurses after the policy's answer.
        hindrance: What, if anything, came to keep a nurse from the job who then looked free for it.
    """
    if job.meeting:
        view = view._replace(timetable=view.timetable.untied)
    quickest = min((minutes for minutes in job.minutes_by_nurse if minutes is not None), default=0)
    if job.lateness(job.released, job.released + quickest):
        return Reason.WINDOW_TOO_SHORT
    opens = view.timetable.heard_at(job) if job.kind == EMERGENCY else job.released
    rostered = [s for s in view.duties(job.deadline) if s.nurse.start <= job.deadline and opens < s.nurse.end]
    capable = [state for state in rostered if job.suits(state.nurse)]
    if not capable and any(state.nurse.number in job.terms.barred for state in rostered):
        return Reason.NOT_ALLOWED
    if not capable:
        unknown_skill = view.nurses and not (job.terms.barred or any(job.suits(state.nurse) for state in view.nurses))
        return Reason.NO_SKILL if rostered or unknown_skill else Reason.NOBODY_ON_DUTY
    present = [state for state in capable if state.available]
    if not present:
        return Reason.NURSE_SICK
    near = [state for state in present if _could_reach(job, view, state)]
    # With no round of appointments, her base is where she would be. With one, it only shows that no other is needed.
    if job.kind == EMERGENCY and not (near and view.scenario.demand.has_appointments):
        at_base = [_busy_at_base(state) for state in present if _is_away_for_work(view, state)]
        near += [state for state in at_base if _could_reach(job, view, state)]
    if not near:
        started = any(state.nurse.start <= job.released for state in present)
        return Reason.TOO_FAR if started else Reason.NOBODY_ON_DUTY
    able = [state for state in near if _could_finish(job, view, state)]
    if not able:
        return Reason.SHIFT_ENDS
    hindrances = {hindrance(state) for state in able if was_free(job, view, state)}
    if None in hindrances:
        return of_link(job)
    return Reason.NURSE_SICK if hindrances == {Reason.NURSE_SICK} else Reason.ALL_BUSY


def _is_away_for_work(view: View, state: NurseState) -> bool:
    """Whether only a job, or the way back from it, keeps her from her base."""
    if state.at_station or state.door or state.activity == MOVING:
        return False
    if state.activity == ON_A_JOB or view.scenario.settings.idle == "base":
        return True
    if view.scenario.demand.has_appointments:
        return False
    # A unit that stays where its job ended is there by choice once it could have been back.
    nurse = state.nurse
    back = view.timetable.roads.arrival(nurse.number, state.region, nurse.base, state.free_at)
    return state.free_at < view.now < back < inf


def _busy_at_base(state: NurseState) -> NurseState:
    """Where she would be but for her work. She still does not count as free."""
    at_base = NurseState(state.nurse, ON_A_JOB, state.nurse.base, state.free_at, state.break_owed)
    return at_base._replace(waits_at_station=True)


def _if_free(view: View, state: NurseState) -> NurseState:
    # A break at the very end of a shift ends it early. Any other is one more way of being busy.
    owed = state.break_owed and state.nurse.next_break.may_close(state.nurse.end)
    return state._replace(free_at=max(view.now, state.nurse.start), break_owed=owed)


def _could_reach(job: Job, view: View, state: NurseState) -> bool:
    here, door = view.timetable.opening(state, (job,))
    stop = view.timetable.expect(state.nurse, here, max(view.now, state.nurse.start), door, job)
    return stop is not None and not stop.late


def _could_finish(job: Job, view: View, state: NurseState) -> bool:
    timetable = view.timetable.with_sent({}) if view.timetable.sent else view.timetable
    return bool(timetable.on_time(_if_free(view, state), (job,), view.now))


def was_free(job: Job, view: View, state: NurseState) -> bool:
    """Whether she was sent to no other call, and could have gone at once at no cost to her appointments."""
    if state.activity not in (WAITING, BEFORE_SHIFT):
        return False
    if state.calls or view.timetable.has_been_to(state.nurse.number, job) or (state.route and job.kind != EMERGENCY):
        return False
    return len(view.timetable.on_time(state, (job, *state.route), view.now)) > len(state.route)
