"""The cheapest roster that meets a target and keeps every standard, or the best one for a budget.

Whatever wins a race of rosters has been lucky as well as good. So the figures that we report come from days
that no race has seen, or say that there are none.
"""

from collections.abc import Sequence
from math import isfinite
from typing import TYPE_CHECKING

from ....scenarios import Scenario, with_settings
from ....scenarios.checks.questions import unanswered
from ....scenarios.checks.reach import standards_out_of_reach
from ....scenarios.errors import refuse
from ....scenarios.files.export import nurse_rows
from ....scenarios.model.clock import DAY
from ....scenarios.options import option
from ...documents.common import FORMAT, our_version
from ...documents.studies import StaffDocument
from ...measures.metrics import caveats, misses, resolved
from ...protocols import Policy
from ...workers.runner import Runner, check_days, running
from ..results import MappedResult, frame
from ..stress.study import check_target
from .finding import find
from .judges import Workings
from .opening_hours import OpeningHours
from .reporting import Measured
from .rosters import Rosters
from .schedule import RACES_A_REPORT, Days, Deadline

if TYPE_CHECKING:
    import pandas as pd


class Staffing(MappedResult[StaffDocument]):
    """What `staff` returns.

    Attributes:
        best: The scenario with the roster found.
        same_hours: That with today's roster rearranged.
        frontier_scenarios: One for each row of `frontier`.
    """

    def __init__(
        self,
        summary: StaffDocument,
        scenario: Scenario,
        best: Scenario,
        same_hours: Scenario,
        frontier_scenarios: Sequence[Scenario] = (),
    ) -> None:
        super().__init__(summary, scenario)
        self.best = best
        self.same_hours = same_hours
        self.frontier_scenarios = tuple(frontier_scenarios)

    @property
    def roster(self) -> "pd.DataFrame":
        """The roster found, as the rows of a nurses.csv."""
        return frame(self.summary["roster"])

    @property
    def frontier(self) -> "pd.DataFrame":
        """A row for each roster from lean to generous, with its figures. `cost` is in hours if nothing has a price."""
        rows = []
        for row in self.summary.get("frontier", ()):
            own = {"folder": row["folder"], "nurses": row["nurses"], "nurse_hours": row["nurse_hours"]}
            figures: dict[str, object] = {name: found["mean"] for name, found in row["metrics"].items()}
            standards = {f"standard_{n}": each["within"]["mean"] for n, each in enumerate(row["standards"], 1)}
            rows.append(
                {**own, "met": row["met"], "is_best": row["is_best"], **figures, "cost": row["cost"], **standards}
            )
        return frame(rows)


def staff(
    scenario: Scenario,
    policy: Policy,
    target: float = 0.05,
    *,
    days: int | None = None,
    seed: int = 0,
    max_added: int = 12,
    search_policy: Policy | None = None,
    runner: Runner | None = None,
    opening_hours: str | None = None,
    budget: float | None = None,
    open: int = 0,
    seconds: float | None = None,
) -> Staffing:
    """Search for the cheapest roster that meets a target and keeps every standard, or for the best within a budget.

    Duties keep their days, and nurses their 11 hours of rest. With no prices in the scenario, the cost is hours.

    Args:
        scenario: The service, with today's roster.
        policy: From `load_policy`, or your own.
        target: The share of emergencies that may be missed, or of appointments where there are no calls.
        days: The days of each race of rosters. Answers are measured on four times as many. By default 100, and
            fewer in a large service.
        seed: The same seed gives the same days and the same search.
        max_added: The most nurses that may be added.
        search_policy: Takes the place of `policy` in the search. By default its own `stand_in` does, if it has one.
        runner: Where to play the days. By default, on this machine's cores. Its `hurry` ends the search early.
        opening_hours: Hours that shifts may use besides those that today's cover, as "06:00-01:00" or "any".
        budget: The most that a day may cost. The answer is then the best roster for that, and not the cheapest.
        open: The most stations that may be opened: at the scenario's `sites`, or with none in any region.
        seconds: About how long the study may take. The answer then depends on the machine.

    Returns:
        The answer, with the frames `roster` and `frontier`, and a scenario for each roster.

    Raises:
        InputError: The scenario has no jobs, or an option is out of range or cannot be read.
        PolicyError: The policy failed, or broke a rule.
        Cancelled: The runner was cancelled.

    Example:
        >>> from callout.policies import load_policy
        >>> from callout.scenarios import load_scenario
        >>> clinic = load_scenario("examples/clinic")
        >>> found = staff(clinic, load_policy("sched7+nearest"), target=0.9, days=2)
        >>> found.summary["met"]
        True
    """
    check_target(target)
    check_days(1 if days is None else days, seed)
    _check_limits(max_added=max_added, open=open)
    _check_amounts(budget=budget, seconds=seconds)
    if not (scenario.demand.has_calls or scenario.demand.has_appointments):
        raise refuse(scenario.name, "it has no jobs, so there is nothing to staff", "Add appointments or calls.")
    today = OpeningHours([duty for nurse in scenario.nurses for duty in nurse.duties], scenario.settings)
    # With no roster there are no hours to keep to.
    allowed = today.widened(opening_hours or "any") if opening_hours or not scenario.nurses else today
    scenario, of_the_clock = _ready_to_close_the_clock(scenario, allowed)
    rosters = Rosters(scenario, allowed, max_added, open)
    if budget is not None and scenario.has_costs and not rosters.prices.in_money:
        problem = "some hours have no price, so a day's cost is not known"
        raise refuse(option("budget"), problem, "Set costs.per_hour, or fill the column cost_per_hour for all.")
    # Days that never differ are so few that a stand-in would save nothing.
    stand_in = search_policy or (policy.stand_in if scenario.demand.varies else None)
    with running(runner) as player:
        work = Workings(rosters, Days(scenario, days), Deadline(seconds, player), player, seed)
        finding = find(work, policy, stand_in, target, budget)
        measured = Measured(work, finding, policy, target, budget, today)
        current, same_hours, best = map(measured.report, (rosters.today, finding.same_hours, measured.best))
    now = measured.plays.sample(rosters.today)
    found = rosters.bases.scenario_with(measured.best)
    hopeless = [f"Note that {problem}. {remedy}" for problem, remedy in standards_out_of_reach(found)]
    header, *rows = nurse_rows(found)
    days_per_day_asked = None if work.deadline.has_cut_short else RACES_A_REPORT
    summary: StaffDocument = {
        "format": FORMAT,
        "version": our_version(),
        "kind": "staff",
        "scenario": scenario.name,
        "policy": policy.name,
        "seed": seed,
        "days": now.days,
        "cannot_answer": unanswered(scenario, ["fleet", "bases"]),
        "target": target,
        "budget": budget,
        "metric": measured.metric,
        "met": best["met"],
        "nurse_hours": best["nurse_hours"],
        "cost_in": "money" if rosters.prices.in_money else "hours",
        "current": {**current, **misses(now)},
        "same_hours": same_hours,
        "best": best,
        "frontier": measured.frontier_rows(),
        "step_days": measured.plays.common_days,
        "rosters_tried": finding.tried,
        "search": {
            "judge": finding.judge,
            "passed_over": finding.passed_over,
            "checked_days": finding.checked_days,
            "cut_short": work.deadline.has_cut_short,
        },
        "roster": [dict(zip(map(str, header), row)) for row in rows],
        "opening_hours": {"today": str(today), "allowed": str(allowed), "asked": opening_hours},
        "max_added": max_added,
        "open": open,
        "notes": of_the_clock + _of_the_options(rosters, open) + hopeless + caveats(now, days_per_day_asked),
        "fresh": scenario.demand.varies and not scenario.demand.logged_days,
        "teach": measured.lesson(),
        "resolved": resolved(scenario),
    }
    rearranged, *frontier = map(rosters.bases.scenario_with, (finding.same_hours, *measured.frontier))
    return Staffing(summary, scenario, found, rearranged, frontier)


def _check_limits(**limits: int) -> None:
    for name, limit in limits.items():
        if limit < 0:
            raise refuse(option(name), f"{limit} is negative", "Give 0 or more.")


def _check_amounts(**amounts: float | None) -> None:
    for name, amount in amounts.items():
        if amount is not None and not (isfinite(amount) and amount > 0):
            raise refuse(option(name), f"it cannot be {amount:g}", "Give a number above 0.")


def _of_the_options(rosters: Rosters, most_opened: int) -> list[str]:
    """Where the search could not do as a user may think."""
    scenario = rosters.scenario
    notes = []
    if scenario.has_costs and not rosters.prices.in_money:
        notes.append("Not every hour has a price, so the search counted hours, and not money.")
    if most_opened and not rosters.bases.may_move:
        notes.append("No station was opened, as this model cannot judge a place.")
    elif most_opened and not scenario.crew_stations:
        notes.append("No station was opened: this service has none, and its nurses may be based in any region.")
    elif most_opened and not scenario.sites:
        notes.append("No sites are listed, so a station could open in any region, and was taken to cost nothing.")
    return notes


def _ready_to_close_the_clock(scenario: Scenario, allowed: OpeningHours) -> tuple[Scenario, list[str]]:
    """All rosters are judged by one model. Where one may work round the clock, that is the model whose days run on."""
    calls_come_at_all_hours = scenario.demand.arrivals.expected().sum(axis=1).all()
    if not (calls_come_at_all_hours and allowed.cover(0.0, DAY, None)):
        return scenario, []
    if scenario.settings.continuous is False:
        return scenario, ["With continuous = false, each day stands alone, and no call waits for the next day's duty."]
    if not scenario.could_run_on:
        return scenario, []
    note = "Calls come at all hours, so the days were taken to run on into each other, for today's roster too."
    return with_settings(scenario, {"continuous": True}), [note]
