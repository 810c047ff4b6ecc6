"""Other good answers beside the search's own, for `lookahead` to choose from."""

from ...scenarios import Job
from .arrays import NOWHERE, Draft
from .router import Router

_DEARER = 2.0
# A nurse who can be diverted is never far from an end of her trip, so a move takes less of her time.
_DIVERTIBLE_SHARE = 0.7


def given_to(router: Router, draft: Draft, call: Job, place: int, iterations: int) -> Draft:
    """The best routes found in which only the nurse at `place` may take a call."""
    solution = draft.solution.copy()
    router.reload(solution, leave_out=router.rows[call])
    with router.only(call, place):
        return router.improve(solution, iterations)


def sparing(router: Router, draft: Draft, place: int, iterations: int) -> Draft:
    """The best routes found while one nurse's time is dear, costed at the true prices."""
    nurses = router.problem.nurses
    solution = draft.solution.copy()
    usual = nurses[place].copy()
    nurses["care_price"][place] += _DEARER
    nurses["travel_price"][place] += _DEARER
    router.reload(solution)
    found = router.improve(solution, iterations)
    nurses[place] = usual
    router.reload(found.solution)
    return router.in_place_of(found, found.solution)


def moved(router: Router, draft: Draft, place: int, region: int) -> Draft | None:
    """The same routes after one nurse has gone to wait in another region, if they still fit."""
    view = router.view
    state = router.states[place]
    solution = draft.solution.copy()
    minutes = view.timetable.roads.arrival(state.nurse.number, state.region, region, view.now) - view.now
    solution.routes["door"][place] = NOWHERE
    for share in (1.0, _DIVERTIBLE_SHARE) if view.scenario.settings.diversion else (1.0,):
        solution.stops[place, 0] = router.first_stop(state._replace(region=region, free_at=view.now + share * minutes))
        router.reload(solution)
        if solution.routes["length"][place] < draft.solution.routes["length"][place]:
            return None
    return router.in_place_of(draft, solution)
