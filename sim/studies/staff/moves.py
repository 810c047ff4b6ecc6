"""The moves that a planner would try. They come in families, each with its likeliest first."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations, islice, product
from typing import TypeVar

import numpy as np

from ....scenarios import Nurse
from ....scenarios.geography.roads import Floats
from ....scenarios.model.clock import DAY
from ....scenarios.model.days import Days
from ....scenarios.model.nurses import Duty
from ...screens import Counts, Roster
from .base_moves import BaseMoves
from .outlook import reach_of
from .rosters import Move, Rosters
from .shifts import length_of, with_middle_break

Family = Iterable[Move]
T = TypeVar("T")
_NEAR_STARTS = 60, -60, 30, 120, -120, 240, -240
_PATTERNS_OF_DAYS = 4
_BASES_OF_A_RECRUIT = 6
_STARTS_OF_A_RECRUIT = 6
_CHAINS_OF_MOVES = 3
_MOST_RETURNING = 2
# Waits say where the strain is even when little is missed.
_SAY_OF_WAITS = 0.3
_JITTER = 0.15
# A shift meets an hour's calls better if it neither begins nor ends with that hour.
_SAY_AT_THE_ENDS = 0.8


class Moves:
    """Makes the moves from a roster, given how it did. `Rosters.after` has the last word on each."""

    def __init__(self, rosters: Rosters, rng: np.random.Generator) -> None:
        self._rosters = rosters
        self._shifts = rosters.shifts
        self._rng = rng
        self._reach = reach_of(rosters.scenario)
        patterns = Counter(duty.days for nurse in rosters.today for duty in nurse.duties)
        self._patterns = [days for days, _ in patterns.most_common(_PATTERNS_OF_DAYS)] or [None]

    def rearranged(self, roster: Roster, counts: Counts) -> list[Family]:
        """The same nurses and hours, with starts, breaks or bases moved."""
        families: list[Family] = [self._other_breaks(roster), self._near_starts(roster), self._any_starts(roster)]
        for pool in self._pools(roster, counts) if self._rosters.bases.may_move else ():
            singles = pool.single(_unlike(roster))
            # The same family twice has twice the places in a race.
            families += [singles, singles, singles, pool.whole_bases()]
            families += [pool.several() for _ in range(_CHAINS_OF_MOVES)]
        return families

    def more(self, roster: Roster, counts: Counts) -> list[Family]:
        """New nurses, longer shifts, and a dearer kind of nurse in the place of a cheaper one."""
        trouble = self._trouble(counts)
        families: list[Family] = [self._longer(roster), self._other_kinds(roster)]
        for recruit in self._who_may_join(roster):
            pool = BaseMoves(self._rosters, self._reach, roster, counts, recruit.unit_type, self._rng)
            bases = pool.best_bases()[:_BASES_OF_A_RECRUIT]
            for days, length in product(self._patterns, self._shifts.lengths(recruit)):
                versions = self._on_shifts(recruit, days, length, trouble)
                families.append(_at_bases(versions, bases))
                if versions and not recruit.id and length >= min(length_of(recruit.duty), 720.0):
                    families.append(pool.several_more(versions[0]))
        return families

    def fewer(self, roster: Roster, counts: Counts) -> list[Family]:
        """Nurses or duties left out, shorter shifts, a cheaper kind of nurse, and stations given up."""
        shorter = self._shorter(roster)
        families: list[Family] = [self._without_a_duty(roster), shorter, shorter]
        families += [self._other_kinds(roster), self._trades(roster)]
        for pool in self._pools(roster, counts):
            families += [pool.least_needed(), pool.several_fewer()]
            if self._rosters.bases.may_move and any(self._rosters.bases.rents.values()):
                families += [pool.single(_unlike(roster)), pool.whole_bases()]
        return families

    def _who_may_join(self, roster: Roster) -> list[Nurse]:
        """New nurses, and a few of today's who have been left out."""
        present = {nurse.id for nurse in roster}
        absent = _unlike(tuple(nurse for nurse in self._rosters.today if nurse.id not in present))
        recruits = self._rosters.recruits if self._rosters.max_added else ()
        return [*recruits, *islice(self._shuffled(absent), _MOST_RETURNING)]

    def _pools(self, roster: Roster, counts: Counts) -> Iterator[BaseMoves]:
        by_type = self._rosters.scenario.coverage_by_type
        for unit_type in {by_type.get(nurse.unit_type): nurse.unit_type for nurse in roster}.values():
            yield BaseMoves(self._rosters, self._reach, roster, counts, unit_type, self._rng)

    def _shuffled(self, items: Sequence[T]) -> Iterator[T]:
        return (items[place] for place in self._rng.permutation(len(items)))

    def _trouble(self, counts: Counts) -> Floats:
        """How much each hour of the clock calls for more staff."""
        missed, waited = counts.by_hour / np.maximum(counts.by_hour.sum(axis=1, keepdims=True), 1e-12)
        return np.asarray((missed + _SAY_OF_WAITS * waited + 1e-6) * self._rng.lognormal(0.0, _JITTER, 24))

    def _other_breaks(self, roster: Roster) -> Iterator[Move]:
        """Everyone's at once, and then each nurse's."""
        pairs = [(nurse, nurse.with_duties([*map(with_middle_break, nurse.duties)])) for nurse in roster]
        changed = [(old, new) for old, new in pairs if old != new]
        if changed:
            yield Move(*zip(*changed))
        yield from (Move((old,), (new,)) for old, new in self._shuffled(changed))

    def _near_starts(self, roster: Roster) -> Iterator[Move]:
        duties = [each for each in _each_duty(roster) if not self._shifts.never_stops(each[0])]
        options = [(nurse, duty, duty.start + later) for nurse, duty in duties for later in _NEAR_STARTS]
        for nurse, duty, start in self._shuffled(options):
            yield _with_duty(nurse, duty, self._shifts.at(duty, start, length_of(duty)))

    def _any_starts(self, roster: Roster) -> Iterator[Move]:
        duties = [each for each in _each_duty(roster) if not self._shifts.never_stops(each[0])]
        options = [(*each, start) for each in duties for start in self._shifts.starts(length_of(each[1]), each[1].days)]
        for nurse, duty, start in self._shuffled(options):
            yield _with_duty(nurse, duty, self._shifts.at(duty, start, length_of(duty)))

    def _on_shifts(self, recruit: Nurse, days: Days | None, length: float, trouble: Floats) -> list[Nurse]:
        """A recruit on the shifts of one length that meet most trouble."""
        if length >= DAY and not days and self._shifts.never_stops(recruit):
            return [recruit]

        def met(start: float) -> float:
            hours = np.arange(start // 60, (start + length) // 60).astype(int) % 24
            return float(trouble[hours[1:-1]].sum() + _SAY_AT_THE_ENDS * trouble[[*hours[:1], *hours[-1:]]].sum())

        model = max(recruit.duties, key=length_of)._replace(days=days, base=recruit.base)
        starts = sorted(self._shifts.starts(length, days), key=met, reverse=True)[:_STARTS_OF_A_RECRUIT]
        return [recruit.with_duties([self._shifts.like(model, start, length)]) for start in starts]

    def _at_other_lengths(self, duty: Duty, lengths: Iterable[float]) -> Iterator[tuple[float, float]]:
        """Starts and lengths. A shift keeps its start, its end or its middle, unless it is a whole day."""
        for length in lengths:
            spare = length_of(duty) - length
            starts = [duty.start, duty.start + spare, duty.start + spare // 120 * 60]
            if max(length, length_of(duty)) >= DAY and not duty.days:
                starts = self._shifts.starts(length, None)
            yield from ((start, length) for start in dict.fromkeys(starts))

    def _shorter(self, roster: Roster) -> Iterator[Move]:
        options = []
        for nurse, duty in _each_duty(roster):
            lengths = [length for length in self._shifts.lengths(nurse) if length < length_of(duty)]
            options += [(nurse, duty, *hours) for hours in self._at_other_lengths(duty, lengths)]
        for nurse, duty, start, length in self._shuffled(options):
            yield _with_duty(nurse, duty, self._shifts.at(duty, start, length))

    def _longer(self, roster: Roster) -> Iterator[Move]:
        options = []
        for nurse, duty in _each_duty(roster):
            lengths = [length for length in self._shifts.lengths(nurse) if length > length_of(duty)]
            options += [(nurse, duty, *hours) for hours in self._at_other_lengths(duty, lengths)]
        for nurse, duty, start, length in self._shuffled(options):
            yield _with_duty(nurse, duty, self._lengthened(nurse, duty, start, length))

    def _lengthened(self, nurse: Nurse, duty: Duty, start: float, length: float) -> Duty:
        """A new nurse comes to need the break of her kind."""
        if not self._rosters.is_new(nurse):
            return self._shifts.at(duty, start, length)
        kind = self._rosters.recruits[nurse.number - len(self._rosters.today)]
        return self._shifts.like(
            max(kind.duties, key=length_of)._replace(days=duty.days, base=duty.base), start, length
        )

    def _without_a_duty(self, roster: Roster) -> Iterator[Move]:
        for nurse, duty in self._shuffled([each for each in _each_duty(roster) if each[0].other_duties]):
            yield Move((nurse,), (nurse.with_duties([other for other in nurse.duties if other is not duty]),))

    def _other_kinds(self, roster: Roster) -> Iterator[Move]:
        """A nurse of another type, mode or rate of pay takes over all of one's duties."""
        rate = self._rosters.prices.rate
        for nurse, recruit in self._shuffled(list(product(_unlike(roster), self._who_may_join(roster)))):
            if (nurse.unit_type, nurse.mode, rate(nurse)) != (recruit.unit_type, recruit.mode, rate(recruit)):
                yield Move((nurse,), (recruit.with_duties(nurse.duties),))

    def _trades(self, roster: Roster) -> Iterator[Move]:
        """Two whose pay differs take each other's duties."""
        rate = self._rosters.prices.rate
        pairs = [(one, other) for one, other in combinations(_unlike(roster), 2) if rate(one) != rate(other)]
        for one, other in self._shuffled(pairs):
            yield Move((one, other), (one.with_duties(other.duties), other.with_duties(one.duties)))


def _unlike(roster: Roster) -> list[Nurse]:
    """Of nurses who differ only in name, the last stands for all."""
    return list({replace(nurse, number=0, id=""): nurse for nurse in roster}.values())


def _each_duty(roster: Roster) -> Iterator[tuple[Nurse, Duty]]:
    return ((nurse, duty) for nurse in _unlike(roster) for duty in nurse.duties)


def _with_duty(nurse: Nurse, old: Duty, new: Duty) -> Move:
    return Move((nurse,), (nurse.with_duties([new if duty is old else duty for duty in nurse.duties]),))


def _at_bases(versions: Sequence[Nurse], bases: Sequence[int]) -> Iterator[Move]:
    """Both come best first."""
    for version, base in sorted(product(range(len(versions)), range(len(bases))), key=sum):
        nurse = versions[version]
        yield Move((), (nurse.with_duties([duty._replace(base=bases[base]) for duty in nurse.duties]),))
