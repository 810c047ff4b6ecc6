"""Checks a policy's answer against the rules, and names the one that it breaks."""

from collections.abc import Collection, Mapping
from math import isfinite
from numbers import Integral, Real
from typing import Any, Literal, NamedTuple

from ...scenarios import Job, Nurse
from ...scenarios.errors import suggest
from ...scenarios.model.clock import show_time
from ...scenarios.model.responses import fills
from ...scenarios.model.terms import Meeting
from ..errors import PolicyError, blame
from ..protocols import Decision, Schedule, Trigger, View
from ..state import OFF, RESTING, Route
from .board import Board


class Orders(NamedTuple):
    """A checked answer, by nurse number. `routes` holds only those that change.

    `versions` gives each job that goes to another of its windows, with the version that the routes have.
    """

    routes: dict[int, Route]
    moves: dict[int, int]
    divert: list[int]
    considered: Mapping[Job, Collection[str]]
    starts: dict[Meeting, float]
    versions: dict[Job, Job]


class _BrokenRuleError(Exception):
    pass


def who_and_when(decider: object, view: View) -> str:
    """How a message about a planner or a dispatcher starts."""
    if view.trigger == Trigger.PLAN:
        return f"{type(decider).__name__}, planning day {view.day},"
    return f"{type(decider).__name__}, on day {view.day} at {show_time(view.now)},"


def ask(decider: object, method: Literal["plan", "dispatch"], view: View, board: Board) -> Orders | None:
    """Call a planner or a dispatcher, and check its answer against the rules. None stands for no change."""
    try:
        answer = getattr(decider, method)(view)
        if answer is None and method == "dispatch":
            return None
        return _checked(answer, view, board)
    except _BrokenRuleError as broken:
        raise PolicyError(f"{who_and_when(decider, view)} broke a rule: {' '.join(str(broken).split())}.") from None
    except BaseException as error:
        raise blame(error, who_and_when(decider, view))  # noqa: B904 (`blame` sets the cause)


def _checked(answer: Any, view: View, board: Board) -> Orders:
    decision = answer if isinstance(answer, Decision) else Decision(answer)
    _check_shape(decision)
    divert = [_diverted(view, decision, name) for name in dict.fromkeys(decision.divert)]
    routes, versions = _routes(view, decision, divert, board)
    moves = {_number(view, name): _move(view, name, region) for name, region in decision.moves.items()}
    return Orders(routes, moves, divert, dict(decision.considered), _starts(decision), versions)


def _starts(decision: Decision) -> dict[Meeting, float]:
    starts: dict[Meeting, float] = {}
    if isinstance(decision.routes, Schedule):
        for job, time in decision.routes.starts.items():
            if not (isinstance(job, Job) and isinstance(time, Real) and isfinite(time)):
                raise _BrokenRuleError(f"a schedule's starts are minutes by job, and not {job!r:.40}: {time!r:.40}")
            if job.meeting:
                starts[job.meeting] = max(float(time), starts.get(job.meeting, float(time)))
    return starts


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


def _diverted(view: View, decision: Decision, name: str) -> int:
    number = _number(view, name)
    if view.nurses[number].activity == RESTING and view.scenario.interrupts_breaks:
        first = next(iter(decision.routes.get(name, ())), None)
        if not (isinstance(first, Job) and view.timetable.comes_before_breaks(first)):
            raise _BrokenRuleError(f"nurse {name} leaves her break only for a call whose priority interrupts_breaks")
        return number
    if not view.scenario.allows_diversion:
        raise _BrokenRuleError("a nurse who has left is committed, as this scenario does not allow diversion")
    if view.nurses[number].trip is None:
        raise _BrokenRuleError(f"nurse {name} is not on a trip that can be diverted")
    return number


def _routes(view: View, decision: Decision, divert: list[int], board: Board) -> tuple[dict[int, Route], dict[Job, Job]]:
    routes = {}
    versions = {}
    seen = set()
    freed = [job for number in divert if (job := view.nurses[number].job)]
    for name, route in decision.routes.items():
        number = _number(view, name)
        state = view.nurses[number]
        if type(route) not in (list, tuple):
            raise _BrokenRuleError(f"the route of nurse {name} must be a list of jobs, not {route!r:.80}")
        if route and state.activity == OFF and view.trigger == Trigger.PLAN:
            # A planner that was written for one day knows of no days off. The jobs are left to wait.
            continue
        if route and state.activity == OFF:
            raise _BrokenRuleError(f"nurse {name} is off duty, and can take no job")
        for version in route:
            job = _open_job(version, board, freed)
            if job is not version:
                versions[job] = version
            if not job.suits(state.nurse):
                raise _unsuited(job, state.nurse)
            if job in seen:
                raise _BrokenRuleError(f"{job.kind} {job.id} is listed twice, and one nurse does a job once")
            holder = board.holder(job)
            if holder is not None and holder != number and (other := view.nurses[holder].id) not in decision.routes:
                raise _BrokenRuleError(f"{job.kind} {job.id} is still on the route of nurse {other}: give hers too")
            seen.add(job)
        if tuple(route) != state.route:
            routes[number] = tuple(route)
    return routes, versions


def _unsuited(job: Job, nurse: Nurse) -> _BrokenRuleError:
    if nurse.number in job.terms.barred:
        return _BrokenRuleError(f"appointment {job.id} is pinned to another nurse, or its patient refuses {nurse.id}")
    if not fills(nurse.unit_type, job.unit_type):
        return _BrokenRuleError(f"emergency {job.id} asks for the type {job.unit_type}, which {nurse.id} is not")
    lacking = ", ".join(service for service in job.services if service not in nurse.services) or "for it"
    return _BrokenRuleError(f"nurse {nurse.id} lacks the service {lacking} that {job.kind} {job.id} needs")


def _open_job(listed: object, board: Board, freed: list[Job]) -> Job:
    """The job that a route lists: itself, or one that it is a version of."""
    if isinstance(listed, Job):
        if board.is_open(listed) or listed in freed:
            return listed
        job = next((job for job in freed if job.number == listed.number), None) or board.original_of(listed)
        if job is None:
            raise _BrokenRuleError(f"{listed.kind} {listed.id} is not open: a nurse has left for it, or it is over")
        if job.other_windows and listed.is_version_of(job):
            return job
    raise _BrokenRuleError(f"a route holds jobs from the view, and {listed!r:.80} is not one")


def _move(view: View, name: str, region: object) -> int:
    number = _number(view, name)
    state = view.nurses[number]
    if not isinstance(region, Integral) or not 0 <= int(region) < len(view.scenario.regions):
        raise _BrokenRuleError(f"a move names a region by its number in scenario.regions, not {region!r:.80}")
    if not state.idle:
        raise _BrokenRuleError(f"only an idle nurse can be moved, and nurse {state.id} is {state.activity}")
    if region != state.region and not view.timetable.may_move(state, int(region), view.now):
        raise _BrokenRuleError(f"the move would keep nurse {state.id} past her break or the end of her shift")
    return int(region)
