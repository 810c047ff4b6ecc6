"""How a study's days fall into periods, which are independent of one another."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import groupby
from math import ceil, lcm
from typing import NamedTuple

from .day import Day
from .drawing import Demand
from .streams import seed_around
from .workload import Workload


class Period(NamedTuple):
    """Days on one clock, which starts at the midnight before day `first`.

    Only `days` are measured. Those before them are the warm-up, and those after them are played for as long as
    a measured job is open. `draw` gives any of them by its number.
    """

    first: int
    days: range
    draw: Callable[[int], Day]


def alone(day: Day) -> Period:
    """A day on a clock of its own."""

    def draw(number: int) -> Day:
        return day if number == day.number else Day(day.seed, number, (), ())

    return Period(day.number, range(day.number, day.number + 1), draw)


class Periods(NamedTuple):
    """`length` days are played together. In a continuous service they follow `warm_up` uncounted ones.

    They are one unit for intervals, unless all that they share is who has seen each patient. A unit is then a `cycle`.

    A table of calls that spans `logged_days` is another matter. A continuous service plays it through as one
    period, and its units are blocks of `length` days within that.
    """

    continuous: bool
    length: int
    warm_up: int
    logged_days: int
    cycle: int | None = None

    def of_length(self, length: int) -> "Periods":
        """The same, with so many days to a period."""
        return self if length == self.length else self._replace(length=length, cycle=None)

    def units(self, days: range) -> list[int]:
        """For each day, a number that it shares with the days that are not independent of it."""
        size = self.cycle or self.length
        if self.logged_days:
            return [(day - 1) % self.logged_days // size for day in days]
        return [day - (day - days.start) % size for day in days]

    def cut(self, days: range) -> list[range]:
        """The days in runs that must be played together."""
        if not self.logged_days:
            return [days[first : first + self.length] for first in range(0, len(days), self.length)]
        log = self.logged_days
        block = self.logged_days if self.continuous else self.length
        runs = [list(run) for _, run in groupby(days, key=lambda day: ((day - 1) // log, (day - 1) % log // block))]
        return [range(run[0], run[-1] + 1) for run in runs]

    def whole(self, days: int) -> int:
        """The fewest days, from `days` up, that fill whole periods."""
        size = self.logged_days if self.logged_days and self.continuous else self.length
        return ceil(days / size) * size

    def clocks(self, demand: Demand, seed: int, days: range) -> list[Period]:
        """One of the runs that `cut` gives, as it is played: on one clock, or with a clock for each day."""
        if self.continuous:
            return [self.period(demand, seed, days)]
        return [alone(demand.draw(seed, day, demand.caseload(seed, days.start))) for day in days]

    def clock_of(self, units: Sequence[int]) -> list[int]:
        """For each day of these `units`, a number that it shares with the days on its clock."""
        return list(units if self.continuous else range(len(units)))

    def period(self, demand: Demand, seed: int, days: range) -> Period:
        """One of the runs that `cut` gives for a continuous service."""
        caseload = demand.caseload(seed, days.start)

        def draw(day: int) -> Day:
            if not self.logged_days:
                # No other period may share the luck of the days before and after this one.
                return demand.draw(seed if day in days else seed_around(seed, days.start), day, caseload)
            drawn = demand.draw(seed, day, caseload)
            log_has_ended = (day - 1) // self.logged_days > (days.start - 1) // self.logged_days
            return replace(drawn, calls=()) if log_has_ended else drawn

        return Period(days.start - self.warm_up, days, draw)


def periods_of(demand: Demand, workload: Callable[[], Workload]) -> Periods:
    """The periods that the settings ask for, or else ones that are whole cycles and long enough for the load."""
    inputs = demand.inputs
    settings = demand.settings
    log = demand.logged_days
    if not inputs.continuous:
        if settings.period_days or inputs.referred:
            return Periods(False, inputs.days_of_a_caseload, 0, log)
        # Who has seen a patient carries over from day to day, and continuity needs some days to show.
        least = 7 if inputs.has_patients else 1
        return Periods(False, ceil(least / inputs.cycle) * inputs.cycle, 0, log, inputs.cycle)
    settling = workload().days_to_settle()
    if inputs.has_deferrals:
        # A backlog holds nothing older than the longest deferral, and follows the days of the week.
        settling = max(settling, inputs.longest_deferral, 7)
    if log:
        return Periods(True, settings.period_days or settling, 0, log)
    cycle = inputs.cycle if inputs.cycle > 1 and not settings.emergencies.weekdays else lcm(inputs.cycle, 7)
    warm_up = settling if settings.warm_up_days is None else settings.warm_up_days
    if inputs.referred:
        return Periods(True, inputs.days_of_a_caseload, warm_up, 0)
    # A second week shows whether a backlog grows.
    least = 14 if inputs.has_deferrals else 7
    return Periods(True, settings.period_days or ceil(max(least, settling) / cycle) * cycle, warm_up, 0)
