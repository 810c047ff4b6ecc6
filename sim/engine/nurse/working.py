"""A nurse as the control room deals with her: the state that she shows, and the orders that she takes."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple, Protocol

from simpy import Environment, Timeout

from ....scenarios import Job, Nurse
from ....scenarios.demand.day import Luck
from ....scenarios.model.nurses import Duty
from ...protocols import Trigger
from ...state import OFF, Activity, NurseState, Route, Trip, before_duty
from ...timetable import Stop, Timetable
from ..bays import Bays
from ..expectation import Stage, WayBack
from ..log import Log
from ..meetings import Meetings
from ..overruns import Watch
from ..turns import Turns
from .duties import Duties
from .orders import Orders
from .place import Place, Spot
from .sleep import DUTY, NEXT_STEP, Sleep


class Control(Protocol):
    """What a nurse needs of the control room."""

    timetable: Timetable
    meetings: Meetings
    bays: Bays
    turns: Turns
    watches_the_busy: bool

    def settle_links(self) -> None:
        """Bring the timetable's ties up to date."""

    def set_out(self, nurse: "WorkingNurse", job: Job, stop: Stop) -> None:
        """She leaves for a job."""

    def come_free(self, nurse: "WorkingNurse", trigger: Trigger) -> None:
        """She is ready for orders."""

    def hand_back(self, nurse: "WorkingNurse", jobs: Route, trigger: Trigger) -> None:
        """She cannot do these jobs of her route."""

    def offer_stuck_calls(self, nurses: "Sequence[WorkingNurse]") -> None:
        """She is overdue, and calls wait behind her."""

    def offer_jobs_held_up(self, nurse: "WorkingNurse") -> None:
        """She has just learnt that she will be away for longer."""


class HiddenLuck(Protocol):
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
    """What one nurse holds while her day is played. `day.py` has the process that acts on it.

    Attributes:
        state: All that policies see of her. She alone changes it.
        way_back: Her drive to a station, while she is on one.
        due_at_door: When she is expected at the linked visit that she has left for, or when she came.
        steady_until: Until when `refresh_roughly` has nothing to do.
    """

    def __init__(self, env: Environment, state: NurseState, control: Control, luck: HiddenLuck, log: Log) -> None:
        self.env = env
        self.control = control
        self.luck = luck
        self.log = log
        self.scenario = log.scenario
        self.number = state.nurse.number
        self.state = state
        self.duties = Duties(state)
        self.orders = Orders()
        self.place = Place(state.region, Spot.BASE)
        self.sleep = Sleep(env)
        self.occupied: Occupied | None = None
        self.way_back: WayBack | None = None
        self.due_at_door = -inf
        self.steady_until = inf
        self._watch: Watch | None = None
        self._stations = self.scenario.crew_stations

    @property
    def route(self) -> Route:
        """The jobs that she holds and has not left for."""
        return self.orders.route

    @property
    def overdue(self) -> bool:
        """Whether her trip or treatment has lasted longer than was expected as it began."""
        return self._watch is not None and self._watch.overdue

    def until(self, time: float) -> Timeout:
        """A wait that only a diversion can cut short."""
        return Timeout(self.env, max(0.0, time - self.env.now))

    def show(
        self, activity: Activity, region: int, free_at: float, job: Job | None = None, trip: Trip | None = None
    ) -> None:
        """Let policies see what she is now doing, and where and when she expects to be free."""
        if self._watch:
            self._unfollow()
        duties = self.duties
        if duties.is_sick:
            return
        place = self.place
        state = NurseState(
            duties.nurse, activity, region, free_at, duties.break_owed, self.orders.route, job, place.door, trip
        )
        self.state = state._replace(waits_at_station=True) if self._stations and place.is_station else state

    def show_off_duty(self) -> None:
        """Let them see her next duty, or that she has none."""
        self._unfollow()
        duties = self.duties
        region = self.place.region
        state = before_duty(duties.nurse)._replace(route=self.route)
        if not duties.any_left:
            state = state._replace(activity=OFF, region=region, free_at=self.env.now, break_owed=False)
        elif duties.signed_off is not None:
            state = state._replace(free_at=self.control.timetable.ready_after(state, region, duties.signed_off))
        self.state = state

    def follow(self, stage: Stage, then: float = 0.0, not_before: float = -inf) -> None:
        """Keep her expected time up to date. She is free `then` minutes after this stage, or after `not_before`."""
        if self.control.watches_the_busy and not self.duties.is_sick:
            chance = self.scenario.settings.uncertainty
            self._watch = Watch(self.env, stage, chance, lambda: self.control.offer_stuck_calls([self]))
            self._watch.minutes_after = then
            self._watch.not_before = not_before
            self._watch.mind(self.orders.calls)
            self.steady_until = -inf

    def _unfollow(self) -> None:
        if self._watch:
            self._watch.stop()
            self._watch = None

    def update_expectation(self, now: float, not_before: float = -inf) -> None:
        """Show when she is expected to be free, given how long she has been on her trip or with her patient.

        On her way back to a station, show from where she could be sent on.
        """
        if self.way_back and not self.duties.is_sick:
            region, free_at = self.way_back.shown(now)
            if (region, free_at) != (self.state.region, self.state.free_at):
                self.state = self.state._replace(region=region, free_at=free_at)
        if not_before > now:
            self.steady_until = -inf
        if watch := self._watch:
            stage_ends = watch.expected_end(now)
            trip = self.state.trip and self.state.trip._replace(expected=stage_ends)
            free_at = max(stage_ends, watch.not_before) + watch.minutes_after
            self.state = self.state._replace(free_at=max(free_at, not_before), trip=trip)

    def refresh_roughly(self, now: float) -> None:
        """Update her expectation, and note until when it will be nearly right."""
        self.update_expectation(now)
        self.steady_until = self._watch.steady_until(now) if self._watch else inf

    def expected_arrival(self, now: float) -> float:
        """When she should be at the door of the linked visit that she has left for."""
        return self._watch.expected_end(now) if self._watch else max(now, self.due_at_door)

    def expect_start(self, start: float | None, now: float) -> None:
        """That visit should start then. With None it is off, and she will be free as she arrives."""
        if self._watch:
            self._watch.not_before = start or -inf
        job = self.state.job
        minutes = (job and job.minutes_by_nurse[self.number]) or 0.0
        self.state = self.state._replace(free_at=self.expected_arrival(now) if start is None else start + minutes)

    def reroute(self, route: Route) -> None:
        """Take a new route, in place of the old one and of any order to move."""
        orders = self.orders
        kept = orders.of_this_duty
        orders.take(route)
        orders.move_to = None
        self.state = self.state._replace(route=route)
        if not self.duties.is_working:
            self.show_off_duty()
        elif self.duties.nurse.other_duties:
            # A job of this duty never slips to a later one unnoticed: she hands it back first.
            own = self.control.timetable.jobs_of_first_duty(self.state, self.env.now)
            orders.for_later = frozenset(route).difference(own, kept)
        if self._watch:
            self._watch.mind(orders.calls)
        self.wake()

    def send_to(self, region: int) -> None:
        """Go and wait in another region, or at the station in her own."""
        to_a_station = not self.place.is_station and region in self._stations
        if region != self.place.region or to_a_station or self.way_back:
            self.orders.move_to = region
            self.wake()

    def divert(self, now: float) -> None:
        """Turn round on the way, or get up from a break. Her process is interrupted, with any trip as the cause."""
        self._unfollow()
        trip = self.state.trip
        if called_off := self.state.interrupted(now):
            self.duties.cut_break(called_off)
        self.state = called_off or self.state.diverted(now) or self.state
        self.sleep.process.interrupt(trip)

    def add_duties(self, more: Sequence[Duty]) -> None:
        """Later days of the rota come into sight."""
        if not more:
            return
        duties = self.duties
        had_any = duties.any_left
        duties.add(more, self.env.now)
        if duties.is_working:
            self.state = self.state._replace(nurse=duties.nurse, break_owed=duties.break_owed)
            self.wake()
        else:
            self.show_off_duty()
            if not had_any:
                self.sleep.wake(DUTY)

    def fall_sick(self, duties_left: Sequence[Duty]) -> None:
        """Finish the job or the trip that she is on, and do nothing more until the first of `duties_left`."""
        self.duties.fall_sick(duties_left, self.env.now)
        self.show_off_duty()
        self.wake()
        self.sleep.wake(DUTY)

    def wake(self) -> None:
        """Think again about the next step, if she is waiting for it."""
        self.sleep.wake(NEXT_STEP)

    def log_duty(self) -> None:
        """Note the duty that she is on, as far as it has come."""
        if duty := self.duties.so_far(self.env.now, self.place.region):
            self.log.spans.append(duty)
