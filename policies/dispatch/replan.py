"""The `replan` dispatcher."""

from dataclasses import dataclass, field
from math import inf
from typing import ClassVar

from ...scenarios import Scenario
from ...sim import Decision, NurseState, Trigger, View
from ...sim.screens import Screen
from ..routers import router_for
from ..routing.arrays import Draft
from ..routing.late import finished
from ..routing.nearby import NEIGHBOURS, WIDER, near_the_news
from ..routing.router import Router
from .diverting import diversions, lost_anyway, weighs_every_diversion
from .priority import after_those_as_urgent, by_priority
from .stuck import is_better_left

# Searches centre on the jobs that open within this many minutes. Later ones can still move.
_HORIZON = 60.0
# In usual trips: a nurse who finishes as near as this to her expected time is no news.
_DRIFT = 0.45
_NEWS = (Trigger.CALL, Trigger.SICK, Trigger.ROADS, Trigger.HANDED_BACK)
_SHARE_OF_A_DIVERSION = 0.3
# Turning a nurse round must save this share of a miss.
_LEAST_GAIN_OF_A_DIVERSION = 0.05


@dataclass
class Replan:
    """At each call or disruption, re-optimises all that is not yet committed, across nurses.

    Moving a job to another nurse has a price, so routes change only for a gain. A visit that took much more
    or less time than expected is a small disruption, and gets a share of the `iterations`. In a large
    service, a search takes in only the nurses who are near the news, and more of them if that would lose a job.
    """

    # Shares of the iterations. Amid delays searches come oftener, and each goes on from the one before.
    _SHARE_AMID_DELAYS: ClassVar[float] = 0.2
    _SHARE_OF_SMALL_NEWS: ClassVar[float] = 0.06

    takes_units_by_priority: ClassVar[bool] = True

    iterations: int = 600
    _router: Router | None = field(default=None, init=False, repr=False)

    def __post_init__(self) -> None:
        if type(self.iterations) is not int or self.iterations < 0:
            raise ValueError("iterations must be a whole number from 0")

    def roster_screen(self, scenario: Scenario, seed: int) -> Screen | str:
        """Its quick model, for `staff`."""
        from ..screens.rounds import rounds_screen

        return rounds_screen(scenario, seed)

    def dispatch(self, view: View) -> Decision | None:
        """The best routes found, or None if nothing has happened that could change them."""
        if weighs_every_diversion(view.scenario):
            return self._reroute(view)
        return by_priority(view, self._reroute, after_those_as_urgent)

    def _reroute(self, view: View) -> Decision | None:
        if not (budget := self._budget(view)):
            return None
        router = self._router_for(view)
        part = near_the_news(view, NEIGHBOURS)
        draft, divert = self._search(router, part, budget)
        if part is not view and _loses_more(draft, part):
            part = near_the_news(view, WIDER)
            draft, divert = self._search(router, part, budget // 2)
        if is_better_left(router, draft, part):
            return None
        return Decision(router.changes(finished(router, draft), part), {}, divert)

    def _budget(self, view: View) -> int:
        if view.trigger in _NEWS:
            return 1 + int(self.iterations * (self._SHARE_AMID_DELAYS if view.scenario.has_random_times else 1))
        if self._is_small_news(view):
            return 1 + int(self.iterations * self._SHARE_OF_SMALL_NEWS)
        return 0

    def _is_small_news(self, view: View) -> bool:
        """Whether the end of a job or of a break, or the start of a duty, could change the best routes."""
        scenario = view.scenario
        match view.trigger:
            case Trigger.SHIFT_START:
                # Her duty may have been out of sight, or beyond the search, when these jobs came.
                return scenario.rota.has_duties_out_of_sight and bool(view.waiting)
            case Trigger.BREAK_END:
                # The search places only the next break of an unbroken duty. It may now do better with the one after.
                return not scenario.rota.is_plain and any(state.break_owed and state.route for state in view.just_freed)
            case Trigger.COMPLETION if not scenario.has_random_times:
                return scenario.has_surprises
            case Trigger.COMPLETION:
                # Even a small delay can put a partner's visit out.
                return scenario.has_links or any(self._could_do_otherwise(view, state) for state in view.just_freed)
        return False

    def _could_do_otherwise(self, view: View, state: NurseState) -> bool:
        """Whether a nurse who has just finished is far from her expected time, or could take a job that waits."""
        router = self._router_for(view)
        has_drifted = router.drift(state, view.now) > _DRIFT * router.tariff.prices.temperature
        return has_drifted or any(view.arrival(state, job) < inf for job in view.waiting)

    def _router_for(self, view: View) -> Router:
        """Each day has a router of its own, so that its arrays do not grow with the days."""
        if self._router is None or self._router.view.seed != view.seed or self._router.view.now > view.now + 1:
            self._router = self._new_router(view)
        return self._router

    def _new_router(self, view: View) -> Router:
        return router_for(view)

    def _search(self, router: Router, view: View, budget: int) -> tuple[Draft, list[str]]:
        """The best routes, and whom they divert. The router is left looking at the view that they belong to."""
        miss = router.tariff.prices.miss
        trials = []
        if view.trigger == Trigger.CALL:
            for state, turned in diversions(view):
                trial = _improve(router, turned, int(budget * _SHARE_OF_A_DIVERSION))
                handicap = miss * (_LEAST_GAIN_OF_A_DIVERSION - lost_anyway(state, router.tariff.prices))
                trials.append((handicap, trial, turned, state.id))
        draft = _improve(router, view, budget)
        if trials:
            handicap, trial, turned, name = min(trials, key=lambda option: option[0] + option[1].above(draft))
            if handicap + trial.above(draft) < 0:
                router.look(turned, _HORIZON)
                return trial, [name]
        return draft, []


def _loses_more(draft: Draft, view: View) -> bool:
    """Whether routes leave out more than the jobs that were waiting already."""
    return draft.lost > sum(max(job.stake, 0.01) for job in view.waiting if job not in view.new) + 1e-9


def _improve(router: Router, view: View, budget: int) -> Draft:
    router.look(view, _HORIZON, budget // 2)
    return router.improve(router.current, budget)
