"""How many patients a team can carry, in words and as a table."""

from collections.abc import Iterator

from ....sim.documents.studies import Capacity, Curve, Limit, StressDocument
from ....sim.studies.stress.capacity import MOST_LAPSED
from ...parts.formats import count, listing, number, with_interval
from ...parts.miss_words import KIND_OF_RATE
from ...parts.standard_words import standard_name
from ...parts.tabular import Table

_STATUS = {
    "breaks": "reached",
    "already_past": "past at every value tried",
    "not_reached": "not reached",
    "no_jobs": "no such jobs",
}


def _what_gives(summary: StressDocument, limit: Limit) -> str:
    if limit["standard"] is not None:
        row = summary["curves"][0]["points"][-1]["standards"][limit["standard"]]
        return f"the standard of {standard_name(row)} breaks"
    if limit["limit"] == "backlog":
        return "the backlog is no longer cleared"
    return f"over {number(summary['target'], 'share')} of {KIND_OF_RATE[summary['metric']].noun} are missed"


def capacity_sentences(summary: StressDocument, curve: Curve) -> list[str]:
    """The first limit that the caseload meets under one policy, and then the others."""
    own = [capacity for capacity, each in zip(summary.get("capacity", ()), summary["curves"]) if each is curve]
    return [sentence for capacity in own for sentence in _of_one_policy(summary, capacity, curve)]


def what_cleared_means(summary: StressDocument) -> Iterator[str]:
    """Where a backlog is one of the limits."""
    if any(limit["limit"] == "backlog" for each in summary.get("capacity", ()) for limit in each["limits"]):
        yield (
            "A backlog counts as cleared while it does not rise from week to week, and at most "
            f"{MOST_LAPSED:.0%} of the visits that may wait run out of days."
        )


def _of_one_policy(summary: StressDocument, capacity: Capacity, curve: Curve) -> Iterator[str]:
    opening = f"Under {capacity['policy']}"
    fewest, most = (count(round(patients), "patient") for patients in capacity["tried"])
    today = f"Today it has {count(round(capacity['today']), 'patient')} on average."
    past = [_what_gives(summary, limit) for limit in capacity["limits"] if limit["status"] == "already_past"]
    if past:
        yield f"{opening}, {listing(past)} even with {fewest}, the fewest tried. The team can carry fewer. {today}"
        return
    first, *others = capacity["limits"]
    if first["status"] != "breaks":
        yield f"{opening}, the team carries {most}, the most tried, and meets no limit. Try higher values. {today}"
        return
    patients = first["patients"]
    words = f"{opening}, the team can carry about {number(patients['mean'], 'whole')} patients on average"
    if patients["low"] is not None and patients["high"] is not None:
        words += f" ({number(patients['low'], 'whole')} to {number(patients['high'], 'whole')})"
    else:
        words += ", though these days and values leave that very uncertain"
    yield f"{words}. Beyond that, {_what_gives(summary, first)}. {today}"
    for limit in (limit for limit in others if limit["status"] == "breaks"):
        yield f"From about {number(limit['patients']['mean'], 'whole')} patients, {_what_gives(summary, limit)} too."
    first_point, last_point = curve["points"][0], curve["points"][-1]
    if first_point is not last_point and last_point["metrics"]["backlog"]["mean"]:
        ends = [with_interval(point["metrics"]["backlog"], "tenths") for point in (first_point, last_point)]
        yield f"The visits overdue at a day's end go from {ends[0]} with {fewest} to {ends[1]} with {most}."


def capacity_table(summary: StressDocument) -> Table:
    """Every limit under every policy."""
    rows = [
        [each["policy"], _what_gives(summary, limit).capitalize(), _STATUS[limit["status"]], limit["patients"]]
        for each in summary.get("capacity", ())
        for limit in each["limits"]
    ]
    columns = [("Policy", "text"), ("Limit", "text"), ("Within the values tried", "text"), ("At patients", "whole")]
    return Table("How many patients", columns, rows)
