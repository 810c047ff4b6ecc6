"""A service in the workbench: a copy of its files, with its what-ifs and its studies."""

import json
from collections.abc import Sequence
from functools import lru_cache
from itertools import chain, count
from pathlib import Path
from typing import Any

from ...policies.registry import default_policies
from ...scenarios import InputError, Scenario, load_scenario, with_settings
from ...scenarios.errors import refuse
from .changes import Change, with_one_more
from .shelf import Record
from .study import Studied, Study
from .what_if import AboutWhatIf, Outcome, WhatIf, drafted, outcome_of

TODAY = "today"


class AboutService(Record):
    """A service's record.

    Attributes:
        name: The scenario's.
        origin: Where it was opened from, in words.
        digest: The scenario's, by which it is known when it is opened again.
        warnings: What was doubtful in the user's own files.
        policy: The one that stands for today, or "" for the usual one.
        terms: Settings that hold for today and for every what-if: standards and prices.
        chosen: The id of the what-if that was last worked on.
    """

    name: str
    origin: str
    digest: str
    warnings: list[str] = []
    policy: str = ""
    terms: dict[str, Any] = {}
    chosen: str = ""


class Service(Studied[AboutService]):
    """Its scenario is in the folder `today`, and never changes."""

    record = AboutService

    @property
    def today(self) -> Scenario:
        """The scenario, on its terms."""
        return _loaded(self.folder / TODAY, json.dumps(self.about.terms))

    @property
    def policy(self) -> str:
        """The one that stands for today."""
        return self.about.policy or default_policies(self.today)[0]

    @property
    def basis(self) -> str:
        """It differs whenever today's figures would."""
        return json.dumps([self.about.policy, self.about.terms])

    def set_terms(self, terms: dict[str, Any]) -> None:
        """Change some, if they are valid."""
        with_settings(self.today, terms)
        self.update(terms=self.about.terms | terms)

    def last_study(self, kind: str, what_if: str) -> Study | None:
        """The newest of this kind about a what-if, by its id, or with "" about today."""
        fitting = (study for study in self.studies if (study.about.kind, study.about.what_if) == (kind, what_if))
        return next((study for study in fitting if not (study.about.is_imported or study.about.is_a_lead)), None)

    def has_moved_on_from(self, study: Study) -> bool:
        """Whether today's terms, or the study's what-if, have changed since it began."""
        about = study.about
        what_if = WhatIf.find(self.folder / "what-ifs", about.what_if)
        return about.basis != self.basis or (what_if is not None and what_if.about.changes != about.changes)

    @property
    def what_ifs(self) -> list[WhatIf]:
        """Oldest first."""
        return WhatIf.all_on(self.folder / "what-ifs")

    @property
    def chosen(self) -> WhatIf:
        """The what-if that was last worked on. There always is one."""
        found = WhatIf.find(self.folder / "what-ifs", self.about.chosen)
        return found or next(reversed(self.what_ifs), None) or self.new_what_if()

    def new_what_if(self, changes: Sequence[Change] = (), name: str = "") -> WhatIf:
        """Begin one, and choose it. With no name, or one that is taken, it gets a number."""
        taken = {"", *(each.about.name for each in self.what_ifs)}
        numbered = (f"{name} ({number + 1})" if name else f"What-if {number}" for number in count(1))
        free = next(each for each in chain([name], numbered) if each not in taken)
        with WhatIf.making(self.folder / "what-ifs") as new:
            new.write(AboutWhatIf(name=free, changes=list(changes)))
        self.update(chosen=new.id)
        return new

    def rename(self, what_if: WhatIf, name: str) -> None:
        """Reports tell the sides by their names, so each must have its own."""
        taken = {"", TODAY, *(each.about.name.casefold() for each in self.what_ifs if each.id != what_if.id)}
        if name.strip().casefold() in taken:
            raise refuse("The name", "it is empty or taken", "Give one of its own.")
        what_if.update(name=name.strip())

    def outcome(self, changes: Sequence[Change]) -> Outcome:
        """What some changes to today come to."""
        return outcome_of(*drafted(self.today, self.policy, changes), self.folder / TODAY, self.about.terms)

    def change(self, what_if: WhatIf, new: Change) -> Outcome:
        """Add a change to a what-if. One that spoils a table is kept, to be mended there.

        Raises:
            InputError: It gives a setting a wrong value.
        """
        return self.restore(what_if, with_one_more(what_if.about.changes, new))

    def undo(self, what_if: WhatIf, change_id: str) -> Outcome:
        """Take back any one change, and those that rested on it."""
        return self.restore(what_if, [change for change in what_if.about.changes if change.id != change_id])

    def restore(self, what_if: WhatIf, changes: list[Change]) -> Outcome:
        """Give a what-if just these changes, less any that do nothing."""
        draft, words = drafted(self.today, self.policy, changes)
        try:
            with_settings(self.today, draft.settings)
        except InputError as error:
            raise InputError(*(fault._replace(file="That cannot be done") for fault in error.faults)) from None
        what_if.update(changes=[change for change in changes if change.id in words])
        return outcome_of(draft, words, self.folder / TODAY, self.about.terms)


@lru_cache(maxsize=4)
def _loaded(folder: Path, terms: str) -> Scenario:
    return load_scenario(folder, json.loads(terms))
