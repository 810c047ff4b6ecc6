"""A scenario's map.geojson. No figure depends on it, so whatever is wrong with it is only a warning."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from ..errors import Fault, Findings, InputError, some_of
from ..geography.layout import frame_of
from ..geography.shapes import ShapeError, Shapes, read_shapes
from ..labels import label_key
from ..model import limits
from ..model.places import Region
from .text import read_bytes

_NOT_DRAWN = "so it is not drawn"


def read_backdrop(path: Path | None, regions: Sequence[Region], findings: Findings) -> bytes:
    """The content of the file, if there is one. It is kept even if it cannot be drawn, so that a copy loses nothing."""
    if path is None:
        return b""
    try:
        content = read_bytes(path, limits.MAP_BYTES)
    except InputError as error:
        findings.warnings += [fault._replace(problem=f"{fault.problem}, {_NOT_DRAWN}") for fault in error.faults]
        return b""
    try:
        doubts = list(_doubts(read_shapes(content), regions))
    except ShapeError as error:
        doubts = [(f"{error}, {_NOT_DRAWN}", "Save it as GeoJSON again, or make it with `callout roads`.")]
    findings.warnings += [Fault(str(path), *doubt) for doubt in doubts]
    return content


def _doubts(shapes: Shapes, regions: Sequence[Region]) -> Iterator[tuple[str, str]]:
    if shapes.unnamed:
        problem = f"{shapes.unnamed:,} polygon(s) are not drawn, as they do not say what they are"
        yield problem, 'Give each the property "region" with its id, or "layer" with "land" or "water".'
    if not len(points := shapes.points()):
        return
    if not (frame := frame_of(regions, shapes.are_degrees())):
        unit, columns = ("degrees", "latitude and longitude") if shapes.are_degrees() else ("metres", "x and y")
        yield f"it is in {unit}, and not every region is, {_NOT_DRAWN}", f"Give each region its {columns}."
        return
    placed = frame.place(points)
    if (placed.min(axis=0) > frame.points.max(axis=0) + 0.1).any() or (placed.max(axis=0) < -0.1).any():
        yield f"it lies away from the regions, {_NOT_DRAWN}", "In GeoJSON, the longitude or the x comes first."
    elif unknown := shapes.outlines.keys() - {label_key(region.id) for region in regions}:
        yield f"its outlines of {some_of(sorted(unknown))} are of no region", "Spell each as the regions table does."
