"""The engine plays some rosters under the user's policy, on as many of their days as time allows."""

import time
from collections import defaultdict
from collections.abc import Sequence
from math import ceil

from ...measures.sample import Sample
from ...measures.tally import Merger, Tally
from ...protocols import Policy
from ...screens import Roster
from ...workers.batches import Arm
from .judges import Workings

_SHARE_OF_THE_LESSER = 1 / 3
_SHARES_OF_THE_DAYS = 1 / 12, _SHARE_OF_THE_LESSER, 2 / 3, 1.0
# With fewer periods, an interval says next to nothing. So if time is short, it goes to the first few rosters.
_FEWEST_PERIODS = 5
_MAIN_ROSTERS = 4


class Plays:
    """Some rosters on common days, played in parts for as long as there is time. The first part is always played.

    Args:
        work: Those of the study.
        policy: The user's.
        rosters: Those that get all the days, the most needed first. They set the length of a period, and so of all
            intervals. The attribute of this name has those for which there was time.
        days: In whole periods.
        lesser: Some that get only a third of the days, where days are costly.
    """

    def __init__(
        self, work: Workings, policy: Policy, rosters: Sequence[Roster], days: range, lesser: Sequence[Roster] = ()
    ) -> None:
        self._work = work
        self._policy = policy
        self._period = max(work.rosters.scenario.with_nurses(roster).periods.length for roster in rosters)
        self._unit = work.rosters.scenario.demand.logged_days or self._period
        self._arms: dict[Roster, Arm] = {}
        self._parts: dict[Roster, list[Tally]] = defaultdict(list)
        self._common_parts: list[range] = []
        self._seconds_a_day = 0.0
        self.days = days[:0]
        self.rosters = list(rosters)
        everyone = list(dict.fromkeys([*rosters, *lesser]))
        last_for_all = _SHARE_OF_THE_LESSER if work.days.are_costly else 1.0
        work.runner.expect(round(len(days) * (len(rosters) + last_for_all * (len(everyone) - len(rosters)))))
        for share in _SHARES_OF_THE_DAYS:
            if self._is_time_short(len(days), len(everyone)):
                work.deadline.has_cut_short = True
                self.rosters = self.rosters[:_MAIN_ROSTERS]
                last_for_all = 0.0
            playing = everyone if share <= last_for_all else self.rosters
            wanted = ceil(max(2, round(share * len(days))) / self._unit) * self._unit
            if part := self._affordable(days[len(self.days) : wanted], len(playing)):
                self._play(playing, part)
                self.days = range(days.start, part.stop)
                self._common_parts += [part] if playing is everyone else []
        work.runner.expect(0)

    @property
    def common_days(self) -> int:
        """How many the lesser rosters have too."""
        return sum(map(len, self._common_parts))

    def _is_time_short(self, days: int, rosters: int) -> bool:
        """Whether, by the pace of the first part, so many rosters cannot all get the fewest periods."""
        if len(self._common_parts) != 1:
            return False
        lacking = min(days, _FEWEST_PERIODS * self._period) - len(self.days)
        return lacking > 0 and lacking * rosters * self._seconds_a_day > self._work.deadline.seconds_left()

    def _affordable(self, days: range, rosters: int) -> range:
        if not self.days:
            return days
        affordable = self._work.deadline.seconds_left() / (self._seconds_a_day * rosters)
        if affordable >= len(days):
            return days
        self._work.deadline.has_cut_short |= bool(days)
        return days[: int(max(0.0, affordable)) // self._unit * self._unit]

    def _play(self, rosters: list[Roster], days: range) -> None:
        for roster in (roster for roster in rosters if roster not in self._arms):
            scenario = self._work.rosters.bases.scenario_with(roster)
            self._arms[roster] = Arm(scenario, self._policy, period_days=self._period)
        began = time.monotonic()
        tallies = self._work.runner.play([self._arms[roster] for roster in rosters], self._work.seed, days)
        self._seconds_a_day = (time.monotonic() - began + 1e-9) / len(days) / len(rosters)
        for roster, tally in zip(rosters, tallies):
            self._parts[roster].append(tally)

    def add_lesser(self, rosters: Sequence[Roster]) -> None:
        """Play those of these that are new, on the common days."""
        new = [roster for roster in dict.fromkeys(rosters) if roster not in self._arms]
        for part in self._common_parts if new else ():
            self._play(new, part)

    def sample(self, roster: Roster) -> Sample:
        """All the days of a roster."""
        return self._merged(roster, self._parts[roster])

    def common_sample(self, roster: Roster) -> Sample:
        """Those that the lesser rosters have too."""
        return self._merged(roster, self._parts[roster][: len(self._common_parts)])

    def _merged(self, roster: Roster, parts: list[Tally]) -> Sample:
        merger = Merger()
        for part in parts:
            merger.add(part)
        return Sample(self._arms[roster].scenario, merger.total())
