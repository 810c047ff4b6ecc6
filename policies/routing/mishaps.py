"""The delays and the sickness of a sampled future. Each follows from the future's number, whatever the routes are."""

from math import exp, log, sqrt
from typing import NamedTuple

import numpy as np

from ..compiled import inlined, mixed
from .arrays import NEVER
from .timing import Record

# A delay leans to the long side, as a lognormal time with this spread does.
_SKEW = 0.3


class Outlook(NamedTuple):
    """What a future holds besides its calls.

    Attributes:
        sick_at_the_start: The chance that a nurse does not come to a duty.
        sick_during_it: The chance that she goes off in the course of it.
        backlog: Multiplies the stake of a visit that is put off, for the others that it will push back in turn.
        has_delays: Whether delays are drawn.
    """

    sick_at_the_start: float = 0.0
    sick_during_it: float = 0.0
    backlog: float = 1.0
    has_delays: bool = False


@inlined
def _uniform(future: int, subject: int) -> float:
    return mixed(np.uint64(future * 1_000_003 + subject + 1) * np.uint64(0x9E3779B97F4A7C15))


@inlined
def delay(future: int, job: int, variance: float) -> float:
    """By how many minutes a nurse is done with a job later than expected, or sooner. It is 0 on average."""
    share = min(max(_uniform(future, job), 0.002), 0.998)
    # The logistic curve is near enough to the normal one, and quicker.
    score = log(share / (1 - share)) * 0.56
    return sqrt(variance) * (exp(_SKEW * score - _SKEW * _SKEW / 2) - 1) / _SKEW


@inlined
def falls_sick_at(outlook: Outlook, future: int, nurse: Record) -> float:
    """When she goes off in a future, or NEVER."""
    share = _uniform(future, 1_000_000 - nurse.number)
    if share < outlook.sick_at_the_start:
        return float(nurse.start)
    if share < outlook.sick_at_the_start + outlook.sick_during_it:
        return float(
            nurse.start + (share - outlook.sick_at_the_start) / outlook.sick_during_it * (nurse.end - nurse.start)
        )
    return NEVER
