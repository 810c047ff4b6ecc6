"""The small parts of which all pages are made. Users' text reaches a page only as a label, or through a template."""

import asyncio
import contextvars
from collections.abc import Awaitable, Callable, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from nicegui import ui

from ...scenarios import InputError
from ...scenarios.model.clock import parse_time
from ..trouble import lines_of

P = ParamSpec("P")
T = TypeVar("T")
# One thread, as Matplotlib needs that, and so that changes are made in the order in which they came.
_DESK = ThreadPoolExecutor(1)
_FIELD = "outlined dense hide-bottom-space stack-label"
_NEAREST_SPOT = (Path(__file__).parent / "nearest_spot.js").read_text("utf-8")


async def aside(work: Callable[P, T], *arguments: P.args, **options: P.kwargs) -> T:
    """Read, draw or write without holding up the pages."""
    call = partial(work, *arguments, **options)
    return await asyncio.get_running_loop().run_in_executor(_DESK, contextvars.copy_context().run, call)


def text(words: str, tag: str = "p", classes: str = "") -> ui.label:
    """Plain text in an element of this tag."""
    label = ui.label(words).classes(classes)
    label.tag = tag
    return label


def note(words: str) -> ui.label:
    """Small print."""
    return text(words, classes="note")


def box(classes: str = "", tag: str = "div") -> ui.element:
    """Something to put others in."""
    return ui.element(tag).classes(classes)


def piece(html: str = "") -> ui.html:
    """HTML from our own templates, which have escaped all text in it."""
    return ui.html(html, sanitize=False)


def on_spot(element: ui.element, handler: Callable[[int], Any]) -> None:
    """Call the handler with the number of the spot that is nearest to a click on a chart."""
    element.on("click", lambda event: handler(int(event.args)), js_handler=_NEAREST_SPOT)


def button(words: str, action: Callable[[], Any], is_main: bool = False) -> ui.button:
    """One that is not the main one of its form has only an outline."""
    return ui.button(words, on_click=lambda: action()).props(
        f"no-caps no-wrap {'unelevated' if is_main else 'outline'}"
    )


def choice(label: str, options: Mapping[Any, str], value: Any = None) -> ui.select:
    """A list to choose from. A long one can be searched by typing."""
    return ui.select(dict(options), label=label, value=value, with_input=len(options) > 12).props(
        f"{_FIELD} options-dense"
    )


def entry(label: str, value: str = "") -> ui.input:
    """A line of text."""
    return ui.input(label, value=value).props(_FIELD)


def clock(label: str, value: str) -> ui.input:
    """A time of day."""
    return ui.input(label, value=value, validation=_not_a_time).props(_FIELD).classes("short")


def amount(label: str, value: float | None, least: float, most: float, is_optional: bool = False) -> ui.number:
    """A number within a range. A wrong one is marked, and never put right unasked."""

    def complaint(given: float | None) -> str | None:
        is_fine = is_optional if given is None else least <= given <= most
        return None if is_fine else f"Give a number from {least:,g} to {most:,.0f}."

    return ui.number(label, value=value, validation=complaint).props(f"{_FIELD} step=any").classes("short")


def are_valid(*fields: ui.input | ui.number) -> bool:
    """Whether all are. Each that is not says why."""
    return all([field.validate() for field in fields])  # noqa: C419


def _not_a_time(given: str) -> str | None:
    try:
        parse_time(given)
    except ValueError:
        return "Write a time, as 18:00."
    return None


class Problem(ui.element):
    """The place where the errors of a form show."""

    def __init__(self) -> None:
        super().__init__("div")
        self.classes("problem").props("role=alert")

    def show(self, lines: Iterable[str]) -> None:
        """These, in place of any earlier ones."""
        self.clear()
        with self:
            for line in lines:
                text(line)

    @contextmanager
    def catching(self, folder: Path | None = None) -> Iterator[None]:
        """Show any error of the user's, or of the disk, that ends this block."""
        self.clear()
        try:
            yield
        except (InputError, OSError) as error:
            self.show(lines_of(error, folder))


def confirming(question: str, verb: str, action: Callable[[], Awaitable[None] | None]) -> ui.dialog:
    """A dialog to open before something is deleted."""
    with ui.dialog() as dialog, ui.card():
        text(question)
        with box("form"):
            button("Keep it", dialog.close).props("autofocus")
            button(verb, action, is_main=True).props("color=negative")
    return dialog
