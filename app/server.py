"""Starts the workbench, on this machine's own address alone."""

import os
import socket
import threading
import webbrowser
from collections.abc import Callable, Sequence
from pathlib import Path

import uvicorn
from fastapi import FastAPI
from nicegui import ui
from platformdirs import user_data_path

from ..policies import load_policy
from ..scenarios.errors import refuse
from ..scenarios.options import option
from .bench import Bench
from .guard import Guard
from .pages.routes import add_routes
from .store.workspace import Workspace

HOST = "127.0.0.1"
_ICON = "data:image/svg+xml,%3Csvg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 3 3'%3E%3Cpath d='M1 0h1v1h1v1H2v1H1V2H0V1h1z' fill='%230072b2'/%3E%3C/svg%3E"  # noqa: E501
_SECONDS_TO_RECONNECT = 30.0


def serve(
    scenario: str | None,
    port: int,
    folder: Path | None,
    policies: Sequence[str],
    opens_a_browser: bool,
    announce: Callable[[str, Path], None],
) -> None:
    """Run until Ctrl-C. `announce` is given the link and the workspace, once the link works.

    Raises:
        InputError: The port is taken, or the scenario or a policy cannot be loaded.
    """
    for name in policies:
        load_policy(name)
    workspace = Workspace(folder or user_data_path("callout", appauthor=False) / "workbench")
    with _listening(port) as listener:
        bench = Bench(workspace, policies)
        try:
            first_page = bench.open(scenario, scenario) if scenario else "/"
            port = listener.getsockname()[1]
            guard = Guard(_app(bench), port)
            link = f"http://{HOST}:{port}{first_page}{'&' if '?' in first_page else '?'}key="
            announce(link + guard.secret, workspace.folder)
            if opens_a_browser:
                threading.Thread(target=webbrowser.open, args=(link + guard.ticket,), daemon=True).start()
            config = uvicorn.Config(guard, log_level="error", proxy_headers=False, timeout_graceful_shutdown=1)
            uvicorn.Server(config).run([listener])
        finally:
            bench.jobs.stop()


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server((HOST, port))
    except OSError as error:
        problem = f"port {port} cannot be used ({os.strerror(error.errno or 0)})"
        raise refuse(option("port"), problem, "Name another, or leave it out.") from None


def _app(bench: Bench) -> FastAPI:
    app = FastAPI(openapi_url=None)
    add_routes(app, bench)
    ui.run_with(
        app,
        title="callout",
        favicon=_ICON,
        language="en-US",
        tailwind=False,
        reconnect_timeout=_SECONDS_TO_RECONNECT,
        gzip_middleware_factory=None,
        show_welcome_message=False,
    )
    return app
