"""The moves that `staff` picks by the map: other bases, and several units more or fewer at once."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from ....scenarios import Nurse
from ....scenarios.demand.coverage import are_alike
from ....scenarios.geography.roads import Floats
from ...screens import Counts, Roster
from .bases import bases_of
from .outlook import Outlook
from .prices import hours
from .rosters import Move, Rosters

# On a larger map, a race looks at this many regions for a new base: the likeliest, and as many others.
_MOST_PLACES = 300
_LENGTHS_OF_CHAINS = 2, 3, 4, 6, 9, 14, 20, 30, 45, 70, 100


def rebased(nurse: Nurse, old: int, new: int) -> Nurse:
    """With all her duties at one base moved to another."""
    return nurse.with_duties([duty._replace(base=new) if duty.base == old else duty for duty in nurse.duties])


def _chains(links: Iterable[Move]) -> Iterator[Move]:
    """Ever more of these moves at once, and at last all."""
    whole = Move()
    length = 0
    for length, link in enumerate(islice(links, max(_LENGTHS_OF_CHAINS)), 1):
        whole = whole.joined(link) or whole
        if length in _LENGTHS_OF_CHAINS:
            yield whole
    if length > 1 and length not in _LENGTHS_OF_CHAINS:
        yield whole


class BaseMoves:
    """Those of the units in a roster that cover for one `unit_type`, likeliest first."""

    def __init__(
        self, rosters: Rosters, reach: Floats, roster: Roster, counts: Counts, unit_type: str, rng: np.random.Generator
    ) -> None:
        self._rosters = rosters
        self._reach = reach
        self._roster = roster
        self._counts = counts
        self._rng = rng
        scenario = rosters.scenario
        self.units = [nurse for nurse in roster if are_alike(scenario, nurse.unit_type, unit_type)]
        own_hours = {nurse.id: hours(scenario, (nurse,)) for nurse in self.units}
        self._presence = {name: own / max(own_hours.values()) for name, own in own_hours.items() if own}
        self._present = np.zeros(len(scenario.regions))
        for nurse in self.units:
            self._present[nurse.base] += self._presence.get(nurse.id, 0.0)
        self._places = self._places_to_look_at()

    def _outlook(self, places: list[int] | None = None) -> Outlook:
        chosen = places or self._places
        return Outlook(self._rosters.scenario, self._reach, chosen, self._present, self._counts, self._rng)

    def _places_to_look_at(self) -> list[int]:
        places = [*self._rosters.bases.usual, *self._rosters.bases.sites]
        if len(places) <= _MOST_PLACES:
            return places
        likeliest = np.argsort(-self._outlook(places).gains(), kind="stable")[: _MOST_PLACES // 2]
        others = self._rng.choice(len(places), _MOST_PLACES // 2, replace=False)
        stations = self._rosters.scenario.crew_stations
        return sorted({*(places[each] for each in (*likeliest, *others)), *bases_of(self._roster), *stations})

    def _may_come(self, tenants: Counter[int], leaving: int | None = None) -> Floats:
        """Whether a unit may come to each place: no station opens beyond the limit, unless she closes another."""
        bases = self._rosters.bases
        opened = sum(region in bases.sites and units > (region == leaving) for region, units in tenants.items())
        if opened < bases.most_opened or not bases.sites:
            return np.ones(len(self._places), bool)
        return np.array([place not in bases.sites or tenants[place] > (place == leaving) for place in self._places])

    def _tenants(self) -> Counter[int]:
        return Counter(base for nurse in self._roster for base in bases_of((nurse,)))

    def _ranked(self, outlook: Outlook, tenants: Counter[int]) -> list[int]:
        gains = np.where(self._may_come(tenants), outlook.gains(), -np.inf)
        return [self._places[each] for each in np.argsort(-gains, kind="stable") if gains[each] > -np.inf]

    def best_bases(self) -> list[int]:
        """Where one more unit may be based."""
        return self._ranked(self._outlook(), self._tenants())

    def _gains_of_moves(self, outlook: Outlook, origins: list[int], tenants: Counter[int]) -> Floats:
        allowed = np.array([self._may_come(tenants, origin) for origin in origins], bool)
        allowed &= np.not_equal.outer(origins, self._places)
        return np.where(allowed, outlook.gains_of_moves(origins), -np.inf)

    def single(self, movers: Iterable[Nurse]) -> Iterator[Move]:
        """One of these units goes to another base."""
        own = [(nurse, base) for nurse in movers if nurse.id in self._presence for base in sorted(bases_of((nurse,)))]
        if not own:
            return
        gains = self._gains_of_moves(self._outlook(), [base for _, base in own], self._tenants())
        for row, column in zip(*np.unravel_index(np.argsort(-gains, axis=None, kind="stable"), gains.shape)):
            if gains[row, column] > -np.inf:
                nurse, base = own[row]
                yield Move((nurse,), (rebased(nurse, base, self._places[column]),))

    def whole_bases(self) -> Iterator[Move]:
        """All who share a base go to another, so that a station closes."""
        origins = [base for base, units in sorted(self._tenants().items()) if units > 1 and self._present[base]]
        if not origins:
            return
        gains = self._outlook().gains_of_moves(origins)
        for row, column in zip(*np.unravel_index(np.argsort(-gains, axis=None, kind="stable"), gains.shape)):
            leaving = tuple(nurse for nurse in self._roster if origins[row] in bases_of((nurse,)))
            yield Move(leaving, tuple(rebased(nurse, origins[row], self._places[column]) for nurse in leaving))

    def several(self) -> Iterator[Move]:
        """Several go to other bases, each chosen in view of those before."""
        return _chains(self._each_best_move())

    def _each_best_move(self) -> Iterator[Move]:
        outlook = self._outlook()
        tenants = self._tenants()
        left = [nurse for nurse in self.units if nurse.id in self._presence]
        while left:
            gains = self._gains_of_moves(outlook, [nurse.base for nurse in left], tenants)
            gains *= np.array([self._presence[nurse.id] for nurse in left])[:, None]
            row, column = np.unravel_index(gains.argmax(), gains.shape)
            if gains[row, column] <= 0:
                return
            nurse = left.pop(row)
            place = self._places[column]
            outlook.add(place, self._presence[nurse.id])
            outlook.add(nurse.base, -self._presence[nurse.id])
            tenants.update({nurse.base: -1, place: 1})
            yield Move((nurse,), (rebased(nurse, nurse.base, place),))

    def several_more(self, recruit: Nurse) -> Iterator[Move]:
        """Several join, all with the same hours."""
        return _chains(islice(self._each_best_recruit(recruit), self._rosters.max_added))

    def _each_best_recruit(self, recruit: Nurse) -> Iterator[Move]:
        outlook = self._outlook()
        tenants = self._tenants()
        while True:
            place = self._ranked(outlook, tenants)[0]
            outlook.add(place, 1.0)
            tenants[place] += 1
            yield Move((), (rebased(recruit, recruit.base, place),))

    def least_needed(self) -> Iterator[Move]:
        """One leaves, and each next one is chosen as if those before had."""
        outlook = self._outlook()
        left = list(self.units)
        while left:
            nurse = left.pop(int(outlook.harms([nurse.base for nurse in left]).argmin()))
            outlook.add(nurse.base, -self._presence.get(nurse.id, 0.0))
            yield Move((nurse,))

    def several_fewer(self) -> Iterator[Move]:
        """Several leave."""
        return _chains(islice(self.least_needed(), max(0, len(self.units) - 1)))
