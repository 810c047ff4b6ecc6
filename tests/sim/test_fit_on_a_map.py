"""Logs that were made on an invented town, at a known pace and from known stations."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from invented_maps import BLOCK, STATIONS, Sketch, degrees, regions_table, town, town_log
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


def test_listed_stations_are_the_bases_even_with_no_units(extract, tmp_path):
    table = regions_table(tmp_path / "stations.csv", South=STATIONS[0], North=STATIONS[1])
    table.write_text(table.read_text().replace("region", "station"))
    log = town_log(tmp_path / "log.csv", columns=WITHOUT_UNITS)
    model = fit_log(log, map=extract, stations=table).scenario()
    assert blocks_to_a_station(model).max() < 0.01
    assert {model.regions[nurse.base].name for nurse in model.nurses} == {"South", "North"}
    assert "bases" not in model.settings.cannot_answer


def test_a_base_is_found_where_no_calls_come_from(extract, tmp_path):
    log = town_log(tmp_path / "log.csv", 140)
    header, *rows = log.read_text().splitlines()
    # Only calls from five blocks north or more are kept, which is three beyond the southern station.
    northern = [row for row in rows if float(row.split(",")[5]) > degrees(0, 5 * BLOCK)[0]]
    log.write_text("\n".join([header, *northern]))
    model = fit_log(log, map=extract).scenario()
    assert min(model.regions[nurse.base].latitude for nurse in model.nurses) < degrees(0, 4 * BLOCK)[0]


def test_a_log_that_lies_mostly_off_the_extract_is_refused(tmp_path):
    corner = Sketch()
    corner.street((0, 0), (BLOCK, 0), (BLOCK, BLOCK))
    with pytest.raises(InputError, match="of its calls lie off the extract"):
        fit_log(town_log(tmp_path / "log.csv"), map=corner.save(tmp_path / "corner.osm")).scenario()


def test_a_priority_has_its_own_pace(extract, tmp_path):
    log = pd.read_csv(town_log(tmp_path / "log.csv", 70), parse_dates=["dispatched", "arrived"])
    log["priority"] = np.where(log.call % 2, "P1", "P3")
    trips = (log.arrived - log.dispatched) * np.where(log.priority == "P1", 0.7, 1)
    log.assign(arrived=(log.dispatched + trips).dt.round("s")).to_csv(tmp_path / "log.csv", index=False)
    quick, slow = map(fit_log(tmp_path / "log.csv", map=extract).scenario().settings.priorities.get, ("P1", "P3"))
    assert quick.travel_factor / slow.travel_factor == pytest.approx(0.7, rel=0.05)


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


def long_road(tmp_path, places, is_cut=False):
    """Calls at these kilometres of a road that takes a minute for each. One unit waits at 0, and takes 0.8 of that."""
    sketch = Sketch()
    for first, last in ((0, 18), (22, 30)) if is_cut else ((0, 30),):
        sketch.street(*((1000 * km, 0) for km in range(first, last + 1)), highway="primary", maxspeed="75")
    sketch.street((0, 0), (0, 300))
    sketch.street((0, 0), (0, -300))
    rows = []
    for number, km in enumerate(places):
        called = pd.Timestamp("2026-03-02") + pd.Timedelta(hours=3 * number)
        arrived, cleared = (called + pd.Timedelta(seconds=round(48 * km) + later) for later in (0, 1200))
        rows.append((called, called, arrived, cleared, *degrees(1000 * km, 0), "A1", f"km {km}"))
    columns = "received", "dispatched", "arrived", "cleared", "latitude", "longitude", "unit", "region"
    pd.DataFrame(rows, columns=columns).to_csv(tmp_path / "log.csv", index=False)
    stations = regions_table(tmp_path / "stations.csv", Depot=(0, 0))
    stations.write_text(stations.read_text().replace("region", "station"))
    return tmp_path / "log.csv", {"map": sketch.save(tmp_path / "road.osm"), "stations": stations}


@pytest.mark.parametrize("has_a_map", [True, False])
def test_rare_long_trips_are_not_taken_for_wrong_stamps(tmp_path, has_a_map):
    log, options = long_road(tmp_path, ([1, 2] * 15 + [28]) * 20)
    model = fit_log(log, **options if has_a_map else {}).scenario()
    assert model.minutes[model.nurses[0].base, model.region_numbers["km 28"]] == pytest.approx(0.8 * 28, rel=0.1)


def test_calls_that_no_road_leads_to_are_warned_of_and_leave_the_pace_alone(tmp_path):
    log, options = long_road(tmp_path, [3, 8, 15, 28] * 50, is_cut=True)
    model = fit_log(log, **options).scenario()
    assert model.minutes[model.nurses[0].base, model.region_numbers["km 15"]] == pytest.approx(0.8 * 15, rel=0.02)
    assert "leads to 25% of the calls" in model.settings.cannot_answer["bases"]
