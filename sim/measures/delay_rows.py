"""The backlog, as a summary gives it."""

import numpy as np

from ..documents.runs import Backlog, DelayRow, PutOffRow
from .delays import people, weight_classes
from .sample import Sample

_MOST_DAYS = 364
_MOST_PEOPLE = 30


def backlog_of(sample: Sample) -> Backlog:
    """Over time, by weight, and by whose visits they are."""
    return {
        "by_day": sample.tally.column("backlog")[:_MOST_DAYS].astype(int).tolist(),
        "by_weight": _by_weight(sample),
        "who": _who(sample),
    }


def _by_weight(sample: Sample) -> list[DelayRow]:
    classes = weight_classes(sample.scenario)
    weights = sample.scenario.visit_weights
    rows: list[DelayRow] = []
    for least, above, counts in zip(classes, [*classes[1:], np.inf], sample.tally.delays.astype(int).tolist()):
        *made, missed = counts
        if any(counts):
            most = max(weight for weight in weights if weight < above)
            rows.append({"weight": least, "up_to": most, "made_after": made, "missed": missed})
    return rows


def _who(sample: Sample) -> list[PutOffRow]:
    """Those who are most often put off twice running come first."""
    regions = sample.scenario.regions
    rows: list[PutOffRow] = []
    for person, counts in zip(people(sample.scenario), sample.tally.put_off.astype(int).tolist()):
        due, put_off, days, running, missed = counts
        if put_off:
            row: PutOffRow = {"due": due, "put_off": put_off, "days": days, "twice_running": running, "missed": missed}
            if person.kind is None or person.region is None:
                row["patient"] = person.patient
            else:
                row["referred_for"] = person.kind
                row["region"] = regions[person.region].name
            rows.append(row)
    rows.sort(key=lambda row: (-row["twice_running"] / row["due"], -row["put_off"] / row["due"]))
    return rows[:_MOST_PEOPLE]
