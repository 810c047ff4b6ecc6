"""The result of `roads`."""

from typing import Literal, TypedDict

from .common import Stamp


class DoubtedPlace(TypedDict):
    """One whose coordinates are "swapped", or that is "off_the_map", "cut_off" or "far". Its road is `metres` off."""

    region: str
    doubt: Literal["swapped", "off_the_map", "cut_off", "far"]
    metres: float


class RoadsDocument(Stamp):
    """Travel times from an extract. `trip_minutes` are those between regions, and `within_minutes` those in one.

    `mean_minutes_to` has one for each region that is on the extract.
    """

    kind: Literal["roads"]
    file: str
    mode: str
    speeds: dict[str, float]
    speed_factor: float
    regions: int
    grid: float | None
    road_km: float
    trip_minutes: dict[Literal["median", "longest"], float | None]
    within_minutes: float
    mean_minutes_to: list[float]
    doubted: list[DoubtedPlace]
    files: list[str]
    credit: str
    warnings: list[str]
