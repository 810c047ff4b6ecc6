"""From the cells `with` and `after` of a day's appointments to their meetings."""

from collections.abc import Callable, Sequence
from graphlib import TopologicalSorter
from math import inf

from .model import Listed
from .terms import Gap, Meeting


def groups_of(rows: Sequence[Listed]) -> dict[str, tuple[str, ...]]:
    """For each linked row's id, the ids of all that start with it, in the order of the rows."""
    places = {row.id: place for place, row in enumerate(rows)}
    groups: dict[str, tuple[str, ...]] = {}
    for row in rows:
        if row.after in places:
            groups.setdefault(row.id, (row.id,))
            groups.setdefault(row.after, (row.after,))
        if row.together in places:
            both = {*groups.get(row.id, (row.id,)), *groups.get(row.together, (row.together,))}
            group = tuple(sorted(both, key=places.__getitem__))
            groups |= dict.fromkeys(group, group)
    return groups


def meetings_of(rows: Sequence[Listed], minutes_of: Callable[[Listed], float]) -> dict[str, Meeting]:
    """Each linked row's meeting, by its id. A row with neither gap waits until the first visit should be over.

    Raises:
        graphlib.CycleError: Some rows each come after the other.
    """
    by_id, groups = {row.id: row for row in rows}, groups_of(rows)
    followers = {group: [by_id[name] for name in group if by_id[name].after in by_id] for group in groups.values()}
    order = TopologicalSorter({group: [groups[row.after] for row in own] for group, own in followers.items()})
    meetings: dict[str, Meeting] = {}
    for group in order.static_order():
        gaps = []
        for row in followers[group]:
            unset = row.min_gap is None and row.max_gap is None
            least = minutes_of(by_id[row.after]) if unset else row.min_gap or 0.0
            gaps.append(Gap(meetings[row.after], least, inf if row.max_gap is None else row.max_gap))
        meetings |= dict.fromkeys(group, Meeting(group, tuple(gaps)))
    return meetings
