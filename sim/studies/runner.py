"""Plays batches of days: here, on local cores, or on a Dask cluster. The results are the same."""

import hashlib
import signal
import sys
import time
import zipfile
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import AbstractContextManager, ExitStack, nullcontext, suppress
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Self

import cloudpickle

from ...scenarios import limits
from ...scenarios.errors import refuse
from ...scenarios.files.writing import write_file
from ..protocols import PolicyError
from ..tally import Merger, Tally
from .batches import Arm, Batch, play_batch, play_packed, split

# Starting workers takes a second or two, so shorter studies are quicker without them.
_SECONDS_WORTH_SHARING = 4.0


def check_days(days: int, seed: int) -> range:
    if days < 1 or seed < 0:
        raise refuse("--days" if days < 1 else "--seed", "it is too low", "Days count from 1, and seeds from 0.")
    limits.at_most(days, limits.DAYS, "days", "--days")
    return range(1, days + 1)


@dataclass
class Runner:
    """Where a study runs. Use it in a `with` block to let its workers go afterwards.

    With no `workers`, all cores are used once that pays. `scheduler` is the address of a Dask scheduler.
    Finished batches are kept in `checkpoints`, and found there again. `progress` is told the days done and
    the days asked for so far.
    """

    workers: int | None = None
    scheduler: str | None = None
    checkpoints: Path | None = None
    progress: Callable[[int, int], None] | None = None
    _pool: Executor | None = field(default=None, init=False, repr=False)
    _closers: ExitStack = field(default_factory=ExitStack, init=False, repr=False)
    _slots: int = field(default=1, init=False, repr=False)
    _done: int = field(default=0, init=False, repr=False)
    _asked: int = field(default=0, init=False, repr=False)
    _seconds_here: float = field(default=0.0, init=False, repr=False)

    def __post_init__(self) -> None:
        if self.workers is not None and not 1 <= self.workers <= limits.WORKERS:
            raise refuse("--workers", f"{self.workers} is out of range", f"Ask for 1 to {limits.WORKERS}.")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._closers.close()
        self._pool = None

    def play(
        self, arms: Sequence[Arm], seed: int, days: range, sink: Callable[[Batch], None] | None = None
    ) -> list[Tally]:
        """Play the same days under every arm. `sink` is handed each batch, in order."""
        self._asked += len(arms) * len(days)
        mergers = [Merger() for _ in arms]
        tasks = [(number, part) for number in range(len(arms)) for part in split(days)]
        for (number, part), batch in zip(tasks, self._batches(arms, seed, tasks)):
            mergers[number].add(batch.tally)
            if sink:
                sink(batch)
            self._done += len(part)
            if self.progress:
                self.progress(self._done, self._asked)
        return [merger.total() for merger in mergers]

    def _batches(self, arms: Sequence[Arm], seed: int, tasks: list[tuple[int, range]]) -> Iterator[Batch]:
        packed: dict[int, bytes] = {}
        ahead: deque[tuple[Path | None, Future[Batch]]] = deque()
        if self._pool is None and self.scheduler:
            self._connect(self.scheduler)
        for place, (number, days) in enumerate(tasks):
            path, began = self._checkpoint(arms[number], seed, days), time.perf_counter()
            future: Future[Batch] = Future()
            if saved := _load(path):
                future.set_result(saved)
            elif self._pool:
                packed[number] = packed.get(number) or _pack(arms[number])
                future = self._pool.submit(play_packed, packed[number], seed, days)
            else:
                future.set_result(play_batch(arms[number], seed, days))
                self._share_if_it_pays(time.perf_counter() - began, len(tasks) - place - 1)
            ahead.append((None if saved else path, future))
            while ahead and (len(ahead) > 4 * self._slots or ahead[0][1].done()):
                yield _collect(*ahead.popleft())
        while ahead:
            yield _collect(*ahead.popleft())

    def _share_if_it_pays(self, seconds: float, batches_left: int) -> None:
        """The first batch is always played here. It pays for imports and compiling, once for all workers."""
        first, self._seconds_here = not self._seconds_here, self._seconds_here + seconds
        long = max(self._seconds_here, seconds * batches_left) > _SECONDS_WORTH_SHARING and (not first or seconds > 2)
        if batches_left > 1 and (long if self.workers is None else self.workers > 1):
            self._start()

    def _start(self) -> None:
        import loky

        self._slots = self.workers or min(loky.cpu_count(), 60)
        if self._slots > 1:
            # loky starts fresh interpreters on every system, and needs no `__main__` guard in users' scripts.
            one_thread = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
            pool = loky.ProcessPoolExecutor(self._slots, timeout=20, initializer=_prepare_worker, env=one_thread)
            self._closers.callback(pool.shutdown, kill_workers=True)
            self._pool = pool

    def _connect(self, address: str) -> None:
        try:
            from distributed import Client
            from distributed.comm import get_address_host_port
        except ImportError:
            raise refuse(
                "--scheduler", "Dask is not installed", 'Install the extra: pip install ".[cluster]".'
            ) from None
        try:
            # A client that fails on a malformed address complains again as it is discarded, so look first.
            get_address_host_port(address)
            client = self._closers.enter_context(Client(address, timeout=10, set_as_default=False))
            client.wait_for_workers(1, timeout=30)
            theirs = set(client.run(version, "callout").values())
        except (OSError, ValueError, ImportError) as error:
            remedy = "Check the address, and that it has workers with callout installed."
            raise refuse(address, f"the scheduler cannot be used ({error})", remedy) from None
        if theirs != {version("callout")}:
            raise refuse(
                address,
                f"its workers run callout {', '.join(theirs)}",
                f"Install {version('callout')} there.",
            )
        self._slots, self._pool = max(2, sum(client.nthreads().values())), client.get_executor(pure=False)

    def _checkpoint(self, arm: Arm, seed: int, days: range) -> Path | None:
        if self.checkpoints is None:
            return None
        # A policy from a user's file carries a digest of that file, so that an edit makes old batches stale.
        sources = [getattr(half, "source_digest", "") for half in arm.policy[:2]]
        key = (version("callout"), arm.scenario.digest, arm.policy.name, sources, arm[3:], seed, days)
        return self.checkpoints / f"{hashlib.sha256(repr(key).encode()).hexdigest()[:24]}.npz"


def _prepare_worker() -> None:
    """Ctrl-C and standard output are the parent's."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.stdout = sys.stderr


def _pack(arm: Arm) -> bytes:
    try:
        return bytes(cloudpickle.dumps(arm))
    except Exception as error:
        raise PolicyError(f"{arm.policy.name} cannot be sent to workers ({error}). Run it with --workers 1.") from error


def _load(path: Path | None) -> Batch | None:
    """A saved batch. One that is missing or damaged is played again."""
    with suppress(OSError, ValueError, TypeError, EOFError, zipfile.BadZipFile):
        return Batch.from_bytes(path.read_bytes()) if path else None
    return None


def _collect(path: Path | None, future: Future[Batch]) -> Batch:
    try:
        batch = future.result()
    except BrokenExecutor as error:
        raise PolicyError("A worker died, perhaps for lack of memory. Try fewer --workers.") from error
    if path:
        write_file(path, batch.to_bytes())
    return batch


def running(runner: Runner | None) -> AbstractContextManager[Runner]:
    """The caller's runner, which stays open, or else one of our own."""
    return nullcontext(runner) if runner else Runner()
