"""The order of things that happen in the same minute."""

from collections.abc import Generator

from simpy import Environment, Event
from simpy.events import URGENT

Process = Generator[Event, None, None]
"""A SimPy process, or a part of one."""


class News(Event):
    """A wait until `time` that ends before any nurse's move in that minute, so that she hears of it first."""

    def __init__(self, env: Environment, time: float) -> None:
        super().__init__(env)
        self._ok, self._value = True, None
        env.schedule(self, URGENT, max(0.0, time - env.now))
