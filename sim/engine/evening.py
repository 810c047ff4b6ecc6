"""The plan that is made the evening before a day."""

from ...scenarios import Scenario
from ...scenarios.model import Day
from ...scenarios.streams import policy_seed
from ..protocols import Planner, Trigger, View
from ..state import Route, before_duty
from ..timetable import Timetable
from . import answers
from .board import Board


def evening_view(scenario: Scenario, day: Day, foresight: bool = False) -> View:
    """What a planner is shown: the roster and the day's appointments, and with `foresight` its calls too."""
    known = day.appointments + day.calls if foresight else day.appointments
    states = tuple(map(before_duty, scenario.nurses))
    timetable = Timetable(scenario.settings, scenario.roads)
    seed = policy_seed(day.seed, day.number)
    return View(0.0, Trigger.PLAN, states, known, known, timetable, scenario.foreseeable, day.number, seed)


def make_plan(planner: Planner, view: View) -> View:
    """Ask the planner. Gives its view again, with each nurse holding the route that she was given."""
    board = Board(view.timetable)
    board.add_waiting(view.waiting)
    orders = answers.ask(planner, "plan", view, board)
    routes: dict[int, Route] = orders.routes if orders else {}
    return view._replace(nurses=tuple(state._replace(route=routes.get(n, ())) for n, state in enumerate(view.nurses)))
