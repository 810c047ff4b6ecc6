"""A nurse's shift as a SimPy process: she waits, travels, treats and rests."""

from collections.abc import Generator
from itertools import accumulate, pairwise
from math import inf
from typing import TYPE_CHECKING

from simpy import Environment, Event, Interrupt, Timeout
from simpy.events import URGENT

from ...scenarios import Job, Nurse
from ...scenarios.clock import EPSILON
from ...scenarios.model import EMERGENCY, Luck
from ...scenarios.streams import Purpose, lognormal, own_row
from ..state import BEFORE_SHIFT, MOVING, OFF, ON_A_JOB, RESTING, WAITING, NurseState, Route, Trip
from ..timetable import Stop
from .expectation import Drive, Treatment
from .log import Incident, Span, Visit

if TYPE_CHECKING:
    from .control_room import Operation

Story = Generator[Event, None, None]
_AS_EXPECTED = Luck()
_LEAST_MINUTES_BETWEEN_CHECKS = 1.0
_new = tuple.__new__


class News(Event):
    """A timeout that comes before any nurse's move at the same minute, so that she hears of it first."""

    def __init__(self, env: Environment, time: float) -> None:
        super().__init__(env)
        self._ok, self._value = True, None
        env.schedule(self, URGENT, max(0.0, time - env.now))


class Shift:
    """The engine's side of one nurse. Policies see only what `_show` publishes."""

    def __init__(self, operation: "Operation", nurse: Nurse) -> None:
        self.operation, self.env, self.log, self.nurse = operation, operation.env, operation.log, nurse
        self.here, self.at_base, self.break_owed = nurse.base, True, nurse.break_minutes > 0
        self.door: Job | None = None
        self.route: Route = ()
        self.move: int | None = None
        self.sick = self._asleep = False
        self._empty_trips = 0
        self._under_way: Drive | Treatment | None = None
        self._diverted_from: Trip | None = None
        self._due, self.counted_out_until = inf, -inf
        self._checked: set[Job] = set()
        self._next_check: Event | None = None
        self.process = self.env.process(self._work())

    def _work(self) -> Story:
        nurse, operation, env = self.nurse, self.operation, self.env
        yield News(env, nurse.start)
        self.here, self.door = operation.timetable.opening(operation.states[nurse.number], self.route)
        self.at_base, first_place = self.door is None, self.here
        self._show(WAITING, self.here, nurse.start)
        yield Timeout(env, 0)
        operation.come_free(self, "shift_start")
        while not self.sick:
            now = env.now
            step, time, stop = self._next_step(now)
            if time > now + EPSILON:
                try:
                    self._asleep = True
                    yield Timeout(env, time - now) if time < inf else Event(env)
                    self._asleep = False
                except Interrupt:
                    continue
            if stop:
                yield from self._visit(stop)
            elif step == "rest":
                yield from self._rest()
            elif step in ("move", "home"):
                yield from self._drive_empty(step, nurse.base if self.move is None else self.move)
            elif step == "hand_back":
                operation.hand_back(self, self.route[:1], "handed_back")
            elif step == "off":
                break
        self._show(OFF, self.here, env.now)
        self.log.spans.append(Span("shift", nurse.number, nurse.start, env.now, first_place, self.here))

    def _next_step(self, now: float) -> tuple[str, float, Stop | None]:
        """What she does next, when, and the stop if it is a visit."""
        if self.move is not None:
            return "move", now, None
        if not self.route:
            return *self._step_with_no_jobs(now), None
        nurse, job, timetable = self.nurse, self.route[0], self.operation.timetable
        stop = timetable.attempt(nurse, self.here, now, self.door, job, self.break_owed)
        if (
            self.break_owed
            and (stop is None or stop.finish > nurse.break_from)
            and timetable.may_rest_first(nurse, now, job)
        ):
            stops = timetable.forecast(self.operation.states[nurse.number], self.route, now)
            if len(stops) > 1 and stops[0].job is None and stops[1].job is job:
                return "rest", stops[0].start, None
            stop = stops[0] if stops and stops[0].job is job else None
        return ("visit", stop.leave, stop) if stop else ("hand_back", now, None)

    def _step_with_no_jobs(self, now: float) -> tuple[str, float]:
        nurse, roads = self.nurse, self.operation.timetable.roads
        rest = max(now, nurse.break_from)
        if self.at_base or not self.operation.timetable.paid:
            return ("rest", rest) if self.break_owed else ("off", nurse.end)
        leave = roads.departure(nurse.number, self.here, nurse.base, nurse.end)
        if not self.break_owed:
            if leave == -inf:
                return self._step_when_cut_off()
            return "home", leave
        leave_to_rest = roads.departure(nurse.number, self.here, nurse.base, nurse.break_to - nurse.break_minutes)
        if rest + nurse.break_minutes > leave + EPSILON and leave_to_rest >= now - EPSILON:
            return "home", leave_to_rest
        return "rest", rest

    def _step_when_cut_off(self) -> tuple[str, float]:
        """With no road home she waits for one to reopen, unless there never was one."""
        never = self.operation.scenario.minutes[self.here, self.nurse.base] == inf
        return ("off", self.nurse.end) if never else ("wait", inf)

    def _visit(self, stop: Stop) -> Story:
        job, left, arrived, finished, _ = stop
        operation, env, origin, door = self.operation, self.env, self.here, self.door
        assert job is not None
        self.route, self.door, started = self.route[1:], None, arrived
        operation.commit(job, stop)
        # Her arrival is an event of its own only if she could be turned round before it, or it could surprise.
        if operation.eventful_trips:
            luck = operation.luck.get(job.number, _AS_EXPECTED)
            if job is not door:
                arrived = self._arrival(job.region, left, luck.travel)
                trip = self._trip(job.region, left, stop.start) if operation.diversion else None
                self._show(ON_A_JOB, job.region, finished, job, trip)
                self._begin(self._drive_to(job.region, left))
                try:
                    yield Timeout(env, max(0.0, arrived - env.now))
                except Interrupt:
                    yield from self._turn_round("visit", arrived, job.number)
                    return
            started = max(arrived, job.released)
            finished = self._treat(job, started, finished - stop.start, luck)
        else:
            self._show(ON_A_JOB, job.region, finished, job)
        yield Timeout(env, finished - env.now if finished > env.now else 0)
        self.here, self.at_base = job.region, False
        self.log.visits.append(_new(Visit, (job.number, self.nurse.number, origin, left, arrived, started, finished)))
        self._show(WAITING, job.region, finished)
        operation.come_free(self, "completion")

    def _treat(self, job: Job, started: float, minutes: float, luck: Luck) -> float:
        """Shows when she expects to finish, and gives when she really will."""
        self._show(ON_A_JOB, job.region, started + minutes, job)
        self._begin(Treatment(started, minutes))
        if not luck.no_show:
            return started + minutes * luck.service
        finished = started + min(minutes, self.operation.scenario.settings.uncertainty.no_show_minutes)
        self.log.incidents.append(Incident(finished, "no_show", self.nurse.number, job.number))
        return finished

    def _rest(self) -> Story:
        nurse, start = self.nurse, self.env.now
        self.break_owed = False
        self._show(RESTING, self.here, start + nurse.break_minutes)
        yield Timeout(self.env, nurse.break_minutes)
        self._come_free("break", start, self.here)

    def _drive_empty(self, kind: str, region: int) -> Story:
        left, day = self.env.now, self.log.day
        self.move, self.door, luck = None, None, 1.0
        if cv := self.operation.scenario.settings.uncertainty.travel_cv:
            self._empty_trips += 1
            row = own_row(day.seed, day.number, Purpose.EMPTY_TRIPS, f"{self.nurse.id} {self._empty_trips}")
            luck = lognormal(row[0], cv)
        expected, arrived = self._arrival(region, left, 1.0), self._arrival(region, left, luck)
        trip = self._trip(region, left, expected) if self.operation.diversion else None
        self._show(MOVING, region, expected, None, trip)
        self._begin(self._drive_to(region, left))
        try:
            yield Timeout(self.env, arrived - left if arrived > left else 0)
        except Interrupt:
            yield from self._turn_round(kind, arrived, None)
            return
        self.at_base = region == self.nurse.base
        self._come_free(kind, left, region)

    def _turn_round(self, kind: str, arrival: float, job: int | None) -> Story:
        trip, now = self._diverted_from, self.env.now
        assert trip is not None
        point = trip.turning_point(now)
        self.log.incidents.append(Incident(now, "diverted", self.nurse.number, job))
        self._begin(Drive(now, trip.time_at(point, now, trip.expected) - now, None))
        yield Timeout(self.env, trip.time_at(point, now, arrival) - now)
        self.at_base = self.at_base and point == 0
        self._come_free(kind, trip.left, trip.path[point], True, job)

    def _come_free(self, kind: str, start: float, region: int, diverted: bool = False, job: int | None = None) -> None:
        self.log.spans.append(Span(kind, self.nurse.number, start, self.env.now, self.here, region, diverted, job))
        self.here = region
        self._show(WAITING, region, self.env.now)
        self.operation.come_free(self, "break_end" if kind == "break" else "arrival")

    def _arrival(self, region: int, left: float, luck: float) -> float:
        roads = self.operation.timetable.roads
        minutes = roads.by_nurse[self.nurse.number][self.here][region] * luck
        return roads.traffic.after(left, minutes) if roads.traffic else left + minutes

    def _drive_to(self, region: int, left: float) -> Drive:
        roads = self.operation.timetable.roads
        return Drive(left, roads.by_nurse[self.nurse.number][self.here][region], roads.traffic)

    def _begin(self, stage: Drive | Treatment) -> None:
        if self.operation.scenario.has_random_times:
            self._under_way, self._checked = stage, set()
            self._due = stage.expected_end(self.env.now, self.operation.scenario.settings.uncertainty)
            self._watch()

    def update_expectation(self, now: float) -> None:
        """Show when she is expected to be free, given how long she has been on her trip or with her patient."""
        if self._under_way is None:
            return
        states, number = self.operation.states, self.nurse.number
        state = states[number]
        free_at = self._under_way.expected_end(now, self.operation.scenario.settings.uncertainty)
        trip = state.trip and state.trip._replace(expected=free_at)
        if state.job and isinstance(self._under_way, Drive):
            free_at = max(free_at, state.job.released) + (state.job.minutes_by_nurse[number] or 0.0)
        states[number] = state._replace(free_at=max(free_at, self.counted_out_until), trip=trip)

    @property
    def overdue(self) -> bool:
        """Whether her trip or treatment has lasted longer than was expected as it began."""
        return self._under_way is not None and self.env.now >= self._due - EPSILON

    def _watch(self) -> None:
        """While a call waits behind her, the control room looks again each time that she is overdue."""
        calls = {job for job in self.route if job.kind == EMERGENCY}
        if self._under_way is None or not calls:
            return
        if self.overdue and not calls <= self._checked:
            self._check_after(0.0)
        elif self._next_check is None:
            due = self._under_way.expected_end(self.env.now, self.operation.scenario.settings.uncertainty)
            self._check_after(max(due - self.env.now, _LEAST_MINUTES_BETWEEN_CHECKS))

    def _check_after(self, minutes: float) -> None:
        self._next_check = Timeout(self.env, minutes)
        self._next_check.callbacks.append(self._check)

    def _check(self, check: Event) -> None:
        if check is self._next_check:
            self._next_check = None
            self._checked.update(self.route)
            self.operation.offer_stuck_calls([self])
            self._watch()

    def _trip(self, region: int, left: float, expected: float) -> Trip:
        roads = self.operation.timetable.roads
        path = roads.path(self.here, region)
        table = roads.by_nurse[self.nurse.number]
        done = [0.0, *accumulate(table[a][b] for a, b in pairwise(path))]
        return Trip(left, expected, tuple(path), tuple(minutes / (done[-1] or 1.0) for minutes in done))

    def _show(
        self, activity: str, region: int, free_at: float, job: Job | None = None, trip: Trip | None = None
    ) -> None:
        self._under_way = self._next_check = None
        if self.sick:
            activity, trip = OFF, None
        state = (self.nurse, activity, region, free_at, self.break_owed, self.route, job, self.door, trip)
        self.operation.states[self.nurse.number] = _new(NurseState, state)

    def reroute(self, route: Route) -> None:
        states, number = self.operation.states, self.nurse.number
        self.route, self.move = route, None
        states[number] = _new(NurseState, (*states[number][:5], route, *states[number][6:]))
        self._watch()
        self.wake()

    def send_to(self, region: int) -> None:
        if region != self.here:
            self.move = region
            self.wake()

    def divert(self, now: float) -> None:
        states, number = self.operation.states, self.nurse.number
        self._diverted_from, self._under_way = states[number].trip, None
        states[number] = states[number].diverted(now) or states[number]
        self.process.interrupt()

    def fall_sick(self) -> None:
        """She finishes the job or the trip that she is on, and takes no other."""
        states, number = self.operation.states, self.nurse.number
        self.sick = True
        states[number] = states[number]._replace(activity=OFF, trip=None)
        self.wake()

    def wake(self) -> None:
        if self._asleep:
            self._asleep = False
            self.process.interrupt()


def before_shift(nurse: Nurse) -> NurseState:
    return NurseState(nurse, BEFORE_SHIFT, nurse.base, nurse.start, nurse.break_minutes > 0)
