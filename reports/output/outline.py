"""What goes where in a report: the figures of its first page, and then sections of figures and tables."""

from base64 import b64encode
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...sim.documents import Document
from ..parts.assumptions import noun_of
from ..parts.canvas import NARROW, WIDE, Chart, Spot, picture
from ..parts.formats import said_of
from ..parts.tabular import Table
from ..studies import report_of

_LEAD_FIGURES = 2


class Picture(NamedTuple):
    """A chart as `svg` in base 64. One that is alone in its row has a `stretched` copy for wide screens.

    Its `spots` are in per cent of its size, from the bottom left.
    """

    title: str
    note: str
    svg: str
    spots: Sequence[Spot] = ()
    is_wide: bool = False
    is_alone: bool = False
    stretched: str = ""


class Section(NamedTuple):
    """A part of the page, with an entry in its table of contents."""

    title: str
    pictures: list[Picture]
    tables: list[Table]


def lead_charts(summary: Document, charts: Sequence[Chart]) -> list[Chart]:
    """The figures that go with the answer."""
    preferred = report_of(summary).lead_charts()
    ranks = {name: rank for rank, name in reversed(list(enumerate(preferred)))}
    return sorted(charts, key=lambda chart: ranks.get(chart.name, len(preferred)))[:_LEAD_FIGURES]


def sections(summary: Document, charts: Sequence[Chart], tables: Sequence[Table]) -> Iterator[Section]:
    """The detail, from the charts that do not lead."""
    topics = report_of(summary).topics
    if not topics:
        if charts:
            yield Section("More figures", pictures(charts), [])
        yield from (Section(table.title, [], [table]) for table in tables)
    for topic in topics:
        own_charts = [chart for name in topic.charts for chart in charts if chart.name == name]
        own_tables = [table for table in tables if table.topic == topic.title]
        if own_charts or own_tables:
            yield Section(said_of(noun_of(summary), topic.title), pictures(own_charts), own_tables)


def pictures(charts: Sequence[Chart]) -> list[Picture]:
    """Narrow charts go two to a row, at one height, and wide ones after them. So no row is left half empty."""
    narrow = [chart for chart in charts if chart.figure.get_figwidth() <= NARROW]
    for pair in zip(narrow[::2], narrow[1::2]):
        height = max(chart.figure.get_figheight() for chart in pair)
        for chart in filter(_can_be_resized, pair):
            chart.figure.set_figheight(height)
    found = list(map(_picture, narrow))
    if len(narrow) % 2:
        found[-1] = found[-1]._replace(is_alone=True, stretched=_stretched(narrow[-1]))
    wide = [chart for chart in charts if chart not in narrow]
    return found + [_picture(chart)._replace(is_wide=True) for chart in wide]


def _picture(chart: Chart) -> Picture:
    # Only once it is drawn are its axes in their last place.
    svg = _encoded(chart)
    to_shares = chart.figure.axes[0].transData + chart.figure.transFigure.inverted()
    spots = [Spot(x, y, spot.label) for spot in chart.spots for x, y in 100 * to_shares.transform([spot[:2]])]
    return Picture(chart.title, chart.note, svg, spots)


def _can_be_resized(chart: Chart) -> bool:
    """A map's names were placed for its size."""
    return chart.figure.axes[0].get_aspect() == "auto"


def _stretched(chart: Chart) -> str:
    if chart.spots or not _can_be_resized(chart):
        return ""
    chart.figure.set_figwidth(WIDE)
    return _encoded(chart)


def _encoded(chart: Chart) -> str:
    return b64encode(picture(chart.figure)).decode()
