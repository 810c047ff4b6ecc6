"""The tables of `compare`."""

from collections.abc import Iterator, Sequence
from typing import Literal

from ....sim.documents.common import BREAK_FAULTS, COST_PARTS, MISS_RATES, Metric
from ....sim.documents.studies import CompareDocument, ComparedRun
from ....sim.studies.results import with_figures
from ...parts.common_tables import HEADLINE, late_and_unserved_table, metric_columns, standards_table
from ...parts.fleet_words import tells_something
from ...parts.formats import METRICS, count
from ...parts.miss_words import label_of
from ...parts.standard_words import standard_name
from ...parts.tabular import Table, table_of

_SHOWN_EARLY: tuple[Metric, ...] = (*MISS_RATES, "response_mean", "harm", "backlog", "cost")
_OF_A_FLEET: tuple[Metric, ...] = (
    "full_response_mean",
    "incomplete_rate",
    "handover_wait_mean",
    "diversions",
    *BREAK_FAULTS,
)


def figures_so_far(sides: Sequence[ComparedRun]) -> Table:
    """The key figures of a comparison that is under way. It names no winner, as an early lead may be luck."""
    figures = [side["metrics"] for side in sides]
    standards = [{standard_name(row): row["within"] for row in side.get("standards", ())} for side in sides]
    rows = [[f"Standard: {name}", *(own.get(name) for own in standards)] for name in standards[0]]
    kinds = ["share"] * len(rows)
    for name in _SHOWN_EARLY:
        if any(tells_something(name, own) for own in figures):
            rows.append([label_of(name, figures), *(own.get(name) for own in figures)])
            kinds.append(METRICS[name][1])
    columns = [("Figure", "text"), *((side["label"], "") for side in sides)]
    return Table(f"The first {count(sides[0]['days'], 'day')}", columns, rows, row_kinds=kinds)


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
