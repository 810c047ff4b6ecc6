"""How the minutes of a clock fall into days: where days run on into each other, and where each stands alone."""

from math import inf
from typing import NamedTuple

from .clock import DAY


class RunningDays(NamedTuple):
    """Days that follow one another on one clock. Each begins `starts` minutes after its midnight."""

    starts: float

    def days_before(self, time: float) -> int:
        """How many days have ended by a minute of the clock."""
        return int((time - self.starts) // DAY)

    def bounds(self, days_before: int) -> tuple[float, float]:
        """When the day begins that has so many before it, and when it ends."""
        return days_before * DAY + self.starts, (days_before + 1) * DAY + self.starts

    def whole_days(self, minutes: float) -> float:
        """By how many days a clock time can move within so many minutes, rounded down."""
        return minutes // DAY

    def outlasts_a_day(self, minutes: float) -> bool:
        """Whether a wait of so long can reach past the same time on the next day."""
        return minutes > DAY

    def day_length(self, if_apart: float) -> float:
        """The minutes from midnight to midnight, where all days are laid on one clock."""
        return DAY


class LoneDays:
    """Each day has a clock of its own, and all of that clock's time."""

    def days_before(self, time: float) -> int:
        """None, whatever the time."""
        return 0

    def bounds(self, days_before: int) -> tuple[float, float]:
        """All of time."""
        return -inf, inf

    def whole_days(self, minutes: float) -> float:
        """None, as there is no other day to move to."""
        return 0.0

    def outlasts_a_day(self, minutes: float) -> bool:
        """Never, as every wait ends with its day."""
        return False

    def day_length(self, if_apart: float) -> float:
        """So many minutes that no day's work meets that of the next."""
        return if_apart


Calendar = RunningDays | LoneDays
