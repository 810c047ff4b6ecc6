"""The map that every study draws on: land, water and roads, with its regions, sites, names and scale."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.transforms import offset_copy

from ...scenarios.geography.layout import LEAST_HEIGHT, PIXELS, Ground
from ...sim.documents.runs import AnyReplay, ReplayDocument
from . import canvas
from .canvas import GREY, new_axes

LAND = "#f5f3ee"
_HOSPITAL = "#a4001d"
_LAYERS: dict[str, dict[str, Any]] = {
    "water": {"facecolor": "#c9e0ee", "linewidth": 0, "zorder": 0},
    "rivers": {"fill": False, "edgecolor": "#b3d3e6", "linewidth": 0.7, "zorder": 0.1},
    "minor_roads": {"fill": False, "edgecolor": "#00000030", "linewidth": 0.35, "zorder": 0.6},
    "main_roads": {"fill": False, "edgecolor": "#00000066", "linewidth": 0.7, "zorder": 0.7},
}
_MARGIN = 0.08
_MOST_NAMES = 25
_NAMES_AMONG_MANY = 8
_NAMES_APART = 0.1
_KEYS_A_ROW = 3
# So many marks, or paths of so many characters, go into the page as pixels, to keep it small.
_MANY = 300
_LONG_PATHS = 25_000
_LONGEST_SCALE = 0.25
_LETTERS_BESIDE_THE_SCALE = 50


def map_in(replay: AnyReplay | None, side: str = "") -> ReplayDocument | None:
    """That of a study, or of the side of a comparison that has this label. One region makes none."""
    if replay and replay["kind"] == "replays":
        return map_in(next((each for each in replay["sides"] if each["label"] == side), None))
    return replay if replay and len(replay["regions"]) > 1 else None


def key_of(label: str, marker: str = "o", **style: Any) -> Line2D:
    """A mark for a map's legend."""
    return Line2D([], [], linestyle="", marker=marker, label=label, **style)


class Map:
    """A figure that is being drawn. `finish` gives it.

    Attributes:
        axes: Those to draw on.
        points: Where each region is.
        keys: The entries of the legend so far.
    """

    def __init__(self, replay: ReplayDocument) -> None:
        self._replay = replay
        self._regions = replay["regions"]
        self._ground = replay.get("ground", Ground(layers={}, credit=""))
        self._outlines = self._ground.get("outlines") or [""] * len(self._regions)
        self._is_pixels = sum(map(len, [*self._ground["layers"].values(), *self._outlines])) > _LONG_PATHS
        self._is_placed = np.array(["placeless" not in region for region in self._regions])
        self._shows_outlines = False
        self._sites = np.zeros(len(self._regions), bool)
        self.points = np.array([(region["x"], region["y"]) for region in self._regions])
        self.keys: list[Any] = []
        middle = self.points.max(axis=0) / 2
        reach = np.array([0.5, max(middle[1], LEAST_HEIGHT / 2)]) + _MARGIN
        self._figure, self.axes = new_axes(0.55 + 4.0 * 2 * reach[1])
        self.axes.set(xlim=middle[0] + reach[0] * np.array([-1, 1]), ylim=middle[1] + reach[1] * np.array([-1, 1]))
        self.axes.set(aspect="equal", xticks=[], yticks=[], facecolor=LAND if replay["from_coordinates"] else "white")
        self.axes.spines[:].set_visible(False)
        self._draw_the_ground()

    def _draw_the_ground(self) -> None:
        for name, path in self._ground["layers"].items():
            self.axes.add_artist(PathPatch(_path_of(path), rasterized=self._is_pixels, **_LAYERS[name]))
        joins = [self.points[pair] for pair in self._replay.get("roads", ())]
        style: dict[str, Any] = {"colors": "#c4c4c4", "linewidths": 0.9, "zorder": 1, "rasterized": len(joins) > _MANY}
        self.axes.add_collection(LineCollection(joins, **style), autolim=False)

    @property
    def is_crowded(self) -> bool:
        """Whether marks must be small."""
        return len(self._regions) >= 2 * _MOST_NAMES

    @property
    def note(self) -> str:
        """What a reader must know of how it was drawn."""
        is_a_sketch = not self._replay["from_coordinates"]
        shows_our_outlines = self._shows_outlines and self._ground.get("are_drawn_by_us")
        notes = {
            "With no coordinates, places are laid out from travel times: it is a sketch.": is_a_sketch,
            "Lines join neighbouring regions, and are not the roads.": self._replay.get("roads"),
            "Each region is given the land that is nearest to its point.": shows_our_outlines,
        }
        return " ".join(note for note, applies in notes.items() if applies)

    def dots(self, chosen: Any, sizes: Any, linewidths: float = 0.0, **style: Any) -> None:
        """Marks on some regions."""
        x, y = self.points[chosen].T
        self.axes.scatter(x, y, sizes, linewidths=linewidths, rasterized=len(x) > _MANY, **{"zorder": 2, **style})

    def show_regions(self) -> None:
        """Each by its outline, or else by a small dot. Outlines that are only our own would pass for roads."""
        if not (self._ground.get("are_drawn_by_us") and "main_roads" in self._ground["layers"]):
            self._fill([number for number, outline in enumerate(self._outlines) if outline], "none", "#00000022")
        self.dots(self._is_placed & [not outline for outline in self._outlines], 5, color=GREY)

    def shade(self, chosen: Any, colour: str, label: str, weights: Any = None) -> None:
        """Colour some regions. One with no outline gets a dot, whose size follows any `weights`, from 0 to 1."""
        chosen = chosen & self._is_placed
        has_outline = np.array(list(map(bool, self._outlines)))
        self._fill(np.flatnonzero(chosen & has_outline).tolist(), colour, "#ffffffaa")
        sizes = self._largest_dot * (0.3 + 0.7 * (np.ones(len(chosen)) if weights is None else weights))
        self.dots(chosen & ~has_outline, sizes[chosen & ~has_outline], 0.5, facecolors=colour, edgecolors="#444444")
        self.keys.append(Patch(facecolor=colour, edgecolor="#444444", linewidth=0.4, label=label))

    @property
    def _largest_dot(self) -> float:
        return 40 if self.is_crowded else 110

    @property
    def has_dots(self) -> bool:
        """Whether any region that is shaded gets a dot."""
        return not all(outline for outline, is_placed in zip(self._outlines, self._is_placed) if is_placed)

    def _fill(self, numbers: Sequence[int], colour: str, edge: str) -> None:
        self._shows_outlines |= bool(numbers)
        paths = [_path_of(self._outlines[number]) for number in numbers]
        style: dict[str, Any] = {"facecolors": colour, "edgecolors": edge, "linewidths": 0.3, "zorder": 0.5}
        shapes = PathCollection(paths, transform=self.axes.transData, rasterized=self._is_pixels, **style)
        self.axes.add_collection(shapes, autolim=False)

    def marked(self, mark: str) -> Any:
        """For each region, whether it has this mark, such as "station"."""
        return np.array([mark in region for region in self._regions]) & self._is_placed

    def show_bases(self) -> None:
        """The stations, or in a service that has none, where its nurses are based."""
        mark, label = ("station", "Station") if self.marked("station").any() else ("base", "Base")
        if (chosen := self.marked(mark)).any():
            size = 1.3 * self._largest_dot if self.has_dots else 22
            inside = "none" if self.has_dots else "white"
            self.dots(chosen, size, 0.8, marker="s", facecolors=inside, edgecolors="black", zorder=3)
            self.keys.append(key_of(label, "s", color="black", fillstyle="none", markeredgewidth=0.8))
            self._sites |= chosen

    def _show_hospitals(self) -> None:
        """Beside their regions' points, so as not to hide those."""
        if (chosen := self.marked("hospital")).any():
            aside = 6 if self.has_dots and not self.is_crowded else 4
            shift = offset_copy(self.axes.transData, self._figure, aside, -aside, units="points")
            self.dots(chosen, 55, 0.6, marker="P", color=_HOSPITAL, edgecolors="white", transform=shift, zorder=4)
            self.keys.append(key_of("Hospital", "P", color=_HOSPITAL))
            self._sites |= chosen

    def finish(self, weights: Any, first: Sequence[int] = ()) -> Figure:
        """Add the hospitals, the legend, the scale, and names: of the `first` regions, and then the weightiest."""
        self._show_hospitals()
        self._figure.set_figheight(self._figure.get_figheight() + 0.2 * ((len(self.keys) - 1) // _KEYS_A_ROW))
        canvas.legend_of(self._figure, self.keys, _KEYS_A_ROW)
        in_the_way = [*self._scale(), *self._credit()]
        order = [number for number in np.argsort(-weights, kind="stable").tolist() if self._is_placed[number]]
        named = order if len(order) <= _MOST_NAMES else self._spread_out(first, [n for n in order if weights[n]])
        # A name stands beside a point, which must show.
        self.dots([n for n in named if self._outlines[n] and not self._sites[n]], 7, 0.4, c="black", edgecolors="white")
        labels = [(self.points[n, 0], self.points[n, 1], canvas.short(self._regions[n]["name"], 20)) for n in named]
        others = [n for n in order if n not in named and (self._sites[n] or not self.is_crowded)]
        canvas.label_points(self.axes, labels, self.points[others[: 2 * _MOST_NAMES]], clear_of=in_the_way)
        return self._figure

    def _spread_out(self, first: Sequence[int], regions: Sequence[int]) -> list[int]:
        """The `first`, and then a few that are not next to an earlier one."""
        chosen = list(first)
        for region in regions:
            is_apart = (np.hypot(*(self.points[chosen] - self.points[region]).T) > _NAMES_APART).all()
            if is_apart and len(chosen) < _NAMES_AMONG_MANY:
                chosen.append(region)
        return chosen

    def _scale(self) -> list[Any]:
        if not (metres := self._replay.get("metres")):
            return []
        length = round_length(_LONGEST_SCALE * metres)
        # It lies low in the margin, where no region's mark can cover it.
        left = self.axes.get_xlim()[0] + 0.03
        bottom = self.axes.get_ylim()[0] + 0.015
        x = np.repeat([left, left + length / metres], 2)
        y = bottom + np.array([0.012, 0, 0, 0.012])
        self.axes.plot(x, y, color="white", linewidth=3, zorder=1.5)
        (bar,) = self.axes.plot(x, y, color="black", linewidth=1, zorder=1.5)
        words = f"{length / 1000:,g} km" if length >= 1000 else f"{length:g} m"
        style: dict[str, Any] = {"fontsize": 8, "ha": "left", "va": "center", "zorder": 1.5, "bbox": canvas.BACKING}
        return [bar, self.axes.text(x.max() + 0.015, bottom + 0.008, words, **style)]

    def _credit(self) -> list[Any]:
        if not (credit := self._ground["credit"]):
            return []
        style: dict[str, Any] = {"fontsize": 6.5, "color": "#444444", "ha": "right", "va": "bottom", "zorder": 4}
        words = canvas.short(f"Map: {credit}", 80)
        height = 0.008 if len(words) <= _LETTERS_BESIDE_THE_SCALE else 0.96
        return [self.axes.text(0.99, height, words, transform=self.axes.transAxes, bbox=canvas.BACKING, **style)]


def round_length(most: float) -> float:
    """The longest of 1, 2, 5, 10, 20 and so on that is at most this."""
    power = 10.0 ** np.floor(np.log10(most))
    return float(max(step * power for step in (1, 2, 5) if step * power <= most * (1 + 1e-9)))


def _path_of(text: str) -> Path:
    """One of a `Ground`, within the unit square."""
    parts = []
    for start, steps, closes in re.findall(r"M([^l]+)l([^Mz]+)(z?)", text):
        points = np.array(f"{start} {steps}".split(), float).reshape(-1, 2).cumsum(axis=0) / PIXELS
        parts.append(Path(points, closed=bool(closes)))
    return Path.make_compound_path(*parts)
