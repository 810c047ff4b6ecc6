"""`staff` keeps every standard, and calls no roster enough whose queue grows."""

import pytest
from kit import play
from released.at_70075fe.record import SAMPLES
from staffing import misled

from callout.policies import load_policy
from callout.reports import answer, load_summary
from callout.reports.studies import tables
from callout.sim import Runner, staff

QUEUE = load_policy("none+queue")
MORNING = "A,08:00,12:00,,,,1,all"
# One nurse reaches the second call after 5 + 30 + 5 minutes: within its target, but not within 10.
TWO_AT_ONCE = ["E1,A,care,10:00,60", "E2,A,care,10:00,60"]


def roster(count):
    return [f"N{n},{MORNING}" for n in range(count)]


def staffed(scenario, target=0.05, **options):
    return staff(scenario, QUEUE, target, runner=Runner(1), **options)


def text(result):
    return " ".join(answer(result.summary))


@pytest.mark.parametrize("today", [1, 2, 4])
def test_it_ends_with_the_two_nurses_that_a_standard_needs_where_the_target_needs_one(village, today):
    files = {"nurses": roster(today), "emergencies": TWO_AT_ONCE}
    assert staffed(village(**files)).summary["best"]["nurses"] == 1
    summary = staffed(village("standards = [{ share = 0.9, minutes = 10 }]", **files)).summary
    assert (summary["met"], summary["best"]["nurses"]) == (True, 2)


def test_each_standard_is_shown_before_and_after(village):
    standards = "standards = [{ share = 0.9, minutes = 10 }, { share = 0.5, minutes = 45 }]"
    result = staffed(village(standards, nurses=roster(1), emergencies=TWO_AT_ONCE))
    assert "within 10 minutes goes from 50.0% (not met) today to 100.0% (met) with this roster." in text(result)
    assert "within 45 minutes goes from 100.0% (met) today to 100.0% (met) with this roster." in text(result)
    assert "no reason to change" not in text(result)
    (table,) = (table for table in tables(result.summary) if table.title == "Service standards")
    assert [row[2]["mean"] for row in table.rows] == [0.5, 1, 0.5, 1, 1, 1]


def test_a_standard_that_no_roster_can_keep_is_named_and_the_answer_is_not_called_met(village):
    result = staffed(village("standards = [{ share = 0.9, minutes = 4 }]", nurses=roster(2), emergencies=TWO_AT_ONCE))
    assert (result.summary["met"], result.summary["best"]["nurses"]) == (False, 2)
    assert "It does not keep the standard of 90% of calls within 4 minutes." in text(result)


def test_a_base_is_not_moved_to_save_misses_if_that_breaks_a_standard(village):
    """From C she would reach the three green calls in time, and no longer the red one."""
    calls = "emergency,region,services,called,target_minutes,priority\n"
    calls += "E1,A,jab,08:10,10,red\nE2,C,jab,09:30,10,green\nE3,C,jab,10:15,10,green\nE4,C,jab,11:00,10,green\n"
    files = {"nurses": roster(1), "emergencies": calls}
    assert staffed(village(**files), 0.8).same_hours.nurses[0].base == 2
    standard = 'standards = [{ priority = "red", share = 0.1, minutes = 10 }]'
    assert staffed(village(standard, **files), 0.8).same_hours.nurses[0].base == 0


def test_a_cut_that_the_last_days_show_to_break_a_standard_is_not_made(village, monkeypatch):
    misled(monkeypatch, lambda today: today[:1])
    scenario = village("standards = [{ share = 0.9, minutes = 10 }]", nurses=roster(2), emergencies=TWO_AT_ONCE)
    assert len(staffed(scenario).best.nurses) == 2


@pytest.mark.slow
def test_a_standard_of_rare_calls_holds_on_other_days_and_spare_hours_are_still_cut(village):
    toml = """idle = "base"
late_limit_minutes = 120
standards = [{ share = 0.9, minutes = 8, priority = "critical" }]
emergencies.batches = [{ from = "08:00", to = "17:00", count = 7 }]
priorities.critical = { share = 0.06, target_minutes = 8, weight = 10 }
priorities.routine = { share = 0.94, target_minutes = 180, weight = 1 }
"""
    nurses = [f"U{n},A,08:00,20:00,,,,1,all" for n in range(3)]
    scenario = village(toml, travel="region,A\nA,5\n", services="service,minutes\ncare,40\n", nurses=nurses)
    result = staffed(scenario, days=40)
    assert result.summary["nurse_hours"] < 36
    assert play(result.best, QUEUE, days=2000, seed=9).standards.within[0] >= 0.9


@pytest.fixture
def falling_behind(village):
    """A call an hour takes 65 minutes, and none is late within a month."""
    toml = "late_limit_minutes = 100000\nwarm_up_days = 1\nperiod_days = 7\n"
    toml += "[emergencies]\nper_hour = 1\ntarget_minutes = 43200\n"
    nurses = ["N1,A,00:00,24:00,,,,1,all"]
    return village(toml, travel="region,A\nA,15\n", services="service,minutes\ncare,50\n", nurses=nurses)


def test_a_roster_whose_queue_grows_has_not_met_the_target_though_it_misses_nothing(falling_behind):
    summary = staffed(falling_behind, days=7, max_added=0).summary
    assert summary["best"]["metrics"]["emergency_miss_rate"]["mean"] == 0
    assert (summary["met"], summary["best"]["met"], summary["best"]["sure"]) == (False, False, False)


def test_the_search_adds_hours_until_the_queue_stops_growing(falling_behind):
    assert staffed(falling_behind, days=7, max_added=3).summary["nurse_hours"] * 60 >= 24 * 65


def test_a_saved_search_that_ignored_its_standards_says_so():
    said = " ".join(answer(load_summary(SAMPLES / "results" / "staff")))
    assert "did not look at the scenario's standards" in said
