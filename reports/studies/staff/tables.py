"""The tables of `staff`."""

from collections.abc import Iterator

from ....sim.documents.studies import RosterReport, StaffDocument
from ....sim.studies.results import with_figures
from ...parts.common_tables import late_and_unserved_table, metric_columns, standards_table
from ...parts.formats import METRICS
from ...parts.tabular import Table, table_of
from .frontier import frontier_table


def rosters(summary: StaffDocument) -> dict[str, RosterReport]:
    """The three rosters that `staff` reports, by their labels."""
    return {"Today": summary["current"], "Same hours, rearranged": summary["same_hours"], "Best found": summary["best"]}


def tables(summary: StaffDocument) -> Iterator[Table]:
    """The rosters, and what each change gave."""
    rows = [with_figures({"label": label, **roster}, roster["metrics"]) for label, roster in rosters(summary).items()]
    sizes = {"label": ("Roster", "text"), "nurses": ("Nurses", "whole"), "nurse_hours": ("Hours", "tenths")}
    yield table_of(
        "Rosters", rows, sizes | metric_columns("emergency_miss_rate", "appointment_miss_rate", "loss"), True
    )
    yield frontier_table(summary)
    sides = [({"label": label}, roster.get("standards", ())) for label, roster in rosters(summary).items()]
    yield standards_table(sides, {"label": ("Roster", "text")})._replace(brief=False)
    yield from late_and_unserved_table(rows, {"label": ("Roster", "text")})
    found = {"for the best roster": summary["best"], "with the same hours": summary["same_hours"]}
    for name, roster in found.items():
        yield Table(
            f"Changes {name}", [("Change", "text")], [[line] for line in roster["changes"]], roster is summary["best"]
        )
    for name, roster in found.items():
        steps = [{**step, "nurses": ", ".join(step["nurses"])} for step in roster.get("steps", ())]
        gains = {"gain": ("Takes off", "points"), "rate": (f"{METRICS[summary['metric']][0]} after it", "share")}
        what = {"change": ("Step", "text"), "nurses": ("Nurses", "text"), "more_hours": ("Hours added", "tenths")}
        yield table_of(f"Gains {name}", steps, what | gains)
    others = [row for row in summary.get("frontier", ()) if not row["is_best"]]
    lines = [[row["folder"], line] for row in others for line in row["changes"]]
    yield Table("Changes for the other rosters", [("Saved as", "text"), ("Change", "text")], lines)
    columns = {
        name: (name.replace("_", " ").capitalize(), "text")
        for name in ("nurse", "days", "base", "start", "end", "break_from", "break_to")
    }
    yield table_of("The best roster", summary["roster"], columns)
