"""The service as it is today, and what it is measured by."""

from typing import Any

from nicegui import ui

from ...reports.output.pieces import charts_piece, tiles_piece
from ...reports.parts.formats import listing
from ...reports.parts.service import calls_chart, roster_chart, service_map, size_figures
from ...reports.parts.standard_words import standard_name
from ...scenarios import Scenario, check_scenario
from ...scenarios.files.source import builtin_names
from ...scenarios.model import limits
from ...sim.measures.standards import terms_of
from ..bench import Bench
from ..store.service import Service
from .controls import Problem, amount, are_valid, aside, box, button, entry, note, piece, text
from .frame import address
from .policy_choice import policy_choice
from .study_view import StudyView

_MOST_WARNINGS = 8


async def see_page(bench: Bench, service: Service) -> None:
    """Build it."""

    async def run() -> None:
        with problem.catching():
            view.show(await aside(bench.run, service, None))

    today = await aside(lambda: service.today)
    text(f"{today.name} today".replace("today today", "Today"), "h1")
    if (about := service.about).origin not in builtin_names():
        note(
            f"A copy of {about.origin}, from {service.made_on}. If you have changed those files since, open them again."
        )
    with box("only-to-see"):
        piece(tiles_piece(size_figures(today))).classes("answer")
        with box("form"):
            button("How does it do today?", run, is_main=True)
            button("Try a change", lambda: ui.navigate.to(address(service, "change")))
        problem = Problem()
    view = StudyView(bench, service)
    view.show(service.last_study("run", what_if=""))
    charts = piece().classes("only-to-see")
    charts.content = await aside(_charts, today)
    _warnings([*service.about.warnings, *map(str, await aside(check_scenario, today))])
    ui.link_target("terms")
    with box("card answer"):
        _terms(bench, service, today)
    if today.settings.notes:
        text("What it rests on", "h2")
        note(today.settings.notes).classes("answer")


def _charts(today: Scenario) -> str:
    return charts_piece([service_map(today), calls_chart(today), roster_chart(today)])


def _warnings(warnings: list[str]) -> None:
    if not warnings:
        return
    text("Doubts about this model", "h2")
    with box("cautions answer"):
        for warning in warnings[:_MOST_WARNINGS]:
            text(warning)
        if len(warnings) > _MOST_WARNINGS:
            text(f"There are {len(warnings) - _MOST_WARNINGS} more. `callout check` lists them all.")


def _terms(bench: Bench, service: Service, today: Scenario) -> None:
    """A standard for all calls can be set here. Any others stay as the files have them."""
    standards = today.settings.standards
    plain = [each for each in standards if not (each.priority or each.unit_type or each.full)][:1]
    others = [each for each in standards if each not in plain]
    costs = today.settings.costs

    async def keep() -> None:
        if not are_valid(share, minutes, price):
            return
        if (share.value is None) != (minutes.value is None):
            problem.show(["A standard needs both its share and its minutes. Fill in both, or neither."])
            return
        own = [] if share.value is None else [{"share": share.value / 100, "minutes": minutes.value}]
        terms: dict[str, Any] = {"standards": [*own, *(each.model_dump(exclude_none=True) for each in others)]}
        terms |= {"costs.per_hour": price.value or 0.0, "costs.currency": currency.value.strip()}
        with problem.catching():
            await aside(service.set_terms, terms)
            service.update(policy=policy.value)
            ui.notify("Saved. It holds for today and for every what-if.")

    text("How it works today, and what it aims at", "h2")
    policy = policy_choice(bench, today, service.policy, "Today's policy")
    with box("form"):
        share = amount("Standard: % of calls", round(100 * plain[0].share, 8) if plain else None, 1, 100, True)
        minutes = amount("within minutes", plain[0].minutes if plain else None, 0.1, limits.MINUTES, True)
        price = amount("Cost of a staff hour", costs.per_hour or None, 0, limits.MONEY, True)
        currency = entry("Currency", costs.currency).props("maxlength=12").classes("short")
        button("Save", keep)
    if own_rates := sum(nurse.cost_per_hour is not None for nurse in today.nurses):
        note(f"{own_rates} of the {len(today.nurses)} have a cost of their own in the roster, which they keep.")
    if others:
        names = [standard_name(terms_of(each)) for each in others]
        note(f"From your files it also aims at {listing(names)}.")
    problem = Problem()
