"""`search+replan` on `attica-live`, beside the first release, which is installed from git for the run."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from shared import arguments

RELEASE = "cfe5fd7"
MEASURE = """
import json, sys, time
from callout import sim
from callout.policies import load_policy
from callout.scenarios import load_scenario

scenario, policy, (days, seed) = load_scenario("attica-live"), load_policy("search+replan"), map(int, sys.argv[1:])
sim.run(scenario, policy, days=1, runner=sim.Runner(1))
began = time.process_time()
metrics = sim.run(scenario, policy, days=days, seed=seed, tables=False, runner=sim.Runner(1)).summary["metrics"]
print(json.dumps({"seconds": (time.process_time() - began) / days, "from": sim.__file__, **metrics}))
"""
FIGURES = ("loss", "response_mean", "reassigned", "short_notice_changes", "not_as_planned")


def start(folder, **environment):
    command = [sys.executable, "-c", MEASURE, str(options.days), str(options.seed)]
    return subprocess.Popen(command, cwd=folder, env=os.environ | environment, stdout=subprocess.PIPE)


options = arguments(__doc__, days=1000, seed=2027)
with tempfile.TemporaryDirectory() as folder:
    source, target = f"git+{Path(__file__).resolve().parents[1].as_uri()}@{RELEASE}", f"{folder}/release"
    subprocess.run([sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", target, source], check=True)
    # Side by side, so that both meet the same load on the machine.
    running = start(folder, PYTHONPATH=target), start(folder)
    then, now = (json.loads(process.communicate()[0]) for process in running)
    assert then["from"].startswith(target) and not now["from"].startswith(target)
for name, found in (("release", then), ("now", now)):
    print(f"{name}: {found['seconds'] * 1e3:.0f} ms a day, {found['seconds'] / then['seconds']:.2f} x the release")
    for figure in (figure for figure in FIGURES if figure in found):
        print("  {}: {mean:.2f} ({low:.2f} to {high:.2f})".format(figure, **found[figure]))
