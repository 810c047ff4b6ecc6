import pytest
from kit import play

from callout.policies import load_policy
from callout.reports import answer
from callout.scenarios import InputError
from callout.sim import Policy, Runner, staff
from callout.sim.studies.staff.opening_hours import OpeningHours

NEAREST = load_policy("sched7+nearest")
CALLS = "[emergencies]\nper_hour = [0,0,0,0,0,0,0,0,1,1,1,1,1,1,0,0,0,0,0,0,0,0,0,0]\n"
MORNING = {"nurses": ["N1,A,08:00,12:00,,,,1,all"], "emergencies": ["E1,A,jab,10:30,30", "E2,A,jab,13:00,30"]}


def gains(roster):
    return [(step["change"], step["gain"]["mean"]) for step in roster["steps"]]


def test_staff_keeps_to_todays_opening_hours(village):
    summary = staff(village(**MORNING), NEAREST, 0.0).summary
    assert (summary["met"], summary["best"]["changes"]) == (False, [])
    assert "within today's opening hours, 08:00-12:00. --opening-hours widens them" in " ".join(answer(summary))


@pytest.mark.parametrize("hours", ["any", "12:00-14:00"])
def test_with_wider_hours_staff_moves_a_shift_before_it_adds_anyone_and_says_so(village, hours):
    summary = staff(village(**MORNING), NEAREST, 0.0, opening_hours=hours).summary
    assert (summary["met"], summary["nurse_hours"]) == (True, 4)
    assert summary["best"]["changes"] == ["Nurse N1 works 10:00-14:00."]
    text = " ".join(answer(summary))
    assert "nurse N1 working 10:00-14:00 saves 50.0 points" in text
    assert "N1 working outside today's opening hours, 08:00-12:00" in text


def test_opening_hours_on_paper():
    hours = OpeningHours([(1320, 1800), (300, 480), (720, 840)])
    assert str(hours) == "12:00-14:00 and 22:00-08:00"
    assert [hours.cover(*shift) for shift in ((0, 480), (1380, 1920), (420, 481), (719, 840))] == [
        True,
        True,
        False,
        False,
    ]
    assert [hours.fitted(*wish) for wish in ((660, 240, 720), (360, 240, 420))] == [(720, 120), (240, 240)]
    assert str(hours.widened("08:00-22:00")) == "round the clock"
    with pytest.raises(InputError, match="06:00-01:00"):
        hours.widened("late")


def test_staff_moves_a_break_and_says_what_each_change_gave(village):
    # E1 comes during her break. E2 and E3 are too far from A, and E4 comes with E3.
    scenario = village(
        nurses=["N1,A,08:00,16:00,30,14:00,14:30,1,all"],
        emergencies=["E1,C,jab,14:05,10", "E2,C,jab,09:00,10", "E3,C,jab,09:30,10", "E4,C,jab,09:30,10"],
    )
    summary = staff(scenario, NEAREST, 0.0).summary
    assert gains(summary["same_hours"]) == [
        ("Letting nurse N1 break between 10:00 and 14:00", 0),
        ("Basing nurse N1 in C", 0.75),
    ]
    assert (summary["best"]["steps"][-1]["kind"], gains(summary["best"])[-1][1]) == ("add", 0.25)
    assert sum(gain for _, gain in gains(summary["best"])) == 1
    assert all(480 <= start < end <= 960 for _, start, end, *_ in summary["best"]["shifts"])


def test_staff_adds_what_is_needed_and_drops_what_is_not(village):
    both_at_once = ["E1,A,care,10:00,10", "E2,A,care,10:00,10"]
    assert staff(village(emergencies=both_at_once), NEAREST, 0.0).summary["best"]["nurse_hours"] == 8
    assert not staff(village(emergencies=both_at_once), NEAREST, 0.0, max_added=0).summary["met"]
    crowd = [f"N{n},A,08:00,12:00,,,,1,all" for n in range(9)]
    best = staff(village(nurses=crowd, emergencies=both_at_once), NEAREST, 0.0).summary["best"]
    assert (best["nurses"], gains(best)) == (2, [("Doing without 7 nurses", 0)])


def test_appointments_do_not_pay_for_the_target(village):
    # Calls alone need one nurse for four hours. The visits need two, to the end of the day.
    scenario = village(
        nurses=[f"N{n},A,08:00,16:00,,,,1,all" for n in range(3)],
        appointments=[f"V{n},A,care,{hour}:00,{hour}:55" for n, hour in enumerate((9, 9, 15, 15))],
        emergencies=["E1,A,jab,11:00,30"],
    )
    best = staff(scenario, NEAREST, 0.0).summary["best"]
    assert (best["metrics"]["appointment_miss_rate"]["mean"], best["nurse_hours"] < 24) == (0, True)


def test_staff_reports_on_days_that_no_step_has_played(village):
    played = []

    class Noting:
        def plan(self, view):
            played.append(view.day)
            return {}

    class Watching(Runner):
        def play(self, arms, seed, days, sink=None):
            seen = set(played)
            tallies = super().play(arms, seed, days, sink)
            self.last = len(arms), set(days), seen
            return tallies

    runner, policy = Watching(1), Policy(Noting(), NEAREST.dispatcher)
    summary = staff(village(CALLS), policy, 0.05, days=10, runner=runner).summary
    rosters, days, seen = runner.last
    assert (rosters > 1, len(days), len(seen) > 40, days & seen) == (True, summary["days"], True, set())
    assert "40 fresh days" in answer(summary)[-1]


def test_the_roster_meets_its_target_on_other_seeds(village):
    result = staff(village(CALLS + "scale = 2"), NEAREST, 0.05, days=40)
    assert result.summary["current"]["metrics"]["emergency_miss_rate"]["low"] > 0.05
    assert play(result.best, days=500, seed=77).summary["metrics"]["emergency_miss_rate"]["mean"] < 0.055


def test_the_days_of_a_log_are_not_called_fresh(village):
    log = "emergency,region,services,called,target_minutes,day\nc1,C,jab,09:00,2,1\nc2,A,jab,09:00,20,3\n"
    summary = staff(village(emergencies=log), NEAREST, 0.6, days=10).summary
    rate, text = summary["current"]["metrics"]["emergency_miss_rate"], " ".join(answer(summary))
    assert (rate["mean"], rate["high"] > 0.9, summary["best"]["sure"]) == (0.5, True, False)
    assert "fresh" not in text
    assert "same listed jobs that the roster was fitted to" in text


def test_staff_names_the_skill_to_teach_and_admits_a_target_out_of_reach(village):
    scenario = village(nurses=["N1,A,08:00,16:00,,,,1,jab"], emergencies=["E1,A,care,10:00,30", "E2,A,jab,12:00,1"])
    summary = staff(scenario, NEAREST, 0.1).summary
    lesson = summary["teach"]
    assert (summary["met"], lesson["nurse"], lesson["service"], lesson["loss_saved"]["mean"]) == (
        False,
        "N1",
        "care",
        3,
    )
