"""Who decides: planners, dispatchers and rescue solvers, by name."""

from .advice import advise
from .registry import hindsight, load_dispatcher, load_planner, load_policy

__all__ = ["advise", "hindsight", "load_dispatcher", "load_planner", "load_policy"]
