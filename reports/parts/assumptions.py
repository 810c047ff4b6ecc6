"""The rules and assumptions behind a result, in words, for the end of its report."""

from collections.abc import Iterator, Mapping
from typing import Any

from ...sim.documents.common import Resolved
from .formats import count, listing


def scenarios_of(summary: Mapping[str, Any]) -> list[Resolved]:
    """The scenarios that a study played: its own, or one for each of its sides."""
    sides = summary.get("policies", [summary])
    return [side["resolved"] for side in sides if "resolved" in side]


def noun_of(summary: Mapping[str, Any]) -> str:
    """What a study's staff are called: "nurse" or "unit"."""
    nouns = {resolved.get("noun", "nurse") for resolved in scenarios_of(summary)} or {summary.get("noun", "nurse")}
    return "unit" if nouns == {"unit"} else "nurse"


def _stages(resolved: Resolved, noun: str) -> Iterator[str]:
    settings = resolved["settings"]
    yield (
        f"A call takes {settings['dispatch_minutes']:g} minutes to handle, "
        f"and a {noun} at a station {settings['turnout_minutes']:g} more to turn out."
    )
    if settings["idle"] == "base":
        yield f"With nothing ahead, a {noun} drives back to a station, and can be sent on while driving."
    transport = settings["transport"]
    if transport["share"] or transport["handover_minutes"]:
        has_own_shares = any("transport_share" in priority for priority in settings["priorities"].values())
        own = ", or as their priority says" if has_own_shares else ""
        hospital = (
            "hospital that should take them soonest" if transport.get("choose") == "soonest" else "nearest hospital"
        )
        queue = "once a bay is free" if resolved.get("has_bays") else "however many are waiting there"
        who = f"{transport['share']:.0%} of drawn calls go to the {hospital}{own}."
        if resolved.get("rows_have_transport_shares"):
            who = f"Patients go to the {hospital}, by the transport_share of their row in the responses table."
        yield f"{who} A handover takes {transport['handover_minutes']:g} minutes on average, {queue}."
    if resolved.get("has_responses"):
        yield (
            "A call asks for the units that the responses table gives it. Each is sent when it can be, and stays "
            "for its own time. None is stood down on the way."
        )


def _breaks(resolved: Resolved, noun: str) -> Iterator[str]:
    settings = resolved["settings"]
    if resolved.get("takes_turns"):
        most = f"at most {count(settings['max_on_break'], noun)} at once" if "max_on_break" in settings else "in turn"
        yield f"Breaks are taken {most}, as far as their windows allow."
    if urgent := [name for name, priority in settings["priorities"].items() if priority.get("interrupts_breaks")]:
        yield f"A call of priority {listing(urgent)} may cut a break, whose rest is taken later."


def _periods(resolved: Resolved) -> str:
    length = count(resolved["period_days"], "day")
    if resolved["logged_days"]:
        return (
            "Days run on into each other. The table of calls is played in order from an empty start, "
            f"and intervals take its blocks of {length} to be independent."
        )
    warm_up = count(resolved["warm_up_days"], "day")
    return f"Days run on into each other, in independent periods of {length}, each after a warm-up of {warm_up}."


def _setting_out(settings: dict[str, Any], noun: str) -> str:
    late = settings["late_limit_minutes"]
    overtime = settings["overtime_minutes"]
    she = "she" if noun == "nurse" else "it"
    timely = f"at most {count(late, 'minute')} late" if late else "on time"
    done = f"need at most {count(overtime, 'minute')} of overtime" if overtime else "finish within the shift"
    diverted = f"{'may' if settings['diversion'] else 'cannot'} be diverted on the way to a job"
    if urgent := [name for name, priority in settings["priorities"].items() if priority.get("diverts")]:
        diverted = f"may be diverted on the way to a lesser job, for a call of priority {listing(urgent)}"
    return f"A {noun} sets out only if {she} expects to be {timely}, and to {done}. {she.capitalize()} {diverted}."


def what_loss_counts(resolved: Resolved) -> str:
    """The weights of a scenario's misses."""
    settings = resolved["settings"]
    own = ", or its priority's own weight," if any("weight" in p for p in settings["priorities"].values()) else ""
    its_own = ", or its own weight," if resolved.get("has_visit_weights") else ""
    booked = ""
    if resolved.get("has_appointments", True):
        booked = f" and {settings['appointment_weight']:g}{its_own} for each such appointment"
    delay = f" Each day's delay counts {settings.get('defer_weight', 0):g} of that." * resolved.get(
        "has_deferrals", False
    )
    return (
        f"Loss counts {settings['emergency_weight']:g}{own} for each emergency that is late or unserved{booked}.{delay}"
    )


def lines_of_scenario(resolved: Resolved) -> Iterator[str]:
    """Its size, its rules, and what it leaves to chance."""
    settings = resolved["settings"]
    noun = resolved.get("noun", "nurse")
    sizes = [
        count(resolved["nurses"], noun),
        count(resolved["regions"], "region"),
        count(resolved["services"], "service"),
    ]
    yield f"{settings['name']} has {listing(sizes)}. {settings['notes']}".strip()
    if resolved.get("continuous"):
        yield _periods(resolved)
    if resolved.get("has_crews"):
        yield from _stages(resolved, noun)
    if settings["commute"] == "paid":
        yield "Shifts run from base to base."
    elif not resolved.get("has_appointments", True):
        yield "Travel home is outside the shift."
    elif settings.get("wait_at_base"):
        yield "Travel home is outside the shift, and so is that to a first appointment which opens as it starts."
    else:
        yield "Travel to a first appointment, and home, is outside the shift."
    yield _setting_out(settings, noun)
    yield from _breaks(resolved, noun)
    if resolved.get("has_referrals"):
        yield "Each period starts with a full caseload of its own. No referral is refused, however busy the team is."
    if resolved.get("has_deferrals"):
        yield (
            "A visit that is put off counts on the day on which it fell due. It is missed if its days run out, or "
            "its patient's next such visit falls due."
        )
    if resolved.get("has_patients"):
        yield (
            "Continuity (Bice and Boxerman's index) is for patients with two visits or more in a period of "
            f"{count(resolved['period_days'], 'day')}. The second nurse at a visit counts as another face."
        )
    yield _upsets(settings)


def _upsets(settings: dict[str, Any]) -> str:
    chance = settings["uncertainty"]
    is_exponential = chance["service_distribution"] == "exponential"
    upsets = {
        f"travel times that vary by {chance['travel_cv']:.0%}": chance["travel_cv"],
        f"visit times that vary by {chance['service_cv']:.0%}": chance["service_cv"] and not is_exponential,
        "exponential visit times": is_exponential,
        f"{chance['no_show_probability']:.0%} no-shows": chance["no_show_probability"],
        f"{chance['sick_probability']:.0%} sickness": chance["sick_probability"],
        "rush hours": settings["rush_hours"],
        "road closures": settings["closures"],
        "surges of calls": settings["emergencies"]["surges"],
    }
    modelled = [name for name, present in upsets.items() if present]
    if not modelled:
        return "Trips and visits take exactly their listed times."
    return f"The model includes {listing(modelled)}."
