"""The search policies, beside the first release, which is installed from git for the run."""

import json
import os
import subprocess
import sys
import tempfile

import numpy as np
from shared import arguments, installed_release

RELEASE = "cfe5fd7"
MEASURE = """
import json, sys, time
from callout import sim
from callout.policies import load_policy
from callout.scenarios import load_scenario

scenario, policy, days, seed = load_scenario(sys.argv[1]), load_policy(sys.argv[2]), *map(int, sys.argv[3:])
sim.run(scenario, policy, days=1, runner=sim.Runner(1))
began = time.process_time()
result = sim.run(scenario, policy, days=days, seed=seed, tables=False, runner=sim.Runner(1))
seconds = (time.process_time() - began) / days
losses = result.days["loss"].tolist()
print(json.dumps({"seconds": seconds, "from": sim.__file__, "losses": losses, **result.summary["metrics"]}))
"""
FIGURES = ("loss", "response_mean", "reassigned", "short_notice_changes", "not_as_planned")


def side_by_side(scenario, policy, days, sides=("release", "now")):
    """At the same time, so that both meet the same load on the machine."""
    command = [sys.executable, "-c", MEASURE, scenario, policy, str(days), str(options.seed)]
    running = {
        side: subprocess.Popen(command, cwd=folder, env=environments[side], stdout=subprocess.PIPE) for side in sides
    }
    results = {side: json.loads(process.communicate()[0]) for side, process in running.items()}
    print(f"\n{scenario}, {policy}, {days} days")
    for side, found in results.items():
        assert found["from"].startswith(target) == (side == "release")
        ratio = found["seconds"] / results[sides[0]]["seconds"]
        print(f"{side}: {found['seconds'] * 1e3:.0f} ms a day, {ratio:.2f} x {sides[0]}")
        for figure in (figure for figure in FIGURES if figure in found):
            print("  {}: {mean:.2f} ({low:.2f} to {high:.2f})".format(figure, **found[figure]))
    if "release" in results:
        print_share(results["now"], results["release"], "the release's")
    return results


def print_share(first, second, whose):
    """One loss as a share of another on the same days, with its paired 95% interval."""
    top, bottom = (np.array(losses) for losses in zip(*zip(first["losses"], second["losses"])))
    share = top.sum() / bottom.sum()
    margin = 1.96 * np.std(top - share * bottom, ddof=1) / bottom.mean() / len(top) ** 0.5
    print(f"loss: {share:.3f} ({share - margin:.3f} to {share + margin:.3f}) of {whose}", flush=True)


def policies(scenario, days):
    """Amid delays the release's lookahead was no better than its replan, so only that is played there."""
    replan = side_by_side(scenario, "search+replan", options.days)
    if not days:
        return
    sides = ("now",) if scenario == "attica-live" else ("release", "now")
    lookahead = side_by_side(scenario, "search+lookahead", days, sides)["now"]
    print_share(lookahead, replan["release"], "the release's replan")
    print_share(lookahead, replan["now"], "today's replan")


options = arguments(__doc__, parts="attica-live attica", days=1000, lookahead_days=600, seed=2028)
with tempfile.TemporaryDirectory() as folder:
    target = f"{folder}/release"
    environments = {"release": installed_release(RELEASE, target), "now": dict(os.environ)}
    for part in options.parts.split():
        policies(part, options.lookahead_days)
