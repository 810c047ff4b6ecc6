"""The rules of each way of travelling. Speeds and the costs of turns are those of OSRM's stock profiles."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from math import inf
from typing import ClassVar, NamedTuple

import numpy as np

from ..roads import Floats
from . import tags as read
from .tags import ALLOWED, CLOSED, FOR_VISITORS, Tags

_FERRY_KMH = 5.0
_LINKED = ("primary", "secondary", "tertiary")
_STREETS = (*_LINKED, *(f"{name}_link" for name in _LINKED), "unclassified", "residential", "living_street", "service")
_FAST_ROADS = ("motorway", "motorway_link", "trunk", "trunk_link")
_NOT_BUILT = ("proposed", "construction", "abandoned", "razed", "planned")


def _each(kmh: float, *names: str) -> dict[str, float]:
    return dict.fromkeys(names, kmh)


class Passage(NamedTuple):
    """How a way is travelled.

    Attributes:
        forward: The km/h as it is drawn, or 0 if that direction is closed.
        backward: The same, against it.
        is_for_visitors: Whether it serves only trips that begin or end there.
        is_ferry: Whether it is one.
        has_doors: Whether a trip may begin or end on it.
    """

    forward: float
    backward: float
    is_for_visitors: bool = False
    is_ferry: bool = False
    has_doors: bool = False


NO_PASSAGE = Passage(0.0, 0.0)


@dataclass(frozen=True)
class Mode(ABC):
    """A way of travelling.

    Attributes:
        speeds: In km/h, by class of road. They take the place of the usual speed and of any speed limit.
        factor: Multiplies every speed but a ferry's.
    """

    usual_speeds: ClassVar[Mapping[str, float]]
    surface_speeds: ClassVar[Mapping[str, float]]
    access_keys: ClassVar[tuple[str, ...]]
    off_road_kmh: ClassVar[float]
    u_turn_seconds: ClassVar[float] = 20.0
    light_seconds: ClassVar[float] = 2.0
    obeys_turn_rules: ClassVar[bool] = False

    speeds: Mapping[str, float] = field(default_factory=dict)
    factor: float = 1.0

    def passage(self, tags: Tags) -> Passage:
        """How it travels a way with these tags."""
        access = read.access_of(tags, self.access_keys)
        road = tags.get("highway", "")
        if access in CLOSED or road in _NOT_BUILT or tags.get("smoothness") == "impassable":
            return NO_PASSAGE
        if tags.get("route") == "ferry":
            return Passage(_FERRY_KMH, _FERRY_KMH, is_ferry=True) if self._boards(tags) else NO_PASSAGE
        most = self.surface_speeds.get(tags.get("surface", ""), inf)
        forward, backward = (self.factor * min(kmh, most) for kmh in self._speeds(tags, access))
        has_doors = not road.startswith("motorway") and tags.get("tunnel") != "yes"
        return Passage(forward, backward, access in FOR_VISITORS, has_doors=has_doors)

    def is_stopped_by(self, tags: Tags) -> bool:
        """Whether it cannot pass a barrier with these tags."""
        if access := read.access_of(tags, self.access_keys):
            return access in CLOSED or access == "private"
        return tags.get("barrier") in ("yes", "wall", "fence")

    def _boards(self, tags: Tags) -> bool:
        return True

    def _usual_speed(self, road: str) -> float:
        return self.speeds.get(road) or self.usual_speeds.get(road, 0.0)

    @abstractmethod
    def _speeds(self, tags: Tags, access: str) -> tuple[float, float]:
        """Forward and backward, on a good surface."""

    @abstractmethod
    def turn_seconds(self, degrees: Floats) -> Floats:
        """What it costs to turn so far from straight on, at a junction. Left and right are alike."""


class Car(Mode):
    """It drives at a share of the speed limit, or with none at the usual speed of the class of road."""

    usual_speeds: ClassVar[Mapping[str, float]] = {
        "motorway": 90,
        "motorway_link": 45,
        "trunk": 85,
        "trunk_link": 40,
        "primary": 65,
        "primary_link": 30,
        "secondary": 55,
        "secondary_link": 25,
        "tertiary": 40,
        "tertiary_link": 20,
        "unclassified": 25,
        "residential": 25,
        "living_street": 10,
        "service": 15,
    }
    surface_speeds: ClassVar[Mapping[str, float]] = {
        **_each(80, "cement", "compacted", "fine_gravel"),
        **_each(60, "paving_stones", "metal", "bricks"),
        **_each(40, "grass", "wood", "sett", "grass_paver", "gravel", "unpaved", "ground", "dirt", "pebblestone"),
        **_each(30, "cobblestone", "clay"),
        **_each(20, "earth", "stone", "rocky", "sand"),
        "mud": 10,
    }
    access_keys = ("motorcar", "motor_vehicle", "vehicle", "access")
    off_road_kmh = 25.0
    obeys_turn_rules = True
    _SHARE_OF_THE_LIMIT = 0.8
    _KMH_WHERE_INVITED = 10.0
    _ROUGH: ClassVar[Mapping[str, float]] = {"bad": 40, "very_bad": 20, "horrible": 10, "very_horrible": 5}
    _OPENINGS = ("no", "gate", "lift_gate", "entrance", "cattle_grid", "border_control", "toll_booth", "sally_port")
    _OVERHEAD = ("arch", "height_restrictor", "kerb")

    def _speeds(self, tags: Tags, access: str) -> tuple[float, float]:
        road = tags.get("highway", "")
        is_invited = read.access_of(tags, self.access_keys[:-1]) in ALLOWED and road != "steps"
        usual = self._usual_speed(road) or self._KMH_WHERE_INVITED * is_invited
        is_unusable = tags.get("area") == "yes" or tags.get("oneway") == "reversible"
        if not usual or is_unusable or tags.get("service") == "emergency_access":
            return 0.0, 0.0
        most = self._ROUGH.get(tags.get("smoothness", ""), inf)

        def speed(direction: str) -> float:
            limit = None if road in self.speeds else read.speed_limit(tags, direction)
            return min(most, self._SHARE_OF_THE_LIMIT * limit if limit else usual)

        forward, backward = read.directions_of(tags, ["oneway"], read.is_one_way_by_nature(tags))
        return forward * speed("forward"), backward * speed("backward")

    def is_stopped_by(self, tags: Tags) -> bool:
        """Any barrier stops it that is not known to open."""
        if read.access_of(tags, self.access_keys):
            return super().is_stopped_by(tags)
        return tags.get("barrier", "no") not in (*self._OPENINGS, *self._OVERHEAD) and tags.get("bollard") != "rising"

    def _boards(self, tags: Tags) -> bool:
        return read.access_of(tags, self.access_keys[:-1]) in ALLOWED

    def turn_seconds(self, degrees: Floats) -> Floats:
        """Nearly nothing straight on, about 4 at a right angle, and at most 7.5."""
        return np.asarray(7.5 / (1 + np.exp(6.5 - 13 * degrees / 180)))


class Bike(Mode):
    """It is pushed along footways, and against a one-way street."""

    _PUSHED_KMH = 4.0
    usual_speeds: ClassVar[Mapping[str, float]] = {**_each(15, *_STREETS, "road", "cycleway"), "track": 12, "path": 13}
    surface_speeds: ClassVar[Mapping[str, float]] = {
        **_each(10, "wood", "metal", "paving_stones", "compacted", "fine_gravel", "ground"),
        **{"sett": 9, "dirt": 8, "cobblestone": 7},
        **_each(6, "unpaved", "gravel", "pebblestone", "grass_paver", "earth", "grass"),
        **_each(3, "mud", "sand", "woodchips"),
    }
    access_keys = ("bicycle", "vehicle", "access")
    off_road_kmh = 10.0
    _ON_FOOT: ClassVar[Mapping[str, float]] = {**_each(_PUSHED_KMH, "footway", "pedestrian", "platform"), "steps": 2}

    def _speeds(self, tags: Tags, access: str) -> tuple[float, float]:
        road = tags.get("highway", "")
        if tags.get("motorroad") == "yes":
            return 0.0, 0.0
        riding = self._usual_speed(road) or self._usual_speed("cycleway") * (access in ALLOWED and road != "steps")
        may_walk = riding or tags.get("foot") in ALLOWED
        pushing = 0.0 if tags.get("foot") == "no" else self._ON_FOOT.get(road, self._PUSHED_KMH * bool(may_walk))
        if access == "dismount" or not riding:
            return pushing, pushing
        is_implied = read.is_one_way_by_nature(tags)
        forward, backward = read.directions_of(tags, ["oneway:bicycle", "oneway"], is_implied)
        if any(tags.get(key, "").startswith("opposite") for key in ("cycleway", "cycleway:left", "cycleway:right")):
            return riding, riding
        against = 0.0 if is_implied else pushing
        return riding if forward else against, riding if backward else against

    def turn_seconds(self, degrees: Floats) -> Floats:
        """About 6 at a right angle."""
        return 6.3 * (degrees / 90) ** 2


class Walk(Mode):
    """One-way streets do not bind it, and a turn costs nothing."""

    usual_speeds: ClassVar[Mapping[str, float]] = _each(
        5, *_STREETS, "road", "track", "path", "steps", "pedestrian", "platform", "footway"
    )
    surface_speeds: ClassVar[Mapping[str, float]] = {
        **_each(3.75, "fine_gravel", "gravel", "pebblestone"),
        **_each(2.5, "mud", "sand"),
    }
    access_keys = ("foot", "access")
    off_road_kmh = 4.0
    u_turn_seconds = 2.0

    def _speeds(self, tags: Tags, access: str) -> tuple[float, float]:
        if tags.get("motorroad") == "yes":
            return 0.0, 0.0
        speed = self._usual_speed(tags.get("highway", "")) or self._usual_speed("footway") * (access in ALLOWED)
        forward, backward = read.directions_of(tags, ["oneway:foot"])
        return forward * speed, backward * speed

    def turn_seconds(self, degrees: Floats) -> Floats:
        """Nothing."""
        return np.zeros_like(degrees)


MODES: Mapping[str, type[Mode]] = {"car": Car, "bike": Bike, "walk": Walk}
CLASSES = tuple(dict.fromkeys([*Car.usual_speeds, *Bike.usual_speeds, *Walk.usual_speeds, *_FAST_ROADS]))
"""The classes of road that may be given a speed."""
