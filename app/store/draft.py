"""A what-if as it is being written: text that may not yet make a valid scenario."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

from ...scenarios import Scenario
from ...scenarios.files.export import Sheet, nurse_rows, site_rows

Row = dict[str, str]
HEADINGS = {
    "nurse": "Name",
    "days": "Days",
    "base": "Base",
    "start": "Start",
    "end": "End",
    "break_minutes": "Break, min",
    "break_from": "Break from",
    "break_to": "Break to",
    "unit_type": "Type",
    "mode": "Travels by",
    "cost_per_hour": "Cost an hour",
    "services": "Services",
    "weight": "Seniority",
    "travel_factor": "Travel factor",
    "service_factor": "Visit factor",
}
"""The columns of the roster, in the order in which the grid shows them."""
_OF_A_STATION = ("station", "region", "cost_per_day")


@dataclass
class Draft:
    """Today's service with some changes made.

    Attributes:
        today: The service before them.
        policy: The name of the one to follow.
        roster: Its rows, by keys that stay the same as other rows come and go.
        stations: The rows of that table.
        settings: Those that differ from today's, by dotted name.
    """

    today: Scenario
    policy: str
    roster: dict[str, Row]
    stations: list[Row]
    settings: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, today: Scenario, policy: str) -> Self:
        """One with no changes."""
        roster = {f"row-{number}": row for number, row in enumerate(roster_of(today), 1)}
        return cls(today, policy, roster, stations_of(today))

    def place(self, region: str) -> str:
        """The name of the region with this id."""
        number = self.today.region_numbers.get(region)
        return region if number is None else self.today.regions[number].name

    def who(self, row: Row) -> str:
        """Such as "unit 3"."""
        return f"{self.today.noun} {row['nurse']}"

    def rows_of(self, row: Row) -> list[Row]:
        """All those of the same nurse."""
        return [other for other in self.roster.values() if other["nurse"] == row["nurse"]]

    def tables(self) -> dict[str, list[list[str]]]:
        """The two tables, for `load_with_tables`."""
        return {
            "nurses": _lines(list(HEADINGS), self.roster.values()),
            "stations": _lines(_OF_A_STATION, self.stations),
        }


def roster_of(scenario: Scenario) -> list[Row]:
    """Its nurses table."""
    return _rows(nurse_rows(scenario))


def stations_of(scenario: Scenario) -> list[Row]:
    """Its stations table."""
    return _rows(site_rows("station", scenario.stations, [region.id for region in scenario.regions]))


def _rows(sheet: Sheet) -> list[Row]:
    header, *rows = sheet
    return [{str(column): _text(cell) for column, cell in zip(header, row)} for row in rows]


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return str(cell).removesuffix(".0")
    return "" if cell is None else str(cell)


def _lines(columns: Sequence[str], rows: Iterable[Row]) -> list[list[str]]:
    return [list(columns), *([row.get(column, "") for column in columns] for row in rows)]
