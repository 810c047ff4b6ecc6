"""The figures of a run. A figure with nothing to show is left out."""

from collections.abc import Iterator, Sequence
from textwrap import fill

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator, MultipleLocator

from ..scenarios.clock import show_time
from ..sim.documents.common import MISS_RATES
from ..sim.documents.runs import GroupRow, NurseRow, ReplayDocument, ResponseCurve, RunDocument
from ..sim.engine.reasons import REASONS
from . import canvas
from .assumptions import noun_of
from .canvas import BLUE, GREEN, GREY, PALE, RED, WIDE, Chart, new_axes
from .formats import said_of

SPANS = {
    "shift": ("Free", PALE),
    "travel": ("Travel", "#9a9a9a"),
    "appointment": ("Appointment", BLUE),
    "emergency": ("Emergency", RED),
    "break": ("Break", GREEN),
    "turnout": ("Turnout", "#f0c419"),
    "transport": ("To hospital", "#56b4e9"),
    "handover": ("Handover", "#cc79a7"),
    "return": ("Driving back, free", "#c4c4c4"),
}
Bar = tuple[int, float, float]


def run_charts(summary: RunDocument, replay: ReplayDocument | None) -> Iterator[Chart]:
    """The figures of a run. The map and the typical day need its `replay`."""
    noun = noun_of(summary)
    if summary["reached_within"] and summary["reached_within"]["share"][-1]:
        yield Chart("response", "Share of all calls reached within a time", _response(summary["reached_within"]))
    if summary["reasons"]:
        yield Chart("reasons", "Why jobs are missed", _reasons(summary))
        yield Chart("hours", "When jobs are missed, and who is on duty", _hours(summary))
        if len(summary["by"].get("weekday", ())) > 1 and _weekdays_differ(summary):
            yield Chart("weekdays", "Share of jobs missed on each weekday, with 95% intervals", _weekdays(summary))
        if replay and len(replay["regions"]) > 1:
            where = "" if replay["from_coordinates"] else " (laid out from travel times)"
            yield Chart("map", f"Where jobs are missed{where}", _map(summary, replay))
    if any(nurse["travel_minutes"] or nurse["care_minutes"] for nurse in summary["nurses"]):
        yield Chart("workload", f"Each {noun}'s work on an average day", _workload(summary["nurses"], noun))
        if replay:
            day = replay["days"][0]
            weekday = f", a {day['weekday']}" if "weekday" in day else ""
            bars = {
                kind: [(n, s[1], s[2]) for n, row in enumerate(day["spans"]) for s in row if s[0] == kind]
                for kind in SPANS
            }
            figure = timeline(replay["nurses"], bars)
            figure.axes[0].set_ylabel(noun.capitalize())
            yield Chart("timeline", f"A typical day (day {day['day']}{weekday})", figure)


def _response(curve: ResponseCurve) -> Figure:
    figure, axes = new_axes()
    axes.plot(curve["minutes"], curve["share"], color=BLUE, linewidth=2)
    lines = [axes.axvline(target, color=RED, linestyle="--", linewidth=1) for target in curve["targets"]]
    axes.set(
        xlim=(0, curve["minutes"][-1]),
        ylim=(0, 1.01),
        xlabel="Minutes from the call to arrival",
        ylabel="Calls reached",
    )
    canvas.as_percent(axes.yaxis)
    axes.grid(axis="y")
    if lines:
        canvas.legend(figure, lines[:1], [f"Target: {', '.join(f'{t:g}' for t in curve['targets'])} minutes"])
    return figure


def _stacked(axes: Axes, parts: Sequence[tuple[str, str, Sequence[float]]], across: bool = True) -> list[object]:
    base, bars = np.zeros(len(parts[0][2])), []
    for label, colour, values in parts:
        if any(values):
            draw = axes.barh if across else axes.bar
            bars.append(draw(range(len(values)), values, 0.75, base, color=colour, label=label, linewidth=0))
            base = base + values
    axes.grid(axis="x" if across else "y")
    return list(bars)


def _both_kinds(missed: list[tuple[int, int]], days: int) -> list[tuple[str, str, list[float]]]:
    """Pairs of missed calls and appointments, as the parts of stacked bars for one day."""
    return [
        ("Emergencies", RED, [calls / days for calls, _ in missed]),
        ("Appointments", BLUE, [visits / days for _, visits in missed]),
    ]


def _legend(figure: Figure, handles: Sequence[object]) -> None:
    canvas.legend(figure, handles, [handle.get_label() for handle in handles], 5)  # type: ignore[attr-defined]


def _reasons(summary: RunDocument) -> Figure:
    rows = summary["reasons"]
    figure, axes = new_axes(max(2.2, 1.2 + 0.42 * len(rows)))
    missed = [(row["emergencies"], row["appointments"]) for row in rows]
    _legend(figure, _stacked(axes, _both_kinds(missed, summary["days"])))
    axes.set_yticks(
        range(len(rows)), [fill(said_of(noun_of(summary), REASONS[row["reason"]]).capitalize(), 22) for row in rows]
    )
    axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.set(xlabel="Missed a day", ylim=(len(rows) - 0.4, -0.6))
    return figure


def _hours(summary: RunDocument) -> Figure:
    by_hour = {int(row["hour"][:2]): row for row in summary["by"]["hour"]}
    first, last = next(iter(by_hour)), next(reversed(by_hour))
    hours = [(first + n) % 24 for n in range((last - first) % 24 + 1)]

    rows = [by_hour.get(hour, GroupRow()) for hour in hours]
    missed = [(row.get("emergencies_missed", 0), row.get("appointments_missed", 0)) for row in rows]
    figure, axes = new_axes()
    bars = _stacked(axes, _both_kinds(missed, summary["days"]), across=False)
    step = 1 + len(hours) // 10
    axes.set_xticks(range(0, len(hours), step), [f"{hour:02d}" for hour in hours[::step]])
    axes.set(
        xlabel="Hour of the call" + ", or when the window opens" * summary["resolved"].get("has_appointments", True),
        ylabel="Missed a day",
    )
    staff, on_duty = axes.twinx(), [row.get("on_duty", 0.0) for row in rows]
    line = staff.stairs(on_duty, np.arange(len(hours) + 1) - 0.5, baseline=None, color="black", label="On duty")
    staff.set(ylim=(0, 1.1 * max(*on_duty, 1)), ylabel=said_of(noun_of(summary), "Nurses on duty"))
    staff.spines["right"].set_visible(True)
    _legend(figure, [*bars, line])
    return figure


def _weekdays_differ(summary: RunDocument) -> bool:
    """Whether anything in the scenario could make one weekday unlike another."""
    resolved = summary["resolved"]
    return resolved.get("period_days", 1) > 1 or "weekdays" in resolved["settings"]["emergencies"]


def _weekdays(summary: RunDocument) -> Figure:
    rows = summary["by"]["weekday"]
    figure, axes = new_axes()
    handles = []
    for rate, label, colour, aside in zip(MISS_RATES, ("Emergencies", "Appointments"), (RED, BLUE), (-0.12, 0.12)):
        mean, low, high = canvas.bounds([row[rate] for row in rows])
        if not np.isnan(mean).all():
            places, spread = np.arange(len(rows)) + aside, np.abs([mean - low, high - mean])
            handles.append(axes.errorbar(places, mean, spread, fmt="o", color=colour, label=label, clip_on=False))
    axes.set_xticks(range(len(rows)), [row["weekday"][:3] for row in rows])
    axes.set(ylim=(0, None), ylabel="Missed")
    canvas.as_percent(axes.yaxis)
    axes.grid(axis="y")
    _legend(figure, handles)
    return figure


def _map(summary: RunDocument, replay: ReplayDocument) -> Figure:
    missed = {
        r["region"]: (r["emergencies_missed"] + r["appointments_missed"]) / summary["days"]
        for r in summary["by"]["region"]
    }
    regions = sorted(replay["regions"], key=lambda region: -missed.get(region["id"], 0))
    x, y, values = np.array([(r["x"], r["y"], missed.get(r["id"], 0)) for r in regions]).T
    figure, axes = new_axes(1.2 + 2.9 * max(0.3, y.max()))
    largest = 240 if len(regions) < 60 else 90
    many = len(regions) > 300
    axes.scatter(x, y, 6, GREY, linewidths=0, rasterized=many)
    dots = axes.scatter(x, y, largest * values / values[0], RED, alpha=0.6, linewidths=0, rasterized=many)
    axes.set(xlim=(-0.15, x.max() + 0.15), ylim=(-0.07, y.max() + 0.07))
    axes.set_aspect("equal")
    axes.set_axis_off()
    canvas.legend(figure, [dots], [f"Area: jobs missed. The largest is {values[0]:.2g} a day."])
    named = regions if len(regions) <= 25 else regions[: min(15, int((values > 0).sum()))]
    canvas.label_points(axes, [(r["x"], r["y"], canvas.short(r["name"], 20)) for r in named], 9)
    return figure


def _workload(nurses: list[NurseRow], noun: str) -> Figure:
    figure, axes = new_axes(canvas.rows_height(len(nurses), 25))
    parts = [
        ("Care", BLUE, [nurse["care_minutes"] / 60 for nurse in nurses]),
        (*SPANS["travel"], [nurse["travel_minutes"] / 60 for nurse in nurses]),
    ]
    _legend(figure, _stacked(axes, parts))
    canvas.name_rows(axes, [nurse["nurse"] for nurse in nurses], 25)
    axes.set(xlabel="Hours", ylabel=noun.capitalize())
    return figure


def timeline(
    names: Sequence[str], bars: dict[str, list[Bar]], styles: dict[str, tuple[str, str]] = SPANS, clock: bool = True
) -> Figure:
    """A row for each name, with bars of (row, start, end) by kind."""
    figure, axes = new_axes(canvas.rows_height(len(names)), WIDE)
    shown = [kind for kind in bars if bars[kind]]
    for kind in shown:
        boxes = [[(a, row - 0.38), (b, row - 0.38), (b, row + 0.38), (a, row + 0.38)] for row, a, b in bars[kind]]
        edge = 0.4 if len(names) <= 40 else 0
        axes.add_collection(
            PolyCollection(
                boxes, facecolors=styles[kind][1], edgecolors="white", linewidths=edge, rasterized=len(boxes) > 500
            )
        )
    axes.margins(x=0.01)
    axes.autoscale_view()
    canvas.name_rows(axes, names)
    if clock:
        axes.xaxis.set_major_locator(MultipleLocator(60 * (1 + np.ptp(axes.get_xlim()) // 780)))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda minutes, _: show_time(minutes)))
    axes.set(xlabel="" if clock else "Minutes", ylabel="Nurse" if clock else "Unit")
    canvas.legend(figure, [Patch(color=styles[kind][1]) for kind in shown], [styles[kind][0] for kind in shown], 8)
    return figure
