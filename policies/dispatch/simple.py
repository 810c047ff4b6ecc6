"""The three rules of thumb: reserve, nearest and insert."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import inf
from typing import NamedTuple

from ...scenarios import Job
from ...scenarios.model import EMERGENCY
from ...sim import Decision, NurseState, View
from ...sim.state import Route


class Offer(NamedTuple):
    """What one nurse could do about a job. The lowest `cost` wins."""

    cost: tuple[float, ...]
    number: int
    route: Route
    divert: bool = False


def insertions(view: View, state: NurseState, job: Job) -> Iterator[Offer]:
    """Each place in her route where the job fits with no harm to another, by lateness, detour and start."""
    timetable, route = view.timetable, state.route
    before = {stop.job: stop.late for stop in view.forecast(state) if stop.job}
    travel = timetable.travel(state, route)
    for place in range(len(route) + 1):
        if place and route[place - 1].released > job.deadline + timetable.late_limit:
            break
        trial = (*route[:place], job, *route[place:])
        after = {stop.job: stop for stop in view.forecast(state, trial)}
        if job in after and all(
            other in after and after[other].late <= late for other, late in before.items()
        ):
            cost = after[job].late, timetable.travel(state, trial) - travel, after[job].start
            yield Offer(cost, state.nurse.number, trial)


def in_the_running(view: View, states: Sequence[NurseState], job: Job) -> list[NurseState]:
    """Those who have the skills and a shift that could cover the job, be it the next shift."""
    latest, soonest = job.deadline + view.timetable.late_limit, job.released - view.timetable.overtime
    return [
        state
        for state in states
        if state.nurse.start <= latest
        and soonest <= state.nurse.end
        and state.available
        and job.suits(state.nurse)
    ]


class Insert:
    """Puts a call where it adds least travel and breaks no appointment. If there is no such place, it is missed."""

    def dispatch(self, view: View) -> Decision | None:
        # On a day with surprises, a call that fitted nobody may fit somebody later.
        jobs = [*view.new, *view.calls] if view.scenario.has_surprises else view.new
        if not jobs:
            return None
        states, routes, considered, divert = list(view.nurses), {}, {}, []
        for job in dict.fromkeys(jobs):
            if job.kind == EMERGENCY:
                candidates = self._candidates(view, states, job)
                offer = self._best_offer(view, candidates, job)
            elif view.trigger == "sick":
                candidates = in_the_running(view, states, job)
                offer = Insert._best_offer(self, view, candidates, job)
            else:
                continue
            if offer:
                state = states[offer.number]
                if offer.divert:
                    state = state.diverted(view.now) or state
                    divert.append(state.id)
                states[offer.number] = state._replace(route=offer.route)
                routes[state.id], considered[job] = offer.route, [other.id for other in candidates]
        return Decision(routes, {}, divert, considered) if routes else None

    def _candidates(self, view: View, states: Sequence[NurseState], call: Job) -> list[NurseState]:
        return in_the_running(view, states, call)

    def _best_offer(self, view: View, candidates: Sequence[NurseState], call: Job) -> Offer | None:
        return min((offer for state in candidates for offer in insertions(view, state, call)), default=None)


class Nearest(Insert):
    """Sends whoever can arrive first, after her current job and earlier calls. Appointments give way."""

    def _best_offer(self, view: View, candidates: Sequence[NurseState], call: Job) -> Offer | None:
        soonest, best = inf, None
        for state in candidates:
            if state.free_at >= soonest and state.trip is None:
                continue
            calls = [job for job in state.route if job.kind == EMERGENCY]
            ways = [state]
            if state.trip and not (state.job and state.job.kind == EMERGENCY):
                ways.append(state.diverted(view.now) or state)
            for way in ways:
                if (arrival := view.timetable.arrival(way, [*calls, call], call, view.now)) < soonest:
                    soonest, best = arrival, (state, calls, way is not state)
        if best is None:
            return None
        state, calls, divert = best
        left = [state.job] if divert and state.job else []
        route = (*calls, call, *left, *[job for job in state.route if job.kind != EMERGENCY])
        return Offer((soonest,), state.nurse.number, route, divert)


class Reserve(Nearest):
    """The thesis's rule: as `nearest`, but only the two highest-weight nurses of each shift answer calls."""

    def _candidates(self, view: View, states: Sequence[NurseState], call: Job) -> list[NurseState]:
        shifts: dict[tuple[float, float], list[NurseState]] = defaultdict(list)
        for state in sorted(states, key=lambda state: -state.nurse.weight):
            if state.available:
                shifts[state.nurse.start, state.nurse.end].append(state)
        return in_the_running(view, [state for shift in shifts.values() for state in shift[:2]], call)
