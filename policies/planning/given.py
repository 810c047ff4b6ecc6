"""Planners that decide nothing: a user's own plan from a file, and no plan at all."""

from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from ...scenarios import Fault, InputError, Job, Scenario
from ...scenarios.clock import show_time
from ...scenarios.days import LONGEST_CYCLE, WEEKDAYS, Days
from ...scenarios.errors import Findings, suggest
from ...scenarios.files.grid import read_grid
from ...scenarios.files.records import check_once_a_day, read_days
from ...scenarios.files.table import Columns, Table
from ...scenarios.settings import Settings
from ...sim import NurseState, Routes, View

COLUMNS = Columns(("job", "nurse"), ("started", "days"))


class NoPlan:
    """Plans nothing, and leaves any appointments to the dispatcher."""

    def plan(self, view: View) -> Routes:
        """No routes."""
        return {}


class _Row(NamedTuple):
    started: float
    row: int
    job: str
    nurse: str
    days: Days | None


class PlanFile:
    """Reads job, nurse and optionally `started`, which sets the order, and `days`. She still leaves just in time."""

    def __init__(self, path: Path) -> None:
        findings, any_cycle = Findings(), Settings(cycle_days=LONGEST_CYCLE)
        seen: dict[str, list[tuple[int, Days | None]]] = {}
        table = Table(read_grid(path, findings, COLUMNS.names), COLUMNS, findings)
        self.file, rows = table.file, []
        for record in table:
            started = 0.0
            if "started" in table.places:
                started = record.time("started") if ":" in record.label("started") else record.number("started")
            job, days = record.id("job"), read_days(record, any_cycle)
            check_once_a_day(record, "job", days, seen.setdefault(job, []), any_cycle)
            rows.append(_Row(started, record.row, job, record.id("nurse"), days))
        findings.raise_faults()
        self.rows, self._warnings = tuple(rows), findings.warnings

    def __deepcopy__(self, _: object) -> "PlanFile":
        return self

    def note(self, _: Scenario) -> str:
        """What was doubtful as the file was read."""
        return " ".join(map(str, self._warnings))

    def plan(self, view: View) -> Routes:
        """The file's routes. Raises InputError, which names each row that breaks a rule."""
        jobs, numbers = {job.id: job for job in view.waiting}, view.scenario.nurse_numbers
        routes: dict[str, dict[Job, int]] = defaultdict(dict)
        faults = []
        day_starts = view.scenario.day_starts
        other_days = {row.id for row in view.scenario.appointments} - jobs.keys()
        rows = [r for r in self.rows if view.scenario.settings.falls_on(r.days, view.day) and r.job not in other_days]
        for _, row, job, nurse, _ in sorted(rows, key=lambda r: (r.started < day_starts, r.started, r.row)):
            if job not in jobs:
                faults.append(Fault(self.file, f"{job!r} is not an appointment", suggest(job, jobs), row, "job"))
            elif nurse not in numbers:
                faults.append(Fault(self.file, f"{nurse!r} is not a nurse", suggest(nurse, numbers), row, "nurse"))
            elif not view.nurses[numbers[nurse]].available:
                weekday = WEEKDAYS[view.scenario.settings.weekday_of(view.day)]
                remedy = "Give the row its `days`, and add one for the other days."
                faults.append(Fault(self.file, f"nurse {nurse} has no duty on a {weekday}", remedy, row, "nurse"))
            else:
                routes[nurse][jobs[job]] = row
        for nurse, route in routes.items():
            faults += self._violations(view, view.nurses[numbers[nurse]], route)
        if faults:
            raise InputError(*sorted(faults, key=lambda fault: fault.row or 0))
        return {nurse: list(route) for nurse, route in routes.items()}

    def _violations(self, view: View, state: NurseState, route: dict[Job, int]) -> list[Fault]:
        if len(view.timetable.on_time(state, list(route), view.now)) == len(route):
            return []
        nurse, faults = state.nurse, []
        kept: list[Job] = []
        for job, row in route.items():
            if len(view.timetable.on_time(state, [*kept, job], view.now)) > len(kept):
                kept.append(job)
                continue
            here, door = (kept[-1].region, None) if kept else view.timetable.opening(state, [job])
            free = max([nurse.start, *(stop.finish for stop in view.forecast(state, kept))])
            stop = view.timetable.expect(nurse, here, free, door, job)
            if stop is None:
                lacking = ", ".join(service for service in job.services if service not in nurse.services)
                problem = f"lacks the skill for service {lacking}, which appointment {job.id} needs"
            elif stop.late:
                problem = (
                    f"would finish appointment {job.id} at {show_time(stop.finish)}, "
                    f"after its window closes at {show_time(job.deadline)}"
                )
            elif stop.finish > view.timetable.latest_finish(nurse, job.region, False):
                problem = (
                    f"would finish appointment {job.id} at {show_time(stop.finish)}, too late for the end of her shift"
                )
            else:
                problem = f"would have no time for her break with appointment {job.id}"
            faults.append(
                Fault(self.file, f"nurse {nurse.id} {problem}", "Change the nurse or the order.", row, "nurse")
            )
        return faults
