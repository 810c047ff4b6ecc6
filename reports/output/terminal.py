"""A study's answer and its main tables, in the terminal."""

from rich import box
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from ...sim.documents import Document
from ...sim.studies.requests import Request
from ..parts.brief import Brief, Mood
from ..parts.formats import count, printable
from ..parts.tabular import Table
from ..studies import next_steps, report_of, tables, terms, terms_of_the_brief

_SHORT = 22
_STYLES: dict[Mood, str] = {"good": "green", "bad": "red", "unsure": "yellow", "plain": ""}


def console(stderr: bool = False) -> Console:
    """One that takes no markup, so that users' text stays text."""
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def show(summary: Document, command: Request | str = "", in_full: bool = False) -> None:
    """Print a study's title, its brief and what to try next.

    Its further findings, main tables and terms follow if it is wanted `in_full`, or has no brief of its own.
    """
    out = console()
    report = report_of(summary)
    heading = report.title()
    if days := report.days():
        heading += f", {count(days, 'day')}, seed {summary.get('seed')}"
    out.print(printable(heading), style="bold")
    out.print()
    _show_brief(out, report.brief())
    is_all = in_full or not report.brief_of
    if is_all and (further := report.further_findings()):
        out.print("\n" + "\n".join(map(printable, further)))
    if steps := next_steps(summary, command):
        out.print("\nWhat to try next" + ("" if command else " (run in the folder of the results)"), style="bold")
    for step in steps:
        out.print(printable(step.may_help))
        for line in step.commands:
            out.print(f"    {printable(line)}", soft_wrap=True)
    if is_all:
        _show_detail(out, summary)
    meanings = terms(summary) if is_all else terms_of_the_brief(summary)
    lines = [printable(f"{term}: {meaning}") for term, meaning in meanings.items()]
    if not is_all:
        lines.append("In brackets: 95% intervals. --full adds further findings and the tables.")
    if lines:
        out.print("\n" + "\n".join(lines), style="dim")


def _show_brief(out: Console, brief: Brief) -> None:
    for sentence in brief.cautions:
        out.print(printable(sentence), style="yellow")
    for verdict in brief.verdicts:
        out.print(printable(verdict.sentence), style=_STYLES[verdict.mood])
    if brief.figures:
        rows = Grid.grid(padding=(0, 0, 0, 2), pad_edge=True)
        rows.add_column()
        rows.add_column(no_wrap=True)
        for label, value, span, beside in brief.figures:
            figure = Text.assemble((printable(value), "bold"), (span and f" ({span})", "dim"))
            rows.add_row(Text(printable(label)), figure, Text(printable(beside)))
        out.print(f"\n{printable(brief.whose)}:" if brief.whose else "")
        out.print(rows)
        out.print(end="\n" if brief.findings else "")
    for sentence in brief.findings:
        out.print(printable(sentence))


def _show_detail(out: Console, summary: Document) -> None:
    for table in tables(summary):
        if table.brief:
            out.print()
            shown = grid(table)
            usual = out.width
            # A table that is too wide for the terminal runs over, because a figure must never be cut.
            out.width = max(usual, sum((column.width or _SHORT) + 2 for column in shown.columns) - 2)
            out.print(shown)
            out.width = usual
    if sketch := report_of(summary).sketch(out.width):
        out.print(f"\n{sketch.title}", style="bold")
        out.print("\n".join(sketch.lines), overflow="crop", no_wrap=True)


def grid(table: Table) -> Grid:
    """A table laid out for the terminal."""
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
        # Figures and short names stay on one line, and headings and prose wrap to make room for them.
        widest = max(max(map(len, row[place])) if not narrow else len(" ".join(row[place])) for row in cells)
        width = max(widest, *map(len, heading.split())) if widest <= _SHORT or kind != "text" else None
        result.add_column(
            printable(heading), justify="left" if kind in ("text", "") else "right", overflow="fold", width=width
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
