"""The rules of several windows and of deferral, read from the table of appointments and not from the jobs."""

from .links import gaps, listed_for, party
from .record import TINY


def has_a_choice(record, row):
    visit = listed_for(record, row)
    return bool(visit and (visit.other_windows or visit.defer_days))


def days_put_off(record, row):
    return len(record.find("put_off", job=row["job"]))


def hours_of(visit):
    """Each window as its clock time and its length."""
    return [(start % 1440, (end - start) % 1440) for start, end in ((visit.time, visit.limit), *visit.other_windows)]


def days_allowed(record, row):
    """By its own row, and by the later days' visits of its kind."""
    visit = listed_for(record, row)

    def is_of_its_kind(other):
        is_the_same_care = other.patient == visit.patient and set(other.services) == set(visit.services)
        return other.id == visit.id or bool(visit.patient and is_the_same_care)

    alike = list(filter(is_of_its_kind, record.scenario.appointments))
    due = (later for later in range(1, 99) if any(record.recurs(other.days, row["day"] + later) for other in alike))
    return min(visit.defer_days, next(due) - 1) if record.continuous else 0


def _judge_referral(kind, row, put_off):
    assert put_off <= kind.defer_days, "it waits no longer than its kind may"
    hours = [(window.start, window.end) for window in kind.windows]
    assert (row["released"] % 1440, row["deadline"] % 1440) in hours, "it is in a window of its kind"


def judge_windows(record, row):
    visit = listed_for(record, row)
    put_off = days_put_off(record, row)
    if (kind := record.jobs[row["job"]].referred_for) is not None:
        _judge_referral(record.scenario.referred[kind], row, put_off)
        return
    if not has_a_choice(record, row):
        assert not put_off, "only a visit with defer_days is put off"
        return
    shown = row["released"] % 1440, row["deadline"] - row["released"]
    assert any(abs(shown[0] - start) + abs(shown[1] - length) < TINY for start, length in hours_of(visit)), "its window"
    day = (row["released"] - record.midnight(row["day"]) - record.scenario.day_starts + 720) // 1440
    assert put_off <= day <= put_off + 2, "its window is on the day that it was put off to"
    assert put_off <= days_allowed(record, row), "it waits no longer than it may, nor until the next such visit"
    for other in (*party(record, row), *(first for first, *_ in gaps(record, row))):
        assert days_put_off(record, other) == put_off, "linked visits are put off together"
    is_alone = not (visit.patient or record.jobs[row["job"]].meeting)
    if is_alone and row["nurse"] is None:
        assert put_off == days_allowed(record, row), "it is not given up while it has days left"
    if row["outcome"] == "late" and not (record.scenario.has_surprises or record.scenario.has_links):
        assert row["released"] == max(start for start, _ in record.jobs[row["job"]].windows), "late only at the last"
