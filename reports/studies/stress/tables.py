"""The tables of `stress`."""

from collections.abc import Iterator

from ....sim.documents.common import Metric
from ....sim.documents.studies import StressDocument
from ....sim.studies.results import with_figures
from ....sim.studies.stress.study import REFERRALS, SCALE
from ...parts.common_tables import HEADLINE, late_and_unserved_table, metric_columns, standards_table
from ...parts.fleet_words import tells_something
from ...parts.tabular import Table, table_of
from .capacity import capacity_table
from .words import clear_ranges, is_pinned_down

_WHERE_THEY_APPLY: tuple[Metric, ...] = ("full_response_mean", "handover_wait_mean", "cost")
_OF_REFERRALS: tuple[Metric, ...] = ("caseload", "deferred", "backlog", "lapsed_rate")


def setting_name(summary: StressDocument) -> str:
    """What a stress test varied, as a heading."""
    if summary["setting"] == SCALE:
        return "Call rate, times today's"
    if summary["setting"] == REFERRALS:
        return "Referrals, times today's"
    return str(summary["setting"])


def tables(summary: StressDocument) -> Iterator[Table]:
    """The figures at each value, and where each policy breaks."""
    rows = [
        with_figures({"policy": c["policy"], "value": p["value"]}, p["metrics"])
        for c in summary["curves"]
        for p in c["points"]
    ]
    names = {"policy": ("Policy", "text"), "value": (setting_name(summary), "plain")}
    metrics = [point["metrics"] for curve in summary["curves"] for point in curve["points"]]
    further = [name for name in _WHERE_THEY_APPLY if any(tells_something(name, each) for each in metrics)]
    yield table_of("Curves", rows, names | HEADLINE | metric_columns("no_unit_free", *further), True)
    if summary["resolved"].get("has_deferrals") or "capacity" in summary:
        yield table_of("Caseload and backlog", rows, names | metric_columns(*_OF_REFERRALS), True)
    yield capacity_table(summary)
    yield from late_and_unserved_table(rows, names)
    points = [
        [
            point["policy"],
            *clear_ranges(summary, point, curve)[:2],
            {**point, "mean": point["value"]} if is_pinned_down(point) else None,
        ]
        for point, curve in zip(summary["breaking_points"], summary["curves"])
    ]
    headings = [
        ("Policy", "text"),
        ("Clearly within the target", "text"),
        ("Clearly over the target", "text"),
        ("Crosses it at", "plain"),
    ]
    yield Table("Breaking points", headings, points)
    sides = [
        ({"policy": c["policy"], "value": p["value"]}, p.get("standards", ()))
        for c in summary["curves"]
        for p in c["points"]
    ]
    yield standards_table(sides, names)._replace(brief=False)
