"""The maps of where jobs go wrong."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from ...sim.documents.runs import GroupRow, MeasuredMisses, ReplayDocument
from .canvas import RED, Chart
from .formats import count
from .maps import Map, key_of
from .miss_words import KINDS, fate
from .standard_words import calls_of
from .standouts import pooled_rate, standouts

# From good to bad. They darken in step, so that they read in grey too.
_COLOURS = "#d5ecd0", "#fbd872", "#ee8a3b", "#b3261e"
_USUAL_BANDS = 0.95, 0.9, 0.8
# Below a standard's own share, the next colours begin at these parts of it.
_PARTS_OF_A_STANDARD = 0.9, 0.7
_FEW_JOBS = 10
_MOST_NAMED = 4
_BY_CHANCE = "Colours can differ by chance."


def reach_map(misses: MeasuredMisses, replay: ReplayDocument, whose: str = "") -> Iterator[Chart]:
    """Where a standard is kept. With none, where calls or else visits are in time. `whose` opens the note."""
    rows = _rows(misses, replay)
    kinds = [kind for kind in KINDS if any(row.get(kind.jobs) for row in rows)]
    if not kinds:
        return
    kind = kinds[0]
    counts = np.array([(row.get(kind.jobs, 0) - row.get(kind.missed, 0), row.get(kind.jobs, 0)) for row in rows])
    title = "Where calls are reached in time" if kind is KINDS[0] else "Where visits are made in time"
    bands: Sequence[float] = _USUAL_BANDS
    if (place := _standard_to_show(misses, rows)) is not None:
        standard = misses["standards"][place]
        counts = np.array([row["standards"][place] if row else (0, 0) for row in rows])
        title = f"Where {calls_of(standard['priority'])} are reached within {count(standard['minutes'], 'minute')}"
        bands = [standard["share"], *(round(part * standard["share"], 2) for part in _PARTS_OF_A_STANDARD)]
    drawn = Map(replay)
    _shade(drawn, counts, bands)
    if (beyond := drawn.marked("beyond")).any() and kind is KINDS[0]:
        drawn.dots(beyond, 12 if drawn.is_crowded else 30, 0.7, marker="x", color="black")
        drawn.keys.append(key_of("Too far from bases", "x", color="black", markeredgewidth=0.7))
    worst = sorted(standouts([row for row in rows if row], kind), key=lambda row: -pooled_rate([row], kind))
    in_time, jobs = counts.T
    figure = drawn.finish(jobs - in_time + jobs / (1 + jobs.max()), [rows.index(row) for row in worst[:_MOST_NAMED]])
    sizes = "Larger dots have more jobs." * drawn.has_dots
    yield Chart("reach", title, figure, " ".join(filter(None, [whose, sizes, _BY_CHANCE, drawn.note])))


def _standard_to_show(misses: MeasuredMisses, rows: list[GroupRow]) -> int | None:
    """The first that is not met, or else the first, of those that are counted by region."""
    standards = misses.get("standards", [])
    counted = [n for n in range(len(standards)) if any("standards" in row and row["standards"][n][1] for row in rows)]
    return min(counted, key=lambda place: standards[place]["verdict"] == "met", default=None)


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


def _shade(drawn: Map, counts: Any, bands: Sequence[float]) -> None:
    """`counts` has each region's jobs in time, and all its jobs. `bands` has the least share of each good colour."""
    in_time, jobs = counts.T
    ends = [f"{100 * share:.4g}" for share in bands]
    labels = [f"{ends[0]}% or more", *(f"{low} to {high}%" for high, low in pairwise(ends)), f"Under {ends[-1]}%"]
    drawn.show_regions()
    left = jobs >= _FEW_JOBS
    for least, colour, label in zip([*bands, 0.0], _COLOURS, labels):
        chosen = left & (in_time >= least * jobs - 1e-9)
        left &= ~chosen
        drawn.shade(chosen, colour, label, jobs / jobs.max())
    if (too_few := (jobs > 0) & (jobs < _FEW_JOBS)).any():
        drawn.shade(too_few, "#d9d9d9", "Too few to tell", np.zeros(len(jobs)))
    drawn.show_bases()
