"""What a policy is shown, and what it may answer."""

from collections.abc import Collection, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple, Protocol

from ..scenarios import Job, Scenario
from ..scenarios.model import EMERGENCY
from .errors import blaming
from .state import NurseState
from .timetable import Stop, Timetable

Routes = Mapping[str, Sequence[Job]]
"""Jobs in the order of their visits, by nurse id."""


class View(NamedTuple):
    """The present, read-only. Its times are expected ones, and it holds no call that is still to come.

    `trigger` is "plan", "call", "completion", "shift_start", "break_end", "arrival", "handed_back", "sick"
    or "roads". `waiting` holds the open jobs that are on no route, and `new` those of them that have just
    appeared. `seed` is for the policy's own random draws: it differs from day to day.
    """

    now: float
    trigger: str
    nurses: tuple[NurseState, ...]
    waiting: tuple[Job, ...]
    new: tuple[Job, ...]
    timetable: Timetable
    scenario: Scenario
    day: int
    seed: int

    @property
    def calls(self) -> list[Job]:
        """The emergencies that are waiting for a nurse."""
        return [job for job in self.waiting if job.kind == EMERGENCY]

    def forecast(self, state: NurseState, route: Sequence[Job] | None = None) -> list[Stop]:
        """How her route, or another that you have in mind, is expected to go."""
        return self.timetable.forecast(state, state.route if route is None else route, self.now)

    def arrival(self, state: NurseState, job: Job) -> float:
        """When she would reach a job if it were her next. Infinite if she cannot or may not go."""
        return self.timetable.arrival(state, (job,), job, self.now) if state.available else float("inf")


class Decision(NamedTuple):
    """A dispatcher's answer. A plain mapping stands for `routes` alone, and None for no change.

    `routes` replaces the routes ahead of the nurses that it names; a job left on no route waits. `moves`
    sends idle nurses to regions, by number. `divert` turns nurses round on their way, if the scenario
    allows it. `considered` tells the log who was in the running for a job; by default, all who could go.
    """

    routes: Routes = MappingProxyType({})
    moves: Mapping[str, int] = MappingProxyType({})
    divert: Collection[str] = ()
    considered: Mapping[Job, Collection[str]] = MappingProxyType({})


class Planner(Protocol):
    def plan(self, view: View) -> Routes:
        """Turn tomorrow's appointments, `view.waiting`, into routes."""


class Dispatcher(Protocol):
    def dispatch(self, view: View) -> Decision | Routes | None:
        """Answer a call, a completion or a disruption."""


class Policy(NamedTuple):
    """A planner and a dispatcher. Studies give each day a fresh copy of both.

    `foresight` shows them all the day's calls from the start. It is for the hindsight reference alone.
    """

    planner: Planner
    dispatcher: Dispatcher
    name: str = "custom"
    foresight: bool = False

    def notes(self, scenario: Scenario) -> list[str]:
        """What either half has to say about a scenario, if it has a method `note`."""
        notes = []
        for half in (self.planner, self.dispatcher):
            with blaming(f"{type(half).__name__}, in its method note,"):
                if hasattr(half, "note") and (note := half.note(scenario)):
                    notes.append(str(note))
        return notes

    def ignored_triggers(self, scenario: Scenario) -> frozenset[str]:
        """What the dispatcher need not be woken for, if it has a method `ignores`."""
        with blaming(f"{type(self.dispatcher).__name__}, in its method ignores,"):
            triggers = self.dispatcher.ignores(scenario) if hasattr(self.dispatcher, "ignores") else ()
            return frozenset([triggers] if isinstance(triggers, str) else triggers)
