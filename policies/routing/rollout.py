"""Plays sampled futures against a set of routes, with a quick stand-in for the dispatcher."""

from ..compiled import Array, entry, inlined, kernel
from .anneal import recreate
from .arrays import ANY_DOOR, AT_STATION, NEVER, NOWHERE, Problem, Solution, Workspace
from .mishaps import Outlook, delay, falls_sick_at
from .route import cheapest_insertion, copy_all, copy_route, cut, holds_its_call, put, refresh
from .timing import SLACK, after_break, drive, free_times, last_break_start, start_time, starts_at_door, trip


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
def _advance(problem: Problem, solution: Solution, number: int, now: float) -> float:
    """Commit what she has left for by `now`. Gives the variance of the delays that she has learnt of by then."""
    nurse = problem.nurses[number]
    route = solution.routes[number]
    start = solution.stops[number, 0]
    if now < nurse.start or now < min(start.free_owed, start.free_rested):
        return 0.0
    if route.door == ANY_DOOR:
        first = solution.stops[number, 1]
        at_door = route.length > 0 and starts_at_door(problem, nurse, problem.jobs[first.job])
        route.door, start.region = (first.job, first.region) if at_door else (AT_STATION, start.region)
    done = 0
    while done < route.length and _leaves_at(problem, solution, number, done) < now:
        done += 1
    learnt = 0.0
    if done:
        solution.stops[number, 0] = solution.stops[number, done]
        learnt = start.variance
        # By then she knows how the earlier visits went.
        start.variance = min(start.variance, (problem.prices.service_cv * problem.minutes[start.job, number]) ** 2)
        learnt -= start.variance
        route.door = NOWHERE
        cut(solution, number, 1, done)
    if now >= min(start.free_owed, start.free_rested):
        start.transport_chance = 0.0
    start.free_rested = max(start.free_rested, now)
    start.free_owed = max(start.free_owed, now) if now <= last_break_start(nurse) else NEVER
    refresh(problem, solution, number)
    return learnt


@kernel
def _cut_loose(problem: Problem, solution: Solution, space: Workspace, number: int, place: int) -> int:
    """Take out each stop from `place` on that no longer fits. Gives how many jobs are loose."""
    stops = solution.stops[number]
    route = solution.routes[number]
    nurse = problem.nurses[number]
    count = 0
    while place <= route.length:
        before = stops[place - 1]
        stop = stops[place]
        road = trip(problem, nurse, before.region, route.door if place == 1 else NOWHERE, stop.job)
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


@inlined
def _placed_anew(problem: Problem, day: Solution, space: Workspace, count: int, outlook: Outlook) -> float:
    """Insert the loose jobs, and give the cost of those that find no place."""
    left = recreate(problem, day, space, count, 0.0)
    return float(left.lost + outlook.backlog * left.put_off)


@kernel
def _hold_up(problem: Problem, day: Solution, space: Workspace, number: int, until: float, outlook: Outlook) -> float:
    """She is next free only then. Gives the weight that this loses, once her jobs have been offered to the others."""
    start = day.stops[number, 0]
    nurse = problem.nurses[number]
    is_owed = start.free_owed < NEVER
    start.free_rested = after_break(nurse, until) if is_owed else until
    start.free_owed = until if is_owed and until <= last_break_start(nurse) else NEVER
    count = _cut_loose(problem, day, space, number, 1)
    return _placed_anew(problem, day, space, count, outlook) / problem.prices.miss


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
    return _cut_loose(problem, solution, space, number, place + 2)


@kernel
def _answer(problem: Problem, day: Solution, trial: Solution, space: Workspace, call: int, outlook: Outlook) -> float:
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
            change = _placed_anew(problem, trial, space, count, outlook)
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
    return _placed_anew(problem, day, space, count, outlook) / problem.prices.miss


@inlined
def _risk_of(day: Solution) -> float:
    risk = 0.0
    for number in range(len(day.routes)):
        risk += day.routes[number].risk
    return risk


@kernel
def _go_on(
    problem: Problem, day: Solution, space: Workspace, since: float, now: float, future: int, outlook: Outlook
) -> float:
    """Let time pass in a future. Gives the weight that its delays and sickness lose, beyond what was at risk."""
    for number in range(len(day.routes)):
        space.keys[number] = _advance(problem, day, number, now)
    risk_before = _risk_of(day)
    lost = 0.0
    for number in range(len(day.routes)):
        start = day.stops[number, 0]
        free = min(start.free_owed, start.free_rested)
        if since < falls_sick_at(outlook, future, problem.nurses[number]) <= now:
            lost += _hold_up(problem, day, space, number, NEVER / 2, outlook)
        elif outlook.has_delays and space.keys[number] > 0 and free > now:
            free = max(now, free + delay(future, start.job, space.keys[number]))
            lost += _hold_up(problem, day, space, number, free, outlook)
    return lost + _risk_of(day) - risk_before


@kernel
def _hear(problem: Problem, day: Solution, trial: Solution, space: Workspace, call: int, outlook: Outlook) -> float:
    """Answer a call. Gives the weight that this loses or puts at risk."""
    risk_before = _risk_of(day)
    return _answer(problem, day, trial, space, call, outlook) + _risk_of(day) - risk_before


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
    outlook: Outlook,
) -> float:
    """The weight lost, over all `futures`, to their calls, delays and sickness between `now` and `until`.

    Each future is a range of jobs in the order of their calls, and its number. Nobody acts on what has yet to come.
    """
    lost = 0.0
    for future in range(len(futures)):
        copy_all(routes, day)
        since = now
        for call in range(futures[future, 0], futures[future, 1]):
            heard = problem.jobs[call].leave_after
            if problem.jobs[call].released > until:
                break
            if heard > now:
                lost += _go_on(problem, day, space, since, heard, futures[future, 2], outlook)
                lost += _hear(problem, day, trial, space, call, outlook)
                since = max(since, heard)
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
            for number in range(len(day.routes)):
                _advance(problem, day, number, problem.jobs[call].leave_after)
            lost += _hear(problem, day, trial, space, call, Outlook(0.0, 0.0, 1.0, False))
            arrivals[call] = _arrival_at(problem, day, call)
    return lost
