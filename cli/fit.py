"""`callout fit`."""

from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

import typer

from . import log_options as flags
from . import options as o

if TYPE_CHECKING:
    from ..sim.documents import FitDocument


def fit(
    context: typer.Context,
    log: flags.Log,
    time: flags.Time = None,
    date: flags.Date = None,
    region: flags.Region = None,
    kind: flags.Type = None,
    priority: flags.Priority = None,
    call_id: flags.Id = None,
    dispatched: flags.Dispatched = None,
    departed: flags.Departed = None,
    arrived: flags.Arrived = None,
    left_scene: flags.LeftScene = None,
    at_hospital: flags.AtHospital = None,
    cleared: flags.Cleared = None,
    minutes: flags.Minutes = None,
    unit: flags.Unit = None,
    unit_type: flags.UnitType = None,
    latitude: flags.Latitude = None,
    longitude: flags.Longitude = None,
    coordinates: flags.Coordinates = None,
    first_day: flags.FirstDay = None,
    last_day: flags.LastDay = None,
    where: flags.Where = None,
    timezone: flags.Timezone = None,
    skip_gaps: flags.SkipGaps = False,
    dayfirst: flags.Dayfirst = None,
    encoding: flags.Encoding = None,
    scenario: Annotated[str | None, typer.Option(help="Put the demand into a copy of this scenario.")] = None,
    replay: Annotated[bool, typer.Option("--replay", help="List the log's own days instead of fitted rates.")] = False,
    extract: Annotated[
        str | None, typer.Option("--map", metavar="EXTRACT", help="Make trips on the roads of this .osm.pbf file.")
    ] = None,
    regions: Annotated[
        str | None, typer.Option(metavar="FILE", help="With --map: where the log's regions lie, if it does not say.")
    ] = None,
    stations: Annotated[
        str | None, typer.Option(metavar="FILE", help="With --map: a table of station, latitude and longitude.")
    ] = None,
    settings: o.Settings = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write a scenario that runs, and plots of the fit.")
    ] = None,
    as_json: o.Json = False,
) -> None:
    """Turn a call log into a model of the service, or of its demand."""
    from ..policies import perform
    from ..reports.output.folder import require_empty
    from ..reports.output.saving import save_fit
    from ..scenarios.shell import path_word
    from ..sim import FitRequest, Runner
    from ..sim.studies.sources import parse_changes
    from .output import present, warn
    from .wiring import show_notice

    if out:
        require_empty(out)
    changes = parse_changes(settings)
    reading = flags.reading_of(context)
    request = FitRequest(str(log), reading, scenario, replay, changes, bool(out), extract, regions, stations)
    result = perform(request, Runner(1), show_notice)
    summary = cast("FitDocument", result.summary)
    if out:
        if remedy := summary.get("remedy"):
            remedy["command"] += f" --out {path_word(_beside(out))}"
        summary["warnings"] += _warnings_of_verdict(summary)
        save_fit(summary, result.scenarios[0], out, request)
    present(summary, as_json, request)
    for warning in summary["warnings"]:
        warn(warning)
    if any("placeholder" in part for part in summary.get("assumed", ())):
        warn("The log lacks some of the model. Edit its placeholders, or fit into your own with --scenario.", "note")
    warn("", "")
    if out:
        warn(f"Plots: {out / 'fit.html'}", "")
        warn(_next_step(summary, context, out), "")
    else:
        warn("With --out DIR, this becomes a scenario that runs.", "")


def _beside(folder: Path) -> Path:
    """A name for another model, which is not yet taken."""
    named = folder if folder.name not in ("", "..") else folder.resolve()
    return next(path for n in count(2) if not (path := named.with_name(f"{named.name}-{n}")).exists())


def _warnings_of_verdict(summary: "FitDocument") -> list[str]:
    from ..reports.studies.validate.causes import in_the_log
    from ..scenarios.shell import shell_word
    from ..sim.studies.validate.causes import responses_agree

    found = summary.get("validation")
    if not found or (found["agrees"] and not found.get("causes")):
        return []
    if found["agrees"]:
        parts = ["The model's mean response is far from its own log's."]
    elif responses_agree(found):
        parts = ["The model's fleet does not agree with its own log's, so it cannot say how many units are needed."]
    else:
        parts = ["The model does not agree with its own log, so its response times are in doubt."]
    parts += map(in_the_log, found.get("causes", ()))
    if remedy := summary.get("remedy"):
        parts.append(f"It agrees with {' '.join(map(shell_word, remedy['flags']))}")
    return [" ".join(parts)]


def _next_step(summary: "FitDocument", context: typer.Context, out: Path) -> str:
    """A model that disagrees with its log is to be mended before it is run."""
    from ..scenarios.shell import path_word

    if remedy := summary.get("remedy"):
        return f"Next: {remedy['command']}"
    if summary["agrees"] is not False:
        days = f" --days {summary['days']}" if context.params["replay"] else ""
        return f"Next: callout run {path_word(out)}{days}"
    if "validation" not in summary:
        return f"Next: callout check {path_word(out)}"
    log = f"{path_word(str(context.params['log']))} --from {summary['first_day']} --to {summary['last_day']}"
    return f"Next, to see where it differs: callout validate {path_word(out)} {log}"
