"""The state file of `callout dispatch`: the time, where each nurse is, what is left, and the new call."""

import json
from pathlib import Path
from typing import Annotated, NamedTuple

from pydantic import BeforeValidator, Field

from ..clock import DAY
from ..errors import Fault, Findings, refuse, suggest
from ..model import Job, Listed
from ..scenario import Scenario
from ..settings import Id, Minutes, Section, Time
from .text import read_text
from .toml import parse_toml, validate_as

Ids = Annotated[
    list[Id],
    BeforeValidator(lambda v: v.replace(",", " ").split() if isinstance(v, str) else v if isinstance(v, list) else [v]),
]


class _Job(Section):
    id: Id = "call"
    region: Id
    services: Ids
    minutes: Minutes | None = None
    earliest: Time | None = None
    latest: Time | None = None
    called: Time | None = None
    target_minutes: Minutes | None = None
    priority: Id = ""


class _Nurse(Section):
    region: Id | None = None
    free_at: Time | None = None
    break_taken: bool | None = None
    off: bool = False
    route: Ids = Field(default=[])


class _File(Section):
    time: Time
    call: _Job
    nurses: dict[str, _Nurse] = Field(default={})
    jobs: list[_Job] = Field(default=[])


class Whereabouts(NamedTuple):
    """What a state file says of one nurse, or leaves to be assumed."""

    region: int
    free_at: float
    break_owed: bool
    off: bool
    route: tuple[Job, ...]


class Moment(NamedTuple):
    """`nurses` follows the roster.

    `assumed` names those on duty whom the file leaves out, and `overdue` those whose `free_at` has passed.
    """

    now: float
    call: Job
    nurses: list[Whereabouts]
    assumed: list[str]
    overdue: list[str]


def read_moment(path: Path, scenario: Scenario) -> Moment:
    """Read TOML, or JSON of the same shape."""
    findings = Findings()
    text, file = read_text(path, findings).replace("\r\n", "\n").replace("\r", "\n"), str(path)
    try:
        data = json.loads(text) if text.lstrip().startswith("{") else parse_toml(text, file)
    except (json.JSONDecodeError, RecursionError) as error:
        raise refuse(file, f"it is not valid JSON: {error}", "Mend it, or write TOML.") from None
    return _Reader(validate_as(_File, data, file, text), scenario, file, findings).moment()


class _Reader:
    def __init__(self, state: _File, scenario: Scenario, file: str, findings: Findings) -> None:
        self.state, self.scenario, self.file, self.findings = state, scenario, file, findings
        self.now = state.time + DAY * (state.time < scenario.day_starts)

    def _known(self, name: str, known: dict[str, int] | dict[str, float] | dict[str, Job], what: str) -> bool:
        if name not in known:
            self.findings.faults.append(Fault(self.file, f"{what} {name!r} is not known", suggest(name, known)))
        return name in known

    def _region(self, name: str) -> int:
        return self.scenario.region_numbers[name] if self._known(name, self.scenario.region_numbers, "region") else 0

    def _job(self, number: int, job: _Job) -> Job:
        demand, priorities = self.scenario.demand, dict.fromkeys(self.scenario.settings.priorities, 0)
        services = tuple([name for name in job.services if self._known(name, demand.needs.service_minutes, "service")])
        if job.priority and priorities:
            self._known(job.priority, priorities, "priority")
        row = Listed(
            job.id, self._region(job.region), services, self.state.time, job.target_minutes, job.minutes, job.priority
        )
        if job.latest is not None:
            return demand.listed_appointment(
                number, row._replace(time=self.state.time if job.earliest is None else job.earliest, limit=job.latest)
            )
        if job.called is None and job is not self.state.call:
            self.findings.faults.append(
                Fault(self.file, f"job {job.id!r} has no times", "Give it `latest`, or `called`.")
            )
        return demand.listed_call(row if job.called is None else row._replace(time=job.called), number)

    def moment(self) -> Moment:
        listed = self.scenario.appointments
        jobs = {row.id: self.scenario.demand.listed_appointment(n, row) for n, row in enumerate(listed)}
        jobs |= {job.id: self._job(n, job) for n, job in enumerate(self.state.jobs, len(listed))}
        if len({job.id for job in self.state.jobs}) < len(self.state.jobs):
            self.findings.faults.append(Fault(self.file, "two jobs share an id", "Give each its own."))
        call = self._job(len(listed) + len(self.state.jobs), self.state.call)
        for name in self.state.nurses:
            self._known(name, self.scenario.nurse_numbers, "nurse")
        nurses, taken, overdue = [], set(), []
        for nurse in self.scenario.nurses:
            given = self.state.nurses.get(nurse.id, _Nurse())
            route = tuple(jobs[name] for name in given.route if self._known(name, jobs, "job"))
            for job in route:
                if job in taken or not job.suits(nurse):
                    problem = "is on a route already" if job in taken else "needs a service that she lacks"
                    self.findings.faults.append(
                        Fault(self.file, f"job {job.id!r} of nurse {nurse.id} {problem}", "Take it off.")
                    )
                taken.add(job)
            free = self.now if given.free_at is None else given.free_at + DAY * (given.free_at < self.now - DAY / 2)
            if free < self.now and not given.off:
                overdue.append(nurse.id)
            rested = self.now > nurse.break_to - nurse.break_minutes if given.break_taken is None else given.break_taken
            free = (
                max(free, nurse.break_to)
                if given.break_taken is None and rested and self.now < nurse.break_to
                else free
            )
            place = nurse.base if given.region is None else self._region(given.region)
            off = given.off or (self.now >= nurse.end and not route)
            nurses.append(
                Whereabouts(place, max(free, nurse.start), nurse.break_minutes > 0 and not rested, off, route)
            )
        for name in (entry.id for entry in self.state.jobs):
            if jobs[name] not in taken:
                self.findings.faults.append(
                    Fault(self.file, f"job {name!r} is on nobody's route", "Add it to one, or take it out.")
                )
        self.findings.raise_faults()
        absent = [n.id for n in self.scenario.nurses if n.id not in self.state.nurses and n.start <= self.now < n.end]
        return Moment(self.now, call, nurses, absent, overdue)
