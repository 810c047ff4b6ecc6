"""Which reasons for a miss the rows bear out, by the table in docs/rules.md."""

import itertools
import math

from .crews import aftercare
from .fleets import is_of_type
from .links import gaps, is_allowed, party
from .record import TINY
from .windows import days_put_off, has_a_choice

OUT_OF_REACH = {"too_far", "nobody_on_duty"}
NEVER_A_CHANCE = {"window_too_short", "no_skill", "not_allowed"}


def true_reasons(record, row):
    """A visit that had several windows may have the reason of any. A later one is judged with the day under way."""
    job = record.jobs[row["job"]]
    if not has_a_choice(record, row):
        return _reasons_in_a_window(record, row, job)
    versions = (each.moved(-1440 * days) for each in job.versions for days in range(days_put_off(record, row) + 1))
    found = set().union(*(_reasons_in_a_window(record, row, version) for version in versions))
    return found | ({"all_busy", "too_far", "nurse_sick"} if found - NEVER_A_CHANCE else set())


def _reasons_in_a_window(record, row, job):
    before = [first for first, *_ in gaps(record, row)]
    if any(first["nurse"] is None for first in before):
        return {"earlier_missed"}
    of_link = "no_partner" if len(party(record, row)) > 1 else "gap_not_kept" if before else None
    if row["nurse"] and not job.meeting:
        nurse = next(nurse for nurse in record.scenario.nurses if nurse.id == row["nurse"])
        visit = next(doing for doing in record.doings(nurse) if doing.row is row and doing.what == "visit")
        if record.lateness(job, *record.expected(nurse, visit)) < TINY / 10:
            return {"ran_late"}
    causes = _causes(record, row["job"])
    if job.meeting:
        # A linked visit may have waited at the door, and may have been given up for another's sake.
        causes |= {"ran_late"} if record.find("departed", job=row["job"]) else set()
        judged = _judged(record, job, row)
        let_down = of_link and (_times(record, row["job"], "handed_back") or "held_back" in judged)
        return causes | (judged - {"held_back"} if of_link else judged) | ({of_link} if let_down else set())
    return causes if _was_lost_to_a_call(record, row) else causes | _judged(record, job, row)


def _times(record, name, *kinds):
    return [event["time"] for kind in kinds for event in record.find(kind, job=name)]


def _causes(record, name):
    """What pushed aside a job that a nurse had been given."""
    given = _times(record, name, "assigned")
    if not given:
        return set()
    calls = [e for e in record.find("assigned", kind="emergency") if e["time"] >= given[0] and e["job"] != name]
    given_up = _times(record, name, "handed_back", "unassigned")
    evidence = {
        "displaced": calls and (record.jobs[name].kind == "appointment" or record.find("departed", job=name)),
        "nurse_sick": any(abs(sick["time"] - time) < TINY for sick in record.find("sick") for time in given_up),
        "ran_late": record.scenario.has_surprises,
    }
    return {reason for reason, found in evidence.items() if found}


def _was_lost_to_a_call(record, row):
    """Whether an appointment was planned to be on time, and its nurse was given a call while she held it."""
    orders = record.find("assigned", job=row["job"])
    if (
        row["kind"] == "emergency"
        or len(orders) != 1
        or record.scenario.has_surprises
        or record.settings.late_limit_minutes
        or orders[0]["time"] > 0
        or not record.scenario.rota.is_plain
    ):
        return False
    gone = min(_times(record, row["job"], "handed_back", "unassigned", "departed"), default=0)
    calls = record.find("assigned", kind="emergency", nurse=orders[0]["nurse"])
    return any(orders[0]["time"] < call["time"] < gone for call in calls)


def _judged(record, job, row):
    """The reason as things stood when the policy had heard of the job."""
    nurses = record.scenario.nurses
    now = (
        job.released + record.settings.dispatch_minutes
        if job.kind == "emergency"
        else record.midnight(row["day"]) - 240
    )
    trained = [nurse for nurse in nurses if set(job.services) <= nurse.services and is_of_type(nurse, job)]
    skilled = [nurse for nurse in trained if is_allowed(record, row, nurse)]
    quickest = min((job.minutes_by_nurse[nurse.number] for nurse in skilled), default=0)
    if record.lateness(job, job.released, job.released + quickest) > TINY:
        return {"window_too_short"}
    rostered = [duty for duty in record.duties if _covers(record, duty, job, now)]
    capable = [duty for duty in rostered if duty.nurse in skilled]
    if not capable and any(duty.nurse in trained for duty in rostered):
        return {"not_allowed"}
    if not capable:
        return {"no_skill" if rostered or (nurses and not trained) else "nobody_on_duty"}
    present = [duty for duty in capable if duty.sick_from > now]
    if not present:
        return {"nurse_sick"}
    found = set()
    choices = [_roads(record, duty, job, now) for duty in present]
    ways = itertools.product(*choices)
    if math.prod(map(len, choices)) > 64:
        # There are too many ways to try them all, so one unit at a time is taken to be anywhere.
        far = list(map(max, choices))
        ways = [[*far[:n], road, *far[n + 1 :]] for n, roads in enumerate(choices) for road in roads]
        ways.append(list(map(min, choices)))
    for roads in ways:
        found |= _judged_from(record, job, now, dict(zip(present, roads)))
    if job.kind == "emergency" and found & (OUT_OF_REACH | {"shift_ends"}):
        found = _but_for_their_work(record, job, now, present, found)
    if job.kind == "emergency" and "held_back" in found:
        sick = [event for duty in present for event in record.find("sick", nurse=duty.nurse.id) if duty.start > now]
        found |= {"nurse_sick" for event in sick if now - TINY <= event["time"] <= job.deadline + TINY}
    return found


def _but_for_their_work(record, job, now, present, found):
    """A call is not too far for one who could reach it from her base, and is at a job or not yet back from it."""

    def from_base(duties):
        region, turnout = record.regions[job.region], record.settings.turnout_minutes
        roads = {duty: record.road(duty.nurse, duty.base, region, now) + turnout for duty in duties}
        return _judged_from(record, job, now, roads) - OUT_OF_REACH

    at_a_job = [
        duty for duty in present if any(d.start < now - TINY and now + TINY < d.end for d in _jobs(record, duty))
    ]
    if from_base(at_a_job):
        found = found - OUT_OF_REACH
    away = from_base([duty for duty in present if _may_not_be_back(record, duty, now)])
    return found | {"all_busy" if reason == "held_back" else reason for reason in away}


def _jobs(record, duty):
    return [doing for doing in record.doings(duty.nurse) if doing.row and duty.start - TINY <= doing.start < duty.end]


def _may_not_be_back(record, duty, now):
    begun = [d for d in record.doings(duty.nurse) if duty.start <= d.start + TINY and d.start <= now + TINY]
    turning_out = any(0 <= doing.start - now <= record.settings.turnout_minutes + TINY for doing in _jobs(record, duty))
    if turning_out or now > record.last_minute or (begun and record.settings.idle == "base"):
        return True
    return any(now < record.back_by(duty, d.destination, d.end, now, paid=True) + TINY for d in begun)


def _covers(record, duty, job, now):
    """Until she goes off sick, her duty is known to run on, and no duty is known to follow her return."""
    end = min(duty.end, duty.back) if duty.sick_from <= now else duty.end
    # A plan leaves out the duties that start only as its last window closes.
    starts_by = job.deadline + TINY
    if record.continuous and job.kind == "appointment" and abs(duty.start - job.deadline) < TINY:
        day = next(key[0] for key, other in record.jobs.items() if other.number == job.number)
        ends = [other.deadline for key, other in record.jobs.items() if key[0] == day and other.kind == job.kind]
        starts_by -= 2 * TINY * (duty.start >= max(record.midnight(day + 1) + record.scenario.day_starts, *ends))
    return duty.start <= starts_by and max(now, job.released) < end - TINY


def _roads(record, duty, job, now):
    """Her trip from where she was bound at `now`. Where the rows leave that open, each trip that it could be."""
    nurse, region = duty.nurse, record.regions[job.region]
    places = _places(record, duty, now)
    if job.kind == "emergency" and record.scenario.has_crews:
        is_out = any(
            d.start - record.settings.turnout_minutes <= now + TINY <= d.end + 2 * TINY for d in record.doings(nurse)
        )
        trips = [record.road(nurse, place, region, now) for place in (record.regions if is_out else places)]
        return {*trips, *(trip + record.settings.turnout_minutes for trip in trips)}
    if job.kind == "appointment" and record.continuous:
        return {0, max(record.road(nurse, place, region, -math.inf) for place in record.regions)}
    if job.kind == "appointment" and record.settings.commute == "unpaid":
        return {0}
    return {record.road(nurse, place, region, now) for place in places}


def _places(record, duty, now):
    shift = next((shift for shift in record.spans(duty.nurse, "shift") if shift.start >= duty.start - TINY), None)
    if shift is None or now < shift.start:
        return [duty.base]
    doings = [doing for doing in record.doings(duty.nurse) if doing.start >= shift.start - TINY]
    begun = [doing for doing in doings if doing.start < now - TINY / 100]
    places = {begun[-1].destination if begun else shift.origin}
    if begun and begun[-1].what == "diverted" and begun[-1].end > now:
        aims = [
            e["job"] for e in record.find("departed", nurse=duty.nurse.id) if abs(e["time"] - begun[-1].start) < TINY
        ]
        places.update([record.regions[record.jobs[aim].region] for aim in aims] or record.regions)
    # With hindsight she leaves at the very moment of the call, and rounding decides which comes first.
    if record.foresight:
        places.update(doing.destination for doing in doings if abs(doing.start - now) < TINY)
    # What was under way as the period ended has no rows.
    return record.regions if now > record.last_minute else places


def _judged_from(record, job, now, roads):
    region, finishes = record.regions[job.region], {}
    for duty, road in roads.items():
        start = max(record.arrival(max(now, duty.start), road * record.pace(job)), job.released)
        finish = start + job.minutes_by_nurse[duty.nurse.number]
        if record.lateness(job, start, finish) < TINY / 10:
            finishes[duty] = finish + aftercare(record, duty.nurse, job, now)
    if not finishes:
        return {"too_far" if any(duty.start <= job.released for duty in roads) else "nobody_on_duty"}
    back = {duty: record.back_by(duty, region, finish, now) for duty, finish in finishes.items()}
    able = [duty for duty in back if back[duty] <= duty.end + record.settings.overtime_minutes + TINY / 10]
    # A break that closes the shift may or may not have fitted round the job.
    sure = [
        duty for duty in able if all(c < duty.end or back[duty] + m < c - TINY for m, _, c in _owed(record, duty, now))
    ]
    sure = [duty for duty in sure if _fits_from_any_base(record, duty, region, finishes[duty], now)]
    # The rows do not say what queue she expected at a hospital.
    found = set() if sure and not record.scenario.has_bays else {"shift_ends"}
    idle = [duty for duty in able if not any(d.start < now - TINY / 100 < d.end for d in _work(record, duty))]
    idle = [duty for duty in idle if not _went_from_call_to_call(record, duty, job, now)]
    if idle or (able and job.kind == "appointment"):
        found.add("held_back")
    if able and not any(duty in idle and _had_nothing_else(record, duty, now) for duty in able):
        found.add("all_busy")
    return found


def _went_from_call_to_call(record, duty, job, now):
    """Whether a duty that was still to come was spent on other calls, until no time was left for this one."""
    if job.kind != "emergency" or duty.start <= now:
        return False
    free = duty.start
    for doing in _jobs(record, duty):
        if doing.row["kind"] == "emergency" and doing.start - doing.row["turnout"] <= free + TINY / 100:
            free = doing.end
    last_finish = duty.end + record.settings.overtime_minutes
    return free > min(job.deadline, last_finish - job.minutes_by_nurse[duty.nurse.number]) + TINY


def _fits_from_any_base(record, duty, region, finish, now):
    """Sickness may later cut an unbroken duty in two. Until then it was to end at the base of its first part."""
    if not any(event["time"] > now for event in record.find("sick", nurse=duty.nurse.id)):
        return True
    homes = [duty._replace(base=record.regions[row.base]) for row in duty.nurse.duties]
    latest = duty.end + record.settings.overtime_minutes + TINY / 10
    return all(record.back_by(home, region, finish, now) <= latest for home in homes)


def _work(record, duty):
    """On the drive back she is free."""
    return [doing for doing in record.doings(duty.nurse) if doing.what not in ("return", "cut_short")]


def _owed(record, duty, now):
    taken = [rest for rest in record.spans(duty.nurse, "break") if duty.start - TINY <= rest.start < now - TINY]
    return duty.breaks[len(taken) :]


def _had_nothing_else(record, duty, now):
    """Whether she owed no break, held no job or call as she began, and had not just come off another duty."""
    just_off = any(duty.start - 120 < shift.end <= duty.start + 120 for shift in record.spans(duty.nurse, "shift"))
    on_the_road = (
        any(d.start - TINY <= now <= d.end + TINY for d in record.doings(duty.nurse)) and record.scenario.has_crews
    )
    if _owed(record, duty, now) or just_off or on_the_road or now > record.last_minute:
        return False
    for order in record.find("assigned", nurse=duty.nurse.id):
        known_by = max(now, duty.start if order["kind"] == "emergency" else 0)
        if order["time"] <= known_by + TINY and not any(t <= now for t in _times(record, order["job"], "finished")):
            return False
    return True
