"""The `replan` dispatcher."""

from dataclasses import dataclass, field
from math import inf

from ...sim import Decision, Trigger, View
from ..routers import router_for
from ..routing.router import Draft, Router

# Searches centre on the jobs that open within this many minutes. Later ones can still move.
_HORIZON = 180.0
# In usual trips: a nurse who finishes as near as this to her expected time is no news.
_DRIFT = 0.2
_NEWS = (Trigger.CALL, Trigger.SICK, Trigger.ROADS, Trigger.HANDED_BACK)


@dataclass
class Replan:
    """At each call or disruption, re-optimises all that is not yet committed, across nurses.

    Moving a job to another nurse has a price, so routes change only for a gain. A visit that took much more
    or less time than expected is a small disruption, and gets a share of the `iterations`.
    """

    iterations: int = 600
    _router: Router | None = field(default=None, init=False, repr=False)

    def __post_init__(self) -> None:
        if type(self.iterations) is not int or self.iterations < 0:
            raise ValueError("iterations must be a whole number from 0")

    def dispatch(self, view: View) -> Decision | None:
        """The best routes found, or None if nothing has happened that could change them."""
        if not (budget := self._budget(view)):
            return None
        router = self._router_for(view)
        draft, divert = self._search(router, view, budget)
        return Decision(router.changes(draft, view), {}, divert)

    def _budget(self, view: View) -> int:
        if view.trigger in _NEWS:
            return 1 + self.iterations
        if view.trigger == Trigger.COMPLETION and view.scenario.has_random_times and not self._is_at_stake(view):
            return 0
        return 1 + self.iterations // 10 if _is_small_news(view) else 0

    def _is_at_stake(self, view: View) -> bool:
        """Whether a nurse who has just finished is far from her expected time, or could take a job that waits."""
        if view.scenario.has_links:
            # Even a small delay can put a partner's visit out.
            return True
        router = self._router_for(view)
        return any(
            router.drift(state, view.now) > _DRIFT * router.tariff.prices.temperature
            or any(view.arrival(state, job) < inf for job in view.waiting)
            for state in view.nurses
            if state.just_freed(view.now)
        )

    def _router_for(self, view: View) -> Router:
        """Each day has a router of its own, so that its arrays do not grow with the days."""
        if self._router is None or self._router.view.seed != view.seed or self._router.view.now > view.now + 1:
            self._router = self._new_router(view)
        return self._router

    def _new_router(self, view: View) -> Router:
        return router_for(view)

    def _search(self, router: Router, view: View, budget: int) -> tuple[Draft, list[str]]:
        """The best routes, and whom they divert. The router is left looking at the view that they belong to."""
        draft = _improve(router, view, budget)
        best: tuple[Draft, View, list[str]] = draft, view, []
        if draft.lost and view.trigger == Trigger.CALL:
            for number in _worth_diverting(view):
                state = view.nurses[number]
                turned = (state.diverted(view.now) or state)._replace(route=(*filter(None, [state.job]), *state.route))
                other = view._replace(nurses=(*view.nurses[:number], turned, *view.nurses[number + 1 :]))
                if (trial := _improve(router, other, budget // 2)).lost < best[0].lost - 1e-9:
                    best = trial, other, [state.id]
        if router.view is not best[1]:
            router.look(best[1], _HORIZON)
        return best[0], best[2]


def _is_small_news(view: View) -> bool:
    if view.trigger == Trigger.COMPLETION:
        return view.scenario.has_surprises
    if view.trigger == Trigger.SHIFT_START:
        # Her duty may have been out of sight, or beyond the search, when these jobs came.
        return view.scenario.continuous and bool(view.waiting)
    # The search sees only the next break of an unbroken duty, so it has not yet seen one that follows.
    if view.trigger == Trigger.BREAK_END and not view.scenario.rota.is_plain:
        return any(state.break_owed and state.route and state.just_freed(view.now) for state in view.nurses)
    return False


def _improve(router: Router, view: View, budget: int) -> Draft:
    router.look(view, _HORIZON, budget // 2)
    return router.improve(router.current, budget)


def _worth_diverting(view: View) -> list[int]:
    """The two travelling nurses who could soonest reach a new call."""
    arrivals = [
        (min(view.arrival(turned, call) for call in view.new), state.nurse.number)
        for state in view.nurses
        if view.new and (turned := state.diverted(view.now))
    ]
    return [number for arrival, number in sorted(arrivals)[:2] if arrival < float("inf")]
