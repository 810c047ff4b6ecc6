"""A scenario that runs a log's demand: as fitted rates, or day by day as it happened."""

import re
from dataclasses import replace
from math import ceil
from pathlib import Path
from typing import Any

import numpy as np

from .. import limits
from ..days import WEEKDAYS
from ..errors import refuse, suggest
from ..load import with_settings
from ..model import Listed, Nurse, Region, Service
from ..scenario import Scenario
from ..settings import Settings
from .reading import CallLog, Labels, labels_of, shares_of
from .summary import FitSummary

_PLACEHOLDER = (
    "The calls come from the log {file}. All else is a placeholder to replace: 15 minutes between regions and "
    "10 within one, 30 minutes a job, and a roster sized to the calls."
)


def scenario_from(log: CallLog, summary: FitSummary, base: Scenario | None, replay: bool) -> Scenario:
    """A log's fitted rates, or with `replay` its own days, in `base` or in a placeholder service."""
    labels = {role: labels_of(log, role) for role in ("region", "type")}
    base = base or _placeholder(log, labels, summary["per_hour"])
    regions = _match(labels["region"], base.regions, "region", "region" in log.labels)
    services = _match(labels["type"], base.services, "type", "type" in log.labels)
    priorities = summary["priorities"] or {n: p.share for n, p in base.settings.priorities.items()}
    known = {name: p.model_dump(exclude_none=True) for name, p in base.settings.priorities.items()}
    changes: dict[str, Any] = {
        "priorities": {n: known.get(n, {}) | {"share": share} for n, share in priorities.items()}
    }
    changes["emergencies"] = {"target_minutes": base.settings.emergencies.target_minutes}
    if replay:
        if not (regions and services):
            raise refuse(log.file, "a replay needs each call's region and type", "Name them with --region and --type.")
        numbers = [base.region_numbers.get(name, 0) for name in regions]
        # The calls themselves may make the days run on, and that moves where a day starts.
        day_starts = with_settings(
            replace(base, emergencies=_listed(log, labels, numbers, services, 0)), changes
        ).day_starts
        calls = _listed(log, labels, numbers, services, day_starts)
        changes["starts_on"] = WEEKDAYS[(log.dates[0] - (log.minutes[0] < day_starts) - 1) % 7]
        return with_settings(replace(base, emergencies=calls), changes)
    usual = base.settings.emergencies
    changes["emergencies"] |= {
        "weekdays": summary["weekdays"],
        "services": shares_of(labels["type"], services) or usual.services,
    }
    if regions:
        rates: dict[str, Any] = {}
        for name, row in zip(regions, _rates(log, labels["region"], summary["weekdays"])):
            rates[name] = rates.get(name, 0) + row
        changes["emergencies"]["per_hour_by_region"] = {
            name: row.round(6).tolist() for name, row in rates.items() if name
        }
    else:
        changes["emergencies"] |= {"per_hour": summary["per_hour"], "regions": usual.regions}
    return with_settings(replace(base, emergencies=()), changes)


def _rates(log: CallLog, regions: Labels, weekdays: list[float]) -> Any:
    """Calls an hour on a day with factor 1, by region and hour."""
    cells = np.bincount(regions.codes * 24 + (log.minutes // 60).astype(np.int64), minlength=24 * len(regions.names))
    return cells.reshape(-1, 24) / np.take(weekdays, np.arange(log.dates[0] - 1, log.dates[-1]) % 7).sum()


def _match(labels: Labels, known: tuple[Region, ...] | tuple[Service, ...], role: str, in_log: bool) -> list[str]:
    """The scenario's id for each of the log's names, by id or by name. Empty if the log has no such column."""
    ids = (
        {item.name.casefold(): item.id for item in known}
        | {item.name: item.id for item in known}
        | {item.id: item.id for item in known}
    )
    if not in_log:
        return [known[0].id] if len(known) == 1 else []
    if lacking := [name for name in labels.names if name not in ids and name.casefold() not in ids]:
        problem = f"the log has {len(lacking)} value(s) of {role} that it lacks, such as {lacking[0]!r}"
        raise refuse(
            "--scenario", problem, f"{suggest(lacking[0], ids)} Add them to the scenario, or give --{role} none."
        )
    return [ids.get(name) or ids[name.casefold()] for name in labels.names]


def _listed(
    log: CallLog, labels: dict[str, Labels], regions: list[int], services: list[str], day_starts: float
) -> tuple[Listed, ...]:
    days = log.dates - (log.minutes < day_starts)
    limits.at_most(int(np.bincount(days - days[0]).max()), limits.JOBS_A_DAY, "calls in one day", log.file)
    priorities = labels_of(log, "priority") if "priority" in log.labels else Labels([""], np.zeros(len(days), np.int64))
    columns = log.minutes, days - days[0] + 1, labels["region"].codes, labels["type"].codes, priorities.codes
    return tuple(
        Listed(
            f"C{n}",
            regions[region],
            (services[kind],),
            round(minutes * 60) / 60,
            None,
            None,
            priorities.names[priority],
            day,
        )
        for n, (minutes, day, region, kind, priority) in enumerate(zip(*(column.tolist() for column in columns)), 1)
    )


def _placeholder(log: CallLog, labels: dict[str, Labels], per_hour: list[float]) -> Scenario:
    regions = tuple(Region(name, name) for name in labels["region"].names)
    services: dict[str, Service] = {}
    for name in labels["type"].names:
        key = re.sub(r"[\s,;]+", "_", name)
        while key in services or key.casefold() == "all":
            key += "_"
        services[key] = Service(key, name, 30.0)
    busiest = np.argsort(-np.bincount(labels["region"].codes), kind="stable").tolist()
    nurses: list[Nurse] = []
    for start in (0, 8, 16):
        # 45 minutes a call, with a third of the time to spare in the shift's busiest hour.
        for n in range(min(limits.NURSES // 3, ceil(max(per_hour[start : start + 8]) * 0.75 * 1.5))):
            shift = start * 60.0, start * 60.0 + 480
            nurses.append(
                Nurse(len(nurses), f"N{len(nurses) + 1}", busiest[n % len(busiest)], *shift, frozenset(services))
            )
    settings = Settings(
        name=Path(log.file).stem, notes=_PLACEHOLDER.format(file=Path(log.file).name), overtime_minutes=60.0
    )
    return Scenario(settings, regions, 15 - 5 * np.eye(len(regions)), tuple(services.values()), tuple(nurses))
