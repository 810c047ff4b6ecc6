"""What a map is drawn on, and that its words can be read."""

import json
from itertools import combinations

import numpy as np
import pytest
import shapely
from invented_maps import BLOCK, degrees, town
from kit import play
from matplotlib.path import Path

from callout.policies import perform
from callout.reports import figures, save
from callout.reports.parts.maps import _path_of
from callout.scenarios import load_scenario
from callout.scenarios.files.export import scenario_files
from callout.sim import RoadsRequest
from callout.sim.measures.maps import replay_document

CALLS = "travel.within_region_minutes = 1\n[emergencies]\nper_hour = 1\ntarget_minutes = 15\n"
CORNERS = "region,x,y\nA,0,0\nB,10000,0\nC,0,10000\n"


def square(west, south, side):
    return [[[west, south], [west + side, south], [west + side, south + side], [west, south + side], [west, south]]]


def geojson(*shapes, **members):
    features = [{"properties": about, "geometry": {"type": "Polygon", "coordinates": rings}} for about, rings in shapes]
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


@pytest.fixture
def mapped(folder):
    def load(content, regions=CORNERS):
        path = folder(CALLS, regions=regions)
        (path / "map.geojson").write_text(content)
        return load_scenario(path)

    return load


def is_in(path, *points):
    """Whether each point of the unit square is filled. A hole is a second ring around it."""
    rings = _path_of(path).to_polygons(closed_only=False)
    return [sum(Path(ring).contains_point(point) for ring in rings) % 2 == 1 for point in points]


def test_all_but_the_land_is_sea_within_the_bounds_of_the_map(mapped):
    land = {"layer": "land", "credit": "A survey"}, square(0, 0, 5000)
    lake = {"layer": "water"}, square(1000, 1000, 1000)
    on_land, in_the_lake, at_sea, beyond = points = (0.4, 0.4), (0.15, 0.15), (0.6, 0.6), (0.9, 0.9)
    ground = replay_document(mapped(geojson(land, lake)))["ground"]
    assert is_in(ground["layers"]["water"], *points) == [False, True, True, True] and ground["credit"] == "A survey"
    bounded = replay_document(mapped(geojson(land, lake, bbox=[0, 0, 8000, 8000])))["ground"]
    assert is_in(bounded["layers"]["water"], on_land, in_the_lake, at_sea, beyond) == [False, True, True, False]


def test_an_outline_goes_to_its_region_however_that_is_spelt(mapped):
    document = replay_document(mapped(geojson(({"REGION": "b"}, square(8000, 0, 2000)))))
    first, second, third = document["ground"]["outlines"]
    assert not (first or third) and is_in(second, (0.9, 0.1), (0.7, 0.1)) == [True, False]
    assert document["metres"] == 10_000


@pytest.mark.parametrize(
    ("content", "says"),
    [
        ("{", "it is not JSON"),
        ("[]", "not a GeoJSON FeatureCollection"),
        (geojson(({"layer": "land"}, [[[0, 0], [1, "x"], [2, 2]]])), "its feature 1 is not"),
        (geojson(({"layer": "land"}, square(5, 50, 1))), "it is in degrees, and not every region is"),
        (geojson(({"layer": "land"}, square(90_000, 0, 1000))), "it lies away from the regions"),
        (geojson(({"name": "A"}, square(0, 0, 1000))), "do not say what they are"),
        (geojson(({"region": "Z"}, square(0, 0, 1000))), "are of no region"),
    ],
)
def test_a_map_that_cannot_be_drawn_is_warned_of_and_kept(mapped, content, says):
    scenario = mapped(content)
    (warning,) = scenario.warnings
    assert "map.geojson" in warning.file and says in warning.problem
    assert replay_document(scenario)["ground"]["layers"] == {}
    assert scenario_files(scenario)["map.geojson"].decode() == content


def test_a_map_changes_no_result_and_goes_with_a_workbook(mapped, village, callout, tmp_path):
    assert mapped(geojson()).digest == village(CALLS, regions=CORNERS).digest
    callout("init", tmp_path / "copy.xlsx", "--from", "ambulance")
    assert b"Natural Earth" in load_scenario(tmp_path / "copy.xlsx").backdrop


def test_the_sea_lies_to_the_right_of_an_extracts_coast(tmp_path):
    found = perform(RoadsRequest(town().save(tmp_path / "town.osm"), grid=1200))
    document = found.replay
    origin = np.min([region[2:4] for region in found.regions], axis=0)

    def on_the_map(x, y):
        north, east = (degrees(x, y) - origin) * 111_195 / document["metres"]
        return east * np.cos(np.radians(40)), north

    assert is_in(document["ground"]["layers"]["water"], on_the_map(4000, 2000), on_the_map(900, 3900)) == [False, True]
    sea = shapely.geometry.shape(json.loads(found.files["map.geojson"])["features"][1]["geometry"])
    assert [shapely.contains_xy(sea, *degrees(4000, y)[::-1]) for y in (-2000, 9 * BLOCK + 500)] == [True, False]
    assert set(document["ground"]["layers"]) == {"water", "rivers", "minor_roads", "main_roads"}


def crowded(village, count):
    rng = np.random.default_rng(0)
    points = rng.normal(0, 3000, (count, 2))
    rows = "".join(f"R{n},A rather long name {n},{x:.0f},{y:.0f}\n" for n, (x, y) in enumerate(points))
    return village(
        CALLS.replace("[em", "travel.speed_kmh = 30\n[em"),
        travel=None,
        regions="region,name,x,y\n" + rows,
        nurses=["N1,R0,00:00,24:00,,,,1,all"],
        hospitals="hospital,region\nH,R1\n",
    )


@pytest.mark.parametrize(("count", "is_shaded"), [(20, False), (231, True)])
def test_many_regions_are_shaded_and_no_words_overlap(village, count, is_shaded):
    result = play(crowded(village, count), "none+queue", 14)
    assert ("outlines" in result.replay["ground"]) == is_shaded
    figure = figures(result)["reach"]
    words = [text for text in figure.axes[0].texts if text.get_text()]
    assert len(words) > 5 and any(text.get_text().endswith(" km") for text in words)
    boxes = [text.get_window_extent() for text in words]
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    assert "Hospital" in [text.get_text() for text in figure.legends[0].texts]


def test_a_detailed_map_keeps_the_page_small(mapped, tmp_path):
    rng = np.random.default_rng(0)
    lines = (rng.uniform(0, 10_000, (8_000, 1, 2)) + rng.normal(0, 60, (8_000, 12, 2)).cumsum(axis=1)).round().tolist()
    roads = {"properties": {"layer": "road"}, "geometry": {"type": "MultiLineString", "coordinates": lines}}
    page = save(play(mapped(json.dumps({"features": [roads]})), "none+queue", 2), tmp_path / "out")
    assert 300_000 < page.stat().st_size < 1_500_000
