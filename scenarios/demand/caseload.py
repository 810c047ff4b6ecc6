"""Patients who are referred, are visited for some weeks, and leave.

A caseload has been taking referrals for longer than anyone stays, so it is in its steady state on any day. A higher
rate reads further rows of the same streams, and so has every patient of a lower one.
"""

import re
from collections.abc import Iterator
from functools import lru_cache
from math import ceil, floor
from typing import NamedTuple

from ..inputs import Inputs
from ..model.jobs import Listed
from ..model.referrals import Referrals
from . import arrivals as column
from .arrivals import ROW_WIDTH, Row, poisson_count, shares_by_number
from .needs import Needs, ServiceMix
from .streams import Purpose, Urn, lognormal, stream

# A patient uses the columns of a job for what she has in their place.
_STAY = column.SERVICE
_PHASE = column.PRIORITY
# In means. Longer stays would add under a thousandth to the caseload.
_LONGEST_STAY = 16.0
_NO_KIND = "R"
# Her kind, the period's first day, her week of referral from then, her place in that week, and the visit of the day.
_ID = re.compile(r"(?P<kind>.+)\.-?\d+\.-?\d+\.\d+(/\d+)?")


class Kind(NamedTuple):
    """One kind of referral, ready to be drawn from."""

    name: str
    model: Referrals
    weekdays: tuple[int, ...]
    regions: Urn
    mix: ServiceMix

    @property
    def visits_a_day(self) -> float:
        """On an average day, for all its patients together."""
        return self.model.caseload * self.model.visits_per_week / 7

    @property
    def longest_stay(self) -> float:
        """In days."""
        return 7 * self.model.weeks * (_LONGEST_STAY if self.model.weeks_cv else 1.0)


def kinds_of(inputs: Inputs, needs: Needs) -> list[Kind]:
    """Those of a service's referrals."""
    regions = [region.id for region in inputs.regions]
    return [
        Kind(name, model, model.weekdays, Urn(shares_by_number(model.regions, regions)), ServiceMix(model, needs))
        for name, model in inputs.referred.items()
    ]


def is_of_a_referral(visit: str, inputs: Inputs) -> bool:
    """Whether a visit's id has the form of those that are drawn for this service's referred patients."""
    found = _ID.fullmatch(visit)
    return found is not None and found["kind"] in {name or _NO_KIND for name in inputs.referred}


class _Patient(NamedTuple):
    """She is under care on each day whose number is from `referred` up to `leaves`. `phase` sets her days."""

    id: str
    kind: Kind
    referred: float
    leaves: float
    phase: float
    region: int
    services: tuple[str, ...]


class Caseload:
    """The referred patients of the period that starts on day `first`. Each period has a `seed` of its own."""

    def __init__(self, inputs: Inputs, kinds: list[Kind], seed: int, first: int) -> None:
        self._inputs = inputs
        self._kinds = kinds
        self._seed = seed
        self._first = first
        self._referred_in = lru_cache(maxsize=None)(self._referred)
        self._in_week = lru_cache(maxsize=16)(self._under_care_in_week)
        self.rows_on = lru_cache(maxsize=128)(self._rows_on)
        """The visits that fall due on a day."""

    def size(self, day: int) -> int:
        """How many patients are under care on a day."""
        return len(self._under_care(day))

    def _under_care(self, day: int) -> list[_Patient]:
        return [patient for patient in self._in_week(day // 7) if patient.referred <= day < patient.leaves]

    def _under_care_in_week(self, week: int) -> list[_Patient]:
        return [
            patient
            for number, kind in enumerate(self._kinds)
            for earlier in range(week - ceil(kind.longest_stay / 7), week + 1)
            for patient in self._referred_in(number, earlier)
            if patient.leaves > 7 * week
        ]

    def _referred(self, number: int, week: int) -> list[_Patient]:
        """Those of one kind who are referred in a week."""
        kind = self._kinds[number]
        mean = kind.model.per_week * kind.model.scale
        count = poisson_count(mean, stream(self._seed, week, Purpose.REFERRAL_COUNT, number))
        rows = stream(self._seed, week, Purpose.REFERRALS, number).random((count, ROW_WIDTH)).tolist()
        return [self._patient(kind, week, place, row) for place, row in enumerate(rows, 1)]

    def _patient(self, kind: Kind, week: int, place: int, row: Row) -> _Patient:
        referred = 7 * (week + row[column.TIME])
        stay = min(7 * kind.model.weeks * lognormal(row[_STAY], kind.model.weeks_cv), kind.longest_stay)
        name = f"{kind.name or _NO_KIND}.{self._first}.{week - self._first // 7}.{place}"
        region = kind.regions.pick(row[column.REGION])
        return _Patient(name, kind, referred, referred + stay, row[_PHASE], region, kind.mix.pick(row).services)

    def _rows_on(self, day: int) -> list[Listed]:
        return [row for patient in self._under_care(day) for row in self._visits(patient, day)]

    def _visits(self, patient: _Patient, day: int) -> Iterator[Listed]:
        """Her visits are spread evenly over the days of her kind. Several on one day share out the windows."""
        kind = patient.kind
        model = kind.model
        week, weekday = divmod(day - 1 + self._inputs.settings.weekday_of(1), 7)
        if weekday not in kind.weekdays:
            return
        days_before = week * len(kind.weekdays) + kind.weekdays.index(weekday)
        before, after = (
            floor(days * model.visits_per_week / len(kind.weekdays) + patient.phase)
            for days in (days_before, days_before + 1)
        )
        count = after - before
        windows = model.placed_windows(self._inputs.day_starts) if count else []
        for visit in range(count):
            first, *others = windows[visit * len(windows) // count : (visit + 1) * len(windows) // count]
            name = f"{patient.id}/{visit + 1}" if count > 1 else patient.id
            row = Listed(name, patient.region, patient.services, *first, patient=patient.id, weight=model.weight)
            yield row._replace(other_windows=tuple(others), defer_days=model.defer_days, referred_for=kind.name)
