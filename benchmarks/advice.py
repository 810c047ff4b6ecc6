"""Runs each command that the reports of some scenarios suggest, to see how long it takes and whether it helps."""

import json
import shlex
import subprocess
import time
from pathlib import Path

from shared import CALLOUT, arguments, bare_seconds

from callout.reports import answer, next_steps


def study(command, name):
    words = [*shlex.split(command)[1:], "--seed", str(options.seed), "--json"]
    words += ["--out", str(Path(options.out, name))] if options.out else []
    began = time.perf_counter()
    summary = json.loads(subprocess.run([*CALLOUT, *words], capture_output=True, check=True).stdout)
    seconds = time.perf_counter() - began
    timing = f"{seconds:.0f} s, which is {seconds / bare_seconds():,.0f} bare loops"
    print(f"\n{command}", timing, *answer(summary)[:3], sep="\n  ", flush=True)
    return summary


options = arguments(__doc__, scenarios="attica ambulance-fleet community", seed=2028, out="")
for scenario in options.scenarios.split():
    name = Path(scenario).name
    first = f"callout run {shlex.quote(scenario)}"
    for number, step in enumerate(next_steps(study(first, name), first), 1):
        # A step of two commands needs a person to edit a copy in between.
        if len(step.commands) == 1:
            study(step.commands[0], f"{name}-{number}")
