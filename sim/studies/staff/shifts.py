"""The shifts that `staff` may give: of usual lengths, within the opening hours, and with rest between them."""

from collections.abc import Iterable
from functools import cache, lru_cache

from ....scenarios import Nurse, Scenario
from ....scenarios.model.clock import DAY, EPSILON
from ....scenarios.model.days import Days
from ....scenarios.model.nurses import Break, Duty
from .opening_hours import OpeningHours

SHORTEST_SHIFT = 240.0
LEAST_REST = 660.0
"""Minutes between two working days of a nurse whose hours change, as European working-time law asks."""
_USUAL_LENGTHS = SHORTEST_SHIFT, 360.0, 480.0, 600.0, 720.0
_LENGTHS_OF_VEHICLES = 960.0, DAY


def length_of(duty: Duty) -> float:
    """Its minutes."""
    return duty.end - duty.start


def with_hours(duty: Duty, start: float, end: float) -> Duty:
    """The duty at other hours. Its break keeps its length, and its place in the shift as far as it can."""
    breaks = []
    for rest in duty.breaks:
        width = min(rest.closes - rest.opens, end - start)
        closes = min(end, rest.closes + start - duty.start)
        breaks.append(Break(rest.minutes, closes - width, closes))
    return duty._replace(start=start, end=end, breaks=tuple(breaks))


def with_middle_break(duty: Duty) -> Duty:
    """A break anywhere in the middle half of the shift, which is as a rule what working-time laws ask."""
    margin = length_of(duty) / 4 // 30 * 30
    opens = duty.start + margin
    closes = duty.end - margin
    breaks = [Break(rest.minutes, opens, closes) if rest.minutes <= closes - opens else rest for rest in duty.breaks]
    return duty._replace(breaks=tuple(breaks))


class Shifts:
    """The rules of one service's shifts."""

    def __init__(self, scenario: Scenario, opening_hours: OpeningHours) -> None:
        self._scenario = scenario
        self._opening_hours = opening_hours
        self._today = {nurse.id: nurse for nurse in scenario.nurses}
        self._duties = [duty for nurse in scenario.nurses for duty in nurse.duties]
        never_stop = {nurse.unit_type for nurse in scenario.nurses if self.never_stops(nurse)}
        self._vehicle_types = never_stop if scenario.has_crews else set()
        self.is_open = cache(opening_hours.cover)
        """Whether a start and an end lie within the opening hours, on some days."""
        self.starts = cache(self._starts)
        """When a shift of some length may start on some days: on the hour, as today's do, or so as to end with one."""
        self.are_lawful = lru_cache(maxsize=10_000)(self._are_lawful)
        """Whether a nurse may work her duties."""

    def never_stops(self, nurse: Nurse) -> bool:
        """Whether she is on duty round the clock."""
        return sum(length_of(duty) * self._scenario.settings.share_of_days(duty.days) for duty in nurse.duties) >= DAY

    def is_vehicle(self, nurse: Nurse) -> bool:
        """Where a unit is staffed round the clock, its type has crews that take turns, and needs no rest itself."""
        return nurse.unit_type in self._vehicle_types

    def lengths(self, nurse: Nurse) -> list[float]:
        """The usual lengths of her shifts, with those that today's roster has."""
        longest = DAY if self.is_vehicle(nurse) else max(_USUAL_LENGTHS)
        known = {*_USUAL_LENGTHS, *_LENGTHS_OF_VEHICLES, *map(length_of, self._duties)}
        return sorted(length for length in known if 0 < length <= longest)

    def at(self, duty: Duty, start: float, length: float) -> Duty:
        """A duty of every day may move round midnight. One of a rota may not, as its days would change.

        A break that may fall in the middle half of the shift still may.
        """
        start = self._scenario.rota.start_of(duty, start)
        moved = with_hours(duty, start, start + length)
        return with_middle_break(moved) if with_middle_break(duty) == duty else moved

    def like(self, model: Duty, start: float, length: float) -> Duty:
        """A new shift, with the model's break in its middle unless it is one of the shortest."""
        duty = with_middle_break(self.at(model, start, length))
        return duty if length > SHORTEST_SHIFT else duty._replace(breaks=())

    def _starts(self, length: float, days: Days | None) -> list[float]:
        if length >= DAY and not days:
            return [0.0] if self.is_open(0.0, length, days) else []
        edges = [edge for duty in self._opening_hours.duties for edge in (duty.start, duty.end - length)]
        hours = [60.0 * hour for hour in range(24 + int(self._scenario.day_starts // 60))]
        starts = {self.at(Duty(0, 0, 0, (), days), start, length).start for start in (*hours, *edges)}
        return [start for start in sorted(starts) if self._fits(Duty(start, start + length, 0, (), days))]

    def _fits(self, duty: Duty) -> bool:
        has_room = all(rest.minutes <= rest.closes - rest.opens for rest in duty.breaks)
        is_on_its_day = 0 <= duty.start < DAY + self._scenario.day_starts
        return has_room and is_on_its_day and self.is_open(duty.start, duty.end, duty.days)

    def _are_lawful(self, nurse: Nurse) -> bool:
        today = self._today.get(nurse.id)
        kept = _hours_of(today.duties) if today else set()
        changed = [duty for duty in nurse.duties if not _hours_of([duty]) <= kept]
        if not changed:
            return True
        rota = self._scenario.rota.of_one(nurse)
        if not all(map(self._fits, changed)) or rota.overlaps(nurse):
            return False
        if self.is_vehicle(nurse):
            return rota.shortest_rest(nurse) >= -EPSILON
        if today and not _is_within_her_terms(nurse, today):
            return False
        least = min(LEAST_REST, rota.shortest_rest(today)) if today else LEAST_REST
        return rota.shortest_rest(nurse) >= least - EPSILON


def _is_within_her_terms(nurse: Nurse, today: Nurse) -> bool:
    """One of today's nurses works no other days, and no longer shift than her longest."""
    longest = max(map(length_of, today.duties))
    days = {duty.days for duty in today.duties}
    return all(length_of(duty) <= longest and duty.days in days for duty in nurse.duties)


def _hours_of(duties: Iterable[Duty]) -> set[tuple[float, float, Days | None]]:
    return {(duty.start, duty.end, duty.days) for duty in duties}
