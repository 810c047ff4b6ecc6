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
    as_json: o.Json = False,
) -> None:
    """Simulate days under one policy."""
    from .. import sim
    from ..sim.studies.results import AnyResult
    from .wiring import conduct, open_policies, open_scenario

    def study(runner: sim.Runner) -> AnyResult:
        world = open_scenario(scenario, settings, standard)
        (chosen,) = open_policies([policy], world)
        return sim.run(world, chosen, days=days, seed=seed, tables=bool(out), event_days=event_days, runner=runner)

    conduct(context, study)
