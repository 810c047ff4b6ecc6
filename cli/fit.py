"""`callout fit`."""

from pathlib import Path
from typing import Annotated

import typer

from . import options as o


def _column(what: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(metavar="COLUMN", help=f"{what}  [default: proposed]")
    return option


def fit(
    context: typer.Context,
    log: Annotated[Path, typer.Argument(help="A CSV file or a workbook, with a row for each call or response.")],
    time: Annotated[str | None, _column("When a call came, with or without its date.")] = None,
    date: Annotated[str | None, _column("Its date, if that stands apart.")] = None,
    region: Annotated[str | None, _column("Where, or `none`.")] = None,
    kind: Annotated[str | None, typer.Option("--type", metavar="COLUMN", help="What kind of call, or `none`.")] = None,
    priority: Annotated[str | None, _column("How urgent, or `none`.")] = None,
    call_id: Annotated[
        str | None, typer.Option("--id", metavar="COLUMN", help="What marks rows as one call, or `none`.")
    ] = None,
    dayfirst: Annotated[bool | None, typer.Option("--dayfirst/--monthfirst", help="How to read 01/02/2024.")] = None,
    encoding: Annotated[str | None, typer.Option(help="The code page of a log that is not Unicode.")] = None,
    scenario: Annotated[str | None, typer.Option(help="Put the demand into a copy of this scenario.")] = None,
    replay: Annotated[bool, typer.Option("--replay", help="List the log's own days instead of fitted rates.")] = False,
    settings: o.Settings = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write a scenario that runs, and plots of the fit.")
    ] = None,
    as_json: o.Json = False,
) -> None:
    """Turn a call log into a demand model."""
    from ..reports.folder import require_empty
    from ..reports.saving import save_fit
    from ..scenarios import fit_log, with_settings
    from ..sim.documents import FitDocument
    from ..sim.documents.common import FORMAT, our_version
    from .output import present, warn
    from .wiring import command_line, open_scenario, overrides

    if out:
        require_empty(out)
    base = open_scenario(scenario, None) if scenario else None
    columns = {"time": time, "date": date, "region": region, "type": kind, "priority": priority, "id": call_id}
    fitted = fit_log(log, dayfirst=dayfirst, encoding=encoding, **columns)
    summary: FitDocument = {"format": FORMAT, "version": our_version(), "kind": "fit", **fitted.summary}
    if out:
        save_fit(summary, with_settings(fitted.scenario(base, replay), overrides(settings)), out, command_line(context))
    present(summary, as_json)
    for warning in summary["warnings"]:
        warn(warning)
    if out and not base:
        warn(
            "Travel times, job minutes and the roster are placeholders. "
            "Edit them, or fit into your own with --scenario.",
            "note",
        )
    days = f" --days {summary['days']}" if replay else ""
    warn(
        f"\nPlots: {out / 'fit.html'}\nNext: callout run {out}{days}"
        if out
        else "\nWith --out DIR, this becomes a scenario that runs.",
        "",
    )
