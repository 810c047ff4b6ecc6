"""What a policy is shown, and what it may answer."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from enum import StrEnum
from math import inf
from types import MappingProxyType
from typing import Any, NamedTuple, Protocol, Self

from ..scenarios import Job, Scenario
from ..scenarios.model.clock import DAY, EPSILON
from ..scenarios.model.growing import Growing
from ..scenarios.model.jobs import EMERGENCY
from .errors import blaming
from .state import NurseState, Route
from .timetable import Stop, Timetable

Routes = Mapping[str, Sequence[Job]]
"""Jobs in the order of their visits, by nurse id."""

SHORT_NOTICE = 60.0
"""A job that changes hands fewer minutes than this before it was to start does so at short notice."""


class Trigger(StrEnum):
    """Why a policy is asked. Each member equals its text, such as "call"."""

    PLAN = "plan"
    CALL = "call"
    COMPLETION = "completion"
    SHIFT_START = "shift_start"
    BREAK_END = "break_end"
    ARRIVAL = "arrival"
    HANDED_BACK = "handed_back"
    SICK = "sick"
    ROADS = "roads"


class Offer(NamedTuple):
    """A `job` that is shown as waiting, though it is on the route of the `nurse` of this id, who is running over.

    If it is a `last_chance`, waiting for her could use up another's time, and she is shown as busy until its deadline.
    """

    job: Job
    nurse: str
    last_chance: bool


class _ReleasedView(NamedTuple):
    now: float
    trigger: Trigger
    nurses: tuple[NurseState, ...]
    waiting: tuple[Job, ...]
    new: tuple[Job, ...]
    timetable: Timetable
    scenario: Scenario
    day: int
    seed: int


class View(Growing, _ReleasedView):
    """The present, read-only. Its times are expected ones, and it holds no call that is still to come.

    Attributes:
        now: Minutes after midnight. Where days run on, a dispatcher's clock does too: see `midnight`.
        trigger: What has just happened.
        nurses: A state for each nurse, in the roster's order.
        waiting: The open jobs that are on no route.
        new: Those of them that have just appeared.
        timetable: The rules of time, on the roads as they stand.
        scenario: The roster, map and settings, without any table of calls.
        day: The day's number. It is 0 or less in the first warm-up.
        seed: For the policy's own random draws. It differs from day to day.
        offer: A later field: set where a job is only offered, and its nurse keeps it unless the answer moves it.
        put_off: A later field: the calls' jobs that have lost a unit to a diversion once already.
    """

    offer: Offer | None = None
    put_off: frozenset[Job] = frozenset()

    @property
    def calls(self) -> list[Job]:
        """The emergencies that are waiting for a nurse."""
        return [job for job in self.waiting if job.kind == EMERGENCY]

    @property
    def just_freed(self) -> list[NurseState]:
        """The nurses who are idle, and became so at this very moment."""
        before = self.now - EPSILON
        after = self.now + EPSILON
        return [state for state in self.nurses if before < state.free_at < after and state.idle]

    @property
    def midnight(self) -> float:
        """The minute at which `day` began. It is 0, except for the dispatcher of a continuous service."""
        if self.trigger == Trigger.PLAN:
            return 0.0
        return float(self.scenario.calendar.days_before(self.now) * DAY)

    def duties(self, until: float = inf) -> list[NurseState]:
        """The nurses, with a state of its own for each duty that starts by `until`, holding that duty's jobs."""
        if self.scenario.rota.is_plain:
            return list(self.nurses)
        return [duty for state in self.nurses for duty in self.timetable.by_duty(state, self.now, until)]

    def forecast(self, state: NurseState, route: Sequence[Job] | None = None) -> list[Stop]:
        """The stops of a nurse's route as they are expected to go, or those of another `route` for her.

        Jobs that do not fit are left out, and a stop with no job is her break.
        """
        return self.timetable.forecast(state, state.route if route is None else route, self.now)

    def arrival(self, state: NurseState, job: Job) -> float:
        """When a nurse would start a job if it were her next. Infinite if she cannot or may not go.

        A call must fit the duty that she is on or that comes next. An appointment may fall in a later one.
        """
        return self.timetable.arrival(state, (job,), job, self.now) if state.available else inf


def routes_by_nurse(duties: Iterable[tuple[NurseState, Sequence[Job]]]) -> dict[str, Route]:
    """Routes for states from `View.duties`, in their order, as the one route that an answer gives each nurse."""
    routes: dict[str, Route] = {}
    for state, route in duties:
        routes[state.id] = (*routes.get(state.id, ()), *route)
    return routes


class Schedule(dict[str, Sequence[Job]]):
    """Routes by nurse id that also agree the `starts` of linked visits. It serves wherever routes do.

    With plain routes, a linked visit starts as soon as all its nurses can be there.
    """

    def __init__(self, routes: Routes, starts: Mapping[Job, float]) -> None:
        super().__init__(routes)
        self.starts = starts


class _ReleasedDecision(NamedTuple):
    routes: Routes = MappingProxyType({})
    moves: Mapping[str, int] = MappingProxyType({})
    divert: Collection[str] = ()
    considered: Mapping[Job, Collection[str]] = MappingProxyType({})


class Decision(Growing, _ReleasedDecision):
    """A dispatcher's answer. A plain mapping stands for `routes` alone, and None for no change.

    Attributes:
        routes: Replaces the routes of the nurses that it names. A job left on no route waits.
        moves: Sends idle nurses to regions, by number.
        divert: Turns nurses round on their way, or calls them off a break, if the scenario allows it.
        considered: Tells the log who was in the running for a job. By default, all who could go.
    """


class Planner(Protocol):
    """Shares out a day's appointments the evening before. Any object with this one method will do."""

    def plan(self, view: View) -> Routes:
        """Give routes, by nurse id, for the appointments in `view.waiting`. One on no route is left to wait."""


class Dispatcher(Protocol):
    """Decides during the day. Any object with this one method will do."""

    def dispatch(self, view: View) -> Decision | Routes | None:
        """Answer what `view.trigger` says has happened, with new routes, a Decision, or None for no change."""


def notes_of(decider: Planner | Dispatcher, scenario: Scenario) -> list[str]:
    """What a planner or a dispatcher has to say about a scenario, if it has a method `note`."""
    with blaming(f"{type(decider).__name__}, in its method note,"):
        note = decider.note(scenario) if hasattr(decider, "note") else None
        return [str(note)] if note else []


class _ReleasedPolicy(NamedTuple):
    planner: Planner
    dispatcher: Dispatcher
    name: str = "custom"
    foresight: bool = False


class Policy(Growing, _ReleasedPolicy):
    """A planner and a dispatcher. Studies play with copies of both, and leave yours as they are.

    Attributes:
        planner: Plans each day's appointments.
        dispatcher: Answers calls and disruptions.
        name: What reports call it.
        foresight: Shows the planner all the day's calls. It is for the hindsight reference alone.
        stand_in: A later field: a quicker policy that decides much alike, with which `staff` races its rosters.
    """

    stand_in: "Policy | None" = None

    def _replace(self, /, **changes: Any) -> Self:
        """A stand-in is for one planner and one dispatcher, so it goes if either is changed."""
        if "planner" in changes or "dispatcher" in changes:
            changes.setdefault("stand_in", None)
        return super()._replace(**changes)

    def notes(self, scenario: Scenario) -> list[str]:
        """What the planner and the dispatcher have to say about a scenario, if they have a method `note`."""
        own = [*notes_of(self.planner, scenario), *notes_of(self.dispatcher, scenario)]
        return [*own, *self._settings_ignored(scenario)]

    def _settings_ignored(self, scenario: Scenario) -> list[str]:
        """A dispatcher that takes units for urgent calls says so by a true attribute `takes_units_by_priority`."""
        asked = {"diversion by priority": scenario.diverting, "interrupts_breaks": scenario.interrupts_breaks}
        names = " and ".join(name for name, is_asked in asked.items() if is_asked)
        with blaming(f"{type(self.dispatcher).__name__}, in its attribute takes_units_by_priority,"):
            takes = getattr(self.dispatcher, "takes_units_by_priority", None)
            if takes or not names:
                return []
        if takes is None:
            return [f"This dispatcher may ignore {names}, as it does not set takes_units_by_priority."]
        return [f"This dispatcher ignores {names}: it takes no unit from a call or a break for a more urgent call."]

    def asks_only_the_free(self) -> bool:
        """Whether the dispatcher has an attribute of this name that is true. The engine then saves work.

        Busy nurses' `free_at` is not kept up to date, nor the place of one who drives back unless a job waits.
        """
        return self._says("asks_only_the_free")

    def ignores_the_busy(self) -> bool:
        """Whether it has that attribute, or one of this name, with which the free are still shown where they are."""
        return self.asks_only_the_free() or self._says("ignores_the_busy")

    def _says(self, attribute: str) -> bool:
        with blaming(f"{type(self.dispatcher).__name__}, in its attribute {attribute},"):
            return getattr(self.dispatcher, attribute, False) is True

    def ignored_triggers(self, scenario: Scenario) -> frozenset[str]:
        """What the dispatcher need not be woken for in a scenario, if it has a method `ignores`."""
        with blaming(f"{type(self.dispatcher).__name__}, in its method ignores,"):
            triggers = self.dispatcher.ignores(scenario) if hasattr(self.dispatcher, "ignores") else ()
            return frozenset([triggers] if isinstance(triggers, str) else triggers)
