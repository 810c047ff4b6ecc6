"""A race of moves from one roster. All play the same days, and the worse ones drop out early."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from ...screens import Counts, Roster, together
from .judges import Judge, Lots
from .moves import Family
from .rosters import Move, Rosters

_LOOKS_AT_A_FAMILY = 600


class Trial(NamedTuple):
    """A roster, how it did, and the move that led to it."""

    roster: Roster
    counts: Counts
    move: Move = Move()


Score = Callable[[Trial, Trial], float]
"""Ranks a trial, given the roster that it came from on the same days. Lower is better."""


class Outcome(NamedTuple):
    """The roster itself and the last few moves standing, best first, all on the same `lots`."""

    now: Trial
    finalists: list[Trial]
    lots: Lots


class Races:
    """Remembers which moves have dropped out, so that others get their turn. `tried` counts the rosters."""

    def __init__(self, rosters: Rosters, judge: Judge) -> None:
        self._rosters = rosters
        self._judge = judge
        self._dropped: set[Move] = set()
        self.tried = 0

    def run(
        self, roster: Roster, families: Sequence[Family], score: Score, admits: Callable[[Roster], bool] = bool
    ) -> Outcome | None:
        """Race some of these moves, of those whose rosters it `admits`. Gives None if there are none."""
        entries = dict(islice(self._entries(roster, families, admits), self._judge.candidates))
        if not entries:
            return None
        self.tried += len(entries)
        alive = [roster, *entries]
        played: dict[Roster, list[Counts]] = {each: [] for each in alive}
        lots: Lots = ()
        for heat in self._judge.heats():
            lots += heat.lots
            for each, counts in zip(alive, self._judge.play(alive, heat.lots)):
                played[each].append(counts)
            now, *others = (Trial(each, together(played[each]), entries.get(each, Move())) for each in alive)
            finalists = sorted(others, key=lambda trial: score(trial, now))[: heat.going_on]
            alive = [roster, *(trial.roster for trial in finalists)]
        self._dropped |= {move for each, move in entries.items() if each not in alive}
        return Outcome(now, finalists, lots)

    def stacked(self, outcome: Outcome, good: Sequence[Trial], admits: Callable[[Roster], bool] = bool) -> list[Trial]:
        """The first two of these moves made at once, the first three, and so on, on the days of their race."""
        stacks: dict[Roster, Move] = {}
        whole = good[0].move if good else Move()
        for trial in good[1:]:
            both = whole.joined(trial.move)
            roster = self._rosters.after(outcome.now.roster, both) if both else None
            if both and roster and admits(roster):
                whole = stacks[roster] = both
        if not stacks:
            return []
        self.tried += len(stacks)
        played = self._judge.play(list(stacks), outcome.lots)
        return [Trial(roster, counts, move) for (roster, move), counts in zip(stacks.items(), played)]

    def _entries(
        self, roster: Roster, families: Sequence[Family], admits: Callable[[Roster], bool]
    ) -> Iterator[tuple[Roster, Move]]:
        """One from each family in turn. Moves that have dropped out before come last."""
        seen: set[Roster] = set()
        for_later: list[Move] = []

        def allowed(moves: Family) -> Iterator[tuple[Roster, Move]]:
            for move in moves:
                after = self._rosters.after(roster, move)
                if after and after not in seen and admits(after):
                    seen.add(after)
                    yield after, move

        def untried(family: Family) -> Iterator[Move]:
            for move in islice(family, _LOOKS_AT_A_FAMILY):
                if move in self._dropped:
                    for_later.append(move)
                else:
                    yield move

        turns = [allowed(untried(family)) for family in families]
        while turns:
            for turn in list(turns):
                if entry := next(turn, None):
                    yield entry
                else:
                    turns.remove(turn)
        self._dropped.difference_update(for_later)
        yield from allowed(for_later)
