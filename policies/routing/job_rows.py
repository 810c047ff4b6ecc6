"""Jobs as the rows that the search reads."""

from collections.abc import Sequence

import numpy as np

from ...scenarios import Job
from ...scenarios.model.clock import DAY
from ...scenarios.model.jobs import EMERGENCY
from ...scenarios.model.responses import Call
from ...sim import View
from ...sim.timetable import Timetable
from ..compiled import Array
from .arrays import JOB, NEVER, NOWHERE
from .faces import PriceOfNewFaces
from .pricing import Tariff

# The share of its miss that a job's haste may come to by its deadline.
_MOST_FOR_HASTE = 0.5
# A call is more pressing than one that comes a minute later by this share, which only breaks ties.
_SENIORITY = 1e-4


class JobRows:
    """Writes them for one router, which was made on this `view`."""

    def __init__(self, view: View, tariff: Tariff, faces: PriceOfNewFaces) -> None:
        self._scenario = view.scenario
        self._tariff = tariff
        self._faces = faces
        self._first_noon = view.now // DAY * DAY + DAY / 2
        self._call_numbers: dict[Call, int] = {}

    def of(self, jobs: Sequence[Job], timetable: Timetable) -> tuple[Array, Array]:
        """A JOB record for each job, and its minutes for each nurse, which are NaN if she cannot take it."""
        scenario = self._scenario
        records = np.zeros(len(jobs), JOB)
        is_call = np.array([job.kind == EMERGENCY for job in jobs], bool)
        for name in ("released", "deadline", "weight", "region", "by_finish"):
            records[name] = [getattr(job, name) for job in jobs]
        records["is_call"] = is_call
        records["promised"] = NOWHERE
        records["start_by"] = NEVER
        records["patient"] = NOWHERE
        records["call"] = NOWHERE
        records["share_at_stake"] = 1.0
        if scenario.has_choices:
            _add_choices(jobs, records)
        if scenario.has_patients:
            records["patient"] = [self._faces.number_of(job) for job in jobs]
        records["leave_after"] = np.where(is_call, records["released"] + timetable.handling, -NEVER)
        records["pace"] = 1.0
        if scenario.calls_have_terms:
            records["pace"] = [job.terms.pace for job in jobs]
            records["leave_after"] = np.where(is_call, list(map(timetable.heard_at, jobs)), -NEVER)
        if timetable.interrupting:
            records["before_breaks"] = list(map(timetable.comes_before_breaks, jobs))
        records["haste"] = self._haste(jobs, records)
        minutes = np.array([job.minutes_by_nurse for job in jobs], float).reshape(len(jobs), len(scenario.nurses))
        if scenario.responses:
            self._keep_units_apart(jobs, timetable, records, minutes)
        if timetable.roads.hospitals and minutes.size:
            _add_transport(jobs, timetable, records, minutes)
        return records, minutes

    def _haste(self, jobs: Sequence[Job], records: Array) -> Array:
        """The price of each minute by which these jobs start after their release."""
        tariff = self._tariff
        of_calls = [tariff.call_haste.get(job.priority, tariff.call_haste.get("", 0.0)) for job in jobs]
        haste = np.where(records["is_call"], of_calls, tariff.visit_haste)
        window = np.maximum(records["deadline"] - records["released"], 1.0)
        most = _MOST_FOR_HASTE * tariff.prices.miss * np.maximum(records["weight"], 0.01) / window
        seniority = records["is_call"] * _SENIORITY * (self._first_noon - records["released"])
        return np.asarray(np.minimum(haste, most) * np.maximum(1 + seniority, 0.5))

    def _keep_units_apart(self, jobs: Sequence[Job], timetable: Timetable, records: Array, minutes: Array) -> None:
        """No unit takes two jobs of one call."""
        numbers = self._call_numbers
        for row, job in enumerate(jobs):
            if job.part and job.part.call.units > 1:
                records["call"][row] = numbers.setdefault(job.part.call, len(numbers))
                minutes[row, list(timetable.sent.get(job.part.call, ()))] = np.nan


def _add_choices(jobs: Sequence[Job], records: Array) -> None:
    """The versions of a job follow one another, in the order of their windows."""
    records["earlier"] = [sum(window.start < job.released for window in job.other_windows) for job in jobs]
    records["later"] = [len(job.other_windows) for job in jobs] - records["earlier"]
    records["may_wait"] = [job.may_wait for job in jobs]
    records["share_at_stake"] = [job.deferral.share_at_stake if job.deferral else 1.0 for job in jobs]


def _add_transport(jobs: Sequence[Job], timetable: Timetable, records: Array, minutes: Array) -> None:
    """She is kept for the transport that is expected, but a deadline is for what happens on scene."""
    _, one_of_each, vehicles = np.unique(timetable.roads.vehicles, return_index=True, return_inverse=True)
    aftercare = np.array([[timetable.aftercare(nurse, job) for nurse in one_of_each.tolist()] for job in jobs])
    minutes += aftercare[:, vehicles]
    records["deadline"] += records["by_finish"] * aftercare.min(axis=1)
    transports = [transport_of(job, timetable) for job in jobs]
    records["transport_chance"], records["transport_delay"] = np.transpose(transports)


def transport_of(job: Job, timetable: Timetable) -> tuple[float, float]:
    """The chance that a job ends at a hospital, and how much later than expected she could then be back."""
    roads = timetable.roads
    if not (roads.hospitals and job.may_transport):
        return 0.0, 0.0
    chance = timetable.hospitals.chance(job)
    one_of_each = map(roads.vehicles.index, set(roads.vehicles))
    away = min(timetable.hospitals.minutes_if_taken(nurse, job) for nurse in one_of_each)
    has_a_road = min(own[job.region] for own in roads.minutes_to_hospital) > 0
    back = roads.minutes[:, roads.hospitals, job.region].min() - roads.minutes[:, job.region, job.region].min()
    return chance, (1 - chance) * away + float(back if has_a_road else 0.0)
