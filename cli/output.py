"""What commands print. Results go to standard output, and all else to standard error."""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial

from ..reports.parts.formats import printable
from ..scenarios.errors import first_few
from ..sim import Request
from ..sim.documents import Document

_MOST_WARNINGS = 20
DISK_REMEDY = "Check the path, its permissions and the room on the disk, and close it in other programs."


def disk_trouble(error: OSError) -> str:
    """What the system said, after the file's name if it gave one."""
    return ": ".join(str(part) for part in (error.filename2 or error.filename, error.strerror or error) if part)


def warn(message: object, label: str = "warning") -> None:
    """Say something on standard error, after a label such as "warning" or "note"."""
    print(f"{label}: {printable(str(message))}" if label else printable(str(message)), file=sys.stderr)


def warn_of(warnings: Sequence[object]) -> None:
    """Show the first of the warnings about some files."""
    for warning in first_few(warnings, _MOST_WARNINGS):
        warn(warning)


def print_json(document: Mapping[str, object]) -> None:
    """Print one JSON document on standard output."""
    from ..reports.output.saving import to_json

    sys.stdout.write(to_json(document))


def present(summary: Document, as_json: bool, command: Request | str = "", in_full: bool = False) -> None:
    """Print a study's result, for people or as JSON. `command` is the request or the command that made it."""
    if as_json:
        print_json(summary)
    else:
        from ..reports.output.terminal import show

        show(summary, command, in_full)


@contextmanager
def progress_bar(unit: str) -> Iterator[tuple[Callable[[int, int], None] | None, Callable[[str], None] | None]]:
    """Gives the functions that move the bar and put news below it, or None for both if there is no terminal."""
    if not sys.stderr.isatty():
        yield None, None
        return
    from rich import progress
    from rich.console import RenderableType
    from rich.text import Text

    from ..reports.output.terminal import console

    columns = (
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TextColumn(unit),
        progress.TimeElapsedColumn(),
        progress.TextColumn("gone, about"),
        progress.TimeRemainingColumn(),
        progress.TextColumn("left"),
    )

    class BarWithNews(progress.Progress):
        news = ""

        def get_renderables(self) -> Iterator[RenderableType]:
            yield from super().get_renderables()
            yield from [Text(self.news, no_wrap=True)] if self.news else []

    with BarWithNews(*columns, console=console(stderr=True), transient=True) as bar:
        task = bar.add_task(unit, total=None)
        yield (lambda done, total: bar.update(task, completed=done, total=total), partial(setattr, bar, "news"))
