"""What is impossible in a user's own plan, and what in it will not go as written. Each comes with its remedy."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...scenarios import Job
from ...scenarios.errors import suggest
from ...scenarios.model.clock import EPSILON
from ...scenarios.model.days import WEEKDAYS
from ...sim import NurseState, View
from ...sim.timetable import Stop


class Upset(NamedTuple):
    """A job that will not go as a plan says. Its `kind` says how in a few words, the same for all that are alike."""

    job: Job
    kind: str
    problem: str
    remedy: str


def impossible(view: View, name: str, job: Job, route: Sequence[Job]) -> tuple[str, str] | None:
    """Why the nurse of this name, who has this route so far, can never be given a job."""
    numbers = view.scenario.nurse_numbers
    if name not in numbers:
        return f"{name!r} is not a nurse", suggest(name, numbers)
    state = view.nurses[numbers[name]]
    if not state.available:
        weekday = WEEKDAYS[view.scenario.settings.weekday_of(view.day)]
        return f"nurse {name} has no duty on a {weekday}", "Give the row its `days`, and add one for the other days."
    if numbers[name] in job.terms.barred:
        return f"appointment {job.id} is pinned to another nurse, or its patient refuses {name}", "Change the nurse."
    if not job.suits(state.nurse):
        lacking = ", ".join(service for service in job.services if service not in state.nurse.services)
        return (
            f"nurse {name} lacks the skill for service {lacking}, which appointment {job.id} needs",
            "Change the nurse.",
        )
    if partner := next((other for other in route if job.meeting and other.meeting is job.meeting), None):
        return f"nurse {name} also has {partner.id}, which starts at the same moment", "Give one to another nurse."
    return None


def upsets(view: View) -> Iterator[Upset]:
    """Each job on the routes of a plan that is expected to be late, or not to be done."""
    for state in view.duties():
        stops = view.forecast(state) if state.route else []
        expected = {stop.job: stop for stop in stops}
        for place, job in enumerate(state.route):
            if job not in expected:
                before = [stop for stop in stops if stop.job in state.route[:place]]
                yield _why_not(view, state, job, before[-1] if before else None)
            elif late := expected[job].late:
                problem = f"nurse {state.id} is expected to be {late:.3g} minutes late for appointment {job.id}"
                yield Upset(job, "late", problem, "It is simulated so, and counts as a miss.")


def _why_not(view: View, state: NurseState, job: Job, before: Stop | None) -> Upset:
    timetable = view.timetable
    start = f"nurse {state.id} will hand back appointment {job.id}, as"
    here, door = (before.job.region, None) if before and before.job else timetable.opening(state, [job])
    stop = timetable.expect(state.nurse, here, before.finish if before else state.free_at, door, job)
    if stop and stop.late > timetable.late_limit_of(job) + EPSILON:
        remedy = "To have her go, raise late_limit_minutes."
        if job.last_deadline > job.deadline or job.may_wait:
            remedy = "It then moves on to its next window."
        return Upset(job, "handed back as too late", f"{start} she would be {stop.late:.3g} minutes late", remedy)
    if stop and stop.finish > timetable.latest_finish(state.nurse, job.region, False) + EPSILON:
        problem = f"{start} it would pass the end of her shift"
        return Upset(job, "past the end of a shift", problem, "To have her go, raise overtime_minutes.")
    if job.meeting in timetable.ties.blocked:
        remedy = "Plan all the linked visits, in an order that all can keep."
        return Upset(job, "with links that cannot be kept", f"{start} the plan cannot keep its links", remedy)
    remedy = "Change the order, or widen the break's window."
    return Upset(job, "leaving no time for a break", f"{start} it leaves no time for her break", remedy)
