"""The report of each study, found by the `kind` of its summary, and what is done alike to all of them."""

from typing import TYPE_CHECKING, Any

from ...sim.documents import Document
from ...sim.documents.runs import AnyReplay
from ...sim.studies.requests import Request
from ..parts.advice import NextStep, best_few
from ..parts.assumptions import lines_of_scenario, noun_of, scenarios_of
from ..parts.formats import count
from ..parts.report import Report
from ..parts.tabular import Table
from ..parts.terms import PLAIN, terms_of_policies
from .compare.report import CompareReport
from .dispatch.report import DispatchReport
from .experiment.report import ExperimentReport
from .fit.report import FitReport
from .plan.report import PlanReport
from .reproduce.report import ReproduceReport
from .rescue.report import RescueReport
from .roads.report import RoadsReport
from .run.report import RunReport
from .staff.report import StaffReport
from .stress.report import StressReport
from .validate.report import ValidateReport

if TYPE_CHECKING:
    from ..parts.canvas import Chart

_REPORTS: dict[str, type[Report[Any]]] = {
    "run": RunReport,
    "compare": CompareReport,
    "stress": StressReport,
    "staff": StaffReport,
    "reproduce": ReproduceReport,
    "plan": PlanReport,
    "dispatch": DispatchReport,
    "rescue": RescueReport,
    "rescue_experiment": ExperimentReport,
    "fit": FitReport,
    "validate": ValidateReport,
    "roads": RoadsReport,
}


def report_of(summary: Document) -> Report[Any]:
    """The report that suits a summary."""
    return _REPORTS[summary["kind"]](summary)


def answer(summary: Document) -> list[str]:
    """The sentences of a report: those of its first page, and then its further findings.

    Args:
        summary: That of any study's result, or from `load_summary`.

    Returns:
        The sentences, with the answer itself first unless something casts doubt on it.

    Example:
        >>> from callout.policies import load_policy
        >>> from callout.scenarios import load_scenario
        >>> from callout.sim import run
        >>> result = run(load_scenario("attica"), load_policy("sched7+nearest"), days=2)
        >>> "of emergency calls are missed" in answer(result.summary)[0]
        True
    """
    report = report_of(summary)
    return [*report.brief().sentences, *report.further_findings()]


def next_steps(summary: Document, command: Request | str = "") -> list[NextStep]:
    """What may help. These are leads to test, and no findings.

    Args:
        summary: That of any study's result, or from `load_summary`. Some kinds have no next steps.
        command: The request that made it, or its command. With none, steps are for the folder of its saved results.

    Returns:
        Up to three steps, best first. Each says what `may_help`, and has the `commands` and any `request` that test it.
    """
    return best_few(report_of(summary).advice(command))


def tables(summary: Document) -> list[Table]:
    """The tables of any study, without rows or columns that would be empty, and with its own word for its staff."""
    scenarios = scenarios_of(summary)
    has_appointments = not scenarios or any(resolved.get("has_appointments", True) for resolved in scenarios)
    filled = (table for table in report_of(summary).tables_of(summary) if table.rows)
    return [table.without_empty_columns(has_appointments).said_of(noun_of(summary)) for table in filled]


def charts(summary: Document, replay: AnyReplay | None = None) -> "list[Chart]":
    """The figures of any study."""
    from ..parts import canvas

    with canvas.styled():
        return list(report_of(summary).charts(replay))


def terms(summary: Document) -> dict[str, str]:
    """The words that a report uses and its reader may not know, with a sentence for each."""
    report = report_of(summary)
    return {**report.terms(), **terms_of_policies(report.policies(), noun_of(summary))}


def terms_of_the_brief(summary: Document) -> dict[str, str]:
    """Those that its sentences use, and that have no plain meaning."""
    report = report_of(summary)
    words = " ".join(report.brief().sentences).lower()
    return {term: meaning for term, meaning in terms(summary).items() if term not in PLAIN and term.lower() in words}


def assumptions(summary: Document) -> list[str]:
    """The lines for the end of a report."""
    report = report_of(summary)
    lines = [line for resolved in scenarios_of(summary) for line in lines_of_scenario(resolved)]
    if days := report.days():
        lines.append(
            f"{count(days, 'day')} were simulated. "
            "Intervals (95%) cover the luck of those days, not errors in the inputs."
        )
    return list(dict.fromkeys([*lines, *report.assumptions()]))
