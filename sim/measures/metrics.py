"""From a sample of days to the document that `run --json` prints and summary.json holds."""

from math import ceil

import numpy as np

from ...scenarios import Scenario
from ...scenarios.checks.questions import unanswered
from ...scenarios.checks.warnings import cannot_defer, costs_left_out, cut_short
from ...scenarios.files.toml import raw_settings
from ..documents.common import (
    BREAK_FAULTS,
    COST_PARTS,
    DEPEND_ON_THE_QUEUE,
    FORMAT,
    MISS_PARTS,
    RESPONSE_PARTS,
    Estimate,
    Metrics,
    Resolved,
    Strain,
    our_version,
)
from ..documents.runs import Breakdown, GroupRow, Misses, NurseRow, ReasonRow, ResponseCurve, RunDocument
from ..engine.reasons import Reason
from ..protocols import Policy
from . import intervals
from .delay_rows import backlog_of
from .fleet_rows import hospital_rows, type_rows
from .groups import Groups
from .rhythm import staff_by_clock, week_grid
from .sample import Sample
from .standards import standard_rows
from .tally import NURSE_SUMS

_MOST_TARGETS_SHOWN = 6
_ENOUGH_PERIODS = 10


def run_document(sample: Sample, policy: Policy, seed: int) -> RunDocument:
    """All that is reported of one policy's days."""
    scenario = sample.scenario
    return {
        "format": FORMAT,
        "version": our_version(),
        "kind": "run",
        "scenario": scenario.name,
        "policy": policy.name,
        "seed": seed,
        "days": sample.days,
        "cannot_answer": unanswered(scenario),
        "metrics": measure(sample),
        **misses(sample),
        "nurses": _nurses(sample),
        "reached_within": _reached_within(sample),
        "standards": standard_rows(sample),
        "week": week_grid(sample),
        "clock": staff_by_clock(sample),
        "backlog": backlog_of(sample) if scenario.has_deferrals else None,
        "faces": sample.tally.faces.astype(int).tolist() if scenario.has_patients else [],
        "unit_types": type_rows(sample),
        "hospitals": hospital_rows(sample),
        "notes": [*caveats(sample), *policy.notes(scenario)],
        **strain(sample),
        "resolved": resolved(scenario),
    }


def measure(sample: Sample) -> Metrics:
    """The headline figures, each with its interval."""
    scenario = sample.scenario
    may_be_late = scenario.has_random_times or scenario.settings.late_limit_minutes > 0
    may_run_over = scenario.has_random_times or scenario.settings.overtime_minutes > 0
    metrics: Metrics = {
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
    metrics |= {name: sample.share(name) for name in MISS_PARTS}
    if scenario.demand.has_appointments:
        metrics["short_notice_changes"] = sample.amount("short_notice_changes")
        metrics["not_as_planned"] = sample.amount("not_as_planned")
        metrics |= {"deferred": sample.amount("deferred"), "backlog": sample.amount("backlog")}
    if scenario.has_deferrals:
        metrics |= {"delay_mean": sample.ratio("delay_mean"), "lapsed_rate": sample.share("lapsed_rate")}
    if scenario.has_patients:
        metrics["caseload"] = sample.amount("caseload")
        metrics |= {"continuity": _at_most_one(sample.ratio("continuity")), "imbalance": sample.ratio("imbalance")}
    if scenario.has_crews:
        metrics |= {name: sample.ratio(name) for name in RESPONSE_PARTS}
        metrics["no_unit_free"] = _at_most_one(sample.ratio("no_unit_free"))
    if scenario.hospitals:
        metrics |= {"transports": sample.amount("transports"), "hospital_minutes": sample.amount("hospital_minutes")}
    metrics |= _of_a_fleet(sample)
    metrics["cost"] = sample.amount("cost") if scenario.has_costs else intervals.estimate(None)
    if scenario.has_costs:
        metrics |= {name: sample.amount(name) for name in COST_PARTS}
    if sample.queue_grows:
        # There is no long-run figure for an interval to hold.
        metrics |= {name: intervals.estimate(metrics[name]["mean"]) for name in DEPEND_ON_THE_QUEUE if name in metrics}
    return metrics


def _of_a_fleet(sample: Sample) -> Metrics:
    scenario = sample.scenario
    metrics: Metrics = {
        "full_response_mean": sample.ratio("full_response_mean"),
        "full_response_p90": sample.full_quantile(0.9),
        "units_per_call": sample.ratio("units_per_call"),
        "handover_wait_mean": sample.ratio("handover_wait_mean"),
    }
    if scenario.responses:
        metrics["incomplete_rate"] = sample.share("incomplete_rate")
    if scenario.allows_diversion:
        metrics["diversions"] = sample.amount("diversions")
    if scenario.has_breaks:
        metrics |= {name: sample.amount(name) for name in BREAK_FAULTS}
    return metrics


def strain(sample: Sample) -> Strain:
    """Whether the service keeps up with its jobs."""
    found: Strain = {
        "queue_grows": sample.queue_grows,
        "overloaded": sample.is_overloaded,
        "may_be_overloaded": sample.may_be_overloaded,
        "load": round(sample.load.least, 6),
        "scarce_service": sample.load.service,
    }
    if sample.scenario.has_deferrals:
        found["backlog_grows"] = sample.backlog_grows
    if sample.load.unit_type:
        found["scarce_type"] = sample.load.unit_type
    if sample.load.hospital:
        found["full_hospital"] = sample.load.hospital
    return found


def _at_most_one(found: Estimate) -> Estimate:
    return intervals.estimate(found["mean"], found["low"], found["high"] and min(1.0, found["high"]))


def caveats(sample: Sample, days_per_day_asked: int | None = 1) -> list[str]:
    """What must be said beside a sample's figures.

    A study may play several days for each that its user asks for. That is None if its time ran out.
    """
    found = _of_too_few_days(sample, days_per_day_asked)
    if sample.scenario.late_limit_is_cut_short:
        problem, remedy = cut_short(sample.scenario)
        found.append(f"Note that {problem}. {remedy}")
    if sample.scenario.longest_deferral and not sample.scenario.has_deferrals:
        found.append("Note that {}. {}".format(*cannot_defer()))
    return found + [f"Note that {problem}. {remedy}" for problem, remedy in costs_left_out(sample.scenario)]


def _of_too_few_days(sample: Sample, days_per_day_asked: int | None) -> list[str]:
    days = sample.days
    logged = sample.scenario.demand.logged_days
    length = ceil(sample.days / sample.units)
    if days < logged:
        return [f"Only the first {days:,} of the {logged:,} days in the table of calls were played."]
    if days > logged > 0:
        return [
            f"The table of calls holds {logged:,} day{'s' * (logged > 1)}, played {days / logged:,.4g} times. "
            "Repeats say nothing new about demand, so the intervals count each logged day once."
        ]
    if length == 1 or sample.units >= _ENOUGH_PERIODS or not sample.varies:
        return []
    enough = "It takes a longer log."
    if days_per_day_asked is None:
        enough = "With more time, it would play more."
    elif not logged:
        wanted = ceil(_ENOUGH_PERIODS * max(length, sample.scenario.periods.length) / days_per_day_asked)
        enough = f"Ask for {wanted:,} days to do better."
    if sample.units == 1:
        return [
            f"These {days} days are a single period, so nothing can be said about how sure the figures are. {enough}"
        ]
    return [
        f"These days make only {sample.units} independent periods, so little is known and intervals are wide. {enough}"
    ]


def misses(sample: Sample) -> Misses:
    """Why, where and when jobs were missed."""
    groups = Groups(sample.scenario)
    return {"reasons": reason_rows(sample), "by": {by: _breakdown(sample, groups, by) for by in groups.labels}}


def reason_rows(sample: Sample) -> list[ReasonRow]:
    """How many jobs were missed for each reason, the commonest first."""
    appointments, emergencies = sample.tally.reasons.astype(int).tolist()
    rows = [
        ReasonRow(reason=reason.value, emergencies=calls, appointments=visits)
        for reason, calls, visits in zip(Reason, emergencies, appointments)
        if calls or visits
    ]
    return sorted(rows, key=lambda row: -row["emergencies"] - row["appointments"])


def resolved(scenario: Scenario) -> Resolved:
    """The scenario as it was run. Its tables are saved beside the results, and the digest covers them."""
    return {
        "digest": scenario.digest,
        "regions": len(scenario.regions),
        "services": len(scenario.services),
        "nurses": len(scenario.nurses),
        "settings": raw_settings(scenario.settings),
        "continuous": scenario.continuous,
        "period_days": scenario.periods.length,
        "warm_up_days": scenario.periods.warm_up,
        "logged_days": scenario.periods.logged_days,
        "has_appointments": scenario.demand.has_appointments,
        "has_crews": scenario.has_crews,
        "noun": scenario.noun,
        "has_patients": scenario.has_patients,
        "weekdays_differ": bool(
            scenario.cycle > 1 or scenario.settings.emergencies.weekdays or scenario.periods.logged_days
        ),
        "has_demand_model": scenario.demand.arrivals.exists,
        "roster_hours": round(scenario.workload.rostered_minutes / 60, 4),
        "targets": sorted(map(float, scenario.demand.targets)),
        "jobs_a_day": round(scenario.workload.jobs, 4),
        "breaks_end_shifts": any(duty.closing_break for nurse in scenario.nurses for duty in nurse.duties),
        "longest_service": max((service.minutes for service in scenario.services), default=0.0),
        "has_visit_weights": bool(scenario.visit_weights - {scenario.settings.appointment_weight}),
        "has_deferrals": scenario.has_deferrals,
        "has_referrals": bool(scenario.referred),
        "has_responses": bool(scenario.responses),
        "rows_have_transport_shares": any(row.transport_share is not None for row in scenario.responses),
        "has_bays": scenario.has_bays,
        "takes_turns": scenario.takes_turns,
    }


def _breakdown(sample: Sample, groups: Groups, by: Breakdown) -> list[GroupRow]:
    """A row is left out if it has neither jobs nor staff."""
    scenario = sample.scenario
    rows = []
    on_duty = scenario.rota.nurses_by_hour() if by == "hour" else []
    for number, label in enumerate(groups.labels[by]):
        calls, visits, response = sample.tally.groups[groups.first[by] + number]
        row = GroupRow()
        row[by] = label
        if by == "region":
            row["name"] = scenario.regions[number].name
        if by == "region" and scenario.settings.standards:
            row["standards"] = sample.tally.standards_by_region[number].astype(int).tolist()
        if by == "hour":
            row["on_duty"] = on_duty[number]
        row["emergencies_missed"], row["emergencies"] = calls[:2].astype(int).tolist()
        row["emergency_miss_rate"] = sample.share_of_group(calls)
        if by == "priority":
            row["within_target"] = intervals.rest_of(row["emergency_miss_rate"])
        row["response_mean"] = sample.ratio_of_group(response)
        if by != "priority":
            row["appointments_missed"], row["appointments"] = visits[:2].astype(int).tolist()
            row["appointment_miss_rate"] = sample.share_of_group(visits)
        if row["emergencies"] or row.get("appointments") or row.get("on_duty"):
            rows.append(row)
    if by == "hour":
        first = _first_hour(scenario)
        rows.sort(key=lambda row: (int(row["hour"][:2]) - first) % 24)
    return rows


def _first_hour(scenario: Scenario) -> float:
    """The hour in which the day starts comes first if a shift starts in it, and else last.

    A service that closes between its nights keeps each night in one piece.
    """
    last_end = max((duty.end for nurse in scenario.nurses for duty in nurse.duties), default=0.0)
    starts = scenario.day_starts if scenario.reaches_next_day(last_end) else scenario.lone_day_starts
    hour = starts // 60
    ends_the_day = starts % 60 and all(nurse.start // 60 != hour for nurse in scenario.nurses)
    return hour + 1 if ends_the_day else hour


def _nurses(sample: Sample) -> list[NurseRow]:
    rows = []
    for nurse, sums, use in zip(sample.scenario.nurses, sample.tally.nurses.tolist(), sample.tally.use):
        a_day = {name: round(total / sample.days, 6) for name, total in zip(NURSE_SUMS, sums)}
        row = NurseRow(
            nurse=nurse.id,
            shift=", ".join(map(str, nurse.duties)),
            appointments=a_day["appointments"],
            emergencies=a_day["emergencies"],
            travel_minutes=a_day["travel_minutes"],
            care_minutes=a_day["care_minutes"],
            overtime_minutes=a_day["overtime_minutes"],
            utilisation=sample.ratio_of_group(use),
        )
        rows.append(row)
    return rows


def _reached_within(sample: Sample) -> ResponseCurve | None:
    """The share of all calls, served or not, that were reached within so many minutes."""
    calls = sample.tally.column("emergencies").sum()
    responses = np.sort(sample.tally.responses)
    if not calls:
        return None
    targets = sorted(sample.scenario.demand.targets)
    minutes = np.linspace(0, 1.1 * max(float(responses.max(initial=1.0)), *targets), 111)
    shares = np.searchsorted(responses, minutes.astype(np.float32), side="right") / calls
    return {
        "minutes": minutes.round(3).tolist(),
        "share": shares.round(5).tolist(),
        "targets": targets[:_MOST_TARGETS_SHOWN],
    }
