import csv
import json
import subprocess
import sys

import pytest
from kit import DATA, ROOT

QUICK = ("--policy", "sched7+nearest", "--days", "5")


def test_run_keeps_its_contract(callout, tmp_path):
    document = callout("run", *QUICK, "--seed", "3", "--json", "--out", tmp_path).json
    assert [document[key] for key in ("format", "scenario", "policy", "seed", "days")] == [
        1,
        "attica",
        "sched7+nearest",
        3,
        5,
    ]
    assert all(
        set(document["metrics"][name]) == {"mean", "low", "high"}
        for name in ("emergency_miss_rate", "response_p90", "loss")
    )
    assert json.loads((tmp_path / "summary.json").read_text()) == document
    assert {"jobs.csv", "nurses.csv", "events.csv", "report.html", "report.xlsx"} <= {
        path.name for path in tmp_path.iterdir()
    }
    header, *rows = (tmp_path / "jobs.csv").read_text().splitlines()
    assert header.startswith(
        "day,job,kind,region,nurse,released,deadline,departed,arrived,started,finished,outcome,reason"
    )
    assert len(rows) == 5 * 96
    assert callout("run", tmp_path / "scenario", *QUICK, "--seed", "3", "--json").json == document
    assert callout("report", tmp_path, "--json").json == document


def test_the_default_policy(callout):
    assert callout("run", "--days", "2", "--json").json["policy"] == "search+replan"
    assert callout("run", "earthquake", "--days", "1", "--json").json["policy"] == "none+auto"


def test_a_saved_plan_runs_as_a_planner(callout, tmp_path):
    planned = callout("plan", ROOT / "examples/clinic", "--objective", "travel", "--json", "--out", tmp_path).json
    again = callout("plan", ROOT / "examples/clinic", "--planner", tmp_path / "plan.csv", "--json").json
    assert (planned["unassigned"], again["visits"]) == ([], planned["visits"])


def test_compare_keeps_the_order_given_and_takes_a_what_if(callout):
    document = callout("compare", *QUICK, "--policy", "sched7+insert", "--json").json
    assert [run["policy"] for run in document["policies"]] == ["sched7+nearest", "sched7+insert"]
    runs = callout(
        "compare", *QUICK, "--what-if", "emergencies.scale=2", "--set", "emergencies.scale=0.5", "--json"
    ).json["policies"]
    assert [run["metrics"]["emergencies"]["mean"] for run in runs] == [8, 32]


def test_stress_with_a_surge_and_with_a_sweep(callout):
    (curve,) = callout("stress", *QUICK, "--scale", "1", "--surge", "07:00-14:30x2", "--json").json["curves"]
    assert curve["points"][0]["metrics"]["emergencies"]["mean"] == 24
    assert callout("stress", *QUICK, "--sweep", "commute=unpaid,paid", "--json").json["values"] == ["unpaid", "paid"]


def test_the_roster_from_staff_runs(callout, folder, tmp_path):
    path = folder(emergencies=["E1,A,care,10:00,10", "E2,C,care,10:00,10"])
    assert callout("staff", path, *QUICK, "--target", "0", "--json", "--out", tmp_path / "out").json["met"]
    (path / "nurses.csv").write_bytes((tmp_path / "out/nurses.csv").read_bytes())
    assert callout("run", path, *QUICK, "--json").json["metrics"]["loss"]["mean"] == 0


@pytest.mark.parametrize("arguments", [("mine",), ("mine", "--xlsx"), ("mine.xlsx",)])
def test_init_writes_what_runs_like_its_source(callout, tmp_path, monkeypatch, arguments):
    monkeypatch.chdir(tmp_path)
    assert callout("init", *arguments, "--from", "attica-live").code == 0
    assert callout("check", arguments[0], "--json").json["calls_per_day"] == 16
    assert (
        callout("run", arguments[0], *QUICK, "--json").json["metrics"]
        == callout("run", "attica-live", *QUICK, "--json").json["metrics"]
    )
    assert callout("init", *arguments).code == 2


def test_fit_writes_a_scenario_that_runs(callout, tmp_path):
    with (ROOT / "examples/calls.csv").open() as file:
        calls = len(list(csv.DictReader(file)))
    assert callout("fit", ROOT / "examples/calls.csv", "--replay", "--out", tmp_path, "--json").json["calls"] == calls
    metrics = callout("run", tmp_path, "--policy", "none+nearest", "--days", "28", "--json").json["metrics"]
    assert metrics["emergencies"]["mean"] == pytest.approx(calls / 28)


def test_rescue_generate_and_solve(callout, tmp_path):
    assert callout("rescue", "generate", "-n", "8", "-m", "4", "--out", tmp_path / "i.json").code == 0
    document = callout("rescue", "solve", tmp_path / "i.json", "--json").json
    assert (document["optimal"], document["lower_bound"], len(document["schedules"])) == (True, document["harm"], 4)
    assert "1,087.17" in callout("rescue", "solve", DATA / "rescue/n10-m10.json", "--method", "greedy").out


def test_a_policy_that_prints_does_not_spoil_json(tmp_path):
    (tmp_path / "loud.py").write_text("print('hi')\nclass Loud:\n def dispatch(self, view):\n  print('here')")
    command = [
        sys.executable,
        "-m",
        "callout.cli",
        "run",
        "--policy",
        "sched7+loud.py:Loud",
        "--days",
        "30",
        "--workers",
        "2",
    ]
    done = subprocess.run([*command, "--json", "--out", "out"], cwd=tmp_path, capture_output=True, check=True)
    assert (json.loads(done.stdout)["days"], b"here" in done.stderr) == (30, True)


def test_a_narrow_terminal_cuts_no_figure(callout, monkeypatch):
    monkeypatch.setenv("COLUMNS", "50")
    loss = callout("stress", *QUICK, "--scale", "2", "--json").json["curves"][0]["points"][0]["metrics"]["loss"]
    assert f"({loss['low']:.2f}-{loss['high']:.2f})" in callout("stress", *QUICK, "--scale", "2", "--full").out


def test_the_terminal_shows_users_text_as_it_is(callout, folder):
    assert "[bold]:smile: [31m" in callout("run", folder('name = "[bold]:smile:\\u001b[31m"'), *QUICK).out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("run", "atica"), "Did you mean 'attica'"),
        (("run", "--days", "0"), "Days count from 1"),
        (("run", "--days", "99999999"), "past the limit"),
        (("run", "--workers", "0"), "out of range"),
        (("run", "--set", "comute=paid"), "Did you mean 'commute'"),
        (("run", "--set", "commute"), "KEY=VALUE"),
        (("run", "--scheduler", "bad://x"), "the scheduler cannot be used"),
        (("reproduce", "--set", "emergencies.scale=2"), "eight calls a shift"),
        (("run", "--resume"), "needs the folder"),
        (("run", "--out", ROOT / "examples"), "will not be overwritten"),
        (("stress", "--scale", "1,many"), "list of numbers"),
        (("stress", "--scale", "nan"), "finite"),
        (("staff", "--target", "5"), "Write 10% as 0.10"),
        (("plan", "attica", "--seconds", "-1"), "negative"),
        (("dispatch", "attica", "--state", "nowhere.toml"), "no such file"),
        (("fit", ROOT / "LICENSE"), "--time"),
        (("report", ROOT / "examples"), "no summary.json"),
        (("rescue", "solve", ROOT / "examples/flood", "--method", "gredy"), "Did you mean 'greedy'"),
    ],
)
def test_bad_input_exits_2_with_a_remedy(callout, arguments, words):
    code, out, err = callout(*arguments, "--json")
    assert (code, out) == (2, "")
    assert words in err


def test_a_failed_study_leaves_no_trace_in_its_folder(callout, tmp_path):
    assert callout("run", "atica", "--out", tmp_path).code == 2
    assert list(tmp_path.iterdir()) == []
