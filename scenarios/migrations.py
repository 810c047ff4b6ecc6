"""Keeps the meaning of files that an earlier release wrote, where today's defaults would read them otherwise."""

from dataclasses import replace
from typing import Any

from .clock import show_time
from .errors import Fault
from .scenario import Scenario


def with_defaults_of_its_time(settings: dict[str, Any]) -> dict[str, Any]:
    """Every file that callout writes names its format, and all the settings that it then knew."""
    return {"wait_at_base": False} | settings if "format" in settings else settings


def with_calendar_days(scenario: Scenario, source: str) -> Scenario:
    """A log whose days ran from one morning to the next, with each early call moved to its own calendar day.

    Such a table is known by its order: within a day, the early hours come after the evening.
    """
    morning, dated = scenario.lone_day_starts, [call for call in scenario.emergencies if call.day]
    if morning == scenario.day_starts or not dated:
        return scenario
    as_written = [(call.day or 0, call.time) for call in dated]
    moved = [(day + (time < morning), time) for day, time in as_written]
    if as_written == sorted(as_written) or moved != sorted(moved):
        return scenario
    calls = [call._replace(day=call.day + (call.time < morning)) if call.day else call for call in scenario.emergencies]
    problem = (
        f"calls before {show_time(morning)} follow the evening of their `day`, so they are taken as the next morning"
    )
    warning = Fault(source, problem, 'If `day` is their calendar day, set day_starts = "00:00".')
    return replace(scenario, emergencies=tuple(calls), warnings=(*scenario.warnings, warning))
