import pytest
from kit import play

from callout.policies import hindsight, load_policy
from callout.scenarios import InputError, with_settings
from callout.sim import Runner, compare, reproduce, staff, stress

NEAREST, INSERT, RESERVE = (load_policy(f"sched7+{name}") for name in ("nearest", "insert", "reserve"))
CALLS = "[emergencies]\nper_hour = [0,0,0,0,0,0,0,0,1,1,1,1,1,1,0,0,0,0,0,0,0,0,0,0]\n"


def test_compare_pairs_the_days_and_knows_a_tie(attica):
    result = compare(attica, [NEAREST, INSERT, NEAREST], days=40)
    assert result.summary["policies"][1]["metrics"] == play(attica, INSERT, 40).summary["metrics"]
    rows = result.differences.query("metric == 'emergency_miss_rate'")
    assert rows.verdict.tolist() == ["sched7+nearest is better", "too close to call", "sched7+nearest (2) is better"]
    assert rows.iloc[1][["mean", "low", "high"]].tolist() == [0, 0, 0]


def test_precision_adds_days_until_it_is_met_or_says_that_it_is_not(attica):
    summary = compare(attica, [NEAREST, RESERVE], days=20, precision=1.0).summary
    loss = summary["differences"][0]
    assert summary["days"] > 20
    assert (loss["high"] - loss["low"]) / 2 <= 1.0
    capped = compare(attica, [NEAREST, RESERVE], days=20, precision=0.01, max_days=50).summary
    assert (capped["days"], capped["precision"]["met"]) == (50, False)


def test_hindsight_splits_misses_into_avoidable_and_not(village):
    # Knowing of E2, one keeps her from leaving for V1. E3 is too far for anyone who waits for the call.
    scenario = village(
        appointments=["V0,A,jab,08:00,08:30", "V1,C,care,10:00,13:00"],
        emergencies=["E2,A,jab,09:30,20", "E3,B,jab,14:00,4"],
    )
    (seen,) = compare(scenario, [NEAREST], days=2, hindsight=hindsight()).summary["hindsight"]
    assert seen["unavoidable"] == {"emergencies_missed": 1, "appointments_missed": 0, "loss": 3}
    assert seen["avoidable"][0]["emergencies_missed"]["mean"] == 1


def test_two_scenarios(attica):
    longer = with_settings(attica, {"name": "longer", "emergencies.target_minutes": 180})
    assert compare([attica, longer], [INSERT], days=60).differences.better[1] == "longer"


def test_stress_finds_the_breaking_point(village):
    scenario = village(CALLS)
    result = stress(scenario, [NEAREST], [0.25, 1, 3], target=0.1, days=300)
    assert result.curves.emergency_miss_rate.is_monotonic_increasing
    (point,) = result.summary["breaking_points"]
    assert 0.25 < point["low"] < point["value"] < point["high"] < 3
    fresh = play(with_settings(scenario, {"emergencies.scale": point["value"]}), days=1500, seed=9)
    assert fresh.summary["metrics"]["emergency_miss_rate"]["mean"] == pytest.approx(0.1, abs=0.02)


def test_stress_says_when_the_target_is_out_of_range_and_sweeps_any_setting(village):
    def status(values, **options):
        return stress(village(CALLS), [NEAREST], values, days=30, **options).summary["breaking_points"][0]["status"]

    assert status([3, 4]) == "already_past"
    assert status([0.1, 0.2], target=0.5) == "not_reached"
    assert status([10, 400], setting="emergencies.target_minutes") == "recovers"
    with pytest.raises(InputError, match="no rate to scale"):
        stress(village(emergencies=["E1,A,jab,09:00,90"]), [NEAREST])


def test_staff_moves_a_shift_before_it_adds_anyone(village):
    scenario = village(nurses=["N1,A,08:00,12:00,,,,1,all"], emergencies=["E1,A,jab,10:30,30", "E2,A,jab,13:00,30"])
    result = staff(scenario, NEAREST, 0.0).summary
    assert (result["met"], result["nurse_hours"], result["best"]["changes"]) == (
        True,
        4,
        ["Nurse N1 works 10:00-14:00."],
    )


def test_staff_adds_what_is_needed_and_drops_what_is_not(village):
    both_at_once = ["E1,A,care,10:00,10", "E2,A,care,10:00,10"]
    assert staff(village(emergencies=both_at_once), NEAREST, 0.0).summary["best"]["nurse_hours"] == 8
    crowd = [f"N{n},A,08:00,12:00,,,,1,all" for n in range(5)]
    assert staff(village(nurses=crowd, emergencies=both_at_once), NEAREST, 0.0).summary["best"]["nurses"] == 2


def test_staff_confirms_on_fresh_days(village):
    result = staff(village(CALLS + "scale = 2"), NEAREST, 0.05, days=40)
    assert result.summary["current"]["metrics"]["emergency_miss_rate"]["low"] > 0.05
    assert play(result.best, days=500, seed=77).summary["metrics"]["emergency_miss_rate"]["mean"] < 0.055


def test_staff_names_the_skill_to_teach_and_admits_a_target_out_of_reach(village):
    scenario = village(nurses=["N1,A,08:00,16:00,,,,1,jab"], emergencies=["E1,A,care,10:00,30", "E2,A,jab,12:00,1"])
    result = staff(scenario, NEAREST, 0.1).summary
    assert not result["met"]
    assert (result["teach"]["nurse"], result["teach"]["service"], result["teach"]["loss_saved"]["mean"]) == (
        "N1",
        "care",
        3,
    )


def test_reproduce_comes_near_the_published_figures():
    for trial in reproduce(RESERVE, days=600, runner=Runner(1)).summary["trials"]:
        assert trial["appointment_miss_rate"] == pytest.approx(trial["thesis_appointment_miss_rate"], abs=0.003)
        assert trial["emergency_miss_rate"] == pytest.approx(trial["thesis_emergency_miss_rate"], abs=0.015)
        assert trial["live_emergency_miss_rate"] > 0.2
