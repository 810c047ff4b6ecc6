"""Which days each part of a study plays, and how long it may take."""

from math import ceil, inf, lcm
from time import monotonic

import numpy as np

from ....scenarios import Scenario
from ...workers.runner import Runner

_JOBS_TO_REPORT = 18_000
_MOST_DAYS_TO_REPORT = 400
_FEWEST_DAYS_TO_REPORT = 35
RACES_A_REPORT = 4
"""The reported figures rest on the days of so many races."""
# Searches play days from here on, so that the first days of a seed stay fresh for any later run.
_FIRST_DAY_OF_A_SEARCH = 10_000
_SECONDS_AFTER_A_HURRY = 5.0


class Days:
    """Hands out days that nothing else has played.

    Attributes:
        of_a_race: How many the engine plays in a race.
        reported: Those from which the reported figures come. They are the first of the seed, as in `run`.
        are_costly: Whether those are fewer than usual, because each has so many jobs.
    """

    def __init__(self, scenario: Scenario, asked: int | None) -> None:
        self._unit = scenario.demand.logged_days or scenario.periods.length
        enough = _JOBS_TO_REPORT / max(scenario.workload.jobs, 1.0)
        usual = float(np.clip(enough, _FEWEST_DAYS_TO_REPORT, _MOST_DAYS_TO_REPORT))
        self.of_a_race = asked or ceil(usual / RACES_A_REPORT)
        if not scenario.demand.varies:
            self.of_a_race = min(self.of_a_race, 2)
        self.are_costly = not asked and scenario.demand.varies and enough < _MOST_DAYS_TO_REPORT
        # Even where nothing is left to luck, it takes two periods to show that.
        least = 0 if scenario.demand.varies else 2 * self._unit
        self.reported = range(1, 1 + self.whole(max(least, RACES_A_REPORT * self.of_a_race)))
        self._periods = scenario.periods
        self._stride = lcm(self._unit, scenario.cycle, 7)
        self._next = 1 + self._stride * ceil(max(_FIRST_DAY_OF_A_SEARCH, 2 * len(self.reported)) / self._stride)

    def whole(self, days: float) -> int:
        """The fewest from so many up that fill whole periods, or whole passes through a log."""
        return ceil(days / self._unit) * self._unit

    def new(self, days: float) -> range:
        """About so many, in whole periods."""
        found = range(self._next, self._next + self._periods.whole(max(2, round(days))))
        self._next = found.stop
        return found

    def new_passes(self, days: float) -> range:
        """The same, but a log is played from its start to its end."""
        self._next = 1 + self.whole(self._next - 1)
        return self.new(self.whole(days))


class Deadline:
    """When each stage of a study must end: at its share of the `seconds`, or at once if the runner is hurried.

    `has_cut_short` says whether it has made anything end early.
    """

    def __init__(self, seconds: float | None, runner: Runner) -> None:
        self._seconds = seconds or inf
        self._runner = runner
        self._began = monotonic()
        self._hurried_at = inf
        self._share = 1.0
        self.has_cut_short = False

    def share_of(self, usual_seconds: float) -> float:
        """The share of some usual time that the study has, up to 1."""
        return min(1.0, self._seconds / usual_seconds)

    def restart(self) -> None:
        """Do not count the time so far, which went on compiling."""
        self._began = monotonic()

    def begin_stage(self, share: float) -> None:
        """The next stage ends at this share of the time. That of a second search ends no sooner than the last."""
        self._share = share if self._share == 1.0 else max(share, self._share)

    def is_over(self) -> bool:
        """Whether a stage of the search must end."""
        is_over = self._runner.is_hurried or monotonic() > self._began + self._share * self._seconds
        self.has_cut_short |= is_over
        return is_over

    def seconds_left(self) -> float:
        """Those of the stage, for the engine. It has a few more after a hurry, to confirm the answer."""
        now = monotonic()
        if self._runner.is_hurried:
            self._hurried_at = min(self._hurried_at, now)
        return min(self._began + self._share * self._seconds, self._hurried_at + _SECONDS_AFTER_A_HURRY) - now
