"""`staff`, and with `--sides "release now"` release 70075fe, from git. Each roster is then run on days of another seed.

Every study has one worker, so its CPU time is that of one process. Needs Linux.
"""

import csv
import json
import os
import subprocess
import tempfile
import threading
from pathlib import Path

import numpy as np
from shared import CALLOUT, NURSES, arguments, installed_release, matrix, write_scenario

from callout.policies import load_policy
from callout.scenarios import load_scenario
from callout.sim import Runner, run

RELEASE = "70075fe"
# These parts are set beside today's plain study of Utrecht.
NEW = ("open", "twofold", "tenfold")
RULES = """late_limit_minutes = 720
overtime_minutes = 120
idle = "base"
en_route = "line"
return_factor = 1.0526
transport = {{ share = 0.63, handover_minutes = 20, handover_cv = 0.5 }}
uncertainty.service_cv = 0.45
[emergencies]
per_hour = {calls}
target_minutes = 12
regions = {{ {shares} }}
"""


def table(name):
    return list(csv.reader((options.data / "utrecht" / f"{name}.csv").read_text("utf-8-sig").splitlines()))[1:]


def utrecht(copies):
    """The region with its fleet of 20. Further copies lie beside it, five to a row, and join it as the crow flies."""
    places = table("nodes_Utrecht_2021")
    numbers = {place[0]: number for number, place in enumerate(places)}
    own = np.array([complex(float(x), float(y)) for _, x, y, *_ in places])
    minutes = np.array([row[1:] for row in table("siren_driving_matrix_2022")], float)
    pace = minutes.sum() / np.abs(own[:, None] - own).sum()
    shifts = [complex(copy % 5 * np.ptp(own.real), copy // 5 * np.ptp(own.imag)) for copy in range(copies)]
    points = np.concatenate([own + shift for shift in shifts])
    travel = 1.3 * pace * np.abs(points[:, None] - points)
    for first in range(0, len(points), len(own)):
        travel[first : first + len(own), first : first + len(own)] = minutes

    def regions(name):
        return [numbers[row[-1]] + copy * len(own) for copy in range(copies) for row in table(name)]

    shares = ", ".join(f"{region} = {float(places[region % len(own)][3]):.6f}" for region in range(len(points)))
    bases = regions("Base_Locations_Ambulances_MEXCLP_21_22_20")
    path = folder / f"utrecht-{copies}"
    path.mkdir()
    write_scenario(
        path,
        RULES.format(calls=7.742 * copies, shares=shares),
        travel=matrix(travel.round(3).tolist()),
        regions=[["region", "x", "y"], *([number, point.real, point.imag] for number, point in enumerate(points))],
        services=[["service", "minutes"], ["aid", 25]],
        nurses=[NURSES, *([unit, base, "00:00", "24:00", "all"] for unit, base in enumerate(bases))],
        hospitals=[["hospital", "region"], *enumerate(regions("Hospital_Postal_Codes_Utrecht_2021"))],
        stations=[["station", "region"], *enumerate(regions("RAVU_base_locations_Utrecht_2021"))],
    )
    return path


def study(side, scenario, policy, *flags, patience=None):
    """The CPU seconds and the folder of a study. It has no folder if it outlasts the patience."""
    out = Path(tempfile.mkdtemp(dir=folder))
    command = [
        *CALLOUT,
        "staff",
        scenario,
        "--policy",
        policy,
        "--workers",
        1,
        "--seed",
        options.seed,
        "--json",
        *flags,
    ]
    with Path(f"{out}.json").open("w") as summary:
        child = subprocess.Popen(
            [*map(str, command), "--out", out],
            cwd=folder,
            env=environments[side],
            stdout=summary,
            stderr=subprocess.DEVNULL,
        )
        timer = threading.Timer(patience or threading.TIMEOUT_MAX, child.kill)
        timer.start()
        _, status, usage = os.wait4(child.pid, 0)
        timer.cancel()
    seconds = usage.ru_utime + usage.ru_stime
    ending = f"{usage.ru_maxrss / 1024:.0f} MB, {out}" if status == 0 else "NOT ENDED"
    print(side, Path(scenario).name, *flags, f": {seconds:.0f} s of CPU, {ending}", flush=True)
    return seconds, out if status == 0 else None


def show(out, policy, days):
    """What a study's two rosters give on other days."""
    summary = json.loads(Path(f"{out}.json").read_text())
    for name, saved in (("same_hours", "same-hours"), ("best", "best")):
        fresh = run(
            load_scenario(out / saved),
            load_policy(policy),
            days=days,
            seed=options.seed + 1,
            tables=False,
            runner=Runner(),
        )
        rate = "{mean:.2%} ({low:.2%} to {high:.2%})".format(**fresh.summary["metrics"]["emergency_miss_rate"])
        standards = [f"{row['within']['mean']:.1%}" for row in fresh.summary["standards"]]
        size = f"{summary[name]['nurse_hours']:g} hours, {len(summary[name]['changes'])} changes"
        print(f"  {name}: {size}, {rate} missed in {days} days", *standards, flush=True)


options = arguments(
    __doc__,
    data=True,
    parts="attica utrecht open ambulance twofold tenfold",
    sides="now",
    seed=2029,
    days=560,
    patience=420.0,
    seconds=120,
)
with tempfile.TemporaryDirectory() as temporary:
    folder = Path(temporary)
    environments = {
        side: installed_release(RELEASE, folder / side) if side == "release" else dict(os.environ)
        for side in options.sides.split()
    }
    region = utrecht(1)
    studies = {
        "attica": lambda: ("attica", "search+replan"),
        "utrecht": lambda: (region, "none+queue"),
        "open": lambda: (region, "none+queue", "--open", 3),
        "ambulance": lambda: ("ambulance", "none+cover"),
        "twofold": lambda: (utrecht(2), "none+queue"),
        "tenfold": lambda: (utrecht(10), "none+queue", "--seconds", options.seconds),
    }
    asked = {part: studies[part]() for part in options.parts.split()}
    found = {}
    for side in environments:
        print("To compile:")
        for scenario, policy in (("attica", "search+replan"), ("ambulance", "none+queue"))[: 1 + (side == "now")]:
            study(side, scenario, policy, "--days", 1, "--max-added", 0)
        for part, words in asked.items():
            if side == "now" or part not in NEW:
                patience = options.patience if (side, part) == ("release", "ambulance") else None
                found[part, side] = study(side, *words, patience=patience)
    for (part, side), (seconds, out) in sorted(found.items()):
        peer = ("utrecht", "now") if part in NEW else (part, "release")
        print(f"\n{part}, {side}: {seconds / found.get(peer, [np.nan])[0]:.3f} x the CPU of", *peer, flush=True)
        if out:
            show(out, asked[part][1], options.days // {"twofold": 2, "tenfold": 10}.get(part, 1))
