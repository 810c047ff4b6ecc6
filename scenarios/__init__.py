"""What the world is: scenarios, their files, and the days drawn from them."""

from .check import check_scenario
from .errors import Fault, InputError
from .load import load_scenario, with_settings
from .model import Job, Nurse
from .scenario import Scenario

__all__ = [
    "Fault",
    "InputError",
    "Job",
    "Nurse",
    "Scenario",
    "check_scenario",
    "load_scenario",
    "with_settings",
]
