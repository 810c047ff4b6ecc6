"""The `exact` planner: the model of thesis 3.3, in CP-SAT."""

from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from itertools import pairwise
from math import ceil, floor, isfinite
from typing import Any

from ...scenarios import Job, Nurse, limits
from ...scenarios.errors import refuse
from ...sim import Routes, View
from .sched7 import Sched7
from .search import Search

TICKS = 600
"""The model counts tenths of a second. Finer times are rounded against us, so its plans always hold."""
MOST_ARCS = 500_000


def _up(minutes: float) -> int:
    return ceil(round(minutes * TICKS, 4))


def _down(minutes: float) -> int:
    return floor(round(minutes * TICKS, 4))


def _solve(solver: Any, model: Any) -> Any:
    """CP-SAT would take Ctrl-C for itself and carry on with what it has. On a thread, it leaves that to us."""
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


@dataclass
class Exact:
    """Serves as many appointments as possible, and then minimises travel.

    For `readiness`, a nurse's travel counts by her `weight`, as in the thesis. After a plan, `proof` holds
    its status, bound and gap. The budget is the solver's own measure of `work`, or `seconds` of the clock.
    """

    objective: str = "readiness"
    work: float = 20.0
    seconds: float | None = None
    proof: dict[str, Any] = field(default_factory=dict, init=False)

    def __post_init__(self) -> None:
        Search(self.objective, seconds=self.seconds)

    def plan(self, view: View) -> Routes:
        """The best routes found within the budget. It fills in `proof`."""
        try:
            from ortools.sat.python import cp_model
        except ImportError:
            raise refuse(
                "the exact planner", "OR-Tools is not installed", 'Install the extra: pip install ".[exact]".'
            ) from None
        if view.timetable.roads.traffic:
            raise refuse("the exact planner", "its model has no rush hours", "Use search, or --set rush_hours=[].")
        model = _Model(cp_model.CpModel(), view, self.objective == "readiness")
        starts = (model.within_model(planner.plan(view)) for planner in (Search("travel", 200), Search(), Sched7()))
        routes = min(starts, key=lambda routes: (-sum(map(len, routes.values())), model.travel_of(routes)))
        solver = cp_model.CpSolver()
        # Interleaving makes the portfolio of strategies repeatable.
        solver.parameters.num_workers, solver.parameters.interleave_search = 8, True
        if self.seconds is None:
            solver.parameters.max_deterministic_time = self.work / 2
        else:
            solver.parameters.max_time_in_seconds = self.seconds / 2

        def minimise(goal: Any, value: int) -> tuple[int, int]:
            nonlocal routes
            model.hint(routes)
            model.cp.add(goal <= value)
            model.cp.minimize(goal)
            if _solve(solver, model.cp) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
                routes, value = model.routes(solver), solver.value(goal)
            bound = max(0, ceil(solver.best_objective_bound - 1e-6))
            # The solver gives its bound as a float, which is only so exact for a large objective.
            if bound > value * (1 + 1e-12):
                raise AssertionError(f"the bound {bound} is above a plan of {value}, which is a bug in callout")
            return value, min(value, bound)

        left, fewest = minimise(model.unassigned, len(view.waiting) - sum(map(len, routes.values())))
        cost, bound = minimise(model.travel, model.travel_of(routes))
        self.proof = {
            "status": "optimal" if (left, cost) == (fewest, bound) else "feasible",
            "objective": cost * model.unit,
            "bound": bound * model.unit,
            "gap": (cost - bound) / cost if cost else 0.0,
            "unassigned_bound": fewest,
        }
        return routes


class _Model:
    """A circuit for each nurse through her own jobs. None stands for the start and end of her shift."""

    def __init__(self, cp: Any, view: View, weighted: bool) -> None:
        self.cp, self.view = cp, view
        self.starts = {job: cp.new_int_var(_up(job.released), _up(job.deadline) + 1, "") for job in view.waiting}
        self.arcs: dict[tuple[str, Job | None, Job | None], tuple[Any, int]] = {}
        self.visits: dict[Job, list[Any]] = {job: [] for job in view.waiting}
        nurses = view.scenario.nurses
        weights = [nurse.weight if weighted else 1.0 for nurse in nurses]
        # Weights become whole numbers: to a thousandth if need be, but small enough that the sum stays exact.
        step = 1.0 if all(weight.is_integer() for weight in weights) else min(filter(None, weights)) / 1000
        step = max(step, max(weights, default=0) / 1e8)
        self.unit = step / TICKS
        for nurse, weight in zip(nurses, weights):
            self._add_nurse(nurse, round(weight / step))
        for literals in self.visits.values():
            cp.add_at_most_one(literals)
        self.unassigned = cp.new_int_var(0, len(view.waiting), "")
        cp.add(self.unassigned + sum(lit for lits in self.visits.values() for lit in lits) == len(view.waiting))
        self.travel = sum(literal * cost for literal, cost in self.arcs.values()) + 0 * self.unassigned

    def _add_nurse(self, nurse: Nurse, weight: int) -> None:
        cp, timetable, table = self.cp, self.view.timetable, self.view.timetable.roads.by_nurse[nurse.number]
        jobs = [
            job
            for job in self.view.waiting
            if (minutes := job.minutes_by_nurse[nurse.number]) is not None
            and max(job.released, nurse.start) + minutes
            <= min(job.deadline, timetable.latest_finish(nurse, job.region, False)) + 1e-6
        ]
        limits.at_most(len(self.arcs) + len(jobs) ** 2, MOST_ARCS, "arcs in the model", "the exact planner")
        minutes_of = {job: _up(job.minutes_by_nurse[nurse.number] or 0) for job in jobs}
        rested = {job: self._add_visit(nurse, job, minutes_of[job]) for job in jobs}
        idle = cp.new_bool_var("")
        self.arcs[nurse.id, None, None] = idle, 0
        circuit = [(0, 0, idle)] + [(n, n, ~self.visits[job][-1]) for n, job in enumerate(jobs, 1)]
        for job in jobs:
            cp.add_implication(idle, ~self.visits[job][-1])
        for a, first in enumerate([None, *jobs]):
            for b, second in enumerate([None, *jobs]):
                road = table[first.region if first else nurse.base][second.region if second else nurse.base]
                road = road if (first and second) or timetable.paid else 0.0
                soonest = max(first.released, nurse.start) + minutes_of[first] / TICKS if first else nurse.start
                if (
                    a == b
                    or not isfinite(road)
                    or (second and soonest + road + minutes_of[second] / TICKS > second.deadline + 0.01)
                ):
                    continue
                literal = cp.new_bool_var("")
                circuit.append((a, b, literal))
                self.arcs[nurse.id, first, second] = literal, weight * _up(road)
                if second:
                    free = self.starts[first] + minutes_of[first] if first else _up(nurse.start)
                    cp.add(self.starts[second] >= free + _up(road)).only_enforce_if(literal)
                    if nurse.break_minutes:
                        rests = [literal, rested[second], *([~rested[first]] if first else [])]
                        pause = _up(nurse.break_minutes) + _up(road)
                        cp.add(self.starts[second] >= free + pause).only_enforce_if(rests)
                        cp.add(self.starts[second] >= _up(nurse.break_from) + pause).only_enforce_if(rests)
                        if first:
                            cp.add_bool_or([~literal, ~rested[first], rested[second]])
        cp.add_circuit(circuit)

    def _add_visit(self, nurse: Nurse, job: Job, minutes: int) -> Any:
        """Gives the literal for "her break is behind her when she sets out for this job"."""
        cp, timetable = self.cp, self.view.timetable
        visit, rested = cp.new_bool_var(""), cp.new_bool_var("")
        self.visits[job].append(visit)
        finish = self.starts[job] + minutes
        cp.add(finish <= _down(min(job.deadline, timetable.latest_finish(nurse, job.region, False)))).only_enforce_if(
            visit
        )
        if nurse.break_minutes:
            cp.add(finish <= _down(timetable.latest_finish(nurse, job.region, True))).only_enforce_if([visit, ~rested])
        return rested

    def _used(self, routes: dict[str, list[Job]]) -> set[tuple[str, Job | None, Job | None]]:
        return {(name, a, b) for name, route in routes.items() for a, b in pairwise([None, *route, None])}

    def within_model(self, given: Routes) -> dict[str, list[Job]]:
        """The routes if rounding leaves them feasible, or else none."""
        from ortools.sat.python import cp_model

        routes = {nurse.id: list(given.get(nurse.id, ())) for nurse in self.view.scenario.nurses}
        self.hint(routes)
        solver = cp_model.CpSolver()
        solver.parameters.fix_variables_to_their_hinted_value, solver.parameters.num_workers = True, 1
        fits = self._used(routes) <= self.arcs.keys() and _solve(solver, self.cp) == cp_model.OPTIMAL
        return routes if fits else {name: [] for name in routes}

    def hint(self, routes: dict[str, list[Job]]) -> None:
        self.cp.clear_hints()
        used = self._used(routes)
        for key, (literal, _) in self.arcs.items():
            self.cp.add_hint(literal, key in used)

    def travel_of(self, routes: dict[str, list[Job]]) -> int:
        return sum(self.arcs[key][1] for key in self._used(routes))

    def routes(self, solver: Any) -> dict[str, list[Job]]:
        following = {(name, a): b for (name, a, b), (literal, _) in self.arcs.items() if solver.value(literal)}
        routes: dict[str, list[Job]] = {nurse.id: [] for nurse in self.view.scenario.nurses}
        for name, route in routes.items():
            while job := following[name, route[-1] if route else None]:
                route.append(job)
        return routes
