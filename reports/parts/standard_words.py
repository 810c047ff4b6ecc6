"""The sentences about service standards."""

from collections.abc import Iterator, Sequence

from ...sim.documents.runs import StandardRow, StandardTerms
from .brief import Mood, Verdict
from .formats import count, with_interval

VERDICTS = {
    "met": "met",
    "not_met": "not met",
    "too_close": "too close to call",
    "unknown": "not known",
}
_MOODS: dict[str, Mood] = {"met": "good", "not_met": "bad"}


def calls_of(priority: str) -> str:
    """Such as "urgent calls". A mere code would read as a count, and becomes "priority 3 calls"."""
    is_code = 0 < len(priority) < 3 or priority[:1].isdigit()
    return f"{'priority ' * is_code}{priority} calls".strip()


def is_by_the_first(row: StandardTerms) -> bool:
    """Whether it is kept by whichever unit is first at a call."""
    return "unit_type" not in row and "full" not in row


def standard_name(row: StandardTerms) -> str:
    """Such as "90% of urgent calls within 12 minutes"."""
    name = f"{100 * row['share']:.4g}% of {calls_of(row['priority'])} within {count(row['minutes'], 'minute')}"
    if is_by_the_first(row):
        return name
    return f"{name} by the {'last' if row.get('full') else 'first'} {row.get('unit_type', 'unit')}"


def standard_verdicts(rows: Sequence[StandardRow], whose: str = "") -> Iterator[Verdict]:
    """Whether each is met, how surely, and how often. `whose` is such as " under none+queue"."""
    for row in rows:
        opening = f"The standard of {standard_name(row)}{whose}"
        if row["within"]["mean"] is None:
            yield Verdict(f"{opening} cannot be judged, as no such call came.", "unsure")
            continue
        verdict = (
            "cannot be judged with no interval" if row["verdict"] == "unknown" else f"is {VERDICTS[row['verdict']]}"
        )
        weeks = f" and in {row['weeks_met']:,} of {count(row['weeks'], 'week')}" if row["weeks"] else ""
        sentence = (
            f"{opening} {verdict}: {with_interval(row['within'], 'share')} are "
            f"reached in that time. It holds on {row['days_met']:,} of {count(row['days'], 'day')}{weeks}."
        )
        yield Verdict(sentence, mood_of(row))


def mood_of(row: StandardRow) -> Mood:
    """That of a standard's verdict."""
    return _MOODS.get(row["verdict"], "unsure")


def standard_caveats(rows: Sequence[StandardRow]) -> Iterator[str]:
    """Says so where the model gives up on calls that a standard would still count."""
    for row in rows:
        if (patience := row["given_up_after"]) is not None:
            yield (
                f"The share within {count(row['minutes'], 'minute')} may be too low: the model sends nobody who would "
                f"arrive after {patience:g}. If your staff would still go, raise late_limit_minutes in the "
                "service's settings file."
            )
