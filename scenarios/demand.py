"""Draws a day: its jobs, how each turns out, and its disruptions."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from math import log, log1p
from operator import itemgetter
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from . import arrivals as column
from .arrivals import Arrivals, Row, Streams, batch_rows, shares_by_number
from .clock import DAY, place_window
from .model import APPOINTMENT, EMERGENCY, Day, Disruption, Job, Listed, Luck
from .settings import Mix, Priority
from .streams import Purpose, Urn, lognormal, own_row, own_uniform, stream

if TYPE_CHECKING:
    from .scenario import Scenario

OwnRows = Callable[[Purpose, str], Row]
_NO_PRIORITY = Priority()
# Several times quicker than calling a named tuple's class.
_new = tuple.__new__


class Need(NamedTuple):
    """What a set of services asks of the roster."""

    services: tuple[str, ...]
    minutes: float
    minutes_by_nurse: tuple[float | None, ...]


class ServiceMix:
    """Draws the services of a job: one, and then each further one with a fixed chance."""

    def __init__(self, mix: Mix, demand: "Demand") -> None:
        self.demand, self.ids = demand, list(demand.service_minutes)
        self.urn = Urn(shares_by_number(mix.services, self.ids))
        self.extra = mix.extra_service_probability
        self.singles = {n: demand.need((name,)) for n, name in enumerate(self.ids) if self.urn.weights[n]}

    def pick(self, row: Row) -> Need:
        if row[column.EXTRAS] >= self.extra:
            return self.singles[self.urn.pick(row[column.FIRST_SERVICE])]
        count = 1 + int(log(max(row[column.EXTRAS], 1e-300)) / log(self.extra))
        numbers = self.urn.pick_distinct(row[column.FIRST_SERVICE : column.FIRST_SERVICE + count])
        return self.demand.need(tuple([self.ids[number] for number in numbers]))


class Demand:
    def __init__(self, scenario: "Scenario") -> None:
        self.scenario, self.settings = scenario, scenario.settings
        self.service_minutes = {service.id: service.minutes for service in scenario.services}
        self._needs: dict[tuple[tuple[str, ...], float | None], Need] = {}
        booked, ids = self.settings.appointments, [region.id for region in scenario.regions]
        self.arrivals = Arrivals(self.settings.emergencies, ids, scenario.day_starts)
        self.call_mix = ServiceMix(self.settings.emergencies, self)
        self._visit_mix = ServiceMix(booked, self)
        self._visit_regions = Urn(shares_by_number(booked.regions, ids))
        self._windows = [place_window(w.start, w.end, scenario.day_starts) for w in booked.windows]
        self._priority_names = list(self.settings.priorities)
        self._priorities = Urn(priority.share for priority in self.settings.priorities.values())
        self._listed_calls: dict[int | None, list[Listed]] = {}
        for call in scenario.emergencies:
            self._listed_calls.setdefault(call.day, []).append(call)
        self.logged_days = max((day or 0 for day in self._listed_calls), default=0)
        """How many days the table of calls spans, or 0 if no call has a day of its own."""
        self.listed_days = self.logged_days or 1
        self._name = cache(self._unused_name)
        self._listed_ids = {job.id for job in (*scenario.appointments, *scenario.emergencies)}

    @property
    def has_calls(self) -> bool:
        """Whether any call is listed or can be drawn."""
        return bool(self.scenario.emergencies or (self.arrivals.exists and self.settings.emergencies.scale))

    @property
    def has_appointments(self) -> bool:
        """Whether any appointment is listed or can be drawn."""
        return bool(self.scenario.appointments or any(window.count for window in self.settings.appointments.windows))

    @property
    def varies(self) -> bool:
        """Whether one day can differ from another."""
        drawn = self.arrivals.exists or self._windows or self.settings.uncertainty.nurse_cv
        return bool(drawn or self.logged_days or self.scenario.has_surprises)

    def need(self, services: tuple[str, ...], minutes: float | None = None) -> Need:
        if (need := self._needs.get((services, minutes))) is None:
            total = sum(self.service_minutes[name] for name in services) if minutes is None else minutes
            by_nurse = [
                total * nurse.service_factor if nurse.services.issuperset(services) else None
                for nurse in self.scenario.nurses
            ]
            need = Need(services, total, tuple(by_nurse))
            if len(self._needs) < 5_000:
                self._needs[services, minutes] = need
        return need

    def draw(self, seed: int, day: int) -> Day:
        streams, rows_of = partial(stream, seed, day), partial(own_row, seed, day)
        appointments, rows = self._appointments(streams, rows_of)
        calls, call_rows = self._calls(streams, rows_of, day, len(appointments))
        if self.settings.uncertainty.nurse_cv:
            appointments = list(map(self._vary_by_nurse, appointments, rows))
            calls = list(map(self._vary_by_nurse, calls, call_rows))
        luck = {}
        if self.scenario.has_surprises:
            luck = {job.number: self._luck(job, row) for job, row in zip(appointments + calls, rows + call_rows)}
        return Day(seed, day, tuple(appointments), tuple(calls), luck, self._disruptions(streams, rows_of))

    def sample_calls(self, rng: np.random.Generator, day: int) -> list[Job]:
        """The calls of a day that might be, from the caller's own stream."""
        drawn = sorted(self.arrivals.draw(lambda _purpose, _part: rng, day), key=itemgetter(0))
        return [self._drawn_call(time, region, row) for time, region, row in drawn]

    def _unused_name(self, letter: str, count: int) -> str:
        name = f"{letter}{count}"
        while name in self._listed_ids:
            name += "*"
        return name

    def _appointments(self, streams: Streams, rows_of: OwnRows) -> tuple[list[Job], list[Row]]:
        listed = self.scenario.appointments
        jobs = [self.listed_appointment(number, row) for number, row in enumerate(listed)]
        rows = [rows_of(Purpose.LISTED_APPOINTMENTS, row.id) for row in listed]
        if self._windows:
            batches = batch_rows(self.settings.appointments.windows, 1, streams(Purpose.APPOINTMENTS, 0))
            weight, where, what = self.settings.appointment_weight, self._visit_regions.pick, self._visit_mix.pick
            for (start, end), batch in zip(self._windows, batches):
                for n, row in enumerate(batch, len(rows)):
                    services, minutes, by_nurse = what(row)
                    job = (
                        n,
                        self._name("A", n + 1),
                        APPOINTMENT,
                        where(row[column.REGION]),
                        services,
                        minutes,
                        by_nurse,
                        start,
                        end,
                        True,
                        weight,
                        "",
                        1.0,
                    )
                    jobs.append(_new(Job, job))
                rows += batch
        return jobs, rows

    def listed_appointment(self, number: int, row: Listed) -> Job:
        assert row.limit is not None
        window = place_window(row.time, row.limit, self.scenario.day_starts)
        need = self.need(row.services, row.minutes)
        return Job(number, row.id, APPOINTMENT, row.region, *need, *window, True, self.settings.appointment_weight)

    def _calls(self, streams: Streams, rows_of: OwnRows, day: int, first: int) -> tuple[list[Job], list[Row]]:
        calls = [(self.listed_call(row), rows_of(Purpose.LISTED_CALLS, row.id)) for row in self.listed_calls(day)]
        calls += [(self._drawn_call(*call), call.row) for call in self.arrivals.draw(streams, day)]
        calls.sort(key=lambda pair: pair[0].released)
        # Numbering calls as they come tells a policy nothing about those still to come.
        jobs = [_new(Job, (first + n, job.id or self._name("E", n + 1), *job[2:])) for n, (job, _) in enumerate(calls)]
        return jobs, [row for _, row in calls]

    def listed_calls(self, day: int) -> Sequence[Listed]:
        """The rows for every day, and those of this day. A table with days starts over when they run out."""
        return self._listed_calls.get(None, []) + self._listed_calls.get((day - 1) % self.listed_days + 1, [])

    def listed_call(self, row: Listed) -> Job:
        need = self.need(row.services, row.minutes)
        if row.id in self.scenario.unit_minutes:
            need = need._replace(minutes_by_nurse=self.scenario.unit_minutes[row.id])
        called = row.time + DAY * (row.time < self.scenario.day_starts)
        return self._call(row.id, called, row.region, need, row.priority, row.limit)

    def _drawn_call(self, time: float, region: int, row: Row) -> Job:
        urn = self._priorities
        priority = self._priority_names[urn.pick(row[column.PRIORITY])] if urn.total else ""
        return self._call("", time, region, self.call_mix.pick(row), priority, None)

    def _call(self, name: str, called: float, region: int, need: Need, priority: str, target: float | None) -> Job:
        settings = self.settings
        kind = settings.priorities.get(priority, _NO_PRIORITY)
        if target is None:
            target = settings.target_of(kind)
        weight = settings.weight_of(kind)
        by_finish = settings.emergency_deadline == "finish"
        return Job(
            0,
            name,
            EMERGENCY,
            region,
            *need,
            called,
            called + target,
            by_finish,
            weight,
            priority,
            kind.severity or 1.0,
        )

    def _luck(self, job: Job, row: Row) -> Luck:
        chance = self.settings.uncertainty
        if chance.service_distribution == "exponential":
            service = -log1p(-row[column.SERVICE])
        else:
            service = lognormal(row[column.SERVICE], chance.service_cv)
        no_show = job.kind == APPOINTMENT and row[column.NO_SHOW] < chance.no_show_probability
        return Luck(lognormal(row[column.TRAVEL], chance.travel_cv), service, no_show)

    def _vary_by_nurse(self, job: Job, row: Row) -> Job:
        cv = self.settings.uncertainty.nurse_cv
        own_minutes = [
            minutes and minutes * lognormal(own_uniform(f"{row[column.OWN_TIMES]!r} {nurse.id}"), cv)
            for nurse, minutes in zip(self.scenario.nurses, job.minutes_by_nurse)
        ]
        return job._replace(minutes_by_nurse=tuple(own_minutes))

    def _disruptions(self, streams: Streams, rows_of: OwnRows) -> tuple[Disruption, ...]:
        chance, nurses, closures = self.settings.uncertainty, self.scenario.nurses, self.settings.closures
        found = []
        if chance.sick_probability:
            for nurse in nurses:
                sick, mid_shift, when = rows_of(Purpose.SICKNESS, nurse.id)[:3]
                if sick < chance.sick_probability:
                    worked = when * (nurse.end - nurse.start) if mid_shift < chance.sick_mid_shift_share else 0
                    found.append(Disruption(nurse.start + worked, "sick", nurse.number))
        if closures:
            draws = streams(Purpose.CLOSURES, 0).random(len(closures)).tolist()
            for number, (closure, uniform) in enumerate(zip(closures, draws)):
                if uniform < closure.probability:
                    start, end = place_window(closure.start, closure.end, self.scenario.day_starts)
                    found += [Disruption(start, "closed", number), Disruption(end, "reopened", number)]
        return tuple(sorted(found))
