"""What a job asks of the roster, and which services a drawn job needs."""

from collections import Counter
from collections.abc import Sequence
from math import log
from typing import NamedTuple

from ..model.clock import DAY
from ..model.jobs import Service
from ..model.nurses import Nurse
from ..model.responses import fills
from ..model.sections import Mix
from . import arrivals as column
from .arrivals import Row, shares_by_number
from .streams import Urn

_MOST_REMEMBERED = 5_000


class Need(NamedTuple):
    """Services with their minutes: in all, and for each nurse, or None where she lacks one."""

    services: tuple[str, ...]
    minutes: float
    minutes_by_nurse: tuple[float | None, ...]


class Needs:
    """Works out the Need of any set of services, for one roster."""

    def __init__(self, services: Sequence[Service], nurses: Sequence[Nurse]) -> None:
        self.service_minutes = {service.id: service.minutes for service in services}
        self._nurses = nurses
        self._known: dict[tuple[tuple[str, ...], float | None, str], Need] = {}

    def of(self, services: tuple[str, ...], minutes: float | None = None, unit_type: str = "") -> Need:
        """The need of a job that takes these `minutes`, or else the sum of its services'. It may ask for a type."""
        if need := self._known.get((services, minutes, unit_type)):
            return need
        total = sum(self.service_minutes[name] for name in services) if minutes is None else minutes
        by_nurse = [total * n.service_factor if n.services.issuperset(services) else None for n in self._nurses]
        if unit_type:
            by_nurse = [own if fills(n.unit_type, unit_type) else None for n, own in zip(self._nurses, by_nurse)]
        need = Need(services, total, tuple(by_nurse))
        if len(self._known) < _MOST_REMEMBERED:
            self._known[services, minutes, unit_type] = need
        return need

    def sparing_the_scarce(self, need: Need, own: str, asked: Sequence[str], time: float) -> Need:
        """A job that several types can fill leaves a type alone if the call's other jobs need all of it on duty."""
        nurses = self._nurses
        able = [nurse for nurse in nurses if need.minutes_by_nurse[nurse.number] is not None]
        on_duty = [n for n in able if any((time - duty.start) % DAY < duty.end - duty.start for duty in n.duties)]
        spared: set[Nurse] = set()
        for name, count in Counter(other for other in asked if other not in ("", own)).items():
            if count >= sum(fills(nurse.unit_type, name) for nurse in on_duty):
                spared.update(nurse for nurse in able if fills(nurse.unit_type, name))
        if not spared or len(spared) == len(able):
            return need
        minutes = [None if nurse in spared else each for nurse, each in zip(nurses, need.minutes_by_nurse)]
        return need._replace(minutes_by_nurse=tuple(minutes))


class ServiceMix:
    """Draws the services of a job: one, and then each further one with a fixed chance."""

    def __init__(self, mix: Mix, needs: Needs) -> None:
        self.ids = list(needs.service_minutes)
        self._needs = needs
        self.urn = Urn(shares_by_number(mix.services, self.ids))
        self.extra = mix.extra_service_probability
        self._singles = {n: needs.of((name,)) for n, name in enumerate(self.ids) if self.urn.weights[n]}

    def pick(self, row: Row) -> Need:
        """The need that a job's random numbers stand for."""
        if row[column.EXTRAS] >= self.extra:
            return self._singles[self.urn.pick(row[column.FIRST_SERVICE])]
        count = 1 + int(log(max(row[column.EXTRAS], 1e-300)) / log(self.extra))
        numbers = self.urn.pick_distinct(row[column.FIRST_SERVICE : column.FIRST_SERVICE + count])
        return self._needs.of(tuple(self.ids[number] for number in numbers))
