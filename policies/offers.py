"""What one nurse could do about one job, for policies that place jobs one by one."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ..scenarios import Job
from ..scenarios.model.clock import EPSILON
from ..sim import NurseState, View
from ..sim.state import OFF, Route
from ..sim.timetable import Stop


class Offer(NamedTuple):
    """What one nurse could do about a job. The lowest `cost` wins, and then the first `place` among those asked."""

    cost: tuple[float, ...]
    place: int
    route: Route
    divert: bool = False


class _Trial(NamedTuple):
    """A version of a job in the route of the nurse at `place`, whose stops were these `before`."""

    detour: float
    place: int
    state: NurseState
    before: dict[Job, Stop]
    version: Job
    route: Route


def insertions(view: View, state: NurseState, job: Job, her_place: int) -> Iterator[Offer]:
    """Each place and window in which the job fits her route with no harm to another, by lateness, detour and start."""
    return (offer for trial in _trials(view, state, job, her_place) if (offer := _offer_of(view, trial)))


def _trials(view: View, state: NurseState, job: Job, her_place: int) -> Iterator[_Trial]:
    timetable = view.timetable
    route = state.route
    before = {stop.job: stop for stop in view.forecast(state) if stop.job}
    travel = timetable.travel(state, route)
    for version in job.versions:
        for place in _places(view, route, version):
            trial = (*route[:place], version, *route[place:])
            yield _Trial(timetable.travel(state, trial) - travel, her_place, state, before, version, trial)


def _offer_of(view: View, trial: _Trial) -> Offer | None:
    state = trial.state
    if len(trial.before) == len(state.route) and view.timetable.surely_overflows(state, trial.route, view.now):
        return None
    after = {stop.job: stop for stop in view.forecast(state, trial.route)}
    own = after.get(trial.version)
    if own and all(_is_unharmed(other, stop, after.get(other)) for other, stop in trial.before.items()):
        return Offer((own.late, trial.detour, own.start), trial.place, trial.route)
    return None


def _cheapest(view: View, trials: Iterable[_Trial]) -> Offer | None:
    """Short detours are tried first. Once one is on time, no longer one could win."""
    best: Offer | None = None
    for trial in sorted(trials, key=lambda trial: trial.detour):
        if best and best.cost < (0.0, trial.detour):
            break
        offer = _offer_of(view, trial)
        if offer and (best is None or _by_cost(offer) < _by_cost(best)):
            best = offer
    return best


def _places(view: View, route: Route, job: Job) -> Iterator[int]:
    """Those that the windows alone do not rule out."""
    for place in range(len(route) + 1):
        if place and route[place - 1].released > job.deadline + view.timetable.late_limit:
            return
        yield place


def _is_unharmed(job: Job, before: Stop, after: Stop | None) -> bool:
    """A linked visit may not move at all, as that would delay another nurse."""
    return (
        after is not None and after.late <= before.late and not (job.meeting and after.start > before.start + EPSILON)
    )


def best_insertion(view: View, candidates: Sequence[NurseState], job: Job) -> Offer | None:
    """The cheapest of these nurses' `insertions`. Failing one on time, a job that may not wait passes any that may."""
    best = _cheapest(view, (trial for n, state in enumerate(candidates) for trial in _trials(view, state, job, n)))
    if (best and not best.cost[0]) or not view.scenario.has_deferrals or view.timetable.may_wait(job):
        return best
    passing = (_with_room_made(view, state, job, n) for n, state in enumerate(candidates))
    sooner = (offer for offer in passing if offer and not (best and best.cost[0] <= offer.cost[0]))
    return min(sooner, key=_by_cost, default=best)


def _with_room_made(view: View, state: NurseState, job: Job, her_place: int) -> Offer | None:
    """The job goes in as if no visit that may wait were there. Those then come back, the most pressing first."""
    may_wait = [other for other in state.route if other.may_wait and not other.meeting]
    pressing = state._replace(route=tuple(other for other in state.route if other not in may_wait))
    offer = _cheapest(view, _trials(view, pressing, job, her_place)) if may_wait else None
    if offer is None:
        return None
    route = offer.route
    put_off = 0.0
    for other in sorted(may_wait, key=lambda other: -other.stake):
        back = _cheapest(view, _trials(view, state._replace(route=route), other, her_place))
        route = back.route if back else route
        put_off += 0.0 if back else other.stake
    late, *rest = offer.cost
    return Offer((late, put_off, *rest), her_place, route)


def _by_cost(offer: Offer) -> tuple[tuple[float, ...], int]:
    return offer.cost, offer.place


def in_the_running(view: View, states: Sequence[NurseState], job: Job) -> list[NurseState]:
    """Those who have the skills and a shift that could cover the job, be it the next shift."""
    latest = job.last_deadline + view.timetable.late_limit
    soonest = job.windows[0].start - view.timetable.overtime
    return [
        state
        for state in states
        if state.activity != OFF
        and (nurse := state.nurse).start <= latest
        and soonest <= nurse.end
        and job.minutes_by_nurse[nurse.number] is not None
    ]
