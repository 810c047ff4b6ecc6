"""The roster as a grid to edit, with each error under its cell."""

from collections.abc import Awaitable, Callable, Iterator
from typing import Any

from nicegui import events, ui

from ...scenarios import Scenario
from ..store.changes import AddDuty, AddRow, Change, EditCell, RemoveRow
from ..store.draft import HEADINGS, Draft, Row
from ..store.what_if import Outcome
from .controls import box, button, note

Changer = Callable[[Change], Awaitable[None]]
_ALWAYS = ("nurse", "days", "base", "start", "end", "break_minutes", "break_from", "break_to", "services")
_IF_THEY_DIFFER = ("weight", "travel_factor", "service_factor")
_WIDTHS = {"nurse": 70, "days": 80, "base": 130, "start": 65, "end": 65}
_ROW_PIXELS = 30
_MOST_ROWS_SHOWN = 14
_OPTIONS = {
    ":getRowId": "({ data }) => data.key",
    ":isFullWidthRow": "({ rowNode }) => 'fault' in rowNode.data",
    ":fullWidthCellRenderer": "({ data }) => Object.assign(document.createElement('div'), "
    "{ className: 'roster-fault', role: 'alert', textContent: data.fault })",
    ":getRowHeight": f"({{ data }}) => 'fault' in data ? 42 : {_ROW_PIXELS}",
    # Tab leaves the grid unless a cell is being edited. The arrows move within it.
    ":tabToNextCell": "({ editing, nextCellPosition }) => (editing && nextCellPosition) || false",
    "stopEditingWhenCellsLoseFocus": True,
    "suppressMovableColumns": True,
    "suppressHeaderFocus": True,
    "animateRows": False,
    "headerHeight": 34,
    "defaultColDef": {
        "editable": True,
        "sortable": False,
        "cellDataType": "text",
        "cellClassRules": {":wrong-cell": "({ data, colDef }) => data.wrong.includes(colDef.field)"},
    },
}


class RosterGrid:
    """Each edit is handed to `change`, and the grid is then shown its outcome. `point_at` hears whose row is chosen."""

    def __init__(self, outcome: Outcome, change: Changer, point_at: Callable[[str], None]) -> None:
        self._change = change
        self._point_at = point_at
        self._draft = outcome.draft
        self._rows = list(_rows(outcome))
        self._key = next(iter(self._draft.roster), "")
        note("A row is a duty. Double-click a cell, or just type. Days are such as Mon-Fri, or empty for every day.")
        options = _OPTIONS | {"columnDefs": list(_columns(outcome.draft)), "rowData": self._rows}
        self._grid = ui.aggrid(options, theme="balham", auto_size_columns=False)
        self._grid.style(f"height: {_ROW_PIXELS * min(len(self._rows) + 2, _MOST_ROWS_SHOWN) + 54}px")
        self._grid.on("cellValueChanged", self._edited, ["data", "colId", "newValue"])
        self._grid.on("cellFocused", self._focused, ["rowIndex"])
        with box("form"):
            self._copy = button("", self._copy_the_row)
            self._duty = button("", lambda: change(AddDuty(row=self._key)))
            self._remove = button("", lambda: change(RemoveRow(row=self._key)))
        self._name_the_buttons()

    def show(self, outcome: Outcome) -> None:
        """Rows keep their keys, so the cell in which the user works keeps the focus."""
        self._draft = outcome.draft
        self._rows = list(_rows(outcome))
        self._grid.run_grid_method("setGridOption", "rowData", self._rows)
        self._name_the_buttons()

    async def _edited(self, event: events.GenericEventArguments) -> None:
        if (column := event.args["colId"]) in HEADINGS:
            typed = str(event.args.get("newValue") or "").strip()
            await self._change(EditCell(row=event.args["data"]["key"], column=column, text=typed))

    def _focused(self, event: events.GenericEventArguments) -> None:
        place = event.args.get("rowIndex")
        if place is not None and place < len(self._rows) and self._rows[place]["key"] in self._draft.roster:
            self._key = self._rows[place]["key"]
            self._point_at(self._draft.roster[self._key]["nurse"])
            self._name_the_buttons()

    async def _copy_the_row(self) -> None:
        await self._change(AddRow(duties=self._draft.rows_of(self._draft.roster[self._key])))
        self._grid.run_grid_method("ensureIndexVisible", len(self._rows) - 1)

    def _name_the_buttons(self) -> None:
        roster = self._draft.roster
        if self._key not in roster:
            self._key = next(reversed(roster), "")
        self._copy.visible = self._duty.visible = self._remove.visible = bool(roster)
        if row := roster.get(self._key):
            self._copy.text = f"Add one like {self._draft.who(row)}"
            self._duty.text = f"Add a duty for {self._draft.who(row)}"
            self._remove.text = f"Remove {'this duty of ' * (len(self._draft.rows_of(row)) > 1)}{self._draft.who(row)}"


def places_of(scenario: Scenario) -> dict[str, str]:
    """The name of each region, by its id, in the order of the names."""
    return {region.id: region.name for region in sorted(scenario.regions, key=lambda region: region.name.casefold())}


def _columns(draft: Draft) -> Iterator[dict[str, Any]]:
    filled = {column for row in draft.roster.values() for column, cell in row.items() if cell}
    filled -= {column for column in _IF_THEY_DIFFER if len({row.get(column) for row in draft.roster.values()}) == 1}
    for column in (column for column in HEADINGS if column in _ALWAYS or column in filled):
        width = _WIDTHS.get(column, 92)
        own: dict[str, Any] = {"field": column, "headerName": HEADINGS[column], "minWidth": width, "flex": width}
        if column == "nurse":
            # Other tables, and her luck, go by the name that she has today.
            own[":editable"] = "({ data }) => data.is_new"
        if column == "base":
            places = places_of(draft.today)
            # As pairs, since a key that begins with a colon would be taken for code.
            own["context"] = list(map(list, places.items()))
            own[":valueFormatter"] = "({ value, colDef }) => colDef.context.find(([id]) => id === value)?.[1] ?? value"
            own |= {"cellEditor": "agSelectCellEditor", "cellEditorParams": {"values": list(places)}}
        yield own


def _rows(outcome: Outcome) -> Iterator[dict[str, Any]]:
    for key, row in outcome.draft.roster.items():
        faults = [fault for fault in outcome.faults if outcome.row_of(fault) == key]
        yield {
            **_padded(row),
            "key": key,
            "is_new": outcome.draft.is_new(row),
            "wrong": [fault.column for fault in faults],
        }
        for fault in faults:
            words = outcome.in_words(fault)
            yield {"key": f"{key} {words}", "fault": words, "wrong": []}


def _padded(row: Row) -> Row:
    return {column: row.get(column, "") for column in HEADINGS}
