"""`callout report`."""

from pathlib import Path
from typing import Annotated

import typer

from . import options as o


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that --out wrote.")], as_json: o.Json = False
) -> None:
    """Draw the reports of saved results again, without simulating."""
    from ..reports import load_summary, redraw
    from ..reports.folder import MANIFEST, ResultFolder
    from ..reports.saving import saved_command
    from .output import present, warn

    page = redraw(folder)
    present(load_summary(folder), as_json, saved_command(folder))
    if (folder / MANIFEST).exists() and (unfinished := ResultFolder(folder).unfinished):
        warn(f"these are earlier results: `{unfinished}` did not finish in {folder}. Repeat it with --resume.")
    warn(f"\nReport: {page}", "")
