"""Keeps a call from staying stuck behind a nurse whose trip or visit runs long."""

from collections.abc import Callable, Iterable
from functools import cached_property
from math import inf
from operator import attrgetter

from simpy import Environment, Event, Timeout

from ...scenarios import Job
from ...scenarios.model.clock import EPSILON
from ...scenarios.model.settings import Uncertainty
from ..state import NurseState
from ..timetable import Stop, Timetable
from .expectation import Stage

_LEAST_MINUTES_BETWEEN_CHECKS = 1.0
_MOST_DRIFT = 3.0
# Before this share of its time, few stages have ended, so going on says little.
_WELL_ALONG = 0.75


class Watch:
    """Follows one trip or treatment. While calls wait behind it, `alarm` is rung each time that it is overdue.

    Attributes:
        minutes_after: How long she is expected to be kept once this stage has ended.
        not_before: The soonest that those minutes can begin.
    """

    def __init__(self, env: Environment, stage: Stage, chance: Uncertainty, alarm: Callable[[], None]):
        self.env = env
        self.stage = stage
        self._chance = chance
        self._alarm = alarm
        self.minutes_after = 0.0
        self.not_before = -inf
        self._due = self.expected_end(env.now)
        self._well_along = env.now + _WELL_ALONG * (self._due - env.now)
        self._calls: set[Job] = set()
        self._checked: set[Job] = set()
        self._next_check: Event | None = None

    @property
    def overdue(self) -> bool:
        """Whether the stage has lasted longer than was expected as it began."""
        return self.env.now >= self._due - EPSILON

    def expected_end(self, now: float) -> float:
        """When the stage is expected to end, as it has not by `now`."""
        self._expected = self.stage.expected_end(now, self._chance)
        return self._expected

    def steady_until(self, now: float) -> float:
        """Until when the end that is expected now will be good to about three minutes, and still lie ahead."""
        if now < self._well_along and self._is_steady_at_first:
            return self._well_along
        return now + min(_MOST_DRIFT, self._expected - now)

    @cached_property
    def _is_steady_at_first(self) -> bool:
        return self.stage.expected_end(self._well_along, self._chance) < self._due + _MOST_DRIFT

    def mind(self, calls: Iterable[Job]) -> None:
        """These calls now wait behind her."""
        self._calls = set(calls)
        if not self._calls:
            return
        if self.overdue and not self._calls <= self._checked:
            # They count as checked already, or two overdue nurses could trade calls for ever while no time passes.
            self._checked |= self._calls
            self._check_after(0.0)
        elif self._next_check is None:
            self._check_after(max(self.expected_end(self.env.now) - self.env.now, _LEAST_MINUTES_BETWEEN_CHECKS))

    def stop(self) -> None:
        """The stage has ended."""
        self._calls = set()
        self._next_check = None

    def _check_after(self, minutes: float) -> None:
        self._next_check = Timeout(self.env, minutes)
        self._next_check.callbacks.append(self._check)

    def _check(self, check: Event) -> None:
        if check is self._next_check:
            self._next_check = None
            self._checked |= self._calls
            self._alarm()
            self.mind(self._calls)


def soonest_by_an_idle_nurse(timetable: Timetable, states: Iterable[NurseState], call: Job, now: float) -> Stop | None:
    """How the call would go with the best of those who are idle and hold no call, if any may take it."""
    idle = [state for state in states if state.idle and not state.calls]
    stops = [stop for state in idle for stop in timetable.forecast_duty(state, (call,), now) if stop.job]
    return min(stops, key=attrgetter("start"), default=None)


def is_last_chance(call: Job, other: Stop, minutes_to_wait: float, chance: Uncertainty) -> bool:
    """Whether the `other` nurse can be on time now, and might not be after so many more minutes."""
    spare = -call.past_deadline(other.start, other.finish)
    delay_on_the_road = 2 * chance.travel_cv * (other.start - other.leave)
    return not other.late and spare < minutes_to_wait + delay_on_the_road


def is_sooner(timetable: Timetable, other: Stop, holder: NurseState, call: Job, now: float) -> bool:
    """Whether the `other` nurse would be there before the one who holds the call."""
    return other.start < timetable.arrival(holder, holder.route, call, now) - EPSILON
