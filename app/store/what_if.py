"""A what-if: a list of changes to today's service, and the scenario or the faults that come of them."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ...scenarios import Fault, InputError, Scenario, with_settings
from ...scenarios.files.load import load_with_tables
from ...scenarios.model.clock import write_time
from .changes import Change
from .draft import HEADINGS, Draft
from .shelf import Kept, Record

_FIRST_ROW = 2


class AboutWhatIf(Record):
    """Its `changes` are in the order in which they were made."""

    name: str
    changes: list[Change] = []


class Recipe(AboutWhatIf):
    """What it takes to make a what-if again: also the name of its `service`, and today's `policy` there."""

    service: str
    policy: str


class WhatIf(Kept[AboutWhatIf]):
    """One on disk."""

    record = AboutWhatIf


class Outcome(NamedTuple):
    """What some changes come to.

    Attributes:
        draft: The tables and settings with them made.
        words: By its id, what each change did. One that did nothing is left out.
        scenario: None, if there are faults.
        faults: What must be mended first.
    """

    draft: Draft
    words: dict[str, str]
    scenario: Scenario | None
    faults: Sequence[Fault] = ()

    def row_of(self, fault: Fault) -> str | None:
        """The key of the row of the roster in which a fault lies, if it lies in one."""
        if fault.file != "nurses" or not fault.row or fault.row < _FIRST_ROW:
            return None
        return list(self.draft.roster)[fault.row - _FIRST_ROW]

    def in_words(self, fault: Fault) -> str:
        """Its column, its problem and its remedy. The grid has no numbers for its rows, so none is named."""
        column = HEADINGS.get(fault.column or "") if fault.file == "nurses" else None
        problem = re.sub(r"\bin row \d+", "in another row", fault.problem) if fault.file == "nurses" else fault.problem
        return (
            f"{column}: {problem}. {fault.remedy}" if column else f"{problem[:1].upper()}{problem[1:]}. {fault.remedy}"
        )

    def in_words_with_place(self, fault: Fault) -> str:
        """The same, after whose row or which other table it lies in."""
        if key := self.row_of(fault):
            who = self.draft.who(self.draft.roster[key])
            return f"{who[0].upper()}{who[1:]}. {self.in_words(fault)}"
        if fault.row:
            return f"In the {Path(fault.file).stem} table, row {fault.row}: {fault.problem}. {fault.remedy}"
        return self.in_words(fault)


def drafted(today: Scenario, policy: str, changes: Sequence[Change]) -> tuple[Draft, dict[str, str]]:
    """The draft, and what each change did."""
    draft = Draft.of(today, policy)
    words = {change.id: change.apply(draft) for change in changes}
    return draft, {name: said for name, said in words.items() if said}


def outcome_of(draft: Draft, words: dict[str, str], folder: Path, terms: Mapping[str, Any]) -> Outcome:
    """Read a draft as any scenario is read. Its other tables are in today's `folder`, to which `terms` apply."""
    try:
        scenario = load_with_tables(folder, draft.tables(), {**terms, **draft.settings})
    except InputError as error:
        return Outcome(draft, words, None, error.faults)
    return Outcome(draft, words, _on_the_days_of(draft.today, scenario))


def _on_the_days_of(today: Scenario, changed: Scenario) -> Scenario:
    """When a day starts, and whether days run on, follow from the roster. A new roster must meet the same days."""
    if today.continuous and not changed.continuous:
        return with_settings(changed, {"continuous": True})
    if changed.is_moved_by(today.day_starts):
        return with_settings(changed, {"day_starts": write_time(today.day_starts)})
    return changed
