"""A nurse as a SimPy process: she waits, travels, treats and rests."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from math import inf
from typing import NamedTuple, Protocol

from simpy import Environment, Event, Interrupt, Timeout

from ...scenarios import Job, Nurse, Scenario
from ...scenarios.clock import EPSILON
from ...scenarios.model import Duty, Luck
from ...scenarios.rota import joined
from ..protocols import Trigger
from ..state import MOVING, OFF, ON_A_JOB, RESTING, WAITING, Activity, NurseState, Route, Trip, before_duty
from ..timetable import Stop, Timetable
from .events import BEFORE_THE_NEWS, News, Process
from .expectation import Drive, Treatment
from .log import Incident, IncidentKind, Log, Span, SpanKind, Visit
from .overruns import Watch
from .steps import Action, Step, step_on_route, step_with_no_jobs


class Control(Protocol):
    """What a nurse needs of the control room."""

    timetable: Timetable

    def set_out(self, job: Job, stop: Stop) -> None:
        """She leaves for a job."""

    def come_free(self, nurse: "WorkingNurse", trigger: Trigger) -> None:
        """She is ready for orders."""

    def hand_back(self, nurse: "WorkingNurse", jobs: Route, trigger: Trigger) -> None:
        """She cannot do these jobs of her route."""

    def offer_stuck_calls(self, nurses: "list[WorkingNurse]") -> None:
        """She is overdue, and calls wait behind her."""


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


class WorkingNurse:
    """The engine's side of one nurse. She alone changes her `state`, which is all that policies see of her."""

    def __init__(self, env: Environment, state: NurseState, control: Control, fortune: Fortune, log: Log) -> None:
        self.env, self.control, self.fortune, self.log = env, control, fortune, log
        self.scenario: Scenario = log.scenario
        self.state, self.nurse = state, state.nurse
        self.route: Route = ()
        self.occupied: Occupied | None = None
        self._for_later: frozenset[Job] = frozenset()
        self._has_duty, self._break_owed = state.available, state.break_owed
        self._on_duty: Span | None = None
        self._signed_off: float | None = None
        self._here, self._at_base = state.region, True
        self._door: Job | None = None
        self._move_to: int | None = None
        self._diverted_from: Trip | None = None
        self._watch: Watch | None = None
        self._sick = self._asleep = self._at_home = False
        self._process = env.process(self._live())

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
            try:
                if time > self.env.now + EPSILON:
                    yield from self._wait_until(time)
            except Interrupt:
                continue
            self.occupied = Occupied(self.env.now, stop and stop.job)
            if stop:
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
        now, timetable = self.env.now, self.control.timetable
        if self._move_to is not None:
            return Step(Action.MOVE, now)
        if jobs := self.jobs_of_this_duty:
            return step_on_route(timetable, self.state, jobs, now)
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
        self.route, self._door = tuple(other for other in self.route if other is not job), None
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
        self._here, self._at_base = job.region, False
        late = job.lateness(arrived, finished)
        self.log.visits.append(
            Visit(job.number, self.nurse.number, origin, stop.leave, arrived, started, finished, late)
        )
        self._show(WAITING, job.region, finished)
        self.control.come_free(self, Trigger.COMPLETION)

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

    def _show(
        self, activity: Activity, region: int, free_at: float, job: Job | None = None, trip: Trip | None = None
    ) -> None:
        self._unfollow()
        if not self._sick:
            owed = self._break_owed
            self.state = NurseState(self.nurse, activity, region, free_at, owed, self.route, job, self._door, trip)

    def _show_off_duty(self) -> None:
        self._unfollow()
        state = before_duty(self.nurse)._replace(route=self.route)
        if not self._has_duty:
            state = state._replace(activity=OFF, region=self._here, free_at=self.env.now, break_owed=False)
        elif self._signed_off is not None:
            state = state._replace(free_at=self.control.timetable.ready_after(state, self._here, self._signed_off))
        self.state = state

    def _take_duties(self, duties: Sequence[Duty]) -> None:
        """With no duty left, she is still shown with the one that has ended."""
        self._has_duty = bool(duties)
        self.nurse = self.nurse.with_duties(duties or [self._ended(self.nurse.duties[0])])
        self._break_owed = self._has_duty and self.nurse.break_minutes > 0

    def _ended(self, duty: Duty) -> Duty:
        return duty._replace(end=min(duty.end, self.env.now)) if self._sick else duty

    def _follow(self, stage: Drive | Treatment) -> None:
        if self.scenario.has_random_times and not self._sick:
            chance = self.scenario.settings.uncertainty
            self._watch = Watch(self.env, stage, chance, lambda: self.control.offer_stuck_calls([self]))
            self._watch.mind(self.state.calls)

    def _unfollow(self) -> None:
        if self._watch:
            self._watch.stop()
            self._watch = None

    @property
    def jobs_of_this_duty(self) -> Route:
        """Her route, without the jobs that are meant for a later duty."""
        return tuple(job for job in self.route if job not in self._for_later) if self._for_later else self.route

    @property
    def due_off(self) -> float:
        """When the duty that she is on should end. Infinite if she is on none."""
        return self._on_duty.end if self._on_duty else inf

    @property
    def overdue(self) -> bool:
        """Whether her trip or treatment has lasted longer than was expected as it began."""
        return self._watch is not None and self._watch.overdue

    def update_expectation(self, now: float, not_before: float = -inf) -> None:
        """Show when she is expected to be free, given how long she has been on her trip or with her patient."""
        if self._watch is None:
            return
        state, free_at = self.state, self._watch.expected_end(now)
        trip = state.trip and state.trip._replace(expected=free_at)
        if state.job and isinstance(self._watch.stage, Drive):
            free_at = max(free_at, state.job.released) + (state.job.minutes_by_nurse[self.nurse.number] or 0.0)
        self.state = state._replace(free_at=max(free_at, not_before), trip=trip)

    def reroute(self, route: Route) -> None:
        """Take a new route, in place of the old one and of any order to move."""
        kept, self.route, self._move_to = self.jobs_of_this_duty, route, None
        self.state = self.state._replace(route=route)
        if self._sick or not self._on_duty:
            self._show_off_duty()
        elif self.nurse.other_duties:
            # A job of this duty never slips to a later one unnoticed: she hands it back first.
            own = self.control.timetable.jobs_of_first_duty(self.state, self.env.now)
            self._for_later = frozenset(route).difference(own, kept)
        if self._watch:
            self._watch.mind(self.state.calls)
        self.wake()

    def send_to(self, region: int) -> None:
        """Go and wait in another region."""
        if region != self._here:
            self._move_to = region
            self.wake()

    def divert(self, now: float) -> None:
        """Turn round on the way."""
        self._unfollow()
        self._diverted_from = self.state.trip
        self.state = self.state.diverted(now) or self.state
        self._process.interrupt()

    def add_duties(self, more: Sequence[Duty]) -> None:
        """Later days of the rota come into sight. One that touches her present duty only adds its breaks."""
        if not more:
            return
        had_duty, duties = self._has_duty, list(self.nurse.duties if self._has_duty else ())
        if had_duty and not self._break_owed:
            duties[0] = duties[0]._replace(breaks=())
        self._take_duties(joined([*duties, *more]))
        if self._on_duty and not self._sick:
            self.state = self.state._replace(nurse=self.nurse, break_owed=self._break_owed)
            self.wake()
        else:
            self._show_off_duty()
            if not had_duty:
                self._call_at_home()

    def fall_sick(self, duties_left: Sequence[Duty]) -> None:
        """Finish the job or the trip that she is on, and do nothing more until the first of `duties_left`."""
        self._sick = self._on_duty is not None
        self._take_duties(duties_left)
        self._show_off_duty()
        self.wake()
        self._call_at_home()

    def _call_at_home(self) -> None:
        if self._at_home:
            self._at_home = False
            self._process.interrupt()

    def wake(self) -> None:
        """Think again about the next step, if she is waiting for it."""
        if self._asleep:
            self._asleep = False
            self._process.interrupt()
