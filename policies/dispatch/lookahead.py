"""The `lookahead` dispatcher."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from math import inf
from typing import ClassVar

import numpy as np

from ...scenarios import Scenario
from ...scenarios.model.clock import DAY
from ...sim import Decision, Trigger, View
from ..routers import router_for
from ..routing import variants
from ..routing.arrays import Draft
from ..routing.futures import Futures
from ..routing.late import finished
from ..routing.router import Router
from .cover import LEAST_GAIN, posted
from .dmexclp import Posts, by_type, doubt_of_posts
from .replan import Replan
from .stuck import is_better_left

_MINUTES_BETWEEN_REVIEWS = 45.0
_NURSES_TRIED = 6
_POSTS_A_NURSE = 3
_MOST_POSTS = 12


@dataclass
class Lookahead(Replan):
    """Chooses among several good answers by playing sampled futures against each, and moves idle nurses.

    The futures come from the scenario's demand model, after Bent and Van Hentenryck's multiple scenario
    approach. With no such model this is `replan`.
    """

    # Beside the futures the search costs little, so it is not cut short.
    _SHARE_AMID_DELAYS: ClassVar[float] = 1.0
    _SHARE_OF_SMALL_NEWS: ClassVar[float] = 0.2

    futures: int = 256
    _futures: Futures | None = field(default=None, init=False, repr=False)
    _stations: Posts = field(default_factory=Posts, init=False, repr=False)
    _last_review: float = field(default=-inf, init=False, repr=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 8 <= self.futures <= 10_000:
            raise ValueError("futures must be from 8 to 10,000")

    # The same rosters suit both, and `staff` corrects a screen's level by the engine's.
    roster_screen = Replan.roster_screen

    def note(self, scenario: Scenario) -> str | None:
        """Says so if there are no futures to sample, or if the model cannot judge a move."""
        if scenario.demand.arrivals.exists:
            return doubt_of_posts(scenario)
        return "lookahead acts as replan here: the scenario has no demand model, and listed calls are the future."

    def _new_router(self, view: View) -> Router:
        self._futures = Futures(view, self.futures) if view.scenario.demand.arrivals.exists else None
        self._last_review = -inf
        return router_for(view, imagined=self._futures.calls if self._futures else ())

    def dispatch(self, view: View) -> Decision | None:
        """The routes and moves that lose least over the sampled futures. `cover` posts units that drive back."""
        decision = super().dispatch(view)
        if view.scenario.settings.idle != "base" or not view.scenario.demand.arrivals.exists:
            return decision
        decision = decision or Decision()
        moves: dict[str, int] = {}
        for coverage, free in by_type(view, self._stations.free_after(view, decision)).items():
            moves |= posted(view, coverage, free, self._stations.of(free), LEAST_GAIN)
        self._stations.regions |= moves
        if moves or decision.routes or decision.divert:
            return decision._replace(moves=moves)
        return None

    def _reroute(self, view: View) -> Decision | None:
        router = self._router_for(view)
        futures = self._futures
        if futures is None or not futures.have_calls_soon(view.now):
            return super()._reroute(view)
        review = self._is_time_to_review(view)
        posts = _posts(router, view) if view.scenario.settings.idle == "stay" else []
        if not (review or posts):
            return super()._reroute(view)
        draft, divert = self._search(router, view, self._budget(view))
        if is_better_left(router, draft, view):
            return None
        if review:
            self._last_review = view.now
            drafts = list({round(d.cost, 6): d for d in self._alternatives(router, futures, draft)}.values())
            draft = drafts[futures.best(router, drafts)]
        places = {state.id: place for place, state in reversed(list(enumerate(router.states)))}
        options: list[tuple[Draft, dict[str, int]]] = [(draft, {})]
        for name, region in posts:
            if after := variants.moved(router, draft, places[name], region):
                options.append((after, {name: region}))
        draft, moves = options[futures.best_move(router, [option for option, _ in options])]
        return Decision(router.changes(finished(router, draft), view), moves, divert)

    def _is_time_to_review(self, view: View) -> bool:
        """With no appointments there is no room to make, and other routes would only send a nurse from further off."""
        is_due = view.trigger == Trigger.CALL or view.now >= self._last_review + _MINUTES_BETWEEN_REVIEWS
        return is_due and view.scenario.demand.has_appointments

    def _alternatives(self, router: Router, futures: Futures, best: Draft) -> Iterator[Draft]:
        """The routes as they stand, and the best found: as such, for each likely taker of a call, and sparing each."""
        view = router.view
        budget = self.iterations // 6
        states = router.states
        yield from (router.improve(router.current, 0), best)
        for call in view.new[:1]:
            arrivals = sorted((view.arrival(state, call), place) for place, state in enumerate(states))
            yield from (
                variants.given_to(router, best, call, place, budget)
                for time, place in arrivals[:_NURSES_TRIED]
                if time < inf
            )
        on_duty = [
            place for place, state in enumerate(states) if state.nurse.start <= view.now + _MINUTES_BETWEEN_REVIEWS
        ]
        for place in futures.rng.permutation(on_duty)[:_NURSES_TRIED]:
            yield variants.sparing(router, best, place, budget)


def _posts(router: Router, view: View) -> list[tuple[str, int]]:
    """Regions or stations nearer to the calls, for those with time to go: one just come free, or any at a call."""
    reach = router.tariff.reach
    roads = view.timetable.roads
    found = []
    for state in view.nurses:
        if state.just_freed(view.now) or (state.idle and view.trigger == Trigger.CALL):
            nurse = state.nurse
            stops = view.forecast(state)
            trips = roads.minutes[roads.vehicles[nurse.number], state.region]
            needed = min(nurse.end, stops[0].leave) if stops else nurse.end
            gains = (reach[state.region] - reach) * (min(needed, view.now + DAY) - view.now - trips).clip(0)
            if view.scenario.stations:
                gains[np.setdiff1d(np.arange(len(gains)), view.scenario.station_regions)] = 0
            for region in np.argsort(-gains)[:_POSTS_A_NURSE].tolist():
                if gains[region] > 0 and view.timetable.may_move(state, region, view.now):
                    found.append((-gains[region], state.id, region))
    return [(name, region) for _, name, region in sorted(found)[:_MOST_POSTS]]
