"""Visits that may be put off, in weeks that are worked out on paper. Day 1 is a Monday."""

import pytest
from kit import ROTA, means, play

from callout.policies import advise, load_planner, load_policy
from callout.reports import answer, figures, save
from callout.scenarios import InputError, check_scenario, load_scenario
from callout.sim import Policy, Runner, plan, run, staff

VISITS = "appointment,days,patient,services,weight,defer_days,region,earliest,latest\n"
POLICIES = ["search+replan", "search+lookahead", "sched7+nearest", "sched7-3nmu+insert", "exact+replan", "none+replan"]


@pytest.fixture
def team(village):
    """One nurse, and visits of 30 minutes from 09:00 to 09:40: she has room for one a day."""

    def made(*rows, toml="defer_weight = 0.25", days="", **tables):
        visits = VISITS + "".join(f"{row},A,09:00,09:40\n" for row in rows)
        return village(toml, **{"nurses": f"{ROTA}N1,{days},A,08:00,16:00,all", "appointments": visits} | tables)

    return made


def delays(result):
    """By day due and id: the days of delay, or else the reason for the miss."""
    return {
        (row.day, row.job): row.started // 1440 if row.outcome == "on_time" else row.reason
        for row in result.jobs.itertuples()
    }


@pytest.mark.parametrize("policy", POLICIES)
def test_what_matters_least_waits_longest_and_insulin_does_not_wait(team, policy):
    scenario = team("Heavy,Mon,P,care,40,3", "Light,Mon,Q,care,20,3", "Insulin,Mon,R,care,1,")
    result = play(scenario, policy, days=7)
    assert delays(result) == {(1, "Insulin"): 0, (1, "Heavy"): 1, (1, "Light"): 2}
    assert result.summary["backlog"]["by_day"] == [2, 1, 0, 0, 0, 0, 0]
    assert result.days.loss.tolist() == [0.25 * 40 + 0.5 * 20, 0, 0, 0, 0, 0, 0]
    found = means(result, "appointments", "appointments_missed", "deferred", "backlog", "delay_mean", "caseload")
    assert found == pytest.approx([3 / 7, 0, 2 / 7, 3 / 7, 1.5, 3])


@pytest.mark.parametrize("policy", POLICIES)
def test_one_long_visit_that_may_not_wait_goes_before_many_that_may(village, policy):
    visits = "appointment,days,region,services,earliest,latest,minutes,weight,defer_days\n"
    visits += "".join(f"Short{n},Mon,A,jab,09:00,11:00,10,50,1\n" for n in range(8))
    scenario = village("defer_weight = 0.9", appointments=visits + "Long,Mon,A,care,09:00,11:00,120,1,\n")
    found = delays(play(scenario, policy))
    assert (found.pop((1, "Long")), set(found.values())) == (0, {1})


@pytest.mark.parametrize("policy", POLICIES[:4])
def test_of_two_alike_the_one_with_fewer_days_goes_first(team, policy):
    scenario = team("Patient,Mon,P,care,1,2", "Pressed,Mon,Q,care,1,1", "First,Mon,R,care,1,")
    assert delays(play(scenario, policy)) == {(1, "First"): 0, (1, "Pressed"): 1, (1, "Patient"): 2}


@pytest.mark.parametrize("policy", POLICIES[:4])
def test_a_visit_that_meets_the_next_of_its_kind_is_missed_and_one_of_another_kind_is_not(team, policy):
    """Insulin fills Monday and Tuesday. On Wednesday P's next dressing is due, which is no concern of Q's."""
    rows = "Insulin,Mon Tue,R,care,9,", "Monday,Mon,P,care,5,6", "Wednesday,Wed,P,care,5,", "Other,Mon,Q,care,1,6"
    result = play(team(*rows), policy, days=7)
    found = {key: value for key, value in delays(result).items() if key[1] != "Insulin"}
    assert found == {(1, "Monday"): "all_busy", (3, "Wednesday"): 0, (1, "Other"): 3}
    assert result.summary["backlog"]["by_day"] == [2, 1, 1, 0, 0, 0, 0]
    assert (result.days.loss.sum(), *means(result, "lapsed_rate")) == (5 + 0.75, 0.5)


def test_a_visit_whose_days_run_out_is_one_miss_on_the_day_it_fell_due(team):
    result = play(team("Insulin,,R,care,9,", "V,Tue,P,care,1,2"), "search+replan", days=7)
    assert delays(result)[2, "V"] == "all_busy"
    assert result.days.appointments_missed.tolist() == [0, 1, 0, 0, 0, 0, 0]
    assert result.events.query("event == 'put_off'")[["day", "job"]].to_numpy().tolist() == [[2, "V"]] * 2


@pytest.mark.parametrize(("grace", "expected"), [(2, {"V": 0, "W": 3}), (3, {"V": 3, "W": 0})])
@pytest.mark.parametrize("policy", POLICIES[:3])
def test_a_friday_visit_cannot_wait_for_a_weekend_with_nobody_on_duty(team, policy, grace, expected):
    scenario = team(f"V,Fri,P,care,1,{grace}", "W,Fri,Q,care,2,3", days="Mon-Fri")
    assert {job: late for (_, job), late in delays(play(scenario, policy, days=7)).items()} == expected


@pytest.mark.parametrize("dispatcher", ["replan", "lookahead", "nearest", "insert", "queue"])
def test_a_call_costs_the_visit_that_may_wait_and_not_the_one_after_it(village, dispatcher):
    """The call keeps her until 09:25. She could then make either visit, but not both."""
    visits = VISITS + "Dressing,Mon,P,care,9,1,A,09:00,10:00\nInsulin,Mon,Q,care,1,,A,09:35,10:20\n"
    scenario = village(
        appointments=visits,
        emergencies="emergency,region,services,called,target_minutes,day\nE,A,care,08:50,10,1\nF,A,jab,15:00,60,7",
    )
    found = delays(play(scenario, f"search+{dispatcher}", days=2))
    assert found == {(1, "Dressing"): 1, (1, "Insulin"): 0, (1, "E"): 0}


def test_a_visit_that_is_lost_after_the_evenings_plan_still_gets_the_next_day(village):
    scenario = village(
        nurses=["N1,A,14:00,23:00,,,,1,all"],
        appointments=VISITS + "V,Mon,P,care,1,1,A,21:00,21:30\n",
        emergencies="emergency,region,services,called,target_minutes,day\nE,A,care,20:50,10,1\nF,A,jab,15:00,60,7",
    )
    for policy in ("search+replan", "sched7+nearest"):
        assert delays(play(scenario, policy))[1, "V"] == 1


def test_an_evening_visit_that_has_no_place_is_shown_to_the_next_days_planner(village):
    visits = VISITS + "Insulin,Mon,Q,care,1,,A,21:00,21:30\nV,Mon,P,care,1,1,A,21:00,21:30\n"
    scenario = village(nurses=["N1,A,14:00,23:00,,,,1,all"], appointments=visits)
    assert delays(play(scenario, "search+queue"))[1, "V"] == 1


@pytest.mark.parametrize("policy", POLICIES[:5])
def test_linked_visits_are_put_off_together(village, policy):
    visits = "appointment,days,region,services,earliest,latest,defer_days,nurses_needed,after\n"
    visits += (
        "Insulin,Mon,A,care,09:00,09:40,,,\nHoist,Mon,A,care,09:00,09:40,2,2,\nThen,Mon,A,jab,12:00,13:00,2,,Hoist"
    )
    scenario = village(nurses=[f"N{n},A,08:00,16:00,,,,1,all" for n in (1, 2)], appointments=visits)
    assert delays(play(scenario, policy)) == {(1, "Insulin"): 0, (1, "Hoist"): 1, (1, "Hoist#2"): 1, (1, "Then"): 1}


def test_a_planner_of_an_earlier_release_is_shown_the_backlog_as_that_days_visits(team):
    class FirstOnly:
        def plan(self, view):
            assert all((job.released, job.deadline) == (540, 580) for job in view.waiting)
            return {"N1": view.waiting[:1]}

    policy = Policy(FirstOnly(), load_policy("none+queue").dispatcher)
    assert delays(play(team("U,Mon,P,care,1,2", "V,Mon,Q,care,1,2"), policy)) == {(1, "U"): 0, (1, "V"): 1}


def test_plan_lists_what_it_puts_off_and_why(team):
    scenario = team("Heavy,Mon,P,care,4,3", "Light,Mon,Q,care,2,3", "Insulin,Mon,R,care,1,")
    tuesday = plan(scenario, load_planner("search"), day=2)
    assert tuesday.visits[["job", "days_put_off"]].to_numpy().tolist() == [["Heavy", 1]]
    (row,) = tuesday.summary["deferred"]
    assert row == {"job": "Light", "reason": "all_busy", "patient": "Q", "weight": 2, "days_put_off": 1, "days_left": 2}
    assert "1 can be put off to a later day." in " ".join(answer(tuesday.summary))


def test_dispatch_says_which_visit_is_put_off(team, tmp_path):
    state = 'time = "08:50"\nday = "Mon"\ncall = { region = "A", services = ["care"], target_minutes = 10 }\n'
    (tmp_path / "state.toml").write_text(state + 'nurses.N1.route = ["V"]')
    (choice,) = advise(team("V,Mon,P,care,1,2"), tmp_path / "state.toml").summary["ranking"]
    assert (choice["put_off"], choice["lost"]) == (["V"], [])


@pytest.mark.parametrize(("day", "put_off", "lost"), [("Tue", ["V"], []), ("Wed", None, ["V"])])
def test_dispatch_knows_how_long_a_visit_of_the_backlog_may_still_wait(team, tmp_path, day, put_off, lost):
    state = f'time = "08:50"\nday = "{day}"\ncall = {{ region = "A", services = ["care"], target_minutes = 10 }}\n'
    (tmp_path / "state.toml").write_text(state + 'nurses.N1.route = ["V"]')
    (choice,) = advise(team("V,Mon,P,care,1,2"), tmp_path / "state.toml").summary["ranking"]
    assert (choice.get("put_off"), choice["lost"]) == (put_off, lost)


def test_a_state_may_say_that_a_visit_of_its_own_can_wait(team, tmp_path):
    state = 'time = "08:50"\ncall = { region = "A", services = ["care"], target_minutes = 10 }\n'
    state += 'jobs = [{ id = "R", region = "A", services = ["care"], latest = "09:40", defer_days = 1 }]\n'
    (tmp_path / "state.toml").write_text(state + 'nurses.N1.route = ["R"]')
    (choice,) = advise(team("V,Mon,P,care,1,2"), tmp_path / "state.toml").summary["ranking"]
    assert choice["put_off"] == ["R"]
    with pytest.raises(InputError, match="puts no visit off"):
        advise(team("V,Mon,P,care,1,"), tmp_path / "state.toml")


def test_reports_give_the_delays_by_weight_and_who_waits_again_and_again(team):
    result = play(team("Insulin,Mon Thu,R,care,5,", "V,Mon Thu,P,care,1,2", "W,Sat,Q,care,1,2"), "search+replan", 14)
    backlog = result.summary["backlog"]
    assert [(row["weight"], row["made_after"]) for row in backlog["by_weight"]] == [(1, [2, 4, 0]), (5, [4, 0, 0])]
    assert backlog["who"] == [{"patient": "P", "due": 4, "put_off": 4, "days": 4, "twice_running": 4, "missed": 0}]
    assert "twice running on these days: P (4 of 4 visits)" in " ".join(answer(result.summary))
    assert {"backlog", "delays"} <= figures(result).keys()


def test_a_backlog_that_rises_from_week_to_week_is_called_so(team):
    """Each of 30 visits comes once in four weeks, and she has room for 28."""
    rows = [f"V{n},{n % 28 + 1},P{n},care,1,27" for n in range(28)] + ["X,9,X,care,1,27", "Y,23,Y,care,1,27"]
    toml = "cycle_days = 28\nwarm_up_days = 0"
    assert play(team(*rows, toml=toml), days=28).summary["backlog_grows"]
    assert not play(team(*rows[:28], toml=toml), days=28).summary["backlog_grows"]


def test_where_days_stand_alone_nothing_is_put_off_and_that_is_said(team):
    scenario = team("U,Mon,P,care,1,2", "V,Mon,Q,care,1,2", toml="continuous = false")
    assert any("none is put off" in fault.problem for fault in check_scenario(scenario))
    result = play(scenario)
    assert "none is put off" in " ".join(result.summary["notes"])
    assert means(result, "appointments_missed", "deferred") == [1, 0]


@pytest.mark.parametrize("cell", ["1.5", "-1", "61", "two"])
def test_days_of_grace_are_a_whole_number(team, cell):
    with pytest.raises(InputError, match="row 2, column defer_days"):
        team(f"V,Mon,P,care,1,{cell}")


@pytest.mark.parametrize("policy", ["search+replan", "sched7+queue"])
def test_visits_are_conserved_on_every_day(policy):
    """Due so far = made + missed + still open, in a team that is far too small."""
    scenario = load_scenario("community", {"warm_up_days": 0, "referrals.scale": 0.5, "continuity_weight": 0})
    scenario = scenario.with_nurses(scenario.nurses[:2])
    result = run(scenario, load_policy(policy), days=14, runner=Runner(1))
    visits = result.jobs.query("kind == 'appointment'")
    last_day = visits.day + visits.released // 1440
    assert not visits.duplicated(["day", "job"]).any()
    for day, still_open in enumerate(result.summary["backlog"]["by_day"], 1):
        due = sum(len(scenario.draw(0, earlier).appointments) for earlier in range(1, day + 1))
        made = ((last_day <= day) & (visits.outcome == "on_time")).sum()
        missed = ((last_day <= day) & (visits.outcome != "on_time")).sum()
        assert due == made + missed + still_open
    assert min(made, missed, still_open) > 10


def test_staff_is_sure_of_a_gain_that_luck_has_no_part_in(team):
    """She has room for two of the three visits by Tuesday."""
    scenario = team("U,Mon,P,care,1,1", "V,Mon,Q,care,1,1", "W,Mon,R,care,1,1")
    summary = staff(scenario, load_policy("sched7+insert"), target=0.01, runner=Runner(1)).summary
    assert summary["best"]["gain"] == pytest.approx({"mean": 1 / 3, "low": 1 / 3, "high": 1 / 3})
    assert "no reason to change" not in " ".join(answer(summary))


def test_a_saved_plan_with_a_visit_of_the_backlog_runs_again(team, tmp_path):
    scenario = team("U,Mon,P,care,2,2", "V,Mon,Q,care,1,2")
    save(plan(scenario, load_planner("sched7"), day=2), tmp_path / "out")
    again = plan(scenario, load_planner(str(tmp_path / "out" / "plan.csv")), day=2)
    assert again.visits.job.tolist() == ["V"]


def test_a_visit_whose_days_run_out_over_a_weekend_has_lapsed(team):
    result = play(team("U,Fri,P,care,1,2", "V,Fri,Q,care,1,2", days="Mon-Fri"), days=7)
    assert means(result, "appointment_miss_rate", "lapsed_rate") == [0.5, 0.5]


@pytest.mark.parametrize(("days", "warned"), [("", True), ("3", False)])
def test_linked_visits_that_may_wait_unequally_get_a_warning(village, days, warned):
    visits = "appointment,days,region,services,earliest,latest,after,defer_days\n"
    scenario = village(appointments=f"{visits}P,Mon,A,jab,09:00,12:00,,3\nQ,Mon,A,jab,09:00,12:00,P,{days}\n")
    assert any("differ in `defer_days`" in fault.problem for fault in check_scenario(scenario)) == warned
