"""The changes that make a what-if.

Each one's `apply` makes it in a draft, and says in words what it did. It says nothing if it did nothing, as when
the row that it edits was added by a change that has since been undone.
"""

import secrets
from contextlib import suppress
from itertools import count
from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field

from ...scenarios.errors import some_of
from ...scenarios.files.roster import OWN_COLUMNS
from ...scenarios.files.toml import raw_settings
from ...scenarios.model.clock import parse_time
from ...sim.studies.stress.study import SCALE
from .draft import HEADINGS, Draft, Row, hours_of


class Step(BaseModel):
    """What all changes have: an `id` by which to undo them."""

    id: str = Field(default_factory=lambda: secrets.token_hex(4))


class EditCell(Step):
    """One cell of the roster. What belongs to a nurse changes in all her rows."""

    kind: Literal["edit"] = "edit"
    row: str
    column: str
    text: str

    def apply(self, draft: Draft) -> str:
        """Make it, and say what it did."""
        row = draft.roster.get(self.row)
        if row is None or (old := row.get(self.column, "")) == self.text:
            return ""
        shown = [draft.place(text) if self.column == "base" else text for text in (old, self.text)]
        rows = draft.rows_of(row) if self.column in (*OWN_COLUMNS, "nurse") else [row]
        who = draft.who(row) if len(rows) == len(draft.rows_of(row)) else f"{draft.who(row)} ({hours_of(row)})"
        for each in rows:
            each[self.column] = self.text
        return f"{HEADINGS[self.column]} of {who}: {shown[0] or 'empty'} → {shown[1] or 'empty'}"


class AddRow(Step):
    """A new nurse, with rows like these `duties`. She gets the first name that is free."""

    kind: Literal["add"] = "add"
    duties: list[Row]

    def apply(self, draft: Draft) -> str:
        """Make it, and say what it did."""
        taken = {row["nurse"] for row in draft.roster.values()}
        rows = [row | {"nurse": _new_name(taken)} for row in self.duties]
        draft.roster |= {f"{self.id}-{number}": row for number, row in enumerate(rows, 1)}
        return f"Add {draft.who(rows[0])} in {draft.bases(rows)}, {some_of(map(hours_of, rows))}"


class AddDuty(Step):
    """One more duty for the nurse in this `row`. It begins as a copy, so it overlaps until it is edited."""

    kind: Literal["duty"] = "duty"
    row: str

    def apply(self, draft: Draft) -> str:
        """Make it, and say what it did."""
        if not (row := draft.roster.get(self.row)):
            return ""
        rows = list(draft.roster.items())
        rows.insert(list(draft.roster).index(self.row) + 1, (self.id, dict(row)))
        draft.roster = dict(rows)
        return f"Add a duty for {draft.who(row)}"


class RemoveRow(Step):
    """One duty less."""

    kind: Literal["remove"] = "remove"
    row: str

    def apply(self, draft: Draft) -> str:
        """Make it, and say what it did."""
        if not (row := draft.roster.pop(self.row, None)):
            return ""
        if draft.rows_of(row):
            return f"Remove a duty of {draft.who(row)} ({hours_of(row)})"
        return f"Remove {draft.who(row)}"


class Move(Step):
    """A new base for all the duties of the nurse in this `row`."""

    kind: Literal["move"] = "move"
    row: str
    region: str

    def apply(self, draft: Draft) -> str:
        """Make it, and say what it did."""
        rows = draft.rows_of(draft.roster[self.row]) if self.row in draft.roster else []
        if not (left := draft.bases(row for row in rows if row["base"] != self.region)):
            return ""
        for row in rows:
            row["base"] = self.region
        return f"Move {draft.who(rows[0])} from {left} to {draft.place(self.region)}"


class AddStation(Step):
    """One more place for units to wait."""

    kind: Literal["station"] = "station"
    region: str
    cost_per_day: float = 0.0

    def apply(self, draft: Draft) -> str:
        """Make it, and say what it did."""
        # With no table, today's bases are the stations, and they must stay so.
        regions = [draft.today.regions[number].id for number in draft.today.station_regions]
        stations = draft.stations or [{"station": region, "region": region} for region in regions]
        if any(row["region"] == self.region for row in stations):
            return ""
        name = _new_name({row["station"] for row in stations})
        draft.stations = [*stations, {"station": name, "region": self.region, "cost_per_day": str(self.cost_per_day)}]
        rent = f", at {self.cost_per_day:,g} a day" if self.cost_per_day else ""
        return f"Add a station in {draft.place(self.region)}{rent}"


class TakeRoster(Step):
    """A whole roster that `staff` found, with its stations."""

    kind: Literal["roster"] = "roster"
    words: str
    rows: list[Row]
    stations: list[Row]

    def apply(self, draft: Draft) -> str:
        """Make it, and say what it did."""
        draft.roster = {f"{self.id}-{number}": dict(row) for number, row in enumerate(self.rows, 1)}
        draft.stations = list(self.stations)
        return self.words


class Scale(Step):
    """So many `percent` more than today, of calls or of new patients. It takes the place of any earlier one."""

    kind: Literal["scale"] = "scale"
    setting: Literal["emergencies.scale", "referrals.scale"]
    percent: float

    def apply(self, draft: Draft) -> str:
        """Make it, and say what it did."""
        if not self.percent:
            return ""
        draft.settings[self.setting] = round(_setting(draft, self.setting) * (1 + self.percent / 100), 10)
        what = "calls" if self.setting == SCALE else "new patients"
        return f"{abs(self.percent):g}% {'more' if self.percent > 0 else 'fewer'} {what}"


class AddSurge(Step):
    """More calls in some hours of every day, in one region or with "" in all."""

    kind: Literal["surge"] = "surge"
    start: str
    end: str
    factor: float
    region: str = ""

    def apply(self, draft: Draft) -> str:
        """Make it, and say what it did."""
        regions = [self.region] if self.region else []
        surge = {"from": self.start, "to": self.end, "factor": self.factor, "regions": regions}
        draft.settings["emergencies.surges"] = [*_setting(draft, "emergencies.surges"), surge]
        where = f" in {draft.place(self.region)}" if self.region else ""
        return f"{self.factor:g} times the calls{where}, {_daily(self.start, self.end)}"


class CloseRoad(Step):
    """No direct trip between two regions, in some hours of every day."""

    kind: Literal["closure"] = "closure"
    between: tuple[str, str]
    start: str
    end: str

    def apply(self, draft: Draft) -> str:
        """Make it, and say what it did."""
        closure = {"between": list(self.between), "from": self.start, "to": self.end}
        draft.settings["closures"] = [*_setting(draft, "closures"), closure]
        first, second = map(draft.place, self.between)
        return f"Close {first} to {second}, {_daily(self.start, self.end)}"


class ChoosePolicy(Step):
    """Another way to plan and dispatch. It takes the place of any earlier one."""

    kind: Literal["policy"] = "policy"
    policy: str

    def apply(self, draft: Draft) -> str:
        """Make it, and say what it did."""
        if self.policy == draft.policy:
            return ""
        draft.policy = self.policy
        return f"Follow the policy {self.policy}"


Change = Annotated[
    EditCell
    | AddRow
    | AddDuty
    | RemoveRow
    | Move
    | AddStation
    | TakeRoster
    | Scale
    | AddSurge
    | CloseRoad
    | ChoosePolicy,
    Field(discriminator="kind"),
]


def with_one_more(changes: list[Change], new: Change) -> list[Change]:
    """The list, less any change that the new one takes the place of."""

    def gives_way(old: Change) -> bool:
        if isinstance(old, EditCell) and isinstance(new, EditCell):
            return old is changes[-1] and (old.row, old.column) == (new.row, new.column)
        if isinstance(old, Scale) and isinstance(new, Scale):
            return old.setting == new.setting
        return isinstance(old, ChoosePolicy) and isinstance(new, ChoosePolicy)

    return [*(old for old in changes if not gives_way(old)), new]


def _daily(start: str, end: str) -> str:
    with suppress(ValueError):
        if parse_time(end) <= parse_time(start):
            return f"from {start} each day to {end} on the next"
    return f"from {start} to {end} each day"


def _new_name(taken: set[str]) -> str:
    return next(name for number in count(1) if (name := f"New{number}") not in taken)


def _setting(draft: Draft, key: str) -> Any:
    """As the draft has it so far."""
    value: Any = raw_settings(draft.today.settings)
    for part in key.split("."):
        value = value[part]
    return draft.settings.get(key, value)
