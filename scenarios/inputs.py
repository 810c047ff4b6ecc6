"""What a scenario's files say, before any day is drawn from it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from math import lcm

from .clock import DAY, EPSILON, place_window
from .errors import Fault
from .model import Listed, Nurse, Region, Service, Site
from .roads import Floats
from .rota import Rota, cycle_of
from .settings import Settings
from .terms import Patient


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
        """Whether days run on into each other: by default, if work reaches the start of the next day's first duty."""
        if self.settings.continuous is not None:
            return self.settings.continuous
        duties = [duty for nurse in self.nurses for duty in nurse.duties]
        if not duties:
            return False
        latest = max([*(duty.end for duty in duties), *self._window_ends()])
        return latest >= min(duty.start for duty in duties) + DAY - EPSILON

    def _window_ends(self) -> Iterator[float]:
        """The deadlines that a day's jobs can have, if each day stood alone."""
        settings, calls, starts = self.settings, self.settings.emergencies, self.lone_day_starts
        windows = [(window.start, window.end) for window in settings.appointments.windows if window.count]
        windows += [(row.time, row.limit or 0.0) for row in self.appointments]
        yield from (place_window(*window, starts)[1] for window in windows)
        usual = max(map(settings.target_of, settings.priorities.values()), default=calls.target_minutes)
        for row in self.emergencies:
            yield row.time + DAY * (row.time < starts) + (usual if row.limit is None else row.limit)
        yield from (place_window(batch.start, batch.end, starts)[1] + usual for batch in calls.batches if batch.count)
        for rates in (calls.per_hour or [], *calls.per_hour_by_region.values()):
            hours = [60.0 * hour for hour, rate in enumerate(rates) if rate]
            yield from (place_window(hour, hour + 60, starts)[1] + usual for hour in hours)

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
        """Clock times before this belong to the next morning. Days that run on are calendar days by default."""
        return 0.0 if self.continuous and self.settings.day_starts is None else self.lone_day_starts

    @cached_property
    def rota(self) -> Rota:
        """The nurses' duties, day by day."""
        return Rota(self.nurses, self.settings, self.continuous)

    @cached_property
    def cycle(self) -> int:
        """After how many days the duties and the listed visits repeat."""
        return lcm(self.rota.cycle, cycle_of((row.days for row in self.appointments), self.settings))

    @cached_property
    def has_chance(self) -> bool:
        """Whether the same jobs can turn out differently from one day to another."""
        chance, handovers_vary = self.settings.uncertainty, self.hospitals and self.settings.transport.handover_cv
        upsets = chance.no_show_probability or chance.sick_probability or self.settings.closures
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
        return self.has_random_times or self.has_chance

    @cached_property
    def has_crews(self) -> bool:
        """Whether any stage of a rescue service is in use: call handling, stations, or hospitals."""
        settings = self.settings
        stages = settings.dispatch_minutes or settings.turnout_minutes or settings.idle == "base"
        return bool(stages or self.hospitals or self.stations or self.calls_have_terms)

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
    def has_patients(self) -> bool:
        """Whether any appointment names its patient."""
        return any(row.patient for row in self.appointments)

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
