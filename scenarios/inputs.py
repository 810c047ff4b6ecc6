"""What a scenario's files say, before any day is drawn from it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from math import ceil, inf, lcm

from .errors import Fault
from .geography.roads import Floats
from .model.by_day import ByDay
from .model.calendar import Calendar, LoneDays, RunningDays
from .model.clock import DAY, EPSILON, Window, place_window
from .model.jobs import MAYBE, Job, Listed, Service
from .model.links import windows_of
from .model.nurses import Nurse
from .model.places import Region, Site
from .model.referrals import Referrals
from .model.responses import OR, Response
from .model.rota import Rota, cycle_of
from .model.settings import Settings
from .model.terms import Patient

_LEAST_DAYS_OF_A_CASELOAD = 14


@dataclass(frozen=True, eq=False, repr=False)
class Inputs:
    """The settings and the tables.

    Attributes:
        settings: The keys of scenario.toml.
        regions: The places. Elsewhere a region is its number in this tuple.
        travel: The listed minutes between regions, and NaN for a pair that is not listed.
        services: The kinds of care.
        nurses: The roster.
        appointments: The listed visits.
        emergencies: The listed calls.
        warnings: What was doubtful as the files were read.
        unit_travel: A travel table for each nurse. It serves rescue instances, and has no place in the files.
        unit_minutes: Each nurse's own minutes for a listed call, by its id. The same holds for it.
        patients: The patients table.
        mode_travel: A table like `travel` for each other way of travelling, by its name.
        hospitals: Where patients may be taken.
        stations: Where units may wait, besides their bases.
        responses: Which units each kind of call asks for.
        sites: Where `staff` may open a station. They play no part in a run.
        backdrop: The content of its map.geojson, if any. That plays no part either.
    """

    settings: Settings
    regions: tuple[Region, ...]
    travel: Floats
    services: tuple[Service, ...]
    nurses: tuple[Nurse, ...]
    appointments: tuple[Listed, ...] = ()
    emergencies: tuple[Listed, ...] = ()
    warnings: tuple[Fault, ...] = ()
    unit_travel: Floats | None = None
    unit_minutes: Mapping[str, tuple[float | None, ...]] = field(default_factory=dict)
    patients: tuple[Patient, ...] = ()
    mode_travel: Mapping[str, Floats] = field(default_factory=dict)
    hospitals: tuple[Site, ...] = ()
    stations: tuple[Site, ...] = ()
    responses: tuple[Response, ...] = ()
    sites: tuple[Site, ...] = ()
    backdrop: bytes = b""

    @property
    def name(self) -> str:
        """The name that reports show."""
        return self.settings.name

    @cached_property
    def region_numbers(self) -> dict[str, int]:
        """Each region's number, by its id."""
        return {region.id: number for number, region in enumerate(self.regions)}

    @cached_property
    def nurse_numbers(self) -> dict[str, int]:
        """Each nurse's number, by her id."""
        return {nurse.id: nurse.number for nurse in self.nurses}

    @cached_property
    def service_names(self) -> dict[str, str]:
        """Each service's name, by its id."""
        return {service.id: service.name for service in self.services}

    @cached_property
    def continuous(self) -> bool:
        """Whether days run on into each other: by default, if one day's work or duties meet those of the next.

        So a night shift makes the days run on, and never moves an early job to the next morning.
        """
        if self.settings.continuous is not None:
            return self.settings.continuous
        if self.longest_deferral:
            return True
        duties = self._span_of_duties
        jobs = self._span_of_jobs
        if duties is None:
            return False
        last_night_serves_today = duties.end - DAY > jobs.start + EPSILON
        # Each day of a disaster is an event of its own, however long its incidents would wait.
        late_limit = 0.0 if self.has_severities else self.settings.late_limit_minutes
        return last_night_serves_today or self.reaches_next_day(max(duties.end, jobs.end + late_limit))

    def harms_until(self, job: Job, last_duty_ends: float) -> float:
        """Until when an incident that nobody takes does harm. Leaving it must never be the cheaper way."""
        if self.continuous:
            return max(job.deadline + self.settings.late_limit_minutes, job.released + DAY)
        return max(job.deadline, last_duty_ends)

    def reaches_next_day(self, time: float) -> bool:
        """Whether the next day's first duty has begun by this minute of a day."""
        duties = self._span_of_duties
        return duties is not None and time >= duties.start + DAY - EPSILON

    @cached_property
    def late_limit_is_cut_short(self) -> bool:
        """Whether the day's end drops jobs that the late limit would leave for the next day's duties.

        That is as meant in a disaster whose deadlines all fall within the day's duties.
        """
        duties = self._span_of_duties
        jobs = self._span_of_jobs
        late_limit = self.settings.late_limit_minutes
        if self.continuous or duties is None or not late_limit:
            return False
        if self.has_severities and jobs.end <= duties.end:
            return False
        return self.reaches_next_day(jobs.end + late_limit)

    def is_moved_by(self, day_starts: float) -> bool:
        """Whether any job or closure would fall on another day, if days started at this minute instead."""
        return self._windows(day_starts) != self._windows(self.day_starts)

    @cached_property
    def _span_of_duties(self) -> Window | None:
        """From the start of a day's first duty to the end of its last."""
        duties = [duty for nurse in self.nurses for duty in nurse.duties]
        if not duties:
            return None
        return Window(min(duty.start for duty in duties), max(duty.end for duty in duties))

    @cached_property
    def _span_of_jobs(self) -> Window:
        """From a day's first possible job or closure to its last possible deadline. The roster plays no part."""
        jobs, closures = self._windows(self.settings.day_starts or 0.0)
        first = min((window.start for window in (*jobs, *closures)), default=inf)
        return Window(first, max((window.end for window in jobs), default=-inf))

    def _windows(self, day_starts: float) -> tuple[list[Window], list[Window]]:
        """Those of the jobs, and those of the closures."""
        jobs = [*self._visit_windows(day_starts), *self._call_windows(day_starts)]
        return jobs, [place_window(closure.start, closure.end, day_starts) for closure in self.settings.closures]

    @cached_property
    def appointments_by_day(self) -> ByDay[Listed]:
        """The listed appointments, to look up by day."""
        return ByDay(self.appointments, self.settings)

    @cached_property
    def different_days(self) -> dict[tuple[Listed, ...], list[int]]:
        """Each different day's listed appointments, with the days that have just those, until they repeat."""
        patterns = [duty.days for nurse in self.nurses for duty in nurse.duties]
        patterns += [row.days for row in self.appointments]
        found: dict[tuple[Listed, ...], list[int]] = {}
        for day in range(1, lcm(cycle_of(patterns, self.settings), 7 if self.referred else 1) + 1):
            found.setdefault(tuple(self.appointments_by_day.on(day)), []).append(day)
        return found

    def _visit_windows(self, day_starts: float) -> Iterator[Window]:
        settings = self.settings
        for window in settings.appointments.windows:
            if window.count:
                yield place_window(window.start, window.end, day_starts)
        for rows in self.different_days:
            yield from windows_of(rows, day_starts).values()
        for kind in self.referred.values():
            yield from kind.placed_windows(day_starts)

    def _call_windows(self, day_starts: float) -> Iterator[Window]:
        """For each source of calls, from its first call to its last deadline."""
        settings = self.settings
        calls = self.settings.emergencies
        usual = max(map(settings.target_of, settings.priorities.values()), default=calls.target_minutes)
        for row in self.emergencies:
            called = row.time + DAY * (row.time < day_starts)
            yield Window(called, called + (usual if row.limit is None else row.limit))
        for batch in calls.batches:
            if batch.count:
                start, end = place_window(batch.start, batch.end, day_starts)
                yield Window(start, end + usual)
        for rates in (calls.per_hour or [], *calls.per_hour_by_region.values()):
            for hour in (hour for hour, rate in enumerate(rates) if rate):
                start, end = place_window(60.0 * hour, 60.0 * hour + 60, day_starts)
                yield Window(max(start, day_starts), end + usual)

    @cached_property
    def lone_day_starts(self) -> float:
        """Where a day that stands alone starts: at the end of the night shift, or the first start if sooner."""
        if self.settings.day_starts is not None:
            return self.settings.day_starts
        duties = [duty for nurse in self.nurses for duty in nurse.duties]
        overnight = max((duty.end - DAY for duty in duties), default=0.0)
        return max(0.0, min([overnight, *(duty.start for duty in duties)]))

    @cached_property
    def day_starts(self) -> float:
        """Clock times before this belong to the next morning. Days that run on are calendar days by default.

        Unless the settings say otherwise, a day that stands alone has no job so early.
        """
        if self.continuous and self.settings.day_starts is None:
            return 0.0
        return self.lone_day_starts

    @cached_property
    def calendar(self) -> Calendar:
        """How the minutes of a clock fall into days."""
        return RunningDays(self.day_starts) if self.continuous else LoneDays()

    @cached_property
    def rota(self) -> Rota:
        """The nurses' duties, day by day."""
        return Rota(self.nurses, self.settings, self.continuous)

    @cached_property
    def cycle(self) -> int:
        """After how many days the duties and the listed visits repeat. Referred patients keep to their weekdays."""
        of_visits = cycle_of((row.days for row in self.appointments), self.settings)
        return lcm(self.rota.cycle, of_visits, 7 if self.referred else 1)

    @cached_property
    def referred(self) -> dict[str, Referrals]:
        """Each kind of referral that has any patients, by its name."""
        return self.settings.referrals.expected()

    @cached_property
    def days_of_a_caseload(self) -> int:
        """For how many days one draw of patients is followed. The load has no say, so that draws stay common."""
        cycle = lcm(self.cycle, 7)
        return self.settings.period_days or ceil(_LEAST_DAYS_OF_A_CASELOAD / cycle) * cycle

    @cached_property
    def listed_patients(self) -> int:
        """How many patients the appointments table names."""
        return len({row.patient for row in self.appointments} - {""})

    @cached_property
    def visit_weights(self) -> frozenset[float]:
        """Those that any visit has."""
        usual = self.settings.appointment_weight
        own = [row.weight for row in self.appointments] + [kind.weight for kind in self.referred.values()]
        own += [usual] if self.settings.appointments.windows else []
        return frozenset(usual if weight is None else weight for weight in own)

    @property
    def has_weekdays(self) -> bool:
        """Whether it matters which day a plan is for."""
        return self.continuous or self.cycle > 1

    @cached_property
    def has_chance(self) -> bool:
        """Whether the same jobs can turn out differently from one day to another."""
        chance = self.settings.uncertainty
        may_go = (call.hospital == MAYBE for call in self.emergencies)
        handovers_vary = self.hospitals and (self.settings.transport.handover_cv or any(may_go))
        roads_may_close = any(0 < closure.probability < 1 for closure in self.settings.closures)
        upsets = chance.no_show_probability or chance.sick_probability or roads_may_close
        return bool(self._times_vary or handovers_vary or upsets or self.settings.dispatch_cv)

    @property
    def _times_vary(self) -> bool:
        chance = self.settings.uncertainty
        visits_vary = (
            chance.service_cv or chance.service_distribution == "exponential" or any(self.service_cvs.values())
        )
        return bool(chance.travel_cv or visits_vary)

    @cached_property
    def service_cvs(self) -> dict[str, float]:
        """The spread of each service that has its own. A job has that of its first service."""
        return {service.id: service.cv for service in self.services if service.cv is not None}

    @cached_property
    def calls_have_terms(self) -> bool:
        """Whether calls differ in how long they take to handle, or in how fast a unit drives to them."""
        own = any(p.dispatch_minutes is not None or p.travel_factor for p in self.settings.priorities.values())
        return own or bool(self.settings.dispatch_cv)

    @cached_property
    def has_random_times(self) -> bool:
        """Whether trips or jobs can take more or less time than expected."""
        return self._times_vary or bool(self.hospitals) or self.has_recorded_minutes

    @cached_property
    def has_surprises(self) -> bool:
        """Whether anything but a call can upset a plan."""
        return self.has_random_times or self.has_chance or bool(self.settings.closures)

    @cached_property
    def has_crews(self) -> bool:
        """Whether any stage of a rescue service is in use: call handling, stations, hospitals, or types of unit."""
        settings = self.settings
        stages = settings.dispatch_minutes or settings.turnout_minutes or settings.idle == "base"
        return bool(stages or self.hospitals or self.stations or self.calls_have_terms or self.has_types)

    @cached_property
    def has_types(self) -> bool:
        """Whether units have types, or a table says which of them a call asks for."""
        return bool(self.responses) or any(self.unit_types)

    @cached_property
    def unit_types(self) -> tuple[str, ...]:
        """The types in the roster, in its order, and any others that calls ask for. "" stands for units with none."""
        held = dict.fromkeys(nurse.unit_type for nurse in self.nurses)
        lacking = (name for asked in self.asked_types if asked not in held for name in asked.split(OR) if name)
        return tuple(held | dict.fromkeys(lacking))

    @cached_property
    def asked_types(self) -> tuple[str, ...]:
        """What the rows of the responses table ask for, and the calls that name their own units, each once."""
        named = (name for call in self.emergencies if self.responses for name in call.unit_types)
        return tuple(dict.fromkeys([*(row.unit_type for row in self.responses), *named]))

    @cached_property
    def bays(self) -> tuple[int | None, ...]:
        """How many handovers each hospital takes at once, or None for any number. Settings come before its table."""
        transport = self.settings.transport
        named = transport.bays_at or {}
        return tuple(named.get(site.id) or transport.bays or site.bays for site in self.hospitals)

    @cached_property
    def has_bays(self) -> bool:
        """Whether a unit may have to queue at a hospital."""
        return any(self.bays)

    @cached_property
    def has_breaks(self) -> bool:
        """Whether any duty has one."""
        return any(duty.breaks for nurse in self.nurses for duty in nurse.duties)

    @cached_property
    def allows_diversion(self) -> bool:
        """Whether a nurse on her way may be turned round: for any reason, or for calls of some class."""
        return self.settings.diversion or any(priority.diverts for priority in self.settings.priorities.values())

    @cached_property
    def diverting(self) -> frozenset[str]:
        """The classes whose calls may take the unit of a lesser class that some call has."""
        settings = self.settings
        classes = {*settings.priorities, *(call.priority for call in self.emergencies)}
        least = max(map(settings.rank_of, classes), default=(0.0, 0.0))
        return frozenset(name for name in classes if settings.diverts(name) and settings.rank_of(name) < least)

    @cached_property
    def interrupts_breaks(self) -> bool:
        """Whether a call can take a unit off a break."""
        return self.has_breaks and bool(self.settings.interrupting)

    @cached_property
    def has_recorded_minutes(self) -> bool:
        """Whether listed calls say how long they really took. For crews that is not known in advance."""
        return self.has_crews and any(call.minutes is not None for call in self.emergencies)

    @cached_property
    def station_regions(self) -> tuple[int, ...]:
        """The regions in which a unit can be sent to wait: those of the stations table, or else the bases."""
        bases = (duty.base for nurse in self.nurses for duty in nurse.duties)
        return tuple(dict.fromkeys([station.region for station in self.stations] or bases))

    @cached_property
    def crew_stations(self) -> tuple[int, ...]:
        """Those of `station_regions` in which crews wait. A nurse's base is no station."""
        return self.station_regions if self.has_crews else ()

    @cached_property
    def hourly_costs(self) -> tuple[float, ...]:
        """What an hour of each nurse costs, by her number."""
        usual = self.settings.costs.per_hour
        return tuple(usual if nurse.cost_per_hour is None else nurse.cost_per_hour for nurse in self.nurses)

    @cached_property
    def has_costs(self) -> bool:
        """Whether anything has a price."""
        costs = self.settings.costs
        of_stations = (station.cost_per_day for station in self.stations)
        return any([costs.per_hour, costs.per_travel_hour, *self.hourly_costs, *of_stations])

    @cached_property
    def unpriced(self) -> tuple[str, ...]:
        """The ids of the nurses whose hours have no price, though other things have."""
        if self.settings.costs.per_hour or not self.has_costs:
            return ()
        return tuple(nurse.id for nurse in self.nurses if nurse.cost_per_hour is None)

    @cached_property
    def has_patients(self) -> bool:
        """Whether any appointment names its patient, or patients are referred."""
        return bool(self.listed_patients or self.referred)

    @cached_property
    def longest_deferral(self) -> int:
        """The most days by which any visit may be put off."""
        listed = max((row.defer_days for row in self.appointments), default=0)
        return max([listed, *(kind.defer_days for kind in self.referred.values())])

    @cached_property
    def has_deferrals(self) -> bool:
        """Whether any visit can be put off. That takes days that run on."""
        return bool(self.longest_deferral) and self.continuous

    @cached_property
    def has_choices(self) -> bool:
        """Whether any visit has more windows than one, on its own day or on others."""
        of_referrals = any(len(kind.windows) > 1 for kind in self.referred.values())
        return self.has_deferrals or of_referrals or any(row.other_windows for row in self.appointments)

    @cached_property
    def has_links(self) -> bool:
        """Whether any appointment starts with another, or after it."""
        return any(row.together or row.after for row in self.appointments)

    @cached_property
    def named_nurses(self) -> frozenset[str]:
        """The ids of the nurses whom a visit or a patient names."""
        by_patients = (name for patient in self.patients for name in (patient.usual_nurse, *patient.not_nurses))
        return frozenset(filter(None, [*by_patients, *(row.nurse for row in self.appointments)]))

    @property
    def has_severities(self) -> bool:
        """Whether calls do harm, as in a disaster."""
        return any(priority.severity for priority in self.settings.priorities.values())
