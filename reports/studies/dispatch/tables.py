"""The tables of `dispatch`."""

from collections.abc import Iterator

from ....sim.documents.plans import DispatchDocument
from ...parts.tabular import Table, table_of


def tables(summary: DispatchDocument) -> Iterator[Table]:
    """Who can go, best first, and who cannot."""
    rows = [
        {
            **row,
            "moved": ", ".join(f"{m['job']} to {m['to']}" for m in row["moved"]) or "none",
            "lost": ", ".join(row["lost"]) or "none",
            "put_off": ", ".join(row.get("put_off", ())),
        }
        for row in summary["ranking"]
    ]
    columns = {
        "nurse": ("Nurse", "text"),
        "arrival": ("Arrives", "time"),
        "response_minutes": ("Response, min", "whole"),
    }
    if any(row.get("late_minutes") for row in summary["ranking"]):
        columns["late_minutes"] = ("Late, min", "whole")
    columns |= {"moved": ("Moves", "text"), "put_off": ("Puts off", "text"), "lost": ("Loses", "text")}
    yield table_of("Ranking", rows, columns, True)
    unable: dict[str, list[str]] = {}
    for row in summary["unable"]:
        unable.setdefault(row["reason"], []).append(row["nurse"])
    yield Table(
        "Cannot go",
        [("Why", "text"), ("Nurses", "text")],
        [[why, ", ".join(names)] for why, names in unable.items()],
        True,
    )
