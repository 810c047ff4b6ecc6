"""Policies, or scenarios, on identical days."""

from collections.abc import Sequence
from itertools import combinations
from math import ceil
from typing import TYPE_CHECKING

import numpy as np

from ...scenarios import Scenario, limits
from ...scenarios.errors import refuse
from ..intervals import amount_estimate, moments, paired_difference, share_estimate
from ..metrics import Document, daily_ratio, heading, run_document
from ..protocols import Policy
from ..results import Result, frame, frame_of
from ..tally import DAILY, Merger, Tally
from .batches import Arm
from .runner import Runner, check_days, running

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
    than that on either side, or `max_days` are played.
    """
    worlds = [scenarios] if isinstance(scenarios, Scenario) else list(scenarios)
    if not (worlds and policies):
        raise refuse("compare", "there is nothing to compare", "Name at least one scenario and one policy.")
    if precision is not None and not 0 < precision < np.inf:
        raise refuse("--precision", f"{precision} is not above 0", "Give the half-width that you want, in loss a day.")
    limits.at_most(max_days, limits.DAYS, "days", "--max-days")
    arms = [Arm(world, policy) for world in worlds for policy in policies]
    labels, metrics = _labels(worlds, policies), _COMPARED + ("harm",) * all(w.has_severities for w in worlds)
    mergers, span = [Merger() for _ in arms], check_days(days, seed)
    with running(runner) as player:
        while span:
            tallies = [merger.add(tally).total() for merger, tally in zip(mergers, player.play(arms, seed, span))]
            differences, days = _differences(labels, tallies, metrics), span[-1]
            widest = _widest(differences, tallies[0])
            if precision is None or widest <= precision:
                break
            needed = days * min(4.0, 1.1 * (widest / precision) ** 2)
            span = range(days + 1, min(max_days, max(days + 20, ceil(needed))) + 1)
        seen = player.play([Arm(w, hindsight) for w in worlds], seed, range(1, days + 1)) if hindsight else []
    runs = [run_document(*arm[:2], seed, tally) | {"label": label} for arm, tally, label in zip(arms, tallies, labels)]
    summary = heading("compare") | {"scenario": " and ".join(w.name for w in worlds), "seed": seed, "days": days}
    summary |= {"policies": runs, "differences": differences}
    if precision is not None:
        summary["precision"] = {
            "asked": precision,
            "reached": widest if widest < np.inf else None,
            "met": widest <= precision,
        }
    if seen:
        groups = [slice(n * len(policies), (n + 1) * len(policies)) for n in range(len(worlds))]
        summary["hindsight"] = [_hindsight(w, own, tallies[g], labels[g]) for w, own, g in zip(worlds, seen, groups)]
    return Comparison(summary, *worlds)


def _labels(worlds: Sequence[Scenario], policies: Sequence[Policy]) -> list[str]:
    def distinct(names: list[str]) -> list[str]:
        return [f"{name} ({names[:n].count(name) + 1})" if name in names[:n] else name for n, name in enumerate(names)]

    places, names = distinct([w.name for w in worlds]), distinct([p.name for p in policies])
    if len(worlds) == 1:
        return names
    return [place if len(names) == 1 else f"{place}: {name}" for place in places for name in names]


def _differences(labels: list[str], tallies: list[Tally], metrics: Sequence[str]) -> list[Document]:
    """`first` less `second`. Lower is better in every metric; `better` is None when it is too close to call."""
    pairs = list(combinations(range(len(labels)), 2))
    rows = []
    for a, b in pairs:
        for metric in metrics:
            gap = paired_difference(
                daily_ratio(tallies[a], metric), daily_ratio(tallies[b], metric), len(pairs) * len(metrics)
            )
            better = labels[a] if (gap["high"] or 0) < 0 else labels[b] if (gap["low"] or 0) > 0 else None
            verdict = f"{better} is better" if better else "too close to call"
            rows.append(
                {"first": labels[a], "second": labels[b], "metric": metric, **gap, "better": better, "verdict": verdict}
            )
    return rows


def _widest(differences: list[Document], only: Tally) -> float:
    rows = [row for row in differences if row["metric"] == "loss"] or [amount_estimate(only.column("loss"))]
    return float(max(np.inf if row["high"] is None else (row["high"] - (row["low"] or 0)) / 2 for row in rows))


def _hindsight(scenario: Scenario, own: Tally, others: list[Tally], labels: list[str]) -> Document:
    """The best day found by anyone. It is a heuristic, so more misses may be avoidable than it shows."""
    table = np.stack([tally.daily for tally in (own, *others)])
    best = own._replace(daily=table[table[:, :, DAILY.index("loss")].argmin(axis=0), np.arange(table.shape[1])])
    days, counts = table.shape[1], ("emergencies_missed", "appointments_missed", "loss")
    rates = {
        name: share_estimate(moments(*daily_ratio(best, name)), days, scenario.demand.varies) for name in _COMPARED[1:3]
    }
    return {
        "scenario": scenario.name,
        "label": "hindsight (heuristic)",
        "proven": False,
        "metrics": {"loss": amount_estimate(best.column("loss")), **rates},
        "unavoidable": {name: float(best.column(name).mean()) for name in counts},
        "avoidable": [
            {"label": label}
            | {name: paired_difference(daily_ratio(tally, name), daily_ratio(best, name)) for name in counts}
            for label, tally in zip(labels, others)
        ],
    }
