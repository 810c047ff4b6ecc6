"""The few numbers that figures need of many days, so that long studies stay small in memory."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...scenarios.geography.roads import Floats

DAILY = (
    *("emergencies", "emergencies_missed", "appointments", "appointments_missed", "loss", "reached", "response"),
    *("late_minutes", "travel_minutes", "overtime_minutes", "busy", "duty", "harm", "reassigned", "queue_growth"),
    *("continuity", "patients", "uneven", "short_notice_changes", "not_as_planned"),
    *("handling", "waiting", "turnout", "driving", "transports", "hospital_minutes", "none_free", "staffed"),
    *("emergencies_late", "emergencies_unserved", "appointments_late", "appointments_unserved"),
    *("units_asked", "complete", "incomplete", "full_response", "handover_wait"),
    *("diversions", "breaks_late", "breaks_cut", "breaks_lost"),
    *("cost", "cost_roster", "cost_overtime", "cost_travel", "cost_stations"),
    *("deferred", "deferrable", "lapsed", "delay_days", "backlog", "backlog_rise", "backlog_weeks", "caseload"),
)
TYPE_RATIOS = {
    "jobs": ("jobs", "days"),
    "unserved_rate": ("unserved", "jobs"),
    "wait_mean": ("wait", "served"),
    "miss_rate": ("missed", "calls"),
    "response_mean": ("response", "reached"),
    "utilisation": ("busy", "duty"),
    "busy_minutes": ("busy", "days"),
}
HOSPITAL_RATIOS = {
    "patients": ("patients", "days"),
    "queued_rate": ("queued", "patients"),
    "wait_mean": ("wait", "patients"),
    "minutes_waiting": ("wait", "days"),
    "minutes_there": ("stay", "days"),
}
NURSE_SUMS = ("appointments", "emergencies", "travel_minutes", "care_minutes", "overtime_minutes")
_GROWING_FIELDS = 6


class Tally(NamedTuple):
    """The first six fields grow with the days, and the rest are sums.

    Attributes:
        daily: A row for each day, with the columns of DAILY.
        extra: A row of a study's own figures for each log.
        responses: Every response time, in the order of the days.
        full_responses: The same by the last unit, of the calls that got all theirs. Empty where none asks for several.
        units: For each day, the number that it shares with those that are not independent of it.
        standards: For each day and each service standard, the calls reached in time and all its calls.
        groups: For each row of `Groups`, the `intervals.moments` of missed calls, missed appointments and response.
        use: For each nurse, those of her busy share.
        nurses: For each nurse, the totals of NURSE_SUMS.
        reasons: How many appointments, and how many calls, were missed for each Reason.
        week: The jobs, and those missed, by weekday and clock hour.
        clock: The minutes that nurses were on duty, and were not free, in each quarter of an hour of the clock.
        faces: How many patients saw 1, 2, … nurses in a period.
        types: For each type of unit, the moments of TYPE_RATIOS.
        hospitals: For each hospital, those of HOSPITAL_RATIOS.
        delays: The `by_weight` of a `DelayCount`.
        put_off: Its `by_person`.
        standards_by_region: As `standards`, for each region. It is 0 for one that the first unit does not decide.
    """

    daily: Floats
    extra: Floats
    responses: NDArray[np.float32]
    full_responses: NDArray[np.float32]
    units: NDArray[np.int64]
    standards: Floats
    groups: Floats
    use: Floats
    nurses: Floats
    reasons: Floats
    week: Floats
    clock: Floats
    faces: Floats
    types: Floats
    hospitals: Floats
    delays: Floats
    put_off: Floats
    standards_by_region: Floats

    def column(self, name: str) -> Floats:
        """One of DAILY, day by day."""
        return self.daily[:, DAILY.index(name)]


class _Growing:
    """An array that gains rows. Bytes grow in place, where joining arrays would need twice their size."""

    def __init__(self) -> None:
        self._content = bytearray()
        self._rows = 0
        self._lent = False

    def add(self, rows: NDArray[Any]) -> None:
        if self._lent:
            self._content = bytearray(self._content)
            self._lent = False
        self._content += rows.tobytes()
        self._rows += len(rows)
        self._kind = rows.dtype
        self._row_shape = rows.shape[1:]

    def array(self) -> NDArray[Any]:
        self._lent = True
        return np.frombuffer(self._content, self._kind).reshape(self._rows, *self._row_shape)


class Merger:
    """Adds up tallies. Sums depend on their order, so callers add batches in the order of their days."""

    def __init__(self) -> None:
        self._growing = [_Growing() for _ in range(_GROWING_FIELDS)]
        self._sums: list[Any] = [0] * (len(Tally._fields) - _GROWING_FIELDS)

    def add(self, tally: Tally) -> "Merger":
        """Add the tally of the next days."""
        for whole, part in zip(self._growing, tally):
            whole.add(np.asarray(part))
        self._sums = [total + part for total, part in zip(self._sums, tally[len(self._growing) :])]
        return self

    def total(self) -> Tally:
        """The tally of all the days so far."""
        return Tally._make([*(whole.array() for whole in self._growing), *self._sums])
