"""Policies, or scenarios, on identical days."""

from collections.abc import Sequence
from itertools import combinations
from math import ceil
from typing import TYPE_CHECKING

import numpy as np

from ...scenarios import Scenario, limits
from ...scenarios.errors import refuse
from ..measures.metrics import Document, heading, run_document
from ..measures.sample import Sample
from ..measures.tally import DAILY, Merger, Tally
from ..protocols import Policy
from ..workers.batches import Arm
from ..workers.runner import Runner, check_days, running
from .results import Result, frame, frame_of

if TYPE_CHECKING:
    import pandas as pd

_COMPARED = ("loss", "emergency_miss_rate", "appointment_miss_rate", "response_mean")


class Comparison(Result):
    differences = frame_of("differences")

    @property
    def metrics(self) -> "pd.DataFrame":
        """A row for each policy."""
        return frame({"label": run["label"], **run["metrics"]} for run in self.summary["policies"]).set_index("label")


def compare(
    scenarios: Scenario | Sequence[Scenario],
    policies: Sequence[Policy],
    *,
    days: int = 200,
    seed: int = 0,
    hindsight: Policy | None = None,
    precision: float | None = None,
    max_days: int = 20_000,
    runner: Runner | None = None,
) -> Comparison:
    """Every policy in every scenario, with paired differences corrected for their number.

    With `precision`, more days are added until each interval for a difference in loss reaches no further
    than that on either side, `max_days` are played, or repeats of a log of calls have stopped helping.
    """
    worlds = [scenarios] if isinstance(scenarios, Scenario) else list(scenarios)
    if not (worlds and policies):
        raise refuse("compare", "there is nothing to compare", "Name at least one scenario and one policy.")
    if precision is not None and not 0 < precision < np.inf:
        raise refuse("--precision", f"{precision} is not above 0", "Give the half-width that you want, in loss a day.")
    limits.at_most(max_days, limits.DAYS, "days", "--max-days")
    arms = [Arm(world, policy) for world in worlds for policy in policies]
    labels, metrics = _labels(worlds, policies), _COMPARED + ("harm",) * all(w.has_severities for w in worlds)
    mergers, span, identities = [Merger() for _ in arms], check_days(days, seed), [arm.identity() for arm in arms]
    wider = np.inf
    with running(runner) as player:
        while span:
            tallies = [merger.add(tally).total() for merger, tally in zip(mergers, player.play(arms, seed, span))]
            samples, days = [Sample(arm.scenario, tally) for arm, tally in zip(arms, tallies)], span[-1]
            differences = _differences(labels, identities, samples, metrics)
            widest = _widest(differences, samples[0])
            log_is_spent = any(0 < world.demand.logged_days <= days for world in worlds)
            if precision is None or widest <= precision or (log_is_spent and widest >= 0.9 * wider):
                break
            wider = widest
            needed = days * min(4.0, 1.1 * (widest / precision) ** 2)
            span = range(days + 1, min(max_days, max(days + 20, ceil(needed))) + 1)
        seen = player.play([Arm(w, hindsight) for w in worlds], seed, range(1, days + 1)) if hindsight else []
    runs = [run_document(s, arm.policy, seed) | {"label": label} for arm, s, label in zip(arms, samples, labels)]
    summary = heading("compare") | {"scenario": " and ".join(w.name for w in worlds), "seed": seed, "days": days}
    summary |= {"policies": runs, "differences": differences}
    if precision is not None:
        summary["precision"] = {
            "asked": precision,
            "reached": widest if widest < np.inf else None,
            "met": widest <= precision,
            "log_is_spent": log_is_spent,
        }
    if seen:
        groups = [slice(n * len(policies), (n + 1) * len(policies)) for n in range(len(worlds))]
        summary["hindsight"] = [_hindsight(w, own, samples[g], labels[g]) for w, own, g in zip(worlds, seen, groups)]
    return Comparison(summary, *worlds)


def _labels(worlds: Sequence[Scenario], policies: Sequence[Policy]) -> list[str]:
    def distinct(names: list[str]) -> list[str]:
        return [f"{name} ({names[:n].count(name) + 1})" if name in names[:n] else name for n, name in enumerate(names)]

    places, names = distinct([w.name for w in worlds]), distinct([p.name for p in policies])
    if len(worlds) == 1:
        return names
    return [place if len(names) == 1 else f"{place}: {name}" for place in places for name in names]


def _differences(
    labels: list[str], identities: list[str], samples: list[Sample], metrics: Sequence[str]
) -> list[Document]:
    """`first` less `second`. Lower is better in every metric; `better` is None when it is too close to call."""
    pairs = list(combinations(range(len(labels)), 2))
    rows = []
    for a, b in pairs:
        for metric in metrics:
            gap = samples[a].less(samples[b], metric, len(pairs) * len(metrics), alike=identities[a] == identities[b])
            better = labels[a] if (gap["high"] or 0) < 0 else labels[b] if (gap["low"] or 0) > 0 else None
            verdict = f"{better} is better" if better else "too close to call"
            rows.append(
                {"first": labels[a], "second": labels[b], "metric": metric, **gap, "better": better, "verdict": verdict}
            )
    return rows


def _widest(differences: list[Document], only: Sample) -> float:
    rows = [row for row in differences if row["metric"] == "loss"] or [only.amount("loss")]
    return float(max(np.inf if row["high"] is None else (row["high"] - (row["low"] or 0)) / 2 for row in rows))


def _hindsight(scenario: Scenario, own: Tally, others: list[Sample], labels: list[str]) -> Document:
    """The best day found by anyone. It is a heuristic, so more misses may be avoidable than it shows."""
    table = np.stack([own.daily, *(sample.tally.daily for sample in others)])
    winners = table[:, :, DAILY.index("loss")].argmin(axis=0)
    best = Sample(scenario, own._replace(daily=table[winners, np.arange(table.shape[1])]))
    counts = ("emergencies_missed", "appointments_missed", "loss")
    return {
        "scenario": scenario.name,
        "label": "hindsight (heuristic)",
        "proven": False,
        "metrics": {"loss": best.amount("loss"), **{name: best.share(name) for name in _COMPARED[1:3]}},
        "unavoidable": {name: best.mean(name) for name in counts},
        "avoidable": [
            {"label": label} | {name: sample.less(best, name) for name in counts}
            for label, sample in zip(labels, others)
        ],
    }
