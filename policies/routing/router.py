"""The search as policies use it: from a view to arrays, and back to routes."""

import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from ...scenarios import Job
from ...scenarios.model import EMERGENCY
from ...sim import NurseState, View
from ...sim.state import BEFORE_SHIFT, Route
from ..compiled import Array, dice
from .anneal import Effort, anneal
from .arrays import ANY_DOOR, JOB, NEVER, NOWHERE, NURSE, ROUTE, STOP, Problem, Solution, Workspace
from .pricing import tariff
from .route import load

_NO_TRAFFIC = np.zeros((3, 0))


class Heat(NamedTuple):
    """The first and last temperature, in usual trips, and the mean number of jobs that a ruin removes."""

    hot: float
    cold: float
    removals: float


_GENTLE = Heat(0.4, 0.03, 4.0)


class Draft(NamedTuple):
    """Routes, with the weight of the jobs left out, the weight at risk from delays, and the whole cost."""

    solution: Solution
    lost: float
    risk: float
    cost: float


class Router:
    """Holds one day's jobs as arrays. Call `look` with each new view, and then search from `current`.

    `imagined` jobs, the calls of sampled futures, come first in the arrays, and real ones after them.
    """

    def __init__(self, view: View, objective: str = "readiness", imagined: Sequence[Job] = ()) -> None:
        self.tariff, self.offset = tariff(view.scenario, objective), len(imagined)
        self.known: dict[int, Job] = {}
        self.view, self.dice = view, dice(view.seed)
        self._columns: tuple[list[int], int] | None = None
        self._jobs, self._minutes = self._job_arrays(imagined, len(view.nurses))
        roads, overtime = view.timetable.roads, view.timetable.overtime
        self._nurses = np.array(
            [
                (n.start, n.end + overtime, n.break_minutes, n.break_from, n.break_to, care, travel, n.base, vehicle)
                for n, care, travel, vehicle in zip(
                    view.scenario.nurses, self.tariff.care, self.tariff.travel, roads.vehicles
                )
            ],
            NURSE,
        )
        traffic = roads.traffic
        self._traffic = np.array([traffic.times, traffic.factors, traffic.covered]) if traffic else _NO_TRAFFIC

    def _job_arrays(self, jobs: Sequence[Job], nurses: int) -> tuple[Array, Array]:
        rows = [
            (
                j.released,
                j.deadline,
                j.released if call else -NEVER,
                j.weight,
                self.tariff.haste[call],
                j.region,
                NOWHERE,
                j.by_finish,
                call,
            )
            for j in jobs
            for call in [j.kind == EMERGENCY]
        ]
        minutes = np.array([job.minutes_by_nurse for job in jobs], float).reshape(len(jobs), nurses)
        return np.array(rows, JOB), minutes

    def _learn(self, jobs: Iterable[Job], nurses: int) -> None:
        if new := [job for job in jobs if job.number not in self.known]:
            self.known.update((job.number, job) for job in new)
            rows = [self.offset + job.number for job in new]
            if (lacking := max(rows) + 1 - len(self._jobs)) > 0:
                more = lacking + 32 + len(self.known) // 4
                self._jobs = np.concatenate([self._jobs, np.zeros(more, JOB)], dtype=JOB)
                self._minutes = np.concatenate([self._minutes, np.zeros((more, nurses))])
            self._jobs[rows], self._minutes[rows] = self._job_arrays(new, nurses)

    def look(self, view: View, horizon: float = NEVER) -> None:
        """Take in the present. Searches centre on jobs that open within `horizon` minutes."""
        self.view = view
        self.states = [state for state in view.nurses if state.available]
        routed = [job for state in self.states for job in state.route]
        self._learn([*view.waiting, *routed], len(view.nurses))
        rows = np.array([job.number for job in routed], np.int64) + self.offset
        holders = np.repeat(np.arange(len(self.states)), [len(state.route) for state in self.states])
        jobs = np.concatenate([np.array([job.number for job in view.waiting], np.int64) + self.offset, rows])
        self._jobs["promised"][jobs] = NOWHERE
        self._jobs["promised"][rows] = holders
        later = self._jobs["released"][jobs] > view.now + horizon
        self.open_jobs = jobs[np.lexsort((self._jobs["deadline"][jobs], -self._jobs["weight"][jobs], later))]
        self._focus = int(len(jobs) - later.sum()) or len(jobs)
        self._set_up(view, len(jobs))
        load(self.problem, self.current, rows, holders)

    def _set_up(self, view: View, jobs: int) -> None:
        numbers = [state.nurse.number for state in self.states]
        if self._columns != (numbers, len(self.known)):
            self._columns, self._their_minutes = (numbers, len(self.known)), self._minutes.take(numbers, axis=1)
        timetable, count = view.timetable, len(numbers)
        arrays = self._jobs, self._nurses[numbers], self._their_minutes, timetable.roads.minutes, self._traffic
        self.problem = Problem(*arrays, self.tariff.idle, timetable.paid, self.tariff.prices)
        # Room for a route four times the usual length and then some, and for imagined calls.
        shape = count, min(jobs, 100 + 4 * jobs // max(1, count)) + (10 if self.offset else 2)
        self.current, trial, kept = (Solution(np.zeros(shape, STOP), np.zeros(count, ROUTE)) for _ in range(3))
        self.spares = trial, kept
        self.current.stops[:, 0] = np.array([self.first_stop(state) for state in self.states], STOP)
        self.current.routes["door"] = [self._door(state) for state in self.states]
        size = len(self._jobs) + count
        self.workspace = Workspace(
            np.empty(size, np.int64), np.empty(size, np.int64), np.empty(size), np.empty(size, np.int64), self.dice
        )

    def first_stop(self, state: NurseState) -> tuple[float, ...]:
        """Where and when a nurse is next free, as the fields of a STOP."""
        free, nurse = max(self.view.now, state.free_at), state.nurse
        rested = max(free, nurse.break_from) + nurse.break_minutes if state.break_owed else free
        doubt = self.tariff.prices.service_cv * (free - self.view.now) if state.job else 0.0
        return free if state.break_owed else NEVER, rested, 0.0, 0.0, doubt**2, NOWHERE, state.region

    def _door(self, state: NurseState) -> int:
        if state.activity == BEFORE_SHIFT and not self.view.timetable.paid:
            return ANY_DOOR
        return self.offset + state.door.number if state.door else NOWHERE

    def reload(self, solution: Solution, leave_out: int = NOWHERE) -> None:
        """Time a solution's routes anew after a change to the problem or to where they start."""
        held = np.arange(1, solution.stops.shape[1]) <= solution.routes["length"][:, None]
        held &= solution.stops["job"][:, 1:] != leave_out
        jobs = solution.stops["job"][:, 1:][held].astype(np.int64)
        load(self.problem, solution, jobs, np.ascontiguousarray(np.nonzero(held)[0]))

    def improve(self, start: Solution, iterations: int, heat: Heat = _GENTLE) -> Draft:
        """Search from a copy of `start`. With no iterations, only insert the jobs that it lacks."""
        solution, effort = start.copy(), Effort(iterations, *heat, self._focus)
        return self.costed(
            solution, anneal(self.problem, solution, *self.spares, self.workspace, self.open_jobs, effort)
        )

    def improve_for(self, seconds: float, heat: Heat) -> Draft:
        """Search against the clock, which gives up repeatable results. Compiling does not count."""
        best = self.improve(self.current, 0)
        began, start, iterations = time.perf_counter(), best.solution, 20
        while (spent := time.perf_counter() - began) < seconds:
            now = heat.hot * (heat.cold / heat.hot) ** (spent / seconds)
            best = min(
                best, self.improve(start, iterations, Heat(now, now, heat.removals)), key=lambda draft: draft.cost
            )
            start, took = self.spares[1], time.perf_counter() - began - spent
            iterations = max(1, int(iterations * min(2.0, min(0.2, seconds / 200) / max(took, 1e-6))))
        return best

    @contextmanager
    def only(self, job: Job, place: int, by: float | None = None) -> Iterator[None]:
        """For a while, only the nurse at `place` may take a job, and if `by` is given, must start it by then."""
        row = self.offset + job.number
        minutes, saved = self.problem.minutes[row].copy(), self._jobs[row].copy()
        self.problem.minutes[row, np.arange(len(minutes)) != place] = np.nan
        if by is not None:
            self._jobs["deadline"][row], self._jobs["by_finish"][row] = by, False
        yield
        self.problem.minutes[row], self._jobs[row] = minutes, saved

    def costed(self, solution: Solution, lost: float) -> Draft:
        """A solution with its whole cost, given the weight that it leaves out."""
        return Draft(
            solution,
            lost,
            float(solution.routes["risk"].sum()),
            lost * self.tariff.prices.miss + float(solution.routes["cost"].sum()),
        )

    def with_late_visits(self, draft: Draft) -> Solution:
        """Jobs that cannot be on time are still served late, where the scenario allows and it harms no other."""
        if not (draft.lost and self.view.timetable.late_limit):
            return draft.solution
        placed = [self.offset + job.number for route in self.routes(draft.solution).values() for job in route]
        left = np.setdiff1d(self.open_jobs, placed)
        saved = self._jobs[left]
        self._jobs["deadline"][left] += self.view.timetable.late_limit
        self._jobs["haste"][left] = 1.0
        solution = self.improve(draft.solution, 0).solution
        self._jobs[left] = saved
        return solution

    def routes(self, solution: Solution) -> dict[str, Route]:
        """A solution's jobs, by nurse id."""
        lengths = solution.routes["length"].tolist()
        rows = (solution.stops["job"][:, 1 : max(lengths, default=0) + 1] - self.offset).tolist()
        return {
            s.id: tuple([self.known[n] for n in row[:length]]) for s, row, length in zip(self.states, rows, lengths)
        }

    def changes(self, draft: Draft, view: View) -> dict[str, Route]:
        """The routes that differ from those in `view`."""
        routes = self.routes(self.with_late_visits(draft))
        return {s.id: routes[s.id] for s in view.nurses if s.available and routes[s.id] != s.route}
