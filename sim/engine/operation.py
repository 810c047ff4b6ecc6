"""Plays a day, or a period of days on one clock: its evenings, calls and disruptions, each a SimPy process."""

from collections import Counter
from copy import deepcopy
from dataclasses import replace
from itertools import count, groupby
from math import ceil

from simpy import Environment, Timeout

from ...scenarios import Job, Nurse, Scenario
from ...scenarios.demand.day import Day, Disruption, DisruptionKind, Luck
from ...scenarios.demand.luck import luck_of_empty_trip
from ...scenarios.demand.periods import Period, alone
from ...scenarios.model.clock import DAY
from ..errors import blaming
from ..protocols import Planner, Policy, Trigger, View
from .control_room import ControlRoom
from .evening import PLANNED_AT, duties_from, evening_view, make_plan
from .events import News, Process
from .log import Incident, IncidentKind, Log
from .nurse.day import start
from .nurse.working import WorkingNurse
from .reasons import Reason, follows_a_miss

_AS_EXPECTED = Luck()
_MOST_DAYS_IN_SIGHT = 7
_MINUTES_BETWEEN_LOOKS = 30.0


VisitCounts = dict[str, Counter[int]]
"""For each patient, how many visits each nurse has made."""


def simulate_day(scenario: Scenario, policy: Policy, day: Day, visit_counts: VisitCounts | None = None) -> Log:
    """Play one day on its own, with the policy's own objects."""
    return simulate_period(scenario, policy, alone(day), visit_counts)


def simulate_period(scenario: Scenario, policy: Policy, period: Period, visit_counts: VisitCounts | None = None) -> Log:
    """Play a period with the policy's own dispatcher. The `visit_counts` of earlier days gain its visits.

    Where days run on, each has a fresh copy of the planner.
    """
    return _Operation(scenario, policy, period, {} if visit_counts is None else visit_counts).play()


def view_for_planning(scenario: Scenario, policy: Policy, period: Period, day: int, visit_counts: VisitCounts) -> View:
    """What the planner of one of a period's days is shown, once the policy has played the days before it."""
    return _Operation(scenario, policy, period, visit_counts).view_for_planning(day)


class _Luck:
    """The luck of the days that have been drawn."""

    def __init__(self, env: Environment, log: Log) -> None:
        self.days: dict[int, Day] = {}
        self._env = env
        self._log = log
        self._empty_trips: Counter[tuple[int, int]] = Counter()

    def of_job(self, job: Job) -> Luck:
        return self._log.luck.get(job.number, _AS_EXPECTED)

    def of_empty_trip(self, nurse: Nurse) -> float:
        day = max(self._log.day_at(self._env.now), self._log.first_day)
        self._empty_trips[day, nurse.number] += 1
        chance = self._log.scenario.settings.uncertainty
        return luck_of_empty_trip(chance, self.days[day], nurse, self._empty_trips[day, nurse.number])


class _Operation:
    def __init__(self, scenario: Scenario, policy: Policy, period: Period, visit_counts: VisitCounts) -> None:
        self.scenario = scenario
        self.policy = policy
        self.period = period
        self.env = Environment()
        self.log = Log(scenario, period.first, period.days)
        self.control = ControlRoom(self.env, policy, self.log)
        self.luck = _Luck(self.env, self.log)
        # The rota is in sight for as long as any job that is known could be on time.
        self._days_in_sight = min(_MOST_DAYS_IN_SIGHT, ceil(max([DAY, *scenario.demand.targets]) / DAY)) + 1
        self._last_day_in_sight = period.first + self._days_in_sight - 1
        states = duties_from(scenario, period.first, self._last_day_in_sight, 0.0)
        self.nurses = [WorkingNurse(self.env, state, self.control, self.luck, self.log) for state in states]
        self.control.nurses += self.nurses
        for nurse in self.nurses:
            start(nurse)
        self._visit_counts = visit_counts
        self._closures: Counter[int] = Counter()
        self._calls_to_come: Counter[int] = Counter()
        self._sick_through: dict[int, int] = {}

    def play(self) -> Log:
        log = self.log
        self._prepare(self.period.draw(self.period.first))
        if self.scenario.continuous:
            self.env.process(self._evenings())
            self.env.run(self.env.process(self._until_settled()))
            for nurse in self.nurses:
                nurse.log_duty()
        else:
            self.env.run()
        on_time = {visit.job for visit in log.visits if not visit.late}
        held = {log.jobs[visit.job].meeting for visit in log.visits}
        served = {visit.job for visit in log.visits}
        for _, job in log.jobs_of(log.days):
            if job.number not in on_time:
                own = self.control.causes.reason_for(job, job.number in served)
                log.reasons[job.number] = Reason.EARLIER_MISSED if follows_a_miss(job, held) else own
        return log

    def view_for_planning(self, day: int) -> View:
        """Play on to the evening before a day, and give what its planner is shown."""

        def evenings() -> Process:
            for number in range(self.period.first, day):
                self._prepare(self.period.draw(number))
                yield from self._until_evening_before(number + 1)

        self.env.run(self.env.process(evenings()))
        return self._evening_view(self.period.draw(day))

    def _evenings(self) -> Process:
        for number in count(self.period.first + 1):
            yield from self._until_evening_before(number)
            self._prepare(self.period.draw(number))

    def _until_evening_before(self, day: int) -> Process:
        """One more day of the rota then comes into sight."""
        yield News(self.env, self.log.midnight(day) + PLANNED_AT)
        self._last_day_in_sight += 1
        seen = range(self._last_day_in_sight, self._last_day_in_sight + 1)
        for nurse, row in zip(self.nurses, self.scenario.nurses):
            nurse.add_duties(self.scenario.rota.duties(row, seen, self.log.midnight(seen.start)))

    def _evening_view(self, day: Day) -> View:
        if self.scenario.has_patients:
            day = replace(day, appointments=tuple(map(self._with_visit_counts, day.appointments)))
        control = self.control
        midnight = self.log.midnight(day.number)
        put_off = control.backlog.for_the_plan(day.number)
        ties = control.timetable.ties
        return evening_view(self.scenario, day, self.policy.foresight, control.states, midnight, ties, put_off)

    def _prepare(self, day: Day) -> None:
        """Plan a day, on top of what the nurses hold already, and set its calls and disruptions going."""
        control = self.control
        midnight = self.log.midnight(day.number)
        self.luck.days[day.number] = day
        self.log.caseloads[day.number] = day.caseload
        view = self._evening_view(day)
        planned = self.log.plans[day.number] = make_plan(self._planner(), view)
        entered = {job: self._enter(job, day) for job in planned.waiting if not job.days_put_off}
        control.backlog.take_in(entered.values())
        entered |= control.backlog.after_the_plan(day.number, planned)
        control.board.add_waiting(list(entered.values()))
        answered = planned._replace(nurses=(*planned.nurses, *control.off_sick(midnight)))
        for job, same in entered.items():
            control.causes.heard_of(same, job, answered)
        routes = {
            number: (*nurse.route, *(entered[job] for job in state.route))
            for number, (nurse, state) in enumerate(zip(control.nurses, planned.nurses))
            if state.route
        }
        control.give_routes(routes)
        control.meetings.agree({meeting: time + midnight for meeting, time in planned.timetable.ties.agreed.items()})
        control.meetings.forget_all_but(control.board.open_jobs)
        self._calls_to_come[day.number] = len(day.calls)
        self.env.process(self._calls(day, entered))
        self.env.process(self._disruptions(day))

    def _with_visit_counts(self, job: Job) -> Job:
        patient = job.terms.patient
        if not patient:
            return job
        return job.with_terms(job.terms._replace(seen_by=self._visit_counts.setdefault(patient, Counter())))

    def _planner(self) -> Planner:
        if not self.scenario.continuous:
            return self.policy.planner
        with blaming(f"Copying {self.policy.name} for each day", "Keep only plain data on it."):
            return deepcopy(self.policy.planner)

    def _enter(self, job: Job, day: Day) -> Job:
        """Put a job on the period's clock. It is numbered only now, so that no number tells of calls to come."""
        log = self.log
        midnight = self.log.midnight(day.number)
        luck = day.luck.get(job.number)
        if midnight or job.number != len(log.jobs):
            job = job.moved(midnight)._replace(number=len(log.jobs))
        log.jobs.append(job)
        log.job_days.append(day.number)
        if luck:
            log.luck[job.number] = luck
        return job

    def _calls(self, day: Day, foreseen: dict[Job, Job]) -> Process:
        heard_at = self.control.timetable.heard_at
        for heard, together in groupby(sorted(day.calls, key=heard_at), heard_at):
            time = heard + self.log.midnight(day.number)
            yield News(self.env, time)
            calls = tuple(foreseen.get(call) or self._enter(call, day) for call in together)
            self._calls_to_come[day.number] -= len(calls)
            if not self.policy.foresight:
                self.control.board.add_waiting(calls)
            self.control.hear_calls(calls, time)

    def _disruptions(self, day: Day) -> Process:
        for disruption in day.disruptions:
            disruption = disruption._replace(time=disruption.time + self.log.midnight(day.number))
            yield News(self.env, disruption.time)
            if disruption.kind is DisruptionKind.SICK:
                self._fall_sick(disruption, day.number)
            else:
                self._change_roads(disruption)

    def _fall_sick(self, sickness: Disruption, day: int) -> None:
        """She is off for the rest of that day's duties, and back for those of the next."""
        number = sickness.subject
        self.log.incidents.append(Incident(sickness.time, IncidentKind.SICK, number))
        day = self._sick_through[number] = max(day, self._sick_through.get(number, day))
        later = self.scenario.rota.days_in_reach(day, day + 1, self._last_day_in_sight)
        duties = self.scenario.rota.duties(self.scenario.nurses[number], later, self.log.midnight(day + 1))
        self.control.hear_of_sickness(self.nurses[number], duties)

    def _change_roads(self, change: Disruption) -> None:
        settings = self.scenario.settings
        numbers = self.scenario.region_numbers
        self._closures[change.subject] += 1 if change.kind is DisruptionKind.CLOSED else -1
        road = " to ".join(settings.closures[change.subject].between)
        self.log.incidents.append(Incident(change.time, IncidentKind(change.kind), detail=road))
        closed = [settings.closures[number].between for number in +self._closures]
        roads = self.scenario.roads.without((numbers[one], numbers[other]) for one, other in closed)
        self.control.timetable = self.control.timetable.on(roads)
        for nurse in self.nurses:
            nurse.wake()
        self.control.tell(Trigger.ROADS)

    def _until_settled(self) -> Process:
        """Play on past the measured days, until what began in them has ended.

        Jobs that nobody takes may be allowed to wait for months. They are given up once they are past their
        deadlines and none has left the board for a whole cycle of the rota.
        """
        log = self.log
        board = self.control.board
        end = log.start_of(log.days.stop)
        yield Timeout(self.env, end)
        left_before = -1
        moved_at = end
        while True:
            board.expire(self.env.now)
            left = [
                job for job in (*board.open_jobs, *self.control.backlog.held) if log.job_days[job.number] in log.days
            ]
            if len(left) != left_before:
                left_before = len(left)
                moved_at = self.env.now
            stalled = self.env.now > moved_at + (self.scenario.cycle + 1) * DAY
            hopeless = stalled and all(job.deadline < self.env.now for job in left)
            if (hopeless or not left) and not self._is_busy_with_days_before(end):
                return
            yield Timeout(self.env, _MINUTES_BETWEEN_LOOKS)

    def _is_busy_with_days_before(self, end: float) -> bool:
        log = self.log
        for nurse in self.nurses:
            since, job = nurse.occupied or (end, None)
            if since < end or nurse.duties.due_off <= end or (job and log.job_days[job.number] in log.days):
                return True
        return any(self._calls_to_come[day] for day in log.days[-3:])
