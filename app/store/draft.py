"""A what-if as it is being written: text that may not yet make a valid scenario."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any, Self

from ...scenarios import Scenario
from ...scenarios.files.export import Sheet, nurse_rows, site_rows, tables_of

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

    def is_new(self, row: Row) -> bool:
        """Whether its nurse is not on today's roster."""
        return row["nurse"] not in self.today.nurse_numbers

    def bases(self, rows: Iterable[Row]) -> str:
        """Those of some rows, in words."""
        return " and ".join(dict.fromkeys(self.place(row["base"]) for row in rows))

    @property
    def gone(self) -> set[str]:
        """The names of today's nurses who are no longer on the roster."""
        return self.today.nurse_numbers.keys() - {row["nurse"] for row in self.roster.values()}

    def tables(self) -> dict[str, list[list[str]]]:
        """Those that may differ from today's, for `load_with_tables`."""
        own = {"nurses": _lines(list(HEADINGS), self.roster.values()), "stations": _lines(_OF_A_STATION, self.stations)}
        return own | _without_ties_to(self.gone, self.today)


def _without_ties_to(gone: set[str], today: Scenario) -> dict[str, list[list[str]]]:
    """The tables that name nurses who have gone, without those names."""
    visits = tuple(visit._replace(nurse="") if visit.nurse in gone else visit for visit in today.appointments)
    patients = tuple(
        patient._replace(
            usual_nurse="" if patient.usual_nurse in gone else patient.usual_nurse,
            not_nurses=tuple(name for name in patient.not_nurses if name not in gone),
        )
        for patient in today.patients
    )
    if (visits, patients) == (today.appointments, today.patients):
        return {}
    tables = tables_of(replace(today, appointments=visits, patients=patients))
    return {
        name: [list(map(_text, row)) for row in tables[name]] for name in tables.keys() & {"appointments", "patients"}
    }


def roster_of(scenario: Scenario) -> list[Row]:
    """Its nurses table. A break's window is left empty where it ends with the shift, so that it follows that."""
    rows = _rows(nurse_rows(scenario))
    for row, (edge, of_the_shift) in product(rows, (("break_from", "start"), ("break_to", "end"))):
        if row[edge] == row[of_the_shift]:
            row[edge] = ""
    return rows


def hours_of(row: Row) -> str:
    """Such as "Mon-Fri 08:00-16:00"."""
    return f"{row.get('days', '')} {row['start']}-{row['end']}".strip()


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
