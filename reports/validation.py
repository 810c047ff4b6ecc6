"""The sentences that answer `validate`."""

from collections.abc import Iterator

from ..sim.documents.validation import Check, ValidateDocument
from ..sim.studies.validate.study import GROUP_TOLERANCE, LEAST_MINUTES, MOST_UNSERVED, TOLERANCE
from .assumptions import noun_of
from .formats import count, listing
from .standouts import widening


def validate(summary: ValidateDocument) -> Iterator[str]:
    """Whether the model agrees with the records, where it does not, and the likely cause."""
    recorded, simulated = summary["recorded"], summary["simulated"]
    verdict = "agrees" if summary["agrees"] else "does not agree"
    yield (
        f"The model {verdict} with the {count(recorded['compared'], 'response')} recorded "
        f"from {summary['first_day']} to {summary['last_day']}."
    )
    yield (
        f"The median is {simulated['response_median']:.1f} minutes against {recorded['response_median']:.1f} recorded, "
        f"the 90th percentile {simulated['response_p90']:.1f} against {recorded['response_p90']:.1f}, "
        f"and the mean {simulated['response_mean']:.1f} against {recorded['response_mean']:.1f}."
    )
    if failed := [f"the {_lower(check['name'])} ({_gap(check)})" for check in summary["checks"] if not check["agrees"]]:
        yield f"Outside the tolerance: {listing(failed)}."
    if summary["unserved"] > MOST_UNSERVED:
        yield f"The model never reaches {summary['unserved']:.0%} of the calls that the service did."
    if not summary["agrees"]:
        yield from _causes(summary)
    elif summary["waiting_for_a_unit"] < LEAST_MINUTES:
        noun = noun_of(summary)
        yield f"Its calls hardly wait for a free {noun}, so this does not show that it has the right number of {noun}s."
    for group in ("hour", "region"):
        rows = summary["by"].get(group, [])
        if apart := [f"{row['name']} ({_gap(row)})" for row in rows if _clearly_differs(row, len(rows))]:
            more = [f"{len(apart) - 5} more"] if len(apart) > 5 else []
            yield f"By {group}, the median clearly differs in {listing([*apart[:5], *more])}."
    if tuning := summary.get("calibration"):
        changes = listing([f"{name} from {old:g} to {new:g}" for name, (old, new) in tuning["changes"].items()])
        yield f"It was first tuned on {tuning['first_day']} to {tuning['last_day']}: {changes}."
    if summary["also_fitted"]:
        yield "These days were also used to fit the model, so agreement here proves little. Try it on other days."
    yield (
        f"To agree, the median and the 90th percentile must be within {TOLERANCE:.0%} or {LEAST_MINUTES:g} minutes, "
        f"each priority's median within {GROUP_TOLERANCE:.0%}, and at most {MOST_UNSERVED:.0%} of calls unserved."
    )
    yield from summary["notes"]


def _lower(name: str) -> str:
    return name[0].lower() + name[1:]


def _gap(check: Check) -> str:
    simulated = check["simulated"]["mean"]
    return "never reached" if simulated is None else f"{simulated:.1f} against {check['recorded']['mean']:.1f}"


def _clearly_differs(row: Check, rows: int) -> bool:
    """By more than the tolerance, and with intervals that do not meet even when widened for the number of rows."""
    one, other = sorted((row["recorded"], row["simulated"]), key=lambda side: side["mean"] or 0)
    if one["mean"] is None or one["high"] is None or other["mean"] is None or other["low"] is None:
        return False
    luck = (one["high"] - one["mean"]) + (other["mean"] - other["low"])
    return other["mean"] - one["mean"] > widening(rows) * luck and not row["agrees"] and row["calls"] >= 20


def _causes(summary: ValidateDocument) -> Iterator[str]:
    recorded, simulated, noun = summary["recorded"], summary["simulated"], noun_of(summary)
    gap, waiting = simulated["response_mean"] - recorded["response_mean"], summary["waiting_for_a_unit"]
    road, real_road = simulated["on_the_road"] or 0.0, recorded["on_the_road"]
    # With no recorded parts, what is not waiting is put down to the road.
    road_gap = gap - waiting if real_road is None else road - real_road
    if said := abs(road_gap) > max(LEAST_MINUTES, GROUP_TOLERANCE * (real_road or recorded["response_mean"])):
        against = "" if real_road is None else f" against {real_road:.1f} recorded"
        yield (
            f"Its trips are too {'long' if road_gap > 0 else 'short'}, at {road:.1f} minutes{against}. "
            f"Check the travel times, and where {noun}s are based."
        )
    if waiting > max(LEAST_MINUTES, gap / 3) or summary["unserved"] > MOST_UNSERVED:
        also = f"Long trips keep {noun}s busy, but also check" if said and road_gap > 0 else "Check"
        yield f"Its calls wait {waiting:.1f} minutes for a free {noun}. {also} how many {noun}s are on duty, and when."
    elif abs(gap - road_gap - waiting) > LEAST_MINUTES and recorded["before_leaving"] is not None:
        yield (
            f"A {noun} leaves {simulated['before_leaving']:.1f} minutes after a call, against "
            f"{recorded['before_leaving']:.1f} recorded. Check dispatch_minutes and turnout_minutes."
        )
    elif not said:
        yield "The mean is near, so the spread or a priority is off. Try --calibrate."
