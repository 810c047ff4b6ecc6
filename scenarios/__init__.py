"""What the world is: scenarios, their files, and the days drawn from them."""

from .check import check_scenario
from .errors import Fault, InputError
from .files.rescue import read_instance
from .load import load_scenario, with_settings
from .logs.fit import fit_log
from .model import Job, Nurse
from .rescue import RescueInstance, generate_instance
from .scenario import Scenario

__all__ = [
    "Fault",
    "InputError",
    "Job",
    "Nurse",
    "RescueInstance",
    "Scenario",
    "check_scenario",
    "fit_log",
    "generate_instance",
    "load_scenario",
    "read_instance",
    "with_settings",
]
