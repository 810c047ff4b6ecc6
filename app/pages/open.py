"""The first page: built-in services, the user's own, and those that are open already."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from nicegui import events, ui

from ...scenarios.files.source import builtin_names
from ...scenarios.model import limits
from ..bench import Bench
from ..store.log import AboutLog, Log
from ..store.service import Service
from ..store.uploads import plain_name, source_among
from .browse import FolderDialog
from .controls import Problem, aside, box, button, confirming, entry, note, text
from .frame import address, frame
from .uploading import drop_zone

_EXAMPLES = {
    "ambulance": "An ambulance service, round the clock",
    "ambulance-fleet": "The same with cars, breaks and queues at hospitals",
    "attica": "Home nursing in two shifts, with emergencies",
    "attica-live": "The same with traffic, delays and sickness",
    "attica-week": "The same through the week, with regular patients",
    "community": "A community team with referrals and a backlog",
    "earthquake": "Rescue units on the day of a disaster",
}


def open_page(bench: Bench) -> None:
    """Build it."""
    with frame("Open"):
        text("Which service do you want to look at?", "h1")
        with box("columns"):
            with box():
                _open_already(bench)
                with box("card"):
                    _examples(bench)
            with box("card"):
                _own_service(bench)
            with box("card"):
                _call_log(bench)
        note(f"Your files are only read. Copies stay on this computer, in {bench.workspace.folder}.")


async def _go(bench: Bench, source: str | Path, origin: str) -> None:
    ui.navigate.to(await aside(bench.open, source, origin))


def _examples(bench: Bench) -> None:
    text("An example", "h2")
    with box("list", "ul"):
        for name in builtin_names():
            with box(tag="li"):
                note(_EXAMPLES.get(name, ""))
                button(name, partial(_go, bench, name, name)).props("dense padding='2px 10px'")


def _own_service(bench: Bench) -> None:
    async def take(event: events.MultiUploadEventArguments) -> None:
        with bench.workspace.scratch() as folder, problem.catching(folder):
            home = folder / "My service"
            for file in event.files:
                await file.save(home / plain_name(file.name))
            with problem.catching(home):
                await _go(bench, source_among(home), "dropped files")

    async def open_path(path: str) -> None:
        with problem.catching():
            # Windows copies a path with quotes round it.
            await _go(bench, Path(path.strip().strip('"')).expanduser(), path)

    text("Your own service, or saved results", "h2")
    text("A workbook, a zip file, or all the files of a scenario's folder at once.")
    drop_zone("Drop a service here, or press +", limits.TABLE_BYTES, take, lambda: problem, multiple=True)
    text("Or a folder or workbook on this computer:")
    with box("form"):
        path = entry("Path")
        path.on("keydown.enter", lambda: open_path(path.value))
        button("Open", lambda: open_path(path.value), is_main=True)
        button("Browse…", FolderDialog(open_path).begin)
    problem = Problem()


def _call_log(bench: Bench) -> None:
    async def take(event: events.MultiUploadEventArguments) -> None:
        with problem.catching():
            with Log.making(bench.workspace.logs) as log:
                name = plain_name(event.files[0].name)
                await event.files[0].save(log.files / name)
                log.write(AboutLog(file=name))
            bench.fit(log)
            ui.navigate.to(f"/log/{log.id}")

    text("A call log", "h2")
    text("A CSV file or a workbook, with a row for each call. callout builds a model of the service from it.")
    drop_zone("Drop a call log here, or press +", limits.LOG_BYTES, take, lambda: problem)
    problem = Problem()


def _open_already(bench: Bench) -> None:
    services = Service.all_on(bench.workspace.services)
    logs = Log.all_on(bench.workspace.logs)
    if not (services or logs):
        return

    def remove(kept: Service | Log) -> None:
        for study in kept.studies:
            bench.remove(study)
        kept.remove()
        ui.navigate.reload()

    with box("card"):
        text("Go on with", "h2")
        with box("list", "ul"):
            for service in reversed(services):
                about = service.about
                origin = "" if about.origin == about.name else f"From {about.origin}, "
                _line(about.name, address(service, "see"), origin + service.made_on, partial(remove, service))
            for log in reversed(logs):
                _line(log.about.file, f"/log/{log.id}", f"A call log, {log.made_on}", partial(remove, log))


def _line(name: str, target: str, about: str, remove: Callable[[], None]) -> None:
    with box(tag="li"):
        with box():
            ui.link(name, target)
            note(about)
        question = f"Delete the workbench's copy of {name}, with its what-ifs and results? Your own files stay."
        button("Delete", confirming(question, "Delete", remove).open).props("flat dense")
