"""Trips on invented maps, worked out on paper. A plain street is driven at 10 metres a second."""

import gzip
import heapq
from itertools import pairwise
from math import hypot, inf

import numpy as np
import pytest
from invented_maps import Sketch, degrees, regions_table

from callout.policies import perform
from callout.scenarios import InputError
from callout.scenarios.model import limits
from callout.sim import RoadsRequest

# A car's seconds for going straight over a junction are next to none.
RIGHT_ANGLE = 3.75
U_TURN = 27.5


@pytest.fixture
def roads(tmp_path):
    def find(sketch, places, **options):
        table = regions_table(tmp_path / "places.csv", **dict(zip("ABCDEFGHIJKL", places)))
        return perform(RoadsRequest(sketch.save(tmp_path / "map.osm"), table, **options))

    return find


@pytest.fixture
def there_and_back(roads):
    def seconds(sketch, start=(0, 0), end=(1000, 0), **options):
        minutes = roads(sketch, [start, end], **options).minutes
        return pytest.approx([60 * minutes.B.A, 60 * minutes.A.B], abs=0.6)

    return seconds


def one_street(**tags):
    sketch = Sketch()
    sketch.street((0, 0), (1000, 0), **tags)
    return sketch


def with_a_detour(**tags):
    """1,000 metres straight on, or 3,000 round a block. The street goes on for 100 metres at each end."""
    sketch = one_street(**tags)
    sketch.street((0, 0), (0, 1000), (1000, 1000), (1000, 0))
    sketch.street((-100, 0), (0, 0))
    sketch.street((1000, 0), (1100, 0))
    return sketch


ENDS = (-100, 0), (1100, 0)
STRAIGHT = 120
# With the straight street gone, the corners are no junctions.
BENDS = 320
ROUND = BENDS + 2 * RIGHT_ANGLE


@pytest.mark.parametrize(
    ("tags", "forward", "backward"),
    [
        ({}, 100, 100),
        ({"maxspeed": ""}, 144, 144),
        ({"maxspeed": "90"}, 50, 50),
        ({"maxspeed": "30 mph"}, 93.2, 93.2),
        ({"maxspeed": "30mph"}, 93.2, 93.2),
        ({"maxspeed": "DE:urban"}, 90, 90),
        ({"maxspeed": "signals", "highway": "tertiary"}, 90, 90),
        ({"maxspeed": "0"}, 144, 144),
        ({"maxspeed_backward": "22.5"}, 100, 200),
        ({"surface": "cobblestone"}, 120, 120),
    ],
)
def test_a_car_drives_at_four_fifths_of_the_limit(there_and_back, tags, forward, backward):
    assert there_and_back(one_street(**tags)) == [forward, backward]


@pytest.mark.parametrize(
    ("options", "seconds"),
    [({"speed": "residential=72"}, 50), ({"speed_factor": 1.25}, 80), ({"speed": "primary=72"}, 100)],
)
def test_speeds_can_be_overridden(there_and_back, options, seconds):
    assert there_and_back(one_street(), **options) == [seconds] * 2


@pytest.mark.parametrize(
    ("tags", "forward", "backward"),
    [
        ({"oneway": "yes"}, STRAIGHT, ROUND),
        ({"oneway": "-1"}, ROUND, STRAIGHT),
        ({"junction": "roundabout"}, STRAIGHT, ROUND),
        ({"access": "no"}, BENDS, BENDS),
        ({"access": "no", "motor_vehicle": "yes"}, STRAIGHT, STRAIGHT),
        ({"access": "private"}, ROUND, ROUND),
        ({"motor_vehicle": "destination"}, ROUND, ROUND),
        ({"highway": "footway"}, BENDS, BENDS),
        ({"highway": "construction", "motorcar": "yes"}, BENDS, BENDS),
    ],
)
def test_a_car_goes_round_what_it_may_not_use(there_and_back, tags, forward, backward):
    assert there_and_back(with_a_detour(**tags), *ENDS) == [forward, backward]


def test_a_private_street_is_used_to_reach_a_home_on_it(there_and_back):
    assert there_and_back(with_a_detour(access="private"), ENDS[0], (400, 0)) == [50, 50]


@pytest.mark.parametrize(
    ("tags", "seconds"),
    [
        ({"barrier": "bollard"}, ROUND),
        ({"barrier": "gate"}, STRAIGHT),
        ({"barrier": "gate", "access": "private"}, ROUND),
        ({"highway": "traffic_signals"}, STRAIGHT + 2),
    ],
)
def test_barriers_and_lights(there_and_back, tags, seconds):
    sketch = with_a_detour()
    sketch.ways[0][0].insert(1, sketch.node((500, 0), **tags))
    assert there_and_back(sketch, *ENDS) == [seconds] * 2


@pytest.mark.parametrize(
    ("mode", "tags", "forward", "backward"),
    [
        ("walk", {"oneway": "yes"}, 720, 720),
        ("walk", {"highway": "steps"}, 720, 720),
        ("bike", {}, 240, 240),
        ("bike", {"oneway": "yes"}, 240, 900),
        ("bike", {"oneway": "yes", "oneway_bicycle": "no"}, 240, 240),
        ("bike", {"highway": "footway"}, 900, 900),
        ("bike", {"highway": "footway", "bicycle": "yes"}, 240, 240),
    ],
)
def test_bikes_and_walkers(there_and_back, mode, tags, forward, backward):
    assert there_and_back(one_street(**tags), mode=mode) == [forward, backward]


@pytest.mark.parametrize("mode", ["bike", "walk"])
def test_only_cars_use_a_motorway(roads, mode):
    with pytest.raises(InputError, match="no road that this mode can use"):
        roads(one_street(highway="motorway"), [(0, 0)], mode=mode)


@pytest.mark.parametrize(
    ("rule", "into", "tags", "is_banned"),
    [
        ("no_left_turn", "north", {}, True),
        ("only_straight_on", "east", {}, True),
        ("only_left_turn", "north", {}, False),
        ("no_left_turn", "north", {"except": "motorcar"}, False),
    ],
)
def test_a_banned_turn_is_made_by_way_of_a_u_turn(there_and_back, rule, into, tags, is_banned):
    sketch = Sketch()
    west = sketch.street((-500, 0), (0, 0))
    ways = {"east": sketch.street((0, 0), (100, 0)), "north": sketch.street((0, 0), (0, 500))}
    sketch.turn_rule(rule, west, (0, 0), ways[into], **tags)
    plain = 100 + RIGHT_ANGLE
    assert there_and_back(sketch, (-500, 0), (0, 500)) == [plain + is_banned * (20 + U_TURN), plain]


def test_a_place_behind_on_a_one_way_street_takes_the_whole_loop(there_and_back):
    sketch = Sketch()
    sketch.street((0, 0), (1000, 0), (1000, 1000), (0, 1000), (0, 0), oneway="yes")
    assert there_and_back(sketch, (200, -30), (700, 40)) == [50, 350]


def test_the_shorter_way_round_a_loop_is_taken(there_and_back):
    sketch = Sketch()
    sketch.street((0, 0), (1000, 0), (1000, 1000), (0, 1000), (0, 0))
    assert there_and_back(sketch, (100, 0), (0, 200)) == [30, 30]


def test_a_place_goes_to_the_main_network_and_not_to_a_nearer_scrap(there_and_back):
    sketch = one_street()
    sketch.street((750, 210), (850, 210))
    sketch.street((0, 0), (0, 190), (900, 190), tunnel="yes")
    # The last 200 metres are a straight line at 25 km/h.
    assert there_and_back(sketch, (0, 0), (800, 200)) == [80 + 28.8, 80 + 28.8]


def test_places_on_an_island_are_named_and_stay_near_each_other(roads):
    sketch = one_street()
    sketch.street((0, 3000), (500, 3000))
    result = roads(sketch, [(0, 0), (0, 3000), (500, 3000)])
    assert [each["region"] for each in result.summary["doubted"]] == ["B", "C"]
    assert "do not join the main network" in result.summary["warnings"][0]
    assert pytest.approx([3 / 25 * 60, 0.5 / 25 * 60], abs=0.02) == [result.minutes.B.A, result.minutes.B.C]


@pytest.mark.parametrize("mark", ['id="1" visible="false"', "id='1' action='delete'", 'action="delete" uid="2" id="1"'])
def test_a_deleted_way_is_gone(tmp_path, mark):
    sketch = one_street()
    sketch.street((0, 0), (0, 500), (1000, 500), (1000, 0))
    lines = [line.replace('<way id="1"', f"<way {mark}") for line in sketch.lines()]
    table = regions_table(tmp_path / "places.csv", A=(0, 0), B=(1000, 0))
    assert perform(RoadsRequest(sketch.save(tmp_path / "map.osm", lines), table)).minutes.B.A > 3


def test_a_ferry_is_the_last_resort_and_is_warned_of(roads):
    sketch = one_street()
    sketch.way((1000, 0), (3000, 0), route="ferry", motorcar="yes", duration="00:10")
    sketch.street((3000, 0), (3600, 0))
    by_ferry = roads(sketch, [(0, 0), (3600, 0)])
    assert pytest.approx(10 + 1600 / 600, abs=0.02) == by_ferry.minutes.B.A
    assert "2 trip(s) take a ferry" in by_ferry.summary["warnings"][0]
    sketch.street((1000, 0), (1000, 6000), (3000, 6000), (3000, 0))
    by_bridge = roads(sketch, [(0, 0), (3600, 0)])
    assert by_bridge.minutes.B.A > 25 and not by_bridge.summary["warnings"]


def test_a_trip_within_a_region_is_the_median_to_its_own_streets(roads):
    sketch = Sketch()
    sketch.street((0, 0), (4800, 0))
    # Each has 1,200 metres to either side, so half of its homes are within 600.
    assert np.diag(roads(sketch, [(1200, 0), (3600, 0)]).minutes) == pytest.approx([1, 1], abs=0.05)


def test_places_that_do_not_fit_the_map_are_named_with_their_rows(tmp_path):
    sketch = Sketch()
    sketch.street((0, 0), (4000, 0), (4000, 4000), (0, 4000), (0, 0))
    table = regions_table(tmp_path / "places.csv", home=(0, 0), field=(2000, 1000), abroad=(9000, 0))
    table.write_text(table.read_text() + "mixed,{1},{0}\n".format(*degrees(600, 0)))
    found = perform(RoadsRequest(sketch.save(tmp_path / "map.osm"), table))
    far, off, swapped = found.summary["warnings"]
    assert "row 3, column latitude: 'field' is 1.0 km from the nearest road" in far
    assert "row 4, column latitude: 'abroad' lies off the extract, 5.0 km" in off
    assert "row 5, column latitude: 'mixed' is on the map only with its latitude and longitude swapped" in swapped
    # Beyond the road, a car is taken to do 25 km/h.
    assert list(found.minutes.loc["home"])[1:] == pytest.approx([2000 / 600 + 2.4, 4000 / 600 + 12, 1], abs=0.03)
    assert found.regions[3][2:4] == degrees(600, 0)


def test_a_table_that_is_swapped_throughout_is_read_and_said_to_be(tmp_path):
    table = regions_table(tmp_path / "places.csv", **{f"P{n}": (200 * n, 0) for n in range(6)})
    table.write_text(table.read_text().replace("latitude,longitude", "longitude,latitude"))
    found = perform(RoadsRequest(one_street().save(tmp_path / "map.osm"), table))
    (warning,) = found.summary["warnings"]
    assert "swapped" in warning and "5 more rows" in warning
    assert pytest.approx(100 / 60, abs=0.01) == found.minutes.P5.P0


def test_only_the_area_of_the_places_is_read(roads, monkeypatch):
    sketch = one_street()
    sketch.street(*((50_000 + 100 * n, 0) for n in range(100)))
    monkeypatch.setattr(limits, "STREET_POINTS", 50)
    assert roads(sketch, [(0, 0), (1000, 0)]).summary["road_km"] == 1
    with pytest.raises(InputError, match="over 50 points"):
        roads(sketch, [(0, 0), (50_000, 0)])


def test_a_grid_has_regions_only_where_there_are_streets(tmp_path):
    sketch = Sketch()
    sketch.street((0, 1900), (0, 0), (2900, 0))
    sketch.street((2900, 0), (2900, 5000), highway="motorway")
    sketch.node((0, 1800), place="village", name="Upton")
    sketch.node((2000, 0), place="village", name="Downton")
    extract = sketch.save(tmp_path / "map.osm")
    found = perform(RoadsRequest(extract, grid=1000))
    assert [region.name for region in found.regions] == ["Upton 1", "Upton 2", "Downton 1", "Downton 2"]
    assert all(found.replay["ground"]["outlines"])
    assert pytest.approx(950 / 600, abs=0.1) == found.minutes["cell-4"]["cell-3"]
    assert perform(RoadsRequest(extract, grid=1000, mode="walk")).regions == found.regions
    south, west = degrees(1000, -100)
    north, east = degrees(3000, 100)
    assert len(perform(RoadsRequest(extract, grid=1000, area=f"{south},{west},{north},{east}")).regions) == 2


def as_pbf(source, target):
    import osmium

    with osmium.SimpleWriter(str(target)) as writer:
        for each in osmium.FileProcessor(str(source)):
            writer.add(each)
    return target.read_bytes()


@pytest.mark.parametrize("form", ["pbf", "gzip", "ways first", "nodes on disk"])
def test_a_map_is_known_by_its_content_in_any_form(tmp_path, form, monkeypatch):
    sketch = one_street()
    plain = sketch.save(tmp_path / "plain.osm", reversed([*sketch.lines()]) if form == "ways first" else None)
    content = as_pbf(plain, tmp_path / "a.pbf") if form == "pbf" else plain.read_bytes()
    (tmp_path / "map (1)").write_bytes(gzip.compress(content) if form == "gzip" else content)
    if form == "nodes on disk":
        monkeypatch.setattr("callout.scenarios.geography.streets.extract._BYTES_IN_MEMORY", 0)
    table = regions_table(tmp_path / "places.csv", A=(0, 0), B=(600, 0))
    assert perform(RoadsRequest(tmp_path / "map (1)", table)).minutes.B.A == 1


def test_a_way_that_the_extract_cuts_is_used_as_far_as_it_goes(tmp_path):
    sketch = Sketch()
    sketch.street((-900, 0), (0, 0), (600, 0), (2000, 0))
    extract = sketch.save(tmp_path / "map.osm", [*sketch.lines()][1:3] + [*sketch.lines()][4:])
    found = perform(RoadsRequest(extract, regions_table(tmp_path / "places.csv", A=(0, 0), B=(600, 0))))
    assert (found.minutes.B.A, found.summary["road_km"]) == (1, 0.6)


@pytest.mark.parametrize(
    ("spoil", "says"),
    [
        (lambda content: content[: len(content) - 20], "damaged or cut short"),
        (lambda content: content[:150] + bytes(20) + content[170:], "damaged or cut short"),
        (lambda content: b"", "not a map from OpenStreetMap"),
        (lambda content: b"<html>404 Not Found</html>", "not a map from OpenStreetMap"),
        (lambda content: b'<osm version="0.6"><node id="1" lat="1"', "damaged or cut short"),
        (lambda content: b'<osm version="0.6"><node id="1" lat="x" lon="1"/></osm>', "damaged or cut short"),
        (lambda content: b'<osm version="0.6"><node id="x" lat="1" lon="1"/></osm>', "damaged or cut short"),
        (lambda content: b'<osm version="0.6"></osm>', "no roads in the area"),
    ],
)
def test_a_damaged_or_wrong_file_is_refused(tmp_path, spoil, says):
    extract = tmp_path / "map.osm.pbf"
    extract.write_bytes(spoil(as_pbf(with_a_detour().save(tmp_path / "plain.osm"), extract)))
    with pytest.raises(InputError, match=rf"map\.osm\.pbf: .*{says}"):
        perform(RoadsRequest(extract, grid=500))


@pytest.mark.parametrize("seed", range(5))
def test_walks_on_a_random_map_match_a_plain_search_over_its_points(roads, seed):
    rng = np.random.default_rng(seed)
    points = [(300 * x + int(rng.integers(200)), 300 * y + int(rng.integers(200))) for x in range(5) for y in range(5)]
    sketch = Sketch()
    sketch.street(*points)
    onward = {point: [] for point in points}
    paths = [(points, False)]
    for _ in range(12):
        path = [points[n] for n in rng.choice(len(points), rng.integers(2, 5), replace=False)]
        paths.append((path, bool(rng.integers(2))))
        sketch.street(*path, oneway_foot="yes" * paths[-1][1])
    for path, is_one_way in paths:
        for a, b in pairwise(path):
            onward[a].append(b)
            onward[b] += [] if is_one_way else [a]
    places = [points[n] for n in rng.choice(len(points), 6, replace=False)]
    minutes = roads(sketch, places, mode="walk").minutes.to_numpy()
    for row, start in enumerate(places):
        metres = dict.fromkeys(points, inf)
        heap = [(0.0, start)]
        while heap:
            so_far, here = heapq.heappop(heap)
            if so_far < metres[here]:
                metres[here] = so_far
                for there in onward[here]:
                    heapq.heappush(heap, (so_far + hypot(there[0] - here[0], there[1] - here[1]), there))
        expected = [metres[end] / 5000 * 60 for end in places]
        assert np.delete(minutes[row], row) == pytest.approx(np.delete(expected, row), abs=0.03)
