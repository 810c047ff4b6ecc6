"""Prints what a release gives on `attica`, and its commands' flags. pinned.json is this under commit cfe5fd7."""

import hashlib
import json

import typer.main

from callout.cli.app import app
from callout.policies import load_policy
from callout.scenarios import load_scenario
from callout.sim import Runner, run

POLICIES = ("sched7+reserve", "sched7+nearest", "sched7+insert")
JOB_COLUMNS, EVENT_COLUMNS = 14, 8


def digest(frame):
    return hashlib.sha256(frame.to_csv(index=False, lineterminator="\n").encode()).hexdigest()


def results(policy):
    result = run(load_scenario("attica"), load_policy(policy), days=50, seed=7, runner=Runner(1))
    kept = {key: result.summary[key] for key in ("metrics", "reasons", "by", "nurses", "reached_within")}
    tables = {"jobs": result.jobs.iloc[:, :JOB_COLUMNS], "events": result.events.iloc[:, :EVENT_COLUMNS]}
    return kept | {name: digest(table) for name, table in tables.items()}


def flags(command=None):
    command = command or typer.main.get_command(app)
    own = {flag: True for option in command.params for flag in (*option.opts, *option.secondary_opts) if "-" in flag}
    return own | {name: flags(inner) for name, inner in getattr(command, "commands", {}).items()}


if __name__ == "__main__":
    print(json.dumps({policy: results(policy) for policy in POLICIES} | {"flags": flags()}, separators=(",", ":")))
