"""`callout fit`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from . import log_options as flags
from . import options as o

if TYPE_CHECKING:
    from ..scenarios import Scenario
    from ..scenarios.logs.fit import Fit


# A quick look at the model beside the records takes only the log's last calls.
_CALLS_FOR_A_LOOK = 2500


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
    latitude: flags.Latitude = None,
    longitude: flags.Longitude = None,
    first_day: flags.FirstDay = None,
    last_day: flags.LastDay = None,
    where: flags.Where = None,
    timezone: flags.Timezone = None,
    skip_gaps: flags.SkipGaps = False,
    dayfirst: flags.Dayfirst = None,
    encoding: flags.Encoding = None,
    scenario: Annotated[str | None, typer.Option(help="Put the demand into a copy of this scenario.")] = None,
    replay: Annotated[bool, typer.Option("--replay", help="List the log's own days instead of fitted rates.")] = False,
    settings: o.Settings = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write a scenario that runs, and plots of the fit.")
    ] = None,
    as_json: o.Json = False,
) -> None:
    """Turn a call log into a model of the service, or of its demand."""
    from ..reports.folder import require_empty
    from ..reports.saving import save_fit
    from ..scenarios import with_settings
    from ..sim.documents import FitDocument
    from ..sim.documents.common import FORMAT, our_version
    from .output import present, warn
    from .wiring import command_line, open_scenario, overrides

    if out:
        require_empty(out)
    base = open_scenario(scenario, None) if scenario else None
    fitted = flags.read_records(context)
    summary: FitDocument = {"format": FORMAT, "version": our_version(), "kind": "fit", **fitted.summary}
    if out:
        model = with_settings(fitted.scenario(base, replay), overrides(settings))
        if not base:
            summary["measured"], summary["assumed"] = fitted.service.measured, fitted.service.assumed
            summary |= _simulated_response(fitted, model)  # type: ignore[typeddict-item]
        save_fit(summary, model, out, command_line(context))
    present(summary, as_json)
    for warning in summary["warnings"]:
        warn(warning)
    if any("placeholder" in part for part in summary.get("assumed", ())):
        warn("The log lacks some of the model. Edit its placeholders, or fit into your own with --scenario.", "note")
    days = f" --days {summary['days']}" if replay else ""
    warn(
        f"\nPlots: {out / 'fit.html'}\nNext: callout run {out}{days}"
        if out
        else "\nWith --out DIR, this becomes a scenario that runs.",
        "",
    )


def _simulated_response(fitted: "Fit", model: "Scenario") -> dict[str, float]:
    from .. import sim
    from ..policies import load_policy
    from ..scenarios.logs.fit import Fit

    log = fitted.service.log
    log = log.part(int(log.dates[max(0, len(log.dates) - _CALLS_FOR_A_LOOK)]), int(log.days[-1]))
    if not log.has("arrived"):
        return {}
    found = sim.validate(model, Fit(log, fitted.summary), load_policy("none+queue"), runner=sim.Runner(1))
    return {"simulated_response_mean": found.summary["simulated"]["response_mean"]}
