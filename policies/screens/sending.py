"""A unit's job in the screen: whether it may go, and how the trip, the scene and the hospital turn out."""

from math import isnan
from typing import Any

from ..compiled import inlined, kernel
from .arrays import BUSY, COVER, FREE, NEVER, NONE, TO_A_BAY, Play
from .driving import after, whereabouts
from .posting import fill_the_gap

SLACK = 1e-6


@inlined
def _first_free_bay(play: Play, hospital: int) -> int:
    best = 0
    for bay in range(1, play.land.bays[hospital]):
        if play.bays_free[hospital, bay] < play.bays_free[hospital, best]:
            best = bay
    return best


@inlined
def _hospital_for(play: Play, unit: Any, job: Any, leaves: float) -> tuple[int, float]:
    """The one that the rule picks, or NONE if no road leads to any, and the minutes of open road to it."""
    best = NONE
    best_trip = 0.0
    least = NEVER
    for hospital, region in enumerate(play.land.hospitals):
        if job.hospital == hospital or (job.hospital == NONE and play.lot.intakes[job.intake, hospital]):
            minutes = trip = play.land.trips[unit.vehicle, region, job.region]
            if play.rules.soonest_hospital:
                minutes = max(trip, play.bays_free[hospital, _first_free_bay(play, hospital)] - leaves)
            if minutes < least:
                best = hospital
                best_trip = trip
                least = minutes
    return best, best_trip


@inlined
def _has_been_there(play: Play, number: int, job_number: int) -> bool:
    job = play.lot.jobs[job_number]
    first = job_number - job.part
    been = False
    for other in range(first, first + job.parts):
        been |= play.answers[other].unit == number
    return been


@inlined
def _may_set_out(play: Play, unit: Any, job: Any, arrival: float) -> bool:
    """Whether it expects to keep the late limit, its break and the end of its duty."""
    rules = play.rules
    finish = arrival + play.lot.minutes[job.need, unit.like]
    if (finish if rules.by_finish else arrival) > job.deadline + rules.late_limit + SLACK:
        return False
    latest = unit.ends + rules.overtime
    if rules.is_paid:
        latest -= play.land.trips[unit.vehicle, unit.base, job.region]
    if not job.before_breaks:
        latest = min(latest, unit.last_start)
    if job.transport_chance and latest < finish + 1440:
        finish += job.transport_chance * (_hospital_for(play, unit, job, finish)[1] + rules.handover)
    return bool(finish <= latest + SLACK)


@inlined
def arrival_before(play: Play, number: int, job_number: int, now: float, soonest: float) -> float:
    """When a unit is expected at a job. NEVER if it cannot be sent, or would be no sooner than `soonest`."""
    unit = play.units[number]
    job = play.lot.jobs[job_number]
    if unit.doing != FREE or (now < unit.rests_until and not job.before_breaks):
        return NEVER
    region, delay = whereabouts(play, unit, now)
    arrival = after(play.land, now + delay, play.land.trips[unit.vehicle, job.region, region] * job.pace)
    if arrival >= soonest or isnan(play.lot.minutes[job.need, unit.like]):
        return NEVER
    if _has_been_there(play, number, job_number) or not _may_set_out(play, unit, job, arrival):
        return NEVER
    return arrival


@inlined
def send(play: Play, number: int, job_number: int, now: float) -> None:
    """A unit leaves for a job, and is busy until the job's luck lets it go."""
    unit = play.units[number]
    job = play.lot.jobs[job_number]
    answer = play.answers[job_number]
    region, delay = whereabouts(play, unit, now)
    trip = play.land.trips[unit.vehicle, job.region, region] * job.pace * job.trip_luck
    minutes = play.lot.minutes[job.need, unit.like] * job.scene_luck
    if not isnan(job.recorded_minutes):
        minutes = job.recorded_minutes * unit.service_factor
    answer.unit = number
    answer.arrived = after(play.land, now + delay, trip)
    answer.finished = answer.arrived + minutes
    unit.doing = BUSY
    unit.job = job_number
    unit.origin = job.region
    unit.rests_until = -NEVER
    play.next_at[number] = answer.finished
    if not isnan(job.handover_minutes):
        _transport(play, number, job, answer.finished)
    if play.rules.idle == COVER and unit.pool != NONE:
        fill_the_gap(play, unit.pool, now)


@inlined
def _transport(play: Play, number: int, job: Any, leaves: float) -> None:
    unit = play.units[number]
    hospital, trip = _hospital_for(play, unit, job, leaves)
    if hospital == NONE:
        return
    unit.origin = play.land.hospitals[hospital]
    play.next_at[number] = after(play.land, leaves, trip * job.transport_luck)
    if play.land.bays[hospital]:
        unit.doing = TO_A_BAY
        unit.hospital = hospital
    else:
        play.next_at[number] += job.handover_minutes


@kernel
def hand_over(play: Play, number: int, now: float) -> None:
    """A unit reaches a hospital that has few bays, and takes the next that is free."""
    unit = play.units[number]
    bay = _first_free_bay(play, unit.hospital)
    done = max(now, play.bays_free[unit.hospital, bay]) + play.lot.jobs[unit.job].handover_minutes
    play.bays_free[unit.hospital, bay] = done
    play.next_at[number] = done
    unit.doing = BUSY
