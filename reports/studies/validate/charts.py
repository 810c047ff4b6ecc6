"""The figures that set simulated responses against recorded ones."""

from collections.abc import Iterator
from typing import Literal

import numpy as np
from matplotlib.figure import Figure

from ....sim.documents.runs import AnyReplay, ReplayDocument
from ....sim.documents.validation import Check, ValidateDocument
from ...parts import canvas
from ...parts.canvas import BLUE, Chart, new_axes
from ...parts.maps import Map, map_in

_SIDES: tuple[tuple[Literal["recorded", "simulated"], str], ...] = (("recorded", "black"), ("simulated", BLUE))
_MOST_GROUPS = 12
_FEW_CALLS = 10


def charts(summary: ValidateDocument, replay: AnyReplay | None) -> Iterator[Chart]:
    """The whole curve of responses, and then the median by hour, region, priority and type of unit."""
    figure, axes = new_axes()
    lines = [
        axes.plot(summary["minutes"], summary[side]["curve"], color=colour, linewidth=2)[0] for side, colour in _SIDES
    ]
    axes.set(xlim=(0, summary["minutes"][-1]), ylim=(0, 1.01), xlabel="Minutes from the call to arrival")
    axes.set_ylabel("Calls reached")
    canvas.as_percent(axes.yaxis)
    axes.grid(axis="y")
    canvas.legend(figure, lines, ["Recorded", "Simulated"])
    yield Chart("response", "Share of calls reached within a time", figure)
    figure, axes = new_axes()
    rows = summary["by"]["hour"]
    marks = []
    for (side, colour), aside in zip(_SIDES, (-0.18, 0.18)):
        mean, low, high = canvas.bounds([row[side] for row in rows])
        hours = [int(row["name"][:2]) + aside for row in rows]
        marks.append(axes.errorbar(hours, mean, np.abs([mean - low, high - mean]), fmt="o", color=colour, markersize=3))
    axes.set(ylim=(0, None), xlabel="Hour of the call", ylabel="Minutes", xticks=range(0, 24, 3))
    axes.grid(axis="y")
    canvas.legend(figure, marks, ["Recorded", "Simulated"])
    yield Chart("hours", "Median response by hour, with 95% intervals", figure)
    for group in ("region", "priority", "type"):
        if len(checks := summary["by"].get(group, [])) > 1:
            busiest = sorted(checks, key=lambda check: -check["calls"])[:_MOST_GROUPS]
            note = f"These are the {_MOST_GROUPS} with most calls." if len(checks) > len(busiest) else ""
            yield Chart(group, f"Median response by {group}, with 95% intervals", _both_sides(busiest), note)
    if ground := map_in(replay):
        yield from _gaps(summary["by"].get("region", []), ground)


def _gaps(checks: list[Check], ground: ReplayDocument) -> Iterator[Chart]:
    by_name = {check["name"]: check for check in checks}
    rows = [by_name.get(region["name"]) or by_name.get(region["id"]) for region in ground["regions"]]
    if not any(rows):
        return
    calls = np.array([row["calls"] if row else 0 for row in rows])
    is_off = np.array([bool(row and not row["agrees"]) for row in rows]) & (calls >= _FEW_CALLS)
    is_slower = np.array([bool(row and _is_slower(row)) for row in rows])
    drawn = Map(ground)
    drawn.show_regions()
    sizes = calls / calls.max()
    drawn.shade((calls >= _FEW_CALLS) & ~is_off, "#d5ecd0", "Alike", sizes)
    drawn.shade(is_off & is_slower, "#ee8a3b", "Model slower", sizes)
    drawn.shade(is_off & ~is_slower, "#8c73bd", "Model quicker", sizes)
    if (too_few := (calls > 0) & (calls < _FEW_CALLS)).any():
        drawn.shade(too_few, "#d9d9d9", "Too few to tell", 0 * sizes)
    drawn.show_bases()
    note = f"By the median response. Colours can differ by chance. {drawn.note}".strip()
    yield Chart("gaps", "Where the model and the log differ", drawn.finish(sizes + is_off), note)


def _is_slower(check: Check) -> bool:
    """A model that never comes is slower."""
    simulated = check["simulated"]["mean"]
    return simulated is None or simulated > (check["recorded"]["mean"] or 0)


def _both_sides(checks: list[Check]) -> Figure:
    figure, axes = new_axes(max(2.6, 1.3 + 0.26 * len(checks)))
    marks = []
    for (side, colour), aside in zip(_SIDES, (-0.16, 0.16)):
        mean, low, high = canvas.bounds([check[side] for check in checks])
        rows = np.arange(len(checks)) + aside
        spread = np.abs([mean - low, high - mean])
        marks.append(axes.errorbar(mean, rows, xerr=spread, fmt="o", color=colour, markersize=3.5))
    canvas.name_rows(axes, [check["name"] for check in checks])
    axes.set(xlim=(0, None), xlabel="Minutes")
    axes.grid(axis="x")
    canvas.legend(figure, marks, ["Recorded", "Simulated"])
    return figure
