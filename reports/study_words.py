"""The sentences that answer `run`, `compare`, `stress` and `reproduce`."""

from collections.abc import Iterator
from typing import Any

from ..sim.documents.common import RESPONSE_PARTS, Estimate, Metric
from ..sim.documents.runs import RunDocument
from ..sim.documents.studies import BreakingPoint, CompareDocument, Curve, Hindsight, ReproduceDocument, StressDocument
from ..sim.studies.stress import SCALE
from .assumptions import noun_of
from .formats import METRICS, count, interval, listing, number, with_interval
from .miss_words import KINDS, NOUNS, queue_grows, rates, why_where_when


def run(summary: RunDocument) -> Iterator[str]:
    """How many jobs are missed and how surely, how long callers wait, and why."""
    metrics = summary["metrics"]
    if summary.get("queue_grows"):
        yield f"The {queue_grows(summary['resolved'])}"
    for kind in sorted(KINDS, key=lambda kind: metrics[kind.rate]["mean"] is None):
        rate = metrics[kind.rate]
        if rate["mean"] is None:
            if kind.jobs == "emergencies" or noun_of(summary) == "nurse":
                yield f"There are no {kind.noun}."
            continue
        amounts = f"{metrics[kind.missed]['mean']:,.1f} of {metrics[kind.jobs]['mean']:,.1f} a day"
        how_sure = f" With 95% confidence the rate is {interval(rate, 'share')}." if rate["low"] != rate["high"] else ""
        yield f"{number(rate['mean'], 'share')} of {kind.noun} are missed: {amounts}.{how_sure}"
    if metrics["response_mean"]["mean"] is not None:
        mean, slow = number(metrics["response_mean"]["mean"], "whole"), number(metrics["response_p90"]["mean"], "whole")
        yield f"Calls that are served wait {mean} minutes on average, and nine in ten wait at most {slow}."
    if "no_unit_free" in metrics:
        yield from _stages(summary)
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


def _stages(summary: RunDocument) -> Iterator[str]:
    """What a response is made of, who is reached in time, and what keeps units from being free."""
    metrics, noun = summary["metrics"], noun_of(summary)
    stages = zip(RESPONSE_PARTS, ("handling the call", f"waiting for a {noun}", "turning out", "on the road"))
    if parts := [
        f"{number(metrics[part]['mean'], 'tenths')} {words}" for part, words in stages if metrics[part]["mean"]
    ]:
        yield f"In minutes, the mean response is {listing(parts)}."
    classes = [row for row in summary["by"]["priority"] if row["priority"] and row["emergencies"]]
    if shares := [f"{with_interval(row['within_target'], 'share')} of {row['priority']} calls" for row in classes]:
        yield f"Within their targets are {listing(shares)}."
    if metrics["no_unit_free"]["mean"] is not None:
        yield f"No {noun} on duty is free for {with_interval(metrics['no_unit_free'], 'share')} of the time."
    if "hospital_minutes" in metrics and (minutes := metrics["hospital_minutes"]["mean"]):
        patients = number(metrics["transports"]["mean"], "tenths")
        yield f"{patients} patients a day are taken to hospital, where handovers take {minutes / 60:,.1f} hours in all."


def compare(summary: CompareDocument) -> Iterator[str]:
    """Which side is best, and by how much the others are surely worse."""
    runs = summary["policies"]
    metric: Metric = "harm" if all(run["metrics"]["harm"]["mean"] is not None for run in runs) else "loss"
    best, *rest = sorted(runs, key=lambda run: run["metrics"][metric]["mean"] or 0)
    kind = METRICS[metric][1]
    has = f"has the least {metric}," if rest else f"has a {metric} of"
    least = with_interval(best["metrics"][metric], kind)
    yield f"{best['label']} {has} {least} a day. It misses {rates(best['metrics'])}."
    for run in (run for run in runs if run.get("queue_grows")):
        yield f"Under {run['label']} the {queue_grows(run['resolved'])}"
    gaps = {frozenset((d["first"], d["second"])): d for d in summary["differences"] if d["metric"] == metric}
    for run in rest[:6]:
        gap = gaps[frozenset((best["label"], run["label"]))]
        if gap["better"]:
            size = with_interval(_size(gap), kind)
            yield f"{run['label']} is worse by {size} a day, and misses {rates(run['metrics'])}."
        else:
            yield f"Against {run['label']} it is too close to call after {count(summary['days'], 'day')}."
    yield from why_where_when(best, f" under {best['label']}", noun_of(summary))
    yield from map(_hindsight, summary.get("hindsight", ()))
    if (precision := summary.get("precision")) and not precision["met"]:
        remedy = "It takes a longer log of calls." if precision.get("log_is_spent") else "Raise --max-days."
        days = count(summary["days"], "day")
        yield f"The precision of {precision['asked']:g} was not reached within {days}. {remedy}"
    yield from dict.fromkeys(note for run in runs for note in run["notes"])


def _size(gap: Estimate) -> Estimate:
    """A clear difference, without its sign."""
    low, high = sorted([abs(gap["low"] or 0), abs(gap["high"] or 0)])
    return {"mean": abs(gap["mean"] or 0), "low": low, "high": high}


def _hindsight(seen: Hindsight) -> str:
    nearest = min(seen["avoidable"], key=lambda row: row["loss"]["mean"] or 0)
    return (
        f"With all calls known in advance, the best loss found is {seen['metrics']['loss']['mean']:,.2f} a day, "
        f"so {nearest['loss']['mean']:,.2f} of the loss of {nearest['label']} is avoidable with hindsight. "
        "This is a heuristic reference, not a proven limit."
    )


def stress(summary: StressDocument) -> Iterator[str]:
    """Where each policy breaks, and how the best does at the last value."""
    yield from summary.get("notes", ())
    for point, curve in zip(summary["breaking_points"], summary["curves"]):
        yield _breaking_point(summary, point, curve)
    for curve in summary["curves"]:
        if growing := [point["value"] for point in curve["points"] if point.get("queue_grows")]:
            where = listing([_at(summary, value) for value in growing])
            yield f"Under {curve['policy']} the queue keeps growing at {where}. There is no long-run figure there."
    best = min(summary["curves"], key=lambda curve: curve["points"][-1]["metrics"]["loss"]["mean"] or 0)
    last, least = best["points"][-1], " loses least. It" if len(summary["curves"]) > 1 else ""
    yield f"At {_at(summary, last['value'])}, {best['policy']}{least} misses {rates(last['metrics'])}."
    yield from why_where_when({"reasons": last["reasons"], "by": last["by"]}, " there", noun_of(summary))


def _at(summary: StressDocument, value: Any) -> str:
    if summary["setting"] == SCALE:
        return f"{value:.3g} times today's call rate ({count(value * summary['calls_per_day'], 'call')} a day)"
    return f"{summary['setting']} = {number(value, 'plain')}"


def _breaking_point(summary: StressDocument, point: BreakingPoint, curve: Curve) -> str:
    policy, value, noun = point["policy"], point["value"], NOUNS[summary["metric"]]
    target = f"the target of {number(summary['target'], 'share')} missed {noun}"
    known = {p["value"]: rate for p in curve["points"] if (rate := p["metrics"][summary["metric"]])["mean"] is not None}
    if not known:
        return f"No {noun} came on these days, so nothing can be said of {policy} and its target."
    if point["status"] == "already_past":
        return f"{policy} is past {target} already, at {_at(summary, min(known))}."
    if value is None:
        sure = all(rate["high"] is not None and rate["high"] <= summary["target"] for rate in known.values())
        doubt = "" if sure else " That could be chance: the 95% interval does not rule out more."
        return f"{policy} stays within {target} up to {_at(summary, max(known))}.{doubt}"
    low = f"below {summary['values'][0]:g}" if point["low"] is None else f"{point['low']:.3g}"
    high = f"above {summary['values'][-1]:g}" if point["high"] is None else f"{point['high']:.3g}"
    verb = "passes" if point["status"] == "breaks" else "comes within"
    already = " So it is past it already, at today's rate." if summary["setting"] == SCALE and value < 1 else ""
    return f"{policy} {verb} {target} at {_at(summary, value)}; the 95% interval is {low} to {high}.{already}"


def reproduce(summary: ReproduceDocument) -> Iterator[str]:
    """How near the thesis's own test comes to its figures, and how far live days are from them."""
    trials = summary["trials"]
    calls = 100 * max(abs(t["emergency_miss_rate"] - t["thesis_emergency_miss_rate"]) for t in trials)
    visits = 100 * max(abs(t["appointment_miss_rate"] - t["thesis_appointment_miss_rate"]) for t in trials)
    yield (
        f"By the thesis's own test, all five trials come within {calls:.2f} points of "
        f"its figures for emergencies, and {visits:.2f} for appointments."
    )
    yield (
        f"Played out live, the first trial misses {trials[0]['live_emergency_miss_rate']:.1%} of emergencies, "
        f"where that test says {trials[0]['emergency_miss_rate']:.1%}."
    )
    yield summary["explanation"]
