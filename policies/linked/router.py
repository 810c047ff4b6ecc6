"""The router for a scenario with links: it settles the linked visits first, and pins them for the plain search."""

import numpy as np

from ...scenarios import Job
from ...sim import NurseState, Routes, Schedule, View
from ...sim.protocols import routes_by_nurse
from ...sim.state import Route
from ..compiled import Array
from ..routing.arrays import NEVER
from ..routing.route import load
from ..routing.router import GENTLE, Router
from .clusters import fixed_starts
from .search import LinkSearch

Timed = list[dict[Job, float]]
"""For each duty, its jobs in order with their starts."""


class LinkedRouter(Router):
    """After a look, each linked visit has its nurse and its start. Whatever is searched then leaves those alone."""

    _unpinned: tuple[Array, Array, Array] | None = None
    _starts: dict[Job, float]
    _settled: tuple[tuple[View, Timed], ...] = ()

    def look(self, view: View, horizon: float = NEVER, iterations: int = 0) -> None:
        """Take in the present, and search for so many iterations with the links in play."""
        # A second look at one view must pin the same, as drafts that were made after the first rely on it.
        self._settled = tuple(pair for pair in self._settled if pair[0].timetable is view.timetable)[-3:]
        timed = next((timed for seen, timed in self._settled if seen is view), None)
        in_hand = self._take_in(view, horizon)
        if not any(self.job_at(row).meeting for row in self.open_jobs.tolist()):
            self.view = view
            return
        if timed is None:
            search = LinkSearch(self, self.objective, fixed_starts(view), in_hand)
            search.improve(iterations, GENTLE)
            timed = search.routes()
            self._settled += ((view, timed),)
        self.pin(timed, in_hand)
        self.view = view

    def search_of_plan(self, view: View) -> LinkSearch:
        """Take in a planner's view, and give the search for its links. Follow it with `pin` or `schedule`."""
        return LinkSearch(self, self.objective, fixed_starts(view), self._take_in(view, NEVER))

    def _take_in(self, view: View, horizon: float) -> set[Job]:
        """A linked visit that she has left for and that is still in doubt is the first of her route. Gives those."""
        self._unpin()
        arriving = view.timetable.ties.arriving
        started = fixed_starts(view).started
        in_hand = {s.job for s in view.nurses if s.job and s.job in arriving and s.job.meeting not in started}

        def at_door(state: NurseState, job: Job) -> NurseState:
            return state._replace(free_at=arriving[job], route=(job, *state.route), door=job, job=None)

        states = tuple(at_door(s, s.job) if s.job and s.job in in_hand else s for s in view.nurses)
        super().look(view._replace(nurses=states), horizon)
        return in_hand

    def _unpin(self) -> None:
        if self._unpinned:
            rows, self._jobs[rows], self.problem.minutes[rows] = self._unpinned
        self._unpinned = None
        self._starts = {}

    def pin(self, timed: Timed, in_hand: set[Job]) -> None:
        """Make these routes `current`. A linked visit that they leave out can go to nobody."""
        minutes = self.problem.minutes
        rows = np.array([row for row in self.open_jobs.tolist() if self.job_at(row).meeting], np.int64)
        rows = self.in_all_windows(rows)
        self._unpinned = rows, self._jobs[rows], minutes[rows]
        minutes[rows] = np.nan
        stops = []
        for place, route in enumerate(timed):
            if (door := self.states[place].door) and door in in_hand:
                self._leave_behind(place, door, route.get(door))
            for job, start in route.items():
                if job.meeting:
                    self._pin_job(job, place, start)
                if job not in in_hand:
                    stops.append((self.rows[job], place))
        still_open = ~np.isin(self.open_jobs, [self.rows[job] for job in in_hand])
        self.open_jobs = self.open_jobs[still_open]
        self.focus = max(1, int(still_open[: self.focus].sum()))
        load(self.problem, self.current, *np.array(stops, np.int64).reshape(-1, 2).T.copy())

    def _pin_job(self, job: Job, place: int, start: float) -> None:
        row = self.rows[job]
        own_minutes = job.minutes_by_nurse[self.states[place].nurse.number] or 0.0
        record = self._jobs[row]
        record["released"] = start
        record["start_by"] = start
        record["deadline"] = start + own_minutes
        self.problem.minutes[row, place] = own_minutes
        self._starts[job] = start

    def _leave_behind(self, place: int, job: Job, start: float | None) -> None:
        """Her route begins after the visit that she has left for, or at its door if that is off."""
        state = self.states[place]
        free_at = state.free_at if start is None else start + (job.minutes_by_nurse[state.nurse.number] or 0.0)
        self.states[place] = state = state._replace(free_at=free_at, route=state.route[1:], door=None, job=job)
        self.current.stops[place, 0] = self.first_stop(state)

    def answer(self, routes: dict[str, Route]) -> Routes:
        """Routes, with the starts that the linked visits are pinned to."""
        return Schedule(routes, self._starts)

    def schedule(self, timed: Timed) -> Routes:
        """The answer for routes that no plain search follows."""
        starts = {job: start for route in timed for job, start in route.items() if job.meeting}
        return Schedule(routes_by_nurse(zip(self.states, map(list, timed))), starts)
