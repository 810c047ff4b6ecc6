"""The visits of a run that are put off, in words and in tables."""

from collections.abc import Iterator

from ....sim.documents.runs import DelayRow, PutOffRow, RunDocument
from ...parts.formats import count, listing, with_interval
from ...parts.tabular import Table, table_of
from .topics import BACKLOG

_MOST_NAMED = 3
# So many visits must have been put off twice running before anyone is named for it.
_OFTEN = 2


def weight_name(row: DelayRow) -> str:
    """Such as "2", or "2 to 3.5"."""
    return " to ".join(dict.fromkeys(f"{weight:g}" for weight in (row["weight"], row["up_to"])))


def _name(row: PutOffRow) -> str:
    if "patient" in row:
        return row["patient"]
    return f"{row['referred_for'] or 'referred'} patients in {row['region']}"


def backlog_sentences(summary: RunDocument) -> Iterator[str]:
    """The caseload, how much is put off and for how long, and to whom that keeps happening."""
    metrics = summary["metrics"]
    if summary["resolved"].get("has_referrals"):
        yield f"The team has {with_interval(metrics['caseload'], 'whole')} patients on average."
    backlog = summary.get("backlog")
    if not backlog:
        return
    if not metrics["backlog"]["mean"]:
        yield "No visit is put off."
        return
    words = f"At a day's end, {with_interval(metrics['backlog'], 'tenths')} visits are overdue on average."
    if delay := metrics["delay_mean"]["mean"]:
        made = with_interval(metrics["deferred"], "tenths")
        words = f"{made} visits a day are put off and made later, by {count(delay, 'day')} on average. {words}"
    if metrics["lapsed_rate"]["mean"]:
        words += f" {with_interval(metrics['lapsed_rate'], 'share')} of those that may wait run out of days."
    yield words
    often = [row for row in backlog["who"] if row["twice_running"] >= _OFTEN][:_MOST_NAMED]
    if shares := [f"{_name(row)} ({row['twice_running']:,} of {row['due']:,} visits)" for row in often]:
        yield f"Most often put off twice running on these days: {listing(shares)}."


def backlog_tables(summary: RunDocument) -> Iterator[Table]:
    """The days of delay by weight, and who is put off."""
    backlog = summary.get("backlog")
    if not backlog:
        return
    by_weight = {
        "weight": ("Weight", "text"),
        "due": ("Visits due", "whole"),
        "on_the_day": ("Made on the day", "share"),
        "later": ("Made later", "share"),
        "missed": ("Missed", "share"),
        "delay": ("Mean days of delay, if later", "tenths"),
        "longest": ("Longest", "whole"),
    }
    rows = list(map(_delays, backlog["by_weight"]))
    yield table_of("Days of delay by weight", rows, by_weight, brief=True)._replace(topic=BACKLOG.title)
    who = {
        "who": ("Who", "text"),
        "due": ("Visits due", "whole"),
        "put_off": ("Put off", "whole"),
        "twice_running": ("Twice running", "whole"),
        "days": ("Days in all", "whole"),
        "missed": ("Missed", "whole"),
    }
    named = [{**row, "who": _name(row)} for row in backlog["who"]]
    yield table_of("Who is put off again and again", named, who)._replace(topic=BACKLOG.title)


def _delays(row: DelayRow) -> dict[str, object]:
    on_the_day, *later = row["made_after"]
    due = on_the_day + sum(later) + row["missed"]
    days = {delay: visits for delay, visits in enumerate(later, 1) if visits}
    return {
        "weight": weight_name(row),
        "due": due,
        "on_the_day": on_the_day / due,
        "later": sum(later) / due,
        "missed": row["missed"] / due,
        "delay": sum(delay * visits for delay, visits in days.items()) / sum(later) if days else None,
        "longest": max(days, default=None),
    }
