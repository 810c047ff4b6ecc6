"""The thesis's planners: adapted SCHED7 (section 3.4) and adapted 3NMU (section 3.5)."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import permutations, product
from math import inf
from operator import attrgetter

from ...scenarios import Job, Nurse
from ...scenarios.clock import EPSILON
from ...sim import Routes, View
from ...sim.timetable import Timetable

Tail = tuple[int | None, float, bool]
"""Where a route ends (None before its first visit), when, and whether the break is still to come."""


def _start_of(nurse: Nurse) -> Tail:
    return None, nurse.start, nurse.break_minutes > 0


def _append(timetable: Timetable, nurse: Nurse, tail: Tail, job: Job) -> Tail | None:
    """The tail after one more visit, or None if it does not fit.

    A visit must end strictly before its limits. The pseudocode allows ending at one, but the program that
    made the thesis's tables does not.
    """
    last, free, owed = tail
    here, door = (nurse.base, None if timetable.paid else job) if last is None else (last, None)
    stop = timetable.expect(nurse, here, free, door, job)
    if stop is None or stop.finish >= job.deadline - EPSILON:
        return None
    if stop.finish < timetable.latest_finish(nurse, job.region, owed) - EPSILON:
        return job.region, stop.finish, owed
    if owed:
        return _append(timetable, nurse, (last, max(free, nurse.break_from) + nurse.break_minutes, False), job)
    return None


class Sched7:
    """Takes appointments in order of opening, and gives each to the nurse of least weight x travel."""

    def plan(self, view: View) -> Routes:
        """Routes for all the appointments that fit."""
        timetable, tables = view.timetable, view.timetable.roads.by_nurse
        # Ties go to the lowest weight, then to the first nurse listed.
        nurses = sorted(view.scenario.nurses, key=attrgetter("weight"))
        tails = [_start_of(nurse) for nurse in view.scenario.nurses]
        routes: dict[str, list[Job]] = {nurse.id: [] for nurse in view.scenario.nurses}
        window, on_duty = None, nurses
        for job in sorted(view.waiting, key=attrgetter("released")):
            if window != (job.released, job.deadline):
                window = job.released, job.deadline
                on_duty = [n for n in nurses if n.start < job.deadline and job.released < n.end + timetable.overtime]
            least, best, region, by_nurse = inf, None, job.region, job.minutes_by_nurse
            for nurse in on_duty:
                number = nurse.number
                last, free, _ = tail = tails[number]
                if last is None:
                    cost = nurse.weight * tables[number][nurse.base][region] if timetable.paid else 0.0
                else:
                    cost = nurse.weight * tables[number][last][region]
                fits = cost < least and (minutes := by_nurse[number]) is not None and free + minutes < job.deadline
                if fits and (after := _append(timetable, nurse, tail, job)):
                    least, best = cost, (nurse, after)
            if best:
                routes[best[0].id].append(job)
                tails[best[0].number] = best[1]
        return routes


class Sched7With3nmu:
    """SCHED7, then one pass of rotations among three nurses' visits that open at the same time."""

    def plan(self, view: View) -> Routes:
        """Routes for all the appointments that fit."""
        routes = [list(route) for route in Sched7().plan(view).values()]
        places: list[dict[float, list[int]]] = [defaultdict(list) for _ in routes]
        for route, by_opening in zip(routes, places):
            for place, job in enumerate(route):
                by_opening[job.released].append(place)
        costs = [_weighted_travel(view, number, route) for number, route in enumerate(routes)]
        for trio in permutations([number for number, route in enumerate(routes) if route], 3):
            for opening in [t for t in places[trio[0]] if t in places[trio[1]] and t in places[trio[2]]]:
                for spots in product(*(places[number][opening] for number in trio)):
                    _rotate_if_better(view, routes, costs, trio, spots)
        return {nurse.id: route for nurse, route in zip(view.scenario.nurses, routes)}


def _rotate_if_better(
    view: View, routes: list[list[Job]], costs: list[float], trio: Sequence[int], spots: Sequence[int]
) -> None:
    jobs = [routes[number][spot] for number, spot in zip(trio, spots)]
    trials = [[*routes[n][:spot], jobs[i - 1], *routes[n][spot + 1 :]] for i, (n, spot) in enumerate(zip(trio, spots))]
    trial_costs = [_weighted_travel(view, number, trial) for number, trial in zip(trio, trials)]
    better = sum(new - costs[number] for number, new in zip(trio, trial_costs)) < -EPSILON
    if better and all(_fits(view, number, trial) for number, trial in zip(trio, trials)):
        for number, trial, cost in zip(trio, trials, trial_costs):
            routes[number], costs[number] = trial, cost


def _weighted_travel(view: View, number: int, route: Sequence[Job]) -> float:
    return view.nurses[number].nurse.weight * view.timetable.travel(view.nurses[number], route)


def _fits(view: View, number: int, route: Sequence[Job]) -> bool:
    nurse = view.nurses[number].nurse
    tail: Tail | None = _start_of(nurse)
    for job in route:
        tail = tail and _append(view.timetable, nurse, tail, job)
    return tail is not None
