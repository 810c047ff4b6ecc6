"""The rows of the breakdowns, and which of them each job counts in."""

import numpy as np
from numpy.typing import NDArray

from ...scenarios import Scenario
from ...scenarios.geography.roads import Floats
from ...scenarios.model.clock import DAY, show_hours, show_time
from ...scenarios.model.days import WEEKDAYS
from ..documents.runs import Breakdown

Ints = NDArray[np.int64]


class Groups:
    """By region, by hour of release, by shift, by priority and by weekday, end to end."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.shifts = sorted({(duty.start, duty.end) for nurse in scenario.nurses for duty in nurse.duties})
        listed = sorted({call.priority for call in scenario.emergencies})
        priorities = list(dict.fromkeys(["", *scenario.settings.priorities, *listed]))
        self.priority_numbers = {name: number for number, name in enumerate(priorities)}
        self.labels: dict[Breakdown, list[str]] = {
            "region": [region.id for region in scenario.regions],
            "hour": [show_time(hour * 60) for hour in range(24)],
            "shift": ["no shift", *(show_hours(start, end) for start, end in self.shifts)],
            "priority": priorities,
            "weekday": list(WEEKDAYS),
        }
        sizes = [len(labels) for labels in self.labels.values()]
        self.first: dict[Breakdown, int] = dict(zip(self.labels, np.cumsum([0, *sizes]).tolist()))
        self.count = sum(sizes)

    def of(self, day: Ints, region: Floats, released: Floats, priority: Floats) -> Ints:
        """For each breakdown, the row of each job. `released` is on the clock of the job's own day."""
        weekday = (day - 1 + self.scenario.settings.weekday_of(1)) % 7
        rows = np.stack([region, released // 60 % 24, self._shift_of(day, released), priority, weekday])
        return np.asarray(rows.astype(np.int64) + np.array(list(self.first.values()))[:, None])

    def _shift_of(self, day: Ints, released: Floats) -> Floats:
        """Where shifts overlap, a job belongs to the one that began last."""
        rota = self.scenario.rota
        numbers = {hours: number for number, hours in enumerate(self.shifts)}
        worked = np.zeros((len(self.shifts), rota.cycle), bool)
        for cycle_day in range(rota.cycle):
            for duty in (duty for nurse in rota.nurses for duty in rota.rows_on(nurse, cycle_day)):
                worked[numbers[duty.start, duty.end], cycle_day] = True
        found = np.zeros(len(released))
        for days_later in rota.days_in_reach(0, -2, 2):
            time = released - days_later * DAY
            for number, (start, end) in enumerate(self.shifts):
                found[(start <= time) & (time < end) & worked[number, (day + days_later) % rota.cycle]] = number + 1
        return found
