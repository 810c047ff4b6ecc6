"""How one roster differs from another: in words, and as steps whose gains can be measured one by one."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from ....scenarios import Nurse, Scenario
from ....scenarios.clock import show_time
from ....scenarios.model import Region
from .opening_hours import OpeningHours
from .rosters import Roster, with_shift

# Each step costs a simulation, so many changes are measured by their kind.
_MOST_STEPS = 6
_KINDS = {
    "break": "Moving {} breaks",
    "shift": "Moving or shortening {} shifts",
    "base": "Moving {} bases",
    "add": "Adding {} nurses",
    "outside": "Putting {} shifts outside today's opening hours",
    "remove": "Doing without {} nurses",
}


class Step(NamedTuple):
    """A change in words, the nurses whom it touches, and the roster after it and all the steps before."""

    kind: str
    change: str
    nurses: list[str]
    roster: Roster


class _Edit(NamedTuple):
    kind: str
    change: str
    name: str
    after: Nurse | None


def _hours(nurse: Nurse) -> str:
    return f"{show_time(nurse.start)}-{show_time(nurse.end)}"


def _break(nurse: Nurse) -> str:
    return f"between {show_time(nurse.break_from)} and {show_time(nurse.break_to)}"


def describe(scenario: Scenario, roster: Roster) -> list[str]:
    """How a roster differs from the scenario's own, in a sentence for each nurse."""

    def parts(nurse: Nurse) -> list[str]:
        rest = f"breaks {_break(nurse)}" if nurse.break_minutes else "has no break"
        return [f"works {_hours(nurse)}", f"is based in {scenario.regions[nurse.base].name}", rest]

    before, kept = {nurse.id: nurse for nurse in scenario.nurses}, {nurse.id for nurse in roster}
    lines = [f"Nurse {name} is not needed." for name in before if name not in kept]
    for nurse in roster:
        if nurse.id not in before:
            lines.append(f"Add nurse {nurse.id}, who offers all services, {', '.join(parts(nurse))}.")
        elif changed := [new for new, old in zip(parts(nurse), parts(before[nurse.id])) if new != old]:
            lines.append(f"Nurse {nurse.id} {', '.join(changed[:-1])}{' and ' * (len(changed) > 1)}{changed[-1]}.")
    return lines


def steps(scenario: Scenario, roster: Roster, today: OpeningHours) -> list[Step]:
    """From the scenario's roster to this one. Shifts outside today's hours come late, to show what they add."""
    before, after = ({nurse.id: nurse for nurse in nurses} for nurses in (scenario.nurses, roster))
    edits = [
        edit
        for name in before | after
        for edit in _edits(name, before.get(name), after.get(name), scenario.regions, today)
    ]
    edits.sort(key=lambda edit: list(_KINDS).index(edit.kind))
    groups = [list(group) for _, group in groupby(edits, key=lambda edit: edit.kind)]
    one_by_one = [part for group in groups for part in ([group] if group[0].kind == "break" else zip(group))]
    standing: dict[str, Nurse | None] = dict(before)
    found = []
    for group in one_by_one if len(one_by_one) <= _MOST_STEPS else groups:
        standing |= {edit.name: edit.after for edit in group}
        change = group[0].change if len(group) == 1 else _KINDS[group[0].kind].format(len(group))
        staff = tuple(nurse for name in before | after if (nurse := standing.get(name)))
        found.append(Step(group[0].kind, change, [edit.name for edit in group], staff))
    return found


def _edits(
    name: str, old: Nurse | None, new: Nurse | None, regions: tuple[Region, ...], today: OpeningHours
) -> Iterator[_Edit]:
    """One nurse's changes, each with her row as it is once those of earlier kinds are made too."""
    if new is None:
        yield _Edit("remove", f"Doing without nurse {name}", name, None)
        return
    inside = today.cover(new.start, new.end)
    if old is None:
        yield _Edit("add" if inside else "outside", f"Adding nurse {name} for {_hours(new)}", name, new)
        return
    if replace(with_shift(old, new.start, new.end), base=new.base) != new:
        old = replace(with_shift(new, old.start, old.end), base=old.base)
        yield _Edit("break", f"Letting nurse {name} break {_break(old)}", name, old)
    moved, change = _hours(new) != _hours(old), f"Nurse {name} working {_hours(new)}"
    if moved and inside:
        old = replace(new, base=old.base)
        yield _Edit("shift", change, name, old)
    if new.base != old.base:
        yield _Edit("base", f"Basing nurse {name} in {regions[new.base].name}", name, replace(old, base=new.base))
    if moved and not inside:
        yield _Edit("outside", change, name, new)
