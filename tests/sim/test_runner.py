"""The same results from one worker, two, and a run that was killed and resumed."""

import json
import subprocess
import sys

import pytest
from kit import CALLOUT, play, wait_for

from callout.policies import load_dispatcher, load_planner, load_policy
from callout.sim import Policy, Runner, compare, run


def test_two_workers_equal_one(attica, own_policy):
    with Runner(2) as runner:
        for policy in (own_policy, load_policy("search+replan")):
            alone, shared = play(attica, policy, 25), run(attica, policy, days=25, runner=runner)
            assert shared.summary == alone.summary
            assert shared.events.equals(alone.events)


def test_a_killed_run_resumes_to_the_same_files(tmp_path):
    def command(name, *more):
        return [
            *CALLOUT,
            "run",
            "--policy",
            "sched7+nearest",
            "--days",
            "150",
            "--workers",
            "1",
            "--json",
            "--out",
            tmp_path / name,
            *more,
        ]

    with subprocess.Popen(command("broken"), stdout=subprocess.DEVNULL) as process:
        wait_for(lambda: len(list((tmp_path / "broken").glob(".batches/*.npz"))) >= 3)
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


def test_batches_are_kept_by_what_a_policy_is_and_not_by_its_name(attica, tmp_path):
    def sending_until(hour):
        class Sometimes:
            def dispatch(self, view):
                return load_dispatcher("nearest").dispatch(view) if view.now < 60 * hour else None

        return Sometimes()

    halves = [load_dispatcher("nearest"), load_dispatcher("insert"), sending_until(10), sending_until(20)]
    halves += [load_dispatcher("replan", iterations=n) for n in (0, 50)]
    policies = [Policy(load_planner("sched7"), half) for half in halves]
    kept = compare(attica, policies, days=4, runner=Runner(1, checkpoints=tmp_path))
    assert kept.summary == compare(attica, policies, days=4, runner=Runner(1)).summary
    assert len(list(tmp_path.iterdir())) == len(policies)


MINE = """
import functools, threading
import helper
LOCK, SKIPPED = threading.Lock(), {"sick", "roads", "arrival"}

@functools.cache
def answers():
    return helper.ANSWER

class Mine:
    def dispatch(self, view):
        import late
        if answers() and late.ANSWER and view.trigger not in SKIPPED:
            return {"1": view.calls}
"""
SHOW = """
import sys
from callout.policies import load_policy
from callout.scenarios import load_scenario
from callout.sim.workers.batches import Arm
print(Arm(load_scenario(), load_policy(sys.argv[1])).identity())
"""


@pytest.mark.parametrize("name", ["sched7+mine.py:Mine", "sched7+mine:Mine"])
def test_an_edit_to_any_of_a_policys_files_makes_its_batches_stale(tmp_path, name):
    def identity(**edits):
        for file, text in ({"mine": MINE, "helper": "ANSWER = True", "late": "ANSWER = True"} | edits).items():
            (tmp_path / f"{file}.py").write_text(text)
        command = [sys.executable, "-B", "-c", SHOW, name]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stdout

    usual = identity()
    assert identity() == usual
    for edit in ({"helper": "ANSWER = False"}, {"late": "ANSWER = False"}, {"mine": MINE.replace('"1"', '"5"')}):
        assert identity(**edit) != usual
