from pathlib import Path
from typing import Annotated

import typer

from . import options as o


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that --out wrote.")], as_json: o.Json = False
) -> None:
    """Draw the reports of saved results again, without simulating."""
    from ..reports import load_summary, redraw
    from .output import present, warn

    page = redraw(folder)
    present(load_summary(folder), as_json)
    warn(f"\nReport: {page}", "")
