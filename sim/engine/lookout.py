"""Watches the nurses who are busy: keeps their expected times up to date, and finds the calls stuck behind them."""

from collections.abc import Callable, Sequence
from math import inf

from simpy import Environment

from ...scenarios import Job, Scenario
from ..timetable import Timetable
from . import overruns
from .nurse.working import WorkingNurse

# In a larger service, most of the time would go on every nurse's expected finish at each decision, and on offering
# the same calls again as each nurse comes free.
_MOST_WATCHED_EXACTLY = 28
_MINUTES_BETWEEN_OFFERS = 15.0

Offering = Callable[[Job, WorkingNurse, bool], None]
"""Lets the dispatcher move a job of a nurse's route, and is told whether this is its last chance."""


class Lookout:
    """Watches the `nurses` of a scenario. `timetable` gives the rules as they stand."""

    def __init__(
        self,
        env: Environment,
        scenario: Scenario,
        nurses: Sequence[WorkingNurse],
        timetable: Callable[[], Timetable],
        offer: Offering,
    ) -> None:
        self._env = env
        self._chance = scenario.settings.uncertainty
        self._nurses = nurses
        self._timetable = timetable
        self._offer = offer
        self._is_large = len(scenario.nurses) > _MOST_WATCHED_EXACTLY
        self._not_again_before: dict[Job, float] = {}

    def update_expectations(self, now: float) -> None:
        """Show when each nurse is expected to be free. In a large service, that may be a few minutes out of date."""
        if self._is_large:
            for nurse in self._nurses:
                if nurse.steady_until < now or nurse.way_back:
                    nurse.refresh_roughly(now)
        else:
            for nurse in self._nurses:
                nurse.update_expectation(now)

    def offer_stuck_calls(self, nurses: Sequence[WorkingNurse], takers: Sequence[WorkingNurse] = ()) -> None:
        """Offer each call that waits behind one of these nurses, if an idle one had better go.

        Given `takers`, only they count as idle. The dispatcher has had its say on the others.
        """
        queued = [(job, nurse) for nurse in nurses for job in nurse.orders.calls]
        for call, nurse in sorted(queued, key=lambda pair: (-pair[0].weight, pair[0].released)):
            if not (self._is_large and self._is_not_worth_a_look(call, nurse, takers)):
                self._offer_if_stuck(call, nurse, takers or self._nurses)

    def _offer_if_stuck(self, call: Job, nurse: WorkingNurse, takers: Sequence[WorkingNurse]) -> None:
        now = self._env.now
        timetable = self._timetable()
        nurse.update_expectation(now)
        if call not in nurse.route or (nurse.state.idle and call in nurse.orders.of_this_duty):
            return
        other = overruns.soonest_by_an_idle_nurse(timetable, (taker.state for taker in takers), call, now)
        if other is None:
            return
        if nurse.overdue and overruns.is_last_chance(call, other, nurse.state.free_at - now, self._chance):
            self._offer(call, nurse, True)
        elif not self._was_just_offered(call) and overruns.is_sooner(timetable, other, nurse.state, call, now):
            self._offer(call, nurse, False)
            if self._is_large:
                self._not_again_before[call] = now + _MINUTES_BETWEEN_OFFERS

    def _was_just_offered(self, call: Job) -> bool:
        return self._env.now < self._not_again_before.get(call, -inf)

    def _is_not_worth_a_look(self, call: Job, holder: WorkingNurse, takers: Sequence[WorkingNurse]) -> bool:
        """Whether its nurse is not overdue, and it has just been offered or the takers' bare trips are too long."""
        if holder.overdue:
            return False
        if self._was_just_offered(call):
            return True
        if not takers or holder.route[:1] != (call,):
            return False
        tables = self._timetable().roads.by_nurse
        hers = holder.state.free_at + tables[holder.number][holder.state.region][call.region]
        return all(self._env.now + tables[other.number][other.state.region][call.region] > hers for other in takers)
