"""The hours within which `staff` may place a shift."""

from collections.abc import Sequence
from functools import cached_property

from ....scenarios.errors import refuse
from ....scenarios.model.clock import DAY, EPSILON, parse_time, show_time
from ....scenarios.model.days import Days
from ....scenarios.model.nurses import Duty
from ....scenarios.model.rota import cycle_of, joined
from ....scenarios.model.settings import Settings
from ....scenarios.options import option


class OpeningHours:
    """The times that some `duties` cover between them, each on its own days."""

    def __init__(self, duties: Sequence[Duty], settings: Settings) -> None:
        self.duties = list(duties)
        self.settings = settings
        self._cycle = range(cycle_of((duty.days for duty in duties), settings))

    @cached_property
    def _spans(self) -> list[list[Duty]]:
        """For each day of the cycle, the open times around it, on its clock."""
        return [
            joined(
                Duty(duty.start + later * DAY, duty.end + later * DAY, 0)
                for later in range(-3, 5)
                for duty in self.duties
                if self.settings.falls_on(duty.days, day + later)
            )
            for day in self._cycle
        ]

    def _on(self, days: Days | None) -> list[list[Duty]]:
        return [self._spans[day] for day in self._cycle if len(self._cycle) == 1 or self.settings.falls_on(days, day)]

    def widened(self, text: str) -> "OpeningHours":
        """These hours, and on every day those that a user writes as 06:00-01:00, or as `any`."""
        hours = "00:00-24:00" if text.strip().casefold() == "any" else text
        try:
            start, end = map(parse_time, hours.replace("–", "-").split("-"))
        except ValueError:
            raise refuse(
                option("opening_hours"), f"{text!r} cannot be read", "Write it as 06:00-01:00, or any."
            ) from None
        return OpeningHours([*self.duties, Duty(start, end + DAY * (end <= start), 0)], self.settings)

    def cover(self, start: float, end: float, days: Days | None = None) -> bool:
        """Whether a shift lies wholly within these hours, on each of its days."""
        return all(
            any(span.start - EPSILON <= start and end <= span.end + EPSILON for span in spans)
            for spans in self._on(days)
        )

    def __str__(self) -> str:
        if self.cover(0, 2 * DAY):
            return "round the clock"
        days_by_hours: dict[str, list[int]] = {}
        for day, spans in enumerate(self._spans):
            today = [
                span for span in spans if span.end > 0 and span.start < DAY and (span.start >= 0 or span.end > DAY / 2)
            ]
            hours = " and ".join(_in_words(span) for span in today)
            number = self.settings.weekday_of(day) if len(self._cycle) == 7 else (day - 1) % len(self._cycle)
            days_by_hours.setdefault(hours, []).append(number + 1)
        if len(days_by_hours) == 1:
            return next(iter(days_by_hours)) or "none"
        patterns = sorted((sorted(days), hours) for hours, days in days_by_hours.items() if hours)
        return ", ".join(f"{hours} on {Days(tuple(days), len(self._cycle) == 7)}" for days, hours in patterns)


def _in_words(span: Duty) -> str:
    return f"{show_time(max(span.start, 0))}-{show_time(span.end) if span.end < span.start + DAY else '24:00'}"
