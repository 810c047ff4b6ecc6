"""The request for a stress test."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

from ....scenarios import Scenario, with_settings
from ....scenarios.checks.warnings import idle_surges
from ....scenarios.errors import refuse
from ....scenarios.files.toml import raw_settings
from ....scenarios.options import option
from ..requests import UNPRINTED, Means, ScenarioRequest, given
from ..sources import text_of, value_of
from .study import SCALE, USUAL_SCALES, Stress, stress

_SURGE = re.compile(r"(?P<start>[\d:.]+)-(?P<end>[\d:.]+)[xX*](?P<factor>\d+(?:\.\d+)?)(?:@(?P<regions>.+))?")


@dataclass(frozen=True)
class StressRequest(ScenarioRequest):
    """Asks for `stress`, whose arguments these are. `surges` are added, each as "18:00-20:00x3" or "…x3@1,2"."""

    verb: ClassVar[str] = "stress"
    setting: str = field(default=SCALE, metadata=UNPRINTED)
    values: Sequence[Any] = field(default=USUAL_SCALES, metadata=UNPRINTED)
    surges: Sequence[str] = ()
    policies: Sequence[str] = ()
    target: float = 0.10
    metric: str | None = None
    days: int | None = None
    seed: int | None = None

    def options(self) -> Mapping[str, object]:
        """The setting and its values make one flag."""
        texts = ",".join(text_of(self.setting, value) for value in self.values)
        if self.setting != SCALE:
            return {"sweep": f"{self.setting}={texts}", **super().options()}
        is_usual = self._values() == list(USUAL_SCALES)
        return {"values": None if is_usual else texts, **super().options()}

    def carry_out(self, means: Means) -> Stress:
        """Play the same days at each value."""
        scenario = self._with_surges(means.open(self.source))
        for problem, remedy in idle_surges(scenario):
            means.tell(f"{problem}. {remedy}")
        return stress(
            scenario,
            means.policies(self.policies, scenario),
            self._values(),
            setting=self.setting,
            target=self.target,
            metric=self.metric,
            runner=means.runner,
            **given(days=self.days, seed=self.seed),
        )

    def _values(self) -> list[Any]:
        return [value_of(self.setting, value) for value in self.values]

    def _with_surges(self, scenario: Scenario) -> Scenario:
        if not self.surges:
            return scenario
        own = raw_settings(scenario.settings)["emergencies"]["surges"]
        return with_settings(scenario, {"emergencies.surges": [*own, *map(_surge, self.surges)]})


def _surge(text: str) -> dict[str, Any]:
    if not (found := _SURGE.fullmatch(text.strip())):
        remedy = "Write it as 18:00-20:00x3, or with regions as 18:00-20:00x3@1,2."
        raise refuse(option("surges"), f"{text!r} cannot be read", remedy)
    regions = found["regions"].split(",") if found["regions"] else []
    return {"from": found["start"], "to": found["end"], "factor": float(found["factor"]), "regions": regions}
