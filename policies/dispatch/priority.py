"""The one rule by which an urgent call takes a unit from a lesser call, or off its break."""

from collections.abc import Callable, Sequence
from math import inf
from typing import NamedTuple

from ...scenarios import Job
from ...scenarios.model.clock import EPSILON
from ...scenarios.model.jobs import EMERGENCY
from ...sim import Decision, NurseState, Trigger, View
from ...sim.state import ON_A_JOB
from ...sim.timetable import Stop

NO_CLASSES = "No call takes another's unit here, despite `diversion`: that needs [priorities] of different rank."
Arrival = Callable[[View, NurseState, Job], float]
"""When a dispatcher could have a nurse at a call, without taking her from anything. Infinite if it would not ask."""


class _Taken(NamedTuple):
    """A unit as it was, as it is once it has turned round or got up, and how its call should go."""

    was: NurseState
    freed: NurseState
    stop: Stop


def in_order(view: View) -> list[Job]:
    """The waiting calls: the heavier class first, then that with the shorter target, then that listed first."""
    calls = view.calls
    settings = view.scenario.settings
    if len(calls) < 2:
        return calls
    ranks = {name: (settings.target_of(own), n) for n, (name, own) in enumerate(settings.priorities.items())}
    usual = settings.emergencies.target_minutes, len(ranks)
    return sorted(calls, key=lambda call: (-call.weight, ranks.get(call.priority, usual), call.released, call.number))


def may_turn_round(view: View, state: NurseState, call: Job) -> bool:
    """Whether a call may turn a nurse round. Another call gives way only to a more urgent class, and only once."""
    settings = view.scenario.settings
    job = state.job
    if state.trip is None or not settings.diverts(call.priority):
        return False
    if job is None or job.kind != EMERGENCY:
        return True
    return job not in view.put_off and settings.rank_of(call.priority) < settings.rank_of(job.priority)


def calls_ahead_of(view: View, state: NurseState, call: Job) -> list[Job]:
    """The calls on her route, up to the last that is at least as urgent as this one."""
    rank_of = view.scenario.settings.rank_of
    calls = state.calls
    while calls and rank_of(calls[-1].priority) > rank_of(call.priority):
        calls = calls[:-1]
    return calls


def after_those_as_urgent(view: View, state: NurseState, call: Job) -> float:
    """The `Arrival` of a dispatcher that may put a call on any route."""
    if not state.available:
        return inf
    return view.timetable.arrival(state, [*calls_ahead_of(view, state, call), call], call, view.now)


def by_priority(
    view: View, dispatch: Callable[[View], Decision | None], arrival: Arrival, *, on_any_trip: bool = False
) -> Decision | None:
    """A dispatcher's answer, once urgent calls have taken their units.

    A call takes a unit only if that would be there sooner than any other which the dispatcher could send. One
    that is reached in time anyway takes none at the cost of another job.

    Args:
        view: The present.
        dispatch: Answers for the rest. It sees those units on their way, and the jobs that they have left as new.
        arrival: What the dispatcher could do otherwise.
        on_any_trip: Also turn units from appointments and empty trips, for a dispatcher that never weighs that.
    """
    scenario = view.scenario
    if not (view.waiting and (scenario.allows_diversion or scenario.interrupts_breaks)):
        return dispatch(view)
    taken = _units_taken(view, arrival, on_any_trip)
    if not taken:
        return dispatch(view)
    after = _view_after(view, taken)
    decision = dispatch(after) or Decision()
    routes = dict(decision.routes)
    for call, unit in taken.items():
        name = unit.was.id
        routes[name] = (call, *routes.get(name, after.nurses[unit.was.nurse.number].route))
    return decision._replace(routes=routes, divert=[*decision.divert, *(unit.was.id for unit in taken.values())])


def _units_taken(view: View, arrival: Arrival, on_any_trip: bool) -> dict[Job, _Taken]:
    """Calls choose in their order, so that two never count on the same free unit."""
    calls = in_order(view)
    units = [state for state in view.nurses if state.available]
    takeable = [state for state in units if state.rest or (state.trip and (on_any_trip or _is_bound_for_a_call(state)))]
    while calls and not any(_freed_for(view, state, calls[-1], on_any_trip) for state in takeable):
        calls.pop()
    taken = {}
    for call in calls:
        able = [state for state in units if call.suits(state.nurse)]
        best = _soonest_taken(view, [state for state in able if state.trip or state.rest], call, on_any_trip)
        if best is None and call is calls[-1]:
            break
        soonest, otherwise = _soonest(view, able, call, arrival)
        if best and _is_in_time(call, soonest) and _harms_another_job(view, best, units, arrival):
            best = None
        if best and best.stop.start < soonest - EPSILON:
            taken[call] = best
            units.remove(best.was)
        elif soonest < inf:
            units.remove(able[otherwise])
    return taken


def _soonest(view: View, units: Sequence[NurseState], call: Job, arrival: Arrival) -> tuple[float, int]:
    """The first arrival of any, with her place. Units are asked in the order of a bound, until none can beat it."""
    roads = view.timetable.roads
    bounds = []
    for place, state in enumerate(units):
        # By way of another call, she may be quicker than by the listed road.
        trip = 0.0 if state.calls else roads.by_nurse[state.nurse.number][state.region][call.region] * call.terms.pace
        bounds.append((roads.after(max(view.now, state.free_at), trip), place))
    best = inf, 0
    for bound, place in sorted(bounds):
        if bound > min(best[0], view.timetable.expires(call)):
            break
        best = min(best, (arrival(view, units[place], call), place))
    return best


def _is_bound_for_a_call(state: NurseState) -> bool:
    return state.job is not None and state.job.kind == EMERGENCY


def _is_in_time(call: Job, arrival: float) -> bool:
    return not call.lateness(arrival, arrival + call.minutes)


def _harms_another_job(view: View, taken: _Taken, units: Sequence[NurseState], arrival: Arrival) -> bool:
    """Whether the call that she is bound for would then be late, or would have to push appointments aside."""
    was = taken.was
    job = was.job
    if not (job and job.kind == EMERGENCY and was.trip):
        return False
    if view.scenario.demand.has_appointments:
        return True
    if not _is_in_time(job, was.trip.expected):
        return False
    assert taken.stop.job is not None
    afterwards = view.timetable.arrival(taken.freed, (taken.stop.job, job), job, view.now)
    others = (arrival(view, state, job) for state in units if state is not was and job.suits(state.nurse))
    return not any(_is_in_time(job, time) for time in (afterwards, *others))


def _soonest_taken(view: View, units: Sequence[NurseState], call: Job, on_any_trip: bool) -> _Taken | None:
    options = []
    for state in units:
        freed = _freed_for(view, state, call, on_any_trip)
        # She must go straight there: not rest first, nor owe her next stops to calls that are as urgent.
        stops = view.timetable.forecast_duty(freed, (call, *freed.route), view.now) if freed else []
        if freed and stops and stops[0].job is call and not calls_ahead_of(view, state, call):
            options.append(_Taken(state, freed, stops[0]))
    return min(options, key=lambda option: option.stop.start, default=None)


def _freed_for(view: View, state: NurseState, call: Job, on_any_trip: bool) -> NurseState | None:
    if state.rest:
        return state.interrupted(view.now) if view.timetable.comes_before_breaks(call) else None
    if (_is_bound_for_a_call(state) or on_any_trip) and may_turn_round(view, state, call):
        return state.diverted(view.now)
    return None


def _view_after(view: View, taken: dict[Job, _Taken]) -> View:
    """An appointment that loses its nurse stays on her route. A call that does waits again."""
    nurses = list(view.nurses)
    timetable = view.timetable
    lost: list[Job] = []
    for call, (was, freed, stop) in taken.items():
        route = freed.route
        if was.job and was.job.kind == EMERGENCY:
            lost.append(was.job)
        elif was.job:
            route = (was.job, *route)
        number = was.nurse.number
        nurses[number] = NurseState(freed.nurse, ON_A_JOB, call.region, stop.finish, freed.break_owed, route, call)
        timetable = timetable.after_sending(number, call)
    return view._replace(
        trigger=Trigger.CALL if lost else view.trigger,
        nurses=tuple(nurses),
        waiting=(*(job for job in view.waiting if job not in taken), *lost),
        new=(*(job for job in view.new if job not in taken), *lost),
        timetable=timetable,
        put_off=view.put_off.union(lost),
    )
