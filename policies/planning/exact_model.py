"""The model of thesis 3.3 in CP-SAT: a circuit for each duty, through the jobs that it could take."""

from concurrent.futures import ThreadPoolExecutor, wait
from itertools import pairwise, permutations
from math import ceil, floor, isfinite
from typing import Any

from ...scenarios import Job, limits
from ...scenarios.clock import EPSILON
from ...scenarios.errors import refuse
from ...sim import NurseState, Routes, View
from ...sim.protocols import routes_by_nurse

TICKS = 600
"""The model counts tenths of a second. Finer times are rounded against us, so its plans always hold."""
MOST_ARCS = 500_000
Arc = tuple[int, Job | None, Job | None]
"""A duty's number, and two of its jobs in a row. None stands for its start or its end."""
Plan = list[list[Job]]
"""A route for each duty."""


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
    """`unassigned` and `travel` are its goals. One of `travel` is `unit` minutes, times her weight if `weighted`."""

    def __init__(self, cp: Any, view: View, weighted: bool) -> None:
        self.cp, self.view, self.timetable = cp, view, view.timetable
        self.duties = [state for state in view.duties() if state.available]
        self.starts = {job: cp.new_int_var(_up(job.released), _up(job.deadline) + 1, "") for job in view.waiting}
        self.arcs: dict[Arc, tuple[Any, int]] = {}
        self.visits: dict[Job, list[Any]] = {job: [] for job in view.waiting}
        weights = [state.nurse.weight if weighted else 1.0 for state in self.duties]
        # Weights become whole numbers: to a thousandth if need be, but small enough that the sum stays exact.
        step = 1.0 if all(weight.is_integer() for weight in weights) else min(filter(None, weights)) / 1000
        step = max(step, max(weights, default=0) / 1e8)
        self.unit = step / TICKS
        for number, weight in enumerate(weights):
            self._add_duty(number, round(weight / step))
        for literals in self.visits.values():
            cp.add_at_most_one(literals)
        self.unassigned = cp.new_int_var(0, len(view.waiting), "")
        cp.add(self.unassigned + sum(lit for lits in self.visits.values() for lit in lits) == len(view.waiting))
        self.travel = sum(literal * cost for literal, cost in self.arcs.values()) + 0 * self.unassigned

    def _add_duty(self, number: int, weight: int) -> None:
        cp, state = self.cp, self.duties[number]
        if state.nurse.later_breaks:
            problem = f"its model has one break a duty, and nurse {state.id} has more in one unbroken duty"
            raise refuse("the exact planner", problem, "Use search.")
        jobs = [job for job in self.view.waiting if self._could_take(state, job)]
        limits.at_most(len(self.arcs) + len(jobs) ** 2, MOST_ARCS, "arcs in the model", "the exact planner")
        rested = {job: self._add_visit(state, job) for job in jobs}
        idle = cp.new_bool_var("")
        self.arcs[number, None, None] = idle, 0
        circuit = [(0, 0, idle)] + [(n, n, ~self.visits[job][-1]) for n, job in enumerate(jobs, 1)]
        for job in jobs:
            cp.add_implication(idle, ~self.visits[job][-1])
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
        latest = min(job.deadline, self.timetable.latest_finish(state.nurse, job.region, False))
        return job.suits(state.nurse) and max(job.released, state.free_at) + _minutes(state, job) <= latest + EPSILON

    def _could_follow(self, state: NurseState, first: Job | None, road: float, second: Job) -> bool:
        free = max(first.released, state.free_at) + _minutes(state, first) if first else state.free_at
        return free + road + _minutes(state, second) <= second.deadline + 0.01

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
        self, state: NurseState, first: Job | None, second: Job, road: int, literal: Any, rested: dict[Job, Any]
    ) -> None:
        """If she goes from one to the other, there is time for the trip, and for her break if it falls between."""
        cp, nurse = self.cp, state.nurse
        free = self.starts[first] + _up(_minutes(state, first)) if first else _up(state.free_at)
        cp.add(self.starts[second] >= free + road).only_enforce_if(literal)
        if state.break_owed:
            rests = [literal, rested[second], *([~rested[first]] if first else [])]
            pause = _up(nurse.break_minutes) + road
            cp.add(self.starts[second] >= free + pause).only_enforce_if(rests)
            cp.add(self.starts[second] >= _up(nurse.break_from) + pause).only_enforce_if(rests)
            if first:
                cp.add_bool_or([~literal, ~rested[first], rested[second]])

    def _add_visit(self, state: NurseState, job: Job) -> Any:
        """Gives the literal for "her break is behind her when she sets out for this job"."""
        cp, latest_finish = self.cp, self.timetable.latest_finish
        visit, rested = cp.new_bool_var(""), cp.new_bool_var("")
        self.visits[job].append(visit)
        finish = self.starts[job] + _up(_minutes(state, job))
        cp.add(finish <= _down(min(job.deadline, latest_finish(state.nurse, job.region, False)))).only_enforce_if(visit)
        if state.break_owed:
            cp.add(finish <= _down(latest_finish(state.nurse, job.region, True))).only_enforce_if([visit, ~rested])
        return rested

    def within_model(self, given: Routes) -> Plan:
        """A planner's routes if rounding leaves them feasible, or else none."""
        from ortools.sat.python import cp_model

        states = tuple(state._replace(route=tuple(given.get(state.id, ()))) for state in self.view.nurses)
        plan = [list(state.route) for state in self.view._replace(nurses=states).duties() if state.available]
        self.hint(plan)
        solver = cp_model.CpSolver()
        solver.parameters.fix_variables_to_their_hinted_value, solver.parameters.num_workers = True, 1
        fits = _arcs_of(plan) <= self.arcs.keys() and solve(solver, self.cp) == cp_model.OPTIMAL
        return plan if fits else [[] for _ in plan]

    def hint(self, plan: Plan) -> None:
        """Start the solver from a plan."""
        self.cp.clear_hints()
        used = _arcs_of(plan)
        for arc, (literal, _) in self.arcs.items():
            self.cp.add_hint(literal, arc in used)

    def travel_of(self, plan: Plan) -> int:
        """The value of `travel` for a plan."""
        return sum(self.arcs[arc][1] for arc in _arcs_of(plan))

    def plan_of(self, solver: Any) -> Plan:
        """The plan that a solver has found."""
        following = {(duty, a): b for (duty, a, b), (literal, _) in self.arcs.items() if solver.value(literal)}
        plan: Plan = [[] for _ in self.duties]
        for duty, route in enumerate(plan):
            while job := following[duty, route[-1] if route else None]:
                route.append(job)
        return plan

    def routes(self, plan: Plan) -> Routes:
        """A plan as an answer."""
        return routes_by_nurse(zip(self.duties, plan))


def _minutes(state: NurseState, job: Job) -> float:
    return job.minutes_by_nurse[state.nurse.number] or 0.0


def _arcs_of(plan: Plan) -> set[Arc]:
    return {(duty, a, b) for duty, route in enumerate(plan) for a, b in pairwise([None, *route, None])}
