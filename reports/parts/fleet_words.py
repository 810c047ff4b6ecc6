"""The sentences about a fleet: its several units to a call, its types, its breaks and its hospitals."""

from collections.abc import Iterator

from ...sim.documents.common import BREAK_FAULTS, COST_PARTS, Metric, Metrics
from ...sim.documents.runs import RunDocument, TypeRow
from .formats import listing, number, with_interval

_OF_SEVERAL_UNITS = ("full_response_mean", "full_response_p90", "units_per_call", "incomplete_rate")
_IF_ANY = ("handover_wait_mean", "diversions", "deferred", "backlog", *BREAK_FAULTS, *COST_PARTS)
_MOST_NAMED = 5


def tells_something(name: Metric, metrics: Metrics) -> bool:
    """Whether a figure is there, and is worth a row. With one unit to a call, the last is only the first again."""
    if name not in metrics or metrics[name]["mean"] is None:
        return False
    if name in _OF_SEVERAL_UNITS:
        return (metrics["units_per_call"]["mean"] or 0) > 1
    return name not in _IF_ANY or bool(metrics[name]["mean"])


def type_name(row: TypeRow) -> str:
    """Its label, or what stands for none."""
    return row["unit_type"] or "(no type)"


def fleet_sentences(summary: RunDocument) -> Iterator[str]:
    """Those that apply."""
    yield from _full_response(summary["metrics"])
    yield from _types(summary)
    yield from _hospital_queues(summary)
    yield from _breaks(summary["metrics"])


def _full_response(metrics: Metrics) -> Iterator[str]:
    if not tells_something("units_per_call", metrics):
        return
    words = f"A call asks for {number(metrics['units_per_call']['mean'], 'tenths')} units, and counts by the first."
    if (mean := metrics["full_response_mean"]["mean"]) is not None:
        slow = number(metrics["full_response_p90"]["mean"], "whole")
        words += f" The last is there after {mean:,.1f} minutes on average, and for nine in ten within {slow}."
    if short := metrics["incomplete_rate"]["mean"]:
        words += f" {number(short, 'share')} of calls get only some of their units, and have no such time."
    yield words


def _types(summary: RunDocument) -> Iterator[str]:
    rows = [row for row in summary.get("unit_types", ()) if row["utilisation"]["mean"] is not None]
    if len(rows) > 1:
        busiest = sorted(rows, key=lambda row: -(row["utilisation"]["mean"] or 0))[:_MOST_NAMED]
        shares = [f"{number(row['utilisation']['mean'], 'share')} for {type_name(row)}" for row in busiest]
        yield f"From order to clear, jobs take this share of duty time: {listing(shares)}."


def _hospital_queues(summary: RunDocument) -> Iterator[str]:
    queues = [row for row in summary.get("hospitals", ()) if row["hours_lost"]["mean"]]
    if not queues:
        return
    hours = sum(row["hours_lost"]["mean"] or 0 for row in queues)
    worst = max(queues, key=lambda row: row["hours_lost"]["mean"] or 0)
    share = "all" if len(queues) == 1 else number(worst["hours_lost"]["mean"], "tenths")
    yield (
        f"Waiting for a bay costs {hours:,.1f} unit-hours a day, {share} of them at {worst['hospital']}, "
        f"where the mean wait is {with_interval(worst['wait_mean'], 'tenths')} minutes."
    )


def _breaks(metrics: Metrics) -> Iterator[str]:
    faults = zip(BREAK_FAULTS, ("begin late", "are cut by a call", "are lost, wholly or in part"))
    found = [f"{metrics[name]['mean']:,.2f} {words}" for name, words in faults if tells_something(name, metrics)]
    if found:
        yield f"Of a day's breaks, {listing(found)}."
