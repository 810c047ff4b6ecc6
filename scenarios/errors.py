"""What is wrong with an input, where, and how to mend it."""

import re
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from itertools import islice
from typing import NamedTuple

_FEW = 3


class Fault(NamedTuple):
    """One thing to mend. Rows count as a spreadsheet shows them, from 1."""

    file: str
    problem: str
    remedy: str
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        place = [self.file]
        if self.row is not None:
            place.append(f"row {self.row}")
        if self.column is not None:
            place.append(f"column {self.column}")
        return f"{', '.join(place)}: {self.problem}. {self.remedy}"


class InputError(ValueError):
    """Bad input. `faults` holds everything that was found, not only the first."""

    def __init__(self, *faults: Fault) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


def refuse(file: object, problem: str, remedy: str) -> InputError:
    """The error for one fault that has no row or column."""
    return InputError(Fault(str(file), problem, remedy))


class Findings:
    """Collects faults and warnings, so that a user can mend them all in one go."""

    def __init__(self) -> None:
        self.faults: list[Fault] = []
        self.warnings: list[Fault] = []

    def raise_faults(self) -> None:
        """Raise one InputError with all the faults, if there are any."""
        if self.faults:
            raise InputError(*by_cause(self.faults))


def by_cause(faults: Sequence[Fault]) -> list[Fault]:
    """The faults, with many of one kind in one column told once: by the first, and the rows of the others."""
    kinds: dict[object, list[int]] = {}
    for place, fault in enumerate(faults):
        kind = fault.file, fault.column, re.sub(r"'.*?'|[\d.:,]+", "", fault.problem)
        kinds.setdefault(kind if fault.row else place, []).append(place)
    kept = dict(enumerate(faults))
    for first, *others in (places for places in kinds.values() if len(places) > _FEW):
        rows = ", ".join(str(faults[other].row) for other in others[:8]) + (", …" if len(others) > 8 else "")
        problem = f"{faults[first].problem}, and the like in {len(others):,} more rows ({rows})"
        kept[first] = faults[first]._replace(problem=problem)
        for other in others:
            del kept[other]
    return list(kept.values())


def suggest(word: str, known: Iterable[str]) -> str:
    """A "did you mean" for an unknown name, or else the first few names that are known."""
    # The cap keeps a file with thousands of unknown names from taking quadratic time.
    names = {name.casefold().lstrip("0"): name for name in islice(known, 500)}
    if close := get_close_matches(word.casefold().lstrip("0"), names, n=1, cutoff=0.65):
        return f"Did you mean {names[close[0]]!r}?"
    if not names:
        return "None is defined."
    return f"Known: {', '.join(islice(names.values(), 12))}{', …' if len(names) > 12 else '.'}"
