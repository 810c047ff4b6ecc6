"""The maps of where jobs go wrong."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

from ...sim.documents.runs import GroupRow, MeasuredMisses, ReplayDocument
from .canvas import RED, Chart
from .maps import Map, key_of
from .miss_words import KINDS, fate
from .standouts import Kind

# The least share of jobs in time for each colour. They darken in step, so that they read in grey too.
_BANDS = (
    (0.95, "#d5ecd0", "95% or more"),
    (0.9, "#fbd872", "90 to 95%"),
    (0.8, "#ee8a3b", "80 to 90%"),
    (0.0, "#b3261e", "Under 80%"),
)
_FEW_JOBS = 10
_BY_CHANCE = "Colours can differ by chance."


def reach_map(misses: MeasuredMisses, replay: ReplayDocument, whose: str = "") -> Iterator[Chart]:
    """Where calls are reached in time, or with no calls, visits. `whose` is such as "Under none+queue."."""
    rows = _rows(misses, replay)
    for kind in [kind for kind in KINDS if any(row.get(kind.jobs) for row in rows)][:1]:
        drawn = Map(replay)
        figure = _reach(drawn, rows, kind)
        title = "Where calls are reached in time" if kind is KINDS[0] else "Where visits are made in time"
        sizes = "Larger dots have more jobs." * drawn.has_dots
        yield Chart("reach", title, figure, " ".join(filter(None, [whose, sizes, _BY_CHANCE, drawn.note])))


def count_map(misses: MeasuredMisses, days: int, replay: ReplayDocument) -> Iterator[Chart]:
    """How many jobs go wrong in each region."""
    rows = _rows(misses, replay)
    a_day = np.array([sum(row.get(kind.missed, 0) for kind in KINDS) for row in rows]) / days
    if not a_day.any():
        return
    drawn = Map(replay)
    drawn.show_regions()
    largest = 90 if drawn.is_crowded else 200
    drawn.dots(slice(None), largest * a_day / a_day.max(), color=RED, alpha=0.6)
    drawn.keys.append(key_of(f"The largest: {a_day.max():.2g} a day", color=RED, alpha=0.6))
    drawn.show_bases()
    note = f"Calls and appointments together. A busy region has more even at the same rate. {drawn.note}"
    yield Chart("map", f"Where jobs are {fate(misses['metrics'])}", drawn.finish(a_day), note.strip())


def _rows(misses: MeasuredMisses, replay: ReplayDocument) -> list[GroupRow]:
    by_id = {row["region"]: row for row in misses["by"]["region"]}
    return [by_id.get(region["id"], GroupRow()) for region in replay["regions"]]


def _reach(drawn: Map, rows: list[GroupRow], kind: Kind) -> Figure:
    jobs, missed = np.array([(row.get(kind.jobs, 0), row.get(kind.missed, 0)) for row in rows]).T
    in_time = 1 - missed / jobs.clip(1)
    drawn.show_regions()
    left = jobs >= _FEW_JOBS
    for least, colour, label in _BANDS:
        chosen = left & (in_time >= least - 1e-9)
        left &= ~chosen
        drawn.shade(chosen, colour, label, jobs / jobs.max())
    if (too_few := (jobs > 0) & (jobs < _FEW_JOBS)).any():
        drawn.shade(too_few, "#d9d9d9", "Too few to tell", np.zeros(len(jobs)))
    drawn.show_bases()
    if (beyond := drawn.marked("beyond")).any() and kind is KINDS[0]:
        drawn.dots(beyond, 12 if drawn.is_crowded else 30, 0.7, marker="x", color="black")
        drawn.keys.append(key_of("Too far from bases", "x", color="black", markeredgewidth=0.7))
    return drawn.finish(missed + jobs / (1 + jobs.max()))
