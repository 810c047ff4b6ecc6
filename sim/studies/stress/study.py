"""How miss rates answer to the call rate, or to any one setting, and where each policy breaks."""

from collections.abc import Sequence
from math import ceil, floor
from typing import TYPE_CHECKING, Any

import numpy as np

from ....scenarios import Scenario, with_settings
from ....scenarios.checks.questions import asked_by_change, unanswered
from ....scenarios.checks.warnings import idle_surges
from ....scenarios.errors import InputError, refuse
from ....scenarios.options import option
from ...documents.common import FORMAT, MISS_RATES, MissRate, our_version
from ...documents.studies import BreakingPoint, Capacity, Curve, StressDocument, StressPoint
from ...measures.metrics import caveats, measure, misses, reason_rows, resolved, strain
from ...measures.sample import Sample
from ...measures.standards import standard_rows
from ...protocols import Policy
from ...workers.batches import Arm
from ...workers.runner import Runner, check_days, running
from ..results import MappedResult, frame, with_figures
from .capacity import limits_of
from .crossings import crossing_of, first_guess, gauge_of

if TYPE_CHECKING:
    import pandas as pd

SCALE = "emergencies.scale"
REFERRALS = "referrals.scale"
_NUMBERS_OF_REFERRALS = REFERRALS, "referrals.per_week"
USUAL_SCALES = (0.5, 1, 1.5, 2, 3)
_FURTHER_POINTS = 2


class Stress(MappedResult[StressDocument]):
    """What `stress` returns."""

    @property
    def curves(self) -> "pd.DataFrame":
        """A row for each policy at each value, with its figures."""
        return frame(
            with_figures({"policy": curve["policy"], "value": point["value"]}, point["metrics"])
            for curve in self.summary["curves"]
            for point in curve["points"]
        )

    @property
    def breaking_points(self) -> "pd.DataFrame":
        """A row for each policy, with the value at which it meets the target."""
        return frame(self.summary["breaking_points"])

    @property
    def capacity(self) -> "pd.DataFrame":
        """For a sweep of referrals, a row for each policy and limit, with the `patients` at which it is met."""
        each = self.summary.get("capacity", ())
        return frame({"policy": row["policy"], **limit} for row in each for limit in row["limits"])


def check_target(target: float) -> None:
    """Refuse a target that is no share."""
    if not 0 <= target < 1:
        raise refuse(option("target"), f"{target:g} is not a share from 0 up to 1", "Write 10% as 0.10.")


def stress(
    scenario: Scenario,
    policies: Sequence[Policy],
    values: Sequence[Any] = USUAL_SCALES,
    *,
    setting: str = SCALE,
    target: float = 0.10,
    metric: str | None = None,
    days: int = 100,
    seed: int = 0,
    runner: Runner | None = None,
) -> Stress:
    """Play the same days at each value of a setting, and find where each policy breaks.

    Args:
        scenario: The service.
        policies: From `load_policy`, or your own.
        values: What to try. For the default setting and for "referrals.scale", they multiply the scenario's own.
        setting: Any setting, by its dotted name.
        target: The miss rate at which a policy breaks.
        metric: "emergency_miss_rate" or "appointment_miss_rate". By default the first, or for referrals the second.
        days: How many days to measure at each value.
        seed: The same seed gives the same days.
        runner: Where to play the days. By default, on this machine's cores.

    Returns:
        The test, with frames `curves` and `breaking_points`. Values that are no numbers have no breaking point.
        A sweep of referrals also has `capacity`.

    Raises:
        InputError: The setting or a value is wrong, or the scenario has no jobs of the kind that `metric` counts.
        PolicyError: A policy failed, or broke a rule.
        Cancelled: The runner was cancelled.

    Example:
        >>> from callout.policies import load_policy
        >>> from callout.scenarios import load_scenario
        >>> tested = stress(load_scenario("attica"), [load_policy("sched7+nearest")], (1, 2), days=2)
        >>> tested.curves.emergencies.tolist()
        [16.0, 32.0]
    """
    check_target(target)
    metric = metric or MISS_RATES[setting.startswith("referrals.")]
    rate = next((name for name in MISS_RATES if name == metric), None)
    if rate is None:
        raise refuse(option("metric"), f"{metric!r} is not a miss rate", f"Use {' or '.join(MISS_RATES)}.")
    sweep = _Sweep(scenario, setting, values, seed, check_days(days, seed))
    worlds = [sweep.world_at(value) for value in sweep.values]
    _require_jobs(worlds, rate)
    with running(runner) as player:
        curves = [Curve(policy=policy.name, points=sweep.points(player, policy, worlds)) for policy in policies]
        lines = [
            (policy.name, sweep.with_points_near_the_limit(player, policy, curve["points"], rate, target))
            for policy, curve in zip(policies, curves)
            if sweep.numeric
        ]
    notes = [*_idle_surge_notes(worlds), *sweep.caveats]
    if len(worlds) > 1 and all(p["metrics"] == c["points"][0]["metrics"] for c in curves for p in c["points"]):
        notes.append(f"Every value of {setting} gave the very same results, so this test says nothing about it.")
    notes += [note for policy in policies for note in policy.notes(scenario)]
    summary: StressDocument = {
        "format": FORMAT,
        "version": our_version(),
        "kind": "stress",
        "scenario": scenario.name,
        "seed": seed,
        "days": days,
        "cannot_answer": unanswered(
            scenario, [asked for world in worlds for asked in asked_by_change(scenario, world)]
        ),
        "setting": setting,
        "values": sweep.values,
        "metric": rate,
        "target": target,
        "calls_per_day": round(float(scenario.demand.arrivals.expected().sum()), 6),
        "curves": curves,
        "notes": list(dict.fromkeys(notes)),
        "breaking_points": [sweep.breaking_point(*line, rate, target) for line in lines],
        "resolved": resolved(scenario),
    }
    if setting in _NUMBERS_OF_REFERRALS:
        summary["capacity"] = [sweep.capacity(*line, rate, target) for line in lines]
    return Stress(summary, scenario)


class _Sweep:
    """A scenario at the values of one setting."""

    def __init__(self, scenario: Scenario, setting: str, values: Sequence[Any], seed: int, days: range) -> None:
        self.scenario = scenario
        self.setting = setting
        self.seed = seed
        self.days = days
        values = [value.item() if isinstance(value, np.generic) else value for value in values]
        self.numeric = all(type(value) in (int, float) for value in values)
        if not values or (setting in (SCALE, *_NUMBERS_OF_REFERRALS) and not self.numeric):
            raise refuse(option("values"), "it must be a list of numbers", "Give multiples, such as 0.5,1,2.")
        if setting == SCALE and not scenario.demand.arrivals.exists:
            remedy = "Set emergencies.per_hour, or make a demand model with `callout fit`."
            if scenario.referred:
                remedy = f"To vary the referrals, give {option('sweep', f'{REFERRALS}=0.8,1,1.2,1.4')}."
            raise refuse(scenario.name, "it draws no calls, so there is no rate to scale", remedy)
        if setting == REFERRALS and not scenario.referred:
            raise refuse(scenario.name, "it has no referrals, so there is no rate to scale", "Set referrals.per_week.")
        self.values = sorted(set(values)) if self.numeric else list(values)
        self.caveats: list[str] = []

    def world_at(self, value: Any) -> Scenario:
        if self.setting == SCALE:
            value *= self.scenario.settings.emergencies.scale
        if self.setting == REFERRALS:
            value *= self.scenario.settings.referrals.scale
        return with_settings(self.scenario, {self.setting: value})

    def points(self, player: Runner, policy: Policy, worlds: list[Scenario]) -> list[StressPoint]:
        samples = player.samples([Arm(world, policy) for world in worlds], self.seed, self.days)
        points = list(map(_point, self.values, samples))
        # Where and when jobs are missed is kept for each end that may be the worst.
        for end in [-1] if self.setting == SCALE else [0, -1]:
            points[end] = {**points[end], **misses(samples[end])}
        least_known = min(samples, key=lambda sample: sample.units)
        for caveat in caveats(least_known):
            holds_for_all = all(caveat in caveats(sample) for sample in samples)
            self.caveats.append(caveat if holds_for_all else f"For some of the values: {caveat}")
        return points

    def with_points_near_the_limit(
        self, player: Runner, policy: Policy, points: list[StressPoint], metric: MissRate, target: float
    ) -> list[StressPoint]:
        """A straight line between far points would misplace a curve's crossing, so two more are played near it."""
        is_whole = self._takes_only_whole_numbers()
        for _ in range(_FURTHER_POINTS):
            guess = self._first_limit(points, metric, target)
            if guess is None:
                break
            near = [ceil(guess), floor(guess)] if is_whole else [float(f"{guess:.3g}")]
            value = next((each for each in near if each not in [point["value"] for point in points]), None)
            if value is None:
                break
            (sample,) = player.samples([Arm(self.world_at(value), policy)], self.seed, self.days)
            points = sorted([*points, _point(value, sample)], key=lambda p: p["value"])
        return points

    def _first_limit(self, points: list[StressPoint], metric: MissRate, target: float) -> float | None:
        if self.setting in _NUMBERS_OF_REFERRALS:
            return limits_of(points, metric, target, self._patients_at)[0]["value"]
        return first_guess(points, gauge_of(metric), target)

    def _patients_at(self, value: float) -> float:
        return _patients(self.world_at(value))

    def capacity(self, policy: str, points: list[StressPoint], metric: MissRate, target: float) -> Capacity:
        return {
            "policy": policy,
            "today": _patients(self.scenario),
            "tried": [self._patients_at(self.values[0]), self._patients_at(self.values[-1])],
            "limits": limits_of(points, metric, target, self._patients_at),
        }

    def breaking_point(self, policy: str, points: list[StressPoint], metric: MissRate, target: float) -> BreakingPoint:
        found = crossing_of(points, gauge_of(metric), target, rises=self.setting in (SCALE, *_NUMBERS_OF_REFERRALS))
        if self._takes_only_whole_numbers():
            for part in ("value", "low", "high"):
                found[part] = None if (exact := found[part]) is None else ceil(exact)
        return {"policy": policy, **found}

    def _takes_only_whole_numbers(self) -> bool:
        """Such as a number of bays. Its curve crosses the target at the first one that is on the other side."""
        if len(self.values) < 2 or not all(value == int(value) for value in self.values):
            return False
        try:
            self.world_at(self.values[0] + 0.5)
        except InputError:
            return True
        return False


def _patients(scenario: Scenario) -> float:
    """Those under care on an average day."""
    return round(scenario.listed_patients + scenario.settings.referrals.caseload, 6)


def _point(value: Any, sample: Sample) -> StressPoint:
    point = StressPoint(
        value=value, metrics=measure(sample), standards=standard_rows(sample), reasons=reason_rows(sample)
    )
    point.update(strain(sample))  # type: ignore[typeddict-item]
    return point


def _require_jobs(worlds: Sequence[Scenario], metric: MissRate) -> None:
    """A miss rate of no jobs would meet any target."""
    of_calls = metric == "emergency_miss_rate"
    if not any(world.demand.has_calls if of_calls else world.demand.has_appointments for world in worlds):
        problem = f"it has no {'calls' if of_calls else 'appointments'}, so none can be missed"
        raise refuse(worlds[0].name, problem, f"Add some, or give {option('metric', MISS_RATES[of_calls])}.")


def _idle_surge_notes(worlds: Sequence[Scenario]) -> list[str]:
    """The warnings of surges that add no calls at any of the values."""
    each = [[f"Note that {problem}. {remedy}" for problem, remedy in idle_surges(world)] for world in worlds]
    return [note for note in each[0] if all(note in notes for notes in each)]
