"""The sentences that answer `staff`."""

from collections.abc import Iterator

from ....sim.documents.common import Metric
from ....sim.documents.runs import StandardRow
from ....sim.documents.studies import Lesson, RosterReport, StaffDocument, StepGain
from ....sim.measures.standards import is_kept
from ....sim.studies.staff.judges import THE_ENGINE
from ...parts.assumptions import noun_of
from ...parts.brief import (
    MOST_FIGURES,
    Brief,
    KeyFigure,
    Mood,
    Other,
    Verdict,
    cost_figure,
    hours_figure,
    service_figures,
)
from ...parts.cost_words import has_cost, money
from ...parts.formats import count, interval, listing, number, with_interval
from ...parts.miss_words import KIND_OF_RATE, KINDS, MISSED, blind_spots, failing, falls_short, fate, why_where_when
from ...parts.overload_words import overload
from ...parts.standard_words import VERDICTS, mood_of, standard_caveats, standard_name
from .frontier import amount, is_in_money, more_or_less

# In points.
_SMALLEST_GAIN_TO_GIVE = 0.05
_SMALLEST_SHIFT_TO_GIVE = 0.5
_LARGE_SHARE_OF_THE_COST = 0.1
_MOST_CHANGES_NAMED = 4
_PARTS_OF_THE_COST: dict[Metric, str] = {
    "cost_overtime": "overtime",
    "cost_travel": "travel",
    "cost_stations": "stations",
}


def brief(summary: StaffDocument) -> Brief:
    """The roster found, each standard before and after, what each change gave, and what more or less would."""
    best = summary["best"]
    mood: Mood = "bad" if not best["met"] else "good" if best["sure"] else "unsure"
    the_best = Verdict(" ".join([*_the_best(summary), *_how_sure(summary)]), mood)
    findings = [*main_changes(best), *_what_gave_what(summary, best), *more_or_less(summary)]
    return Brief(
        list(_cautions(summary)), [the_best, *_standards(summary)], _figures(summary), findings, "With this roster"
    )


def answer(summary: StaffDocument) -> Iterator[str]:
    """What else the roster does, how today's fares, and what the figures rest on."""
    now = summary["current"]
    if summary["best"]["met"] and not summary.get("budget"):
        yield from _besides_the_aim(summary)
    yield from _besides_the_pay(summary)
    yield f"Today's roster, with {_size(summary, now)}, {_falls_short(summary, now)}."
    yield from why_where_when(now, " today", noun_of(summary))
    yield from _with_the_same_hours(summary)
    if summary["teach"]:
        yield _lesson(summary["teach"], noun_of(summary))
    hours = summary.get("opening_hours")
    if hours and hours["allowed"] == hours["today"] != "round the clock":
        yield f"Every shift stays within today's opening hours, {hours['today']}. --opening-hours widens them."
    if summary.get("fresh", True):
        yield f"All these figures come from {count(summary['days'], 'fresh day')} that the search did not see."
    yield from _how_searched(summary)


def main_changes(best: RosterReport) -> Iterator[str]:
    """How a roster differs from today's. New stations come first."""
    changes = best["changes"]
    if len(changes) > _MOST_CHANGES_NAMED + 1:
        others = f"The tables have {len(changes) - _MOST_CHANGES_NAMED} more changes."
        changes = [*changes[:_MOST_CHANGES_NAMED], others]
    if changes:
        yield " ".join(changes)


def _cautions(summary: StaffDocument) -> Iterator[str]:
    best = summary["best"]
    yield from blind_spots(summary)
    yield from overload(summary["current"], summary["resolved"], "Today's roster")
    if best["changes"]:
        yield from overload(best, summary["resolved"], "The roster found")
    if "standards" not in best and summary["resolved"]["settings"].get("standards"):
        yield "This search did not look at the scenario's standards, so its roster may break them. Run it again."
    yield from standard_caveats(best.get("standards", ()))
    if not summary.get("fresh", True):
        yield (
            "These figures come from the same listed jobs that the roster was fitted to, so other days may go worse. "
            "A demand model from `callout fit` gives days that the search has not seen."
        )
    if "search" in summary and summary["search"]["cut_short"]:
        yield "The study was cut short, so a longer one may find a better roster, and would measure it more closely."
    yield from summary.get("notes", ())


def _figures(summary: StaffDocument) -> list[KeyFigure]:
    """The roster's, each beside today's. Its cost and its size come first."""
    best = summary["best"]
    now = summary["current"]
    today = Other(now["metrics"], "today")
    figures = cost_figure(best["metrics"], summary["resolved"], today) if has_cost(best["metrics"]) else []
    figures.append(hours_figure(best["nurse_hours"], f"{hours_figure(now['nurse_hours'], '').value} today"))
    staff = f"{noun_of(summary).capitalize()}s"
    figures.append(KeyFigure(staff, f"{best['nurses']:,}", beside=f"{now['nurses']:,} today"))
    return figures + service_figures(best["metrics"], summary["resolved"], MOST_FIGURES - len(figures), today)


def _besides_the_pay(summary: StaffDocument) -> Iterator[str]:
    """The large parts of the answer's cost that its hours do not explain."""
    metrics = summary["best"]["metrics"]
    if not has_cost(metrics):
        return
    least = _LARGE_SHARE_OF_THE_COST * (metrics["cost"]["mean"] or 0.0)
    costs = {words: metrics[part]["mean"] or 0.0 for part, words in _PARTS_OF_THE_COST.items()}
    if large := [f"{amount(summary, cost)} for {words}" for words, cost in costs.items() if cost > least]:
        yield f"Its day's cost includes {listing(large)}."


def _with_the_same_hours(summary: StaffDocument) -> Iterator[str]:
    same = summary["same_hours"]
    if not same["changes"] or ("gain" in same and (same["gain"]["mean"] or 0) <= 0):
        was_cut_short = "search" in summary and summary["search"]["cut_short"]
        why = " in the time allowed" if was_cut_short else _within_standards(summary)
        yield f"Moving starts, breaks or bases alone brought no clear gain{why}."
        return
    moved = f"With the same {noun_of(summary)}s and hours, and starts, breaks and bases moved"
    yield f"{moved}, it {_falls_short(summary, same)}."
    if not _is_clear_gain(same):
        yield "These days cannot tell that gain from chance."
    elif same["changes"] != summary["best"]["changes"]:
        if broken := _not_kept(same):
            yield f"That does not keep {broken}."
        yield from _what_gave_what(summary, same)


def _how_searched(summary: StaffDocument) -> Iterator[str]:
    if "search" not in summary:
        return
    search = summary["search"]
    if search["checked_days"]:
        checked = f"The short list was checked under {summary['policy']} on {count(search['checked_days'], 'day')}"
        yield f"Rosters were ranked by {search['judge']}, which gives none of these figures. {checked}."
    if search["passed_over"]:
        reasons = listing(search["passed_over"])
        is_slow = search["judge"].startswith(THE_ENGINE)
        yield (
            f"The search fell back on {search['judge']}, which is slow: {reasons}."
            if is_slow
            else f"Note that {reasons}."
        )


def _is_clear_gain(roster: RosterReport) -> bool:
    return "gain" not in roster or (roster["gain"]["low"] or 0) > 0


def _falls_short(summary: StaffDocument, roster: RosterReport) -> str:
    kind = KIND_OF_RATE[summary["metric"]]
    return falls_short(roster["metrics"], kind, with_interval(roster["metrics"][kind.rate], "share"))


def _size(summary: StaffDocument, roster: RosterReport) -> str:
    return f"{count(roster['nurses'], noun_of(summary))} and {count(roster['nurse_hours'], 'hour')}"


def _against_today(summary: StaffDocument) -> str:
    """The end of the sentence that gives the size of the best roster."""
    best, now = summary["best"], summary["current"]
    if has_cost(best["metrics"]) and has_cost(now["metrics"]):
        cost = money(best["metrics"]["cost"], summary["resolved"])
        today = f"against {money(now['metrics']['cost'], summary['resolved'])} today" if best["changes"] else "as today"
        return f"and costs {cost}, {today}"
    extra = best["nurse_hours"] - now["nurse_hours"]
    if not extra:
        return "the same hours as today"
    return f"{count(abs(extra), 'hour')} {'more' if extra > 0 else 'less'} than today"


def _for_the_budget(summary: StaffDocument, budget: float) -> Iterator[str]:
    best = summary["best"]
    opening = f"The best roster found for {amount(summary, budget)} a day"
    if round(best["cost"], 6) > budget:
        opening = f"No roster that was tried costs as little as {amount(summary, budget)} a day. The cheapest"
    yield f"{opening} has {_size(summary, best)}, {_against_today(summary)}. It {_falls_short(summary, best)}."
    if broken := _not_kept(best):
        yield f"It does not keep {broken}."


def _aim(summary: StaffDocument) -> str:
    """Such as "the target of 5.0% and the standard"."""
    target = f"the target of {number(summary['target'], 'share')}"
    standards = len(summary["best"].get("standards", ()))
    if not standards:
        return target
    return f"{target} and {'the standard' if standards == 1 else 'the standards'}"


def _within_standards(summary: StaffDocument) -> str:
    """The search passes over a change that lowers misses at the cost of a standard."""
    return " without harm to a standard" if summary["best"].get("standards") else ""


def _not_kept(roster: RosterReport) -> str:
    """The standards that a roster fails, in words, or nothing."""
    names = [standard_name(row) for row in roster.get("standards", ()) if not is_kept(row)]
    return f"the standard of {listing(names)}" if names else ""


def _out_of_reach(summary: StaffDocument) -> Iterator[str]:
    best = summary["best"]
    broken = _not_kept(best)
    opening = f"No roster that was tried reaches {_aim(summary)}{' together' * bool(best.get('standards'))}"
    if not (broken or _is_clear_gain(best) or best["nurse_hours"] != summary["current"]["nurse_hours"]):
        yield f"{opening}, or does clearly better than today's{_within_standards(summary)}."
        return
    yield f"{opening}. The best, with {_size(summary, best)}, {_falls_short(summary, best)}."
    if is_in_money(summary):
        costs = [amount(summary, roster["cost"]) for roster in (best, summary["current"])]
        yield f"It costs {costs[0]} a day, against {costs[1]} today."
    if broken:
        yield f"It does not keep {broken}."


def _standards(summary: StaffDocument) -> Iterator[Verdict]:
    """Each standard today, and with the roster found."""
    for before, after in zip(summary["current"].get("standards", ()), summary["best"].get("standards", ())):
        change = f"stays at {_kept(before)}"
        if before["within"]["mean"] is None:
            change = "cannot be judged, as no such call came"
        elif summary["best"]["changes"]:
            change = f"goes from {_kept(before)} today to {_kept(after)} with this roster"
        yield Verdict(f"The standard of {standard_name(before)} {change}.", mood_of(after))


def _kept(row: StandardRow) -> str:
    """Such as "93.0% (91.0% to 95.0%; met)"."""
    span = interval(row["within"], "share") if row["within"]["low"] != row["within"]["high"] else ""
    notes = "; ".join(filter(None, [span, VERDICTS[row["verdict"]]]))
    return f"{number(row['within']['mean'], 'share')} ({notes})"


def _the_best(summary: StaffDocument) -> Iterator[str]:
    best = summary["best"]
    aim = _aim(summary)
    if budget := summary.get("budget"):
        yield from _for_the_budget(summary, budget)
        return
    if not best["met"]:
        yield from _out_of_reach(summary)
        return
    yield (
        f"The {'cheapest' if is_in_money(summary) else 'leanest'} roster found for {aim} has {_size(summary, best)} "
        f"a day, {_against_today(summary)}. It {_falls_short(summary, best)}."
    )


def _besides_the_aim(summary: StaffDocument) -> Iterator[str]:
    """What the search also kept an eye on."""
    best = summary["best"]
    other = next(kind for kind in KINDS if kind.rate != summary["metric"])
    if best["metrics"][other.rate]["mean"] is not None:
        shortfall = falls_short(best["metrics"], other)
        yield f"The roster found {shortfall}. Hours were cut only while that stayed near today's rate."
    if summary["resolved"].get("has_deferrals"):
        after, before = (number(each["metrics"]["backlog"]["mean"], "tenths") for each in (best, summary["current"]))
        yield f"{after} visits are overdue at a day's end, against {before} today. One made later is no miss."
    if summary["resolved"].get("has_responses") and (last := best["metrics"]["full_response_mean"]["mean"]):
        today = number(summary["current"]["metrics"]["full_response_mean"]["mean"], "tenths")
        yield (
            f"Misses count the first unit there. The last takes {last:.1f} minutes, against {today} today. "
            "A type's hours were cut only while it kept its standards, or else the target or today's rate."
        )


def _how_sure(summary: StaffDocument) -> Iterator[str]:
    """Of a roster that meets its aim."""
    best = summary["best"]
    if not best["met"] or summary.get("budget"):
        return
    extra = best.get("cost", best["nurse_hours"]) - summary["current"].get("cost", summary["current"]["nurse_hours"])
    has_other_cause = _not_kept(summary["current"]) or summary["current"].get("queue_grows")
    if best["changes"] and extra >= 0 and not (_is_clear_gain(best) or has_other_cause):
        yield "That is no clear gain on today's roster, so these days give no reason to change it."
    if best["metrics"][summary["metric"]]["high"] is None:
        yield "These days give no interval, so treat it as borderline."
    elif not best["sure"]:
        doubt = "missing the target or a standard" if best.get("standards") else "a rate above the target"
        yield f"Its interval does not rule out {doubt}, so treat it as borderline."


def _what_gave_what(summary: StaffDocument, roster: RosterReport) -> Iterator[str]:
    if steps := roster.get("steps"):
        days = summary.get("step_days", summary["days"])
        fewer = f", on the first {count(days, 'day')}" if days < summary["days"] else ""
        gains = "; ".join(_step(summary, step) for step in steps)
        yield f"Against today{', step by step' * (len(steps) > 1)}{fewer}: {gains}."
    if outside := roster.get("outside_hours"):
        today = summary["opening_hours"]["today"]
        who = noun_of(summary) + "s" * (len(outside) > 1)
        yield f"That has {who} {listing(outside)} working outside today's opening hours, {today}."


def _step(summary: StaffDocument, step: StepGain) -> str:
    change = step["change"][0].lower() + step["change"][1:]
    shifts = [
        f"{100 * gain:+.1f} on {'the standard' if len(step['standard_gains']) == 1 else f'standard {place}'}"
        for place, gain in enumerate(step.get("standard_gains", ()), 1)
        if abs(100 * gain) >= _SMALLEST_SHIFT_TO_GIVE
    ]
    return f"{change} {_effect(summary, step)}" + (f" ({', '.join(shifts)})" if shifts else "")


def _effect(summary: StaffDocument, step: StepGain) -> str:
    gain = step["gain"]
    points = 100 * (gain["mean"] or 0)
    kind = KIND_OF_RATE[summary["metric"]]
    word = fate(summary["current"]["metrics"], summary["best"]["metrics"], kinds=[kind])
    jobs = "misses" if word == MISSED else failing(kind.short_noun, word)
    helps = (gain["low"] or 0) > 0
    harms = (gain["high"] or 0) < 0
    saved = -step.get("more_cost", 0.0)
    if saved > 0 and (step["more_hours"] < 0 or not helps):
        misses = f"for {-points:.1f} points more {word}" if harms else f"with no clear rise in {jobs}"
        return f"saves {amount(summary, saved)} a day, {f'and {points:.1f} points' if helps else misses}"
    if helps and saved < 0 and is_in_money(summary):
        return f"saves {points:.1f} points for {amount(summary, -saved)} a day"
    if helps or harms:
        return f"{'saves' if helps else 'costs'} {abs(points):.1f} points"
    if points < _SMALLEST_GAIN_TO_GIVE:
        return f"makes no clear difference to {jobs}"
    doubt = "on too few days to tell" if gain["low"] is None else "which these days cannot tell"
    return f"saves {points:.1f} points, {doubt} from chance"


def _lesson(lesson: Lesson, noun: str) -> str:
    if not lesson["clear"]:
        return f"No single new skill clearly helps. The likeliest is {lesson['name']}, for {noun} {lesson['nurse']}."
    return (
        f"The one skill to teach is {lesson['name']}, to {noun} {lesson['nurse']}: "
        f"on today's roster it saves {with_interval(lesson['loss_saved'], 'hundredths')} in loss a day."
    )
