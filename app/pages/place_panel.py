"""The map of a what-if, and what can be done at a place on it."""

from ...reports.output.pieces import charts_piece
from ...reports.parts.formats import listing
from ...reports.parts.service import service_map
from ...scenarios import Scenario
from ...scenarios.model import limits
from ..store.changes import AddRow, AddStation, Move
from ..store.what_if import Outcome
from .controls import amount, are_valid, aside, box, button, choice, note, on_spot, piece, text
from .roster_grid import Changer, places_of


class PlacePanel:
    """A place is chosen by a click on the map, or from a list."""

    def __init__(self, outcome: Outcome, change: Changer) -> None:
        self._change = change
        self._outcome = outcome
        self._drawn: Scenario | None = None
        self._chosen = ""
        today = outcome.draft.today
        with box("map-and-place"):
            self._map = piece()
            self._mark = box(tag="span")
            with box():
                text(f"Click a place on the map, or choose it here, to move or add a {today.noun}.")
                with box("form"):
                    self._place = choice("Place", places_of(today))
                self._actions = box()
        self._mark.classes("hidden")
        on_spot(self._map, lambda number: self._place.set_value(today.regions[number].id))
        self._place.on_value_change(self._offer)

    async def show(self, outcome: Outcome) -> None:
        """While there are errors, the map stays as it last was."""
        self._outcome = outcome
        self._offer()
        scenario = outcome.scenario or self._drawn or outcome.draft.today
        if self._drawn is None or _looks(scenario) != _looks(self._drawn):
            self._drawn = scenario
            self._map.content = await aside(lambda: charts_piece([service_map(scenario)]))

    def point_at(self, name: str) -> None:
        """Make this the one who is offered for a move."""
        if name != self._chosen:
            self._chosen = name
            self._offer()

    def _offer(self) -> None:
        self._actions.clear()
        self._mark.clear()
        if (region := self._place.value) is None:
            return
        draft = self._outcome.draft
        noun = draft.today.noun
        with self._mark:
            number = draft.today.region_numbers[region]
            text(f".spot[data-spot='{number}'] {{ box-shadow: 0 0 0 3px #d55e00; }}", "style")
        first_rows = {row["nurse"]: key for key, row in reversed(draft.roster.items())}
        rows = {key: row for key, row in draft.roster.items() if first_rows[row["nurse"]] == key}
        here = list(dict.fromkeys(row["nurse"] for row in draft.roster.values() if row["base"] == region))
        with self._actions:
            text(f"Based here: {listing(here) if here else 'nobody'}.")
            if rows:
                names = {key: f"{row['nurse']}, in {draft.bases(draft.rows_of(row))}" for key, row in rows.items()}
                elsewhere = next((key for key, row in rows.items() if row["base"] != region), next(iter(rows)))
                with box("form"):
                    who = choice(noun.capitalize(), names, first_rows.get(self._chosen, elsewhere))
                who.on_value_change(lambda: self._remember(who.value))
                with box("form"):
                    button("Move here", lambda: self._move(who.value, region))
                    button("Add one like it here", lambda: self._add_like(who.value, region))
            if draft.today.has_crews:
                self._offer_a_station(region)

    def _remember(self, key: str) -> None:
        self._chosen = self._outcome.draft.roster[key]["nurse"]

    async def _move(self, key: str, region: str) -> None:
        self._remember(key)
        await self._change(Move(row=key, region=region))

    async def _add_like(self, key: str, region: str) -> None:
        draft = self._outcome.draft
        await self._change(AddRow(duties=[row | {"base": region} for row in draft.rows_of(draft.roster[key])]))

    def _offer_a_station(self, region: str) -> None:
        scenario = self._outcome.scenario or self._outcome.draft.today
        if scenario.region_numbers[region] in scenario.crew_stations:
            note("This is a station.")
            return

        async def add() -> None:
            if are_valid(rent):
                await self._change(AddStation(region=region, cost_per_day=rent.value or 0.0))

        with box("form"):
            rent = amount("Its cost a day", None, 0, limits.MONEY, is_optional=True)
            rent.visible = scenario.has_costs
            button("Add a station here", add)


def _looks(scenario: Scenario) -> object:
    """All that the map shows of it, and that a what-if can change."""
    bases = [{duty.base for duty in nurse.duties} for nurse in scenario.nurses]
    return bases, scenario.crew_stations, scenario.settings.emergencies.surges
