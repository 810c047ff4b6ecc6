"""How numbers are written, the same in every report."""

import re
from typing import Any

from ...scenarios.model.clock import show_time
from ...sim.documents.common import Estimate, Metric

NONE = "–"
METRICS: dict[Metric, tuple[str, str]] = {
    "emergency_miss_rate": ("Emergencies late or unserved", "share"),
    "emergency_late_rate": ("Emergencies served late", "share"),
    "emergency_unserved_rate": ("Emergencies never served", "share"),
    "appointment_miss_rate": ("Appointments late or unserved", "share"),
    "appointment_late_rate": ("Appointments served late", "share"),
    "appointment_unserved_rate": ("Appointments never served", "share"),
    "response_mean": ("Mean response, min", "tenths"),
    "response_median": ("Median response, min", "tenths"),
    "response_p90": ("90th percentile response, min", "tenths"),
    "response_p95": ("95th percentile response, min", "tenths"),
    "full_response_mean": ("Mean until the last unit, min", "tenths"),
    "full_response_p90": ("90th percentile until the last unit, min", "tenths"),
    "units_per_call": ("Units asked for, a call", "hundredths"),
    "incomplete_rate": ("Calls that got only some of their units", "share"),
    "loss": ("Loss a day", "hundredths"),
    "harm": ("Harm a day", "whole"),
    "cost": ("Cost a day", "money"),
    "cost_roster": ("Cost: the roster", "money"),
    "cost_overtime": ("Cost: overtime", "money"),
    "cost_travel": ("Cost: travel", "money"),
    "cost_stations": ("Cost: stations", "money"),
    "late_minutes": ("Lateness, min a day", "tenths"),
    "travel_minutes": ("Travel, min a day", "whole"),
    "overtime_minutes": ("Overtime, min a day", "tenths"),
    "reassigned": ("Jobs moved to another nurse, a day", "tenths"),
    "short_notice_changes": ("Jobs moved within an hour of their start, a day", "tenths"),
    "not_as_planned": ("Visits made by another nurse than planned, a day", "tenths"),
    "utilisation": ("Duty time spent on travel and care", "share"),
    "response_handling": ("Response: call handling, min", "tenths"),
    "response_waiting": ("Response: waiting for a nurse, min", "tenths"),
    "response_turnout": ("Response: turnout, min", "tenths"),
    "response_travel": ("Response: travel, min", "tenths"),
    "transports": ("Taken to hospital, a day", "tenths"),
    "hospital_minutes": ("Time at hospitals, min a day", "whole"),
    "handover_wait_mean": ("Mean wait for a hospital bay, min", "tenths"),
    "diversions": ("Nurses turned from a call, a day", "hundredths"),
    "breaks_late": ("Breaks begun late, a day", "hundredths"),
    "breaks_cut": ("Breaks cut by a call, a day", "hundredths"),
    "breaks_lost": ("Breaks lost, wholly or in part, a day", "hundredths"),
    "no_unit_free": ("Time with no nurse free", "share"),
    "caseload": ("Patients under care", "whole"),
    "deferred": ("Visits made on a later day, a day", "tenths"),
    "delay_mean": ("Their mean delay, days", "tenths"),
    "backlog": ("Visits overdue at a day's end", "tenths"),
    "lapsed_rate": ("Visits that may wait, and run out of days", "share"),
    "continuity": ("Continuity of care, 0 to 1", "hundredths"),
    "imbalance": ("A nurse's busy share differs from the team's by", "share"),
}
_PATTERNS = {
    "share": ".1%",
    "fine_share": ".2%",
    "points": ".1%",
    "whole": ",.0f",
    "tenths": ",.1f",
    "hundredths": ",.2f",
    "money": ",.2f",
    "ratio": ".3f",
    "plain": ".4g",
}


def said_of(noun: str, words: str) -> str:
    """Our own words about nurses, with "unit" where that is the `noun`. Users' text never comes here."""
    return words.replace("nurse", noun).replace("Nurse", noun.capitalize())


def printable(text: str) -> str:
    """Users' text without the control characters that a terminal would obey and XML forbids."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)


def number(value: Any, kind: str) -> str:
    """A value as text. `kind` is "text", "time", or a pattern such as "share" or "tenths"."""
    if value is None:
        return NONE
    if kind == "text" or not isinstance(value, int | float):
        return str(value)
    if kind == "time":
        return show_time(value)
    # A rare miss must not read as none at all.
    pattern = ".2%" if kind == "share" and 0 < abs(value) < 0.0005 else _PATTERNS[kind]
    text = format(value, pattern)
    text = text.lstrip("-") if not text.strip("-0.%") else text
    return text.replace("%", " pts") if kind == "points" else text


def interval(estimate: Estimate, kind: str) -> str:
    """The two ends of an estimate, or nothing if it has none."""
    if estimate["low"] is None and estimate["high"] is None:
        return ""
    return f"{number(estimate['low'], kind)} to {number(estimate['high'], kind)}"


def with_interval(estimate: Estimate, kind: str) -> str:
    """A figure, and in brackets its interval if that has any width."""
    span = interval(estimate, kind) if estimate["low"] != estimate["high"] else ""
    return number(estimate["mean"], kind) + (f" ({span})" if span else "")


def count(amount: float, noun: str) -> str:
    """Such as "1 day" or "2.5 days"."""
    text = f"{amount:,.1f}".removesuffix(".0")
    return f"{text} {noun}{'' if text == '1' else 's'}"


def listing(items: list[str]) -> str:
    """Such as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
