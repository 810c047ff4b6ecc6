"""The tables of `run`."""

from collections.abc import Iterator

from ....sim.documents.runs import RunDocument
from ....sim.engine.reasons import REASONS
from ...parts.assumptions import noun_of
from ...parts.common_tables import metric_columns, standards_table
from ...parts.fleet_words import tells_something, type_name
from ...parts.formats import METRICS, said_of
from ...parts.tabular import Table, table_of
from .backlog import backlog_tables
from .topics import MISSES, NURSES, WHEN, WHERE

_TOPIC_OF_BREAKDOWN = {"priority": MISSES, "hour": WHEN, "shift": WHEN, "weekday": WHEN, "region": WHERE}
_COUNTS = {"emergencies": ("Emergencies", "whole"), "appointments": ("Appointments", "whole")}


def tables(summary: RunDocument) -> Iterator[Table]:
    """Its standards and figures, and their breakdowns."""
    standards = standards_table([({}, summary.get("standards", ()))], {})
    for table in (standards, _figures(summary), _reasons(summary)):
        yield table._replace(topic=MISSES.title)
    yield from backlog_tables(summary)
    yield from _breakdowns(summary)
    yield _hospitals(summary)._replace(topic=WHERE.title)
    yield _types(summary)._replace(topic=NURSES.title)
    yield _nurses(summary)._replace(topic=NURSES.title)


def _figures(summary: RunDocument) -> Table:
    metrics = summary["metrics"]
    shown = [name for name in METRICS if tells_something(name, metrics)]
    rows = [[said_of(noun_of(summary), METRICS[name][0]), metrics[name]] for name in shown]
    kinds = [METRICS[name][1] for name in shown]
    return Table("Figures", [("Figure", "text"), ("Value", "")], rows, brief=True, row_kinds=kinds)


def _reasons(summary: RunDocument) -> Table:
    noun = noun_of(summary)
    rows = [{**row, "reason": said_of(noun, REASONS[row["reason"]]).capitalize()} for row in summary["reasons"]]
    return table_of("Misses by reason, all days", rows, {"reason": ("Reason", "text"), **_COUNTS}, brief=True)


def _breakdowns(summary: RunDocument) -> Iterator[Table]:
    rates = _COUNTS | metric_columns("emergency_miss_rate", "appointment_miss_rate", "response_mean")
    rates["within_target"] = "Within the target", "share"
    for by, groups in summary["by"].items():
        key = "name" if by == "region" else by
        if any(row.get(key) for row in groups):
            table = table_of(f"By {by}", groups, {key: (by.capitalize(), "text"), **rates})
            yield table._replace(topic=_TOPIC_OF_BREAKDOWN[by].title)


def _types(summary: RunDocument) -> Table:
    rows = [{**row, "unit_type": type_name(row)} for row in summary.get("unit_types", ())]
    columns = {
        "unit_type": ("Type", "text"),
        "units": ("Units", "whole"),
        "jobs": ("Jobs a day", "tenths"),
        "wait_mean": ("Wait for one, min", "tenths"),
        "response_mean": ("First there, min", "tenths"),
        "within_target": ("Within the target", "share"),
        "unserved_rate": ("Never came", "share"),
        "utilisation": ("On jobs", "share"),
        "busy_hours": ("On jobs, hours a day", "tenths"),
    }
    return table_of("By type", rows, columns, brief=True)


def _hospitals(summary: RunDocument) -> Table:
    columns = {"hospital": ("Hospital", "text"), "patients": ("Patients a day", "tenths")}
    has_bays = summary["resolved"].get("has_bays", False)
    if has_bays:
        columns["bays"] = "Bays", "whole"
        columns["queued_rate"] = "Had to wait", "share"
        columns["wait_mean"] = "Mean wait, min", "tenths"
        columns["hours_lost"] = "Unit-hours lost a day", "tenths"
    columns["hours_there"] = "Unit-hours there a day", "tenths"
    return table_of("By hospital", summary.get("hospitals", ()), columns, brief=has_bays)


def _nurses(summary: RunDocument) -> Table:
    columns = {
        "nurse": ("Nurse", "text"),
        "shift": ("Shift", "text"),
        "appointments": ("Appointments a day", "tenths"),
        "emergencies": ("Emergencies a day", "tenths"),
        "travel_minutes": ("Travel, min", "whole"),
        "care_minutes": ("Care, min", "whole"),
        "overtime_minutes": ("Overtime, min", "whole"),
        "utilisation": ("Busy", "share"),
    }
    return table_of("By nurse", summary["nurses"], columns)
