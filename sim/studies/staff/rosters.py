"""The changes to a roster that `staff` tries."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....scenarios import Nurse, Scenario
from ....scenarios.clock import DAY
from ....scenarios.files.export import nurse_rows
from .opening_hours import OpeningHours

Roster = tuple[Nurse, ...]
SHORTEST_SHIFT = 240.0


class Change(NamedTuple):
    """A roster one step away. `about` names the nurse, and the service if one is taught."""

    roster: Roster
    kind: str
    about: tuple[str, ...]


def hours(roster: Roster) -> float:
    """The nurse-hours of a day."""
    return sum(nurse.end - nurse.start for nurse in roster) / 60


def _swap(roster: Roster, nurse: Nurse, new: Nurse | None) -> Roster:
    return tuple(filter(None, (new if other is nurse else other for other in roster)))


def with_shift(nurse: Nurse, start: float, end: float) -> Nurse:
    """The break keeps its place in the shift, and its length."""
    if not nurse.break_minutes:
        return replace(nurse, start=start, end=end)
    width = min(nurse.break_to - nurse.break_from, end - start)
    closes = min(end, max(start + width, nurse.break_to + start - nurse.start))
    return replace(nurse, start=start, end=end, break_from=closes - width, break_to=closes)


def _with_middle_break(nurse: Nurse) -> Nurse:
    """A break anywhere in the middle half of the shift, which is as a rule what working-time laws ask."""
    margin = (nurse.end - nurse.start) / 4 // 30 * 30
    if not 0 < nurse.break_minutes <= nurse.end - nurse.start - 2 * margin:
        return nurse
    return replace(nurse, break_from=nurse.start + margin, break_to=nurse.end - margin)


class Changes:
    """Makes the rosters one step away from a given one. No shift reaches outside `opening_hours`."""

    def __init__(self, scenario: Scenario, opening_hours: OpeningHours) -> None:
        self.scenario, self.opening_hours = scenario, opening_hours
        demand = scenario.demand.arrivals.expected().sum(axis=0)
        for job in scenario.emergencies or (() if demand.any() else scenario.appointments):
            demand[job.region] += 1 / scenario.demand.listed_days
        self.demand = demand if demand.any() else np.ones(len(demand))
        self._minutes = np.minimum(scenario.minutes, 1e4)
        self.central = np.argsort(self._minutes @ self.demand, kind="stable")[:2].tolist()

    def _bases(self, roster: Roster) -> list[int]:
        """The two most central regions, and the one that brings most calls nearer to some base."""
        nearest = self._minutes[[nurse.base for nurse in roster]].min(axis=0, initial=1e4)
        return list(dict.fromkeys([*self.central, int((np.minimum(self._minutes, nearest) @ self.demand).argmin())]))

    def _allowed(self, start: float, end: float) -> bool:
        return 0 <= start < DAY + self.scenario.day_starts and self.opening_hours.cover(start, end)

    def rearranged(self, roster: Roster) -> Iterator[Change]:
        """The same nurses and hours, with a start, a break or a base moved."""
        if (rested := tuple(map(_with_middle_break, roster))) != roster:
            yield Change(rested, "break", ())
        bases = self._bases(roster)
        for nurse in roster:
            moved = [with_shift(nurse, nurse.start + by, nurse.end + by) for by in (60, -60, 30, 120, -120, 240, -240)]
            variants = [("start", new) for new in moved if self._allowed(new.start, new.end)]
            variants += [("break", _with_middle_break(nurse)), *(("base", replace(nurse, base=base)) for base in bases)]
            yield from (Change(_swap(roster, nurse, new), kind, (nurse.id,)) for kind, new in variants if new != nurse)

    def added(self, roster: Roster, worst_hours: list[float]) -> Iterator[Change]:
        """One more nurse like the most skilled one, on a short or a full shift round an hour with many misses."""
        every = frozenset(service.id for service in self.scenario.services)
        model = max(self.scenario.nurses, key=lambda n: len(n.services), default=Nurse(0, "", 0, 0.0, 480.0, every))
        taken = {nurse.id for nurse in (*roster, *self.scenario.nurses)}
        name = next(name for n in range(1, len(taken) + 2) if (name := f"new-{n}") not in taken)
        full = model.end - model.start
        spans = {
            self.opening_hours.fitted(hour - lead, length, hour)
            for hour in worst_hours
            for length in (min(SHORTEST_SHIFT, full), full)
            for lead in (60, length // 120 * 60)
        }
        for start, length in sorted((max(0.0, start), length) for start, length in spans):
            new = _with_middle_break(with_shift(replace(model, id=name, services=every), start, start + length))
            new = new if length > SHORTEST_SHIFT else replace(new, break_minutes=0.0, break_from=0.0, break_to=0.0)
            if length and self._allowed(start, start + length):
                yield from (
                    Change((*roster, replace(new, base=base)), "add", (name,)) for base in self._bases(roster)[::2]
                )

    def trimmed(self, roster: Roster) -> Iterator[Change]:
        """One nurse fewer, or one shift shorter by an hour or two at either end."""
        for nurse in roster:
            yield Change(_swap(roster, nurse, None), "remove", (nurse.id,))
            for less in (60, 120):
                if nurse.end - nurse.start - less >= max(SHORTEST_SHIFT, nurse.break_minutes):
                    for start, end in ((nurse.start + less, nurse.end), (nurse.start, nurse.end - less)):
                        yield Change(_swap(roster, nurse, with_shift(nurse, start, end)), "shorten", (nurse.id,))

    def taught(self, roster: Roster) -> list[Change]:
        """One more service for one nurse, with those most asked for and least on offer in her hours first."""
        scenario, demand = self.scenario, self.scenario.demand
        asked = dict.fromkeys(demand.needs.service_minutes, 0.0)
        for day in range(1, 31):
            drawn = scenario.draw(0, day)
            for job in (*drawn.appointments, *drawn.calls):
                for service in job.services:
                    asked[service] += job.weight
        found = []
        for nurse in roster:
            beside = [other for other in roster if other.start < nurse.end and nurse.start < other.end]
            for service in (service for service in asked if asked[service] and service not in nurse.services):
                new = replace(nurse, services=nurse.services | {service})
                worth = asked[service] / (0.1 + sum(service in other.services for other in beside)) ** 2
                found.append((-worth, Change(_swap(roster, nurse, new), "teach", (nurse.id, service))))
        return [change for _, change in sorted(found, key=lambda pair: pair[0])]


def roster_rows(scenario: Scenario) -> list[dict[str, object]]:
    """The rows of its nurses.csv."""
    header, *rows = nurse_rows(scenario)
    return [dict(zip(map(str, header), row)) for row in rows]
