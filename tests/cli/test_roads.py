"""`callout roads`, and the folders that it writes into."""

import json

import pytest
from invented_maps import Sketch, degrees, regions_table
from kit import ROOT

from callout.scenarios import load_scenario

TOWN = ROOT / "examples" / "town.osm"


@pytest.fixture
def street(tmp_path):
    sketch = Sketch()
    sketch.street((0, 0), (6000, 0))
    return sketch.save(tmp_path / "street.osm")


@pytest.fixture
def placed(folder):
    """The village, with its three regions 1,200 and 3,000 metres apart along that street."""

    def write(toml="", **tables):
        path = folder(toml, **tables)
        regions_table(path / "regions.csv", A=(0, 0), B=(1200, 0), C=(4200, 0))
        return path

    return write


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_scenario_gets_its_times_and_loses_nothing(callout, street, placed):
    village = placed()
    before = contents(village)
    said = callout("roads", street, "--out", village)
    assert said.code == 0 and "OpenStreetMap contributors" in said.out and "earlier-1" in said.err
    after = contents(village)
    assert after["earlier-1/travel.csv"] == before.pop("travel.csv")
    assert all(after[name] == content for name, content in before.items())
    scenario = load_scenario(village)
    assert scenario.minutes[0, 1:].tolist() == [2, 7] and not scenario.warnings
    callout("roads", street, "--out", village)
    assert contents(village) == after


def test_another_mode_gets_a_table_of_its_own(callout, street, placed):
    village = placed(nurses="nurse,base,start,end,services,mode\nN1,A,08:00,16:00,all,walk\n")
    assert callout("roads", street, "--out", village, "--mode", "walk", "--json").json["files"] == [
        "travel-walk.csv",
        "map.geojson",
    ]
    scenario = load_scenario(village)
    assert (scenario.mode_travel["walk"][0, 1], scenario.minutes[0, 1]) == (14.4, 10)


def test_a_travel_table_in_another_format_makes_way(callout, street, placed):
    village = placed()
    (village / "travel.csv").rename(village / "Travel.txt")
    callout("roads", street, "--out", village)
    assert load_scenario(village).minutes[0, 1] == 2 and (village / "earlier-1" / "Travel.txt").is_file()


def test_the_users_outlines_stay_on_the_new_map(callout, street, placed):
    village = placed()
    ring = [degrees(*point)[::-1] for point in ((0, 0), (500, 0), (0, 500), (0, 0))]
    outline = {"type": "Feature", "properties": {"Region": "A"}, "geometry": {"type": "Polygon", "coordinates": [ring]}}
    (village / "map.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": [outline]}))
    callout("roads", street, "--out", village)
    features = json.loads((village / "map.geojson").read_text())["features"]
    assert [next(iter(feature["properties"].values())) for feature in features] == ["land", "road", "A"]


@pytest.mark.parametrize(
    ("toml", "flags", "says"),
    [
        ("", ["--grid", 1000], "the region(s) A, B, C, which the new tables would lack"),
        ('travel.unit = "seconds"', [], "travel tables are in seconds"),
        ("", ["--speed", "residental=40"], "Did you mean 'residential'?"),
        ("", ["--speed", "residential=fast"], "--speed: it cannot be 'fast'"),
        ("", ["--speed-factor", 0], "--speed-factor: it cannot be 0.0"),
        ("", ["--grid", 5], "--grid: it cannot be 5.0"),
        ("", ["--grid", 1000, "--area", "1,2,3"], "is no area"),
        ("", ["--area", "1,2,3,4"], "it is for a grid"),
    ],
)
def test_what_would_spoil_a_scenario_is_refused_and_changes_nothing(callout, street, placed, toml, flags, says):
    village = placed(toml)
    before = contents(village)
    said = callout("roads", street, "--out", village, *flags)
    assert said.code == 2 and says in said.err
    assert contents(village) == before


def test_regions_need_coordinates_and_the_right_extract(callout, street, tmp_path):
    assert "--regions" in callout("roads", street, "--out", tmp_path / "new").err
    table = tmp_path / "places.csv"
    table.write_text("region;latitude;longitude\nA;40,0;-35,0\nB;;\n")
    assert "row 3, column latitude: it is empty" in callout("roads", street, "--regions", table, "--out", tmp_path).err
    table.write_text("region,latitude,longitude\nA,52.1,5.1\n")
    said = callout("roads", street, "--regions", table, "--out", tmp_path / "new")
    assert "no roads near the places, around latitude 52.100, longitude 5.100" in said.err
    assert not (tmp_path / "new").exists()


def test_too_fine_a_grid_is_told_one_that_fits(callout, tmp_path, monkeypatch):
    monkeypatch.setattr("callout.scenarios.model.limits.REGIONS", 30)
    said = callout("roads", TOWN, "--grid", 600, "--out", tmp_path / "new")
    wider = said.err.partition("Try --grid ")[2].partition(",")[0]
    assert 10 < callout("roads", TOWN, "--grid", wider, "--out", tmp_path / "new", "--json").json["regions"] <= 30


def test_a_page_of_the_users_own_is_not_overwritten(callout, street, placed):
    village = placed()
    (village / "roads.html").write_text("Our notes on the roads")
    callout("roads", street, "--out", village)
    assert (village / "earlier-1" / "roads.html").read_text() == "Our notes on the roads"


def test_a_row_of_units_is_called_that_and_not_a_place_beyond_the_pole(callout, street, tmp_path):
    table = tmp_path / "places.csv"
    table.write_text("region,latitude,longitude\nid,deg,deg\nA,40,-35\n")
    said = callout("roads", street, "--regions", table, "--out", tmp_path / "out")
    assert "'deg' is not" in said.err and "pole" not in said.err
