"""The figures of `staff`."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from ....sim.documents.common import MISS_RATES, Estimate
from ....sim.documents.runs import AnyReplay, ReplayDocument
from ....sim.documents.studies import RosterReport, StaffDocument
from ...parts import canvas
from ...parts.assumptions import noun_of
from ...parts.canvas import BLUE, GREEN, GREY, ORANGE, RED, Chart, Spot, new_axes
from ...parts.common_charts import dots, timeline
from ...parts.cost_words import currency_of
from ...parts.maps import Map, key_of, map_in
from ...parts.miss_words import label_of
from ...parts.standard_words import standard_name
from .frontier import amount, is_in_money
from .tables import rosters

_FRONTIER_NOTE = "Bars are 95% intervals. All rosters met the same days, so the gaps between them are surer than that."


def charts(summary: StaffDocument, replay: AnyReplay | None) -> Iterator[Chart]:
    """Cost against each goal, the bases, the miss rates of the rosters, and the shifts of the best."""
    yield from _frontiers(summary)
    if ground := map_in(replay):
        yield _bases(summary, ground)
    rows = {label: roster["metrics"] for label, roster in rosters(summary).items()}
    for metric in MISS_RATES:
        yield from dots(rows, metric, summary["target"] if metric == summary["metric"] else None)
    if shifts := summary["best"]["shifts"]:
        bars = {
            "shift": [(n, s[1], s[2]) for n, s in enumerate(shifts)],
            "break": [(n, s[3], s[4]) for n, s in enumerate(shifts) if s[4]],
        }
        styles = {"shift": ("On duty", BLUE), "break": ("Window for the break", ORANGE)}
        figure = timeline([" ".join([s[0], *s[5:]]) for s in shifts], bars, styles)
        figure.axes[0].set_ylabel(noun_of(summary).capitalize())
        yield Chart("roster", "The best roster found", figure)


def _frontiers(summary: StaffDocument) -> Iterator[Chart]:
    if "frontier" not in summary:
        return
    shown: list[RosterReport] = [summary["current"], summary["best"], *summary["frontier"]]
    label = label_of(summary["metric"], [row["metrics"] for row in shown])
    figure = _frontier(
        summary, [row["metrics"][summary["metric"]] for row in shown], label, ("Target", summary["target"])
    )
    spots = _spots(summary, [row["metrics"][summary["metric"]] for row in summary["frontier"]])
    yield Chart("frontier", "What each level of service costs", figure, _FRONTIER_NOTE, spots)
    for place, standard in enumerate(summary["best"]["standards"]):
        if standard["within"]["mean"] is not None:
            values = [row["standards"][place]["within"] for row in shown]
            figure = _frontier(summary, values, "Reached in that time", ("Standard", standard["share"]))
            title = f"The cost of {standard_name(standard)}"
            yield Chart(f"frontier_{place + 1}", title, figure, _FRONTIER_NOTE, _spots(summary, values[2:]))


def _spots(summary: StaffDocument, values: Sequence[Estimate]) -> list[Spot]:
    return [
        Spot(row["cost"], value["mean"] or 0.0, f"Roster {number}: {amount(summary, row['cost'])} a day")
        for number, (row, value) in enumerate(zip(summary["frontier"], values), 1)
    ]


def _frontier(summary: StaffDocument, values: Sequence[Estimate], label: str, aim: tuple[str, float]) -> Figure:
    """`values` are today's, the best roster's, and then those of the frontier."""
    figure, axes = new_axes()
    costs = np.array([row["cost"] for row in (summary["current"], summary["best"], *summary["frontier"])])
    mean, low, high = canvas.bounds(values)
    errors = np.abs([mean - low, high - mean])

    def draw(part: slice, **style: Any) -> Any:
        return axes.errorbar(costs[part], mean[part], errors[:, part], capsize=2, clip_on=False, **style)

    keys = [
        draw(slice(2, None), fmt="o-", color=BLUE, markersize=4, label="Rosters found"),
        *axes.plot(
            costs[1],
            mean[1],
            "o",
            color=GREEN,
            markersize=12,
            fillstyle="none",
            mew=2,
            label="The answer",
            clip_on=False,
        ),
        draw(slice(0, 1), fmt="s", color=ORANGE, label="Today"),
        axes.axhline(aim[1], color=RED, linestyle="--", linewidth=1, label=aim[0]),
    ]
    if budget := summary.get("budget"):
        keys.append(axes.axvline(budget, color=GREY, linestyle=":", label="Budget"))
    for number, point in enumerate(zip(costs[2:], mean[2:]), 1):
        axes.annotate(str(number), point, (8, 5), textcoords="offset points", fontsize=8, color=BLUE)
    money = f"Cost a day, {canvas.short(currency_of(summary['resolved']))}".removesuffix(", ")
    axes.set(xlabel=money if is_in_money(summary) else "Hours a day", ylabel=label)
    axes.margins(0.08)
    axes.set_ylim(max(0.0, axes.get_ylim()[0]), min(1.0, axes.get_ylim()[1]))
    axes.xaxis.set_major_locator(MaxNLocator(5))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    canvas.as_percent(axes.yaxis)
    axes.grid()
    canvas.legend_of(figure, keys, 4 if len(keys) == 4 else 3)
    return figure


def _bases(summary: StaffDocument, ground: ReplayDocument) -> Chart:
    drawn = Map(ground)
    drawn.show_regions()
    numbers = {region["id"]: number for number, region in enumerate(ground["regions"])}
    before, after = (
        {nurse: [numbers[base] for base in bases] for nurse, bases in roster["bases"].items()}
        for roster in (summary["current"], summary["best"])
    )
    today, found = (
        np.bincount([base for bases in roster.values() for base in bases], minlength=len(numbers))
        for roster in (before, after)
    )
    size = (110 if drawn.is_crowded else 160) / max(today.max(), found.max(), 2)
    drawn.dots(found > 0, size * found[found > 0], color=BLUE, alpha=0.75)
    drawn.dots(today > 0, size * today[today > 0], 1.2, facecolors="none", edgecolors=ORANGE)
    drawn.keys += [key_of("Today", color=ORANGE, fillstyle="none"), key_of("Best roster", color=BLUE)]
    if joining := [bases[0] for nurse, bases in after.items() if nurse not in before]:
        drawn.dots(joining, 45, 1.2, marker="+", color="black")
        drawn.keys.append(key_of("Added", "+", color="black"))
    if opened := [numbers[region] for region in summary["best"]["opened"]]:
        drawn.dots(opened, 190, 1.3, marker="s", facecolors="none", edgecolors=GREEN)
        drawn.keys.append(key_of("New station", "s", color=GREEN, fillstyle="none"))
    moves = Counter((before[nurse][0], bases[0]) for nurse, bases in after.items() if nurse in before)
    _arrows(drawn.axes, drawn.points, moves)
    figure = drawn.finish(np.abs(found - today) + 0.1 * (found > 0) + np.isin(range(len(numbers)), opened))
    note = f"Larger marks have more staff. An arrow is one who moves. {drawn.note}"
    return Chart("bases", "The bases, today and in the best roster", figure, note.strip())


def _arrows(axes: Axes, points: Any, moves: Counter[tuple[int, int]]) -> None:
    for (old, new), movers in moves.items():
        if old != new:
            style = {"arrowstyle": "->", "color": "#444444", "linewidth": min(2.0, 0.7 * movers), "shrinkB": 4}
            axes.annotate("", points[new], points[old], arrowprops=style)
