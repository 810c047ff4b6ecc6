"""Plays sampled futures against a set of routes, with a quick stand-in for the dispatcher."""

from ..compiled import Array, entry, inlined, kernel
from .anneal import recreate
from .arrays import ANY_DOOR, AT_STATION, NEVER, NOWHERE, Problem, Solution, Workspace
from .route import cheapest_insertion, copy_all, copy_route, cut, holds_its_call, put, refresh
from .timing import SLACK, drive, free_times, last_break_start, start_time, starts_at_door, trip


@inlined
def _leaves_at(problem: Problem, solution: Solution, number: int, place: int) -> float:
    """When she leaves for the stop after `place`: just in time, and after her break if that must come first."""
    before = solution.stops[number, place]
    stop = solution.stops[number, place + 1]
    job = problem.jobs[stop.job]
    door = solution.routes[number].door if place == 0 else NOWHERE
    road = trip(problem, problem.nurses[number], before.region, door, stop.job)
    rests_later = start_time(problem, job, before.free_owed, road) <= stop.latest_owed + SLACK
    return float(max(before.free_owed if rests_later else before.free_rested, drive(problem, job.released, -road)))


@kernel
def _advance(problem: Problem, solution: Solution, number: int, now: float) -> None:
    """Commit what she has left for by `now`."""
    nurse = problem.nurses[number]
    route = solution.routes[number]
    start = solution.stops[number, 0]
    if now < nurse.start or now < min(start.free_owed, start.free_rested):
        return
    if route.door == ANY_DOOR:
        first = solution.stops[number, 1]
        at_door = route.length > 0 and starts_at_door(problem, nurse, problem.jobs[first.job])
        route.door, start.region = (first.job, first.region) if at_door else (AT_STATION, start.region)
    done = 0
    while done < route.length and _leaves_at(problem, solution, number, done) < now:
        done += 1
    if done:
        solution.stops[number, 0] = solution.stops[number, done]
        # By then she knows how the earlier visits went.
        start.variance = min(start.variance, (problem.prices.service_cv * problem.minutes[start.job, number]) ** 2)
        route.door = NOWHERE
        cut(solution, number, 1, done)
    if now >= min(start.free_owed, start.free_rested):
        start.transport_chance = 0.0
    start.free_rested = max(start.free_rested, now)
    start.free_owed = max(start.free_owed, now) if now <= last_break_start(nurse) else NEVER
    refresh(problem, solution, number)


@kernel
def _force(problem: Problem, solution: Solution, space: Workspace, number: int, call: int) -> int:
    """Put a call after her earlier calls, and cut loose what then no longer fits. -1 if she cannot take it."""
    stops = solution.stops[number]
    route = solution.routes[number]
    nurse = problem.nurses[number]
    place = 0
    while place < route.length and problem.jobs[stops[place + 1].job].is_call:
        place += 1
    road = trip(problem, nurse, stops[place].region, route.door if place == 0 else NOWHERE, call)
    reached = free_times(problem, nurse, problem.jobs[call], stops[place], road, problem.minutes[call, number])
    if (
        reached[1] >= NEVER
        or route.length + 1 == len(stops)
        or holds_its_call(problem, solution, number, problem.jobs[call])
    ):
        return -1
    put(problem, solution, number, place, call)
    stops[place + 1].free_owed, stops[place + 1].free_rested = reached
    count = 0
    place = place + 2
    while place <= route.length:
        before = stops[place - 1]
        stop = stops[place]
        road = trip(problem, nurse, before.region, NOWHERE, stop.job)
        minutes = problem.minutes[stop.job, number]
        stop.free_owed, stop.free_rested = free_times(problem, nurse, problem.jobs[stop.job], before, road, minutes)
        if stop.free_rested < NEVER:
            place += 1
        else:
            space.loose[count] = stop.job
            count += 1
            cut(solution, number, place, 1)
    refresh(problem, solution, number)
    return count


@kernel
def _answer(problem: Problem, day: Solution, trial: Solution, space: Workspace, call: int) -> float:
    """Serve a call as cheaply as insertion allows, displacing others if need be. Gives the weight lost."""
    number, place, _ = cheapest_insertion(problem, day, call, space.dice, 0.0)
    if number != NOWHERE:
        put(problem, day, number, place, call)
        refresh(problem, day, number)
        return 0.0
    copy_all(day, trial)
    least = problem.prices.miss * problem.jobs[call].weight
    best = NOWHERE
    for number in range(len(day.routes)):
        count = _force(problem, trial, space, number, call)
        if count >= 0:
            left = recreate(problem, trial, space, count, 0.0)
            change = left.lost + left.put_off
            for other in range(len(day.routes)):
                if trial.routes[other].touched:
                    change += trial.routes[other].cost - day.routes[other].cost
                    copy_route(day, trial, other)
            if change < least:
                least = change
                best = number
    if best == NOWHERE:
        return float(problem.jobs[call].weight)
    count = _force(problem, day, space, best, call)
    left = recreate(problem, day, space, count, 0.0)
    return (left.lost + left.put_off) / problem.prices.miss


@inlined
def _risk_of(day: Solution) -> float:
    risk = 0.0
    for number in range(len(day.routes)):
        risk += day.routes[number].risk
    return risk


@kernel
def _hear(problem: Problem, day: Solution, trial: Solution, space: Workspace, call: int) -> float:
    """Go on to the time of a call, and answer it. Gives the weight that this loses or puts at risk."""
    for number in range(len(day.routes)):
        _advance(problem, day, number, problem.jobs[call].leave_after)
    risk_before = _risk_of(day)
    return _answer(problem, day, trial, space, call) + _risk_of(day) - risk_before


@entry
def future_loss(
    problem: Problem,
    routes: Solution,
    day: Solution,
    trial: Solution,
    space: Workspace,
    futures: Array,
    now: float,
    until: float,
) -> float:
    """The weight lost, over all `futures`, to their calls between `now` and `until`.

    Each future is a range of jobs in the order of their calls. Nobody acts on a call before it comes.
    """
    lost = 0.0
    for future in range(len(futures)):
        copy_all(routes, day)
        for call in range(futures[future, 0], futures[future, 1]):
            called = problem.jobs[call].released
            if called > until:
                break
            if problem.jobs[call].leave_after > now:
                lost += _hear(problem, day, trial, space, call)
    return lost


@kernel
def _arrival_at(problem: Problem, day: Solution, call: int) -> float:
    """The soonest that the nurse who holds a call can be there, or NEVER if nobody does."""
    for number in range(len(day.routes)):
        for place in range(1, day.routes[number].length + 1):
            stop = day.stops[number, place]
            if stop.job == call:
                return float(min(stop.free_owed, stop.free_rested) - problem.minutes[call, number])
    return NEVER


@entry
def future_arrivals(
    problem: Problem,
    routes: Solution,
    day: Solution,
    trial: Solution,
    space: Workspace,
    futures: Array,
    arrivals: Array,
) -> float:
    """The weight lost over whole `futures`. Fills in when each call is reached, which is NEVER unless in time."""
    lost = 0.0
    for future in range(len(futures)):
        copy_all(routes, day)
        for call in range(futures[future, 0], futures[future, 1]):
            lost += _hear(problem, day, trial, space, call)
            arrivals[call] = _arrival_at(problem, day, call)
    return lost
