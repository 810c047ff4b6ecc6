"""Small maps in OpenStreetMap's format, drawn in metres, and a log of calls on one of them.

`python tests/invented_maps.py` writes the town of `examples`.
"""

import datetime as dt
from math import cos, pi, radians
from pathlib import Path
from xml.sax.saxutils import quoteattr

import numpy as np

# Out at sea, so that nobody takes it for a real place.
SOUTH, WEST = 40.0, -35.0
METRES_A_DEGREE = 6_371_000 * pi / 180


def degrees(x, y):
    """The latitude and longitude of a point so many metres east and north."""
    return round(SOUTH + y / METRES_A_DEGREE, 7), round(WEST + x / METRES_A_DEGREE / cos(radians(SOUTH)), 7)


class Sketch:
    """Ways that share a point meet there. In a tag's key, `_` stands for `:` unless the key is one of `KEPT`."""

    KEPT = ("motor_vehicle",)

    def __init__(self):
        self.nodes = {}
        self.node_tags = {}
        self.ways = []
        self.relations = []

    def node(self, point, **tags):
        self.node_tags.setdefault(point, {}).update(tags)
        return self.nodes.setdefault(point, len(self.nodes) + 1)

    def way(self, *points, **tags):
        self.ways.append(([self.node(point) for point in points], tags))
        return len(self.ways)

    def street(self, *points, **tags):
        """At a limit of 45 km/h, a car does 10 metres a second."""
        return self.way(*points, **{"highway": "residential", "maxspeed": "45", **tags})

    def turn_rule(self, rule, before, via, after, **tags):
        members = [("way", before, "from"), ("node", self.node(via), "via"), ("way", after, "to")]
        self.relations.append((members, {"type": "restriction", "restriction": rule, **tags}))

    def _tags(self, tags):
        keys = {key if key in self.KEPT else key.replace("_", ":"): value for key, value in tags.items() if value}
        return "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in keys.items())

    def lines(self):
        for point, number in self.nodes.items():
            latitude, longitude = degrees(*point)
            tags = self._tags(self.node_tags[point])
            yield f'<node id="{number}" lat="{latitude}" lon="{longitude}"' + (f">{tags}</node>" if tags else "/>")
        for number, (nodes, tags) in enumerate(self.ways, 1):
            refs = "".join(f'<nd ref="{node}"/>' for node in nodes)
            yield f'<way id="{number}">{refs}{self._tags(tags)}</way>'
        for number, (members, tags) in enumerate(self.relations, 1):
            parts = "".join(f'<member type="{kind}" ref="{ref}" role="{role}"/>' for kind, ref, role in members)
            yield f'<relation id="{number}">{parts}{self._tags(tags)}</relation>'

    def save(self, path, lines=None):
        body = "\n".join(self.lines() if lines is None else lines)
        head = '<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6" generator="an invented map">'
        Path(path).write_text(f"{head}\n{body}\n</osm>\n", encoding="utf-8")
        return path


def regions_table(path, **places):
    rows = "".join("{},{},{}\n".format(name, *degrees(*point)) for name, point in places.items())
    Path(path).write_text("region,latitude,longitude\n" + rows)
    return path


BLOCK = 600
COLUMNS, ROWS = 16, 10
RIVER = 9
"""It runs between this column of streets and the next."""
BRIDGES = (1,)
STATIONS = (2 * BLOCK, 2 * BLOCK), (7 * BLOCK, 7 * BLOCK)


def town():
    """A grid of streets by the sea, cut by a river that has one bridge."""
    sketch = Sketch()
    for column in range(COLUMNS):
        kind = {"highway": "secondary", "maxspeed": "60"} if column in (4, 12) else {}
        sketch.street(*((column * BLOCK, row * BLOCK) for row in range(ROWS)), **kind)
    for row in range(ROWS):
        points = [(column * BLOCK, row * BLOCK) for column in range(COLUMNS)]
        if row in BRIDGES:
            sketch.street(*points, highway="primary", maxspeed="60")
        else:
            sketch.street(*points[: RIVER + 1])
            sketch.street(*points[RIVER + 1 :])
    middle = (RIVER + 0.5) * BLOCK
    sketch.way(*((middle + 120 * (-1) ** n, 9000 - 700 * n) for n in range(15)), waterway="river")
    sketch.way(*((-4000 + 800 * n, -600 - 250 * (n % 3)) for n in range(23)), natural="coastline")
    sketch.way((700, 3700), (1100, 3700), (1100, 4100), (700, 4100), (700, 3700), natural="water")
    names = "Harbour", "Westfield", "Old Town", "Northgate", "Eastbank", "Highfield"
    for name, point in zip(names, [(1500, 500), (900, 4500), (4200, 1500), (4200, 4600), (7500, 900), (7800, 4500)]):
        sketch.node(point, place="suburb", name=name)
    return sketch


def minutes_in_town(start, end):
    """Roughly, by the streets at their usual speed, and by the bridge if the river lies between."""
    (x, y), (to_x, to_y) = start, end
    crosses = (x > RIVER * BLOCK) != (to_x > RIVER * BLOCK)
    north = abs(y - BRIDGES[0] * BLOCK) + abs(to_y - BRIDGES[0] * BLOCK) if crosses else abs(y - to_y)
    return (abs(x - to_x) + north) / 660


def town_log(path, days=42, start=1.0, factor=0.8, columns=slice(None), seed=0, trip=minutes_in_town):
    """Two units wait at each station, and the nearest free one goes. A trip takes `start` + `factor` x the map's."""
    rng = np.random.default_rng(seed)
    bases = [station for station in STATIONS for _ in range(2)]
    free_at = np.zeros(len(bases))
    rows = ["call,received,dispatched,arrived,cleared,latitude,longitude,unit"]

    def stamp(minutes):
        return f"{dt.datetime(2026, 3, 2) + dt.timedelta(minutes=minutes):%Y-%m-%d %H:%M:%S}"

    called = 0.0
    while (called := called + rng.exponential(70)) < days * 1440:
        place = rng.integers(COLUMNS) * BLOCK, rng.uniform(0, (ROWS - 1) * BLOCK)
        ordered = np.maximum(called + rng.uniform(0.5, 1.5), free_at)
        unit = min(range(len(bases)), key=lambda n: (ordered[n], minutes_in_town(bases[n], place), free_at[n]))
        arrived = ordered[unit] + (start + factor * trip(bases[unit], place)) * rng.lognormal(-0.01, 0.15)
        free_at[unit] = arrived + rng.gamma(4, 8)
        stamps = map(stamp, (called, ordered[unit], arrived, free_at[unit]))
        rows.append(",".join([str(len(rows)), *stamps, *(f"{part:.5f}" for part in degrees(*place)), f"A{unit + 1}"]))
    Path(path).write_text("".join(",".join(row.split(",")[columns]) + "\n" for row in rows))
    return path


if __name__ == "__main__":
    examples = Path(__file__).parent.parent / "examples"
    town().save(examples / "town.osm")
    town_log(examples / "town-calls.csv")
