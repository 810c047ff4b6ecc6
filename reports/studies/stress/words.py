"""The sentences that answer `stress`: what gives way under load, what does not depend on it, and when."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from ....sim.documents.common import Estimate
from ....sim.documents.runs import MeasuredMisses, StandardRow
from ....sim.documents.studies import BreakingPoint, Curve, StressDocument, StressPoint
from ....sim.studies.stress.crossings import outruns
from ....sim.studies.stress.study import REFERRALS, SCALE
from ...parts.assumptions import noun_of
from ...parts.brief import (
    MOST_FIGURES,
    Brief,
    KeyFigure,
    Mood,
    Verdict,
    cost_figure,
    figure_of,
    key_figure,
    service_figures,
)
from ...parts.cost_words import has_cost
from ...parts.fleet_words import tells_something
from ...parts.formats import count, listing, number, with_interval
from ...parts.miss_words import (
    KIND_OF_RATE,
    KINDS,
    blind_spots,
    failing,
    fate,
    quoted,
    shortfalls,
    split,
    why_where_when,
)
from ...parts.overload_words import NO_FREE_TIME, exceeds_the_roster, need
from ...parts.standard_words import VERDICTS, mood_of, standard_caveats, standard_name
from ...parts.standouts import Kind
from .capacity import capacity_sentences, what_cleared_means

# A reason is there at any load if it is behind this many misses at the lightest, and this share of its worst rate.
_LEAST_MISSES = 20
_STEADY = 0.6
# What gives way is one kind of job alone if the load adds this many times as many misses to it as to the other.
_MUCH_MORE = 2.0


class Ranges(NamedTuple):
    """The values at which a policy is clearly `within` its target and clearly `over` it, in words, if any.

    `is_one_sided` says that all the values tried are on the same side.
    """

    within: str
    over: str
    is_one_sided: bool = False


def brief(summary: StressDocument) -> Brief:
    """Where the best policy breaks, at which values it keeps each standard, and what gives way."""
    best = best_curve(summary)
    cautions = [*blind_spots(summary), *summary.get("notes", ()), *_surges(summary), *_overloads(summary)]
    cautions += dict.fromkeys(line for point in best["points"] for line in standard_caveats(point.get("standards", ())))
    verdicts = [Verdict(sentence) for sentence in capacity_sentences(summary, best)[:1]]
    verdicts += [_breaking_verdict(summary, point, best) for point in _points_of(summary, best)]
    story = list(_story(summary, with_calls(summary, best)))
    if len(summary["curves"]) > 1:
        last = best["points"][-1]
        where = value_in_words(summary, last["value"])
        story.insert(0, f"At {where}, {best['policy']} loses least. It {shortfalls(last['metrics'])}.")
    if not verdicts and story:
        verdicts.append(Verdict(story.pop(0)))
    return Brief(cautions, [*_standards(summary, best), *verdicts], _figures(summary, with_calls(summary, best)), story)


def answer(summary: StressDocument) -> Iterator[str]:
    """The further limits on the caseload, and where the other policies break."""
    best = best_curve(summary)
    for curve in summary["curves"]:
        yield from capacity_sentences(summary, curve)[curve is best :]
        if curve is not best:
            yield from (_breaking_point(summary, point, curve) for point in _points_of(summary, curve))
    yield from what_cleared_means(summary)


def _points_of(summary: StressDocument, curve: Curve) -> list[BreakingPoint]:
    """Its one breaking point, or none if the values are no numbers."""
    return [point for point, each in zip(summary["breaking_points"], summary["curves"]) if each is curve]


def _breaking_verdict(summary: StressDocument, point: BreakingPoint, curve: Curve) -> Verdict:
    """It is good or bad news only if every value tried is clearly on one side."""
    ranges = clear_ranges(summary, point, curve)
    mood: Mood = "plain" if ranges.within or ranges.over else "unsure"
    if ranges.is_one_sided:
        mood = "good" if ranges.within else "bad"
    return Verdict(_breaking_point(summary, point, curve), mood)


def _figures(summary: StressDocument, curve: Curve) -> list[KeyFigure]:
    """The figure that has the target, at today's value or the first, and at the last. Then the cost."""
    resolved = summary["resolved"]
    points = curve["points"]
    is_a_multiple = summary["setting"] in (SCALE, REFERRALS)
    first = next((point for point in points[:-1] if is_a_multiple and point["value"] == 1), points[0])

    def at(point: StressPoint, figure: KeyFigure) -> KeyFigure:
        return figure._replace(beside=f"at {value_in_words(summary, point['value'])}")

    figures = []
    for point in filter(is_pinned_down, _points_of(summary, best_curve(summary))):
        crossing = Estimate(mean=point["value"], low=point["low"], high=point["high"])
        figure = key_figure("Meets the target at", crossing, "hundredths")
        figures.append(figure._replace(beside="times today's" if is_a_multiple else f"of {summary['setting']}"))
    if first is not points[-1] and tells_something(summary["metric"], first["metrics"]):
        figures.append(at(first, figure_of(summary["metric"], first["metrics"], resolved)))
    room = MOST_FIGURES - 1 - len(figures)
    figures += [at(points[-1], figure) for figure in service_figures(points[-1]["metrics"], resolved, room)]
    cost = cost_figure(first["metrics"], resolved)
    return figures + [at(first, figure) if has_cost(first["metrics"]) else figure for figure in cost]


def _overloads(summary: StressDocument) -> Iterator[str]:
    """The values at which no policy could keep up, and those at which each policy's queue grows."""
    if too_much := [point for point in summary["curves"][0]["points"] if exceeds_the_roster(point)]:
        lightest = min(too_much, key=lambda point: point["load"])
        where = listing([value_in_words(summary, point["value"]) for point in too_much])
        even = "" if len(too_much) == 1 else f"even at {number(lightest['value'], 'plain')}, "
        yield f"The service is overloaded at {where}: {even}{need(lightest)}."
    for curve in summary["curves"]:
        if growing := [point["value"] for point in curve["points"] if point.get("queue_grows")]:
            where = listing([value_in_words(summary, value) for value in growing])
            yield (
                f"Under {curve['policy']} the queue keeps growing at {where}. That is overloaded: it has no long-run "
                "figure, and is over any target for calls in the end. Its waits there only show how long it was played."
            )
        if rising := [point["value"] for point in curve["points"] if point.get("backlog_grows")]:
            where = listing([value_in_words(summary, value) for value in rising])
            yield f"Under {curve['policy']} the backlog keeps growing at {where}, so more would be missed with time."
        if doubtful := [point["value"] for point in curve["points"] if point.get("may_be_overloaded")]:
            where = listing([value_in_words(summary, value) for value in doubtful])
            yield f"Under {curve['policy']} the service may be overloaded at {where}: {NO_FREE_TIME}."


def _surges(summary: StressDocument) -> Iterator[str]:
    """What is called today's rate is then more than an ordinary day's."""
    if surges := summary["resolved"]["settings"]["emergencies"].get("surges"):
        each = [f"{surge['factor']:g} times the calls from {surge['from']} to {surge['to']}" for surge in surges]
        yield f"Every figure here, and what is called today's rate, includes a surge: {listing(each)}."


def best_curve(summary: StressDocument) -> Curve:
    """That of the policy which loses least at the last value, among those that keep up there if any does."""

    def standing(curve: Curve) -> tuple[bool, float]:
        last = curve["points"][-1]
        return last.get("queue_grows", False), last["metrics"]["loss"]["mean"] or 0

    return min(summary["curves"], key=standing)


def with_calls(summary: StressDocument, curve: Curve) -> Curve:
    """Without a rate of no calls at all, which says nothing of how calls fare."""
    points = [point for point in curve["points"] if summary["setting"] != SCALE or point["value"]]
    return {**curve, "points": points or curve["points"]}


def fate_of(curve: Curve, kind: Kind) -> str:
    """What to call the jobs of a kind that go wrong along a curve."""
    return fate(*(point["metrics"] for point in curve["points"]), kinds=[kind])


def rates_by_reason(point: StressPoint, kind: Kind) -> dict[str, float]:
    """The share of all jobs of a kind that each reason loses."""
    rows = point.get("reasons", ())
    rate = point["metrics"][kind.rate]["mean"] or 0.0
    missed = sum(row[kind.jobs] for row in rows)
    return {row["reason"]: rate * row[kind.jobs] / missed for row in rows if row[kind.jobs]}


def value_in_words(summary: StressDocument, value: Any) -> str:
    """Such as "today's referrals"."""
    if summary["setting"] == REFERRALS:
        return "today's referrals" if value == 1 else f"{value:.3g} times today's referrals"
    if summary["setting"] != SCALE:
        return f"{summary['setting']} = {number(value, 'plain')}"
    rate = "today's call rate" if value == 1 else f"{value:.3g} times today's call rate"
    return f"{rate} ({count(value * summary['calls_per_day'], 'call')} a day)"


def _story(summary: StressDocument, curve: Curve) -> Iterator[str]:
    first = curve["points"][0]
    last = curve["points"][-1]
    noun = noun_of(summary)
    kinds = [kind for kind in KINDS if all(p["metrics"][kind.rate]["mean"] is not None for p in (first, last))]
    if not any(point["metrics"][kind.rate]["mean"] is not None for point in curve["points"] for kind in KINDS):
        return
    if first is last or not kinds or not summary["breaking_points"]:
        for point in curve["points"]:
            yield f"At {value_in_words(summary, point['value'])}, {curve['policy']} {shortfalls(point['metrics'])}."
    else:
        changes = [_change(first, last, kind) for kind in kinds]
        yield f"{_headline(summary, curve, kinds)}{_span(summary, first, last)}, {listing(changes)}."
    if summary["setting"] == SCALE and first is not last and "reasons" in first:
        for kind in kinds:
            yield from _steady_and_growing(curve, kind, noun)
    else:
        worst = worst_end(curve)
        where = f" at {value_in_words(summary, worst['value'])}"
        yield from why_where_when(misses_at(worst), where, noun)


def misses_at(point: StressPoint) -> MeasuredMisses:
    """Those of one of the two ends of a curve."""
    standards = point.get("standards", [])
    return {"metrics": point["metrics"], "reasons": point["reasons"], "by": point["by"], "standards": standards}


def worst_end(curve: Curve) -> StressPoint:
    """The last point, unless the first loses more, as with fewer bays."""
    ends = [point for point in (curve["points"][-1], curve["points"][0]) if "by" in point]
    return max(ends, key=lambda point: point["metrics"]["loss"]["mean"] or 0)


def _span(summary: StressDocument, first: StressPoint, last: StressPoint) -> str:
    ends = f"{first['value']:g} to {last['value']:g}"
    if summary["setting"] == SCALE:
        return f"From {ends} times today's {count(summary['calls_per_day'], 'call')} a day"
    if summary["setting"] == REFERRALS:
        return f"From {ends} times today's referrals"
    return f"As {summary['setting']} goes from {ends}"


def _change(first: StressPoint, last: StressPoint, kind: Kind) -> str:
    before, after = (number(point["metrics"][kind.rate]["mean"], "share") for point in (first, last))
    at_first, at_last = (split(point["metrics"], kind) for point in (first, last))
    if at_first != at_last:
        before += at_first
    word = fate(first["metrics"], last["metrics"], kinds=[kind])
    return f"{failing(kind.noun, word)} go from {before} to {after}{at_last}"


def _least_rise(first: StressPoint, last: StressPoint, kind: Kind) -> float:
    """The gap between the two intervals, which is above 0 only for a clear rise."""
    high = first["metrics"][kind.rate]["high"]
    low = last["metrics"][kind.rate]["low"]
    return 0.0 if high is None or low is None else low - high


def _further_misses(first: StressPoint, last: StressPoint, kind: Kind) -> float:
    """The misses a day at the heavy load, beyond those that the light load's rate would give."""
    before, after = (point["metrics"][kind.rate]["mean"] or 0.0 for point in (first, last))
    return (after - before) * (last["metrics"][kind.jobs]["mean"] or 0.0)


def _headline(summary: StressDocument, curve: Curve, kinds: list[Kind]) -> str:
    """Which kind of job gives way, where the days show it."""
    first = curve["points"][0]
    last = curve["points"][-1]
    policy = curve["policy"]
    if (
        summary["setting"] != SCALE
        or len(kinds) < 2
        or any(last["metrics"][kind.rate]["low"] is None for kind in kinds)
    ):
        return ""
    rising = [kind for kind in kinds if _least_rise(first, last, kind) > 0]
    if not rising:
        return f"Under {policy}, these days show no clear rise in misses with the load. "
    more = {kind: _further_misses(first, last, kind) for kind in rising}
    most = max(more.values())
    giving_way = [kind.noun for kind in rising if more[kind] * _MUCH_MORE >= most]
    both = "both " * (len(giving_way) > 1)
    return f"Under {policy}, what gives way under load is {both}{listing(giving_way)}. "


def steady_reason(curve: Curve, kind: Kind) -> str | None:
    """The main reason at the lightest load, if it loses about the same share of jobs at the heaviest."""
    points = curve["points"]
    shares = [rates_by_reason(point, kind) for point in points]
    if not shares[0] or points[-1]["value"] < 2 * points[0]["value"]:
        return None
    reason = max(shares[0], key=shares[0].__getitem__)
    own = [each.get(reason, 0.0) for each in shares]
    misses = next(row[kind.jobs] for row in points[0]["reasons"] if row["reason"] == reason)
    return reason if misses >= _LEAST_MISSES and min(own) >= _STEADY * max(own) else None


def growing_reason(curve: Curve, kind: Kind) -> str | None:
    """The reason that adds most to a miss rate which clearly rises."""
    first = curve["points"][0]
    last = curve["points"][-1]
    if _least_rise(first, last, kind) <= 0:
        return None
    before = rates_by_reason(first, kind)
    after = rates_by_reason(last, kind)
    return max(after, key=lambda reason: after[reason] - before.get(reason, 0.0))


def _steady_and_growing(curve: Curve, kind: Kind, noun: str) -> Iterator[str]:
    shares = [rates_by_reason(point, kind) for point in curve["points"]]
    steady = steady_reason(curve, kind)
    growing = growing_reason(curve, kind)
    word = fate_of(curve, kind)
    if steady and steady != growing:
        least, most = (number(end(each[steady] for each in shares), "share") for end in (min, max))
        amount = least if least == most else f"{least} to {most}"
        yield (
            f"At every rate tried, {amount} of {kind.noun} are {word} for one reason, {quoted(steady, noun)}. "
            "Fewer calls would not mend that."
        )
    if growing:
        before, after = (number(each.get(growing, 0.0), "share") for each in (shares[0], shares[-1]))
        yield f"For {kind.noun}, {quoted(growing, noun)} grows most: from {before} of them to {after}."


def is_pinned_down(point: BreakingPoint) -> bool:
    """Whether some values are clearly on each side of the target. If not, luck could put the crossing anywhere."""
    return point["low"] is not None and point["high"] is not None


def clear_ranges(summary: StressDocument, point: BreakingPoint, curve: Curve) -> Ranges:
    """From the crossing's interval, or with no crossing from the values at which the whole interval is on one side."""
    if point["value"] is not None:
        below = "" if point["low"] is None else f"up to {point['low']:.3g}"
        above = "" if point["high"] is None else f"from {point['high']:.3g}"
        return Ranges(below, above) if point["status"] == "breaks" else Ranges(above, below)
    known = {p["value"]: rate for p in curve["points"] if (rate := p["metrics"][summary["metric"]])["mean"] is not None}
    within = [value for value, rate in known.items() if rate["high"] is not None and rate["high"] <= summary["target"]]
    outrun = [each["value"] for each in curve["points"] if outruns(each, summary["metric"])]
    over = [value for value, rate in known.items() if value in outrun or (rate["low"] or 0) > summary["target"]]
    is_one_sided = bool(known) and len(known) in (len(within), len(over))
    return Ranges(_values(within, len(known)), _values(over, len(known)), is_one_sided)


def _values(values: list[Any], tried: int) -> str:
    if not values:
        return ""
    if len(values) == tried:
        return "at every value tried"
    return f"at {listing([f'{value:g}' for value in values])}"


def _breaking_point(summary: StressDocument, point: BreakingPoint, curve: Curve) -> str:
    policy = point["policy"]
    kind = KIND_OF_RATE[summary["metric"]]
    noun = kind.noun
    target = f"the target of {number(summary['target'], 'share')} {failing(noun, fate_of(curve, kind))}"
    if point["status"] == "no_jobs":
        return f"No {noun} came on these days, so nothing can be said of {policy} and its target."
    today = _today(summary, curve)
    if is_pinned_down(point):
        verb = "goes over" if point["status"] == "breaks" else "comes within"
        span = f"{point['low']:.3g} to {point['high']:.3g}"
        is_by_overload = any(outruns(each, summary["metric"]) for each in curve["points"])
        how_sure = "it lies in the range" if is_by_overload else "the 95% interval is"
        return f"{policy} {verb} {target} at about {value_in_words(summary, point['value'])}; {how_sure} {span}.{today}"
    ranges = clear_ranges(summary, point, curve)
    sides = []
    if ranges.within:
        sides.append(f"clearly within {target} {_with_unit(summary, ranges.within, ranges.is_one_sided)}")
    if ranges.over:
        named = "it" if ranges.within else target
        sides.append(f"clearly over {named} {_with_unit(summary, ranges.over, ranges.is_one_sided)}")
    if not sides:
        return f"These days cannot tell whether {policy} keeps {target} at any value tried. More days would help."
    if ranges.is_one_sided:
        return f"{policy} is {listing(sides)}."
    steady = (point for point in curve["points"] if not outruns(point, summary["metric"]))
    rates_of_steady = [point["metrics"][summary["metric"]] for point in steady]
    lacks_an_interval = any(rate["mean"] is not None and rate["low"] is None for rate in rates_of_steady)
    rest = "these days are too few to tell" if lacks_an_interval else "it is too close to call"
    return f"{policy} is {listing(sides)}. At the other values {rest}.{today}"


def _with_unit(summary: StressDocument, values: str, are_all: bool) -> str:
    if are_all:
        if summary["values"][1:]:
            return f"{values}, from {summary['values'][0]:g} to {summary['values'][-1]:g}"
        return values
    if summary["setting"] == SCALE:
        return f"{values} times today's call rate"
    if summary["setting"] == REFERRALS:
        return f"{values} times today's referrals"
    return f"with {summary['setting']} {values}"


def _today(summary: StressDocument, curve: Curve) -> str:
    for point in curve["points"]:
        if summary["setting"] == SCALE and point["value"] == 1:
            share = with_interval(point["metrics"][summary["metric"]], "share")
            return f" At today's rate {share} are {fate(point['metrics'], kinds=[KIND_OF_RATE[summary['metric']]])}."
    return ""


def _with_share(point: StressPoint, row: StandardRow) -> str:
    return f"{number(point['value'], 'plain')} ({number(row['within']['mean'], 'share')})"


def _standards(summary: StressDocument, curve: Curve) -> Iterator[Verdict]:
    rows_by_point = [point.get("standards", []) for point in curve["points"]]
    for rows in zip(*rows_by_point):
        by_verdict: dict[str, list[str]] = {}
        for point, row in zip(curve["points"], rows):
            by_verdict.setdefault(VERDICTS[row["verdict"]], []).append(_with_share(point, row))
        verdicts = "; ".join(f"{verdict} at {listing(values)}" for verdict, values in by_verdict.items())
        multiples = {SCALE: "multiple of today's calls", REFERRALS: "multiple of today's referrals"}
        setting = multiples.get(summary["setting"], summary["setting"])
        mood = mood_of(rows[0]) if len(by_verdict) == 1 else "plain"
        yield Verdict(f"The standard of {standard_name(rows[0])}, by {setting}: {verdicts}.", mood)
