"""A batch of days: the unit of work for a worker, and of saved progress."""

import gc
import io
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from copy import deepcopy
from functools import lru_cache
from typing import NamedTuple

import cloudpickle
import numpy as np

from ...scenarios import Scenario
from ...scenarios.files.writing import csv_text
from ..engine import simulate_day
from ..log import Log
from ..protocols import Policy, PolicyError
from ..tables import event_rows, job_rows
from ..tally import Counter, Tally


class Arm(NamedTuple):
    """A scenario under a policy. `extra` takes further figures from each day's log.

    With `job_rows`, batches carry the rows of jobs.csv, and those of events.csv up to day `event_days`.
    """

    scenario: Scenario
    policy: Policy
    extra: Callable[[Log], Sequence[float]] | None = None
    job_rows: bool = False
    event_days: int = 0

    def play(self, seed: int, day: int) -> Log:
        """Each day gets a fresh copy of the policy, so that no result depends on who played which days."""
        try:
            policy = self.policy._replace(
                planner=deepcopy(self.policy.planner), dispatcher=deepcopy(self.policy.dispatcher)
            )
        except Exception as error:
            raise PolicyError(
                f"{self.policy.name} cannot be copied for each day ({error}). Keep only plain data on it."
            ) from error
        return simulate_day(self.scenario, policy, self.scenario.draw(seed, day))


class Batch(NamedTuple):
    tally: Tally
    jobs: bytes
    events: bytes

    def to_bytes(self) -> bytes:
        content = io.BytesIO()
        np.savez_compressed(content, *self.tally, *(np.frombuffer(text, np.uint8) for text in self[1:]))
        return content.getvalue()

    @classmethod
    def from_bytes(cls, content: bytes) -> "Batch":
        with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
            *tally, jobs, events = arrays.values()
        return cls(Tally(*tally), jobs.tobytes(), events.tobytes())


def split(days: range) -> list[range]:
    """Batches depend on the days alone, never on the workers, so that sums come out the same to the bit."""
    size = min(100, max(10, len(days) // 40))
    return [days[first : first + size] for first in range(0, len(days), size)]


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
    counter, jobs, events = Counter(arm.scenario), [], []
    for day in days:
        log = arm.play(seed, day)
        counter.add(log, arm.extra(log) if arm.extra else ())
        if arm.job_rows:
            jobs.append(csv_text(job_rows(log)))
        if day <= arm.event_days:
            events.append(csv_text(event_rows(log)))
    return Batch(counter.tally(), "".join(jobs).encode(), "".join(events).encode())


def play_packed(packed_arm: bytes, seed: int, days: range) -> Batch:
    """What a worker runs. The arm travels by cloudpickle, which carries a user's policy file with it."""
    return play_batch(_unpack(packed_arm), seed, days)


@lru_cache(maxsize=2)
def _unpack(packed_arm: bytes) -> Arm:
    arm: Arm = cloudpickle.loads(packed_arm)
    return arm
