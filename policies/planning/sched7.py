"""The thesis's planners: adapted SCHED7 (section 3.4) and adapted 3NMU (section 3.5)."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import groupby, permutations, product
from math import inf
from operator import attrgetter
from typing import NamedTuple

from ...scenarios import Job, Nurse
from ...scenarios.model.clock import EPSILON
from ...scenarios.model.links import linked_sets
from ...sim import NurseState, Routes, View
from ...sim.protocols import routes_by_nurse
from ...sim.state import BEFORE_SHIFT
from ...sim.timetable import Timetable
from ..offers import best_insertion, in_the_running
from ..pairing import tied, with_meetings


class _Tail(NamedTuple):
    """Where a duty's route ends and when, and whether the break is still to come. It is `fresh` before any visit.

    Its `nurse` has only the breaks that are still to come.
    """

    nurse: Nurse
    region: int
    free: float
    break_owed: bool
    fresh: bool


def _start_of(view: View, state: NurseState) -> _Tail:
    is_fresh = state.activity == BEFORE_SHIFT
    return _Tail(state.nurse, state.region, max(view.now, state.free_at), state.break_owed, is_fresh)


def _append(timetable: Timetable, tail: _Tail, job: Job) -> _Tail | None:
    """The tail after one more visit, or None if it does not fit.

    A visit must end strictly before its limits. The pseudocode allows ending at one, but the program that
    made the thesis's tables does not.
    """
    nurse = tail.nurse
    door = job if tail.fresh and timetable.starts_at_door(nurse, job) else None
    stop = timetable.expect(nurse, tail.region, tail.free, door, job)
    if stop is None or stop.finish >= job.deadline - EPSILON:
        return None
    if stop.finish < timetable.latest_finish(nurse, job.region, tail.break_owed) - EPSILON:
        return _Tail(nurse, job.region, stop.finish, tail.break_owed, False)
    if tail.break_owed:
        rested = nurse.next_break.end_after(tail.free)
        return _append(
            timetable, _Tail(nurse.after_break, tail.region, rested, nurse.has_another_break, tail.fresh), job
        )
    return None


def _sched7(view: View, duties: Sequence[NurseState], jobs: Sequence[Job]) -> list[list[Job]]:
    """A route for each duty. A job that fits nobody in one window gets its turn again in the next."""
    timetable = view.timetable
    tables = view.timetable.roads.by_nurse
    # Ties go to the lowest weight, then to the first nurse listed.
    ranked = sorted(enumerate(state.nurse for state in duties), key=lambda pair: pair[1].weight)
    tails = [_start_of(view, state) for state in duties]
    routes: list[list[Job]] = [[] for _ in duties]
    versions = [version for job in jobs if not job.meeting for version in job.versions]
    placed = set()
    for (opens, closes), together in groupby(sorted(versions, key=attrgetter("released")), _window):
        on_duty = [(n, nurse) for n, nurse in ranked if nurse.start < closes and opens < nurse.end + timetable.overtime]
        for job in (job for job in together if job.number not in placed):
            least = inf
            best = None
            for place, nurse in on_duty:
                _, region, free, _, fresh = tail = tails[place]
                minutes = job.minutes_by_nurse[nurse.number]
                if minutes is None or free + minutes >= closes:
                    continue
                cost = 0.0 if fresh and not timetable.paid else nurse.weight * tables[nurse.number][region][job.region]
                if cost < least and (after := _append(timetable, tail, job)):
                    least = cost
                    best = (place, after)
            if best:
                place, tails[place] = best
                routes[place].append(job)
                placed.add(job.number)
    return routes


_window = attrgetter("released", "deadline")


def _plan(view: View, method: Callable[[View, Sequence[NurseState], Sequence[Job]], list[list[Job]]]) -> Routes:
    """The thesis puts nothing off. If it leaves jobs out, it plans those that may not wait, and the rest fill in."""
    duties = [state for state in view.duties() if state.available]
    planned = _with_links(view, duties, method(view, duties, view.waiting), view.waiting)
    may_wait = sorted((job for job in view.waiting if job.may_wait), key=lambda job: -job.stake)
    if may_wait and sum(len(state.route) for state in planned) < len(view.waiting):
        pressing = [job for job in view.waiting if not job.may_wait]
        planned = _with_links(view, duties, method(view, duties, pressing), pressing)
        held = {job.number for state in planned for job in state.route}
        left = [job for job in pressing if job.number not in held and not job.meeting]
        for together in linked_sets([*sorted(left, key=lambda job: -job.stake), *may_wait]):
            planned = _filled_in(view, planned, together)
    return routes_by_nurse((state, state.route) for state in planned)


def _with_links(
    view: View, duties: Sequence[NurseState], routes: list[list[Job]], jobs: Sequence[Job]
) -> list[NurseState]:
    """The thesis knows no links, so those visits go last, wherever they still fit."""
    planned = [state._replace(route=tuple(route)) for state, route in zip(duties, routes)]
    linked = [job for job in jobs if job.meeting]
    return with_meetings(view, planned, linked) if linked else planned


def _filled_in(view: View, duties: list[NurseState], together: list[Job]) -> list[NurseState]:
    """The duties with one more visit, or with some linked ones, if there is room."""
    job = together[0]
    if job.meeting:
        return with_meetings(view, duties, together)
    candidates = in_the_running(view, duties, job)
    offer = best_insertion(tied(view, duties), candidates, job)
    if offer is None:
        return duties
    return [state._replace(route=offer.route) if state is candidates[offer.place] else state for state in duties]


class Sched7:
    """Takes appointments in order of opening, and gives each to the nurse of least weight x travel."""

    def plan(self, view: View) -> Routes:
        """Routes for all the appointments that fit."""
        return _plan(view, _sched7)


class Sched7With3nmu:
    """SCHED7, then one pass of rotations among three nurses' visits that open at the same time."""

    def plan(self, view: View) -> Routes:
        """Routes for all the appointments that fit."""
        return _plan(view, _with_rotations)


def _with_rotations(view: View, duties: Sequence[NurseState], jobs: Sequence[Job]) -> list[list[Job]]:
    routes = _sched7(view, duties, jobs)
    places: list[dict[float, list[int]]] = [defaultdict(list) for _ in routes]
    for route, by_opening in zip(routes, places):
        for place, job in enumerate(route):
            by_opening[job.released].append(place)
    costs = [_weighted_travel(view, state, route) for state, route in zip(duties, routes)]
    for trio in permutations([number for number, route in enumerate(routes) if route], 3):
        for opening in [t for t in places[trio[0]] if t in places[trio[1]] and t in places[trio[2]]]:
            for spots in product(*(places[number][opening] for number in trio)):
                _rotate_if_better(view, duties, routes, costs, dict(zip(trio, spots)))
    return routes


def _rotate_if_better(
    view: View, duties: Sequence[NurseState], routes: list[list[Job]], costs: list[float], spots: dict[int, int]
) -> None:
    """`spots` gives a place in each of three routes. Each takes the visit of the one before it."""
    jobs = [routes[number][spot] for number, spot in spots.items()]
    trials = {n: [*routes[n][:spot], jobs[i - 1], *routes[n][spot + 1 :]] for i, (n, spot) in enumerate(spots.items())}
    trial_costs = {number: _weighted_travel(view, duties[number], trial) for number, trial in trials.items()}
    better = sum(cost - costs[number] for number, cost in trial_costs.items()) < -EPSILON
    if better and all(_fits(view, duties[number], trial) for number, trial in trials.items()):
        for number, trial in trials.items():
            routes[number] = trial
            costs[number] = trial_costs[number]


def _weighted_travel(view: View, state: NurseState, route: Sequence[Job]) -> float:
    return state.nurse.weight * view.timetable.travel(state, route)


def _fits(view: View, state: NurseState, route: Sequence[Job]) -> bool:
    tail: _Tail | None = _start_of(view, state)
    for job in route:
        tail = tail and _append(view.timetable, tail, job)
    return tail is not None
