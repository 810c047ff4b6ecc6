"""A whole operation: its map, its staff, its demand and its rules."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from .clock import DAY
from .demand import Demand
from .errors import Fault
from .model import Day, Listed, Nurse, Region, Service
from .roads import Floats, Roads, Traffic, complete
from .settings import Settings

if TYPE_CHECKING:
    import networkx as nx


@dataclass(frozen=True, eq=False, repr=False)
class Scenario:
    """`travel` holds the listed minutes between regions, and NaN for a pair that is not listed.

    `unit_travel` and `unit_minutes` give each nurse a travel table and job times of her own. They serve
    rescue instances, and have no place in a scenario's files.
    """

    settings: Settings
    regions: tuple[Region, ...]
    travel: Floats
    services: tuple[Service, ...]
    nurses: tuple[Nurse, ...]
    appointments: tuple[Listed, ...] = ()
    emergencies: tuple[Listed, ...] = ()
    warnings: tuple[Fault, ...] = ()
    unit_travel: Floats | None = None
    unit_minutes: Mapping[str, tuple[float | None, ...]] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<Scenario {self.name!r}: {len(self.regions)} regions, {len(self.nurses)} nurses>"

    def __getstate__(self) -> dict[str, Any]:
        # What is cached is large, and quick to work out again on a worker.
        return {part.name: getattr(self, part.name) for part in fields(self)}

    @property
    def name(self) -> str:
        return self.settings.name

    @cached_property
    def region_numbers(self) -> dict[str, int]:
        return {region.id: number for number, region in enumerate(self.regions)}

    @cached_property
    def nurse_numbers(self) -> dict[str, int]:
        return {nurse.id: nurse.number for nurse in self.nurses}

    @cached_property
    def minutes(self) -> Floats:
        """Minutes between all regions, on open roads with no traffic."""
        return complete(self.travel)

    @cached_property
    def roads(self) -> Roads:
        traffic = Traffic(self.settings.rush_hours) if self.settings.rush_hours else None
        if self.unit_travel is not None:
            return Roads(self.travel, self.unit_travel, range(len(self.nurses)), traffic)
        factors = sorted({nurse.travel_factor for nurse in self.nurses}) or [1.0]
        vehicles = [factors.index(nurse.travel_factor) for nurse in self.nurses]
        return Roads(self.travel, np.multiply.outer(factors, self.minutes), vehicles, traffic)

    @property
    def graph(self) -> "nx.DiGraph":
        """The region graph: nodes are region ids, and edges the listed roads with their `minutes`."""
        import networkx as nx

        return nx.relabel_nodes(self.roads.graph, {n: region.id for n, region in enumerate(self.regions)})

    @cached_property
    def day_starts(self) -> float:
        """Clock times before this belong to the next morning."""
        if self.settings.day_starts is not None:
            return self.settings.day_starts
        overnight = max((nurse.end - DAY for nurse in self.nurses), default=0.0)
        return max(0.0, min([overnight, *(nurse.start for nurse in self.nurses)]))

    @cached_property
    def demand(self) -> Demand:
        return Demand(self)

    def draw(self, seed: int = 0, day: int = 1) -> Day:
        """The jobs and disruptions of one day. They depend on the seed and the day alone."""
        return self.demand.draw(seed, day)

    @cached_property
    def foreseeable(self) -> "Scenario":
        """What a policy may know: everything but the listed calls, which are the future."""
        return replace(self, emergencies=(), unit_minutes={}, warnings=()) if self.emergencies else self

    @cached_property
    def has_random_times(self) -> bool:
        chance = self.settings.uncertainty
        return bool(chance.travel_cv or chance.service_cv or chance.service_distribution == "exponential")

    @cached_property
    def has_surprises(self) -> bool:
        """Whether anything but a call can upset a plan."""
        chance = self.settings.uncertainty
        return self.has_random_times or bool(
            chance.no_show_probability or chance.sick_probability or self.settings.closures
        )

    @property
    def has_severities(self) -> bool:
        return any(priority.severity for priority in self.settings.priorities.values())

    def with_nurses(self, nurses: Iterable[Nurse]) -> "Scenario":
        """The same days, met by another roster."""
        settings = self.settings.model_copy(update={"day_starts": self.day_starts})
        roster = tuple(replace(nurse, number=number) for number, nurse in enumerate(nurses))
        return replace(self, settings=settings, nurses=roster)

    @cached_property
    def digest(self) -> str:
        """Equal for two scenarios exactly when they describe the same operation."""
        roster = [(replace(nurse, services=frozenset()), sorted(nurse.services)) for nurse in self.nurses]
        parts = (self.regions, self.services, roster, self.appointments, self.emergencies, self.unit_minutes)
        digest = hashlib.sha256(f"{self.settings.model_dump_json()}{parts!r}".encode())
        for table in (self.travel, self.unit_travel):
            digest.update(b"" if table is None else np.nan_to_num(table, nan=-1.0).tobytes())
        return digest.hexdigest()
