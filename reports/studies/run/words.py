"""The sentences that answer `run`."""

from collections.abc import Iterator

from ....sim.documents.common import RESPONSE_PARTS
from ....sim.documents.runs import RunDocument
from ...parts.assumptions import noun_of
from ...parts.brief import Brief, Verdict, cost_figure, service_figures
from ...parts.cost_words import cost_of_a_day
from ...parts.fleet_words import fleet_sentences, tells_something
from ...parts.formats import interval, listing, number, with_interval
from ...parts.miss_words import (
    KINDS,
    blind_spots,
    fate,
    late_or_never,
    unserved_share,
    where_a_standard_fails,
    why_where_when,
)
from ...parts.overload_words import overload
from ...parts.standard_words import calls_of, is_by_the_first, standard_caveats, standard_verdicts
from .backlog import backlog_sentences


def brief(summary: RunDocument) -> Brief:
    """Whether each standard is met, or with none how many jobs go wrong, and why, where and when."""
    metrics = summary["metrics"]
    resolved = summary["resolved"]
    standards = summary.get("standards", ())
    cautions = [*blind_spots(summary), *overload(summary, resolved, "The service"), *standard_caveats(standards)]
    if summary["days"] == 1:
        cautions.append("This is a single day, so nothing can be said about how sure the figures are.")
    return Brief(
        cautions=[*cautions, *summary["notes"]],
        verdicts=list(standard_verdicts(standards)) or list(map(Verdict, _rates(summary))),
        figures=[*service_figures(metrics, resolved), *cost_figure(metrics, resolved)],
        findings=[*where_a_standard_fails(summary), *why_where_when(summary, noun=noun_of(summary))],
    )


def _rates(summary: RunDocument) -> Iterator[str]:
    metrics = summary["metrics"]
    kinds = [kind for kind in KINDS if metrics[kind.rate]["mean"] is not None]
    for kind in kinds:
        rate = metrics[kind.rate]
        amounts = f"{metrics[kind.missed]['mean']:,.1f} of {metrics[kind.jobs]['mean']:,.1f} a day"
        how_sure = f" With 95% confidence the rate is {interval(rate, 'share')}." if rate["low"] != rate["high"] else ""
        share = f"{number(rate['mean'], 'share')} of {kind.noun} are {fate(metrics, kinds=[kind])}"
        yield " ".join([f"{share}: {amounts}.{how_sure}", *late_or_never(metrics, kind)])
    if not kinds:
        yield "There are no jobs."


def answer(summary: RunDocument) -> Iterator[str]:
    """What else there is to say: of the backlog, of how long callers wait, of the fleet and of the cost."""
    metrics = summary["metrics"]
    if summary.get("standards"):
        yield from _rates(summary)
    for kind in (kind for kind in KINDS if metrics[kind.rate]["mean"] is None):
        if kind.jobs == "emergencies" or noun_of(summary) == "nurse":
            yield f"There are no {kind.noun}."
    yield from backlog_sentences(summary)
    if metrics["response_mean"]["mean"] is not None:
        yield _waits(summary)
    if "no_unit_free" in metrics:
        yield from _stages(summary)
    yield from fleet_sentences(summary)
    yield from cost_of_a_day(metrics, summary["resolved"])
    if metrics["harm"]["mean"] is not None:
        harm = with_interval(metrics["harm"], "whole")
        yield f"Harm, severity times minutes until an incident is dealt with, is {harm} a day."
    if "continuity" in metrics and (same := metrics["continuity"]["mean"]) is not None:
        yield (
            f"Continuity of care is {with_interval(metrics['continuity'], 'hundredths')}: "
            f"two visits to one patient are by the same nurse {same:.0%} of the time."
        )


def _waits(summary: RunDocument) -> str:
    """How long callers wait, and how many of them that is true of."""
    metrics = summary["metrics"]
    mean = number(metrics["response_mean"]["mean"], "whole")
    slow = number(metrics["response_p90"]["mean"], "whole")
    who = "Calls that are served"
    if unserved := unserved_share(summary):
        calls = round((metrics["emergencies"]["mean"] or 0) * summary["days"])
        who = f"The {round(calls * (1 - unserved)):,} of {calls:,} calls that are served"
    return f"{who} wait {mean} minutes on average, and nine in ten wait at most {slow}."


def _stages(summary: RunDocument) -> Iterator[str]:
    """What a response is made of, who is reached in time, and what keeps units from being free."""
    metrics = summary["metrics"]
    noun = noun_of(summary)
    stages = zip(RESPONSE_PARTS, ("handling the call", f"waiting for a {noun}", "turning out", "on the road"))
    if parts := [
        f"{number(metrics[part]['mean'], 'tenths')} {words}" for part, words in stages if metrics[part]["mean"]
    ]:
        yield f"In minutes, the mean response is {listing(parts)}."
    judged = {"", *(row["priority"] for row in summary.get("standards", ()) if is_by_the_first(row))}
    classes = [row for row in summary["by"]["priority"] if row["priority"] not in judged and row["emergencies"]]
    if shares := [f"{with_interval(row['within_target'], 'share')} of {calls_of(row['priority'])}" for row in classes]:
        yield f"Within their targets are {listing(shares)}."
    if metrics["no_unit_free"]["mean"] is not None:
        yield f"For {with_interval(metrics['no_unit_free'], 'share')} of the time, no {noun} on duty is free."
    if "hospital_minutes" in metrics and (minutes := metrics["hospital_minutes"]["mean"]):
        patients = number(metrics["transports"]["mean"], "tenths")
        stays = "waits and handovers" if tells_something("handover_wait_mean", metrics) else "handovers"
        yield f"{patients} patients a day are taken to hospital, where {stays} take {minutes / 60:,.1f} hours in all."
