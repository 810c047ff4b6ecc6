"""The sentences and the table about rosters from lean to generous."""

from collections.abc import Iterator

from ....sim.documents.studies import FrontierRoster, RosterReport, StaffDocument
from ....sim.studies.results import with_figures
from ...parts.common_tables import metric_columns
from ...parts.cost_words import currency_of
from ...parts.formats import count, number
from ...parts.miss_words import KIND_OF_RATE, KINDS, fate
from ...parts.standard_words import standard_name
from ...parts.tabular import Table, table_of

_NO_CENTS = 100


def is_in_money(summary: StaffDocument) -> bool:
    """Whether the search counted money, and not hours."""
    return summary.get("cost_in") == "money"


def amount(summary: StaffDocument, cost: float) -> str:
    """Such as "1,200 EUR", or "96 hours"."""
    if not is_in_money(summary):
        return count(cost, "hour")
    return f"{number(cost, 'whole' if cost >= _NO_CENTS else 'money')} {currency_of(summary['resolved'])}".rstrip()


def more_or_less(summary: StaffDocument) -> Iterator[str]:
    """What the next roster up would give, and what the next one down would lose."""
    rows = summary.get("frontier", [])
    place = next((place for place, row in enumerate(rows) if row["is_best"]), 0)
    for row in rows[place + 1 : place + 2]:
        yield f"{_step(summary, row, 'more')}."
    for row in rows[max(0, place - 1) : place]:
        doubt = (
            ", which keeps the aim on these days, but may be luck" if row["met"] and not summary.get("budget") else ""
        )
        yield f"{_step(summary, row, 'less')}{doubt}."


def _step(summary: StaffDocument, row: FrontierRoster, way: str) -> str:
    best = summary["best"]
    metric = summary["metric"]
    apart = abs(row["cost"] - best["cost"])
    kind = KIND_OF_RATE[metric]
    word = fate(row["metrics"], kinds=[kind])
    figures = [f"{number(row['metrics'][metric]['mean'], 'share')} of {kind.noun} are {word}"]
    for other in (each for each in KINDS if each is not kind and row["metrics"][each.rate]["mean"]):
        share = number(row["metrics"][other.rate]["mean"], "share")
        figures.append(f"{share} of {other.noun} are {fate(row['metrics'], kinds=[other])}")
    if row["standards"]:
        shares = [number(each["within"]["mean"], "share") for each in row["standards"]]
        figures.append(f"the {'standard is' if len(shares) == 1 else 'standards are'} at {', '.join(shares)}")
    return f"For {amount(summary, apart)} a day {way} ({row['folder']}), {', and '.join(figures)}"


def frontier_table(summary: StaffDocument) -> Table:
    """Each roster's cost and service."""
    rows = summary.get("frontier", [])
    standards = {
        f"standard {n}": (standard_name(row), "share") for n, row in enumerate(summary["best"].get("standards", ()))
    }
    cells = [
        {
            **with_figures(dict(row), row["metrics"]),
            **{f"standard {n}": each["within"] for n, each in enumerate(row["standards"])},
            "label": _label(row),
            "price": row["cost"] if is_in_money(summary) else None,
            "enough": _verdict(row),
        }
        for row in rows
    ]
    money = f"Cost a day, {currency_of(summary['resolved'])}".removesuffix(", ")
    sizes = {"nurses": ("Nurses", "whole"), "nurse_hours": ("Hours", "tenths"), "price": (money, "whole")}
    rates = metric_columns("emergency_miss_rate", "appointment_miss_rate")
    columns = {"label": ("Saved as", "text"), **sizes, **rates, **standards, "enough": ("Enough", "text")}
    return table_of("From lean to generous", cells, columns, brief=len(rows) > 1)


def _label(row: FrontierRoster) -> str:
    marks = [mark for mark, applies in (("best", row["is_best"]), ("today", row["is_today"])) if applies]
    return f"{row['folder']} ({', '.join(marks)})" if marks else row["folder"]


def _verdict(row: RosterReport) -> str:
    if not row["met"]:
        return "no"
    return "yes" if row["sure"] else "borderline"
