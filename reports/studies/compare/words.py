"""The sentences that answer `compare`."""

from collections.abc import Iterator

from ....sim.documents.common import Estimate, Metric
from ....sim.documents.runs import StandardRow
from ....sim.documents.studies import CompareDocument, ComparedRun, Difference, Hindsight
from ....sim.studies.verdicts import CANNOT_TELL
from ...parts.assumptions import noun_of
from ...parts.brief import Brief, KeyFigure, Mood, Other, Verdict, cost_figure, hours_figure, service_figures
from ...parts.cost_words import cost_of_a_day, has_cost, money
from ...parts.fleet_words import tells_something
from ...parts.formats import METRICS, count, listing, number, with_interval
from ...parts.miss_words import blind_spots, shortfalls, unserved_share, why_where_when
from ...parts.overload_words import overload
from ...parts.standard_words import VERDICTS, mood_of, standard_caveats, standard_name

# Mean responses are of unlike sets of calls if the shares that are served differ by this much.
_FAR_FEWER_SERVED = 0.02
_MOST_SIDES_NAMED = 6
_SIDES_OF_THE_BRIEF = 3
_BETTER: tuple[str, str, Mood] = "better", "lower", "good"
_WORSE: tuple[str, str, Mood] = "worse", "higher", "bad"


def _deciding_figure(summary: CompareDocument) -> Metric:
    if all(run["metrics"]["harm"]["mean"] is not None for run in summary["policies"]):
        return "harm"
    return "loss"


def ranked(summary: CompareDocument) -> list[ComparedRun]:
    """The sides of a comparison, best first. Those whose queues keep growing come last."""
    metric = _deciding_figure(summary)
    return sorted(
        summary["policies"], key=lambda run: (run.get("queue_grows", False), run["metrics"][metric]["mean"] or 0)
    )


def featured(summary: CompareDocument) -> list[ComparedRun]:
    """The sides, from the one that the report is about: a proposal, or else the best."""
    return summary["policies"][::-1] if summary.get("proposal") else ranked(summary)


def brief(summary: CompareDocument) -> Brief:
    """Which sides keep each standard, and how the first few stand to each other."""
    first, *rest = featured(summary)
    verdicts = _of_a_proposal(summary, first, rest[0]) if summary.get("proposal") else _of_a_ranking(summary)
    standards = _standards([first, *rest[:_SIDES_OF_THE_BRIEF]], bool(summary.get("proposal")))
    return Brief(
        cautions=list(dict.fromkeys(_cautions(summary))),
        verdicts=[*standards, *verdicts],
        figures=_figures(summary, first, rest[:1]),
        whose=f"Under {first['label']}",
        findings=list(why_where_when(first, f" under {first['label']}", noun_of(summary))),
    )


def _of_a_proposal(summary: CompareDocument, new: ComparedRun, old: ComparedRun) -> list[Verdict]:
    """Where a side does not keep up, or the model cannot tell, the words of a ranking say what can be said."""
    gap = _gap(summary, new, old)
    if new.get("queue_grows") or old.get("queue_grows") or gap["verdict"] == CANNOT_TELL:
        mood: Mood = "bad" if new.get("queue_grows") else "unsure"
        return [verdict._replace(mood=mood) for verdict in _of_a_ranking(summary)]
    measure = f"{gap['metric']}, which weighs all {'incidents' if gap['metric'] == 'harm' else 'misses'},"
    if gap["better"]:
        way, side, mood = _BETTER if gap["better"] == new["label"] else _WORSE
        size = with_interval(_size(gap), METRICS[gap["metric"]][1])
        lead = Verdict(f"{new['label']} is {way} than {old['label']}: its {measure} is {size} a day {side}.", mood)
    elif gap["low"] == gap["high"] == 0:
        lead = Verdict(f"{new['label']} has just the same {gap['metric']} as {old['label']}.")
    else:
        days = count(summary["days"], "day")
        lead = Verdict(f"{new['label']} against {old['label']} is too close to call after {days}.", "unsure")
    misses = f"It {shortfalls(new['metrics'])}, where {old['label']} {shortfalls(old['metrics'])}."
    unbeaten = [(one, other) for one, other in [(new, old), (old, new)] if gap["better"] != other["label"]]
    but = [verdict for one, other in unbeaten for verdict in _against_the_ranking(one, [other])]
    return [lead, *but, Verdict(" ".join([misses, *_cost(summary, old, new)]))]


def _of_a_ranking(summary: CompareDocument) -> list[Verdict]:
    best, *rest = ranked(summary)
    is_clear = all(_gap(summary, best, run)["better"] == best["label"] for run in rest)
    the_best = _the_best(best, rest, _deciding_figure(summary)), *cost_of_a_day(best["metrics"], best["resolved"])
    verdicts = [Verdict(" ".join(the_best), "plain" if is_clear else "unsure")]
    verdicts += [Verdict(_beside(summary, best, run)) for run in rest[:_SIDES_OF_THE_BRIEF]]
    return [*verdicts, *_against_the_ranking(best, rest)]


def _against_the_ranking(best: ComparedRun, rest: list[ComparedRun]) -> Iterator[Verdict]:
    """Says so if the first side fails a standard that another keeps, or may keep."""
    failed = {standard_name(row): row["within"]["high"] for row in best.get("standards", ()) if mood_of(row) == "bad"}
    for run in rest:
        for row in run.get("standards", ()):
            is_ahead = (row["within"]["mean"] or 0.0) > (failed.get(standard_name(row)) or 0.0)
            if standard_name(row) in failed and is_ahead and mood_of(row) != "bad":
                words = "That goes by each call's own target. "
                yield Verdict(f"{words}For {standard_name(row)}, {run['label']} does better.", "unsure")
                return


def answer(summary: CompareDocument) -> Iterator[str]:
    """The further sides, the last units, and hindsight."""
    best, *rest = ranked(summary)
    yield from (_beside(summary, best, run) for run in rest[_SIDES_OF_THE_BRIEF:_MOST_SIDES_NAMED])
    yield from _further_units(summary["policies"])
    yield from map(_hindsight, summary.get("hindsight", ()))


def _cautions(summary: CompareDocument) -> Iterator[str]:
    runs = summary["policies"]
    yield from blind_spots(summary)
    yield from summary.get("notes", ())
    for run in runs:
        yield from overload(run, run["resolved"], run["label"])
    yield from _costs_not_compared(summary)
    yield from _quick_for_serving_fewer(runs)
    if (precision := summary.get("precision")) and not precision["met"]:
        remedy = "It takes a longer log of calls." if precision.get("log_is_spent") else "Raise --max-days."
        if any(run.get("queue_grows") for run in runs):
            remedy = "No number of days reaches it while a queue keeps growing."
        days = count(summary["days"], "day")
        yield f"The precision of {precision['asked']:g} was not reached within {days}. {remedy}"
    for run in runs:
        yield from standard_caveats(run.get("standards", ()))
        yield from run["notes"]


def _figures(summary: CompareDocument, best: ComparedRun, second: list[ComparedRun]) -> list[KeyFigure]:
    """The first side's, each beside the second's. Costs in different currencies are not set side by side."""
    other = next((Other(run["metrics"], f"under {run['label']}") for run in second), None)
    is_compared = any(gap["metric"] == "cost" for gap in summary["differences"])
    cost = cost_figure(best["metrics"], best["resolved"], other if is_compared else None)
    if other and cost and not has_cost(best["metrics"]):
        hours = hours_figure(second[0]["resolved"]["roster_hours"], "").value
        cost = [cost[0]._replace(beside=f"{hours} {other.whose}")]
    return [*service_figures(best["metrics"], best["resolved"], other=other), *cost]


def _standards(runs: list[ComparedRun], is_a_proposal: bool) -> Iterator[Verdict]:
    """Each standard under every side that has it. It is good or bad news as for a proposal, or else as for all."""
    by_name: dict[str, dict[str, StandardRow]] = {}
    for run in runs:
        for row in run.get("standards", ()):
            by_name.setdefault(standard_name(row), {})[run["label"]] = row
    for name, rows in by_name.items():
        sides = [
            f"{VERDICTS[row['verdict']]} under {label}, at {with_interval(row['within'], 'share')}"
            for label, row in rows.items()
        ]
        moods = [mood_of(row) for row in rows.values()]
        mood = moods[0] if is_a_proposal or len(set(moods)) == 1 else "plain"
        yield Verdict(f"The standard of {name} is {'; '.join(sides)}.", mood)


def _gap(summary: CompareDocument, best: ComparedRun, other: ComparedRun) -> Difference:
    """Between two sides, in the figure that decides."""
    metric = _deciding_figure(summary)
    pair = {best["label"], other["label"]}
    gaps = (gap for gap in summary["differences"] if gap["metric"] == metric)
    return next(gap for gap in gaps if {gap["first"], gap["second"]} == pair)


def _beside(summary: CompareDocument, best: ComparedRun, other: ComparedRun) -> str:
    return " ".join([_against(best, other, _gap(summary, best, other)), *_cost(summary, best, other)])


def _the_best(best: ComparedRun, rest: list[ComparedRun], metric: Metric) -> str:
    has = f"has the least {metric}," if rest else f"has a {metric} of"
    keeps_up = not (best.get("queue_grows") or best.get("overloaded") or best.get("may_be_overloaded"))
    if keeps_up and any(run.get("queue_grows") for run in rest):
        has = f"keeps up with its calls, and has a {metric} of"
    least = with_interval(best["metrics"][metric], METRICS[metric][1])
    return f"{best['label']} {has} {least} a day. It {shortfalls(best['metrics'])}."


def _against(best: ComparedRun, other: ComparedRun, gap: Difference) -> str:
    """How another side stands to the best, in the figure that decides."""
    name = other["label"]
    days = count(other["days"], "day")
    misses = shortfalls(other["metrics"])
    if other.get("queue_grows") and not best.get("queue_grows"):
        if gap["better"] == best["label"] or "overloaded" not in other:
            return f"{best['label']} is better than {name}, which is overloaded. So far that {misses}."
        return f"{name} has lost less so far, but its backlog is not yet counted, so the two cannot be ranked."
    if gap["better"]:
        size = with_interval(_size(gap), METRICS[gap["metric"]][1])
        return f"{name} is worse by {size} a day, and {misses}."
    if other.get("queue_grows"):
        return f"Neither {best['label']} nor {name} keeps up, and {days} do not show which falls behind faster."
    if gap["verdict"] == CANNOT_TELL:
        return f"Against {name} it shows no clear difference, but {CANNOT_TELL}: the real one may be large."
    also = f" That {misses}." if misses != shortfalls(best["metrics"]) else ""
    if gap["low"] == gap["high"] == 0:
        return f"{name} has just the same {gap['metric']}.{also}"
    return f"Against {name} it is too close to call after {days}.{also}"


def _cost(summary: CompareDocument, best: ComparedRun, other: ComparedRun) -> Iterator[str]:
    """How the other side's cost stands to the best side's."""
    for gap in summary["differences"]:
        if gap["metric"] != "cost" or {gap["first"], gap["second"]} != {best["label"], other["label"]}:
            continue
        if not gap["mean"]:
            yield "It costs the same."
        elif gap["better"]:
            way = "less" if gap["better"] == other["label"] else "more"
            yield f"It costs {money(_size(gap), best['resolved'])} a day {way}."
        else:
            yield "Its cost does not clearly differ."


def _costs_not_compared(summary: CompareDocument) -> Iterator[str]:
    runs = summary["policies"]
    is_compared = any(gap["metric"] == "cost" for gap in summary["differences"])
    if len(runs) > 1 and not is_compared and any(has_cost(run["metrics"]) for run in runs):
        yield "Costs are not compared, as a side lacks prices or has another currency."


def _quick_for_serving_fewer(runs: list[ComparedRun]) -> Iterator[str]:
    """A side can shorten its mean response by leaving the slowest calls unserved."""
    serving = [run for run in runs if run["metrics"]["response_mean"]["mean"] is not None]
    if not serving:
        return
    quickest = min(serving, key=lambda run: run["metrics"]["response_mean"]["mean"] or 0)
    fullest = min(serving, key=unserved_share)
    if unserved_share(quickest) - unserved_share(fullest) >= _FAR_FEWER_SERVED:
        yield (
            f"{quickest['label']} has the shortest mean response, but that leaves out the "
            f"{number(unserved_share(quickest), 'share')} of calls that it never serves. "
            f"{fullest['label']} leaves out {number(unserved_share(fullest), 'share')}."
        )


def _further_units(runs: list[ComparedRun]) -> Iterator[str]:
    """The loss counts a call by its first unit, so it cannot show a side that is slow with the others."""
    runs = [run for run in runs if tells_something("units_per_call", run["metrics"])][:_MOST_SIDES_NAMED]
    if len(runs) < 2:
        return
    sides = []
    for run in runs:
        minutes = number(run["metrics"]["full_response_mean"]["mean"], "tenths")
        short = run["metrics"]["incomplete_rate"]["mean"] or 0
        never = f" (and never for {number(short, 'share')} of calls)" if short >= _FAR_FEWER_SERVED else ""
        sides.append(f"{minutes} minutes under {run['label']}{never}")
    yield f"That counts each call by its first unit. The last is there after {listing(sides)}."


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
