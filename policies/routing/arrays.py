"""The arrays that the search works on.

A route's break is no stop of its own. Each stop carries its times twice, with the break still owed and with
it taken, which covers every place for the break and keeps an insertion check constant in time. Any later breaks
of an unbroken duty are checked by a walk along the route, in `later_breaks`.
"""

from typing import NamedTuple

import numpy as np

from ..compiled import Array

NEVER = 1e18
NOWHERE = -1
ELSEWHERE = -2
"""What a job is `promised` to in a window other than that in which a nurse has it."""
FROZEN = 1e9
"""The `change` of a job that must stay with its nurse."""
ANY_DOOR = -2
"""The `door` of a nurse who may start her duty at her first appointment, whichever that is."""
AT_STATION = -3
"""The `door` of a nurse who is at a station. She turns out for a call, as does one with ANY_DOOR."""

JOB = np.dtype(
    [
        ("released", "f8"),
        ("deadline", "f8"),
        ("leave_after", "f8"),  # nobody leaves for a call before it is made
        ("start_by", "f8"),  # NEVER, unless the job is pinned to the time at which its links start it
        ("pace", "f8"),  # multiplies the trip to it
        ("weight", "f8"),
        ("share_at_stake", "f8"),  # of the weight, if it is left out
        ("haste", "f8"),  # cost of each minute by which it starts after its release
        ("harm", "f8"),  # the part of that which is a loss, as it is for a late call of a high priority
        ("change", "f8"),  # cost of giving it to another nurse than the one who has it
        ("transport_chance", "f8"),
        ("transport_delay", "f8"),  # how much later than expected she is back here, if she does go to hospital
        ("region", "i4"),
        ("promised", "i4"),  # the nurse who has it now, or NOWHERE
        ("patient", "i4"),  # a row of `Problem.faces`, or NOWHERE
        ("call", "i4"),  # shared by the jobs of a call that asks for several units, or else NOWHERE
        ("earlier", "i4"),  # a job has a row for each window: so many come just before this one, and so many after
        ("later", "i4"),
        ("may_wait", "?"),  # if it is left out, it is only put off
        ("by_finish", "?"),
        ("before_breaks", "?"),  # a break that is owed may be put off for it
        ("is_call", "?"),
    ],
    align=True,
)
NURSE = np.dtype(
    [
        ("start", "f8"),
        ("end", "f8"),  # with overtime
        ("idle_until", "f8"),  # until when it matters where she waits
        ("break_minutes", "f8"),
        ("break_from", "f8"),
        ("break_to", "f8"),
        ("care_price", "f8"),
        ("travel_price", "f8"),
        ("load_price", "f8"),  # times the square of her minutes of care
        ("number", "i4"),
        ("base", "i4"),
        ("vehicle", "i4"),
        ("later_breaks", "i4"),  # how many follow that one
    ],
    align=True,
)
BREAK = np.dtype(
    [
        ("minutes", "f8"),
        ("opens", "f8"),
        ("closes", "f8"),
        ("free", "f8"),  # working space: the earliest that she is free, with this as her next break
    ],
    align=True,
)
STOP = np.dtype(
    [
        ("free_owed", "f8"),  # the earliest that she is done here
        ("free_rested", "f8"),
        ("latest_owed", "f8"),  # the latest start here that keeps the rest of the route
        ("latest_rested", "f8"),
        ("variance", "f8"),  # of the time at which she is done here
        ("haste", "f8"),  # of the calls that follow one another from here on
        ("transport_chance", "f8"),  # these two as for the job here, while it is not known whether she will go
        ("transport_delay", "f8"),
        ("job", "i4"),
        ("region", "i4"),
    ],
    align=True,
)
ROUTE = np.dtype(
    [
        ("cost", "f8"),
        ("firm", "f8"),  # the part of the cost that may outweigh a miss: of risk, of harm and of changes of nurse
        ("risk", "f8"),  # the weight that it is expected to miss through delays
        ("care", "f8"),
        ("length", "i4"),
        ("door", "i4"),
        ("touched", "?"),
    ],
    align=True,
)
SAME_WEIGHT = 1e-3
"""Weights that differ by less have only been rounded."""


class Prices(NamedTuple):
    """What things cost, in minutes of travel. `miss` and `risk` are for each unit of a job's weight.

    `pressure` is how scarce the nurses' time is, from near 0 in a quiet service to 1 in a busy one.
    """

    miss: float
    risk: float
    travel_cv: float
    service_cv: float
    temperature: float
    pressure: float = 1.0


class Steadiness(NamedTuple):
    """What it costs to move a job to another nurse, `early` and at `short_notice`, and the minutes that are frozen."""

    early: float = 0.0
    short_notice: float = 0.0
    freeze: float = 0.0


class Problem(NamedTuple):
    """`minutes` is jobs by nurses, and NaN without the skill. `traffic` has the three lists of `Traffic`.

    `idle_price` is the cost of a minute's waiting in each region. `faces` is patients by nurses: what it costs
    that she sees the patient at all in her duty. `breaks` has a row for each nurse: all her breaks, and one more.
    """

    jobs: Array
    nurses: Array
    minutes: Array
    travel: Array
    traffic: Array
    idle_price: Array
    faces: Array
    breaks: Array
    turnout: float
    paid: bool
    wait_at_base: bool
    prices: Prices


class Solution(NamedTuple):
    """`stops[nurse, 0]` is where and when she is next free, and her visits follow."""

    stops: Array
    routes: Array

    def copy(self) -> "Solution":
        """The same routes in arrays of their own."""
        return Solution(self.stops.copy(), self.routes.copy())


def held_jobs(solution: Solution) -> tuple[Array, Array]:
    """The rows of the jobs on all routes, in order, and the place of the route of each."""
    lengths = solution.routes["length"]
    held = np.arange(lengths.max(initial=0)) < lengths[:, None]
    return solution.stops["job"][:, 1 : held.shape[1] + 1][held].astype(np.int64), np.nonzero(held)[0]


class Draft(NamedTuple):
    """Routes, with the weight of the jobs left out, the weight at risk from delays, and the whole cost.

    `firm` is the cost of the jobs left out, with the part of the routes' cost that may outweigh a miss. Visits that
    may wait count in `lost` by their stakes. Those are `put_off` of it, and each unit of it costs a `miss`.
    """

    solution: Solution
    lost: float
    risk: float
    cost: float
    firm: float
    put_off: float
    miss: float

    @property
    def pressing(self) -> float:
        """The weight of the jobs that are left out and may not wait."""
        return self.lost - self.put_off

    def above(self, other: "Draft") -> float:
        """By how much it is worse than another, as `anneal.worse_by` judges that."""
        if abs(self.pressing - other.pressing) > SAME_WEIGHT:
            return self.firm - other.firm - self.miss * (self.put_off - other.put_off)
        if abs(self.put_off - other.put_off) > SAME_WEIGHT:
            return self.firm - other.firm
        return self.cost - other.cost


class Workspace(NamedTuple):
    """`holder` gives each job's nurse by its first row, `loose` lists jobs to insert, and `dice` is the stream."""

    holder: Array
    loose: Array
    keys: Array
    places: Array
    dice: Array
