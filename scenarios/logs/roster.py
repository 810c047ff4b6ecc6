"""The roster behind a log: each pool's units, by the best method that the log allows."""

from collections import Counter
from collections.abc import Sequence
from math import ceil

import numpy as np

from ..model import limits
from ..model.jobs import Service
from ..model.nurses import Duty, Nurse
from . import fleet
from .calls import CallLog, Ints, labels_of
from .duties import Unit
from .places import Flags
from .pools import Pools, order_stage
from .responses import arrivals_by_pool
from .roads import Vehicle
from .summary import FitSummary


class RosterFit:
    """Makes the roster, and notes what it `measured` and `assumed`.

    With `pools`, each unit that was sent counts. With none, all are alike, and only the first at each call does.
    `bases` has each unit's region. `stations` has, for each region, the one from which it is served.
    """

    def __init__(self, log: CallLog, pools: Pools | None, bases: Ints | None, stations: Ints | None = None) -> None:
        self.measured: list[str] = []
        self.assumed: list[str] = []
        self._log = log
        self._sends_several = pools is not None
        self._pools = pools or Pools.of_one_type(len(log.dates))
        self._each = log.by_unit() if pools else log
        self._jobs = self._each.unit_jobs()
        self._bases = bases
        self._stations = stations

    def nurses(self, services: Sequence[Service], vehicles: Sequence[Vehicle], summary: FitSummary) -> list[Nurse]:
        """All offer every service, and each travels by her pool's vehicle."""
        every = frozenset(service.id for service in services)
        letter = "U" if self._log.has("arrived") else "N"
        shows_fleet = self._log.has("arrived") or fleet.shows_duties(self._jobs)
        nurses: list[Nurse] = []
        counts: Counter[str] = Counter()
        for pool, (mode, factor) in enumerate(vehicles):
            for duties, place in self._units(pool) if shows_fleet else self._placeholder(services, summary):
                unit_type = self._pools.types.names[self._pools.members[pool][place]]
                counts[unit_type] += 1
                name = f"{unit_type}-{counts[unit_type]}" if unit_type else f"{letter}{counts[unit_type]}"
                nurse = Nurse(len(nurses), name, 0, 0, 0, every, travel_factor=factor, mode=mode, unit_type=unit_type)
                nurses.append(nurse.with_duties(duties))
        return nurses

    def _units(self, pool: int) -> list[Unit]:
        entries = self._pools.codes == pool
        members = self._pools.members[pool]
        place_in_pool = np.zeros(len(self._pools.types.names), np.int64)
        place_in_pool[members] = np.arange(len(members))
        types = place_in_pool[self._pools.types.codes]
        least = self._needed_at_once(pool)
        jobs = self._jobs and self._jobs.only(entries[self._jobs.calls])
        if jobs and self._bases is not None and fleet.shows_duties(jobs):
            self.measured = ["the units on duty in each hour of an average working day, from when each had jobs"]
            return fleet.fleet_of_units(self._log, jobs, self._bases, types[jobs.calls], least)
        why = "the log's units have few jobs each" if self._jobs else "the log names no units"
        whose = f" of {self._pools.names[pool]}" * (len(self._pools.members) > 1 and self._jobs is not None)
        words = f"a fleet{whose} that is estimated from how many calls overlap, as {why}"
        self.assumed = list(dict.fromkeys([*self.assumed, words]))
        return self._by_overlaps(entries, types[entries], least)

    def _by_overlaps(self, entries: Flags, types: Ints, least: int) -> list[Unit]:
        """A call that waits takes no unit, so each job counts from its order."""
        each = self._each
        stage = order_stage(each)
        delays = np.nan_to_num(each.between("call", stage))
        busy = each.between(stage, "cleared")[entries]
        responses = each.between("call", "arrived")[entries]
        usual = np.nanmedian(responses) + 30 if np.isnan(busy).all() else np.nanmedian(busy)
        ordered = each._replace(minutes=each.minutes + delays)
        busy = np.nan_to_num(busy, nan=float(usual))
        return fleet.fleet_of_overlaps(ordered, entries, busy, types, least, self._stations)

    def _needed_at_once(self, pool: int) -> int:
        """Enough for nine in ten of its calls."""
        if not self._sends_several:
            return 1
        counts = arrivals_by_pool(self._log, self._pools)[:, pool]
        return int(np.quantile(counts[counts > 0], 0.9, method="lower"))

    def _placeholder(self, services: Sequence[Service], summary: FitSummary) -> list[Unit]:
        """With a third of the time to spare in each shift's busiest hour, on the busiest weekday."""
        self.assumed.append("a roster that is sized to the calls, which is a placeholder")
        busiest = np.argsort(-np.bincount(labels_of(self._log, "region").codes), kind="stable").tolist()
        on_scene = np.take([service.minutes for service in services], labels_of(self._log, "type").codes).mean()
        hours_a_call = (15 + on_scene) / 60
        units = []
        for start in (0, 8, 16):
            calls = max(summary["per_hour"][start : start + 8]) * max(summary["weekdays"])
            count = min(limits.NURSES // 3, ceil(calls * hours_a_call * 1.5))
            units += [Unit([Duty(start * 60.0, start * 60.0 + 480, busiest[n % len(busiest)])]) for n in range(count)]
        return units
