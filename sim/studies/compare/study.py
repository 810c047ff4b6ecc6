"""Policies, or scenarios, on identical days."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import combinations, combinations_with_replacement
from math import ceil, inf
from typing import TYPE_CHECKING

import numpy as np

from ....scenarios import Scenario
from ....scenarios.checks.questions import asked_by_change, unanswered
from ....scenarios.errors import refuse
from ....scenarios.model import limits
from ....scenarios.model.clock import show_time
from ....scenarios.model.settings import Question
from ....scenarios.options import option
from ...documents.common import DEPEND_ON_THE_QUEUE, FORMAT, MISS_RATES, Estimate, Metric, our_version
from ...documents.runs import Replays
from ...documents.studies import Avoidable, CompareDocument, ComparedRun, Difference, Hindsight
from ...measures.metrics import run_document
from ...measures.sample import Sample
from ...measures.tally import Merger, Tally
from ...protocols import Policy
from ...workers.batches import Arm, paired
from ...workers.runner import Runner, check_days, running
from ..replays import median_and_largest, replay_of
from ..results import Result, frame, with_figures
from ..verdicts import Side, judged

if TYPE_CHECKING:
    import pandas as pd

_COMPARED: tuple[Metric, ...] = ("loss", *MISS_RATES, "response_mean")
_MOST_SIDES_REPLAYED = 4


class Comparison(Result[CompareDocument]):
    """What `compare` returns."""

    def __init__(self, summary: CompareDocument, *scenarios: Scenario, contest: "_Contest | None" = None) -> None:
        super().__init__(summary, *scenarios)
        self._contest = contest

    @cached_property
    def replay(self) -> Replays | None:
        """The best few sides on two days: one with a typical gap between the first two, and one with the widest."""
        return self._contest.replays() if self._contest else None

    @property
    def metrics(self) -> "pd.DataFrame":
        """A row for each policy, with each figure and the ends of its interval."""
        rows = [with_figures({"label": run["label"]}, run["metrics"]) for run in self.summary["policies"]]
        return frame(rows).set_index("label")

    @property
    def differences(self) -> "pd.DataFrame":
        """A row for each pair and figure: `first` less `second`, with its interval and a verdict."""
        return frame(self.summary["differences"])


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
    proposal: bool = False,
) -> Comparison:
    """Play every policy in every scenario on the same days.

    Args:
        scenarios: One service, or several to set against each other.
        policies: From `load_policy`, or your own.
        days: How many days to measure.
        seed: The same seed gives the same days.
        hindsight: `callout.policies.hindsight()`, to add the best found with all calls known.
        precision: Add days until each difference in loss is known to within this much either way.
        max_days: Where `precision` gives up. It also does once repeats of a log of calls have stopped helping,
            or if a side is overloaded.
        runner: Where to play the days. By default, on this machine's cores.
        proposal: Play only the first scenario under the first policy, and the last under the last. The report is
            then about that second side, and says how it stands to the first.

    Returns:
        The comparison, with frames `metrics` and `differences`. The intervals of the differences are widened
        for their number.

    Raises:
        InputError: There is nothing to compare, or an option is out of range.
        PolicyError: A policy failed, or broke a rule.
        Cancelled: The runner was cancelled.

    Example:
        >>> from callout.policies import load_policy
        >>> from callout.scenarios import load_scenario
        >>> policies = [load_policy("sched7+nearest"), load_policy("sched7+reserve")]
        >>> list(compare(load_scenario("attica"), policies, days=2).metrics.index)
        ['sched7+nearest', 'sched7+reserve']
    """
    worlds = [scenarios] if isinstance(scenarios, Scenario) else list(scenarios)
    if not (worlds and policies):
        raise refuse("compare", "there is nothing to compare", "Name at least one scenario and one policy.")
    if precision is not None and not 0 < precision < inf:
        raise refuse(
            option("precision"), f"{precision} is not above 0", "Give the half-width that you want, in loss a day."
        )
    if proposal and max(len(worlds), len(policies)) != 2:
        raise refuse(option("proposal"), "it takes two sides", "Name two scenarios, two policies, or two of each.")
    limits.at_most(max_days, limits.DAYS, "days", option("max_days"))
    contest = _Contest(worlds, _sides(worlds, policies, proposal), hindsight, seed)
    with running(runner) as player:
        contest.play(player, check_days(days, seed))
        if precision is not None:
            contest.refine(player, precision, max_days)
    summary: CompareDocument = {
        "format": FORMAT,
        "version": our_version(),
        "kind": "compare",
        "scenario": " and ".join(world.name for world in worlds),
        "seed": seed,
        "days": contest.days,
        "cannot_answer": _unanswered(combinations_with_replacement(worlds, 2)),
        "notes": _unlike_days(worlds),
        "policies": contest.runs(contest.samples),
        "differences": contest.differences(),
    }
    if proposal:
        summary["proposal"] = True
    if precision is not None:
        widest = contest.widest()
        reached = widest if widest < inf else None
        met = widest <= precision
        summary["precision"] = {
            "asked": precision,
            "reached": reached,
            "met": met,
            "log_is_spent": contest.log_is_spent,
        }
    if hindsight:
        summary["hindsight"] = [contest.with_hindsight(number) for number in range(len(worlds))]
    return Comparison(summary, *worlds, contest=contest)


class _Contest:
    """The arms are the sides, world by world, and after them any hindsight reference in each world."""

    def __init__(
        self, worlds: list[Scenario], sides: list[tuple[str, Arm]], hindsight: Policy | None, seed: int
    ) -> None:
        self.worlds = worlds
        self.seed = seed
        self.days = 0
        self.labels = [label for label, _ in sides]
        self.arms = [arm for _, arm in sides]
        self.arms += [Arm(world, hindsight) for world in worlds if hindsight]
        self.arms = paired(self.arms)
        self.samples: list[Sample] = []
        self._mergers = [Merger() for _ in self.arms]
        self._identities = [arm.identity() for arm in self.arms]

    @property
    def log_is_spent(self) -> bool:
        return any(0 < world.demand.logged_days <= self.days for world in self.worlds)

    def play(self, player: Runner, days: range) -> None:
        def show(tallies: list[Tally]) -> None:
            if player.so_far:
                player.so_far(self.runs([Sample(arm.scenario, tally) for arm, tally in zip(self.arms, tallies)]))

        is_watched = player.so_far and not self.days
        tallies = player.play(self.arms, self.seed, days, watcher=show if is_watched else None)
        totals = [merger.add(tally).total() for merger, tally in zip(self._mergers, tallies)]
        self.samples = [Sample(arm.scenario, total) for arm, total in zip(self.arms, totals)]
        self.days = days[-1]

    def runs(self, samples: list[Sample]) -> list[ComparedRun]:
        sides = zip(self.arms, samples, self.labels)
        return [{**run_document(sample, arm.policy, self.seed), "label": label} for arm, sample, label in sides]

    def refine(self, player: Runner, precision: float, max_days: int) -> None:
        before = inf
        while (widest := self.widest()) > precision and self.days < max_days:
            if any(sample.queue_grows for sample in self.samples):
                return
            if self.log_is_spent and widest >= 0.9 * before:
                return
            needed = ceil(self.days * min(4.0, 1.1 * (widest / precision) ** 2))
            more = self.arms[0].periods.whole(max(20, needed - self.days))
            self.play(player, range(self.days + 1, min(max_days, self.days + more) + 1))
            before = widest

    def differences(self) -> list[Difference]:
        harm: list[Metric] = ["harm"] if all(world.has_severities for world in self.worlds) else []
        care: list[Metric] = ["continuity"] if all(world.has_patients for world in self.worlds) else []
        currencies = {world.settings.costs.currency for world in self.worlds}
        are_priced = (
            all(world.has_costs for world in self.worlds) and len({world.unpriced for world in self.worlds}) == 1
        )
        cost: list[Metric] = ["cost"] if are_priced and len(currencies) == 1 else []
        care += ["backlog"] if any(world.has_deferrals for world in self.worlds) else []
        metrics = [*_COMPARED, *harm, *care, *cost]
        pairs = list(combinations(range(len(self.labels)), 2))
        return [self._difference(*pair, metric, len(pairs) * len(metrics)) for pair in pairs for metric in metrics]

    def _difference(self, a: int, b: int, metric: Metric, comparisons: int) -> Difference:
        is_alike = self._identities[a] == self._identities[b]
        gap = self.samples[a].less(self.samples[b], metric, comparisons, is_alike)
        growing = [self.samples[side].queue_grows and metric in DEPEND_ON_THE_QUEUE for side in (a, b)]
        is_blind = bool(_unanswered([(self.arms[a].scenario, self.arms[b].scenario)]).keys() - {"responses"})
        return judged(metric, gap, Side(self.labels[a], growing[0]), Side(self.labels[b], growing[1]), is_blind)

    def widest(self) -> float:
        """The largest half-width among the differences in loss, or that of the loss of a lone policy."""
        gaps: list[Estimate] = [row for row in self.differences() if row["metric"] == "loss"]
        return max(map(_half_width, gaps or [self.samples[0].amount("loss")]))

    def replays(self) -> Replays:
        metric: Metric = "harm" if all(world.has_severities for world in self.worlds) else "loss"
        standing = [(sample.queue_grows, sample.mean(metric)) for sample in self.samples[: len(self.labels)]]
        ranked = sorted(range(len(standing)), key=standing.__getitem__)[:_MOST_SIDES_REPLAYED]
        best, *rest = (self.samples[n].tally.column(metric) for n in ranked)
        if rest:
            labels = median_and_largest(np.abs(rest[0] - best), "Widest gap")
        else:
            labels = median_and_largest(best, "Worst day")
        sides = [replay_of(self.arms[n], self.seed, self.days, labels) for n in ranked]
        for n, side in zip(ranked, sides):
            side["label"] = self.labels[n]
        return {"format": FORMAT, "version": our_version(), "kind": "replays", "sides": sides}

    def with_hindsight(self, world: int) -> Hindsight:
        """The best day found by anyone. It is a heuristic, so more misses may be avoidable than it shows."""
        count = len(self.labels) // len(self.worlds)
        rivals = range(world * count, (world + 1) * count)
        best = _best_of([self.samples[len(self.labels) + world], *(self.samples[n] for n in rivals)])
        avoidable = [
            Avoidable(
                label=self.labels[n],
                emergencies_missed=self.samples[n].less(best, "emergencies_missed"),
                appointments_missed=self.samples[n].less(best, "appointments_missed"),
                loss=self.samples[n].less(best, "loss"),
            )
            for n in rivals
        ]
        counts: list[Metric] = ["emergencies_missed", "appointments_missed", "loss"]
        return {
            "scenario": best.scenario.name,
            "label": "hindsight (heuristic)",
            "proven": False,
            "metrics": {"loss": best.amount("loss"), **{name: best.share(name) for name in MISS_RATES}},
            "unavoidable": {name: best.mean(name) for name in counts},
            "avoidable": avoidable,
        }


def _unanswered(pairs: Iterable[tuple[Scenario, Scenario]]) -> dict[Question, str]:
    """What the differences within these pairs ask, and either model cannot answer."""
    found: dict[Question, str] = {}
    for first, second in pairs:
        if first.settings.cannot_answer or second.settings.cannot_answer:
            asked = asked_by_change(first, second)
            found |= unanswered(second, asked) | unanswered(first, asked)
    return found


def _unlike_days(worlds: Sequence[Scenario]) -> list[str]:
    """A warning for each scenario whose jobs fall on other days than the first's."""
    first, *others = worlds
    return [
        f"The days of {first.name} and {other.name} start at different times ({show_time(first.day_starts)} and "
        f"{show_time(other.day_starts)}), so their early jobs fall on different days and the pairs are not alike. "
        "Give both the same day_starts."
        for other in others
        if other.is_moved_by(first.day_starts)
    ]


def _best_of(samples: list[Sample]) -> Sample:
    """The figures of whoever lost least: on each day, or in each period where days depend on one another."""
    first = samples[0]
    table = np.stack([sample.tally.daily for sample in samples])
    days = np.arange(first.days)
    units = np.unique(first.scenario.periods.clock_of(first.tally.units.tolist()), return_inverse=True)[1]
    winners = np.argmin([np.bincount(units, sample.tally.column("loss")) for sample in samples], axis=0)
    return Sample(first.scenario, first.tally._replace(daily=table[winners[units], days]))


def _half_width(found: Estimate) -> float:
    return inf if found["high"] is None else (found["high"] - (found["low"] or 0)) / 2


def _sides(worlds: Sequence[Scenario], policies: Sequence[Policy], is_a_proposal: bool) -> list[tuple[str, Arm]]:
    if is_a_proposal and len(worlds) == len(policies):
        return list(zip(_labels(worlds, policies[:1]), map(Arm, worlds, policies)))
    return list(zip(_labels(worlds, policies), (Arm(world, policy) for world in worlds for policy in policies)))


def _labels(worlds: Sequence[Scenario], policies: Sequence[Policy]) -> list[str]:
    places = _distinct([world.name for world in worlds])
    names = _distinct([policy.name for policy in policies])
    if len(places) == 1:
        return names
    if len(names) == 1:
        return places
    return [f"{place}: {name}" for place in places for name in names]


def _distinct(names: list[str]) -> list[str]:
    """A name that has come before gets a number."""
    repeats = [names[:place].count(name) for place, name in enumerate(names)]
    return [f"{name} ({count + 1})" if count else name for name, count in zip(names, repeats)]
