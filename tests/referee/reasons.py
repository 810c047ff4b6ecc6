"""Which reasons for a miss the rows bear out, by the table in docs/rules.md."""

import itertools

from .record import TINY


def true_reasons(record, row):
    job = record.jobs[row["job"]]
    if row["nurse"]:
        nurse = next(nurse for nurse in record.scenario.nurses if nurse.id == row["nurse"])
        visit = next(doing for doing in record.doings(nurse) if doing.row is row)
        if record.lateness(job, *record.expected(nurse, visit)) < TINY / 10:
            return {"ran_late"}
    causes = _causes(record, job)
    return causes if _was_lost_to_a_call(record, job) else causes | _judged(record, job)


def _causes(record, job):
    """What pushed aside a job that a nurse had been given."""
    given = [event["time"] for event in record.find("assigned", job=job.id)]
    if not given:
        return set()
    calls = [e for e in record.find("assigned", kind="emergency") if e["time"] >= given[0] and e["job"] != job.id]
    given_up = {event["time"] for kind in ("handed_back", "unassigned") for event in record.find(kind, job=job.id)}
    evidence = {
        "displaced": calls,
        "nurse_sick": given_up & {event["time"] for event in record.find("sick")},
        "ran_late": record.scenario.has_surprises,
    }
    return {reason for reason, found in evidence.items() if found}


def _was_lost_to_a_call(record, job):
    """Whether an appointment's nurse was given a call while she held it."""
    orders = record.find("assigned", job=job.id)
    if job.kind == "emergency" or len(orders) != 1 or record.scenario.has_surprises:
        return False
    gone = [
        event["time"] for kind in ("handed_back", "unassigned", "departed") for event in record.find(kind, job=job.id)
    ]
    calls = record.find("assigned", kind="emergency", nurse=orders[0]["nurse"])
    return any(orders[0]["time"] < call["time"] < min(gone, default=0) for call in calls)


def _judged(record, job):
    """The reason as things stood when the policy had heard of the job."""
    nurses, now = record.scenario.nurses, job.released if job.kind == "emergency" else -1
    skilled = [nurse for nurse in nurses if set(job.services) <= nurse.services]
    quickest = min((job.minutes_by_nurse[nurse.number] for nurse in skilled), default=0)
    if record.lateness(job, job.released, job.released + quickest) > TINY:
        return {"window_too_short"}
    rostered = [nurse for nurse in nurses if nurse.start <= job.deadline and job.released < nurse.end]
    capable = [nurse for nurse in rostered if nurse in skilled]
    if not capable:
        return {"no_skill" if rostered or (nurses and not skilled) else "nobody_on_duty"}
    present = [nurse for nurse in capable if record.sick_from(nurse) > now]
    if not present:
        return {"nurse_sick"}
    found = set()
    for places in itertools.product(*(_places(record, nurse, now) for nurse in present)):
        found |= _judged_from(record, job, now, dict(zip(present, places)))
    return found


def _places(record, nurse, now):
    """Where she was bound at `now`. The rows do not tell the aim of a move that was diverted later."""
    if now < nurse.start:
        return [record.base(nurse)]
    doings = record.doings(nurse)
    begun = [doing for doing in doings if doing.start < now - TINY / 100]
    places = {begun[-1].destination if begun else record.spans(nurse, "shift")[0].origin}
    if begun and begun[-1].what == "diverted" and begun[-1].end > now:
        aims = [row["region"] for row in record.rows if record.find("departed", job=row["job"], time=begun[-1].start)]
        places.update(aims or record.regions)
    # With hindsight she leaves at the very moment of the call, and rounding decides which comes first.
    if record.foresight:
        places.update(doing.destination for doing in doings if abs(doing.start - now) < TINY)
    return places


def _judged_from(record, job, now, places):
    region, finishes = record.regions[job.region], {}
    for nurse, place in places.items():
        at_door = job.kind == "appointment" and record.settings.commute == "unpaid"
        road = 0 if at_door else record.road(nurse, place, region, now)
        start = max(record.arrival(max(now, nurse.start), road), job.released)
        finish = start + job.minutes_by_nurse[nurse.number]
        if record.lateness(job, start, finish) < TINY / 10:
            finishes[nurse] = finish
    if not finishes:
        return {"too_far" if any(nurse.start <= job.released for nurse in places) else "nobody_on_duty"}
    limit = record.settings.overtime_minutes + TINY / 10
    able = [n for n, finish in finishes.items() if record.back_by(n, region, finish, now) <= n.end + limit]
    # A break that closes the shift may or may not have fitted round the job.
    sure = [
        n
        for n in able
        if n.break_to < n.end or _has_rested(record, n, now) or _ends_early(record, n, job, finishes[n], now)
    ]
    found = set() if sure else {"shift_ends"}
    idle = [nurse for nurse in able if not any(d.start < now - TINY / 100 < d.end for d in record.doings(nurse))]
    if idle:
        found.add("held_back")
    if able and not any(nurse in idle and _had_nothing_else(record, nurse, now) for nurse in able):
        found.add("all_busy")
    return found


def _has_rested(record, nurse, now):
    return any(rest.start < now for rest in record.spans(nurse, "break"))


def _ends_early(record, nurse, job, finish, now):
    return record.back_by(nurse, record.regions[job.region], finish, now) + nurse.break_minutes < nurse.end - TINY


def _had_nothing_else(record, nurse, now):
    """Whether she owed no break and held no job, not even this one."""
    if nurse.break_minutes and not _has_rested(record, nurse, now):
        return False
    for order in record.find("assigned", nurse=nurse.id):
        left = [event["time"] for event in record.find("finished", job=order["job"])]
        if order["time"] <= max(now, 0) + TINY and not any(time <= now for time in left):
            return False
    return True
