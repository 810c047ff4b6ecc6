"""The three rules of thumb: reserve, nearest and insert."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import takewhile
from math import inf

from ...scenarios import Job, Scenario
from ...scenarios.model.jobs import EMERGENCY
from ...sim import Decision, NurseState, Trigger, View
from ...sim.protocols import routes_by_nurse
from ...sim.screens import Screen
from ..offers import Offer, best_insertion, in_the_running
from ..pairing import mend_links
from .priority import NO_CLASSES, by_priority, calls_ahead_of, may_turn_round


def _may_fit_later(scenario: Scenario) -> bool:
    return bool(scenario.has_surprises or scenario.rota.has_duties_out_of_sight or scenario.responses)


def _is_to_be_placed(view: View, job: Job) -> bool:
    """A call, a sick nurse's visit, or a visit that has a choice of times. Linked ones are placed together."""
    is_wanted = view.trigger == Trigger.SICK or job.other_windows or job.deferral
    return job.kind == EMERGENCY or bool(is_wanted and not job.meeting)


def _turn(job: Job) -> tuple[bool, float]:
    """Those that may wait go last, and the most pressing of them first."""
    return job.may_wait, -job.stake * job.may_wait


class Insert:
    """Puts a call where it adds least travel and breaks no appointment. If there is no such place, it is missed."""

    takes_units_by_priority = False

    def note(self, scenario: Scenario) -> str | None:
        """Says that it makes no use of `diversion`."""
        if scenario.settings.diversion and not scenario.diverting:
            return "This dispatcher ignores `diversion`: it turns nobody round."
        return None

    def ignores(self, scenario: Scenario) -> Collection[str]:
        """Where all goes to plan, only a call needs an answer, and a duty that was out of sight when one came."""
        is_involved = scenario.has_links or scenario.has_choices or scenario.responses or scenario.interrupts_breaks
        if scenario.has_surprises or is_involved:
            return ()
        if scenario.rota.has_duties_out_of_sight:
            return set(Trigger) - {Trigger.CALL, Trigger.SHIFT_START}
        return set(Trigger) - {Trigger.CALL}

    def dispatch(self, view: View) -> Decision | None:
        """Place each new call in turn, and any job that a surprise has left without a nurse or a partner."""
        jobs = sorted((job for job in view.new if _is_to_be_placed(view, job)), key=_turn)
        linked = [job for job in view.waiting if job.meeting] if any(job.meeting for job in view.new) else []
        if view.trigger != Trigger.CALL and _may_fit_later(view.scenario):
            # A call that fitted nobody may fit a nurse who has just come free.
            jobs += [call for call in view.calls if call not in view.new]
        if not (jobs or linked):
            return None
        states = view.duties(inf if view.scenario.has_links else max(map(view.timetable.last_chance, jobs)))
        changed = set()
        considered = {}
        divert = []
        for job in jobs:
            candidates, offer = self._find_nurse(view, states, job)
            if offer is None:
                continue
            state = candidates[offer.place]
            place = next(place for place, other in enumerate(states) if other is state)
            if offer.divert:
                state = state.diverted(view.now) or state
                divert.append(state.id)
            states[place] = state._replace(route=offer.route)
            changed.add(state.id)
            considered[job] = [other.id for other in candidates]
        if view.scenario.has_links and (changed or linked):
            mended = mend_links(view, states, linked)
            changed.update(new.id for old, new in zip(states, mended) if new.route != old.route)
            states = mended
        routes = routes_by_nurse((state, state.route) for state in states if state.id in changed)
        return Decision(routes, {}, divert, considered) if routes else None

    def _find_nurse(self, view: View, states: list[NurseState], job: Job) -> tuple[list[NurseState], Offer | None]:
        """Who is in the running for a job, and the best offer among them."""
        if job.kind != EMERGENCY:
            candidates = in_the_running(view, states, job)
            return candidates, best_insertion(view, candidates, job)
        candidates = self._candidates(view, states, job)
        if job.part:
            candidates = [state for state in candidates if not any(map(job.shares_a_call_with, state.route))]
        if job not in view.new and view.trigger != Trigger.ROADS:
            candidates = [state for state in candidates if state.just_freed(view.now)]
        return candidates, self._best_offer(view, candidates, job)

    def _candidates(self, view: View, states: Sequence[NurseState], call: Job) -> list[NurseState]:
        return in_the_running(view, states, call)

    def _best_offer(self, view: View, candidates: Sequence[NurseState], call: Job) -> Offer | None:
        return best_insertion(view, candidates, call)


class Nearest(Insert):
    """Sends whoever can arrive first, after her current job and earlier calls. Appointments give way."""

    takes_units_by_priority = True

    def note(self, scenario: Scenario) -> str | None:
        """Says so if `diversion` has nothing to act on."""
        if scenario.settings.diversion and not (scenario.diverting or scenario.demand.has_appointments):
            return NO_CLASSES
        return None

    def roster_screen(self, scenario: Scenario, seed: int) -> Screen | str:
        """Where there are only calls, it decides much as `queue` does."""
        from ..screens.fleet import fleet_screen

        return fleet_screen(scenario, seed)

    def dispatch(self, view: View) -> Decision | None:
        """Place each new call in turn. Urgent calls may take a unit from a lesser call, or off its break."""
        if self.takes_units_by_priority:
            return by_priority(view, super().dispatch, self._arrival)
        return super().dispatch(view)

    def _arrival(self, view: View, state: NurseState, call: Job) -> float:
        return view.timetable.arrival(state, [*self._calls_before(view, state, call), call], call, view.now)

    def _calls_before(self, view: View, state: NurseState, call: Job) -> list[Job]:
        """Those that she holds. But a call that diverts passes lesser ones, and one that lost its unit later ones."""
        calls = state.calls
        if not (calls and self.takes_units_by_priority):
            return calls
        if call.priority in view.scenario.diverting:
            calls = calls_ahead_of(view, state, call)
        if call not in view.put_off:
            return calls
        rank_of = view.scenario.settings.rank_of
        return list(
            takewhile(lambda job: job.number < call.number or rank_of(job.priority) < rank_of(call.priority), calls)
        )

    def _best_offer(self, view: View, candidates: Sequence[NurseState], call: Job) -> Offer | None:
        soonest = inf
        best = None
        timetable = view.timetable
        for place, state in enumerate(candidates):
            if state.free_at >= soonest and state.trip is None:
                continue
            calls = state.calls and self._calls_before(view, state, call)
            if (arrival := timetable.arrival(state, [*calls, call], call, view.now)) < soonest:
                soonest = arrival
                best = (place, False)
            if state.trip and not (state.job and state.job.kind == EMERGENCY) and may_turn_round(view, state, call):
                turned = state.diverted(view.now) or state
                if (arrival := timetable.arrival(turned, [*calls, call], call, view.now)) < soonest:
                    soonest = arrival
                    best = (place, True)
        if best is None:
            return None
        place, divert = best
        state = candidates[place]
        left = [state.job] if divert and state.job else []
        before = self._calls_before(view, state, call)
        route = (
            *before,
            call,
            *state.calls[len(before) :],
            *left,
            *[job for job in state.route if job.kind != EMERGENCY],
        )
        return Offer((soonest,), place, route, divert)


class Reserve(Nearest):
    """The thesis's rule: as `nearest`, but only the two highest-weight nurses of each shift answer calls."""

    takes_units_by_priority = False

    def _candidates(self, view: View, states: Sequence[NurseState], call: Job) -> list[NurseState]:
        shifts: dict[tuple[float, float, str], list[NurseState]] = defaultdict(list)
        for state in sorted(states, key=lambda state: -state.nurse.weight):
            if state.available:
                shifts[state.nurse.start, state.nurse.end, state.nurse.unit_type].append(state)
        seniors = sorted((state for shift in shifts.values() for state in shift[:2]), key=lambda s: s.nurse.number)
        return in_the_running(view, seniors, call)
