"""The arrays that the screen of a fleet works on."""

from typing import NamedTuple

import numpy as np

from ..compiled import Array

NEVER = 1e18
NONE = -1
OFF, FREE, TO_A_BAY, BUSY = range(4)
"""What a unit is doing."""
STAY, GO_HOME, POST, COVER = range(4)
"""Where a free unit goes: nowhere, to its base, as under `dmexclp`, or much as under `cover`."""

JOB = np.dtype(
    [
        ("released", "f8"),
        ("heard", "f8"),
        ("deadline", "f8"),
        ("turn", "f8"),  # waiting jobs are taken in this order
        ("weight", "f4"),
        ("pace", "f4"),
        ("trip_luck", "f4"),
        ("scene_luck", "f4"),
        ("recorded_minutes", "f4"),  # NaN, unless a log says how long it took
        ("transport_chance", "f4"),
        ("handover_minutes", "f4"),  # NaN, unless it ends at a hospital
        ("transport_luck", "f4"),
        ("hospital", "i4"),  # one that a log names, or NONE
        ("intake", "i4"),  # a row of `Lot.intakes`
        ("need", "i4"),  # a row of `Lot.minutes`
        ("region", "i4"),
        ("priority", "i4"),
        ("asked", "i4"),  # a column of `Measures.asked`
        ("day", "i4"),  # a row of the counts, or NONE in a warm-up
        ("part", "i2"),  # how many jobs of its call come just before it
        ("parts", "i2"),
        ("before_breaks", "?"),
    ],
    align=True,
)
ANSWER = np.dtype([("arrived", "f8"), ("finished", "f8"), ("unit", "i4")], align=True)
RUN = np.dtype([("begins", "f8"), ("ends", "f8"), ("first_job", "i4"), ("stop_job", "i4")], align=True)
"""Jobs that are played on one clock, from an empty service."""
DUTY = np.dtype([("start", "f8"), ("end", "f8"), ("base", "i4")], align=True)
BREAK = np.dtype([("minutes", "f8"), ("opens", "f8"), ("closes", "f8")], align=True)
UNIT = np.dtype(
    [
        # What it is
        ("service_factor", "f8"),
        ("vehicle", "i4"),
        ("like", "i4"),  # a column of `Lot.minutes`
        ("type", "i4"),
        ("pool", "i4"),  # the coverage that it keeps, or NONE
        ("first_duty", "i4"),
        ("duties", "i4"),
        ("first_break", "i4"),
        ("breaks", "i4"),
        # Where its day stands
        ("doing", "i4"),
        ("duty", "i4"),  # counts on through the cycles, and so does the next
        ("rest", "i4"),
        ("base", "i4"),
        ("origin", "i4"),
        ("bound_for", "i4"),
        ("job", "i4"),
        ("hospital", "i4"),
        ("left", "f8"),
        ("back_at", "f8"),  # NEVER, if it stays where it is and that is no station
        ("ends", "f8"),
        ("rest_due", "f8"),
        ("last_start", "f8"),  # of the break that it owes
        ("rests_until", "f8"),
        ("overtime", "f8"),  # its minutes so far, after the jobs of measured days
    ],
    align=True,
)


class Land(NamedTuple):
    """`trips` is vehicles by destinations by origins. `traffic` has the times and the factors of `Traffic`.

    `points` are the regions' places in the cells of a grid, if units drive along lines. `near` lists, cell after
    cell, the regions that may be nearest to a point in it. `grid` says where each cell's list begins.
    """

    trips: Array
    traffic: Array
    points: Array
    grid: Array
    near: Array
    hospitals: Array
    bays: Array


class Rules(NamedTuple):
    """The settings that the screen obeys. The roster repeats every `cycle` minutes."""

    turnout: float
    late_limit: float
    overtime: float
    return_factor: float
    handover: float
    cycle: float
    idle: int
    is_paid: bool
    by_finish: bool
    soonest_hospital: bool


class Posts(NamedTuple):
    """For each pool of units, its `Coverage`. A column stands for the calls of one class in one region.

    Attributes:
        reached: Pools by regions by columns: the chance that a free unit there is in time.
        demand: Pools by hours by columns, as shares of the hour's calls.
        free: For each pool, the share of its time that a unit is free.
        stations: For each pool, the regions in which it may wait, filled up with NONE.
        ahead: The minutes ahead at which `cover` judges a move, and below them their weights.
        least_gain: What a unit must gain to leave its post.
    """

    reached: Array
    demand: Array
    free: Array
    stations: Array
    ahead: Array
    least_gain: float


class Lot(NamedTuple):
    """Some days' jobs in the order in which they are heard.

    `minutes` is needs by kinds of unit, and NaN for a kind that cannot go. `intakes` says which hospitals admit.
    """

    jobs: Array
    runs: Array
    minutes: Array
    intakes: Array


class Play(NamedTuple):
    """All that one roster is played with.

    Attributes:
        next_at: When each unit next changes what it does.
        answers: How each job went.
        queue: The jobs that wait, with their `turns`.
        bays_free: When each bay of each hospital is next free.
        turn_free: For each type, when the next unit may rest.
        uncovered: Working space, with a place for each column of `posts`.
    """

    land: Land
    rules: Rules
    posts: Posts
    lot: Lot
    units: Array
    duties: Array
    breaks: Array
    next_at: Array
    answers: Array
    queue: Array
    turns: Array
    bays_free: Array
    turn_free: Array
    uncovered: Array


class Measures(NamedTuple):
    """What makes a call count for each measure, and fail it.

    Attributes:
        minutes: The longest response that keeps it, or NaN for the call's own deadline.
        priority: The class that counts, or NONE for all.
        is_full: Whether all the units that count must be in time, and not only one.
        sent: Measures by types: whether a unit that was sent counts.
        asked: Measures by requests: whether a job counts to which nobody came.
    """

    minutes: Array
    priority: Array
    is_full: Array
    sent: Array
    asked: Array
