"""Replays the rows of jobs.csv and events.csv against the rules. It shares no logic with the engine."""

from .fleets import judge_bays, judge_calls, judge_diversions
from .links import judge_links, past_gap
from .nurses import judge_nurse
from .reasons import true_reasons
from .record import TINY, Record
from .windows import judge_windows


def referee(log, diverts_by_priority=False):
    record = Record(log)
    assert sorted(row["job"] for row in record.rows) == sorted(record.jobs), "each job has exactly one row"
    finished = [event["job"] for event in record.find("finished")]
    assert sorted(finished) == sorted(row["job"] for row in record.rows if row["nurse"]), "a job is served at most once"
    measured = [row for row in record.rows if row["day"] in record.days]
    for row in measured:
        judge_links(record, row)
        judge_windows(record, row)
        _judge_job(record, row, record.jobs[row["job"]])
    judge_calls(record)
    judge_bays(record)
    if diverts_by_priority:
        judge_diversions(record)
    for nurse in log.scenario.nurses:
        judge_nurse(record, nurse)
    for row in measured:
        if row["reason"]:
            possible = true_reasons(record, row)
            assert row["reason"] in possible, f"the reason is true: {row}, and not one of {possible}"


def _judge_job(record, row, job):
    assert bool(row["reason"]) == (row["outcome"] != "on_time"), "every miss, and only a miss, has a reason"
    if row["nurse"] is None:
        assert row["outcome"] == "unserved"
        return
    late = record.lateness(job, row["arrived"], row["finished"])
    late = max(late, past_gap(record, row))
    assert row["outcome"] == ("late" if late > TINY / 10 else "on_time")
    assert row["departed"] <= row["arrived"] <= row["started"] <= row["finished"]
    assert row["started"] >= job.released - TINY, "no start before the window opens"
    orders = record.find("assigned", job=row["job"], nurse=row["nurse"])
    assert any(order["time"] <= row["departed"] + TINY for order in orders), "she was sent first"
    if row["kind"] == "emergency":
        assert row["departed"] >= job.released - TINY, "nobody leaves before the call"
