"""The same results from one worker, two, a Dask cluster, and a run that was killed and resumed."""

import json
import subprocess
import sys
import time

import pytest
from kit import play

from callout.policies import load_policy
from callout.sim import Runner, run

CALLOUT = [sys.executable, "-m", "callout.cli"]
# It keeps state and imports a neighbour, and both must survive the trip to a worker.
POLICY = """
from rule import NEAREST

class EveryOther:
    calls = 0

    def dispatch(self, view):
        self.calls += len(view.new)
        return NEAREST.dispatch(view) if self.calls % 2 else None
"""


@pytest.fixture
def own_policy(tmp_path):
    (tmp_path / "rule.py").write_text(
        "from callout.policies import load_dispatcher\nNEAREST = load_dispatcher('nearest')\n"
    )
    (tmp_path / "policies.py").write_text(POLICY)
    sys.modules.pop("rule", None)
    return load_policy(f"sched7+{tmp_path / 'policies.py'}:EveryOther")


def test_two_workers_equal_one(attica, own_policy):
    with Runner(2) as runner:
        for policy in (own_policy, load_policy("search+replan")):
            alone, shared = play(attica, policy, 25), run(attica, policy, days=25, runner=runner)
            assert shared.summary == alone.summary
            assert shared.events.equals(alone.events)


def test_dask_equals_one_worker_though_a_worker_is_killed(attica, own_policy, tmp_path):
    distributed = pytest.importorskip("distributed", reason="the extra `cluster` is not installed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with distributed.LocalCluster(n_workers=0, **options) as cluster, distributed.Client(cluster) as client:
        command = [
            sys.executable,
            "-m",
            "distributed.cli.dask_worker",
            cluster.scheduler_address,
            "--no-nanny",
            "--no-dashboard",
        ]
        command += [
            "--host",
            "127.0.0.1",
            "--nthreads",
            "1",
            "--dashboard-address",
            "127.0.0.1:0",
            "--local-directory",
            str(tmp_path),
        ]
        workers = [subprocess.Popen(command, stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            client.wait_for_workers(2, timeout=60)
            with Runner(
                scheduler=cluster.scheduler_address, progress=lambda done, _: done == 50 and workers[0].kill()
            ) as runner:
                summary = run(attica, own_policy, days=400, tables=False, runner=runner).summary
            assert workers[0].poll() is not None
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert summary == play(attica, own_policy, 400, tables=False).summary


def test_a_killed_run_resumes_to_the_same_files(tmp_path):
    def command(name, *more):
        return [
            *CALLOUT,
            "run",
            "--policy",
            "sched7+nearest",
            "--days",
            "400",
            "--workers",
            "1",
            "--json",
            "--out",
            tmp_path / name,
            *more,
        ]

    with subprocess.Popen(command("broken"), stdout=subprocess.DEVNULL) as process:
        while len(list((tmp_path / "broken").glob(".batches/*.npz"))) < 3 and process.poll() is None:
            time.sleep(0.01)
        process.kill()
    assert not (tmp_path / "broken" / "summary.json").exists()
    next((tmp_path / "broken").glob(".batches/*.npz")).write_bytes(b"damaged")
    other = subprocess.run(command("broken", "--resume", "--seed", "1"), capture_output=True, text=True)
    assert (other.returncode, "unfinished study" in other.stderr) == (2, True)
    outputs = [
        subprocess.run(c, capture_output=True, check=True).stdout
        for c in (command("broken", "--resume"), command("whole"))
    ]
    assert json.loads(outputs[0]) == json.loads(outputs[1])
    for name in ("jobs.csv", "events.csv", "report.html"):
        assert (tmp_path / "broken" / name).read_bytes() == (tmp_path / "whole" / name).read_bytes()


def test_saved_batches_are_not_played_again(village, tmp_path):
    days = []

    class Counting:
        def plan(self, view):
            days.append(view.day)
            return {}

    policy = load_policy("none+nearest")._replace(planner=Counting())
    run(village(), policy, days=20, runner=Runner(1, checkpoints=tmp_path / "kept"))
    run(village(), policy, days=30, runner=Runner(1, checkpoints=tmp_path / "kept"))
    assert days == list(range(1, 31))
