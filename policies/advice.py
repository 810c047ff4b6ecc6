"""Whom to send to a call, now: what `callout dispatch` answers."""

from pathlib import Path

from ..scenarios import Job, Scenario
from ..scenarios.files.moment import Moment, read_moment
from ..sim import NurseState, View
from ..sim.engine.reasons import REASONS, diagnose
from ..sim.measures.metrics import Document, heading
from ..sim.protocols import Trigger
from ..sim.state import BEFORE_SHIFT, OFF, ON_A_JOB, WAITING, Route
from ..sim.studies.results import Result, frame_of
from ..sim.timetable import Timetable

_ITERATIONS = 3000
_MOST_RANKED = 20


class Advice(Result):
    ranking = frame_of("ranking")


def advise(scenario: Scenario, state: str | Path) -> Advice:
    """Rank the nurses for the call in a state file. Each choice comes with the best routes found for it."""
    from .routing.router import Router

    moment = read_moment(Path(state), scenario)
    view, call = _view(scenario, moment), moment.call
    arrivals = {s.id: view.arrival(s, call) for s in view.nurses}
    likely = sorted((name for name in arrivals if arrivals[name] < float("inf")), key=arrivals.__getitem__)
    router = Router(view)
    # She is to go whatever it costs, so that the cost can be shown.
    forced = call._replace(weight=1e3 * (1 + sum(job.weight for s in view.nurses for job in s.route)))
    router.look(view._replace(waiting=(forced,)))
    choices = []
    for place, nurse in enumerate(router.states):
        if nurse.id in likely[:_MOST_RANKED]:
            with router.only(forced, place, by=arrivals[nurse.id]):
                draft = router.improve(router.current, _ITERATIONS)
                routes = router.routes(draft.solution)
            routes = {name: tuple(call if job is forced else job for job in route) for name, route in routes.items()}
            if call not in routes[nurse.id]:
                routes[nurse.id] = (call, *routes[nurse.id])
            choices.append(_choice(view, nurse, call, routes))
    choices.sort(key=lambda choice: (choice["loss"], choice["arrival"], len(choice["moved"])))
    unable = [{"nurse": s.id, "reason": _why_not(view, s, call)} for s in view.nurses if s.id not in likely]
    summary = heading("dispatch") | {
        "scenario": scenario.name,
        "time": view.now,
        "call": call.id,
        "deadline": call.deadline,
    }
    summary |= {"ranking": choices, "unable": unable, "assumed_at_base": moment.assumed, "overdue": moment.overdue}
    return Advice(summary | {"reason": None if choices else diagnose(call, view)}, scenario)


def _view(scenario: Scenario, moment: Moment) -> View:
    states = []
    for nurse, at in zip(scenario.nurses, moment.nurses):
        activity = (
            OFF
            if at.off
            else BEFORE_SHIFT
            if moment.now < nurse.start
            else ON_A_JOB
            if at.free_at > moment.now
            else WAITING
        )
        states.append(NurseState(nurse, activity, at.region, at.free_at, at.break_owed, at.route))
    timetable, calls = Timetable(scenario.settings, scenario.roads), (moment.call,)
    return View(moment.now, Trigger.CALL, tuple(states), calls, calls, timetable, scenario.foreseeable, 1, 0)


def _choice(view: View, nurse: NurseState, call: Job, routes: dict[str, Route]) -> Document:
    had = {job: state.id for state in view.nurses for job in state.route}
    was_safe = {job for s in view.nurses if s.available for job in view.timetable.on_time(s, s.route, view.now)}
    safe = {job: s.id for s in view.nurses for job in view.timetable.on_time(s, routes.get(s.id, ()), view.now)}
    arrival = view.timetable.arrival(nurse, routes[nurse.id], call, view.now)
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
    own = {"nobody_on_duty": "not on duty", "nurse_sick": "off", "too_far": "too far", "all_busy": "busy too long"}
    return own.get(reason, REASONS[reason])
