"""Whom to send to a call, now: what `callout dispatch` answers."""

from collections.abc import Sequence
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ..scenarios import Job, Scenario, with_settings
from ..scenarios.checks.questions import unanswered
from ..scenarios.files.moment import Moment, Whereabouts, read_moment
from ..scenarios.model.clock import DAY, show_time
from ..scenarios.model.days import WEEKDAYS
from ..scenarios.model.responses import fills
from ..sim import Activity, NurseState, Routes, Schedule, Trigger, View
from ..sim.documents.common import FORMAT, our_version
from ..sim.documents.plans import Choice, DispatchDocument, FurtherUnit, Unable
from ..sim.engine.reasons import REASONS, Reason, diagnose
from ..sim.links import settled
from ..sim.studies.results import Result, frame
from ..sim.ties import Ties
from ..sim.timetable import Timetable

if TYPE_CHECKING:
    import pandas as pd

_AS_SAID_OF_ONE = {
    Reason.NOBODY_ON_DUTY: "not on duty",
    Reason.NURSE_SICK: "off",
    Reason.TOO_FAR: "too far",
    Reason.ALL_BUSY: "busy too long",
}
_ITERATIONS = 3000
_MOST_RANKED = 20


class Advice(Result[DispatchDocument]):
    """What `advise` returns."""

    @property
    def ranking(self) -> "pd.DataFrame":
        """A row for each nurse who could go, best first, with what that would move and lose."""
        return frame(self.summary["ranking"])


def advise(scenario: Scenario, state: str | Path, day: int | str | None = None) -> Advice:
    """Rank the nurses for a call that has just come.

    Args:
        scenario: The service.
        state: A TOML or JSON file with the time, the call, and where each nurse is. See docs/formats.md.
        day: The day's number or weekday, in place of the file's. It matters where there is a rota.

    Returns:
        The advice, with the frame `ranking`. Each choice comes with the best routes found for it. If nobody
        may go within the late limit, the summary has a `reason`, and those who could go later are ranked.

    Raises:
        InputError: The state file has a fault, or names what the scenario lacks.
    """
    moment = read_moment(Path(state), scenario, day)
    if _may_wait_for_the_next_day(scenario, moment):
        scenario = with_settings(scenario, {"continuous": True})
        moment = read_moment(Path(state), scenario, day)
    view = _view(scenario, moment)
    call = moment.call
    able = _able(view, call)
    is_within_the_limit = bool(able)
    # The late limit says when a simulated call is given up. Whoever asks has a real one, and must send somebody.
    able = able or _able(view, _extended(call))
    reason = None if is_within_the_limit else _why_nobody(view, call, bool(able))
    choices = _choices(view, call, list(able.values())[:_MOST_RANKED])
    summary: DispatchDocument = {
        "format": FORMAT,
        "version": our_version(),
        "kind": "dispatch",
        "scenario": scenario.name,
        "time": view.now,
        "call": call.id,
        "noun": scenario.noun,
        "deadline": call.deadline,
        "ranking": sorted(choices, key=lambda choice: (choice["loss"], choice["arrival"], len(choice["moved"]))),
        "unable": [Unable(nurse=s.id, reason=_why_not(view, s, call)) for s in view.nurses if s.id not in able],
        "assumed_at_base": moment.assumed,
        "overdue": moment.overdue,
        "reason": reason,
    }
    if call.unit_type:
        summary["unit_type"] = call.unit_type
    if moment.further:
        summary["further"] = _further_units(view, moment.further, [best["nurse"] for best in summary["ranking"][:1]])
    notes = [str(warning) for warning in moment.warnings]
    if not is_within_the_limit:
        notes += _sooner_in_overtime(view, call, able)
    if notes:
        summary["notes"] = notes
    if cannot_answer := unanswered(scenario, ["bases"]):
        summary["cannot_answer"] = cannot_answer
    if moment.day_is_assumed:
        summary["assumed_day"] = WEEKDAYS[scenario.settings.weekday_of(1)]
    return Advice(summary, scenario)


def _may_wait_for_the_next_day(scenario: Scenario, moment: Moment) -> bool:
    """Whether the days stand alone only because the scenario's own calls are unlike this one."""
    if not scenario.could_run_on or scenario.has_severities:
        return False
    if scenario.reaches_next_day(moment.call.deadline + scenario.settings.late_limit_minutes):
        return True
    return not _able(_view(scenario, moment), _extended(moment.call))


def _why_nobody(view: View, call: Job, can_go_later: bool) -> str | None:
    """Why nobody may go within the late limit. A call that is overdue as it is asked about needs no other reason."""
    if call.deadline >= view.now:
        return diagnose(call, view).value
    return None if can_go_later else diagnose(_extended(call), view).value


def _extended(call: Job) -> Job:
    """The same call, if it could wait for another day."""
    return call._replace(deadline=call.deadline + DAY)


class _Able(NamedTuple):
    """The first of a nurse's duties in which she could go, and when she would arrive."""

    duty: NurseState
    arrival: float


def _able(view: View, call: Job) -> dict[str, _Able]:
    """Those who may set out for a call, by id, with the soonest first."""
    duties = [duty for duty in view.duties(view.timetable.expires(call)) if view.nurses[duty.nurse.number].available]
    found = (_Able(duty, view.arrival(duty, call)) for duty in duties)
    able: dict[str, _Able] = {}
    for one in sorted(found, key=lambda one: one.arrival):
        if one.arrival < inf:
            able.setdefault(one.duty.id, one)
    return able


def _further_units(view: View, jobs: Sequence[Job], sent: Sequence[str]) -> list[FurtherUnit]:
    """For each job in turn, the soonest unit that is not among those `sent` so far."""
    taken = set(sent)
    found = []
    for job in jobs:
        able = (one for name, one in _able(view, _extended(job)).items() if name not in taken)
        if best := next(able, None):
            taken.add(best.duty.id)
            found.append(FurtherUnit(unit_type=job.unit_type, nurse=best.duty.id, arrival=round(best.arrival, 6)))
        else:
            found.append(FurtherUnit(unit_type=job.unit_type, nurse=None, arrival=None))
    return found


def _sooner_in_overtime(view: View, call: Job, able: dict[str, _Able]) -> list[str]:
    """Names the first whom only the end of her shift keeps from arriving before all who are `able`."""
    settings = view.scenario.settings.model_copy(update={"overtime_minutes": DAY})
    timetable = Timetable(settings, view.timetable.roads, view.scenario.hospitals).tied(view.timetable.ties)
    soonest = min((one.arrival for one in able.values()), default=inf)
    for one in _able(view._replace(timetable=timetable), _extended(call)).values():
        if one.arrival < soonest:
            who = f"{view.scenario.noun} {one.duty.id}"
            return [
                f"In overtime, {who} could be there at {show_time(one.arrival)}. To allow it, raise overtime_minutes."
            ]
    return []


def _choices(view: View, call: Job, able: list[_Able]) -> list[Choice]:
    """For each of these nurses, the best routes found in which she reaches the call by her time."""
    from .routers import router_for

    # She is to go whatever it costs, so that the cost can be shown.
    weight = 1e3 * (1 + sum(job.weight for s in view.nurses for job in s.route))
    router = router_for(view)
    choices = []
    for duty, arrival in able:
        name = duty.id
        only_hers = tuple(m if n == duty.nurse.number else None for n, m in enumerate(call.minutes_by_nurse))
        forced = call._replace(weight=weight, minutes_by_nurse=only_hers, deadline=arrival, by_finish=False)
        router.look(view._replace(waiting=(forced,)), iterations=_ITERATIONS)
        routes = router.routes(router.improve(router.current, _ITERATIONS).solution)
        sent = call if view.arrival(duty, call) < inf else _extended(call)
        routes = {her: tuple(sent if job is forced else job for job in route) for her, route in routes.items()}
        if sent not in routes[name]:
            routes[name] = (sent, *routes[name])
        choices.append(_choice(view, duty, call, sent, router.answer(routes)))
    return sorted(choices, key=lambda choice: view.scenario.nurse_numbers[choice["nurse"]])


def _activity(at: Whereabouts, now: float) -> Activity:
    if at.off:
        return Activity.OFF
    if now < at.nurse.start:
        return Activity.BEFORE_SHIFT
    return Activity.ON_A_JOB if at.free_at > now else Activity.WAITING


def _state(scenario: Scenario, at: Whereabouts, now: float) -> NurseState:
    """One who is free in the region of her base or of a station is taken to be at that."""
    activity = _activity(at, now)
    at_station = activity == Activity.WAITING and at.region in (at.nurse.base, *scenario.station_regions)
    state = NurseState(at.nurse, activity, at.region, at.free_at, at.break_owed, at.route)
    return state._replace(waits_at_station=at_station)


def _view(scenario: Scenario, moment: Moment) -> View:
    states = [_state(scenario, at, moment.now) for at in moment.nurses]
    timetable = Timetable(scenario.settings, scenario.roads, scenario.hospitals).tied(Ties(moment.started))
    calls = (moment.call,)
    timetable = settled(timetable, states, moment.now)
    return View(moment.now, Trigger.CALL, tuple(states), calls, calls, timetable, scenario.foreseeable, moment.day, 0)


def _choice(view: View, nurse: NurseState, call: Job, sent: Job, routes: Routes) -> Choice:
    """`sent` stands for the call on the routes."""
    had = {job: state.id for state in view.nurses for job in state.route}
    as_listed = {job.number: job for job in had}
    was_safe = {job for s in view.nurses if s.available for job in view.timetable.on_time(s, s.route, view.now)}
    states = [state._replace(route=tuple(routes.get(state.id, ()))) for state in view.nurses]
    starts = routes.starts.items() if isinstance(routes, Schedule) else ()
    agreed = view.timetable.ties._replace(agreed={job.meeting: start for job, start in starts if job.meeting})
    after = settled(view.timetable.tied(agreed), states, view.now)
    on_time = ((job, state.id) for state in states for job in after.on_time(state, state.route, view.now))
    safe = {as_listed[job.number] if job.other_windows else job: name for job, name in on_time}
    stops = after.forecast(states[nurse.nurse.number], routes[nurse.id], view.now)
    arrival = next((stop.start for stop in stops if stop.job is sent), view.arrival(nurse, sent))
    finish = arrival + (call.minutes_by_nurse[nurse.nurse.number] or 0.0)
    given_up = [job for job in had if job in was_safe and job not in safe]
    choice: Choice = {
        "nurse": nurse.id,
        "arrival": round(arrival, 6),
        "response_minutes": round(arrival - call.released, 6),
        "on_time": call in safe,
        "late_minutes": round(call.lateness(arrival, finish), 6),
        "loss": sum(job.stake for job in given_up) + (0.0 if call in safe else call.weight),
        "moved": [
            {"job": job.id, "from": name, "to": safe[job]} for job, name in had.items() if safe.get(job, name) != name
        ],
        "lost": [job.id for job in given_up if not job.may_wait],
        "routes": {s.id: [job.id for job in routes[s.id]] for s in view.nurses if routes.get(s.id, s.route) != s.route},
    }
    if put_off := [job.id for job in given_up if job.may_wait]:
        choice["put_off"] = put_off
    held = (job for state in states for job in state.route if job.other_windows)
    if other_windows := {job.id: [job.released, job.deadline] for job in held if job not in had}:
        choice["other_windows"] = other_windows
    return choice


def _why_not(view: View, state: NurseState, call: Job) -> str:
    if not fills(state.nurse.unit_type, call.unit_type):
        return "of another type"
    if not call.suits(state.nurse):
        return "lacks the skill"
    reason = diagnose(call, view._replace(nurses=(state,)))
    if reason is Reason.ALL_BUSY and state.idle and not state.break_owed:
        # She is on her way back, and would be near enough at her base.
        reason = Reason.TOO_FAR
    return _AS_SAID_OF_ONE.get(reason, REASONS[reason])
