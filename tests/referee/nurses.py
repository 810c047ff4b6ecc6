"""The rules of one nurse's duties: her travel, her visits, her breaks and their ends."""

import math

from .crews import aftercare, judge_no_transport, judge_order, judge_return, judge_transport
from .fleets import is_of_type, was_cut
from .record import TINY


def judge_nurse(record, nurse):
    duties = [duty for duty in record.duties if duty.nurse is nurse and duty.start <= duty.sick_from + TINY]
    shifts, doings, before = record.spans(nurse, "shift"), record.doings(nurse), None
    worked = [max((d for d in duties if d.start <= shift.start + TINY), key=lambda d: d.start) for shift in shifts]
    assert len(set(worked)) == len(worked), "a duty is worked once"
    for duty in duties:
        # She may go off sick before she is back from her last duty.
        excused = duty.start > record.last_minute - TINY or duty.sick_from < duty.start + 120
        assert duty in worked or excused, "every duty is worked"
    for shift, duty in zip(shifts, worked):
        own = [d for d in doings if shift.start - TINY <= d.start and d.end <= shift.end + TINY]
        doings = [doing for doing in doings if doing not in own]
        _judge_start(record, duty, shift, before)
        _judge_duty(record, duty, shift, own)
        before = shift
    assert not doings, "she does nothing off duty"


def _judge_start(record, duty, shift, before):
    orders = record.find("assigned", nurse=duty.nurse.id, kind="appointment")
    doors = {order["region"] for order in orders if order["time"] <= shift.start and _may_start_at(record, duty, order)}
    assert shift.origin in {duty.base, *doors}, "she starts at her base or first door"
    ready = duty.start
    if before:
        road = 0 if before.destination == shift.origin else record.road(duty.nurse, before.destination, shift.origin, 0)
        ready = max(ready, record.arrival(before.end, road if road < math.inf else 0))
    assert shift.start >= max(duty.start, before.end if before else 0) - TINY, "she starts no sooner than she can"
    # New orders or a closed road can change her way to work while she is on it.
    assert abs(shift.start - ready) < TINY or (before and duty.start < before.end + 120), "she starts on time"


def _may_start_at(record, duty, order):
    if record.settings.commute == "paid":
        return False
    road = record.road(duty.nurse, duty.base, order["region"], duty.start)
    # The visit may have moved on to a later window or day since she set out for it.
    visit = record.jobs[order["job"]]
    opens = visit.windows[0].start - 1440 * visit.days_put_off
    return not record.settings.wait_at_base or record.arrival(duty.start, road) > opens or record.settings.closures


def _judge_duty(record, duty, shift, doings):
    nurse, unpaid, owed = duty.nurse, record.settings.commute == "unpaid", list(duty.breaks)
    here, free, travelled = shift.origin, shift.start, False
    stations = {duty.base, *(record.regions[region] for region in record.scenario.station_regions)}
    # At the door of a first appointment in her base's own region, the rows cannot tell where she is.
    at_station = None if unpaid and record.find("assigned", nurse=nurse.id, kind="appointment") else True
    for doing in doings:
        assert doing.start >= free - TINY, "nobody is in two places"
        assert doing.origin == here, "she leaves from where she is"
        ordered = doing.start - (doing.row["turnout"] if doing.row else record.settings.turnout_minutes)
        assert ordered <= duty.sick_from + TINY or doing.what == "transport", "a sick nurse starts nothing"
        if doing.what == "transport":
            judge_transport(record, nurse, doing)
        elif doing.what in ("return", "cut_short"):
            judge_return(record, nurse, doing)
        elif doing.what == "visit":
            if doing.row["kind"] == "emergency":
                judge_order(
                    record, nurse, doing, free, bool(doing.row["turnout"]) if at_station is None else at_station
                )
            if not doing.row["hospital"]:
                judge_no_transport(record, nurse, doing.row)
            at_door = unpaid and not travelled and doing.row["kind"] == "appointment" and here == doing.destination
            _judge_visit(record, nurse, doing, at_door)
            _judge_setting_out(record, duty, doing, owed)
        elif doing.what == "break":
            assert owed, "each break is taken once"
            owed[:1] = _judge_break(record, duty, owed[0], doing, free, started_late=shift.start > duty.start)
        else:
            _judge_trip(record, nurse, doing)
        if doing.what != "break":
            at_station = doing.what in ("return", "move", "home") and doing.destination in stations
        here, free, travelled = doing.destination, doing.end, travelled or doing.what != "break"
    if shift.end > record.last_minute - TINY and duty.end > record.last_minute:
        assert all(closes > record.last_minute - 240 for *_, closes in owed), "her breaks are taken"
    elif duty.sick_from > shift.end + TINY:
        assert len(owed) <= len(_losses(record, duty, shift.end)), "her breaks are taken"
        assert unpaid or here == duty.base, "a paid shift ends at her base"
        _judge_end(record, duty, shift, doings)


def _judge_visit(record, nurse, doing, at_door):
    row, job = doing.row, record.jobs[doing.row["job"]]
    travel_luck, service_luck, no_show, *_ = record.luck.get(job.number, (1, 1, False))
    assert set(job.services) <= nurse.services, "she has every skill"
    assert is_of_type(nurse, job) and row["unit_type"] == nurse.unit_type, "she is of the type that is asked for"
    covered = record.covered(row["departed"], row["arrived"])
    needed = record.road(nurse, doing.origin, doing.destination, doing.start - row["turnout"]) * travel_luck
    needed *= record.pace(job)
    if not (at_door and covered == 0):
        assert covered >= needed - TINY, "no travel is skipped"
        assert covered <= needed + TINY, "she does not dawdle"
    minutes = job.minutes_by_nurse[nurse.number]
    assert record.settings.uncertainty.nurse_cv or abs(minutes - job.minutes * nurse.service_factor) < TINY
    stayed = min(minutes, record.settings.uncertainty.no_show_minutes) if no_show else minutes * service_luck
    listed = record.scenario.demand.listed_calls(row["day"]) if record.scenario.has_crews else ()
    recorded = (call.minutes for call in listed if call.id == row["job"][1] and call.minutes is not None)
    stayed = next((minutes * nurse.service_factor for minutes in recorded), stayed)
    assert abs(row["finished"] - row["started"] - stayed) < TINY, "a visit takes its time"


def _judge_setting_out(record, duty, doing, owed):
    """However the visit turned out, she may leave only on what she expects."""
    settings, (start, finish) = record.settings, record.expected(duty.nurse, doing)
    late = record.lateness(record.jobs[doing.row["job"]], start, finish)
    assert late <= settings.late_limit_minutes + TINY, "she expects to be within the late limit"
    ordered = doing.start - doing.row["turnout"]
    finish += aftercare(record, duty.nurse, record.jobs[doing.row["job"]], ordered)
    back = record.back_by(duty, doing.destination, finish, ordered)
    assert back <= duty.end + settings.overtime_minutes + TINY, "she expects to finish within her shift"
    own = settings.priorities.get(doing.row["priority"])
    if not (own and own.interrupts_breaks):
        assert all(finish + minutes <= closes + TINY for minutes, _, closes in owed), "she expects to fit her break in"


def _judge_break(record, duty, rest, doing, free, started_late):
    """What is still owed of it. That has no window, but the rest of her duty."""
    minutes, opens, closes = rest
    left = minutes - (doing.end - doing.start)
    assert doing.destination == doing.origin
    assert left > -TINY and doing.start >= opens - TINY
    may_overrun = record.scenario.has_random_times or started_late or record.scenario.interrupts_breaks
    assert (may_overrun and doing.start <= free + TINY) or doing.end <= closes + TINY, "her break is not put off"
    if left < TINY:
        return []
    if was_cut(record, duty.nurse, doing):
        return [(left, doing.end, math.inf)]
    assert _losses(record, duty, doing.end), "only a call or the duty's end cuts it"
    return []


def _losses(record, duty, until):
    losses = record.find("break_lost", nurse=duty.nurse.id)
    # Where the way home is part of the duty, no road takes over two hours.
    since = duty.end - (120 if record.settings.commute == "paid" else TINY)
    return [event for event in losses if since <= event["time"] <= until + TINY]


def _judge_trip(record, nurse, doing):
    if doing.what in ("in_vain", "wait"):
        assert record.scenario.has_links
        if doing.origin == doing.destination:
            return
    diverts = record.settings.diversion or any(own.diverts for own in record.settings.priorities.values())
    assert doing.what != "diverted" or diverts
    if record.settings.uncertainty.travel_cv or (doing.what == "diverted" and doing.origin == doing.destination):
        return
    if doing.what == "diverted" and record.settings.en_route == "line":
        # She turns from a point on the line, which the rows give as the nearest region.
        return
    needed = record.road(nurse, doing.origin, doing.destination, doing.start)
    if doing.what == "diverted":
        # It may end at a region on the way, which a listed road from its start reaches more slowly.
        needed = min(0.6 * needed, record.quickest(nurse, doing.origin, doing.destination))
    assert record.covered(doing.start, doing.end) >= needed - TINY, "no travel is skipped"


def _judge_end(record, duty, shift, doings):
    """She leaves on time, or as soon as she is done. Only a delay, or a longer way home, excuses more overtime."""
    last = max([duty.end, *(doing.end for doing in doings)])
    assert abs(shift.end - last) < TINY, "her shift ends on time"
    reopenings, free = [event["time"] for event in record.find("reopened")], shift.start
    for doing in doings:
        waited = (
            doing.start - record.settings.turnout_minutes
            > max(free, duty.end + record.settings.overtime_minutes) + TINY
        )
        assert not waited or any(abs(doing.start - time) < TINY for time in reopenings), "she does not linger"
        free = doing.end
    kept_from_home = record.settings.commute == "paid" and (
        record.find("closed") or record.spans(duty.nurse, "diverted") or record.spans(duty.nurse, "cut_short")
    )
    excused = record.scenario.has_random_times or kept_from_home
    assert excused or last <= duty.end + record.settings.overtime_minutes + TINY, "overtime has its limit"
