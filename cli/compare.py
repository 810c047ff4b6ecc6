"""`callout compare`."""

from typing import Annotated

import typer

from . import options as o


def compare(
    context: typer.Context,
    scenarios: Annotated[list[str] | None, typer.Argument(help=f"{o.SCENARIO_HELP} Give two to compare them.")] = None,
    policy: o.Policies = None,
    what_if: Annotated[
        list[str] | None, typer.Option(metavar="KEY=VALUE", help="Compare with this setting changed.")
    ] = None,
    proposal: Annotated[
        bool, typer.Option("--proposal", help="Judge the second scenario, under any second policy, against the first.")
    ] = False,
    days: o.Days = 200,
    hindsight: Annotated[bool, typer.Option("--hindsight", help="Add the best found with all calls known.")] = False,
    precision: Annotated[
        float | None, typer.Option(help="Add days until differences in loss are known to ± this.")
    ] = None,
    max_days: Annotated[int, typer.Option(help="The most days that --precision may take.")] = 20_000,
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
    """Compare policies, or scenarios, on identical days."""
    from ..sim import CompareRequest
    from ..sim.studies.sources import parse_changes
    from .wiring import conduct, source_of

    first, *others = scenarios or ["attica"]
    request = CompareRequest(
        source_of(first, settings, standard),
        others=tuple(others),
        policies=tuple(policy or ()),
        what_if=parse_changes(what_if, "what_if"),
        days=days,
        hindsight=hindsight,
        precision=precision,
        max_days=max_days,
        seed=seed,
        proposal=proposal,
    )
    conduct(context, request)
