"""A what-if against today."""

from nicegui import ui

from ...scenarios.model import limits
from ..bench import Bench
from ..store.service import Service
from .controls import Problem, amount, are_valid, aside, box, button, text
from .frame import address
from .study_view import StudyView
from .what_if_bar import what_if_choice


async def compare_page(bench: Bench, service: Service, starts_at_once: bool) -> None:
    """Build it. It `starts_at_once` unless the last comparison still holds."""
    what_if = service.chosen

    async def start() -> None:
        if are_valid(days):
            with problem.catching():
                earlier = service.last_study("compare", what_if.id)
                study = await aside(bench.compare, service, what_if, round(days.value))
                if earlier:
                    bench.jobs.cancel(earlier)
                view.show(study)

    with box("form"):
        what_if_choice(service, what_if)
        days = amount("Days to play", await aside(bench.days_to_compare, service), 1, limits.DAYS)
        button("Compare with today", start, is_main=True)
        ui.link("Back to its changes", address(service, "change"))
    problem = Problem()
    view = StudyView(bench, service)
    last = service.last_study("compare", what_if.id)
    still_holds = last and not service.has_moved_on_from(last) and (last.about.ending == "done" or bench.jobs.of(last))
    if starts_at_once:
        # A reload must not start it again.
        ui.navigate.history.replace(address(service, "compare"))
    if starts_at_once and not still_holds:
        await start()
    elif last:
        view.show(last)
    else:
        with view:
            text("Today and the what-if meet the very same calls, so a difference is down to your changes.")
