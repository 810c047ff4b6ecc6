"""The sentences that answer `run`."""

from collections.abc import Iterator

from ....sim.documents.common import RESPONSE_PARTS
from ....sim.documents.runs import RunDocument
from ...parts.assumptions import noun_of
from ...parts.cost_words import cost_of_a_day
from ...parts.fleet_words import fleet_sentences, tells_something
from ...parts.formats import interval, listing, number, with_interval
from ...parts.miss_words import KINDS, blind_spots, late_or_never, unserved_share, why_where_when
from ...parts.overload_words import overload
from ...parts.standard_words import calls_of, is_by_the_first, standard_sentences
from .backlog import backlog_sentences


def answer(summary: RunDocument) -> Iterator[str]:
    """How many jobs are missed and how surely, how long callers wait, and why."""
    metrics = summary["metrics"]
    yield from blind_spots(summary)
    yield from overload(summary, summary["resolved"], "The service")
    for kind in sorted(KINDS, key=lambda kind: metrics[kind.rate]["mean"] is None):
        rate = metrics[kind.rate]
        if rate["mean"] is None:
            if kind.jobs == "emergencies" or noun_of(summary) == "nurse":
                yield f"There are no {kind.noun}."
            continue
        amounts = f"{metrics[kind.missed]['mean']:,.1f} of {metrics[kind.jobs]['mean']:,.1f} a day"
        how_sure = f" With 95% confidence the rate is {interval(rate, 'share')}." if rate["low"] != rate["high"] else ""
        missed = f"{number(rate['mean'], 'share')} of {kind.noun} are missed: {amounts}.{how_sure}"
        yield " ".join([missed, *late_or_never(metrics, kind)])
    yield from backlog_sentences(summary)
    yield from standard_sentences(summary.get("standards", ()))
    if metrics["response_mean"]["mean"] is not None:
        yield _waits(summary)
    if "no_unit_free" in metrics:
        yield from _stages(summary)
    yield from fleet_sentences(summary)
    yield from cost_of_a_day(metrics, summary["resolved"])
    if metrics["harm"]["mean"] is not None:
        harm = with_interval(metrics["harm"], "whole")
        yield f"Harm, severity times minutes until an incident is dealt with, is {harm} a day."
    yield from why_where_when(summary, noun=noun_of(summary))
    if "continuity" in metrics and (same := metrics["continuity"]["mean"]) is not None:
        yield (
            f"Continuity of care is {with_interval(metrics['continuity'], 'hundredths')}: "
            f"two visits to one patient are by the same nurse {same:.0%} of the time."
        )
    if summary["days"] == 1:
        yield "This is a single day, so nothing can be said about how sure the figures are."
    yield from summary["notes"]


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
