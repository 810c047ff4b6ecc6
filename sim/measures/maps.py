"""The map of some regions as plain data, for figures and the replay."""

from collections.abc import Sequence
from contextlib import suppress

from ...scenarios import Scenario
from ...scenarios.demand.coverage import beyond_the_bases
from ...scenarios.geography.layout import frame_of, map_roads, sketched_points
from ...scenarios.geography.roads import Floats
from ...scenarios.geography.shapes import ShapeError, Shapes, read_shapes
from ...scenarios.logs.places import HOSPITAL, has_no_calls
from ...scenarios.model.places import Region
from ..documents.common import FORMAT, our_version
from ..documents.runs import ReplayDay, ReplayDocument, ReplayRegion


def map_document(regions: Sequence[Region], minutes: Floats, backdrop: bytes) -> ReplayDocument:
    """A replay of no days: the regions, on the shapes of a map.geojson if it can be drawn."""
    shapes = Shapes()
    with suppress(ShapeError):
        shapes = read_shapes(backdrop)
    if not (len(shapes.points()) and (frame := frame_of(regions, shapes.are_degrees()))):
        shapes = Shapes()
        frame = frame_of(regions)
    points = (frame.points if frame else sketched_points(minutes)).round(4).tolist()
    document: ReplayDocument = {
        "format": FORMAT,
        "version": our_version(),
        "kind": "replay",
        "from_coordinates": frame is not None,
        "regions": [ReplayRegion(id=each.id, name=each.name, x=x, y=y) for each, (x, y) in zip(regions, points)],
        "nurses": [],
        "days": [],
    }
    placeless = [number for number, region in enumerate(regions) if region.id == HOSPITAL]
    for number in placeless:
        document["regions"][number]["placeless"] = True
    mere_points = [number for number, region in enumerate(regions) if has_no_calls(region)]
    if frame:
        from ...scenarios.geography.ground import ground_of

        document["metres"] = round(frame.metres, 1)
        document["ground"] = ground_of(regions, frame, shapes, mere_points)
    return document


def replay_document(scenario: Scenario, days: Sequence[ReplayDay] = ()) -> ReplayDocument:
    """Days from `replay_day`, with the map and the nurses that they refer to."""
    document = map_document(scenario.regions, scenario.minutes, scenario.backdrop)
    regions = document["regions"]
    for region in scenario.crew_stations:
        regions[region]["station"] = True
    for hospital in scenario.hospitals:
        regions[hospital.region]["hospital"] = True
    for base in {duty.base for nurse in scenario.nurses for duty in nurse.duties}:
        regions[base]["base"] = True
    for region in beyond_the_bases(scenario.workload, scenario.roads):
        regions[region]["beyond"] = True
    ground = document.get("ground")
    if not (ground and ("outlines" in ground or any(name.endswith("roads") for name in ground["layers"]))):
        document["roads"] = map_roads(scenario.travel)
    document["noun"] = scenario.noun
    document["nurses"] = [nurse.id for nurse in scenario.nurses]
    document["days"] = list(days)
    return document
