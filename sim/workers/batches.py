"""A batch of days: the unit of work for a worker, and of saved progress."""

import gc
import io
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple
from uuid import uuid4

import cloudpickle
import numpy as np

from ...scenarios import Scenario
from ...scenarios.demand.periods import Periods
from ...scenarios.files.writing import csv_text
from ...scenarios.options import option
from ..engine.log import Log
from ..engine.operation import VisitCounts, simulate_period
from ..errors import blaming
from ..measures.counting import Tallier
from ..measures.rows import event_rows, job_rows
from ..measures.tally import Tally
from ..protocols import Policy
from .fingerprint import code_digest, fingerprint


class Arm(NamedTuple):
    """A scenario under a policy. `extra` takes further figures from each day's log.

    With `job_rows`, batches carry the rows of jobs.csv, and those of events.csv up to day `event_days`.
    `period_days` takes the place of the scenario's own, so that arms which are compared share their periods.
    """

    scenario: Scenario
    policy: Policy
    extra: Callable[[Log], Sequence[float]] | None = None
    job_rows: bool = False
    event_days: int = 0
    period_days: int | None = None

    @property
    def periods(self) -> Periods:
        """How its days fall into periods."""
        own = self.scenario.periods
        return own.of_length(self.period_days or own.length)

    def identity(self) -> str:
        """Equal for two arms only if they give the same batches, whatever their policies are called."""
        parts = self.policy.planner, self.policy.dispatcher, self.policy.foresight, self.extra
        try:
            return fingerprint(
                (code_digest(), self.scenario.digest, parts, self.job_rows, self.event_days, self.period_days)
            )
        except RecursionError:
            return uuid4().hex

    def packed(self) -> bytes:
        """The arm as it travels to a worker, who draws no map."""
        light = self._replace(scenario=replace(self.scenario, backdrop=b""))
        with blaming(f"Sending {self.policy.name} to workers", f"Run it with {option('workers', 1)}."):
            return bytes(cloudpickle.dumps(light))

    def logs(self, seed: int, days: range) -> Iterator[Log]:
        """Play these days: each on its own, or in periods where they run on."""
        scenario = self.scenario
        periods = self.periods
        for run in periods.cut(days):
            visit_counts: VisitCounts = {}
            for period in periods.clocks(scenario.demand, seed, run):
                yield simulate_period(scenario, self._fresh_policy(), period, visit_counts)

    def _fresh_policy(self) -> Policy:
        """Each log has a copy of its own, so that no result depends on who played which days."""
        with blaming(f"Copying {self.policy.name} for each day", "Keep only plain data on it."):
            planner = deepcopy(self.policy.planner)
            dispatcher = deepcopy(self.policy.dispatcher)
        return self.policy._replace(planner=planner, dispatcher=dispatcher)


def paired(arms: Sequence[Arm]) -> list[Arm]:
    """The arms with one length of period, the longest that any needs, so that they can be set against each other."""
    longest = max((arm.periods.length for arm in arms), default=1)
    return [arm._replace(period_days=longest) for arm in arms]


class Batch(NamedTuple):
    """The tally of some days, with their rows of jobs.csv and events.csv."""

    tally: Tally
    jobs: bytes
    events: bytes

    def to_bytes(self) -> bytes:
        """The batch as a checkpoint holds it."""
        content = io.BytesIO()
        np.savez_compressed(content, *self.tally, *(np.frombuffer(text, np.uint8) for text in self[1:]))
        return content.getvalue()

    @classmethod
    def from_bytes(cls, content: bytes) -> "Batch":
        """A batch from a checkpoint. Reading it runs no code."""
        with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
            *tally, jobs, events = arrays.values()
        return cls(Tally(*tally), jobs.tobytes(), events.tobytes())


def split(periods: Periods, days: range) -> list[range]:
    """Batches hold whole periods. They never depend on the workers, so that sums come out the same to the bit."""
    runs = periods.cut(days)
    step = max(1, min(100, max(10, len(days) // 40)) // max(map(len, runs)))
    return [range(runs[first].start, runs[first : first + step][-1].stop) for first in range(0, len(runs), step)]


@contextmanager
def _rare_garbage_collection() -> Iterator[None]:
    """A day makes thousands of small tuples, and looking among them for cycles takes a tenth of the time."""
    usual = gc.get_threshold()
    gc.set_threshold(20_000)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


@_rare_garbage_collection()
def play_batch(arm: Arm, seed: int, days: range) -> Batch:
    """Play some days, and boil them down."""
    tallier = Tallier(arm.scenario, days, arm.periods)
    jobs = []
    events = []
    for log in arm.logs(seed, days):
        tallier.add(log, arm.extra(log) if arm.extra else ())
        if arm.job_rows:
            jobs.append(csv_text(job_rows(log)))
        if with_events := range(log.days.start, min(log.days.stop, arm.event_days + 1)):
            events.append(csv_text(event_rows(log, with_events)))
    return Batch(tallier.tally(), "".join(jobs).encode(), "".join(events).encode())


def play_packed(packed_arm: bytes, seed: int, days: range) -> Batch:
    """What a worker runs. The arm travels by cloudpickle, which carries a user's policy file with it."""
    return play_batch(_unpack(packed_arm), seed, days)


@lru_cache(maxsize=2)
def _unpack(packed_arm: bytes) -> Arm:
    with blaming("Loading the policy on a worker", "Run it with one worker."):
        arm: Arm = cloudpickle.loads(packed_arm)
    return arm
