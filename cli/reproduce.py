import typer

from . import options as o


def reproduce(
    context: typer.Context,
    days: o.Days = 10_000,
    seed: o.Seed = 0,
    workers: o.Workers = None,
    scheduler: o.Scheduler = None,
    out: o.Out = None,
    resume: o.Resume = False,
    as_json: o.Json = False,
) -> None:
    """Rerun the thesis's five trials, by its own test and live."""
    from .. import sim
    from ..policies import load_policy
    from .wiring import conduct

    conduct(context, lambda runner: sim.reproduce(load_policy("sched7+reserve"), days=days, seed=seed, runner=runner))
