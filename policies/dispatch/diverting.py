"""Whom it may pay to turn round for a call, and what the job that she is bound for is worth."""

from collections.abc import Iterator
from math import hypot, inf
from statistics import NormalDist

from ...scenarios import Job, Scenario
from ...scenarios.model.jobs import EMERGENCY
from ...sim import NurseState, View
from ..routing.arrays import Prices
from .priority import may_turn_round

_NURSES_TRIED = 2


def diversions(view: View) -> Iterator[tuple[NurseState, View]]:
    """The travelling nurses who could soonest reach a new call, each with the view in which she has turned round."""
    options = []
    for place, state in enumerate(view.nurses):
        calls = [call for call in view.new if _is_left_to_the_search(view, state, call)]
        if calls and (turned := state.diverted(view.now)):
            arrival = min(view.arrival(turned, call) for call in calls)
            options.append((arrival, place, turned._replace(route=(*filter(None, [state.job]), *state.route))))
    for arrival, place, turned in sorted(options, key=lambda option: option[:2])[:_NURSES_TRIED]:
        if arrival < inf:
            yield view.nurses[place], view._replace(nurses=(*view.nurses[:place], turned, *view.nurses[place + 1 :]))


def _is_left_to_the_search(view: View, state: NurseState, call: Job) -> bool:
    """Where calls have classes, one gives way only as the rule in `priority` allows. None loses its unit twice."""
    settings = view.scenario.settings
    job = state.job
    if job and job.kind == EMERGENCY and len(settings.priorities) > 1:
        return weighs_every_diversion(view.scenario) and may_turn_round(view, state, call)
    return settings.diverts(call.priority) and job not in view.put_off


def weighs_every_diversion(scenario: Scenario) -> bool:
    """Whether the search decides if a call takes another's unit. Only it can tell what that does to appointments.

    A class that sets `diverts` or `interrupts_breaks` has a right, which is not weighed.
    """
    has_rights = any(own.diverts or own.interrupts_breaks for own in scenario.settings.priorities.values())
    return scenario.demand.has_appointments and not has_rights


def lost_anyway(state: NurseState, prices: Prices) -> float:
    """The weight that the job she is bound for is expected to lose if she carries on."""
    job = state.job
    trip = state.trip
    if job is None or trip is None:
        return 0.0
    minutes = (job.minutes_by_nurse[state.nurse.number] or 0.0) * job.by_finish
    slack = job.deadline - max(trip.expected, job.released) - minutes
    spread = hypot(prices.travel_cv * (trip.expected - trip.left), prices.service_cv * minutes)
    return job.weight * (NormalDist(0, spread).cdf(-slack) if spread else slack < 0)
