"""A call log: how each column was read, and the model that comes of it."""

from functools import partial
from typing import Any

from nicegui import events, ui

from ...scenarios import load_scenario
from ...scenarios.logs.columns import MAY_HAVE_PARTS
from ...scenarios.logs.header import first_rows
from ...scenarios.model import limits
from ...scenarios.options import flag_of
from ..bench import Bench
from ..store.log import Log
from ..store.uploads import plain_name
from .controls import Problem, aside, box, button, choice, entry, note, text
from .frame import address
from .study_view import StudyView
from .uploading import drop_zone

ROLES = {
    "time": "When the call came",
    "date": "Its date, if apart",
    "dispatched": "Unit ordered out",
    "departed": "Unit left",
    "arrived": "Unit arrived",
    "left_scene": "Left for hospital",
    "at_hospital": "Arrived at hospital",
    "cleared": "Unit free again",
    "minutes": "Minutes on scene",
    "region": "Region",
    "latitude": "Latitude",
    "longitude": "Longitude",
    "type": "Kind of call",
    "priority": "Priority",
    "id": "Number of the call",
    "unit": "Unit or nurse",
    "unit_type": "Type of unit",
}
_TEXT_OPTIONS = {"first_day": "First day", "last_day": "Last day", "timezone": "Time zone", "encoding": "Code page"}
_CHOICES: dict[str, tuple[str, dict[Any, str]]] = {
    "dayfirst": ("01/02/2024 is in", {True: "February (--dayfirst)", False: "January (--monthfirst)"}),
    "coordinates": ("Unit (--coordinates)", {unit: unit for unit in ("degrees", "metres", "feet")}),
    "skip_gaps": ("Long gaps (--skip-gaps)", {True: "Were not logged"}),
}
_SAMPLE_ROWS = 4
_MOST_COLUMNS = 200


async def log_page(bench: Bench, log: Log) -> None:
    """Build it."""
    page = _LogPage(bench, log)
    with page.problem.catching(log.files):
        page.sample = await aside(first_rows, log.files / log.about.file, log.request.reading.encoding, _SAMPLE_ROWS)
    page.show()


class _LogPage:
    def __init__(self, bench: Bench, log: Log) -> None:
        self._bench = bench
        self._log = log
        self.sample: tuple[list[str], list[list[str]]] = [], []
        self._read: dict[str, str] = {}
        self._roles: dict[str, ui.select] = {}
        text(f"A model from {log.about.file}", "h1")
        self._next = box("form")
        self.problem = Problem()
        with box("card"):
            text("How each column was read", "h2")
            note("If one is wrong, choose what it holds, and fit again.")
            self._columns = box("scroll")
            self._more = ui.expansion("More: dates, which rows to keep, and a map").props("dense switch-toggle-side")
            with self._more:
                self._options = self._further_options()
            with box("form"):
                button("Fit again", self._fit_again)
        self._view = StudyView(bench, None, self.show)
        self._view.move(target_index=3)

    def show(self) -> None:
        study = self._log.last_fit
        summary = study.summary if study and study.about.ending == "done" else None
        self._view.show(study)
        if study and study.about.ending == "failed":
            self._more.open()
            with self._view:
                text("Below, each choice has the name by which this message calls it. Set that, and fit again.")
        self._read = self._log.about.columns
        self._next.clear()
        if summary and summary["kind"] == "fit":
            self._read = summary["columns"]
            with self._next:
                button("Open this model", self._open_the_model, is_main=True)
                if remedy := summary.get("remedy"):
                    button(f"Fit again with {' '.join(remedy['flags'])}", partial(self._mend, remedy["flags"]))
        self._show_the_columns()

    def _show_the_columns(self) -> None:
        header, rows = self.sample
        options = {"": "Not used" if self._read else "Let callout choose"}
        options |= {role: f"{words} ({flag_of(role)})" for role, words in ROLES.items()}
        self._columns.clear()
        self._roles = {}
        with self._columns, box("log-columns", "table"):
            for place, column in enumerate(header[:_MOST_COLUMNS]):
                name = column.strip()
                with box(tag="tr"):
                    text(name, "th").props("scope=row")
                    with box(tag="td"):
                        self._roles[name] = choice("", options, self._role_of(name))
                        self._roles[name].props(remove="label").props["aria-label"] = f"What {name} holds"
                    for row in rows:
                        text("".join(row[place : place + 1]), "td")

    def _role_of(self, column: str) -> str:
        found = (role for role, name in self._read.items() if column == name or column in name.split(" + "))
        return next(found, "")

    def _further_options(self) -> dict[str, ui.input | ui.select]:
        given = self._log.about.options
        fields: dict[str, ui.input | ui.select] = {}
        with box("form"):
            for name, words in _TEXT_OPTIONS.items():
                fields[name] = entry(f"{words} ({flag_of(name)})", str(given.get(name, "")))
            for name, (words, values) in _CHOICES.items():
                fields[name] = choice(words, {"": "As callout finds", **values}, given.get(name, ""))
            where = "; ".join(self._log.request.reading.where)
            fields["where"] = entry("Keep rows (--where), as type=A,B; area!=C", where)
        text("With a map from OpenStreetMap (.osm.pbf), trips follow the roads, and the model can judge a new station.")
        if self._log.about.map:
            with box("form"):
                button(f"Do without {self._log.about.map}", partial(self._use_the_map, None))
        drop_zone("Drop a map here, or press +", limits.EXTRACT_BYTES, self._take_a_map, lambda: self.problem)
        return fields

    async def _take_a_map(self, event: events.MultiUploadEventArguments) -> None:
        name = plain_name(event.files[0].name)
        if name == self._log.about.file:
            self.problem.show(["That is the log itself. A map's name ends in .osm.pbf or .osm."])
            return
        await event.files[0].save(self._log.files / name)
        self._use_the_map(name)

    def _use_the_map(self, name: str | None) -> None:
        self._log.update(map=name)
        self._fit_again()

    def _fit_again(self) -> None:
        options = {name: field.value for name, field in self._options.items() if field.value not in ("", None)}
        options["where"] = [part.strip() for part in options.get("where", "").split(";") if part.strip()]
        self._log.update(columns=self._log.about.columns | self._corrections(), options=options)
        self._start()

    def _corrections(self) -> dict[str, str]:
        """Only the roles that the user has changed are named. The others are proposed anew."""
        changed = {name: select.value for name, select in self._roles.items() if select.value != self._role_of(name)}
        corrections = {}
        for role in filter(None, {*changed.values(), *map(self._role_of, changed)}):
            holders = [name for name, select in self._roles.items() if select.value == role]
            if role not in MAY_HAVE_PARTS:
                holders = [name for name in holders if name in changed][-1:] or holders
            corrections[role] = " + ".join(holders) or "none"
        return corrections

    def _mend(self, flags: list[str]) -> None:
        self._log.read_as(self._log.request.mended(flags).reading)
        self._start()

    def _start(self) -> None:
        with self.problem.catching():
            self._bench.fit(self._log)
            ui.navigate.reload()

    async def _open_the_model(self) -> None:
        with self.problem.catching():
            if study := self._log.last_fit:
                model = await aside(load_scenario, study.results / "scenario")
                service = await aside(self._bench.workspace.adopt, model, self._log.about.file)
                ui.navigate.to(address(service, "see"))
