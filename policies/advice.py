"""Whom to send to a call, now: what `callout dispatch` answers."""

from math import inf
from pathlib import Path
from typing import TYPE_CHECKING

from ..scenarios import Job, Scenario
from ..scenarios.days import WEEKDAYS
from ..scenarios.files.moment import Moment, Whereabouts, read_moment
from ..sim import Activity, NurseState, Routes, Schedule, Trigger, View
from ..sim.documents.common import FORMAT, our_version
from ..sim.documents.plans import Choice, DispatchDocument, Unable
from ..sim.engine.reasons import REASONS, Reason, diagnose
from ..sim.links import settled
from ..sim.state import StateAtStation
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
        The advice, with the frame `ranking`. Each choice comes with the best routes found for it.
    """
    moment = read_moment(Path(state), scenario, day)
    view, call = _view(scenario, moment), moment.call
    # Of one nurse's duties, the first in which she could go counts.
    duties = view.duties(view.timetable.expires(call))
    arrivals = {state.id: min(view.arrival(d, call) for d in duties if d.id == state.id) for state in view.nurses}
    able = sorted((name for name in arrivals if arrivals[name] < inf), key=arrivals.__getitem__)
    choices = _choices(view, call, {name: arrivals[name] for name in able[:_MOST_RANKED]})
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
        "reason": None if choices else diagnose(call, view).value,
    }
    if moment.day_is_assumed:
        summary["assumed_day"] = WEEKDAYS[scenario.settings.weekday_of(1)]
    return Advice(summary, scenario)


def _choices(view: View, call: Job, arrivals: dict[str, float]) -> list[Choice]:
    """For each of these nurses, the best routes found in which she reaches the call by her time."""
    from .routers import router_for

    # She is to go whatever it costs, so that the cost can be shown.
    weight = 1e3 * (1 + sum(job.weight for s in view.nurses for job in s.route))
    router, choices = router_for(view), []
    for name, arrival in arrivals.items():
        duty = next(s for s in view.duties(arrival) if s.id == name and view.arrival(s, call) == arrival)
        only_hers = tuple(m if n == duty.nurse.number else None for n, m in enumerate(call.minutes_by_nurse))
        forced = call._replace(weight=weight, minutes_by_nurse=only_hers, deadline=arrival, by_finish=False)
        router.look(view._replace(waiting=(forced,)), iterations=_ITERATIONS)
        routes = router.routes(router.improve(router.current, _ITERATIONS).solution)
        routes = {her: tuple(call if job is forced else job for job in route) for her, route in routes.items()}
        if call not in routes[name]:
            routes[name] = (call, *routes[name])
        choices.append(_choice(view, duty, call, router.answer(routes)))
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
    kind = StateAtStation if at_station else NurseState
    return kind(at.nurse, activity, at.region, at.free_at, at.break_owed, at.route)


def _view(scenario: Scenario, moment: Moment) -> View:
    states = [_state(scenario, at, moment.now) for at in moment.nurses]
    timetable, calls = Timetable(scenario.settings, scenario.roads).tied(Ties(moment.started)), (moment.call,)
    timetable = settled(timetable, states, moment.now)
    return View(moment.now, Trigger.CALL, tuple(states), calls, calls, timetable, scenario.foreseeable, moment.day, 0)


def _choice(view: View, nurse: NurseState, call: Job, routes: Routes) -> Choice:
    had = {job: state.id for state in view.nurses for job in state.route}
    was_safe = {job for s in view.nurses if s.available for job in view.timetable.on_time(s, s.route, view.now)}
    states = [state._replace(route=tuple(routes.get(state.id, ()))) for state in view.nurses]
    starts = routes.starts.items() if isinstance(routes, Schedule) else ()
    agreed = view.timetable.ties._replace(agreed={job.meeting: start for job, start in starts if job.meeting})
    after = settled(view.timetable.tied(agreed), states, view.now)
    safe = {job: state.id for state in states for job in after.on_time(state, state.route, view.now)}
    stops = after.forecast(states[nurse.nurse.number], routes[nurse.id], view.now)
    arrival = next((stop.start for stop in stops if stop.job is call), view.arrival(nurse, call))
    lost = [job for job in had if job in was_safe and job not in safe]
    return {
        "nurse": nurse.id,
        "arrival": round(arrival, 6),
        "response_minutes": round(arrival - call.released, 6),
        "on_time": call in safe,
        "loss": sum(job.weight for job in lost) + (0.0 if call in safe else call.weight),
        "moved": [
            {"job": job.id, "from": name, "to": safe[job]} for job, name in had.items() if safe.get(job, name) != name
        ],
        "lost": [job.id for job in lost],
        "routes": {s.id: [job.id for job in routes[s.id]] for s in view.nurses if routes.get(s.id, s.route) != s.route},
    }


def _why_not(view: View, state: NurseState, call: Job) -> str:
    if not call.suits(state.nurse):
        return "lacks the skill"
    reason = diagnose(call, view._replace(nurses=(state,)))
    return _AS_SAID_OF_ONE.get(reason, REASONS[reason])
