"""A nurse or a unit, with her duties and their breaks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from .clock import EPSILON, show_hours
from .days import Days


class Break(NamedTuple):
    """So many `minutes` of rest, which begin and end between `opens` and `closes`."""

    minutes: float
    opens: float
    closes: float

    @property
    def last_start(self) -> float:
        """The latest that it may begin."""
        return self.closes - self.minutes

    def start_after(self, free: float) -> float:
        """When it begins, if it is taken at the first chance once she is `free`."""
        return max(free, self.opens)

    def end_after(self, free: float) -> float:
        """When it is then over. `policies.routing.timing` has the compiled twins of these rules."""
        return max(free, self.opens) + self.minutes

    def may_close(self, end: float) -> bool:
        """Whether it can be left until the `end` of a duty. While it is owed, work then stops that much sooner."""
        return self.closes >= end

    def must_close(self, end: float) -> bool:
        """Whether it can be taken at no other time."""
        return self.end_after(self.opens) >= end - EPSILON


NO_BREAK = Break(0.0, 0.0, 0.0)


class Duty(NamedTuple):
    """A nurse's time at work. In the roster it recurs on its `days`, or with None on every day."""

    start: float
    end: float
    base: int
    breaks: tuple[Break, ...] = ()
    days: Days | None = None

    @property
    def closing_break(self) -> float:
        """The minutes of a break that can only be taken at the very end, so that work stops before it."""
        return sum(rest.minutes for rest in self.breaks if rest.must_close(self.end))

    def __str__(self) -> str:
        """Such as "07:00-15:00", or "Mon-Fri 07:00-15:00"."""
        return f"{self.days or ''} {show_hours(self.start, self.end)}".lstrip()

    def moved(self, minutes: float) -> "Duty":
        """The same duty and breaks, so many minutes later."""
        breaks = tuple(Break(rest.minutes, rest.opens + minutes, rest.closes + minutes) for rest in self.breaks)
        return Duty(self.start + minutes, self.end + minutes, self.base, breaks, self.days)


@dataclass(frozen=True)
class Nurse:
    """A nurse or a rescue unit, with her duties. The fields from `base` to `break_to` describe the first of them.

    Those fields are kept for programs that were written against them. Our own code asks for `duty`, `duties` and
    `next_break`, and changes them by `with_duties`.

    In a scenario her duties are her rows of the roster. In a view they are those in sight, on the view's clock,
    and the first is the one that she is on or that comes next.

    Attributes:
        number: Her place in the roster.
        id: Her name in tables and answers.
        base: The region in which her duty starts.
        start: When it starts, in minutes after midnight.
        end: When it ends.
        services: The ids of what she can do.
        break_minutes: The length of her break, or 0.
        break_from: When the break may begin.
        break_to: When it must be over.
        weight: Her seniority.
        travel_factor: Multiplies the time of her trips.
        service_factor: Multiplies the time of her visits.
        days: The days of that duty, or None for every day.
        later_breaks: Its further breaks, if it is unbroken over several rows or days.
        other_duties: The rest of her duties.
        mode: How she travels, such as "walk", or "" for the main travel table.
        unit_type: A label such as "medic", by which calls ask for her, or "".
        cost_per_hour: What an hour of hers costs, or None for the setting `costs.per_hour`.
    """

    number: int
    id: str
    base: int
    start: float
    end: float
    services: frozenset[str]
    break_minutes: float = 0.0
    break_from: float = 0.0
    break_to: float = 0.0
    weight: float = 1.0
    travel_factor: float = 1.0
    service_factor: float = 1.0
    days: Days | None = None
    later_breaks: tuple[Break, ...] = ()
    other_duties: tuple[Duty, ...] = ()
    mode: str = ""
    unit_type: str = ""
    cost_per_hour: float | None = None

    @cached_property
    def duties(self) -> tuple[Duty, ...]:
        """All her duties."""
        return self.duty, *self.other_duties

    @cached_property
    def duty(self) -> Duty:
        """The first of them."""
        breaks = (self.next_break, *self.later_breaks) if self.has_break else self.later_breaks
        return Duty(self.start, self.end, self.base, breaks, self.days)

    @cached_property
    def next_break(self) -> Break:
        """That duty's first break. If it has none, this takes no time."""
        return Break(self.break_minutes, self.break_from, self.break_to)

    @property
    def has_break(self) -> bool:
        """Whether that duty has a break."""
        return self.break_minutes > 0

    @property
    def has_another_break(self) -> bool:
        """Whether one is still owed once the next has been taken."""
        return bool(self.later_breaks)

    def with_duties(self, duties: Sequence[Duty]) -> "Nurse":
        """The same nurse with these duties. With none, she has one that takes no time."""
        first = duties[0] if duties else Duty(0.0, 0.0, self.base)
        rest = first.breaks[0] if first.breaks else NO_BREAK
        return replace(
            self,
            base=first.base,
            start=first.start,
            end=first.end,
            break_minutes=rest.minutes,
            break_from=rest.opens,
            break_to=rest.closes,
            days=first.days,
            later_breaks=first.breaks[1:],
            other_duties=tuple(duties[1:]),
        )

    def with_breaks(self, breaks: Sequence[Break]) -> "Nurse":
        """The same nurse with these breaks in her first duty."""
        return self.with_duties([self.duty._replace(breaks=tuple(breaks)), *self.other_duties])

    @cached_property
    def on_first_duty(self) -> "Nurse":
        """The nurse with only her first duty."""
        return self.with_duties(self.duties[:1])

    @cached_property
    def after_duty(self) -> "Nurse":
        """The nurse with only her other duties."""
        return self.with_duties(self.other_duties)

    @cached_property
    def after_break(self) -> "Nurse":
        """The nurse once her break is taken: with the next one in its place, if the duty has another."""
        if not self.later_breaks:
            return self
        return self.with_breaks(self.later_breaks)
