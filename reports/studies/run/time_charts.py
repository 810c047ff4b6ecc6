"""The figures of a run that go by the clock or by the weekday."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ....scenarios.model.days import WEEKDAYS
from ....sim.documents.common import MISS_RATES
from ....sim.documents.runs import GroupRow, RunDocument, WeekGrid
from ...parts import canvas
from ...parts.assumptions import noun_of
from ...parts.canvas import BLUE, GREEN, GREY, RED, Chart, new_axes
from ...parts.formats import said_of
from ...parts.miss_words import fate


def both_kinds(missed: list[tuple[int, int]], days: int) -> list[tuple[str, str, list[float]]]:
    """Pairs of calls and appointments, as the parts of stacked bars for one day."""
    return [
        ("Emergencies", RED, [calls / days for calls, _ in missed]),
        ("Appointments", BLUE, [visits / days for _, visits in missed]),
    ]


def time_charts(summary: RunDocument) -> Iterator[Chart]:
    """Misses by hour, demand against free staff, and the week."""
    noun = noun_of(summary)
    clock = summary.get("clock")
    if summary["reasons"]:
        note = ""
        if clock and _ends_of_work_show(summary):
            usual = f"the {clock['call_minutes']:g} minutes that a usual one takes"
            note = f"A {noun} has time for a call if work does not stop within {usual}, travel included."
        yield Chart("hours", f"When jobs are {fate(summary['metrics'])}, and who is on duty", _hours(summary), note)
    if clock and any(row["emergencies"] for row in summary["by"]["hour"]):
        note = f"A {noun} is free if on duty and not on a job or a break. These are means, and single days are rougher."
        yield Chart("demand", f"Calls against free {noun}s", _demand(summary), note)
    if len(summary["by"].get("weekday", ())) > 1 and _weekdays_differ(summary):
        if week := summary.get("week"):
            note = "Calls by the hour in which they come, and appointments by that in which their window opens."
            yield Chart("week_jobs", "Jobs through the week", _week(week, week["jobs"], "Blues", "Jobs an hour"), note)
        if week and summary["reasons"]:
            note = (
                f"Each cell has only {max(week['days']):,} days behind it, so look for bands and not for single cells."
            )
            yield Chart(
                "week", "Misses through the week", _week(week, week["missed"], "Oranges", "Missed an hour"), note
            )
        if summary["reasons"]:
            yield Chart("weekdays", "Share of jobs missed on each weekday, with 95% intervals", _weekdays(summary))


def _ends_of_work_show(summary: RunDocument) -> bool:
    """Whether at any time there are staff on duty who have no time for a call."""
    clock = summary["clock"]
    return bool(clock["call_minutes"]) and not np.allclose(clock["with_time"], clock["on_duty"], atol=0.05)


def _by_hour(summary: RunDocument) -> tuple[list[int], list[GroupRow]]:
    """The hours from the first with jobs or staff to the last, with their rows."""
    by_hour = {int(row["hour"][:2]): row for row in summary["by"]["hour"]}
    first = next(iter(by_hour))
    last = next(reversed(by_hour))
    hours = [(first + n) % 24 for n in range((last - first) % 24 + 1)]
    return hours, [by_hour.get(hour, GroupRow()) for hour in hours]


def _staff_axes(axes: Axes, hours: list[int], label: str) -> Axes:
    """Bar n spans hour n, so each hour is named at its bar's left edge."""
    step = 1 + len(hours) // 10
    axes.set_xticks(np.arange(0, len(hours), step) - 0.5, [f"{hour:02d}" for hour in hours[::step]])
    axes.set_xlim(-0.5, len(hours) - 0.5)
    return canvas.staff_axes(axes, label)


def _by_quarter(staff: Axes, hours: list[int], values: list[float], **style: Any) -> Any:
    shown = np.reshape(values, (24, -1))[hours].ravel()
    return staff.stairs(shown, np.linspace(0, len(hours), len(shown) + 1) - 0.5, baseline=None, **style)


def _hours(summary: RunDocument) -> Figure:
    hours, rows = _by_hour(summary)
    missed = [(row.get("emergencies_missed", 0), row.get("appointments_missed", 0)) for row in rows]
    figure, axes = new_axes()
    handles = canvas.stacked(axes, both_kinds(missed, summary["days"]), across=False)
    booked = ", or when the window opens" if summary["resolved"].get("has_appointments", True) else ""
    axes.set(xlabel=f"Hour of the call{booked}", ylabel=f"{fate(summary['metrics']).capitalize()}, a day")
    staff = _staff_axes(axes, hours, said_of(noun_of(summary), "Nurses"))
    clock = summary.get("clock")
    rostered = [0.0] * 24
    for hour, row in zip(hours, rows):
        rostered[hour] = row.get("on_duty", 0.0)
    handles.append(
        _by_quarter(staff, hours, rostered, color="#333333", linestyle=":", linewidth=1.5, label="On the roster")
    )
    if clock and _ends_of_work_show(summary):
        handles.append(_by_quarter(staff, hours, clock["with_time"], color="black", label="With time for a call"))
    staff.set_ylim(0, 1.1 * max(*rostered, *(clock["with_time"] if clock else ()), 1))
    canvas.legend_of(figure, handles, 2)
    return figure


def _demand(summary: RunDocument) -> Figure:
    hours, rows = _by_hour(summary)
    clock = summary["clock"]
    figure, axes = new_axes()
    calls = [row.get("emergencies", 0) / summary["days"] for row in rows]
    handles = canvas.stacked(axes, [("Calls", "#f3cdb0", calls)], across=False)
    axes.set(xlabel="Hour of the day", ylabel="Calls an hour")
    staff = _staff_axes(axes, hours, said_of(noun_of(summary), "Nurses"))
    handles.append(
        _by_quarter(staff, hours, clock["on_duty"], color=GREY, linestyle=":", linewidth=1.5, label="On duty")
    )
    handles.append(_by_quarter(staff, hours, clock["free"], color=GREEN, linewidth=2, label="Free"))
    staff.set_ylim(0, 1.1 * max(*clock["on_duty"], 1))
    canvas.legend_of(figure, handles)
    return figure


def _weekdays_differ(summary: RunDocument) -> bool:
    """Whether anything in the scenario could make one weekday unlike another."""
    resolved = summary["resolved"]
    might = resolved.get("period_days", 1) > 1 or "weekdays" in resolved["settings"]["emergencies"]
    return resolved.get("weekdays_differ", might)


def _week(week: WeekGrid, counts: list[list[int]], colours: str, label: str) -> Figure:
    """A weekday that was not played stays blank."""
    days = np.array(week["days"], float)
    an_hour = np.array(counts) / np.where(days > 0, days, np.nan)[:, None]
    figure, axes = new_axes(2.9)
    cells = axes.pcolormesh(
        range(25), np.arange(8) - 0.5, an_hour, cmap=colours, vmin=0, edgecolors="white", linewidth=0.4
    )
    canvas.name_rows(axes, [day[:3] for day in WEEKDAYS])
    axes.set_xticks(range(0, 25, 3), [f"{hour:02d}" for hour in range(0, 25, 3)])
    axes.set_xlabel("Hour of the day")
    axes.spines[:].set_visible(False)
    figure.colorbar(cells, label=label, pad=0.02)
    return figure


def _weekdays(summary: RunDocument) -> Figure:
    rows = summary["by"]["weekday"]
    figure, axes = new_axes()
    handles = []
    for rate, label, colour, aside in zip(MISS_RATES, ("Emergencies", "Appointments"), (RED, BLUE), (-0.12, 0.12)):
        mean, low, high = canvas.bounds([row[rate] for row in rows])
        if not np.isnan(mean).all():
            places = np.arange(len(rows)) + aside
            spread = np.abs([mean - low, high - mean])
            handles.append(axes.errorbar(places, mean, spread, fmt="o", color=colour, label=label, clip_on=False))
    axes.set_xticks(range(len(rows)), [row["weekday"][:3] for row in rows])
    axes.set(ylim=(0, None), ylabel="Missed")
    canvas.as_percent(axes.yaxis)
    axes.grid(axis="y")
    canvas.legend_of(figure, handles)
    return figure
