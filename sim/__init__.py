"""What happens: the engine, the protocols that policies follow, and the studies that play many days."""

from .errors import PolicyError
from .planning import plan
from .protocols import Decision, Dispatcher, Planner, Policy, Routes, View
from .state import NurseState
from .studies.compare import compare
from .studies.reproduce import reproduce
from .studies.run import run
from .studies.runner import Runner
from .studies.staff import staff
from .studies.stress import stress

__all__ = [
    "Decision",
    "Dispatcher",
    "NurseState",
    "Planner",
    "Policy",
    "PolicyError",
    "Routes",
    "Runner",
    "View",
    "compare",
    "plan",
    "reproduce",
    "run",
    "staff",
    "stress",
]
