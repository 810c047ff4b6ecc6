"""Holds a judge to the engine, by how a short list of rosters did before both."""

from collections.abc import Mapping, Sequence
from itertools import permutations, product

import numpy as np

from ....scenarios.geography.roads import Floats
from ...measures.intervals import moments, paired_difference, share_estimate
from ...screens import Counts, Roster
from .goals import Goals

# The ratio of two counts of failures leans to 1, by as much as so many failures would pull it.
_PRIOR_FAILURES = 10.0
_MOST_FACTOR = 2.5
# Nor may the engine clearly show this multiple of a corrected rate, where that fails a goal.
_MOST_SURPRISE = 1.5
# A judge ranks badly if the engine clearly shows less than this share of a gain that it promised.
_LEAST_SHARE_OF_A_PROMISE = 1 / 3
_SMALL_GAIN = 0.1


def factors_of(engine: Sequence[Counts], judge: Sequence[Counts]) -> Floats:
    """For each measure, the engine's share of failures over a judge's, on the same days and rosters."""
    real, modelled = (np.sum([counts.totals for counts in side], axis=0) for side in (engine, judge))
    expected = modelled[:, 0] * real[:, 1] / np.maximum(modelled[:, 1], 1e-12)
    return np.asarray((real[:, 0] + _PRIOR_FAILURES) / (expected + _PRIOR_FAILURES))


def doubt_of(
    goals: Goals, promised: Mapping[Roster, Counts], engine: Mapping[Roster, Counts], varies: bool
) -> str | None:
    """How a judge fails, if it does. `goals` is corrected by the engine, and `promised` is what the search saw."""
    if any(not 1 / _MOST_FACTOR < goals.factors[measure] < _MOST_FACTOR for measure in goals.limits):
        return "was far from the engine's rates"
    for measure, (roster, counts) in product(goals.limits, engine.items()):
        least = share_estimate(moments(*counts.rates[:, measure].T), counts.days, varies)["low"] or 0.0
        if varies and least > max(goals.limits[measure], _MOST_SURPRISE * goals.shares(promised[roster])[measure]):
            return "was far from the engine's rates"
    comparisons = len(goals.limits) * len(engine)
    for measure, (worse, better) in product(goals.limits, permutations(engine, 2)):
        before, after = (goals.shares(promised[roster])[measure] for roster in (worse, better))
        if before - after <= _SMALL_GAIN * before:
            continue
        first, second = (engine[roster].rates[:, measure].T for roster in (worse, better))
        most = paired_difference((first[0], first[1]), (second[0], second[1]), comparisons, float(varies))["high"]
        # Days that happen to be calm leave less to gain.
        promise = (before - after) * min(1.0, engine[worse].shares[measure] / before)
        if most is not None and most < _LEAST_SHARE_OF_A_PROMISE * promise:
            return "ranked the rosters otherwise than the engine"
    if not varies and any(goals.are_met(promised[roster]) and not goals.hold(engine[roster]) for roster in engine):
        return "passed a roster that the engine fails"
    return None
