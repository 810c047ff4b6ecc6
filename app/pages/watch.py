"""A day played again on the map."""

from nicegui import ui

from ..bench import Bench
from ..store.service import Service
from ..store.study import Study
from ..store.what_if import WhatIf
from .controls import Problem, aside, box, button, choice, text
from .frame import address
from .study_view import StudyView

_DAYS = 14


def watch_page(bench: Bench, service: Service, wanted: str) -> None:
    """Build it, for the study with the `wanted` id or else the newest that has a replay."""
    studies = {study.id: study for study in service.studies if study.about.ending == "done" and study.replay.exists()}
    shown = studies.get(wanted) or next(iter(studies.values()), None)
    begun: list[Study] = []

    def go_to(study_id: str) -> None:
        ui.navigate.to(address(service, f"watch?study={study_id}"))

    async def play(what_if: WhatIf | None) -> None:
        with problem.catching():
            begun.append(await aside(bench.run, service, what_if, _DAYS))
            stage.clear()
            view.show(begun[-1])

    def ended() -> None:
        if begun[-1].replay.exists():
            go_to(begun[-1].id)

    with box("form"):
        if shown:
            titles = {name: study.label for name, study in studies.items()}
            choice("Days from", titles, shown.id).on_value_change(lambda event: go_to(event.value))
        button("Watch today's service", lambda: play(None), is_main=not shown)
        if (chosen := service.chosen).about.changes:
            button(f"Watch {chosen.about.name}", lambda: play(chosen))
    problem = Problem()
    view = StudyView(bench, service, ended)
    with box() as stage:
        if shown:
            frame = box("replay", "iframe").props("title=Replay")
            frame.props["src"] = shown.address("replay.html")
        else:
            text("Watch a typical day and the worst one on the map. After a comparison, both sides play together.")
