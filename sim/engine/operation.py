"""Plays one day: the nurses, the calls and the disruptions, each a SimPy process."""

from collections import Counter
from itertools import groupby
from operator import attrgetter

from simpy import Environment

from ...scenarios import Job, Nurse, Scenario
from ...scenarios.luck import luck_of_empty_trip
from ...scenarios.model import Day, Disruption, DisruptionKind, Luck
from ..protocols import Policy, Trigger
from ..timetable import Timetable
from .control_room import ControlRoom
from .evening import evening_view, make_plan
from .events import News, Process
from .log import Incident, IncidentKind, Log
from .nurse import WorkingNurse


def simulate_day(scenario: Scenario, policy: Policy, day: Day) -> Log:
    """Play one day with the policy's own objects, not with copies."""
    return _Operation(scenario, policy, day).play()


class _Fortune:
    """The luck of one day."""

    def __init__(self, scenario: Scenario, day: Day) -> None:
        self._chance, self._day = scenario.settings.uncertainty, day
        self._empty_trips: Counter[str] = Counter()

    def of_job(self, job: Job) -> Luck:
        return self._day.luck.get(job.number) or Luck()

    def of_empty_trip(self, nurse: Nurse) -> float:
        self._empty_trips[nurse.id] += 1
        return luck_of_empty_trip(self._chance, self._day, nurse, self._empty_trips[nurse.id])


class _Operation:
    def __init__(self, scenario: Scenario, policy: Policy, day: Day) -> None:
        self.scenario, self.policy, self.day, self.env = scenario, policy, day, Environment()
        self.log = Log(scenario, day, day.appointments + day.calls, evening_view(scenario, day, policy.foresight))
        self.control = ControlRoom(self.env, policy, self.log)
        fortune = _Fortune(scenario, day)
        self.control.nurses += [WorkingNurse(self.env, n, self.control, fortune, self.log) for n in scenario.nurses]
        self._closed: set[int] = set()

    def play(self) -> Log:
        self._plan()
        self.env.process(self._calls())
        self.env.process(self._disruptions())
        self.env.run()
        on_time = {visit.job for visit in self.log.visits if not visit.late}
        for job in self.log.jobs:
            if job.number not in on_time:
                self.log.reasons[job.number] = self.control.causes.reason_for(job)
        return self.log

    def _plan(self) -> None:
        planned = make_plan(self.policy.planner, self.log.evening)
        self.log.plan = [state.route for state in planned.nurses]
        self.control.board.add_waiting(planned.waiting)
        self.control.give_routes(dict(enumerate(self.log.plan)))
        self.control.causes.heard_of(planned.waiting, planned)

    def _calls(self) -> Process:
        for time, together in groupby(self.day.calls, attrgetter("released")):
            calls = tuple(together)
            yield News(self.env, time)
            if not self.policy.foresight:
                self.control.board.add_waiting(calls)
            self.control.hear_calls(calls, time)

    def _disruptions(self) -> Process:
        for disruption in self.day.disruptions:
            yield News(self.env, disruption.time)
            if disruption.kind is DisruptionKind.SICK:
                self._fall_sick(disruption)
            else:
                self._change_roads(disruption)

    def _fall_sick(self, sickness: Disruption) -> None:
        nurse = self.control.nurses[sickness.subject]
        self.log.incidents.append(Incident(sickness.time, IncidentKind.SICK, sickness.subject))
        nurse.fall_sick()
        self.control.hand_back(nurse, nurse.route, Trigger.SICK)

    def _change_roads(self, change: Disruption) -> None:
        settings, numbers = self.scenario.settings, self.scenario.region_numbers
        self._closed ^= {change.subject}
        road = " to ".join(settings.closures[change.subject].between)
        self.log.incidents.append(Incident(change.time, IncidentKind(change.kind), detail=road))
        closed = [settings.closures[number].between for number in self._closed]
        roads = self.scenario.roads.without((numbers[one], numbers[other]) for one, other in closed)
        self.control.timetable = Timetable(settings, roads)
        for nurse in self.control.nurses:
            nurse.wake()
        self.control.tell(Trigger.ROADS)
