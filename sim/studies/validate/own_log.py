"""A model from a log, held against that same log: what `fit --out` does."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple, cast

import numpy as np

from ....scenarios import InputError, Scenario, with_settings
from ....scenarios.logs.calls import CallLog
from ....scenarios.logs.fit import Fit
from ...documents import FitDocument
from ...documents.common import FORMAT, our_version
from ...documents.validation import ValidateDocument
from ...protocols import Policy
from ...workers.runner import Runner
from .causes import Outcome, explanation, with_verdict
from .study import Trial

# A longer log is judged by a stretch from its middle, so that a fit never takes minutes.
_MOST_CALLS = 20_000


class Recipe(NamedTuple):
    """How a fit becomes a model: in which scenario, whether as a replay, and with which settings changed."""

    base: Scenario | None
    replay: bool
    changes: Mapping[str, Any]

    def model_of(self, records: Fit) -> Scenario:
        """The model that this fit gives."""
        return with_settings(records.scenario(self.base, self.replay), self.changes)


def fit_document(records: Fit) -> FitDocument:
    """What a log holds, with no model."""
    summary = cast(FitDocument, {"format": FORMAT, "version": our_version(), "kind": "fit", **records.summary})
    summary["warnings"] = list(summary["warnings"])
    return summary


def checked_model(
    records: Fit, recipe: Recipe, policy_for: Callable[[Scenario], Policy], runner: Runner
) -> tuple[Scenario, FitDocument]:
    """A log's model, and the document that says what it rests on, whether it agrees with the log, and if not why."""
    model = recipe.model_of(records)
    summary = fit_document(records)
    if recipe.base:
        summary["warnings"] += [str(fault) for fault in model.warnings if fault not in recipe.base.warnings]
    else:
        summary["measured"] = records.service.measured
        summary["assumed"] = records.service.assumed
        summary["warnings"] += records.service.warnings
    summary["agrees"] = None
    if records.log.has("arrived"):
        try:
            found = _validation(model, records, recipe, Trial(policy_for(model), 0, runner))
        except InputError as error:
            summary["agrees"] = False
            summary["warnings"].append(f"The model cannot play its own log. {error}")
            model = with_settings(model, {"cannot_answer.responses": "it cannot play its own log"})
        else:
            model = with_verdict(model, found)
            summary["agrees"] = found["agrees"]
            summary["simulated_response_mean"] = found["simulated"]["response_mean"]
            if "remedy" in found:
                summary["remedy"] = found.pop("remedy")
            summary["validation"] = found
    summary["cannot_answer"] = dict(model.settings.cannot_answer)
    return model, summary


def _validation(model: Scenario, records: Fit, recipe: Recipe, trial: Trial) -> ValidateDocument:
    def against_itself(own_model: Scenario, fit: Fit) -> Outcome:
        return trial.outcome(own_model, replace(fit, log=_middle(fit.log)))

    def agrees(fit: Fit) -> bool:
        return against_itself(recipe.model_of(fit), fit).sides.agrees

    outcome = against_itself(model, records)
    explained = explanation(outcome, records, agrees, refits=True)
    found = outcome.summary
    found["causes"] = explained.causes
    if explained.flags:
        found["remedy"] = {"flags": explained.flags, "says": "Fit again like this. That model agrees with its log."}
    return found


def _middle(log: CallLog) -> CallLog:
    if len(log.dates) <= _MOST_CALLS:
        return log
    middle = int(np.median(np.flatnonzero(np.isfinite(log.between("call", "arrived")))))
    first = max(0, middle - _MOST_CALLS // 4)
    last = min(len(log.dates) - 1, middle + _MOST_CALLS // 4)
    return log.part(int(log.dates[first]), int(log.dates[last]))
