"""Makes a roster as like today's as it can be at no loss, so that few changes describe it."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ....scenarios import Nurse
from ...screens import Counts, Roster
from .goals import Goals
from .judges import Judge, OutOfTimeError
from .rosters import Move, Rosters, without_hours
from .shifts import length_of, with_hours

_MOST_LOOKS = 14
# In standard errors: what a change must give on days that no race has seen.
_LEAST_GAIN = 0.5
_UNLIKE = 1e6


def relabelled(rosters: Rosters, roster: Roster) -> Roster:
    """The same duties, shared out among nurses who are alike so that as few as can be have to change."""
    from scipy.optimize import linear_sum_assignment

    def kind(nurse: Nurse) -> object:
        return nurse.id if nurse.id in rosters.scenario.named_nurses else without_hours(nurse)

    kinds: dict[object, list[Nurse]] = defaultdict(list)
    for nurse in rosters.today:
        kinds[kind(nurse)].append(nurse)
    kept = []
    joining = list(roster)
    for key, before in kinds.items():
        after = [nurse for nurse in roster if kind(nurse) == key]
        apart = np.array([[_apart(rosters, old, new) for new in after] for old in before])
        for row, column in zip(*linear_sum_assignment(apart)):
            if apart[row, column] < _UNLIKE:
                kept.append(before[row].with_duties(after[column].duties))
                joining.remove(after[column])
    new = (replace(nurse, id=name) for nurse, name in zip(joining, rosters.new_ids()))
    found = (*sorted(kept, key=lambda nurse: nurse.number), *new)
    return found if rosters.allow(found) else roster


def _apart(rosters: Rosters, old: Nurse, new: Nurse) -> float:
    """About how many changes it takes for one of today's nurses to work another's duties."""
    if old.id != new.id:
        is_longer = max(map(length_of, new.duties)) > max(map(length_of, old.duties))
        keeps_her_days = {duty.days for duty in old.duties} == {duty.days for duty in new.duties}
        if not keeps_her_days or (is_longer and not rosters.shifts.is_vehicle(old)):
            return _UNLIKE
    hours_before = {(duty.start, duty.end, duty.days) for duty in old.duties}
    hours_after = {(duty.start, duty.end, duty.days) for duty in new.duties}
    changes = len(hours_before ^ hours_after) / 2 + (old.base != new.base) + (old.duties != new.duties)
    how_far = rosters.scenario.minutes[old.base, new.base].clip(0, 1e3) + abs(old.start - new.start) / 10
    return float(changes + 1e-4 * how_far + 1e-7 * (old.id != new.id))


def _undone(today: Nurse, nurse: Nurse, part: str) -> Nurse:
    """She has today's "bases", "starts" or "breaks" again, as far as that leaves her hours as many as they are."""
    if [duty.days for duty in today.duties] != [duty.days for duty in nurse.duties]:
        return nurse
    duties = []
    for old, new in zip(today.duties, nurse.duties):
        if part == "bases":
            new = new._replace(base=old.base)
        elif part == "starts" and length_of(old) == length_of(new):
            new = with_hours(new, old.start, old.end)
        elif part == "breaks":
            new = new._replace(breaks=with_hours(old, new.start, new.end).breaks)
        duties.append(new)
    return nurse.with_duties(duties)


def _looks(rosters: Rosters, roster: Roster) -> Iterator[tuple[str, set[str]]]:
    """Which part to undo, and for whom. Breaks go together, and so do other changes where there are many."""
    today = {nurse.id: nurse for nurse in rosters.today}
    parts = "bases", "starts", "breaks"
    changed = {part: [n.id for n in roster if n.id in today and _undone(today[n.id], n, part) != n] for part in parts}
    at_once = -(-(len(changed["bases"]) + len(changed["starts"])) // _MOST_LOOKS) or 1
    for part, names in changed.items():
        size = len(roster) if part == "breaks" else at_once
        yield from ((part, set(names[first : first + size])) for first in range(0, len(names), size))


def without_idle_changes(rosters: Rosters, judge: Judge, goals: Goals, roster: Roster) -> Roster:
    """Take back each move of a base, a start or the breaks that does not help on days that no race has seen."""
    roster = relabelled(rosters, roster)
    today = {nurse.id: nurse for nurse in rosters.today}
    lots = judge.unseen_days()
    found: Counts | None = None
    with suppress(OutOfTimeError):
        for part, names in list(_looks(rosters, roster)):
            old = tuple(nurse for nurse in roster if nurse.id in names)
            plainer = rosters.after(roster, Move(old, tuple(_undone(today[each.id], each, part) for each in old)))
            if not plainer or rosters.prices.of(plainer) > rosters.prices.of(roster):
                continue
            found = found or judge.play([roster], lots)[0]
            (counts,) = judge.play([plainer], lots)
            harm = goals.badness(counts) - goals.badness(found)
            loses_a_goal = goals.are_met(found) and not goals.are_met(counts)
            if harm <= _LEAST_GAIN * goals.luck(counts, found) + 1e-12 and not loses_a_goal:
                roster = plainer
    return roster
