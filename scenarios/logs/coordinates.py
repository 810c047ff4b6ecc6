"""The unit of a log's coordinates: as it was given, or as the values, the header or the recorded trips show it."""

import re
from typing import Literal

import numpy as np

from ..errors import refuse
from ..geography.roads import Floats
from ..options import option
from .calls import CallLog
from .summary import CoordinateUnit

Unit = Literal["degrees", "metres", "feet"]
_SPELLINGS: dict[str, Unit] = {"degrees": "degrees", "metres": "metres", "meters": "metres", "feet": "feet"}
_IN_A_NAME: dict[Unit, str] = {"feet": "ft|ftus|feet|foot", "metres": "m|metres|meters"}
_METRES_A_FOOT = 0.3048
# Along a straight line, road vehicles gain ground at 25 to 70 km/h. Feet that are read as metres make that 80 to 230.
_FASTEST_IN_METRES = 70.0
_SLOWEST_IN_FEET = 90.0
_FASTEST_IN_FEET = 300.0
_ENOUGH_TRIPS = 30
_MOST_TRIPS = 2000
_ORIGINS_TO_TRY = 40
_LEAST_CORRELATION = 0.6
# A place so near may be a village that the service covers, however small its town is.
_DEGREES_WITHIN_REACH = 0.6
_METRES_WITHIN_REACH = 60_000.0


def unit_named(text: str | None) -> Unit | None:
    """The unit that a user has asked for."""
    if text is None:
        return None
    if (unit := _SPELLINGS.get(text.strip().lower())) is None:
        raise refuse(option("coordinates"), f"{text!r} is not a unit", "Give degrees, metres or feet.")
    return unit


def with_unit(log: CallLog, given: Unit | None, earlier: Unit | None) -> tuple[CallLog, CoordinateUnit | None]:
    """The log with its places as `latitude` and `longitude` in degrees or as `y` and `x` in metres, and their unit.

    A place that is 0,0 or lies far from all the others becomes unknown. The unit of an `earlier` log holds unless
    the header or the values speak against it.
    """
    if not log.has("latitude", "longitude"):
        return log, None
    points = _without_strays(np.column_stack([log.values["latitude"], log.values["longitude"]]))
    values = {name: own for name, own in log.values.items() if name not in ("latitude", "longitude")}
    if np.isnan(points).all():
        return log._replace(values=values), None
    found = _unit_of(log, points, given, earlier)
    if found["unit"] == "feet":
        points *= _METRES_A_FOOT
    names = ("latitude", "longitude") if found["unit"] == "degrees" else ("y", "x")
    return log._replace(values=values | dict(zip(names, points.T))), found


def _without_strays(points: Floats) -> Floats:
    points[~np.isfinite(points).all(axis=1) | (points == 0).all(axis=1)] = np.nan
    if np.isnan(points).all():
        return points
    middle = np.nanmedian(points, axis=0)
    apart = np.abs(points - middle).max(axis=1)
    within_reach = _DEGREES_WITHIN_REACH if np.abs(middle).max() <= 180 else _METRES_WITHIN_REACH
    points[apart > max(20 * np.nanquantile(apart, 0.9), within_reach)] = np.nan
    return points


def _unit_of(log: CallLog, points: Floats, given: Unit | None, earlier: Unit | None) -> CoordinateUnit:
    names = log.columns["latitude"], log.columns["longitude"]
    could_be_degrees = bool((np.nanmax(np.abs(points), axis=0) <= (90, 180)).all())
    if given == "degrees" and not could_be_degrees:
        problem = f"{names[0]!r} goes past 90 or {names[1]!r} past 180, so they are no latitude and longitude"
        units = f"{option('coordinates', 'metres')} or {option('coordinates', 'feet')}"
        remedy = f"Give {units}, or if they are swapped, {option('latitude')} and {option('longitude')}."
        raise refuse(log.file, problem, remedy)
    if given:
        return {"unit": given, "known_from": "flag"}
    for unit, words in _IN_A_NAME.items():
        if all(re.search(rf"(?<![a-z])({words})(?![a-z])", name.lower()) for name in names):
            return {"unit": unit, "known_from": "header"}
    if earlier in ("metres", "feet") and not (could_be_degrees and re.search("lat", names[0], re.IGNORECASE)):
        return {"unit": earlier, "known_from": "earlier"}
    if could_be_degrees:
        return {"unit": "degrees", "known_from": "values"}
    speed = _speed_if_metres(log, points)
    if speed and speed <= _FASTEST_IN_METRES:
        return {"unit": "metres", "known_from": "trips"}
    if speed and _SLOWEST_IN_FEET <= speed <= _FASTEST_IN_FEET:
        return {"unit": "feet", "known_from": "trips"}
    return {"unit": "metres", "known_from": "nothing"}


def _speed_if_metres(log: CallLog, points: Floats) -> float | None:
    """The km/h at which trips grow with the distance from where a unit sets out. None if they do not clearly."""
    trips = log.between(trip_start(log), "arrived")
    usable = np.isfinite(points[:, 0]) & (trips > 0)
    if usable.sum() < _ENOUGH_TRIPS:
        return None
    usable &= trips <= 3 * np.quantile(trips[usable], 0.9)
    units = log.labels["unit"].codes if "unit" in log.labels else np.zeros(len(trips), np.int64)
    speeds = []
    for unit in np.flatnonzero(np.bincount(units[usable]) >= _ENOUGH_TRIPS):
        own = np.flatnonzero(usable & (units == unit))[:_MOST_TRIPS]
        speeds.append(_speed_from_one_origin(points[own], trips[own]))
    clear = [speed for speed in speeds if speed]
    return float(np.median(clear)) if clear and 2 * len(clear) >= len(speeds) else None


def _speed_from_one_origin(points: Floats, trips: Floats) -> float | None:
    """The origin is taken to be the place, among those reached soonest, whose distances best explain the trips."""
    origins = points[np.argsort(trips)[:_ORIGINS_TO_TRY]]
    metres = np.linalg.norm(points - origins[:, None], axis=2)
    if not (metres.std(axis=1).all() and trips.std()):
        return None
    correlations = np.corrcoef(trips, metres)[0, 1:]
    if correlations.max() < _LEAST_CORRELATION:
        return None
    minutes_a_metre = np.polyfit(metres[correlations.argmax()], trips, 1)[0]
    return float(60 / 1000 / minutes_a_metre)


def trip_start(log: CallLog) -> str:
    """The last stage before a trip that the log has."""
    return next((stage for stage in ("departed", "dispatched") if log.has(stage)), "call")
