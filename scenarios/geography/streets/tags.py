"""What OpenStreetMap's tags say of a way: who may use it, in which direction, and how fast."""

import re
from collections.abc import Mapping, Sequence

Tags = Mapping[str, str]
KEYS = frozenset(
    {
        *("highway", "route", "service", "area", "tunnel", "junction", "motorroad", "duration"),
        *("access", "vehicle", "motor_vehicle", "motorcar", "bicycle", "foot"),
        *("oneway", "oneway:bicycle", "oneway:foot", "cycleway", "cycleway:left", "cycleway:right"),
        *("maxspeed", "maxspeed:forward", "maxspeed:backward", "maxspeed:advisory"),
        *("maxspeed:type", "source:maxspeed", "surface", "tracktype", "smoothness"),
    }
)
"""Those that any rule reads. Ways that agree in these are of one kind."""
ALLOWED = frozenset({"yes", "permissive", "designated"})
FOR_VISITORS = frozenset({"destination", "private", "delivery", "customers", "permit", "residents"})
"""A nurse may use such a way to reach a patient, but not as a short cut."""
CLOSED = frozenset({"no", "agricultural", "forestry", "emergency", "psv", "bus", "military", "use_sidepath"})

_KMH_OF_A_MILE = 1.609344
_LIMIT = re.compile(r"\s*(\d+(?:\.\d+)?)\s*(mph)?")
_ZONE = re.compile(r"zone:?(\d+)")
_IMPLIED_LIMITS = {
    "walk": 6.0,
    "living_street": 10.0,
    "urban": 50.0,
    "rural": 90.0,
    "nsl_single": 60 * _KMH_OF_A_MILE,
    "nsl_dual": 70 * _KMH_OF_A_MILE,
    "trunk": 110.0,
    "motorway": 130.0,
    "none": 140.0,
}


def access_of(tags: Tags, keys: Sequence[str]) -> str:
    """The value of the first of these keys that is set. Of a list of values, the most generous counts."""
    values = {value.strip() for value in next((tags[key] for key in keys if key in tags), "").split(";")}
    return min(values, key=lambda value: (value not in ALLOWED, value in CLOSED, value))


def directions_of(tags: Tags, keys: Sequence[str], is_implied: bool = False) -> tuple[bool, bool]:
    """Whether it may be followed as it is drawn, and against that. The first of the `keys` that is set decides."""
    oneway = next((tags[key] for key in keys if key in tags), "yes" if is_implied else "no")
    return oneway not in ("-1", "reverse"), oneway not in ("yes", "true", "1")


def is_one_way_by_nature(tags: Tags) -> bool:
    """Motorways and roundabouts need no tag for it."""
    return tags.get("highway") == "motorway" or tags.get("junction") in ("roundabout", "circular")


def speed_limit(tags: Tags, direction: str) -> float | None:
    """In km/h, for the direction "forward" or "backward"."""
    keys = "maxspeed:advisory", f"maxspeed:{direction}", "maxspeed", "maxspeed:type", "source:maxspeed"
    return next(filter(None, (_kmh(tags.get(key, "").lower()) for key in keys)), None)


def _kmh(text: str) -> float | None:
    if number := _LIMIT.match(text):
        return float(number[1]) * (_KMH_OF_A_MILE if number[2] else 1.0)
    if zone := _ZONE.search(text):
        return float(zone[1]) * (_KMH_OF_A_MILE if text.startswith(("gb", "uk", "us")) else 1.0)
    return _IMPLIED_LIMITS.get(text.rpartition(":")[2])


def crossing_seconds(tags: Tags) -> float | None:
    """How long a ferry takes, if it says so as MM, HH:MM or HH:MM:SS."""
    if not re.fullmatch(r"\d+(:\d+){0,2}", duration := tags.get("duration", "")):
        return None
    parts = [int(part) for part in duration.split(":")]
    weights = (60,) if len(parts) == 1 else (3600, 60, 1)
    return float(sum(part * weight for part, weight in zip(parts, weights))) or None
