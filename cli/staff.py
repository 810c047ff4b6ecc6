"""`callout staff`."""

from typing import Annotated

import typer

from . import options as o


def staff(
    context: typer.Context,
    scenario: o.Scenario = "attica",
    target: Annotated[float, typer.Option(help="The share of emergencies that may be missed.")] = 0.05,
    policy: o.OnePolicy = None,
    budget: Annotated[
        float | None,
        typer.Option(metavar="COST", help="Find the best roster for this much a day: money, or with no prices hours."),
    ] = None,
    open: Annotated[
        int, typer.Option(metavar="N", help="Open up to N stations: at the `sites` of the scenario, or anywhere.")
    ] = 0,
    seconds: Annotated[
        float | None, typer.Option(metavar="S", help="End after about so long, with the best so far. So does Ctrl-C.")
    ] = None,
    days: Annotated[
        int | None,
        typer.Option(help="Days in each race of rosters: 100, or fewer if large. Answers get four times as many."),
    ] = None,
    max_added: Annotated[int, typer.Option(help="The most nurses that may be added.")] = 12,
    opening_hours: Annotated[
        str | None,
        typer.Option(metavar="FROM-TO", help="Let shifts use these hours too, as 06:00-01:00, or `any`."),
    ] = None,
    standard: o.Standards = None,
    seed: o.Seed = 0,
    settings: o.Settings = None,
    workers: o.Workers = None,
    scheduler: o.Scheduler = None,
    out: o.Out = None,
    resume: o.Resume = False,
    full: o.Full = False,
    as_json: o.Json = False,
) -> None:
    """Find the cheapest roster that meets a target and the standards, and what more or less would give."""
    from ..sim import StaffRequest
    from .output import warn
    from .wiring import conduct, source_of

    source = source_of(scenario, settings, standard)
    request = StaffRequest(source, policy, target, days, max_added, opening_hours, seed, budget, open, seconds)
    conduct(context, request, can_hurry=True)
    if not (out or as_json):
        warn("With --out DIR, each roster is saved as a scenario that runs.", "note")
