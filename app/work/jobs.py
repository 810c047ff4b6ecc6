"""The server's side of the worker: the studies that wait, and the one that is under way."""

import multiprocessing
import queue
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field

from ...sim import Request
from ..store.study import Study
from .worker import End, Order, Progress, WarmUp, Wish, work

# A study that does not heed a wish to cancel for so long, as in reading a log, is ended with its process.
_SECONDS_TO_HEED = 6.0
_SECONDS_A_LOOK = 0.05
_CANCELLED = End("cancelled", [], [])
_DIED = End("failed", ["Its process ended, for lack of memory or because a policy stopped it. Try a smaller one."], [])


@dataclass
class Job:
    """An `order` that has not ended. Pages read its `progress`, and set what the user has asked for."""

    order: Order
    has_begun: bool = False
    is_cancelled: bool = False
    is_hurried: bool = False
    progress: Progress = field(default_factory=Progress)


class Jobs:
    """Hands studies to the worker in turn, and writes down how each ended."""

    def __init__(self) -> None:
        self._open: dict[str, Job] = {}
        self._waiting: queue.SimpleQueue[Job | WarmUp] = queue.SimpleQueue()
        self._is_stopped = False
        self._warm: set[str] = set()
        self._start_a_worker()
        threading.Thread(target=self._see_to_all, daemon=True).start()

    def add(self, study: Study, request: Request | None) -> None:
        """Have a study carried out, after those that were added before."""
        self._open[study.id] = Job(Order(study, request))
        self._waiting.put(self._open[study.id])

    def warm_up(self, policy: str) -> None:
        """Have a policy's compiled code loaded while the user is still looking around."""
        if policy not in self._warm:
            self._warm.add(policy)
            self._waiting.put(WarmUp(policy))

    def of(self, study: Study) -> Job | None:
        """Its job, until that has ended."""
        return self._open.get(study.id)

    def cancel(self, study: Study) -> None:
        """End a study. For pages that is at once, while the worker may still finish a batch of days."""
        if job := self.of(study):
            job.is_cancelled = True
            self._close(job, _CANCELLED)

    def stop(self) -> None:
        """End the worker, for good."""
        self._is_stopped = True
        self._process.kill()

    def _start_a_worker(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._line, theirs = context.Pipe()
        self._process = context.Process(target=work, args=(theirs,))
        self._process.start()
        theirs.close()

    def _see_to_all(self) -> None:
        while job := self._waiting.get():
            if isinstance(job, WarmUp):
                with suppress(OSError):
                    self._line.send(job)
            else:
                self._see_to(job)

    def _see_to(self, job: Job) -> None:
        job.has_begun = True
        end = _CANCELLED if job.is_cancelled else self._follow(job)
        if self._is_stopped:
            return
        if end is None:
            self._replace_the_worker()
        self._close(job, _CANCELLED if job.is_cancelled else end or _DIED)

    def _replace_the_worker(self) -> None:
        self._process.kill()
        self._process.join()
        self._line.close()
        self._warm.clear()
        self._start_a_worker()

    def _follow(self, job: Job) -> End | None:
        """None, if the worker died or will not stop."""
        if not (self._process.is_alive() or self._is_stopped):
            self._replace_the_worker()
        wished: dict[Wish, float] = {}
        with suppress(EOFError, OSError):
            self._line.send(job.order)
            while time.monotonic() - wished.get("cancel", time.monotonic()) < _SECONDS_TO_HEED:
                wishes: dict[Wish, bool] = {"hurry": job.is_hurried, "cancel": job.is_cancelled}
                for wish in (wish for wish, is_made in wishes.items() if is_made and wish not in wished):
                    self._line.send(wish)
                    wished[wish] = time.monotonic()
                if self._line.poll(_SECONDS_A_LOOK):
                    message: End | Progress = self._line.recv()
                    if isinstance(message, End):
                        return message
                    job.progress = message
                elif not self._process.is_alive():
                    break
        return None

    def _close(self, job: Job, end: End) -> None:
        study = job.order.study
        with suppress(OSError):
            study.update(**end._asdict())
        if not study.exists:
            # The user has deleted it, and the worker may have written there since.
            study.remove()
        self._open.pop(study.id, None)
