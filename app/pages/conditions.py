"""The forms that change what a service meets: its calls and its roads."""

from typing import Literal

import numpy as np

from ...scenarios.model import limits
from ..store.changes import AddSurge, CloseRoad, Scale
from ..store.draft import Draft
from .controls import Problem, amount, are_valid, box, button, choice, clock, note
from .roster_grid import Changer, places_of

_MOST_PERCENT = 10_000


def demand_form(draft: Draft, change: Changer) -> None:
    """More calls, a surge, and more new patients."""
    today = draft.today
    if today.demand.arrivals.exists:
        _scale("emergencies.scale", "% more calls", "Turn the calls up", change)
        _surge(draft, change)
    else:
        note("This service has no rate of calls to turn up: any calls that it has are listed one by one.")
    if today.referred:
        _scale("referrals.scale", "% more new patients", "Turn referrals up", change)


def _scale(setting: Literal["emergencies.scale", "referrals.scale"], label: str, verb: str, change: Changer) -> None:
    async def apply() -> None:
        if are_valid(percent):
            with problem.catching():
                await change(Scale(setting=setting, percent=percent.value))

    with box("form"):
        percent = amount(label, 20, -100, _MOST_PERCENT)
        percent.on("keydown.enter", apply)
        button(verb, apply)
    problem = Problem()


def _surge(draft: Draft, change: Changer) -> None:
    async def apply() -> None:
        if are_valid(factor, start, end):
            with problem.catching():
                await change(AddSurge(start=start.value, end=end.value, factor=factor.value, region=where.value or ""))

    with box("form"):
        factor = amount("Multiply calls by", 3, 1, limits.SCALE)
        start = clock("Surge from", "18:00")
        end = clock("Surge until", "20:00")
        where = choice("Surge in", {"": "All regions", **places_of(draft.today)}, "")
        button("Add a surge", apply)
    problem = Problem()


def road_form(draft: Draft, change: Changer) -> None:
    """A closure."""

    async def apply() -> None:
        if first.value is None or second.value is None:
            problem.show(["Choose the two ends of the road."])
        elif are_valid(start, end):
            with problem.catching():
                await change(CloseRoad(between=(first.value, second.value), start=start.value, end=end.value))

    def offer_its_roads() -> None:
        numbers = draft.today.region_numbers
        start = numbers.get(first.value, 0)
        is_joined = np.isfinite(np.fmin(draft.today.travel[start], draft.today.travel[:, start]))
        ends = {end: name for end, name in places.items() if is_joined[numbers[end]] and end != first.value}
        second.set_options(ends, value=second.value if second.value in ends else None)

    places = places_of(draft.today)
    with box("form"):
        first = choice("Road from", places).on_value_change(offer_its_roads)
        second = choice("Road to", places)
        start = clock("Closed from", "00:00")
        end = clock("Closed until", "24:00")
        button("Close the road", apply)
    problem = Problem()
    if np.isfinite(draft.today.travel).all():
        note("This service has its own time for each pair of regions. Only the trip between these two gets longer.")
