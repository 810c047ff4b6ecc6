"""No job that may not wait is left out for the sake of a visit that may."""

from .arrays import FROZEN, NEVER, SAME_WEIGHT, Draft
from .router import Router

_ITERATIONS = 80


def pressing_first(router: Router, draft: Draft) -> Draft:
    """The draft, or routes that leave out less of what may not wait: found first without the rest, and then with it.

    A search changes a few stops at a time, and may never clear enough of them for one long job.
    """
    if draft.pressing <= SAME_WEIGHT:
        return draft
    rows = router.in_all_windows(router.open_jobs)
    jobs = router.problem.jobs[rows]
    may_wait = rows[jobs["may_wait"] & (jobs["start_by"] >= NEVER) & (jobs["change"] < FROZEN)]
    if not len(may_wait):
        return draft
    solution = draft.solution.copy()
    with router.without(may_wait):
        router.reload(solution)
        alone = router.improve(solution, _ITERATIONS)
    if alone.pressing >= draft.pressing - SAME_WEIGHT:
        return draft
    return router.improve(alone.solution, _ITERATIONS)
