from dataclasses import replace

import pytest
from kit import ROTA, play
from staffing import every_move, misled

from callout.policies import load_policy
from callout.reports import answer
from callout.scenarios import InputError, load_scenario
from callout.scenarios.model.days import parse_days
from callout.scenarios.model.nurses import Break, Duty
from callout.scenarios.model.settings import Settings
from callout.sim import Runner, staff
from callout.sim.studies.staff.opening_hours import OpeningHours
from callout.sim.studies.staff.shifts import with_hours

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


def test_progress_knows_from_the_start_that_races_are_to_come_and_ends_full(village):
    told = []
    staff(village(CALLS), NEAREST, 0.2, days=10, runner=Runner(1, progress=lambda *pair: told.append(pair)))
    (first_done, first_total), (last_done, last_total) = told[0], told[-1]
    assert first_total > 10 * first_done
    assert all(done <= total for done, total in told)
    assert last_done == last_total


def test_opening_hours_on_paper():
    hours = OpeningHours([Duty(1320, 1800, 0), Duty(300, 480, 0), Duty(720, 840, 0)], Settings())
    assert str(hours) == "12:00-14:00 and 22:00-08:00"
    assert [hours.cover(*shift) for shift in ((0, 480), (1380, 1920), (420, 481), (719, 840))] == [
        True,
        True,
        False,
        False,
    ]
    assert str(hours.widened("08:00-22:00")) == "round the clock"
    with pytest.raises(InputError, match="06:00-01:00"):
        hours.widened("late")


def test_opening_hours_follow_the_days_of_a_rota():
    week, saturday = parse_days("Mon-Fri", 7), parse_days("Sat", 7)
    hours = OpeningHours([Duty(420, 1140, 0, (), week), Duty(540, 780, 0, (), saturday)], Settings())
    assert str(hours) == "07:00-19:00 on Mon-Fri, 09:00-13:00 on Sat"
    assert [hours.cover(420, 900, days) for days in (week, saturday, None)] == [True, False, False]


def test_staff_keeps_a_rotas_days_and_eleven_hours_of_rest(village):
    # Tuesday's call is at 07:00, and N1 works until 22:00 on Monday, so only a new nurse may take it.
    scenario = village(
        nurses=ROTA + "N1,Mon,A,14:00,22:00,all\nN1,Tue,A,09:00,13:00,all\n",
        appointments="appointment,days,region,services,earliest,latest\nV1,Mon,A,jab,21:45,22:00\n"
        "V2,Mon,A,jab,14:00,14:15\nV3,Tue,A,jab,07:00,07:30\n",
    )
    result = staff(scenario, load_policy("search+nearest"), 0.0, days=7, opening_hours="any")
    rows = result.roster.set_index("nurse")
    assert result.summary["met"]
    assert (rows.loc["new-1", "days"], result.summary["nurse_hours"]) == ("Tue", pytest.approx(12 / 7))
    assert rows.loc["N1", ["days", "start", "end"]].tolist() == ["Mon", "14:00", "22:00"]


def test_every_change_that_staff_tries_keeps_the_days_and_the_rest():
    scenario = load_scenario("attica-week")
    today = {nurse.id: nurse for nurse in scenario.nurses}
    tried = every_move(scenario)
    assert len(tried) > 300
    for nurse in {nurse for roster in tried for nurse in roster}:
        assert nurse.id not in today or nurse.days == today[nurse.id].days
        assert 0 <= nurse.start < 1440 and 240 <= nurse.end - nurse.start <= 780


@pytest.mark.slow
def test_turning_a_roster_round_the_clock_is_claimed_as_no_gain(village):
    shifts = ["D,A,07:00,15:00,,,,1,all", "E,A,15:00,23:00,,,,1,all", "N,A,23:00,07:00,,,,1,all"]
    scenario = village('[emergencies]\nper_hour = 0.3\nregions = ["A"]', nurses=shifts)
    summary = staff(scenario, NEAREST, 0.001, days=28, max_added=0).summary
    assert not summary["same_hours"]["gain"]["low"] > 0
    assert "Moving starts, breaks or bases alone brought no clear gain." in answer(summary)


def test_staff_moves_a_break_and_says_what_each_change_gave(village):
    # E1 comes during her break. E2 and E3 are too far from A, and E4 comes with E3.
    scenario = village(
        nurses=["N1,A,08:00,16:00,30,14:00,14:30,1,all"],
        emergencies=["E1,C,jab,14:05,10", "E2,C,jab,09:00,10", "E3,C,jab,09:30,10", "E4,C,jab,09:30,10"],
    )
    summary = staff(scenario, NEAREST, 0.0).summary
    both = "Letting nurse N1 break between 10:00 and 14:00, together with basing nurse N1 in C"
    assert gains(summary["same_hours"]) == [(both, 0.75)]
    # Two are needed at 09:30, and one of them until 14:05.
    assert summary["best"]["nurse_hours"] == 4 + 6
    assert sum(gain for _, gain in gains(summary["best"])) == 1
    assert all(480 <= start < end <= 960 for _, start, end, *_ in summary["best"]["shifts"])


def test_staff_adds_what_is_needed_and_drops_what_is_not(village):
    both_at_once = ["E1,A,care,10:00,10", "E2,A,care,10:00,10"]
    assert staff(village(emergencies=both_at_once), NEAREST, 0.0).summary["best"]["nurse_hours"] == 8
    assert not staff(village(emergencies=both_at_once), NEAREST, 0.0, max_added=0).summary["met"]
    crowd = [f"N{n},A,08:00,12:00,,,,1,all" for n in range(9)]
    best = staff(village(nurses=crowd, emergencies=both_at_once), NEAREST, 0.0).summary["best"]
    assert (best["nurses"], gains(best)) == (2, [("Doing without 7 shifts", 0)])


def test_appointments_do_not_pay_for_the_target(village):
    # Calls alone need one nurse for four hours. The visits need two, to the end of the day.
    scenario = village(
        nurses=[f"N{n},A,08:00,16:00,,,,1,all" for n in range(3)],
        appointments=[f"V{n},A,care,{hour}:00,{hour}:55" for n, hour in enumerate((9, 9, 15, 15))],
        emergencies=["E1,A,jab,11:00,30"],
    )
    best = staff(scenario, NEAREST, 0.0).summary["best"]
    assert (best["metrics"]["appointment_miss_rate"]["mean"], best["nurse_hours"] < 24) == (0, True)


def test_staff_reports_on_the_first_days_of_the_seed_which_no_race_has_played(village):
    asked = []

    class Watching(Runner):
        def play(self, arms, seed, days, sink=None):
            asked.append(days)
            return super().play(arms, seed, days, sink)

    scenario = village(CALLS)
    policy = load_policy("sched7+insert")
    result = staff(scenario, policy, 0.05, days=10, runner=Watching(1))
    first_reported = next(place for place, days in enumerate(asked) if days.start == 1)
    assert first_reported > 5 and min(days.start for days in asked[:first_reported]) > 40
    assert max(days.stop for days in asked[first_reported:]) == 41
    assert "40 fresh days" in " ".join(answer(result.summary))
    again = play(result.best, policy, days=40).summary["metrics"]["emergency_miss_rate"]
    assert again == pytest.approx(result.summary["best"]["metrics"]["emergency_miss_rate"])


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


@pytest.mark.parametrize(
    ("hours", "window"), [((600, 1080), (660, 780)), ((480, 600), (480, 600)), ((480, 570), (480, 570))]
)
def test_a_break_moves_with_its_shift_and_stays_inside_it(hours, window):
    assert with_hours(Duty(480, 960, 0, (Break(30, 540, 660),)), *hours).breaks == (Break(30, *window),)


def test_moving_every_break_at_once_is_always_among_the_changes(village):
    scenario = village(nurses=[f"N{n},A,08:00,16:00,30,15:30,16:00,1,all" for n in (1, 2)])
    assert [600, 600] in [[nurse.break_from for nurse in roster] for roster in every_move(scenario)]


def test_a_change_within_the_days_luck_is_not_made(village):
    """Calls are alike at every hour and in every region, so no move of a start or a base can help."""
    scenario = village("continuous = true\n[emergencies]\nper_hour = 1", travel="region,A,B\nA,9,9\nB,9,9\n")
    found = [
        staff(scenario, NEAREST, 0.99, days=7, seed=seed, opening_hours="any", runner=Runner(1)) for seed in range(4)
    ]
    assert sum(not each.summary["same_hours"]["changes"] for each in found) >= 3


def test_hours_that_the_last_days_show_to_be_needless_are_not_asked_for(village, monkeypatch):
    misled(monkeypatch, lambda today: (*today, replace(today[0], id="N2")))
    scenario = village('[emergencies]\nbatches = [{ from = "09:00", to = "12:00", count = 1 }]')
    found = staff(scenario, load_policy("none+nearest"), 0.2, days=10, runner=Runner(1))
    assert (found.summary["nurse_hours"], len(found.best.nurses), len(found.roster)) == (8, 1, 1)
