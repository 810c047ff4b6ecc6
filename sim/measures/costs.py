"""What each day costs: the roster, overtime, travel and stations."""

from bisect import bisect_left
from collections import defaultdict

import numpy as np

from ...scenarios import Scenario
from ...scenarios.geography.roads import Floats
from ...scenarios.model.clock import EPSILON
from ..engine.log import Log, SpanKind

_TO_A_STATION = SpanKind.MOVE, SpanKind.RETURN


class CostCount:
    """Takes the logs of some `days` one by one."""

    def __init__(self, scenario: Scenario, days: range) -> None:
        self._scenario = scenario
        self._days = days
        self._rents: dict[int, float] = {}
        for station in scenario.stations:
            self._rents[station.region] = self._rents.get(station.region, 0.0) + station.cost_per_day
        self._bases = {duty.base for nurse in scenario.nurses for duty in nurse.duties}
        self._posts: list[set[int]] = [set() for _ in days]
        self._overtime = np.zeros(len(days))

    def add(self, log: Log) -> None:
        """Take in a log."""
        if self._scenario.has_costs:
            self._add_overtime(log)
        if any(self._rents.values()):
            self._add_posts(log)

    def _add_overtime(self, log: Log) -> None:
        """Time that runs into her next duty is paid as part of that."""
        scenario = self._scenario
        for span in (span for span in log.spans if span.overtime):
            began = span.end - span.overtime
            if (day := log.day_at(began - 10 * EPSILON)) not in log.days:
                continue
            nurse = scenario.nurses[span.nurse]
            days = scenario.rota.days_in_reach(day, day - 1, day + 1)
            duties = [duty.moved(log.midnight(each)) for each in days for duty in scenario.rota.rows_on(nurse, each)]
            rostered = sum(max(0.0, min(span.end, duty.end) - max(began, duty.start)) for duty in duties)
            self._overtime[day - self._days.start] += (
                (span.overtime - rostered) / 60 * scenario.hourly_costs[span.nurse]
            )

    def _add_posts(self, log: Log) -> None:
        """A unit is at a station from getting there until she leaves it, or her duty ends."""
        leavings: dict[int, list[float]] = defaultdict(list)
        for visit in log.visits:
            leavings[visit.nurse].append(visit.departed)
        for span in (span for span in log.spans if span.kind is not SpanKind.BREAK):
            leavings[span.nurse].append(span.end if span.kind is SpanKind.SHIFT else span.start)
        for times in leavings.values():
            times.sort()
        for span in (span for span in log.spans if span.kind in _TO_A_STATION and not span.diverted):
            times = leavings[span.nurse]
            later = bisect_left(times, span.end - EPSILON)
            last_day = log.day_at(times[later] - EPSILON) if later < len(times) else log.days[-1]
            first_day = log.day_at(span.end)
            for day in range(max(first_day, log.days[0]), min(max(first_day, last_day), log.days[-1]) + 1):
                self._posts[day - self._days.start].add(span.destination)

    def daily(self, travel: Floats) -> dict[str, Floats]:
        """The `cost` and its parts, day by day. `travel` has each day's minutes on the road."""
        costs = self._scenario.settings.costs
        parts = {
            "cost_roster": np.full(len(self._days), cost_of_the_roster(self._scenario)),
            "cost_overtime": self._overtime * costs.overtime_factor,
            "cost_travel": travel * costs.per_travel_hour / 60,
            "cost_stations": np.array([self._of_stations(self._bases | posts) for posts in self._posts], float),
        }
        return parts | {"cost": np.sum(list(parts.values()), axis=0)}

    def _of_stations(self, used: set[int]) -> float:
        return sum(rent for region, rent in self._rents.items() if region in used)


def cost_of_the_roster(scenario: Scenario) -> float:
    """That of its average day, so that a part of a week does not skew it. Breaks and sickness are paid."""
    return sum(
        (duty.end - duty.start) / 60 * scenario.settings.share_of_days(duty.days) * rate
        for nurse, rate in zip(scenario.nurses, scenario.hourly_costs)
        for duty in nurse.duties
    )
