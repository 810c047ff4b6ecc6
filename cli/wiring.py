"""From a request to the screen and the disk."""

import logging
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, redirect_stdout, suppress
from pathlib import Path

import typer

from ..policies import Notice, perform
from ..reports import save
from ..reports.output.folder import ResultFolder, locked
from ..scenarios.errors import refuse
from ..sim import Request, Runner, Source
from ..sim.studies.results import AnyResult
from ..sim.studies.sources import parse_changes
from .interrupts import EXIT_CODE, Farewell, hurrying_on_ctrl_c
from .output import DISK_REMEDY, disk_trouble, present, progress_bar, warn


def source_of(scenario: str, settings: Sequence[str] | None, standards: Sequence[str] | None = None) -> Source:
    """A scenario with `--set` and `--standard` applied."""
    return Source(scenario, parse_changes(settings), tuple(standards or ()))


def show_notice(notice: Notice) -> None:
    """Print what a study has to say on its way."""
    warn(notice.text, notice.label)


def conduct(context: typer.Context, request: Request, unit: str = "days", can_hurry: bool = False) -> AnyResult:
    """Carry out a request under the command's --workers, --scheduler, --out, --resume, --full and --json.

    If its study `can_hurry`, the first Ctrl-C asks for that.
    """
    given = context.params
    if given.get("resume") and not given["out"]:
        raise refuse("--resume", "it needs the folder of the study", "Repeat the whole command, with its --out.")
    runner = Runner(given.get("workers"), given.get("scheduler"))
    if runner.scheduler and not os.environ.get("CALLOUT_TRACEBACK"):
        # Dask logs a traceback for each thing that we tell in one line.
        logging.disable()
    out = Path(given["out"]) if given.get("out") else None
    go_on = "Repeat the command with --resume to go on." if out and "resume" in given else ""
    Farewell.line = f"Stopped. {go_on}".strip()
    try:
        # A user's policy may print, and that must not spoil --json.
        with _claimed(out, str(request), given.get("resume")) as runner.checkpoints, redirect_stdout(sys.stderr):
            first_ctrl_c = hurrying_on_ctrl_c(runner.hurry) if can_hurry else nullcontext()
            with progress_bar(unit) as (runner.progress, runner.news), runner, first_ctrl_c:
                result = perform(request, runner, show_notice)
            report = out and save(result, out)
    except KeyboardInterrupt:
        Farewell.say()
        raise typer.Exit(EXIT_CODE) from None
    except OSError as error:
        if out is None:
            raise
        raise refuse(out, f"the results cannot be saved ({disk_trouble(error)})", f"{DISK_REMEDY} {go_on}") from error
    present(result.summary, given["as_json"], request, bool(given.get("full")))
    if report:
        warn(f"\nReport: {report}", "")
    return result


@contextmanager
def _claimed(out: Path | None, command: str, resume: bool | None) -> Iterator[Path | None]:
    """Hold the folder of a study for as long as that runs. Gives the place for its finished batches.

    `resume` is None for a command that has no such flag.
    """
    if out is None:
        yield None
        return
    with locked(out):
        folder = ResultFolder(out)
        if resume is False and folder.unfinished and folder.can_resume(command):
            warn(f"starting afresh in {out}, where --resume would have gone on with an unfinished study.", "note")
        elif folder.unfinished and not resume:
            warn(f"starting afresh in {out}, in place of the unfinished `{folder.unfinished}`.", "note")
        folder.begin(command, bool(resume))
        try:
            yield folder.checkpoints
        except Exception:
            with suppress(OSError):
                ResultFolder(out).abandon()
            raise
