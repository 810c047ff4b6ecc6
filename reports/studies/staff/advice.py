"""What may help after a search for a roster."""

from collections.abc import Iterator
from dataclasses import replace

from ....sim import CompareRequest, Source, StaffRequest
from ....sim.documents.studies import StaffDocument
from ....sim.engine.reasons import Reason
from ....sim.measures.standards import is_kept
from ...parts.advice import NextStep, step_to

_OF_OPENING_HOURS = (Reason.NOBODY_ON_DUTY, Reason.SHIFT_ENDS)
_MORE_STATIONS = 3


def advice(summary: StaffDocument, source: Source) -> Iterator[NextStep]:
    """What may have kept the search from its aim, or may reach that for less."""
    again = _asked_again(summary, source)
    if "search" in summary and summary["search"]["cut_short"]:
        in_full = replace(again, budget=summary["budget"])
        yield step_to("The search was cut short. Give it all the time that it needs.", in_full)
    elif not summary["met"] and summary.get("budget"):
        yield step_to("The budget falls short. Find the cheapest roster that is enough.", again)
    elif not summary["met"]:
        yield from _past_each_limit(summary, again)
    if not all(map(is_kept, summary["current"].get("standards", ()))):
        words = "No dispatcher aims at a standard, and another may keep it with today's roster. Compare them first."
        yield step_to(words, CompareRequest(source))


def _asked_again(summary: StaffDocument, source: Source) -> StaffRequest:
    request = StaffRequest(source, summary["policy"], summary["target"], open=summary.get("open", 0))
    hours = summary["opening_hours"].get("asked") if "opening_hours" in summary else None
    return replace(request, opening_hours=hours, max_added=summary.get("max_added", request.max_added))


def _past_each_limit(summary: StaffDocument, again: StaffRequest) -> Iterator[NextStep]:
    now, best = summary["current"], summary["best"]
    reasons = {row["reason"] for row in now.get("reasons", ())}
    hours = summary.get("opening_hours")
    if reasons.intersection(_OF_OPENING_HOURS) and hours and hours["allowed"] != "round the clock":
        yield step_to("Shifts may use hours that nobody works today.", replace(again, opening_hours="any"))
    may_open = summary["resolved"].get("has_crews") and not summary.get("cannot_answer")
    if Reason.TOO_FAR in reasons and may_open and len(best.get("opened", ())) == again.open:
        with_stations = replace(again, open=again.open + _MORE_STATIONS)
        yield step_to("Some calls are too far from every station. Let it open some.", with_stations)
    added = len(best["bases"].keys() - now["bases"].keys()) if "bases" in best else best["nurses"] - now["nurses"]
    if "max_added" in summary and added >= summary["max_added"]:
        more = replace(again, max_added=max(4, 2 * added))
        yield step_to("The search stopped at the most that it may add. Allow more.", more)
