"""For each reason for a miss: what may help, where it applies, and the commands that test it."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from ...scenarios.shell import path_word
from ...sim import CompareRequest, Request, Source, StaffRequest
from ...sim.documents.common import Metrics, Resolved, Strain
from ...sim.engine.reasons import Reason
from .effort import DAYS_OF_A_COMPARISON, STAFF_SECONDS, days_in_a_minute
from .formats import number
from .miss_words import KINDS
from .overload_words import exceeds_the_roster
from .standouts import Kind
from .terms import parts_of

_LOOSEST_TARGET = 0.1
_LONG_STAGE = 5.0


class Lead(NamedTuple):
    """A remedy in `words`, and the `request` that tests it. Some need a copy, which the command `preparation` makes."""

    words: str
    request: Request
    preparation: str = ""

    @property
    def commands(self) -> tuple[str, ...]:
        """What to type."""
        return tuple(filter(None, [self.preparation, str(self.request)]))


_Leads = Iterator[Lead]


class Case(NamedTuple):
    """A scenario under a policy, with its figures and its load, and the kind of miss that is to be mended."""

    source: Source
    resolved: Resolved
    policy: str
    metrics: Metrics
    kind: Kind
    strain: Strain

    @property
    def short_of_hours(self) -> bool:
        """Whether its jobs need more time than its roster has."""
        return exceeds_the_roster(self.strain)


def leads(reason: str, case: Case) -> list[Lead]:
    """Each remedy that applies. Where none does, a changed roster can still be tried."""
    remedies = _REMEDIES[reason]
    if case.short_of_hours and reason in _OF_TOO_MUCH_WORK:
        remedies = _REMEDIES[Reason.ALL_BUSY]
    found = [lead for remedy in remedies for lead in remedy(case)]
    if reason in _OF_DISTANCE and _is_blind_to_bases(case):
        return found
    return found or list(_edit("change the roster or the visits.")(case))


def _staff(case: Case, words: str, opening_hours: str | None = None) -> _Leads:
    """`staff` aims at missed calls wherever there are any, so it is no test for the appointments beside them."""
    has_calls = case.metrics[KINDS[0].rate]["mean"] is not None
    rate = case.metrics[case.kind.rate]["mean"]
    if rate and has_calls == (case.kind is KINDS[0]):
        target = min(_LOOSEST_TARGET, float(f"{rate / 2:.1g}"))
        aim = f"This seeks the leanest roster with {number(1 - target, 'share')} of {case.kind.noun} in time."
        request = StaffRequest(case.source, case.policy, target, opening_hours=opening_hours, seconds=STAFF_SECONDS)
        yield Lead(f"{words} {aim}", request)


def _comparison(case: Case, *policies: str, **changes: Any) -> CompareRequest:
    """Of two sides: two policies, or one policy with and without some changes."""
    days = days_in_a_minute(case.resolved, (policies * 2)[:2], DAYS_OF_A_COMPARISON)
    return CompareRequest(case.source, policies=policies, days=days, **changes)


def _what_if(case: Case, words: str, setting: str, value: object) -> _Leads:
    yield Lead(words, _comparison(case, case.policy, what_if={setting: value}))


def _edit(words: str) -> Callable[[Case], _Leads]:
    def remedy(case: Case) -> _Leads:
        both = _comparison(case, case.policy, others=("trial",))
        copy = f"callout init trial --from {path_word(case.source.name)}"
        yield Lead(f"{words} Make a copy, edit it, and compare the two.", both, copy)

    return remedy


def _stagger(case: Case) -> _Leads:
    if case.resolved.get("breaks_end_shifts"):
        words = (
            "move the breaks away from the end of the shift, and stagger the starts. "
            "Overtime does little while a break is fixed there."
        )
        yield from _staff(case, words)
    else:
        yield from _staff(case, "stagger the shifts, or let one end later.", opening_hours="any")


def _overtime(case: Case) -> _Leads:
    # A result that does not say where breaks are cannot support this advice.
    if case.resolved.get("breaks_end_shifts") is False:
        minutes = case.resolved["settings"]["overtime_minutes"] + 30 * _half_hours_for_a_job(case)
        yield from _what_if(
            case, f"allow up to {minutes:g} minutes of overtime to finish a job.", "overtime_minutes", minutes
        )


def _half_hours_for_a_job(case: Case) -> int:
    """Enough for the longest service and a short trip, up to two hours."""
    return min(4, 1 + int(case.resolved.get("longest_service", 0) // 30))


def _better_policy(case: Case) -> _Leads:
    settings = case.resolved["settings"]
    dispatcher = parts_of(case.policy).dispatcher
    can_foresee = case.resolved.get("has_demand_model", False)
    if case.short_of_hours:
        return
    if any("severity" in priority for priority in settings["priorities"].values()):
        better = "none+auto"
        words = "order the incidents by the harm that they do."
    elif settings.get("idle") == "base" and not case.resolved.get("has_appointments", True):
        if not can_foresee or _is_blind_to_bases(case):
            return
        better = "none+cover"
        words = "move free nurses to fill gaps on the map."
    elif dispatcher not in ("replan", "lookahead"):
        better = "search+replan"
        words = "rearrange the routes at each call."
    elif can_foresee and not _is_blind_to_bases(case):
        better = "search+lookahead"
        words = "dispatch with an eye on the calls to come. The gain is usually small."
    else:
        return
    if parts_of(better).dispatcher != dispatcher:
        yield Lead(words, _comparison(case, case.policy, better))


def _more_hours(case: Case) -> _Leads:
    if case.strain.get("scarce_service"):
        yield from _training(case)
    elif not case.strain.get("full_hospital"):
        yield from _staff(case, "move or add hours where they are short.")


def _is_blind_to_bases(case: Case) -> bool:
    return "bases" in case.resolved["settings"].get("cannot_answer", {})


def _other_bases(case: Case) -> _Leads:
    if not _is_blind_to_bases(case):
        yield from _staff(case, "base nurses nearer to the calls, or add some.")


def _quicker_start(case: Case) -> _Leads:
    """Time that passes before anyone moves leaves less for the road."""
    settings = case.resolved["settings"]
    classes = [settings["emergencies"], *settings["priorities"].values()]
    if case.kind is not KINDS[0] or any("dispatch_minutes" in own for own in classes):
        return
    target = min(own["target_minutes"] for own in classes if "target_minutes" in own)
    for setting, stage in (("dispatch_minutes", "the handling of calls"), ("turnout_minutes", "the turnout")):
        minutes = settings.get(setting, 0)
        if minutes >= min(_LONG_STAGE, target / 3):
            words = f"shorten {stage}, which takes {minutes:g} minutes. This halves it."
            yield from _what_if(case, words, setting, minutes / 2)


def _rush_hours(case: Case) -> _Leads:
    if case.resolved["settings"].get("rush_hours"):
        yield from _what_if(case, "see how much of it is down to the rush hours.", "rush_hours", [])


def _back_to_base(case: Case) -> _Leads:
    stays = case.resolved["settings"].get("idle") == "stay" and not case.resolved.get("has_appointments", True)
    if stays and not _is_blind_to_bases(case):
        yield from _what_if(case, "send nurses back to base after each call.", "idle", "base")


def _more_slack(case: Case) -> _Leads:
    """With no appointments, what runs late is the trip."""
    yield from (_more_hours if case.resolved.get("has_appointments", True) else _other_bases)(case)


def _more_room(case: Case) -> _Leads:
    """A call has no window to widen. It is displaced only if its nurse is turned round."""
    if case.kind is KINDS[0]:
        yield from _more_hours(case)
    else:
        yield from _edit("give visits wider windows, or add a nurse.")(case)


def _longer_day(case: Case) -> _Leads:
    yield from _staff(case, "cover the hours that nobody works.", opening_hours="any")


def _training(case: Case) -> _Leads:
    yield from _staff(case, "teach the skill, or add a nurse who has it. `staff` names the skill most worth teaching.")


def _quicker_handovers(case: Case) -> _Leads:
    if minutes := case.resolved["settings"].get("transport", {}).get("handover_minutes"):
        words = "shorten handovers at the hospital. This halves them."
        yield from _what_if(case, words, "transport.handover_minutes", minutes / 2)


def _more_bays(case: Case) -> _Leads:
    """Only where the wait for one is a good part of the time at a hospital."""
    wait = case.metrics.get("handover_wait_mean")
    if wait and (wait["mean"] or 0) >= _LONG_STAGE:
        words = "end the queues at hospitals. This shows the most that more bays could save."
        yield from _what_if(case, words, "transport.bays", case.resolved["nurses"])


def _sick_cover(case: Case) -> _Leads:
    words = "arrange cover for sickness. This shows the most that cover could save."
    yield from _what_if(case, words, "uncertainty.sick_probability", 0)


_OF_TOO_MUCH_WORK = (Reason.DISPLACED, Reason.HELD_BACK, Reason.RAN_LATE, Reason.SHIFT_ENDS)
_OF_DISTANCE = (Reason.TOO_FAR, Reason.RAN_LATE)
_REMEDIES: dict[str, tuple[Callable[[Case], _Leads], ...]] = {
    Reason.SHIFT_ENDS: (_stagger, _overtime),
    Reason.ALL_BUSY: (_better_policy, _more_bays, _more_hours, _quicker_handovers),
    Reason.DISPLACED: (_better_policy, _more_room),
    Reason.RAN_LATE: (_better_policy, _more_slack),
    Reason.TOO_FAR: (_quicker_start, _better_policy, _rush_hours, _back_to_base, _other_bases),
    Reason.HELD_BACK: (_better_policy,),
    Reason.NOBODY_ON_DUTY: (_longer_day,),
    Reason.NO_SKILL: (_training,),
    Reason.NURSE_SICK: (_sick_cover,),
    Reason.WINDOW_TOO_SHORT: (_edit("widen the windows that `callout check` names."),),
    Reason.NOT_ALLOWED: (_edit("free the pinned visits, or have a nurse whom the patient accepts on duty."),),
    Reason.NO_PARTNER: (_edit("let shifts overlap, or widen the windows of visits that need two."),),
    Reason.GAP_NOT_KEPT: (_edit("widen the gap between linked visits."),),
    Reason.EARLIER_MISSED: (_edit("widen the windows of the visits that others follow."),),
}
