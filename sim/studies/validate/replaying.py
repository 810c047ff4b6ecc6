"""Plays a log's own calls through a scenario. Of what was recorded, no response goes in."""

from collections.abc import Mapping
from dataclasses import replace
from math import ceil
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ....scenarios import Scenario
from ....scenarios.geography.roads import Floats
from ....scenarios.logs.calls import CallLog, Labels
from ....scenarios.logs.pools import order_stage
from ....scenarios.logs.scenario import replay_of
from ...protocols import Policy
from ...workers.runner import Runner
from ..run import run
from .unit_times import UnitTimes

if TYPE_CHECKING:
    import pandas as pd

_MOST_PLAYS = 10
# A day takes time to play even with no call in it.
_DAYS_TO_PLAY = 4000


class Replayed(NamedTuple):
    """Tables of plays by calls, with NaN for a call that nobody served. `turnout` and `waiting` are means.

    All those are of each call's first unit there. `units` has every unit, play by play.
    `by_the_table` is how many units a day a responses table would have asked for at the calls that name their own.
    """

    response: Floats
    on_the_road: Floats
    turnout: float
    waiting: float
    units: list[UnitTimes]
    by_the_table: Mapping[str, float]


def replay(log: CallLog, scenario: Scenario, policy: Policy, seed: int, runner: Runner, calls: int) -> Replayed:
    """Play the log often enough to make about so many `calls`, with other luck each time."""
    listed = replay_of(log._replace(ids=[]), scenario)
    length = listed.demand.logged_days
    plays = min(_MOST_PLAYS, ceil(calls / len(log.dates)), ceil(_DAYS_TO_PLAY / length)) if listed.has_chance else 1
    result = run(listed, policy, days=plays * length, seed=seed, tables=True, event_days=0, runner=runner)
    jobs = result.jobs.query("kind == 'emergency' and arrived.notna()")
    jobs = jobs.assign(play=(jobs.day - 1) // length, place=jobs.call.str[1:].astype(int) - 1)
    firsts = jobs.sort_values("arrived", kind="stable").drop_duplicates(["play", "place"])
    cells = firsts.play.to_numpy(), firsts.place.to_numpy()
    response, road = np.full((2, plays, len(log.dates)), np.nan)
    response[cells] = firsts.arrived - firsts.released
    road[cells] = firsts.arrived - firsts.departed
    units = [_unit_times(jobs[jobs.play == play], log, listed) for play in range(plays)]
    metrics = result.summary["metrics"]
    if "response_turnout" not in metrics:
        return Replayed(response, road, 0.0, float(np.nan_to_num((jobs.departed - jobs.released).mean())), units, {})
    turnout = metrics["response_turnout"]["mean"] or 0.0
    return Replayed(
        response, road, turnout, metrics["response_waiting"]["mean"] or 0.0, units, _by_the_table(listed, len(log.days))
    )


def _by_the_table(listed: Scenario, days: int) -> Mapping[str, float]:
    if not any(call.unit_types for call in listed.emergencies):
        return {}
    calls = tuple(call._replace(unit_types=()) for call in listed.emergencies if call.unit_types)
    unnamed = replace(listed, emergencies=calls)
    return {name: jobs * unnamed.demand.listed_days / days for name, jobs in unnamed.workload.jobs_by_type.items()}


def _unit_times(jobs: "pd.DataFrame", log: CallLog, scenario: Scenario) -> UnitTimes:
    """One play's rows of jobs.csv. A unit counts as taken from the same stage as in the log."""
    calls = jobs.place.to_numpy()
    called = log.times[calls]
    units = jobs.nurse.map(scenario.nurse_numbers).to_numpy(np.int64)
    type_of_unit = np.array([scenario.unit_types.index(nurse.unit_type) for nurse in scenario.nurses], np.int64)
    types = Labels(list(scenario.unit_types), type_of_unit[units])
    stages = (called + (jobs[name] - jobs.released).to_numpy(float) for name in ("departed", "arrived", "cleared"))
    times = UnitTimes(calls, units, types, called, *stages)
    match order_stage(log.by_unit()):
        case "dispatched":
            ordered = np.maximum(times.starts - scenario.settings.turnout_minutes, called)
            return times._replace(starts=np.maximum(ordered, times.last_ends()))
        case "call":
            return times._replace(starts=called)
    return times
