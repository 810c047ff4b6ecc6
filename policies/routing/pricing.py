"""What the search pays for, in minutes of travel. Prices follow from the scenario's own trips and demand.

A miss is the loss itself. A nurse's time, and where she waits, count only for the loss that they may bring later.
So the rate between the two is the loss that a minute of her time is expected to save, which is high in a busy
service and next to nothing in a quiet one.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...scenarios import Scenario
from ...scenarios.model.settings import Priority, Settings
from ..compiled import Array
from .arrays import Prices, Steadiness

# In usual trips or visits: the most and the least that a missed appointment costs.
_DEAREST_MISS = 100.0
_CHEAPEST_MISS = 7.0
# In usual trips: a job moved to another nurse, early and at short notice. Delays tempt to far more moves.
_CHANGE = (0.2, 0.25)
_CHANGE_AMID_DELAYS = (0.45, 0.65)
# In minutes of travel, for each minute: of a nurse who alone could take every call, of waiting twice as far from
# the calls as one might, and by which a visit or a call of the lowest class starts after its release.
_SKILL = 1.5
_REMOTE = 1.2
_VISIT_DELAY = 0.1
_CALL_DELAY = 1.0
# In usual trips: what a new face or an uneven day costs when the scenario gives it no weight. It only breaks ties.
_TIE_BREAK = 1e-4
# However busy a service is, this share of a call's target is taken to be left for the trip.
_LEAST_SHARE_FOR_THE_TRIP = 0.25


class Tariff(NamedTuple):
    """`care` and `travel` are the price of a minute of each nurse's time.

    `idle` is that of a minute's waiting in each region, and a haste that of a minute's delay to a job's start.
    """

    prices: Prices
    care: Array
    travel: Array
    idle: Array
    visit_haste: float
    call_haste: dict[str, float]
    """By the name of the class, which is empty for a call that has none."""
    reach: Array
    """The mean trip from each region to a call."""
    new_face: float = 0.0
    balance: float = 0.0
    """The settings `continuity_weight` and `balance_weight`."""
    steadiness: Steadiness = Steadiness()
    span: float = 1.0
    """The minutes of a usual trip or visit, over the weight of a usual miss."""
    dearest_job: float = 0.0
    """The most that the time for one job can cost, over the weight of a usual miss."""


@lru_cache(maxsize=16)
def tariff(scenario: Scenario, objective: str, planning: bool = False) -> Tariff:
    """The prices for an objective: "readiness", "travel" or "lateness". A plan gives up no visit to make slack."""
    settings = scenario.settings
    found = _for_readiness(scenario, planning) if objective == "readiness" else _for_travel(scenario)
    least = _TIE_BREAK * found.prices.temperature
    balance = settings.balance_weight or (least if _has_like_nurses(scenario) else 0.0)
    return found._replace(new_face=settings.continuity_weight or least, balance=balance)


def _trips(scenario: Scenario) -> Array:
    """The minutes of every trip that can be made, or a single minute if there is none."""
    trips = scenario.minutes[np.isfinite(scenario.minutes) & (scenario.minutes > 0)]
    return trips if len(trips) else np.ones(1)


def _for_travel(scenario: Scenario) -> Tariff:
    trips = _trips(scenario)
    nurses = len(scenario.nurses)
    nothing = np.zeros(len(scenario.minutes))
    weights = [scenario.settings.appointment_weight, *filter(None, scenario.visit_weights)]
    miss = 1e4 * float(trips.max(initial=1.0)) / max(min(weights), 0.01)
    prices = Prices(miss, 0.0, 0.0, 0.0, float(trips.mean()))
    return Tariff(prices, np.zeros(nurses), np.ones(nurses), nothing, 0.0, {}, nothing)


def _for_readiness(scenario: Scenario, planning: bool) -> Tariff:
    trips = _trips(scenario)
    usual_trip = float(trips.mean())
    visits = [service.minutes for service in scenario.services] or [0.0]
    span = max(usual_trip, float(np.mean(visits))) / _unit(scenario)
    minute = _worth_of_a_minute(scenario)
    prices = _prices(scenario, span, minute)
    calls = scenario.demand.arrivals.expected().sum(axis=0)
    care = np.zeros(len(scenario.nurses))
    idle = reach = np.zeros(len(scenario.minutes))
    if calls.any():
        skill = _share_of_calls(scenario)
        care = _SKILL * (skill - skill.min(initial=1.0))
        reach = np.minimum(scenario.minutes, trips.max(initial=1.0)) @ calls / calls.sum()
        # Waiting far away costs her longer trips, but never more than the calls that it is expected to lose.
        out_of_reach = _out_of_reach(scenario, calls / calls.sum())
        expected_loss = minute * (out_of_reach - out_of_reach.min())
        idle = np.minimum(_REMOTE * (reach - reach.min()) / (reach.mean() or 1.0), prices.miss * expected_loss)
    return Tariff(
        prices=prices._replace(miss=_DEAREST_MISS * span) if planning else prices,
        care=care,
        travel=1 + care,
        idle=idle,
        visit_haste=_VISIT_DELAY * bool(calls.any()),
        call_haste=_haste_by_class(scenario.settings),
        reach=reach,
        steadiness=Steadiness() if planning else _steadiness(scenario, usual_trip),
        span=span,
        dearest_job=float((1 + care.max(initial=0.0)) * (2 * trips.max() + max(visits))) / _unit(scenario),
    )


def _prices(scenario: Scenario, span: float, minute: float) -> Prices:
    """Amid delays, a miss and the chance of one cost as many minutes as would save a miss later."""
    chance = scenario.settings.uncertainty
    service_cv = 1.0 if chance.service_distribution == "exponential" else chance.service_cv
    pressure = float(np.clip(minute * _CHEAPEST_MISS * span, _CHEAPEST_MISS / _DEAREST_MISS, 1.0))
    calm = Prices(_DEAREST_MISS * span, 0.0, chance.travel_cv, service_cv, float(_trips(scenario).mean()), pressure)
    if not scenario.has_random_times:
        return calm._replace(risk=calm.miss if scenario.hospitals else 0.0)
    miss = min(calm.miss, max(_least_miss(scenario), _CHEAPEST_MISS * span / pressure))
    return calm._replace(miss=miss, risk=miss)


def _least_miss(scenario: Scenario) -> float:
    """A miss stays well above the longest trip, and above any weight that a user sets."""
    settings = scenario.settings
    weights = settings.continuity_weight, settings.balance_weight, settings.change_weight, settings.short_notice_weight
    return max(2 * float(_trips(scenario).max()), 4 * max(weight or 0.0 for weight in weights)) / _unit(scenario)


def _unit(scenario: Scenario) -> float:
    """The weight of the usual miss."""
    return scenario.settings.appointment_weight or scenario.settings.emergency_weight or 1.0


def _classes(settings: Settings) -> list[Priority]:
    return [each for each in settings.priorities.values() if each.share] or [Priority(share=1)]


def _busy_share(scenario: Scenario) -> float:
    workload = scenario.workload
    minutes = sum(workload.minutes_by_service.values()) + workload.trip * workload.jobs
    return min(1.0, minutes / (workload.rostered_minutes or 1.0))


def _worth_of_a_minute(scenario: Scenario) -> float:
    """The loss that a free minute of one nurse is expected to save.

    That is her share of the weight of the calls that come in it, times the chance that others are too busy for them.
    """
    settings = scenario.settings
    workload = scenario.workload
    classes = _classes(settings)
    weight = np.average([settings.weight_of(each) for each in classes], weights=[each.share for each in classes])
    return float(_busy_share(scenario) * weight * workload.calls / (workload.rostered_minutes or 1.0))


def _out_of_reach(scenario: Scenario, places: Array) -> Array:
    """For a nurse in each region, the share of the calls' weight that she is too far from. `places` has their shares.

    The busier a service, the more of a target goes on other work. A trip that takes the rest is too far half the time.
    """
    settings = scenario.settings
    share_for_the_trip = max(_LEAST_SHARE_FOR_THE_TRIP, 1 - _busy_share(scenario))
    lost = np.zeros(len(places))
    total = 0.0
    for each in _classes(settings):
        allowed = max(1e-3, settings.target_of(each) * share_for_the_trip)
        weight = each.share * settings.weight_of(each)
        lost += weight * (1 - 1 / (1 + (scenario.minutes / allowed) ** 3)) @ places
        total += weight
    return lost / (total or 1.0)


def routine_weight(settings: Settings) -> float:
    """The weight of the lightest kind of call."""
    return min([settings.emergency_weight, *map(settings.weight_of, settings.priorities.values())])


def _haste_by_class(settings: Settings) -> dict[str, float]:
    """A class is the more pressing the heavier it is, and among equal weights, the shorter its target."""
    classes = settings.priorities or {"": Priority()}
    ranks = {name: (settings.weight_of(each), -settings.target_of(each)) for name, each in classes.items()}
    lightest = max(min(ranks.values())[0], 0.01)
    haste = {"": _CALL_DELAY}
    for name, rank in ranks.items():
        laxer = {other for other in ranks.values() if other[0] == rank[0] and other < rank}
        haste[name] = _CALL_DELAY * max(1.0, rank[0] / lightest) * (1 + len(laxer))
    return haste


def _steadiness(scenario: Scenario, usual_trip: float) -> Steadiness:
    """The scenario's own, or else shares of a usual trip. One that is not set never makes short notice the cheaper."""
    settings = scenario.settings
    early, late = (usual_trip * share for share in (_CHANGE_AMID_DELAYS if scenario.has_random_times else _CHANGE))
    if settings.change_weight is not None:
        early, late = settings.change_weight, settings.change_weight * late / early
    if settings.short_notice_weight is not None:
        late = settings.short_notice_weight
        early = min(early, late) if settings.change_weight is None else early
    return Steadiness(float(early), float(late), float(settings.freeze_minutes))


def _has_like_nurses(scenario: Scenario) -> bool:
    kinds = {(n.services, n.unit_type, n.duties, n.mode, n.travel_factor, n.service_factor) for n in scenario.nurses}
    return len(kinds) < len(scenario.nurses) and scenario.demand.has_appointments


def _share_of_calls(scenario: Scenario) -> Array:
    """The share of calls that each nurse has the skill for, by their first service."""
    urn = scenario.demand.call_mix.urn
    offered = [[service.id in nurse.services for service in scenario.services] for nurse in scenario.nurses]
    return np.asarray(np.reshape(offered, (-1, len(urn.weights))) @ urn.weights / urn.total)
