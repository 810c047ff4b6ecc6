"""What the control room has told a nurse to do."""

from ....scenarios import Job
from ....scenarios.model.jobs import EMERGENCY
from ...state import Route


class Orders:
    """Her `route`, with its `calls` and the jobs `for_later` duties, and any region that she is to `move_to`."""

    def __init__(self) -> None:
        self.route: Route = ()
        self.calls: Route = ()
        self.for_later: frozenset[Job] = frozenset()
        self.move_to: int | None = None

    @property
    def of_this_duty(self) -> Route:
        """Her route, without the jobs that are meant for a later duty."""
        if not self.for_later:
            return self.route
        return tuple(job for job in self.route if job not in self.for_later)

    def take(self, route: Route) -> None:
        """This is her route from now on."""
        self.route = route
        self.calls = tuple([job for job in route if job.kind == EMERGENCY])

    def leave_for(self, job: Job) -> None:
        """A job that she has set out for is no longer on her route."""
        place = self.route.index(job)
        self.take(self.route[:place] + self.route[place + 1 :])

    def take_move(self) -> int | None:
        """The region that she was told to go to, if any. That order is then carried out."""
        region = self.move_to
        self.move_to = None
        return region
