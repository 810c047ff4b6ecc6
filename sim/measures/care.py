"""Continuity of care, and how evenly work is shared."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable

import numpy as np

from ...scenarios.roads import Floats
from .groups import Ints


def bice_boxerman(visits_by_nurse: Collection[int]) -> float:
    """The chance that two of a patient's visits, picked at random, were by the same nurse."""
    visits = sum(visits_by_nurse)
    return (sum(count * count for count in visits_by_nurse) - visits) / (visits * (visits - 1))


def continuity(visits: Iterable[tuple[int, str, int]], period_starts: Ints, days: int) -> tuple[Floats, Floats]:
    """The sum of the patients' indices, and their number, each on the first day of its period.

    A visit is its day from 0, its patient and its nurse. A patient with a single visit in a period has no index.
    """
    first_days = period_starts[np.searchsorted(period_starts, np.arange(days), side="right") - 1].tolist()
    faces: dict[tuple[int, str], Counter[int]] = defaultdict(Counter)
    for day, patient, nurse in visits:
        faces[first_days[day], patient][nurse] += 1
    indices, patients = np.zeros((2, days))
    for (day, _), counts in faces.items():
        if counts.total() > 1:
            indices[day] += bice_boxerman(counts.values())
            patients[day] += 1
    return indices, patients


def uneven_minutes(busy: Floats, duty: Floats) -> Floats:
    """For each day, by how much the nurses' busy minutes differ from equal shares of their time on duty."""
    team_share = busy.sum(axis=1) / np.maximum(duty.sum(axis=1), 1e-9)
    return np.asarray(np.abs(busy - team_share[:, None] * duty).sum(axis=1))
