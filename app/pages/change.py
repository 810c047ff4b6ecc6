"""The page on which a what-if is made."""

from collections.abc import Callable
from functools import partial

from nicegui import ui

from ...reports.parts.formats import count
from ..bench import Bench
from ..store.changes import Change, ChoosePolicy, EditCell
from ..store.remarks import remarks_on
from ..store.service import Service
from ..store.what_if import Outcome, WhatIf
from .conditions import demand_form, road_form
from .controls import Problem, aside, box, button, note, text
from .frame import address
from .place_panel import PlacePanel
from .policy_choice import policy_choice
from .roster_grid import RosterGrid
from .what_if_bar import what_if_bar

_MOST_WARNINGS = 8


async def change_page(bench: Bench, service: Service) -> None:
    """Build it."""
    what_if = service.chosen
    outcome = await aside(service.outcome, what_if.about.changes)
    await _ChangePage(bench, service, what_if, outcome).show(outcome)


class _ChangePage:
    def __init__(self, bench: Bench, service: Service, what_if: WhatIf, outcome: Outcome) -> None:
        self._service = service
        self._what_if = what_if
        self._policy_shown = outcome.draft.policy
        what_if_bar(service, what_if)
        with box("beside-list"):
            with box():
                contents = box("contents")
                with _part("The roster", contents):
                    self._grid = RosterGrid(outcome, self._change, lambda name: self._places.point_at(name))
                with _part("The map", contents):
                    self._places = PlacePanel(outcome, self._change)
                with _part("Demand", contents):
                    demand_form(outcome.draft, self._change)
                with _part("Roads", contents):
                    road_form(outcome.draft, self._change)
                with _part("Policy", contents):
                    self._policy = policy_choice(bench, outcome.draft.today, outcome.draft.policy, "Policy")
            with box("card stays", "aside"):
                text("Changes from today", "h2")
                self._list = box().props("aria-live=polite")
                self._undone = box()
                self._problem = Problem()
                with box("form"):
                    target = address(service, "compare?start=1")
                    self._compare = button("Compare with today", lambda: ui.navigate.to(target), is_main=True)
                self._doubts = box()
        self._policy.on_value_change(self._choose_the_policy)

    async def _choose_the_policy(self) -> None:
        if self._policy.value != self._policy_shown:
            await self._change(ChoosePolicy(policy=self._policy.value))

    async def _change(self, change: Change) -> None:
        if not self._what_if.exists:
            ui.navigate.reload()
            return
        outcome = await self._settle(partial(self._service.change, self._what_if, change))
        if isinstance(change, EditCell) and change.row not in outcome.draft.roster:
            ui.notify("That row had been removed in another window, so your edit was not made.", type="warning")

    async def _undo(self, change_id: str) -> None:
        before = self._what_if.about.changes
        outcome = await self._settle(partial(self._service.undo, self._what_if, change_id))
        others = len(before) - len(outcome.words) - 1
        with self._undone:
            note(f"Undone, with {count(others, 'later change')} that rested on it." if others > 0 else "Undone.")
            redo = partial(self._settle, partial(self._service.restore, self._what_if, before))
            button("Put it back", redo).props("flat dense autofocus")

    async def _settle(self, step: Callable[[], Outcome]) -> Outcome:
        self._undone.clear()
        outcome = await aside(step)
        await self.show(outcome)
        return outcome

    async def show(self, outcome: Outcome) -> None:
        self._grid.show(outcome)
        self._policy_shown = outcome.draft.policy
        self._policy.value = outcome.draft.policy
        self._list_the_changes(outcome)
        self._problem.show(map(outcome.in_words_with_place, outcome.faults))
        self._compare.enabled = bool(outcome.words and outcome.scenario)
        await self._places.show(outcome)
        self._list_doubts(await aside(remarks_on, outcome))

    def _list_the_changes(self, outcome: Outcome) -> None:
        self._list.clear()
        with self._list:
            if not outcome.words:
                note("None yet. Edit the roster, click the map, or change the demand, a road or the policy below.")
            with box("list", "ul"):
                for change_id, words in outcome.words.items():
                    with box(tag="li"):
                        text(words)
                        undo = button("Undo", partial(self._undo, change_id)).props("flat dense")
                        undo.props["aria-label"] = f"Undo: {words}"

    def _list_doubts(self, warnings: list[str]) -> None:
        self._doubts.clear()
        with self._doubts.classes(replace="cautions" if warnings else ""):
            for warning in warnings[:_MOST_WARNINGS]:
                text(warning)


def _part(title: str, contents: ui.element) -> ui.element:
    """A card, with a link to it among the contents."""
    with box("card") as card:
        text(title, "h2")
    with contents:
        ui.link(title, card)
    return card
