"""A study's answer and its main tables, in the terminal."""

from rich import box
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from ..sim.metrics import Document
from .formats import count, printable
from .tables import Table, tables
from .words import answer, title


def console(stderr: bool = False) -> Console:
    """One that takes no markup, so that users' text stays text."""
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def show(summary: Document) -> None:
    out = console()
    days = (
        f", {count(summary['days'], 'day')}, seed {summary['seed']}" if "days" in summary and "seed" in summary else ""
    )
    out.print(printable(title(summary) + days), style="bold")
    out.print()
    for sentence in answer(summary):
        out.print(printable(sentence))
    for table in tables(summary):
        if table.brief:
            out.print()
            out.print(grid(table))


def grid(table: Table) -> Grid:
    narrow = len(table.columns) <= 2
    cells = [[(printable(value), _bracketed(span, narrow)) for value, span in row] for row in table.texts()]
    spans = any(span for row in cells for _, span in row)
    caption = "In brackets: 95% intervals" if spans else None
    result = Grid(
        title=table.title,
        caption=caption,
        box=box.SIMPLE_HEAD,
        title_justify="left",
        caption_justify="left",
        title_style="bold",
        show_edge=False,
        pad_edge=False,
        collapse_padding=True,
    )
    for place, (heading, kind) in enumerate(table.columns):
        # Figures and short names stay on one line, and headings and prose make room for them.
        widest = max(len(part) for row in cells for part in row[place])
        least = widest if widest <= 24 else None
        result.add_column(
            printable(heading), justify="left" if kind in ("text", "") else "right", overflow="fold", min_width=least
        )
    for row in cells:
        result.add_row(
            *(Text.assemble(value, (span and (" " if narrow else "\n") + span, "dim")) for value, span in row)
        )
    return result


def _bracketed(span: str, narrow: bool) -> str:
    if span and not narrow and "-" not in span:
        span = span.replace("% to ", " to ").replace(" to ", "-")
    return span and f"({span})"
