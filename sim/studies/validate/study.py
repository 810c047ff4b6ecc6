"""Whether a scenario reproduces the response times that a service recorded."""

from typing import TYPE_CHECKING, NamedTuple

from ....scenarios import Scenario, with_settings
from ....scenarios.errors import refuse
from ....scenarios.logs.calls import CallLog
from ....scenarios.logs.fit import Fit
from ....scenarios.logs.logged_days import iso
from ....scenarios.logs.matching import in_terms_of
from ....scenarios.options import option
from ...documents.common import FORMAT, our_version
from ...documents.validation import Calibration, ValidateDocument, Verdict
from ...measures.metrics import resolved
from ...protocols import Policy
from ...workers.runner import Runner, check_days, running
from ..results import MappedResult, frame
from .calibration import calibrated, is_better, last_calls
from .causes import Outcome, explanation, with_verdict
from .replaying import replay
from .sides import ENOUGH_CALLS, Sides

if TYPE_CHECKING:
    import pandas as pd

_CALLS_TO_PLAY = 8000
_MOST_CALLS = 250_000


class Validation(MappedResult[ValidateDocument]):
    """What `validate` returns. `calibrated` is the better of the tuned and the untuned scenario, if asked for."""

    calibrated: Scenario | None = None

    @property
    def checks(self) -> "pd.DataFrame":
        """A row for each figure that decides whether the two agree."""
        return frame(self.summary["checks"])

    @property
    def fleet(self) -> "pd.DataFrame":
        """A row for each figure of the fleet: busy hours, units busy at once and calls that wait, by type."""
        return frame(self.summary["fleet"]["checks"])

    def by(self, group: str) -> "pd.DataFrame":
        """Median responses on both sides, by "hour", "region", "priority" or "type" of unit."""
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
        records: From `fit_log`, for a log that has the times of arrival. Give that `like=scenario` to have the log
            read as the scenario's own was.
        policy: From `load_policy`: the one that is most like the service's own.
        calibrate: Tune a few settings on the earlier half of the log, and report on the later half. The tuning
            is kept only if it does better there.
        seed: The same seed gives the same luck.
        runner: Where to play the days. By default, on this machine's cores.

    Returns:
        The comparison, with the frames `checks`, `fleet` and `by(group)`. Its summary says whether the two agree.

    Raises:
        InputError: The log has no times of arrival or too many calls, or its regions are not the scenario's.
        PolicyError: The policy failed, or broke a rule.
        Cancelled: The runner was cancelled.
    """
    check_days(1, seed)
    with running(runner) as player:
        trial = Trial(policy, seed, player)
        if calibrate:
            return _calibration(scenario, records, trial)
        outcome = trial.outcome(scenario, records)
        explained = explanation(outcome, records, lambda again: trial.outcome(scenario, again).sides.agrees)
    summary = outcome.summary
    if explained.causes:
        summary["causes"] = explained.causes
    if explained.flags:
        summary["remedy"] = {"flags": explained.flags, "says": "Validate without those calls: it then agrees."}
    return Validation(summary, scenario)


class Trial(NamedTuple):
    """How a log's calls are played."""

    policy: Policy
    seed: int
    runner: Runner

    def outcome(self, scenario: Scenario, records: Fit) -> Outcome:
        """A scenario against a whole log."""
        log, notes = _playable(records, scenario)
        sides = self.sides(scenario, log)
        return Outcome(_document(sides, scenario, records, self, notes), sides)

    def sides(self, scenario: Scenario, log: CallLog) -> Sides:
        """The same for a log that is in the scenario's terms."""
        played = replay(log, scenario, self.policy, self.seed, self.runner, _CALLS_TO_PLAY)
        return Sides(log, scenario, played, self.seed)


def _playable(records: Fit, scenario: Scenario) -> tuple[CallLog, list[str]]:
    log = records.log
    if not log.has("arrived"):
        remedy = f"Name them with {option('arrived')}, or export the log with them."
        raise refuse(log.file, "it has no times of arrival, so no response to compare", remedy)
    if len(log.dates) > _MOST_CALLS:
        problem = f"{len(log.dates):,} calls to replay is past the limit of {_MOST_CALLS:,}"
        raise refuse(log.file, problem, f"Choose fewer days with {option('first_day')} and {option('last_day')}.")
    return in_terms_of(log, scenario)


def _document(sides: Sides, scenario: Scenario, records: Fit, trial: Trial, notes: list[str]) -> ValidateDocument:
    log = sides.log
    fitted_days = scenario.settings.fitted_days
    first = iso(log.days[0])
    last = iso(log.days[-1])
    if sides.known.sum() < ENOUGH_CALLS:
        notes = [f"Only {sides.known.sum()} call(s) have a recorded response, which is too few to say much.", *notes]
    if records.source and records.source.reading.earlier:
        notes = [*notes, _how_it_was_read(records)]
    return {
        "format": FORMAT,
        "version": our_version(),
        "kind": "validate",
        "scenario": scenario.name,
        "policy": trial.policy.name,
        "seed": trial.seed,
        "days": len(log.days),
        "log": records.summary["file"],
        "first_day": first,
        "last_day": last,
        "plays": len(sides.played.response),
        "agrees": sides.agrees,
        "recorded": sides.recorded_responses(),
        "simulated": sides.simulated_responses(),
        "minutes": sides.minutes.round(3).tolist(),
        "unserved": sides.unserved,
        "waiting_for_a_unit": round(sides.played.waiting, 4),
        "checks": sides.checks,
        "by": sides.by,
        "fleet": sides.fleet,
        "also_fitted": bool(fitted_days) and fitted_days[0] <= last and first <= fitted_days[-1],
        "notes": [*notes, *trial.policy.notes(scenario)],
        "resolved": resolved(scenario),
    }


def _how_it_was_read(records: Fit) -> str:
    how = records.log.how_read
    parts = ["the same columns"]
    for verb, conditions in (("is", how.get("where", {})), ("is not", how.get("exclude", {}))):
        for column, values in conditions.items():
            plain = [value or "empty" for value in values if "," not in value]
            parts.append(f"rows whose {column} {verb} {' or '.join(plain)}")
    if zone := how.get("timezone"):
        parts.append(f"times in {zone}")
    if unit := records.summary.get("coordinates"):
        parts.append(f"coordinates in {unit['unit']}")
    return f"Where no flag said otherwise, the log was read as when the model was fitted: {'; '.join(parts)}."


def _calibration(scenario: Scenario, records: Fit, trial: Trial) -> Validation:
    """The tuned model takes the place of the other only if it does better on the later days."""
    log, notes = _playable(records, scenario)
    earlier, later = _halves(log)
    earlier = last_calls(earlier)
    tuned, tried = calibrated(earlier, scenario, *trial)
    before = trial.sides(scenario, later)
    after = trial.sides(tuned, later)
    days = [iso(earlier.days[0]), iso(earlier.days[-1])]
    tuning: Calibration = {
        "first_day": days[0],
        "last_day": days[1],
        "changes": {name: [old, old] for name, (old, _) in tried.items()},
        "tried": tried,
        "kept": is_better(after, before),
        "untuned": _verdict(before),
        "tuned": _verdict(after),
    }
    if not tuning["kept"]:
        summary = _document(before, scenario, records, trial, notes)
        best = scenario
    else:
        tuning["changes"] = tried
        summary = _document(after, tuned, records, trial, notes)
        used = days + scenario.settings.fitted_days
        best = with_settings(with_verdict(tuned, summary), {"fitted_days": [min(used), max(used)]})
        summary["resolved"] = resolved(best)
    summary["calibration"] = tuning
    if causes := explanation(Outcome(summary, after if tuning["kept"] else before), records, None).causes:
        summary["causes"] = causes
    result = Validation(summary, best)
    result.calibrated = best
    return result


def _verdict(sides: Sides) -> Verdict:
    found = sides.simulated_responses()
    return {
        "agrees": sides.agrees,
        "response_mean": found["response_mean"],
        "response_median": found["response_median"],
        "response_p90": found["response_p90"],
    }


def _halves(log: CallLog) -> tuple[CallLog, CallLog]:
    middle = int(log.days[len(log.days) // 2])
    parts = log.part(int(log.days[0]), middle - 1), log.part(middle, int(log.days[-1]))
    if not all(len(part.dates) and part.has("arrived") for part in parts):
        remedy = f"Give more days, or leave {option('calibrate')} out."
        raise refuse(option("calibrate"), "it needs responses in both halves of the log's days", remedy)
    return parts
