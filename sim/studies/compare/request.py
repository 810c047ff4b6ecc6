"""The request for a comparison."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import ClassVar

from ....scenarios import Scenario, with_settings
from ..requests import UNPRINTED, Means, ScenarioRequest, given
from ..sources import Changes, Source, pairs_of, values_of
from .study import Comparison, compare

_POLICIES_FOR_ONE_SCENARIO = 4


@dataclass(frozen=True)
class CompareRequest(ScenarioRequest):
    """Asks for `compare`, and has its arguments besides these.

    Attributes:
        others: The names of further scenarios. The changes of `source` are made to them too.
        policies: With none, a few that suit one scenario, or the likeliest for several.
        what_if: Settings that make one more side out of the first scenario.
        hindsight: Whether to add the best that is found with all calls known.
    """

    verb: ClassVar[str] = "compare"
    others: Sequence[str] = field(default=(), metadata=UNPRINTED)
    policies: Sequence[str] = ()
    what_if: Changes = field(default_factory=dict)
    days: int | None = None
    hindsight: bool = False
    precision: float | None = None
    max_days: int = 20_000
    seed: int | None = None
    proposal: bool = False

    def arguments(self) -> Sequence[str]:
        """The names of all its scenarios."""
        return [self.source.name, *self.others]

    def side(self, number: int) -> Source:
        """The what-if comes after those that are named."""
        names = self.arguments()
        if number < len(names):
            return replace(self.source, name=names[number])
        return self.source.with_changes(self.what_if)

    def carry_out(self, means: Means) -> Comparison:
        """Play every policy in every scenario."""
        scenarios = self._scenarios(means)
        defaults = _POLICIES_FOR_ONE_SCENARIO if len(scenarios) == 1 else 1
        result = compare(
            scenarios,
            means.policies(self.policies, scenarios[0], defaults),
            hindsight=means.hindsight() if self.hindsight else None,
            precision=self.precision,
            max_days=self.max_days,
            runner=means.runner,
            proposal=self.proposal,
            **given(days=self.days, seed=self.seed),
        )
        names = self.arguments()
        if len({scenario.name for scenario in scenarios[: len(names)]}) < len(names):
            result.summary["notes"].append(f"Sides that share a name are numbered in this order: {', '.join(names)}.")
        return result

    def _scenarios(self, means: Means) -> list[Scenario]:
        names = self.arguments()
        scenarios = [means.open(self.side(number)) for number in range(len(names))]
        if self.what_if:
            labelled = with_settings(scenarios[0], {"name": ", ".join(pairs_of(self.what_if))})
            scenarios.append(with_settings(labelled, values_of(self.what_if)))
        return scenarios
