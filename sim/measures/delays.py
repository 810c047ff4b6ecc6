"""Visits that are put off: the backlog day by day, the days of delay by weight, and whose they are."""

from bisect import bisect_right
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ...scenarios import Job, Scenario
from ...scenarios.geography.roads import Floats
from ...scenarios.model.jobs import APPOINTMENT
from ..engine.log import Log
from ..engine.reasons import NOT_FOR_LACK_OF_TIME

DELAYS = ("deferred", "deferrable", "lapsed", "delay_days", "backlog", "backlog_rise", "backlog_weeks", "caseload")
"""The daily totals. `backlog_rise` is over a week before, on the days that `backlog_weeks` marks as having one."""
OF_A_PERSON = ("due", "put_off", "days", "running", "missed")
_MOST_WEIGHTS = 10
_WEEK = 7


class Person(NamedTuple):
    """A listed `patient`, or a visit that names none. Or all who are referred for one `kind` of care in a `region`."""

    patient: str
    kind: str | None = None
    region: int | None = None


def weight_classes(scenario: Scenario) -> list[float]:
    """The least weight of each class of visit. Each weight is a class, unless there are many."""
    weights = sorted(scenario.visit_weights)
    if len(weights) <= _MOST_WEIGHTS:
        return weights
    return [weights[len(weights) * place // _MOST_WEIGHTS] for place in range(_MOST_WEIGHTS)]


def people(scenario: Scenario) -> list[Person]:
    """All whose visits may be put off."""
    if not scenario.has_deferrals:
        return []
    listed = dict.fromkeys(row.patient or row.id for row in scenario.appointments if row.defer_days)
    kinds = [name for name, kind in scenario.referred.items() if kind.defer_days]
    return [
        *map(Person, listed),
        *(Person("", name, region) for name in kinds for region in range(len(scenario.regions))),
    ]


def _person_of(job: Job) -> Person:
    if job.referred_for is None:
        return Person(job.terms.patient or job.id)
    return Person("", job.referred_for, job.region)


class DelayCount:
    """Takes the logs of some `days` one by one.

    Attributes:
        daily: The totals of DELAYS.
        by_weight: For each class of weight, the visits made with 0, 1, … days of delay, and last those missed.
        by_person: For each of `people`, the totals of OF_A_PERSON. A visit is put off twice `running` if the one before
            it was too.
    """

    def __init__(self, scenario: Scenario, days: range) -> None:
        self._scenario = scenario
        self._days = days
        self._classes = weight_classes(scenario) if scenario.has_deferrals else []
        self._people = {person: number for number, person in enumerate(people(scenario))}
        self.daily: dict[str, Floats] = {name: np.zeros(len(days)) for name in DELAYS}
        self.by_weight = np.zeros((len(self._classes), scenario.longest_deferral + 2))
        self.by_person = np.zeros((len(self._people), len(OF_A_PERSON)))

    def add(self, log: Log) -> None:
        """Take in a log."""
        own = slice(log.days.start - self._days.start, log.days.stop - self._days.start)
        self.daily["caseload"][own] = [log.caseloads.get(day, 0) for day in log.days]
        if not self._scenario.has_deferrals:
            return
        backlog = _backlog(log)
        self.daily["backlog"][own] = backlog
        self.daily["backlog_rise"][own][_WEEK:] = backlog[_WEEK:] - backlog[:-_WEEK]
        self.daily["backlog_weeks"][own][_WEEK:] = 1
        served = {visit.job for visit in log.visits}
        was_put_off: dict[str, bool] = defaultdict(bool)
        for day, job in log.jobs_of(range(log.first_day, log.days.stop)):
            if job.kind == APPOINTMENT:
                whose = job.terms.patient or job.id
                if day in log.days:
                    self._add_visit(log, day, job, job.number in served, was_put_off[whose])
                if job.deferral and not _is_a_further_nurse(job):
                    was_put_off[whose] = job.days_put_off > 0

    def _add_visit(self, log: Log, day: int, job: Job, is_made: bool, follows_one_put_off: bool) -> None:
        reason = log.reasons.get(job.number)
        delay = job.days_put_off
        place = day - self._days.start
        self.daily["deferred"][place] += is_made and delay > 0
        self.daily["delay_days"][place] += is_made * delay
        if job.deferral:
            self.daily["deferrable"][place] += 1
            self.daily["lapsed"][place] += not is_made and reason not in NOT_FOR_LACK_OF_TIME
        self.by_weight[bisect_right(self._classes, job.weight) - 1, -1 if reason else delay] += 1
        if (person := self._people.get(_person_of(job))) is not None and not _is_a_further_nurse(job):
            self.by_person[person] += 1, delay > 0, delay, delay > 0 and follows_one_put_off, reason is not None


def _is_a_further_nurse(job: Job) -> bool:
    """To its patient, a visit by two nurses is one."""
    return job.meeting is not None and job.id != job.meeting.jobs[0]


def _backlog(log: Log) -> Floats:
    """How many visits are open and overdue at the end of each measured day, whenever they fell due."""
    backlog = np.zeros(len(log.days))
    for day, job in zip(log.job_days, log.jobs):
        if job.deferral:
            first = day - log.days.start
            backlog[max(first, 0) : max(first + job.days_put_off, 0)] += 1
    return backlog
