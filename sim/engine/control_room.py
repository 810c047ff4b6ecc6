"""Plays one day: the control room, between the nurses, the calls and the policy."""

from collections.abc import Collection, Sequence
from itertools import groupby
from math import inf
from operator import attrgetter

from simpy import Environment

from ...scenarios import Job, Scenario
from ...scenarios.clock import EPSILON, show_time
from ...scenarios.model import EMERGENCY, Day
from ...scenarios.streams import policy_seed
from ..errors import PolicyError
from ..protocols import Policy, View
from ..state import NurseState
from ..timetable import Stop, Timetable
from . import answers
from .answers import CLOSED, UNASSIGNED, Orders
from .log import Assignment, Incident, Log
from .nurse import News, Shift, Story, before_shift
from .reasons import diagnose

_new = tuple.__new__


def eve_of(scenario: Scenario, day: Day, foresight: bool = False) -> View:
    """What a planner is shown: the roster and the appointments."""
    known = day.appointments + day.calls if foresight else day.appointments
    states = tuple(map(before_shift, scenario.nurses))
    timetable, seed = Timetable(scenario.settings, scenario.roads), policy_seed(day.seed, day.number)
    return View(0.0, "plan", states, known, known, timetable, scenario.foreseeable, day.number, seed)


def simulate_day(scenario: Scenario, policy: Policy, day: Day) -> Log:
    """Play one day with the policy's own objects, not with copies."""
    return Operation(scenario, policy, day).play()


def _has_no_call(state: NurseState) -> bool:
    return not any(job.kind == EMERGENCY for job in state.route)


class Operation:
    def __init__(self, scenario: Scenario, policy: Policy, day: Day) -> None:
        self.scenario, self.policy, self.day, self.luck = scenario, policy, day, day.luck
        self.eve = eve_of(scenario, day, policy.foresight)
        self.env, self.timetable = Environment(), self.eve.timetable
        self.diversion = scenario.settings.diversion
        self.eventful_trips = self.diversion or bool(day.luck)
        self._ignored = policy.ignored_triggers(self.eve.scenario)
        self.jobs = day.appointments + day.calls
        self.log = Log(scenario, day, self.jobs, self.eve)
        self.states = list(self.eve.nurses)
        self.shifts = [Shift(self, nurse) for nurse in scenario.nurses]
        self.holders = [CLOSED] * len(self.jobs)
        self.waiting: tuple[Job, ...] = ()
        self._next_expiry = inf
        self._first_views: dict[int, View] = {}
        self._on_offer: dict[Job, int] = {}
        self._causes: dict[int, str] = {}
        self._refusals: set[tuple[int, int, float]] = set()
        self._last_change, self._changes_at_once = -inf, 0

    def play(self) -> Log:
        self._add_waiting(self.eve.waiting)
        self._ask(self.policy.planner, "plan", self.eve)
        self.log.plan = [shift.route for shift in self.shifts]
        planned = self.eve._replace(nurses=tuple(self.states))
        self.env.process(self._calls())
        if self.day.disruptions:
            self.env.process(self._disruptions())
        self.env.run()
        self._explain_misses(planned)
        return self.log

    def _calls(self) -> Story:
        for time, together in groupby(self.day.calls, attrgetter("released")):
            calls = tuple(together)
            yield News(self.env, time)
            if self.policy.foresight:
                calls = tuple(call for call in calls if self.holders[call.number] == UNASSIGNED)
            else:
                self._add_waiting(calls)
            view = self.consult("call", calls, time)
            answered = _new(View, (*view[:2], tuple(self.states), *view[3:]))
            for call in calls:
                self._first_views[call.number] = answered

    def _disruptions(self) -> Story:
        closures, numbers = self.scenario.settings.closures, self.scenario.region_numbers
        closed: set[int] = set()
        for time, kind, subject in self.day.disruptions:
            yield News(self.env, time)
            if kind == "sick":
                self.log.incidents.append(Incident(time, kind, subject))
                self.shifts[subject].fall_sick()
                self.hand_back(self.shifts[subject], self.shifts[subject].route, "sick")
                continue
            closed ^= {subject}
            self.log.incidents.append(Incident(time, kind, detail=" to ".join(closures[subject].between)))
            pairs = [(numbers[closures[n].between[0]], numbers[closures[n].between[1]]) for n in closed]
            self.timetable = Timetable(self.scenario.settings, self.scenario.roads.without(pairs))
            for shift in self.shifts:
                shift.wake()
            self.tell("roads")

    def tell(self, trigger: str, new: tuple[Job, ...] = ()) -> None:
        if trigger not in self._ignored:
            self.consult(trigger, new)

    def come_free(self, shift: Shift, trigger: str) -> None:
        """Tell the dispatcher of a free nurse. If she is left with no call, others' calls may go to her."""
        self.tell(trigger)
        if self.scenario.has_random_times and _has_no_call(self.states[shift.nurse.number]):
            self.offer_stuck_calls(self.shifts)

    def offer_stuck_calls(self, shifts: Sequence[Shift]) -> None:
        """Offer the dispatcher each call that waits behind one of these nurses, if an idle one had better go."""
        now = self.env.now
        queued = [(job, shift) for shift in shifts for job in shift.route if job.kind == EMERGENCY]
        for call, shift in sorted(queued, key=lambda pair: (-pair[0].weight, pair[0].released)):
            shift.update_expectation(now)
            holder = self.states[shift.nurse.number]
            if holder.idle or call not in holder.route:
                continue
            idle = [state for state in self.states if state.idle and _has_no_call(state)]
            stops = [stop for state in idle for stop in self.timetable.forecast(state, (call,), now) if stop.job]
            if not stops:
                continue
            other = min(stops, key=attrgetter("start"))
            if shift.overdue and self._is_last_chance(call, other, holder):
                self._offer(call, shift, busy_until=call.deadline)
            elif other.start < self.timetable.arrival(holder, holder.route, call, now) - EPSILON:
                self._offer(call, shift, busy_until=now)

    def _is_last_chance(self, call: Job, other: Stop, holder: NurseState) -> bool:
        """Whether an idle nurse can be on time now, and might not be if the holder is waited for once more."""
        spare = call.deadline - (other.finish if call.by_finish else other.start)
        delay = 2 * self.scenario.settings.uncertainty.travel_cv * (other.start - other.leave)
        return not other.late and spare < holder.free_at - self.env.now + delay

    def _offer(self, call: Job, shift: Shift, busy_until: float) -> None:
        """The call is shown as handed back. If the dispatcher does nothing about it, she keeps it."""
        number, route = shift.nurse.number, shift.route
        rest = tuple(job for job in route if job is not call)
        shift.reroute(rest)
        self._add_waiting([call])
        self._on_offer = {call: number}
        shift.counted_out_until = busy_until
        self.tell("handed_back", (call,))
        shift.counted_out_until = -inf
        self._on_offer = {}
        if self.holders[call.number] != UNASSIGNED:
            return
        if shift.route == rest:
            self.waiting = tuple(job for job in self.waiting if job is not call)
            self.holders[call.number] = number
            shift.reroute(route)
        else:
            self.log.incidents.append(Incident(self.env.now, "handed_back", number, call.number))
            self._suspect_delay(call)

    def _update_expectations(self, now: float) -> None:
        if self.scenario.has_random_times:
            for shift in self.shifts:
                shift.update_expectation(now)

    def consult(self, trigger: str, new: tuple[Job, ...] = (), now: float | None = None) -> View:
        """Show the dispatcher the present, and carry out its answer."""
        now = self.env.now if now is None else now
        if now > self._next_expiry:
            self._expire(now)
            new = tuple(job for job in new if self.holders[job.number] == UNASSIGNED)
        self._update_expectations(now)
        view = _new(View, (now, trigger, tuple(self.states), self.waiting, new, self.timetable, *self.eve[6:]))
        self._ask(self.policy.dispatcher, "dispatch", view)
        return view

    def _ask(self, half: object, method: str, view: View) -> None:
        if orders := answers.ask(half, method, view, self.jobs, self.holders):
            self._carry_out(orders, view)

    def _carry_out(self, orders: Orders, view: View) -> None:
        self._guard_against_loops(view)
        holders, taken_off = self.holders, []
        for number in orders.divert:
            if job := view.nurses[number].job:
                holders[job.number] = number
                taken_off.append(job)
                self._causes.pop(job.number, None)
            self.shifts[number].divert(view.now)
        placed, for_a_call = set[Job](), False
        for number, route in orders.routes.items():
            taken_off += view.nurses[number].route
            placed.update(route)
            for job in route:
                if view is not self.eve and (holder := self._on_offer.get(job, holders[job.number])) != number:
                    for_a_call = for_a_call or job.kind == EMERGENCY
                    made = view, job, number, orders.considered.get(job), holder if holder >= 0 else None
                    self.log.assignments.append(_new(Assignment, made))
                holders[job.number] = number
            self.shifts[number].reroute(route)
        self.waiting = tuple([job for job in self.waiting if job not in placed])
        if dropped := [job for job in taken_off if job not in placed]:
            self.log.incidents += [Incident(view.now, "unassigned", holders[job.number], job.number) for job in dropped]
            self._add_waiting(dropped)
        self._note_causes(view, orders, dropped, for_a_call)
        for number, region in orders.moves.items():
            self.shifts[number].send_to(int(region))

    def _note_causes(self, view: View, orders: Orders, dropped: list[Job], for_a_call: bool) -> None:
        """Remember what pushed a job aside. It counts only if the job is missed in the end."""
        for job in dropped:
            if for_a_call or view.trigger == "sick":
                self._causes[job.number] = "nurse_sick" if view.trigger == "sick" else "displaced"
            else:
                self._suspect_delay(job)
        if not for_a_call:
            return
        for number in orders.divert:
            if left := view.nurses[number].job:
                self._causes[left.number] = "displaced"
        for number, route in orders.routes.items():
            pushed: Collection[Job] = route
            if self.scenario.has_surprises:
                before = self.timetable.on_time(view.nurses[number], view.nurses[number].route, view.now)
                pushed = before.intersection(route) - self.timetable.on_time(self.states[number], route, view.now)
            for job in pushed:
                if job.kind != EMERGENCY:
                    self._causes[job.number] = "displaced"

    def _suspect_delay(self, job: Job) -> None:
        """Where things can take longer than planned, that is the cause unless another is known."""
        if self.scenario.has_surprises:
            self._causes.setdefault(job.number, "ran_late")

    def _guard_against_loops(self, view: View) -> None:
        self._changes_at_once = self._changes_at_once + 1 if view.now <= self._last_change + EPSILON else 0
        self._last_change = view.now
        if self._changes_at_once > 1000 + 10 * (len(self.jobs) + len(self.shifts)):
            name = type(self.policy.dispatcher).__name__
            raise PolicyError(
                f"{name}, on day {view.day} at {show_time(view.now)}, keeps changing its orders while no time passes."
            )

    def commit(self, job: Job, stop: Stop) -> None:
        """A nurse sets out. If she expects to be on time, only bad luck can make this a miss."""
        self.holders[job.number] = CLOSED
        if not stop.late:
            self._causes[job.number] = "ran_late"
        elif job.kind != EMERGENCY:
            self._suspect_delay(job)

    def hand_back(self, shift: Shift, jobs: tuple[Job, ...], trigger: str) -> None:
        """A nurse gives up the first jobs of her route, and the dispatcher may find them another."""
        now, number = self.env.now, shift.nurse.number
        shift.reroute(shift.route[len(jobs) :])
        self._add_waiting(jobs)
        for job in jobs:
            self.log.incidents.append(Incident(now, "handed_back", number, job.number))
            if trigger == "sick":
                self._causes[job.number] = "nurse_sick"
            else:
                self._suspect_delay(job)
        # Offering a job again to the nurse who has just refused it must not stop the clock.
        refusals = {(number, job.number, now) for job in jobs}
        if not jobs or not refusals <= self._refusals:
            self._refusals |= refusals
            self.tell(trigger, jobs)

    def _add_waiting(self, jobs: Sequence[Job]) -> None:
        if jobs:
            self.waiting = (*self.waiting, *jobs)
            for job in jobs:
                self.holders[job.number] = UNASSIGNED
            soonest = min([job.deadline for job in jobs]) + self.timetable.late_limit + EPSILON
            self._next_expiry = min(self._next_expiry, soonest)

    def _expire(self, now: float) -> None:
        jobs, self.waiting, self._next_expiry = self.waiting, (), inf
        for job in jobs:
            self.holders[job.number] = CLOSED
        self._add_waiting([job for job in jobs if now <= job.deadline + self.timetable.late_limit + EPSILON])

    def _explain_misses(self, planned: View) -> None:
        jobs = self.jobs
        kept = {visit.job for visit in self.log.visits if not visit.lateness(jobs[visit.job])}
        for number in sorted({*range(len(jobs))} - kept):
            cause = self._causes.get(number)
            self.log.reasons[number] = cause or diagnose(jobs[number], self._first_views.get(number, planned))
