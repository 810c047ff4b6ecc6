"""The report of `validate`."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from typing_extensions import override

from ....scenarios.files.drafts import Content
from ....scenarios.files.export import files_under
from ....sim import RunRequest, ValidateRequest
from ....sim.documents.runs import AnyReplay
from ....sim.documents.validation import ValidateDocument
from ....sim.studies.requests import Request
from ....sim.studies.validate.causes import responses_agree
from ....sim.studies.validate.study import Validation
from ...parts.advice import NextStep, remedy_of_a_log, step_to
from ...parts.commands import source_of
from ...parts.effort import DAYS_OF_A_RUN, days_in_a_minute
from ...parts.formats import count
from ...parts.report import Report
from .tables import tables
from .words import answer, brief

if TYPE_CHECKING:
    from ...parts.canvas import Chart


class ValidateReport(Report[ValidateDocument]):
    """Whether a model reproduces the records."""

    heading = "{scenario} under {policy}, against {log}"
    brief_of = staticmethod(brief)
    answer_of = staticmethod(answer)
    tables_of = staticmethod(tables)

    @override
    def charts(self, replay: AnyReplay | None) -> "Iterable[Chart]":
        from .charts import charts

        return charts(self.summary, replay)

    @override
    def lead_charts(self) -> Sequence[str]:
        return ("gaps", "hours")

    @override
    def advice(self, asked: Request | str) -> Iterable[NextStep]:
        summary = self.summary
        yield from remedy_of_a_log(summary.get("remedy"), asked)
        may_tune = not ("remedy" in summary or "calibration" in summary) and summary["days"] > 1
        if may_tune and not responses_agree(summary) and asked:
            words = "Tune the trips, their spread and call handling. That is kept only if it helps."
            request = replace(asked, calibrate=True) if isinstance(asked, ValidateRequest) else None
            yield step_to(words, request) if request else NextStep(words, (f"{asked} --calibrate",))
        elif summary["agrees"] and "calibration" not in summary:
            source = asked.source if isinstance(asked, ValidateRequest) else source_of(asked, "validate")
            days = days_in_a_minute(summary["resolved"], [summary["policy"]], DAYS_OF_A_RUN)
            yield step_to("See how the service does on many such days.", RunRequest(source, summary["policy"], days))

    @override
    def policies(self) -> Sequence[str]:
        return [self.summary["policy"]]

    @override
    def assumptions(self) -> Iterable[str]:
        times = "their recorded times on scene and at hospital"
        if self.summary["resolved"].get("has_responses"):
            times = "the units that the log shows to have reached them, and the model's own times and transports"
        yield (
            f"The log's calls were played {count(self.summary['plays'], 'time')}, with {times}. "
            "No recorded response went into the simulation. "
            "Intervals (95%) come from drawing its days again."
        )

    @override
    def files(self, result: Validation) -> dict[str, Content]:
        return files_under("calibrated", result.calibrated) if result.calibrated else {}
