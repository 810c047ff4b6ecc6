"""When and where drawn calls arrive.

A higher rate reads further rows of the same streams. So a busier day holds every call of a quieter one,
and the curves of a stress test are smooth.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..geography.roads import Floats
from ..model.clock import DAY, place_window
from ..model.settings import Batch, Emergencies, Surge
from .streams import Purpose, Urn, lognormal

Row = list[float]
"""The uniform numbers that decide everything about one job. The constants below name its columns."""
TIME, REGION, PRIORITY, TRAVEL, SERVICE, NO_SHOW, OWN_TIMES, EXTRAS, FIRST_SERVICE = range(9)
ROW_WIDTH = FIRST_SERVICE + 8

_BUSIEST_DAY = 20.0
Streams = Callable[[Purpose, int], np.random.Generator]


class Arrival(NamedTuple):
    """A drawn call: when, where, and the random numbers that decide the rest."""

    time: float
    region: int
    row: Row


def shares_by_number(shares: Mapping[str, float], ids: Sequence[str]) -> list[float]:
    """Shares in the order of `ids`. With none given, all are alike."""
    return [shares.get(name, 0.0) if shares else 1.0 for name in ids]


def batch_rows(batches: Sequence[Batch], scale: float, rng: np.random.Generator) -> list[list[Row]]:
    """The rows of each batch. A count that is not whole rounds up or down at random."""
    counts = [int(batch.count * scale + u) for batch, u in zip(batches, rng.random(len(batches)).tolist())]
    table = rng.random((max(counts), len(batches), ROW_WIDTH))
    return [table[:count, number].tolist() for number, count in enumerate(counts)]


class Arrivals:
    """The demand model of emergencies."""

    def __init__(self, model: Emergencies, region_ids: Sequence[str], day_starts: float) -> None:
        self.model = model
        self.region_ids = region_ids
        self.day_starts = day_starts
        self.regions = Urn(shares_by_number(model.regions, region_ids))
        self.shares = np.array(self.regions.weights) / (self.regions.total or 1.0)
        self.windows = [place_window(batch.start, batch.end, day_starts) for batch in model.batches]
        self.poisson = np.outer(model.per_hour or np.zeros(24), self.shares)
        for number, region in enumerate(region_ids):
            self.poisson[:, number] += model.per_hour_by_region.get(region, 0.0)
        self.cells = Urn(self.poisson.ravel().tolist())

    @property
    def exists(self) -> bool:
        """Whether the model has any calls to draw."""
        return bool(self.cells.total or any(batch.count for batch in self.model.batches))

    def surge_adds_calls(self, surge: Surge) -> bool:
        """Whether a surge multiplies anything: calls must be drawn in its hours and regions."""
        inside = np.array([not surge.regions or name in surge.regions for name in self.region_ids])
        spans = [(hour * 60.0, hour * 60.0 + 60) for hour in np.flatnonzero(self.poisson @ inside).tolist()]
        if self.shares @ inside:
            spans += [window for window, batch in zip(self.windows, self.model.batches) if batch.count]
        overlaps = any(_during(surge, start) or (surge.start - start) % DAY < end - start for start, end in spans)
        return surge.factor > 1 and overlaps

    def draw(self, streams: Streams, weekday: int) -> list[Arrival]:
        """The calls of a day, in no order. Monday is weekday 0."""
        scale = self.model.scale * (self.model.weekdays[weekday] if self.model.weekdays else 1.0)
        if self.model.day_cv:
            scale *= min(_BUSIEST_DAY, lognormal(streams(Purpose.DAY_FACTOR, 0).random(), self.model.day_cv))
        calls = self._layer(streams, 0, scale)
        for part, surge in enumerate(self.model.surges, 1):
            extra = self._layer(streams, part, scale * (surge.factor - 1))
            calls += [call for call in extra if self._in_surge(surge, call.time, call.region)]
        return calls

    def _layer(self, streams: Streams, part: int, scale: float) -> list[Arrival]:
        calls: list[Arrival] = []
        if self.windows:
            rows = batch_rows(self.model.batches, scale, streams(Purpose.CALL_BATCHES, part))
            for (start, end), batch in zip(self.windows, rows):
                calls += [
                    Arrival(start + row[TIME] * (end - start), self.regions.pick(row[REGION]), row) for row in batch
                ]
        if self.cells.total:
            count = poisson_count(self.cells.total * scale, streams(Purpose.POISSON_COUNT, part))
            for row in streams(Purpose.POISSON_CALLS, part).random((count, ROW_WIDTH)).tolist():
                hour, region = divmod(self.cells.pick(row[REGION]), len(self.region_ids))
                time = (hour + row[TIME]) * 60
                calls.append(Arrival(time + DAY * (time < self.day_starts), region, row))
        return calls

    def _in_surge(self, surge: Surge, time: float, region: int) -> bool:
        return _during(surge, time) and (not surge.regions or self.region_ids[region] in surge.regions)

    def expected(self) -> Floats:
        """Mean calls a day by clock hour and region. A surge counts by the quarter of an hour."""
        calls = self.poisson.copy()
        for (start, end), batch in zip(self.windows, self.model.batches):
            minutes = np.linspace(start, end, 2 * max(1, round(end - start)) + 1)[1::2]
            by_hour = np.bincount((minutes // 60 % 24).astype(int), minlength=24) / len(minutes)
            calls += np.outer(by_hour * batch.count, self.shares)
        extra = np.zeros_like(calls)
        for surge in self.model.surges:
            for hour, region in np.argwhere(calls).tolist():
                share = sum(self._in_surge(surge, hour * 60 + m, region) for m in (7, 22, 37, 52)) / 4
                extra[hour, region] += share * (surge.factor - 1)
        return np.asarray(calls * (1 + extra) * self.model.scale * np.mean(self.model.weekdays or 1.0))


def _during(surge: Surge, time: float) -> bool:
    return (time - surge.start) % DAY < ((surge.end - surge.start) % DAY or DAY)


def poisson_count(mean: float, rng: np.random.Generator) -> int:
    """How many points of a unit-rate process fall before `mean`, which never falls as `mean` grows."""
    gaps = rng.standard_exponential(int(mean + 10 * mean**0.5) + 40)
    return int(np.searchsorted(gaps.cumsum(), mean))
