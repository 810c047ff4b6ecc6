"""The request for a search over rosters."""

from dataclasses import dataclass
from typing import ClassVar

from ..requests import Means, ScenarioRequest, given
from .study import Staffing, staff


@dataclass(frozen=True)
class StaffRequest(ScenarioRequest):
    """Asks for `staff`, whose arguments these are. With no `policy`, it takes the one that suits the scenario."""

    verb: ClassVar[str] = "staff"
    policy: str | None = None
    target: float = 0.05
    days: int | None = None
    max_added: int = 12
    opening_hours: str | None = None
    seed: int | None = None
    budget: float | None = None
    open: int = 0
    seconds: float | None = None

    def carry_out(self, means: Means) -> Staffing:
        """Search for the roster."""
        scenario = means.open(self.source)
        (policy,) = means.policies([self.policy], scenario)
        return staff(
            scenario,
            policy,
            self.target,
            max_added=self.max_added,
            opening_hours=self.opening_hours,
            budget=self.budget,
            open=self.open,
            seconds=self.seconds,
            runner=means.runner,
            **given(days=self.days, seed=self.seed),
        )
