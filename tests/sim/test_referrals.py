"""Patients who are referred, are visited for some weeks, and leave."""

from collections import Counter

import numpy as np
import pytest
from kit import ROTA, play

from callout.policies import load_planner, load_policy
from callout.reports import answer, figures, save
from callout.scenarios import InputError, check_scenario, load_scenario, with_settings
from callout.scenarios.files.export import scenario_files
from callout.sim import Runner, plan, run, stress
from callout.sim.workers.batches import Arm


def referred(**keys):
    return "[referrals]\n" + "".join(f"{key} = {value}\n" for key, value in keys.items())


def visits(scenario, day, seed=0):
    return {job.id: (job.region, job.services, job.windows) for job in scenario.draw(seed, day).appointments}


@pytest.mark.parametrize(("weeks", "spread"), [(3, 0), (0.5, 0), (5, 1)])
@pytest.mark.parametrize("day", [1, 14])
def test_the_caseload_keeps_littles_law_from_the_first_day(village, weeks, spread, day):
    scenario = village(referred(per_week=10, weeks=weeks, weeks_cv=spread, scale=1.5))
    sizes = [scenario.demand.caseload(seed, 1).size(day) for seed in range(100, 200)]
    expected = 1.5 * 10 * weeks
    assert np.mean(sizes) == pytest.approx(expected, abs=3 * (expected / 100) ** 0.5)
    assert np.var(sizes) == pytest.approx(expected, rel=0.5)


def test_a_run_reports_that_caseload_and_its_visits(village):
    scenario = village(referred(per_week=4, weeks=5, visits_per_week=2))
    metrics = play(scenario, "none+queue", days=14 * 40, tables=False).summary["metrics"]
    assert metrics["caseload"]["low"] < 20 < metrics["caseload"]["high"] < 23
    assert metrics["appointments"]["mean"] == pytest.approx(metrics["caseload"]["mean"] * 2 / 7, rel=0.02)
    assert scenario.workload.visits == pytest.approx(20 * 2 / 7)


@pytest.mark.parametrize(
    ("a_week", "days", "gaps"), [(3, "Mon-Sun", {2, 3}), (2, "Mon-Fri", {2, 3, 4, 5}), (0.5, "Mon-Sun", {14})]
)
def test_a_patients_visits_are_spread_evenly_over_her_days(village, a_week, days, gaps):
    scenario = village("period_days = 42\n" + referred(per_week=1, weeks=50, visits_per_week=a_week, days=f'"{days}"'))
    due = {}
    for day in range(1, 43):
        for name in visits(scenario, day):
            due.setdefault(name, []).append(day)
    assert {gap for own in due.values() for gap in np.diff(own)} == gaps
    assert Counter(map(len, due.values())).most_common(1)[0][0] == 6 * a_week
    assert days == "Mon-Sun" or all((day - 1) % 7 < 5 for own in due.values() for day in own)


def test_two_visits_a_day_take_a_window_each(village):
    windows = '[{ from = "08:00", to = "10:00" }, { from = "14:00", to = "15:00" }]'
    found = visits(village(referred(per_week=2, visits_per_week=14, windows=windows)), 1)
    assert {(name[-2:], own) for name, (_, _, own) in found.items()} == {("/1", ((480, 600),)), ("/2", ((840, 900),))}


def test_each_kind_has_its_share_and_its_own_care(village):
    kinds = (
        '{ jabs = { share = 3, services = ["jab"], weeks = 1 }, far = { regions = ["C"], weight = 7, defer_days = 2 } }'
    )
    scenario = village(
        referred(per_week=400, weeks=2, visits_per_week=7, services='["care"]', regions='["A"]', kinds=kinds)
    )
    found = Counter((job.region, *job.services, job.weight) for job in scenario.draw().appointments)
    assert found == pytest.approx({(0, "jab", 1): 300, (2, "care", 7): 200}, rel=0.2)
    assert scenario.continuous


def test_a_higher_rate_has_every_patient_of_a_lower_one_and_the_same_calls():
    fewer, more = (load_scenario("community", {"referrals.scale": scale}) for scale in (0.7, 1.3))
    for day in (1, 16):
        assert visits(fewer, day).items() < visits(more, day).items()
        assert [call.released for call in fewer.draw(0, day).calls] == [
            call.released for call in more.draw(0, day).calls
        ]


def test_every_policy_and_roster_meets_the_same_patients_as_does_the_warm_up(village):
    scenario = village(referred(per_week=2, weeks=30, defer_days=1))
    twice = scenario.with_nurses([*scenario.nurses, *village(nurses=["N2,B,08:00,16:00,,,,1,all"]).nurses])
    one, other = (
        play(*side, days=16).jobs[["day", "job"]] for side in ((scenario, "none+queue"), (twice, "none+insert"))
    )
    assert one.equals(other)
    assert set(one.query("day == 15").job) == visits(scenario, 15).keys()
    (log,) = Arm(scenario, load_policy("none+queue")).logs(0, range(1, 8))
    before, after = ({job.id for _, job in log.jobs_of(days)} for days in (range(-6, 1), range(1, 8)))
    assert len(before & after) > 0.8 * len(after)


def test_the_result_is_the_same_on_any_number_of_workers(village):
    scenario = village(referred(per_week=6, weeks=6, defer_days=2))
    one, two = (run(scenario, load_policy("sched7+nearest"), days=28, runner=Runner(n)).summary for n in (1, 2))
    assert one == two
    assert one["metrics"]["deferred"]["mean"] > 0


def test_stress_finds_how_many_patients_a_nurse_can_carry(village):
    """In four hours she makes 7 visits of 30 minutes and a trip of 5, so 49 a week. Each patient needs one."""
    toml = referred(per_week=10, weeks=3, visits_per_week=1, defer_days=3, regions='["A"]', services='["care"]')
    scenario = village(toml, nurses=f"{ROTA}N1,,A,08:00,12:00,all")
    policy = [load_policy("search(iterations=50)+queue")]
    tested = stress(scenario, policy, (0.5, 1, 2.5), setting="referrals.scale", days=14 * 6, runner=Runner(1))
    (capacity,) = tested.summary["capacity"]
    first = capacity["limits"][0]
    assert (capacity["today"], capacity["tried"], first["limit"]) == (30, [15, 75], "backlog")
    assert 30 < first["patients"]["mean"] < 52
    assert "Beyond that, the backlog is no longer cleared. Today it has 30 patients" in " ".join(answer(tested.summary))
    assert "backlog" in figures(tested)


def test_a_standard_can_be_what_limits_the_caseload(village):
    toml = "standards = [{ share = 0.75, minutes = 10 }]\nlate_limit_minutes = 120\n"
    toml += 'emergencies = { batches = [{ from = "09:00", to = "14:00", count = 1 }], regions = ["A"] }\n'
    scenario = village(toml + referred(per_week=10, weeks=1, visits_per_week=7, regions='["A"]', services='["care"]'))
    policy = [load_policy("sched7+nearest")]
    tested = stress(scenario, policy, (0.05, 1), setting="referrals.scale", target=0.5, days=140, runner=Runner(1))
    assert tested.capacity[["limit", "status"]].to_numpy().tolist() == [
        ["standard", "breaks"],
        ["target", "not_reached"],
    ]


def test_referrals_are_written_back_as_they_were_read(tmp_path):
    community = load_scenario("community")
    for name, content in scenario_files(community).items():
        (tmp_path / name).write_bytes(content)
    assert load_scenario(tmp_path).digest == community.digest != with_settings(community, {"referrals.weeks": 7}).digest


@pytest.mark.parametrize(
    ("keys", "problem"),
    [
        ({"regions": '["Z"]'}, "referrals.regions names 'Z'"),
        ({"kinds": '{ a = { services = ["cure"] } }'}, "referrals.kinds.a.services names 'cure'"),
        ({"kinds": "{ a = { week = 3 } }"}, "is not a setting.*'weeks'"),
        ({"days": '"1 2"'}, "Write weekdays"),
        ({"visits_per_week": 6, "days": '"Mon-Fri"'}, "more `days`, or `windows` for each visit"),
        ({"windows": '[{ from = "08:00", to = "12:00" }, { from = "11:00", to = "13:00" }]'}, "overlap"),
        ({"per_week": 0, "scale": 2}, "Set referrals.per_week"),
        ({"per_week": 50_000, "weeks": 10}, "past the limit"),
    ],
)
def test_a_fault_in_the_section_is_named(village, keys, problem):
    with pytest.raises(InputError, match=problem):
        village(referred(**{"per_week": 5} | keys))


def test_check_warns_of_referred_patients_whom_nobody_can_visit(village):
    scenario = village(referred(per_week=1), nurses=f"{ROTA}N1,Mon-Fri,A,08:00,16:00,all")
    (warning,) = check_scenario(scenario)
    assert "nobody is on duty for appointment(s) of referred patients" in warning.problem


def test_check_takes_referrals_for_a_roster_that_is_the_same_every_day(village):
    assert check_scenario(village('[referrals]\nper_week = 1\nwindows = [{ from = "09:00", to = "15:00" }]')) == []


def test_a_saved_plan_of_referred_patients_runs_again(village, tmp_path):
    scenario = village('[referrals]\nper_week = 2\nregions = ["A"]\nservices = ["jab"]')
    first = plan(scenario, load_planner("sched7"), day=3)
    save(first, tmp_path / "out")
    saved = load_planner(str(tmp_path / "out" / "plan.csv"))
    again = plan(scenario, saved, day=3)
    assert again.visits.job.tolist() == first.visits.job.tolist() != []
    assert "drawn anew" in " ".join(again.summary["notes"])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"visits_per_week": 42}, "do not go together.*`visits_per_week`"),
        ({"windows": "08:00-12:00"}, 'from = "08:00"'),
    ],
)
def test_a_wrong_setting_of_referrals_is_named_with_its_remedy(village, change, words):
    with pytest.raises(InputError, match=words):
        with_settings(
            village("[referrals]\nper_week = 1"), {f"referrals.{key}": value for key, value in change.items()}
        )
