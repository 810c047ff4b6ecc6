"""The roster that `fit` finds, in logs of services whose rosters are known."""

import csv
import random

import pytest
from invented_logs import stamp

from callout.scenarios import fit_log

# The logs start on a Sunday.
SUNDAY, SATURDAY = 0, 6


def fitted(tmp_path, units_on, calls_an_hour_a_unit=0.7, days=56):
    """`units_on` gives the number on duty for a day and an hour. A call goes to any free unit, or is turned away."""
    luck = random.Random(4)
    free_at = dict.fromkeys(range(20), 0.0)
    rows = []
    for minute in range(days * 1440):
        units = units_on(minute // 1440, minute // 60 % 24)
        free = [unit for unit in range(units) if free_at[unit] <= minute]
        if free and luck.random() < units * calls_an_hour_a_unit / 60:
            unit = luck.choice(free)
            free_at[unit] = minute + 8 + luck.uniform(15, 35)
            rows.append([stamp(minute), stamp(minute + 1), stamp(minute + 8), stamp(free_at[unit]), f"M{unit}"])
    with (tmp_path / "log.csv").open("w", newline="") as file:
        csv.writer(file).writerows([["Received", "Dispatched", "Arrived", "Cleared", "Unit"], *rows])
    return fit_log(tmp_path / "log.csv").scenario()


def on_duty(model, weekday, hour):
    day = model.settings.day_named(weekday, "")
    duties = (duty for nurse in model.nurses for duty in model.rota.duties(nurse, range(day + 6, day + 8), -1440))
    return sum(duty.start <= 60 * hour + 30 < duty.end for duty in duties)


def office_hours(day, hour):
    return 7 * (day % 7 not in (SATURDAY, SUNDAY) and 8 <= hour < 18)


def test_a_service_that_closes_at_weekends_keeps_its_whole_fleet(tmp_path):
    model = fitted(tmp_path, office_hours)
    assert [on_duty(model, day, 12) for day in ("Mon", "Fri", "Sat", "Sun")] == [7, 7, 0, 0]


def test_so_does_one_whose_log_is_too_short_to_tell_weekdays_apart(tmp_path):
    assert on_duty(fitted(tmp_path, office_hours, days=13), "Wed", 12) == 7


def test_a_lean_weekend_has_a_roster_of_its_own(tmp_path):
    def units_on(day, hour):
        return 3 if day % 7 in (SATURDAY, SUNDAY) or not 7 <= hour < 19 else 8

    model = fitted(tmp_path, units_on)
    assert [on_duty(model, day, hour) for day in ("Tue", "Sun") for hour in (3, 12)] == [3, 8, 3, 3]
    assert len(model.nurses) == 8


def test_a_fleet_that_is_the_same_all_week_has_no_days(tmp_path):
    model = fitted(tmp_path, lambda day, hour: 4)
    assert [str(duty) for nurse in model.nurses for duty in nurse.duties] == ["00:00-24:00"] * 4


def test_days_that_were_not_logged_take_no_units_away(tmp_path):
    model = fitted(tmp_path, lambda day, hour: 6 * (not 20 <= day < 40))
    assert on_duty(model, "Wed", 12) == 6


@pytest.mark.parametrize("calls_an_hour_a_unit", [0.2, 0.7])
def test_a_quiet_unit_is_not_taken_to_wait_through_the_night(tmp_path, calls_an_hour_a_unit):
    model = fitted(tmp_path, lambda day, hour: 2 * (8 <= hour < 18), calls_an_hour_a_unit)
    assert [on_duty(model, "Wed", hour) for hour in (3, 7, 12, 21)] == [0, 0, 2, 0]
