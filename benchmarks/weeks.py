"""Four weeks of a community team of 30 nurses and 600 patients, as a user runs them. Needs Linux."""

import json
import tempfile
from dataclasses import replace
from itertools import cycle, islice
from pathlib import Path

from shared import CALLOUT, arguments, bare_seconds, process

from callout.scenarios import load_scenario, with_settings
from callout.scenarios.files.export import scenario_files

NURSES = 30
PATIENTS = 600


def write_large_team(folder):
    """`community`, with copies of its nurses, and more referrals and calls."""
    small = load_scenario("community")
    nurses = [replace(nurse, id=f"N{number}") for number, nurse in enumerate(islice(cycle(small.nurses), NURSES))]
    more = {
        "referrals.scale": PATIENTS / small.settings.referrals.caseload,
        "emergencies.scale": NURSES / len(small.nurses),
    }
    for name, content in scenario_files(with_settings(small, more).with_nurses(nurses)).items():
        (folder / name).write_bytes(content)


options = arguments(__doc__, days=28, seed=2029, workers=2, policies="search+replan sched7+nearest")
with tempfile.TemporaryDirectory() as temporary:
    write_large_team(Path(temporary))
    process([*CALLOUT, "run", "attica", "--days", 1])
    for policy in options.policies.split():
        flags = ["--days", options.days, "--seed", options.seed, "--workers", options.workers, "--policy", policy]
        took, megabytes, output = process([*CALLOUT, "run", temporary, *flags, "--json"])
        metrics = json.loads(output)["metrics"]
        print(f"{policy}: {took:.0f} s, {took / bare_seconds():,.0f} bare loops, {megabytes:.0f} MB")
        for name in ("caseload", "appointments", "deferred", "backlog", "appointment_miss_rate", "utilisation"):
            print(f"  {name}: {metrics[name]['mean']:.3f}", flush=True)
