"""The names of the rescue methods. This module is light, so that the registry can list them."""

from typing import NamedTuple

CONSTRUCTIONS = ("greedy", *(f"sched{n}" for n in range(1, 8)))
IMPROVEMENTS = ("2nsu", "3nsu", "2nmu", "3nmu", "loadbal")
PAIRS = tuple(f"{first}+{second}" for first in CONSTRUCTIONS for second in IMPROVEMENTS)
METHODS = ("auto", "exact", "montecarlo", *CONSTRUCTIONS, *PAIRS, *(f"grasp:{pair}" for pair in PAIRS))


class Method(NamedTuple):
    """A method's name taken apart: its construction, any improvement, and whether GRASP repeats them."""

    first: str
    improvement: str | None
    grasp: bool


def parse_method(name: str) -> Method | None:
    """GRASP may be written grasp:sched7+3nmu, with a hyphen or a plus, or alone for that pair."""
    name = name.lower().replace("monte-carlo", "montecarlo").replace("grasp-", "grasp:").replace("grasp+", "grasp:")
    name = {"grasp": "grasp:sched7+3nmu"}.get(name, name)
    if name not in METHODS:
        return None
    first, _, improvement = name.removeprefix("grasp:").partition("+")
    return Method(first, improvement or None, name.startswith("grasp:"))
