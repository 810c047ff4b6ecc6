"""Other people's files run as they are, and `check` and `fit` grow in proportion to their rows."""

import datetime as dt
import json
import random
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
from shared import CALLOUT, NURSES, arguments, homecare, large_service, process, write_scenario

from callout.policies import load_policy
from callout.scenarios import fit_log, load_scenario
from callout.sim import run

PEER = "import csv, sys\nfor _ in csv.reader(open(sys.argv[1])): pass"


def missed(scenario):
    metrics = run(scenario, load_policy("sched7+nearest"), days=20).summary["metrics"]
    return f"{metrics['emergency_miss_rate']['mean']:.1%} of calls missed"


def write_log(path, rows):
    rng, start = random.Random(0), dt.datetime(2020, 1, 1)
    with path.open("w") as file:
        file.write("Call Number,Received,Zone,Type,Priority,Unit\n")
        for n in range(rows):
            when = start + dt.timedelta(seconds=n * 90 + rng.randrange(90))
            labels = f"Z{rng.randrange(40)},T{rng.randrange(20)},{rng.randrange(3)},E{n % 50}"
            file.write(f"{n},{when:%m/%d/%Y %I:%M:%S %p},{labels}\n")


def growth(what, small, large):
    print(
        f"{what} at ten times the rows: time {large[0] / small[0]:.1f} x ({small[0]:.1f} s and {large[0]:.1f} s), ",
        end="",
    )
    print(f"memory {large[1] / small[1]:.1f} x ({small[1]:.0f} MB and {large[1]:.0f} MB)", flush=True)


options = arguments(__doc__, data=True)
with tempfile.TemporaryDirectory() as name:
    folder, fits, checks = Path(name), [], []
    for rows in (100_000, 1_000_000):
        write_log(folder / "log.csv", rows)
        fits.append(process([*CALLOUT, "fit", folder / "log.csv", "--json"]))
        assert json.loads(fits[-1][2])["calls"] == rows
    growth("fit", *fits)
    print(
        f"fit of a million rows: {fits[1][0] / process([sys.executable, '-c', PEER, folder / 'log.csv'])[0]:.1f} "
        "x only splitting them with `csv`"
    )
    (folder / "log.csv").unlink()
    for rows in (1_900, 19_000):
        large_service(folder, appointments=rows)
        checks.append(process([*CALLOUT, "check", folder]))
    growth("check", *checks)

for log in sorted((options.data / "calls").glob("*.csv")):
    fit = fit_log(log)
    model, days = fit.scenario(), 700
    # A call has a job for each unit that it asks for.
    calls = {(day, job.call_id): job.released for day in range(1, days + 1) for job in model.draw(0, day).calls}
    counts = np.bincount([int(time // 60) for time in calls.values()], minlength=24)
    expected = days * np.array(fit.summary["per_hour"])
    print(
        f"{log.name}: {fit.summary['calls']:,} calls, {fit.summary['calls_per_day']:.1f} a day, "
        f"dispersion {fit.summary['dispersion']}; ",
        end="",
    )
    print(
        "simulated hours against fitted: "
        f"chi-square {((counts - expected) ** 2 / expected).sum():.1f} on 24; {missed(model)}"
    )

print("Macerata:", missed(homecare(options.data, "macerata")))
with tempfile.TemporaryDirectory() as name:
    nurses = [NURSES, *([n, n, "00:00", "24:00", "all"] for n in range(1, 6))]
    write_scenario(name, "[emergencies]\nper_hour = 2", services=[["service", "minutes"], ["s", 30]], nurses=nurses)
    shutil.copy(options.data / "osrm/table_5x5.json", Path(name) / "travel.json")
    print("OSRM reply:", missed(load_scenario(name)))
