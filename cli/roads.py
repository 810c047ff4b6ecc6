"""`callout roads`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

import typer

from . import options as o

if TYPE_CHECKING:
    from ..scenarios.files.road_folder import RoadFolder
    from ..sim.studies.roads import RoadTimes

_PAGE = "roads.html"


class Mode(StrEnum):
    """A way of travelling."""

    CAR = "car"
    BIKE = "bike"
    WALK = "walk"


def roads(
    extract: Annotated[Path, typer.Argument(help="A map from OpenStreetMap, as .osm.pbf or .osm.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="A new folder, or a scenario's own.")],
    regions: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A table of region, latitude and longitude.  [default: that in --out]"),
    ] = None,
    grid: Annotated[
        float | None, typer.Option(metavar="METRES", help="Make square regions, wherever there are streets.")
    ] = None,
    area: Annotated[
        str | None, typer.Option(metavar="S,W,N,E", help="The part of the map that --grid covers, in degrees.")
    ] = None,
    mode: Annotated[Mode, typer.Option(help="How staff travel.")] = Mode.CAR,
    speed: Annotated[
        list[str] | None, typer.Option(metavar="CLASS=KMH", help="The speed on a class of road, as residential=40.")
    ] = None,
    speed_factor: Annotated[float, typer.Option(help="Multiply every speed, as 1.3 for blue lights.")] = 1.0,
    encoding: Annotated[str | None, typer.Option(help="The code page of a table that is not Unicode.")] = None,
    as_json: o.Json = False,
) -> None:
    """Work out travel times from a map, with no network."""
    from ..policies import perform
    from ..reports.output.page import report_page
    from ..scenarios.files.road_folder import RoadFolder
    from ..scenarios.files.source import MAP_NAME
    from ..scenarios.shell import path_word
    from ..sim import RoadsRequest, Runner
    from .output import present, progress_bar, warn
    from .wiring import show_notice

    folder = RoadFolder(out)
    own_table = folder.regions_table
    listed = regions or (own_table if grid is None else None)
    is_own_table = bool(listed and own_table and listed.resolve() == own_table.resolve())
    code_page = encoding or (folder.settings.encoding if is_own_table else None)
    speeds = tuple(speed or ())
    table = str(listed) if listed else None
    request = RoadsRequest(str(extract), table, grid, area, mode, speeds, speed_factor, code_page)
    runner = Runner(1)
    with progress_bar("regions") as (runner.progress, runner.news):
        result = cast("RoadTimes", perform(request, runner, show_notice))
    folder.require_room_for(result.regions)
    result.files[MAP_NAME] = folder.with_its_outlines(result.files[MAP_NAME])
    if is_own_table:
        del result.files["regions.csv"]
        result.summary["files"].remove("regions.csv")
    page = report_page(result.summary, result.replay, f"{request} --out {path_word(out)}")
    aside = folder.write({_PAGE: page.encode(), **result.files})
    present(result.summary, as_json, request)
    if folder.settings.fitted_days and mode == Mode.CAR:
        warn("this model was fitted to a log. Any pace that it learnt is now gone: `fit --map` would keep it.")
    if aside:
        warn(f"the files that these replace were moved to {aside}.", "note")
    warn(f"\nWrote {', '.join(result.files)} in {out}. The map: {out / _PAGE}", "")
    warn(_next_step(folder, mode), "")


def _next_step(folder: "RoadFolder", mode: Mode) -> str:
    from ..scenarios.shell import path_word

    check = f"callout check {path_word(folder.path)}"
    lacking = [f"{name}.csv" for name in ("nurses", "services") if not folder.has(name)]
    if mode != Mode.CAR and not folder.has("travel"):
        return f"A scenario needs a travel.csv too. Run this for cars, or if all go this way, rename travel-{mode}.csv."
    if lacking:
        return f"Next, add {' and '.join(lacking)} (`callout init` writes samples), and then: {check}"
    return f"Next: {check}" if mode == Mode.CAR else f"Next, give some nurses the mode {mode}, and then: {check}"
