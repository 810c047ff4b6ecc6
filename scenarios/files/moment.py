"""The state file of `callout dispatch`: the time, where each nurse is, what is left, and the new call."""

import json
from functools import cached_property
from math import inf
from pathlib import Path
from typing import Annotated, NamedTuple

from pydantic import BeforeValidator, Field

from ..errors import Fault, Findings, Hints, refuse, suggest
from ..model import limits
from ..model.clock import DAY
from ..model.deferral import Deferral
from ..model.jobs import Job, Listed
from ..model.nurses import Duty, Nurse
from ..model.sections import Id, Minutes, Section, Time
from ..model.terms import Meeting
from ..scenario import Scenario
from .text import read_text
from .toml import parse_toml, validate_as
from .twins import Twins


def _as_list(value: object) -> object:
    if isinstance(value, str):
        return value.replace(",", " ").split()
    return value if isinstance(value, list) else [value]


Ids = Annotated[
    list[Id],
    BeforeValidator(_as_list),
]


class _Job(Section):
    id: Id = Field(default="call", min_length=1)
    region: Id
    services: Ids
    minutes: Minutes | None = None
    earliest: Time | None = None
    latest: Time | None = None
    called: Time | None = None
    target_minutes: Minutes | None = None
    priority: Id = ""
    defer_days: int = Field(default=0, ge=0, le=limits.DEFER_DAYS)


class _Nurse(Section):
    region: Id | None = None
    free_at: Time | None = None
    break_taken: bool | None = None
    off: bool = False
    route: Ids = Field(default=[])


class _File(Section):
    time: Time
    day: int | str | None = None
    call: _Job
    nurses: dict[str, _Nurse] = Field(default={})
    jobs: list[_Job] = Field(default=[])
    started: dict[str, Time] = Field(default={})


class Whereabouts(NamedTuple):
    """What a state file says of one nurse, or leaves to be assumed. `nurse` has her duties from now on."""

    nurse: Nurse
    region: int
    free_at: float
    break_owed: bool
    off: bool
    route: tuple[Job, ...]


class Moment(NamedTuple):
    """`nurses` follows the roster.

    `assumed` names those on duty whom the file leaves out, and `overdue` those whose `free_at` has passed.
    `started` gives the start of each meeting for which a nurse has left already.
    `warnings` tell what was doubtful in the file.
    `call` is the job of the call's leading unit, and `further` has those of any others.
    """

    now: float
    call: Job
    nurses: list[Whereabouts]
    assumed: list[str]
    overdue: list[str]
    day: int
    day_is_assumed: bool
    started: dict[Meeting, float]
    warnings: tuple[Fault, ...] = ()
    further: tuple[Job, ...] = ()


def read_moment(path: Path, scenario: Scenario, day: int | str | None = None) -> Moment:
    """Read TOML, or JSON of the same shape. A `day`, by number or weekday, takes the place of the file's."""
    findings = Findings()
    text = read_text(path, findings, scenario.settings.encoding).replace("\r\n", "\n").replace("\r", "\n")
    file = str(path)
    try:
        data = json.loads(text) if text.lstrip().startswith("{") else parse_toml(text, file)
    except (json.JSONDecodeError, RecursionError) as error:
        raise refuse(file, f"it is not valid JSON: {error}", "Mend it, or write TOML.") from None
    state = validate_as(_File, data, file, text)
    return _Reader(state if day is None else state.model_copy(update={"day": day}), scenario, file, findings).moment()


class _Reader:
    def __init__(self, state: _File, scenario: Scenario, file: str, findings: Findings) -> None:
        self.state = state
        self.scenario = scenario
        self.file = file
        self.findings = findings
        self.now = state.time + DAY * (state.time < scenario.day_starts)
        # The user gives the day of the calendar, and the small hours may belong to the working day before it.
        self.day = scenario.settings.day_named(state.day or 1, file) - (state.time < scenario.day_starts)

    def _known(self, name: str, known: dict[str, int] | dict[str, float] | dict[str, Job], what: str) -> bool:
        if name not in known:
            self.findings.faults.append(Fault(self.file, f"{what} {name!r} is not known", suggest(name, known)))
        return name in known

    def _region(self, name: str) -> int:
        if self._known(name, self.scenario.region_numbers, "region"):
            return self.scenario.region_numbers[name]
        return 0

    def _jobs(self, number: int, job: _Job) -> list[Job]:
        """The new call has one for each unit that it asks for. A job on a route is that unit's alone."""
        demand = self.scenario.demand
        priorities = dict.fromkeys(self.scenario.settings.priorities, 0)
        services = tuple([name for name in job.services if self._known(name, demand.needs.service_minutes, "service")])
        if job.priority and priorities:
            self._known(job.priority, priorities, "priority")
        row = Listed(
            job.id, self._region(job.region), services, self.state.time, job.target_minutes, job.minutes, job.priority
        )
        if job.latest is not None:
            earliest = self.state.time if job.earliest is None else job.earliest
            visit = self._appointments([row._replace(time=earliest, limit=job.latest)], number)[job.id]
            return [self._that_may_wait(visit, job.defer_days) if job.defer_days else visit]
        if job.called is None and job is not self.state.call:
            self._fault(f"job {job.id!r} has no times", "Give it `latest`, or `called`.")
        if job.called is not None:
            row = row._replace(time=job.called)
        units = (
            demand.units_of(row, number) if job is self.state.call and services else [demand.listed_call(row, number)]
        )
        # A call has been made already, unless its clock is only a little ahead of ours.
        whole_days = self.scenario.calendar.whole_days
        return [unit.moved(DAY * whole_days(self.now + 60 - unit.released)) for unit in units]

    def _appointments(self, rows: list[Listed], first_number: int) -> dict[str, Job]:
        """By id. Where days run on, each has the first such window that closed no more than a few hours ago."""
        jobs = self.scenario.demand.listed_appointments(rows, first_number)
        whole_days = self.scenario.calendar.whole_days
        jobs = [job.moved(-DAY * whole_days(job.last_deadline - self.now + DAY / 4)) for job in jobs]
        return {job.id: self._in_its_next_window(job)._replace(deferral=self._deferrals.get(job.id)) for job in jobs}

    @cached_property
    def _deferrals(self) -> dict[str, Deferral]:
        """By id, for each listed visit that is due today, or that may have been put off to today."""
        found = {}
        for ago in range(self.scenario.longest_deferral, -1, -1) if self.scenario.has_deferrals else ():
            for name, deferral in self.scenario.demand.deferrals_on(self.day - ago).items():
                if deferral and deferral.days >= ago:
                    found[name] = deferral._replace(so_far=ago)
        return found

    def _days_since_due(self, row: Listed) -> float:
        """Infinite for a visit that cannot still be open."""
        days = range(row.defer_days + 1)
        return next((ago for ago in days if self.scenario.settings.falls_on(row.days, self.day - ago)), inf)

    def _that_may_wait(self, visit: Job, days: int) -> Job:
        if not self.scenario.has_deferrals:
            problem = f"job {visit.id!r} has `defer_days`, but this service puts no visit off"
            self._fault(problem, "Take that out, or give `defer_days` in the scenario too.")
            return visit
        return visit._replace(deferral=self.scenario.demand.deferrals.of([visit], self.day, days))

    def _in_its_next_window(self, job: Job) -> Job:
        versions = job.versions
        return next((each for each in versions if self.now + each.minutes <= each.deadline), versions[-1])

    def _fault(self, problem: str, remedy: str) -> None:
        self.findings.faults.append(Fault(self.file, problem, remedy))

    def moment(self) -> Moment:
        scenario = self.scenario
        state = self.state
        by_day = sorted(scenario.appointments, key=lambda row: -self._days_since_due(row))
        listed = list({row.id: row for row in by_day}.values())
        jobs = self._appointments(listed, 0)
        jobs |= {job.id: self._jobs(n, job)[0] for n, job in enumerate(state.jobs, len(listed))}
        if len({job.id for job in state.jobs}) < len(state.jobs):
            self._fault("two jobs share an id", "Give each its own.")
        self._warn_of_twins(listed)
        call, *further = self._jobs(len(listed) + len(state.jobs), state.call)
        for name in state.nurses:
            self._known(name, scenario.nurse_numbers, "nurse")
        taken: set[Job] = set()
        nurses = [self._whereabouts(nurse, self._route(nurse, jobs, taken)) for nurse in scenario.nurses]
        for name in (entry.id for entry in state.jobs if jobs[entry.id] not in taken):
            self._fault(f"job {name!r} is on nobody's route", "Add it to one, or take it out.")
        started = self._started(jobs, taken)
        self.findings.raise_faults()
        on_duty = [at.nurse.id for at in nurses if at.nurse.start <= self.now < at.nurse.end]
        overdue = [name for name, given in state.nurses.items() if not given.off and self._free_at(given) < self.now]
        absent = [name for name in on_duty if name not in state.nurses]
        day_is_assumed = state.day is None and scenario.rota.cycle > 1
        warnings = tuple(self.findings.warnings)
        return Moment(
            self.now, call, nurses, absent, overdue, self.day, day_is_assumed, started, warnings, tuple(further)
        )

    def _warn_of_twins(self, listed: list[Listed]) -> None:
        """A job with the id of a listed visit takes its place, and one that is spelt otherwise comes on top."""
        twins = Twins(self.file, self.findings)
        appointments = Hints(row.id for row in listed)
        listed_ids = {row.id for row in listed}
        for number, job in enumerate(self.state.jobs, 1):
            if job.id not in listed_ids and (twin := appointments.twin(job.id)):
                twins.note(twin, "in the appointments table")
            twins.note(job.id, f"job {number}")

    def _started(self, jobs: dict[str, Job], taken: set[Job]) -> dict[Meeting, float]:
        """The starts that the file gives. Each link of a job on a route must lead to one, or to a route."""
        given = {jobs[name]: time for name, time in self.state.started.items() if self._known(name, jobs, "job")}
        started = {job.meeting: self._nearest(time) for job, time in given.items() if job.meeting}
        for job in sorted(taken, key=lambda job: job.number):
            meetings = [job.meeting, *(gap.first for gap in job.meeting.after)] if job.meeting else []
            needed = [name for meeting in meetings if meeting not in started for name in meeting.jobs]
            if absent := [name for name in needed if jobs[name] not in taken]:
                remedy = f'Put it on a route, or give its start under [started], as "{absent[0]}" = "09:00".'
                self._fault(f"job {job.id!r} is linked to {absent[0]!r}, of which the file says nothing", remedy)
        return started

    def _route(self, nurse: Nurse, jobs: dict[str, Job], taken: set[Job]) -> tuple[Job, ...]:
        names = self.state.nurses.get(nurse.id, _Nurse()).route
        route = tuple(jobs[name] for name in names if self._known(name, jobs, "job"))
        for job in route:
            if job in taken or not job.suits(nurse):
                problem = "is on a route already" if job in taken else "is not one that she can or may do"
                self._fault(f"job {job.id!r} of nurse {nurse.id} {problem}", "Take it off.")
            taken.add(job)
        return route

    def _free_at(self, given: _Nurse) -> float:
        return self.now if given.free_at is None else self._nearest(given.free_at)

    def _nearest(self, time: float) -> float:
        """The moment nearest to now at which a clock shows this time."""
        return self.now + (time - self.now + DAY / 2) % DAY - DAY / 2

    def _whereabouts(self, row: Nurse, route: tuple[Job, ...]) -> Whereabouts:
        given = self.state.nurses.get(row.id, _Nurse())
        duties = self._duties_left(row, bool(route))
        nurse = row.with_duties(duties)
        free_at = self._free_at(given)
        rested = given.break_taken
        if rested is None:
            # She takes her break as late as she may, so she may be on it now.
            rested = self.now > nurse.next_break.last_start
            if rested and self.now < nurse.next_break.closes and not self._may_interrupt():
                free_at = max(free_at, nurse.next_break.closes)
        owed = nurse.has_another_break if rested else nurse.has_break
        place = nurse.base if given.region is None else self._region(given.region)
        off = given.off or not duties
        return Whereabouts(nurse.after_break if rested else nurse, place, max(free_at, nurse.start), owed, off, route)

    def _may_interrupt(self) -> bool:
        return self.state.call.priority in self.scenario.settings.interrupting

    def _duties_left(self, nurse: Nurse, has_jobs: bool) -> list[Duty]:
        """One who still has jobs is in overtime, if her duty has only just ended or she has no other."""
        duties = self.scenario.rota.duties_around(nurse, self.day, self.day - 3, self.day + 1)
        overtime = self.scenario.settings.overtime_minutes if has_jobs else 0.0
        left = [duty for duty in duties if self.now < duty.end + overtime] or (duties[-1:] if has_jobs else [])
        return [duty._replace(breaks=tuple(rest for rest in duty.breaks if rest.closes > self.now)) for duty in left]
