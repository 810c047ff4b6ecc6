"""Logs that were made on an invented town, at a known pace and from known stations."""

from dataclasses import replace

import numpy as np
import pytest
from invented_maps import BLOCK, STATIONS, degrees, regions_table, town, town_log
from kit import play

from callout.scenarios import InputError, fit_log, with_settings

WITHOUT_UNITS = slice(-1)


@pytest.fixture(scope="module")
def extract(tmp_path_factory):
    return town().save(tmp_path_factory.mktemp("town") / "town.osm")


def region_at(scenario, point):
    places = np.array([region[2:4] for region in scenario.regions])
    return int(np.hypot(*(places - degrees(*point)).T).argmin())


def blocks_to_a_station(scenario):
    """For each base, and for each true station, how far the nearest of the others is."""
    bases = np.array([scenario.regions[nurse.base][2:4] for nurse in scenario.nurses])
    apart = np.hypot(*(bases[:, None] - [degrees(*station) for station in STATIONS]).transpose(2, 0, 1))
    return np.concatenate([apart.min(axis=0), apart.min(axis=1)]) * 111_000 / BLOCK


@pytest.mark.parametrize("factor", [0.6, 1.5])
def test_the_pace_and_the_bases_are_learnt(extract, tmp_path, factor):
    model = fit_log(town_log(tmp_path / "log.csv", 70, factor=factor), map=extract).scenario()
    assert blocks_to_a_station(model).max() < 2.5
    assert "bases" not in model.settings.cannot_answer and model.backdrop
    # No unit ever set out from the far bank. The way across is 8 blocks south, 3 east and 8 north.
    far_bank, near_bank = (region_at(model, (column * BLOCK, 9 * BLOCK)) for column in (11, 8))
    assert model.minutes[far_bank, near_bank] == pytest.approx(1 + factor * 19 * BLOCK / 660, rel=0.2)


def test_such_a_model_says_what_a_new_station_would_do(extract, tmp_path):
    model = fit_log(town_log(tmp_path / "log.csv", 70), map=extract).scenario()
    far_bank = region_at(model, (12 * BLOCK, 5 * BLOCK))
    first = model.nurses[0]
    added = replace(first, id="new").with_duties([first.duties[0]._replace(base=far_bank)])
    strict = with_settings(model, {"emergencies.target_minutes": 9})
    today, then = (
        play(each, "none+queue", 28).by("region").set_index("region").response_mean[model.regions[far_bank].id]
        for each in (strict, strict.with_nurses([*model.nurses, added]))
    )
    # A minute to take the call and one to start, and from the old stations about 15 blocks.
    assert today > 10 and then < 6


def test_with_no_units_the_stations_are_guessed_and_said_to_be(extract, tmp_path):
    model = fit_log(town_log(tmp_path / "log.csv", 70, columns=WITHOUT_UNITS), map=extract).scenario()
    assert np.median(blocks_to_a_station(model)) < 2.5
    assert "guessed from its trips" in model.settings.cannot_answer["bases"]


def test_trips_that_do_not_follow_the_roads_cannot_place_a_station(extract, tmp_path):
    model = fit_log(town_log(tmp_path / "log.csv", trip=lambda start, end: 8), map=extract).scenario()
    assert "hardly follow the roads" in model.settings.cannot_answer["bases"]


def test_a_log_with_only_names_of_places_takes_them_from_a_table(extract, tmp_path):
    log = tmp_path / "log.csv"
    rows = [f"2026-03-0{day} {hour}:00,{('West', 'East')[hour % 2]}" for day in range(1, 9) for hour in range(10, 20)]
    log.write_text("\n".join(["received,region", *rows]))
    with pytest.raises(InputError, match="no latitudes and longitudes"):
        fit_log(log, map=extract).scenario()
    with pytest.raises(InputError, match=r"lacks the log's region\(s\) East"):
        fit_log(log, map=extract, regions=regions_table(tmp_path / "one.csv", west=(0, 0))).scenario()
    table = regions_table(tmp_path / "both.csv", west=(0, 0), East=(3 * BLOCK, 0))
    model = fit_log(log, map=extract, regions=table).scenario()
    assert model.minutes[0, 1] == pytest.approx(3, abs=0.02)
    assert "at the map's usual speeds" in model.settings.cannot_answer["responses"]


def test_a_map_does_not_go_with_a_scenario_of_ones_own(extract, tmp_path, attica):
    with pytest.raises(InputError, match="has its own trips"):
        fit_log(town_log(tmp_path / "log.csv", 7), map=extract).scenario(attica)
