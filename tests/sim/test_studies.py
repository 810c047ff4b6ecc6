from math import hypot, log

import pytest
from kit import play
from scipy import stats

from callout.policies import hindsight, load_policy
from callout.reports import answer
from callout.scenarios import InputError, check_scenario, with_settings
from callout.sim import Runner, compare, reproduce, stress
from callout.sim.studies.stress.crossings import crossing_of, gauge_of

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


def test_a_surge_that_adds_no_calls_is_named_before_the_answer(village):
    def notes(toml=CALLS, **surge):
        scenario = with_settings(village(toml), {"emergencies.surges": [{"factor": 5} | surge]})
        summary = stress(scenario, [NEAREST], [1], days=2).summary
        assert answer(summary)[: len(summary["notes"])] == summary["notes"]
        assert len(check_scenario(scenario)) == len(summary["notes"])
        return summary["notes"]

    batch = '[emergencies]\nregions = ["A"]\nbatches = [{ from = "08:00", to = "14:20", count = 3 }]'
    assert "the surge from 14:00 to 20:00 adds no calls" in notes(**{"from": "14:00", "to": "20:00"})[0]
    assert not notes(**{"from": "13:59", "to": "20:00"})
    assert not notes(**{"from": "22:00", "to": "08:01"})
    assert notes(**{"from": "09:00", "to": "10:00", "factor": 1})
    assert notes(batch, **{"from": "14:20", "to": "15:00"})
    assert not notes(batch, **{"from": "14:19", "to": "15:00", "regions": ["A"]})
    assert notes(batch, **{"from": "09:00", "to": "15:00", "regions": ["B"]})


def test_stress_passes_no_target_for_want_of_jobs(village):
    with pytest.raises(InputError, match=r"no appointments, so none can be missed.*emergency_miss_rate"):
        stress(village(CALLS), [NEAREST], metric="appointment_miss_rate")
    with pytest.raises(InputError, match="no calls, so none can be missed"):
        stress(village(appointments=["V1,A,jab,09:00,10:00"]), [NEAREST], [0, 5], setting="overtime_minutes")
    with pytest.raises(InputError, match="no calls"):
        stress(village(CALLS), [NEAREST], [0])
    summary = stress(village(CALLS), [NEAREST], [1e-9], days=2).summary
    assert (summary["breaking_points"][0]["status"], "No emergency calls came" in answer(summary)[0]) == (
        "no_jobs",
        True,
    )


def test_stress_doubts_a_pass_on_few_days_and_a_setting_with_no_effect(village):
    def text(days, values=(0.2, 0.3), **options):
        return " ".join(answer(stress(village(CALLS), [NEAREST], values, days=days, target=0.2, **options).summary))

    assert "cannot tell whether" in text(4) and "clearly within" not in text(4)
    assert "clearly within" in text(100) and "cannot tell" not in text(100)
    assert "very same results" in text(4, (1, 2), setting="uncertainty.no_show_minutes")
    assert "very same results" not in text(20)


@pytest.mark.parametrize(
    ("curve", "expected"),
    [
        # The mean crosses 10% half way, its upper end a quarter of the way, and its lower end three quarters.
        ([(1, 0.06, 0.04, 0.08), (3, 0.14, 0.12, 0.16)], ("breaks", 2, 1.5, 2.5)),
        ([(1, 0.14, 0.12, 0.16), (3, 0.06, 0.04, 0.08)], ("recovers", 2, 1.5, 2.5)),
        ([(1, 0.09, 0.07, 0.11), (3, 0.11, 0.09, 0.13)], ("breaks", 2, None, None)),
        ([(1, 0.05, 0.04, 0.06), (3, 0.10, 0.09, 0.11)], ("not_reached", None, None, None)),
    ],
)
def test_the_breaking_point_on_paper(curve, expected):
    points = [{"value": x, "metrics": {"rate": dict(zip(("mean", "low", "high"), y))}} for x, *y in curve]
    assert tuple(crossing_of(points, gauge_of("rate"), 0.1, rises=False).values()) == expected


def test_differences_are_widened_for_every_pair_and_figure(attica):
    # Three pairs of four figures each: Student's t at 1 - 0.025 / 12, and four or so unseen misses of weight 3.
    row = compare(attica, [NEAREST, INSERT, RESERVE], days=30).summary["differences"][0]
    gaps = play(attica, NEAREST, 30).days.loss - play(attica, INSERT, 30).days.loss
    half = hypot(stats.t.ppf(1 - 0.025 / 12, 29) * gaps.sem(), log(12 / 0.025) * 3 / 30)
    assert [row["low"], row["mean"], row["high"]] == pytest.approx([gaps.mean() + n * half for n in (-1, 0, 1)])


def test_precision_is_not_met_by_days_that_have_not_differed_yet(village):
    rare = village(CALLS + "scale = 0.001")
    for policies in ([NEAREST, INSERT], [NEAREST]):
        summary = compare(rare, policies, days=20, precision=0.1).summary
        assert summary["policies"][0]["metrics"]["loss"]["mean"] == 0
        assert summary["days"] > 50
        assert 0 < summary["precision"]["reached"] <= 0.1


@pytest.mark.slow
def test_reproduce_comes_near_the_published_figures():
    for trial in reproduce(RESERVE, days=300, runner=Runner(1)).summary["trials"]:
        assert trial["appointment_miss_rate"] == pytest.approx(trial["thesis_appointment_miss_rate"], abs=0.003)
        assert trial["emergency_miss_rate"] == pytest.approx(trial["thesis_emergency_miss_rate"], abs=0.015)
        assert trial["live_emergency_miss_rate"] > 0.2
