"""The figures of a run. A figure with nothing to show is left out."""

from collections.abc import Iterator
from textwrap import fill

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ....sim.documents.runs import NurseRow, ReplayDocument, ResponseCurve, RunDocument
from ....sim.engine.reasons import REASONS
from ...parts import canvas
from ...parts.assumptions import noun_of
from ...parts.canvas import BLUE, RED, Chart, new_axes
from ...parts.common_charts import SPANS, Bar, response_parts, timeline
from ...parts.formats import count, said_of
from ...parts.maps import map_in
from ...parts.miss_maps import count_map, reach_map
from ...parts.miss_words import fate
from ...parts.standard_words import is_by_the_first
from .backlog_charts import backlog_charts
from .time_charts import both_kinds, time_charts

_MOST_NAMED = 30


def charts(summary: RunDocument, replay: ReplayDocument | None) -> Iterator[Chart]:
    """The figures of a run. The maps and the typical day need its `replay`."""
    noun = noun_of(summary)
    if summary["reasons"]:
        yield Chart("reasons", f"Why jobs are {fate(summary['metrics'])}", _reasons(summary))
    if summary["reached_within"] and summary["reached_within"]["share"][-1]:
        yield Chart(
            "response", "Share of all calls reached within a time", _response(summary, summary["reached_within"])
        )
    yield from response_parts({"": summary["metrics"]}, noun)
    yield from backlog_charts(summary)
    yield from time_charts(summary)
    if ground := map_in(replay):
        yield from reach_map(summary, ground)
        yield from count_map(summary, summary["days"], ground)
    if any(summary.get("faces", ())):
        yield Chart(
            "continuity",
            "How many different nurses a patient sees",
            _faces(summary),
            "Of patients with two visits or more.",
        )
    if any(nurse["travel_minutes"] or nurse["care_minutes"] for nurse in summary["nurses"]):
        note = (
            "Beside each bar: the share of time on duty that is busy." if len(summary["nurses"]) <= _MOST_NAMED else ""
        )
        yield Chart("workload", f"Each {noun}'s work on an average day", _workload(summary["nurses"], noun), note)
        if replay and any(replay["days"][0]["spans"]):
            yield _typical_day(replay, noun)


def _typical_day(replay: ReplayDocument, noun: str) -> Chart:
    day = replay["days"][0]
    bars: dict[str, list[Bar]] = {kind: [] for kind in SPANS}
    working = {name: spans for name, spans in zip(replay["nurses"], day["spans"]) if spans}
    for row, spans in enumerate(working.values()):
        for kind, start, end, *_ in spans:
            bars[kind].append((row, start, end))
    figure = timeline(list(working), bars)
    figure.axes[0].set_ylabel(noun.capitalize())
    weekday = f", a {day['weekday']}" if "weekday" in day else ""
    return Chart("timeline", f"A typical day (day {day['day']}{weekday})", figure)


def _response(summary: RunDocument, curve: ResponseCurve) -> Figure:
    """Only standards for all calls are marked, as the curve is of all calls."""
    figure, axes = new_axes()
    axes.plot(curve["minutes"], curve["share"], color=BLUE, linewidth=2)
    label = f"Target: {', '.join(f'{target:g}' for target in curve['targets'])} minutes"
    lines = [axes.axvline(target, color=RED, linestyle="--", linewidth=1, label=label) for target in curve["targets"]]
    handles = lines[:1]
    last = curve["minutes"][-1]
    for_all = [row for row in summary.get("standards", ()) if is_by_the_first(row) and not row["priority"]]
    if standards := [(row["minutes"], row["share"]) for row in for_all]:
        handles += axes.plot(*zip(*standards), "kD", label="Standard", clip_on=False)
        last = max(last, *(minutes for minutes, _ in standards))
    axes.set(xlim=(0, last), ylim=(0, 1.01), xlabel="Minutes from the call to arrival", ylabel="Calls reached")
    canvas.as_percent(axes.yaxis)
    axes.grid(axis="y")
    if handles:
        canvas.legend_of(figure, handles)
    return figure


def _reasons(summary: RunDocument) -> Figure:
    rows = summary["reasons"]
    figure, axes = new_axes(max(2.2, 1.2 + 0.42 * len(rows)))
    missed = [(row["emergencies"], row["appointments"]) for row in rows]
    canvas.legend_of(figure, canvas.stacked(axes, both_kinds(missed, summary["days"])))
    axes.set_yticks(
        range(len(rows)), [fill(said_of(noun_of(summary), REASONS[row["reason"]]).capitalize(), 22) for row in rows]
    )
    axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    spare = max(0, 3 - len(rows)) / 2
    axes.set(xlabel=f"{fate(summary['metrics']).capitalize()}, a day", ylim=(len(rows) - 0.4 + spare, -0.6 - spare))
    return figure


def _faces(summary: RunDocument) -> Figure:
    patients = np.array(summary["faces"])
    figure, axes = new_axes()
    canvas.stacked(axes, [("Patients", BLUE, (patients / patients.sum()).tolist())], across=False)
    axes.set_xticks(range(len(patients)), [*map(str, range(1, len(patients))), f"{len(patients)}+"])
    axes.set(xlabel=f"Nurses seen in {count(summary['resolved']['period_days'], 'day')}", ylabel="Patients")
    canvas.as_percent(axes.yaxis)
    return figure


def _workload(nurses: list[NurseRow], noun: str) -> Figure:
    """Of many, the names would not fit, so they stand in order of their work."""
    is_crowd = len(nurses) > _MOST_NAMED
    if is_crowd:
        nurses = sorted(nurses, key=lambda nurse: -nurse["care_minutes"] - nurse["travel_minutes"])
    care, travel = (np.array([nurse[key] for nurse in nurses]) / 60 for key in ("care_minutes", "travel_minutes"))
    figure, axes = new_axes(3.2 if is_crowd else canvas.rows_height(len(nurses), _MOST_NAMED))
    if is_crowd:
        bands = axes.stackplot(
            range(1, len(nurses) + 1),
            care,
            travel,
            labels=["Care", "Travel"],
            colors=[BLUE, SPANS["travel"][1]],
            step="mid",
        )
        axes.set(xlim=(1, len(nurses)), xlabel=f"{noun.capitalize()}s, from the busiest down", ylabel="Hours")
        canvas.legend_of(figure, bands)
        return figure
    canvas.legend_of(figure, canvas.stacked(axes, [("Care", BLUE, care.tolist()), (*SPANS["travel"], travel.tolist())]))
    for row, (nurse, hours) in enumerate(zip(nurses, care + travel)):
        if (busy := nurse["utilisation"]["mean"]) is not None:
            axes.annotate(f"{busy:.0%}", (hours, row), (3, 0), textcoords="offset points", va="center", fontsize=8)
    canvas.name_rows(axes, [nurse["nurse"] for nurse in nurses], _MOST_NAMED)
    axes.set(xlim=(0, 1.12 * (care + travel).max()), xlabel="Hours", ylabel=noun.capitalize())
    return figure
