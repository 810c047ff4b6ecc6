"""What the benchmarks share: timing, and scenarios made from other people's data.

The data is not in this repository. `--data DIR` names a folder with solomon/, homecare/, calls/ and osrm/.
"""

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from callout.scenarios import load_scenario
from callout.scenarios.files.writing import csv_bytes
from callout.scenarios.model.clock import write_time

CALLOUT = [sys.executable, "-m", "callout.cli"]


def arguments(about, data=False, **numbers):
    parser = argparse.ArgumentParser(description=about)
    if data:
        parser.add_argument("--data", type=Path, required=True)
    for name, default in numbers.items():
        parser.add_argument(f"--{name}", type=type(default), default=default)
    return parser.parse_args()


def seconds(work, repeats=5):
    """The least of several timings, which is the one least disturbed."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


# A child's peak memory starts from its parent's, so commands are started by this small go-between.
_MEASURE = """
import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stderr=subprocess.DEVNULL)
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024, file=sys.stderr)
"""


def process(command):
    """Seconds, peak megabytes and output of a command. Needs Linux."""
    done = subprocess.run([sys.executable, "-c", _MEASURE, *map(str, command)], capture_output=True, check=True)
    return *map(float, done.stderr.split()), done.stdout


def installed_release(commit, target):
    """Install a release from git into a folder, and give the environment in which Python finds it first."""
    source = f"git+{Path(__file__).resolve().parents[1].as_uri()}@{commit}"
    subprocess.run([sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", target, source], check=True)
    return os.environ | {"PYTHONPATH": str(target)}


def bare_simpy_loop():
    """12 processes and 288 timeouts: about the events of an Attica day, with nothing to do at them."""
    import simpy

    def nurse():
        for _ in range(24):
            yield env.timeout(20)

    env = simpy.Environment()
    for _ in range(12):
        env.process(nurse())
    env.run()


def bare_seconds():
    return seconds(lambda: [bare_simpy_loop() for _ in range(400)]) / 400


def write_scenario(folder, toml, **tables):
    (Path(folder) / "scenario.toml").write_text(toml)
    for name, rows in tables.items():
        (Path(folder) / f"{name}.csv").write_bytes(csv_bytes(rows))


def scenario_of(toml, **tables):
    with tempfile.TemporaryDirectory() as folder:
        write_scenario(folder, toml, **tables)
        return load_scenario(folder)


def matrix(minutes):
    return [["region", *range(len(minutes))], *([n, *row] for n, row in enumerate(minutes))]


NURSES = ["nurse", "base", "start", "end", "services"]
VISITS = ["appointment", "region", "services", "earliest", "latest", "minutes"]


def homecare(data, city):
    """A city of Ceschia, Di Gaspero, Rosati and Schaerf (2024), with a 10-hour shift and one call an hour.

    A patient who needs two caregivers becomes two separate visits. The shift and the calls are our own.
    """
    source = json.loads(next((data / "homecare").glob(f"*{city}*.json")).read_text())
    visits = [VISITS]
    for region, patient in enumerate(source["patients"], 1):
        for need in patient["required_caregivers"]:
            opens, closes = (480 + minutes for minutes in patient["time_window"])
            window = write_time(opens), write_time(closes + need["duration"])
            visits.append([len(visits), region, need["service"], *window, need["duration"]])
    calls = f"per_hour = {[0] * 8 + [1] * 9 + [0] * 7}\ntarget_minutes = 60"
    return scenario_of(
        f'name = "{city}"\ncommute = "paid"\n[emergencies]\n{calls}',
        travel=matrix(source["distances"]),
        services=[["service", "minutes"], *([s["id"], s["default_duration"]] for s in source["services"])],
        nurses=[NURSES, *([c["id"], 0, "08:00", "18:00", " ".join(c["abilities"])] for c in source["caregivers"])],
        appointments=visits,
    )


def large_service(folder, nurses=200, appointments=2000, calls=400):
    """An invented city of 150 regions, with two shifts, breaks and ten skills."""
    rng = random.Random(0)
    points = [complex(rng.uniform(0, 40), rng.uniform(0, 40)) for _ in range(150)]
    roster = [[*NURSES, "break_minutes", "break_from", "break_to"]]
    for n in range(nurses):
        start, skills = 420 + 480 * (n % 2), " ".join(map(str, rng.sample(range(10), rng.randint(6, 10))))
        times = [write_time(start + minutes) for minutes in (0, 480, 150, 330)]
        roster.append([n, rng.randrange(150), *times[:2], skills, 30, *times[2:]])
    opens = [420 + 60 * rng.randrange(15) for _ in range(appointments)]
    write_scenario(
        folder,
        'name = "large"\n[emergencies]\ntarget_minutes = 45\n'
        f'batches = [{{ from = "07:00", to = "22:00", count = {calls} }}]',
        travel=matrix([[round(5 + abs(a - b), 1) for b in points] for a in points]),
        services=[["service", "minutes"], *([n, 10 + 3 * n] for n in range(10))],
        nurses=roster,
        appointments=[
            VISITS,
            *(
                [n, rng.randrange(150), rng.randrange(10), write_time(t), write_time(t + 120)]
                for n, t in enumerate(opens)
            ),
        ],
    )
