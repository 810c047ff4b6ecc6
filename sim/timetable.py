"""The rules of time: when a nurse leaves, whether she may set out, and where her break falls.

The engine and the policies both ask here. `policies.routing` holds a compiled twin, kept to it by a test.
"""

from collections.abc import Mapping, Sequence
from copy import copy
from enum import Enum, auto
from functools import cached_property
from math import inf
from typing import NamedTuple

from ..scenarios import Job, Nurse
from ..scenarios.geography.roads import Roads
from ..scenarios.model.clock import EPSILON
from ..scenarios.model.jobs import APPOINTMENT, EMERGENCY
from ..scenarios.model.places import Site
from ..scenarios.model.responses import Call
from ..scenarios.model.settings import Settings
from .hospitals import Hospitals
from .state import BEFORE_SHIFT, RESTING, NurseState, Route, before_duty
from .ties import Ties


class Stop(NamedTuple):
    """A job as it is expected to go, or with no `job`, the break. `late` is minutes past the deadline.

    For a call, any turnout comes after `leave`, and the time that transport is expected to take before `finish`.
    """

    job: Job | None
    leave: float
    start: float
    finish: float
    late: float


class Station(Enum):
    """Her base or a station, from which she must turn out for a call."""

    DOOR = auto()


AT_STATION = Station.DOOR
Door = Job | Station | None
"""The door at which she stands: that of an appointment, that of a station, or none."""


class Timetable:
    """The rules of time for a scenario's settings, on given roads. All its times are expected ones.

    Its `ties` say when linked visits can start. `sim.links` works those out from the routes. Its
    `hospitals` have their present queues. `sent` has the numbers of the units that have left for each call that asks
    for several, as none goes twice.
    """

    def __init__(self, settings: Settings, roads: Roads, hospitals: Sequence[Site] = ()) -> None:
        self.roads = roads
        self.hospitals = Hospitals(hospitals, settings, roads)
        self.sent: Mapping[Call, frozenset[int]] = {}
        self.interrupting = settings.interrupting
        self.paid = settings.commute == "paid"
        self.wait_at_base = settings.wait_at_base
        self.late_limit = settings.late_limit_minutes
        self.overtime = settings.overtime_minutes
        self.handling = settings.dispatch_minutes
        self.turnout = settings.turnout_minutes
        self.ties = Ties()
        self._settings = settings

    def tied(self, ties: Ties) -> "Timetable":
        """The same rules and roads, with these ties."""
        other = self._copy()
        other.ties = ties
        return other

    def on(self, roads: Roads) -> "Timetable":
        """The same, on other roads."""
        other = self._copy()
        other.roads = roads
        other.hospitals = Hospitals(self.hospitals.sites, self._settings, roads).with_backlog(self.hospitals.backlog)
        return other

    def with_backlog(self, backlog: Sequence[float]) -> "Timetable":
        """The same, with these queues at the hospitals."""
        other = self._copy()
        other.hospitals = self.hospitals.with_backlog(backlog)
        return other

    def with_sent(self, sent: Mapping[Call, frozenset[int]]) -> "Timetable":
        """The same, once these units have left for these calls."""
        other = self._copy()
        other.sent = sent
        return other

    def after_sending(self, nurse: int, job: Job) -> "Timetable":
        """The same, once a unit has left for a job."""
        if not job.part or job.part.call.units == 1:
            return self
        call = job.part.call
        return self.with_sent({**self.sent, call: self.sent.get(call, frozenset()) | {nurse}})

    def _copy(self) -> "Timetable":
        other = copy(self)
        vars(other).pop("untied", None)
        return other

    def has_been_to(self, nurse: int, job: Job) -> bool:
        """Whether she has left for another job of the same call, and so cannot be one more unit for it."""
        return job.part is not None and nurse in self.sent.get(job.part.call, ())

    def comes_before_breaks(self, job: Job) -> bool:
        """Whether it is a call for which a break is put off, or broken off."""
        return job.priority in self.interrupting

    @cached_property
    def untied(self) -> "Timetable":
        """The same without what follows from the routes, for asking what one nurse could do on her own."""
        if not (self.ties.starts or self.ties.blocked):
            return self
        return self.tied(self.ties._replace(starts={}, blocked=frozenset()))

    def expires(self, job: Job) -> float:
        """The last moment at which anyone may set out for a job."""
        return job.deadline + self.late_limit + EPSILON

    def last_chance(self, job: Job) -> float:
        """The same, in the last of its windows."""
        return job.last_deadline + self.late_limit + EPSILON

    def may_wait(self, job: Job) -> bool:
        """Whether a visit may be left for a later day. One may not once a visit that it follows has begun."""
        return job.may_wait and not (job.meeting and self.ties.follows_a_start(job.meeting))

    def late_limit_of(self, job: Job) -> float:
        """How late she may expect to be as she sets out. Not at all, for a visit that has another chance."""
        return 0.0 if job.last_deadline > job.deadline or self.may_wait(job) else self.late_limit

    def opening(self, state: NurseState, route: Sequence[Job]) -> tuple[int, Door]:
        """Her region, and the door at which she stands, as she begins a route."""
        if state.activity == BEFORE_SHIFT and route and self.starts_at_door(state.nurse, route[0]):
            return route[0].region, route[0]
        return state.region, AT_STATION if state.at_station and self.turnout else state.door

    def heard_at(self, call: Job) -> float:
        """When a call has been handled, so that somebody can be sent."""
        own = call.terms.handling
        return call.released + (self.handling if own is None else own)

    def aftercare(self, nurse: int, job: Job) -> float:
        """The minutes that a job is expected to keep her after the scene: a trip to hospital, a wait and a handover."""
        if not self.roads.hospitals or job.kind != EMERGENCY:
            return 0.0
        return self.hospitals.aftercare(nurse, job)

    def starts_at_door(self, nurse: Nurse, first: Job) -> bool:
        """Whether an unpaid commute takes her straight to her first job, rather than to her base."""
        if self.paid or first.kind != APPOINTMENT:
            return False
        leave = self.roads.departure(nurse.number, nurse.base, first.region, first.released)
        return not self.wait_at_base or leave < nurse.start - EPSILON

    def ready_after(self, state: NurseState, last_place: int, left: float) -> float:
        """When her next duty can begin, if the one before it ended in `last_place` at the time `left`."""
        first_place, _ = self.opening(state, state.route)
        arrival = self.roads.arrival(state.nurse.number, last_place, first_place, left)
        return max(state.nurse.start, left if first_place == last_place or arrival == inf else arrival)

    def latest_finish(self, nurse: Nurse, region: int, break_owed: bool) -> float:
        """When she must be done in a region, to take her break and end her shift as the rules ask."""
        end = nurse.end + self.overtime
        rest = nurse.next_break
        if not self.paid:
            return rest.last_start if break_owed else end
        leave = self.roads.departure(nurse.number, region, nurse.base, end)
        if not break_owed:
            return leave
        rest_at_base = self.roads.departure(nurse.number, region, nurse.base, rest.last_start)
        rest_here = min(leave - rest.minutes, rest.last_start)
        if rest_here >= rest.opens - EPSILON:
            return max(rest_at_base, rest_here)
        return rest_at_base

    def expect(self, nurse: Nurse, here: int, free: float, door: Door, job: Job) -> Stop | None:
        """How a job would go if she did it next, leaving just in time. None if she lacks a service."""
        minutes = job.minutes_by_nurse[nurse.number]
        if minutes is None:
            return None
        roads = self.roads
        released = job.released
        meeting = job.meeting
        if meeting:
            released = max(released, self.ties.opens(meeting))
        if job.kind == EMERGENCY:
            return self._expect_call(nurse.number, here, free, door is AT_STATION, job, minutes)
        leave = released if free < released and job is door else free
        trip = 0.0 if job is door else roads.by_nurse[nurse.number][here][job.region]
        start = roads.after(leave, trip)
        if start < released:
            start = released
            leave = roads.after(released, -trip)
        finish = start + minutes
        late = job.lateness(start, finish)
        return Stop(job, leave, start, finish, max(late, self.ties.lateness(meeting, start)) if meeting else late)

    def _expect_call(self, nurse: int, here: int, free: float, at_station: bool, call: Job, minutes: float) -> Stop:
        order = max(free, self.heard_at(call))
        trip = self.roads.by_nurse[nurse][here][call.region] * call.terms.pace
        start = max(self.roads.after(order + self.turnout if at_station else order, trip), call.released)
        late = call.lateness(start, start + minutes)
        aftercare = self.hospitals.aftercare(nurse, call) if self.roads.hospitals else 0.0
        return Stop(call, order, start, start + minutes + aftercare, late)

    def attempt(self, nurse: Nurse, here: int, free: float, door: Door, job: Job, owed: bool) -> Stop | None:
        """The same, but None unless she may set out: within the late limit, her break, her shift and its links."""
        stop = self.expect(nurse, here, free, door, job)
        if (
            stop is None
            or (stop.late and stop.late > self.late_limit_of(job) + EPSILON)
            or (self.ties.blocked and job.meeting in self.ties.blocked)
            or (self.sent and self.has_been_to(nurse.number, job))
        ):
            return None
        owed = owed and job.priority not in self.interrupting
        if stop.finish <= self.latest_finish(nurse, job.region, owed) + EPSILON:
            return stop
        return None

    def may_move(self, state: NurseState, region: int, now: float) -> bool:
        """Whether an idle nurse can go to another region, and still take her break and end her duty in time."""
        pace = self._settings.return_factor if self._settings.idle == "base" else 1.0
        arrival = self.roads.after(now, pace * self.roads.by_nurse[state.nurse.number][state.region][region])
        return arrival <= self.latest_finish(state.nurse, region, state.break_owed) + EPSILON

    def may_rest_first(self, nurse: Nurse, free: float, job: Job, direct: Stop | None) -> bool:
        """A quick test that spares most forecasts: whether a break before a job could be of any use.

        It is not if the job, done `direct`, ends before the break may begin, or if the break would end too late.
        """
        if direct and direct.finish <= nurse.next_break.opens:
            return False
        rested = nurse.next_break.end_after(free)
        last_start = nurse.end + self.overtime - (job.minutes_by_nurse[nurse.number] or 0)
        return rested <= min(self.expires(job), last_start + EPSILON)

    def by_duty(self, state: NurseState, now: float, until: float = inf) -> list[NurseState]:
        """A state for each of her duties, with the jobs of her route that belong to it.

        Duties that start after `until` are not split off: they stay with the last state, and so do their jobs.
        """
        states = []
        while state.nurse.other_duties and state.nurse.other_duties[0].start <= until:
            nurse = state.nurse
            own = self.jobs_of_first_duty(state, now)
            states.append(state._replace(nurse=nurse.on_first_duty, route=own))
            last_place = own[-1].region if own else state.region
            state = before_duty(nurse.after_duty)._replace(route=tuple(job for job in state.route if job not in own))
            state = state._replace(free_at=self.ready_after(state, nurse.base if self.paid else last_place, nurse.end))
        return [*states, state]

    def jobs_of_first_duty(self, state: NurseState, now: float) -> Route:
        """A job belongs to her first duty if it fits there, or is over before her next one starts."""
        nurse = state.nurse
        if not nurse.other_duties:
            return state.route
        following = nurse.other_duties[0].start
        near = tuple(job for job in state.route if job.released < min(following, nurse.end + self.overtime))
        could_wait = {job for job in state.route if self.expires(job) >= following}
        if not could_wait.isdisjoint(near):
            could_wait -= {stop.job for stop in self.untied.forecast_duty(state, near, now)}
        return tuple(job for job in state.route if job not in could_wait)

    def forecast(self, state: NurseState, route: Sequence[Job], now: float) -> list[Stop]:
        """How a route is expected to go, over all her duties in sight."""
        if not state.nurse.other_duties:
            return self.forecast_duty(state, route, now)
        return [
            stop for duty in self._duties_for(state, route, now) for stop in self.forecast_duty(duty, duty.route, now)
        ]

    def _duties_for(self, state: NurseState, route: Sequence[Job], now: float) -> list[NurseState]:
        until = max(map(self.expires, route), default=-inf)
        return self.by_duty(state._replace(route=tuple(route)), now, until)

    def forecast_duty(self, state: NurseState, route: Sequence[Job], now: float) -> list[Stop]:
        """How a route is expected to go within her first duty. Jobs that she would not set out for are left out.

        Her break goes where it loses least: first in misses, then in delay to linked visits, to calls, and to any. A
        break that can wait until after the last job is not listed.
        """
        nurse = state.nurse
        owed = state.break_owed
        here, door = self.opening(state, route)
        free = max(now, state.free_at)
        stops: list[Stop] = []
        options = []
        for place, job in enumerate(route):
            if job.part and any(done.job and job.shares_a_call_with(done.job) for done in stops):
                continue
            stop = self.attempt(nurse, here, free, door, job, owed)
            if owed and self.may_rest_first(nurse, free, job, stop):
                begins = nurse.next_break.start_after(free)
                rested = _after_break(nurse, here, free, door)
                if after := self.forecast_duty(rested, _still_for_her(route[place:], stops), now):
                    options.append([*stops, Stop(None, begins, begins, rested.free_at, 0.0), *after])
            if stop:
                stops.append(stop)
                here = job.region
                free = stop.finish
                door = None
        return min([*options, stops], key=_regret) if options else stops

    def surely_overflows(self, state: NurseState, route: Sequence[Job], now: float) -> bool:
        """A quick test that spares a search for her break: whether some job would not fit even if she took none."""
        nurse = state.nurse
        if nurse.other_duties or not state.break_owed:
            return False
        here, door = self.opening(state, route)
        free = max(now, state.free_at)
        for job in route:
            stop = self.attempt(nurse, here, free, door, job, False)
            if stop is None:
                return True
            here, free, door = job.region, stop.finish, None
        return False

    def arrival(self, state: NurseState, route: Sequence[Job], job: Job, now: float) -> float:
        """When she would start `job`, which is in `route`. Infinite if she would not set out for it.

        A call counts only within her first duty, so that it is not left waiting while she is at home.
        """
        if len(route) == 1 and job.kind == EMERGENCY:
            # The commonest question of all. Going at once beats resting first, so no forecast is needed.
            free = max(now, state.free_at)
            door = AT_STATION if self.turnout and state.at_station else None
            if first := self.attempt(state.nurse, state.region, free, door, job, state.break_owed):
                return first.start
            if not (state.break_owed and self.may_rest_first(state.nurse, free, job, None)):
                return inf
        forecast = self.forecast_duty if job.kind == EMERGENCY else self.forecast
        return next((stop.start for stop in forecast(state, route, now) if stop.job is job), inf)

    def on_time(self, state: NurseState, route: Sequence[Job], now: float) -> set[Job]:
        """The jobs of a route that she is expected to do, and not late."""
        return {stop.job for stop in self.forecast(state, route, now) if stop.job and not stop.late}

    def crowds_out(self, state: NurseState, route: Sequence[Job], now: float) -> bool:
        """Whether her first job may wait, and would cost her one that may not."""
        if not self.may_wait(route[0]):
            return False
        pressing = [job for job in route if not self.may_wait(job)]
        if not pressing:
            return False
        with_it, without_it = (
            [stop for stop in self.untied.forecast_duty(state, jobs, now) if stop.job in pressing]
            for jobs in ([route[0], *pressing], pressing)
        )
        is_fewer_on_time = sum(not stop.late for stop in with_it) < sum(not stop.late for stop in without_it)
        return is_fewer_on_time or len(with_it) < len(without_it)

    def travel(self, state: NurseState, route: Sequence[Job]) -> float:
        """Minutes of open road along a route, with each trip home that is paid."""
        if not state.nurse.other_duties:
            return self._travel_in_duty(state, route)
        return sum(self._travel_in_duty(duty, duty.route) for duty in self._duties_for(state, route, state.free_at))

    def _travel_in_duty(self, state: NurseState, route: Sequence[Job]) -> float:
        table = self.roads.by_nurse[state.nurse.number]
        here, door = self.opening(state, route)
        total = 0.0
        for job in route:
            total += 0.0 if job is door else table[here][job.region]
            here = job.region
            door = None
        if self.paid and (route or here != state.nurse.base):
            total += table[here][state.nurse.base]
        return total


def _after_break(nurse: Nurse, region: int, free: float, door: Door) -> NurseState:
    """Her state as she takes her break at the first chance, where she is."""
    state = NurseState(nurse.after_break, RESTING, region, nurse.next_break.end_after(free), nurse.has_another_break)
    if isinstance(door, Station):
        return state._replace(waits_at_station=True)
    return state._replace(door=door) if door else state


def _still_for_her(route: Sequence[Job], stops: Sequence[Stop]) -> Sequence[Job]:
    """A route without the jobs of any call that she has been to at these stops."""
    been = {stop.job.part.call for stop in stops if stop.job and stop.job.part}
    return [job for job in route if not (job.part and job.part.call in been)] if been else route


def _regret(stops: list[Stop]) -> tuple[object, ...]:
    """Orders forecasts from best to worst."""
    visits = [(stop.job, stop) for stop in stops if stop.job]
    weights_on_time = [job.weight for job, stop in visits if not stop.late]
    call_starts = sum(stop.start for job, stop in visits if job.kind == EMERGENCY)
    all_starts = sum(stop.start for _, stop in visits)
    linked_starts = [round(stop.start, 5) for job, stop in visits if job.meeting]
    misses = -sum(weights_on_time), -len(weights_on_time), -len(visits)
    return *misses, linked_starts, round(call_starts, 6), round(all_starts, 6)
