"""The search as policies use it: from a view to arrays, and back to routes."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from operator import is_
from typing import NamedTuple

import numpy as np

from ...scenarios import Job, Nurse
from ...scenarios.model.clock import DAY, EPSILON
from ...scenarios.model.jobs import EMERGENCY
from ...sim import NurseState, Routes, Trigger, View
from ...sim.protocols import routes_by_nurse
from ...sim.state import BEFORE_SHIFT, Route
from ..compiled import Array, dice
from .anneal import Effort, anneal
from .arrays import (
    ANY_DOOR,
    AT_STATION,
    BREAK,
    ELSEWHERE,
    JOB,
    NEVER,
    NOWHERE,
    NURSE,
    ROUTE,
    STOP,
    Draft,
    Problem,
    Solution,
    Workspace,
    held_jobs,
)
from .faces import PriceOfNewFaces
from .job_rows import JobRows, transport_of
from .pricing import tariff
from .promises import price_changes
from .route import load

_NO_TRAFFIC = np.zeros((3, 0))
_MINUTES_OF_CALLS_TO_COME = 240.0
# Split strings help on long routes, where travel is all that counts.
_SPLITS_FOR_TRAVEL = 0.5


class Heat(NamedTuple):
    """The first and last temperature, in usual trips, and the mean number of jobs that a ruin removes."""

    hot: float
    cold: float
    removals: float


GENTLE = Heat(0.4, 0.03, 5.0)


def against_the_clock(search: Callable[[int, Heat], None], seconds: float, heat: Heat) -> None:
    """Call a search for short stretches, each at the temperature that the time spent so far asks."""
    began = time.perf_counter()
    iterations = 20
    while (spent := time.perf_counter() - began) < seconds:
        now = heat.hot * (heat.cold / heat.hot) ** (spent / seconds)
        search(iterations, Heat(now, now, heat.removals))
        took = time.perf_counter() - began - spent
        iterations = max(1, int(iterations * min(2.0, min(0.2, seconds / 200) / max(took, 1e-6))))


def _duties_that_matter(view: View) -> list[NurseState]:
    """Those that start while an open job can be done, or while a call that is about to come could be."""
    if view.scenario.rota.is_plain:
        return [state for state in view.nurses if state.available]
    jobs = [*view.waiting, *(job for state in view.nurses for job in state.route)]
    until = max([view.now + _MINUTES_OF_CALLS_TO_COME, *map(view.timetable.last_chance, jobs)])
    return [state for state in view.duties(until) if state.available and (state.route or state.nurse.start <= until)]


def _break_records(duties: Sequence[Nurse]) -> Array:
    records = np.zeros((len(duties), 2 + max((len(nurse.later_breaks) for nurse in duties), default=0)), BREAK)
    for row, nurse in zip(records, duties):
        if nurse.later_breaks:
            row[: len(nurse.duty.breaks)] = [(*rest, NEVER) for rest in nurse.duty.breaks]
    return records


class Router:
    """Holds jobs as rows of arrays. Call `look` with each new view, and then search from `current`.

    Each duty has a route of its own, and its place in `states` is its place in the arrays. `imagined` jobs, the
    calls of sampled futures, have the first rows.
    """

    def __init__(self, view: View, objective: str = "readiness", imagined: Sequence[Job] = ()) -> None:
        self.tariff = tariff(view.scenario, objective, view.trigger == Trigger.PLAN)
        self.objective = objective
        self.view = view
        self.dice = dice(view.seed)
        self._splits = _SPLITS_FOR_TRAVEL if objective == "travel" else 0.0
        self.rows: dict[Job, int] = {}
        self._known: list[Job] = list(imagined)
        self._has_imagined = bool(imagined)
        self._faces = PriceOfNewFaces(self.tariff.new_face, len(view.scenario.nurses))
        self._job_rows = JobRows(view, self.tariff, self._faces)
        self._jobs, self._minutes = self._job_rows.of(imagined, view.timetable)
        self._as_written: dict[Job, object] = {}
        self._duties: list[Nurse] = []
        self._jobs_in_columns = -1
        self._given: dict[str, tuple[Solution, int]] = {}
        traffic = view.timetable.roads.traffic
        self._traffic = np.array([traffic.times, traffic.factors, traffic.covered]) if traffic else _NO_TRAFFIC

    def _rows_of(self, jobs: Sequence[Job]) -> Array:
        """The row of each job. One that is new gets the next, and one more for each of its other windows."""
        if new := [version for job in jobs if job not in self.rows for version in job.versions]:
            first = len(self._known)
            last = len(self._known) + len(new)
            self.rows.update(zip(new, range(first, last)))
            self._known += new
            if last > len(self._jobs):
                more = last - len(self._jobs) + 32 + len(self.rows) // 4
                self._jobs = np.concatenate([self._jobs, np.zeros(more, JOB)], dtype=JOB)
                self._minutes = np.concatenate([self._minutes, np.zeros((more, self._minutes.shape[1]))])
            self._jobs[first:last], self._minutes[first:last] = self._job_rows.of(new, self.view.timetable)
        return np.array([self.rows[job] for job in jobs], np.int64)

    def _bring_up_to_date(self, jobs: Sequence[Job]) -> None:
        """Who may take a call changes as units leave for it, and how long it keeps one with the hospitals' queues."""
        timetable = self.view.timetable
        if not (self.view.scenario.responses or self.view.scenario.has_bays):
            return
        as_it_stands = timetable.sent, timetable.hospitals.backlog
        known = [job for job in jobs if job.kind == EMERGENCY and job in self.rows]
        if stale := [job for job in known if self._as_written.get(job) != as_it_stands]:
            rows = [self.rows[job] for job in stale]
            self._jobs[rows], self._minutes[rows] = self._job_rows.of(stale, timetable)
            self._jobs_in_columns = -1
        self._as_written = dict.fromkeys(jobs, as_it_stands)

    def job_at(self, row: int) -> Job:
        """The job in a row of the arrays."""
        return self._known[row]

    def version_at(self, job: Job, start: float) -> Job:
        """A job as it stands in the arrays for the last of its windows that has opened by `start`."""
        versions = [self._known[row] for row in self.in_all_windows(np.array([self.rows[job]])).tolist()]
        return next((version for version in reversed(versions) if version.released <= start + EPSILON), job)

    def in_all_windows(self, rows: Array) -> Array:
        """These rows, with those of the same jobs in their other windows."""
        if not self.view.scenario.has_choices:
            return rows
        earlier = self._jobs["earlier"][rows]
        counts = earlier + self._jobs["later"][rows] + 1
        places = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
        return np.asarray(np.repeat(rows - earlier, counts) + places)

    def left_out(self, solution: Solution) -> Array:
        """The rows of the open jobs that are on no route, in any window."""
        held = self.in_all_windows(held_jobs(solution)[0])
        return np.asarray(self.open_jobs[~np.isin(self.open_jobs, held)])

    def look(self, view: View, horizon: float = NEVER, iterations: int = 0) -> None:
        """Take in the present. Searches centre on jobs that open within `horizon` minutes.

        A router for linked visits spends `iterations` on those.
        """
        self.view = view
        self.states = self._duties_in(view)
        routed = [job for state in self.states for job in state.route]
        self._bring_up_to_date([*view.waiting, *routed])
        jobs = self._rows_of([*view.waiting, *routed])
        rows = jobs[len(view.waiting) :]
        holders = np.repeat(np.arange(len(self.states)), [len(state.route) for state in self.states])
        self._jobs["promised"][self.in_all_windows(jobs)] = NOWHERE
        self._jobs["promised"][self.in_all_windows(rows)] = ELSEWHERE
        self._jobs["promised"][rows] = holders
        records = self._jobs[jobs]
        later = records["released"] > view.now + horizon
        stakes = records["weight"] * records["share_at_stake"]
        self.open_jobs = jobs[np.lexsort((records["deadline"], -stakes, records["may_wait"], later))]
        self.focus = int(len(jobs) - later.sum()) or len(jobs)
        self._take_in_duties()
        self._make_room(len(jobs))
        load(self.problem, self.current, rows, holders)
        price_changes(self.problem, self.current, jobs, self.tariff.steadiness, float(view.now))

    def _duties_in(self, view: View) -> list[NurseState]:
        return _duties_that_matter(view)

    def _take_in_duties(self) -> None:
        """Their records and their columns of minutes are made anew only when something in them has changed."""
        timetable = self.view.timetable
        duties = [state.nurse for state in self.states]
        if len(duties) != len(self._duties) or not all(map(is_, duties, self._duties)) or self._jobs_in_columns < 0:
            self._duties = duties
            self._jobs_in_columns = -1
            self._nurses = self._nurse_records(duties)
            self._breaks = _break_records(duties)
        if self._jobs_in_columns != len(self._known):
            self._jobs_in_columns = len(self._known)
            self._columns = self._minutes.take([nurse.number for nurse in duties], axis=1)
        runs_on = self._nurses["end"] - self._nurses["start"] > DAY + timetable.overtime
        self._nurses["idle_until"][runs_on] = np.minimum(self._nurses["end"][runs_on], self.view.now + DAY / 2)
        if self.view.scenario.settings.idle == "base":
            # She does not stay where her route ends.
            self._nurses["idle_until"] = -NEVER
        if self.tariff.balance:
            # Moving an hour of care from a full duty to an empty one then saves about the weight.
            left = self._nurses["end"] - np.maximum(self._nurses["start"], self.view.now)
            self._nurses["load_price"] = self.tariff.balance / 120 / left.clip(60, DAY)
        self.problem = Problem(
            jobs=self._jobs,
            nurses=self._nurses,
            minutes=self._columns,
            travel=timetable.roads.minutes,
            traffic=self._traffic,
            idle_price=self.tariff.idle,
            faces=self._faces.table().take([nurse.number for nurse in duties], axis=1),
            breaks=self._breaks,
            turnout=float(timetable.turnout),
            paid=timetable.paid,
            wait_at_base=timetable.wait_at_base,
            prices=self.tariff.prices,
        )

    def _nurse_records(self, duties: Sequence[Nurse]) -> Array:
        return np.array(list(map(self._nurse_record, duties)), NURSE)

    def _nurse_record(self, nurse: Nurse) -> tuple[float, ...]:
        """A duty as the fields of a NURSE."""
        timetable = self.view.timetable
        number = nurse.number
        end = nurse.end + timetable.overtime
        prices = self.tariff.care[number], self.tariff.travel[number], 0.0
        vehicle = timetable.roads.vehicles[number]
        return nurse.start, end, end, *nurse.next_break, *prices, number, nurse.base, vehicle, len(nurse.later_breaks)

    def _make_room(self, jobs: int) -> None:
        count = len(self.states)
        # Room for a route four times the usual length and then some, and for imagined calls.
        shape = count, min(jobs, 100 + 4 * jobs // max(1, count)) + (10 if self._has_imagined else 2)
        self.current, trial, kept = (Solution(np.zeros(shape, STOP), np.zeros(count, ROUTE)) for _ in range(3))
        self.spares = trial, kept
        self.current.stops[:, 0] = np.array([self.first_stop(state) for state in self.states], STOP)
        self.current.routes["door"] = [self._door(state) for state in self.states]
        size = len(self._jobs) + count
        holder, loose, places = np.empty((3, size), np.int64)
        self.workspace = Workspace(holder, loose, np.empty(size), places, self.dice)

    def first_stop(self, state: NurseState) -> tuple[float, ...]:
        """Where and when a nurse is next free, as the fields of a STOP."""
        free = max(self.view.now, state.free_at)
        nurse = state.nurse
        rested = nurse.next_break.end_after(free) if state.break_owed else free
        doubt = self.tariff.prices.service_cv * (free - self.view.now) if state.job else 0.0
        # Once she has left for a hospital, that is where she is shown.
        transport = 0.0, 0.0
        if state.job and state.region == state.job.region:
            transport = transport_of(state.job, self.view.timetable)
        owed = free if state.break_owed else NEVER
        return owed, rested, 0.0, 0.0, doubt**2, 0.0, *transport, NOWHERE, state.region

    def _door(self, state: NurseState) -> int:
        if state.activity == BEFORE_SHIFT and not self.view.timetable.paid:
            return ANY_DOOR
        if state.at_station:
            return AT_STATION
        return self.rows.get(state.door, NOWHERE) if state.door else NOWHERE

    def reload(self, solution: Solution, leave_out: int = NOWHERE) -> None:
        """Time a solution's routes anew after a change to the problem or to where they start."""
        jobs, places = held_jobs(solution)
        load(self.problem, solution, jobs[jobs != leave_out], places[jobs != leave_out])

    def improve(self, start: Solution, iterations: int, heat: Heat = GENTLE) -> Draft:
        """Search from a copy of `start`. With no iterations, only insert the jobs that it lacks."""
        solution = start.copy()
        effort = Effort(iterations, *heat, self.focus, self._splits)
        lost, put_off = anneal(self.problem, solution, *self.spares, self.workspace, self.open_jobs, effort)
        return self._costed(solution, lost, put_off)

    def improve_for(self, seconds: float, heat: Heat) -> Draft:
        """Search against the clock, which gives up repeatable results. Compiling does not count."""
        best = self.improve(self.current, 0)
        start = best.solution

        def search(iterations: int, heat: Heat) -> None:
            nonlocal best, start
            best = min(
                best, self.improve(start, iterations, heat), key=lambda draft: (round(draft.pressing, 3), draft.cost)
            )
            start = self.spares[1]

        against_the_clock(search, seconds, heat)
        return best

    @contextmanager
    def only(self, job: Job, place: int) -> Iterator[None]:
        """For a while, only the nurse at `place` may take a job."""
        row = self.rows[job]
        minutes = self.problem.minutes[row].copy()
        self.problem.minutes[row, np.arange(len(minutes)) != place] = np.nan
        yield
        self.problem.minutes[row] = minutes

    @contextmanager
    def without(self, rows: Array) -> Iterator[None]:
        """For a while, nobody may take the jobs in these rows."""
        minutes = self.problem.minutes[rows]
        self.problem.minutes[rows] = np.nan
        yield
        self.problem.minutes[rows] = minutes

    def in_place_of(self, draft: Draft, solution: Solution) -> Draft:
        """A solution with its whole cost, where it leaves out the same jobs as a draft."""
        return self._costed(solution, draft.lost, draft.put_off)

    def _costed(self, solution: Solution, lost: float, put_off: float) -> Draft:
        routes = solution.routes
        misses = lost * self.tariff.prices.miss
        return Draft(
            solution=solution,
            lost=lost,
            risk=float(routes["risk"].sum()),
            cost=misses + float(routes["cost"].sum()),
            firm=misses + float(routes["firm"].sum()),
            put_off=put_off,
            miss=self.tariff.prices.miss,
        )

    def routes(self, solution: Solution) -> dict[str, Route]:
        """A solution's jobs, by nurse id."""
        lengths = solution.routes["length"].tolist()
        rows = solution.stops["job"][:, 1 : max(lengths, default=0) + 1].tolist()
        jobs = ([self._known[row] for row in own[:length]] for own, length in zip(rows, lengths))
        return routes_by_nurse(zip(self.states, jobs))

    def answer(self, routes: dict[str, Route]) -> Routes:
        """Routes as a policy gives them."""
        return routes

    def changes(self, solution: Solution, view: View) -> Routes:
        """The routes that differ from those in `view`."""
        self._given |= {state.id: (solution, place) for place, state in reversed(list(enumerate(self.states)))}
        routes = self.routes(solution)
        return self.answer({s.id: routes[s.id] for s in view.nurses if routes.get(s.id, s.route) != s.route})

    def drift(self, state: NurseState, now: float) -> float:
        """The minutes by which a nurse who has just come free is ahead of the last `changes`, or behind them."""
        if state.id not in self._given:
            return NEVER
        solution, place = self._given[state.id]
        rows = solution.stops["job"][place, 1 : solution.routes["length"][place] + 1].tolist()
        last_done = solution.stops[place, sum(self._known[row] not in state.route for row in rows)]
        return float(min(abs(now - last_done["free_owed"]), abs(now - last_done["free_rested"])))
