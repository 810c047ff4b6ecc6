"""The row from which a what-if is chosen, named, copied or deleted."""

from nicegui import ui

from ..store.service import Service
from ..store.what_if import WhatIf
from .controls import Problem, box, button, choice, confirming, entry


def what_if_choice(service: Service, chosen: WhatIf) -> ui.select:
    """Choosing another loads the page anew."""

    def choose() -> None:
        service.update(chosen=select.value)
        ui.navigate.reload()

    select = choice("What-if", {each.id: each.about.name for each in service.what_ifs}, chosen.id)
    return select.on_value_change(choose)


def what_if_bar(service: Service, chosen: WhatIf) -> None:
    """Build it."""

    def begin(is_a_copy: bool) -> None:
        service.new_what_if(chosen.about.changes if is_a_copy else ())
        ui.navigate.reload()

    def rename() -> None:
        with problem.catching():
            service.rename(chosen, name.value)
            ui.navigate.reload()

    def delete() -> None:
        chosen.remove()
        ui.navigate.reload()

    with ui.dialog() as naming, ui.card():
        with box("form"):
            name = entry("Name", chosen.about.name).props("autofocus maxlength=40").on("keydown.enter", rename)
            button("Save", rename, is_main=True)
        problem = Problem()
    deleting = confirming(f"Delete {chosen.about.name}? Its results stay under Keep.", "Delete", delete)
    with box("form"):
        what_if_choice(service, chosen)
        button("Rename", naming.open)
        button("New", lambda: begin(is_a_copy=False))
        button("Copy", lambda: begin(is_a_copy=True))
        button("Delete", deleting.open)
