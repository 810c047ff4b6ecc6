"""The commands, and what a user sees when one fails."""

import io
import os
import sys
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Annotated, Any

import typer

from . import (
    check,
    compare,
    dispatch,
    fit,
    init,
    plan,
    policies,
    report,
    reproduce,
    rescue,
    roads,
    run,
    serve,
    staff,
    stress,
    validate,
)
from .interrupts import ending_on_ctrl_c

_MOST_FAULTS = 200
_COMMANDS = (
    serve.serve,
    run.run,
    plan.plan,
    compare.compare,
    stress.stress,
    staff.staff,
    dispatch.dispatch,
    reproduce.reproduce,
    init.init,
    check.check,
    roads.roads,
    fit.fit,
    validate.validate,
    report.report,
    policies.policies,
)
_RESCUE_COMMANDS = (rescue.solve, rescue.generate, rescue.experiment)


def _naming_flags(command: Callable[..., None]) -> Callable[..., None]:
    """The library's messages then name flags, and not arguments. It is imported only once a command runs."""

    @wraps(command)
    def at_the_command_line(**options: Any) -> None:
        from ..scenarios.options import naming_flags

        with naming_flags():
            command(**options)

    return at_the_command_line


def _group(commands: Sequence[Callable[..., None]], **options: Any) -> typer.Typer:
    group = typer.Typer(no_args_is_help=True, rich_markup_mode=None, **options)
    for command in commands:
        group.command()(_naming_flags(command))
    return group


app = _group(_COMMANDS, add_completion=False, pretty_exceptions_enable=False)
app.add_typer(_group(_RESCUE_COMMANDS, help="Assign rescue units to incidents, for least harm."), name="rescue")


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"callout {version('callout')}")
        raise typer.Exit


@app.callback()
def _callout(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Simulate a nursing or rescue service: response times and miss rates under different policies.

    Start with `callout serve` for the workbench in your browser, or with `callout run --out results`.
    """


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command.

    Args:
        arguments: Its words after `callout`. By default, the program's own.

    Raises:
        SystemExit: Always: with 0 when it is done, 2 for bad input, and 130 for Ctrl-C.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    # Our arrays are small, and idle threads would only slow start-up and fight the workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        with ending_on_ctrl_c():
            app(arguments, prog_name="callout")
    except Exception as error:
        from ..scenarios.errors import InputError, first_few
        from ..sim import PolicyError
        from .output import DISK_REMEDY, disk_trouble, warn, warn_of

        if os.environ.get("CALLOUT_TRACEBACK") or not isinstance(error, InputError | PolicyError | OSError):
            raise
        if isinstance(error, InputError):
            warn_of(error.warnings)
            lines = first_few(error.faults, _MOST_FAULTS)
        elif isinstance(error, OSError):
            lines = [f"{disk_trouble(error)}. {DISK_REMEDY}"]
        else:
            lines = [str(error)]
        for line in lines:
            warn(line, "error")
        sys.exit(2)
