"""What lies beneath the regions of a map, as paths that a page and a figure can both draw."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import shapely

from ..labels import label_key
from ..model.places import Region
from .layout import LEAST_HEIGHT, PIXELS, Frame, Ground
from .roads import Floats
from .shapes import Polygon, Shapes

# With so many regions, dots would hide one another, so each is given the land that is nearest to it.
_MANY_REGIONS = 50
_MARGIN = 0.1
# These keep a page small. Shapes are made coarser until they fit.
_MOST_POINTS_OF_A_LAYER = 14_000
_MOST_POINTS_OF_OUTLINES = 30_000
_TOLERANCES = (0.6, 1.2, 2.5, 5.0, 10.0)


def ground_of(regions: Sequence[Region], frame: Frame, shapes: Shapes, mere_points: Sequence[int] = ()) -> Ground:
    """The part of some shapes that a map of these regions shows. Those that are `mere_points` get no outline."""
    middle = frame.points.max(axis=0) / 2
    reach = np.array([0.5, max(middle[1], LEAST_HEIGHT / 2)]) + _MARGIN
    view = shapely.box(*PIXELS * (middle - reach), *PIXELS * (middle + reach))
    water = _water(shapes, frame, view)
    layers = {"water": _fitted([water], _MOST_POINTS_OF_A_LAYER)[0]}
    for name in ("rivers", "minor_roads", "main_roads"):
        lines = shapely.MultiLineString([PIXELS * frame.place(line) for line in shapes.lines.get(name, ())])
        layers[name] = _fitted([shapely.clip_by_rect(lines, *view.bounds)], _MOST_POINTS_OF_A_LAYER)[0]
    ground = Ground(layers={name: path for name, path in layers.items() if path}, credit="; ".join(shapes.credits))
    outlines = [_area(shapes.outlines.get(label_key(region.id), ()), frame) & view for region in regions]
    if all(outline.is_empty for outline in outlines) and len(regions) >= _MANY_REGIONS:
        outlines = _nearest_land(PIXELS * frame.points, mere_points, water.simplify(1.0))
        ground["are_drawn_by_us"] = True
    if not all(outline.is_empty for outline in outlines):
        ground["outlines"] = _fitted(outlines, _MOST_POINTS_OF_OUTLINES)
    return ground


def _area(polygons: Iterable[Polygon], frame: Frame) -> Any:
    rings = ([PIXELS * frame.place(ring) for ring in polygon] for polygon in polygons)
    drawn = [shapely.Polygon(outer, holes) for outer, *holes in rings]
    return shapely.union_all(shapely.make_valid(drawn, method="structure", keep_collapsed=False))


def _water(shapes: Shapes, frame: Frame, view: Any) -> Any:
    """Where a map has land, all else within its bounds is sea. One with none in view is of some other place."""
    water = _area(shapes.areas.get("water", ()), frame)
    if (land := _area(shapes.areas.get("land", ()), frame)).intersects(view):
        known = view if shapes.bounds is None else shapely.box(*PIXELS * frame.place(shapes.bounds).ravel())
        # Rounding leaves slivers along the bounds.
        water |= known.buffer(-1.0) - land
    return water & view


def _nearest_land(points: Floats, mere_points: Sequence[int], water: Any) -> list[Any]:
    """Each point's share of the plane, out to about as far as its neighbours are. Of points in one place, the first."""
    from scipy.spatial import KDTree

    outlines = [shapely.Polygon()] * len(points)
    placed = np.setdiff1d(np.arange(len(points)), mere_points)
    owners = placed[np.unique(points[placed].round(1), axis=0, return_index=True)[1]]
    if len(owners) < 4:
        return outlines
    all_points = shapely.multipoints(points[owners])
    apart = KDTree(points[owners]).query(points[owners], [4])[0][:, 0]
    edge = all_points.convex_hull.buffer(float(np.median(apart)) / 2)
    cells = shapely.get_parts(shapely.voronoi_polygons(all_points, extend_to=edge, ordered=True))
    for owner, cell, radius in zip(owners, cells, apart):
        own = cell & edge & shapely.Point(points[owner]).buffer(radius, quad_segs=4)
        on_land = own - water
        outlines[owner] = own if on_land.is_empty else on_land
    return outlines


def _fitted(shapes: Sequence[Any], most_points: int) -> list[str]:
    """A path for each. If even the coarsest have too many points, the smallest parts are left out."""
    parts, owners = shapely.get_parts(shapes, return_index=True)
    for tolerance in _TOLERANCES:
        simple = shapely.simplify(parts, tolerance)
        if shapely.get_num_coordinates(simple).sum() <= most_points:
            break
    largest_first = np.argsort(-shapely.length(simple), kind="stable")
    fits = np.cumsum(shapely.get_num_coordinates(simple[largest_first])) <= most_points
    paths: list[list[str]] = [[] for _ in shapes]
    for part in np.sort(largest_first[fits]):
        paths[owners[part]].append(_path(simple[part]))
    return ["".join(own) for own in paths]


def _path(shape: Any) -> str:
    if shape.geom_type == "Polygon":
        # Holes must run against their outer ring.
        rings = (_steps(ring) for ring in shapely.get_rings(shape.normalize()))
        return "".join(f"{ring}z" for ring in rings if ring)
    return _steps(shape) if shape.geom_type == "LineString" else ""


def _steps(line: Any) -> str:
    points = shapely.get_coordinates(line).round().astype(int)
    steps = np.diff(points, axis=0)
    if not len(steps := steps[steps.any(axis=1)]):
        return ""
    return f"M{points[0, 0]} {points[0, 1]}l{' '.join(map(str, steps.ravel()))}"
