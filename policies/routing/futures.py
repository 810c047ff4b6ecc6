"""Sampled futures, and the race that picks the routes which lose least in them."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

from ...scenarios import Job, Scenario
from ...scenarios.model.clock import DAY
from ...sim import View
from ..compiled import Array
from .arrays import SAME_WEIGHT, Draft
from .mishaps import Outlook
from .rollout import future_loss
from .router import Router

# Fewer futures are drawn where each is large, to keep time and memory bounded.
_MOST_CALLS = 8000
# How far to look: this many minutes, or this many calls where they come so fast that a choice is soon forgotten.
_MINUTES_AHEAD = 150.0
_CALLS_AHEAD = 10
# Sampling is noisy, so the search's own prices keep a say: under full pressure, this much loss for a usual trip
# or visit.
_PRICES_SAY = 0.08
# The loss that a move must save. Of many moves that do nothing, one would always seem to help a little.
_LEAST_GAIN_OF_A_MOVE = 0.03
# The futures are split in so many, to see how much their losses vary. There are never fewer futures than this.
_BATCHES = 8
# A team that has a backlog is taken to clear this share of a day's visits from it each day.
_CLEARED_A_DAY = 0.1
# However long the backlog, a day's delay counts for no more than this share of a miss.
_DEAREST_DELAY = 0.5


def _outlook_of(scenario: Scenario) -> Outlook:
    """A future leaves linked visits pinned, so any mishap would seem to lose one that in truth is only put back."""
    if scenario.has_links:
        return Outlook()
    chance = scenario.settings.uncertainty
    during = chance.sick_probability * chance.sick_mid_shift_share
    return Outlook(float(chance.sick_probability - during), float(during), 1.0, scenario.has_random_times)


def _price_of_the_backlog(view: View) -> float:
    """For how many days one more visit that is put off will push others back: until today's backlog is cleared."""
    scenario = view.scenario
    if not scenario.has_deferrals:
        return 1.0
    jobs = [*view.waiting, *(job for state in view.nurses for job in state.route)]
    backlog = sum(job.may_wait for job in view.waiting) + sum(job.days_put_off > 0 for job in jobs)
    days = 1 + backlog / max(1.0, _CLEARED_A_DAY * scenario.workload.visits)
    return float(min(days, max(1.0, _DEAREST_DELAY / max(scenario.settings.defer_weight, 0.01))))


def _leaves_out_more(draft: Draft, other: Draft) -> bool:
    return max(draft.lost - other.lost, draft.pressing - other.pressing) > SAME_WEIGHT


class Futures:
    """Days that might be, from the scenario's demand model and the policy's own stream."""

    def __init__(self, view: View, count: int) -> None:
        self.rng = np.random.default_rng(view.seed)
        demand = view.scenario.demand
        self._outlook = _outlook_of(view.scenario)
        if self._outlook.has_delays:
            # Each takes about twice as long to play.
            count = max(_BATCHES, count // 2)
        count = int(min(count, max(_BATCHES, _MOST_CALLS / max(1.0, demand.arrivals.expected().sum()))))
        days = [self._sample(view) for _ in range(count)]
        self.calls: list[Job] = [call for day in days for call in day]
        ranges = pairwise(accumulate(map(len, days), initial=0))
        first = view.seed % 1_000_000_007
        self._ranges = np.array([(*calls, number) for number, calls in enumerate(ranges, first)], np.int64)
        self._times = np.sort([call.released for call in self.calls])
        self._weight = float(np.mean([call.weight for call in self.calls] or [0]))

    def _sample(self, view: View) -> list[Job]:
        """The calls of one day. Where days run on, also those of the next that are within reach of its end."""
        scenario = view.scenario
        today, *later = scenario.rota.days_in_reach(view.day, view.day, view.day + 1)
        calls = scenario.demand.sample_calls(self.rng, today, view.midnight)
        until = scenario.day_starts + _MINUTES_AHEAD
        for day in later:
            calls += scenario.demand.sample_calls(self.rng, day, view.midnight + DAY, until)
        return sorted(calls, key=lambda call: call.released)

    def _until(self, now: float) -> float:
        ahead = int(np.searchsorted(self._times, now, "right")) + _CALLS_AHEAD * len(self._ranges)
        return min(now + _MINUTES_AHEAD, float(self._times[ahead]) if ahead < len(self._times) else np.inf)

    def have_calls_soon(self, now: float) -> bool:
        """Whether any future has a call within the time that is looked ahead."""
        first, last = np.searchsorted(self._times, [now, self._until(now)], "right")
        return bool(first < last)

    def best(self, router: Router, drafts: Sequence[Draft]) -> int:
        """Which set of routes loses least, now and later. No job is given up for calls that only may come."""
        prices = router.tariff.prices
        costs = np.array([draft.cost - draft.risk * prices.risk - draft.lost * prices.miss for draft in drafts])
        handicaps = _PRICES_SAY * prices.pressure * costs / router.tariff.span
        fullest = min(drafts, key=lambda draft: (round(draft.pressing, 3), round(draft.lost, 3), draft.firm))
        gives_up = [_leaves_out_more(draft, fullest) and draft.above(fullest) > 0 for draft in drafts]
        outlook = self._outlook._replace(backlog=_price_of_the_backlog(router.view))
        return self._race(router, drafts, np.where(gives_up, np.inf, handicaps), outlook)

    def best_move(self, router: Router, drafts: Sequence[Draft]) -> int:
        """The same, where the first draft moves nobody. Prices have no say, as they would send all to one place."""
        # Where to wait depends on the calls. Others' mishaps would only add noise and time.
        calm = Outlook(backlog=_price_of_the_backlog(router.view))
        best = self._race(router, drafts, _LEAST_GAIN_OF_A_MOVE * (np.arange(len(drafts)) > 0), calm)
        return best if best and self._gains_clearly(router, drafts[best], drafts[0], calm) else 0

    def _gains_clearly(self, router: Router, move: Draft, stay: Draft, outlook: Outlook) -> bool:
        """Whether a move saves more over all the futures than their luck explains. It may have won a race by luck."""
        batches = np.array_split(self._ranges, _BATCHES)
        gains = [
            (self._loss(router, stay, each, outlook) - self._loss(router, move, each, outlook)) / len(each)
            for each in batches
        ]
        error = np.std(gains, ddof=1) / _BATCHES**0.5
        return bool(np.mean(gains) + stay.risk - move.risk > max(_LEAST_GAIN_OF_A_MOVE, error))

    def _loss(self, router: Router, draft: Draft, futures: Array, outlook: Outlook) -> float:
        """The weight that routes lose in all these futures together."""
        now = router.view.now
        day, trial = router.spares
        until = self._until(now)
        return future_loss(router.problem, draft.solution, day, trial, router.workspace, futures, now, until, outlook)

    def _race(self, router: Router, drafts: Sequence[Draft], handicaps: Array, outlook: Outlook) -> int:
        """The worse half drops out after each round of futures."""
        known = handicaps + [draft.pressing + outlook.backlog * draft.put_off + draft.risk for draft in drafts]
        futures = self.rng.permutation(self._ranges)
        alive = [n for n in np.argsort(known, kind="stable") if known[n] < np.inf]
        lost = np.zeros(len(drafts))
        played = 0
        for upto in (len(futures) // 8, len(futures) // 4, len(futures) // 2, len(futures)):
            if len(alive) == 1:
                break
            for n in alive:
                lost[n] += self._loss(router, drafts[n], futures[played:upto], outlook)
            played = upto
            score = known + lost / upto
            alive.sort(key=score.__getitem__)
            # A draft that trails by more than luck could explain is out at once.
            near = score[alive[0]] + self._weight / played**0.5
            alive = [n for n in alive[: max(2, (len(alive) + 1) // 2)] if score[n] <= near]
        return int(alive[0])
