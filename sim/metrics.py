"""From a tally to the document that `run --json` prints and summary.json holds."""

from importlib.metadata import version
from typing import Any

import numpy as np

from ..scenarios import Scenario
from ..scenarios.clock import DAY, show_time
from ..scenarios.files.toml import raw_settings
from ..scenarios.roads import Floats
from . import intervals
from .intervals import Estimate, moments
from .protocols import Policy
from .reasons import REASONS
from .tally import NURSE_SUMS, Groups, Tally

FORMAT = 1
Document = dict[str, Any]
_RATIOS = {
    "emergency_miss_rate": ("emergencies_missed", "emergencies"),
    "appointment_miss_rate": ("appointments_missed", "appointments"),
    "response_mean": ("response", "reached"),
    "utilisation": ("busy", "duty"),
}


def heading(kind: str) -> Document:
    """What every saved result starts with."""
    return {"format": FORMAT, "version": version("callout"), "kind": kind}


def daily_ratio(tally: Tally, metric: str) -> tuple[Floats, Floats]:
    """A metric's top and bottom, day by day. An amount a day has ones below."""
    if metric in _RATIOS:
        top, bottom = _RATIOS[metric]
        return tally.column(top), tally.column(bottom)
    return tally.column(metric), np.ones(len(tally.daily))


def miss_rate(scenario: Scenario, tally: Tally, metric: str) -> Estimate:
    return intervals.share_estimate(moments(*daily_ratio(tally, metric)), len(tally.daily), scenario.demand.varies)


def measure(scenario: Scenario, tally: Tally) -> dict[str, Estimate]:
    days, varies, settings = len(tally.daily), scenario.demand.varies, scenario.settings
    one_miss = settings.emergency_weight if tally.column("emergencies").any() else settings.appointment_weight

    def amount(name: str, unit: float = 0.0) -> Estimate:
        return intervals.amount_estimate(tally.column(name), unit if varies else 0.0)

    def quantile(level: float) -> Estimate:
        return intervals.quantile_estimate(tally.responses, tally.column("reached"), level)

    return {
        "emergency_miss_rate": miss_rate(scenario, tally, "emergency_miss_rate"),
        "appointment_miss_rate": miss_rate(scenario, tally, "appointment_miss_rate"),
        "response_mean": intervals.ratio_estimate(moments(*daily_ratio(tally, "response_mean")), days),
        "response_median": quantile(0.5),
        "response_p90": quantile(0.9),
        "response_p95": quantile(0.95),
        "loss": amount("loss", one_miss),
        "harm": amount("harm") if scenario.has_severities else intervals.estimate(None),
        "emergencies": amount("emergencies"),
        "emergencies_missed": amount("emergencies_missed", float(tally.column("emergencies").any())),
        "appointments": amount("appointments"),
        "appointments_missed": amount("appointments_missed", float(tally.column("appointments").any())),
        "late_minutes": amount("late_minutes"),
        "travel_minutes": amount("travel_minutes"),
        "overtime_minutes": amount("overtime_minutes"),
        "reassigned": amount("reassigned"),
        "utilisation": intervals.ratio_estimate(moments(*daily_ratio(tally, "utilisation")), days),
    }


def run_document(scenario: Scenario, policy: Policy, seed: int, tally: Tally) -> Document:
    return heading("run") | {
        "scenario": scenario.name,
        "policy": policy.name,
        "seed": seed,
        "days": len(tally.daily),
        "metrics": measure(scenario, tally),
        **misses(scenario, tally),
        "nurses": _nurses(scenario, tally),
        "reached_within": _reached_within(scenario, tally),
        "notes": policy.notes(scenario),
        "resolved": resolved(scenario),
    }


def misses(scenario: Scenario, tally: Tally) -> Document:
    """Why, where and when jobs were missed."""
    counts = sorted(zip(REASONS, *tally.reasons.astype(int).tolist()), key=lambda row: -row[1] - row[2])
    reasons = [
        {"reason": why, "emergencies": calls, "appointments": visits}
        for why, visits, calls in counts
        if visits or calls
    ]
    return {"reasons": reasons, "by": _breakdowns(scenario, tally)}


def resolved(scenario: Scenario) -> Document:
    """The scenario as it was run. Its tables are saved beside the results, and the digest covers them."""
    sizes = {
        "regions": len(scenario.regions),
        "services": len(scenario.services),
        "nurses": len(scenario.nurses),
    }
    return {"digest": scenario.digest, **sizes, "settings": raw_settings(scenario.settings)}


def _breakdowns(scenario: Scenario, tally: Tally) -> dict[str, list[Document]]:
    groups, days, varies = Groups(scenario), len(tally.daily), scenario.demand.varies
    tables: dict[str, list[Document]] = {}
    for by, labels in groups.labels.items():
        tables[by] = []
        for number, label in enumerate(labels):
            calls, visits, response = tally.groups[groups.first[by] + number]
            more: Document = {"name": scenario.regions[number].name} if by == "region" else {}
            if by == "hour":
                more = {"on_duty": _on_duty(scenario, number)}
            if calls[1] or (visits[1] and by != "priority") or more.get("on_duty"):
                tables[by].append(
                    {by: label, **more}
                    | {"emergencies": int(calls[1]), "emergencies_missed": int(calls[0])}
                    | {"emergency_miss_rate": intervals.share_estimate(calls, days, varies)}
                    | {"response_mean": intervals.ratio_estimate(response, days)}
                )
                if by != "priority":
                    tables[by][-1] |= {"appointments": int(visits[1]), "appointments_missed": int(visits[0])}
                    tables[by][-1] |= {"appointment_miss_rate": intervals.share_estimate(visits, days, varies)}
    tables["hour"].sort(key=lambda row: (int(row["hour"][:2]) - scenario.day_starts // 60) % 24)
    return tables


def _on_duty(scenario: Scenario, hour: int) -> float:
    """Nurses on the roster in a clock hour, on average."""
    starts = (hour * 60 + days * DAY for days in range(3))
    return sum(max(0, min(n.end, t + 60) - max(n.start, t)) for t in starts for n in scenario.nurses) / 60


def _nurses(scenario: Scenario, tally: Tally) -> list[Document]:
    days = len(tally.daily)
    return [
        {"nurse": nurse.id, "shift": f"{show_time(nurse.start)}-{show_time(nurse.end)}"}
        | {name: round(total / days, 6) for name, total in zip(NURSE_SUMS, sums)}
        | {"utilisation": intervals.ratio_estimate(use, days)}
        for nurse, sums, use in zip(scenario.nurses, tally.nurses.tolist(), tally.use)
    ]


def _reached_within(scenario: Scenario, tally: Tally) -> Document | None:
    """The share of all calls, served or not, that were reached within so many minutes."""
    calls = tally.column("emergencies").sum()
    if not calls:
        return None
    usual = scenario.settings.emergencies.target_minutes
    targets = set(map(scenario.settings.target_of, scenario.settings.priorities.values()))
    listed = {row.limit for row in scenario.emergencies}
    targets = (targets or ({usual} if scenario.demand.arrivals.exists or None in listed else set())) | {
        t for t in listed if t is not None
    }
    longest = max(float(tally.responses.max(initial=1.0)), *targets or [usual])
    minutes = np.linspace(0, 1.1 * longest, 111)
    shares = np.searchsorted(np.sort(tally.responses), minutes.astype(np.float32), side="right") / calls
    return {
        "minutes": minutes.round(3).tolist(),
        "share": shares.round(5).tolist(),
        "targets": sorted(targets)[:6],
    }
