"""What stands around every page: the style, and the way to the others."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from nicegui import ui

from ...reports.output.pieces import style
from ..store.service import Service
from .controls import box, text

TABS = ("see", "change", "compare", "ask", "watch", "keep")
_STYLE = (Path(__file__).parent / "workbench.css").read_text("utf-8")


def address(service: Service, tab: str) -> str:
    """That of one of a service's pages."""
    return f"/service/{service.id}/{tab}"


@contextmanager
def frame(title: str, service: Service | None = None) -> Iterator[None]:
    """The page's own parts go into this block."""
    ui.page_title(f"{title} - callout")
    ui.add_head_html(f"<style>{style()}{_STYLE}</style>")
    ui.colors(primary="#0068a3", negative="#b3261e")
    with box("top", "header"):
        text("callout", "span", "brand")
        with box("tabs", "nav").props("aria-label=Pages"):
            _tab("Open", "/", title)
            if service:
                text(service.about.name, "span", "service")
                for tab in TABS:
                    _tab(tab.capitalize(), address(service, tab), title)
    with box("sheet-of-work"):
        yield


def _tab(name: str, target: str, title: str) -> None:
    link = ui.link(name, target)
    if name == title:
        link.props("aria-current=page")
