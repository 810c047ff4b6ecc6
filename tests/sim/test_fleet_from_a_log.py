"""`fit` learns a fleet from a log whose rules are known, and `validate` tests that fleet."""

from collections import Counter
from dataclasses import replace

import pytest
from invented_logs import without, write_fleet_log
from kit import play

from callout.policies import load_policy
from callout.reports import answer
from callout.scenarios import fit_log, load_scenario
from callout.sim import Runner, validate


@pytest.fixture
def logged(tmp_path):
    def fitted(**rules):
        hours = write_fleet_log(tmp_path / "log.csv", **rules)
        return fit_log(tmp_path / "log.csv"), hours

    return fitted


def checked(model, fit):
    return validate(model, fit, load_policy("none+queue"), runner=Runner(1)).summary


def failures(summary):
    return {(c["unit_type"], c["measure"]) for c in summary["fleet"]["checks"] if c["decides"] and not c["agrees"]}


def busy_hours(model):
    rows = play(model, "none+queue", days=140, tables=False).summary["unit_types"]
    return {row["unit_type"]: row["busy_hours"]["mean"] for row in rows}


def test_the_types_what_is_sent_and_the_times_come_back(logged):
    fit, hours = logged()
    model = fit.scenario()
    assert Counter(nurse.unit_type for nurse in model.nurses) == {"Medic": 3, "Engine": 3}
    assert {(row.service, row.unit_type): (row.units, row.share, row.minutes) for row in model.responses} == {
        **{(name, "Medic"): (1, 1, pytest.approx(55, rel=0.04)) for name in ("Sick", "Cardiac", "Crash")},
        ("Cardiac", "Engine"): (1, 1, pytest.approx(15, rel=0.04)),
        ("Crash", "Engine"): (2, 1, pytest.approx(15, rel=0.04)),
    }
    assert busy_hours(model) == pytest.approx(hours, rel=0.05)
    assert model.settings.cannot_answer == {}
    summary = checked(model, fit)
    assert (summary["agrees"], [row["name"] for row in summary["by"]["type"]]) == (True, ["Medic", "Engine"])


def test_types_that_stand_in_for_one_another_are_asked_for_together(logged):
    model = logged(medics=("Medic", "Private", "Medic"))[0].scenario()
    assert Counter(nurse.unit_type for nurse in model.nurses) == {"Medic": 2, "Private": 1, "Engine": 3}
    assert {frozenset(name.split(" or ")) for name in model.asked_types} == {
        frozenset({"Medic", "Private"}),
        frozenset({"Engine"}),
    }


def test_units_that_are_stood_down_keep_their_hours_and_reach_no_call(logged):
    def stand_down(luck, row):
        return [row | {"Arrived": ""} if row["Unit Type"] == "Engine" and luck.random() < 0.3 else row]

    fit, hours = logged(edit=stand_down)
    model = fit.scenario()
    (row,) = (row for row in model.responses if (row.service, row.unit_type) == ("Cardiac", "Engine"))
    assert row.share == pytest.approx(0.7, abs=0.06)
    assert busy_hours(model) == pytest.approx(hours, rel=0.06)


def test_a_row_for_each_patient_is_no_further_unit(logged):
    once = logged()[0].scenario()
    assert logged(edit=lambda luck, row: [row, row])[0].scenario().responses == once.responses


@pytest.mark.parametrize(
    ("lacking", "types"), [(["Unit Type"], {"M", "E"}), (["Unit"], {"Medic", "Engine"}), (["Unit", "Unit Type"], {""})]
)
def test_a_log_with_less_still_gives_the_work_of_every_unit(logged, lacking, types):
    fit, hours = logged(edit=without(*lacking))
    found = busy_hours(fit.scenario())
    assert (set(found), sum(found.values())) == (types, pytest.approx(sum(hours.values()), rel=0.06))


def test_the_model_and_its_replay_are_written_and_open_again(tmp_path, callout):
    write_fleet_log(tmp_path / "log.csv", days=14, a_day=20, medics=("Medic", "Private", "Medic"))
    for flags in ([], ["--replay"]):
        assert callout("fit", tmp_path / "log.csv", "--out", tmp_path / str(len(flags)), *flags, "--json").json[
            "agrees"
        ]
    replay = load_scenario(tmp_path / "1")
    assert {call.services[0]: len(call.unit_types) for call in replay.emergencies} == {
        "Sick": 1,
        "Cardiac": 2,
        "Crash": 3,
    }
    assert load_scenario(tmp_path / "0").responses == replay.responses


def with_transports(shares):
    def edit(luck, row):
        goes = luck.random() < shares.get((row["Unit Type"], row["Call Type"]), 0)
        times = {"Left Scene": row["Arrived"], "At Hospital": row["Cleared"]}
        return [row | (times if goes else dict.fromkeys(times, ""))]

    return edit


def test_each_row_has_its_own_share_of_transports(logged):
    shares = {("Medic", "Sick"): 0.3, ("Medic", "Cardiac"): 0.9}
    fit, hours = logged(edit=with_transports(shares))
    model = fit.scenario()
    found = {(row.unit_type, row.service): row.transport_share for row in model.responses if row.transports}
    assert found == pytest.approx(shares, abs=0.06)
    assert busy_hours(model)["Medic"] == pytest.approx(hours["Medic"], rel=0.08)


def test_a_unit_whose_type_is_spelt_in_two_ways_is_one_unit(logged):
    model = logged(edit=lambda luck, row: [row | {"Unit Type": row["Unit Type"][: 3 if luck.random() < 0.25 else 9]}])[
        0
    ].scenario()
    assert Counter(nurse.unit_type for nurse in model.nurses) == {"Medic": 3, "Engine": 3}


def test_units_that_are_numbered_within_their_types_stay_apart(logged):
    model = logged(edit=lambda luck, row: [row | {"Unit": f"U{int(row['Unit'][1:]) % 3}"}])[0].scenario()
    assert Counter(nurse.unit_type for nurse in model.nurses) == {"Medic": 3, "Engine": 3}


def test_types_that_work_alike_stay_apart_if_calls_wait_for_one_while_the_other_is_free(tmp_path):
    rows = []
    for kind, count, a_day in (("ALS", 2, 30), ("BLS", 5, 31)):
        write_fleet_log(tmp_path / "log.csv", medics=(kind,) * count, a_day=a_day)
        header, *lines = (tmp_path / "log.csv").read_text().splitlines()
        rows += [kind + line for line in lines if kind in line]
    (tmp_path / "log.csv").write_text("\n".join([header, *rows]))
    assert set(fit_log(tmp_path / "log.csv").scenario().asked_types) == {"ALS", "BLS"}


def test_with_no_time_of_the_order_a_wait_is_no_part_of_the_trip(logged):
    model = logged(edit=without("Dispatched"))[0].scenario()
    assert model.travel.diagonal() == pytest.approx(5, rel=0.15)


def test_a_type_that_the_model_lacks_is_named(logged):
    model = logged()[0].scenario()
    fit, _ = logged(medics=("Ambulance",) * 3)
    words = " ".join(answer(checked(model, fit)))
    assert "The log has units of the type Ambulance, and the model sends none" in words
    assert "sends no unit of the type 'Ambulance'" in words


def test_a_log_of_first_units_only_does_not_fail_a_model_that_sends_more(logged):
    model = logged()[0].scenario()
    fit, _ = logged(edit=only_medics())
    assert checked(model, fit)["fleet"]["tests"] == "nothing"


def with_medics(model, count):
    medics = [nurse for nurse in model.nurses if nurse.unit_type == "Medic"]
    others = [nurse for nurse in model.nurses if nurse.unit_type != "Medic"]
    return model.with_nurses([*(replace(medics[n % len(medics)], id=f"M{n}") for n in range(count)), *others])


@pytest.mark.parametrize(
    ("medics", "words"), [(2, "too few units of the type Medic"), (5, "too many units of the type Medic")]
)
def test_a_fleet_of_the_wrong_size_fails_where_calls_wait(logged, medics, words):
    fit, _ = logged()
    summary = checked(with_medics(fit.scenario(), medics), fit)
    assert not summary["agrees"]
    assert failures(summary) == {("Medic", "waited"), ("Medic", "at_once")}
    assert words in " ".join(answer(summary))


def test_a_wrong_table_of_responses_fails_though_the_replay_sends_the_right_units(logged):
    fit, _ = logged()
    model = fit.scenario()
    summary = checked(replace(model, responses=tuple(row._replace(units=1) for row in model.responses)), fit)
    assert (summary["agrees"], failures(summary)) == (False, {("Engine", "sent")})
    assert "asks for too few units of the type Engine" in " ".join(answer(summary))


def test_wrong_minutes_for_one_type_fail_in_its_hours(logged):
    fit, _ = logged()
    model = fit.scenario()
    rows = tuple(row._replace(minutes=5.0) if row.unit_type == "Engine" else row for row in model.responses)
    assert ("Engine", "hours") in failures(checked(replace(model, responses=rows), fit))


def only_medics(*lacking):
    return lambda luck, row: without(*lacking)(luck, row) if row["Unit Type"] == "Medic" else []


def test_a_log_with_no_units_still_shows_a_shortage(logged):
    fit, _ = logged(medics=("Medic",) * 9, edit=only_medics("Unit", "Unit Type"))
    model = fit.scenario()
    assert checked(model, fit)["agrees"]
    assert ("", "at_once") in failures(checked(model.with_nurses(model.nurses[:3]), fit))


@pytest.mark.parametrize(
    ("medics", "lacking", "tests", "words"),
    [
        (3, [], "size", "So does its fleet"),
        (9, [], "shortage", "its calls seldom wait for a unit"),
        (9, ["Unit"], "shortage", "it names no units"),
        (9, ["Cleared"], "nothing", "it does not say when units were free again"),
    ],
)
def test_the_verdict_says_what_the_log_can_test(logged, medics, lacking, tests, words):
    fit, _ = logged(medics=("Medic",) * medics, edit=only_medics(*lacking))
    summary = checked(fit.scenario(), fit)
    verdict = next(sentence for sentence in answer(summary) if sentence.startswith("The model agrees"))
    assert (summary["agrees"], summary["fleet"]["tests"]) == (True, tests)
    assert ("cannot test the size of its fleet" in verdict, words in verdict) == (tests != "size", True)
