"""A rough forecast of what a base is worth. It only says which moves to try first."""

import numpy as np

from ....scenarios import Scenario
from ....scenarios.geography.roads import Floats
from ...screens import CALLS, Counts

# A region's rate of misses leans to that of the whole, by as much as so many calls would pull it.
_PRIOR_CALLS = 3.0
_USUAL_BUSY = 0.5
_FAR = 1e4
# Each forecast is a little different, so that a search does not try the same few moves for ever.
_JITTER = 0.25


def reach_of(scenario: Scenario) -> Floats:
    """From each region to each: about 1 where a unit is in time and about 0 elsewhere, and a little more if near."""
    regions = len(scenario.regions)
    coverage = scenario.coverage
    in_time = coverage.reached.reshape(regions, -1, regions).mean(axis=1)
    trips = np.minimum(scenario.minutes, _FAR)
    nearness = np.exp(-trips / (scenario.workload.trip or 1.0))
    return np.asarray(in_time * (0.75 + 0.23 * nearness) + 0.02 * nearness, np.float32)


class Outlook:
    """A call is missed if each unit within reach is busy. How busy, follows from the misses seen in its region.

    Args:
        scenario: The service.
        reach: From `reach_of`.
        places: The regions that a unit may come to.
        present: How many units each region has, at the hours when some are on duty.
        counts: How that roster did.
        rng: For the jitter.
    """

    def __init__(
        self,
        scenario: Scenario,
        reach: Floats,
        places: list[int],
        present: Floats,
        counts: Counts,
        rng: np.random.Generator,
    ) -> None:
        self.places = places
        self._reach = reach
        calls = scenario.workload.shares * max(counts.totals[CALLS, 1], 1.0)
        overall = max(counts.shares[CALLS], 1e-3)
        level = np.minimum((counts.by_region[0] + _PRIOR_CALLS * overall) / (calls + _PRIOR_CALLS), 1.0)
        near = present @ reach
        self._busy = np.where(near > 0.3, level ** (1 / near.clip(0.3)), _USUAL_BUSY).clip(0.1, 0.9).astype(np.float32)
        self._calls = (calls * rng.lognormal(0.0, _JITTER, len(calls))).astype(np.float32)
        self._missed = self._calls * self._busy ** near.astype(np.float32)
        self._kept = self._busy ** reach[places]

    def gains(self) -> Floats:
        """The misses that one more unit would save, at each of the `places`."""
        return np.asarray((1 - self._kept) @ self._missed)

    def harms(self, bases: list[int]) -> Floats:
        """Those that one unit fewer would add, at each of these bases."""
        return np.asarray((self._without(bases) - self._missed).sum(axis=1))

    def gains_of_moves(self, bases: list[int]) -> Floats:
        """Those that a unit would save by moving from each of these bases to each of the `places`."""
        return np.asarray(self._missed.sum() - self._without(bases) @ self._kept.T)

    def add(self, base: int, units: float) -> None:
        """Take in that a base gains so many units, or loses them."""
        self._missed = np.minimum(self._calls, self._missed * self._busy ** (units * self._reach[base]))

    def _without(self, bases: list[int]) -> Floats:
        return np.asarray(np.minimum(self._calls, self._missed / self._busy ** self._reach[bases]))
