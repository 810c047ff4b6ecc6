"""A study on a page: its progress while it runs, and then its answer or what stopped it."""

from collections.abc import Callable
from functools import partial

from nicegui import ui

from ...reports import next_steps
from ...reports.parts.advice import NextStep
from ...reports.studies.staff.words import main_changes
from ...scenarios import load_scenario
from ..bench import Bench
from ..store.changes import TakeRoster
from ..store.draft import roster_of, stations_of
from ..store.service import Service
from ..store.study import Study
from ..work.jobs import Job
from .controls import Problem, aside, box, button, note, on_spot, piece, text
from .frame import address

_SECONDS_A_LOOK = 0.2
_NO_VERDICT = "These figures narrow as days come in. The verdict waits for the last day, as an early lead may be luck."


class StudyView(ui.element):
    """Follows a study of a `service`, or of a log if that is None. `ended` is told when it ends before our eyes."""

    def __init__(self, bench: Bench, service: Service | None, ended: Callable[[], object] | None = None) -> None:
        super().__init__("section")
        self.props("aria-label=Result")
        self._bench = bench
        self._service = service
        self._ended = ended
        self._study: Study | None = None
        self._running: _Running | None = None
        ui.timer(_SECONDS_A_LOOK, self._look)

    def show(self, study: Study | None) -> None:
        """This one, in place of any other."""
        self.clear()
        self._study = study
        self._running = None
        if study is None:
            return
        with self:
            if self._service:
                self._heading(self._service, study)
            if job := self._bench.jobs.of(study):
                self._running = _Running(job, partial(self._bench.jobs.cancel, study))
            else:
                self._outcome(study)

    def _look(self) -> None:
        if not (self._running and self._study):
            return
        if self._bench.jobs.of(self._study):
            self._running.refresh()
            return
        self.show(self._study if self._study.exists else None)
        if self._ended:
            self._ended()

    def _heading(self, service: Service, study: Study) -> None:
        about = study.about
        text(about.title, "h2")
        if about.words:
            note(f"With: {'; '.join(about.words)}.")
        if service.has_moved_on_from(study):
            with box("cautions"):
                text("Something has been changed since this study, so its figures are of what stood then.")

    def _outcome(self, study: Study) -> None:
        about = study.about
        if about.ending == "failed":
            Problem().show(about.errors)
        elif about.ending == "cancelled":
            text("It was cancelled, so there is no verdict.")
        elif about.ending is None:
            text("The workbench was stopped before this study ended. Start it again.")
        else:
            self._answer(study)

    def _answer(self, study: Study) -> None:
        about = study.about
        with box("answer"):
            if about.notices:
                with box("cautions"):
                    for notice in about.notices:
                        text(notice[:1].upper() + notice[1:])
            answer = piece(study.answer.read_text("utf-8"))
            if not (service := self._service):
                return
            self._problem = Problem()
            if about.kind == "staff" and "frontier" in study.summary:
                on_spot(answer, partial(self._take_roster, service, study))
                self._offer_the_frontier(service, study)
            with box("form"):
                ui.link("The full report", study.address("report.html"), new_tab=True).classes("download")
                if study.replay.exists():
                    ui.link("Watch a day", address(service, f"watch?study={study.id}")).classes("download")
                ui.link("Keep it", address(service, f"keep?study={study.id}")).classes("download")
            if not about.is_imported:
                self._leads(service, study)

    def _offer_the_frontier(self, service: Service, study: Study) -> None:
        summary = study.summary
        assert summary["kind"] == "staff"
        text("Click a numbered point of the chart, or a button here, to open that roster as a what-if.")
        with box("form"):
            for place, row in enumerate(summary["frontier"]):
                words = f"Roster {place + 1}" + ", the answer" * row["is_best"] + ", today's" * row["is_today"]
                button(words, partial(self._take_roster, service, study, place), is_main=row["is_best"])

    async def _take_roster(self, service: Service, study: Study, place: int) -> None:
        with self._problem.catching():
            found = await aside(load_scenario, study.results / f"frontier-{place + 1}")
            size = f"{len(found.nurses)} {found.noun}s, {found.workload.rostered_minutes / 60:,.4g} hours a day"
            summary = study.summary
            assert summary["kind"] == "staff"
            changes = " ".join(main_changes(summary["frontier"][place]))
            words = f"Take roster {place + 1} of the search: {size}. {changes}".rstrip(". ")
            roster = TakeRoster(words=words, rows=roster_of(found), stations=stations_of(found))
            service.new_what_if([*study.about.changes, roster], f"Roster {place + 1}")
            ui.navigate.to(address(service, "change"))

    def _leads(self, service: Service, study: Study) -> None:
        steps = [step for step in next_steps(study.summary, study.about.command) if step.request]
        if not steps:
            return
        text("What to try next", "h2")
        with box("list", "ul"):
            for step in steps:
                with box(tag="li"):
                    text(step.may_help)
                    button("Try it", partial(self._follow, service, study, step))
        note("These are leads, not findings. Each button tests one.")

    async def _follow(self, service: Service, study: Study, step: NextStep) -> None:
        assert step.request
        with self._problem.catching():
            new = await aside(self._bench.follow_up, service, study, step.request, step.may_help)
            ui.navigate.to(address(service, f"keep?study={new.id}"))


class _Running:
    """The bar, the buttons and the figures of a study that is under way."""

    def __init__(self, job: Job, cancel: Callable[[], None]) -> None:
        self._job = job
        self._bar = ui.linear_progress(show_value=False, size="10px").props("aria-label=Progress instant-feedback")
        self._words = text("").props("role=status")
        with box("form"):
            button("Cancel", cancel)
            if job.order.request and job.order.request.verb == "staff":
                button("Finish early, with the best so far", partial(setattr, job, "is_hurried", True))
        with box("so-far") as self._early:
            self._heading = text("", "h2")
            self._table = piece()
            note(_NO_VERDICT)
        self.refresh()

    def refresh(self) -> None:
        progress = self._job.progress
        self._bar.value = progress.done / max(1, progress.total)
        self._bar.props["indeterminate"] = not progress.total
        self._words.text = self._state()
        self._early.visible = bool(progress.so_far)
        self._heading.text = progress.heading
        self._table.content = progress.so_far

    def _state(self) -> str:
        job = self._job
        if not job.has_begun:
            return "Waiting for an earlier study to end. You can cancel that one under Keep, in its service."
        if not (job.progress.total or job.progress.news):
            return "Getting ready. The very first study can take a minute to begin."
        share = f"{job.progress.done / job.progress.total:.0%} done." if job.progress.total else ""
        return " ".join([share, job.progress.news, "Finishing early." * job.is_hurried]).strip()
