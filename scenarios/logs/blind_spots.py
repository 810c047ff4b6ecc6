"""The questions that a model cannot answer, for what its log does not hold."""

from typing import NamedTuple

import numpy as np

from ..model import limits
from ..model.settings import Question
from .calls import CallLog, Ints, labels_of
from .fleet import shows_duties
from .places import points_of
from .road_trips import TRIPS_A_UNIT, Pace
from .roads import TRIPS_A_REGION
from .scenario import lacks_ends_of_transports
from .streets import MOST_CALLS_OFF_THE_MAP
from .unit_types import MOST_UNITS_FOR_ONE


class MapFit(NamedTuple):
    """The `pace` of a log's trips on a map, if it has any, and whether the user listed its stations.

    `share_guessed` is that of the calls which no road of the main network leads to.
    """

    pace: Pace | None
    knows_stations: bool
    share_guessed: float = 0.0


def blind_spots(
    log: CallLog, origins: Ints | None, duties: int, has_hospital: bool, on_a_map: MapFit | None = None
) -> dict[Question, str]:
    """Each such question, with a clause that says why.

    Args:
        log: With the regions that the model has, and an entry for each unit that the model sends.
        origins: For each entry, the region from which its unit is taken to have set out.
        duties: How many the fleet was found to have.
        has_hospital: Whether the model takes patients to one.
        on_a_map: How the log goes with the map that its trips come from, if they do.
    """
    of_bases = _why_not_bases_on(on_a_map, log) if on_a_map else _why_not_bases(log, origins)
    reasons: dict[Question, str | None] = {"bases": of_bases, "fleet": _why_not_fleet(log, duties)}
    if has_hospital:
        reasons["hospitals"] = "the log does not say where its hospitals are, so one stands for all"
    if not log.has("arrived"):
        trips = "at the map's usual speeds" if on_a_map else "placeholders"
        reasons["responses"] = f"the log has no times of arrival, so its trips are {trips}"
    return {question: reason for question, reason in reasons.items() if reason}


def _why_not_bases_on(fit: MapFit, log: CallLog) -> str | None:
    if len(labels_of(log, "region").names) == 1:
        return "the log has one region"
    if fit.share_guessed > MOST_CALLS_OFF_THE_MAP:
        return f"no road of the map's main network leads to {fit.share_guessed:.0%} of the calls"
    if fit.pace is None:
        return "the log has no times of arrival, so today's bases are placeholders"
    if not fit.pace.is_plausible:
        return "the log's trips hardly follow the roads from any base, as if its units set out from elsewhere"
    if fit.knows_stations:
        return None
    if (jobs := log.unit_jobs()) is None:
        return "the log names no units, so today's stations are guessed from its trips"
    if np.median(np.bincount(jobs.units.codes)[jobs.units.codes]) < TRIPS_A_UNIT:
        return "the log's units have too few trips each to show their bases"
    return None


def _why_not_bases(log: CallLog, origins: Ints | None) -> str | None:
    regions = len(labels_of(log, "region").names)
    if regions == 1:
        return "the log has no places, so it has one region"
    if not log.has("arrived"):
        return "the log has no times of arrival, so its trips are placeholders"
    if origins is None:
        return "the log names no units, so a trip takes as long from anywhere"
    trips = int(np.isfinite(log.between("call", "arrived")).sum())
    if trips < TRIPS_A_REGION * regions:
        return f"the log has only {trips} trip(s) for its {regions} regions"
    bases = len(np.unique(origins))
    if points_of(log) is None and (bases == 1 or 2 * bases < regions):
        return (
            f"the log has no coordinates and its units set out from {bases} of its {regions} regions, "
            "so trips from the others are guesses"
        )
    return None


def _why_not_fleet(log: CallLog, duties: int) -> str | None:
    if not (log.has("arrived", "cleared") or log.has("minutes")):
        return "the log does not say how long a call takes, so that is a placeholder"
    if not log.has("arrived"):
        return "the log has no times of arrival, so the time spent on the road is a placeholder"
    if lacks_ends_of_transports(log):
        return "the log does not say when a unit that took a patient to hospital was free again"
    if (jobs := log.unit_jobs()) is None:
        return "the log names no units, so its fleet is an estimate with room to spare"
    if not shows_duties(jobs):
        return "the log's units have too few jobs each to show their duties, so its fleet is an estimate"
    if (units := len(log.call_of_unit) / len(log.dates)) > MOST_UNITS_FOR_ONE:
        return f"it sends one unit to a call, where the log has {units:.1f}"
    if duties > limits.NURSES:
        return f"it holds only {limits.NURSES:,} of the log's {duties:,} duties"
    return None
