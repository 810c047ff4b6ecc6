"""What may help after a search for a roster."""

from collections.abc import Iterator
from dataclasses import replace

from ....sim import CompareRequest, Source, StaffRequest
from ....sim.documents.studies import StaffDocument
from ....sim.engine.reasons import Reason
from ....sim.measures.standards import is_kept
from ...parts.advice import MORE_STATIONS, NextStep, step_to
from ...parts.effort import DAYS_OF_A_COMPARISON, STAFF_SECONDS, days_in_a_minute

_OF_OPENING_HOURS = (Reason.NOBODY_ON_DUTY, Reason.SHIFT_ENDS)
_USUAL_SIDES = 4


def advice(summary: StaffDocument, source: Source) -> Iterator[NextStep]:
    """What may have kept the search from its aim, or may reach that for less."""
    again = _asked_again(summary, source)
    if "search" in summary and summary["search"]["cut_short"]:
        in_full = replace(again, budget=summary["budget"], seconds=None)
        yield step_to("The search was cut short. Give it all the time that it needs.", in_full)
    elif not summary["met"] and summary.get("budget"):
        yield step_to("The budget falls short. Find the cheapest roster that is enough.", again)
    elif not summary["met"]:
        yield from _past_each_limit(summary, again)
    now = summary["current"]
    is_a_matter_of_distance = [row["reason"] for row in now.get("reasons", ())[:1]] == [Reason.TOO_FAR]
    if not (all(map(is_kept, now.get("standards", ()))) or is_a_matter_of_distance):
        words = "No dispatcher aims at a standard, and another may keep it with today's roster. Compare them first."
        days = days_in_a_minute(summary["resolved"], [summary["policy"]] * _USUAL_SIDES, DAYS_OF_A_COMPARISON)
        yield step_to(words, CompareRequest(source, days=days))


def _asked_again(summary: StaffDocument, source: Source) -> StaffRequest:
    request = StaffRequest(source, summary["policy"], summary["target"], open=summary.get("open", 0))
    request = replace(request, seconds=STAFF_SECONDS)
    hours = summary["opening_hours"].get("asked") if "opening_hours" in summary else None
    return replace(request, opening_hours=hours, max_added=summary.get("max_added", request.max_added))


def _past_each_limit(summary: StaffDocument, again: StaffRequest) -> Iterator[NextStep]:
    now, best = summary["current"], summary["best"]
    remedies: dict[str, NextStep] = {}
    hours = summary.get("opening_hours")
    if hours and hours["allowed"] != "round the clock":
        longer = step_to("Shifts may use hours that nobody works today.", replace(again, opening_hours="any"))
        remedies |= dict.fromkeys(_OF_OPENING_HOURS, longer)
    may_open = summary["resolved"].get("has_crews") and not summary.get("cannot_answer")
    if may_open and len(best.get("opened", ())) == again.open:
        more = replace(again, open=again.open + MORE_STATIONS)
        remedies[Reason.TOO_FAR] = step_to("Some calls are too far from every station. Let it open some.", more)
        # Reasons go by the calls' own targets, and a standard may be stricter.
        if not all(map(is_kept, best.get("standards", ()))):
            yield step_to("The standard may need calls to be nearer to a station. Let it open some.", more)
    # The commonest reason comes first.
    yield from dict.fromkeys(remedies[row["reason"]] for row in now.get("reasons", ()) if row["reason"] in remedies)
    added = len(best["bases"].keys() - now["bases"].keys()) if "bases" in best else best["nurses"] - now["nurses"]
    if "max_added" in summary and added >= summary["max_added"]:
        more = replace(again, max_added=max(4, 2 * added))
        yield step_to("The search stopped at the most that it may add. Allow more.", more)
