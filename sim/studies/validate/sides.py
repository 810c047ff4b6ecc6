"""Recorded responses beside simulated ones, and the rule by which they agree."""

from typing import Any

import numpy as np

from ....scenarios import Scenario
from ....scenarios.errors import refuse
from ....scenarios.geography.roads import Floats
from ....scenarios.logs.calls import CallLog, Labels, labels_of
from ....scenarios.logs.matching import RECORDED_REGION
from ....scenarios.logs.suspects import INSTANT_MINUTES
from ....scenarios.model.clock import show_time
from ...documents.common import Estimate
from ...documents.validation import Check, Responses
from ...measures.intervals import estimate
from .fleet import Part, failed, fleet_test, parts_of
from .replaying import Replayed

TOLERANCE = 0.10
GROUP_TOLERANCE = 0.15
LEAST_MINUTES = 0.5
MOST_UNSERVED = 0.02
"""As shares of what was recorded: for the whole log, and for a part. A gap below LEAST_MINUTES never counts."""
MEAN_TOLERANCE = 0.20
MEAN_CUT = 0.98
"""The mean sees a long tail that both percentiles miss. It is cut at this level, so wrong stamps cannot upset it."""
ENOUGH_CALLS = 30
_CALLS_FOR_A_MEAN = 100
_RESAMPLES = 200


def gap_of(check: Check) -> float:
    """How far apart the two sides are, as a share of what is allowed."""
    return _gap(check["recorded"], check["simulated"], check["tolerance"])


def _gap(recorded: Estimate, simulated: Estimate, tolerance: float) -> float:
    if simulated["mean"] is None:
        return np.inf
    wanted = recorded["mean"] or 0.0
    return abs(simulated["mean"] - wanted) / max(LEAST_MINUTES, tolerance * wanted)


def _check_of(name: str, calls: int, recorded: Estimate, simulated: Estimate, tolerance: float) -> Check:
    agrees = _gap(recorded, simulated, tolerance) <= 1
    return Check(name=name, calls=calls, recorded=recorded, simulated=simulated, tolerance=tolerance, agrees=agrees)


def _groups(log: CallLog, scenario: Scenario) -> dict[str, Labels]:
    """Calls that were put in regions by their coordinates go by those regions' names."""
    groups = {"hour": Labels([show_time(60 * hour) for hour in range(24)], (log.minutes // 60).astype(np.int64))}
    roles = {"region": RECORDED_REGION, "priority": "priority"}
    groups |= {name: labels_of(log, role) for name, role in roles.items() if role in log.labels}
    if "region" in groups and "region" not in log.columns:
        names = {region.id: region.name for region in scenario.regions}
        groups["region"] = groups["region"]._replace(names=[names.get(each, each) for each in groups["region"].names])
    return groups


class Sides:
    """The calls with a recorded response, as recorded and as simulated. Intervals come from drawing days again."""

    def __init__(self, log: CallLog, scenario: Scenario, played: Replayed, seed: int) -> None:
        self.log = log
        self.played = played
        self.recorded = log.between("call", "arrived")
        self.known = np.isfinite(self.recorded)
        self.unserved = float(np.isnan(played.response[:, self.known]).mean())
        if self.unserved == 1:
            remedy = "Check its roster, its targets and late_limit_minutes."
            raise refuse(log.file, "the scenario serves none of its calls", remedy)
        self.days = np.searchsorted(log.days, log.dates)
        count = len(log.days)
        self._times_drawn = np.random.default_rng(seed).multinomial(count, np.full(count, 1 / count), _RESAMPLES)
        longest = max(np.nanquantile(side, 0.98) for side in (self.recorded, played.response[:, self.known]))
        self.minutes = np.linspace(0, 1.1 * max(1.0, longest), 101)
        self.by = {name: self._by_group(labels) for name, labels in _groups(log, scenario).items()}
        parts = parts_of(log, scenario, played)
        self.fleet = fleet_test(log, parts)
        self._types = [part for part in parts if part.name and np.isfinite(part.recorded.arrivals).any()]
        if len(self._types) > 1:
            self.by["type"] = [self._check_of_type(part.name, 0.5, part) for part in self._types]
        self.checks = self._checks()

    @property
    def agrees(self) -> bool:
        """The verdict."""
        responses_agree = all(check["agrees"] for check in self.checks) and self.unserved <= MOST_UNSERVED
        return responses_agree and not failed(self.fleet)

    def _checks(self) -> list[Check]:
        checks = [self._check("Median", 0.5, TOLERANCE), self._check("90th percentile", 0.9, TOLERANCE)]
        for row in self.by.get("priority", ()):
            if row["calls"] >= ENOUGH_CALLS:
                checks.append({**row, "name": f"Median of priority {row['name']}"})
        if self.known.sum() >= _CALLS_FOR_A_MEAN:
            means = self._cut_mean(self.recorded[None]), self._cut_mean(self.played.response)
            name = f"Mean, capped at the {100 * MEAN_CUT:.0f}th percentile"
            checks.append(_check_of(name, int(self.known.sum()), *means, MEAN_TOLERANCE))
        for part in self._types if len(self._types) > 1 else ():
            if part.is_main and part.is_asked_for and len(part.recorded.calls) >= _CALLS_FOR_A_MEAN:
                checks.append(self._check_of_type(f"Median of the first {part.name}", 0.5, part))
                checks.append(self._check_of_type(f"90th percentile of the first {part.name}", 0.9, part))
        return checks

    def _check_of_type(self, name: str, level: float, part: Part) -> Check:
        """Each side has the calls to which it sent that type."""
        count = len(self.recorded)
        recorded = part.recorded.first_responses(count)[None]
        simulated = np.array([play.first_responses(count) for play in part.plays])
        calls = int(np.isfinite(recorded).sum())
        wanted, found = (self._quantile(side, np.ones(count, bool), level) for side in (recorded, simulated))
        return _check_of(name, calls, wanted, found, GROUP_TOLERANCE)

    def _cut_mean(self, responses: Floats) -> Estimate:
        values = responses[:, self.known].ravel()
        days = np.tile(self.days[self.known], len(responses))[np.isfinite(values)]
        values = np.minimum(values, np.nanquantile(values, MEAN_CUT))[np.isfinite(values)]
        mean = float(values.mean())
        if len(np.unique(days)) < 5:
            return estimate(mean)
        sums = self._times_drawn @ np.bincount(days, values, len(self.log.days))
        counts = self._times_drawn @ np.bincount(days, minlength=len(self.log.days))
        low, high = np.quantile(sums[counts > 0] / counts[counts > 0], [0.025, 0.975]).tolist()
        return estimate(mean, min(low, mean), max(high, mean))

    def _quantile(self, responses: Floats, calls: Any, level: float) -> Estimate:
        """`responses` has a row for each play."""
        values = responses[:, calls].ravel()
        days = np.tile(self.days[calls], len(responses))
        order = np.argsort(values)[: np.isfinite(values).sum()]
        if not len(order):
            return estimate(None)
        middle = float(np.quantile(values[order], level))
        if len(np.unique(days[order])) < 5:
            return estimate(middle)
        order = order[:: 1 + len(order) // 20_000]
        reached = self._times_drawn[:, days[order]].cumsum(axis=1)
        drawn = values[order][(reached < level * reached[:, -1:]).sum(axis=1)][reached[:, -1] > 0]
        low, high = np.quantile(drawn, [0.025, 0.975]).tolist()
        return estimate(middle, min(low, middle), max(high, middle))

    def _check(self, name: str, level: float, tolerance: float, among: Any = True) -> Check:
        calls = self.known & among
        recorded, simulated = (
            self._quantile(side, calls, level) for side in (self.recorded[None], self.played.response)
        )
        return _check_of(name, int(calls.sum()), recorded, simulated, tolerance)

    def _by_group(self, labels: Labels) -> list[Check]:
        codes = np.unique(labels.codes[self.known]).tolist()
        return [self._check(labels.names[code], 0.5, GROUP_TOLERANCE, labels.codes == code) for code in codes]

    def _responses(self, responses: Floats, other_side: Floats, on_the_road: float | None) -> Responses:
        values = np.sort(responses[np.isfinite(responses)])
        mean = float(values.mean())
        median, p90 = np.quantile(values, [0.5, 0.9]).tolist()
        return {
            "calls": len(self.recorded),
            "compared": int(self.known.sum()),
            "response_mean": round(mean, 4),
            "response_median": round(median, 4),
            "response_p90": round(p90, 4),
            "before_leaving": None if on_the_road is None else round(mean - on_the_road, 4),
            "on_the_road": None if on_the_road is None else round(on_the_road, 4),
            "curve": (np.searchsorted(values, self.minutes, "right") / responses.size).round(4).tolist(),
            "instant": round(float((values <= INSTANT_MINUTES).mean()), 4),
            "far_beyond": round(float((values > 3 * max(1.0, np.nanquantile(other_side, 0.9))).mean()), 4),
        }

    def recorded_responses(self) -> Responses:
        """The log's side."""
        road = self.log.between("departed" if self.log.has("departed") else "dispatched", "arrived")
        mean_road = float(np.nanmean(road)) if np.isfinite(road).any() else None
        return self._responses(self.recorded[self.known], self.played.response[:, self.known], mean_road)

    def simulated_responses(self) -> Responses:
        """The model's side."""
        # A log that gives the order and not the departure counts the turnout as time on the road.
        turnout = 0.0 if self.log.has("departed") else self.played.turnout
        road = float(np.nanmean(self.played.on_the_road[:, self.known])) + turnout
        return self._responses(self.played.response[:, self.known], self.recorded, road)
