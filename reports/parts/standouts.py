"""The places and hours in which jobs are missed more often than chance explains."""

from collections.abc import Sequence
from math import hypot, sqrt
from statistics import NormalDist
from typing import Literal, NamedTuple

from ...sim.documents.common import MissPart, MissRate
from ...sim.documents.runs import GroupRow

# A rate that is surely higher than the others is still not worth naming unless it is this many times theirs.
_LEAST_RATIO = 1.25
_Z_95 = NormalDist().inv_cdf(0.975)


class Kind(NamedTuple):
    """A kind of job: the keys of its figures, and what sentences call it."""

    jobs: Literal["emergencies", "appointments"]
    missed: Literal["emergencies_missed", "appointments_missed"]
    rate: MissRate
    noun: str
    late: MissPart
    unserved: MissPart
    short_noun: str


def pooled_rate(rows: Sequence[GroupRow], kind: Kind) -> float:
    """The share of the jobs in these rows that were missed."""
    return sum(row[kind.missed] for row in rows) / (sum(row[kind.jobs] for row in rows) or 1)


def widening(rows: int) -> float:
    """The factor on a 95% interval that makes it hold for so many rows at once."""
    return NormalDist().inv_cdf(1 - 0.025 / rows) / _Z_95


def _luck(rate: float, jobs: int) -> float:
    return _Z_95 * sqrt(rate * (1 - rate) / jobs)


def standouts(rows: Sequence[GroupRow], kind: Kind) -> list[GroupRow]:
    """The rows whose miss rate is clearly above that of all the others together.

    Some row is always the highest. So each row's own interval is widened for the number of rows, by Bonferroni's
    rule, and chance alone names any of them in at most about one report of forty.
    """
    rows = [row for row in rows if row[kind.jobs]]
    if len(rows) < 2:
        return []
    jobs = sum(row[kind.jobs] for row in rows)
    missed = sum(row[kind.missed] for row in rows)
    found = []
    for row in rows:
        rate = row[kind.rate]["mean"]
        low = row[kind.rate]["low"]
        if rate is None or low is None:
            continue
        other_jobs = jobs - row[kind.jobs]
        elsewhere = (missed - row[kind.missed]) / other_jobs
        # Few periods may agree by luck, so a row is never taken to be surer than independent jobs would make it.
        own_luck = max(rate - low, _luck(missed / jobs, row[kind.jobs]))
        luck = hypot(own_luck, _luck(elsewhere, other_jobs)) if low < rate else 0.0
        if rate - elsewhere > widening(len(rows)) * luck and rate >= _LEAST_RATIO * elsewhere:
            found.append(row)
    return found
