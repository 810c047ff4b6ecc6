"""`callout reproduce`."""

import typer

from . import options as o


def reproduce(
    context: typer.Context,
    days: o.Days = 10_000,
    seed: o.Seed = 0,
    settings: o.Settings = None,
    workers: o.Workers = None,
    scheduler: o.Scheduler = None,
    out: o.Out = None,
    resume: o.Resume = False,
    as_json: o.Json = False,
) -> None:
    """Rerun the thesis's five trials, by its own test and live."""
    from .. import sim
    from ..policies import load_policy
    from .wiring import conduct, overrides

    policy, changes = load_policy("sched7+reserve"), overrides(settings)
    conduct(context, lambda runner: sim.reproduce(policy, days=days, seed=seed, overrides=changes, runner=runner))
