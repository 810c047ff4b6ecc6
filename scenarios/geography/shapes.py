"""The shapes in a map.geojson, sorted by what they are drawn as."""

import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..labels import label_key
from .roads import Floats

Polygon = list[Floats]
"""Its outer ring, and then any holes."""
_DRAWN = ("LineString", "MultiLineString", "Polygon", "MultiPolygon")


class ShapeError(ValueError):
    """The content is not GeoJSON. The message is a clause that says how."""


@dataclass
class Shapes:
    """What a map has to draw.

    Attributes:
        areas: The polygons of "land" and of "water".
        lines: Those of "rivers", "minor_roads" and "main_roads".
        outlines: Each region's polygons, by the `label_key` of its id.
        credits: Whose data it is.
        bounds: The least and the greatest x and y of which it tells, if it says.
        unnamed: How many polygons say neither what they are nor whose.
    """

    areas: dict[str, list[Polygon]] = field(default_factory=lambda: defaultdict(list))
    lines: dict[str, list[Floats]] = field(default_factory=lambda: defaultdict(list))
    outlines: dict[str, list[Polygon]] = field(default_factory=lambda: defaultdict(list))
    credits: dict[str, None] = field(default_factory=dict)
    bounds: Floats | None = None
    unnamed: int = 0

    def points(self) -> Floats:
        """All that it has."""
        polygons = [polygon for own in (*self.areas.values(), *self.outlines.values()) for polygon in own]
        lines = [line for own in (*self.lines.values(), *polygons) for line in own]
        return np.concatenate([np.zeros((0, 2)), *lines])

    def are_degrees(self) -> bool:
        """Whether its coordinates can be longitudes and latitudes. If not, they are metres."""
        return bool((abs(self.points()) <= (180, 90)).all())


def read_shapes(content: bytes) -> Shapes:
    """Those of a FeatureCollection, or of one Feature.

    Raises:
        ShapeError: It is neither.
    """
    try:
        document = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise ShapeError(f"it is not JSON in UTF-8 ({error})") from None
    if not isinstance(document, dict) or not isinstance(features := document.get("features", [document]), list):
        raise ShapeError("it is not a GeoJSON FeatureCollection")
    shapes = Shapes()
    for number, feature in enumerate(features, 1):
        try:
            _add(shapes, feature)
        except (AttributeError, KeyError, TypeError, ValueError, IndexError, RecursionError):
            raise ShapeError(f"its feature {number} is not a GeoJSON feature with sound coordinates") from None
    match document.get("bbox"):
        case [int() | float(), int() | float(), int() | float(), int() | float()] as box if np.isfinite(box).all():
            shapes.bounds = np.reshape(box, (2, 2)).astype(float)
    return shapes


def _properties(feature: dict[str, Any]) -> dict[str, Any]:
    return {key.lower(): value for key, value in (feature.get("properties") or {}).items() if value is not None}


def is_an_outline(feature: dict[str, Any]) -> bool:
    """Whether a sound feature belongs to a region."""
    return "region" in _properties(feature)


def _add(shapes: Shapes, feature: dict[str, Any]) -> None:
    about = _properties(feature)
    layer = str(about.get("layer", "")).lower().removesuffix("s")
    region = label_key(str(about.get("region", "")).removesuffix(".0"))
    if "credit" in about:
        shapes.credits[str(about["credit"])] = None
    for part in _parts(feature["geometry"]):
        if not isinstance(part, list):
            roads = "minor_roads" if about.get("class") == "minor" else "main_roads"
            shapes.lines["rivers" if layer == "water" else roads].append(part)
        elif region:
            shapes.outlines[region].append(part)
        elif layer in ("land", "water"):
            shapes.areas[layer].append(part)
        else:
            shapes.unnamed += 1


def _parts(geometry: dict[str, Any] | None) -> Iterator[Floats | Polygon]:
    """Its lines and polygons. Points are passed over."""
    if geometry is None:
        return
    for member in geometry.get("geometries", ()):
        yield from _parts(member)
    if (kind := geometry["type"]) in _DRAWN:
        parts = geometry["coordinates"] if kind.startswith("Multi") else [geometry["coordinates"]]
        for part in filter(None, parts):
            yield [_line(ring, 3) for ring in part] if kind.endswith("Polygon") else _line(part, 2)


def _line(coordinates: list[Any], least: int) -> Floats:
    points = np.array([(point[0], point[1]) for point in coordinates], float)
    if len(points) < least or points.ndim != 2 or not (abs(points) < 1e10).all():
        raise ValueError
    return points
