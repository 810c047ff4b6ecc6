"""The `search` planner."""

from dataclasses import dataclass

from ...sim import Routes, View
from ..routing.router import Heat, Router


@dataclass(frozen=True)
class Search:
    """Serves as many appointments as it can. `travel` then minimises plain travel.

    `readiness` also leaves skilled nurses free and well placed for the calls expected, and leaves slack for
    uncertain times. The budget is `effort` iterations for each job and at least `iterations`, or `seconds`.
    """

    objective: str = "readiness"
    effort: int = 30
    iterations: int = 500
    seconds: float | None = None

    def __post_init__(self) -> None:
        if self.objective not in ("readiness", "travel"):
            raise ValueError("objective must be readiness or travel")
        if (
            not all(type(n) is int and n >= 0 for n in (self.effort, self.iterations))
            or not 0 <= (self.seconds or 0) <= 86_400
        ):
            raise ValueError("a budget cannot be negative, a fraction of an iteration, or longer than a day")

    def plan(self, view: View) -> Routes:
        """The best routes found within the budget."""
        router = Router(view, self.objective)
        router.look(view)
        heat = Heat(1.0, 0.02, 10.0 if self.objective == "travel" else 5.0)
        if self.seconds is None:
            draft = router.improve(router.current, max(self.iterations, self.effort * len(view.waiting)), heat)
        else:
            draft = router.improve_for(self.seconds, heat)
        return router.changes(draft, view) if self.objective == "readiness" else router.routes(draft.solution)
