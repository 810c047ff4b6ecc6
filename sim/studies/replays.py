"""Chosen days of a study, played again in full."""

import numpy as np

from ...scenarios.geography.roads import Floats
from ..documents.runs import ReplayDay, ReplayDocument
from ..measures.maps import replay_document
from ..measures.replay import replay_day
from ..workers.batches import Arm


def median_and_largest(daily: Floats, largest: str) -> dict[int, str]:
    """The numbers of the day with the median value and of that with the largest, each with its label."""
    order = np.argsort(daily, kind="stable") + 1
    labels = {int(order[(len(order) - 1) // 2]): "Typical day"}
    labels.setdefault(int(order[-1]), largest)
    return labels


def replay_of(arm: Arm, seed: int, days: int, labels: dict[int, str]) -> ReplayDocument:
    """The days in `labels`, as they went in a study of so many `days`."""
    shown: dict[int, ReplayDay] = {}
    for run in arm.periods.cut(range(1, days + 1)):
        if any(day in run for day in labels):
            for log in arm.logs(seed, run):
                shown |= {day: replay_day(label, log, day) for day, label in labels.items() if day in log.days}
    return replay_document(arm.scenario, [shown[day] for day in labels])
