"""The screen's days: calls come, the nearest free unit goes, and units come on duty, rest and go home."""

from typing import Any

from ..compiled import entry, inlined, insert_by_key, kernel
from .arrays import BUSY, COVER, FREE, NEVER, NONE, OFF, POST, STAY, TO_A_BAY, Play
from .driving import drive_back
from .posting import best_post, fill_the_gap
from .sending import SLACK, arrival_before, hand_over, send

# A unit waits for its turn to rest until about a call's length before its last chance.
_MINUTES_IN_HAND = 60.0


@kernel
def _await_duty(play: Play, number: int, now: float) -> None:
    """A unit is off until the first of its duties that is not over."""
    unit = play.units[number]
    unit.doing = OFF
    play.next_at[number] = NEVER
    while unit.duties:
        cycles, place = divmod(unit.duty, unit.duties)
        duty = play.duties[unit.first_duty + place]
        unit.ends = duty.end + cycles * play.rules.cycle
        if unit.ends > now + SLACK:
            unit.base = duty.base
            # Shifts start before the calls of the same minute.
            play.next_at[number] = max(now, duty.start + cycles * play.rules.cycle) - SLACK / 4
            return
        unit.duty += 1


@kernel
def _owe_next_break(play: Play, unit: Any, now: float) -> None:
    """It owes the first of its breaks whose window is not over."""
    unit.rest_due = unit.last_start = NEVER
    while unit.breaks:
        cycles, place = divmod(unit.rest, unit.breaks)
        rest = play.breaks[unit.first_break + place]
        closes = rest.closes + cycles * play.rules.cycle
        if closes > now + SLACK:
            if closes <= unit.ends + SLACK:
                unit.rest_due = rest.opens + cycles * play.rules.cycle
                unit.last_start = closes - rest.minutes
            return
        unit.rest += 1


@inlined
def _rest_in_turn(play: Play, unit: Any, now: float) -> None:
    turn = min(play.turn_free[unit.type], unit.last_start - _MINUTES_IN_HAND)
    if turn > now:
        unit.rest_due = turn
        return
    unit.rests_until = now + play.breaks[unit.first_break + unit.rest % unit.breaks].minutes
    play.turn_free[unit.type] = unit.rests_until
    unit.rest += 1
    _owe_next_break(play, unit, now)


@inlined
def _leave_the_queue(play: Play, place: int, waiting: int) -> int:
    for later in range(place + 1, waiting):
        play.queue[later - 1] = play.queue[later]
        play.turns[later - 1] = play.turns[later]
    return waiting - 1


@inlined
def _nearest_free(play: Play, job_number: int, now: float) -> int:
    nearest = NONE
    soonest = NEVER
    for number in range(len(play.units)):
        arrival = arrival_before(play, number, job_number, now, soonest)
        if arrival < NEVER:
            nearest = number
            soonest = arrival
    return nearest


@kernel
def _serve_the_queue(play: Play, now: float, waiting: int) -> int:
    """Each job in turn gets the nearest free unit that can go. Gives how many still wait."""
    free = 0
    for unit in play.units:
        free += unit.doing == FREE
    place = 0
    while place < waiting and free:
        job_number = play.queue[place]
        if now > play.lot.jobs[job_number].deadline + play.rules.late_limit + SLACK:
            waiting = _leave_the_queue(play, place, waiting)
            continue
        nearest = _nearest_free(play, job_number, now)
        if nearest == NONE:
            place += 1
        else:
            send(play, nearest, job_number, now)
            waiting = _leave_the_queue(play, place, waiting)
            free -= 1
    return waiting


@inlined
def _go_and_wait(play: Play, unit: Any, now: float) -> None:
    is_posted = play.rules.idle >= POST and unit.pool != NONE
    drive_back(play, unit, unit.origin, best_post(play, unit, now) if is_posted else unit.base, now)
    if is_posted and play.rules.idle == COVER:
        fill_the_gap(play, unit.pool, now)


@inlined
def _is_another_due(play: Play, number: int, now: float) -> bool:
    """Units whose shifts start together are all there before any is sent."""
    is_due = False
    for other in range(number + 1, len(play.next_at)):
        is_due |= play.next_at[other] == now
    return is_due


@inlined
def _move_on(play: Play, number: int, waiting: int) -> int:
    """A unit comes to the end of what it was doing. Gives how many jobs still wait."""
    unit = play.units[number]
    now = play.next_at[number]
    was = unit.doing
    if was == TO_A_BAY:
        hand_over(play, number, now)
        return waiting
    if now >= unit.ends and was != BUSY:
        _await_duty(play, number, now)
        return _serve_the_queue(play, now, waiting) if waiting else 0
    unit.doing = FREE
    if was == OFF:
        unit.origin = unit.bound_for = unit.base
        unit.back_at = unit.rests_until = -NEVER
        _owe_next_break(play, unit, now)
    if was == BUSY:
        unit.back_at = NEVER
    if waiting and not (was == OFF and _is_another_due(play, number, now)):
        waiting = _serve_the_queue(play, now, waiting)
    if unit.doing == FREE and now >= unit.ends:
        if was == BUSY and play.lot.jobs[unit.job].day != NONE:
            unit.overtime += now - unit.ends
        _await_duty(play, number, now)
    elif unit.doing == FREE:
        if was == BUSY and play.rules.idle != STAY:
            _go_and_wait(play, unit, now)
        if now >= unit.rest_due and now >= unit.rests_until:
            _rest_in_turn(play, unit, now)
        play.next_at[number] = min(unit.ends, unit.rests_until if unit.rests_until > now else max(now, unit.rest_due))
    return waiting


@inlined
def _pass_time(play: Play, until: float, waiting: int) -> int:
    while True:
        first = NONE
        soonest = until
        for number in range(len(play.next_at)):
            if play.next_at[number] < soonest:
                first = number
                soonest = play.next_at[number]
        if first == NONE:
            return waiting
        waiting = _move_on(play, first, waiting)


@kernel
def _start_empty(play: Play, now: float) -> None:
    # A duty that began some cycles ago may still be on.
    cycles = int((now - 4 * 1440) // play.rules.cycle)
    for number, unit in enumerate(play.units):
        unit.duty = cycles * unit.duties
        unit.rest = cycles * unit.breaks
        _await_duty(play, number, now)
    play.bays_free[:] = -NEVER
    play.turn_free[:] = -NEVER


@entry
def play_lot(play: Play) -> int:
    """Fill in the answers to all jobs. Gives how many were left waiting as the last call of each run came."""
    left_waiting = 0
    for run in play.lot.runs:
        _start_empty(play, run.begins)
        waiting = 0
        for job_number in range(run.first_job, run.stop_job):
            job = play.lot.jobs[job_number]
            waiting = _pass_time(play, job.heard, waiting)
            nearest = NONE if waiting else _nearest_free(play, job_number, job.heard)
            if nearest != NONE:
                send(play, nearest, job_number, job.heard)
            else:
                insert_by_key(play.turns, play.queue, waiting, job.turn, job_number)
                # A unit that drives back may by now have come within reach of an earlier job.
                waiting = _serve_the_queue(play, job.heard, waiting + 1) if waiting else 1
        left_waiting += waiting
        _pass_time(play, run.ends, waiting)
    return left_waiting
