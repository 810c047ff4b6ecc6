"""Draws a day: its jobs, how each turns out, and its disruptions."""

from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from itertools import product
from math import inf
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from ..inputs import Inputs
from ..model.clock import DAY, Window, place_window
from ..model.deferral import Deferral
from ..model.jobs import APPOINTMENT, EMERGENCY, MAYBE, Job, Listed
from ..model.links import meetings_of, windows_of
from ..model.responses import OR, Call, Part
from ..model.settings import Priority
from ..model.terms import NO_TERMS, Meeting, Patient, Terms
from . import arrivals as column
from .arrivals import Arrival, Arrivals, Row, batch_rows, shares_by_number
from .caseload import Caseload, kinds_of
from .day import Day, Disruption, DisruptionKind
from .deferrals import Deferrals, RowsOn
from .luck import luck_of_job, share_worked_before_sick, shared_by_meetings, with_own_minutes, with_transport
from .needs import Need, Needs, ServiceMix
from .sending import Sending
from .streams import Purpose, Urn, lognormal, own_row, own_uniform, seed_around, stream

_NO_PRIORITY = Priority()


class _Call(NamedTuple):
    """A call, or one unit's `part` in it, before it has its number. A drawn one is not `listed`."""

    time: float
    region: int
    need: Need
    priority: str
    row: Row
    listed: Listed | None = None
    part: Part | None = None


class Demand:
    """The jobs of a scenario, listed and drawn."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self.settings = inputs.settings
        booked = self.settings.appointments
        region_ids = [region.id for region in inputs.regions]
        self.needs = Needs(inputs.services, inputs.nurses)
        self.arrivals = Arrivals(self.settings.emergencies, region_ids, inputs.day_starts)
        self.call_mix = ServiceMix(self.settings.emergencies, self.needs)
        self.sending = Sending(inputs.responses)
        self.visit_mix = ServiceMix(booked, self.needs)
        self.visit_regions = Urn(shares_by_number(booked.regions, region_ids))
        self._windows = [place_window(window.start, window.end, inputs.day_starts) for window in booked.windows]
        self._priority_names = list(self.settings.priorities)
        self._priorities = Urn(priority.share for priority in self.settings.priorities.values())
        self.referrals = kinds_of(inputs, self.needs)
        self.caseload = lru_cache(maxsize=2)(self._caseload)
        """The referred patients of a seed, in the period that starts on a day."""
        self.deferrals = Deferrals(inputs)
        self._listed_ids = {job.id for job in (*inputs.appointments, *inputs.emergencies)}
        self._patients = {patient.id: patient for patient in inputs.patients}
        self._listed_calls: dict[int | None, list[Listed]] = {}
        for call in inputs.emergencies:
            self._listed_calls.setdefault(call.day, []).append(call)
        self.logged_days = max((day or 0 for day in self._listed_calls), default=0)
        """How many days the table of calls spans, or 0 if no call has a day of its own."""
        self.listed_days = self.logged_days or 1

    @property
    def has_calls(self) -> bool:
        """Whether any call is listed or can be drawn."""
        return bool(self.inputs.emergencies or (self.arrivals.exists and self.settings.emergencies.scale))

    @property
    def has_appointments(self) -> bool:
        """Whether any appointment is listed or can be drawn."""
        drawn = self.referrals or any(window.count for window in self.settings.appointments.windows)
        return bool(self.inputs.appointments or drawn)

    @property
    def varies(self) -> bool:
        """Whether one day can differ from another."""
        drawn = self.arrivals.exists or self._windows or self.referrals or self.settings.uncertainty.nurse_cv
        return bool(drawn or self.logged_days or self.inputs.has_chance or self.sending.varies)

    @property
    def targets(self) -> set[float]:
        """The minutes within which its calls are to be answered."""
        settings = self.settings
        own = {row.limit for row in self.inputs.emergencies}
        found = {limit for limit in own if limit is not None}
        if settings.priorities:
            found.update(map(settings.target_of, settings.priorities.values()))
        elif self.arrivals.exists or None in own:
            found.add(settings.emergencies.target_minutes)
        return found

    @property
    def class_shares(self) -> dict[str, float]:
        """The share of drawn calls that has each priority. Calls that have none are of the class ""."""
        urn = self._priorities
        if not urn.total:
            return {"": 1.0}
        return {name: weight / urn.total for name, weight in zip(self._priority_names, urn.weights) if weight}

    def transported_services(self) -> list[str]:
        """The services for which chance can take a patient to hospital."""
        kinds = {(call.services[0], call.priority): None for call in self.inputs.emergencies if call.hospital == MAYBE}
        if self.arrivals.exists:
            drawn = [service for service, weight in zip(self.call_mix.ids, self.call_mix.urn.weights) if weight]
            kinds |= dict.fromkeys(product(drawn, self.class_shares))
        return [
            service
            for service, priority in kinds
            if any(
                unit.transport_chance(self.settings.transport_share_of(priority))
                for unit, _ in self.sending.on_average(service, priority)
            )
        ]

    def _caseload(self, seed: int, first: int) -> Caseload:
        return Caseload(self.inputs, self.referrals, seed_around(seed, first), first)

    def draw(self, seed: int, day: int, caseload: Caseload | None = None) -> Day:
        """Everything that will happen on a day. It depends on the seed and the day alone.

        Its referred patients are those of its own period, unless it is played for the sake of another `caseload`.
        """
        chance = self.settings.uncertainty
        drawn = self._appointments(seed, day)
        patients = self.inputs.listed_patients
        if self.referrals:
            caseload = caseload or self.caseload(seed, day - (day - 1) % self.inputs.days_of_a_caseload)
            drawn += self._visits_of(caseload.rows_on, seed, day, len(drawn))
            patients += caseload.size(day)
        booked = len(drawn)
        # Numbering calls as they come tells a policy nothing about those still to come.
        calls = sorted(self._calls(seed, day), key=attrgetter("time"))
        units = []
        for count, call in enumerate(calls, 1):
            name = call.listed.id if call.listed else self._unused_name("E", count)
            for job, unit in self._jobs_of(len(drawn), name, call):
                drawn.append((job, unit.row))
                units.append(unit)
        if chance.nurse_cv:
            drawn = [(with_own_minutes(chance, self.inputs.nurses, job, row), row) for job, row in drawn]
        spreads = self.inputs.service_cvs
        with_luck = drawn if self.inputs.has_surprises else ()
        luck = {job.number: luck_of_job(chance, job, row, spreads.get(job.services[0])) for job, row in with_luck}
        jobs = tuple(job for job, _ in drawn)
        if luck and self.inputs.has_crews:
            for job, unit in zip(jobs[booked:], units):
                luck[job.number] = with_transport(luck[job.number], self.inputs, job, unit.row, unit.listed)
        if luck:
            luck = shared_by_meetings(jobs, luck)
        disruptions = sorted([*self._sicknesses(seed, day), *self._closures(seed, day)])
        return Day(seed, day, jobs[:booked], jobs[booked:], luck, tuple(disruptions), patients)

    def sample_calls(self, rng: np.random.Generator, day: int, midnight: float = 0.0, until: float = inf) -> list[Job]:
        """The calls of a day that might be, from the caller's own stream, up to its minute `until`.

        Their times are on a clock by which that day begins at `midnight`.
        """
        drawn = self.arrivals.draw(lambda _purpose, _part: rng, self.settings.weekday_of(day))
        calls = [
            self._drawn_call(arrival) for arrival in sorted(drawn, key=attrgetter("time")) if arrival.time <= until
        ]
        if midnight:
            calls = [call._replace(time=call.time + midnight) for call in calls]
        return [job for call in calls for job, _ in self._jobs_of(0, "", call)]

    def listed_appointments(self, rows: Sequence[Listed], first_number: int = 0) -> list[Job]:
        """The jobs for one day's rows of the appointments table, linked to one another as the rows say."""
        meetings = meetings_of(rows, lambda row: self._need(row).minutes)
        windows = windows_of(rows, self.inputs.day_starts)
        return [
            self._listed_appointment(number, row, windows[row.id], meetings.get(row.id))
            for number, row in enumerate(rows, first_number)
        ]

    def deferrals_on(self, day: int) -> dict[str, Deferral | None]:
        """That of each listed visit of a day, by its id."""
        return {job.id: job.deferral for job, _ in self._visits_of(self.inputs.appointments_by_day.on, 0, day)}

    def _need(self, row: Listed) -> Need:
        return self.needs.of(row.services, row.minutes)

    def _listed_appointment(self, number: int, row: Listed, span: Window, meeting: Meeting | None) -> Job:
        """It is shown with the first of its windows. Their `span` says on which day its links put them."""
        need = self._need(row)
        own = row.windows(self.inputs.day_starts)
        window, *others = own if own[0].start == span.start else map(Window.a_day_later, own)
        terms = self._terms(row, need, meeting) if row.patient or row.nurse or meeting else NO_TERMS
        if terms.barred:
            allowed = [None if n in terms.barred else minutes for n, minutes in enumerate(need.minutes_by_nurse)]
            need = need._replace(minutes_by_nurse=tuple(allowed))
        job = self._appointment(number, row.id, row.region, need, window)
        if row.weight is not None:
            job = job._replace(weight=row.weight)
        if row.referred_for is not None:
            job = job._replace(referred_for=row.referred_for)
        if others:
            job = job._replace(other_windows=tuple(others))
        return job if terms is NO_TERMS else job.with_terms(terms)

    def _terms(self, row: Listed, need: Need, meeting: Meeting | None) -> Terms:
        patient = self._patients.get(row.patient) or Patient(row.patient)
        barred = [
            nurse.number
            for nurse, minutes in zip(self.inputs.nurses, need.minutes_by_nurse)
            if minutes is not None and (nurse.id in patient.not_nurses or row.nurse not in ("", nurse.id))
        ]
        return Terms(row.patient, self.inputs.nurse_numbers.get(patient.usual_nurse), frozenset(barred), meeting)

    def listed_call(self, row: Listed, number: int = 0) -> Job:
        """The job for a row of the emergencies table."""
        return self._emergency(number, row.id, self._listed_call(row, []))

    def units_of(self, row: Listed, number: int = 0) -> list[Job]:
        """The jobs for such a row: one for each unit that it is at least as likely as not to ask for."""
        return [job for job, _ in self._jobs_of(number, row.id, self._listed_call(row, []))]

    def listed_calls(self, day: int) -> Sequence[Listed]:
        """The rows for every day, and those of this day. A table with days starts over when they run out."""
        return self._listed_calls.get(None, []) + self._listed_calls.get((day - 1) % self.listed_days + 1, [])

    def _unused_name(self, letter: str, count: int) -> str:
        name = f"{letter}{count}"
        while name in self._listed_ids:
            name += "*"
        return name

    def _appointments(self, seed: int, day: int) -> list[tuple[Job, Row]]:
        drawn = self._visits_of(self.inputs.appointments_by_day.on, seed, day)
        if not self._windows:
            return drawn
        batches = batch_rows(self.settings.appointments.windows, 1, stream(seed, day, Purpose.APPOINTMENTS))
        for window, rows in zip(self._windows, batches):
            for row in rows:
                name = self._unused_name("A", len(drawn) + 1)
                region = self.visit_regions.pick(row[column.REGION])
                drawn.append((self._appointment(len(drawn), name, region, self.visit_mix.pick(row), window), row))
        return drawn

    def _visits_of(self, rows_on: RowsOn, seed: int, day: int, first_number: int = 0) -> list[tuple[Job, Row]]:
        jobs = self.listed_appointments(rows_on(day), first_number)
        if self.inputs.has_deferrals:
            jobs = self.deferrals.added_to(jobs, rows_on, day)
        return [(job, own_row(seed, day, Purpose.LISTED_APPOINTMENTS, job.id)) for job in jobs]

    def _appointment(self, number: int, name: str, region: int, need: Need, window: Window) -> Job:
        return Job(
            number=number,
            id=name,
            kind=APPOINTMENT,
            region=region,
            services=need.services,
            minutes=need.minutes,
            minutes_by_nurse=need.minutes_by_nurse,
            released=window.start,
            deadline=window.end,
            by_finish=True,
            weight=self.settings.appointment_weight,
        )

    def _calls(self, seed: int, day: int) -> Iterator[_Call]:
        for row in self.listed_calls(day):
            call = self._listed_call(row, own_row(seed, day, Purpose.LISTED_CALLS, row.id))
            yield call._replace(need=self.needs.of(row.services)) if self.inputs.has_recorded_minutes else call
        yield from map(self._drawn_call, self.arrivals.draw(partial(stream, seed, day), self.settings.weekday_of(day)))

    def _listed_call(self, listed: Listed, row: Row) -> _Call:
        need = self._need(listed)
        if listed.id in self.inputs.unit_minutes:
            need = need._replace(minutes_by_nurse=self.inputs.unit_minutes[listed.id])
        time = listed.time + DAY * (listed.time < self.inputs.day_starts)
        return _Call(time, listed.region, need, listed.priority, row, listed)

    def _drawn_call(self, arrival: Arrival) -> _Call:
        urn = self._priorities
        row = arrival.row
        priority = self._priority_names[urn.pick(row[column.PRIORITY])] if urn.total else ""
        return _Call(arrival.time, arrival.region, self.call_mix.pick(row), priority, row)

    def _jobs_of(self, number: int, name: str, call: _Call) -> list[tuple[Job, _Call]]:
        """A job for each unit that a call asks for, numbered on from `number`, and what decides that unit's luck."""
        if not self.inputs.responses:
            return [(self._emergency(number, name, call), call)]
        lead, *others = self._units(name, call)
        first = self._emergency(number, name, lead)._replace(part=lead.part)
        jobs = [(first, lead)]
        for place, unit in enumerate(others, 1):
            job = first._replace(
                number=number + place,
                id=self._unused_name(f"{name}#", place + 1),
                minutes=unit.need.minutes,
                minutes_by_nurse=unit.need.minutes_by_nurse,
                part=unit.part,
            )
            jobs.append((job, unit))
        return jobs

    def _units(self, name: str, call: _Call) -> Iterator[_Call]:
        """The first unit keeps the call's random numbers, and all that a table says of its scene and its hospital."""
        services = call.need.services
        key = call.row[column.TRAVEL] if call.row else None
        if call.listed and call.listed.unit_types:
            asked = self.sending.named(services[0], call.priority, call.listed.unit_types)
        else:
            asked = self.sending.draw(services, call.priority, key)
        whole = Call(name, len(asked))
        for place, unit in enumerate(asked):
            row = call.row
            listed = call.listed
            if place and row:
                row = own_row(0, place, Purpose.FURTHER_UNITS, repr(key))
            if place and listed:
                listed = listed._replace(hospital="", minutes=None)
            minutes = call.need.minutes if unit.minutes is None else unit.minutes
            need = self.needs.of(services, minutes, unit.unit_type)
            if len(asked) > 1 and (not unit.unit_type or OR in unit.unit_type):
                need = self.needs.sparing_the_scarce(
                    need, unit.unit_type, [each.unit_type for each in asked], call.time
                )
            part = Part(whole, unit.unit_type, unit.carries, unit.transport_share)
            yield _Call(call.time, call.region, need, call.priority, row, listed, part)

    def _emergency(self, number: int, name: str, call: _Call) -> Job:
        settings = self.settings
        priority = settings.priorities.get(call.priority, _NO_PRIORITY)
        target = call.listed.limit if call.listed and call.listed.limit is not None else settings.target_of(priority)
        job = Job(
            number=number,
            id=name,
            kind=EMERGENCY,
            region=call.region,
            services=call.need.services,
            minutes=call.need.minutes,
            minutes_by_nurse=call.need.minutes_by_nurse,
            released=call.time,
            deadline=call.time + target,
            by_finish=settings.emergency_deadline == "finish",
            weight=settings.weight_of(priority),
            priority=call.priority,
            severity=priority.severity or 1.0,
        )
        if not self.inputs.calls_have_terms:
            return job
        handling = settings.dispatch_minutes if priority.dispatch_minutes is None else priority.dispatch_minutes
        if call.row:
            handling *= lognormal(own_uniform(f"handling {call.row[column.TRAVEL]!r}"), settings.dispatch_cv)
        return job.with_terms(Terms(handling=handling, pace=priority.travel_factor or 1.0))

    def _sicknesses(self, seed: int, day: int) -> Iterator[Disruption]:
        chance = self.settings.uncertainty
        if chance.sick_probability:
            for nurse in self.inputs.nurses:
                share = share_worked_before_sick(chance, seed, day, nurse)
                if share is None:
                    continue
                duties = self.inputs.rota.rows_on(nurse, day)
                worked = share * sum(duty.end - duty.start for duty in duties)
                for duty in duties:
                    if worked < duty.end - duty.start:
                        yield Disruption(duty.start + worked, DisruptionKind.SICK, nurse.number)
                        break
                    worked -= duty.end - duty.start

    def _closures(self, seed: int, day: int) -> Iterator[Disruption]:
        closures = self.settings.closures
        draws = stream(seed, day, Purpose.CLOSURES).random(len(closures)).tolist() if closures else []
        for number, (closure, uniform) in enumerate(zip(closures, draws)):
            if uniform < closure.probability:
                start, end = place_window(closure.start, closure.end, self.inputs.day_starts)
                yield Disruption(start, DisruptionKind.CLOSED, number)
                yield Disruption(end, DisruptionKind.REOPENED, number)
