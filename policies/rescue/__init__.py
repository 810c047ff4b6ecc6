"""Solvers for the rescue-unit problem, and a dispatcher that uses them live."""

from .experiment import experiment
from .methods import METHODS
from .solve import Options, RescueSolution, solve

__all__ = ["METHODS", "Options", "RescueSolution", "experiment", "solve"]
