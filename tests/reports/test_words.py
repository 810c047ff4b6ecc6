"""What reports say: only what the days support, and what to try next."""

import re
import shlex

import pytest
from kit import play

from callout.policies import load_policy
from callout.policies.registry import DISPATCHERS, PLANNERS
from callout.reports import answer, next_steps, studies
from callout.reports.parts import terms
from callout.reports.parts.commands import source_of
from callout.reports.parts.miss_words import KINDS
from callout.reports.parts.remedies import Case, leads
from callout.reports.parts.standouts import standouts
from callout.reports.studies import tables
from callout.sim import Runner, compare, stress
from callout.sim.engine.reasons import Reason

QUICK = ("--policy", "sched7+nearest")
EVEN = "region," + ",".join("ABCDEF") + "\n" + "".join(f"{name}{',10' * 6}\n" for name in "ABCDEF")
CALLS = '[emergencies]\nbatches = [{ from = "08:00", to = "16:00", count = 4 }]\nservices = ["care"]\nregions = ["A"]\n'


def text(summary):
    return " ".join(answer(summary))


def test_among_places_that_are_alike_chance_seldom_names_one(village):
    scenario = village(
        '[emergencies]\nbatches = [{ from = "08:00", to = "14:00", count = 6 }]\ntarget_minutes = 20', travel=EVEN
    )
    runs = [play(scenario, "none+queue", 25, seed=seed, tables=False).summary for seed in range(40)]
    assert min(run["metrics"]["emergency_miss_rate"]["mean"] for run in runs) > 0.05
    assert sum(bool(standouts(run["by"]["region"], KINDS[0])) for run in runs) <= 2
    assert re.search(r"No (hour or )?place stands out", text(runs[0]))


def test_a_place_that_is_out_of_reach_is_named(village):
    summary = play(
        village(
            'idle = "base"\n[emergencies]\nper_hour = 0.1\ntarget_minutes = 30', nurses=["N1,A,00:00,24:00,,,,1,all"]
        ),
        days=70,
    ).summary
    assert re.search(r"more often in region C \((9\d|100)%\)\. Elsewhere", text(summary))


def test_hours_that_touch_are_named_as_one_spell_even_across_midnight(village):
    calls = ["E1,C,jab,23:10,20", "E2,C,jab,00:10,20", "E3,A,jab,12:00,20"]
    summary = play(village(nurses=["N1,A,00:00,24:00,,,,1,all"], emergencies=calls), days=14).summary
    assert "more often from 23:00 to 01:00 (100%). At other times the rate is 0.0%." in text(summary)


@pytest.fixture(scope="module")
def stressed(attica):
    return stress(attica, [load_policy("sched7+replan(iterations=20)")], (0.5, 1, 3), days=40, runner=Runner(1)).summary


def test_stress_tells_what_is_there_at_any_load_and_what_gives_way(stressed):
    said = answer(stressed)
    assert "what gives way under load is appointments" in said[1]
    assert re.search(
        r"At every rate tried, .* of emergency calls are missed for one reason, “the shift ends first”", said[2]
    )
    assert "For appointments, “displaced by an emergency” grows most" in text(stressed)


def with_rates(summary, rates, crossing):
    """The same test with these (mean, low, high) for the calls, and this (status, value, low, high)."""
    (curve,) = summary["curves"]
    points = [
        {**point, "metrics": point["metrics"] | {"emergency_miss_rate": dict(zip(("mean", "low", "high"), rate))}}
        for point, rate in zip(curve["points"], rates)
    ]
    point = dict(zip(("policy", "status", "value", "low", "high"), ("P", *crossing)))
    return {**summary, "curves": [{**curve, "points": points}], "breaking_points": [point]}


@pytest.mark.parametrize(
    ("rates", "crossing", "words", "cells"),
    [
        (
            [(0.09, 0.07, 0.11), (0.1, 0.08, 0.12), (0.15, 0.13, 0.17)],
            ("breaks", 0.995, None, 1.8),
            "clearly over the target of 10.0% missed emergency calls from 1.8 times today's call rate. "
            "At the other values it is too close to call.",
            ["from 1.8"],
        ),
        (
            [(0.02, 0.01, 0.03), (0.05, 0.04, 0.06), (0.15, 0.13, 0.17)],
            ("breaks", 2, 1.7, 2.3),
            "goes over the target of 10.0% missed emergency calls at about 2 times today's call rate "
            "(32 calls a day); the 95% interval is 1.7 to 2.3.",
            ["up to 1.7", "from 2.3", "2"],
        ),
        ([(0.11, 0.08, 0.14)] * 3, ("already_past", None, None, None), "cannot tell whether P keeps the target", []),
        (
            [(0.02, 0.01, 0.03)] * 3,
            ("not_reached", None, None, None),
            "at every value tried, from 0.5 to 3.",
            ["at every value tried"],
        ),
    ],
    ids=["open at one end", "pinned down", "never clear", "holds"],
)
def test_a_breaking_point_is_given_only_where_the_days_pin_it_down(stressed, rates, crossing, words, cells):
    summary = with_rates(stressed, rates, crossing)
    assert words in text(summary) and not re.search("passes|0.995|already", text(summary))
    table = next(table for table in tables(summary) if table.title == "Breaking points")
    assert [value for value, _ in table.texts()[0][1:]] == cells


def run_it(callout, command, *more):
    program, *arguments = shlex.split(command)
    assert program == "callout"
    return callout(*arguments, *more, "--json").json


def steps_of(callout, *arguments):
    arguments = [str(argument) for argument in arguments]
    return next_steps(callout(*arguments, "--json").json, shlex.join(["callout", *arguments]))


def test_overtime_is_advised_and_helps_where_no_break_ends_the_shift(callout, folder):
    steps = steps_of(callout, "run", folder(CALLS), *QUICK, "--days", 60)
    (command,) = next(step.commands for step in steps if "60 minutes of overtime" in step.may_help)
    today, changed = (side["metrics"]["loss"]["mean"] for side in run_it(callout, command, "--days", 60)["policies"])
    assert changed < 0.3 * today


def test_it_is_not_advised_where_a_break_ends_the_shift_as_it_would_not_help(callout, folder):
    path = folder(CALLS, nurses=["N1,A,08:00,16:00,30,15:30,16:00,1,all"])
    (step,) = steps_of(callout, "run", path, *QUICK, "--days", 30)
    assert "move the breaks" in step.may_help and "overtime_minutes" not in step.commands[0]
    sides = callout("compare", path, *QUICK, "--days", 30, "--what-if", "overtime_minutes=30", "--json").json[
        "policies"
    ]
    assert sides[0]["metrics"]["loss"]["mean"] == sides[1]["metrics"]["loss"]["mean"]
    found = run_it(callout, step.commands[0], "--days", 20)
    assert found["best"]["gain"]["low"] > 0


@pytest.mark.parametrize("reason", Reason)
def test_every_reason_has_a_lead_whose_commands_run(callout, folder, reason, tmp_path, monkeypatch):
    path = folder(CALLS + "[uncertainty]\nsick_probability = 0.3")
    monkeypatch.chdir(tmp_path)
    summary = callout("run", path, *QUICK, "--days", 5, "--json").json
    source = source_of(f"callout run {path.as_posix()} --set turnout_minutes=1 --standard 90%@9", "run")
    found = leads(reason, Case(source, summary["resolved"], summary["policy"], summary["metrics"], KINDS[0], summary))
    assert found
    for command in (command for lead in found for command in lead.commands):
        result = run_it(callout, command, *([] if " init " in command else ["--days", 2]))
        for side in [] if " init " in command else result.get("policies", [result]):
            assert side["resolved"]["settings"]["turnout_minutes"] == 1


def test_a_few_misses_that_may_be_luck_get_no_advice(callout, folder):
    summary = callout("run", folder(CALLS), *QUICK, "--days", 10, "--json").json
    assert re.search(r"but only \d (was|were) missed in all", text(summary))
    assert next_steps(summary) == []


def test_advice_after_a_comparison_goes_on_from_the_better_side(callout, folder):
    path = folder(CALLS)
    first, *_ = steps_of(callout, "compare", path, *QUICK, "--days", 100, "--what-if", "overtime_minutes=10")
    assert first.commands[0].startswith(f"callout staff {path} --set overtime_minutes=10 --policy sched7+nearest")


def test_advice_after_a_stress_test_keeps_its_surge_and_its_load(callout, folder):
    steps = steps_of(
        callout, "stress", folder(CALLS), *QUICK, "--days", 20, "--scale", "1,2", "--surge", "09:00-11:00x3"
    )
    command = next(
        step.commands[0] for step in steps if "2 times the calls" in step.may_help and "compare" in step.commands[0]
    )
    calls = run_it(callout, command, "--days", 2)["policies"][0]["resolved"]["settings"]["emergencies"]
    assert (calls["scale"], calls["surges"][0]["factor"]) == (2, 3)


def test_every_built_in_policy_and_the_loss_are_explained(village):
    assert set(PLANNERS) <= set(terms.PLANNERS) and set(DISPATCHERS) <= set(terms.DISPATCHERS)
    meanings = studies.terms(
        play(village("appointment_weight = 2", appointments=["V1,A,jab,09:00,10:00"]), "sched7+reserve").summary
    )
    assert "3 for each emergency that is late or unserved and 2 for each such" in meanings["Loss"]
    assert "two most senior" in meanings["sched7+reserve"]


def test_a_notebook_shows_the_answer_figures_and_tables_with_users_text_as_text(village):
    scenario = village('name = "<b>$x$"', emergencies=["E1,C,jab,09:00,20"])
    policies = [load_policy("none+queue"), load_policy("none+nearest")]
    for result in (play(scenario, days=2), compare(scenario, policies, days=2, runner=Runner(1))):
        cell = result._repr_html_()
        assert "&lt;b&gt;$x$" in cell and "<b>" not in cell and "<script" not in cell
        assert all(part in cell for part in ("too far for anyone", "<img", "<table"))


def test_a_standard_that_is_not_met_leads_to_a_roster_that_meets_it(callout, folder, tmp_path):
    first, *_ = steps_of(callout, "run", folder(CALLS), *QUICK, "--days", 30, "--standard", "90%@10")
    assert "90% of calls within 10 minutes" in first.may_help
    run_it(callout, first.commands[0], "--days", 20, "--out", tmp_path / "found")
    after = callout("run", tmp_path / "found/best", *QUICK, "--standard", "90%@10", "--seed", 1, "--json").json
    assert after["standards"][0]["verdict"] != "not_met"


def test_one_day_cannot_clear_a_place_or_judge_a_standard(village):
    toml = "standards = [{ share = 0.9, minutes = 9 }]"
    said = text(play(village(toml, emergencies=["E1,C,jab,09:10,20", "E2,A,jab,11:00,20"])).summary)
    assert "too few to tell whether any hour or place" in said and "cannot be judged" in said
    assert "stands out" not in said and "more often" not in said
