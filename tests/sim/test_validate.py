"""From a known service to its log, from the log to a model, and the model against the log."""

from dataclasses import replace

import numpy as np
import pytest
from kit import play, write_village
from records import KNOWN, STATIONS, TABLES, log_of

from callout.policies import load_policy
from callout.reports import answer
from callout.scenarios import InputError, fit_log, load_scenario, with_settings
from callout.sim import Runner, validate

pytestmark = pytest.mark.usefixtures("at_the_command_line")

QUEUE = load_policy("none+queue")


@pytest.fixture(scope="module")
def known(tmp_path_factory):
    return load_scenario(write_village(tmp_path_factory.mktemp("known"), KNOWN, **TABLES))


@pytest.fixture(scope="module")
def log(known, tmp_path_factory):
    path = tmp_path_factory.mktemp("log") / "log.csv"
    path.write_text(log_of(known, 56))
    return path


def checked(scenario, log, **options):
    return validate(scenario, fit_log(log, first_day="2026-04-13"), QUEUE, runner=Runner(1), **options)


def test_a_log_gives_its_scenarios_settings_back(known, log):
    model = fit_log(log).scenario()
    found, numbers = model.settings, [model.region_numbers[name] for name in "ABC"]
    assert (found.dispatch_minutes, found.dispatch_cv, found.turnout_minutes) == pytest.approx((2, 0.4, 1.5), rel=0.1)
    assert (found.transport.handover_minutes, found.transport.handover_cv) == pytest.approx((20, 0.3), rel=0.07)
    assert [found.transport_share_of(name) for name in ("high", "low")] == pytest.approx([0.8, 0.4], abs=0.04)
    assert found.uncertainty.travel_cv == pytest.approx(0.3, abs=0.04)
    assert np.array(sorted(s[2:] for s in model.services)) == pytest.approx(np.array([[15, 0.2], [30, 0.5]]), rel=0.07)
    high, low = (found.priorities[name].travel_factor or 1 for name in ("high", "low"))
    assert (low / high, *(high * model.travel[numbers, numbers])) == pytest.approx((1.5, 4, 6, 5), rel=0.08)
    assert model.demand.arrivals.expected().sum(axis=0)[numbers] == pytest.approx([18, 9, 9], rel=0.1)
    on_duty = np.array(model.rota.nurses_by_hour())
    assert sum(STATIONS.values()) - 2 <= on_duty.mean() <= sum(STATIONS.values())
    assert ({nurse.base for nurse in model.nurses}, found.emergencies.day_cv) == (set(numbers), 0)
    assert "placeholder" not in found.notes


def test_a_model_agrees_with_days_that_it_has_not_seen_and_says_when_it_has(log):
    model = fit_log(log, last_day="2026-04-12").scenario()
    unseen, seen = checked(model, log).summary, validate(model, fit_log(log, last_day="2026-03-08"), QUEUE).summary
    assert (unseen["agrees"], unseen["also_fitted"], seen["also_fitted"]) == (True, False, True)
    assert unseen["recorded"]["calls"] == unseen["simulated"]["calls"] > 400
    assert "also used to fit" in " ".join(answer(seen))


@pytest.mark.slow
def test_it_fails_with_too_few_units_or_slow_roads_and_points_to_the_cause(known, log):
    assert checked(known, log).summary["agrees"]
    few = checked(known.with_nurses(known.nurses[::3]), log).summary
    slow = checked(replace(known, travel=2 * known.travel), log).summary
    late = checked(with_settings(known, {"dispatch_minutes": 6}), log).summary
    for summary, cause in (
        (few, "how many units are on duty"),
        (slow, "trips are too long"),
        (late, "dispatch_minutes"),
    ):
        assert (summary["agrees"], cause in " ".join(answer(summary))) == (False, True)
    assert "on duty" not in " ".join(answer(slow) + answer(late))


def test_a_late_start_that_is_all_waiting_is_not_blamed_on_handling(known, log):
    summary = checked(known, log).summary
    recorded = summary["recorded"]
    slow = {"response_mean": recorded["response_mean"] + 9, "on_the_road": recorded["on_the_road"] + 8}
    summary |= {"agrees": False, "waiting_for_a_unit": 1.0, "simulated": summary["simulated"] | slow}
    summary["checks"][0]["agrees"] = False
    summary["checks"][0]["simulated"]["mean"] += 9
    said = " ".join(answer(summary))
    assert ("trips are too long" in said, "dispatch_minutes" in said) == (True, False)


def test_recorded_responses_never_feed_the_simulated_ones(known, log):
    """The same calls, but with every stage after the call ten minutes later."""
    records = fit_log(log, first_day="2026-04-20")
    later = replace(records, log=records.log._replace(values={k: v + 10 for k, v in records.log.values.items()}))
    one, other = (validate(known, each, QUEUE, runner=Runner(1)).summary for each in (records, later))
    assert other["recorded"]["response_mean"] == pytest.approx(one["recorded"]["response_mean"] + 10, abs=1e-3)
    assert other["simulated"]["response_mean"] == pytest.approx(one["simulated"]["response_mean"], abs=1e-3)


@pytest.mark.slow
def test_calibration_tunes_on_the_earlier_half_and_reports_on_the_later(known, log):
    result = checked(replace(known, travel=1.6 * known.travel), log, calibrate=True)
    summary, tuning = result.summary, result.summary["calibration"]
    assert (tuning["last_day"], summary["first_day"], summary["agrees"]) == ("2026-04-19", "2026-04-20", True)
    assert result.calibrated.travel == pytest.approx(known.travel, rel=0.15)


def test_the_figures_of_a_validation_on_paper(village, tmp_path):
    rows = [
        f"2026-03-02 {hour}:00,{zone},2026-03-02 {hour}:{minute}"
        for hour, zone, minute in ((10, "A", "04"), (12, "B", 12))
    ]
    (tmp_path / "log.csv").write_text("\n".join(["time,zone,arrived", *rows, "2026-03-02 14:00,C,"]))
    summary = validate(village(services="service,minutes\njab,10"), fit_log(tmp_path / "log.csv"), QUEUE).summary
    figures = [
        [summary[side][key] for key in ("calls", "response_median", "response_p90")]
        for side in ("recorded", "simulated")
    ]
    assert figures == [[3, 8, 11.2], [3, 7.5, 9.5]]
    assert ([check["agrees"] for check in summary["checks"]], summary["agrees"]) == ([True, False], False)
    assert "too few to say much" in summary["notes"][0]


def test_a_region_is_judged_by_its_median(village, tmp_path):
    rows = [f"2026-03-02 {10 + n}:00,A,2026-03-02 {10 + n}:{minute}" for n, minute in enumerate(("04", "05", "30"))]
    (tmp_path / "log.csv").write_text("\n".join(["time,zone,arrived", *rows, "2026-03-02 14:00,B,2026-03-02 14:20"]))
    summary = validate(village(services="service,minutes\njab,10"), fit_log(tmp_path / "log.csv"), QUEUE).summary
    found = [(r["name"], r["recorded"]["mean"], r["simulated"]["mean"], r["agrees"]) for r in summary["by"]["region"]]
    assert found == [("A", 5, 5, True), ("B", 20, 10, False)]


def test_a_log_with_no_arrivals_cannot_validate(village, tmp_path):
    (tmp_path / "log.csv").write_text("time,zone\n2026-03-02 10:00,A")
    with pytest.raises(InputError, match="Name them with --arrived"):
        validate(village(), fit_log(tmp_path / "log.csv"), QUEUE)


def test_with_no_units_the_fleet_comes_from_overlapping_calls(tmp_path):
    rows = [
        f"2026-03-{day:02} 10:{minute},2026-03-{day:02} 10:55,2026-03-{day:02} 11:30"
        for day in (2, 3)
        for minute in (10, 20, 30)
    ]
    (tmp_path / "log.csv").write_text("\n".join(["time,arrived,cleared", *rows]))
    model = fit_log(tmp_path / "log.csv").scenario()
    assert (model.rota.nurses_by_hour()[10], model.rota.nurses_by_hour()[2]) == (3, 1)
    assert "estimated from how many calls overlap" in model.settings.notes


def test_a_unit_that_works_by_day_is_found_to(tmp_path):
    calls = [(day, hour, "D") for day in range(2, 16) for hour in range(9, 18)]
    calls += [(day, hour, "N") for day in range(2, 16) for hour in range(24)]
    rows = [
        f"2026-03-{d:02} {h:02}:10,2026-03-{d:02} {h:02}:15,2026-03-{d:02} {h:02}:50,{unit}" for d, h, unit in calls
    ]
    (tmp_path / "log.csv").write_text("\n".join(["time,arrived,cleared,unit", *rows]))
    assert [str(unit.duties[0]) for unit in fit_log(tmp_path / "log.csv").scenario().nurses] == [
        "00:00-24:00",
        "09:00-18:00",
    ]


def test_a_priority_has_its_own_handling_and_pace(village):
    toml = "dispatch_minutes = 1\n[priorities]\nhigh = {}\nlow = { dispatch_minutes = 4, travel_factor = 2 }"
    calls = "emergency,region,services,called,priority\nE1,B,jab,09:00,low\nE2,C,jab,11:00,high\n"
    for policy in ("none+queue", "none+replan"):
        jobs = play(village(toml, emergencies=calls), policy).jobs
        assert jobs[["departed", "arrived"]].values.tolist() == [[544, 564], [661, 681]]


def test_days_that_differ_get_a_factor(village, tmp_path):
    source = village("[emergencies]\nper_hour = 2\nday_cv = 0.3")
    start = np.datetime64("2024-01-01T00:00")
    times = [start + int(1440 * day + call.released) for day in range(300) for call in source.draw(0, day).calls]
    (tmp_path / "log.csv").write_text("\n".join(["time", *map(str, times)]))
    fitted = fit_log(tmp_path / "log.csv")
    assert (fitted.scenario().settings.emergencies.day_cv, fitted.summary["warnings"]) == (
        pytest.approx(0.3, abs=0.04),
        [],
    )
