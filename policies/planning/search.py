"""The `search` planner."""

from dataclasses import dataclass

from ...scenarios import Scenario
from ...scenarios.model.clock import DAY
from ...sim import Routes, View
from ..routing.late import finished
from ..routing.nearby import is_large
from ..routing.parts import improve_in_parts
from ..routing.pressing import pressing_first
from ..routing.router import GENTLE, Heat, Router, against_the_clock

_HEATS = {"readiness": Heat(1.0, 0.02, 5.0), "travel": Heat(1.0, 0.02, 10.0), "lateness": Heat(0.5, 0.015, 8.0)}
# The share of the effort where times vary. The day's delays undo a finer plan.
_SHARE_AMID_DELAYS = 0.35


@dataclass(frozen=True)
class Search:
    """Serves as many appointments as it can. `travel` then minimises plain travel.

    `readiness` also leaves skilled nurses free and well placed for the calls expected, and leaves slack for
    uncertain times. `lateness` serves visits late if need be, for the least travel, total lateness and worst
    lateness. The budget is `effort` iterations for each job and at least `iterations`, or `seconds`.
    """

    objective: str = "readiness"
    effort: int = 30
    iterations: int = 500
    seconds: float | None = None

    def __post_init__(self) -> None:
        if self.objective not in _HEATS:
            raise ValueError("objective must be readiness, travel or lateness")
        if (
            not all(type(n) is int and n >= 0 for n in (self.effort, self.iterations))
            or not 0 <= (self.seconds or 0) <= 86_400
        ):
            raise ValueError("a budget cannot be negative, a fraction of an iteration, or longer than a day")

    def note(self, scenario: Scenario) -> str | None:
        """Says so if the scenario's late limit may keep `lateness` from serving every visit."""
        limit = scenario.settings.late_limit_minutes
        if self.objective != "lateness" or limit >= DAY:
            return None
        return f"No nurse sets out more than {limit:g} minutes late. To drop no visit, raise late_limit_minutes."

    def plan(self, view: View) -> Routes:
        """The best routes found within the budget."""
        if not view.waiting:
            return {}
        if self.objective == "lateness" or view.scenario.has_links:
            return self._plan_with_links(view)
        router = Router(view, self.objective)
        router.look(view)
        return self._polished(router, view, self.seconds)

    def _budget(self, view: View) -> int:
        is_rough = self.objective == "readiness" and view.scenario.has_random_times
        return max(self.iterations, int(self.effort * len(view.waiting) * (_SHARE_AMID_DELAYS if is_rough else 1)))

    def _polished(self, router: Router, view: View, seconds: float | None) -> Routes:
        heat = _HEATS[self.objective]
        if seconds is not None:
            draft = router.improve_for(seconds, heat)
        elif self.objective == "readiness" and is_large(view):
            draft = improve_in_parts(router, self._budget(view), GENTLE)
        else:
            draft = router.improve(router.current, self._budget(view), heat)
        if self.objective == "readiness":
            return router.changes(finished(router, draft), view)
        return router.answer(router.routes(pressing_first(router, draft).solution))

    def _plan_with_links(self, view: View) -> Routes:
        """The search for links knows every price but some of readiness, which the plain search then adds."""
        from ..linked.router import LinkedRouter

        router = LinkedRouter(view, self.objective)
        heat = _HEATS[self.objective]
        search = router.search_of_plan(view)
        is_last = self.objective != "readiness"
        search.improve(0, heat)
        if self.seconds is None:
            search.improve(self._budget(view), heat)
        else:
            against_the_clock(search.improve, self.seconds if is_last else 0.7 * self.seconds, heat)
        if is_last:
            return router.schedule(search.routes())
        router.pin(search.routes(), set())
        return self._polished(router, view, None if self.seconds is None else 0.3 * self.seconds)
