"""What it costs to take a job from the nurse who has it. The sooner it is to start, the more people have been told."""

from ...sim.protocols import SHORT_NOTICE
from ..compiled import Array, entry, inlined
from .arrays import FROZEN, Problem, Solution, Steadiness


@inlined
def _set_change(problem: Problem, row: int, change: float) -> None:
    """Another window is as much of a change as another nurse."""
    for each in range(row - problem.jobs[row].earlier, row + problem.jobs[row].later + 1):
        problem.jobs[each].change = change


@entry
def price_changes(problem: Problem, routes: Solution, jobs: Array, prices: Steadiness, now: float) -> None:
    """Set the `change` of the open `jobs`. One that no longer fits its route has to move, and so is never frozen."""
    for row in jobs:
        _set_change(problem, row, prices.early)
    for number in range(len(routes.routes)):
        for place in range(1, routes.routes[number].length + 1):
            stop = routes.stops[number, place]
            job = problem.jobs[stop.job]
            notice = min(stop.free_owed, stop.free_rested) - problem.minutes[stop.job, number] - now
            if prices.freeze > 0 and notice < prices.freeze and not job.is_call:
                _set_change(problem, stop.job, FROZEN)
            elif notice < SHORT_NOTICE:
                _set_change(problem, stop.job, prices.short_notice)
