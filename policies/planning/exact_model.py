"""The model of thesis 3.3 in CP-SAT: a circuit for each duty, through the jobs that it could take."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import pairwise, permutations
from math import ceil, floor, isfinite
from typing import Any, NamedTuple

from ...scenarios import Job, Nurse
from ...scenarios.model import limits
from ...scenarios.model.clock import EPSILON
from ...sim import NurseState, Routes, Schedule, View
from ...sim.links import possible_meetings
from ...sim.protocols import routes_by_nurse

TICKS = 600
"""The model counts tenths of a second. Finer times are rounded against us, so its plans always hold."""
MOST_ARCS = 500_000
Arc = tuple[int, Job | None, Job | None]
"""A duty's number, and two of its jobs in a row. None stands for its start or its end."""
Plan = list[list[Job]]
"""A route for each duty."""


class Found(NamedTuple):
    """A plan, with the values of the model's two goals, and the minute at which each linked visit starts."""

    lost: int
    cost: int
    plan: Plan
    starts: dict[Job, float]


def _whole_numbers(weights: list[float]) -> tuple[list[int], float]:
    """Weights in whole steps: to a thousandth if need be, but small enough that their sums stay exact."""
    step = 1.0 if all(float(weight).is_integer() for weight in weights) else min(filter(None, weights)) / 1000
    step = max(step, max(weights, default=0) / 1e8)
    return [round(weight / step) for weight in weights], step


def _prizes(jobs: Sequence[Job]) -> list[int]:
    """Their stakes in whole numbers. One that may not wait outweighs all that may."""
    stakes = [max(job.stake, 0.01) for job in jobs]
    prizes = _whole_numbers(stakes)[0] if len(set(stakes)) > 1 else [1] * len(stakes)
    may_wait = sum(prize for prize, job in zip(prizes, jobs) if job.may_wait)
    least = min((prize for prize, job in zip(prizes, jobs) if not job.may_wait), default=1)
    return [prize if job.may_wait else prize * (may_wait // least + 1) for prize, job in zip(prizes, jobs)]


def _up(minutes: float) -> int:
    return ceil(round(minutes * TICKS, 4))


def _down(minutes: float) -> int:
    return floor(round(minutes * TICKS, 4))


def solve(solver: Any, model: Any) -> Any:
    """The solver's status.

    CP-SAT would take Ctrl-C for itself and carry on with what it has. On a thread, it leaves that to us.
    """
    solver.parameters.catch_sigint_signal = False
    with ThreadPoolExecutor(1) as thread:
        solving = thread.submit(solver.solve, model)
        try:
            while not wait([solving], timeout=0.1).done:
                pass
        finally:
            while not solving.done():
                solver.stop_search()
                wait([solving], timeout=0.1)
        return solving.result()


class Model:
    """Its goals are `lost`, the weight of the jobs left out in whole `prizes`, and then `cost`.

    One of `cost` is `unit` minutes: of travel, times her weight for readiness, and of lateness for that objective.
    """

    def __init__(self, cp: Any, view: View, objective: str) -> None:
        self.cp = cp
        self.view = view
        self.timetable = view.timetable
        self.late_limit = self.timetable.late_limit if objective == "lateness" else 0.0
        self.duties = [state for state in view.duties() if state.available]
        self.versions = {job: job.versions for job in view.waiting}
        self.jobs = [version for versions in self.versions.values() for version in versions]
        starts = {job.number: self._new_start(job) for job in view.waiting}
        self.starts = {job: starts[job.number] for job in view.waiting + tuple(self.jobs)}
        self.lateness = {
            job: cp.new_int_var(0, _down(self.late_limit), "") for job in self.jobs if self._may_be_late(job)
        }
        self.arcs: dict[Arc, tuple[Any, int]] = {}
        self.visits: dict[Job, dict[int, Any]] = {job: {} for job in self.jobs}
        weights = [state.nurse.weight if objective == "readiness" else 1.0 for state in self.duties]
        whole_weights, step = _whole_numbers(weights)
        self.unit = step / TICKS
        for number, weight in enumerate(whole_weights):
            self._add_duty(number, weight)
        self.served = {job: cp.new_bool_var("") for job in view.waiting}
        for job in view.waiting:
            cp.add_exactly_one([~self.served[job], *(literal for _, literal in self._visits_to(job))])
        self._add_links()
        self.prizes = _prizes(view.waiting)
        self.lost = cp.new_int_var(0, sum(self.prizes), "")
        worst = cp.new_int_var(0, _down(self.late_limit), "")
        cp.add(self.lost == sum(prize * (1 - served) for prize, served in zip(self.prizes, self.served.values())))
        for late in self.lateness.values():
            cp.add(worst >= late)
        self.cost = sum(literal * cost for literal, cost in self.arcs.values()) + sum(self.lateness.values()) + worst

    def _may_be_late(self, job: Job) -> bool:
        return bool(self.late_limit and self.timetable.late_limit_of(job))

    def _last_finish(self, job: Job) -> float:
        return job.deadline + self.late_limit * self._may_be_late(job)

    def _new_start(self, job: Job) -> Any:
        """All the versions of a job share it."""
        opens = _up(job.windows[0].start)
        return self.cp.new_int_var(opens, max(opens, _up(job.last_deadline + self.late_limit)) + 1, "")

    def _visits_to(self, job: Job) -> list[tuple[int, Any]]:
        """Each duty and window in which it could be made, as the duty's number and a literal."""
        return [pair for version in self.versions[job] for pair in self.visits[version].items()]

    def _add_links(self) -> None:
        """A meeting's jobs are done by different nurses or by none, and only after the meetings that it follows."""
        cp = self.cp
        possible = possible_meetings(self.view.waiting, {})
        for meeting, (job, *partners) in possible.items():
            for other in partners:
                cp.add(self.served[other] == self.served[job])
                cp.add(self.starts[other] == self.starts[job]).only_enforce_if(self.served[job])
            if partners:
                for name in {state.id for state in self.duties}:
                    visits = (pair for each in (job, *partners) for pair in self._visits_to(each))
                    cp.add_at_most_one([literal for number, literal in visits if self.duties[number].id == name])
            for first, least, most in meeting.after:
                earlier = possible[first][0]
                cp.add_implication(self.served[job], self.served[earlier])
                gap = self.starts[job] - self.starts[earlier]
                cp.add_linear_constraint(gap, _up(least), _down(min(most, limits.MINUTES))).only_enforce_if(
                    self.served[job]
                )

    def _add_duty(self, number: int, weight: int) -> None:
        cp = self.cp
        state = self.duties[number]
        jobs = [job for job in self.jobs if self._could_take(state, job)]
        limits.at_most(len(self.arcs) + len(jobs) ** 2, MOST_ARCS, "arcs in the model", "the exact planner")
        rested = {job: self._add_visit(number, job) for job in jobs}
        idle = cp.new_bool_var("")
        self.arcs[number, None, None] = idle, 0
        circuit = [(0, 0, idle)] + [(n, n, ~self.visits[job][number]) for n, job in enumerate(jobs, 1)]
        for job in jobs:
            cp.add_implication(idle, ~self.visits[job][number])
        for (a, first), (b, second) in permutations(enumerate([None, *jobs]), 2):
            road = self._road(state, first, second)
            if isfinite(road) and (second is None or self._could_follow(state, first, road, second)):
                literal = cp.new_bool_var("")
                circuit.append((a, b, literal))
                self.arcs[number, first, second] = literal, weight * _up(road)
                if second:
                    self._add_order(state, first, second, _up(road), literal, rested)
        cp.add_circuit(circuit)

    def _could_take(self, state: NurseState, job: Job) -> bool:
        latest = min(self._last_finish(job), self.timetable.latest_finish(state.nurse, job.region, False))
        return job.suits(state.nurse) and max(job.released, state.free_at) + _minutes(state, job) <= latest + EPSILON

    def _could_follow(self, state: NurseState, first: Job | None, road: float, second: Job) -> bool:
        if first and first.number == second.number:
            return False
        free = max(first.released, state.free_at) + _minutes(state, first) if first else state.free_at
        return free + road + _minutes(state, second) <= second.deadline + self.late_limit + 0.01

    def _road(self, state: NurseState, first: Job | None, second: Job | None) -> float:
        table = self.timetable.roads.by_nurse[state.nurse.number]
        if first and second:
            return table[first.region][second.region]
        if first:
            return table[first.region][state.nurse.base] if self.timetable.paid else 0.0
        assert second is not None
        here, door = self.timetable.opening(state, [second])
        return 0.0 if door is second else table[here][second.region]

    def _add_order(
        self, state: NurseState, first: Job | None, second: Job, road: int, literal: Any, rested: dict[Job, list[Any]]
    ) -> None:
        """If she goes from one to the other, there is time for the trip, and for any breaks that fall between."""
        cp = self.cp
        free = self.starts[first] + _up(_minutes(state, first)) if first else _up(state.free_at)
        cp.add(self.starts[second] >= free + road).only_enforce_if(literal)
        breaks = [nurse.next_break for nurse in _before_each_break(state)]
        for one, rest in enumerate(breaks):
            for last in range(one, len(breaks)):
                rests = [literal, rested[second][last], *([~rested[first][one]] if first else [])]
                pause = sum(_up(each.minutes) for each in breaks[one : last + 1]) + road
                cp.add(self.starts[second] >= free + pause).only_enforce_if(rests)
                cp.add(self.starts[second] >= _up(rest.opens) + pause).only_enforce_if(rests)
            if first:
                cp.add_bool_or([~literal, ~rested[first][one], rested[second][one]])

    def _add_visit(self, number: int, job: Job) -> list[Any]:
        """Gives, for each of her breaks, the literal for "it is behind her when she sets out for this job"."""
        cp = self.cp
        state = self.duties[number]
        latest_finish = self.timetable.latest_finish
        visit = cp.new_bool_var("")
        rested = [cp.new_bool_var("") for _ in range(1 + len(state.nurse.later_breaks))]
        self.visits[job][number] = visit
        if job.other_windows:
            cp.add(self.starts[job] >= _up(job.released)).only_enforce_if(visit)
        finish = self.starts[job] + _up(_minutes(state, job))
        cp.add(finish <= _down(job.deadline) + self.lateness.get(job, 0)).only_enforce_if(visit)
        cp.add(
            finish <= _down(min(self._last_finish(job), latest_finish(state.nurse, job.region, False)))
        ).only_enforce_if(visit)
        for nurse, taken in zip(_before_each_break(state), rested):
            cp.add(finish <= _down(latest_finish(nurse, job.region, True))).only_enforce_if([visit, ~taken])
        for earlier, later in pairwise(rested):
            cp.add_implication(later, earlier)
        return rested

    def within_model(self, given: Routes) -> "Found | None":
        """A planner's routes at their best times, if rounding leaves them feasible."""
        from ortools.sat.python import cp_model

        own = {(job.number, job.released): job for job in self.jobs}
        routes = {name: tuple(own[job.number, job.released] for job in route) for name, route in given.items()}
        states = tuple(state._replace(route=routes.get(state.id, ())) for state in self.view.nurses)
        plan = [list(state.route) for state in self.view._replace(nurses=states).duties() if state.available]
        self.hint(plan)
        solver = cp_model.CpSolver()
        solver.parameters.fix_variables_to_their_hinted_value = True
        solver.parameters.num_workers = 1
        self.cp.minimize(self.cost)
        fits = _arcs_of(plan) <= self.arcs.keys() and solve(solver, self.cp) == cp_model.OPTIMAL
        return self.found_by(solver) if fits else None

    def hint(self, plan: Plan) -> None:
        """Start the solver from a plan."""
        self.cp.clear_hints()
        used = _arcs_of(plan)
        for arc, (literal, _) in self.arcs.items():
            self.cp.add_hint(literal, arc in used)

    def found_by(self, solver: Any) -> Found:
        """What a solver has found."""
        following = {(duty, a): b for (duty, a, b), (literal, _) in self.arcs.items() if solver.value(literal)}
        plan: Plan = [[] for _ in self.duties]
        for duty, route in enumerate(plan):
            while job := following[duty, route[-1] if route else None]:
                route.append(job)
        starts = {job: solver.value(self.starts[job]) / TICKS for route in plan for job in route if job.meeting}
        return Found(solver.value(self.lost), solver.value(self.cost), plan, starts)

    def routes(self, found: Found) -> Routes:
        """A plan as an answer."""
        return Schedule(routes_by_nurse(zip(self.duties, found.plan)), found.starts)


def _before_each_break(state: NurseState) -> list[Nurse]:
    """The nurse with each break that she owes as her next."""
    nurses = [state.nurse] if state.break_owed else []
    while nurses and nurses[-1].has_another_break:
        nurses.append(nurses[-1].after_break)
    return nurses


def _minutes(state: NurseState, job: Job) -> float:
    return job.minutes_by_nurse[state.nurse.number] or 0.0


def _arcs_of(plan: Plan) -> set[Arc]:
    return {(duty, a, b) for duty, route in enumerate(plan) for a, b in pairwise([None, *route, None])}
