"""Equal calls are served oldest first, where that costs next to nothing. Prices alone cannot tell such routes apart."""

from collections import defaultdict
from typing import NamedTuple

from ...scenarios.model.clock import EPSILON
from .arrays import NOWHERE, Draft, Problem, Solution, held_jobs
from .router import Router

# What order may cost: in the weight that is at risk, as older calls have less time left, and in usual trips.
_RISK_FOR_ORDER = 0.01
_TRIPS_FOR_ORDER = 0.1


class TimedStop(NamedTuple):
    """A job's row, its route, its place in that, and its earliest start."""

    row: int
    duty: int
    place: int
    start: float


def oldest_first(router: Router, draft: Draft) -> Draft:
    """The same routes, with each place that one of several equal calls has given to the oldest that can use it.

    Calls from different regions trade places only if the trips are as short.
    """
    for calls in _equal_calls(router):
        draft = _in_order(router, draft, calls)
        by_region = defaultdict(list)
        for row in calls:
            by_region[router.job_at(row).region].append(row)
        for neighbours in by_region.values():
            if 1 < len(neighbours) < len(calls):
                draft = _in_order(router, draft, neighbours)
    return draft


def _equal_calls(router: Router) -> list[list[int]]:
    """The rows of the open calls of one class and length, in groups of two or more, oldest first."""
    jobs = router.problem.jobs
    groups = defaultdict(list)
    for row in router.open_jobs[jobs["is_call"][router.open_jobs]].tolist():
        call = router.job_at(row)
        record = jobs[row]
        # Where the scenario makes a change of nurse dear, calls trade places only within a route.
        nurse = record["promised"] if record["change"] > router.tariff.prices.temperature else NOWHERE
        window = round(float(record["deadline"] - record["released"]), 3)
        if record["leave_after"] <= router.view.now:
            groups[call.priority, call.weight, call.minutes_by_nurse, window, nurse].append(row)
    return [sorted(rows, key=lambda row: jobs["released"][row]) for rows in groups.values() if len(rows) > 1]


def _in_order(router: Router, draft: Draft, calls: list[int]) -> Draft:
    """The draft with these calls in order, or as it was if that costs too much."""
    solution = draft.solution.copy()
    _hand_out(router, solution, calls)
    if (solution.stops["job"] == draft.solution.stops["job"]).all():
        return draft
    router.reload(solution)
    ordered = router.in_place_of(draft, solution)
    keeps_all = (solution.routes["length"] == draft.solution.routes["length"]).all()
    is_as_safe = ordered.risk <= draft.risk + _RISK_FOR_ORDER
    detour = _travel(router, solution) - _travel(router, draft.solution)
    is_as_short = detour <= _TRIPS_FOR_ORDER * router.tariff.prices.temperature
    return ordered if keeps_all and is_as_safe and is_as_short else draft


def _travel(router: Router, solution: Solution) -> float:
    """The minutes of open road along all routes."""
    total = 0.0
    for nurse, stops, length in zip(router.problem.nurses, solution.stops, solution.routes["length"]):
        regions = stops["region"][: length + 1]
        total += router.problem.travel[nurse["vehicle"], regions[:-1], regions[1:]].sum()
    return total


def _hand_out(router: Router, solution: Solution, calls: list[int]) -> None:
    """Refill the places of these calls, from the soonest on."""
    jobs = router.problem.jobs
    minutes = router.problem.minutes
    waiting = list(calls)
    stops = timed_stops(router.problem, solution, calls)
    for stop in sorted(stops, key=lambda stop: (stop.start, jobs["released"][stop.row])):
        reached = stop.start + jobs["by_finish"][stop.row] * minutes[stop.row, stop.duty]
        oldest = next((row for row in waiting if reached <= jobs["deadline"][row] + EPSILON), waiting[0])
        waiting.remove(oldest)
        solution.stops["job"][stop.duty, stop.place] = oldest


def timed_stops(problem: Problem, solution: Solution, rows: list[int]) -> list[TimedStop]:
    """Where those of the jobs are that are on a route, and how soon they can start."""
    wanted = set(rows)
    found = []
    for row, duty in zip(*(each.tolist() for each in held_jobs(solution))):
        if row in wanted:
            place = solution.stops["job"][duty, 1:].tolist().index(row) + 1
            stop = solution.stops[duty, place]
            start = stop["free_owed"] - problem.minutes[row, duty]
            if start > stop["latest_owed"] + EPSILON:
                # Her break must come first, or has been taken.
                start = stop["free_rested"] - problem.minutes[row, duty]
            found.append(TimedStop(row, duty, place, start))
    return found
