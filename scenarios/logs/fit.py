"""A demand model from a call log."""

import datetime as dt
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .. import limits
from ..errors import refuse
from ..scenario import Scenario
from .columns import LogColumns
from .reading import CallLog, labels_of, read_log, shares_of
from .scenario import scenario_from
from .summary import FitSummary, Profile

_MOST = {"region": limits.REGIONS, "type": limits.SERVICES, "priority": 100}


@dataclass(frozen=True)
class Fit:
    """`summary` is what `fit --json` prints."""

    log: CallLog
    summary: FitSummary

    def scenario(self, base: Scenario | None = None, replay: bool = False) -> Scenario:
        """The fitted demand, or with `replay` the log's own days, in `base` or in a placeholder service."""
        return scenario_from(self.log, self.summary, base, replay)


def fit_log(
    path: str | Path, *, dayfirst: bool | None = None, encoding: str | None = None, **columns: str | None
) -> Fit:
    """Fit rates by hour, weekday and region, and the mix of types and priorities.

    Args:
        path: A CSV file or a workbook, with a row for each call or response.
        dayfirst: How to read 01/02/2024, if no date in the log tells.
        encoding: The code page of a log that is not Unicode.
        **columns: The log's `time`, `date`, `region`, `type`, `priority` and `id` columns. The rest are proposed.

    Returns:
        The fit, with its `summary`. Its `scenario()` runs.
    """
    log = read_log(Path(path), LogColumns(**columns), dayfirst, encoding)
    for role, labels in log.labels.items():
        if len(labels.names) > _MOST[role]:
            problem = (
                f"column {log.columns[role]!r} has {len(labels.names):,} values, past the limit of {_MOST[role]:,}"
            )
            raise refuse(log.file, problem, f"Name a coarser column with --{role}, or give --{role} none.")
    days, hours = log.dates - log.dates[0], (log.minutes // 60).astype(np.int64)
    counts = np.bincount(days * 24 + hours, minlength=(days[-1] + 1) * 24).reshape(-1, 24)
    weekday = (log.dates[0] - 1 + np.arange(len(counts))) % 7
    factors = _weekday_factors(counts, weekday)
    per_hour = counts.sum(axis=0) / factors[weekday].sum()
    fitted = np.outer(factors[weekday], per_hour)
    dispersion, bursty = _dispersion(counts, fitted)
    summary: FitSummary = {
        "file": Path(path).name,
        "columns": log.columns,
        "dayfirst": log.dayfirst,
        "rows": log.rows,
        "calls": len(days),
        "repeated_rows": log.repeated_rows,
        "left_out": [{"cause": cause, "count": len(rows), "rows": rows[:20]} for cause, rows in log.left_out.items()],
        "first_day": dt.date.fromordinal(log.dates[0]).isoformat(),
        "last_day": dt.date.fromordinal(log.dates[-1]).isoformat(),
        "days": len(counts),
        "days_without_calls": int((counts.sum(axis=1) == 0).sum()),
        "calls_per_day": len(days) / len(counts),
        "per_hour": per_hour.round(6).tolist(),
        "weekdays": factors.round(6).tolist(),
        "dispersion": dispersion,
        "bursty": bursty,
        "observed": _against(counts, weekday),
        "fitted": _against(fitted, weekday),
        "regions": _shares(log, "region"),
        "types": _shares(log, "type"),
        "priorities": _shares(log, "priority"),
        "warnings": [str(warning) for warning in log.warnings],
    }
    summary["warnings"] += _cautions(summary, counts.sum(axis=1))
    return Fit(log, summary)


def _shares(log: CallLog, role: str) -> dict[str, float]:
    if role not in log.labels:
        return {}
    labels = labels_of(log, role)
    return shares_of(labels, labels.names)


def _weekday_factors(counts: Any, weekday: Any) -> Any:
    """With under two weeks of days, a weekday's factor would be one day's luck."""
    if len(counts) < 14:
        return np.ones(7)
    means = np.bincount(weekday, counts.sum(axis=1)) / np.bincount(weekday)
    return np.minimum(7.0, means / means.mean())


def _dispersion(counts: Any, fitted: Any) -> tuple[float | None, bool]:
    """Pearson's statistic for each degree of freedom, which is 1 for Poisson calls, and whether it is well above."""
    seen, expected = counts[fitted > 0], fitted[fitted > 0]
    freedom = len(seen) - int(fitted.any(axis=0).sum()) - (6 if len(counts) >= 14 else 0)
    if freedom < 10:
        return None, False
    dispersion = float(((seen - expected) ** 2 / expected).sum() / freedom)
    noise = np.sqrt((2 + 1 / expected).sum()) / freedom
    return round(dispersion, 4), bool(dispersion > max(1.1, 1 + 3 * noise))


def _against(counts: Any, weekday: Any) -> Profile:
    daily = counts.sum(axis=1)
    by_weekday = np.bincount(weekday, daily, 7) / np.bincount(weekday, minlength=7).clip(1)
    return {
        "by_hour": counts.mean(axis=0).round(4).tolist(),
        "by_weekday": by_weekday.round(4).tolist(),
        "by_day": daily.round(3).tolist(),
    }


def _cautions(summary: FitSummary, daily: Any) -> list[str]:
    found = [
        f"{cut['count']:,} row(s) were left out, as {cut['cause']}: "
        f"row {', '.join(map(str, cut['rows'][:5]))}{' and more' * (cut['count'] > 5)}."
        for cut in summary["left_out"]
    ]
    if summary["bursty"]:
        found.append(
            "Calls are burstier than Poisson: hourly counts vary "
            f"{summary['dispersion']:.1f} times as much as the model's. "
            "It will understate bad days, so also replay the log (--replay) or add surges."
        )
    gap = int(np.diff(np.flatnonzero(daily)).max(initial=1)) - 1
    if gap * daily[daily > 0].mean() > 20 + 3 * np.log(len(daily)) and gap > 2:
        found.append(
            f"The log has no calls for {gap:,} days in a row. "
            "They count as quiet days: check for a gap or a wrong date."
        )
    if len(daily) < 14:
        found.append("The log covers under two weeks, so all weekdays are taken to be alike.")
    return found
