"""What a user should know of a valid what-if before she compares it: effects that she may not expect."""

from collections.abc import Iterator
from math import isfinite

from ...reports.parts.formats import count
from ...scenarios import Scenario, check_scenario
from ...scenarios.errors import some_of
from .what_if import Outcome

_LONG_SHIFT = 13 * 60


def remarks_on(outcome: Outcome) -> list[str]:
    """Those, and the warnings of `check` that today's service does not have."""
    today = outcome.draft.today
    if not (outcome.words and (scenario := outcome.scenario)):
        return []
    known = {fault.problem for fault in check_scenario(today)}
    return [
        *_detours(today, scenario),
        *_empty_stations(today, scenario),
        *_long_shifts(today, scenario),
        *_untied_visits(today, outcome.draft.gone),
        *(outcome.in_words_with_place(fault) for fault in check_scenario(scenario) if fault.problem not in known),
    ]


def _detours(today: Scenario, scenario: Scenario) -> Iterator[str]:
    """One way round may be another closed road, so all the new closures count together."""
    closures = scenario.settings.closures[len(today.settings.closures) :]
    numbers = scenario.region_numbers
    pairs = dict.fromkeys((numbers[each.between[0]], numbers[each.between[1]]) for each in closures)
    opening = "While all these roads are closed" if len(pairs) > 1 else "While it is closed"
    for a, b in pairs:
        before, after = (float(roads.minutes[0, a, b]) for roads in (scenario.roads, scenario.roads.without(pairs)))
        trip = f"from {scenario.regions[a].name} to {scenario.regions[b].name}"
        if not isfinite(after):
            yield f"{opening}, there is no way {trip}."
        elif round(after, 1) == round(before, 1):
            yield f"{opening}, the trip {trip} takes no longer, as another way is as quick."
        else:
            yield f"{opening}, the trip {trip} takes {after:.1f} minutes, not {before:.1f}."


def _empty_stations(today: Scenario, scenario: Scenario) -> Iterator[str]:
    bases = {duty.base for nurse in scenario.nurses for duty in nurse.duties}
    for region in sorted({*scenario.crew_stations} - {*today.crew_stations} - bases):
        yield (
            f"Nobody is based at the new station in {scenario.regions[region].name}. Move a unit there, or it "
            "counts only under a policy that sends free units to wait, such as none+cover."
        )


def _long_shifts(today: Scenario, scenario: Scenario) -> Iterator[str]:
    """A slip in a time can make one, as an end before the start means the next day."""
    longest = max((duty.end - duty.start for nurse in today.nurses for duty in nurse.duties), default=0)
    for nurse in scenario.nurses:
        for duty in nurse.duties:
            if (minutes := duty.end - duty.start) > max(longest, _LONG_SHIFT):
                yield f"The duty {duty} of {scenario.noun} {nurse.id} lasts {count(round(minutes / 60, 1), 'hour')}."


def _untied_visits(today: Scenario, gone: set[str]) -> Iterator[str]:
    if visits := [visit.id for visit in today.appointments if visit.nurse in gone]:
        yield f"These visits were tied to a nurse who has gone, and may now go to anyone: {some_of(visits)}."
