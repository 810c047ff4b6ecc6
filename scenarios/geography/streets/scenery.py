"""The land, water and roads of an extract, as the content of a map.geojson."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import shapely

from ..plane import METRES_A_DEGREE
from ..roads import Floats
from .extract import CREDIT, Extract
from .globe import Area

_MAIN_ROADS = ("motorway", "trunk", "primary", "secondary")
_MINOR_ROADS = ("tertiary", "unclassified", "residential", "living_street")
# Shapes keep the detail of a picture with so many pixels to its side.
_PIXELS = 3000
_MOST_POINTS_OF_MINOR_ROADS = 80_000
_DIGITS = 5
_BESIDE_THE_COAST = 1e-6


def map_content(extract: Extract, area: Area, outlines: Mapping[str, Area]) -> bytes:
    """All that lies in an area, with the square of each region that has one."""
    frame = _box(area)
    detail = area.metres / _PIXELS / METRES_A_DEGREE
    land = _land(extract, frame)
    lakes = [shapely.build_area(shapely.node(_joined(banks))) for banks in extract.lakes]
    waters = [frame - land, *(lake for lake in lakes if lake.area > (3 * detail) ** 2)]
    minor = _roads(extract, _MINOR_ROADS).simplify(detail)
    if shapely.get_num_coordinates(minor) > _MOST_POINTS_OF_MINOR_ROADS:
        minor = _roads(extract, _MINOR_ROADS[:1])
    shapes = [
        ({"layer": "land"}, land),
        ({"layer": "water"}, shapely.union_all(shapely.make_valid(waters, method="structure", keep_collapsed=False))),
        ({"layer": "water"}, _joined(extract.rivers)),
        ({"layer": "road", "class": "minor"}, minor),
        ({"layer": "road", "class": "main"}, _roads(extract, _MAIN_ROADS)),
    ]
    features = [_feature({**about, "credit": CREDIT}, (shape & frame).simplify(detail)) for about, shape in shapes]
    features += [_feature({"region": region}, _box(square)) for region, square in outlines.items()]
    bounds = np.round([area.west, area.south, area.east, area.north], _DIGITS).tolist()
    content = {"type": "FeatureCollection", "bbox": bounds, "features": list(filter(None, features))}
    return json.dumps(content, separators=(",", ":")).encode() + b"\n"


def _box(area: Area) -> Any:
    return shapely.box(area.west, area.south, area.east, area.north)


def _joined(lines: list[Floats], directed: bool = False) -> Any:
    return shapely.line_merge(shapely.MultiLineString(lines), directed=directed)


def _roads(extract: Extract, classes: tuple[str, ...]) -> Any:
    is_drawn = [tags.get("highway") in classes for tags in extract.kinds]
    return _joined([way.points for way in extract.ways if is_drawn[way.kind]])


def _feature(properties: dict[str, str], shape: Any) -> dict[str, object] | None:
    if shape.is_empty:
        return None
    rounded = shapely.transform(shape, lambda points: points.round(_DIGITS))
    return {"type": "Feature", "properties": properties, "geometry": shapely.geometry.mapping(rounded)}


def _land(extract: Extract, frame: Any) -> Any:
    """The coast cuts the frame into parts. A part is sea if it lies mostly to the right of the coast."""
    coasts = shapely.get_parts(_joined(extract.coasts, directed=True)) if extract.coasts else []
    if not len(coasts):
        return frame
    cuts = [frame.exterior, *coasts, *(line for coast in coasts for line in _out_to_the_frame(coast, frame))]
    parts = shapely.get_parts(shapely.polygonize(shapely.get_parts(shapely.union_all(cuts))))
    left, right = _beside(extract.coasts)
    towns = np.array([way.points[0] for way in extract.ways if "highway" in extract.kinds[way.kind]]).reshape(-1, 2)

    def is_sea(part: Any) -> bool:
        on_the_left, on_the_right, streets = (shapely.contains_xy(part, each).sum() for each in (left, right, towns))
        # A gap in the coast must not drown a town.
        return bool(on_the_right > on_the_left and streets <= len(towns) / 4)

    return frame - shapely.union_all(list(filter(is_sea, parts)))


def _out_to_the_frame(coast: Any, frame: Any) -> Iterator[Any]:
    """Where the extract ends before the frame does, the coast is taken to go straight on to the nearest edge."""
    for end in shapely.get_parts(coast.boundary):
        if frame.contains(end):
            start, edge = np.array(shapely.shortest_line(end, frame.exterior).coords)
            yield shapely.LineString([start, start + 1.01 * (edge - start)])


def _beside(coasts: list[Floats]) -> tuple[Floats, Floats]:
    """Points just to the left of the coast, and just to its right."""
    middles = np.concatenate([(line[1:] + line[:-1]) / 2 for line in coasts])
    steps = np.concatenate([np.diff(line, axis=0) for line in coasts])
    leftwards = steps[:, ::-1] * (-1, 1) / np.hypot(*steps.T).clip(1e-12)[:, None]
    return middles + _BESIDE_THE_COAST * leftwards, middles - _BESIDE_THE_COAST * leftwards
