"""What the referee goes by: the rows of jobs.csv and events.csv, and its own reading of the map."""

import itertools
import math
from collections import defaultdict
from typing import NamedTuple

from callout.sim.measures.rows import EVENT_COLUMNS, JOB_COLUMNS, event_rows, job_rows

TINY = 1e-4


class Doing(NamedTuple):
    """A stretch of a nurse's time. A visit has its `row` of jobs.csv."""

    start: float
    end: float
    what: str
    origin: str
    destination: str
    row: dict | None = None


class Record:
    def __init__(self, log):
        self.scenario, self.settings, self.luck = log.scenario, log.scenario.settings, log.day.luck
        self.jobs = {job.id: job for job in (*log.day.appointments, *log.day.calls)}
        self.rows = [dict(zip(JOB_COLUMNS, row)) for row in job_rows(log)]
        self.events = [dict(zip(EVENT_COLUMNS, row)) for row in event_rows(log)]
        self.foresight = any(job.kind == "emergency" for job in log.evening.waiting)
        self.regions = [region.id for region in log.scenario.regions]
        self._by_kind, self._tables = defaultdict(list), {}
        for event in self.events:
            self._by_kind[event["event"]].append(event)

    def find(self, kind, /, **wanted):
        return [event for event in self._by_kind[kind] if all(event[key] == wanted[key] for key in wanted)]

    def spans(self, nurse, what):
        ends = [(event, event["detail"].split()) for event in self.find(f"{what}_end", nurse=nurse.id)]
        return [Doing(float(since[1]), event["time"], what, since[3], event["region"]) for event, since in ends]

    def doings(self, nurse):
        found = [span for what in ("break", "move", "home", "diverted") for span in self.spans(nurse, what)]
        for row in self.rows:
            if row["nurse"] == nurse.id:
                left = self.find("departed", nurse=nurse.id, job=row["job"], time=row["departed"])[-1]
                found.append(Doing(row["departed"], row["finished"], "visit", left["region"], row["region"], row))
        return sorted(found, key=lambda doing: doing[:2])

    def sick_from(self, nurse):
        return min((event["time"] for event in self.find("sick", nurse=nurse.id)), default=math.inf)

    def base(self, nurse):
        return self.regions[nurse.base]

    def road(self, nurse, origin, destination, time):
        """Her minutes of open road, with the closures that are known at `time`."""
        closed = set()
        for event in sorted(self.find("closed") + self.find("reopened"), key=lambda event: event["time"]):
            if event["time"] <= time + TINY:
                closed ^= {frozenset(event["detail"].split(" to "))}
        usual, now = (self._table(frozenset(roads))[origin, destination] for roads in ((), closed))
        return max(usual, now) * nurse.travel_factor

    def _table(self, closed):
        if closed not in self._tables:
            cells = zip(itertools.product(self.regions, repeat=2), self.scenario.travel.ravel().tolist())
            listed = {pair: m for pair, m in cells if not math.isnan(m) and frozenset(pair) not in closed}
            best = defaultdict(lambda: math.inf, listed)
            for via, a, b in itertools.product(self.regions, repeat=3):
                best[a, b] = min(best[a, b], best[a, via] + best[via, b])
            self._tables[closed] = best | listed
        return self._tables[closed]

    def covered(self, start, end):
        """Minutes of open road that fit between two times. Rush hours are taken not to overlap."""
        covered = end - start
        for rush in self.settings.rush_hours:
            closes = rush.end + (1440 if rush.end < rush.start else 0)
            for midnight in range(int(start // 1440 - 1) * 1440, int(end) + 1, 1440):
                overlap = min(end, closes + midnight) - max(start, rush.start + midnight)
                covered -= max(0, overlap) * (1 - 1 / rush.factor)
        return covered

    def arrival(self, leave, road):
        """When `road` minutes of open road are behind her, found by halving."""
        if not self.settings.rush_hours or road == math.inf:
            return leave + road
        low, high = leave, leave + 20 * road
        while high - low > TINY / 100:
            middle = (low + high) / 2
            low, high = (middle, high) if self.covered(leave, middle) < road else (low, middle)
        return low

    def back_by(self, nurse, region, leave, known_at):
        """When her shift could end, if she is done in a region at `leave`."""
        if self.settings.commute == "unpaid":
            return leave
        return self.arrival(leave, self.road(nurse, region, self.base(nurse), known_at))

    def lateness(self, job, arrived, finished):
        by_finish = job.kind == "appointment" or self.settings.emergency_deadline == "finish"
        return (finished if by_finish else arrived) - job.deadline

    def expected(self, nurse, doing):
        """The start and finish of a visit as she expected them when she left."""
        job = self.jobs[doing.row["job"]]
        at_door = doing.row["arrived"] == doing.start
        road = 0 if at_door else self.road(nurse, doing.origin, doing.destination, doing.start)
        start = max(self.arrival(doing.start, road), job.released)
        return start, start + job.minutes_by_nurse[nurse.number]
