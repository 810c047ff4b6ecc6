"""Ruin and recreate with annealing, after Christiaens and Vanden Berghe's string removals (SISR)."""

from math import log
from typing import NamedTuple

from ..compiled import Array, below, entry, inlined, insert_by_key, kernel, uniform
from .arrays import FROZEN, NEVER, NOWHERE, SAME_WEIGHT, Problem, Solution, Workspace
from .route import BLINK, cheapest_insertion, copy_all, copy_route, cut, put, refresh
from .timing import Record

LONGEST_STRING = 10
UNASSIGNED_TRIES = 4.0
PINNED = 1e5
_AFTER_THE_PRESSING = 1e6
# How many minutes of travel a minute apart in time counts for, when we look for stops near another.
TIME_DISTANCE = 0.25


class Effort(NamedTuple):
    """`hot` and `cold` are multiples of `Prices.temperature`. Ruins centre on the first `focus` open jobs.

    `splits` is the share of strings that leave some stops in their middle in place.
    """

    iterations: int
    hot: float
    cold: float
    removals: float
    focus: int
    splits: float = 0.0


class LeftOut(NamedTuple):
    """What jobs that are on no route come to: those that may not wait, and those that may."""

    lost: float
    put_off: float


class Change(NamedTuple):
    """From some routes to others: in the prizes of the jobs left out, in the routes' firm cost, and in their whole."""

    lost: float
    put_off: float
    firm: float
    cost: float


@inlined
def _together(one: Change, other: Change) -> Change:
    return Change(one.lost + other.lost, one.put_off + other.put_off, one.firm + other.firm, one.cost + other.cost)


@inlined
def worse_by(problem: Problem, change: Change) -> float:
    """What a change costs. Time, waiting and haste only choose among routes that leave out the same weight.

    They stand for misses that may come, and so never buy one that is sure. Nor do visits that may wait.
    """
    if abs(change.lost) > SAME_WEIGHT * problem.prices.miss:
        return change.lost + change.firm
    if abs(change.put_off) > SAME_WEIGHT * problem.prices.miss:
        return change.lost + change.put_off + change.firm
    return change.lost + change.put_off + change.cost


@inlined
def _stake(record: Record) -> float:
    return float(max(record.weight * record.share_at_stake, 0.01))


@inlined
def _with_prize(problem: Problem, left: LeftOut, job: int) -> LeftOut:
    """A frozen job must stay, and so must a pinned one, as other routes count on it."""
    record = problem.jobs[job]
    prize = problem.prices.miss * _stake(record)
    if record.start_by < NEVER or record.change >= FROZEN:
        return LeftOut(left.lost + prize * PINNED, left.put_off)
    if record.may_wait:
        return LeftOut(left.lost, left.put_off + prize)
    return LeftOut(left.lost + prize, left.put_off)


@inlined
def _first_row(problem: Problem, job: int) -> int:
    return int(job - problem.jobs[job].earlier)


@inlined
def _is_held(problem: Problem, space: Workspace, job: int) -> bool:
    return bool(space.holder[_first_row(problem, job)] != NOWHERE)


@kernel
def _find_holders(problem: Problem, solution: Solution, space: Workspace, open_jobs: Array) -> None:
    for job in open_jobs:
        space.holder[_first_row(problem, job)] = NOWHERE
    for number in range(len(solution.routes)):
        for place in range(1, solution.routes[number].length + 1):
            space.holder[_first_row(problem, solution.stops[number, place].job)] = number


@inlined
def _in_any_window(problem: Problem, space: Workspace, job: int) -> int:
    windows = 1 + problem.jobs[job].earlier + problem.jobs[job].later
    return job if windows == 1 else _first_row(problem, job) + below(space.dice, windows)


@kernel
def _nearest_stops(problem: Problem, solution: Solution, space: Workspace, seed: int) -> None:
    """For each route, the stop nearest to the seed job in place and time, and how near it is."""
    row = _in_any_window(problem, space, seed)
    job = problem.jobs[row]
    when = job.released + uniform(space.dice) * (job.deadline - job.released)
    for number in range(len(solution.routes)):
        least = NEVER
        for place in range(1, solution.routes[number].length + 1):
            stop = solution.stops[number, place]
            apart = TIME_DISTANCE * abs(min(stop.free_owed, stop.free_rested) - when)
            apart = -1.0 if stop.job == row else apart + problem.travel[0, job.region, stop.region]
            if apart < least:
                least = apart
                space.places[number] = place
        space.keys[number] = least * (1 + uniform(space.dice)) if least < NEVER else NEVER


@inlined
def _take_out(solution: Solution, space: Workspace, number: int, first: int, size: int, count: int) -> int:
    """Add `size` stops of a route to the `count` loose jobs. Gives the new count."""
    for taken in range(size):
        space.loose[count + taken] = solution.stops[number, first + taken].job
    cut(solution, number, first, size)
    return count + size


@kernel
def _ruin(problem: Problem, solution: Solution, space: Workspace, seed: int, effort: Effort, longest: float) -> int:
    """Cut a string of stops from each of a few routes near the seed. Gives the number of loose jobs."""
    _nearest_stops(problem, solution, space, seed)
    count = 0
    for _ in range(1 + int(uniform(space.dice) * max(1.0, 4 * effort.removals / (1 + longest) - 1))):
        number = 0
        for other in range(len(solution.routes)):
            if space.keys[other] < space.keys[number]:
                number = other
        if space.keys[number] >= NEVER:
            break
        space.keys[number] = NEVER
        length = solution.routes[number].length
        place = space.places[number]
        size = 1 + int(uniform(space.dice) * min(length, longest))
        spared = before = 0
        if effort.splits > 0 and 1 < size < length and uniform(space.dice) < effort.splits:
            spared = 1 + below(space.dice, length - size)
            before = 1 + below(space.dice, size - 1)
        lowest = max(1, place - size - spared + 1)
        first = lowest + below(space.dice, min(place, length - size - spared + 1) - lowest + 1)
        count = _take_out(solution, space, number, first + before + spared, size - before, count)
        count = _take_out(solution, space, number, first, before, count)
        refresh(problem, solution, number)
    return count


@kernel
def _shuffle(problem: Problem, space: Workspace, count: int) -> None:
    """Order the loose jobs at random, by weight, by length of window or by opening."""
    rule = uniform(space.dice)
    for n in range(count):
        loose = space.loose[n]
        job = problem.jobs[loose]
        key = uniform(space.dice)
        if rule < 0.3:
            key -= job.weight * job.share_at_stake - _AFTER_THE_PRESSING * job.may_wait
        elif rule < 0.5:
            key += job.deadline - job.released
        elif rule < 0.6:
            key += job.released
        insert_by_key(space.keys, space.loose, n, key, loose)


@inlined
def _insert(problem: Problem, solution: Solution, space: Workspace, job: int, blink: float) -> bool:
    """Gives whether it has a place. A visit that may wait takes none that puts more at risk than its delay costs."""
    number, place, row = cheapest_insertion(problem, solution, job, space.dice, blink)
    if number == NOWHERE:
        return False
    risk_before = solution.routes[number].risk
    put(problem, solution, number, place, row)
    refresh(problem, solution, number)
    record = problem.jobs[row]
    is_free_to_wait = record.may_wait and record.start_by >= NEVER and record.change < FROZEN
    if is_free_to_wait and solution.routes[number].risk - risk_before > _stake(record):
        cut(solution, number, place + 1, 1)
        refresh(problem, solution, number)
        return False
    return True


@kernel
def recreate(problem: Problem, solution: Solution, space: Workspace, count: int, blink: float) -> LeftOut:
    """Insert the loose jobs in order, and give the prizes of those that find no place."""
    left = LeftOut(0.0, 0.0)
    for n in range(count):
        job = int(space.loose[n])
        if not _insert(problem, solution, space, job, blink):
            left = _with_prize(problem, left, job)
    return left


@kernel
def _step(
    problem: Problem,
    trial: Solution,
    kept: Solution,
    space: Workspace,
    open_jobs: Array,
    effort: Effort,
    spare: int,
    longest: float,
) -> tuple[Change, int]:
    """Ruin and recreate `trial`, which was equal to `kept`. Gives the change, and the loose count."""
    seed = int(open_jobs[below(space.dice, effort.focus)])
    count = _ruin(problem, trial, space, seed, effort, longest)
    firm = cost = 0.0
    before = LeftOut(0.0, 0.0)
    if spare:
        for job in open_jobs:
            if not _is_held(problem, space, job) and (job == seed or _worth_a_try(problem, space, job, seed, spare)):
                space.loose[count] = job
                count += 1
                before = _with_prize(problem, before, job)
    _shuffle(problem, space, count)
    after = recreate(problem, trial, space, count, BLINK)
    for number in range(len(trial.routes)):
        if trial.routes[number].touched:
            firm += trial.routes[number].firm - kept.routes[number].firm
            cost += trial.routes[number].cost - kept.routes[number].cost
    return Change(after.lost - before.lost, after.put_off - before.put_off, firm, cost), count


@inlined
def _worth_a_try(problem: Problem, space: Workspace, job: int, seed: int, spare: int) -> bool:
    opens = problem.jobs[_first_row(problem, job)].released
    closes = problem.jobs[job + problem.jobs[job].later].deadline
    overlap = opens <= problem.jobs[seed].deadline and problem.jobs[seed].released <= closes
    return uniform(space.dice) * spare < (UNASSIGNED_TRIES if overlap else UNASSIGNED_TRIES / 8)


@kernel
def _accept(problem: Problem, trial: Solution, kept: Solution, space: Workspace, count: int) -> int:
    """Make `kept` equal to `trial`. Gives the change in the number of unassigned jobs."""
    change = 0
    for n in range(count):
        change += _is_held(problem, space, space.loose[n])
        space.holder[_first_row(problem, space.loose[n])] = NOWHERE
    for number in range(len(trial.routes)):
        if trial.routes[number].touched:
            for place in range(1, trial.routes[number].length + 1):
                job = trial.stops[number, place].job
                change -= not _is_held(problem, space, job)
                space.holder[_first_row(problem, job)] = number
            copy_route(trial, kept, number)
    return change


@entry
def anneal(
    problem: Problem,
    best: Solution,
    trial: Solution,
    kept: Solution,
    space: Workspace,
    open_jobs: Array,
    effort: Effort,
) -> tuple[float, float]:
    """Insert the open jobs that `best` lacks, and improve it. Gives the stakes left out, and those that may wait.

    `kept` is left holding the last accepted solution, for a caller who wants to go on from there.
    """
    _find_holders(problem, best, space, open_jobs)
    count = 0
    for job in open_jobs:
        if not _is_held(problem, space, job):
            space.loose[count] = job
            count += 1
    recreate(problem, best, space, count, 0.0)
    _find_holders(problem, best, space, open_jobs)
    copy_all(best, trial)
    copy_all(best, kept)
    spare = used = 0
    for job in open_jobs:
        spare += not _is_held(problem, space, job)
    for number in range(len(best.routes)):
        used += best.routes[number].length > 0
    longest = min(LONGEST_STRING, effort.removals, max(1.0, (len(open_jobs) - spare) / max(1, used)))
    temperature = effort.hot * problem.prices.temperature
    since_best = Change(0.0, 0.0, 0.0, 0.0)
    cooling = (effort.cold / effort.hot) ** (1 / max(1, effort.iterations))
    for _ in range(effort.iterations if len(open_jobs) and len(best.routes) else 0):
        change, count = _step(problem, trial, kept, space, open_jobs, effort, spare, longest)
        if worse_by(problem, change) < -temperature * log(1 - uniform(space.dice)):
            spare += _accept(problem, trial, kept, space, count)
            since_best = _together(since_best, change)
            if worse_by(problem, since_best) < -1e-7:
                since_best = Change(0.0, 0.0, 0.0, 0.0)
                copy_all(kept, best)
        else:
            for number in range(len(trial.routes)):
                if trial.routes[number].touched:
                    copy_route(kept, trial, number)
        temperature *= cooling
    _find_holders(problem, best, space, open_jobs)
    lost = put_off = 0.0
    for job in open_jobs:
        if not _is_held(problem, space, job):
            lost += _stake(problem.jobs[job])
            put_off += _stake(problem.jobs[job]) * problem.jobs[job].may_wait
    return lost, put_off
