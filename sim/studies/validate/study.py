"""Whether a scenario reproduces the response times that a service recorded."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ....scenarios import Scenario, limits
from ....scenarios.clock import show_time
from ....scenarios.errors import refuse
from ....scenarios.logs.calls import CallLog, Labels, labels_of
from ....scenarios.logs.fit import Fit
from ....scenarios.logs.logged_days import iso
from ....scenarios.roads import Floats
from ...documents.common import FORMAT, Estimate, our_version
from ...documents.validation import Check, Responses, ValidateDocument
from ...measures.intervals import estimate
from ...measures.metrics import resolved
from ...protocols import Policy
from ...workers.runner import Runner, check_days, running
from ..results import Result, frame
from .calibration import calibrated
from .replaying import Replayed, in_terms_of, replay

if TYPE_CHECKING:
    import pandas as pd

TOLERANCE, GROUP_TOLERANCE, LEAST_MINUTES, MOST_UNSERVED = 0.10, 0.15, 0.5, 0.02
"""As shares of what was recorded: for the whole log, and for a part. A gap below LEAST_MINUTES never counts."""
_CALLS_TO_PLAY, _MOST_CALLS, _ENOUGH_CALLS, _RESAMPLES = 8000, 250_000, 30, 200


class Validation(Result[ValidateDocument]):
    """What `validate` returns. `calibrated` is the tuned scenario, if one was asked for."""

    calibrated: Scenario | None = None

    @property
    def checks(self) -> "pd.DataFrame":
        """A row for each figure that decides whether the two agree."""
        return frame(self.summary["checks"])

    def by(self, group: str) -> "pd.DataFrame":
        """Median responses on both sides, by "hour", "region" or "priority"."""
        return frame(self.summary["by"][group])


def validate(
    scenario: Scenario,
    records: Fit,
    policy: Policy,
    *,
    calibrate: bool = False,
    seed: int = 0,
    runner: Runner | None = None,
) -> Validation:
    """Play a log's own calls through a scenario, and set the simulated responses beside the recorded ones.

    Args:
        scenario: The model. Its own calls are left aside.
        records: From `fit_log`, for a log that has the times of arrival.
        policy: From `load_policy`: the one that is most like the service's own.
        calibrate: Tune a few settings on the earlier half of the log, and report on the later half.
        seed: The same seed gives the same luck.
        runner: Where to play the days. By default, on this machine's cores.

    Returns:
        The comparison, with the frames `checks` and `by(group)`. Its summary says whether the two agree.
    """
    check_days(1, seed)
    log, notes = in_terms_of(records.log, scenario)
    if not log.has("arrived"):
        raise refuse(log.file, "it has no times of arrival, so no response to compare", "Name them with --arrived.")
    limits.at_most(len(log.dates), _MOST_CALLS, "calls to replay (choose fewer with --from and --to)", log.file)
    tuning, fitted_days = None, scenario.settings.fitted_days
    with running(runner) as player:
        if calibrate:
            earlier, log = _halves(log)
            scenario, tuning = calibrated(earlier, scenario, policy, seed, player)
        played = replay(log, scenario, policy, seed, player, _CALLS_TO_PLAY)
    sides, first, last = _Sides(log, played, seed), iso(log.days[0]), iso(log.days[-1])
    by = {name: sides.by_group(labels) for name, labels in _groups(log).items()}
    checks = [sides.check("Median", 0.5, TOLERANCE), sides.check("90th percentile", 0.9, TOLERANCE)]
    for row in (row for row in by.get("priority", ()) if row["calls"] >= _ENOUGH_CALLS):
        checks.append({**row, "name": f"Median of priority {row['name']}"})
    if sides.known.sum() < _ENOUGH_CALLS:
        notes.append(f"Only {sides.known.sum()} call(s) have a recorded response, which is too few to say much.")
    summary: ValidateDocument = {
        "format": FORMAT,
        "version": our_version(),
        "kind": "validate",
        "scenario": scenario.name,
        "policy": policy.name,
        "seed": seed,
        "days": len(log.days),
        "log": records.summary["file"],
        "first_day": first,
        "last_day": last,
        "plays": len(played.response),
        "agrees": all(check["agrees"] for check in checks) and sides.unserved <= MOST_UNSERVED,
        "recorded": sides.recorded_responses(),
        "simulated": sides.simulated_responses(),
        "minutes": sides.minutes.round(3).tolist(),
        "unserved": sides.unserved,
        "waiting_for_a_unit": round(played.waiting, 4),
        "checks": checks,
        "by": by,
        "also_fitted": bool(fitted_days) and fitted_days[0] <= last and first <= fitted_days[-1],
        "notes": [*notes, *policy.notes(scenario)],
        "resolved": resolved(scenario),
    }
    result = Validation(summary, scenario)
    if tuning:
        summary["calibration"], result.calibrated = tuning, scenario
    return result


def _halves(log: CallLog) -> tuple[CallLog, CallLog]:
    middle = int(log.days[len(log.days) // 2])
    parts = log.part(int(log.days[0]), middle - 1), log.part(middle, int(log.days[-1]))
    if not all(len(part.dates) and part.has("arrived") for part in parts):
        raise refuse("--calibrate", "it needs responses in both halves of the log's days", "Give a longer log.")
    return parts


def _groups(log: CallLog) -> dict[str, Labels]:
    groups = {"hour": Labels([show_time(60 * hour) for hour in range(24)], (log.minutes // 60).astype(np.int64))}
    return groups | {role: labels_of(log, role) for role in ("region", "priority") if role in log.labels}


class _Sides:
    """The calls with a recorded response, as recorded and as simulated. Intervals come from drawing days again."""

    def __init__(self, log: CallLog, played: Replayed, seed: int) -> None:
        self.log, self.played, self.recorded = log, played, log.between("call", "arrived")
        self.known = np.isfinite(self.recorded)
        self.unserved = float(np.isnan(played.response[:, self.known]).mean())
        if self.unserved == 1:
            raise refuse(log.file, "the scenario serves none of its calls", "Check its roster with `callout check`.")
        self.days, count = np.searchsorted(log.days, log.dates), len(log.days)
        self._times_drawn = np.random.default_rng(seed).multinomial(count, np.full(count, 1 / count), _RESAMPLES)
        longest = max(np.nanquantile(side, 0.98) for side in (self.recorded, played.response[:, self.known]))
        self.minutes = np.linspace(0, 1.1 * max(1.0, longest), 101)

    def _quantile(self, responses: Floats, calls: Any, level: float) -> Estimate:
        """`responses` has a row for each play."""
        values, days = responses[:, calls].ravel(), np.tile(self.days[calls], len(responses))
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

    def check(self, name: str, level: float, tolerance: float, among: Any = True) -> Check:
        calls = self.known & among
        recorded, simulated = (
            self._quantile(side, calls, level) for side in (self.recorded[None], self.played.response)
        )
        wanted, found = recorded["mean"] or 0.0, simulated["mean"]
        agrees = found is not None and abs(found - wanted) <= max(LEAST_MINUTES, tolerance * wanted)
        return Check(
            name=name,
            calls=int(calls.sum()),
            recorded=recorded,
            simulated=simulated,
            tolerance=tolerance,
            agrees=agrees,
        )

    def by_group(self, labels: Labels) -> list[Check]:
        codes = np.unique(labels.codes[self.known]).tolist()
        return [self.check(labels.names[code], 0.5, GROUP_TOLERANCE, labels.codes == code) for code in codes]

    def _responses(self, responses: Floats, on_the_road: float | None) -> Responses:
        values = np.sort(responses[np.isfinite(responses)])
        mean, (median, p90) = float(values.mean()), np.quantile(values, [0.5, 0.9]).tolist()
        return {
            "calls": len(self.recorded),
            "compared": int(self.known.sum()),
            "response_mean": round(mean, 4),
            "response_median": round(median, 4),
            "response_p90": round(p90, 4),
            "before_leaving": None if on_the_road is None else round(mean - on_the_road, 4),
            "on_the_road": None if on_the_road is None else round(on_the_road, 4),
            "curve": (np.searchsorted(values, self.minutes, "right") / responses.size).round(4).tolist(),
        }

    def recorded_responses(self) -> Responses:
        road = self.log.between("departed" if self.log.has("departed") else "dispatched", "arrived")
        return self._responses(self.recorded[self.known], float(np.nanmean(road)) if np.isfinite(road).any() else None)

    def simulated_responses(self) -> Responses:
        # A log that gives the order and not the departure counts the turnout as time on the road.
        turnout = 0.0 if self.log.has("departed") else self.played.turnout
        road = float(np.nanmean(self.played.on_the_road[:, self.known])) + turnout
        return self._responses(self.played.response[:, self.known], road)
