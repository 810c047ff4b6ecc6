"""The addresses of the pages, and of a study's files."""

from urllib.parse import quote

from fastapi import FastAPI, HTTPException
from fastapi.responses import Response
from nicegui import ui

from ..bench import Bench
from ..store.log import Log
from ..store.service import Service
from ..store.study import Study
from ..store.uploads import plain_name
from .ask import ask_page
from .change import change_page
from .compare import compare_page
from .controls import Problem, aside, text
from .frame import TABS, frame
from .keep import keep_page
from .log import log_page
from .open import open_page
from .see import see_page
from .watch import watch_page

_SECONDS_TO_CONNECT = 60.0
_MEDIA_TYPES = {
    "report.html": "text/html",
    "replay.html": "text/html",
    "report.xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "scenario.zip": "application/zip",
}
# A report's own script then has no part in the workbench's cookie.
_APART = "sandbox allow-scripts allow-modals; frame-ancestors 'self'"


def add_routes(app: FastAPI, bench: Bench) -> None:
    """Give them to the server."""

    @ui.page("/")
    def first() -> None:
        open_page(bench)

    @ui.page("/log/{log_id}")
    async def of_a_log(log_id: str) -> None:
        if not (log := Log.find(bench.workspace.logs, log_id)):
            return _gone()
        with frame("A call log"):
            await ui.context.client.connected(_SECONDS_TO_CONNECT)
            await log_page(bench, log)

    @ui.page("/service/{service_id}/{tab}")
    async def of_a_service(service_id: str, tab: str, study: str = "", start: str = "") -> None:
        service = Service.find(bench.workspace.services, service_id)
        if not service or tab not in TABS:
            return _gone()
        with frame(tab.capitalize(), service):
            await ui.context.client.connected(_SECONDS_TO_CONNECT)
            with Problem().catching():
                await aside(bench.get_ready_for, service)
                await _tab(bench, service, tab, study, bool(start))

    @app.get("/files/{owner}/{study_id}/{name}")
    def file(owner: str, study_id: str, name: str, download: bool = False) -> Response:
        study = bench.workspace.study(owner, study_id)
        if not study or study.about.ending != "done" or name not in _MEDIA_TYPES:
            raise HTTPException(404)
        headers = {"content-security-policy": _APART}
        if download or not name.endswith(".html"):
            saved_as = quote(plain_name(f"{study.about.title[:40].replace(':', ',')} - {name}"))
            headers["content-disposition"] = f"attachment; filename*=UTF-8''{saved_as}"
        return Response(_content(study, name), media_type=_MEDIA_TYPES[name], headers=headers)


async def _tab(bench: Bench, service: Service, tab: str, study: str, starts_at_once: bool) -> None:
    match tab:
        case "see":
            await see_page(bench, service)
        case "change":
            await change_page(bench, service)
        case "compare":
            await compare_page(bench, service, starts_at_once)
        case "ask":
            await ask_page(bench, service)
        case "watch":
            watch_page(bench, service, study)
        case "keep":
            keep_page(bench, service, study)


def _content(study: Study, name: str) -> bytes:
    if name == "scenario.zip":
        return study.scenarios_zip()
    path = study.replay if name == "replay.html" else study.results / name
    if not path.is_file():
        raise HTTPException(404)
    return path.read_bytes()


def _gone() -> None:
    with frame("Not found"):
        text("That is no longer here", "h1")
        ui.link("Open a service", "/")
