"""The figures of `compare`."""

from collections.abc import Iterator
from itertools import cycle

import numpy as np
from matplotlib.ticker import MaxNLocator

from ....sim.documents.common import MISS_RATES
from ....sim.documents.runs import AnyReplay
from ....sim.documents.studies import CompareDocument, ComparedRun
from ...parts import canvas
from ...parts.assumptions import noun_of
from ...parts.canvas import SERIES, Chart, new_axes
from ...parts.common_charts import dots, response_parts
from ...parts.formats import METRICS
from ...parts.maps import map_in
from ...parts.miss_maps import reach_map
from ...parts.miss_words import KINDS, fate
from .words import featured


def charts(summary: CompareDocument, replay: AnyReplay | None) -> Iterator[Chart]:
    """Each side in the figures that decide, calls against appointments, and where and when jobs go wrong."""
    rows = {run["label"]: run["metrics"] for run in summary["policies"]}
    seen = summary.get("hindsight", ())
    rows |= {"hindsight" + (f": {row['scenario']}" if len(seen) > 1 else ""): row["metrics"] for row in seen}
    for metric in ("loss", "harm", MISS_RATES[0]):
        yield from dots(rows, metric)
    yield from response_parts({run["label"]: run["metrics"] for run in summary["policies"]}, noun_of(summary))
    if all(row[rate]["mean"] is not None for row in rows.values() for rate in MISS_RATES):
        figure, axes = new_axes()
        handles = []
        for row, (colour, marker) in zip(rows.values(), cycle(SERIES)):
            y, x = (canvas.bounds([row[rate]]) for rate in MISS_RATES)
            handles.append(
                axes.errorbar(
                    x[0], y[0], np.abs(y[1:] - y[0]), np.abs(x[1:] - x[0]), fmt=marker, color=colour, clip_on=False
                )[0]
            )
        axes.set(xlim=(0, None), ylim=(0, None), xlabel=METRICS[MISS_RATES[1]][0], ylabel=METRICS[MISS_RATES[0]][0])
        axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        canvas.as_percent(axes.xaxis)
        canvas.as_percent(axes.yaxis)
        axes.grid()
        canvas.series_legend(figure, handles, list(rows))
        yield Chart("trade_off", "Emergencies against appointments (lower left is better)", figure)
    sides = featured(summary)
    ground = map_in(replay, sides[0]["label"])
    yield from reach_map(sides[0], ground, f"Under {sides[0]['label']}.") if ground else ()
    yield from _hours(sides[: len(SERIES)], summary["days"])


def _hours(sides: list[ComparedRun], days: int) -> Iterator[Chart]:
    missed = np.zeros((len(sides), 24))
    for own, run in zip(missed, sides):
        for row in run["by"]["hour"]:
            own[int(row["hour"][:2])] = sum(row[kind.missed] for kind in KINDS) / days
    if not missed.any():
        return
    word = fate(*(run["metrics"] for run in sides))
    figure, axes = new_axes()
    lines = [
        axes.plot(np.arange(24) + 0.5, own, color=colour, marker=marker, markersize=3)[0]
        for own, (colour, marker) in zip(missed, SERIES)
    ]
    axes.set(xlim=(0, 24), ylim=(0, None), xlabel="Hour of the day", ylabel=f"{word.capitalize()}, a day")
    axes.set_xticks(range(0, 25, 3), [f"{hour:02d}" for hour in range(0, 25, 3)])
    axes.grid(axis="y")
    canvas.series_legend(figure, lines, [run["label"] for run in sides])
    yield Chart("hours", f"When jobs are {word}", figure)
