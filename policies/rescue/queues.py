"""Instances and schedules as compiled code sees them."""

from typing import NamedTuple

import numpy as np

from ...scenarios.rescue import RescueInstance
from ..compiled import Array, inlined

GAIN = 1e-9
"""A smaller fall in harm is rounding, and must not keep a local search going."""


class Data(NamedTuple):
    """An instance as compiled code takes it."""

    severity: Array
    processing: Array
    travel: Array

    @classmethod
    def of(cls, instance: RescueInstance) -> "Data":
        """The arrays of an instance."""
        return cls(instance.severity, instance.processing, instance.travel)


class Queues(NamedTuple):
    """Unit k takes the incidents `order[k, :length[k]]`."""

    order: Array
    length: Array

    @classmethod
    def of(cls, schedules: list[list[int]], incidents: int) -> "Queues":
        """The queues that hold these schedules."""
        queues = cls(
            np.zeros((len(schedules), incidents + 1), np.int64), np.array([len(s) for s in schedules], np.int64)
        )
        for row, schedule in zip(queues.order, schedules):
            row[: len(schedule)] = schedule
        return queues

    @classmethod
    def empty(cls, data: Data) -> "Queues":
        """A queue for each unit, with nothing in it."""
        return cls.of([[]] * len(data.processing), len(data.severity))

    def schedules(self) -> list[list[int]]:
        """Each unit's incidents, as lists."""
        return [row[:length].tolist() for row, length in zip(self.order, self.length)]


@inlined
def unit_harm(data: Data, queues: Queues, unit: int) -> float:
    """The harm of the incidents in one unit's queue."""
    harm = now = 0.0
    last = -1
    for place in range(queues.length[unit]):
        incident = queues.order[unit, place]
        now += data.travel[unit, last + 1, incident] + data.processing[unit, incident]
        harm += data.severity[incident] * now
        last = incident
    return harm


@inlined
def insert(queues: Queues, unit: int, place: int, incident: int) -> None:
    """Put an incident at a place in a unit's queue."""
    for later in range(queues.length[unit], place, -1):
        queues.order[unit, later] = queues.order[unit, later - 1]
    queues.order[unit, place] = incident
    queues.length[unit] += 1


@inlined
def copy_queue(source: Queues, target: Queues, unit: int) -> None:
    """Make one unit's queue in `target` equal to that in `source`."""
    target.length[unit] = source.length[unit]
    for place in range(source.length[unit]):
        target.order[unit, place] = source.order[unit, place]
