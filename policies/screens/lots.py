"""The very calls that the engine would meet on some days, as the screen's arrays."""

from collections.abc import Hashable, Iterator
from math import nan
from typing import TypeVar

import numpy as np

from ...scenarios import Job, Scenario
from ...scenarios.demand.day import Luck, Transport
from ...scenarios.demand.periods import Period
from ...scenarios.model.clock import DAY
from ...scenarios.model.places import hospitals_for
from .arrays import JOB, NONE, RUN, Lot

_AS_EXPECTED = Luck()
_NO_TRANSPORT = Transport(None, nan)
# Days that stand alone are laid so many days apart, so that no duty of one meets a call of another.
_DAYS_APART = 8
_DAYS_TO_CLEAR = 4
_LONGER_THAN_ANY_CLOCK = 1e10
Key = TypeVar("Key", bound=Hashable)


def day_length(scenario: Scenario) -> float:
    """The minutes from one midnight to the next on the screen's one clock, which starts with day 0."""
    return scenario.calendar.day_length(if_apart=_DAYS_APART * DAY)


def priority_numbers(scenario: Scenario) -> dict[str, int]:
    """The classes, in the order in which `queue` takes their calls."""
    settings = scenario.settings
    names = dict.fromkeys([*settings.priorities, "", *(call.priority for call in scenario.emergencies)])
    return {name: number for number, name in enumerate(sorted(names, key=settings.rank_of))}


def request_numbers(scenario: Scenario) -> dict[str, int]:
    """The types that a job can ask for. The first stands for any."""
    return {name: number for number, name in enumerate(dict.fromkeys(["", *scenario.asked_types]))}


def draw_lot(scenario: Scenario, seed: int, days: range) -> Lot:
    """These days' calls. Where days run on and are drawn, they are one period, however long."""
    periods = scenario.periods._replace(length=len(days))
    writer = _Writer(scenario, days)
    tables = []
    runs = []
    first = 0
    for period in (each for run in periods.cut(days) for each in periods.clocks(scenario.demand, seed, run)):
        tables.append(np.array(sorted(writer.rows(period), key=lambda row: (row[1], row[3])), JOB))
        ends = (period.days.stop - 1) * writer.day + _DAYS_TO_CLEAR * DAY
        runs.append((period.first * writer.day, ends, first, first + len(tables[-1])))
        first += len(tables[-1])
    minutes = np.array(list(writer.needs), float).reshape(-1, len(scenario.nurses))
    intakes = np.zeros((len(writer.services), len(scenario.hospitals)), bool)
    for row, services in zip(intakes, writer.services):
        row[hospitals_for(scenario.hospitals, services)] = True
    return Lot(np.concatenate(tables, dtype=JOB), np.array(runs, RUN), minutes, intakes)


def _number(known: dict[Key, int], key: Key) -> int:
    return known.setdefault(key, len(known))


class _Writer:
    """Writes jobs as rows of JOB, and numbers the `needs` and the `services` that they have."""

    def __init__(self, scenario: Scenario, days: range) -> None:
        self.day = day_length(scenario)
        self.needs: dict[tuple[float | None, ...], int] = {}
        self.services: dict[tuple[str, ...], int] = {}
        self._days = days
        self._settings = scenario.settings
        self._has_hospitals = bool(scenario.hospitals)
        self._interrupting = scenario.settings.interrupting
        self._priorities = priority_numbers(scenario)
        self._requests = request_numbers(scenario)

    def rows(self, period: Period) -> Iterator[tuple[float, ...]]:
        for number in range(period.first, period.days.stop):
            day = period.draw(number)
            place = number - self._days.start if number in period.days else NONE
            part = 0
            before = None
            for job in day.calls:
                part = part + 1 if before and job.shares_a_call_with(before) else 0
                before = job
                yield self._row(job, day.luck.get(job.number, _AS_EXPECTED), number * self.day, place, part)

    def _row(self, job: Job, luck: Luck, midnight: float, day: int, part: int) -> tuple[float, ...]:
        released = midnight + job.released
        handling = self._settings.dispatch_minutes if job.terms.handling is None else job.terms.handling
        priority = self._priorities[job.priority]
        transport = luck.transport or _NO_TRANSPORT
        return (
            released,
            released + handling,
            midnight + job.deadline,
            priority * _LONGER_THAN_ANY_CLOCK + released,
            job.weight,
            job.terms.pace,
            luck.travel,
            luck.service,
            nan if luck.minutes is None else luck.minutes,
            job.transport_chance(self._settings) if self._has_hospitals else 0.0,
            transport.handover_minutes,
            transport.travel,
            NONE if transport.hospital is None else transport.hospital,
            _number(self.services, job.services),
            _number(self.needs, job.minutes_by_nurse),
            job.region,
            priority,
            self._requests.get(job.unit_type, 0),
            day,
            part,
            job.part.call.units if job.part else 1,
            job.priority in self._interrupting,
        )
