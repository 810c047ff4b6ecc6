"""What may help after a search for a roster that fell short."""

from collections.abc import Iterator
from dataclasses import replace

from ....sim import Source, StaffRequest
from ....sim.documents.studies import StaffDocument
from ....sim.engine.reasons import Reason
from ...parts.advice import NextStep, step_to

_OF_OPENING_HOURS = (Reason.NOBODY_ON_DUTY, Reason.SHIFT_ENDS)


def advice(summary: StaffDocument, source: Source) -> Iterator[NextStep]:
    """Each limit that may have kept the search from its aim."""
    again = StaffRequest(source, summary["policy"], summary["target"], open=summary.get("open", 0))
    if "search" in summary and summary["search"]["cut_short"]:
        yield step_to(
            "The search was cut short. Give it all the time that it needs.", replace(again, budget=summary["budget"])
        )
        return
    if summary["met"]:
        return
    if summary.get("budget"):
        yield step_to("The budget falls short. Find the cheapest roster that is enough.", again)
        return
    hours = summary.get("opening_hours")
    lacks_hours = any(row["reason"] in _OF_OPENING_HOURS for row in summary["current"].get("reasons", ()))
    if lacks_hours and hours and hours["allowed"] != "round the clock":
        yield step_to("Shifts may use hours that nobody works today.", replace(again, opening_hours="any"))
    added = summary["best"]["nurses"] - summary["current"]["nurses"]
    if "bases" in summary["best"]:
        added = len(summary["best"]["bases"].keys() - summary["current"]["bases"].keys())
    is_far = any(row["reason"] == Reason.TOO_FAR for row in summary["current"].get("reasons", ()))
    may_open = summary["resolved"].get("has_crews") and not summary.get("cannot_answer")
    if is_far and may_open and len(summary["best"].get("opened", ())) == again.open:
        yield step_to(
            "Some calls are too far from every station. Let it open some.", replace(again, open=again.open + 3)
        )
    if "max_added" in summary and added >= summary["max_added"]:
        more = replace(again, max_added=max(4, 2 * added))
        yield step_to("The search stopped at the most that it may add. Allow more.", more)
