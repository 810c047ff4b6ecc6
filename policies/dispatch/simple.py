"""The three rules of thumb: reserve, nearest and insert."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from math import inf
from typing import NamedTuple

from ...scenarios import Job, Scenario
from ...scenarios.model import EMERGENCY
from ...sim import Decision, NurseState, Trigger, View
from ...sim.protocols import routes_by_nurse
from ...sim.state import OFF, Route


class Offer(NamedTuple):
    """What one nurse could do about a job. The lowest `cost` wins, and then the first `place` among those asked."""

    cost: tuple[float, ...]
    place: int
    route: Route
    divert: bool = False


def insertions(view: View, state: NurseState, job: Job, her_place: int) -> Iterator[Offer]:
    """Each place in her route where the job fits with no harm to another, by lateness, detour and start."""
    timetable, route = view.timetable, state.route
    before = {stop.job: stop.late for stop in view.forecast(state) if stop.job}
    travel = timetable.travel(state, route)
    for place in range(len(route) + 1):
        if place and route[place - 1].released > job.deadline + timetable.late_limit:
            break
        trial = (*route[:place], job, *route[place:])
        after = {stop.job: stop for stop in view.forecast(state, trial)}
        if job in after and all(other in after and after[other].late <= late for other, late in before.items()):
            cost = after[job].late, timetable.travel(state, trial) - travel, after[job].start
            yield Offer(cost, her_place, trial)


def best_insertion(view: View, candidates: Sequence[NurseState], job: Job) -> Offer | None:
    """The cheapest of these nurses' `insertions`, if there is any."""
    return min((offer for n, state in enumerate(candidates) for offer in insertions(view, state, job, n)), default=None)


def in_the_running(view: View, states: Sequence[NurseState], job: Job) -> list[NurseState]:
    """Those who have the skills and a shift that could cover the job, be it the next shift."""
    latest, soonest = job.deadline + view.timetable.late_limit, job.released - view.timetable.overtime
    return [
        state
        for state in states
        if state.activity != OFF
        and (nurse := state.nurse).start <= latest
        and soonest <= nurse.end
        and job.minutes_by_nurse[nurse.number] is not None
    ]


class Insert:
    """Puts a call where it adds least travel and breaks no appointment. If there is no such place, it is missed."""

    def ignores(self, scenario: Scenario) -> Collection[str]:
        """Where all goes to plan, only a call needs an answer, and a duty that was out of sight when one came."""
        if scenario.has_surprises:
            return ()
        return set(Trigger) - {Trigger.CALL, *([Trigger.SHIFT_START] if scenario.continuous else [])}

    def dispatch(self, view: View) -> Decision | None:
        """Place each new call in turn, and any job that a surprise has left without a nurse."""
        jobs = [job for job in view.new if job.kind == EMERGENCY or view.trigger == Trigger.SICK]
        if view.trigger != Trigger.CALL and (view.scenario.has_surprises or view.scenario.continuous):
            # A call that fitted nobody may fit a nurse who has just come free.
            jobs += [call for call in view.calls if call not in view.new]
        if not jobs:
            return None
        states = view.duties(max(map(view.timetable.expires, jobs)))
        changed, considered, divert = set(), {}, []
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
        routes = routes_by_nurse((state, state.route) for state in states if state.id in changed)
        return Decision(routes, {}, divert, considered) if routes else None

    def _find_nurse(self, view: View, states: list[NurseState], job: Job) -> tuple[list[NurseState], Offer | None]:
        """Who is in the running for a job, and the best offer among them."""
        if job.kind != EMERGENCY:
            candidates = in_the_running(view, states, job)
            return candidates, best_insertion(view, candidates, job)
        candidates = self._candidates(view, states, job)
        if job not in view.new and view.trigger != Trigger.ROADS:
            candidates = [state for state in candidates if state.just_freed(view.now)]
        return candidates, self._best_offer(view, candidates, job)

    def _candidates(self, view: View, states: Sequence[NurseState], call: Job) -> list[NurseState]:
        return in_the_running(view, states, call)

    def _best_offer(self, view: View, candidates: Sequence[NurseState], call: Job) -> Offer | None:
        return best_insertion(view, candidates, call)


class Nearest(Insert):
    """Sends whoever can arrive first, after her current job and earlier calls. Appointments give way."""

    def _best_offer(self, view: View, candidates: Sequence[NurseState], call: Job) -> Offer | None:
        soonest, best, timetable = inf, None, view.timetable
        for place, state in enumerate(candidates):
            if state.free_at >= soonest and state.trip is None:
                continue
            calls = state.calls
            if (arrival := timetable.arrival(state, [*calls, call], call, view.now)) < soonest:
                soonest, best = arrival, (place, False)
            if state.trip and not (state.job and state.job.kind == EMERGENCY):
                turned = state.diverted(view.now) or state
                if (arrival := timetable.arrival(turned, [*calls, call], call, view.now)) < soonest:
                    soonest, best = arrival, (place, True)
        if best is None:
            return None
        place, divert = best
        state = candidates[place]
        left = [state.job] if divert and state.job else []
        route = (*state.calls, call, *left, *[job for job in state.route if job.kind != EMERGENCY])
        return Offer((soonest,), place, route, divert)


class Reserve(Nearest):
    """The thesis's rule: as `nearest`, but only the two highest-weight nurses of each shift answer calls."""

    def _candidates(self, view: View, states: Sequence[NurseState], call: Job) -> list[NurseState]:
        shifts: dict[tuple[float, float], list[NurseState]] = defaultdict(list)
        for state in sorted(states, key=lambda state: -state.nurse.weight):
            if state.available:
                shifts[state.nurse.start, state.nurse.end].append(state)
        seniors = sorted((state for shift in shifts.values() for state in shift[:2]), key=lambda s: s.nurse.number)
        return in_the_running(view, seniors, call)
