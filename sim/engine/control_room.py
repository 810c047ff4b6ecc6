"""The control room: it shows the dispatcher the present, and passes its orders on to the nurses."""

from collections.abc import Iterable, Sequence
from math import inf

from simpy import Environment

from ...scenarios import Job, Nurse
from ...scenarios.model.clock import EPSILON
from ...scenarios.model.jobs import EMERGENCY
from ...scenarios.model.nurses import Duty
from ..errors import PolicyError
from ..protocols import Offer, Policy, Trigger, View
from ..state import OFF, NurseState, Route, with_duties_ahead
from ..timetable import Stop, Timetable
from . import answers
from .answers import Orders
from .backlog import Backlog
from .bays import Bays
from .board import Board
from .causes import Causes
from .log import Assignment, Incident, IncidentKind, Log
from .lookout import Lookout
from .meetings import Meetings
from .nurse.working import WorkingNurse
from .turns import Turns


class ControlRoom:
    """Stands between the policy and the `nurses`, who join it once they are made."""

    def __init__(self, env: Environment, policy: Policy, log: Log) -> None:
        self.env = env
        self.dispatcher = policy.dispatcher
        self.log = log
        self.scenario = log.scenario
        self.timetable: Timetable = Timetable(self.scenario.settings, self.scenario.roads, self.scenario.hospitals)
        self.nurses: list[WorkingNurse] = []
        self.backlog = Backlog(env, self, self.nurses, log, self._hear_of_next_windows)
        self.board: Board = Board(self.timetable, self.backlog.watch)
        self.causes = Causes(self.scenario.has_surprises)
        self.meetings: Meetings = Meetings(self.nurses, self.scenario.has_links)
        self.bays = Bays(env, self.scenario, self._hear_from_hospitals)
        self.turns = Turns(self.scenario, self.nurses)
        self._put_off: frozenset[Job] = frozenset()
        self._cancelled: list[tuple[Nurse, Duty]] = []
        self._ignored = policy.ignored_triggers(self.scenario.foreseeable)
        self._asks_only_the_free = policy.asks_only_the_free()
        minds_the_busy = self.meetings.may_exist or self.scenario.allows_diversion or not policy.ignores_the_busy()
        self.watches_the_busy = self.scenario.has_random_times and minds_the_busy
        self._lookout = Lookout(env, self.scenario, self.nurses, lambda: self.timetable, self._offer)
        self._refusals: set[tuple[int | None, int]] = set()
        self._refused_at = self._changed_at = -inf
        self._changes_at_once = 0

    @property
    def states(self) -> tuple[NurseState, ...]:
        """Every nurse as she shows herself."""
        return tuple([nurse.state for nurse in self.nurses])

    def hear_calls(self, calls: tuple[Job, ...], now: float) -> None:
        """Calls come in together. The dispatcher always hears of those that are waiting."""
        view = self._look(Trigger.CALL, calls, now)
        self._consult(view)
        self._note_first_say(calls, view)

    def _hear_of_next_windows(self, jobs: tuple[Job, ...]) -> None:
        """Visits that were waiting have moved on. These are back on the board, and are shown as if handed back."""
        if not jobs:
            self.settle_links()
            return
        view = self._look(Trigger.HANDED_BACK, jobs, self.env.now)
        if Trigger.HANDED_BACK not in self._ignored and self._is_news(None, jobs):
            self._consult(view)
        self._note_first_say(jobs, view)

    def _note_first_say(self, jobs: Iterable[Job], view: View) -> None:
        answered = view._replace(nurses=(*self.states, *self.off_sick(0.0)), timetable=self.timetable)
        for job in jobs:
            self.causes.heard_of(job, job, answered)

    def hear_of_sickness(self, nurse: WorkingNurse, duties_left: list[Duty]) -> None:
        """A nurse is off until the first of `duties_left`. The jobs that cannot wait for that are handed back."""
        back = duties_left[0].start if duties_left else inf
        lost = [duty._replace(end=min(duty.end, back)) for duty in nurse.duties.nurse.duties if duty.start < back]
        self._cancelled += [(nurse.duties.nurse, duty) for duty in lost]
        self.causes.lulls.fell_sick(nurse.number, self.env.now)
        nurse.fall_sick(duties_left)
        due = [job for job in nurse.route if job.kind == EMERGENCY or job.deadline <= back]
        self.hand_back(nurse, (*self.meetings.yet_to_begin(nurse), *due), Trigger.SICK)

    def _hear_from_hospitals(self, backlog: Sequence[float]) -> None:
        self.timetable = self.timetable.with_backlog(backlog)

    def off_sick(self, midnight: float) -> list[NurseState]:
        """The duties that sickness has cancelled, on a clock that starts at `midnight`. They explain misses."""
        self._cancelled = [(nurse, duty) for nurse, duty in self._cancelled if duty.end > self.env.now]
        return [
            with_duties_ahead(nurse, [duty.moved(-midnight)])._replace(activity=OFF) for nurse, duty in self._cancelled
        ]

    def tell(self, trigger: Trigger, new: tuple[Job, ...] = ()) -> None:
        """Let the dispatcher answer what has happened, unless it has asked not to be woken for that."""
        if trigger not in self._ignored:
            self._consult(self._look(trigger, new, self.env.now))
        elif self.meetings.may_exist:
            self.settle_links()

    def settle_links(self) -> None:
        """Work out anew when linked visits can start."""
        self.timetable = self.meetings.refresh(self.timetable, self.env.now)

    def _look(self, trigger: Trigger, new: tuple[Job, ...], now: float) -> View:
        self.board.expire(now)
        if self.watches_the_busy:
            self._lookout.update_expectations(now)
        elif self.scenario.settings.idle == "base" and (self.board.waiting or not self._asks_only_the_free):
            for nurse in self.nurses:
                if nurse.way_back:
                    nurse.update_expectation(now)
        self.settle_links()
        new = tuple(filter(self.board.is_waiting, new))
        scenario = self.scenario.foreseeable
        day = self.log.day_at(now)
        seed = self.log.plans[max(day, self.log.first_day)].seed
        view = View(now, trigger, self.states, self.board.waiting, new, self.timetable, scenario, day, seed)
        return view._replace(put_off=self._put_off) if self._put_off else view

    def _consult(self, view: View) -> None:
        if orders := answers.ask(self.dispatcher, "dispatch", view, self.board):
            self._guard_against_loops(view)
            self._carry_out(orders, view)

    def _carry_out(self, orders: Orders, view: View) -> None:
        left = [(job, number) for number in orders.divert if (job := view.nurses[number].job)]
        for job, number in left:
            self._turn_from(job, number)
        for number in orders.divert:
            self.nurses[number].divert(view.now)
        for job, version in orders.versions.items():
            self.backlog.choose(job, version)
        for_a_call = self._log_assignments(orders, view)
        taken_off = left + [(job, number) for number in orders.routes for job in view.nurses[number].route]
        if self.meetings.may_exist:
            moved = [job for job, number in taken_off if job not in orders.routes.get(number, ())]
            self.meetings.reopen([*moved, *(job for job, _ in left)])
            self.meetings.agree(orders.starts)
        placed = self.give_routes(orders.routes)
        dropped = [(job, number) for job, number in taken_off if job not in placed and job not in orders.versions]
        self.board.add_waiting([job for job, _ in dropped])
        for job, _ in left:
            self.board.restore_place(job)
            self.causes.turned_from(job, for_a_call)
        for job, number in dropped:
            self.log.incidents.append(Incident(view.now, IncidentKind.UNASSIGNED, number, job.number))
            self.causes.given_up(job, view.trigger, for_a_call)
        if for_a_call:
            for number, route in orders.routes.items():
                self.causes.made_room(view, number, route, number in orders.divert)
        for number, region in orders.moves.items():
            self.nurses[number].send_to(region)
        self.settle_links()
        if orders.versions:
            self._note_first_say(orders.versions.values(), view)

    def _turn_from(self, job: Job, number: int) -> None:
        """A job that a nurse has left for is open again."""
        self.board.give([job], number)
        if job.kind == EMERGENCY:
            self._put_off = frozenset([job, *filter(self._is_current, self._put_off)])
        sent = self.timetable.sent
        if job.part and job.part.call in sent:
            self.timetable = self.timetable.with_sent({**sent, job.part.call: sent[job.part.call] - {number}})

    def _is_current(self, job: Job) -> bool:
        return self.board.is_open(job) or any(nurse.state.job is job for nurse in self.nurses)

    def give_routes(self, routes: dict[int, Route]) -> set[Job]:
        """Hand nurses their new routes, by number. Gives all the jobs on them."""
        placed: set[Job] = set()
        for number, route in routes.items():
            placed.update(route)
            self.board.give(route, number)
            self.nurses[number].reroute(route)
        self.board.stop_waiting(placed)
        return placed

    def _log_assignments(self, orders: Orders, view: View) -> bool:
        """Note each job that gets another nurse. Gives whether a call is among them."""
        for_a_call = False
        for number, route in orders.routes.items():
            for job in route:
                holder = self._holder_of(job, view)
                if holder != number:
                    for_a_call = for_a_call or job.kind == EMERGENCY
                    self.log.assignments.append(Assignment(view, job, number, orders.considered.get(job), holder))
        return for_a_call

    def _holder_of(self, job: Job, view: View) -> int | None:
        """A job that is on offer is still its nurse's."""
        if view.offer and job.number == view.offer.job.number:
            return self.scenario.nurse_numbers[view.offer.nurse]
        return self.board.holder(job)

    def _guard_against_loops(self, view: View) -> None:
        self._changes_at_once = self._changes_at_once + 1 if view.now <= self._changed_at + EPSILON else 0
        self._changed_at = view.now
        if self._changes_at_once > 1000 + 10 * (len(self.board.open_jobs) + len(self.nurses)):
            who = answers.who_and_when(self.dispatcher, view)
            raise PolicyError(f"{who} keeps changing its orders while no time passes.")

    def set_out(self, nurse: WorkingNurse, job: Job, stop: Stop) -> None:
        """A nurse leaves for a job, which is then no longer open."""
        if job.part and job.part.call.units > 1:
            self._note_sent(nurse.number, job)
        self.board.close(job)
        self.causes.set_out(job, stop)

    def _note_sent(self, number: int, job: Job) -> None:
        """Calls are forgotten once none of their jobs is open or under way."""
        current = [*self.board.open_jobs, *(nurse.state.job for nurse in self.nurses)]
        calls = {other.part.call for other in current if other and other.part}
        sent = {call: units for call, units in self.timetable.sent.items() if call in calls}
        self.timetable = self.timetable.with_sent(sent).after_sending(number, job)

    def come_free(self, nurse: WorkingNurse, trigger: Trigger) -> None:
        """Tell the dispatcher of a free nurse. If she is left with no call, others' calls may go to her."""
        self.tell(trigger)
        if self.watches_the_busy and not nurse.state.calls:
            self._lookout.offer_stuck_calls(self.nurses, takers=[nurse])
        self.causes.lulls.came_free(nurse.state, self.env.now, trigger == Trigger.SHIFT_START)

    def hand_back(self, nurse: WorkingNurse, jobs: Route, trigger: Trigger) -> None:
        """A nurse gives up some jobs of her route, and the dispatcher may find them another."""
        let_down = [job for job in jobs if trigger != Trigger.SICK and self._only_its_links_fail(nurse, job)]
        self._take_from(nurse, jobs)
        self.meetings.reopen(jobs)
        for job in jobs:
            self._note_handed_back(nurse, job, trigger)
        for job in let_down:
            self.causes.let_down(job)
        if not jobs or self._is_news(nurse.number, jobs):
            self.tell(trigger, jobs)
        else:
            self.settle_links()

    def _is_news(self, nurse: int | None, jobs: Route) -> bool:
        """Whether any of these comes back for the first time at this moment: from a nurse, or from a window gone by.

        Giving a job again to the nurse who has just refused it must not stop the clock.
        """
        now = self.env.now
        if now > self._refused_at + EPSILON:
            self._refusals = set()
            self._refused_at = now
        refusals = {(nurse, job.number) for job in jobs}
        is_news = not refusals <= self._refusals
        self._refusals |= refusals
        return is_news

    def _take_from(self, nurse: WorkingNurse, jobs: Route) -> None:
        nurse.reroute(tuple(job for job in nurse.route if job not in jobs))
        self.board.add_waiting(jobs)

    def _note_handed_back(self, nurse: WorkingNurse, job: Job, trigger: Trigger) -> None:
        self.log.incidents.append(Incident(self.env.now, IncidentKind.HANDED_BACK, nurse.number, job.number))
        self.causes.given_up(job, trigger)

    def _only_its_links_fail(self, nurse: WorkingNurse, job: Job) -> bool:
        """Whether she could still do a visit on her own, which has to wait for other nurses or visits."""
        if not (job.meeting and (len(job.meeting.jobs) > 1 or job.meeting.after)):
            return False
        state = nurse.state
        door = job if self.meetings.is_hers(job, nurse) else state.door
        return bool(self.timetable.untied.attempt(state.nurse, state.region, self.env.now, door, job, False))

    def offer_stuck_calls(self, nurses: Sequence[WorkingNurse]) -> None:
        """Offer the dispatcher each call that waits behind one of these nurses, if an idle one had better go."""
        self._lookout.offer_stuck_calls(nurses)

    def offer_jobs_held_up(self, nurse: WorkingNurse) -> None:
        """Offer the dispatcher each job that a nurse can no longer be on time for, as she leaves for a hospital."""
        now = self.env.now
        for job in nurse.orders.of_this_duty:
            is_still_hers = job in nurse.route and nurse.state.available
            if is_still_hers and not job.meeting and job not in self.timetable.on_time(nurse.state, nurse.route, now):
                self._offer(job, nurse)
        self.offer_stuck_calls([nurse])

    def _offer(self, job: Job, nurse: WorkingNurse, last_chance: bool = False) -> None:
        """Let the dispatcher move a job of her route. It is lifted off for the decision, and else put back.

        The trigger is that of a hand-back, which is what released policies answer. `View.offer` tells the two apart.
        """
        if Trigger.HANDED_BACK in self._ignored:
            return
        now = self.env.now
        with_the_job = nurse.route
        self._take_from(nurse, (job,))
        without_it = nurse.route
        view = self._look(Trigger.HANDED_BACK, (job,), now)
        nurse.update_expectation(now, not_before=job.deadline if last_chance else now)
        self._consult(view._replace(nurses=self.states, offer=Offer(job, nurse.state.id, last_chance)))
        if not self.board.is_waiting(job):
            return
        if nurse.route == without_it:
            self.give_routes({nurse.number: with_the_job})
        else:
            # Her route was changed so as to leave it out.
            self._note_handed_back(nurse, job, Trigger.HANDED_BACK)
