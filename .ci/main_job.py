"""Runs each command as a user would, in the current folder. The one argument is the folder of the examples."""

import json
import logging
import subprocess
import sys
from pathlib import Path

from distributed import LocalCluster

QUICK = ("--policy", "none+nearest", "--days", 7)


def callout(*arguments: object, code: int = 0) -> str:
    """What a command prints. It must end with this exit code, and no library may have a warning for the user."""
    command = ["callout", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode != code or "Traceback" in done.stderr or "Warning: " in done.stderr:
        raise SystemExit(f"{' '.join(command)} ended with {done.returncode}:\n{done.stderr}")
    return done.stdout


def metrics(*arguments: object) -> object:
    """The figures of a run."""
    return json.loads(callout("run", *arguments, "--json"))["metrics"]


def saved(folder: str, *arguments: object) -> None:
    """Run a study to its page and its workbook."""
    callout(*arguments, "--out", folder)
    for name in ("report.html", "report.xlsx"):
        assert Path(folder, name).stat().st_size, name


def studies(examples: Path) -> None:
    """The studies, with the compiled searches and the extra `exact`."""
    assert "--days" in callout("run", "--help")
    callout("run", "--no-such-flag", code=2)
    callout("run", "--set", "comute=paid", code=2)
    saved("run", "run", "--days", 3)
    callout("report", "run")
    saved("compare", "compare", "ambulance", *QUICK, "--policy", "none+cover")
    saved("staff", "staff", examples / "clinic", "--policy", "sched7+nearest", "--days", 3)
    saved("plan", "plan", examples / "clinic", "--planner", "exact")
    assert json.loads(Path("plan/summary.json").read_bytes())["status"] == "optimal"
    callout("dispatch", "attica", "--state", examples / "state.toml")
    callout("rescue", "solve", examples / "flood")


def from_a_log(examples: Path) -> None:
    """From a call log to a model, its validation and its stress test."""
    log = examples / "responses.csv"
    callout("fit", log, "--out", "model")
    saved("validate", "validate", "model", log)
    saved("stress", "stress", "model", *QUICK, "--scale", "1,2")


def on_a_map(examples: Path) -> None:
    """From an extract to travel times, and with a log to a report."""
    callout("roads", examples / "town.osm", "--grid", 1000, "--out", "grid")
    callout("fit", examples / "town-calls.csv", "--map", examples / "town.osm", "--out", "town")
    saved("on-a-map", "run", "town", *QUICK)


def same_everywhere() -> None:
    """A workbook, local workers and the extra `cluster` each give the figures of a plain run."""
    study = "--policy", "none+nearest", "--days", 100
    plain = metrics("ambulance", *study, "--workers", 1)
    callout("init", "copy.xlsx", "--from", "ambulance")
    callout("check", "copy.xlsx")
    assert metrics("copy.xlsx", *study, "--workers", 2) == plain
    here_only = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, silence_logs=logging.CRITICAL, **here_only) as cluster:
        assert metrics("ambulance", *study, "--scheduler", cluster.scheduler_address) == plain


if __name__ == "__main__":
    studies(Path(sys.argv[1]))
    from_a_log(Path(sys.argv[1]))
    on_a_map(Path(sys.argv[1]))
    same_everywhere()
