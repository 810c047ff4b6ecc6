"""`callout run`."""

from typing import Annotated

import typer

from . import options as o


def run(
    context: typer.Context,
    scenario: o.Scenario = "attica",
    policy: o.OnePolicy = None,
    days: o.Days = 100,
    event_days: Annotated[int, typer.Option(help="With --out: the days that events.csv covers.")] = 1000,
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
    """Simulate days under one policy."""
    from ..sim import RunRequest
    from .wiring import conduct, source_of

    source = source_of(scenario, settings, standard)
    conduct(context, RunRequest(source, policy, days=days, event_days=event_days, seed=seed, tables=bool(out)))
