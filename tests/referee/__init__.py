"""Replays a day's rows of jobs.csv and events.csv against the rules. It shares no logic with the engine."""

import itertools
import math

from callout.sim.tables import EVENT_COLUMNS, JOB_COLUMNS, event_rows, job_rows

TINY = 1e-4


def _travel_table(scenario):
    listed = scenario.travel.tolist()
    places = range(len(listed))
    best = [[math.inf if math.isnan(minutes) else minutes for minutes in row] for row in listed]
    for via, a, b in itertools.product(places, repeat=3):
        best[a][b] = min(best[a][b], best[a][via] + best[via][b])
    ids = [region.id for region in scenario.regions]
    return {(ids[a], ids[b]): best[a][b] if math.isnan(listed[a][b]) else listed[a][b] for a in places for b in places}


def _road_covered(settings, start, end):
    """Minutes of open road that fit between two times. Rush hours are taken not to overlap."""
    covered = end - start
    for rush, day in itertools.product(settings.rush_hours, (-1440, 0, 1440)):
        closes = rush.end + (1440 if rush.end < rush.start else 0)
        covered -= max(0, min(end, closes + day) - max(start, rush.start + day)) * (1 - 1 / rush.factor)
    return covered


def referee(log):
    rows = [dict(zip(JOB_COLUMNS, row)) for row in job_rows(log)]
    events = [dict(zip(EVENT_COLUMNS, row)) for row in event_rows(log)]
    drawn = {job.id: job for job in (*log.day.appointments, *log.day.calls)}
    assert sorted(row["job"] for row in rows) == sorted(drawn), "each job has exactly one row"
    finished = [event["job"] for event in events if event["event"] == "finished"]
    assert sorted(finished) == sorted(row["job"] for row in rows if row["nurse"]), "a job is served at most once"
    for row in rows:
        _judge_job(log, row, drawn[row["job"]], [event for event in events if event["job"] == row["job"]])
    table = _travel_table(log.scenario)
    for nurse in log.scenario.nurses:
        own = [event for event in events if event["nurse"] == nurse.id]
        _judge_nurse(log, nurse, [row for row in rows if row["nurse"] == nurse.id], own, drawn, table)


def _judge_job(log, row, job, events):
    settings = log.scenario.settings
    assert bool(row["reason"]) == (row["outcome"] != "on_time"), "every miss, and only a miss, has a reason"
    if row["nurse"] is None:
        assert row["outcome"] == "unserved"
        return
    by_finish = row["kind"] == "appointment" or settings.emergency_deadline == "finish"
    late = row["finished" if by_finish else "arrived"] - job.deadline
    assert row["outcome"] == ("late" if late > TINY / 10 else "on_time")
    assert row["departed"] <= row["arrived"] <= row["started"] <= row["finished"]
    assert row["started"] >= job.released - TINY, "no start before the window opens"
    assert any(
        e["event"] == "assigned" and e["nurse"] == row["nurse"] and e["time"] <= row["departed"] + TINY for e in events
    ), "she was sent first"
    if row["kind"] == "emergency":
        assert row["departed"] >= job.released - TINY, "nobody leaves before the call"
    if not log.scenario.has_random_times:
        assert late <= settings.late_limit_minutes + TINY


def _spans(events, name):
    ends = [(event, event["detail"].split()) for event in events if event["event"] == f"{name}_end"]
    return [(float(since[1]), event["time"], name, since[3], event["region"]) for event, since in ends]


def _judge_nurse(log, nurse, visits, events, drawn, table):
    scenario, settings = log.scenario, log.scenario.settings
    ((begins, ends, _, here, _),) = _spans(events, "shift")
    base, sick = scenario.regions[nurse.base].id, [e["time"] for e in events if e["event"] == "sick"]
    planned = {
        e["region"] for e in events if e["event"] == "assigned" and e["kind"] == "appointment" and e["time"] <= begins
    }
    assert abs(begins - nurse.start) < TINY
    assert here == base or (settings.commute == "unpaid" and here in planned), "she starts at her base or first door"
    doings = [(v["departed"], v["finished"], "visit", v, v["region"]) for v in visits]
    doings += [span for name in ("break", "move", "home", "diverted") for span in _spans(events, name)]
    free, travelled = begins, False
    for start, end, what, origin, destination in sorted(doings, key=lambda doing: doing[:2]):
        assert start >= free - TINY, "nobody is in two places"
        assert not sick or start <= sick[0] + TINY, "a sick nurse starts nothing"
        if what == "visit":
            at_door = (
                settings.commute == "unpaid"
                and not travelled
                and origin["kind"] == "appointment"
                and here == destination
            )
            _judge_visit(log, nurse, origin, drawn[origin["job"]], table[here, destination], at_door)
        else:
            assert origin == here
            assert what != "break" or destination == here
            assert what != "diverted" or settings.diversion
            if not settings.uncertainty.travel_cv and (
                what in ("move", "home") or (what == "diverted" and here != destination)
            ):
                assert (
                    _road_covered(settings, start, end)
                    >= table[here, destination] * nurse.travel_factor * (0.6 if what == "diverted" else 1) - TINY
                )
        here, free, travelled = destination, end, travelled or what != "break"
    assert ends >= free - TINY
    if sick:
        return
    rests = _spans(events, "break")
    assert len(rests) == (nurse.break_minutes > 0), "her break is taken, once"
    assert all(
        abs(end - start - nurse.break_minutes) < TINY and start >= nurse.break_from - TINY for start, end, *_ in rests
    )
    assert settings.commute == "unpaid" or here == base, "a paid shift ends at her base"
    if not (scenario.has_random_times or settings.closures or settings.diversion):
        assert all(end <= nurse.break_to + TINY for _, end, *_ in rests)
        assert ends <= nurse.end + settings.overtime_minutes + TINY


def _judge_visit(log, nurse, visit, job, road, at_door):
    settings = log.scenario.settings
    travel_luck, service_luck, no_show = log.day.luck.get(job.number, (1, 1, False))
    assert set(job.services) <= nurse.services, "she has every skill"
    covered, needed = (
        _road_covered(settings, visit["departed"], visit["arrived"]),
        road * nurse.travel_factor * travel_luck,
    )
    if not (at_door and covered == 0):
        assert covered >= needed - TINY, "no travel is skipped"
        assert settings.closures or covered <= needed + TINY
    if not (no_show or settings.uncertainty.nurse_cv):
        assert abs(visit["finished"] - visit["started"] - job.minutes * nurse.service_factor * service_luck) < TINY
