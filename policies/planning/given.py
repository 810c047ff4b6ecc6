"""Planners that decide nothing: a user's own plan from a file, and no plan at all."""

from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from ...scenarios import Fault, InputError, Job, Scenario
from ...scenarios.demand.caseload import is_of_a_referral
from ...scenarios.errors import Findings, suggest
from ...scenarios.files.grid import read_grid
from ...scenarios.files.records import check_once_a_day, read_days
from ...scenarios.files.table import Columns, Table
from ...scenarios.model.clock import DAY
from ...scenarios.model.days import LONGEST_CYCLE, Days
from ...scenarios.model.settings import Settings
from ...sim import Routes, View
from ...sim.engine.evening import evening_view, make_plan
from .review import Upset, impossible, upsets

COLUMNS = Columns(("job", "nurse"), ("started", "days"), unused=("finished", "departed", "region", "services"))
_MOST_IN_FULL = 3
_ROWS_NAMED = 3


def _summed_up(file: str, upsets_by_row: dict[int, Upset]) -> Fault:
    rows_by_kind: dict[str, list[int]] = defaultdict(list)
    for row, upset in upsets_by_row.items():
        rows_by_kind[upset.kind].append(row)
    parts = []
    for kind, rows in sorted(rows_by_kind.items(), key=lambda pair: -len(pair[1])):
        named = ", ".join(map(str, rows[:_ROWS_NAMED])) + " and more" * (len(rows) > _ROWS_NAMED)
        parts.append(f"{len(rows)} {kind} (row{'s' * (len(rows) > 1)} {named})")
    problem = f"{len(upsets_by_row)} of its visits will not go as written: {'; '.join(parts)}"
    return Fault(file, problem, "Mend those rows first, and any others will be named.")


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


def _in_its_window(view: View, row: _Row, job: Job, before: list[Job], has_times: bool) -> Job:
    """The version in whose window the row starts. Failing that, the first in which she is on time after her others."""
    versions = job.versions
    if len(versions) == 1:
        return job
    for version in versions if has_times else ():
        if (row.started - version.released) % DAY < version.deadline - version.released:
            return version
    state = view.nurses[view.scenario.nurse_numbers[row.nurse]]
    in_time = (each for each in versions if each in view.timetable.on_time(state, [*before, each], view.now))
    return next(in_time, versions[-1])


class PlanFile:
    """Reads job, nurse and optionally `started`, which sets the order, and `days`. She still leaves just in time."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._read(None)

    def _read(self, code_page: str | None) -> None:
        findings = Findings()
        any_cycle = Settings(cycle_days=LONGEST_CYCLE)
        seen: dict[str, list[tuple[int, Days | None]]] = {}
        grid = read_grid(self._path, findings, COLUMNS.names, code_page)
        table = Table(grid, COLUMNS, findings)
        self.file = table.file
        rows = []
        for record in table:
            started = 0.0
            if "started" in table.places:
                started = record.time("started") if ":" in record.label("started") else record.number("started")
            job = record.id("job")
            days = read_days(record, any_cycle)
            check_once_a_day(record, "job", days, seen.setdefault(job, []), any_cycle)
            rows.append(_Row(started, record.row, job, record.id("nurse"), days))
        findings.raise_faults()
        self.rows = tuple(rows)
        self._has_times = "started" in table.places
        self._warnings = findings.warnings
        # A file that is not Unicode is read again in the scenario's own code page, once that is known.
        self._is_guessed = any("not Unicode" in warning.problem for warning in findings.warnings)

    def _mind_encoding(self, scenario: Scenario) -> None:
        if self._is_guessed and scenario.settings.encoding:
            self._read(scenario.settings.encoding)

    def __deepcopy__(self, _: object) -> "PlanFile":
        return self

    def note(self, scenario: Scenario) -> str:
        """What was doubtful as the file was read, and what will not go as planned: in full, or summed up."""
        self._mind_encoding(scenario)
        found = list(self._warnings)
        if self._referred(scenario):
            problem = "it names referred patients, who are drawn anew for each period and seed"
            found.append(Fault(self.file, problem, "Their rows hold only on days on which they have a visit."))
        if scenario.settings.appointments.windows:
            found.append(Fault(self.file, "visits are drawn anew each day", "See the results for any that are late."))
        elif len(upset := self._upsets(scenario)) > _MOST_IN_FULL:
            found.append(_summed_up(self.file, upset))
        else:
            found += [Fault(self.file, each.problem, each.remedy, row, "job") for row, each in upset.items()]
        return " ".join(dict.fromkeys(map(str, found)))

    def _upsets(self, scenario: Scenario) -> dict[int, Upset]:
        """The first for each row of the file, over a cycle of days."""
        found: dict[int, Upset] = {}
        for day in range(1, scenario.cycle + 1):
            view = make_plan(self, evening_view(scenario, scenario.draw(0, day)))
            rows = {row.job: row.row for row in self._rows_of(view)}
            found = {rows[upset.job.id]: upset for upset in upsets(view)} | found
        return dict(sorted(found.items()))

    def _referred(self, scenario: Scenario) -> set[str]:
        """The visits that it names of referred patients."""
        return {row.job for row in self.rows if is_of_a_referral(row.job, scenario)} if scenario.referred else set()

    def _rows_of(self, view: View) -> list[_Row]:
        """Those that hold on the day, in the order of their starts."""
        scenario = view.scenario
        other_days = {row.id for row in scenario.appointments} | self._referred(scenario)
        other_days -= {job.id for job in view.waiting}
        rows = [r for r in self.rows if scenario.settings.falls_on(r.days, view.day) and r.job not in other_days]
        return sorted(rows, key=lambda row: (row.started < scenario.day_starts, row.started, row.row))

    def plan(self, view: View) -> Routes:
        """The file's routes, however late they run. Raises InputError, which names each row that is impossible."""
        self._mind_encoding(view.scenario)
        jobs = {job.id: job for job in view.waiting}
        routes: dict[str, list[Job]] = defaultdict(list)
        faults = []
        for row in self._rows_of(view):
            if row.job not in jobs:
                problem = f"{row.job!r} is not an appointment"
                faults.append(Fault(self.file, problem, suggest(row.job, jobs), row.row, "job"))
            elif words := impossible(view, row.nurse, jobs[row.job], routes.get(row.nurse, ())):
                faults.append(Fault(self.file, *words, row.row, "nurse"))
            else:
                route = routes[row.nurse]
                route.append(_in_its_window(view, row, jobs[row.job], route, self._has_times))
        if faults:
            raise InputError(*sorted(faults, key=lambda fault: fault.row or 0))
        return dict(routes)
