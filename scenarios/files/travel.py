"""Travel times from a matrix, an edge list, an OSRM table reply, or coordinates and a speed."""

import json
from collections.abc import Sequence
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .. import limits
from ..errors import Fault, Findings, InputError, refuse, suggest
from ..model import Region
from ..plane import EARTH_RADIUS_KM
from ..roads import Floats, shortest_paths
from ..settings import Travel
from . import cells
from .grid import HEAD_ROWS, Grid, Line, header_key, used_width
from .table import Columns, Table, find_header, overflow_fault
from .text import read_text

EDGES = Columns(("from", "to", "minutes"))
_MATRIX = "Give a square matrix with region ids along the top and the left, or columns from, to, minutes."


class Network(NamedTuple):
    """Regions, and the minutes listed between them: NaN where none is."""

    file: str
    regions: Sequence[Region]
    minutes: Floats


def read_network(grid: Grid, findings: Findings) -> Network:
    """A square matrix of minutes, or a list of roads."""
    head = [{header_key(cell) for cell in row} for _, row in islice(grid.lines(), HEAD_ROWS)]
    is_list = any(len(keys & {*EDGES.names}) >= 2 for keys in head)
    return _read_edges(Table(grid, EDGES, findings)) if is_list else _read_matrix(grid, findings)


def _read_edges(table: Table) -> Network:
    numbers: dict[str, int] = {}
    edges: dict[tuple[int, int], tuple[float, int]] = {}
    for record in table:
        ends, minutes = (record.id("from"), record.id("to")), record.number("minutes")
        if all(ends):
            a, b = (numbers.setdefault(end, len(numbers)) for end in ends)
            if (first := edges.setdefault((a, b), (minutes, record.row))[1]) != record.row:
                record.fault("to", f"{ends[0]} to {ends[1]} is already listed in row {first}", "Keep one.")
    limits.at_most(len(numbers), limits.REGIONS, "regions", table.file)
    listed = np.full((len(numbers), len(numbers)), np.nan)
    for pair, (minutes, _) in edges.items():
        listed[pair] = minutes
    return Network(table.file, [Region(name, name) for name in numbers], listed)


def _read_matrix(grid: Grid, findings: Findings) -> Network:
    header_row, header = find_header(grid)
    header = [cells.read_id(cell) for cell in header[: used_width(header)]]
    limits.at_most(len(header) - 1, limits.REGIONS, "regions", grid.file)
    lines = [line for line in grid.lines() if line[0] > header_row]
    for number, row in lines:
        if used_width(row) > len(header):
            findings.faults.append(overflow_fault(grid.file, number, row, len(header)))
        row += [""] * (len(header) - len(row))
    names_at, places = _matrix_columns(grid.file, (header_row, header), lines, findings)
    ids = list(places)
    mark = cells.decimal_mark({row[place] for _, row in lines for place in places.values()}, grid.delimiter)
    read = cache(lambda cell: cells.read_number(cell, mark, 0, limits.MINUTES) if cell.strip() else np.nan)
    listed, numbers = np.full((len(ids), len(ids)), np.nan), {name: n for n, name in enumerate(ids)}
    seen: dict[str, int] = {}
    for number, row in lines:
        name, column = cells.read_id(row[names_at]), header[names_at] or str(names_at + 1)
        if name not in numbers:
            problem = f"region {name!r} has a row but no column, so the matrix is not square"
            findings.faults.append(Fault(grid.file, problem, suggest(name, ids), number, column))
        elif seen.setdefault(name, number) != number:
            findings.faults.append(
                Fault(grid.file, f"region {name!r} already has row {seen[name]}", "Keep one.", number, column)
            )
        else:
            times = listed[numbers[name]]
            for n, place in enumerate(places.values()):
                try:
                    times[n] = read(row[place])
                except cells.CellError as error:
                    findings.faults.append(Fault(grid.file, error.problem, error.remedy, number, ids[n]))
    for name in ids:
        if name not in seen:
            problem = f"region {name!r} has a column but no row, so the matrix is not square"
            findings.faults.append(Fault(grid.file, problem, "Add its row, or delete the column.", header_row, name))
    if len(blanks := np.argwhere(np.isnan(listed) & ~np.eye(len(ids), dtype=bool))):
        problem = f"{len(blanks):,} cell(s) are empty, such as this one, so those trips take the shortest path"
        findings.warnings.append(
            Fault(grid.file, problem, "Fill in any that should not.", seen.get(ids[blanks[0][0]]), ids[blanks[0][1]])
        )
    return Network(grid.file, [Region(name, name) for name in ids], listed)


def _matrix_columns(file: str, header: Line, lines: list[Line], findings: Findings) -> tuple[int, dict[str, int]]:
    """Where the rows' region ids are, and each region's column. A column of remarks is left aside."""
    row_number, titles = header
    filled = [n for n in range(len(titles)) if any(row[n].strip() for _, row in lines)]
    names_at = next((n for n in filled if header_key(titles[n]) == "region"), min(filled, default=0))
    names = [cells.read_id(row[names_at]) for _, row in lines]
    spelling = {name.casefold(): name for name in names} | {name: name for name in names}
    places: dict[str, int] = {}
    for n, title in enumerate(titles):
        name = spelling.get(title) or spelling.get(title.casefold())
        if n == names_at or not (title or n in filled):
            continue
        if not name and not any(row[n].strip()[:1].isdigit() for _, row in lines) and lines:
            findings.warnings.append(
                Fault(file, "it is no region, so it was ignored", "If it is one, add its row.", row_number, title)
            )
        elif not title or places.setdefault(name or title, n) != n:
            problem = f"the header names region {title!r} twice" if title else "the header lacks a region id"
            raise InputError(Fault(file, problem, _MATRIX, row_number, str(n + 1)))
    if not places:
        raise InputError(Fault(file, "the header names no region", _MATRIX, row_number))
    return names_at, places


def read_osrm(path: Path, regions: Sequence[Region], findings: Findings) -> Network:
    """The reply of OSRM's table service. Its points are the rows of the regions table, or else 1, 2, 3."""
    remedy = "Save the whole reply of OSRM's table service, asked with no `sources` or `destinations`."
    try:
        reply = json.loads(read_text(path, findings))
        rows = [list(row) for row in reply["durations"]]
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, RecursionError):
        raise refuse(path, "it is not JSON with a table of `durations`", remedy) from None
    limits.at_most(len(rows), limits.REGIONS, "regions", path)
    if odd := {len(row) for row in rows} - {len(rows)}:
        raise refuse(path, f"the table is {len(rows)} by {odd.pop()}, and not square", remedy)
    points = _osrm_points(reply.get("sources"))
    if points and _osrm_points(reply.get("destinations")) not in ([], points):
        raise refuse(path, "its sources are not its destinations", remedy)
    if regions and len(regions) != len(rows):
        problem = f"it has {len(rows)} points but the regions table has {len(regions)} rows"
        raise refuse(path, problem, "List one region for each point, in the order of the request.")
    for a, row in enumerate(rows, 1):
        for b, seconds in enumerate(row, 1):
            if seconds is not None and not (type(seconds) in (int, float) and 0 <= seconds <= 60 * limits.MINUTES):
                raise InputError(
                    Fault(str(path), f"{seconds!r} is not a duration", "Give seconds, or null.", a, str(b))
                )
    named = regions or [Region(str(n), str(n)) for n in range(1, len(rows) + 1)]
    if len(points) == len(named):
        named = [
            r if r.latitude is not None else r._replace(latitude=at[0], longitude=at[1]) for r, at in zip(named, points)
        ]
    return Network(str(path), named, np.array(rows, dtype=float).reshape(len(rows), len(rows)) / 60)


def _osrm_points(waypoints: Any) -> list[tuple[float, float]]:
    try:
        return [(float(point["location"][1]), float(point["location"][0])) for point in waypoints]
    except (TypeError, KeyError, IndexError, ValueError):
        return []


def network_from_coordinates(file: str, regions: Sequence[Region], speed_kmh: float) -> Network:
    """The minutes along straight lines between regions."""
    if all(region.x is not None for region in regions):
        points = np.array([complex(region.x or 0, region.y or 0) for region in regions])
        minutes = np.abs(np.subtract.outer(points, points)) / 1000 / speed_kmh * 60
        np.fill_diagonal(minutes, np.nan)
        return Network(file, regions, minutes)
    if lacking := [region.id for region in regions if region.latitude is None]:
        problem = f"region {lacking[0]!r} has no coordinates, and there is no travel table"
        raise refuse(file, problem, "Fill in latitude and longitude, or x and y, for every region.")
    north, east = np.radians(np.array([(r.latitude, r.longitude) for r in regions], dtype=float)).T
    haversine = (
        np.sin(np.subtract.outer(north, north) / 2) ** 2
        + np.outer(np.cos(north), np.cos(north)) * np.sin(np.subtract.outer(east, east) / 2) ** 2
    )
    minutes = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine.clip(0, 1))) / speed_kmh * 60
    np.fill_diagonal(minutes, np.nan)
    return Network(file, regions, minutes)


def settle_gaps(network: Network, options: Travel, findings: Findings) -> Floats:
    """Fill in the diagonal, and the way back along a road that has no other. Neither is done in silence."""
    listed, diagonal = network.minutes.copy(), network.minutes.diagonal()
    if options.within_region_minutes is None and (missing := np.isnan(diagonal)).any():
        problem = f"{missing.sum()} region(s) have no time for a trip within the region, so it takes 0 minutes"
        findings.warnings.append(Fault(network.file, problem, "List it, or set travel.within_region_minutes."))
    np.fill_diagonal(listed, np.where(diagonal > 0, diagonal, options.within_region_minutes or 0.0))
    if not options.one_way and (one_sided := np.isnan(listed) & ~np.isnan(listed.T)).any():
        stranded = one_sided & np.isinf(shortest_paths(listed))
        if stranded.any():
            listed[stranded] = listed.T[stranded]
            problem = f"{stranded.sum()} road(s) have no way back, so they take the same time both ways"
            findings.warnings.append(Fault(network.file, problem, "List both ways, or set travel.one_way = true."))
    return listed


def on_regions(network: Network, regions: Sequence[Region]) -> Floats:
    """A further table's minutes, in the order of the main table's regions. One that it lacks is out of its reach."""
    numbers = {region.id: number for number, region in enumerate(regions)}
    if unknown := [region.id for region in network.regions if region.id not in numbers]:
        raise refuse(network.file, f"{unknown[0]!r} is not a region of the travel table", suggest(unknown[0], numbers))
    places, listed = [numbers[region.id] for region in network.regions], np.full((len(regions),) * 2, np.nan)
    listed[np.ix_(places, places)] = network.minutes
    return listed
