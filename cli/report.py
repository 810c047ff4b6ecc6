"""`callout report`."""

from pathlib import Path
from typing import Annotated

import typer

from . import options as o


def report(
    context: typer.Context,
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that --out wrote.")],
    full: o.Full = False,
    as_json: o.Json = False,
) -> None:
    """Draw the reports of saved results again, without simulating."""
    from ..reports import load_summary, redraw
    from ..reports.output.folder import MANIFEST, ResultFolder
    from ..reports.output.saving import saved_command
    from ..scenarios.shell import path_word
    from .output import present, warn

    page = redraw(folder)
    present(load_summary(folder), as_json, saved_command(folder), full)
    if (folder / MANIFEST).exists() and (unfinished := ResultFolder(folder).unfinished):
        flags = f"--out {path_word(str(folder))}"
        if _takes_resume(context, unfinished):
            flags += " --resume"
        warn(f"these are earlier results: `{unfinished}` did not finish in {folder}. Repeat it with {flags}.")
    warn(f"\nReport: {page}", "")


def _takes_resume(context: typer.Context, command: str) -> bool:
    verb = command.removeprefix("callout ").partition(" ")[0]
    study = getattr(context.find_root().command, "commands", {}).get(verb)
    return study is not None and any(parameter.name == "resume" for parameter in study.params)
