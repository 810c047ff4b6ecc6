"""The tables of `compare`."""

from collections.abc import Iterator
from typing import Literal

from ....sim.documents.common import BREAK_FAULTS, COST_PARTS, Metric
from ....sim.documents.studies import CompareDocument
from ....sim.studies.results import with_figures
from ...parts.common_tables import HEADLINE, late_and_unserved_table, metric_columns, standards_table
from ...parts.fleet_words import tells_something
from ...parts.formats import METRICS
from ...parts.tabular import Table, table_of

_OF_A_FLEET: tuple[Metric, ...] = (
    "full_response_mean",
    "incomplete_rate",
    "handover_wait_mean",
    "diversions",
    *BREAK_FAULTS,
)


def tables(summary: CompareDocument) -> Iterator[Table]:
    """The sides, and the differences between them."""
    rows = [with_figures({"label": run["label"]}, run["metrics"]) for run in summary["policies"]]
    rows += [with_figures({"label": seen["label"]}, seen["metrics"]) for seen in summary.get("hindsight", ())]
    yield table_of("Policies", rows, {"label": ("Policy", "text"), **HEADLINE}, True)
    yield from late_and_unserved_table(rows[: len(summary["policies"])], {"label": ("Policy", "text")})
    sides = [({"label": run["label"]}, run.get("standards", ())) for run in summary["policies"]]
    yield standards_table(sides, {"label": ("Policy", "text")})
    if any("not_as_planned" in run["metrics"] and run["metrics"]["reassigned"]["mean"] for run in summary["policies"]):
        changes = metric_columns("reassigned", "short_notice_changes", "not_as_planned")
        yield table_of("Changes to routes", rows, {"label": ("Policy", "text"), **changes}, True)
    if any(run["resolved"].get("has_deferrals") for run in summary["policies"]):
        put_off = metric_columns("deferred", "delay_mean", "backlog", "lapsed_rate")
        yield table_of("Visits put off", rows, {"label": ("Policy", "text"), **put_off}, True)
    if any("continuity" in row for row in rows):
        care = metric_columns("continuity", "imbalance", "travel_minutes", "late_minutes")
        yield table_of("Continuity, balance and travel", rows, {"label": ("Policy", "text"), **care}, True)
    if any("no_unit_free" in row for row in rows):
        stages = metric_columns("response_waiting", "response_travel", "no_unit_free", "travel_minutes")
        yield table_of("Waiting and driving", rows, {"label": ("Policy", "text"), **stages}, True)
    if shown := [name for name in _OF_A_FLEET if any(tells_something(name, r["metrics"]) for r in summary["policies"])]:
        fleet = metric_columns(*shown)
        yield table_of("Units, bays and breaks", rows, {"label": ("Policy", "text"), **fleet}, True)
    if any(gap["metric"] == "cost" for gap in summary["differences"]):
        parts = [name for name in COST_PARTS if any(tells_something(name, r["metrics"]) for r in summary["policies"])]
        yield table_of("Costs", rows, {"label": ("Policy", "text"), **metric_columns("cost", *parts)}, True)
    gaps = [d for d in summary["differences"] if d["mean"] is not None]
    yield Table(
        "Paired differences",
        [("First less second", "text"), ("Figure", "text"), ("Difference", ""), ("Verdict", "text")],
        [[f"{d['first']} less {d['second']}", METRICS[d["metric"]][0], d, d["verdict"]] for d in gaps],
        row_kinds=[METRICS[d["metric"]][1].replace("share", "points") for d in gaps],
    )
    names: dict[Literal["emergencies_missed", "appointments_missed"], str] = {
        "emergencies_missed": "emergencies",
        "appointments_missed": "appointments",
    }
    yield Table(
        "Misses a day, with hindsight",
        [
            ("Policy", "text"),
            *((f"{part} {noun}", "hundredths") for noun in names.values() for part in ("Avoidable", "Unavoidable")),
        ],
        [
            [row["label"], *(cell for key in names for cell in (row[key], seen["unavoidable"][key]))]
            for seen in summary.get("hindsight", ())
            for row in seen["avoidable"]
        ],
        True,
    )
