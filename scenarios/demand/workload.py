"""A rough measure of how loaded a service is, and so of how long it takes to forget an empty start."""

from collections import defaultdict
from collections.abc import Iterator
from math import ceil, sqrt
from typing import NamedTuple

import numpy as np

from ..geography.roads import Floats
from ..model.clock import DAY
from ..model.jobs import Listed
from ..model.places import hospitals_for
from ..model.responses import fills
from .drawing import Demand
from .needs import ServiceMix
from .sending import Asked

# Nearer to full load a queue takes months to settle, and the estimate of the load is not that exact.
_HIGHEST_LOAD = 0.95
_LONGEST_WARM_UP = 56


class _Kind(NamedTuple):
    """So many `calls` a day of one service and priority, which take so many `minutes` where no row says otherwise."""

    service: str
    priority: str
    calls: float
    minutes: float
    unit_types: tuple[str, ...] = ()


class Workload:
    """Jobs and their minutes on an average day, beside the minutes on the roster.

    `places` counts the jobs by region. A job of several services is shared among them, or counts for its first.
    A call is one of the `calls` and one in `places`, and as many `jobs` as it asks for units. With a responses
    table, the jobs of calls are counted by the type that they ask for too, which is "" for any.
    """

    def __init__(self, demand: Demand, minutes: Floats) -> None:
        self.demand = demand
        self.inputs = demand.inputs
        settings = self.inputs.settings
        self.places = demand.arrivals.expected().sum(axis=0)
        self.minutes_by_service: dict[str, float] = defaultdict(float)
        self.jobs_by_service: dict[str, float] = defaultdict(float)
        self.minutes_by_type: dict[str, float] = defaultdict(float)
        self.jobs_by_type: dict[str, float] = defaultdict(float)
        self.handovers = np.zeros(len(self.inputs.hospitals))
        """How many patients a day have each hospital as their nearest."""
        self._add_drawn(demand.call_mix, float(self.places.sum()))
        for call in self.inputs.emergencies:
            self._add_listed(call, 1 / demand.listed_days if call.day else 1.0)
        self.calls = float(self.places.sum())
        self.transports = 0.0
        if self.inputs.responses:
            self._count_units(minutes)
        else:
            self._add_transport(minutes)
        if self.inputs.has_bays:
            self._count_handovers(minutes)
        self.call_minutes = sum(self.minutes_by_service.values())
        booked = sum(window.count for window in settings.appointments.windows)
        self._add_drawn(demand.visit_mix, booked)
        self.places += booked * np.array(demand.visit_regions.weights) / demand.visit_regions.total
        for kind in demand.referrals:
            self._add_drawn(kind.mix, kind.visits_a_day)
            self.places += kind.visits_a_day * np.array(kind.regions.weights) / kind.regions.total
        for visit in self.inputs.appointments:
            self._add_listed(visit, settings.share_of_days(visit.days))
        self.visits = float(self.places.sum()) - self.calls
        self.shares: Floats = self.places / (float(self.places.sum()) or 1.0)
        """The share of the jobs that falls in each region."""
        further_units = sum(self.jobs_by_type.values()) - self.calls if self.inputs.responses else 0.0
        self.jobs = float(self.places.sum()) + further_units
        self.trip = float(self.shares @ np.where(np.isfinite(minutes), minutes, 0.0) @ self.shares)
        self.patience = max(demand.targets, default=0.0) + settings.late_limit_minutes
        """The longest that a call can wait."""
        self.can_pile_up = self.inputs.calendar.outlasts_a_day(self.patience)
        """Whether calls can wait for days, so that their queue may keep growing."""
        self.rostered = {n: self.inputs.rota.minutes_a_day(n) for n in self.inputs.nurses}
        """Each nurse's minutes on duty in a day."""

    def _add_transport(self, minutes: Floats) -> None:
        """Trips to hospital at the quickest nurse's pace, and handovers, shared among the calls' services."""
        settings = self.inputs.settings
        on_scene = sum(self.minutes_by_service.values())
        if not (self.inputs.hospitals and on_scene):
            return
        classes = {name: priority.share for name, priority in settings.priorities.items()} or {"": 1.0}
        share = sum(settings.transport_share_of(name) * n for name, n in classes.items()) / (sum(classes.values()) or 1)
        self.transports = share * self.calls
        after = share * self._minutes_if_all_were_taken(minutes)
        for name in self.minutes_by_service:
            self.minutes_by_service[name] *= 1 + after / on_scene

    def _minutes_if_all_were_taken(self, minutes: Floats) -> float:
        """Those that a day's calls would spend on the way to the nearest hospital and in handing over."""
        if not self.inputs.hospitals:
            return 0.0
        trips = np.nan_to_num(minutes[:, [site.region for site in self.inputs.hospitals]].min(axis=1), posinf=0.0)
        pace = min((nurse.travel_factor for nurse in self.inputs.nurses), default=1.0)
        return float(self.places @ (pace * trips + self.inputs.settings.transport.handover_minutes))

    def _kinds_of_call(self) -> Iterator[_Kind]:
        demand = self.demand
        mix = demand.call_mix
        drawn = float(demand.arrivals.expected().sum())
        services = 1 / (1 - mix.extra) if mix.urn.choices > 1 else 1.0
        for name, weight in zip(mix.ids, mix.urn.weights):
            minutes = services * demand.needs.service_minutes[name]
            for priority, share in demand.class_shares.items():
                if calls := drawn * share * weight / mix.urn.total:
                    yield _Kind(name, priority, calls, minutes)
        for row in self.inputs.emergencies:
            calls = 1 / demand.listed_days if row.day else 1.0
            minutes = demand.needs.of(row.services, row.minutes).minutes
            yield _Kind(row.services[0], row.priority, calls, minutes, row.unit_types)

    def _units_of(self, kind: _Kind) -> list[tuple[Asked, float]]:
        sending = self.demand.sending
        if kind.unit_types:
            return [(unit, 1.0) for unit in sending.named(kind.service, kind.priority, kind.unit_types)]
        return sending.on_average(kind.service, kind.priority)

    def _count_units(self, minutes: Floats) -> None:
        """Count the calls anew, as the units that they ask for."""
        after_the_scene = self._minutes_if_all_were_taken(minutes) / (self.calls or 1.0)
        self.minutes_by_service.clear()
        self.jobs_by_service.clear()
        for kind in self._kinds_of_call():
            for unit, each in self._units_of(kind):
                jobs = kind.calls * each
                taken = jobs * unit.transport_chance(self.inputs.settings.transport_share_of(kind.priority))
                work = jobs * (kind.minutes if unit.minutes is None else unit.minutes) + taken * after_the_scene
                self.transports += taken
                self.minutes_by_service[kind.service] += work
                self.minutes_by_type[unit.unit_type] += work
                self.jobs_by_service[kind.service] += jobs
                self.jobs_by_type[unit.unit_type] += jobs

    def _count_handovers(self, minutes: Floats) -> None:
        hospitals = self.inputs.hospitals
        taken: dict[str, float] = defaultdict(float)
        for kind in self._kinds_of_call():
            usual = self.inputs.settings.transport_share_of(kind.priority)
            taken[kind.service] += kind.calls * sum(
                n * unit.transport_chance(usual) for unit, n in self._units_of(kind)
            )
        for service, patients in taken.items():
            if open_to_it := hospitals_for(hospitals, [service]):
                nearest = minutes[:, [hospitals[number].region for number in open_to_it]].argmin(axis=1)
                np.add.at(self.handovers, np.take(open_to_it, nearest), patients * self.places / self.calls)

    @property
    def rostered_minutes(self) -> float:
        """All the nurses' minutes on duty in a day."""
        return sum(self.rostered.values())

    def _add_drawn(self, mix: ServiceMix, jobs: float) -> None:
        services = jobs / (1 - mix.extra) if mix.urn.choices > 1 else jobs
        for name, weight in zip(mix.ids, mix.urn.weights):
            self.minutes_by_service[name] += services * weight / mix.urn.total * self.demand.needs.service_minutes[name]
            self.jobs_by_service[name] += jobs * weight / mix.urn.total

    def _add_listed(self, row: Listed, share: float) -> None:
        self.places[row.region] += share
        self.jobs_by_service[row.services[0]] += share
        self.minutes_by_service[row.services[0]] += share * self.demand.needs.of(row.services, row.minutes).minutes

    @property
    def outgrows_the_roster(self) -> bool:
        """Whether calls wait for days, and ask more than all the nurses could give even with no travel."""
        overtime = self.inputs.settings.overtime_minutes
        capacity = sum(
            min(DAY, minutes + overtime * len(nurse.duties)) / nurse.service_factor
            for nurse, minutes in self.rostered.items()
        )
        return self.can_pile_up and self.call_minutes >= capacity - 1e-6 and self.call_minutes > 0

    def days_to_settle(self) -> int:
        """Three times the relaxation time of the slowest queue: that of all jobs, or of one service's."""
        if not self.jobs:
            return 1
        if self.outgrows_the_roster:
            return 7
        care = sum(self.minutes_by_service.values())
        with_travel = 1 + self.trip * self.jobs / care if care else 0.0
        queues = [(care + self.trip * self.jobs, self._capacity(None))]
        queues += [(work * with_travel, self._capacity(name)) for name, work in self.minutes_by_service.items() if work]
        queues += [(work * with_travel, self.rostered_of(name)) for name, work in self.minutes_by_type.items() if name]
        queues += self._queues_at_hospitals()
        job = care / self.jobs + self.trip
        slowest = max((self._relaxation(job, work, capacity) for work, capacity in queues if capacity), default=0.0)
        # A queue cannot remember for much longer than its calls wait. Those that wait out days off must have come.
        minutes = 3 * min(slowest, self.patience + job)
        days_off = min(self.patience, self.inputs.rota.cycle * DAY)
        return min(_LONGEST_WARM_UP, max(1, ceil(max(minutes, days_off) / DAY)))

    def rostered_of(self, asked: str) -> float:
        """The minutes on duty in a day of all the units that fill a request for a type."""
        return sum(minutes for nurse, minutes in self.rostered.items() if fills(nurse.unit_type, asked))

    def _queues_at_hospitals(self) -> list[tuple[float, float]]:
        """The work and the capacity of each that has bays."""
        minutes = self.inputs.settings.transport.handover_minutes
        hospitals = zip(self.inputs.bays, self.handovers.tolist())
        return [(patients * minutes, bays * DAY) for bays, patients in hospitals if bays]

    def _capacity(self, service: str | None) -> float:
        able = [nurse for nurse in self.rostered if service is None or service in nurse.services]
        return sum(self.rostered[nurse] / nurse.service_factor for nurse in able)

    def _relaxation(self, job: float, work: float, capacity: float) -> float:
        """That of an M/M/c queue, with a factor for visits that vary even more than exponential ones."""
        load = min(_HIGHEST_LOAD, work / capacity)
        variability = max(1.0, (1 + self.inputs.settings.uncertainty.service_cv**2) / 2)
        return variability * job / (capacity / DAY) / (1 - sqrt(load)) ** 2
