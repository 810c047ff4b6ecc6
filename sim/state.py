"""What can be known of a nurse at one moment."""

from typing import NamedTuple

from ..scenarios import Job, Nurse
from ..scenarios.clock import EPSILON

BEFORE_SHIFT = "before_shift"
WAITING = "waiting"
ON_A_JOB = "on_a_job"
RESTING = "resting"
MOVING = "moving"
OFF = "off"

Route = tuple[Job, ...]


class Trip(NamedTuple):
    """A journey that may still be diverted: the regions on the way, and the share of it done at each."""

    left: float
    expected: float
    path: tuple[int, ...]
    shares: tuple[float, ...]

    def turning_point(self, now: float) -> int:
        """Where on the path she can soonest be, by carrying on or by turning back."""
        return min(range(len(self.path)), key=lambda n: self.time_at(n, now, self.expected))

    def time_at(self, point: int, now: float, arrival: float) -> float:
        return now + abs(self.left + self.shares[point] * (arrival - self.left) - now)


class NurseState(NamedTuple):
    """`region` and `free_at` say where and when she expects to be done with what she is committed to.

    They allow for how long she has been at it, so `free_at` is past only if she is idle. `job` is the one
    she is travelling to or treating, and `route` holds those after it. `door` is an appointment at whose
    door she already stands.
    """

    nurse: Nurse
    activity: str
    region: int
    free_at: float
    break_owed: bool
    route: Route = ()
    job: Job | None = None
    door: Job | None = None
    trip: Trip | None = None

    @property
    def id(self) -> str:
        return self.nurse.id

    @property
    def idle(self) -> bool:
        return self.activity == WAITING

    @property
    def available(self) -> bool:
        """Whether she may be given jobs: she is on her shift, or it is still to come."""
        return self.activity != OFF

    def just_freed(self, now: float) -> bool:
        """Whether she is idle, and became so at this very moment."""
        return self.idle and self.free_at > now - EPSILON

    def diverted(self, now: float) -> "NurseState | None":
        """The state that she would be in if diverted now, or None if she cannot be."""
        if self.trip is None:
            return None
        point = self.trip.turning_point(now)
        free_at = self.trip.time_at(point, now, self.trip.expected)
        return NurseState(self.nurse, MOVING, self.trip.path[point], free_at, self.break_owed, self.route)
