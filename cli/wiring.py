"""From arguments to objects, and from a result to the screen and the disk."""

import re
import sys
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import typer

from ..policies.registry import default_policies, load_policy
from ..reports import save
from ..reports.folder import ResultFolder
from ..scenarios import Scenario, load_scenario
from ..scenarios.errors import refuse
from ..scenarios.files.toml import parse_value
from ..sim import Policy, Runner
from ..sim.results import Result
from .output import present, progress_bar, warn

# These change where and how a study runs, but not its result.
_INCIDENTAL = ("workers", "scheduler", "out", "resume", "as_json")


def overrides(pairs: Sequence[str] | None, flag: str = "--set") -> dict[str, Any]:
    found = {}
    for pair in pairs or ():
        key, equals, text = (part.strip() for part in pair.partition("="))
        if not (key and equals):
            raise refuse(flag, f"{pair!r} is not KEY=VALUE", "Write it as emergencies.scale=2.")
        found[key] = parse_value(key, text)
    return found


def open_scenario(source: str, settings: Sequence[str] | None) -> Scenario:
    scenario = load_scenario(source, overrides(settings))
    for warning in scenario.warnings[:20]:
        warn(warning)
    if len(scenario.warnings) > 20:
        warn(f"and {len(scenario.warnings) - 20} more. `callout check` lists them all.")
    return scenario


def open_policies(names: Sequence[str | None] | None, scenario: Scenario, defaults: int = 1) -> list[Policy]:
    policies = [load_policy(name) for name in [*filter(None, names or ())] or default_policies(scenario)[:defaults]]
    for note in dict.fromkeys(note for policy in policies for note in policy.notes(scenario)):
        warn(note, "note")
    return policies


def command_line(context: typer.Context) -> str:
    """The command that repeats this study."""
    words = context.command_path.split()
    for parameter in context.command.params:
        value, flags = context.params.get(parameter.name or ""), [o for o in parameter.opts[:1] if o.startswith("-")]
        if (
            parameter.name in _INCIDENTAL
            or value is None
            or (flags and value == parameter.default and parameter.name not in ("days", "seed"))
        ):
            continue
        for item in value if isinstance(value, list | tuple) else [value]:
            words += flags if item is True else parameter.secondary_opts if item is False else [*flags, str(item)]
    # Double quotes mean the same to the shells of Windows and of Unix.
    return " ".join(
        word if re.fullmatch(r"[\w./:=+,@-]+", word) else '"' + word.replace('"', '\\"') + '"' for word in words
    )


def conduct(context: typer.Context, study: Callable[[Runner], Result], unit: str = "days") -> None:
    """Run a study under the command's --workers, --scheduler, --out, --resume and --json."""
    given, command = context.params, command_line(context)
    if given.get("resume") and not given["out"]:
        raise refuse("--resume", "it needs the folder of the study", "Repeat the whole command, with its --out.")
    runner = Runner(given.get("workers"), given.get("scheduler"))
    if folder := given.get("out") and ResultFolder(Path(given["out"])):
        if folder.unfinished and not given.get("resume"):
            warn(
                f"starting afresh in {folder.path}, where --resume would have gone on with an unfinished study.", "note"
            )
        folder.begin(command, given.get("resume", False))
        runner.checkpoints = folder.checkpoints
    try:
        # A user's policy may print, and that must not spoil --json.
        with redirect_stdout(sys.stderr), progress_bar(unit) as runner.progress, runner:
            result = study(runner)
        with redirect_stdout(sys.stderr):
            report = folder and save(result, folder.path, command)
    except KeyboardInterrupt:
        warn("Stopped." + (" Repeat the command with --resume to go on." if folder and "resume" in given else ""), "")
        raise typer.Exit(130) from None
    except Exception:
        if folder:
            ResultFolder(folder.path).abandon()
        raise
    present(result.summary, given["as_json"])
    if report:
        warn(f"\nReport: {report}", "")
