"""The sentences for studies of many simulated days."""

from collections.abc import Iterator
from typing import Any

from ..sim.engine.reasons import REASONS
from ..sim.measures.metrics import Document
from ..sim.studies.stress import SCALE
from .formats import count, interval, listing, number, with_interval

_KINDS = (
    ("emergencies", "emergency_miss_rate", "emergency calls"),
    ("appointments", "appointment_miss_rate", "appointments"),
)


def run(summary: Document) -> Iterator[str]:
    metrics = summary["metrics"]
    for jobs, rate, noun in sorted(_KINDS, key=lambda kind: metrics[kind[1]]["mean"] is None):
        if metrics[rate]["mean"] is None:
            yield f"There are no {noun}."
            continue
        amounts = f"{metrics[f'{jobs}_missed']['mean']:,.1f} of {metrics[jobs]['mean']:,.1f} a day"
        sure = metrics[rate]["low"] != metrics[rate]["high"]
        how_sure = f" With 95% confidence the rate is {interval(metrics[rate], 'share')}." if sure else ""
        yield f"{number(metrics[rate]['mean'], 'share')} of {noun} are missed: {amounts}.{how_sure}"
    if metrics["response_mean"]["mean"] is not None:
        mean, slow = (number(metrics[name]["mean"], "whole") for name in ("response_mean", "response_p90"))
        yield f"Calls that are served wait {mean} minutes on average, and nine in ten wait at most {slow}."
    if metrics["harm"]["mean"] is not None:
        yield (
            "Harm, severity times minutes until an incident is dealt with, "
            f"is {with_interval(metrics['harm'], 'whole')} a day."
        )
    yield from _why_where_when(summary)
    if summary["days"] == 1:
        yield "This is a single day, so nothing can be said about how sure the figures are."
    yield from summary["notes"]


def _why_where_when(misses: Document, whose: str = "") -> Iterator[str]:
    """`whose` is such as " under sched7+nearest"."""
    if not misses["reasons"]:
        return
    jobs, _, noun = next(kind for kind in _KINDS if any(row[kind[0]] for row in misses["reasons"]))
    total = sum(row[jobs] for row in misses["reasons"])
    reasons = sorted((row for row in misses["reasons"] if row[jobs]), key=lambda row: -row[jobs])[:2]
    causes = listing([f"“{REASONS[row['reason']]}” ({row[jobs] / total:.0%})" for row in reasons])
    plural, verb = ("s", "are") if len(reasons) > 1 else ("", "is")
    yield f"The main reason{plural} for missed {noun}{whose} {verb} {causes}."
    region, hour = (max(misses["by"][by], key=lambda row: row[f"{jobs}_missed"]) for by in ("region", "hour"))
    shares = [f"{row[f'{jobs}_missed'] / total:.0%}" for row in (region, hour)]
    place = f"region {region['name']}" if len(region["name"]) < 4 else region["name"]
    yield f"Of those misses, the most fall in {place} ({shares[0]}) and in the hour from {hour['hour']} ({shares[1]})."


def _rates(metrics: Document) -> str:
    parts = [
        f"{number(metrics[rate]['mean'], 'share')} of {noun}"
        for _, rate, noun in _KINDS
        if metrics[rate]["mean"] is not None
    ]
    return listing(parts) or "nothing"


def compare(summary: Document) -> Iterator[str]:
    key = "harm" if all(run["metrics"]["harm"]["mean"] is not None for run in summary["policies"]) else "loss"
    best, *rest = sorted(summary["policies"], key=lambda run: run["metrics"][key]["mean"])
    kind = "whole" if key == "harm" else "hundredths"
    least = f"the least {key}" if rest else f"a {key} of"
    yield (
        f"{best['label']} has {least}{',' * bool(rest)} {with_interval(best['metrics'][key], kind)} a day. "
        f"It misses {_rates(best['metrics'])}."
    )
    for run in rest[:6]:
        row = next(
            d
            for d in summary["differences"]
            if d["metric"] == key and {d["first"], d["second"]} == {best["label"], run["label"]}
        )
        if row["better"]:
            low, high = sorted([abs(row["low"]), abs(row["high"])])
            gap = with_interval({"mean": abs(row["mean"]), "low": low, "high": high}, kind)
            yield f"{run['label']} is worse by {gap} a day, and misses {_rates(run['metrics'])}."
        else:
            yield f"Against {run['label']} it is too close to call after {count(summary['days'], 'day')}."
    yield from _why_where_when(best, f" under {best['label']}")
    for seen in summary.get("hindsight", ()):
        row = min(seen["avoidable"], key=lambda row: row["loss"]["mean"])
        loss, spare = (number(value["mean"], "hundredths") for value in (seen["metrics"]["loss"], row["loss"]))
        yield (
            f"With all calls known in advance, the best loss found is {loss} a day, "
            f"so {spare} of the loss of {row['label']} "
            "is avoidable with hindsight. This is a heuristic reference, not a proven limit."
        )
    if (precision := summary.get("precision")) and not precision["met"]:
        remedy = "It takes a longer log of calls." if precision.get("log_is_spent") else "Raise --max-days."
        days = count(summary["days"], "day")
        yield f"The precision of {precision['asked']:g} was not reached within {days}. {remedy}"
    yield from dict.fromkeys(note for run in summary["policies"] for note in run["notes"])


def stress(summary: Document) -> Iterator[str]:
    scaled, values = summary["setting"] == SCALE, summary["values"]
    noun = next(noun for _, rate, noun in _KINDS if rate == summary["metric"])
    target = f"the target of {number(summary['target'], 'share')} missed {noun}"

    def at(value: Any) -> str:
        if scaled:
            return f"{value:.3g} times today's call rate ({count(value * summary['calls_per_day'], 'call')} a day)"
        return f"{summary['setting']} = {number(value, 'plain')}"

    yield from summary.get("notes", ())
    for point in summary["breaking_points"]:
        policy, value = point["policy"], point["value"]
        points = next(curve["points"] for curve in summary["curves"] if curve["policy"] == policy)
        rates = [(p["value"], rate) for p in points if (rate := p["metrics"][summary["metric"]])["mean"] is not None]
        if not rates:
            yield f"No {noun} came on these days, so nothing can be said of {policy} and its target."
        elif point["status"] == "already_past":
            yield f"{policy} is past {target} already, at {at(rates[0][0])}."
        elif value is None:
            sure = all(rate["high"] is not None and rate["high"] <= summary["target"] for _, rate in rates)
            doubt = "" if sure else " That could be chance: the 95% interval does not rule out more."
            yield f"{policy} stays within {target} up to {at(rates[-1][0])}.{doubt}"
        else:
            low = f"below {values[0]:g}" if point["low"] is None else f"{point['low']:.3g}"
            high = f"above {values[-1]:g}" if point["high"] is None else f"{point['high']:.3g}"
            verb = "passes" if point["status"] == "breaks" else "comes within"
            already = " So it is past it already, at today's rate." if scaled and value < 1 else ""
            yield f"{policy} {verb} {target} at {at(value)}; the 95% interval is {low} to {high}.{already}"
    best = min(summary["curves"], key=lambda curve: curve["points"][-1]["metrics"]["loss"]["mean"])
    least = " loses least. It" if len(summary["curves"]) > 1 else ""
    yield f"At {at(values[-1])}, {best['policy']}{least} misses {_rates(best['points'][-1]['metrics'])}."
    yield from _why_where_when(best["points"][-1], " there")


def staff(summary: Document) -> Iterator[str]:
    now, same, best = summary["current"], summary["same_hours"], summary["best"]
    noun, target = (
        next(noun for _, rate, noun in _KINDS if rate == summary["metric"]),
        number(summary["target"], "share"),
    )

    def rate(roster: Document) -> str:
        return f"{with_interval(roster['metrics'][summary['metric']], 'share')} of {noun}"

    def size(roster: Document) -> str:
        return f"{count(roster['nurses'], 'nurse')} and {count(roster['nurse_hours'], 'hour')}"

    if best["met"]:
        extra = best["nurse_hours"] - now["nurse_hours"]
        cost = (
            f"{count(abs(extra), 'hour')} {'more' if extra > 0 else 'less'} than today"
            if extra
            else "the same hours as today"
        )
        yield (
            f"The leanest roster found for the target of {target} has {size(best)} a day, "
            f"{cost}. It misses {rate(best)}."
        )
        other = next(kind for kind in _KINDS if kind[1] != summary["metric"])
        if best["metrics"][other[1]]["mean"] is not None:
            missed = number(best["metrics"][other[1]]["mean"], "share")
            yield f"It misses {missed} of {other[2]}. Hours were cut only while that stayed near today's rate."
        if not best["sure"]:
            yield "Its interval does not rule out a rate above the target, so treat it as borderline."
    else:
        yield (
            f"No roster that was tried reaches the target of {target}. "
            f"The best, with {size(best)}, misses {rate(best)}."
        )
    yield from _what_gave_what(summary, best)
    yield f"Today's roster, with {size(now)}, misses {rate(now)}."
    yield from _why_where_when(now, " today")
    if same["changes"]:
        yield f"With the same nurses and hours, moving starts, breaks and bases gives {rate(same)}."
        if same["changes"] != best["changes"]:
            yield from _what_gave_what(summary, same)
    else:
        yield "Moving starts, breaks or bases alone brought no clear gain."
    if (lesson := summary["teach"]) and lesson["clear"]:
        saved = with_interval(lesson["loss_saved"], "hundredths")
        yield (
            f"The one skill to teach is {lesson['name']}, to nurse {lesson['nurse']}: "
            f"on today's roster it saves {saved} in loss a day."
        )
    elif lesson:
        yield f"No single new skill clearly helps. The likeliest is {lesson['name']}, for nurse {lesson['nurse']}."
    yield from _hours_kept(summary)
    if summary.get("fresh", True):
        yield f"All these figures come from {count(summary['days'], 'fresh day')} that the search did not see."
    else:
        yield (
            "These figures come from the same listed jobs that the roster was fitted to, so other days may go worse. "
            "A demand model from `callout fit` gives days that the search has not seen."
        )
    yield from summary.get("notes", ())


def _what_gave_what(summary: Document, roster: Document) -> Iterator[str]:
    if steps := roster.get("steps"):
        told = []
        for step in steps:
            gain = step["gain"]
            size = f"{abs(gain['mean'] or 0) * 100:.1f} points"
            unclear = gain["low"] is None or gain["low"] <= 0 <= gain["high"]
            effect = (
                "makes no clear difference" if unclear else f"saves {size}" if gain["mean"] > 0 else f"costs {size}"
            )
            told.append(f"{step['change'][0].lower()}{step['change'][1:]} {effect}")
        yield f"Against today{', step by step' * (len(steps) > 1)}: {'; '.join(told)}."
    if outside := roster.get("outside_hours"):
        today = summary["opening_hours"]["today"]
        yield f"That has nurse(s) {listing(outside)} working outside today's opening hours, {today}."


def _hours_kept(summary: Document) -> Iterator[str]:
    hours = summary.get("opening_hours")
    if hours and hours["allowed"] == hours["today"] != "round the clock":
        yield f"Every shift stays within today's opening hours, {hours['today']}. --opening-hours widens them."


def reproduce(summary: Document) -> Iterator[str]:
    gaps = [max(abs(t[rate] - t[f"thesis_{rate}"]) for t in summary["trials"]) * 100 for _, rate, _ in _KINDS]
    first = summary["trials"][0]
    yield (
        f"By the thesis's own test, all five trials come within {gaps[0]:.2f} points of "
        f"its figures for emergencies, and {gaps[1]:.2f} for appointments."
    )
    yield (
        f"Played out live, the first trial misses {first['live_emergency_miss_rate']:.1%} of emergencies, "
        f"where that test says {first['emergency_miss_rate']:.1%}."
    )
    yield summary["explanation"]
