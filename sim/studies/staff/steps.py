"""How one roster differs from today's: in words, and as steps whose gains can be measured one by one."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from ....scenarios import Nurse, Scenario
from ....scenarios.model.clock import DAY, show_hours, show_time
from ....scenarios.model.nurses import Duty
from ....scenarios.model.places import Site
from ...screens import Roster
from .opening_hours import OpeningHours
from .rosters import Rosters
from .shifts import length_of, with_hours, with_middle_break

# Each step costs a simulation, so many changes are measured by their kind.
_MOST_STEPS = 3
_MANY_BREAKS = 3
_KINDS = {
    "break": "Moving {} breaks",
    "shift": "Moving {} shifts",
    "base": "Moving {} bases",
    "add": "Adding or lengthening {} shifts",
    "outside": "Putting {} shifts outside today's opening hours",
    "cut": "Shortening or doing without {} shifts",
}
_IF_ALL_ARE_WHOLE = {"add": "Adding {} shifts", "cut": "Doing without {} shifts"}


class Step(NamedTuple):
    """A change in words, the nurses whom it touches, and the roster after it and all the steps before."""

    kind: str
    change: str
    nurses: list[str]
    roster: Roster


class _Row(NamedTuple):
    """A row of the roster before and after. `name` calls its nurse, and `who` the row itself."""

    nurse: Nurse
    name: str
    who: str
    old: Duty | None
    new: Duty | None


class _Edit(NamedTuple):
    kind: str
    change: str
    row: _Row
    after: Duty | None


def _rows(scenario: Scenario, roster: Roster) -> Iterator[_Row]:
    """Each duty that is kept goes with the one that it came from: on the same days, and nearest in time."""
    before, after = ({nurse.id: nurse for nurse in nurses} for nurses in (scenario.nurses, roster))
    for key, nurse in (before | after).items():
        old = list(before[key].duties) if key in before else []
        new = list(after[key].duties) if key in after else []
        name = f"{scenario.noun} {key}" if old else f"{nurse.unit_type} {scenario.noun} {key}".lstrip()
        pairs = [(_apart(one, other), one, other) for one in old for other in new if one.days == other.days]
        became: dict[Duty, Duty] = {}
        for _, one, other in sorted(pairs, key=lambda pair: pair[0]):
            if one not in became and other not in became.values():
                became[one] = other
        for duty in old:
            yield _Row(nurse, name, f"{name} ({_when(duty)})" if len(old) > 1 else name, duty, became.get(duty))
        yield from (_Row(nurse, name, name, None, duty) for duty in new if duty not in became.values())


def _apart(one: Duty, other: Duty) -> float:
    return abs((one.start - other.start + DAY / 2) % DAY - DAY / 2)


def _capital(words: str) -> str:
    return words[0].upper() + words[1:]


def _works(duty: Duty) -> str:
    return show_hours(duty.start, duty.end)


def _when(duty: Duty) -> str:
    return f"{duty.days or ''} {_works(duty)}".lstrip()


def _breaks(duty: Duty) -> str:
    return " and ".join(f"between {show_time(rest.opens)} and {show_time(rest.closes)}" for rest in duty.breaks)


def describe(rosters: Rosters, roster: Roster) -> list[str]:
    """How a roster differs from today's, in a sentence for each station, nurse or row that has changed."""
    scenario = rosters.scenario
    lines = [_opening(scenario, site) for site in rosters.bases.opened(roster)]
    lines += [_closing(scenario, station) for station in rosters.bases.closed(roster)]
    by_nurse = [list(rows) for _, rows in groupby(_rows(scenario, roster), key=lambda row: row.nurse.id)]
    resting = [rows[0].nurse.id for rows in by_nurse if _has_freed_her_breaks(rows)]
    if len(resting) < _MANY_BREAKS:
        resting = []
    else:
        staying = sum(any(row.old and row.new and row.new.breaks for row in rows) for rows in by_nurse)
        whose = f"every {scenario.noun}" if len(resting) == staying else f"{scenario.noun}s {', '.join(resting)}"
        lines.append(f"Let the break fall anywhere in the middle half of the shift, for {whose}.")
    for rows in sorted(by_nurse, key=lambda rows: rows[0].new is not None):
        changes = [_change(scenario, row, row.nurse.id in resting) for row in rows]
        if rosters.is_new(rows[0].nurse):
            lines.append(_newcomer(rosters, rows))
        elif len(set(changes)) == 1 and changes[0]:
            lines.append(f"{_capital(rows[0].name)} {changes[0]}.")
        else:
            lines += [f"{_capital(row.who)} {change}." for row, change in zip(rows, changes) if change]
    return lines


def _opening(scenario: Scenario, site: Site) -> str:
    where = f" at the site {site.id}," if scenario.sites else ""
    rent = f", for {_rent(scenario, site)}" if site.cost_per_day else ""
    return f"Open a station{where} in {_place(scenario, site.region)}{rent}."


def _closing(scenario: Scenario, station: Site) -> str:
    return f"Close the station {station.id}, which costs {_rent(scenario, station)}."


def _rent(scenario: Scenario, site: Site) -> str:
    return f"{site.cost_per_day:,.10g} {scenario.settings.costs.currency}".rstrip() + " a day"


def _has_freed_her_breaks(rows: list[_Row]) -> bool:
    """Whether one of today's nurses has other breaks, and each in the middle half of its shift."""
    kept = [(row.old, row.new) for row in rows if row.old and row.new]
    return any(old.breaks != new.breaks for old, new in kept) and all(with_middle_break(new) == new for _, new in kept)


def _change(scenario: Scenario, row: _Row, are_breaks_told: bool) -> str:
    """What becomes of a row, or "" if it stays."""
    old, new = row.old, row.new
    if new is None:
        return "is not needed"
    if old is None:
        return f"also works {_when(new)}"
    parts = []
    if _works(new) != _works(old):
        parts.append(f"works {_works(new)}")
    if new.base != old.base:
        parts.append(f"moves from {_place(scenario, old.base)} to {_place(scenario, new.base)}")
    if new.breaks != old.breaks and not are_breaks_told:
        parts.append(f"breaks {_breaks(new)}" if new.breaks else "has no break")
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def _newcomer(rosters: Rosters, rows: list[_Row]) -> str:
    scenario = rosters.scenario
    nurse = rows[0].nurse
    offers = "offers all services"
    if len(nurse.services) < len(scenario.services):
        like = next(other for other in scenario.nurses if other.services == nurse.services)
        offers = f"offers the services of {scenario.noun} {like.id}"
    parts = [f"{'who' if scenario.noun == 'nurse' else 'which'} {offers}"]
    if scenario.mode_travel:
        parts.append(f"has the mode {nurse.mode or 'car'}")
    if len(set(map(rosters.prices.rate, scenario.nurses))) > 1:
        parts.append(f"costs {rosters.prices.rate(nurse):,.2f} an hour")
    parts.append(f"is based in {_place(scenario, nurse.base)}")
    for duty in nurse.duties:
        days = f" on {duty.days}" if duty.days else ""
        parts.append(f"works {_works(duty)}{days}" + (f" with a break {_breaks(duty)}" if duty.breaks else ""))
    return f"Add {rows[0].name}, {', '.join(parts[:-1])} and {parts[-1]}."


def steps(scenario: Scenario, roster: Roster, today: OpeningHours) -> list[Step]:
    """From the scenario's roster to this one. Shifts outside today's hours come late, to show what they add."""
    rows = list(_rows(scenario, roster))
    edits = [edit for row in rows for edit in _edits(scenario, row, today)]
    edits.sort(key=lambda edit: list(_KINDS).index(edit.kind))
    by_kind = [list(group) for _, group in groupby(edits, key=lambda edit: edit.kind)]
    one_by_one = [part for group in by_kind for part in _split(group)]
    standing = {row: row.old for row in rows}
    found = []
    for group in one_by_one if len(one_by_one) <= _MOST_STEPS else by_kind:
        standing |= {edit.row: edit.after for edit in group}
        names = list(dict.fromkeys(edit.row.nurse.id for edit in group))
        found.append(Step(group[0].kind, _in_words(group), names, _roster(standing)))
    return [*found[:-1], *(step._replace(roster=roster) for step in found[-1:])]


def _in_words(group: list[_Edit]) -> str:
    changes = {edit.change for edit in group}
    kind = group[0].kind
    if len(changes) == 1:
        return group[0].change
    are_whole = all(edit.row.old is None or edit.row.new is None for edit in group)
    return (_IF_ALL_ARE_WHOLE.get(kind, _KINDS[kind]) if are_whole else _KINDS[kind]).format(len(changes))


def _split(group: list[_Edit]) -> list[list[_Edit]]:
    """Breaks move for everyone at once, so they stay together. So do the rows of a nurse that change alike."""
    if group[0].kind == "break":
        return [group]
    return [list(edits) for _, edits in groupby(group, key=lambda edit: edit.change)]


def _roster(standing: dict[_Row, Duty | None]) -> Roster:
    duties: dict[Nurse, list[Duty]] = {}
    for row, duty in standing.items():
        if duty:
            duties.setdefault(row.nurse, []).append(duty)
    return tuple(nurse.with_duties(own) for nurse, own in duties.items())


def _edits(scenario: Scenario, row: _Row, today: OpeningHours) -> Iterator[_Edit]:
    """One row's changes, each with the duty as it is once those of earlier kinds are made too."""
    _, name, who, old, new = row
    if new is None:
        yield _Edit("cut", f"Doing without {who}", row, None)
        return
    inside = today.cover(new.start, new.end, new.days)
    if old is None:
        yield _Edit("add" if inside else "outside", f"Adding {who} for {_when(new)}", row, new)
        return
    longer = length_of(new) - length_of(old)
    if with_hours(old, new.start, new.end).breaks != new.breaks and with_middle_break(old) != old:
        old = with_middle_break(old)
        yield _Edit("break", f"Letting {who} break {_breaks(old)}", row, old)
    moved = _works(new) != _works(old)
    change = f"{_capital(who)} working {_works(new)}"
    if moved and inside and not longer:
        old = new._replace(base=old.base)
        moved = False
        yield _Edit("shift", change, row, old)
    if new.base != old.base:
        yield _Edit("base", f"Basing {name} in {_place(scenario, new.base)}", row, old._replace(base=new.base))
    if moved:
        yield _Edit("cut" if longer < 0 else "add" if inside else "outside", change, row, new)


def _place(scenario: Scenario, region: int) -> str:
    """A bare number would read as an amount."""
    name = scenario.regions[region].name
    return f"region {name}" if name.isdigit() else name
