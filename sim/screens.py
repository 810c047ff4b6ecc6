"""Screens: quick, simplified models that rank rosters for `staff`. No reported figure comes from one."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from ..scenarios import Nurse, Scenario
from ..scenarios.geography.roads import Floats
from ..scenarios.model.places import Site
from .errors import blaming
from .protocols import Dispatcher

Roster = tuple[Nurse, ...]
CALLS = 0
VISITS = 1
FIRST_STANDARD = 2
"""The places in `Counts.rates`."""


class Counts(NamedTuple):
    """How a roster did on some days, as far as a search needs to know.

    Attributes:
        rates: Days by measures, and for each the jobs that failed and all that count. The measures are the calls,
            the visits, and then each standard.
        fleet: The same pair over all the days: for calls that lacked a unit, and then for each of `unit_types`.
        by_hour: The jobs missed in each hour of the clock, and below that the minutes that calls waited.
        by_region: The same for each region.
        loss: The weight of all that was missed.
        growing: On how many of the days the queue of calls kept growing.
        overtime: What the overtime of all the days cost, as far as the judge can tell.
    """

    rates: Floats
    fleet: Floats
    by_hour: Floats
    by_region: Floats
    loss: float
    growing: float = 0.0
    overtime: float = 0.0

    @property
    def days(self) -> int:
        """How many days were played."""
        return len(self.rates)

    @property
    def totals(self) -> Floats:
        """The pairs of `rates` over all the days, and then those of `fleet`."""
        return np.concatenate([self.rates.sum(axis=0), self.fleet])

    @property
    def shares(self) -> Floats:
        """The share that failed of each measure and then of `fleet`, which is 0 where there were no such jobs."""
        return self.totals[:, 0] / np.maximum(self.totals[:, 1], 1e-12)

    @property
    def queue_grows(self) -> bool:
        """Whether the queue kept growing on most days."""
        return self.growing > self.days / 2


def together(parts: Sequence[Counts]) -> Counts:
    """The counts of all these days."""
    rates, *totals = zip(*parts)
    return Counts(np.concatenate(rates), *map(sum, totals))  # type: ignore[arg-type]


def stations_given_up(scenario: Scenario, roster: Roster) -> list[Site]:
    """Those with a rent at which today's roster has a base, and this one has none. They close."""
    today, then = ({duty.base for nurse in each for duty in nurse.duties} for each in (scenario.nurses, roster))
    return [station for station in scenario.stations if station.cost_per_day and station.region in today - then]


class Screen(Protocol):
    """A model of one scenario under one dispatcher.

    The `number` of a nurse whom it is given says whom of that scenario's nurses she is like, in all but her duties.

    Attributes:
        name: What reports call it.
        jobs_to_search: On how many jobs a search should judge a roster, for the time that this model takes.
        candidates: How many changes may start in one race.
    """

    name: str
    jobs_to_search: int
    candidates: int

    def play(self, roster: Roster, days: range) -> Counts:
        """How a roster is likely to do on days like these. Several threads may ask at once."""

    def replay(self, roster: Roster, days: range) -> Counts:
        """How it does against the very calls that the engine meets on them."""


def screen_of(dispatcher: Dispatcher, scenario: Scenario, seed: int) -> Screen | str:
    """What a dispatcher's method `roster_screen` gives: its screen for a scenario, or why there is none.

    A screen is not inherited, as a subclass decides in a way of its own.
    """
    method = vars(type(dispatcher)).get("roster_screen")
    if method is None:
        return "no screen models this dispatcher"
    with blaming(f"{type(dispatcher).__name__}, in its method roster_screen,"):
        screen: Screen | str = method(dispatcher, scenario, seed)
    return screen
