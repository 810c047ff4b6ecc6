"""How many units were on duty in each hour, and where, from what a log shows them doing."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..geography.roads import Floats
from ..model.clock import DAY
from ..model.days import Days
from .calls import CallLog, Ints, UnitJobs, labels_of
from .duties import KindOfDay, Unit, units_for
from .places import Flags
from .week import closed_hours, weekday_of, weekdays_alike, working_days

# A unit is taken to be off duty once it has had no job for this long, and for this many of its usual waits.
_LEAST_GAP = 240.0
_USUAL_WAITS = 8.0
_JOBS_TO_SHOW_A_DUTY = 5
# A day with more than this many times the usual jobs is no ordinary one.
_ORDINARY = 3
_WEEK = 7 * DAY
_SHARE_THAT_FINDS_A_UNIT = 0.995
_USUAL_JOB_MINUTES = 45.0


class _Spells(NamedTuple):
    """Stretches of time, in minutes from the midnight before the log's first day."""

    starts: Floats
    ends: Floats

    def minutes_until(self, times: Floats) -> Floats:
        """How many of their minutes have passed at each of these times."""
        return _passed_since(self.starts, times) - _passed_since(self.ends, times)

    def by_weekday_and_hour(self, first_weekday: int) -> Floats:
        """Their minutes in each hour of the week, with a row for each weekday from Monday."""
        ahead = first_weekday * DAY
        return (_by_hour_of_week(self.ends + ahead) - _by_hour_of_week(self.starts + ahead)).reshape(7, 24)


def _passed_since(moments: Floats, times: Floats) -> Floats:
    """For each time, the minutes since each of the moments before it, added up."""
    moments = np.sort(moments)
    earlier = np.searchsorted(moments, times)
    return np.asarray(earlier * times - np.r_[0.0, moments.cumsum()][earlier])


def _by_hour_of_week(times: Floats) -> Floats:
    """The minutes from 0 to each time that fall in each hour of the week, added up."""
    weeks, minutes = np.divmod(times, _WEEK)
    hour_starts = np.arange(0, _WEEK + 1, 60, dtype=float)
    return np.asarray(60 * (weeks.sum() + len(times)) - np.diff(_passed_since(minutes, hour_starts)))


def shows_duties(jobs: UnitJobs | None) -> bool:
    """Whether most jobs fall to units that have enough of them to tell when they were on duty."""
    if jobs is None or not len(jobs.calls):
        return False
    codes = jobs.units.codes
    return bool(np.median(np.bincount(codes)[codes]) >= _JOBS_TO_SHOW_A_DUTY)


def bases_of(log: CallLog, jobs: UnitJobs) -> Ints:
    """For each unit, the region that it reached soonest among those that it often went to, or else its commonest."""
    regions = labels_of(log, "region")
    trips = log.between("dispatched" if log.has("dispatched") else "call", "arrived")
    shape = (len(jobs.units.names), len(regions.names))
    cells = jobs.units.codes * len(regions.names) + regions.codes[jobs.calls]
    counts = np.bincount(cells, minlength=np.prod(shape)).reshape(shape)
    timed = np.isfinite(trips[jobs.calls])
    seen = np.bincount(cells[timed], minlength=counts.size).reshape(shape)
    means = np.bincount(cells[timed], trips[jobs.calls][timed], counts.size).reshape(shape) / seen.clip(1)
    often = (seen >= 10) & (counts >= counts.max(axis=1, keepdims=True) / 4)
    return np.asarray(np.where(often.any(axis=1), np.where(often, means, np.inf).argmin(axis=1), counts.argmax(axis=1)))


def waits_before(jobs: UnitJobs) -> Floats:
    """For each job, the minutes since its unit's last one ended. Infinite for a unit's first."""
    order = np.lexsort((jobs.starts, jobs.units.codes))
    same_unit = np.r_[False, np.diff(jobs.units.codes[order]) == 0]
    waits = np.empty(len(order))
    waits[order] = np.where(same_unit, jobs.starts[order] - np.roll(jobs.ends[order], 1), np.inf)
    return waits


def entries_of(log: CallLog, jobs: UnitJobs, chosen: Flags) -> Flags:
    """The log's entries whose own unit's job is among the chosen ones. A call's own unit is the first there."""
    is_own = jobs.units.codes == log.labels["unit"].codes[jobs.calls]
    return np.bincount(jobs.calls[is_own & chosen], minlength=len(log.dates)) > 0


def fleet_of_units(log: CallLog, jobs: UnitJobs, bases: Ints, types: Ints, least: int) -> list[Unit]:
    """The units of an average working day. Weekdays that are clearly staffed otherwise have a roster of their own.

    Args:
        log: The calls.
        jobs: Those of one pool.
        bases: Each unit's region.
        types: For each job, the place of its type in the pool.
        least: How many units are on duty, at the least, in any hour that has calls.
    """
    days = working_days(log)
    first_weekday = int(weekday_of(log.days)[0])
    midnights = (days - log.days[0]) * DAY
    minutes = np.zeros((types.max() + 1, bases.max() + 1, 7, 24))
    type_of_unit = dict(zip(jobs.units.codes.tolist(), types.tolist()))
    daily_minutes = np.zeros(len(days))
    for unit, spells in _spells_on_duty(log, jobs):
        minutes[type_of_unit[unit], bases[unit]] += spells.by_weekday_and_hour(first_weekday)
        daily_minutes += spells.minutes_until(midnights + DAY) - spells.minutes_until(midnights)
    # A stamp that was left open overnight is no sign of work at night.
    ends = np.minimum(jobs.ends, jobs.starts + np.quantile(jobs.ends - jobs.starts, 0.95))
    at_work = _Spells(jobs.starts, ends).by_weekday_and_hour(first_weekday) > 1
    calls = np.zeros((7, 24), np.int64)
    np.add.at(calls, (weekday_of(log.dates), (log.minutes // 60).astype(np.int64)), 1)
    kinds = [KindOfDay(None, np.zeros(24, np.int64), np.zeros((*minutes.shape[:2], 24)))]
    groups = weekdays_alike(log, days, daily_minutes / 60)
    for weekdays in groups:
        worked = np.intersect1d(weekdays, weekday_of(days))
        shares = minutes[:, :, worked].sum(axis=2) / (60 * np.isin(weekday_of(days), worked).sum())
        own_calls = calls[worked].sum(axis=0)
        shares[:, :, closed_hours(own_calls, at_work[worked].sum(axis=0) > 0)] = 0
        # A unit that only the least number calls for goes where its like have worked.
        shares += 1e-9 * minutes.sum(axis=(2, 3))[:, :, None]
        counts = np.maximum(shares.sum(axis=(0, 1)).round(), least * (own_calls > 0)).astype(np.int64)
        kinds.append(KindOfDay(Days(tuple((weekdays + 1).tolist())), counts, shares))
    is_ever_closed = sum(map(len, groups)) < 7
    return units_for(kinds if is_ever_closed else kinds[1:])


def _spells_on_duty(log: CallLog, jobs: UnitJobs) -> Iterator[tuple[int, _Spells]]:
    """Each unit, with its spells. It is on duty from a while before a run of jobs until a while after it."""
    waits = waits_before(jobs)
    log_ends = (log.days[-1] - log.days[0] + 1) * DAY
    by_unit = np.lexsort((jobs.starts, jobs.units.codes))
    for own in np.split(by_unit, np.flatnonzero(np.diff(jobs.units.codes[by_unit])) + 1):
        between = waits[own][1:].clip(0)
        longest = max(_LEAST_GAP, _USUAL_WAITS * float(np.median(between))) if len(between) > 2 else _LEAST_GAP
        usual = float(between[between <= longest].mean()) if (between <= longest).any() else 60.0
        starts_run = waits[own] > longest
        starts = jobs.starts[own][starts_run] - usual
        ends = jobs.ends[own][np.roll(starts_run, -1)] + usual / 2
        yield int(jobs.units.codes[own[0]]), _Spells(starts.clip(0, log_ends), ends.clip(0, log_ends))


def _at_once(starts: Floats, busy_minutes: Floats) -> Ints:
    """How many jobs are under way as each starts. A unit that is ordered as it clears must not count twice."""
    ends = np.sort(starts + busy_minutes - 0.01)
    return np.asarray(np.searchsorted(np.sort(starts), starts, "right") - np.searchsorted(ends, starts, "right"))


def units_at_the_peaks(log: CallLog) -> int:
    """About how many units the calls of a log keep busy at once, at the most."""
    busy = np.nan_to_num(log.between("call", "cleared"), nan=_USUAL_JOB_MINUTES)
    return _enough_for(_at_once(log.times, busy))


def _enough_for(at_once: Ints) -> int:
    return int(np.quantile(at_once, _SHARE_THAT_FINDS_A_UNIT, method="higher")) if len(at_once) else 0


def fleet_of_overlaps(
    log: CallLog, entries: Flags, busy_minutes: Floats, types: Ints, least: int, stations: Ints | None = None
) -> list[Unit]:
    """With no units in the log: in each third of an ordinary day, enough for all but one job in 200 to find one free.

    The jobs are some `entries` of the log. `busy_minutes` and `types` have a value for each of those.
    Units are based where the jobs are. Given the `stations` that serve each region, they go to those, one each first.
    """
    starts = log.times[entries]
    regions = labels_of(log, "region")
    at_once = _at_once(starts, busy_minutes)
    thirds = (log.minutes[entries] % DAY // 480).astype(np.int64)
    _, day_of, jobs_by_day = np.unique(log.dates[entries], return_inverse=True, return_counts=True)
    # A storm or a night of bonfires is met by other means than the roster.
    thirds[jobs_by_day[day_of] > _ORDINARY * (1 + np.median(jobs_by_day))] = -1
    needed = [_enough_for(at_once[thirds == third]) for third in range(3)]
    counts = np.repeat(np.maximum(needed, least), 8)
    places = regions.codes[entries] if stations is None else stations[regions.codes[entries]]
    jobs = np.zeros((types.max() + 1, places.max() + 1))
    np.add.at(jobs, (types, places), 1)
    has_one = jobs > 0 if stations is not None else np.zeros(jobs.shape, bool)
    first_units = np.minimum(counts, has_one.sum())
    shares = np.multiply.outer(has_one / max(1, has_one.sum()), first_units)
    return units_for([KindOfDay(None, counts, shares + np.multiply.outer(jobs / len(starts), counts - first_units))])
