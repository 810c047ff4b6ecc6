"""Plays batches of days: here, on local cores, or on a Dask cluster. The results are the same."""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol, Self

from ...scenarios.errors import refuse
from ...scenarios.model import limits
from ...scenarios.options import option
from ..documents.studies import ComparedRun
from ..errors import Cancelled
from ..measures.sample import Sample
from ..measures.tally import Merger, Tally
from .batches import Arm, Batch, play_batch, split
from .checkpoints import Checkpoints, load_batch, save_batch

# Starting workers takes a second or two, so shorter studies are quicker without them.
_SECONDS_WORTH_SHARING = 4.0


def check_days(days: int, seed: int) -> range:
    """The days of a study, once their number and the seed are found to be in range."""
    if days < 1 or seed < 0:
        raise refuse(
            option("days") if days < 1 else option("seed"), "it is too low", "Days count from 1, and seeds from 0."
        )
    limits.at_most(days, limits.DAYS, "days", option("days"))
    return range(1, days + 1)


class Pool(Protocol):
    """Workers, of which `slots` can play at once."""

    slots: int

    def submit(self, packed_arm: bytes, seed: int, days: range) -> "Future[Batch]":
        """Start a batch."""

    def result(self, future: "Future[Batch]") -> Batch:
        """Wait for a batch, or raise an error that tells a user what became of it."""

    def close(self) -> None:
        """Let the workers go."""


@dataclass
class Runner:
    """Where a study runs. Use it in a `with` block to let its workers go afterwards. It never changes a result
    unless it is hurried.

    Attributes:
        workers: How many processes to use. By default all cores, once that pays.
        scheduler: The address of a Dask scheduler, to use its workers instead.
        checkpoints: A folder in which finished batches are kept, and found again.
        progress: Is told the days done, and the days asked for so far or expected.
        news: Is told in a few words how a search stands, such as the best roster so far.
        so_far: Is given the sides of a comparison as their days come in, each as in its summary's `policies`.

    Raises:
        InputError: `workers` is out of range.
    """

    workers: int | None = None
    scheduler: str | None = None
    checkpoints: Path | None = None
    progress: Callable[[int, int], None] | None = None
    news: Callable[[str], None] | None = None
    so_far: Callable[[list[ComparedRun]], None] | None = None
    _hurried: threading.Event = field(default_factory=threading.Event, init=False, repr=False, compare=False)
    _cancelled: threading.Event = field(default_factory=threading.Event, init=False, repr=False, compare=False)
    _pool: Pool | None = field(default=None, init=False, repr=False)
    _done: int = field(default=0, init=False, repr=False)
    _asked: int = field(default=0, init=False, repr=False)
    _expected: int = field(default=0, init=False, repr=False)
    _seconds_here: float = field(default=0.0, init=False, repr=False)

    def __post_init__(self) -> None:
        if self.workers is not None and not 1 <= self.workers <= limits.WORKERS:
            raise refuse(option("workers"), f"{self.workers} is out of range", f"Ask for 1 to {limits.WORKERS}.")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool:
            self._pool.close()
        self._pool = None

    def cancel(self) -> None:
        """Stop the study at the end of a batch, with `Cancelled`. Any thread may call this. It holds for good."""
        self._cancelled.set()

    def hurry(self) -> None:
        """Make `staff` end its search, and confirm the best so far. Any thread may call this. It holds for good."""
        self._hurried.set()

    @property
    def is_hurried(self) -> bool:
        """Whether that has been asked for."""
        return self._hurried.is_set()

    def tell(self, news: str) -> None:
        """Pass on how a search stands. That is also where it can be cancelled."""
        if self.news:
            self.news(news)
        self.stop_if_cancelled()

    def stop_if_cancelled(self) -> None:
        """Raise `Cancelled`, if that has been asked for."""
        if self._cancelled.is_set():
            raise Cancelled("The study was cancelled.")

    def report(self, done: int, total: int) -> None:
        """Tell `progress` how far a study is. That is also where it can be cancelled."""
        if self.progress:
            self.progress(done, total)
        self.stop_if_cancelled()

    def expect(self, days: int) -> None:
        """Say that about so many more days will be asked for, so that `progress` can show how much is left."""
        self._asked = self._done
        self._expected = self._done + days

    def play(
        self,
        arms: Sequence[Arm],
        seed: int,
        days: range,
        sink: Callable[[Batch], None] | None = None,
        watcher: Callable[[list[Tally]], None] | None = None,
    ) -> list[Tally]:
        """Play the same days under every arm. `sink` is handed each batch, in order.

        For a `watcher`, arms that share their periods take turns. It is given their totals after each round, and
        during the first round those of the arms that have had their turn.
        """
        self.stop_if_cancelled()
        self._asked += len(arms) * len(days)
        mergers = [Merger() for _ in arms]
        tasks = [(number, part) for number, arm in enumerate(arms) for part in split(arm.periods, days)]
        if watcher:
            tasks.sort(key=lambda task: task[1].start)
        store = Checkpoints(self.checkpoints) if self.checkpoints else None
        names = [store.name_of(arm) for arm in arms] if store else []
        paths = [store.path(names[number], seed, part) if store else None for number, part in tasks]
        for (number, part), batch in zip(tasks, self._batches(arms, seed, tasks, paths)):
            mergers[number].add(batch.tally)
            if sink:
                sink(batch)
            if watcher and (number == len(arms) - 1 or part.start == days.start):
                watcher([merger.total() for merger in mergers[: number + 1]])
            self._done += len(part)
            self.report(self._done, max(self._asked, self._expected))
        if store:
            store.note_played(arms, names)
        return [merger.total() for merger in mergers]

    def samples(self, arms: Sequence[Arm], seed: int, days: range) -> list[Sample]:
        """Play the same days under every arm, and give each arm's days ready for measuring."""
        return [Sample(arm.scenario, tally) for arm, tally in zip(arms, self.play(arms, seed, days))]

    def _batches(
        self, arms: Sequence[Arm], seed: int, tasks: list[tuple[int, range]], paths: list[Path | None]
    ) -> Iterator[Batch]:
        packed: dict[int, bytes] = {}
        ahead: deque[tuple[Path | None, Batch | Future[Batch]]] = deque()
        if self._pool is None and self.scheduler:
            from .cluster import ClusterPool

            self._pool = ClusterPool(self.scheduler)
        for place, ((number, days), path) in enumerate(zip(tasks, paths)):
            if path and (saved := load_batch(path)):
                ahead.append((None, saved))
            elif self._pool:
                packed[number] = packed.get(number) or arms[number].packed()
                ahead.append((path, self._pool.submit(packed[number], seed, days)))
            else:
                began = time.perf_counter()
                ahead.append((path, play_batch(arms[number], seed, days)))
                self._share_if_it_pays(time.perf_counter() - began, len(tasks) - place - 1)
            most_ahead = 4 * self._pool.slots if self._pool else 0
            while ahead and (len(ahead) > most_ahead or isinstance(ahead[0][1], Batch) or ahead[0][1].done()):
                yield self._collect(*ahead.popleft())
        while ahead:
            yield self._collect(*ahead.popleft())

    def _collect(self, path: Path | None, batch: "Batch | Future[Batch]") -> Batch:
        if not isinstance(batch, Batch):
            assert self._pool is not None
            batch = self._pool.result(batch)
        if path:
            save_batch(path, batch)
        return batch

    def _share_if_it_pays(self, seconds: float, batches_left: int) -> None:
        """The first batch is always played here. It pays for imports and compiling, once for all workers."""
        first = not self._seconds_here
        self._seconds_here = self._seconds_here + seconds
        long = max(self._seconds_here, seconds * batches_left) > _SECONDS_WORTH_SHARING and (not first or seconds > 2)
        if batches_left > 1 and (long if self.workers is None else self.workers > 1):
            from .local import LocalPool, usable_cores

            if (slots := self.workers or usable_cores()) > 1:
                self._pool = LocalPool(slots)


def running(runner: Runner | None) -> AbstractContextManager[Runner]:
    """The caller's runner, which stays open, or else one of our own."""
    return nullcontext(runner) if runner else Runner()
