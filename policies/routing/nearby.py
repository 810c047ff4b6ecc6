"""The part of a large service that one search looks at, so that its cost does not grow with the service."""

from collections.abc import Iterator
from heapq import nsmallest
from itertools import islice

from ...scenarios import Job
from ...sim import NurseState, Trigger, View

NEIGHBOURS = 8
WIDER = 28
_MOST_WAITING = 24
# With news in more places than this, the whole service is searched.
_MOST_PLACES = 3


def is_large(view: View) -> bool:
    """Whether searches keep to a part of the service. Linked visits tie routes together, and so never do."""
    return len(view.nurses) > WIDER and not view.scenario.has_links


def near_the_news(view: View, neighbours: int) -> View:
    """The view with only the nurses and the waiting jobs near its new jobs, or else near who has just come free."""
    if not is_large(view) or view.trigger == Trigger.ROADS:
        return view
    freed = [] if view.new else view.just_freed
    places: list[tuple[int, Job | None]] = [(job.region, job) for job in view.new]
    places += [(state.region, None) for state in freed]
    if not 0 < len(places) <= _MOST_PLACES:
        return view
    near = {state.nurse.number for state in freed}
    for region, job in places:
        near.update(number for _, number in _soonest(view, region, job, neighbours))
    trips = view.scenario.minutes[[region for region, _ in places]].min(axis=0).tolist()
    older = (job for job in view.waiting if job not in view.new)
    waiting = nsmallest(_MOST_WAITING, older, key=lambda job: (job.may_wait, -job.stake, trips[job.region]))
    return view._replace(nurses=tuple(view.nurses[number] for number in sorted(near)), waiting=(*waiting, *view.new))


def _soonest(view: View, region: int, job: Job | None, count: int) -> Iterator[tuple[float, int]]:
    """The nurses who could first be in a region, for a job if there is one: roughly when, and her number."""
    tables = view.timetable.roads.by_nurse
    opens = max(view.now, job.released if job else view.now)
    arrivals = [
        ((state.free_at if state.free_at > opens else opens) + table[state.region][region], number)
        for number, (state, table) in enumerate(zip(view.nurses, tables))
    ]
    able = (pair for pair in sorted(arrivals) if _may_take(view, view.nurses[pair[1]], job, opens))
    return islice(able, count)


def _may_take(view: View, state: NurseState, job: Job | None, opens: float) -> bool:
    if job is None or not state.available:
        return state.available
    nurse = state.nurse
    minutes = job.minutes_by_nurse[nurse.number]
    if minutes is None:
        return False
    return bool(nurse.other_duties) or max(opens, state.free_at) + minutes <= nurse.end + view.timetable.overtime
