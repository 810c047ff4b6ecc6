"""The rules of patients and of linked visits, read from the table of appointments and not from the jobs."""

from .record import TINY


def listed_for(record, row):
    """The row of the table behind a row of jobs.csv, if it has one."""
    return record.listed.get(row["job"]) if row["kind"] == "appointment" else None


def is_allowed(record, row, nurse):
    visit = listed_for(record, row)
    refused = [name for p in record.scenario.patients if visit and p.id == visit.patient for name in p.not_nurses]
    return nurse.id not in refused and not (visit and visit.nurse and visit.nurse != nurse.id)


def party(record, row):
    """The rows that must start with this one, itself among them."""
    pairs = [{v.id, v.together} for (day, _), v in record.listed.items() if v.together and day == row["day"]]
    names = {row["job"][1]}
    for _ in pairs:
        names = names.union(*(pair for pair in pairs if pair & names))
    return [record.row_of[row["day"], name] for name in sorted(names)]


def gaps(record, row):
    """Each row that it follows, with the least and the most minutes from that one's start."""
    for member in party(record, row):
        if (visit := listed_for(record, member)) and visit.after:
            first = record.row_of[row["day"], visit.after]
            unset = visit.min_gap is None and visit.max_gap is None
            least = record.jobs[first["job"]].minutes if unset else visit.min_gap or 0
            yield first, least, float("inf") if visit.max_gap is None else visit.max_gap


def past_gap(record, row):
    return max([0, *(row["started"] - first["started"] - most for first, _, most in gaps(record, row))])


def judge_links(record, row):
    rows = party(record, row)
    if row["nurse"] is None:
        assert all(other["nurse"] is None for other in rows), "visits that are joined are done together or not at all"
        return
    nurse = next(nurse for nurse in record.scenario.nurses if nurse.id == row["nurse"])
    assert is_allowed(record, row, nurse), "she is neither refused, nor is the visit pinned to another"
    assert len({other["nurse"] for other in rows}) == len(rows), "each has a nurse of its own"
    assert all(abs((other["started"] or 0) - row["started"]) < TINY for other in rows), "they start together"
    for first, least, _ in gaps(record, row):
        assert first["nurse"], "the visit before it was made"
        assert row["started"] >= first["started"] + least - TINY, "the gap is no shorter than it must be"
    if not record.scenario.has_random_times:
        assert past_gap(record, row) <= record.settings.late_limit_minutes + TINY, "nor longer than it may be"
