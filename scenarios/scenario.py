"""A whole operation: its map, its staff, its demand and its rules."""

import hashlib
from collections.abc import Iterable
from dataclasses import fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from .demand.coverage import Coverage, are_alike
from .demand.day import Day
from .demand.drawing import Demand
from .demand.periods import Periods, periods_of
from .demand.workload import Workload
from .geography.plane import Lines, plane_points
from .geography.roads import Floats, Roads, Traffic, complete
from .inputs import Inputs
from .model.nurses import Nurse

if TYPE_CHECKING:
    import networkx as nx


class Scenario(Inputs):
    """A service to simulate: its `Inputs`, and all that follows from them. It never changes once it is made.

    `load_scenario` reads one. `with_settings` and `with_nurses` give changed copies.
    """

    def __repr__(self) -> str:
        return f"<Scenario {self.name!r}: {len(self.regions)} regions, {len(self.nurses)} nurses>"

    def __getstate__(self) -> dict[str, Any]:
        # What is cached is large, and quick to work out again on a worker.
        return {part.name: getattr(self, part.name) for part in fields(self)}

    @cached_property
    def minutes(self) -> Floats:
        """Minutes between all regions, on open roads with no traffic."""
        return complete(self.travel)

    @cached_property
    def roads(self) -> Roads:
        """Each nurse's expected travel times, with all roads open."""
        traffic = Traffic(self.settings.rush_hours) if self.settings.rush_hours else None
        if self.unit_travel is not None:
            return Roads(self.travel, self.unit_travel, range(len(self.nurses)), traffic)
        kinds = sorted({(nurse.mode, nurse.travel_factor) for nurse in self.nurses}) or [("", 1.0)]
        vehicles = [kinds.index((nurse.mode, nurse.travel_factor)) for nurse in self.nurses]
        by_mode = {mode: complete(listed) for mode, listed in self.mode_travel.items()}
        if kinds == [("", 1.0)]:
            # `staff` holds many rosters on one map, and a large table is then not copied for each.
            tables = self.minutes[None]
        else:
            tables = np.stack([factor * by_mode.get(mode, self.minutes) for mode, factor in kinds])
        return Roads(self.travel, tables, vehicles, traffic, [hospital.region for hospital in self.hospitals])

    @cached_property
    def lines(self) -> Lines | None:
        """Where a unit is as it drives back, if that is taken to be on a straight line."""
        points = plane_points(self.regions) if self.settings.en_route == "line" else None
        return None if points is None else Lines(points)

    @cached_property
    def coverage(self) -> Coverage:
        """Which calls a unit can be expected to reach in time, from each region."""
        return Coverage(self.workload, self.roads)

    @cached_property
    def coverage_by_type(self) -> dict[str, Coverage]:
        """The same for each type of unit, and the calls that ask for it. With no responses table, all cover alike."""
        if not self.responses:
            return dict.fromkeys(self.unit_types, self.coverage)
        found: dict[str, Coverage] = {}
        for name in self.unit_types:
            shared = next((own for other, own in found.items() if are_alike(self, name, other)), None)
            found[name] = shared or Coverage(self.workload, self.roads, name)
        return found

    @cached_property
    def is_fleet(self) -> bool:
        """Whether its staff are crews, or at least have no visits to make."""
        return self.has_crews or not self.demand.has_appointments

    @property
    def takes_turns(self) -> bool:
        """Whether breaks are staggered."""
        return self.has_breaks and len(self.nurses) > 1 and bool(self.settings.max_on_break or self.is_fleet)

    @property
    def noun(self) -> str:
        """What reports call its staff: "unit" in a rescue service with no appointments, and else "nurse"."""
        return "unit" if self.has_crews and not self.demand.has_appointments else "nurse"

    @property
    def graph(self) -> "nx.DiGraph":
        """The region graph: nodes are region ids, and edges the listed roads with their `minutes`."""
        import networkx as nx

        return nx.relabel_nodes(self.roads.graph, {n: region.id for n, region in enumerate(self.regions)})

    @cached_property
    def demand(self) -> Demand:
        """The model that days are drawn from."""
        return Demand(self)

    @cached_property
    def workload(self) -> Workload:
        """A rough measure of its load."""
        return Workload(self.demand, self.minutes)

    @cached_property
    def periods(self) -> Periods:
        """How its days fall into independent periods."""
        return periods_of(self.demand, lambda: self.workload)

    def draw(self, seed: int = 0, day: int = 1) -> Day:
        """The jobs and disruptions of one day. They depend on the seed and the day alone."""
        return self.demand.draw(seed, day)

    @cached_property
    def foreseeable(self) -> "Scenario":
        """What a policy may know: everything but the listed calls, which are the future."""
        if not self.emergencies:
            return self
        return replace(self.on_the_calendar_of(self), emergencies=(), unit_minutes={}, warnings=())

    def on_the_calendar_of(self, other: "Scenario") -> "Scenario":
        """A copy whose days run on just if the other's do, whatever is changed in it later."""
        return replace(self, settings=self.settings.model_copy(update={"continuous": other.continuous}))

    @property
    def could_run_on(self) -> bool:
        """Whether its days stand alone for want of a reason to run on, and not because the settings say so."""
        return self.settings.continuous is None and not self.continuous

    def keeps_its_calendar_with(self, nurses: Iterable[Nurse]) -> bool:
        """Whether another roster leaves days that stand alone as they are. Those that run on always do."""
        return self.continuous or not self.with_nurses(nurses).continuous

    def with_nurses(self, nurses: Iterable[Nurse]) -> "Scenario":
        """The same days, met by another roster."""
        kept = {"continuous": True} if self.continuous else {"day_starts": self.day_starts}
        settings = self.settings.model_copy(update=kept)
        roster = tuple(replace(nurse, number=number) for number, nurse in enumerate(nurses))
        return replace(self, settings=settings, nurses=roster)

    @cached_property
    def digest(self) -> str:
        """Equal for two scenarios exactly when they describe the same operation."""
        roster = [(replace(nurse, services=frozenset()), sorted(nurse.services)) for nurse in self.nurses]
        parts = (self.regions, self.services, roster, self.appointments, self.emergencies, self.unit_minutes)
        digest = hashlib.sha256(f"{self.settings.model_dump_json()}{parts!r}".encode())
        digest.update(repr((self.patients, self.hospitals, self.stations, list(self.mode_travel))).encode())
        digest.update(repr((self.responses, [(site.bays, site.accepts) for site in self.hospitals])).encode())
        digest.update(repr([call.unit_types for call in self.emergencies if self.responses]).encode())
        digest.update(repr([site.cost_per_day for site in self.stations]).encode())
        digest.update("".join(repr((*site, site.cost_per_day)) for site in self.sites).encode())
        digest.update(repr([(row.other_windows, row.defer_days) for row in self.appointments]).encode())
        for table in (self.travel, self.unit_travel, *self.mode_travel.values()):
            digest.update(b"" if table is None else np.nan_to_num(table, nan=-1.0).tobytes())
        return digest.hexdigest()
