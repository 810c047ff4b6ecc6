"""From the cells `with` and `after` of a day's appointments to their meetings, and to the days of their windows."""

from collections.abc import Callable, Sequence
from graphlib import TopologicalSorter
from math import inf

from .clock import DAY, Window
from .jobs import Job, Listed
from .terms import Gap, Meeting

_LONGEST_UNSTATED_WAIT = DAY / 2
"""With no `max_gap`, a window that would open later than this is more likely a slip than the next morning."""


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
    by_id = {row.id: row for row in rows}
    groups = groups_of(rows)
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


def linked_sets(jobs: Sequence[Job]) -> list[list[Job]]:
    """The jobs in sets, each of all that links tie together. One with no link is a set of its own."""
    sets: dict[Meeting, frozenset[Meeting]] = {}
    meetings = dict.fromkeys(job.meeting for job in jobs if job.meeting)
    for meeting in meetings:
        tied = [meeting, *(gap.first for gap in meeting.after if gap.first in meetings)]
        whole = frozenset(tied).union(*(sets.get(each, ()) for each in tied))
        sets |= dict.fromkeys(whole, whole)
    found: dict[object, list[Job]] = {}
    for job in jobs:
        found.setdefault(sets[job.meeting] if job.meeting else job, []).append(job)
    return list(found.values())


def windows_of(rows: Sequence[Listed], day_starts: float) -> dict[str, Window]:
    """The window of each of a day's rows, by its id. Of several, it runs from the first's start to the last's end.

    One that is over too soon to keep its link means the next day, if the link can be kept then. So 01:00 to 04:00
    after a visit at 22:00 is the same night.
    """
    own = {row.id: row.windows(day_starts) for row in rows}
    windows = {name: Window(each[0].start, each[-1].end) for name, each in own.items()}
    # Each meeting comes after those that it follows.
    for meeting in dict.fromkeys(meetings_of(rows, lambda _: 0.0).values()):
        last_to_open = max(windows[name] for name in meeting.jobs)
        allowed = [last_to_open, *(_starts_after(gap, windows) for gap in meeting.after)]
        for name in meeting.jobs:
            if any(_is_a_day_early(windows[name], starts) for starts in allowed):
                windows[name] = windows[name].a_day_later()
    return windows


def _starts_after(gap: Gap, windows: dict[str, Window]) -> Window:
    first = max(windows[name] for name in gap.first.jobs)
    most = gap.most if gap.most < inf else gap.least + _LONGEST_UNSTATED_WAIT
    return Window(first.start + gap.least, first.end + most)


def _is_a_day_early(window: Window, starts: Window) -> bool:
    later = window.a_day_later()
    return window.end <= starts.start < later.end and later.start <= starts.end
