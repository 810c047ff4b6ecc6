"""One search for links: from what a router has taken in to its own arrays, and back to routes and starts."""

from itertools import accumulate, pairwise

import numpy as np

from ...scenarios import Job
from ...scenarios.model.links import linked_sets
from ...sim.links import possible_meetings
from ...sim.ties import Ties
from ..compiled import Array
from ..routing.anneal import Effort
from ..routing.arrays import FROZEN, JOB, NEVER, NOWHERE
from ..routing.router import Heat, Router
from .anneal import anneal, load
from .arrays import BREAK, HEAD, IN_HAND, LINK, NODE, PLACE, PUSH, TASK, VISIT, Net, Scratch
from .clusters import links_of

# A visit that is late is a miss as much as one that is left out, but is still a little better for the patient.
_LATE_SHARE = 0.98
_VISITS_OUTWEIGHED = 8
_PRIZE_OF_A_BREAK = NEVER / 1000


class LinkSearch:
    """Searches over all the open jobs of a router that has just looked.

    `fixed` holds the starts that it cannot move, and `in_hand` the jobs that nurses have left for.
    """

    def __init__(self, router: Router, objective: str, fixed: Ties, in_hand: set[Job]) -> None:
        self.router = router
        self.problem = router.problem
        self.heads = len(router.states)
        open_jobs = [router.job_at(row) for row in router.open_jobs.tolist()]
        clusters = linked_sets([job for jobs in possible_meetings(open_jobs, fixed.started).values() for job in jobs])
        clusters += [[job] for job in open_jobs if not job.meeting]
        owing = [(place, state.nurse.duty.breaks) for place, state in enumerate(router.states) if state.break_owed]
        self.rests = [place for place, breaks in owing for _ in breaks]
        self._breaks = [rest for _, breaks in owing for rest in breaks]
        self.first_visit = self.heads + len(self.rests)
        self.jobs = [job for cluster in clusters for job in cluster]
        self.nodes = {job: node for node, job in enumerate(self.jobs, self.first_visit)}
        sizes = [1] * len(self.rests) + [len(cluster) for cluster in clusters]
        tasks = self._tasks(objective, in_hand, fixed)
        pauses = self._pauses(tasks)
        tasks["cluster"][self.heads :] = np.repeat(np.arange(len(sizes)), sizes)
        seeds = [self.nodes[job] for job in open_jobs[: router.focus] if job in self.nodes]
        self.net = Net(
            tasks=tasks,
            links=self._links(tasks, clusters, fixed),
            clusters=np.array(list(accumulate(sizes, initial=self.heads))),
            pauses=pauses,
            doors=np.ascontiguousarray(router.current.routes["door"]),
            seeds=np.array(seeds, np.int64),
            late_limit=0.0 if objective == "travel" else float(router.view.timetable.late_limit),
            minute_price=1.0,
            worst_price=float(objective == "lateness"),
            pressure=self.problem.prices.pressure,
        )
        self.scratch = self._scratch(len(tasks))
        self.kept = self._empty_routes(tasks)
        load(self.problem, self.net, self.kept, self.scratch, *self._present_order())
        self.best = self.kept.copy()
        self.trial = self.kept.copy()

    def _tasks(self, objective: str, in_hand: set[Job], fixed: Ties) -> Array:
        tasks = np.zeros(self.first_visit + len(self.jobs), TASK)
        prices = self.problem.prices
        tasks["route"], tasks["patient"], tasks["meeting"] = NOWHERE, NOWHERE, np.arange(len(tasks))
        heads = tasks[: self.heads]
        rests = tasks[self.heads : self.first_visit]
        visits = tasks[self.first_visit :]
        heads["kind"] = HEAD
        heads["released"] = -NEVER
        rests["kind"] = BREAK
        rests["route"] = self.rests
        rests["prize"] = _PRIZE_OF_A_BREAK
        rests["released"] = [rest.opens for rest in self._breaks]
        rests["deadline"] = [rest.closes for rest in self._breaks]
        visits["kind"] = VISIT
        visits["job"] = [self.router.rows[job] for job in self.jobs]
        records = self.problem.jobs[visits["job"]]
        for name in JOB.names or ():
            visits[name] = records[name]
        visits["may_wait"] &= np.array(
            [not (job.meeting and fixed.follows_a_start(job.meeting)) for job in self.jobs], bool
        )
        visits["prize"] = np.where(visits["change"] < FROZEN, self._prizes(visits), FROZEN / 2)
        if objective == "readiness":
            visits["late_price"], visits["risk_price"] = _LATE_SHARE * visits["prize"], prices.risk * visits["weight"]
            # A start depends on several routes here, so one trip and two visits stand for all that came before.
            minutes = np.array([job.minutes for job in self.jobs])
            visits["variance"] = (prices.travel_cv * prices.temperature) ** 2 + 2 * (prices.service_cv * minutes) ** 2
        for job in in_hand & self.nodes.keys():
            task = tasks[self.nodes[job]]
            task["kind"], task["route"] = IN_HAND, task["promised"]
        return tasks

    def _prizes(self, visits: Array) -> Array:
        """This search weighs all its prices together. So a job must be worth more than the time that it takes.

        One that may not wait must also be worth more than several that may.
        """
        prices = self.problem.prices
        time = self.router.tariff.dearest_job
        weights = visits["weight"].clip(0.01)
        of_a_miss = max(prices.miss, prices.risk + time) * weights
        may_wait = visits["may_wait"]
        of_a_delay = prices.miss * weights * visits["share_at_stake"] + time
        outweighed = _VISITS_OUTWEIGHED * of_a_delay[may_wait].max(initial=0.0)
        factor = max(1.0, outweighed / of_a_miss[~may_wait].min(initial=np.inf))
        return np.asarray(np.where(may_wait, of_a_delay, factor * of_a_miss))

    def _pauses(self, tasks: Array) -> Array:
        """Also makes each task span its windows. A visit on a route is not brought forward, and one in hand stays."""
        pauses: list[tuple[float, float]] = []
        for job in (job for job in self.jobs if job.other_windows):
            task = tasks[self.nodes[job]]
            if task["kind"] == IN_HAND:
                continue
            windows = [each for each in job.windows if task["promised"] == NOWHERE or each.start >= job.released]
            task["released"] = windows[0].start
            task["deadline"] = windows[-1].end
            task["first_pause"] = len(pauses)
            pauses += [(one.end, other.start) for one, other in pairwise(windows)]
            task["end_pause"] = len(pauses)
        return np.array(pauses, float).reshape(-1, 2)

    def _links(self, tasks: Array, clusters: list[list[Job]], fixed: Ties) -> Array:
        """Also ties each task to the starts that are fixed."""
        links: list[tuple[float, float, int, bool]] = []
        for cluster in clusters:
            if cluster[0].meeting:
                for job in cluster:
                    task = tasks[self.nodes[job]]
                    meeting = job.meeting
                    assert meeting
                    task["meeting"] = next(self.nodes[other] for other in cluster if other.meeting is meeting)
                    task["released"] = max(task["released"], fixed.opens(meeting))
                    task["start_by"] = min(NEVER, fixed.closes(meeting))
                    task["first_link"] = len(links)
                    links += [
                        (lead, lag, self.nodes[other], first) for lead, lag, other, first in links_of(job, cluster)
                    ]
                    task["end_link"] = len(links)
        return np.array(links, LINK)

    def _scratch(self, size: int) -> Scratch:
        return Scratch(
            places=np.zeros(size, PLACE),
            pushes=np.zeros(8 * size + 2, PUSH),
            loose=np.zeros(size, np.int64),
            is_loose=np.zeros(size, bool),
            keys=np.zeros(size),
            nearest=np.zeros(size, np.int64),
            worst=np.zeros(1),
            dice=self.router.dice,
        )

    def _empty_routes(self, tasks: Array) -> Array:
        nodes = np.zeros(len(tasks), NODE)
        states = self.router.states
        now = self.router.view.now
        nodes["route"] = NOWHERE
        nodes["after"] = NOWHERE
        nodes["region"] = tasks["region"]
        nodes["due"] = NEVER
        heads = nodes[: self.heads]
        heads["route"] = np.arange(self.heads)
        heads["region"] = [state.region for state in states]
        heads["start"] = [max(now, state.free_at) for state in states]
        nodes["minutes"][self.heads : self.first_visit] = [rest.minutes for rest in self._breaks]
        return nodes

    def _present_order(self) -> tuple[Array, Array]:
        """The nodes on the nurses' routes now, with each break where she would take it, and the route of each."""
        view = self.router.view
        order = []
        for place, state in enumerate(self.router.states):
            own = [self.nodes[job] for job in state.route if job in self.nodes]
            if state.break_owed and own:
                stops = view.timetable.forecast_duty(state, state.route, view.now)
                first_place = int(self.net.tasks["kind"][own[0]] == IN_HAND)
                rests = (n for n, stop in enumerate(stops) if not stop.job)
                for node, rest in enumerate(rests, self.heads + self.rests.index(place)):
                    if (after := next(stop.job for stop in stops[rest:] if stop.job)) in self.nodes:
                        own.insert(max(first_place, own.index(self.nodes[after])), node)
            order += [(node, place) for node in own]
        nodes, routes = np.array(order, np.int64).reshape(-1, 2).T.copy()
        return nodes, routes

    def improve(self, iterations: int, heat: Heat) -> None:
        """Search on from where it stopped."""
        effort = Effort(iterations, *heat, len(self.net.seeds))
        anneal(self.problem, self.net, self.best, self.kept, self.trial, self.scratch, effort)

    def routes(self) -> list[dict[Job, float]]:
        """For each of the router's duties, the best route found: each job in its chosen window, with its start."""
        following = self.best["after"].tolist()
        starts = self.best["start"].tolist()
        routes: list[dict[Job, float]] = [{} for _ in range(self.heads)]
        for at, route in enumerate(routes):
            while (at := following[at]) != NOWHERE:
                if at >= self.first_visit:
                    job = self.jobs[at - self.first_visit]
                    is_free = job.other_windows and self.net.tasks["kind"][at] != IN_HAND
                    route[self.router.version_at(job, starts[at]) if is_free else job] = starts[at]
        return routes
