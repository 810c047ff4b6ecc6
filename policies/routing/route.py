"""One route: its times, its cost, and the constant-time test of an insertion."""

from math import sqrt

from ..compiled import Array, entry, inlined, kernel, uniform
from .arrays import NEVER, NOWHERE, Problem, Solution
from .later_breaks import keeps_every_break
from .timing import (
    SLACK,
    Record,
    before_break,
    due,
    free_times,
    latest_finishes,
    latest_leave,
    road_to_job,
    start_time,
    trip,
)

# Skipping a place now and then keeps greedy insertion from rebuilding the same routes.
BLINK = 0.01
# In standard deviations of a delay: where its own tail ends, and how far slack counts where calls keep adding more.
_TAIL = 7.0
_REACH = 3.6
# The share of a delay's variance that reaches the next stop. The rest is mended on the way, by changing routes.
_CARRIED = 0.7


@inlined
def chance_of_delay(slack: float, variance: float, pressure: float) -> float:
    """Roughly the chance that the slack is used up: by a lognormal delay of this variance, or under pressure."""
    if not variance > 0:
        return 0.0
    deviations = max(0.0, slack) / sqrt(variance)
    alone = 0.5 * max(0.0, 1 - deviations / _TAIL) ** 8
    amid_calls = 0.5 * max(0.0, 1 - deviations / _REACH) ** 2
    return alone + pressure * max(0.0, amid_calls - alone)


@inlined
def _weight_at_risk(problem: Problem, job: Record, slack: float, variance: float) -> float:
    """A pinned job has no slack by design. The search for links has priced its risk."""
    if job.start_by < NEVER:
        return 0.0
    return float(job.weight * chance_of_delay(slack, variance, problem.prices.pressure))


@inlined
def _lost_to_a_transport(job: Record, before: Record, slack: float) -> float:
    """The weight that a job is expected to miss because the call `before` it ends at a hospital."""
    if job.start_by < NEVER or before.transport_delay <= slack + SLACK:
        return 0.0
    return float(job.weight * before.transport_chance)


@inlined
def _variances(problem: Problem, before: float, waited: float, road: float, minutes: float) -> tuple[float, float]:
    """Of her arrival and of her finish. Waiting soaks up earlier delays."""
    arrival = _CARRIED * max(0.0, before - waited * waited) + (problem.prices.travel_cv * road) ** 2
    return arrival, arrival + (problem.prices.service_cv * minutes) ** 2


@inlined
def _change_cost(number: int, job: Record) -> float:
    return float(job.change) if job.promised != NOWHERE and job.promised != number else 0.0


@inlined
def fixed_cost(problem: Problem, number: int, job: Record, minutes: float) -> float:
    """What it costs that a nurse does a job, wherever it is in her route."""
    return float(problem.nurses[number].care_price * minutes + _change_cost(number, job))


@inlined
def added_load(nurse: Record, care: float, minutes: float) -> float:
    """The price of so many more minutes of care, on top of the `care` that she has."""
    return float(nurse.load_price * minutes * (2 * care + minutes))


@inlined
def _face_cost(problem: Problem, number: int, job: Record, stops: Array, among: int) -> float:
    """Nothing if one of her first so many stops is with the same patient."""
    if job.patient == NOWHERE:
        return 0.0
    for place in range(1, among + 1):
        if problem.jobs[stops[place].job].patient == job.patient:
            return 0.0
    return float(problem.faces[job.patient, number])


@inlined
def _exposure(
    problem: Problem, job: Record, before: Record, start: float, road: float, minutes: float
) -> tuple[float, float]:
    """The weight that a job is expected to miss through delays, and the variance of its finish."""
    if problem.prices.risk == 0:
        return 0.0, 0.0
    waited = start - road - min(before.free_owed, before.free_rested)
    arrival, done = _variances(problem, before.variance, waited, road, minutes)
    slack = due(job, minutes) - start
    of_delays = _weight_at_risk(problem, job, slack, done if job.by_finish else arrival)
    return max(of_delays, _lost_to_a_transport(job, before, waited + slack)), done


@inlined
def way_home(problem: Problem, nurse: Record, region: int, has_left: bool) -> float:
    """The minutes back to her base, if they are paid."""
    if problem.paid and (has_left or region != nurse.base):
        return float(min(problem.travel[nurse.vehicle, region, nurse.base], 1e9))
    return 0.0


@inlined
def _has_room_to_rest(problem: Problem, solution: Solution, number: int, place: int, new: int) -> bool:
    return problem.nurses[number].later_breaks == 0 or keeps_every_break(problem, solution, number, place, new)


@inlined
def holds_its_call(problem: Problem, solution: Solution, number: int, job: Record) -> bool:
    """Whether her route has another job of the same call."""
    if job.call == NOWHERE:
        return False
    for place in range(solution.routes[number].length + 1):
        row = solution.stops[number, place].job
        if row != NOWHERE and problem.jobs[row].call == job.call:
            return True
    return False


@kernel
def refresh(problem: Problem, solution: Solution, number: int) -> None:
    """Work out a route's times and cost anew. One that breaks a rule costs NEVER."""
    nurse = problem.nurses[number]
    route = solution.routes[number]
    stops = solution.stops[number]
    cost = route.firm = route.risk = route.care = 0.0
    door = route.door
    for place in range(1, route.length + 1):
        before = stops[place - 1]
        stop = stops[place]
        job = problem.jobs[stop.job]
        minutes = problem.minutes[stop.job, number]
        road = trip(problem, nurse, before.region, door, stop.job)
        stop.free_owed, stop.free_rested = free_times(problem, nurse, job, before, road, minutes)
        start = min(stop.free_owed, stop.free_rested) - minutes
        risk, stop.variance = _exposure(problem, job, before, start, road, minutes)
        stop.transport_chance = job.transport_chance
        stop.transport_delay = job.transport_delay
        route.risk += risk
        route.firm += problem.prices.risk * risk + job.harm * (start - job.released) + _change_cost(number, job)
        waited = start - road - min(before.free_owed, before.free_rested)
        cost += road * nurse.travel_price + fixed_cost(problem, number, job, minutes)
        cost += job.haste * (start - job.released) + problem.prices.risk * risk
        cost += waited * problem.idle_price[before.region if road else job.region]
        cost += _face_cost(problem, number, job, stops, place - 1)
        route.care += minutes
        door = NOWHERE
    cost += nurse.load_price * route.care**2
    last = stops[route.length]
    cost += way_home(problem, nurse, last.region, route.length > 0) * nurse.travel_price
    cost += max(0.0, nurse.idle_until - min(last.free_owed, last.free_rested)) * problem.idle_price[last.region]
    route.cost = cost
    if route.length > 0 and (last.free_rested >= NEVER or not _has_room_to_rest(problem, solution, number, NOWHERE, 0)):
        route.cost = route.firm = NEVER
    _look_back(problem, solution, number)


@inlined
def _look_back(problem: Problem, solution: Solution, number: int) -> None:
    nurse = problem.nurses[number]
    stops = solution.stops[number]
    leave_owed = leave_rested = NEVER
    haste = 0.0
    for place in range(solution.routes[number].length, 0, -1):
        stop = stops[place]
        job = problem.jobs[stop.job]
        minutes = problem.minutes[stop.job, number]
        haste = stop.haste = haste + job.haste if job.is_call else 0.0
        limit_owed, limit_rested = latest_finishes(problem, nurse, job)
        leave_owed = max(leave_owed, before_break(nurse, leave_rested))
        stop.latest_owed = min(due(job, minutes), min(limit_owed, leave_owed) - minutes)
        stop.latest_rested = min(due(job, minutes), min(limit_rested, leave_rested) - minutes)
        road = road_to_job(problem, nurse, stops[place - 1].region, job)
        leave_owed = latest_leave(problem, job, stop.latest_owed, road)
        leave_rested = latest_leave(problem, job, stop.latest_rested, road)


@inlined
def _room_after(problem: Problem, after: Record, owed: float, rested: float, road: float) -> float:
    """Minutes to spare at the next stop. Negative if the rest of the route would break."""
    job = problem.jobs[after.job]
    room = after.latest_rested - start_time(problem, job, rested, road)
    if owed < NEVER:
        room = max(room, after.latest_owed - start_time(problem, job, owed, road))
    return float(room)


@inlined
def _delay_to_calls(problem: Problem, number: int, after: Record, free: float, road: float) -> float:
    """What it costs the calls from the next stop on, that she is free for them only then."""
    if after.haste == 0:
        return 0.0
    finish = start_time(problem, problem.jobs[after.job], free, road) + problem.minutes[after.job, number]
    return float(after.haste * max(0.0, finish - min(after.free_owed, after.free_rested)))


@inlined
def cheapest_place(
    problem: Problem, solution: Solution, number: int, new: int, bound: float, dice: Array, blink: float
) -> tuple[float, int]:
    """The cost and the stop to follow, of the best place for a job in one route. NOWHERE if none beats `bound`."""
    nurse = problem.nurses[number]
    route = solution.routes[number]
    stops = solution.stops[number]
    job = problem.jobs[new]
    minutes = problem.minutes[new, number]
    best = NOWHERE
    if not job.released + minutes <= nurse.end + SLACK or route.length + 1 == len(stops):
        return bound, best
    if holds_its_call(problem, solution, number, job):
        return bound, best
    fixed = fixed_cost(problem, number, job, minutes)
    latest = due(job, minutes) + SLACK
    fixed += _face_cost(problem, number, job, stops, route.length) + added_load(nurse, route.care, minutes)
    for place in range(route.length + 1):
        before = stops[place]
        after = stops[place + 1]
        is_last = place == route.length
        if min(before.free_owed, before.free_rested) > latest:
            break
        if not is_last and max(after.latest_owed, after.latest_rested) + SLACK < job.released + minutes:
            continue
        door = route.door if place == 0 else NOWHERE
        road = trip(problem, nurse, before.region, door, new)
        if is_last:
            onward = way_home(problem, nurse, job.region, True)
            saved = way_home(problem, nurse, before.region, place > 0)
        else:
            onward = road_to_job(problem, nurse, job.region, problem.jobs[after.job])
            saved = trip(problem, nurse, before.region, door, after.job)
        cost = fixed + (road + onward - saved) * nurse.travel_price
        if not cost < bound:
            continue
        owed, rested = free_times(problem, nurse, job, before, road, minutes)
        if rested >= NEVER:
            continue
        start = min(owed, rested) - minutes
        risk, variance = _exposure(problem, job, before, start, road, minutes)
        if not is_last:
            room = _room_after(problem, after, owed, rested, onward)
            if not room >= -SLACK:
                continue
            following = problem.jobs[after.job]
            of_delays = _weight_at_risk(problem, following, room, 2 * variance)
            spare = room + max(0.0, following.released - min(owed, rested) - onward)
            risk += max(of_delays, _lost_to_a_transport(following, job, spare))
            cost += _delay_to_calls(problem, number, after, min(owed, rested), onward)
        cost += job.haste * (start - job.released) + problem.prices.risk * risk
        is_cheaper = cost < bound and (blink == 0 or uniform(dice) >= blink)
        if is_cheaper and _has_room_to_rest(problem, solution, number, place, new):
            bound = cost
            best = place
    return bound, best


@kernel
def cheapest_insertion(
    problem: Problem, solution: Solution, job: int, dice: Array, blink: float
) -> tuple[int, int, int]:
    """The best nurse and place for a job, or NOWHERE, and the row of the window that it is best in."""
    bound = NEVER
    nurse = NOWHERE
    place = NOWHERE
    row = job
    for version in range(job - problem.jobs[job].earlier, job + problem.jobs[job].later + 1):
        for number in range(len(solution.routes)):
            bound, found = cheapest_place(problem, solution, number, version, bound, dice, blink)
            if found != NOWHERE:
                nurse = number
                place = found
                row = version
    return nurse, place, row


@inlined
def put(problem: Problem, solution: Solution, number: int, place: int, job: int) -> None:
    """Insert a job after stop `place`. The caller refreshes the route, as it does after `cut`."""
    stops = solution.stops[number]
    route = solution.routes[number]
    for later in range(route.length, place, -1):
        stops[later + 1].job = stops[later].job
        stops[later + 1].region = stops[later].region
    stops[place + 1].job = job
    stops[place + 1].region = problem.jobs[job].region
    route.length += 1
    route.touched = True


@inlined
def cut(solution: Solution, number: int, first: int, count: int) -> None:
    """Take `count` stops out of a route, from stop `first` on."""
    stops = solution.stops[number]
    route = solution.routes[number]
    for later in range(first + count, route.length + 1):
        stops[later - count].job = stops[later].job
        stops[later - count].region = stops[later].region
    route.length -= count
    route.touched = True


@inlined
def copy_route(source: Solution, target: Solution, number: int) -> None:
    """Make one route in `target` equal to that in `source`."""
    source.routes[number].touched = False
    target.routes[number] = source.routes[number]
    for place in range(source.routes[number].length + 1):
        target.stops[number, place] = source.stops[number, place]


@kernel
def copy_all(source: Solution, target: Solution) -> None:
    """Make `target` equal to `source`."""
    for number in range(len(source.routes)):
        copy_route(source, target, number)


@entry
def load(problem: Problem, solution: Solution, jobs: Array, nurses: Array) -> None:
    """Give each nurse her jobs in order, less those that no longer fit."""
    for number in range(len(solution.routes)):
        solution.routes[number].length = 0
    for n in range(len(jobs)):
        number = int(nurses[n])
        route = solution.routes[number]
        job = jobs[n]
        minutes = problem.minutes[jobs[n], number]
        before = solution.stops[number, route.length]
        nurse = problem.nurses[number]
        road = trip(problem, nurse, before.region, route.door if route.length == 0 else NOWHERE, job)
        owed, rested = free_times(problem, nurse, problem.jobs[job], before, road, minutes)
        fits = rested < NEVER and route.length + 1 < solution.stops.shape[1]
        fits = fits and not holds_its_call(problem, solution, number, problem.jobs[job])
        if fits and _has_room_to_rest(problem, solution, number, route.length, job):
            put(problem, solution, number, route.length, job)
            stop = solution.stops[number, route.length]
            stop.free_owed = owed
            stop.free_rested = rested
    for number in range(len(solution.routes)):
        refresh(problem, solution, number)
