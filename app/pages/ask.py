"""The two questions that need no what-if: when it breaks, and what the standard costs."""

from collections.abc import Awaitable, Callable

from nicegui import ui

from ...reports.parts.effort import DAYS_OF_A_RUN, days_in_a_minute
from ...scenarios import Scenario
from ...scenarios.model import limits
from ...sim import Request, Source, StaffRequest, StressRequest
from ...sim.measures.metrics import resolved
from ...sim.studies.stress.study import REFERRALS, SCALE, USUAL_SCALES
from ..bench import Bench, Question
from ..store.service import Service
from .controls import Problem, amount, are_valid, aside, box, button, choice, note, text
from .frame import address
from .study_view import StudyView

Asker = Callable[[Question, str], Awaitable[None]]
_MOST_STATIONS = 20


async def ask_page(bench: Bench, service: Service) -> None:
    """Build it."""

    async def ask(question: Question, title: str) -> None:
        with problem.catching():
            view.show(await aside(bench.ask, service, what_ifs.get(about.value), question, title))

    today = await aside(lambda: service.today)
    what_ifs = {each.id: each for each in service.what_ifs if each.about.changes}
    with box("form"):
        about = choice("Ask about", {"": "Today", **{name: each.about.name for name, each in what_ifs.items()}}, "")
    with box("columns"):
        with box("card"):
            _stress(today, ask)
        with box("card"):
            _staff(service, today, ask)
    problem = Problem()
    view = StudyView(bench, service)
    view.show(next((study for study in service.studies if study.about.kind in ("stress", "staff")), None))


def _stress(today: Scenario, ask: Asker) -> None:
    settings = {SCALE: "Calls"} if today.demand.arrivals.exists else {}
    settings |= {REFERRALS: "New patients"} if today.referred else {}

    def question(source: Source, policy: str) -> Request:
        played = days.value or days_in_a_minute(resolved(today), [policy] * len(USUAL_SCALES), DAYS_OF_A_RUN)
        share = round(target.value / 100, 10)
        return StressRequest(source, setting.value, policies=[policy], target=share, days=played and round(played))

    async def start() -> None:
        if are_valid(target, days):
            await ask(question, "When it breaks")

    text("When does it break?", "h2")
    if not settings:
        note("This service has no rate of calls or of new patients to turn up.")
        return
    note("The same days are played with half the demand, and on up to three times as much.")
    with box("form"):
        setting = choice("Turn up", settings, next(iter(settings))).classes("short")
        target = amount("Too many: % missed", 10, 0.01, 99)
        days = amount("Days, if not the usual", None, 1, limits.DAYS, is_optional=True)
        button("Find the breaking point", start, is_main=True)


def _staff(service: Service, today: Scenario, ask: Asker) -> None:
    def question(source: Source, policy: str) -> Request:
        played = round(days.value) if days.value else None
        return StaffRequest(source, policy, round(target.value / 100, 10), played, open=round(stations.value))

    async def start() -> None:
        if are_valid(target, stations, days):
            await ask(question, "What the standard costs")

    text("What does the standard cost?", "h2")
    with box("note"):
        aims = "this target and every standard" if today.settings.standards else "this target"
        unit = "money" if today.has_costs else "hours"
        text(f"Finds the leanest roster that keeps {aims}, counted in {unit}. It takes a minute or more. ", "span")
        ui.link("Set a standard or a price", address(service, "see#terms"))
    with box("form"):
        target = amount("Target: % missed", 5, 0.01, 99)
        stations = amount("New stations, at most", 0, 0, _MOST_STATIONS)
        stations.visible = today.has_crews
        days = amount("Days, if not the usual", None, 1, limits.DAYS, is_optional=True)
        button("Find the roster", start, is_main=True)
