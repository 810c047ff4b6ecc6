"""The search of a large plan, a few neighbouring routes at a time, so that a step costs the same at any size."""

import numpy as np

from ..compiled import Array
from .anneal import TIME_DISTANCE, Effort, anneal
from .arrays import Draft, Problem, Solution, held_jobs
from .router import Heat, Router

_ROUTES_A_PART = 10
_ITERATIONS_A_PART = 400
_MOST_UNASSIGNED = 20


def improve_in_parts(router: Router, iterations: int, heat: Heat) -> Draft:
    """Insert the open jobs, and then search the routes round one random job after another."""
    solution = router.improve(router.current, 0).solution
    problem = router.problem
    rng = np.random.default_rng(router.view.seed)
    for _ in range(iterations // _ITERATIONS_A_PART):
        unassigned = router.left_out(solution)
        row = int(rng.choice(router.open_jobs))
        places = _routes_near(problem, solution, row, rng)
        apart = np.abs(problem.jobs["released"][unassigned] - problem.jobs["released"][row])
        to_try = unassigned[np.argsort(apart * rng.random(len(apart)), kind="stable")[:_MOST_UNASSIGNED]]
        _improve_part(router, solution, places, to_try, heat)
    return router.improve(solution, 0)


def _routes_near(problem: Problem, solution: Solution, row: int, rng: np.random.Generator) -> Array:
    """The places of the routes that pass nearest to a job in place and time, with some luck in the choice."""
    job = problem.jobs[row]
    nurses = problem.nurses
    stops = solution.stops[:, : solution.routes["length"].max() + 1]
    minutes_apart = np.abs(np.minimum(stops["free_owed"], stops["free_rested"]) - job["released"])
    apart = problem.travel[0, job["region"], stops["region"]] + TIME_DISTANCE * minutes_apart
    apart[np.arange(stops.shape[1]) > solution.routes["length"][:, None]] = np.inf
    nearest = apart.min(axis=1) * (1 + rng.random(len(nurses)))
    is_off = (nurses["start"] > job["deadline"]) | (nurses["end"] < job["released"])
    return np.sort(np.lexsort((nearest, is_off))[:_ROUTES_A_PART])


def _improve_part(router: Router, solution: Solution, places: Array, unassigned: Array, heat: Heat) -> None:
    """Search the routes at `places` as a service of their own, and put them back."""
    whole = router.problem
    problem = whole._replace(
        nurses=whole.nurses[places],
        minutes=whole.minutes.take(places, axis=1),
        faces=whole.faces.take(places, axis=1),
        breaks=whole.breaks[places],
    )
    part = Solution(solution.stops[places], solution.routes[places])
    jobs = np.concatenate([held_jobs(part)[0], unassigned])
    effort = Effort(_ITERATIONS_A_PART, *heat, len(jobs))
    anneal(problem, part, part.copy(), part.copy(), router.workspace, jobs, effort)
    solution.stops[places], solution.routes[places] = part
