"""Limits hold on the busiest day, and the manual lists them all."""

import re
from math import lcm

import pytest
from hypothesis import given
from hypothesis import strategies as st
from kit import ROOT, ROTA

from callout.scenarios import InputError
from callout.scenarios.files.recurring import count_by_day, day_bits
from callout.scenarios.model import limits
from callout.scenarios.model.days import WEEKDAYS, Days
from callout.scenarios.model.settings import Settings


def visits(count, days):
    rows = (f"V{n},{days},A,jab,09:00,10:00\n" for n in range(count))
    return "appointment,days,region,services,earliest,latest\n" + "".join(rows)


def calls(count, day):
    return "emergency,day,region,services,called\n" + "".join(f"E{n},{day},A,jab,09:00\n" for n in range(count))


QUIET_BUT_MONDAY = "[emergencies]\nper_hour = 0.25\nweekdays = [1, 0, 0, 0, 0, 0, 0]\n"


@pytest.mark.parametrize(
    ("tables", "is_refused"),
    [
        ({"appointments": visits(10, "Mon")}, False),
        ({"appointments": visits(11, "Mon")}, True),
        ({"appointments": visits(11, "20"), "toml": "cycle_days = 28"}, True),
        ({"appointments": "appointment,region,services,earliest,latest,nurses_needed\nV,A,jab,09:00,10:00,11"}, True),
        ({"appointments": visits(6, "Mon"), "emergencies": calls(5, "")}, True),
        ({"appointments": visits(6, "Mon"), "emergencies": calls(5, "3")}, True),
        ({"emergencies": calls(6, "") + calls(11, "3").split("\n", 7)[-1]}, True),
        ({"emergencies": calls(5, ""), "toml": QUIET_BUT_MONDAY}, True),
        ({"appointments": visits(5, "Mon"), "toml": QUIET_BUT_MONDAY}, True),
        ({"appointments": visits(5, "Tue"), "toml": QUIET_BUT_MONDAY}, False),
        ({"toml": QUIET_BUT_MONDAY + 'surges = [{ from = "00:00", to = "24:00", factor = 2 }]'}, True),
    ],
)
def test_the_jobs_of_the_busiest_day_count(village, monkeypatch, tables, is_refused):
    monkeypatch.setattr(limits, "JOBS_A_DAY", 10)
    if is_refused:
        with pytest.raises(InputError, match="past the limit of 10"):
            village(**tables)
    else:
        assert village(**tables).appointments


@pytest.mark.parametrize(("column", "most"), [("after", limits.CHAIN), ("with", limits.NURSES_A_VISIT)])
def test_a_chain_of_links_has_a_limit(village, column, most):
    def chain(length):
        rows = (f"V{n},A,jab,08:00,16:00,{f'V{n - 1}' if n else ''}\n" for n in range(length))
        return village(appointments=f"appointment,region,services,earliest,latest,{column}\n" + "".join(rows))

    assert len(chain(most).appointments) == most
    with pytest.raises(InputError, match=f"row {most + 2}, column {column}: .* past the limit of {most}"):
        chain(most + 1)


@given(st.data(), st.integers(1, 30), st.sampled_from(WEEKDAYS), st.integers(-2, 2))
def test_bits_and_counts_agree_with_the_calendar(data, cycle, weekday, earlier):
    settings = Settings(cycle_days=cycle, starts_on=weekday)
    weekly = data.draw(st.booleans())
    numbers = data.draw(st.sets(st.integers(1, 7 if weekly else cycle)))
    days = Days(tuple(sorted(numbers)), weekly) if numbers else None
    calendar = range(lcm(7, cycle))
    bits = day_bits(days, settings, earlier)
    assert bits == sum(settings.falls_on(days, day + 1 + earlier) << day for day in calendar)
    assert count_by_day([days, None], settings) == [1 + settings.falls_on(days, day + 1) for day in calendar]


def test_a_night_at_the_end_of_a_years_rota_meets_its_first_morning(village):
    year = ROTA + "".join(f"N1,{day},A,07:00,15:00,all\n" for day in range(1, 365))
    assert len(village("cycle_days = 365", nurses=year + "N1,365,A,23:00,07:00,all").nurses[0].duties) == 365
    with pytest.raises(InputError, match="row 366, column nurse: 'N1' is already used in row 2"):
        village("cycle_days = 365", nurses=year + "N1,365,A,23:00,07:01,all")


ROW_OF_EACH_LIMIT = {
    "ZIPPED_FILES": "Files in a zip file",
    "MONEY": "Money",
    "WINDOWS": "Windows of a visit",
    "DEFER_DAYS": "`defer_days`",
    "VISITS_A_WEEK": "`visits_per_week`",
    "WEEKS_OF_CARE": "`weeks` of care",
    "KINDS_OF_REFERRAL": "`kinds` of referral",
    "RESPONSES": "Rows of `responses`",
    "UNITS_A_CALL": "`units` in a row",
    "TABLE_BYTES": "A table",
    "EXTRACT_BYTES": "An extract",
    "STREET_POINTS": "Points of its roads",
    "MAP_BYTES": "A `map.geojson`",
    "LOG_BYTES": "A call log",
    "UNPACKED_BYTES": "A workbook, unpacked",
    "ROWS": "Rows of a log",
    "LISTED_ROWS": "Rows of any other table",
    "SHEET_CELLS": "Cells of a sheet",
    "SHEET_ROWS": "Rows of a sheet",
    "SHEET_COLUMNS": "Columns of a sheet",
    "SHEET_NAME": "Characters in a sheet's name",
    "CELL_CHARACTERS": "Characters in a cell",
    "REGIONS": "Regions",
    "TRAVEL_CELLS": "Travel times: regions",
    "SERVICES": "Services",
    "NURSES": "Nurses",
    "PATIENTS": "Patients",
    "DUTIES": "Rows of the roster",
    "PERIOD_DAYS": "`period_days`",
    "JOBS_A_DAY": "Jobs on the busiest day",
    "SURGE_CALLS": "Calls a day, times",
    "APPOINTMENT_ROWS": "Rows of appointments",
    "NURSES_A_VISIT": "`nurses_needed`",
    "CHAIN": "Visits in a chain",
    "CALLS_AN_HOUR": "`per_hour`",
    "SCALE": "`scale`",
    "MINUTES": "Any number of minutes",
    "WEIGHT": "Any other weight",
    "METRES": "`x`, `y`",
    "DAYS": "`--days`",
    "WORKERS": "`--workers`",
    "RESCUE_TRAVEL_CELLS": "Travel times in a rescue",
}


def limits_in_the_manual():
    """The numbers in each row of the section, by the row's first cell."""
    section = (ROOT / "docs/limits.md").read_text("utf-8")
    found = {}
    for what, figures in re.findall(r"^\| (.+) \| (.+) \|$", section, re.MULTILINE):
        for written, plain in {
            ",": "",
            " million": "e6",
            " MB": "e6",
            " GB": "e9",
            "10^": "1e",
            "24:00": "1440",
        }.items():
            figures = figures.replace(written, plain)
        found[what] = [float(figure) for figure in re.findall(r"\d[\d.e]*", figures)]
    return found


def test_the_manual_gives_every_limit():
    manual = limits_in_the_manual()
    listed = {
        name: next(figures for what, figures in manual.items() if what.startswith(row))
        for name, row in ROW_OF_EACH_LIMIT.items()
    }
    assert listed == {name: [value] for name, value in vars(limits).items() if name.isupper()}


def upper_bounds(schema, key=""):
    """Each setting's name and its highest value, from the settings' JSON schema."""
    if isinstance(schema, list):
        for part in schema:
            yield from upper_bounds(part, key)
    elif isinstance(schema, dict):
        yield from ((key, schema[word]) for word in ("maximum", "le") if word in schema)
        for word, part in schema.items():
            for name, inner in part.items() if word == "properties" else [(key, part)]:
                yield from upper_bounds(inner, name)


def test_the_manual_gives_the_bound_of_every_setting():
    manual = limits_in_the_manual()
    bounds = set(upper_bounds(Settings.model_json_schema()))
    assert {("factor", 20), ("per_hour", 5000)} < bounds
    # Minutes, weights and probabilities each have one row for all.
    for key, most in bounds:
        if most not in (limits.MINUTES, limits.WEIGHT, 1):
            name = "`_cv`" if key.endswith("_cv") else f"`{key}`"
            assert any(name in what and most in figures for what, figures in manual.items()), key
