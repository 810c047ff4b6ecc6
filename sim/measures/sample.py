"""The days of a study as evidence: which of them are independent, and so what intervals they support."""

from functools import cached_property
from math import sqrt

import numpy as np

from ...scenarios import Scenario
from ...scenarios.checks.overload import Load, least_load, load_in_turn
from ...scenarios.geography.roads import Floats
from ...scenarios.model.clock import DAY
from ..documents.common import Estimate, Metric
from . import intervals
from .intervals import moments
from .tally import Tally
from .upsets import UPSETS

# Shares of duty time. Breaks and the ends of shifts keep even an overloaded service below the higher.
_VERY_BUSY = 0.85
_NEVER_FREE = 0.98
# As shares of the visits that fall due: the least rise in a backlog that counts, and one that needs no test.
_LEAST_RISE = 0.003
_PLAIN_RISE = 0.02

RATIOS = {
    "emergency_miss_rate": ("emergencies_missed", "emergencies"),
    "appointment_miss_rate": ("appointments_missed", "appointments"),
    "emergency_late_rate": ("emergencies_late", "emergencies"),
    "emergency_unserved_rate": ("emergencies_unserved", "emergencies"),
    "appointment_late_rate": ("appointments_late", "appointments"),
    "appointment_unserved_rate": ("appointments_unserved", "appointments"),
    "response_mean": ("response", "reached"),
    "utilisation": ("busy", "duty"),
    "continuity": ("continuity", "patients"),
    "imbalance": ("uneven", "duty"),
    "response_handling": ("handling", "reached"),
    "response_waiting": ("waiting", "reached"),
    "response_turnout": ("turnout", "reached"),
    "response_travel": ("driving", "reached"),
    "no_unit_free": ("none_free", "staffed"),
    "full_response_mean": ("full_response", "complete"),
    "incomplete_rate": ("incomplete", "emergencies"),
    "units_per_call": ("units_asked", "emergencies"),
    "handover_wait_mean": ("handover_wait", "transports"),
    "lapsed_rate": ("lapsed", "deferrable"),
    "delay_mean": ("delay_days", "deferred"),
}
"""Figures that are one daily total over another. Any other figure is an amount a day."""


class Sample:
    """A tally whose days are grouped into independent `units`.

    A unit is a day, or a period where days run on or follow a rota. When a log of calls is played again and
    again, all the repeats of one of its units are one, as they say nothing new about demand.
    """

    def __init__(self, scenario: Scenario, tally: Tally) -> None:
        self.scenario = scenario
        self.tally = tally
        self.days = len(tally.daily)
        names, self._unit_of_day = np.unique(tally.units, return_inverse=True)
        self.units = len(names)
        self.passes = max(1.0, self.days / (scenario.demand.logged_days or self.days))
        self.varies = scenario.demand.varies
        self._carries_over = scenario.continuous

    def by_unit(self, daily: Floats) -> Floats:
        """Daily values as totals for each unit, scaled to one pass through a log."""
        if self.units == self.days:
            return daily
        return np.asarray(np.bincount(self._unit_of_day, daily) / self.passes, float)

    def daily(self, metric: Metric) -> tuple[Floats, Floats]:
        """A figure's top and bottom, day by day. An amount a day has ones below."""
        if metric in RATIOS:
            top, bottom = RATIOS[metric]
            return self.tally.column(top), self.tally.column(bottom)
        return self.tally.column(metric), np.ones(self.days)

    def mean(self, metric: Metric) -> float:
        """A figure with no interval, which is 0 where there were no jobs."""
        top, bottom = self.daily(metric)
        return float(top.sum() / bottom.sum()) if bottom.any() else 0.0

    def share(self, metric: Metric) -> Estimate:
        """A miss rate."""
        return intervals.share_estimate(self._moments(metric), self.units, self.varies)

    def ratio(self, metric: Metric) -> Estimate:
        """A total over a total, such as the mean response."""
        units = self.units
        if metric == "continuity":
            # It has one figure for each period, which may hold several units.
            units = int(np.count_nonzero(self.by_unit(self.tally.column("patients"))))
        return self._unless_flat(intervals.ratio_estimate(self._moments(metric), units, self._carries_over))

    def amount(self, metric: Metric) -> Estimate:
        """An amount a day."""
        totals, days = (self.by_unit(daily) for daily in self.daily(metric))
        mean = self.mean(metric)
        length = float(days.mean())
        # Units may differ in length. These values have the same mean as the days, and the variance of a ratio.
        values = totals if self.units == self.days else mean + (totals - mean * days) / length
        return intervals.amount_estimate(values, self.occurrence(metric) / length)

    def rare_amount(self, metric: Metric, possible: bool) -> Estimate:
        """An amount with no set size, such as overtime. If it is `possible` but was not seen, its range is unknown."""
        if possible and not self.mean(metric):
            return self._unless_flat(self.amount(metric))
        return self.amount(metric)

    def quantile(self, level: float) -> Estimate:
        """A quantile of the response times."""
        return intervals.quantile_estimate(self.tally.responses, self.tally.column("reached"), level, self.by_unit)

    def full_quantile(self, level: float) -> Estimate:
        """A quantile of the times until a call's last unit is there."""
        if not self.scenario.responses:
            return self.quantile(level)
        counts = self.tally.column("complete")
        return intervals.quantile_estimate(self.tally.full_responses, counts, level, self.by_unit)

    def share_of_group(self, sums: Floats) -> Estimate:
        """A miss rate in a row of a breakdown, from its `moments`."""
        return intervals.share_estimate(sums / self.passes, self.units, self.varies)

    def ratio_of_group(self, sums: Floats) -> Estimate:
        """A total over a total in a row of a breakdown, from its `moments`."""
        return intervals.ratio_estimate(sums / self.passes, self.units, self._carries_over)

    def less(self, other: "Sample", metric: Metric, comparisons: int = 1, alike: bool = False) -> Estimate:
        """This figure less another sample's on the same days. `alike` says that the two cannot differ."""
        by_unit = (self if self.units <= other.units else other).by_unit
        first, second = ([by_unit(daily) for daily in sample.daily(metric)] for sample in (self, other))
        occurrence = 0.0 if alike else max(self.occurrence(metric), other.occurrence(metric))
        return intervals.paired_difference((first[0], first[1]), (second[0], second[1]), comparisons, occurrence)

    def occurrence(self, metric: Metric) -> float:
        """What one job can add to a figure's top: the size of a rare event that the days may not have shown."""
        if not self.varies:
            return 0.0
        if metric == "loss":
            return self._heaviest_miss
        if metric in ("response_mean", "full_response_mean"):
            return self.mean(metric)
        if metric == "harm":
            return self.mean(metric) / (self.mean("emergencies") or 1.0)
        if metric in UPSETS or (metric in ("deferred", "backlog") and self.scenario.has_deferrals):
            return 1.0
        missed = RATIOS[metric][0] if metric in RATIOS else metric
        if missed in ("emergencies_missed", "appointments_missed"):
            return float(self.tally.column(missed.removesuffix("_missed")).any())
        return 0.0

    @cached_property
    def _heaviest_miss(self) -> float:
        settings = self.scenario.settings
        demand = self.scenario.demand
        weights = [settings.appointment_weight, *self.scenario.visit_weights] if demand.has_appointments else []
        if demand.has_calls:
            weights += [settings.weight_of(priority) for priority in settings.priorities.values()]
            if not settings.priorities or any(not call.priority for call in self.scenario.emergencies):
                weights.append(settings.emergency_weight)
        return max(weights, default=0.0)

    def _moments(self, metric: Metric) -> Floats:
        return moments(*(self.by_unit(daily) for daily in self.daily(metric)))

    def _unless_flat(self, found: Estimate) -> Estimate:
        """Days that could have differed and did not give no interval, rather than one of no width."""
        if self.varies and found["low"] == found["high"]:
            return intervals.estimate(found["mean"])
        return found

    @cached_property
    def load(self) -> Load:
        """The least time that the jobs need, as a multiple of the roster's."""
        return least_load(self.scenario)

    @property
    def is_overloaded(self) -> bool:
        """Whether the service cannot keep up: by arithmetic under any policy, or by its queue under this one."""
        return self.load.is_too_much or self.queue_grows

    @property
    def may_be_overloaded(self) -> bool:
        """Whether it has next to no free time, though neither its load nor these days show it to be overloaded."""
        busy = self.mean("utilisation")
        if self.is_overloaded or not self.varies or busy < _VERY_BUSY:
            return False
        return busy > _NEVER_FREE or (not self.scenario.demand.has_appointments and load_in_turn(self.scenario) > 1)

    def _must_pile_up(self) -> bool:
        """Whether calls come faster than they can be served, and do not yet give up as the warm-up ends."""
        scenario = self.scenario
        if scenario.workload.outgrows_the_roster:
            return True
        patience = scenario.workload.patience
        if not self.load.is_too_much or patience <= DAY or scenario.demand.has_appointments:
            return False
        wait_after_the_warm_up = (self.load.least - 1) * scenario.periods.warm_up * DAY
        return wait_after_the_warm_up < patience

    @cached_property
    def backlog_grows(self) -> bool:
        """Whether ever more visits are overdue as a period goes on, by each day against that of a week before."""
        compared = self.by_unit(self.tally.column("backlog_weeks"))
        if not compared.any():
            return False
        rises = self.by_unit(self.tally.column("backlog_rise"))[compared > 0] / compared[compared > 0] / 7
        rises /= self.mean("appointments") or 1.0
        if not self.varies:
            return bool(rises.mean() > 0)
        if len(rises) < 3:
            return bool(rises.mean() > _PLAIN_RISE)
        luck = intervals.t_quantile(len(rises)) * float(rises.std(ddof=1)) / sqrt(len(rises))
        return bool(rises.mean() > max(_LEAST_RISE, min(luck, _PLAIN_RISE)))

    @cached_property
    def queue_grows(self) -> bool:
        """Whether ever more calls wait as a period goes on, so that its figures depend on how long it is."""
        if not self._carries_over:
            return False
        if not self.scenario.demand.logged_days and self._must_pile_up():
            return True
        growth = self.tally.column("queue_growth")
        calls = self.tally.column("units_asked").sum() / self.passes
        # Arrivals and departures that were in balance would differ by about the root of their number, at most.
        chance = sqrt(2 * calls)
        never_idle = self.mean("utilisation") > 0.99 and self.scenario.workload.patience > DAY
        if growth.sum() / self.passes > (chance if never_idle else 3 * chance):
            return True
        by_period = self.by_unit(growth)
        if self.units < 4 or self.scenario.demand.logged_days:
            return False
        error = float(by_period.std(ddof=1)) / sqrt(self.units)
        return bool(by_period.mean() > intervals.t_quantile(self.units, 50) * error and growth.sum() > 0.005 * calls)
