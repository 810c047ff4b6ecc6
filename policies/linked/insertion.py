"""Finds a task's cheapest place: by a quick bound for each, and then by pushing later starts for the likeliest."""

from ..compiled import Array, inlined, kernel, uniform
from ..routing.arrays import NEVER, NOWHERE, Problem
from ..routing.route import added_load, fixed_cost, way_home
from ..routing.timing import SLACK, Record, due, road_to_job, start_time
from .arrays import BREAK, IN_HAND, Net, Scratch
from .chains import (
    RISE,
    cut,
    delay_cost,
    earliest,
    face_cost,
    finish,
    in_a_window,
    join,
    last_place,
    last_start,
    opens,
    road_to,
    soonest_start,
)


@inlined
def _undo(nodes: Array, scratch: Scratch, count: int) -> None:
    for n in range(count - 1, -1, -1):
        nodes[scratch.pushes[n].node].start = scratch.pushes[n].start


@kernel
def push(problem: Problem, net: Net, nodes: Array, scratch: Scratch, new: int, bound: float, keep: bool) -> float:
    """Start a node that has just been joined, and pass the delay on. Gives its cost, or NEVER if not below `bound`.

    The other starts are put back as they were, unless it is to `keep` them and succeeds.
    """
    node = nodes[new]
    pushes = scratch.pushes
    node.start = soonest_start(problem, net, nodes, new)
    if not node.start <= node.limit + SLACK:
        return NEVER
    cost = delay_cost(net, net.tasks[new], node.start, node.due)
    worst = max(scratch.worst[0], node.start - node.due)
    pushes[0].node = new
    pushes[0].start = node.start
    count = 1
    done = 0
    jumps = 0
    rest = node.after
    while rest != NOWHERE and net.tasks[rest].kind == BREAK:
        # The trip after her break is another now, even if the break does not move.
        pushes[count].node = rest
        pushes[count].start = nodes[rest].start
        count = count + 1
        rest = nodes[rest].after
    while done < count and cost + net.worst_price * (worst - scratch.worst[0]) < bound:
        at = pushes[done].node
        done = done + 1
        task = net.tasks[at]
        # The next stop of her route comes first, and then each link.
        for n in range(task.first_link - 1, task.end_link):
            other = nodes[at].after if n < task.first_link else net.links[n].other
            if other == NOWHERE or nodes[other].route == NOWHERE:
                continue
            later = nodes[other]
            bare = earliest(problem, net, nodes, other) if n < task.first_link else nodes[at].start + net.links[n].lead
            rises = bare > later.start + RISE
            start = in_a_window(net, net.tasks[other], bare, later.minutes) if rises else bare
            # A delay that comes back to where it began would go round for ever, unless a jump to a window made it.
            jumps += (start > bare) - (rises and other == new)
            if not start <= later.limit + SLACK or (rises and (jumps < 0 or count == len(pushes))):
                cost = NEVER
            elif rises:
                cost += delay_cost(net, net.tasks[other], start, later.due)
                cost -= delay_cost(net, net.tasks[other], later.start, later.due)
                pushes[count].node = other
                pushes[count].start = later.start
                count = count + 1
                later.start = start
                worst = max(worst, start - later.due)
    cost += net.worst_price * (worst - scratch.worst[0])
    if keep and cost < bound:
        scratch.worst[0] = worst
    else:
        _undo(nodes, scratch, count)
    return float(cost) if cost < bound else NEVER


@inlined
def may_take(problem: Problem, net: Net, nodes: Array, new: int, route: int) -> bool:
    """Whether she is able and allowed, and is not in the same meeting already."""
    task = net.tasks[new]
    if not task.released + problem.minutes[task.job, route] <= problem.nurses[route].end + SLACK:
        return False
    for n in range(task.first_link, task.end_link):
        other = net.links[n].other
        if nodes[other].route == route and net.tasks[other].meeting == task.meeting:
            return False
    return bool(task.route == NOWHERE or task.route == route)


@inlined
def _detour(problem: Problem, net: Net, nodes: Array, origin: int, task: Record, after: int) -> tuple[float, float]:
    """The road on from a new visit, and the road that it replaces."""
    nurse = problem.nurses[nodes[origin].route]
    while after != NOWHERE and net.tasks[after].kind == BREAK:
        after = nodes[after].after
    if after == NOWHERE:
        saved = way_home(problem, nurse, nodes[origin].region, origin != nodes[origin].route)
        return way_home(problem, nurse, task.region, True), saved
    return road_to_job(problem, nurse, task.region, net.tasks[after]), nodes[after].road


@inlined
def _next_delay(problem: Problem, net: Net, nodes: Array, after: int, free: float, road: float) -> float:
    """What the delay to the next stop costs at least. Below 0 if nothing after it moves."""
    if after == NOWHERE:
        return -1.0
    node = nodes[after]
    task = net.tasks[after]
    if task.kind == BREAK:
        return 0.0
    start = start_time(problem, task, free, road)
    if start <= node.start + RISE:
        return -1.0
    start = in_a_window(net, task, start, node.minutes)
    if not start <= node.limit + SLACK:
        return NEVER
    return delay_cost(net, task, start, node.due) - delay_cost(net, task, node.start, node.due)


@kernel
def _visit_places(
    problem: Problem, net: Net, nodes: Array, scratch: Scratch, new: int, bound: float, blink: float
) -> int:
    """List the places that may cost less than `bound`. Gives their number."""
    task = net.tasks[new]
    soonest = opens(net, nodes, new)
    count = 0
    for route in range(len(net.doors)):
        if not may_take(problem, net, nodes, new, route):
            continue
        nurse = problem.nurses[route]
        minutes = problem.minutes[task.job, route]
        fixed = fixed_cost(problem, route, task, minutes) + added_load(nurse, nodes[route].care, minutes)
        fixed += face_cost(problem, net, nodes, route, task, NOWHERE)
        due_at = due(task, minutes)
        limit = last_start(problem, net, route, task, minutes) + SLACK
        after = route
        while after != NOWHERE and (task.kind != IN_HAND or after == route):
            before = after
            after = nodes[after].after
            free = finish(net, nodes, before)
            origin = last_place(net, nodes, before)
            if free > limit or (free > due_at and delay_cost(net, task, free, due_at) >= bound):
                break
            if after != NOWHERE and net.tasks[after].kind == IN_HAND:
                continue
            road = road_to(problem, net, nodes, origin, task)
            onward, saved = _detour(problem, net, nodes, origin, task, after)
            known = fixed + (road + onward - saved) * nurse.travel_price
            if not known < bound:
                continue
            start = in_a_window(net, task, max(start_time(problem, task, free, road), soonest), minutes)
            delay = _next_delay(problem, net, nodes, after, start + minutes, onward)
            least = known + delay_cost(net, task, start, due_at) + max(delay, 0.0)
            least += net.worst_price * max(0.0, start - due_at - scratch.worst[0])
            if start <= limit and least < bound and (blink == 0 or uniform(scratch.dice) >= blink):
                place = scratch.places[count]
                place.least = least
                place.known = known
                place.before = before
                count = count + 1
                if delay < 0 and soonest == -NEVER:
                    # Nothing else moves, so this is its whole cost.
                    bound = least
    return count


@inlined
def _break_places(net: Net, nodes: Array, scratch: Scratch, new: int) -> int:
    before = net.tasks[new].route
    count = 0
    while before != NOWHERE:
        after = nodes[before].after
        if after == NOWHERE or net.tasks[after].kind != IN_HAND:
            place = scratch.places[count]
            # Of places that cost the same, any may be the one that leaves room for another visit.
            place.least = -uniform(scratch.dice)
            place.known = 0.0
            place.before = before
            count = count + 1
        before = after
    return count


@kernel
def insert(problem: Problem, net: Net, nodes: Array, scratch: Scratch, new: int, bound: float, blink: float) -> float:
    """Put a task in its cheapest place, skipping each with the chance `blink`. Gives the cost, or NEVER."""
    places = scratch.places
    best = NOWHERE
    if net.tasks[new].kind == BREAK:
        count = _break_places(net, nodes, scratch, new)
    else:
        count = _visit_places(problem, net, nodes, scratch, new, bound, blink)
    while count:
        pick = 0
        for n in range(1, count):
            pick = n if places[n].least < places[pick].least else pick
        if not places[pick].least < bound:
            break
        before = places[pick].before
        known = places[pick].known
        count = count - 1
        places[pick] = places[count]
        join(problem, net, nodes, new, before)
        delays = push(problem, net, nodes, scratch, new, bound - known, False)
        cut(problem, net, nodes, new)
        if delays < NEVER:
            bound = known + delays
            best = before
    if best == NOWHERE:
        return NEVER
    join(problem, net, nodes, new, best)
    push(problem, net, nodes, scratch, new, NEVER / 2, True)
    return bound
