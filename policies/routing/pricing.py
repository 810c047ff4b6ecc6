"""What the search pays for. Prices follow from the scenario's own trips and demand, not from any one map."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...scenarios import Scenario
from ..compiled import Array
from .arrays import Prices, Steadiness

# In usual trips or visits: a missed appointment. Amid delays, each minute that a nurse saves is slack for the rest
# of her day, and so time counts for more beside a miss.
_MISS, _MISS_AMID_DELAYS = 100.0, 7.0
# In usual trips: a job moved to another nurse, early and at short notice. Delays tempt to far more moves.
_CHANGE, _CHANGE_AMID_DELAYS = (0.2, 0.25), (0.45, 0.65)
# In minutes of travel, for each minute: of a nurse who alone could take every call, of waiting twice as far from
# the calls as one might, and by which a visit or a call starts after its release.
_SKILL, _REMOTE, _VISIT_DELAY, _CALL_DELAY = 1.5, 1.2, 0.1, 1.0
# In usual trips: what a new face or an uneven day costs when the scenario gives it no weight. It only breaks ties.
_TIE_BREAK = 1e-4


class Tariff(NamedTuple):
    """`care` and `travel` are the price of a minute of each nurse's time.

    `idle` is that of a minute's waiting in each region, and a haste that of a minute's delay to a job's start.
    """

    prices: Prices
    care: Array
    travel: Array
    idle: Array
    visit_haste: float
    call_haste: float
    reach: Array
    """The mean trip from each region to a call."""
    new_face: float = 0.0
    balance: float = 0.0
    """The settings `continuity_weight` and `balance_weight`."""
    steadiness: Steadiness = Steadiness()
    span: float = 1.0
    """The minutes of a usual trip or visit, over the weight of a usual miss."""


@lru_cache(maxsize=16)
def tariff(scenario: Scenario, objective: str, planning: bool = False) -> Tariff:
    """The prices for an objective: "readiness", "travel" or "lateness". A plan gives up no visit to make slack."""
    found, settings = _without_patients(scenario, objective), scenario.settings
    if objective == "readiness" and scenario.has_random_times:
        risk = _risk_price(scenario, found.prices)
        found = found._replace(prices=found.prices._replace(risk=risk, miss=found.prices.miss if planning else risk))
    least = _TIE_BREAK * found.prices.temperature
    balance = settings.balance_weight or (least if _has_like_nurses(scenario) else 0.0)
    is_promised = objective == "readiness" and not planning
    steadiness = _steadiness(scenario, found.prices.temperature) if is_promised else Steadiness()
    return found._replace(new_face=settings.continuity_weight or least, balance=balance, steadiness=steadiness)


def _risk_price(scenario: Scenario, calm: Prices) -> float:
    """What a miss costs amid delays. It stays well above the longest trip, and above any weight that a user sets."""
    settings, trips = scenario.settings, scenario.minutes[np.isfinite(scenario.minutes)]
    weights = settings.continuity_weight, settings.balance_weight, settings.change_weight, settings.short_notice_weight
    least = max(2 * float(trips.max(initial=0.0)), 4 * max(weight or 0.0 for weight in weights)) / _unit(scenario)
    return min(calm.miss, max(least, calm.miss * _MISS_AMID_DELAYS / _MISS))


def _unit(scenario: Scenario) -> float:
    """The weight of the usual miss."""
    return scenario.settings.appointment_weight or scenario.settings.emergency_weight or 1.0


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
    kinds = {(n.services, n.duties, n.mode, n.travel_factor, n.service_factor) for n in scenario.nurses}
    return len(kinds) < len(scenario.nurses) and scenario.demand.has_appointments


def _without_patients(scenario: Scenario, objective: str) -> Tariff:
    nurses, minutes = len(scenario.nurses), scenario.minutes
    trips = minutes[np.isfinite(minutes) & (minutes > 0)]
    usual = float(trips.mean()) if len(trips) else 1.0
    nothing = np.zeros(len(minutes))
    if objective != "readiness":
        weights = [scenario.settings.appointment_weight, *(row.weight for row in scenario.appointments if row.weight)]
        miss = 1e4 * float(trips.max(initial=1.0)) / max(min(weights), 0.01)
        prices = Prices(miss, 0.0, 0.0, 0.0, usual)
        return Tariff(prices, np.zeros(nurses), np.ones(nurses), nothing, 0.0, 0.0, nothing)
    chance, calls = scenario.settings.uncertainty, scenario.demand.arrivals.expected().sum(axis=0)
    service_cv = 1.0 if chance.service_distribution == "exponential" else chance.service_cv
    span = max(usual, float(np.mean([service.minutes for service in scenario.services] or [0]))) / _unit(scenario)
    prices = Prices(_MISS * span, 0.0, chance.travel_cv, service_cv, usual)
    if not calls.any():
        return Tariff(prices, np.zeros(nurses), np.ones(nurses), nothing, 0.0, _CALL_DELAY, nothing, span=span)
    reach = np.minimum(minutes, trips.max(initial=1.0)) @ calls / calls.sum()
    skill = _share_of_calls(scenario)
    care = _SKILL * (skill - skill.min(initial=1.0))
    idle = _REMOTE * (reach - reach.min()) / (reach.mean() or 1.0)
    return Tariff(prices, care, 1 + care, idle, _VISIT_DELAY, _CALL_DELAY, reach, span=span)


def _share_of_calls(scenario: Scenario) -> Array:
    """The share of calls that each nurse has the skill for, by their first service."""
    urn = scenario.demand.call_mix.urn
    offered = [[service.id in nurse.services for service in scenario.services] for nurse in scenario.nurses]
    return np.asarray(np.reshape(offered, (-1, len(urn.weights))) @ urn.weights / urn.total)
