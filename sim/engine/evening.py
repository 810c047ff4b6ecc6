"""The plan that is made the evening before a day."""

from collections.abc import Sequence

from ...scenarios import Job, Scenario
from ...scenarios.demand.day import Day
from ...scenarios.demand.streams import policy_seed
from ...scenarios.model.clock import DAY
from ...scenarios.model.nurses import Duty
from ..links import settled
from ..protocols import Planner, Trigger, View
from ..state import BEFORE_SHIFT, WAITING, NurseState, Route, before_duty, with_duties_ahead
from ..ties import Ties
from ..timetable import Timetable
from . import answers
from .board import Board

PLANNED_AT = 20 * 60 - DAY
"""Where days run on, each is planned at 20:00 on the evening before its midnight."""


def duties_from(scenario: Scenario, day: int, last_day: int, start: float) -> list[NurseState]:
    """Each nurse with no job, and her duties from the minute `start` of a day's clock to those of `last_day`.

    Where days run on, that takes in what is left of the nights before.
    """
    if scenario.rota.is_plain:
        return [before_duty(nurse) for nurse in scenario.nurses]
    states = []
    for nurse in scenario.nurses:
        duties = scenario.rota.duties_around(nurse, day, day - 3, last_day)
        states.append(with_duties_ahead(nurse, [_from(duty, start) for duty in duties if duty.end > start]))
    return states


def _from(duty: Duty, time: float) -> Duty:
    """What is left of a duty. A break that had to begin sooner is taken to be over."""
    breaks = tuple(rest for rest in duty.breaks if rest.closes - rest.minutes >= time)
    return duty._replace(start=max(duty.start, time), breaks=breaks)


def evening_view(
    scenario: Scenario,
    day: Day,
    foresight: bool = False,
    present: Sequence[NurseState] = (),
    midnight: float = 0.0,
    ties: Ties | None = None,
    put_off: Sequence[Job] = (),
) -> View:
    """What a planner is shown: one day on its own clock, with its appointments, and with `foresight` its calls.

    `present` gives the nurses as they are that evening, on a clock by which the day begins at `midnight`. Each
    is shown with an empty route, as free where and when she should be done with what she holds. `ties` say when
    the linked visits among that can start. The visits that have been `put_off` to this day come last.
    """
    known = day.appointments + day.calls if foresight else day.appointments
    known += tuple(job._replace(number=number) for number, job in enumerate(put_off, len(known)))
    timetable = Timetable(scenario.settings, scenario.roads, scenario.hospitals)
    now = 0.0
    states = list(present) or duties_from(scenario, day.number, day.number + 2, PLANNED_AT)
    if scenario.continuous:
        now = PLANNED_AT
        opens = min([scenario.day_starts, *(job.released for job in known)])
        closes = max([scenario.day_starts + DAY, *(job.last_deadline for job in known)])
        tied = timetable.tied(ties) if ties else timetable
        states = [_for_the_day(tied, state, midnight, opens, closes) for state in states]
    seed = policy_seed(day.seed, day.number)
    return View(now, Trigger.PLAN, tuple(states), known, known, timetable, scenario.foreseeable, day.number, seed)


def _for_the_day(timetable: Timetable, state: NurseState, midnight: float, opens: float, closes: float) -> NurseState:
    """A nurse with only the duties that reach into the day, on the day's own clock."""
    now = midnight + PLANNED_AT
    duties = timetable.by_duty(state, now, until=midnight + closes) if state.available else []
    duties = [duty for duty in duties if duty.nurse.end - midnight > opens and duty.nurse.start - midnight < closes]
    if not duties:
        return with_duties_ahead(state.nurse, [])
    first, *later = duties
    stops = timetable.forecast_duty(first, first.route, now)
    visits = [stop.job for stop in stops if stop.job]
    own = first.nurse.duties[0].moved(-midnight)
    owed = own.breaks[len(stops) - len(visits) :] if first.break_owed else ()
    breaks = tuple(rest for rest in owed if rest.closes > opens and rest.opens < closes)
    own = own._replace(start=max(own.start, PLANNED_AT), breaks=breaks)
    shown = with_duties_ahead(state.nurse, [own, *(duty.nurse.duties[0].moved(-midnight) for duty in later)])
    free_at = max(now, first.free_at, *(stop.finish for stop in stops)) - midnight
    if first.activity == BEFORE_SHIFT and first.nurse.start > now and not visits:
        return shown._replace(free_at=max(free_at, shown.free_at))
    return shown._replace(activity=WAITING, region=visits[-1].region if visits else first.region, free_at=free_at)


def make_plan(planner: Planner, view: View) -> View:
    """Ask the planner. Gives its view again, with the routes that it gave, and each visit in the window chosen."""
    board = Board(view.timetable)
    board.add_waiting(view.waiting)
    orders = answers.ask(planner, "plan", view, board)
    routes: dict[int, Route] = orders.routes if orders else {}
    states = tuple(state._replace(route=routes.get(n, ())) for n, state in enumerate(view.nurses))
    timetable = view.timetable
    if orders and any(job.meeting for job in view.waiting):
        timetable = settled(timetable.tied(Ties(agreed=orders.starts)), states, view.now)
    jobs = tuple(orders.versions.get(job, job) for job in view.waiting) if orders else view.waiting
    return view._replace(nurses=states, waiting=jobs, new=jobs, timetable=timetable)
