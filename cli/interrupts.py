"""Makes Ctrl-C work while Python cannot hear it: in compiled code, or in a library that swallows it."""

import os
import signal
import socket
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

EXIT_CODE = 130
_SECONDS_TO_STOP_TIDILY = 1.2
_SHOW_CURSOR = "\x1b[?25h"
_HURRYING = "Confirming the best so far. Ctrl-C again stops at once."
_hurries: list[Callable[[], None]] = []
"""What the next Ctrl-C does in place of stopping, if anything."""


class Farewell:
    """The line that tells a user how to go on. Whoever notices Ctrl-C first says it."""

    line = "Stopped."

    @classmethod
    def say(cls) -> None:
        """Print the line, unless that has been done."""
        line = cls.line
        cls.line = ""
        if line:
            print(line, file=sys.stderr, flush=True)


@contextmanager
def ending_on_ctrl_c() -> Iterator[None]:
    """End the process if this block outlasts Ctrl-C by more than a moment. Files are always left whole."""
    Farewell.line = "Stopped."
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    heard, told = socket.socketpair()
    told.setblocking(False)
    finished = threading.Event()
    earlier = signal.set_wakeup_fd(told.fileno(), warn_on_full_buffer=False)
    threading.Thread(target=_watch, args=(heard, finished), daemon=True).start()
    try:
        yield
    finally:
        finished.set()
        signal.set_wakeup_fd(earlier)
        told.close()


@contextmanager
def hurrying_on_ctrl_c(hurry: Callable[[], None]) -> Iterator[None]:
    """Within `ending_on_ctrl_c`, make the first Ctrl-C of this block call `hurry`. The next one stops as usual."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return

    def spare_once(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        hurry()

    _hurries.append(hurry)
    signal.signal(signal.SIGINT, spare_once)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        _hurries.clear()


def _watch(heard: socket.socket, finished: threading.Event) -> None:
    with heard:
        while numbers := heard.recv(64):
            presses = numbers.count(signal.SIGINT)
            if presses and _hurries:
                presses -= 1
                _hurries.pop()()
                with suppress(OSError):
                    print(_HURRYING, file=sys.stderr, flush=True)
            if presses and not finished.wait(_SECONDS_TO_STOP_TIDILY):
                with suppress(OSError):
                    # A progress bar hides the cursor.
                    sys.stderr.write(f"{_SHOW_CURSOR}\n" if sys.stderr.isatty() else "")
                    Farewell.say()
                os._exit(EXIT_CODE)
