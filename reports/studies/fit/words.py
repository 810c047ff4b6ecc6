"""The sentences that answer `fit`."""

from collections.abc import Iterator

from ....scenarios.checks.questions import cannot_say
from ....sim.documents import FitDocument
from ....sim.studies.validate.causes import responses_agree
from ...parts.brief import Brief, Mood, Verdict
from ...parts.formats import count
from ..validate.causes import likely_causes
from ..validate.fleet import condition, limit_of_the_verdict
from ..validate.words import gaps

_MOODS: dict[bool | None, Mood] = {True: "good", False: "bad", None: "unsure"}
_NOT_TESTED = "The log has no times of arrival, so the model could not be tested against it."
_CANNOT_PLAY = "The model could not be tested, as it cannot play its own log."
_KNOWN_FROM = {
    "flag": "as was given",
    "header": "as their names say",
    "earlier": "as the scenario's own log was",
    "values": "as their values allow (--coordinates gives another unit)",
    "trips": "as the speed of the recorded trips shows (--coordinates gives another unit)",
    "nothing": "which is an assumption",
}


def answer(summary: FitDocument) -> Iterator[str]:
    """What a log holds, and what was measured and assumed for its model."""
    days = f"{count(summary['days'], 'day')} from {summary['first_day']} to {summary['last_day']}"
    yield (
        f"{count(summary['rows'], 'row')} hold {count(summary['calls'], 'call')} over {days}: "
        f"{summary['calls_per_day']:,.1f} a day."
    )
    unread = sum(cut["count"] for cut in summary["left_out"])
    if (passed_over := summary["rows"] - summary["calls"] - summary["repeated_rows"] - unread) > 0:
        yield f"{count(passed_over, 'row')} of those are on other days, or were left out by --where."
    if summary["repeated_rows"]:
        yield f"{count(summary['repeated_rows'], 'row')} are further units or rows of a call, which was counted once."
    if summary["days_without_calls"]:
        yield f"{count(summary['days_without_calls'], 'day')} had no calls, and count as such."
    yield f"The busiest hour is the one from {max(range(24), key=summary['per_hour'].__getitem__):02d}:00."
    if summary.get("day_cv"):
        yield f"Days differ more than chance explains, so each gets a factor that varies by {summary['day_cv']:.0%}."
    if unit := summary.get("coordinates"):
        yield f"The coordinates are read as {unit['unit']}, {_KNOWN_FROM[unit['known_from']]}."
    if "response_mean" in summary:
        model = summary.get("simulated_response_mean")
        beside = "" if model is None else f", and the model's is {model:.1f} on days that it was fitted to"
        yield f"The recorded mean response is {summary['response_mean']:.1f} minutes{beside}."
    yield from _verdict(summary)
    has_said_so = "validation" in summary and not responses_agree(summary["validation"])
    for question, reason in summary.get("cannot_answer", {}).items():
        if not (question == "responses" and has_said_so):
            yield f"The model {cannot_say(question, reason)}."
    for heading, parts in (("Measured", summary.get("measured")), ("Assumed", summary.get("assumed"))):
        if parts:
            yield f"{heading}: {'; '.join(parts)}."
    if ignored := summary.get("ignored"):
        yield f"Columns that were not used: {', '.join(ignored)}."


def verdict_first(summary: FitDocument) -> Brief:
    """The same sentences, for one who is about to use the model."""
    agrees = summary.get("agrees")
    verdict, *reasons = list(_verdict(summary)) or [_NOT_TESTED if agrees is None else _CANNOT_PLAY]
    mood = _MOODS[agrees]
    others = [*reasons, *(sentence for sentence in answer(summary) if sentence not in (verdict, *reasons))]
    return Brief(cautions=summary["warnings"], verdicts=[Verdict(verdict, mood)], findings=others)


def _verdict(summary: FitDocument) -> Iterator[str]:
    if not (found := summary.get("validation")):
        return
    verdict = "agrees" if found["agrees"] else "does not agree"
    days = "" if found["days"] == summary["days"] else f", judged on {found['first_day']} to {found['last_day']}"
    yield f"The model {verdict} with its own log{days}{condition(found)}."
    yield from limit_of_the_verdict(found)
    yield from gaps(found)
    yield from likely_causes({**found, "remedy": summary["remedy"]} if "remedy" in summary else found)
    yield from found["notes"]
