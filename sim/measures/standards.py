"""Service standards: what share of calls is reached within so many minutes, and on how many days and weeks."""

from typing import Literal

import numpy as np

from ...scenarios import Scenario
from ...scenarios.geography.roads import Floats
from ...scenarios.model.clock import EPSILON
from ...scenarios.model.settings import Standard
from ..documents.common import Estimate
from ..documents.runs import StandardRow, StandardTerms
from .intervals import estimate, moments, rest_of, share_estimate
from .sample import Sample


def standard_rows(sample: Sample) -> list[StandardRow]:
    """How each of the scenario's standards is kept. A call that nobody serves counts against it."""
    standards = sample.scenario.settings.standards
    return [_row(sample, standard, *sample.tally.standards[:, number].T) for number, standard in enumerate(standards)]


def is_kept(row: StandardRow) -> bool:
    """Whether the days kept a standard, however narrowly. With no such calls they did."""
    within = row["within"]["mean"]
    return within is None or within >= row["share"] - EPSILON


def terms_of(standard: Standard) -> StandardTerms:
    """Those of a scenario's standard, as results give them."""
    terms: StandardTerms = {"priority": standard.priority or "", "share": standard.share, "minutes": standard.minutes}
    if standard.unit_type:
        terms["unit_type"] = standard.unit_type
    if standard.full:
        terms["full"] = True
    return terms


def _row(sample: Sample, standard: Standard, in_time: Floats, calls: Floats) -> StandardRow:
    within = _within(sample, in_time, calls)
    days_met, days = _times_met(standard, in_time, calls, 1)
    weeks_met, weeks = _times_met(standard, in_time, calls, 7)
    return {
        **terms_of(standard),
        "within": within,
        "verdict": _verdict(standard, within, sample.queue_grows),
        "days_met": days_met,
        "days": days,
        "weeks_met": weeks_met,
        "weeks": weeks,
        "given_up_after": _given_up_after(sample.scenario, standard, bool((in_time < calls).any())),
    }


def _within(sample: Sample, in_time: Floats, calls: Floats) -> Estimate:
    """By way of the share that is late, whose interval stays honest when that is rare."""
    sums = moments(sample.by_unit(calls - in_time), sample.by_unit(calls))
    within = rest_of(share_estimate(sums, sample.units, sample.varies))
    return estimate(within["mean"]) if sample.queue_grows else within


def _verdict(
    standard: Standard, within: Estimate, queue_grows: bool
) -> Literal["met", "not_met", "too_close", "unknown"]:
    # A share that is too low already will only fall as the queue grows.
    if queue_grows and within["mean"] is not None and within["mean"] < standard.share:
        return "not_met"
    if within["low"] is None or within["high"] is None:
        return "unknown"
    if within["low"] >= standard.share - EPSILON:
        return "met"
    return "not_met" if within["high"] < standard.share else "too_close"


def _times_met(standard: Standard, in_time: Floats, calls: Floats, length: int) -> tuple[int, int]:
    """Of the whole runs of so many days that had calls: how many met the standard, and how many there were."""
    whole = len(calls) // length * length
    reached, called = (daily[:whole].reshape(-1, length).sum(axis=1) for daily in (in_time, calls))
    is_met = (called > 0) & (reached >= standard.share * called - EPSILON)
    return int(is_met.sum()), int(np.count_nonzero(called))


def _given_up_after(scenario: Scenario, standard: Standard, any_failed: bool) -> float | None:
    """The minutes after which nobody sets out for a call, if the standard would still count it as in time."""
    settings = scenario.settings
    name = standard.priority
    targets = (
        {settings.target_of(settings.priorities[name])} if name in settings.priorities else scenario.demand.targets
    )
    patience = min(targets, default=standard.minutes) + settings.late_limit_minutes
    return patience if any_failed and patience < standard.minutes else None
