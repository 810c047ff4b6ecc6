"""The figures of a stress test."""

from collections import Counter
from collections.abc import Iterator
from itertools import cycle
from textwrap import fill

import numpy as np
from matplotlib.figure import Figure

from ....sim.documents.common import MISS_RATES, Metric
from ....sim.documents.runs import AnyReplay
from ....sim.documents.studies import StressDocument
from ....sim.engine.reasons import REASONS
from ...parts import canvas
from ...parts.assumptions import noun_of
from ...parts.canvas import GREY, SERIES, Chart, new_axes
from ...parts.formats import number, said_of
from ...parts.maps import map_in
from ...parts.miss_maps import reach_map
from ...parts.miss_words import KINDS, label_of
from .tables import setting_name
from .words import best_curve, fate_of, is_pinned_down, misses_at, rates_by_reason, value_in_words, worst_end


def charts(summary: StressDocument, replay: AnyReplay | None) -> Iterator[Chart]:
    """Each miss rate and the loss over the values tried, and then why the best policy misses jobs at each."""
    numeric = bool(summary["breaking_points"])
    places = summary["values"] if numeric else [canvas.short(str(value), 12) for value in summary["values"]]
    metrics: list[Metric] = [*MISS_RATES, "loss"]
    if summary["resolved"].get("has_deferrals"):
        metrics.insert(0, "backlog")
    for metric in metrics:
        if all(p["metrics"][metric]["mean"] is None for curve in summary["curves"] for p in curve["points"]):
            continue
        figure, axes = new_axes()
        handles = []
        labels = [curve["policy"] for curve in summary["curves"]]
        for curve, (colour, marker) in zip(summary["curves"], cycle(SERIES)):
            mean, low, high = canvas.bounds([point["metrics"][metric] for point in curve["points"]])
            handles += axes.plot(places, mean, color=colour, marker=marker, markersize=4)
            axes.fill_between(places, low, high, color=colour, alpha=0.15, linewidth=0)
        if metric == summary["metric"]:
            handles.append(axes.axhline(summary["target"], color="black", linestyle="--", linewidth=1))
            labels.append("Target")
            if breaks := [point["value"] for point in summary["breaking_points"] if is_pinned_down(point)]:
                handles += axes.plot(
                    np.array(breaks), [summary["target"]] * len(breaks), "ko", markersize=9, fillstyle="none"
                )
                labels.append("Breaking point")
        label = label_of(metric, [point["metrics"] for curve in summary["curves"] for point in curve["points"]])
        axes.set(ylim=(0, None), xlabel=setting_name(summary), ylabel=label)
        if metric in MISS_RATES:
            canvas.as_percent(axes.yaxis)
        axes.grid(axis="y")
        canvas.series_legend(figure, handles, labels)
        yield Chart(metric, f"{label}, with 95% intervals", figure)
    curve = best_curve(summary)
    if ground := map_in(replay):
        worst = worst_end(curve)
        whose = f"Under {curve['policy']}, at {value_in_words(summary, worst['value'])}."
        yield from reach_map(misses_at(worst), ground, whose)
    if len(places) > 1:
        for kind in KINDS:
            shares = [rates_by_reason(point, kind) for point in curve["points"]]
            if "reasons" in curve["points"][0] and any(shares):
                figure = _reasons_by_value(summary, shares)
                title = f"Why {kind.noun} are {fate_of(curve, kind)}"
                yield Chart(f"reasons_{kind.jobs}", title, figure, f"Under {curve['policy']}.")


def _reasons_by_value(summary: StressDocument, shares: list[dict[str, float]]) -> Figure:
    """A reason has one colour for both kinds of job. The rarest are shown as one."""
    totals: Counter[str] = Counter()
    for row in (row for point in best_curve(summary)["points"] for row in point["reasons"]):
        totals[row["reason"]] += row["emergencies"] + row["appointments"]
    main = [reason for reason, _ in totals.most_common(5)]
    parts = [
        (
            fill(said_of(noun_of(summary), REASONS[reason]).capitalize(), 26),
            colour,
            [each.get(reason, 0.0) for each in shares],
        )
        for reason, (colour, _) in zip(main, SERIES)
    ]
    parts.append(
        ("Other", GREY, [sum(share for reason, share in each.items() if reason not in main) for each in shares])
    )
    figure, axes = new_axes(3.4)
    canvas.legend_of(figure, canvas.stacked(axes, parts, across=False), 2)
    axes.set_xticks(range(len(shares)), [canvas.short(number(value, "plain"), 12) for value in summary["values"]])
    axes.set(xlabel=setting_name(summary), ylabel="Share missed")
    canvas.as_percent(axes.yaxis)
    return figure
