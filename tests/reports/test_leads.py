"""Advice fits the cause of a miss, and mends it when it is followed."""

import pytest
from kit import play

from callout.policies import advise, load_policy
from callout.reports import answer, next_steps
from callout.scenarios import check_scenario, with_settings
from callout.scenarios.files.toml import parse_value
from callout.scenarios.shell import split_command
from callout.sim import Runner, staff, stress

QUEUE = load_policy("none+queue")
HOURLY = (
    '[emergencies]\nbatches = [{ from = "09:00", to = "14:00", count = 8 }]\nregions = ["A"]\ntarget_minutes = 10\n'
)


def text(result):
    return " ".join(answer(result.summary))


@pytest.mark.parametrize(
    ("toml", "call", "setting"),
    [
        ("dispatch_minutes = 8", "E1,A,jab,10:00,10", "dispatch_minutes"),
        ('rush_hours = [{ from = "09:00", to = "11:00", factor = 3 }]', "E1,A,jab,10:00,10", "rush_hours"),
        ("", "E1,A,care,15:58,30", "overtime_minutes"),
    ],
)
def test_a_lead_names_the_setting_that_causes_the_miss_and_mends_it(village, toml, call, setting):
    scenario = village(toml, emergencies=[call])
    steps = next_steps(play(scenario, "none+queue", days=12).summary)
    changes = [split_command(step.commands[0])[-1].partition("=") for step in steps]
    (value,) = (parse_value(name, value) for name, _, value in changes if name == setting)
    assert play(with_settings(scenario, {setting: value}), "none+queue").jobs.outcome[0] == "on_time"


def test_staff_is_advised_to_lift_the_limit_that_stopped_it(village):
    found = staff(village(HOURLY), QUEUE, 0.05, days=10, max_added=0, runner=Runner(1))
    (step,) = next_steps(found.summary)
    assert step.commands[0].endswith("--max-added 4 --seconds 120")


def test_a_standard_that_is_shorter_than_any_trip_is_called_hopeless(village):
    hopeless = "no roster can meet the standard of 4 minutes, as no call can be reached in under 5"
    scenario = village("standards = [{ share = 0.9, minutes = 4 }, { share = 0.5, minutes = 5 }]\n" + HOURLY)
    (warning,) = (str(warning) for warning in check_scenario(scenario) if "standard" in str(warning))
    assert hopeless in warning
    assert hopeless in text(staff(scenario, QUEUE, 0.9, days=4, max_added=0, runner=Runner(1)))


def test_a_stress_test_says_that_its_rates_include_a_surge(village):
    surge = '[emergencies]\nper_hour = 0.1\nsurges = [{ from = "10:00", to = "12:00", factor = 4 }]'
    result = stress(village(surge), [QUEUE], (1, 2), days=3, runner=Runner(1))
    assert "includes a surge: 4 times the calls from 10:00 to 12:00" in text(result)


def advice(village, tmp_path, time, called):
    call = f'call = {{ region = "A", services = "jab", called = "{called}", target_minutes = 30 }}'
    (tmp_path / "state.toml").write_text(f'time = "{time}"\n{call}')
    return advise(village(), tmp_path / "state.toml")


def test_after_the_last_shift_dispatch_names_the_first_nurse_of_the_morning(village, tmp_path):
    assert "arrives the next day at 08:05" in text(advice(village, tmp_path, "23:30", "23:30"))


def test_a_call_that_is_overdue_already_is_not_called_too_far(village, tmp_path):
    found = advice(village, tmp_path, "10:00", "08:00")
    assert "due by 08:30, which has passed. Send nurse N1. She arrives at 10:05" in text(found)
    assert found.summary["reason"] is None
