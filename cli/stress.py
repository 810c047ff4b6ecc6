"""`callout stress`."""

import re
from typing import Annotated

import typer

from . import options as o


def stress(
    context: typer.Context,
    scenario: o.Scenario = "attica",
    scale: Annotated[str, typer.Option(help="Multiples of the call rate to try.")] = "0.5,1,1.5,2,3",
    sweep: Annotated[str | None, typer.Option(metavar="KEY=A,B,C", help="Vary this setting instead.")] = None,
    surge: Annotated[
        list[str] | None, typer.Option(metavar="FROM-TOxFACTOR[@REGIONS]", help="Add a surge, as 18:00-20:00x3@1,2.")
    ] = None,
    policy: o.Policies = None,
    target: Annotated[float, typer.Option(help="The miss rate at which a policy breaks.")] = 0.10,
    metric: Annotated[
        str | None, typer.Option(help="emergency_miss_rate, or appointment_miss_rate, which suits referrals.")
    ] = None,
    days: o.Days = 100,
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
    """Raise the call rate or the referrals, and find where each policy breaks."""
    from ..scenarios.errors import refuse
    from ..sim import StressRequest
    from ..sim.studies.sources import Typed
    from .wiring import conduct, source_of

    setting, equals, texts = (sweep or f"emergencies.scale={scale}").partition("=")
    if not equals:
        raise refuse("--sweep", f"{sweep!r} is not KEY=A,B,C", "Write it as overtime_minutes=0,30,60.")
    request = StressRequest(
        source_of(scenario, settings, standard),
        setting=setting,
        # TOML has no .5 for a half.
        values=tuple(Typed(re.sub(r"^\.", "0.", text.strip())) for text in _items(texts)),
        surges=tuple(surge or ()),
        policies=tuple(policy or ()),
        target=target,
        metric=metric,
        days=days,
        seed=seed,
    )
    conduct(context, request)


def _items(text: str) -> list[str]:
    """Parted at each comma that is within no list, table or quotes."""
    items = [""]
    depth = 0
    for part in re.findall(r"""(?<!\w)'[^']*'|"(?:\\.|[^"\\])*"|.""", text, re.DOTALL):
        depth += (part in ("[", "{")) - (part in ("]", "}"))
        if part == "," and depth <= 0:
            items.append("")
        else:
            items[-1] += part
    return items
