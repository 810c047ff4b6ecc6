"""The rules of one nurse's shift: her travel, her visits, her break and its end."""

from .record import TINY


def judge_nurse(record, nurse):
    (shift,) = record.spans(nurse, "shift")
    doings, sick_from, unpaid = record.doings(nurse), record.sick_from(nurse), record.settings.commute == "unpaid"
    orders = record.find("assigned", nurse=nurse.id, kind="appointment")
    doors = {order["region"] for order in orders if order["time"] <= shift.start and unpaid}
    assert abs(shift.start - nurse.start) < TINY
    assert shift.origin in {record.base(nurse), *doors}, "she starts at her base or first door"
    here, free, travelled, owed = shift.origin, shift.start, False, nurse.break_minutes > 0
    for doing in doings:
        assert doing.start >= free - TINY, "nobody is in two places"
        assert doing.origin == here, "she leaves from where she is"
        assert doing.start <= sick_from + TINY, "a sick nurse starts nothing"
        if doing.what == "visit":
            at_door = unpaid and not travelled and doing.row["kind"] == "appointment" and here == doing.destination
            _judge_visit(record, nurse, doing, at_door)
            _judge_setting_out(record, nurse, doing, owed)
        elif doing.what == "break":
            assert owed, "her break is taken once"
            _judge_break(record, nurse, doing, free)
        else:
            _judge_trip(record, nurse, doing)
        here, free = doing.destination, doing.end
        travelled, owed = travelled or doing.what != "break", owed and doing.what != "break"
    assert shift.end >= free - TINY
    if sick_from > shift.end:
        assert not owed, "her break is taken"
        assert unpaid or here == record.base(nurse), "a paid shift ends at her base"
        _judge_end(record, nurse, shift, doings)


def _judge_visit(record, nurse, doing, at_door):
    row, job = doing.row, record.jobs[doing.row["job"]]
    travel_luck, service_luck, no_show = record.luck.get(job.number, (1, 1, False))
    assert set(job.services) <= nurse.services, "she has every skill"
    covered = record.covered(row["departed"], row["arrived"])
    needed = record.road(nurse, doing.origin, doing.destination, doing.start) * travel_luck
    if not (at_door and covered == 0):
        assert covered >= needed - TINY, "no travel is skipped"
        assert covered <= needed + TINY, "she does not dawdle"
    minutes = job.minutes_by_nurse[nurse.number]
    assert record.settings.uncertainty.nurse_cv or abs(minutes - job.minutes * nurse.service_factor) < TINY
    stayed = min(minutes, record.settings.uncertainty.no_show_minutes) if no_show else minutes * service_luck
    assert abs(row["finished"] - row["started"] - stayed) < TINY, "a visit takes its time"


def _judge_setting_out(record, nurse, doing, break_owed):
    """However the visit turned out, she may leave only on what she expects."""
    settings, (start, finish) = record.settings, record.expected(nurse, doing)
    late = record.lateness(record.jobs[doing.row["job"]], start, finish)
    assert late <= settings.late_limit_minutes + TINY, "she expects to be within the late limit"
    back = record.back_by(nurse, doing.destination, finish, doing.start)
    assert back <= nurse.end + settings.overtime_minutes + TINY, "she expects to finish within her shift"
    assert not break_owed or finish + nurse.break_minutes <= nurse.break_to + TINY, "she expects to fit her break in"


def _judge_break(record, nurse, doing, free):
    assert doing.destination == doing.origin
    assert abs(doing.end - doing.start - nurse.break_minutes) < TINY and doing.start >= nurse.break_from - TINY
    overran = record.scenario.has_random_times and doing.start <= free + TINY
    assert overran or doing.end <= nurse.break_to + TINY, "her break is not put off"


def _judge_trip(record, nurse, doing):
    assert doing.what != "diverted" or record.settings.diversion
    if record.settings.uncertainty.travel_cv or (doing.what == "diverted" and doing.origin == doing.destination):
        return
    # A diverted trip may end at a region on the way, which a listed road from its start reaches more slowly.
    share = 0.6 if doing.what == "diverted" else 1
    needed = record.road(nurse, doing.origin, doing.destination, doing.start) * share
    assert record.covered(doing.start, doing.end) >= needed - TINY, "no travel is skipped"


def _judge_end(record, nurse, shift, doings):
    """She leaves on time, or as soon as she is done. Only a delay, or a longer way home, excuses more overtime."""
    last = max([nurse.end, *(doing.end for doing in doings)])
    assert abs(shift.end - last) < TINY, "her shift ends on time"
    reopenings, free = [event["time"] for event in record.find("reopened")], shift.start
    for doing in doings:
        waited = doing.start > max(free, nurse.end + record.settings.overtime_minutes) + TINY
        assert not waited or any(abs(doing.start - time) < TINY for time in reopenings), "she does not linger"
        free = doing.end
    kept_from_home = record.settings.commute == "paid" and (record.find("closed") or record.spans(nurse, "diverted"))
    excused = record.scenario.has_random_times or kept_from_home
    assert excused or last <= nurse.end + record.settings.overtime_minutes + TINY, "overtime has its limit"
