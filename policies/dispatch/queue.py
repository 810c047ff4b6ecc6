"""The `queue` dispatcher."""

from collections.abc import Collection, Sequence
from math import inf

from ...scenarios import Job, Scenario
from ...sim import Decision, NurseState, Trigger, View
from ...sim.screens import Screen
from ...sim.state import WAITING, Route
from .priority import NO_CLASSES, by_priority, in_order


class Queue:
    """The nearest free unit goes, ties to the first in the roster. Else calls wait, by priority and then in order."""

    asks_only_the_free = True
    takes_units_by_priority = True

    def ignores(self, scenario: Scenario) -> Collection[str]:
        """A unit that reaches its station along a line has been free all the way."""
        return [Trigger.ARRIVAL] if scenario.settings.idle == "base" and scenario.lines else []

    def note(self, scenario: Scenario) -> str | None:
        """Says that appointments are left as they were planned, or that `diversion` has nothing to act on."""
        if scenario.demand.has_appointments:
            return "This dispatcher answers calls only. An appointment that is handed back is missed."
        if scenario.settings.diversion and not scenario.diverting:
            return NO_CLASSES
        return None

    def roster_screen(self, scenario: Scenario, seed: int) -> Screen | str:
        """Its quick model, for `staff`."""
        from ..screens.fleet import fleet_screen

        return fleet_screen(scenario, seed)

    def dispatch(self, view: View) -> Decision | None:
        """Send a free unit to each call that waits, for as long as there are both. Urgent calls may take others."""
        return by_priority(view, self._send_the_free, _arrival_if_free, on_any_trip=True)

    def _send_the_free(self, view: View) -> Decision | None:
        if not view.waiting:
            return None
        free = free_units(view)
        routes: dict[str, Route] = {}
        considered: dict[Job, list[str]] = {}
        # Calls with the same needs share one tuple of minutes. So a long queue for one type costs the others little.
        suited: dict[int, list[NurseState]] = {}
        for call in in_order(view) if free else ():
            needs = id(call.minutes_by_nurse)
            if needs not in suited:
                suited[needs] = [state for state in free if call.suits(state.nurse)]
            if suited[needs] and (nearest := _nearest(view, suited[needs], call)):
                routes[nearest.id] = (call, *nearest.route)
                considered[call] = [state.nurse.id for state in free]
                suited.clear()
                if not (free := [state for state in free if state is not nearest]):
                    break
        return Decision(routes, considered=considered) if routes else None


def free_units(view: View) -> list[NurseState]:
    """Those who are idle and hold no call."""
    return [state for state in view.nurses if state.activity == WAITING and not (state.route and state.calls)]


def _arrival(view: View, state: NurseState, call: Job) -> float:
    """A unit with nothing ahead is sent only if it can leave at once. After its break it is asked again."""
    if state.break_owed and not state.route:
        stops = view.timetable.forecast_duty(state, (call,), view.now)
        return stops[0].start if stops and stops[0].job else inf
    return view.arrival(state, call)


def _arrival_if_free(view: View, state: NurseState, call: Job) -> float:
    return _arrival(view, state, call) if state.activity == WAITING and not state.calls else inf


def _nearest(view: View, free: Sequence[NurseState], call: Job) -> NurseState | None:
    """Units are asked in the order of their bare trips, until none can beat the best so far."""
    roads = view.timetable.roads
    soonest = (inf, -1)
    best = None
    trips = sorted([(roads.by_nurse[s.nurse.number][s.region][call.region], n) for n, s in enumerate(free)])
    for minutes, place in trips:
        if (roads.after(view.now, minutes * call.terms.pace), place) > soonest:
            break
        if (found := (_arrival(view, free[place], call), place)) < soonest:
            soonest = found
            best = free[place]
    return best
