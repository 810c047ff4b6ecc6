"""Counts the screen's answers by the same measures as the engine's."""

from math import isnan

from ..compiled import Array, entry, inlined
from .arrays import NEVER, NONE, Measures, Play
from .sending import SLACK


@inlined
def _judge(play: Play, measures: Measures, measure: int, first: int) -> tuple[bool, bool]:
    """Whether the call whose jobs begin at `first` counts for a measure, and whether it fails."""
    call = play.lot.jobs[first]
    if measures.priority[measure] != NONE and measures.priority[measure] != call.priority:
        return False, False
    is_own = isnan(measures.minutes[measure])
    due = call.deadline if is_own else call.released + measures.minutes[measure]
    counted = 0
    in_time = 0
    for number in range(first, first + call.parts):
        answer = play.answers[number]
        if answer.unit == NONE:
            counted += measures.asked[measure, play.lot.jobs[number].asked]
        elif measures.sent[measure, play.units[answer.unit].type]:
            counted += 1
            in_time += (answer.finished if is_own and play.rules.by_finish else answer.arrived) <= due + SLACK
    return counted > 0, in_time < (counted if measures.is_full[measure] else min(counted, 1))


@entry
def count_calls(play: Play, measures: Measures, rates: Array, by_hour: Array, by_region: Array) -> float:
    """Add each measured call to the arrays of `Counts`, by the first measure where it is missed. Gives the loss."""
    loss = 0.0
    for first, call in enumerate(play.lot.jobs):
        if call.part or call.day == NONE:
            continue
        hour = int(call.released / 60) % 24
        for measure in range(len(measures.minutes)):
            counts, fails = _judge(play, measures, measure, first)
            rates[call.day, measure, 0] += fails
            rates[call.day, measure, 1] += counts
            if fails and measure == 0:
                loss += call.weight
                by_hour[0, hour] += 1
                by_region[0, call.region] += 1
        arrived = play.answers[first].arrived
        if arrived < NEVER:
            by_hour[1, hour] += arrived - call.released
            by_region[1, call.region] += arrived - call.released
    return loss
