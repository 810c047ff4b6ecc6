"""The `dmexclp` dispatcher."""

from collections.abc import Sequence

from ...scenarios import Scenario
from ...scenarios.checks.questions import cannot_say
from ...scenarios.demand.coverage import Coverage
from ...scenarios.model.clock import DAY
from ...sim import Decision, NurseState, View
from ...sim.screens import Screen
from .queue import Queue, free_units


class Posts:
    """The stations that free units are at or bound for, which a view does not show. `regions` is by unit id."""

    def __init__(self) -> None:
        self.regions: dict[str, int] = {}

    def free_after(self, view: View, decision: Decision) -> list[NurseState]:
        """The units that a decision leaves with nothing ahead. Every other has left its post."""
        free = [state for state in free_units(view) if not decision.routes.get(state.id, state.route)]
        bound_for = {state.id: self.regions[state.id] for state in free if state.id in self.regions}
        self.regions = bound_for | {state.id: state.region for state in free if state.at_station}
        return free

    def of(self, units: Sequence[NurseState]) -> dict[str, int]:
        """The posts of those among these units that have one."""
        names = {state.id for state in units}
        return {name: region for name, region in self.regions.items() if name in names}


def by_type(view: View, units: Sequence[NurseState]) -> dict[Coverage, list[NurseState]]:
    """The units, by the coverage that they keep: each type has its own. A type that no call asks for keeps none."""
    groups: dict[Coverage, list[NurseState]] = {}
    for state in units:
        groups.setdefault(view.scenario.coverage_by_type[state.nurse.unit_type], []).append(state)
    return {coverage: own for coverage, own in groups.items() if coverage.is_needed}


class Dmexclp(Queue):
    """`queue`, with each freed unit sent to the station where it adds most expected coverage.

    It follows Jagtenberg, Bhulai and van der Mei (2015). A unit on its way counts as being at its station already.
    """

    def __init__(self) -> None:
        self.posts = Posts()

    def note(self, scenario: Scenario) -> str | None:
        """Says so if there is no demand to cover, or if the model cannot judge a post."""
        if scenario.demand.arrivals.exists:
            return " ".join(filter(None, [doubt_of_posts(scenario), super().note(scenario)])) or None
        return "No unit is posted here, as in queue: the scenario has no demand model, and listed calls are the future."

    def roster_screen(self, scenario: Scenario, seed: int) -> Screen | str:
        """That of `queue`, with this rule for freed units."""
        from ..screens.arrays import POST
        from ..screens.fleet import fleet_screen
        from ..screens.pools import Posting

        return fleet_screen(scenario, seed, Posting(POST))

    def dispatch(self, view: View) -> Decision | None:
        """Answer the calls that wait, and then post units that are still free."""
        decision = super().dispatch(view) or Decision()
        moves: dict[str, int] = {}
        if view.scenario.demand.arrivals.exists:
            for coverage, free in by_type(view, self.posts.free_after(view, decision)).items():
                moves |= self._moves(view, coverage, free)
        self.posts.regions |= moves
        return decision._replace(moves=moves) if moves or decision.routes else None

    def _moves(self, view: View, coverage: Coverage, free: list[NurseState]) -> dict[str, int]:
        moves: dict[str, int] = {}
        stations = coverage.stations
        posts = self.posts.of(free)
        for state in (state for state in free if state.id not in posts):
            gains = coverage.gains(stations, [*posts.values(), *moves.values()], hour_of(view)).round(12)
            trips = view.timetable.roads.by_nurse[state.nurse.number][state.region]
            ranked = sorted(zip((-gains).tolist(), map(trips.__getitem__, stations), stations))
            allowed = (region for *_, region in ranked if view.timetable.may_move(state, region, view.now))
            if (best := next(allowed, None)) is not None:
                moves[state.id] = best
        return moves


def doubt_of_posts(scenario: Scenario) -> str | None:
    """The note of a dispatcher that moves free units, in a model that cannot say where they should wait."""
    if reason := scenario.settings.cannot_answer.get("bases"):
        return f"This model {cannot_say('bases', reason)}. So it cannot show what moving free units would gain."
    return None


def hour_of(view: View) -> int:
    """The hour of the clock."""
    return int(view.now % DAY // 60)
