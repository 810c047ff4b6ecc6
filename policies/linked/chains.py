"""Routes as chains of nodes: joining and cutting them, their times and their cost."""

from ..compiled import Array, inlined, kernel
from ..routing.arrays import NEVER, NOWHERE, Problem
from ..routing.route import chance_of_delay, fixed_cost, way_home
from ..routing.timing import SLACK, Record, due, end_of_work, finish_before_break, start_time, trip
from .arrays import BREAK, HEAD, Net, Scratch

RISE = SLACK / 10
"""A start that rises by less than this has only been rounded."""


@inlined
def finish(net: Net, nodes: Array, at: int) -> float:
    """When she is done with a node."""
    return float(max(nodes[at].start, net.tasks[at].released) + nodes[at].minutes)


@inlined
def earliest(problem: Problem, net: Net, nodes: Array, at: int) -> float:
    """The soonest start that a node's own route allows."""
    free = finish(net, nodes, nodes[at].before)
    if net.tasks[at].kind == BREAK:
        return free
    return start_time(problem, net.tasks[at], free, nodes[at].road)


@inlined
def opens(net: Net, nodes: Array, at: int) -> float:
    """The soonest start that its links allow."""
    soonest = -NEVER
    for n in range(net.tasks[at].first_link, net.tasks[at].end_link):
        link = net.links[n]
        if nodes[link.other].route != NOWHERE:
            soonest = max(soonest, nodes[link.other].start + link.lag)
    return soonest


@inlined
def in_a_window(net: Net, task: Record, start: float, minutes: float) -> float:
    """The soonest start, from this one on, with which a visit runs into none of the pauses between its windows."""
    for pause in range(task.first_pause, task.end_pause):
        if start + minutes <= net.pauses[pause, 0] + SLACK:
            break
        start = max(start, net.pauses[pause, 1])
    return start


@inlined
def soonest_start(problem: Problem, net: Net, nodes: Array, at: int) -> float:
    """By its route, its links and its windows."""
    start = max(earliest(problem, net, nodes, at), opens(net, nodes, at))
    return in_a_window(net, net.tasks[at], start, nodes[at].minutes)


@inlined
def _slack(net: Net, task: Record, start: float, due_at: float) -> float:
    """By how much a start could be delayed, and still be in its window."""
    for pause in range(task.first_pause, task.end_pause):
        if start < net.pauses[pause, 0]:
            return float(due_at - start - (task.deadline - net.pauses[pause, 0]))
    return due_at - start


@inlined
def delay_cost(net: Net, task: Record, start: float, due_at: float) -> float:
    """What a start costs. Within a window, it never falls as the start gets later."""
    cost = task.haste * (start - task.released)
    if start > due_at + SLACK:
        return float(cost + task.late_price + net.minute_price * (start - due_at))
    if task.risk_price:
        cost += task.risk_price * chance_of_delay(_slack(net, task, start, due_at), task.variance, net.pressure)
    return float(cost)


@inlined
def last_place(net: Net, nodes: Array, at: int) -> int:
    """The node itself, or for a break, the one where she takes it."""
    while net.tasks[at].kind == BREAK:
        at = int(nodes[at].before)
    return at


@inlined
def road_to(problem: Problem, net: Net, nodes: Array, origin: int, task: Record) -> float:
    """Open road from a head or a visit."""
    route = nodes[origin].route
    door = net.doors[route] if origin == route else NOWHERE
    return trip(problem, problem.nurses[route], nodes[origin].region, door, task.job)


@inlined
def last_start(problem: Problem, net: Net, route: int, task: Record, minutes: float) -> float:
    """By the late limit, and by the end of her duty."""
    done_by = end_of_work(problem, problem.nurses[route], task.region)
    return float(min(due(task, minutes) + (0.0 if task.may_wait else net.late_limit), done_by - minutes))


@inlined
def _rewire(problem: Problem, net: Net, nodes: Array, at: int) -> None:
    """Mend what depends on the node before: for this one, and past any breaks for the next visit."""
    while at != NOWHERE and net.tasks[at].kind == BREAK:
        node = nodes[at]
        rest = net.tasks[at]
        place = last_place(net, nodes, node.before)
        nurse = problem.nurses[node.route]
        node.limit = finish_before_break(
            problem, nurse, nodes[place].region, node.minutes, rest.released, rest.deadline
        )
        if net.tasks[place].kind == HEAD and node.before < at:
            # No visit holds it up, and it follows no later break. If it is late, nothing can be done about that.
            node.limit = NEVER
        at = node.after
    if at != NOWHERE:
        nodes[at].road = road_to(problem, net, nodes, last_place(net, nodes, nodes[at].before), net.tasks[at])


@kernel
def join(problem: Problem, net: Net, nodes: Array, new: int, before: int) -> None:
    """Put a task after a node. The caller sees to the starts, as it does after `cut`."""
    node = nodes[new]
    task = net.tasks[new]
    route = nodes[before].route
    node.route = route
    node.before = before
    node.after = nodes[before].after
    nodes[before].after = new
    if node.after != NOWHERE:
        nodes[node.after].before = new
    if task.kind != BREAK:
        node.minutes = problem.minutes[task.job, route]
        node.due = due(task, node.minutes)
        node.limit = last_start(problem, net, route, task, node.minutes)
        nodes[route].care += node.minutes
    _rewire(problem, net, nodes, new)
    _rewire(problem, net, nodes, node.after)


@kernel
def cut(problem: Problem, net: Net, nodes: Array, at: int) -> None:
    """Take a node out of its route, if it is in one."""
    node = nodes[at]
    if node.route == NOWHERE:
        return
    nodes[node.before].after = node.after
    if node.after != NOWHERE:
        nodes[node.after].before = node.before
    if net.tasks[at].kind != BREAK:
        nodes[node.route].care -= node.minutes
    node.route = NOWHERE
    _rewire(problem, net, nodes, node.after)


@kernel
def retime(problem: Problem, net: Net, nodes: Array, scratch: Scratch) -> bool:
    """Start everything as soon as it can. False if that breaks a rule, as a cut can where detours are quicker."""
    routes = len(net.doors)
    stale = scratch.nearest
    for at in range(routes, len(nodes)):
        nodes[at].start = -NEVER
    for route in range(routes):
        stale[route] = True
    for _ in range((len(net.links) + 2) * (len(net.pauses) + 1)):
        changed = False
        for route in range(routes):
            if stale[route]:
                stale[route] = False
                changed = True
                if not _retime_route(problem, net, nodes, route, stale):
                    return False
        if not changed:
            return True
    return False


@inlined
def _retime_route(problem: Problem, net: Net, nodes: Array, route: int, stale: Array) -> bool:
    at = nodes[route].after
    while at != NOWHERE:
        start = soonest_start(problem, net, nodes, at)
        if start > nodes[at].start + RISE:
            if not start <= nodes[at].limit + SLACK:
                return False
            nodes[at].start = start
            for n in range(net.tasks[at].first_link, net.tasks[at].end_link):
                link = net.links[n]
                if nodes[link.other].route != NOWHERE and start + link.lead > nodes[link.other].start + RISE:
                    stale[nodes[link.other].route] = True
        at = nodes[at].after
    return True


@inlined
def face_cost(problem: Problem, net: Net, nodes: Array, route: int, task: Record, until: int) -> float:
    """Nothing if her route has the same patient before the node `until`."""
    if task.patient == NOWHERE:
        return 0.0
    at = nodes[route].after
    while at != until:
        if net.tasks[at].patient == task.patient:
            return 0.0
        at = nodes[at].after
    return float(problem.faces[task.patient, route])


@kernel
def cost_of(problem: Problem, net: Net, nodes: Array, scratch: Scratch) -> float:
    """The cost of the routes, and the prizes of the tasks that are in none but the loose ones."""
    cost = worst = 0.0
    for route in range(len(net.doors)):
        nurse = problem.nurses[route]
        at = nodes[route].after
        last = route
        while at != NOWHERE:
            node = nodes[at]
            task = net.tasks[at]
            if task.kind != BREAK:
                cost += node.road * nurse.travel_price + fixed_cost(problem, route, task, node.minutes)
                cost += delay_cost(net, task, node.start, node.due) + face_cost(problem, net, nodes, route, task, at)
                worst = max(worst, node.start - node.due)
                last = at
            at = node.after
        cost += way_home(problem, nurse, nodes[last].region, last != route) * nurse.travel_price
        cost += nurse.load_price * nodes[route].care ** 2
    for at in range(len(net.doors), len(nodes)):
        if nodes[at].route == NOWHERE and not scratch.is_loose[net.tasks[at].cluster]:
            cost += net.tasks[at].prize
    scratch.worst[0] = worst
    return float(cost + net.worst_price * worst)
