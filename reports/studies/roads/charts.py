"""The figure of `roads`."""

from collections.abc import Iterator

import numpy as np

from ....sim.documents.roads import RoadsDocument
from ....sim.documents.runs import AnyReplay
from ...parts.canvas import Chart
from ...parts.maps import Map, map_in

_COLOURS = "#e3dcf0", "#b9a9d9", "#8c73bd", "#5b2a86"


def charts(summary: RoadsDocument, replay: AnyReplay | None) -> Iterator[Chart]:
    """The regions on their map, by how remote each is."""
    if not (ground := map_in(replay)):
        return
    minutes = np.array(summary["mean_minutes_to"])
    edges = np.unique(np.quantile(minutes, np.linspace(0, 1, len(_COLOURS) + 1)).round(1))
    bands = np.searchsorted(edges[1:-1], minutes)
    drawn = Map(ground)
    for band in np.unique(bands).tolist():
        drawn.shade(bands == band, _COLOURS[band], f"To {minutes[bands == band].max():,.1f} min", np.zeros(len(bands)))
    remoteness = abs(minutes - np.median(minutes))
    yield Chart("remoteness", "The mean trip to each region", drawn.finish(remoteness), drawn.note)
