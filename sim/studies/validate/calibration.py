"""Tunes a few settings so that simulated responses come near recorded ones."""

from dataclasses import replace

import numpy as np

from ....scenarios import Scenario, with_settings
from ....scenarios.files.toml import raw_settings
from ....scenarios.logs.calls import CallLog
from ....scenarios.logs.logged_days import iso
from ....scenarios.roads import Floats
from ...documents.validation import Calibration
from ...protocols import Policy
from ...workers.runner import Runner
from .replaying import replay

_LEVELS = (0.1, 0.25, 0.5, 0.75, 0.9)
_MOST_CALLS, _MOST_STEPS = 3000, 6
# A small price on each change keeps a setting where it is, unless the log speaks against that.
_STIFFNESS = 0.02
# The solver's steps are shares of its values, so none of those may be 0.
_SHIFT = np.array([0.0, 1.0, 5.0])


def _tuned(scenario: Scenario, factor: float, cv: float, handling: float) -> Scenario:
    """Every priority's own handling moves by as much as the scenario's."""
    settings, changes = scenario.settings, {"uncertainty.travel_cv": cv, "dispatch_minutes": handling}
    classes = raw_settings(settings)["priorities"]
    for own in (own for own in classes.values() if "dispatch_minutes" in own):
        own["dispatch_minutes"] = max(0.0, own["dispatch_minutes"] + handling - settings.dispatch_minutes)
    slower = replace(
        scenario, travel=scenario.travel * factor, mode_travel={m: t * factor for m, t in scenario.mode_travel.items()}
    )
    return with_settings(slower, {**changes, "priorities": classes})


def calibrated(
    log: CallLog, scenario: Scenario, policy: Policy, seed: int, runner: Runner
) -> tuple[Scenario, Calibration]:
    """The scenario with a factor on all trips, their spread and call handling tuned to the log's last calls."""
    from scipy.optimize import least_squares

    log = log.part(int(log.dates[max(0, len(log.dates) - _MOST_CALLS)]), int(log.days[-1]))
    recorded = log.between("call", "arrived")
    wanted, known = np.nanquantile(recorded, _LEVELS), np.isfinite(recorded)
    before = np.array([1.0, scenario.settings.uncertainty.travel_cv, scenario.settings.dispatch_minutes])
    units = np.array([1.0, 1.0, max(1.0, wanted[2])])

    def errors(values: Floats) -> Floats:
        found = replay(
            log, _tuned(scenario, *(values * units - _SHIFT).clip(0).tolist()), policy, seed, runner, _MOST_CALLS // 2
        )
        simulated = np.quantile(np.nan_to_num(found.response[:, known], nan=1e4), _LEVELS)
        return np.concatenate([np.log((simulated + 0.1) / (wanted + 0.1)), _STIFFNESS * (values - start)])

    start, bounds = (
        (before + _SHIFT) / units,
        ((np.array([0.1, 0, 0]) + _SHIFT) / units, (np.array([10, 3, 1e3]) + _SHIFT) / units),
    )
    best = least_squares(errors, start, bounds=bounds, diff_step=0.05, max_nfev=_MOST_STEPS).x
    after = (best * units - _SHIFT).clip(0).round(3).tolist()
    names = "travel times, as a factor", "uncertainty.travel_cv", "dispatch_minutes"
    changes = {name: [old, new] for name, old, new in zip(names, before.tolist(), after)}
    days = [iso(log.days[0]), iso(log.days[-1])]
    earlier = scenario.settings.fitted_days
    tuned = with_settings(_tuned(scenario, *after), {"fitted_days": [min(days + earlier), max(days + earlier)]})
    return tuned, {"first_day": days[0], "last_day": days[1], "changes": changes}
