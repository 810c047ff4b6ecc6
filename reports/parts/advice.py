"""What may help against a study's main reasons for misses, each with the request that tests it."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from ...scenarios.model.growing import Growing
from ...sim import Request, Source, StaffRequest, StressRequest
from ...sim.documents.common import Estimate
from ...sim.documents.runs import ReasonRow, RunDocument
from ...sim.documents.validation import Remedy
from ...sim.studies.stress.capacity import MOST_LAPSED
from ...sim.studies.stress.study import REFERRALS
from ...sim.studies.validate.request import LogRequest
from .effort import STAFF_SECONDS, days_in_a_minute
from .formats import listing, said_of
from .miss_words import FEW_MISSES, KINDS, main_reasons, quoted
from .remedies import Case, leads
from .standard_words import standard_name

MORE_STATIONS = 3
"""How many a suggested search may open."""
_MOST_STEPS = 3
_DAYS_OF_A_SWEEP = 56


class _ReleasedStep(NamedTuple):
    may_help: str
    commands: tuple[str, ...]


class NextStep(Growing, _ReleasedStep):
    """Something that `may_help`, and the `commands` that test it.

    Attributes:
        request: The same test for `perform`, or None if a person must first edit a copy.
    """

    request: Request | None = None


def step_to(may_help: str, request: Request) -> NextStep:
    """A step that one request tests."""
    return NextStep(may_help, (str(request),))._replace(request=request)


def best_few(steps: Iterable[NextStep]) -> list[NextStep]:
    """The first few that have different commands."""
    different: dict[tuple[str, ...], NextStep] = {}
    for step in steps:
        different.setdefault(step.commands, step)
    return list(different.values())[:_MOST_STEPS]


def remedy_of_a_log(remedy: Remedy | None, asked: Request | str) -> Iterator[NextStep]:
    """The way of reading a log with which its model was found to agree, if there is one."""
    if remedy and "command" in remedy:
        request = asked.mended(remedy["flags"]) if isinstance(asked, LogRequest) else None
        yield NextStep(remedy["says"], (remedy["command"],))._replace(request=request)


def advice_of_a_run(run: RunDocument, source: Source) -> Iterator[NextStep]:
    """For standards that are not met, and then against the main reasons for misses."""
    yield from _for_standards(run, source)
    case = Case(source, run["resolved"], run["policy"], run["metrics"], KINDS[0], run)
    if run["resolved"].get("has_referrals"):
        yield _for_referrals(run, source)
    yield from for_main_reasons(case, run["reasons"])


def _for_referrals(run: RunDocument, source: Source) -> NextStep:
    """A team that falls behind is tried with fewer patients than one that keeps up."""
    lapsed = run["metrics"].get("lapsed_rate", {"mean": None})["mean"] or 0.0
    is_behind = run.get("backlog_grows") or run.get("overloaded") or lapsed > MOST_LAPSED
    values = (0.5, 0.75, 1) if is_behind else (0.8, 1, 1.2, 1.5)
    days = days_in_a_minute(run["resolved"], [run["policy"]] * len(values), _DAYS_OF_A_SWEEP) or _DAYS_OF_A_SWEEP
    request = StressRequest(source, setting=REFERRALS, values=values, policies=(run["policy"],), days=days)
    return step_to("To see how many patients the team can carry, vary the referrals.", request)


def _for_standards(run: RunDocument, source: Source) -> Iterator[NextStep]:
    """`staff` keeps every standard. Its target for misses is set so that today's roster is within it."""
    unmet = [standard_name(row) for row in run.get("standards", ()) if row["verdict"] == "not_met"]
    if unmet and run["resolved"]["has_demand_model"]:
        missed = run["metrics"]["emergency_miss_rate"]
        points = math.ceil(100 * (missed["high"] or missed["mean"] or 0))
        request = StaffRequest(source, run["policy"], target=min(99, max(1, points)) / 100, seconds=STAFF_SECONDS)
        yield step_to(
            f"To reach {listing(unmet)}: seek the leanest roster that does, and is no worse overall.", request
        )
        if run["resolved"].get("has_crews") and "bases" not in run["resolved"]["settings"].get("cannot_answer", {}):
            opening = replace(request, open=MORE_STATIONS)
            yield step_to("That may take new stations. This search may also open some.", opening)


def against(reason: str, case: Case, when: str = "") -> Iterator[NextStep]:
    """The leads against one reason. `when` is such as " at 3 times the calls"."""
    noun = case.resolved.get("noun", "nurse")
    for lead in leads(reason, case):
        words = f"Against {quoted(reason, noun)}{when}: {said_of(noun, lead.words)}"
        yield NextStep(words, lead.commands) if lead.preparation else step_to(words, lead.request)


def for_main_reasons(case: Case, rows: list[ReasonRow]) -> Iterator[NextStep]:
    """The first reason of each kind of miss comes before the second of any."""
    kinds = [kind for kind in KINDS if _is_worth_mending(case.metrics[kind.rate], sum(row[kind.jobs] for row in rows))]
    ranks = [(rank, kind, reason) for kind in kinds for rank, reason in enumerate(main_reasons(rows, kind))]
    for _, kind, reason in sorted(ranks, key=lambda item: item[0]):
        yield from against(reason, case._replace(kind=kind))


def _is_worth_mending(rate: Estimate, misses: int) -> bool:
    """A few misses may be luck, unless the days leave nothing to luck."""
    return misses >= FEW_MISSES or (rate["low"] is not None and rate["low"] == rate["high"])
