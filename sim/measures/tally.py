"""Boils days down to the few numbers that metrics need, so that long studies stay small in memory."""

from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...scenarios import Scenario
from ...scenarios.clock import show_time
from ...scenarios.roads import Floats
from ..documents.runs import Breakdown
from ..engine.log import Log, Visit
from ..engine.reasons import REASONS
from .intervals import moments

DAILY = (
    *(
        "emergencies",
        "emergencies_missed",
        "appointments",
        "appointments_missed",
        "loss",
        "reached",
        "response",
    ),
    *("late_minutes", "travel_minutes", "overtime_minutes", "busy", "duty", "harm", "reassigned"),
)
NURSE_SUMS = ("appointments", "emergencies", "travel_minutes", "care_minutes", "overtime_minutes")
_REASON_NUMBERS = {reason: number for number, reason in enumerate(REASONS)}
_SPAN_KINDS = {"shift": 0, "break": 1}
Ints = NDArray[np.int64]


class Tally(NamedTuple):
    """The first three fields grow with the days; the rest are sums.

    `groups` holds the `intervals.moments` of missed calls, missed appointments and response, for each row of
    `Groups`. `use` holds those of each nurse's busy share. `reasons` counts misses of appointments and calls.
    """

    daily: Floats
    responses: NDArray[np.float32]
    extra: Floats
    groups: Floats
    use: Floats
    nurses: Floats
    reasons: Floats

    def column(self, name: str) -> Floats:
        """One of DAILY, day by day."""
        return self.daily[:, DAILY.index(name)]


class Merger:
    """Adds up tallies. Sums depend on their order, so callers add batches in the order of their days."""

    def __init__(self) -> None:
        # Bytes grow in place, where joining arrays would need twice their size for a moment.
        self._growing = [bytearray() for _ in range(3)]
        self._sums: list[Any] = [0, 0, 0, 0]
        self._days, self._lent = 0, False

    def add(self, tally: Tally) -> "Merger":
        """Add the tally of the next days."""
        if self._lent:
            self._growing, self._lent = [bytearray(content) for content in self._growing], False
        for content, part in zip(self._growing, tally):
            content += np.asarray(part).tobytes()
        self._sums = [total + part for total, part in zip(self._sums, tally[3:])]
        self._days += len(tally.daily)
        return self

    def total(self) -> Tally:
        """The tally of all the days so far."""
        self._lent = True
        daily, extra = (np.frombuffer(content).reshape(self._days, -1) for content in self._growing[::2])
        return Tally(daily, np.frombuffer(self._growing[1], np.float32), extra, *self._sums)


class Groups:
    """The rows of the breakdowns: by region, by hour of release, by shift and by priority, end to end."""

    def __init__(self, scenario: Scenario) -> None:
        self.shifts = sorted({(nurse.start, nurse.end) for nurse in scenario.nurses})
        listed = sorted({call.priority for call in scenario.emergencies})
        self.priorities = {
            name: n for n, name in enumerate(dict.fromkeys(["", *scenario.settings.priorities, *listed]))
        }
        self.labels: dict[Breakdown, list[str]] = {
            "region": [region.id for region in scenario.regions],
            "hour": [show_time(hour * 60) for hour in range(24)],
            "shift": ["no shift", *(f"{show_time(start)}-{show_time(end)}" for start, end in self.shifts)],
            "priority": list(self.priorities),
        }
        self.first = dict(zip(self.labels, np.cumsum([0, *map(len, self.labels.values())]).tolist()))
        self.count = sum(map(len, self.labels.values()))

    def of(self, region: Floats, released: Floats, priority: Floats) -> Ints:
        """Four rows for each job. Where shifts overlap, a job belongs to the one that began last."""
        shift = np.zeros(len(released))
        for number, (start, end) in enumerate(self.shifts, 1):
            shift[(start <= released) & (released < end)] = number
        rows = np.stack([region, released // 60 % 24, shift, priority]).astype(np.int64)
        return np.asarray(rows + np.array(list(self.first.values()))[:, None])


class Tallier:
    """Takes the logs of a batch of days one by one, and does the arithmetic on all of them at once."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.groups = scenario, Groups(scenario)
        self._jobs: list[float] = []
        self._visits: list[float] = []
        self._spans: list[float] = []
        self._misses: list[float] = []
        self._days: list[tuple[int, int, int, int]] = []
        self._extra: list[Sequence[float]] = []

    def add(self, log: Log, extra: Sequence[float] = ()) -> None:
        """Take in a log, and any further figures of its own."""
        day, priorities = len(self._days), self.groups.priorities
        first = len(self._jobs) // 6
        self._jobs += chain.from_iterable(
            [(j.region, j.released, j.deadline, j.weight, j.severity, priorities[j.priority]) for j in log.jobs]
        )
        self._visits += chain.from_iterable(log.visits)
        for span in log.spans:
            self._spans += (day, _SPAN_KINDS.get(span.kind, 2), span.nurse, span.start, span.end)
        for number, reason in log.reasons.items():
            self._misses += (first + number, _REASON_NUMBERS[reason])
        reassigned = sum(made.taken_from is not None for made in log.assignments)
        self._days.append((len(log.jobs), len(log.day.appointments), len(log.visits), reassigned))
        self._extra.append(extra)

    def tally(self) -> Tally:
        """The tally of all the logs."""
        days = len(self._days)
        jobs, appointments, visits, reassigned = np.array(self._days).T
        region, released, deadline, weight, severity, priority = _columns(self._jobs, 6)
        number, nurse, _, departed, arrived, started, finished, lateness = _columns(self._visits, len(Visit._fields))
        day, first = np.repeat(np.arange(days), jobs), np.cumsum(jobs) - jobs
        is_call = np.arange(len(day)) - first[day] >= appointments[day]
        served = number.astype(np.int64) + np.repeat(first, visits)
        missed_jobs, reason = _columns(self._misses, 2).astype(np.int64)

        missed, reached, response, late = np.zeros((4, len(day)))
        missed[missed_jobs], reached[served] = 1, is_call[served]
        response[served] = (arrived - released[served]) * is_call[served]
        late[served] = lateness
        # An incident that nobody takes does harm until the last shift ends, so that leaving it is never free.
        ended = np.maximum(deadline, max((n.end for n in self.scenario.nurses), default=0.0))
        ended[served] = finished

        counts = {
            "emergencies": is_call,
            "emergencies_missed": missed * is_call,
            "appointments": ~is_call,
            "appointments_missed": missed * ~is_call,
            "reached": reached,
            "response": response,
        }
        sums = counts | {
            "loss": missed * weight,
            "late_minutes": late,
            "harm": severity * (ended - released) * is_call,
        }
        staff = self._staff(
            day[served], nurse, is_call[served], arrived - departed, finished - started, finished - departed
        )
        daily = {name: np.bincount(day, values, days) for name, values in sums.items()} | {"reassigned": reassigned}
        daily = {name: values.sum(axis=1) for name, values in staff.items()} | daily

        cells = (day * self.groups.count + self.groups.of(region, released, priority)).ravel()
        by_group = [
            np.bincount(cells, np.tile(v, 4), days * self.groups.count).reshape(days, -1) for v in counts.values()
        ]
        return Tally(
            np.column_stack([daily[name] for name in DAILY]).astype(float),
            response[reached > 0].astype(np.float32),
            np.array(self._extra, dtype=float),
            np.stack([moments(by_group[n + 1], by_group[n]) for n in (0, 2, 4)], axis=1),
            moments(staff["busy"], staff["duty"]),
            np.column_stack([staff[name].sum(axis=0) for name in NURSE_SUMS]).astype(float),
            np.bincount(is_call[missed_jobs] * len(REASONS) + reason, minlength=2 * len(REASONS))
            .reshape(2, -1)
            .astype(float),
        )

    def _staff(
        self, day: Ints, nurse: Floats, is_call: Any, travel: Floats, care: Floats, busy: Floats
    ) -> dict[str, Any]:
        """Tables of days by nurses, from the visits and the spans."""
        shape = len(self._days), len(self.scenario.nurses)
        span_day, kind, span_nurse, start, end = _columns(self._spans, 5)
        visit_cells = (day * shape[1] + nurse).astype(np.int64)
        span_cells = (span_day * shape[1] + span_nurse).astype(np.int64)

        def table(cells: Ints, values: Any) -> Any:
            return np.bincount(cells, values, shape[0] * shape[1]).reshape(shape)

        shift, rest, empty = (table(span_cells, (end - start) * (kind == n)) for n in range(3))
        rostered = np.array([n.end - n.start for n in self.scenario.nurses])
        return {
            "appointments": table(visit_cells, ~is_call),
            "emergencies": table(visit_cells, is_call),
            "travel_minutes": table(visit_cells, travel) + empty,
            "care_minutes": table(visit_cells, care),
            "overtime_minutes": (shift - rostered).round(6).clip(0),
            "busy": table(visit_cells, busy) + empty,
            "duty": shift - rest,
        }


def _columns(values: list[float], width: int) -> Floats:
    return np.fromiter(values, float, len(values)).reshape(-1, width).T
