"""The figures of the visits that a run puts off."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ....sim.documents.runs import DelayRow, RunDocument
from ...parts import canvas
from ...parts.canvas import BLUE, GREY, ORANGE, PINK, RED, SKY, Chart, new_axes
from ...parts.formats import count
from .backlog import weight_name

_DELAYS = (
    ("1 day", SKY, slice(1, 2)),
    ("2 days", BLUE, slice(2, 3)),
    ("3 or 4 days", ORANGE, slice(3, 5)),
    ("5 or more", PINK, slice(5, None)),
)


def backlog_charts(summary: RunDocument) -> Iterator[Chart]:
    """None, unless some visit was put off."""
    backlog = summary.get("backlog")
    if not backlog or not any(backlog["by_day"]):
        return
    resolved = summary["resolved"]
    period = resolved["logged_days"] or resolved["period_days"]
    note = f"Each line is a period of {count(period, 'day')}, which is played on its own."
    note += " Each has other patients." * resolved.get("has_referrals", False)
    yield Chart(
        "backlog", "Visits that are overdue at the end of each day", _over_time(backlog["by_day"], period), note
    )
    yield Chart("delays", "Visits that are not made on their day, by weight", _delays(backlog["by_weight"]))


def _over_time(by_day: list[int], period: int) -> Figure:
    figure, axes = new_axes()
    for first in range(0, len(by_day), period):
        own = by_day[first : first + period]
        axes.plot(range(first + 1, first + len(own) + 1), own, color=BLUE, marker="o", markersize=2, linewidth=1.2)
        if first:
            axes.axvline(first + 0.5, color=GREY, linewidth=0.5, linestyle=":")
    axes.set(xlabel="Day", ylabel="Visits overdue", ylim=(0, None), xlim=(0.5, len(by_day) + 0.5))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(axis="y")
    return figure


def _delays(rows: list[DelayRow]) -> Figure:
    due = np.array([sum(row["made_after"]) + row["missed"] for row in rows])
    counts = [(label, colour, [sum(row["made_after"][days]) for row in rows]) for label, colour, days in _DELAYS]
    counts.append(("Missed", RED, [row["missed"] for row in rows]))
    figure, axes = new_axes(0.7 + canvas.rows_height(2 * len(rows)))
    bars = canvas.stacked(axes, [(label, colour, (visits / due).tolist()) for label, colour, visits in counts])
    canvas.legend_of(figure, bars, 3)
    canvas.name_rows(axes, list(map(weight_name, rows)))
    axes.set(xlabel="Share of the visits due", ylabel="Weight")
    canvas.as_percent(axes.xaxis)
    return figure
