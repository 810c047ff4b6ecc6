"""How miss rates answer to the call rate, or to any one setting, and where each policy breaks."""

from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from ...scenarios import Scenario, with_settings
from ...scenarios.check import idle_surges
from ...scenarios.errors import refuse
from ..measures.metrics import Document, caveats, heading, measure, misses, resolved
from ..measures.sample import Sample
from ..protocols import Policy
from ..workers.batches import Arm
from ..workers.runner import Runner, check_days, running
from .results import Result, frame, frame_of

if TYPE_CHECKING:
    import pandas as pd

SCALE = "emergencies.scale"
MISS_RATES = ("emergency_miss_rate", "appointment_miss_rate")


class Stress(Result):
    breaking_points = frame_of("breaking_points")

    @property
    def curves(self) -> "pd.DataFrame":
        return frame(
            {"policy": c["policy"], "value": p["value"], **p["metrics"]}
            for c in self.summary["curves"]
            for p in c["points"]
        )


def check_target(target: float, metric: str = MISS_RATES[0]) -> None:
    if not 0 <= target < 1:
        raise refuse("--target", f"{target:g} is not a share from 0 up to 1", "Write 10% as 0.10.")
    if metric not in MISS_RATES:
        raise refuse("--metric", f"{metric!r} is not a miss rate", f"Use {' or '.join(MISS_RATES)}.")


def stress(
    scenario: Scenario,
    policies: Sequence[Policy],
    values: Sequence[Any] = (0.5, 1, 1.5, 2, 3),
    *,
    setting: str = SCALE,
    target: float = 0.10,
    metric: str = MISS_RATES[0],
    days: int = 100,
    seed: int = 0,
    runner: Runner | None = None,
) -> Stress:
    """Play the same days at each value of a setting. For the default, values multiply the scenario's call rate."""
    check_target(target, metric)
    span, numeric = check_days(days, seed), all(type(value) in (int, float) for value in values)
    if not values or (setting == SCALE and not numeric):
        raise refuse("--scale", "it must be a list of numbers", "Write it as 0.5,1,2.")
    if setting == SCALE and not scenario.demand.arrivals.exists:
        remedy = "Set emergencies.per_hour, or make a demand model with `callout fit`."
        raise refuse(scenario.name, "it draws no calls, so there is no rate to scale", remedy)
    values = sorted(set(values)) if numeric else list(values)
    factor = scenario.settings.emergencies.scale if setting == SCALE else 1

    def world_at(value: Any) -> Scenario:
        return with_settings(scenario, {setting: value * factor if numeric else value})

    def points(player: Runner, pairs: list[tuple[Policy, Any]]) -> list[Document]:
        worlds = {repr(value): world_at(value) for _, value in pairs}
        arms = [Arm(worlds[repr(value)], policy) for policy, value in pairs]
        samples = [Sample(arm.scenario, tally) for arm, tally in zip(arms, player.play(arms, seed, span))]
        notes.update(dict.fromkeys(caveats(samples[0])))
        return [
            {"value": value, "metrics": measure(sample)} | (misses(sample) if value == values[-1] else {})
            for (_, value), sample in zip(pairs, samples)
        ]

    worlds = [world_at(value) for value in values]
    _require_jobs(worlds, metric)
    notes = dict.fromkeys(_idle_surge_notes(worlds))
    with running(runner) as player:
        grid = points(player, [(policy, value) for policy in policies for value in values])
        curves = [grid[n * len(values) : (n + 1) * len(values)] for n in range(len(policies))]
        breaks = []
        for policy, curve in zip(policies, curves if numeric else ()):
            finer = list(curve)
            # A straight line between far points would misplace a curve's crossing, so play two more near it.
            for _ in range(2):
                guess = _crossing(finer, metric, "mean", target)
                if guess is not None and float(f"{guess:.3g}") not in [point["value"] for point in finer]:
                    finer = sorted(finer + points(player, [(policy, float(f"{guess:.3g}"))]), key=lambda p: p["value"])
            breaks.append({"policy": policy.name} | breaking_point(finer, metric, target, setting == SCALE))
    summary = heading("stress") | {"scenario": scenario.name, "seed": seed, "days": days, "setting": setting}
    summary |= {"values": values, "metric": metric, "target": target}
    summary |= {"calls_per_day": round(float(scenario.demand.arrivals.expected().sum()), 6)}
    summary |= {"curves": [{"policy": policy.name, "points": curve} for policy, curve in zip(policies, curves)]}
    if len(values) > 1 and all(point["metrics"] == curve[0]["metrics"] for curve in curves for point in curve):
        notes[f"Every value of {setting} gave the very same results, so this test says nothing about it."] = None
    summary |= {"notes": [*notes, *dict.fromkeys(note for policy in policies for note in policy.notes(scenario))]}
    return Stress(summary | {"breaking_points": breaks, "resolved": resolved(scenario)}, scenario)


def _require_jobs(worlds: Sequence[Scenario], metric: str) -> None:
    """A miss rate of no jobs would meet any target."""
    of_calls = metric == MISS_RATES[0]
    if not any(world.demand.has_calls if of_calls else world.demand.has_appointments for world in worlds):
        problem = f"it has no {'calls' if of_calls else 'appointments'}, so none can be missed"
        raise refuse(worlds[0].name, problem, f"Add some, or give --metric {MISS_RATES[of_calls]}.")


def _idle_surge_notes(worlds: Sequence[Scenario]) -> list[str]:
    """The warnings of surges that add no calls at any of the values."""
    each = [[f"Note that {problem}. {remedy}" for problem, remedy in idle_surges(world)] for world in worlds]
    return [note for note in each[0] if all(note in notes for notes in each)]


def _line(points: list[Document], metric: str, part: str) -> list[tuple[float, float]]:
    return [(p["value"], p["metrics"][metric][part]) for p in points if p["metrics"][metric][part] is not None]


def _crossing(points: list[Document], metric: str, part: str, target: float) -> float | None:
    for (x0, y0), (x1, y1) in pairwise(_line(points, metric, part)):
        if (y0 > target) != (y1 > target):
            return x0 + (target - y0) / (y1 - y0) * (x1 - x0)
    return None


def breaking_point(points: list[Document], metric: str, target: float, rises: bool) -> Document:
    """The interval runs between the crossings of the curve's own interval. None: beyond the values tried."""
    line, value = _line(points, metric, "mean"), _crossing(points, metric, "mean", target)
    if not line:
        return {"status": "no_jobs", "value": None, "low": None, "high": None}
    starts_past = line[0][1] > target
    # More calls never bring a policy back within its target: a dip below it is noise.
    if value is None or (rises and starts_past):
        return {"status": "already_past" if starts_past else "not_reached", "value": None, "low": None, "high": None}
    low, high = (
        _crossing(points, metric, part, target) for part in (("low", "high") if starts_past else ("high", "low"))
    )
    ends = [None if end is None else round(pick(end, value), 6) for end, pick in ((low, min), (high, max))]
    return {
        "status": "recovers" if starts_past else "breaks",
        "value": round(value, 6),
        "low": ends[0],
        "high": ends[1],
    }
