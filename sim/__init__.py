"""What happens: the engine, the protocols that policies follow, and the studies that play many days."""

from .errors import Cancelled, PolicyError
from .protocols import Decision, Dispatcher, Offer, Planner, Policy, Routes, Schedule, Trigger, View
from .state import Activity, NurseState
from .studies.compare.request import CompareRequest
from .studies.compare.study import compare
from .studies.plan import PlanRequest, plan
from .studies.reproduce import ReproduceRequest, reproduce
from .studies.requests import Request
from .studies.roads import RoadsRequest
from .studies.run import RunRequest, run
from .studies.sources import Source
from .studies.staff.request import StaffRequest
from .studies.staff.study import staff
from .studies.stress.request import StressRequest
from .studies.stress.study import stress
from .studies.validate.request import FitRequest, LogOptions, ValidateRequest
from .studies.validate.study import validate
from .workers.runner import Runner

__all__ = [
    "Activity",
    "Cancelled",
    "CompareRequest",
    "Decision",
    "Dispatcher",
    "FitRequest",
    "LogOptions",
    "NurseState",
    "Offer",
    "PlanRequest",
    "Planner",
    "Policy",
    "PolicyError",
    "ReproduceRequest",
    "Request",
    "RoadsRequest",
    "Routes",
    "RunRequest",
    "Runner",
    "Schedule",
    "Source",
    "StaffRequest",
    "StressRequest",
    "Trigger",
    "ValidateRequest",
    "View",
    "compare",
    "plan",
    "reproduce",
    "run",
    "staff",
    "stress",
    "validate",
]
