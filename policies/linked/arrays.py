"""The arrays of the search for links.

A route is a chain of nodes. The first nodes are the routes' heads, which say where and when each nurse is free.
A break is a node of its own, because a linked visit needs one definite start.
"""

from typing import NamedTuple

import numpy as np

from ..compiled import Array
from ..routing.arrays import JOB

HEAD, BREAK, VISIT, IN_HAND = range(4)
"""The kinds of task. A visit that she has left for is IN_HAND, and is either her first or is given up."""

TASK = np.dtype(
    [
        ("prize", "f8"),  # the cost of leaving it out
        ("risk_price", "f8"),  # times the chance that delays make it late
        ("variance", "f8"),
        ("late_price", "f8"),  # for being late at all
        ("job", "i4"),  # its row in the Problem
        ("kind", "i4"),
        ("route", "i4"),  # the only one that may have it, or NOWHERE
        ("meeting", "i4"),  # the first task of those that start together
        ("cluster", "i4"),
        ("first_link", "i4"),
        ("end_link", "i4"),
        ("first_pause", "i4"),  # these two give its rows of `Net.pauses`
        ("end_pause", "i4"),
        # These come last, or Numba would take a TASK for a kind of JOB, and warn of it.
        *((name, JOB[name]) for name in JOB.names or ()),
    ],
    align=True,
)
LINK = np.dtype(
    [
        ("lead", "f8"),  # the other starts at least so long after this one
        ("lag", "f8"),  # this one starts at least so long after the other
        ("other", "i4"),
        ("is_earlier", "?"),  # the other is the visit that this one follows
    ],
    align=True,
)
NODE = np.dtype(
    [
        ("start", "f8"),  # of a break: when she is free for it
        ("minutes", "f8"),
        ("road", "f8"),  # open road from her last place
        ("due", "f8"),  # the last start that is on time
        ("limit", "f8"),  # the last start at all
        ("care", "f8"),  # of a head: the route's minutes of care
        ("before", "i4"),
        ("after", "i4"),
        ("route", "i4"),
        ("region", "i4"),
    ],
    align=True,
)
PLACE = np.dtype([("least", "f8"), ("known", "f8"), ("before", "i4")], align=True)
"""Where a task might go: a bound on its cost, and the part of that which does not depend on time."""
PUSH = np.dtype([("start", "f8"), ("node", "i4")], align=True)
"""A node that has been delayed, with the start that it had."""


class Net(NamedTuple):
    """What never changes in a search. Linked tasks form a cluster, which is taken out and put back as one.

    Attributes:
        clusters: Where each cluster's tasks begin, and where the last one's end. Earlier visits come first.
        pauses: From the end of one window to the start of the next. A task's own times span all its windows.
        doors: Each route's `door`, as in the plain search.
        seeds: The tasks on which ruins centre.
        late_limit: How late a visit may be.
        minute_price: The cost of each minute of lateness.
        worst_price: The cost of each minute of the worst lateness.
        pressure: As in the plain search's `Prices`.
    """

    tasks: Array
    links: Array
    clusters: Array
    pauses: Array
    doors: Array
    seeds: Array
    late_limit: float
    minute_price: float
    worst_price: float
    pressure: float


class Scratch(NamedTuple):
    """Working space. `worst` holds the worst lateness so far, and `is_loose` marks the clusters in `loose`."""

    places: Array
    pushes: Array
    loose: Array
    is_loose: Array
    keys: Array
    nearest: Array
    worst: Array
    dice: Array
