"""A service as its files describe it, with no simulation: its size, its map, its roster and its calls."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from ...scenarios import Scenario
from ...scenarios.model.clock import DAY
from ...scenarios.model.days import WEEKDAYS
from ...sim.measures.maps import replay_document
from . import canvas
from .brief import KeyFigure, hours_figure
from .canvas import BLUE, Chart, Spot, new_axes
from .common_charts import Bar, timeline
from .formats import number
from .maps import Map, key_of

_JOBS = "#f3cdb0"
_MOST_BASES_NUMBERED = 60


def size_figures(scenario: Scenario) -> list[KeyFigure]:
    """Its staff and its work on an average day."""
    work = scenario.workload
    jobs = {"Calls a day": work.calls, "Visits a day": work.visits}
    return [
        KeyFigure(f"{scenario.noun.capitalize()}s", number(len(scenario.nurses), "whole")),
        hours_figure(work.rostered_minutes / 60, ""),
        *(KeyFigure(label, number(amount, "tenths")) for label, amount in jobs.items() if round(amount, 2)),
        KeyFigure("Regions", number(len(scenario.regions), "whole")),
    ]


@canvas.styled()
def service_map(scenario: Scenario) -> Chart:
    """Where jobs fall and staff are based. Each region is a spot."""
    drawn = Map(replay_document(scenario))
    drawn.show_regions()
    jobs = scenario.workload.places
    shares = jobs / (jobs.max() or 1.0)
    drawn.dots(jobs > 0, (110 if drawn.is_crowded else 800) * shares[jobs > 0], color=_JOBS, zorder=1.8)
    drawn.keys.append(key_of("Jobs", color=_JOBS))
    based = Counter(base for nurse in scenario.nurses for base in {duty.base for duty in nurse.duties})
    if empty := [region for region in scenario.crew_stations if region not in based]:
        drawn.dots(empty, 50, 1, marker="s", facecolors="white", edgecolors=BLUE, zorder=3)
        drawn.keys.append(key_of("Empty station", "s", color=BLUE, fillstyle="none"))
    are_numbered = len(based) <= _MOST_BASES_NUMBERED
    drawn.dots(list(based), 95 if are_numbered else 14, marker="s", color=BLUE, zorder=3)
    drawn.keys.append(key_of(f"{scenario.noun.capitalize()}s based", "s", color=BLUE))
    for region, staff in based.items() if are_numbered else ():
        x, y = drawn.points[region]
        drawn.axes.text(x, y, str(staff), color="white", fontsize=7.5, ha="center", va="center_baseline", zorder=3.5)
    figure = drawn.finish(shares + np.isin(range(len(jobs)), list(based)))
    spots = [Spot(x, y, region.name) for (x, y), region in zip(drawn.points, scenario.regions)]
    return Chart("service", "The map", figure, f"Larger circles have more jobs. {drawn.note}".strip(), spots)


@canvas.styled()
def roster_chart(scenario: Scenario) -> Chart:
    """Each one's duties in the first week."""
    figure = timeline(
        [nurse.id for nurse in scenario.nurses], {"duty": list(_duties(scenario))}, {"duty": ("On duty", BLUE)}
    )
    axes = figure.axes[0]
    axes.set(xlim=(0, 7 * DAY), ylabel=scenario.noun.capitalize())
    axes.set_xticks(np.arange(8) * DAY, [""] * 8)
    names = [WEEKDAYS[scenario.settings.weekday_of(day)] for day in range(1, 8)]
    axes.set_xticks((np.arange(7) + 0.5) * DAY, names, minor=True)
    axes.tick_params(which="minor", length=0)
    axes.grid(axis="x", color=canvas.GREY)
    cycle = scenario.rota.cycle
    note = f"It repeats after {cycle} days, and these are the first seven." if 7 % cycle else ""
    return Chart("roster", "The roster through the week", figure, note)


def _duties(scenario: Scenario) -> Iterator[Bar]:
    for nurse in scenario.nurses:
        for day in range(8):
            midnight = (day - 1) * DAY
            for duty in scenario.rota.rows_on(nurse, day):
                yield nurse.number, midnight + duty.start, midnight + duty.end


@canvas.styled()
def calls_chart(scenario: Scenario) -> Chart:
    """Calls and staff by the hour, on an average day."""
    calls = scenario.demand.arrivals.expected().sum(axis=1)
    for call in scenario.emergencies:
        calls[int(call.time // 60) % 24] += 1 / scenario.demand.listed_days if call.day else 1.0
    figure, axes = new_axes()
    bars = axes.bar(np.arange(24) + 0.5, calls, 0.8, color=_JOBS, label="Calls")
    axes.set(xlim=(0, 24), ylim=(0, 1.1 * calls.max() or 1), xlabel="Hour of the day", ylabel="Calls an hour")
    axes.set_xticks(range(0, 25, 3), [f"{hour:02d}" for hour in range(0, 25, 3)])
    on_duty = scenario.rota.nurses_by_hour()
    staff = canvas.staff_axes(axes, f"{scenario.noun.capitalize()}s")
    line = staff.stairs(on_duty, range(25), baseline=None, color=BLUE, linewidth=2, label="On the roster")
    staff.set_ylim(0, 1.1 * max(*on_duty, 1))
    canvas.legend_of(figure, [bars, line])
    return Chart("calls", "Calls by hour", figure, "These are means over the week.")
