"""The process that carries out studies, one at a time. It ends when the server does."""

import os
import queue
import signal
import sys
import threading
import traceback
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Literal, NamedTuple

from ...policies import Notice, perform
from ...reports.output.pieces import table_piece
from ...reports.studies.compare.tables import figures_so_far
from ...scenarios import InputError
from ...scenarios.options import naming_flags
from ...sim import Cancelled, PolicyError, Request, Runner, RunRequest
from ...sim.documents.studies import ComparedRun
from ...sim.errors import in_one_line
from ..store.study import Ending, Study
from ..trouble import lines_of, without_folder
from .tasks import carry_out

# The server and the browser come first, where cores are short.
_NICENESS = 5


class Order(NamedTuple):
    """A study to carry out."""

    study: Study
    request: Request | None


class WarmUp(NamedTuple):
    """An order to load what is compiled of a `policy`. It has no answer."""

    policy: str


class Progress(NamedTuple):
    """How a study stands: its days, any `news`, and any table of figures `so_far`, as HTML under a `heading`."""

    done: int = 0
    total: int = 0
    news: str = ""
    heading: str = ""
    so_far: str = ""


class End(NamedTuple):
    """How it ended."""

    ending: Ending
    errors: list[str]
    notices: list[str]


Wish = Literal["cancel", "hurry"]


def work(line: Connection) -> None:
    """Take orders and wishes from the server, and send it their progress and their end."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.stdout = sys.stderr
    # If this process has to be ended, loky clears up after it, and need not say so.
    os.environ.setdefault("PYTHONWARNINGS", "ignore:resource_tracker")
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    orders: queue.SimpleQueue[tuple[Order | WarmUp, Runner]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(line, orders), daemon=True).start()
    with naming_flags():
        while True:
            order, runner = orders.get()
            if isinstance(order, WarmUp):
                perform(RunRequest(policy=order.policy, days=1), runner)
            else:
                line.send(_Reporter(line).end_of(order, runner))


def _listen(line: Connection, orders: "queue.SimpleQueue[tuple[Order | WarmUp, Runner]]") -> None:
    runner = Runner()
    with suppress(EOFError, OSError):
        while True:
            message: Order | WarmUp | Wish = line.recv()
            if isinstance(message, Order | WarmUp):
                runner = Runner()
                orders.put((message, runner))
            elif message == "hurry":
                runner.hurry()
            else:
                runner.cancel()
    os._exit(0)


class _Reporter:
    """Follows one study."""

    def __init__(self, line: Connection) -> None:
        self._line = line
        self._progress = Progress()

    def end_of(self, order: Order, runner: Runner) -> End:
        notices: list[Notice] = []
        runner.progress = lambda done, total: self._send(self._progress._replace(done=done, total=total))
        runner.news = lambda news: self._send(self._progress._replace(news=news))
        runner.so_far = self._show
        try:
            with runner:
                carry_out(*order, runner, notices.append)
        except Cancelled:
            return End("cancelled", [], [])
        except (InputError, PolicyError, OSError) as error:
            return End("failed", lines_of(error, order.study.inputs), [])
        except Exception as error:
            traceback.print_exc()
            return End("failed", [f"callout itself failed ({in_one_line(error)}). Its terminal has the details."], [])
        said = dict.fromkeys(without_folder(notice.text, order.study.inputs) for notice in notices)
        return End("done", [], list(said))

    def _show(self, sides: list[ComparedRun]) -> None:
        table = figures_so_far(sides)
        self._send(self._progress._replace(heading=table.title, so_far=table_piece(table)))

    def _send(self, progress: Progress) -> None:
        self._progress = progress
        self._line.send(progress)
