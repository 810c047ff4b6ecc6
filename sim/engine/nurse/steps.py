"""What a nurse who is free does next, and when."""

from enum import Enum, auto
from math import inf
from typing import NamedTuple

from ....scenarios.model.clock import EPSILON
from ...state import NurseState, Route
from ...timetable import Stop, Timetable

LEAST_WAIT = 1.0
"""Minutes. The expected start of a linked visit may keep creeping on, and shorter waits for it would never end."""


class Action(Enum):
    """The things that she can start."""

    VISIT = auto()
    REST = auto()
    MOVE = auto()
    GO_HOME = auto()
    DRIVE_BACK = auto()
    HAND_BACK = auto()
    WAIT_FOR_A_ROAD = auto()
    SIGN_OFF = auto()


class Step(NamedTuple):
    """She waits until `time`, and then acts. A visit has its `stop`."""

    action: Action
    time: float
    stop: Stop | None = None

    @property
    def is_linked(self) -> bool:
        """Whether it is a visit that has links to others."""
        return bool(self.stop and self.stop.job and self.stop.job.meeting)


def step_on_route(timetable: Timetable, state: NurseState, route: Route, now: float) -> Step:
    """Leave for the first job, take the break before it, or hand it back."""
    nurse = state.nurse
    job = route[0]
    if job.deferral and timetable.crowds_out(state, route, now):
        return Step(Action.HAND_BACK, now)
    here, door = timetable.opening(state, route)
    stop = timetable.attempt(nurse, here, now, door, job, state.break_owed)
    if state.break_owed and timetable.may_rest_first(nurse, now, job, stop):
        stops = timetable.forecast_duty(state, route, now)
        stop = next((stop for stop in stops if stop.job), None)
        if stop and stop.job is job and stop is not stops[0]:
            return Step(Action.REST, stops[0].start)
    if stop is None or stop.job is not job:
        return Step(Action.HAND_BACK, now)
    return Step(Action.VISIT, stop.leave, stop)


def has_time_to_drive_back(timetable: Timetable, state: NurseState, arrival: float, now: float) -> bool:
    """Whether she may set out for her base, to be there at `arrival`. A break that cannot wait so long comes first."""
    nurse = state.nurse
    can_wait = not state.break_owed or arrival <= nurse.next_break.last_start + EPSILON
    in_her_duty = arrival <= nurse.end + EPSILON if timetable.paid else now < nurse.end - EPSILON
    return arrival < inf and in_her_duty and can_wait


def step_with_no_jobs(timetable: Timetable, state: NurseState, at_base: bool, now: float) -> Step:
    """Take the break at the first chance, and be home by the end of the duty if the commute is paid."""
    nurse = state.nurse
    roads = timetable.roads
    rest = Step(Action.REST, nurse.next_break.start_after(now))
    if at_base or not timetable.paid:
        return rest if state.break_owed else Step(Action.SIGN_OFF, nurse.end)
    leave = roads.departure(nurse.number, state.region, nurse.base, nurse.end)
    if not state.break_owed:
        if leave > -inf:
            return Step(Action.GO_HOME, leave)
        return Step(Action.WAIT_FOR_A_ROAD, inf)
    no_time_here = nurse.next_break.end_after(now) > leave + EPSILON
    leave_to_rest = roads.departure(nurse.number, state.region, nurse.base, nurse.next_break.last_start)
    if no_time_here and leave_to_rest >= now - EPSILON:
        return Step(Action.GO_HOME, leave_to_rest)
    return rest
