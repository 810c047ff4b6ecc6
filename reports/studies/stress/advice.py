"""What may help after a stress test."""

from collections.abc import Iterator
from copy import deepcopy
from typing import Any

from ....sim import Source
from ....sim.documents.common import Resolved
from ....sim.documents.studies import StressDocument, StressPoint
from ....sim.studies.stress.study import REFERRALS, SCALE
from ...parts.advice import NextStep, against, for_main_reasons
from ...parts.miss_words import KINDS
from ...parts.remedies import Case
from .words import best_curve, growing_reason, steady_reason, with_calls, worst_end


def advice(summary: StressDocument, source: Source, adds_surges: bool) -> Iterator[NextStep]:
    """A reason that is there at any load is tested on today's service. Others are tested at the worst value."""
    resolved = summary["resolved"]
    calls = resolved["settings"]["emergencies"]
    if adds_surges:
        source = source.with_changes({"emergencies.surges": calls["surges"]})
    curve = with_calls(summary, best_curve(summary))

    def case_at(point: StressPoint, own_source: Source) -> Case:
        return Case(own_source, resolved, curve["policy"], point["metrics"], KINDS[0], point)

    is_load = summary["setting"] == SCALE
    last = curve["points"][-1] if is_load else worst_end(curve)
    value = last["value"] * calls["scale"] if is_load else last["value"]
    if summary["setting"] == REFERRALS:
        value *= resolved["settings"]["referrals"]["scale"]
    at_last = case_at(last, source.with_changes({summary["setting"]: value}))
    if not is_load:
        at_last = at_last._replace(resolved=_with_value(resolved, summary["setting"], value))
    if not (is_load and "reasons" in curve["points"][0]):
        yield from for_main_reasons(at_last, last["reasons"])
        return
    today = case_at(min(curve["points"], key=lambda point: abs(point["value"] - 1)), source)
    for kind in KINDS:
        if reason := steady_reason(curve, kind):
            yield from against(reason, today._replace(kind=kind))
    growing = [(kind, reason) for kind in KINDS if (reason := growing_reason(curve, kind))]
    for kind, reason in growing:
        yield from against(reason, at_last._replace(kind=kind), f" at {last['value']:g} times the calls")
    if not growing:
        yield from for_main_reasons(at_last, last["reasons"])


def _with_value(resolved: Resolved, setting: str, value: object) -> Resolved:
    """The settings as they were at one point of the sweep, if it is of a plain key."""
    changed = deepcopy(resolved)
    section: Any = changed["settings"]
    *path, key = setting.split(".")
    for name in path:
        section = section.get(name) if isinstance(section, dict) else None
    if isinstance(section, dict):
        section[key] = value
    return changed
