"""`callout validate`."""

from pathlib import Path
from typing import Annotated

import typer

from . import log_options as flags
from . import options as o


def validate(
    context: typer.Context,
    scenario: Annotated[str, typer.Argument(help=o.SCENARIO_HELP)],
    log: flags.Log,
    policy: Annotated[str | None, typer.Option(help=f"{o.POLICY_HELP}  [default: none+queue for crews]")] = None,
    calibrate: Annotated[
        bool, typer.Option("--calibrate", help="Tune on the earlier half of the log, and report on the later.")
    ] = False,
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
    seed: o.Seed = 0,
    settings: o.Settings = None,
    workers: o.Workers = None,
    out: o.Out = None,
    full: o.Full = False,
    as_json: o.Json = False,
) -> None:
    """Play a log's own calls through a scenario, and set simulated responses beside recorded ones."""
    from ..sim import ValidateRequest
    from .output import warn
    from .wiring import conduct, source_of

    request = ValidateRequest(
        str(log), flags.reading_of(context), source_of(scenario, settings), policy, calibrate, seed
    )
    summary = conduct(context, request).summary
    if summary["kind"] == "validate" and "calibration" in summary and not as_json:
        for note in _where_it_is_saved(summary["calibration"].get("kept", True), out):
            warn(note, "note")


def _where_it_is_saved(is_tuned: bool, out: Path | None) -> list[str]:
    if out:
        return [f"The {'tuned' if is_tuned else 'untuned'} scenario is in {out / 'calibrated'}."]
    return ["With --out DIR, the tuned scenario is saved."] if is_tuned else []
