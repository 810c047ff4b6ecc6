"""The ground of any map, and those of a run: where calls are reached in time, and where jobs are missed."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ...sim.documents.runs import GroupRow, ReplayDocument, RunDocument
from . import canvas
from .canvas import BLUE, GREY, ORANGE, RED, SKY, Chart, new_axes

# The least share of calls reached in time for each colour, with its label.
_BANDS = ((0.95, BLUE, "95% or more"), (0.9, SKY, "90 to 95%"), (0.8, ORANGE, "80 to 90%"), (0.0, RED, "Under 80%"))
_FEW_CALLS = 10
_MOST_NAMES = 25
# So many marks go into the page as pixels, to keep it small.
_MANY = 300


def maps(summary: RunDocument, replay: ReplayDocument) -> Iterator[Chart]:
    """Both maps, where there is more than one region and something to show."""
    if len(replay["regions"]) < 2:
        return
    by_id = {row["region"]: row for row in summary["by"]["region"]}
    rows = [by_id.get(region["id"], GroupRow()) for region in replay["regions"]]
    layout = layout_note(replay)
    roads = " Lines join neighbouring regions." if replay.get("roads") else ""
    if any(row.get("emergencies") for row in rows):
        note = f"Larger dots have more calls. Colours can differ by chance: the table has the intervals.{roads}{layout}"
        yield Chart("reach", "Where calls are reached in time", _reach(rows, replay), note)
    missed = np.array([row.get("emergencies_missed", 0) + row.get("appointments_missed", 0) for row in rows])
    if missed.any():
        note = f"Calls and appointments together. A busy region misses more even at the same rate.{layout}"
        yield Chart("map", "Where jobs are missed", _missed(missed / summary["days"], replay), note)


def layout_note(replay: ReplayDocument) -> str:
    """What to add to a map's note, if its places are only guessed."""
    is_true = replay["from_coordinates"]
    return "" if is_true else " With no coordinates, places are laid out from travel times: it is a sketch."


def ground(replay: ReplayDocument) -> tuple[Figure, Axes, Any]:
    """The roads and a dot for each region, with the points of those."""
    points = np.array([(region["x"], region["y"]) for region in replay["regions"]])
    figure, axes = new_axes(0.9 + 3.9 * max(0.3, points[:, 1].max()))
    roads = [points[pair] for pair in replay.get("roads", ())]
    axes.add_collection(
        LineCollection(roads, colors="#cccccc", linewidths=0.9, zorder=1, rasterized=len(roads) > _MANY)
    )
    draw_dots(axes, points, 5, color=GREY)
    axes.set(xlim=(-0.08, points[:, 0].max() + 0.08), ylim=(-0.07, points[:, 1].max() + 0.07), aspect="equal")
    axes.set_axis_off()
    return figure, axes, points


def draw_dots(axes: Axes, points: Any, sizes: Any, linewidths: float = 0.0, **style: Any) -> None:
    """Marks on a map."""
    axes.scatter(
        points[:, 0], points[:, 1], sizes, linewidths=linewidths, zorder=2, rasterized=len(points) > _MANY, **style
    )


def name_regions(axes: Axes, replay: ReplayDocument, points: Any, weights: Any) -> None:
    """The weightiest regions come first, as they must not go unnamed."""
    order = np.argsort(-weights, kind="stable")
    named = order if len(order) <= _MOST_NAMES else order[: min(10, np.count_nonzero(weights))]
    labels = [(points[n, 0], points[n, 1], canvas.short(replay["regions"][n]["name"], 20)) for n in named]
    canvas.label_points(axes, labels, points[order[len(named) :][:_MOST_NAMES]])


def key_of(label: str, marker: str = "o", **style: Any) -> Line2D:
    """A mark for a map's legend."""
    return Line2D([], [], linestyle="", marker=marker, label=label, **style)


def _reach(rows: list[GroupRow], replay: ReplayDocument) -> Figure:
    figure, axes, points = ground(replay)
    calls, missed = np.array([(row.get("emergencies", 0), row.get("emergencies_missed", 0)) for row in rows]).T
    in_time = 1 - missed / calls.clip(1)
    largest = 110 if len(rows) < 60 else 40
    sizes = largest * (0.3 + 0.7 * calls / calls.max())
    left = calls >= _FEW_CALLS
    keys = []
    for least, colour, label in _BANDS:
        chosen = left & (in_time >= least)
        left &= ~chosen
        draw_dots(axes, points[chosen], sizes[chosen], color=colour)
        keys.append(key_of(label, color=colour))
    if ((calls > 0) & (calls < _FEW_CALLS)).any():
        keys.append(key_of("Too few calls", color=GREY, markersize=3))
    marks = {"base": ("s", "A base"), "station": ("s", "A station"), "beyond": ("x", "Too far from all bases")}
    del marks["base" if any("station" in region for region in replay["regions"]) else "station"]
    for name, (marker, label) in marks.items():
        if (chosen := np.array([name in region for region in replay["regions"]])).any():
            size = largest * (1.3 if marker == "s" else 0.3)
            style: Any = {"facecolors": "none", "edgecolors": "black"} if marker == "s" else {"color": "black"}
            draw_dots(axes, points[chosen], size, marker=marker, linewidths=0.7, **style)
            keys.append(key_of(label, marker, color="black", fillstyle="none", markeredgewidth=0.7))
    canvas.legend_of(figure, keys, 3)
    name_regions(axes, replay, points, calls + missed / (1 + missed.max()))
    return figure


def _missed(a_day: Any, replay: ReplayDocument) -> Figure:
    figure, axes, points = ground(replay)
    largest = 200 if len(points) < 60 else 90
    draw_dots(axes, points, largest * a_day / a_day.max(), color=RED, alpha=0.6)
    canvas.legend_of(
        figure, [key_of(f"Area: jobs missed. The largest is {a_day.max():.2g} a day.", color=RED, alpha=0.6)]
    )
    name_regions(axes, replay, points, a_day)
    return figure
