"""`callout serve`."""

from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from . import options as o


def serve(
    scenario: Annotated[str | None, typer.Argument(help=f"{o.SCENARIO_HELP} Saved results open too.")] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="By default, any that is free.")] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the link.")] = False,
    policy: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Offer this policy of your own too. Repeatable.")
    ] = None,
    folder: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Keep what-ifs here.  [default: among your user's data]")
    ] = None,
) -> None:
    """Try what-ifs in your browser. Only this computer can reach it."""
    from ..scenarios.errors import refuse
    from .output import warn

    if find_spec("nicegui") is None:
        raise refuse("callout serve", "it needs the extra `app`", 'In a clone of callout, run: pip install ".[app]"')
    from ..app.server import serve

    def announce(link: str, workspace: Path) -> None:
        print(f"The workbench is at {link}", flush=True)
        warn(f"Keep that link to yourself. Your work is saved in {workspace}. Ctrl-C stops it.", "")

    with suppress(KeyboardInterrupt):
        serve(scenario, port, folder, policy or (), not no_browser, announce)
