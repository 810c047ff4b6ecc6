"""What a roster costs, as far as that is known before it is played."""

from ....scenarios import Nurse, Scenario
from ...measures.sample import Sample
from ...screens import Counts, Roster
from .bases import Bases, bases_of
from .shifts import length_of

# Of two rosters that cost about the same, a planner wants the one with fewer people to find.
_HOURS_TO_HIRE = 2.0
# Nor does she ask for needless hours of volunteers: those count as this share of paid ones.
_LEAST_SHARE_OF_A_RATE = 0.01


def hours(scenario: Scenario, roster: Roster) -> float:
    """The nurse-hours of an average day."""
    duties = [duty for nurse in roster for duty in nurse.duties]
    return round(sum(length_of(duty) * scenario.settings.share_of_days(duty.days) for duty in duties) / 60, 9)


class Prices:
    """They are `in_money` if every nurse's hours have a price. Otherwise only hours count, each as 1."""

    def __init__(self, scenario: Scenario, bases: Bases) -> None:
        self._scenario = scenario
        self._today = {nurse.id for nurse in scenario.nurses}
        self.in_money = not scenario.unpriced and any([scenario.settings.costs.per_hour, *scenario.hourly_costs])
        self._rents = bases.rents if self.in_money else {}
        self._dearest = max([scenario.settings.costs.per_hour, *scenario.hourly_costs]) if self.in_money else 1.0

    def rate(self, nurse: Nurse) -> float:
        """What an hour of hers costs."""
        if not self.in_money:
            return 1.0
        return self._scenario.settings.costs.per_hour if nurse.cost_per_hour is None else nurse.cost_per_hour

    def of(self, roster: Roster) -> float:
        """A day's pay, and the rent of the bases."""
        pay = sum(self.rate(nurse) * hours(self._scenario, (nurse,)) for nurse in roster)
        return round(pay + sum(self._rents.get(region, 0.0) for region in bases_of(roster)), 6)

    def effort(self, roster: Roster) -> float:
        """The price, with a little more for each new nurse and for unpaid hours. The search keeps this low."""
        new = tuple(nurse for nurse in roster if nurse.id not in self._today)
        hiring = sum(self.rate(nurse) * min(_HOURS_TO_HIRE, hours(self._scenario, (nurse,)) / 2) for nurse in new)
        unpaid = hours(self._scenario, tuple(nurse for nurse in roster if not self.rate(nurse)))
        return round(self.of(roster) + hiring + _LEAST_SHARE_OF_A_RATE * self._dearest * unpaid, 6)

    def outlay(self, roster: Roster, counts: Counts) -> float:
        """The effort, with a day's overtime as a judge has counted it."""
        return self.effort(roster) + (counts.overtime / counts.days if self.in_money else 0.0)

    def measured(self, sample: Sample) -> float:
        """A day's whole cost, with its overtime, its travel and the stations that units were sent to."""
        return sample.mean("cost") if self.in_money else hours(sample.scenario, sample.scenario.nurses)
