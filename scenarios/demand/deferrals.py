"""For how many days each of a day's visits may be put off, and on which of them somebody could come."""

from collections.abc import Callable, Hashable, Sequence
from functools import lru_cache

from ..inputs import Inputs
from ..model.clock import EPSILON, Window
from ..model.deferral import Deferral
from ..model.jobs import Job, Listed
from ..model.links import linked_sets
from ..model.nurses import Duty

RowsOn = Callable[[int], Sequence[Listed]]
"""Gives the rows that fall due on a day."""


def _kinds(row: Listed) -> list[Hashable]:
    """Two visits are of one kind if they have one id, or bring the same services to the same patient."""
    return [row.id, (row.patient, frozenset(row.services))] if row.patient else [row.id]


class Deferrals:
    """Those of one service."""

    def __init__(self, inputs: Inputs) -> None:
        self._inputs = inputs
        self._duties_on = lru_cache(maxsize=None)(self._duties)
        self._is_staffed = lru_cache(maxsize=50_000)(self._has_somebody)

    def added_to(self, jobs: list[Job], rows_on: RowsOn, day: int) -> list[Job]:
        """The jobs of a day's rows, each with its deferral if it has one. Linked visits share theirs."""
        rows = {row.id: row for row in rows_on(day)}
        longest = max((row.defer_days for row in rows.values()), default=0)
        next_due: dict[Hashable, int] = {}
        for later in range(longest, 0, -1):
            next_due |= {kind: later for row in rows_on(day + later) for kind in _kinds(row)}
        due_today: dict[Hashable, list[Job]] = {}
        for job in jobs:
            due_today.setdefault(_kinds(rows[job.id])[-1], []).append(job)

        def days_allowed(job: Job, together: list[Job]) -> int:
            kinds = _kinds(rows[job.id])
            if any(other.released > job.released and other not in together for other in due_today[kinds[-1]]):
                return 0
            return min([rows[job.id].defer_days, *(next_due[kind] - 1 for kind in kinds if kind in next_due)])

        found: dict[Job, Deferral] = {}
        for together in linked_sets(jobs):
            if days := min(days_allowed(job, together) for job in together):
                found |= dict.fromkeys(together, self.of(together, day, days))
        return [job._replace(deferral=found[job]) if job in found else job for job in jobs]

    def of(self, together: list[Job], day: int, days: int) -> Deferral:
        """That of some linked visits, or of one, which may wait for so many days after this one."""
        cycle = self._inputs.rota.cycle
        staffed = [
            later
            for later in range(1, days + 1)
            if all(self._is_staffed((day + later) % cycle, job.minutes_by_nurse, job.windows) for job in together)
        ]
        return Deferral(days, tuple(staffed), self._inputs.settings.defer_weight)

    def _duties(self, day: int) -> list[list[Duty]]:
        return [self._inputs.rota.duties_around(nurse, day, day - 2, day + 1) for nurse in self._inputs.nurses]

    def _has_somebody(self, day: int, minutes_by_nurse: tuple[float | None, ...], windows: tuple[Window, ...]) -> bool:
        overtime = self._inputs.settings.overtime_minutes
        return any(
            max(duty.start, window.start) + minutes <= min(duty.end + overtime, window.end) + EPSILON
            for duties, minutes in zip(self._duties_on(day), minutes_by_nurse)
            if minutes is not None
            for duty in duties
            for window in windows
        )
