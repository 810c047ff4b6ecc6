"""The shape of every result: what `--json` prints, summary.json holds, and reports are drawn from.

They are plain dictionaries when the program runs. A key that is NotRequired may be missing from a result
that an earlier release saved. docs/results.md says what the keys mean.
"""

from typing import Literal, NotRequired

from ...scenarios.logs.summary import FitSummary
from ...scenarios.model.settings import Question
from .common import Stamp
from .plans import DispatchDocument, PlanDocument
from .rescue import ExperimentDocument, RescueDocument
from .roads import RoadsDocument
from .runs import RunDocument
from .studies import CompareDocument, ReproduceDocument, StaffDocument, StressDocument
from .validation import Remedy, ValidateDocument

__all__ = ["Document", "FitDocument"]


class FitDocument(Stamp, FitSummary):
    """The demand in a call log. For a model, `agrees` is the verdict of its `validation` on that same log."""

    kind: Literal["fit"]
    agrees: NotRequired[bool | None]
    validation: NotRequired[ValidateDocument]
    remedy: NotRequired[Remedy]
    cannot_answer: NotRequired[dict[Question, str]]


Document = (
    RunDocument
    | CompareDocument
    | StressDocument
    | StaffDocument
    | ReproduceDocument
    | PlanDocument
    | DispatchDocument
    | RescueDocument
    | ExperimentDocument
    | FitDocument
    | ValidateDocument
    | RoadsDocument
)
"""The summary of any study. Its `kind` tells which."""
