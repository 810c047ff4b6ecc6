"""What a log's trips say, given the minutes by road: how fast its units are, and from where they set out."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..geography.roads import Floats
from .calls import Ints

_STARTS = 0, 1, 2, 3, 4, 6, 9
_FACTORS = np.geomspace(0.35, 3, 16)
TRIPS_A_UNIT = 10
"""It takes so many of a unit's trips to tell its base."""
# Added to every time before it is compared as a ratio, so that the shortest do not decide.
_MINUTES_OF_SLACK = 1.0
_LEAST_FACTOR = 0.2
_MOST_STATIONS = 40


class Pace(NamedTuple):
    """A trip takes `start` minutes, and `factor` times the map's. `correlation` says how well trips follow the map."""

    start: float
    factor: float
    correlation: float

    @property
    def is_plausible(self) -> bool:
        """If not, the units set out from elsewhere than was thought."""
        return self.correlation >= 0.4 and self.start <= 6 and 0.4 <= self.factor <= 3

    def of(self, by_road: Floats) -> Floats:
        """The minutes that such trips take."""
        return self.start + self.factor * by_road


def pace_of(by_road: Floats, minutes: Floats) -> Pace:
    """The straight line through some recorded trips. NaN is unknown. Where they do not show one, it starts at 0."""
    known = np.isfinite(minutes)
    by_road = by_road[known]
    minutes = minutes[known]
    plain = Pace(0.0, float(minutes.mean() / by_road.mean()), 0.0)
    if not (np.ptp(by_road) and np.ptp(minutes)):
        return plain
    plain = plain._replace(correlation=float(np.corrcoef(by_road, minutes)[0, 1]))
    # Long trips vary more, so they have less say.
    weights = 1 / (plain.of(by_road) + np.median(minutes) + _MINUTES_OF_SLACK)
    factor, start = np.polyfit(by_road, minutes, 1, w=weights).tolist()
    return Pace(start, factor, plain.correlation) if start > 0 and factor > _LEAST_FACTOR * plain.factor else plain


def bases_by_road(by_road: Floats, units: Ints, places: Ints, minutes: Floats) -> dict[int, int]:
    """For each unit that has trips enough, the row of `by_road` from which they best follow the roads.

    That has a column for each region. The other arguments have a value for each trip. A unit that is further off
    and quicker may look much the same, so every likely pace is tried.
    """
    known = np.isfinite(minutes)
    shape = units.max() + 1, by_road.shape[1]
    cells = (units * shape[1] + places)[known]
    trips = np.bincount(cells, minlength=np.prod(shape)).reshape(shape)
    logs = np.bincount(cells, np.log(minutes[known] + _MINUTES_OF_SLACK), trips.size).reshape(shape)
    told = np.flatnonzero(trips.sum(axis=1) >= TRIPS_A_UNIT)

    def misfits(pace: Pace) -> Floats:
        expected = np.log(pace.of(by_road) + _MINUTES_OF_SLACK)
        return np.asarray(trips[told] @ (expected**2).T - 2 * logs[told] @ expected.T)

    def best_of(starts: Iterable[float], factors: Floats) -> Pace:
        paces = [Pace(start, factor, 0.0) for start in starts for factor in factors]
        return min(paces, key=lambda pace: misfits(pace).min(axis=1).sum())

    rough = best_of(_STARTS, _FACTORS)
    best = best_of((rough.start + np.linspace(-0.5, 0.5, 5)).clip(0), rough.factor * np.linspace(0.92, 1.08, 7))
    return dict(zip(told.tolist(), misfits(best).argmin(axis=1).tolist()))


def stations_by_road(by_road: Floats, places: Ints, minutes: Floats, most: int) -> Ints:
    """With no units in a log: for each region, the row of `by_road` that serves it, of at most so many.

    Stations are added one by one, for as long as the trips from the nearest fit the log clearly better.
    """
    known = np.isfinite(minutes)
    count = by_road.shape[1]
    trips = np.bincount(places[known], minlength=count)
    means = np.bincount(places[known], minutes[known], count) / trips.clip(1)

    def with_one_more(stations: list[int]) -> tuple[list[int], float]:
        misfits = _misfits(np.minimum(by_road[stations].min(axis=0, initial=np.inf), by_road), means, trips)
        return [*stations, int(misfits.argmin())], float(misfits.min())

    # Each further station must explain more than chance would, by Schwarz's rule.
    luck = np.var(minutes[known] - means[places[known]]) * np.log(max(3, trips.sum()))
    stations, misfit = with_one_more([])
    while len(stations) < min(most, _MOST_STATIONS):
        more, less = with_one_more(stations)
        # The earlier ones were placed to do without the new one, so each is placed again.
        for _ in stations * 2:
            more, less = with_one_more(more[1:])
        if misfit - less <= max(luck, misfit / count * np.log(count), 1e-9):
            break
        stations, misfit = more, less
    return np.asarray(np.take(stations, by_road[stations].argmin(axis=0)))


def _misfits(by_road: Floats, means: Floats, trips: Ints) -> Floats:
    """For each row of minutes to the regions, what a rising line through it leaves of their `means` unexplained."""
    roads = by_road - np.average(by_road, axis=1, weights=trips)[:, None]
    recorded = means - np.average(means, weights=trips)
    together = (roads * recorded @ trips).clip(0)
    return np.asarray(recorded**2 @ trips - together**2 / (roads**2 @ trips).clip(1e-12))
