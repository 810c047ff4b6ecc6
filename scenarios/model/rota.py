"""Which duties a nurse has on which day, and how those that touch become one."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from math import ceil, lcm

from .by_day import ByDay
from .clock import DAY, EPSILON
from .days import Days
from .nurses import Duty, Nurse
from .settings import Settings

NEVER_ENDS = 1e9
"""The `end` of a duty that runs round the clock on every day."""


def joined(duties: Iterable[Duty]) -> list[Duty]:
    """Duties on one clock, in order. Those that touch are one unbroken duty, with all their breaks."""
    found: list[Duty] = []
    for duty in sorted(duties, key=lambda duty: duty.start):
        if found and duty.start <= found[-1].end + EPSILON:
            found[-1] = found[-1]._replace(end=max(found[-1].end, duty.end), breaks=found[-1].breaks + duty.breaks)
        else:
            found.append(duty)
    return found


def cycle_of(patterns: Iterable[Days | None], settings: Settings) -> int:
    """After how many days these patterns all repeat."""
    return lcm(*{7 if days.weekly else settings.cycle_days for days in patterns if days})


class Rota:
    """The roster, day by day. If it is `continuous`, a duty may run on into the next day's."""

    def __init__(self, nurses: Sequence[Nurse], settings: Settings, continuous: bool) -> None:
        self.nurses = nurses
        self.settings = settings
        self.continuous = continuous
        self.cycle = cycle_of((duty.days for nurse in nurses for duty in nurse.duties), settings)
        self.is_plain = self.cycle == 1 and not continuous and not any(nurse.other_duties for nurse in nurses)
        """Whether each nurse just has her one duty, every day."""
        self.has_duties_out_of_sight = continuous
        """Whether some come into sight only as time goes on, so that a job which fits nobody now may fit later."""
        self._unbroken: dict[tuple[int, int], list[Duty]] = {}
        self._by_day: dict[int, ByDay[Duty]] = {}

    def of_one(self, nurse: Nurse) -> "Rota":
        """That of one nurse under the same rules. She need not be on this one."""
        return Rota([nurse], self.settings, self.continuous)

    def start_of(self, duty: Duty, start: float) -> float:
        """A new start for a duty. Where days run on, one of every day may move round midnight."""
        return start % DAY if self.continuous and not duty.days else start

    def may_work_on(self, day: int) -> tuple[int, ...]:
        """The numbers of the nurses who could take a visit of this day."""
        return tuple(nurse.number for nurse in self.nurses if self.continuous or self.rows_on(nurse, day))

    def rows_on(self, nurse: Nurse, day: int) -> list[Duty]:
        """Her rows of the roster that fall on a day, in order."""
        own = self._by_day.get(nurse.number)
        # A search asks about nurses who are not on this roster, under the numbers of those who are.
        if own is None or own.rows is not nurse.duties:
            own = self._by_day[nurse.number] = ByDay(nurse.duties, self.settings)
        rows = [duty._replace(days=None) for duty in own.on(day)]
        return sorted(rows, key=lambda duty: duty.start)

    def duties(self, nurse: Nurse, days: range, midnight: float = 0.0) -> list[Duty]:
        """Her duties that begin on these days, on a clock by which the first of them begins at `midnight`."""
        return joined(
            duty.moved(midnight + (day - days.start) * DAY) for day in days for duty in self._duties_on(nurse, day)
        )

    def days_in_reach(self, day: int, first: int, last: int) -> range:
        """Those from `first` to `last` that can bear on a `day`: all of them, or if days stand alone, only itself."""
        if self.continuous:
            return range(first, last + 1)
        return range(max(first, day), min(last, day) + 1)

    def duties_around(self, nurse: Nurse, day: int, first: int, last: int) -> list[Duty]:
        """Her duties that begin on those days, on the clock of `day`."""
        days = self.days_in_reach(day, first, last)
        return self.duties(nurse, days, (days.start - day) * DAY)

    def _duties_on(self, nurse: Nurse, day: int) -> list[Duty]:
        """Each ends where her unbroken duty does, which may be days later."""
        key = nurse.number, day % self.cycle
        if key not in self._unbroken:
            own = joined(self.rows_on(nurse, day))
            self._unbroken[key] = [duty._replace(end=self._end_of(duty, nurse, day)) for duty in own]
        return self._unbroken[key]

    def _end_of(self, duty: Duty, nurse: Nurse, day: int) -> float:
        end = duty.end
        if not self.continuous:
            return end
        for ahead in range(-2, self.cycle + 4):
            if ahead * DAY > end + EPSILON:
                return end
            for row in self.rows_on(nurse, day + ahead):
                if row.start + ahead * DAY <= end + EPSILON:
                    end = max(end, row.end + ahead * DAY)
        return NEVER_ENDS

    def minutes_a_day(self, nurse: Nurse) -> float:
        """Her rostered minutes on an average day."""
        rows = [row for day in range(self.cycle) for row in self.rows_on(nurse, day)]
        return sum(row.end - row.start for row in rows) / self.cycle

    def nurses_by_hour(self) -> list[float]:
        """How many nurses are on the roster in each clock hour, on average."""
        minutes = [0.0] * 24
        for duty in (duty for nurse in self.nurses for duty in nurse.duties):
            end = min(duty.end, duty.start + DAY) if self.continuous and not duty.days else duty.end
            for hour in range(int(duty.start // 60), min(ceil(end / 60), 72)):
                overlap = min(end, hour * 60 + 60) - max(duty.start, hour * 60)
                minutes[hour % 24] += overlap * self.settings.share_of_days(duty.days)
        return [round(total / 60, 10) for total in minutes]

    def staffed(self, day: int) -> list[tuple[float, float]]:
        """The start and end of each time in which anyone is on duty, around one day and on its clock."""
        duties = joined(duty for nurse in self.nurses for duty in self.duties_around(nurse, day, day - 2, day + 2))
        return [(duty.start, duty.end) for duty in duties]

    def overlaps(self, nurse: Nurse) -> bool:
        """Whether two of her duties on one day overlap."""
        pairs = (pair for day in range(self.cycle) for pair in pairwise(self.rows_on(nurse, day)))
        return any(second.start < first.end - EPSILON for first, second in pairs)

    def shortest_rest(self, nurse: Nurse) -> float:
        """The least minutes between the end of one of her working days and the start of the next."""
        spans = [
            (day * DAY + rows[0].start, day * DAY + max(row.end for row in rows))
            for day in range(2 * self.cycle)
            if (rows := self.rows_on(nurse, day))
        ]
        return min(start - end for (_, end), (start, _) in pairwise(spans))
