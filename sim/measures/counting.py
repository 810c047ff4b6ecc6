"""Boils logs down to a tally. A job counts on its own day, and a nurse's time on the day in which it passes."""

from collections.abc import Container, Sequence
from enum import IntEnum
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from ...scenarios import Job, Scenario
from ...scenarios.demand.periods import Periods
from ...scenarios.geography.roads import Floats
from ...scenarios.model.clock import EPSILON
from ...scenarios.model.jobs import EMERGENCY
from ..engine.log import Log, SpanKind, Visit
from ..engine.reasons import Reason
from .calls import shared_calls
from .care import continuity, faces_seen, patients_by_faces, uneven_minutes
from .costs import CostCount
from .delays import DelayCount
from .fleet import FleetCount, columns
from .groups import Groups, Ints
from .intervals import moments
from .quarters import Stretch, minutes_by_quarter, on_duty_and_taken, within_measured_days
from .stages import STAGES, stage_totals
from .steadiness import STEADINESS, changes
from .tally import DAILY, NURSE_SUMS, Tally
from .upsets import UPSETS, upsets

_NONE = -1
_REASON_NUMBERS: dict[Reason | None, int] = {None: _NONE} | {reason: n for n, reason in enumerate(Reason)}


class _Jobs(NamedTuple):
    """One job's figures, or as arrays those of all. `nurse` and `reason` are numbers, or _NONE."""

    day: Any
    is_call: Any
    region: Any
    released: Any
    weight: Any
    days_put_off: Any
    priority: Any
    reason: Any
    nurse: Any
    response: Any
    late: Any
    harm: Any


class _Time(IntEnum):
    """What a nurse's minutes go on. She is EARLY while she waits at a door or turns out."""

    TRAVEL, EARLY, CARE, DUTY, BREAK, OVERTIME = range(6)


_TIME_OF_SPANS = {SpanKind.SHIFT: _Time.DUTY, SpanKind.BREAK: _Time.BREAK, SpanKind.WAIT: _Time.EARLY}


class Tallier:
    """Takes the logs of some `days` one by one, and does the arithmetic on all of them at once."""

    def __init__(self, scenario: Scenario, days: range, periods: Periods) -> None:
        self.scenario = scenario
        self.days = days
        self.units = np.array(periods.units(days))
        self._periods = np.array(periods._replace(cycle=None).units(days))
        self.groups = Groups(scenario)
        self._jobs: list[_Jobs] = []
        self._further_visits: list[tuple[int, int]] = []
        self._fleet = FleetCount(scenario, days, self.groups.priority_numbers)
        self._costs = CostCount(scenario, days)
        self._delays = DelayCount(scenario, days)
        self._times: list[tuple[int, int, int, float]] = []
        self._changes = {name: np.zeros(len(days)) for name in (*STEADINESS, *UPSETS)}
        self._queue_growth = np.zeros(len(days))
        self._stages = np.zeros((len(days), len(STAGES)))
        self._extra: list[Sequence[float]] = []
        self._patient_visits: list[tuple[int, str, int]] = []
        self._on_duty_and_taken: tuple[list[Stretch], list[Stretch]] = [], []

    def add(self, log: Log, extra: Sequence[float] = ()) -> None:
        """Take in a log, and any further figures of its own."""
        shared = {first.number: others for first, *others in shared_calls(log)}
        further = {job.number for others in shared.values() for job in others}
        self._add_jobs(log, shared, further)
        self._fleet.add(log)
        self._costs.add(log)
        self._delays.add(log)
        self._add_times(log)
        for so_far, stretches in zip(self._on_duty_and_taken, on_duty_and_taken(log)):
            so_far += within_measured_days(log, stretches)
        if self.scenario.has_patients:
            for visit in log.visits:
                if (patient := log.jobs[visit.job].terms.patient) and (day := log.job_days[visit.job]) in log.days:
                    self._patient_visits.append((day - self.days.start, patient, visit.nurse))
        for day, name in chain(changes(log), upsets(log)):
            self._changes[name][day - self.days.start] += 1
        first = log.days.start - self.days.start
        if self.scenario.has_crews:
            self._stages[first : first + len(log.days)] = stage_totals(log, further)
        self._queue_growth[first : first + len(log.days)] = np.diff(_calls_waiting(log))
        self._extra.append(extra)

    def _add_jobs(self, log: Log, shared: dict[int, list[Job]], further: Container[int]) -> None:
        """A call has one row. `shared` gives the first unit's job those of the `further` units."""
        visits = {visit.job: visit for visit in log.visits}
        priorities = self.groups.priority_numbers
        last_end = max((span.end - span.overtime for span in log.spans), default=0.0)
        if self.scenario.rota.is_plain:
            last_end = max((nurse.end for nurse in self.scenario.nurses), default=0.0)
        for day, job in log.jobs_of(log.days):
            visit = visits.get(job.number)
            if job.number in further:
                self._further_visits += [(day, visit.nurse)] if visit else []
                continue
            is_call = job.kind is EMERGENCY
            ended = visit.finished if visit else self.scenario.harms_until(job, last_end)
            if job.number in shared:
                ended = max(ended, *(self._ended(other, visits, last_end) for other in shared[job.number]))
            row = _Jobs(
                day=day,
                is_call=is_call,
                region=job.region,
                released=job.released - log.midnight(day + job.days_put_off),
                weight=job.weight,
                days_put_off=job.days_put_off,
                priority=priorities[job.priority],
                reason=_REASON_NUMBERS[log.reasons.get(job.number)],
                nurse=visit.nurse if visit else _NONE,
                response=visit.arrived - job.released if visit and is_call else 0.0,
                late=visit.late if visit else 0.0,
                harm=job.severity * (ended - job.released) if is_call else 0.0,
            )
            self._jobs.append(row)

    def _ended(self, job: Job, visits: dict[int, Visit], last_end: float) -> float:
        return visits[job.number].finished if job.number in visits else self.scenario.harms_until(job, last_end)

    def _add_times(self, log: Log) -> None:
        stretches = [(s.nurse, _TIME_OF_SPANS.get(s.kind, _Time.TRAVEL), s.start, s.end) for s in log.spans]
        stretches += [(v.nurse, _Time.TRAVEL, v.departed, v.arrived) for v in log.visits]
        stretches += [(v.nurse, _Time.CARE, v.started, v.finished) for v in log.visits]
        stretches += [(v.nurse, _Time.EARLY, v.arrived, v.started) for v in log.visits if v.started > v.arrived]
        for visit in log.visits:
            if visit.turnout:
                stretches.append((visit.nurse, _Time.EARLY, visit.departed - visit.turnout, visit.departed))
            if handover := visit.handover:
                stretches.append((visit.nurse, _Time.TRAVEL, visit.finished, handover.arrived))
                stretches.append((visit.nurse, _Time.CARE, handover.arrived, handover.cleared))
        self._times += _by_day(log, stretches)
        for span in log.spans:
            if span.overtime and (day := log.day_at(span.end - span.overtime - 10 * EPSILON)) in log.days:
                self._times.append((day, span.nurse, _Time.OVERTIME, span.overtime))

    def tally(self) -> Tally:
        """The tally of all the logs."""
        jobs = _Jobs(*columns(self._jobs, len(_Jobs._fields)))
        day = jobs.day.astype(np.int64)
        is_call = jobs.is_call > 0
        missed = jobs.reason != _NONE
        served = jobs.nurse != _NONE
        counts = {
            "emergencies": is_call,
            "emergencies_missed": missed & is_call,
            "appointments": ~is_call,
            "appointments_missed": missed & ~is_call,
            "reached": served & is_call,
            "response": jobs.response,
        }
        share_lost = np.where(missed, 1.0, self.scenario.settings.defer_weight * jobs.days_put_off)
        of_jobs = counts | {"loss": share_lost * jobs.weight, "late_minutes": jobs.late, "harm": jobs.harm}
        for kind, is_of_kind in (("emergencies", is_call), ("appointments", ~is_call)):
            of_jobs[f"{kind}_late"] = is_of_kind & missed & served
            of_jobs[f"{kind}_unserved"] = is_of_kind & missed & ~served
        staff = self._staff(day[served], jobs.nurse[served].astype(np.int64), is_call[served])
        daily = {name: table.sum(axis=1) for name, table in staff.items()}
        daily |= {name: np.bincount(day - self.days.start, values, len(self.days)) for name, values in of_jobs.items()}
        daily |= self._changes | {"queue_growth": self._queue_growth}
        daily |= self._costs.daily(daily["travel_minutes"])
        daily |= self._delays.daily
        daily |= dict(zip(STAGES, self._stages.T))
        of_units, full_responses = self._full_responses(daily)
        daily |= of_units | {"handover_wait": self._fleet.handover_waits()}
        unit_starts = self._starts(self.units)
        seen = faces_seen(self._patient_visits, self._starts(self._periods), len(self.days))
        daily["continuity"], daily["patients"] = continuity(seen, len(self.days))
        daily["uneven"] = uneven_minutes(staff["busy"], staff["duty"])
        by_group = self._by_group(jobs, counts, unit_starts)
        reasons = np.zeros((2, len(Reason)))
        np.add.at(reasons, (is_call[missed].astype(np.int64), jobs.reason[missed].astype(np.int64)), 1)
        standards_by_day, standards_by_region = self._standards(jobs)
        return Tally(
            daily=np.column_stack([daily[name] for name in DAILY]).astype(float),
            extra=np.array(self._extra, dtype=float),
            responses=jobs.response[served & is_call].astype(np.float32),
            full_responses=full_responses.astype(np.float32),
            units=self.units,
            standards=standards_by_day,
            groups=np.stack([moments(by_group[top], by_group[bottom]) for top, bottom in _GROUP_RATIOS], axis=1),
            use=moments(*(np.add.reduceat(staff[name], unit_starts) for name in ("busy", "duty"))),
            nurses=np.column_stack([staff[name].sum(axis=0) for name in NURSE_SUMS]).astype(float),
            reasons=reasons,
            week=self._week(jobs),
            clock=np.stack([minutes_by_quarter(stretches) for stretches in self._on_duty_and_taken]),
            faces=patients_by_faces(seen),
            types=self._fleet.by_type(staff, unit_starts),
            hospitals=self._fleet.by_hospital(unit_starts),
            delays=self._delays.by_weight,
            put_off=self._delays.by_person,
            standards_by_region=standards_by_region,
        )

    def _starts(self, numbers: Ints) -> Ints:
        """Where each run of days with one number begins. A log that is played again counts anew, as Sample scales."""
        return np.flatnonzero((np.diff(numbers, prepend=numbers[0] - 1) != 0) | self._starts_a_pass())

    def _full_responses(self, daily: dict[str, Any]) -> tuple[dict[str, Floats], Floats]:
        """With one unit to a call, the first is the last."""
        if self.scenario.responses:
            return self._fleet.full_responses()
        totals = {"units_asked": daily["emergencies"], "complete": daily["reached"], "full_response": daily["response"]}
        return totals | {"incomplete": np.zeros(len(self.days))}, np.zeros(0)

    def _standards(self, jobs: _Jobs) -> tuple[Floats, Floats]:
        """By day, and by region."""
        standards = self.scenario.settings.standards
        day = jobs.day.astype(np.int64) - self.days.start
        counts = np.zeros((len(self.days), len(standards), 2))
        by_region = np.zeros((len(self.scenario.regions), len(standards), 2))
        for number, standard in enumerate(standards):
            if standard.unit_type or (standard.full and self.scenario.responses):
                counts[:, number] = self._fleet.standard(standard)
                continue
            counted = jobs.is_call > 0
            if standard.priority:
                counted &= jobs.priority == self.groups.priority_numbers[standard.priority]
            in_time = counted & (jobs.nurse != _NONE) & (jobs.response <= standard.minutes + EPSILON)
            for table, rows in ((counts, day), (by_region, jobs.region.astype(np.int64))):
                table[:, number] = np.transpose([np.bincount(rows, flags, len(table)) for flags in (in_time, counted)])
        return counts, by_region

    def _week(self, jobs: _Jobs) -> Floats:
        """By the calendar: a job after midnight counts for the next weekday."""
        hours = 24 * (jobs.day - 1 + self.scenario.settings.weekday_of(1)) + jobs.released // 60
        cells = hours.astype(np.int64) % (7 * 24)
        counts = [np.bincount(chosen, minlength=7 * 24) for chosen in (cells, cells[jobs.reason != _NONE])]
        return np.reshape(counts, (2, 7, 24)).astype(float)

    def _starts_a_pass(self) -> Any:
        log = self.scenario.demand.logged_days
        return (np.array(self.days) - 1) % log == 0 if log else False

    def _by_group(self, jobs: _Jobs, counts: dict[str, Any], unit_starts: Ints) -> dict[str, Floats]:
        """Tables of units by the rows of the breakdowns."""
        day = jobs.day.astype(np.int64)
        width = self.groups.count
        unit = np.searchsorted(unit_starts, day - self.days.start, side="right") - 1
        cells = (unit * width + self.groups.of(day, jobs.region, jobs.released, jobs.priority)).ravel()
        times = len(self.groups.labels)
        return {
            name: np.bincount(cells, np.tile(values, times), len(unit_starts) * width).reshape(-1, width).astype(float)
            for name, values in counts.items()
        }

    def _staff(self, job_day: Ints, job_nurse: Ints, is_call: Any) -> dict[str, Floats]:
        """Tables of days by nurses, from the jobs that were served and from the nurses' time."""
        shape = len(self.days), len(self.scenario.nurses)
        served = np.zeros((2, *shape))
        minutes = np.zeros((len(_Time), *shape))
        np.add.at(served, (is_call.astype(np.int64), job_day - self.days.start, job_nurse), 1)
        day, nurse = columns(self._further_visits, 2).astype(np.int64)
        np.add.at(served[1], (day - self.days.start, nurse), 1)
        times = columns(self._times, 4)
        day, nurse, use = times[:3].astype(np.int64)
        np.add.at(minutes, (use, day - self.days.start, nurse), times[3])
        return {
            "appointments": served[0],
            "emergencies": served[1],
            "travel_minutes": minutes[_Time.TRAVEL],
            "care_minutes": minutes[_Time.CARE],
            "overtime_minutes": minutes[_Time.OVERTIME],
            "busy": minutes[_Time.TRAVEL] + minutes[_Time.EARLY] + minutes[_Time.CARE],
            "duty": minutes[_Time.DUTY] - minutes[_Time.BREAK],
        }


_GROUP_RATIOS = (
    ("emergencies_missed", "emergencies"),
    ("appointments_missed", "appointments"),
    ("response", "reached"),
)


def _by_day(log: Log, stretches: Sequence[tuple[int, int, float, float]]) -> list[tuple[int, int, int, float]]:
    """Stretches of (nurse, use, start, end), as the minutes of each that fall in each measured day."""
    found = []
    day = 0
    opens = 0.0
    closes = 0.0
    for nurse, use, start, end in stretches:
        # They come nearly in order, so most lie within the same day as the one before.
        if not opens <= start < closes:
            day = log.day_at(start)
            opens, closes = log.bounds_of(day)
        if end >= closes:
            found += [(each, nurse, use, minutes) for each, minutes in log.by_day(start, end)]
        elif day in log.days:
            found.append((day, nurse, use, end - start))
    return found


def _calls_waiting(log: Log) -> Ints:
    """How many jobs of calls nobody had left for, at the start of each measured day and at the end of the last."""
    left_for = {visit.job: visit.departed for visit in log.visits}
    calls = [job for job in log.jobs if job.kind is EMERGENCY]
    late_limit = log.scenario.settings.late_limit_minutes
    came = np.sort([call.released for call in calls])
    went = np.sort([left_for.get(call.number, call.deadline + late_limit) for call in calls])
    edges = log.edges_of(log.days)
    return np.asarray(np.searchsorted(came, edges) - np.searchsorted(went, edges))
