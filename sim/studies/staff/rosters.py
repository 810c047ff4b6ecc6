"""The rosters that `staff` may propose, and the moves from one to another."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import count
from typing import NamedTuple

from ....scenarios import Nurse, Scenario
from ....scenarios.model.nurses import Duty
from ....scenarios.model.responses import fills
from ...screens import Roster
from .bases import Bases
from .opening_hours import OpeningHours
from .prices import Prices
from .shifts import Shifts

_LESSONS = 16
_DAYS_OF_DEMAND = range(1, 31)


class Move(NamedTuple):
    """Some nurses as they were, and as they become. One who is only in `old` leaves, and one only in `new` joins.

    A new nurse has no id yet.
    """

    old: Roster = ()
    new: Roster = ()

    def joined(self, other: "Move") -> "Move | None":
        """Both at once, unless they change the same nurse."""
        own, others = ({nurse.id for nurse in (*move.old, *move.new) if nurse.id} for move in (self, other))
        if own & others:
            return None
        return Move(self.old + other.old, self.new + other.new)


class Lesson(NamedTuple):
    """One more service for one nurse."""

    service: str
    move: Move


def without_hours(nurse: Nurse) -> Nurse:
    """Equal for two nurses who can take each other's place."""
    return replace(nurse, number=0, id="").with_duties([Duty(0.0, 0.0, 0)])


class Rosters:
    """What may be asked of one service: its `shifts`, `bases` and `prices`, and at most `max_added` new nurses."""

    def __init__(self, scenario: Scenario, opening_hours: OpeningHours, max_added: int, most_opened: int = 0) -> None:
        self.scenario = scenario
        self.today = scenario.nurses
        self.max_added = max_added
        self.shifts = Shifts(scenario, opening_hours)
        self.bases = Bases(scenario, most_opened)
        self.prices = Prices(scenario, self.bases)
        self._shortages_today = len(list(scenario.demand.sending.shortages(self.today)))
        self._keeps_it: dict[tuple[float, float], bool] = {}

    def is_new(self, nurse: Nurse) -> bool:
        """Whether today's roster lacks her."""
        return nurse.id not in self.scenario.nurse_numbers

    def new_ids(self, roster: Roster = ()) -> Iterator[str]:
        """Those that neither this roster has, nor today's."""
        taken = {nurse.id for nurse in (*roster, *self.today)}
        return (name for number in count(1) if (name := f"new-{number}") not in taken)

    def after(self, roster: Roster, move: Move) -> Roster | None:
        """The roster that a move leads to, if that is allowed."""
        leaving = {nurse.id for nurse in move.old}
        changed = {nurse.id: nurse for nurse in move.new if nurse.id}
        staying = [changed.get(nurse.id, nurse) for nurse in roster if nurse.id in changed or nurse.id not in leaving]
        returning = [nurse for nurse in changed.values() if nurse.id not in leaving]
        names = self.new_ids(roster)
        found = (*staying, *returning, *(replace(nurse, id=next(names)) for nurse in move.new if not nurse.id))
        is_lawful = all(map(self.shifts.are_lawful, move.new))
        return found if is_lawful and found != roster and self.allow(found) else None

    def allow(self, roster: Roster) -> bool:
        """Whether it keeps the limits on what is new, and has all whom the tables ask for."""
        if not roster or sum(map(self.is_new, roster)) > self.max_added:
            return False
        if len(self.bases.opened(roster)) > self.bases.most_opened:
            return False
        return self._has_all_who_are_asked_for(roster) and self._keeps_the_calendar(roster)

    def _has_all_who_are_asked_for(self, roster: Roster) -> bool:
        scenario = self.scenario
        lost_types = {nurse.unit_type for nurse in self.today} - {nurse.unit_type for nurse in roster}
        if any(asked and fills(name, asked) for name in lost_types for asked in scenario.asked_types):
            return False
        has_the_named = scenario.named_nurses <= {nurse.id for nurse in roster}
        return has_the_named and len(list(scenario.demand.sending.shortages(roster))) <= self._shortages_today

    def _keeps_the_calendar(self, roster: Roster) -> bool:
        """Days that stand alone must not come to run on, or the rosters would be judged by different models."""
        duties = [duty for nurse in roster for duty in nurse.duties]
        span = min(duty.start for duty in duties), max(duty.end for duty in duties)
        if span not in self._keeps_it:
            self._keeps_it[span] = self.scenario.keeps_its_calendar_with(roster)
        return self._keeps_it[span]

    @cached_property
    def recruits(self) -> Roster:
        """Who may join: one like the most skilled of each type, mode and rate of pay.

        She offers all services only if no kind is dearer, and no other type has a skill that hers lacks.
        """
        every = frozenset(service.id for service in self.scenario.services)
        rate = self.prices.rate
        models: dict[tuple[str, str, float], Nurse] = {}
        for nurse in sorted(self.today, key=lambda nurse: -len(nurse.services)):
            models.setdefault((nurse.unit_type, nurse.mode, rate(nurse)), nurse)
        found = []
        for number, model in enumerate(models.values() or [Nurse(0, "", 0, 0.0, 480.0, every)], len(self.today)):
            is_cheaper = any(rate(other) > rate(model) for other in self.today)
            other_types = (other for other in self.today if other.unit_type != model.unit_type)
            is_limited = is_cheaper or any(other.services - model.services for other in other_types)
            found.append(replace(model, number=number, id="", services=model.services if is_limited else every))
        return tuple(found)

    @cached_property
    def lessons(self) -> list[Lesson]:
        """A few, of the services that are most asked for and least on offer in each nurse's hours."""
        if all(len(nurse.services) == len(self.scenario.services) for nurse in self.today):
            return []
        asked = dict.fromkeys(self.scenario.service_names, 0.0)
        for drawn in (self.scenario.draw(0, day) for day in _DAYS_OF_DEMAND):
            for job in (*drawn.appointments, *drawn.calls):
                for service in job.services:
                    asked[service] += job.weight

        def worth(pair: tuple[Nurse, str]) -> float:
            nurse, service = pair
            beside = [other for other in self.today if other.start < nurse.end and nurse.start < other.end]
            return asked[service] / (0.1 + sum(service in other.services for other in beside)) ** 2

        pairs = [(nurse, each) for nurse in self.today for each in asked if asked[each] and each not in nurse.services]
        best = sorted(pairs, key=worth, reverse=True)[:_LESSONS]
        return [
            Lesson(service, Move((nurse,), (replace(nurse, number=number, services=nurse.services | {service}),)))
            for number, (nurse, service) in enumerate(best, len(self.today) + len(self.recruits))
        ]

    @cached_property
    def catalogue(self) -> Scenario:
        """The scenario for a screen: today's nurses, and off duty each other whom a roster may hold, by her number."""
        others = (*self.recruits, *(lesson.move.new[0] for lesson in self.lessons))
        idle = [
            replace(nurse, id=name).with_duties([Duty(nurse.start, nurse.start, nurse.base)])
            for nurse, name in zip(others, self.new_ids())
        ]
        return self.scenario.with_nurses([*self.today, *idle]).on_the_calendar_of(self.scenario)
