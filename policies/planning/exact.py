"""The `exact` planner: the model of thesis 3.3, in CP-SAT."""

from dataclasses import dataclass, field
from math import ceil
from typing import Any

from ...scenarios.errors import refuse
from ...sim import Routes, View
from ...sim.documents.plans import Proof
from .exact_model import Model, solve
from .sched7 import Sched7
from .search import Search


@dataclass
class Exact:
    """Serves as many appointments as possible, and then minimises travel.

    For `readiness`, a nurse's travel counts by her `weight`, as in the thesis. After a plan, `proof` holds
    its status, bound and gap. The budget is the solver's own measure of `work`, or `seconds` of the clock.
    """

    objective: str = "readiness"
    work: float = 20.0
    seconds: float | None = None
    proof: Proof = field(default_factory=Proof, init=False)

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
        model = Model(cp_model.CpModel(), view, self.objective == "readiness")
        starts = (model.within_model(planner.plan(view)) for planner in (Search("travel", 200), Search(), Sched7()))
        routes = min(starts, key=lambda routes: (-sum(map(len, routes)), model.travel_of(routes)))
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
            if solve(solver, model.cp) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
                routes, value = model.plan_of(solver), solver.value(goal)
            bound = max(0, ceil(solver.best_objective_bound - 1e-6))
            # The solver gives its bound as a float, which is only so exact for a large objective.
            if bound > value * (1 + 1e-12):
                raise AssertionError(f"the bound {bound} is above a plan of {value}, which is a bug in callout")
            return value, min(value, bound)

        left, fewest = minimise(model.unassigned, len(view.waiting) - sum(map(len, routes)))
        cost, bound = minimise(model.travel, model.travel_of(routes))
        self.proof = {
            "status": "optimal" if (left, cost) == (fewest, bound) else "feasible",
            "objective": cost * model.unit,
            "bound": bound * model.unit,
            "gap": (cost - bound) / cost if cost else 0.0,
            "unassigned_bound": fewest,
        }
        return model.routes(routes)
