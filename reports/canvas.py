"""What all figures share: size, colours, and labels that stay apart."""

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from ..sim.documents.common import Estimate
from .formats import printable

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
BLUE, RED, GREEN, ORANGE, PINK, SKY, GREY, PALE = (
    "#0072b2",
    "#d55e00",
    "#009e73",
    "#e69f00",
    "#cc79a7",
    "#56b4e9",
    "#777777",
    "#e6e6e6",
)
SERIES = list(zip((BLUE, RED, GREEN, ORANGE, PINK, SKY, "black", GREY), "os^Dv<>P"))
NARROW, WIDE = 4.8, 10.0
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


class Chart(NamedTuple):
    """A figure, with its caption and the name that `figures` gives it."""

    name: str
    title: str
    figure: Figure


@contextmanager
def styled() -> Iterator[None]:
    """Draw in our style, and leave the caller's own settings as they were."""
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        # The browser draws an SVG's text, with fonts of its own.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def new_axes(height: float = 3.2, width: float = NARROW) -> tuple[Figure, Axes]:
    """A figure of so many inches, which needs no screen."""
    figure = Figure((width, height), layout="constrained")
    FigureCanvasAgg(figure)
    return figure, figure.add_subplot()


def bounds(estimates: Sequence[Estimate]) -> np.ndarray:
    """Rows of means, lows and highs. An interval that is not known has no width."""
    rows = np.array([(found["mean"], found["low"], found["high"]) for found in estimates], float).T
    return np.where(np.isnan(rows), rows[0], rows)


def short(text: str, length: int = 24) -> str:
    """A name on one line, with its middle cut out if it is too long."""
    text = printable(text).replace("\n", " ")
    return text if len(text) <= length else f"{text[: length // 2]}…{text[1 - length // 2 :]}"


def as_percent(axis: Any) -> None:
    """Label an axis of shares in per cent."""
    axis.set_major_formatter(FuncFormatter(lambda share, _: f"{100 * share:.3g}%"))


def legend(figure: Figure, handles: Sequence[Any], labels: Sequence[str], columns: int = 3) -> None:
    """A legend below the figure, where it hides nothing."""
    figure.legend(handles, labels, loc="outside lower center", ncols=columns, columnspacing=1.2)


def name_rows(axes: Axes, names: Sequence[str], most: int = 40) -> None:
    """Rows from the top down. Of very many, only every so often is named."""
    step = -(-len(names) // most)
    axes.set_yticks(range(0, len(names), step), [short(name, 24) for name in names[::step]])
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)


def rows_height(rows: int, most: int = 40) -> float:
    """The inches that a figure with so many rows needs."""
    return 1.3 + 0.22 * min(rows, most)


def label_points(axes: Axes, points: Sequence[tuple[float, float, str]], gap: float = 8) -> None:
    """Name points in the order given, each on its first free side. One with no free side goes unnamed."""
    figure: Any = axes.figure
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    taken: list[Any] = []
    dots = axes.transData.transform([point[:2] for point in points])
    sides = ((1, 0, "left", "center"), (-1, 0, "right", "center"), (0, 1, "center", "bottom"), (0, -1, "center", "top"))
    for x, y, name in points:
        for dx, dy, across, up in sides:
            label = axes.annotate(
                name, (x, y), (dx * gap, dy * gap), textcoords="offset points", ha=across, va=up, fontsize=8
            )
            box = label.get_window_extent().padded(2)
            inside = figure.bbox.x0 <= box.x0 and box.x1 <= figure.bbox.x1 and box.y1 <= figure.bbox.y1
            # A label as near to another dot as to its own would name the wrong place.
            if inside and not box.count_overlaps(taken) and box.padded(gap * figure.dpi / 72).count_contains(dots) <= 1:
                taken.append(box)
                break
            label.remove()


def picture(figure: Figure) -> bytes:
    """The figure as SVG, the same to the byte each time."""
    content = io.BytesIO()
    with styled():
        figure.savefig(content, format="svg", dpi=130, metadata={"Date": None, "Creator": None})
    return content.getvalue()
