"""Expected coverage, after Daskin's MEXCLP: a call is reached in time unless all units near enough are busy."""

from collections.abc import Sequence
from math import log1p, sqrt

import numpy as np

from ..geography.roads import Floats, Roads
from ..inputs import Inputs
from ..model.responses import fills
from ..model.settings import Priority, Settings
from .workload import Workload

BUSIEST = 0.9
"""No unit is taken to be busy for more of its time."""


class Coverage:
    """That by all the units, or by those of one `unit_type`. A column stands for the calls of one class in one region.

    Types that fill just the same requests cover for one another.

    Attributes:
        stations: The regions in which these units may wait: those of the stations table, or else their own bases.
        demand: For each hour of the clock, the weight of the calls that each column is expected to have for them.
        is_needed: Whether any call asks for them.
        busy_fraction: The share of its time that a unit is expected to spend on calls.
        reached: For a free unit in each region, the chance that it is in time for each column.
        missed: For a unit in each region, the chance that it is no help to each column: busy, or too far.
    """

    def __init__(self, workload: Workload, roads: Roads, unit_type: str | None = None) -> None:
        inputs = workload.inputs
        settings = workload.inputs.settings
        units = [nurse for nurse in inputs.nurses if unit_type is None or are_alike(inputs, nurse.unit_type, unit_type)]
        bases = (duty.base for nurse in units for duty in nurse.duties)
        self.stations = inputs.station_regions if inputs.stations else tuple(dict.fromkeys(bases))
        classes = list(settings.priorities.values())
        weights = [each.share * settings.weight_of(each) for each in classes] or [1.0]
        if unit_type is not None:
            asking = [_share_that_asks(workload, unit_type, name) for name in settings.priorities or [""]]
            weights = [weight * share for weight, share in zip(weights, asking)]
        calls = workload.demand.arrivals.expected()
        self.demand: Floats = np.hstack([calls * weight for weight in weights])
        self.is_needed = unit_type is None or any(weights)
        vehicles = [roads.vehicles[nurse.number] for nurse in units]
        trips = roads.minutes[max(set(vehicles), key=vehicles.count, default=0)]
        nearest = trips[list(self.stations)].min(axis=0, initial=np.inf)
        driving = float(calls.sum(axis=0) @ np.nan_to_num(nearest + settings.turnout_minutes, posinf=0.0))
        self.busy_fraction = min(BUSIEST, _busy_fraction(workload, unit_type, driving))
        cv = settings.uncertainty.travel_cv
        allowed = [_minutes_of_road(settings, each) for each in classes or [Priority()]]
        self.reached: Floats = np.hstack([_within(trips, minutes, cv) for minutes in allowed])
        self.missed: Floats = 1 - (1 - max(self.busy_fraction, 1e-3)) * self.reached

    def gains(self, stations: Sequence[int], others: Sequence[int], hour: int | None = None) -> Floats:
        """What one more unit adds at each of these stations, with `others` in their regions, in an hour or all day."""
        demand = self.demand.sum(axis=0) if hour is None else self.demand[hour]
        return np.asarray((1 - self.missed[list(stations)]) @ (demand * self.missed[list(others)].prod(axis=0)))


def are_alike(inputs: Inputs, one_type: str, other: str) -> bool:
    """Whether no call can tell two types apart."""
    return all(fills(one_type, asked) == fills(other, asked) for asked in inputs.asked_types)


def _share_that_asks(workload: Workload, unit_type: str, priority: str) -> float:
    """The share of a class's drawn calls that ask for a unit of this type, or for any."""
    mix = workload.demand.call_mix
    share = 0.0
    for service, weight in zip(mix.ids, mix.urn.weights):
        units = workload.demand.sending.on_average(service, priority)
        share += weight / mix.urn.total * min(1.0, sum(n for unit, n in units if fills(unit_type, unit.unit_type)))
    return share


def _busy_fraction(workload: Workload, unit_type: str | None, driving: float) -> float:
    """`driving` is the minutes a day of one trip to each call. Jobs are spread over all the units that fill them."""
    if unit_type is None:
        return (workload.call_minutes + driving) / (workload.rostered_minutes or 1.0)

    def work(asked: str) -> float:
        trips = driving * workload.jobs_by_type.get(asked, 0.0) / (workload.calls or 1.0)
        return workload.minutes_by_type.get(asked, 0.0) + trips

    requests = [asked for asked in workload.jobs_by_type if fills(unit_type, asked)]
    return sum(work(asked) / (workload.rostered_of(asked) or 1.0) for asked in requests)


def beyond_the_bases(workload: Workload, roads: Roads) -> list[int]:
    """The regions that nobody can reach from a base or a station within the shortest target, on open roads."""
    inputs = workload.inputs
    settings = workload.inputs.settings
    if not (inputs.nurses and workload.demand.has_calls):
        return []
    allowed = min(_minutes_of_road(settings, each) for each in settings.priorities.values() or [Priority()])
    if not (settings.priorities or workload.demand.arrivals.exists):
        allowed += min(workload.demand.targets) - settings.emergencies.target_minutes
    starts = {(roads.vehicles[nurse.number], duty.base) for nurse in inputs.nurses for duty in nurse.duties}
    starts |= {(vehicle, site.region) for vehicle in set(roads.vehicles) for site in inputs.stations}
    soonest = np.min([roads.minutes[vehicle, region] for vehicle, region in starts], axis=0)
    return [int(region) for region in np.flatnonzero(soonest > allowed)]


def _minutes_of_road(settings: Settings, priority: Priority) -> float:
    """The longest listed trip that meets a class's target."""
    handling = settings.dispatch_minutes if priority.dispatch_minutes is None else priority.dispatch_minutes
    return (settings.target_of(priority) - handling - settings.turnout_minutes) / (priority.travel_factor or 1.0)


def _within(trips: Floats, minutes: float, cv: float) -> Floats:
    """The chance that each trip takes no more than so many minutes."""
    if not cv or minutes <= 0:
        return (trips <= minutes).astype(float)
    from scipy.special import ndtr

    spread = sqrt(log1p(cv * cv))
    return np.asarray(ndtr(np.log(minutes / trips.clip(1e-9, 1e9)) / spread + spread / 2))
