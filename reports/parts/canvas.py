"""What all figures share: size, colours, and labels that stay apart."""

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import product
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ...sim.documents.common import Estimate
from .formats import printable

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
BLUE = "#0072b2"
RED = "#d55e00"
GREEN = "#009e73"
ORANGE = "#e69f00"
PINK = "#cc79a7"
SKY = "#56b4e9"
GREY = "#777777"
PALE = "#e6e6e6"
SERIES = list(zip((BLUE, RED, GREEN, ORANGE, PINK, SKY, "black", GREY), "os^Dv<>P"))
NARROW = 4.8
WIDE = 10.0
BACKING = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "boxstyle": "round,pad=0.12"}
"""Behind words that stand on a map."""
_DOTS_AN_INCH = 200, 130, 90
_MOST_BYTES = 350_000
_SIDES = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1))
_STYLE: Any = {
    "font.size": 10,
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "text.parse_math": False,
    "text.usetex": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": PALE,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "svg.fonttype": "none",
    "svg.hashsalt": "callout",
}


class Spot(NamedTuple):
    """A point of a chart that a reader may choose, and its `label`."""

    x: float
    y: float
    label: str


class Chart(NamedTuple):
    """A figure, with its caption, the name that `figures` gives it, any `note` on how to read it, and any `spots`."""

    name: str
    title: str
    figure: Figure
    note: str = ""
    spots: Sequence[Spot] = ()


class _Figure(Figure):
    """One that a notebook shows, with no need of pyplot."""

    def _repr_svg_(self) -> str:
        return picture(self).decode()


@contextmanager
def styled() -> Iterator[None]:
    """Draw in our style, and leave the caller's own settings as they were."""
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        # The browser draws an SVG's text, with fonts of its own.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def new_axes(height: float = 3.2, width: float = NARROW) -> tuple[Figure, Axes]:
    """A figure of so many inches, which needs no screen."""
    figure = _Figure((width, height), layout="constrained")
    FigureCanvasAgg(figure)
    return figure, figure.add_subplot()


def staff_axes(axes: Axes, label: str) -> Axes:
    """A second scale on the right, in whole numbers."""
    staff: Axes = axes.twinx()
    staff.set_ylabel(label)
    staff.yaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    staff.spines["right"].set_visible(True)
    return staff


def bounds(estimates: Sequence[Estimate]) -> np.ndarray:
    """Rows of means, lows and highs. An interval that is not known has no width."""
    rows = np.array([(found["mean"], found["low"], found["high"]) for found in estimates], float).T
    return np.where(np.isnan(rows), rows[0], rows)


def short(text: str, length: int = 24) -> str:
    """A name on one line, with its middle cut out if it is too long."""
    text = printable(text).replace("\n", " ")
    if len(text) <= length:
        return text
    return f"{text[: length // 2]}…{text[1 - length // 2 :]}"


def as_percent(axis: Any) -> None:
    """Label an axis of shares in per cent."""
    axis.set_major_formatter(FuncFormatter(lambda share, _: f"{100 * share:.3g}%"))


def legend(figure: Figure, handles: Sequence[Any], labels: Sequence[str], columns: int = 3) -> None:
    """A legend below the figure, where it hides nothing."""
    figure.legend(handles, labels, loc="outside lower center", ncols=columns, columnspacing=1.2)


def legend_of(figure: Figure, handles: Sequence[Any], columns: int = 4) -> None:
    """The same, for handles that have their labels."""
    legend(figure, handles, [handle.get_label() for handle in handles], columns)


def series_legend(figure: Figure, handles: Sequence[object], labels: Sequence[str]) -> None:
    """A legend of policies, whose names may be long. The figure grows to hold it."""
    columns = 2 if max(map(len, labels)) <= 22 else 1
    figure.set_figheight(figure.get_figheight() + 0.2 * -(-len(labels) // columns))
    legend(figure, handles, [short(label, 50) for label in labels], columns)


def stacked(axes: Axes, parts: Sequence[tuple[str, str, Sequence[float]]], across: bool = True) -> list[Any]:
    """Stacked bars, from the label, colour and values of each part. Gives the handles of those that are not empty."""
    base = np.zeros(len(parts[0][2]))
    bars = []
    for label, colour, values in parts:
        if any(values):
            draw = axes.barh if across else axes.bar
            bars.append(draw(range(len(values)), values, 0.75, base, color=colour, label=label, linewidth=0))
            base = base + values
    axes.grid(axis="x" if across else "y")
    return bars


def name_rows(axes: Axes, names: Sequence[str], most: int = 40) -> None:
    """Rows from the top down. Of very many, only every so often is named."""
    step = -(-len(names) // most)
    axes.set_yticks(range(0, len(names), step), [short(name, 24) for name in names[::step]])
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)


def rows_height(rows: int, most: int = 40) -> float:
    """The inches that a figure with so many rows needs."""
    return 1.3 + 0.22 * min(rows, most)


def label_points(
    axes: Axes, points: Sequence[tuple[float, float, str]], others: Any = (), gap: float = 8, clear_of: Any = ()
) -> None:
    """Name points in the order given, clear of each other, of the points `others`, and of the artists `clear_of`.

    A name goes beside its point if there is room, and else further off, with a line to it.
    """
    figure: Any = axes.figure
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    taken = [artist.get_window_extent().padded(2) for artist in clear_of]
    dots = axes.transData.transform(np.reshape([*(point[:2] for point in points), *others], (-1, 2)))
    clearance = gap * figure.dpi / 72
    room = axes.get_window_extent()
    for x, y, name in points:
        label = axes.annotate(name, (x, y), (0, 0), textcoords="offset points", fontsize=8, zorder=5, bbox=BACKING)
        for reach, (dx, dy) in product((1, 2.6, 4.5), _SIDES):
            offset = np.array([dx, dy]) * gap * reach / np.hypot(dx, dy)
            label.set(position=offset, ha=("center", "left", "right")[dx], va=("center", "bottom", "top")[dy])
            box = label.get_window_extent().padded(1.5)
            inside = room.contains(box.x0, box.y0) and room.contains(box.x1, box.y1)
            # With no line, a name as near to another dot as to its own would name the wrong place.
            near = (
                box.padded(clearance).count_contains(dots) - 1
                if reach == 1
                else box.padded(clearance / 2).count_contains(dots)
            )
            if inside and near <= 0 and not box.count_overlaps(taken):
                taken.append(box)
                if reach > 1:
                    line = {"arrowstyle": "-", "color": "#333333", "linewidth": 0.6, "shrinkA": 0, "shrinkB": 0}
                    axes.annotate("", (x, y), tuple(offset), textcoords="offset points", arrowprops=line)
                break
        else:
            label.remove()


def picture(figure: Figure) -> bytes:
    """The figure as SVG, the same to the byte each time. Any part in pixels is made coarser until it is small."""
    for dots_an_inch in _DOTS_AN_INCH:
        content = io.BytesIO()
        with styled():
            figure.savefig(content, format="svg", dpi=dots_an_inch, metadata={"Date": None, "Creator": None})
        if content.tell() <= _MOST_BYTES:
            break
    return content.getvalue()
