"""From a tally to the document that `run --json` prints and summary.json holds."""

from importlib.metadata import version
from typing import Any

import numpy as np

from ...scenarios import Scenario
from ...scenarios.clock import DAY, show_time
from ...scenarios.files.toml import raw_settings
from ..engine.reasons import REASONS
from ..protocols import Policy
from . import intervals
from .intervals import Estimate
from .sample import Sample
from .tally import NURSE_SUMS, Groups, Tally

FORMAT = 1
Document = dict[str, Any]


def heading(kind: str) -> Document:
    """What every saved result starts with."""
    return {"format": FORMAT, "version": version("callout"), "kind": kind}


def measure(sample: Sample) -> dict[str, Estimate]:
    """The headline figures, each with its interval."""
    scenario = sample.scenario
    may_be_late = scenario.has_random_times or scenario.settings.late_limit_minutes > 0
    may_run_over = scenario.has_random_times or scenario.settings.overtime_minutes > 0
    return {
        "emergency_miss_rate": sample.share("emergency_miss_rate"),
        "appointment_miss_rate": sample.share("appointment_miss_rate"),
        "response_mean": sample.ratio("response_mean"),
        "response_median": sample.quantile(0.5),
        "response_p90": sample.quantile(0.9),
        "response_p95": sample.quantile(0.95),
        "loss": sample.amount("loss"),
        "harm": sample.amount("harm") if scenario.has_severities else intervals.estimate(None),
        "emergencies": sample.amount("emergencies"),
        "emergencies_missed": sample.amount("emergencies_missed"),
        "appointments": sample.amount("appointments"),
        "appointments_missed": sample.amount("appointments_missed"),
        "late_minutes": sample.rare_amount("late_minutes", may_be_late),
        "travel_minutes": sample.amount("travel_minutes"),
        "overtime_minutes": sample.rare_amount("overtime_minutes", may_run_over),
        "reassigned": sample.amount("reassigned"),
        "utilisation": sample.ratio("utilisation"),
    }


def run_document(sample: Sample, policy: Policy, seed: int) -> Document:
    scenario, tally = sample.scenario, sample.tally
    return heading("run") | {
        "scenario": scenario.name,
        "policy": policy.name,
        "seed": seed,
        "days": len(tally.daily),
        "metrics": measure(sample),
        **misses(sample),
        "nurses": _nurses(sample),
        "reached_within": _reached_within(scenario, tally),
        "notes": [*caveats(sample), *policy.notes(scenario)],
        "resolved": resolved(scenario),
    }


def caveats(sample: Sample) -> list[str]:
    """What must be said beside a sample's figures."""
    return [caveat] if (caveat := sample.caveat()) else []


def misses(sample: Sample) -> Document:
    """Why, where and when jobs were missed."""
    counts = sorted(zip(REASONS, *sample.tally.reasons.astype(int).tolist()), key=lambda row: -row[1] - row[2])
    reasons = [
        {"reason": why, "emergencies": calls, "appointments": visits}
        for why, visits, calls in counts
        if visits or calls
    ]
    return {"reasons": reasons, "by": _breakdowns(sample)}


def resolved(scenario: Scenario) -> Document:
    """The scenario as it was run. Its tables are saved beside the results, and the digest covers them."""
    sizes = {
        "regions": len(scenario.regions),
        "services": len(scenario.services),
        "nurses": len(scenario.nurses),
    }
    return {"digest": scenario.digest, **sizes, "settings": raw_settings(scenario.settings)}


def _breakdowns(sample: Sample) -> dict[str, list[Document]]:
    scenario, tally, groups = sample.scenario, sample.tally, Groups(sample.scenario)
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
                    | {"emergency_miss_rate": sample.share_of_group(calls)}
                    | {"response_mean": sample.ratio_of_group(response)}
                )
                if by != "priority":
                    tables[by][-1] |= {"appointments": int(visits[1]), "appointments_missed": int(visits[0])}
                    tables[by][-1] |= {"appointment_miss_rate": sample.share_of_group(visits)}
    # The hour in which the day starts comes first if a shift starts in it, and else last.
    first_hour = scenario.day_starts // 60
    if scenario.day_starts % 60 and all(nurse.start // 60 != first_hour for nurse in scenario.nurses):
        first_hour += 1
    tables["hour"].sort(key=lambda row: (int(row["hour"][:2]) - first_hour) % 24)
    return tables


def _on_duty(scenario: Scenario, hour: int) -> float:
    """Nurses on the roster in a clock hour, on average."""
    starts = (hour * 60 + days * DAY for days in range(3))
    return sum(max(0, min(n.end, t + 60) - max(n.start, t)) for t in starts for n in scenario.nurses) / 60


def _nurses(sample: Sample) -> list[Document]:
    scenario, tally, days = sample.scenario, sample.tally, sample.days
    return [
        {"nurse": nurse.id, "shift": f"{show_time(nurse.start)}-{show_time(nurse.end)}"}
        | {name: round(total / days, 6) for name, total in zip(NURSE_SUMS, sums)}
        | {"utilisation": sample.ratio_of_group(use)}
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
