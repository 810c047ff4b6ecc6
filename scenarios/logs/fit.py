"""A demand model from a call log."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, cast

import numpy as np

from ..errors import refuse
from ..files.load import with_settings
from ..model import limits
from ..options import option, uses_flags
from ..scenario import Scenario
from .calls import CallLog, labels_of, shares_of
from .columns import LogColumns
from .coordinates import Unit, unit_named, with_unit
from .filters import parse_where
from .logged_days import doubts, iso
from .notes import HowRead
from .places import lacks_a_place
from .rates import day_cv_of, dispersion_of, profile_of, weekday_factors
from .reading import Reading, read_log
from .scenario import guesses_in, replay_of, with_demand
from .service import FittedService, service_of
from .streets import Streets
from .summary import FitSummary
from .unit_types import MOST_TYPES

_MOST = {
    "region": limits.REGIONS,
    "type": limits.SERVICES,
    "priority": 100,
    "unit": limits.DUTIES,
    "unit_type": MOST_TYPES,
}


class Source(NamedTuple):
    """A log's file, and all that was said about how to read it."""

    path: Path
    reading: Reading
    coordinates: Unit | None
    earlier_coordinates: Unit | None
    streets: Streets | None = None


@dataclass(frozen=True)
class Fit:
    """`summary` is what `fit --json` prints."""

    log: CallLog
    summary: FitSummary
    source: Source | None = None

    @cached_property
    def service(self) -> FittedService:
        """The map, fleet and times that the log gives, with what was measured and what was assumed."""
        return service_of(self.log, self.summary, self.source.streets if self.source else None)

    def scenario(self, base: Scenario | None = None, replay: bool = False) -> Scenario:
        """The fitted demand, or with `replay` the log's own days, in `base` or in the service that the log gives.

        It keeps how the log was read. Its `warnings` say what had to be made up to fit the calls into `base`.
        """
        if base and self.source and self.source.streets:
            remedy = "Leave one of them out. `callout roads` gives a scenario the trips of a map."
            raise refuse(option("map"), f"it does not go with {option('scenario')}, which has its own trips", remedy)
        log, service = (self.log, base) if base else (self.service.log, self.service.scenario)
        model = replay_of(log, service) if replay else with_demand(log, self.summary, service)
        how_read: dict[str, object] = {**log.how_read}
        if (found := self.summary.get("coordinates")) and found["known_from"] != "nothing":
            how_read["coordinates"] = found["unit"]
        model = with_settings(model, {"fitted_log": how_read, "fitted_days": [iso(log.days[0]), iso(log.days[-1])]})
        if base:
            return replace(model, warnings=(*base.warnings, *guesses_in(log, base, replay)))
        return model

    def with_flags(self, flags: Sequence[tuple[str, str]]) -> "Fit":
        """The log read again, as the same command would with some more `--where` and `--priority`."""
        assert self.source is not None
        how = self.source.reading
        more = parse_where(argument for flag, argument in flags if flag == "--where")
        columns = how.columns._replace(priority=dict(flags).get("--priority", how.columns.priority))
        where = _added(how.where, more.where)
        exclude = _added(how.exclude, more.exclude)
        return _fit(self.source._replace(reading=how._replace(columns=columns, where=where, exclude=exclude)))


def _added(given: Mapping[str, Sequence[str]] | None, more: Mapping[str, Sequence[str]]) -> dict[str, Sequence[str]]:
    merged = dict(given or {})
    for column, values in more.items():
        merged[column] = [*merged.get(column, ()), *values]
    return merged


def fit_log(
    path: str | Path,
    *,
    dayfirst: bool | None = None,
    encoding: str | None = None,
    first_day: str | None = None,
    last_day: str | None = None,
    where: Mapping[str, Sequence[str]] | None = None,
    timezone: str | None = None,
    skip_gaps: bool = False,
    exclude: Mapping[str, Sequence[str]] | None = None,
    coordinates: str | None = None,
    like: Scenario | None = None,
    map: str | Path | None = None,
    regions: str | Path | None = None,
    stations: str | Path | None = None,
    **columns: str | None,
) -> Fit:
    """Read a call log, and fit rates by hour, weekday and region, and the mix of types and priorities.

    Args:
        path: A CSV file or a workbook, with a row for each call or response.
        dayfirst: How to read 01/02/2024, if no date in the log tells.
        encoding: The code page of a log that is not Unicode.
        first_day: The first date to keep, as YYYY-MM-DD.
        last_day: The last.
        where: Keeps only the rows that have one of these values in each of these columns.
        timezone: The service's zone, such as "Europe/Athens", for stamps that are in UTC or give their offset.
        skip_gaps: Whether long runs of days with no calls were not logged.
        exclude: Leaves out the rows that have one of these values in any of these columns.
        coordinates: "degrees", "metres" or "feet", where the log does not settle it.
        like: A fitted scenario. The log is read as its own was, unless the other arguments say otherwise.
        map: An extract of OpenStreetMap. The model's trips are then those on its roads, at the pace of the log's.
        regions: With a map, a table that gives the log's regions their latitudes and longitudes.
        stations: With a map, a table of the stations and theirs. By default they are sought from the log's trips.
        **columns: The log's column for any role of `LogColumns`, such as `time` or `arrived`. The rest are proposed.

    Returns:
        The fit, with its `summary`. Its `scenario()` runs, and `validate` takes it as the record.

    Raises:
        InputError: The log cannot be read, or a column that is named is missing or unfit.

    Example:
        >>> fit_log("examples/responses.csv", last_day="2026-03-08").summary["days"]
        7
    """
    kept = like.settings.fitted_log if like else None
    how = Reading(
        columns=LogColumns(**columns),
        dayfirst=dayfirst,
        encoding=encoding,
        first_day=first_day,
        last_day=last_day,
        where=where,
        timezone=timezone,
        skip_gaps=skip_gaps,
        exclude=exclude,
        earlier=cast(HowRead, kept.model_dump(exclude={"coordinates"}, exclude_defaults=True)) if kept else None,
    )
    if (regions or stations) and not map:
        table = option("regions" if regions else "stations")
        raise refuse(table, "it says where places lie on a map", f"Name the map with {option('map')}.")
    streets = Streets(Path(map), *(Path(table) if table else None for table in (regions, stations))) if map else None
    return _fit(Source(Path(path), how, unit_named(coordinates), kept.coordinates if kept else None, streets))


def _fit(source: Source) -> Fit:
    log, unit = with_unit(read_log(source.path, source.reading), source.coordinates, source.earlier_coordinates)
    for role, labels in log.labels.items():
        if len(labels.names) > _MOST[role]:
            problem = (
                f"column {log.columns[role]!r} has {len(labels.names):,} values, past the limit of {_MOST[role]:,}"
            )
            raise refuse(
                log.file, problem, f"Name a coarser column with {option(role)}, or give {option(role, 'none')}."
            )
    days = np.searchsorted(log.days, log.dates)
    hours = (log.minutes // 60).astype(np.int64)
    counts = np.bincount(days * 24 + hours, minlength=len(log.days) * 24).reshape(-1, 24)
    weekday = (log.days - 1) % 7
    factors = weekday_factors(counts, weekday)
    per_hour = counts.sum(axis=0) / factors[weekday].sum()
    fitted = np.outer(factors[weekday], per_hour)
    dispersion, bursty = dispersion_of(counts, fitted)
    summary: FitSummary = {
        "file": source.path.name,
        "columns": log.columns,
        "dayfirst": log.dayfirst,
        "rows": log.rows,
        "calls": len(days),
        "repeated_rows": log.repeated_rows,
        "left_out": [{"cause": cause, "count": len(rows), "rows": rows[:20]} for cause, rows in log.left_out.items()],
        "first_day": iso(log.days[0]),
        "last_day": iso(log.days[-1]),
        "days": len(counts),
        "days_without_calls": int((counts.sum(axis=1) == 0).sum()),
        "calls_per_day": len(days) / len(counts),
        "per_hour": per_hour.round(6).tolist(),
        "weekdays": factors.round(6).tolist(),
        "dispersion": dispersion,
        "bursty": bursty,
        "observed": profile_of(counts, weekday),
        "fitted": profile_of(fitted, weekday),
        "regions": _shares(log, "region"),
        "types": _shares(log, "type"),
        "priorities": _shares(log, "priority"),
        "warnings": [str(warning) for warning in log.warnings],
        "chosen": log.chosen,
        "ignored": log.ignored,
        "unread": log.unread,
        "day_cv": 0.0 if (about_days := list(doubts(log))) else day_cv_of(counts.sum(axis=1), fitted.sum(axis=1)),
    }
    if unit:
        summary["coordinates"] = unit
    if placeless := int(lacks_a_place(log).sum()):
        summary["calls_without_place"] = placeless
    if log.has("arrived"):
        summary["response_mean"] = round(float(np.nanmean(log.between("call", "arrived"))), 4)
    # What is left once each day has its own rate is burstiness within days, which the model does not have.
    own_rates = fitted * (counts.sum(axis=1) / fitted.sum(axis=1).clip(1e-9))[:, None] if summary["day_cv"] else fitted
    summary["warnings"] += [*_cautions(summary, counts, *dispersion_of(counts, own_rates)), *about_days]
    return Fit(log, summary, source)


def _shares(log: CallLog, role: str) -> dict[str, float]:
    if role not in log.labels:
        return {}
    labels = labels_of(log, role)
    return shares_of(labels, labels.names)


def rows_left_out(summary: FitSummary) -> list[str]:
    """A warning for each cause."""
    return [
        f"{cut['count']:,} row(s) were left out, as {cut['cause']}: "
        f"row {', '.join(map(str, cut['rows'][:5]))}{' and more' * (cut['count'] > 5)}."
        for cut in summary["left_out"]
    ]


def _doubts_of_places(summary: FitSummary) -> list[str]:
    found = []
    if placeless := summary.get("calls_without_place"):
        found.append(
            f"{placeless:,} call(s) have no place, as their coordinates are empty, 0,0 or far from all others. "
            "They are spread over the regions as the others are."
        )
    if summary.get("coordinates") == {"unit": "metres", "known_from": "nothing"}:
        found.append(
            f"{summary['columns']['longitude']!r} and {summary['columns']['latitude']!r} are assumed to be in metres. "
            f"If they are in feet, give {option('coordinates', 'feet')}."
        )
    return found


def _cautions(summary: FitSummary, counts: Any, dispersion: float | None, bursty: bool) -> list[str]:
    found = rows_left_out(summary) + _doubts_of_places(summary)
    if bursty:
        replay = option("replay") if uses_flags() else "`scenario(replay=True)`"
        found.append(
            "Calls are burstier than Poisson: hourly counts vary "
            f"{dispersion:.1f} times as much as the model's. "
            f"It will understate bad hours, so also replay the log ({replay}) or add surges."
        )
    by_hour = counts.sum(axis=0)
    if by_hour.sum() >= 20 and by_hour.max() > 0.8 * by_hour.sum():
        found.append(
            f"Nearly all calls fall in the hour from {by_hour.argmax():02d}:00, so {summary['columns']['time']!r} "
            f"may be a duration or a date. Name the time of the call with {option('time')}."
        )
    if len(counts) < 14:
        found.append("The log covers under two weeks, so all weekdays are taken to be alike.")
    return found
