"""A nurse as a SimPy process: she waits, travels, treats and rests."""

from collections import Counter
from contextlib import suppress
from itertools import accumulate, pairwise
from math import inf
from typing import NamedTuple, Protocol

from simpy import Environment, Event, Interrupt, Timeout

from ...scenarios import Job, Nurse
from ...scenarios.clock import EPSILON
from ...scenarios.model import Luck
from ...scenarios.terms import Meeting
from ..links import holds_links
from ..protocols import Trigger
from ..state import MOVING, ON_A_JOB, RESTING, WAITING, NurseState, Trip
from ..timetable import Stop
from .events import BEFORE_THE_NEWS, News, Process
from .expectation import Drive, Treatment
from .log import Incident, IncidentKind, Log, Span, SpanKind, Visit
from .standing import Control, Standing
from .steps import Action, Step, step_on_route, step_with_no_jobs

_LEAST_WAIT = 1.0
"""Minutes. The expected start of a linked visit may keep creeping on, and shorter waits for it would never end."""


def _is_linked(stop: Stop | None) -> bool:
    return bool(stop and stop.job and stop.job.meeting)


class Fortune(Protocol):
    """How things will turn out. Policies never see this."""

    def of_job(self, job: Job) -> Luck:
        """The luck of a job's trip and visit."""

    def of_empty_trip(self, nurse: Nurse) -> float:
        """The factor on her next trip that leads to no job."""


class Occupied(NamedTuple):
    """Since when she has been on a trip, a break or a `job`."""

    since: float
    job: Job | None


class WorkingNurse(Standing):
    """The engine's side of one nurse. She alone changes her `state`, which is all that policies see of her."""

    def __init__(self, env: Environment, state: NurseState, control: Control, fortune: Fortune, log: Log) -> None:
        super().__init__(env, state, control, log.scenario, self._live)
        self.fortune, self.log = fortune, log
        self.occupied: Occupied | None = None
        self._at_base = True

    def _live(self) -> Process:
        while True:
            try:
                yield from self._wait_for_duty()
            except Interrupt:
                continue
            yield from self._work()
            self._sign_off()

    def _wait_for_duty(self) -> Process:
        """A change to her duties interrupts this. After a short gap she may be late, having had to get there."""
        self._at_home = True
        yield News(self.env, self.nurse.start, BEFORE_THE_NEWS) if self._has_duty else Event(self.env)
        while self.state.free_at > self.env.now + EPSILON:
            yield News(self.env, self.state.free_at, BEFORE_THE_NEWS)
        self._at_home = False

    def _work(self) -> Process:
        start, timetable = self.state.free_at, self.control.timetable
        self._for_later = frozenset(self.route).difference(timetable.jobs_of_first_duty(self.state, start))
        self._here, self._door = timetable.opening(self.state, self.jobs_of_this_duty)
        self._at_base = self._door is None
        self._on_duty = Span(SpanKind.SHIFT, self.nurse.number, start, self.nurse.end, self._here, self._here)
        self._show(WAITING, self._here, start)
        yield Timeout(self.env, 0)
        self.control.come_free(self, Trigger.SHIFT_START)
        while not self._sick:
            self.occupied = None
            action, time, stop = self._next_step()
            linked = self.scenario.has_links and _is_linked(stop)
            try:
                if time > self.env.now + EPSILON:
                    yield from self._wait_until(time)
                    if linked:
                        # The others may have run over since she last asked.
                        continue
            except Interrupt:
                continue
            self.occupied = Occupied(self.env.now, stop and stop.job)
            if stop and linked:
                yield from self._linked_visit(stop)
            elif stop:
                yield from self._visit(stop)
            elif action is Action.REST:
                yield from self._rest()
            elif action is Action.HAND_BACK:
                self.control.hand_back(self, self.jobs_of_this_duty[:1], Trigger.HANDED_BACK)
            elif action is Action.SIGN_OFF:
                break
            else:
                yield from self._drive_empty()

    def _sign_off(self) -> None:
        self.log_duty()
        self.occupied = None
        if not self._sick:
            self._take_duties(self.nurse.other_duties)
        self._on_duty, self._signed_off, self._sick = None, self.env.now, False
        self._move_to = self._door = None
        self._show_off_duty()

    def log_duty(self) -> None:
        """Note the duty that she is on, as far as it has come."""
        if duty := self._on_duty:
            overtime = max(0.0, round(self.env.now - duty.end, 6))
            self.log.spans.append(duty._replace(end=self.env.now, destination=self._here, overtime=overtime))

    def _next_step(self) -> Step:
        if self.scenario.has_links and holds_links(self.state):
            self.control.settle_links()
        now, timetable = self.env.now, self.control.timetable
        if self._move_to is not None:
            return Step(Action.MOVE, now)
        if jobs := self.jobs_of_this_duty:
            step = step_on_route(timetable, self.state, jobs, now)
            drifts = self.scenario.has_random_times and _is_linked(step.stop)
            return step._replace(time=now) if drifts and step.time < now + _LEAST_WAIT else step
        step = step_with_no_jobs(timetable, self.state, self._at_base, now)
        if step.action is Action.WAIT_FOR_A_ROAD and self.scenario.minutes[self._here, self.nurse.base] == inf:
            # There never was a road home, so none will reopen.
            return Step(Action.SIGN_OFF, self.nurse.end)
        return step

    def _wait_until(self, time: float) -> Process:
        """New orders or news of the roads interrupt this."""
        self._asleep = True
        yield Timeout(self.env, time - self.env.now) if time < inf else Event(self.env)
        self._asleep = False

    def _visit(self, stop: Stop) -> Process:
        job, arrived, started, finished = stop.job, stop.start, stop.start, stop.finish
        assert job is not None
        origin, at_door = self._here, job is self._door
        self._take_off_route(job)
        self.control.set_out(job, stop)
        # Her arrival is an event of its own only if she could be turned round before it, or it could surprise.
        if self.scenario.has_surprises or self.scenario.settings.diversion:
            luck = self.fortune.of_job(job)
            if not at_door:
                arrived = self._begin_trip(job.region, stop.leave, luck.travel, stop)
                try:
                    yield self._until(arrived)
                except Interrupt:
                    yield from self._turn_round(SpanKind.VISIT, arrived, job.number)
                    return
            started = max(arrived, job.released)
            finished = self._begin_treatment(job, started, stop.finish - stop.start, luck)
        else:
            self._show(ON_A_JOB, job.region, finished, job)
        yield self._until(finished)
        late = job.lateness(arrived, finished)
        self._finish(job, Visit(job.number, self.nurse.number, origin, stop.leave, arrived, started, finished, late))

    def _take_off_route(self, job: Job) -> None:
        place = self.route.index(job)
        self.route, self._door = self.route[:place] + self.route[place + 1 :], None

    def _finish(self, job: Job, visit: Visit) -> None:
        self._here, self._at_base = job.region, False
        self.log.visits.append(visit)
        if self.scenario.has_patients and isinstance(seen_by := job.terms.seen_by, Counter):
            seen_by[self.nurse.number] += 1
        self._show(WAITING, job.region, visit.finished)
        self.control.come_free(self, Trigger.COMPLETION)

    def _linked_visit(self, stop: Stop) -> Process:
        """She travels, waits at the door until the visit may start, and then treats or is set free."""
        job, meetings, left = stop.job, self.control.meetings, self.env.now
        assert job is not None and job.meeting is not None
        origin, at_door, luck = self._here, job is self._door, self.fortune.of_job(job)
        self._take_off_route(job)
        self.control.set_out(job, stop)
        meetings.set_out(job, self)
        if not at_door:
            self._arrival = self.control.timetable.roads.arrival(self.nurse.number, origin, job.region, left)
            arrival = self._begin_trip(job.region, left, luck.travel, stop._replace(start=self._arrival))
            try:
                yield self._until(arrival)
            except Interrupt:
                yield from self._turn_round(SpanKind.VISIT, arrival, job.number)
                return
        arrived = self._arrival = self.env.now
        yield from self._wait_at_door(job, job.meeting)
        if not (meetings.is_hers(job, self) and job.meeting in meetings.started):
            self._come_away(job, left, arrived)
            return
        started, minutes = self.env.now, job.minutes_by_nurse[self.nurse.number] or 0.0
        past_gap = self.control.timetable.ties.lateness(job.meeting, started)
        meetings.release(job)
        finished = self._begin_treatment(job, started, minutes, luck)
        yield self._until(finished)
        late = max(past_gap, job.lateness(arrived, finished))
        self._finish(job, Visit(job.number, self.nurse.number, origin, left, arrived, started, finished, late))

    def _wait_at_door(self, job: Job, meeting: Meeting) -> Process:
        """Until the meeting starts, or is off."""
        meetings = self.control.meetings
        self._show(ON_A_JOB, job.region, self.env.now, job)
        while meetings.is_hers(job, self):
            meetings.arrive(job)
            self.control.settle_links()
            start = self.control.timetable.ties.starts.get(meeting)
            if start is None or meeting in meetings.started:
                return
            # A nurse whom she waits for wakes her on arriving. Else she asks again, so that no wait is for ever.
            with suppress(Interrupt):
                yield from self._wait_until(start if start > self.env.now + EPSILON else self.env.now + _LEAST_WAIT)

    def _come_away(self, job: Job, left: float, arrived: float) -> None:
        number, now = self.nurse.number, self.env.now
        self.log.spans.append(Span(SpanKind.IN_VAIN, number, left, arrived, self._here, job.region, job=job.number))
        if now > arrived:
            self.log.spans.append(Span(SpanKind.WAIT, number, arrived, now, job.region, job.region))
        self._here, self._at_base = job.region, False
        self._show(WAITING, job.region, now)
        if self.control.meetings.is_hers(job, self):
            self.control.hand_back(self, (job,), Trigger.HANDED_BACK)
        self.control.come_free(self, Trigger.ARRIVAL)

    def _begin_treatment(self, job: Job, started: float, minutes: float, luck: Luck) -> float:
        """Shows when she expects to finish, and gives when she really will."""
        self._show(ON_A_JOB, job.region, started + minutes, job)
        self._follow(Treatment(started, minutes))
        if not luck.no_show:
            return started + minutes * luck.service
        finished = started + min(minutes, self.scenario.settings.uncertainty.no_show_minutes)
        self.log.incidents.append(Incident(finished, IncidentKind.NO_SHOW, self.nurse.number, job.number))
        return finished

    def _rest(self) -> Process:
        start, minutes = self.env.now, self.nurse.break_minutes
        self._break_owed, self.nurse = bool(self.nurse.later_breaks), self.nurse.after_break
        self._show(RESTING, self._here, start + minutes)
        yield Timeout(self.env, minutes)
        self._end_span(SpanKind.BREAK, start, self._here)

    def _drive_empty(self) -> Process:
        """Go where she was told to wait, or else home."""
        kind, region = (SpanKind.HOME, self.nurse.base) if self._move_to is None else (SpanKind.MOVE, self._move_to)
        self._move_to = self._door = None
        left = self.env.now
        arrived = self._begin_trip(region, left, self.fortune.of_empty_trip(self.nurse), None)
        try:
            yield self._until(arrived)
        except Interrupt:
            yield from self._turn_round(kind, arrived, None)
            return
        self._at_base = region == self.nurse.base
        self._end_span(kind, left, region)

    def _begin_trip(self, region: int, left: float, luck: float, stop: Stop | None) -> float:
        """Shows her on the way to a region, and to the `stop` there if any. Gives when she really arrives."""
        roads = self.control.timetable.roads
        minutes = roads.by_nurse[self.nurse.number][self._here][region]
        expected = stop.start if stop else roads.after(left, minutes)
        trip = self._divertible_trip(region, left, expected) if self.scenario.settings.diversion else None
        if stop:
            self._show(ON_A_JOB, region, stop.finish, stop.job, trip)
        else:
            self._show(MOVING, region, expected, None, trip)
        self._follow(Drive(left, minutes, roads.traffic))
        return roads.after(left, minutes * luck)

    def _divertible_trip(self, region: int, left: float, expected: float) -> Trip:
        roads = self.control.timetable.roads
        path, table = roads.path(self._here, region), roads.by_nurse[self.nurse.number]
        done = [0.0, *accumulate(table[a][b] for a, b in pairwise(path))]
        whole = done[-1] or 1.0
        return Trip(left, expected, tuple(path), tuple(minutes / whole for minutes in done))

    def _turn_round(self, kind: SpanKind, arrival: float, job: int | None) -> Process:
        trip, now = self._diverted_from, self.env.now
        assert trip is not None
        point = trip.turning_point(now)
        self.log.incidents.append(Incident(now, IncidentKind.DIVERTED, self.nurse.number, job))
        self._follow(Drive(now, trip.time_at(point, now, trip.expected) - now, None))
        yield self._until(trip.time_at(point, now, arrival))
        self._at_base = self._at_base and point == 0
        self._end_span(kind, trip.left, trip.path[point], diverted=True, job=job)

    def _end_span(
        self, kind: SpanKind, start: float, region: int, diverted: bool = False, job: int | None = None
    ) -> None:
        self.log.spans.append(Span(kind, self.nurse.number, start, self.env.now, self._here, region, diverted, job))
        self._here = region
        self._show(WAITING, region, self.env.now)
        self.control.come_free(self, Trigger.BREAK_END if kind is SpanKind.BREAK else Trigger.ARRIVAL)

    def _until(self, time: float) -> Timeout:
        return Timeout(self.env, max(0.0, time - self.env.now))
