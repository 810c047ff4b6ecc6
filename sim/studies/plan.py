"""A day's plan on its own, as `callout plan` shows it."""

import json
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from ...scenarios import Job, Scenario, with_settings
from ...scenarios.model import limits
from ...scenarios.model.clock import DAY, show_time
from ...scenarios.model.days import WEEKDAYS
from ...scenarios.model.nurses import Break
from ...scenarios.options import option
from ..documents.common import FORMAT, our_version
from ..documents.plans import BreakWindow, LeftOut, PlanDocument, PlannedBreak, PlannedDuty, PlannedVisit, Proof, PutOff
from ..engine.calm_days import view_after_calm_days
from ..engine.evening import make_plan
from ..engine.reasons import Reason, diagnose, follows_a_miss, most_telling
from ..errors import blaming
from ..measures.metrics import resolved
from ..protocols import Planner, View, notes_of
from ..state import NurseState
from ..timetable import Stop
from .requests import Means, ScenarioRequest, given
from .results import Result, frame

if TYPE_CHECKING:
    import pandas as pd


class Plan(Result[PlanDocument]):
    """What `plan` returns."""

    @property
    def visits(self) -> "pd.DataFrame":
        """A row for each planned appointment, with its nurse and its expected times."""
        return frame(self.summary["visits"])

    @property
    def unassigned(self) -> "pd.DataFrame":
        """A row for each appointment that nobody was given, with the reason."""
        return frame(self.summary["reasons"])

    @property
    def deferred(self) -> "pd.DataFrame":
        """A row for each of those that is only put off, with the reason and the days that it has left."""
        return frame(self.summary.get("deferred", []))


def plan(
    scenario: Scenario,
    planner: Planner,
    *,
    seed: int = 0,
    day: int = 1,
    name: str = "custom",
    earlier: Planner | None = None,
) -> Plan:
    """Plan one day's appointments, without playing the day.

    Where days run on or `continuity_weight` is set, the days before it are planned too, as `run` plans them. They
    are taken to go as planned, with no calls.

    Args:
        scenario: The service.
        planner: From `load_planner`, or your own.
        seed: With `day`, it decides the drawn appointments and the planner's own draws.
        day: The day's number. Day 1 is a Monday, unless `starts_on` says otherwise.
        name: What the report calls the planner.
        earlier: A quicker planner for the days before. By default, copies of `planner`.

    Returns:
        The plan, with frames `visits` and `unassigned`. Its times are minutes after the day's midnight. For a
        planner whose `objective` is "lateness", the scenario's late limit is lifted.

    Raises:
        InputError: A plan from a file has a fault, or the planner cannot take this scenario.
        PolicyError: The planner failed, or broke a rule.

    Example:
        >>> from callout.policies import load_planner
        >>> from callout.scenarios import load_scenario
        >>> made = plan(load_scenario("attica"), load_planner("sched7"))
        >>> len(made.visits) + len(made.unassigned)
        80
    """
    if _objective(planner) == "lateness":
        scenario = with_settings(scenario.on_the_calendar_of(scenario), {"late_limit_minutes": limits.MINUTES})
    view = make_plan(planner, view_after_calm_days(scenario, earlier or planner, seed, day))
    visits = []
    breaks = []
    planned = set()
    travel = 0.0
    duties = [state for state in view.duties() if state.available]
    for state in duties:
        stops = view.forecast(state)
        kept = [stop.job for stop in stops if stop.job]
        visits += [_visit(view, state, stop, stop.job) for stop in stops if stop.job]
        breaks += [_times(state, stop) for stop in stops if not stop.job]
        planned.update(kept)
        travel += view.timetable.travel(state, kept)
    left = [job for job in view.waiting if job not in planned]
    summary: PlanDocument = {
        "format": FORMAT,
        "version": our_version(),
        "kind": "plan",
        "scenario": scenario.name,
        "planner": name,
        "seed": seed,
        "day": day,
        "travel_minutes": round(travel, 6),
        "unassigned": [job.id for job in left],
        "reasons": [LeftOut(job=job.id, reason=_why_left(job, view, planned)) for job in left],
        "visits": visits,
        "breaks": breaks,
        "nurses": [_duty(view, state) for state in duties],
        "resolved": resolved(scenario),
    }
    if scenario.has_deferrals:
        summary["deferred"] = [_put_off(job, row) for job, row in zip(left, summary["reasons"]) if job.may_wait]
    if notes := [*notes_of(planner, scenario), *_held_over(view)]:
        summary["notes"] = notes
    summary.update(_proof(planner))  # type: ignore[typeddict-item]
    if scenario.has_weekdays:
        summary["weekday"] = WEEKDAYS[scenario.settings.weekday_of(day)]
    return Plan(summary, scenario)


def _held_over(view: View) -> list[str]:
    """Says who is still busy as the day begins."""
    busy = [state for state in view.nurses if state.idle and state.free_at > view.scenario.day_starts]
    if not busy:
        return []
    times = ", ".join(f"{state.id} until {show_time(state.free_at)}" for state in busy)
    return [f"Visits from the day before are taken to keep nurse(s) busy: {times}."]


def _why_left(job: Job, view: View, planned: set[Job]) -> str:
    after_a_miss = follows_a_miss(job, {other.meeting for other in planned} if job.meeting else ())
    if after_a_miss:
        return Reason.EARLIER_MISSED.value
    reason = most_telling([diagnose(version, view) for version in job.versions])
    if reason is Reason.ALL_BUSY and not job.meeting and any(_has_room(view, duty, job) for duty in view.duties()):
        return Reason.HELD_BACK.value
    return reason.value


def _has_room(view: View, duty: NurseState, job: Job) -> bool:
    """Whether a visit fits somewhere in a route, with every other still on time."""
    route = duty.route
    timetable = view.timetable
    trials = ((*route[:place], each, *route[place:]) for each in job.versions for place in range(len(route) + 1))
    return duty.available and any(
        len(timetable.on_time(duty, trial, view.now)) > len(route)
        for trial in trials
        if not timetable.surely_overflows(duty, trial, view.now)
    )


def _put_off(job: Job, left_out: LeftOut) -> PutOff:
    return {
        **left_out,
        "patient": job.terms.patient,
        "weight": job.weight,
        "days_put_off": job.days_put_off,
        "days_left": job.days_left,
    }


def _times(state: NurseState, stop: Stop) -> PlannedBreak:
    departed, started, finished = (round(time, 6) for time in (stop.leave, stop.start, stop.finish))
    return {"nurse": state.id, "departed": departed, "started": started, "finished": finished}


def _visit(view: View, state: NurseState, stop: Stop, job: Job) -> PlannedVisit:
    scenario = view.scenario
    times = _times(state, stop)
    region = scenario.regions[job.region]
    visit: PlannedVisit = {
        "job": job.id,
        "nurse": state.id,
        "departed": times["departed"],
        "started": times["started"],
        "finished": times["finished"],
        "region": region.id,
        "place": region.name,
        "services": ", ".join(scenario.service_names[service] for service in job.services),
        "earliest": job.released,
        "latest": job.deadline,
        "late": round(stop.late, 6),
    }
    if job.terms.patient:
        visit["patient"] = job.terms.patient
    if job.days_put_off:
        visit["days_put_off"] = job.days_put_off
    if job.meeting and len(job.meeting.jobs) > 1:
        others = (other for other in view.nurses if other.id != state.id)
        visit["partners"] = [other.id for other in others if any(j.meeting is job.meeting for j in other.route)]
    return visit


def _duty(view: View, state: NurseState) -> PlannedDuty:
    nurse = state.nurse
    regions = view.scenario.regions
    first_place, _ = view.timetable.opening(state, state.route)
    end = nurse.end
    if end > 2 * DAY:
        # A duty that runs on for days is shown as far as the plan goes.
        end = max([DAY + view.scenario.day_starts, *(job.deadline for job in state.route)])
    duty: PlannedDuty = {
        "nurse": nurse.id,
        "start": nurse.start,
        "end": end,
        "base": regions[nurse.base].name,
        "starts_in": regions[first_place].name,
        "break_minutes": nurse.next_break.minutes,
        "break_from": nurse.next_break.opens,
        "break_to": nurse.next_break.closes,
    }
    if later := [_window(rest) for rest in nurse.later_breaks if rest.opens < end]:
        duty["later_breaks"] = later
    return duty


def _window(rest: Break) -> BreakWindow:
    return {"break_minutes": rest.minutes, "break_from": rest.opens, "break_to": rest.closes}


def _objective(planner: Planner) -> object:
    with blaming(f"{type(planner).__name__}, in its attribute objective,"):
        return getattr(planner, "objective", None)


def _proof(planner: Planner) -> Proof:
    with blaming(f"{type(planner).__name__}, in its attribute proof,"):
        proof: Proof = json.loads(json.dumps(dict(getattr(planner, "proof", {})), allow_nan=False))
    return proof


# A single plan can afford far more search than one for each of many simulated days.
_ITERATIONS = 60_000


@dataclass(frozen=True)
class PlanRequest(ScenarioRequest):
    """Asks for `plan`. `day` is a number or a weekday, and `objective` and `seconds` are for `search` and `exact`."""

    verb: ClassVar[str] = "plan"
    planner: str = "search"
    objective: str | None = None
    seconds: float | None = None
    day: str = "1"
    seed: int | None = None

    def carry_out(self, means: Means) -> Plan:
        """Plan the day. Any days before it get the usual search, and not the longer one."""
        options = given(objective=self.objective, seconds=self.seconds)
        if options and self.planner.partition("(")[0] not in ("search", "exact"):
            means.tell(f"{option('objective')} and {option('seconds')} do not apply to {self.planner}.")
            options = {}
        usual = {name: value for name, value in options.items() if name != "seconds"}
        if self.planner == "search":
            options["iterations"] = _ITERATIONS
        scenario = means.open(self.source)
        day = scenario.settings.day_named(self.day, option("day"))
        planner = means.planner(self.planner, **options)
        earlier = None if options == usual else means.planner(self.planner, **usual)
        return plan(scenario, planner, seed=self.seed or 0, day=day, name=self.planner, earlier=earlier)
