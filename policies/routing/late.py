"""Jobs that cannot be on time. They are misses already, and still count, by their priority and their minutes."""

import numpy as np

from ..compiled import Array
from .arrays import SAME_WEIGHT, Draft, Solution
from .order import oldest_first, timed_stops
from .pressing import pressing_first
from .pricing import routine_weight
from .router import Router

# A call outranks those that weigh less than this share of it.
_OUTRANKED = 0.5
# In so many minutes of waiting, a late call loses the weight by which it is above a routine call.
_MINUTES_OF_A_MISS = 120.0
# A late call waits for those that it outranks only as long as costs this share of a routine call's miss.
_SHARE_FOR_LESSER_CALLS = 0.25
_ITERATIONS = 150
# A visit that is missed anyway may put this share of its weight at risk in other jobs.
_RISK_FOR_A_LATE_VISIT = 0.1
_HASTE_OF_A_LATE_VISIT = 0.5


def finished(router: Router, draft: Draft) -> Solution:
    """A draft's routes with equal calls in order, and with the jobs that it leaves out, within the late limit.

    A call of a high priority may go ahead of routine jobs, even if they are then late. No other late job may.
    """
    draft = oldest_first(router, pressing_first(router, draft))
    if draft.pressing <= SAME_WEIGHT or not router.view.timetable.late_limit:
        return draft.solution
    jobs = router.problem.jobs
    rows = router.in_all_windows(router.open_jobs)
    as_they_were = jobs[rows]
    solution = _with_late_visits(router, _with_late_calls(router, draft))
    jobs[rows] = as_they_were
    return solution


def _left_out(router: Router, draft: Draft, *, calls: bool) -> Array:
    """The rows of the open calls, or else visits, that are on no route and may not wait."""
    rows = router.left_out(draft.solution)
    jobs = router.problem.jobs[rows]
    return np.asarray(rows[(jobs["is_call"] == calls) & ~jobs["may_wait"]])


def _with_late_calls(router: Router, draft: Draft) -> Draft:
    jobs = router.problem.jobs
    calls = _left_out(router, draft, calls=True)
    urgent = calls[_OUTRANKED * jobs["weight"][calls] > routine_weight(router.view.scenario.settings)]
    if len(urgent):
        draft = _ahead_of_lesser_calls(router, draft, urgent)
        calls = _left_out(router, draft, calls=True)
    if not len(calls):
        return draft
    _allow_late_calls(router, np.setdiff1d(calls, urgent) if len(urgent) else calls)
    return oldest_first(router, pressing_first(router, router.improve(draft.solution, 0)))


def _allow_late_calls(router: Router, calls: Array) -> None:
    """The longer one has waited, the more pressing it is, so that newer calls do not keep passing it."""
    jobs = router.problem.jobs
    jobs["deadline"][calls] += router.view.timetable.late_limit
    jobs["haste"][calls] *= 1 + _waited(router, calls) / _MINUTES_OF_A_MISS
    jobs["weight"][calls] = 0.0


def _waited(router: Router, calls: Array) -> Array:
    return np.asarray(router.view.now - router.problem.jobs["released"][calls]).clip(0)


def _ahead_of_lesser_calls(router: Router, draft: Draft, urgent: Array) -> Draft:
    """Place late calls as if those that they outrank were not there, and then fit those in around them."""
    jobs = router.problem.jobs
    rows = router.open_jobs
    lesser = rows[jobs["is_call"][rows] & (jobs["weight"][rows] < _OUTRANKED * jobs["weight"][urgent].min())]
    _price_waiting(router, urgent)
    solution = draft.solution.copy()
    with router.without(lesser):
        router.reload(solution)
        solution = oldest_first(router, router.improve(solution, _ITERATIONS)).solution
    _keep_starts(router, solution, urgent)
    router.reload(solution)
    return oldest_first(router, router.improve(solution, _ITERATIONS if len(lesser) else 0))


def _price_waiting(router: Router, urgent: Array) -> None:
    """Make the waiting of late calls a loss, which can outweigh the miss of a visit or a call.

    To leave one out costs as much as to let it wait for `_MINUTES_OF_A_MISS` more. That is less than its weight,
    so it never pays to miss one call of a class for another that is late. A visit counts as a routine call at least.
    """
    jobs = router.problem.jobs
    rows = router.open_jobs
    routine = routine_weight(router.view.scenario.settings)
    excess = jobs["weight"][urgent] - routine
    _allow_late_calls(router, urgent)
    jobs["weight"][urgent] = excess * (1 + _waited(router, urgent) / _MINUTES_OF_A_MISS)
    jobs["harm"][urgent] = excess * router.tariff.prices.miss / _MINUTES_OF_A_MISS
    jobs["haste"][urgent] += jobs["harm"][urgent]
    visits = router.in_all_windows(rows[~jobs["is_call"][rows]])
    jobs["weight"][visits] = jobs["weight"][visits].clip(routine)


def _keep_starts(router: Router, solution: Solution, urgent: Array) -> None:
    """Pin those of the calls that are on the routes to about the starts that they have there."""
    jobs = router.problem.jobs
    allowed = _SHARE_FOR_LESSER_CALLS * routine_weight(router.view.scenario.settings) * router.tariff.prices.miss
    for stop in timed_stops(router.problem, solution, urgent.tolist()):
        jobs["start_by"][stop.row] = stop.start + allowed / jobs["harm"][stop.row]


def _with_late_visits(router: Router, draft: Draft) -> Solution:
    jobs = router.problem.jobs
    visits = _left_out(router, draft, calls=False)
    if not len(visits):
        return draft.solution
    allowed_risk = _RISK_FOR_A_LATE_VISIT * jobs["weight"][visits].sum()
    last_windows = visits + jobs["later"][visits]
    jobs["deadline"][last_windows] += router.view.timetable.late_limit
    jobs["haste"][last_windows] = _HASTE_OF_A_LATE_VISIT
    jobs["weight"][router.in_all_windows(visits)] = 0.0
    late = pressing_first(router, router.improve(draft.solution, 0))
    if late.risk - draft.risk <= allowed_risk + 1e-9:
        return late.solution
    return draft.solution
