"""Checks a policy's answer against the rules, and names the one that it breaks."""

from collections.abc import Collection, Mapping, Sequence
from numbers import Integral
from typing import Any, NamedTuple

from ...scenarios import Job
from ...scenarios.clock import EPSILON, show_time
from ...scenarios.errors import suggest
from ..errors import PolicyError, blame
from ..protocols import Decision, View
from ..state import OFF, Route

UNASSIGNED, CLOSED = -1, -2
"""What holds a job that no nurse's route does: it waits, or it is not open (future, under way or over)."""


class Orders(NamedTuple):
    """A checked answer, by nurse number. `routes` holds only those that change."""

    routes: dict[int, Route]
    moves: dict[int, int]
    divert: list[int]
    considered: Mapping[Job, Collection[str]]


class _BrokenRuleError(Exception):
    pass


def _where(policy: object, view: View) -> str:
    when = f"planning day {view.day}" if view.trigger == "plan" else f"on day {view.day} at {show_time(view.now)}"
    return f"{type(policy).__name__}, {when},"


def ask(half: object, method: str, view: View, jobs: Sequence[Job], holders: Sequence[int]) -> Orders | None:
    """Call a planner's `plan` or a dispatcher's `dispatch`, and check the answer. None stands for no change.

    `holders` gives, by job number, the nurse whose route has the job, or UNASSIGNED or CLOSED.
    """
    try:
        answer = getattr(half, method)(view)
        return None if answer is None and method == "dispatch" else _checked(answer, view, jobs, holders)
    except _BrokenRuleError as broken:
        raise PolicyError(f"{_where(half, view)} broke a rule: {' '.join(str(broken).split())}.") from None
    except BaseException as error:
        raise blame(error, _where(half, view))  # noqa: B904 (`blame` sets the cause)


def _checked(answer: Any, view: View, jobs: Sequence[Job], holders: Sequence[int]) -> Orders:
    decision = answer if isinstance(answer, Decision) else Decision(answer)
    _check_shape(decision)
    divert = [_diverted(view, name) for name in dict.fromkeys(decision.divert)]
    routes = _routes(view, decision, divert, jobs, holders)
    moves = {_number(view, name): region for name, region in decision.moves.items()}
    for number, region in moves.items():
        _check_move(view, number, region)
    return Orders(routes, moves, divert, dict(decision.considered))


def _check_shape(decision: Decision) -> None:
    for part in (decision.routes, decision.moves, decision.considered):
        if not isinstance(part, (dict, Mapping)):
            raise _BrokenRuleError(f"it gave {part!r:.80} where a mapping such as {{nurse id: [jobs]}} belongs")
    for names in (decision.divert, *decision.considered.values()):
        if not isinstance(names, (list, tuple, set, frozenset)) or not {*map(type, names)} <= {str}:
            raise _BrokenRuleError(f"it gave {names!r:.80} where a list of nurse ids belongs")


def _number(view: View, name: object) -> int:
    numbers = view.scenario.nurse_numbers
    if not isinstance(name, str):
        raise _BrokenRuleError(f"nurses are named by their id, which is text, and not by {name!r:.80}")
    if name not in numbers:
        raise _BrokenRuleError(f"there is no nurse {name!r}. {suggest(name, numbers)}".rstrip("."))
    return numbers[name]


def _diverted(view: View, name: str) -> int:
    number = _number(view, name)
    if not view.scenario.settings.diversion:
        raise _BrokenRuleError("a nurse who has left is committed, as this scenario does not allow diversion")
    if view.nurses[number].trip is None:
        raise _BrokenRuleError(f"nurse {name} is not on a trip that can be diverted")
    return number


def _routes(
    view: View, decision: Decision, divert: list[int], jobs: Sequence[Job], holders: Sequence[int]
) -> dict[int, Route]:
    routes, seen = {}, set()
    freed, count = [view.nurses[number].job for number in divert], len(jobs)
    for name, route in decision.routes.items():
        number = _number(view, name)
        state = view.nurses[number]
        if type(route) not in (list, tuple):
            raise _BrokenRuleError(f"the route of nurse {name} must be a list of jobs, not {route!r:.80}")
        if route and state.activity == OFF:
            raise _BrokenRuleError(f"nurse {name} is off duty, and can take no job")
        for job in route:
            if type(job) is not Job or not (0 <= (own := job.number) < count and jobs[own] is job):
                raise _BrokenRuleError(f"a route holds jobs from the view, and {job!r:.80} is not one")
            holder = holders[own]
            if holder == CLOSED and job not in freed:
                raise _BrokenRuleError(f"{job.kind} {job.id} is not open: a nurse has left for it, or it is over")
            if job.minutes_by_nurse[number] is None:
                lacking = ", ".join(s for s in job.services if s not in state.nurse.services) or "for it"
                raise _BrokenRuleError(f"nurse {name} lacks the service {lacking} that {job.kind} {job.id} needs")
            if own in seen:
                raise _BrokenRuleError(f"{job.kind} {job.id} is listed twice, and one nurse does a job once")
            if holder >= 0 and holder != number and view.nurses[holder].id not in decision.routes:
                other = view.nurses[holder].id
                raise _BrokenRuleError(f"{job.kind} {job.id} is still on the route of nurse {other}: give hers too")
            seen.add(own)
        if tuple(route) != state.route:
            routes[number] = tuple(route)
    return routes


def _check_move(view: View, number: int, region: object) -> None:
    state = view.nurses[number]
    if not isinstance(region, Integral) or not 0 <= int(region) < len(view.scenario.regions):
        raise _BrokenRuleError(f"a move names a region by its number in scenario.regions, not {region!r:.80}")
    if not state.idle:
        raise _BrokenRuleError(f"only an idle nurse can be moved, and nurse {state.id} is {state.activity}")
    arrival = view.timetable.roads.arrival(number, state.region, int(region), view.now)
    limit = view.timetable.latest_finish(state.nurse, int(region), state.break_owed)
    if region != state.region and arrival > limit + EPSILON:
        raise _BrokenRuleError(f"the move would keep nurse {state.id} past her break or the end of her shift")
