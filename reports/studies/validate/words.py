"""The sentences that answer `validate`."""

from collections.abc import Iterator

from ....sim.documents.validation import Calibration, Check, ValidateDocument
from ....sim.documents.validation import Verdict as ModelVerdict
from ....sim.studies.validate.causes import responses_agree
from ....sim.studies.validate.fleet import FLEET_TOLERANCE, WAIT_POINTS
from ....sim.studies.validate.sides import GROUP_TOLERANCE, LEAST_MINUTES, MEAN_TOLERANCE, MOST_UNSERVED, TOLERANCE
from ...parts.brief import MOST_FIGURES, Brief, KeyFigure, Verdict, key_figure
from ...parts.formats import count, listing, number
from ...parts.standouts import widening
from .causes import likely_causes
from .fleet import condition, fleet_gaps, limit_of_the_verdict


def brief(summary: ValidateDocument) -> Brief:
    """Whether the model agrees with the records, where it does not, and the likely cause."""
    verdict = "agrees" if summary["agrees"] else "does not agree"
    if responses_agree(summary) and not summary["agrees"]:
        verdict = "does not agree with the log's fleet, though it does"
    sentence = (
        f"The model {verdict} with the {count(summary['recorded']['compared'], 'response')} recorded "
        f"from {summary['first_day']} to {summary['last_day']}{condition(summary)}."
    )
    verdicts = [Verdict(" ".join([sentence, *limit_of_the_verdict(summary)]), "good" if summary["agrees"] else "bad")]
    findings = [*_too_far_apart(summary), *likely_causes(summary), *_hours_and_places(summary)]
    if tuning := summary.get("calibration"):
        findings += _tuning(tuning)
    return Brief(list(_cautions(summary)), verdicts, _key_figures(summary), findings)


def _cautions(summary: ValidateDocument) -> Iterator[str]:
    if doubt := summary["resolved"]["settings"].get("cannot_answer", {}).get("responses"):
        yield f"The scenario itself says that its responses are in doubt, as {doubt}."
    if summary["also_fitted"]:
        yield "These days were also used to fit the model, so agreement here proves little. Try it on other days."
    yield from summary["notes"]


def _key_figures(summary: ValidateDocument) -> list[KeyFigure]:
    """The model's side of the first checks, with those that fail first."""
    checks = sorted(summary["checks"], key=lambda check: check["agrees"])[: MOST_FIGURES - 1]
    figures = [
        key_figure(check["name"], check["simulated"], "tenths", "min")._replace(
            beside=f"against {number(check['recorded']['mean'], 'tenths')} recorded"
        )
        for check in checks
    ]
    return [*figures, KeyFigure("Calls compared", f"{summary['recorded']['compared']:,}")]


def _hours_and_places(summary: ValidateDocument) -> Iterator[str]:
    for group in ("hour", "region"):
        rows = summary["by"].get(group, [])
        if apart := [f"{row['name']} ({_gap(row)})" for row in rows if _clearly_differs(row, len(rows))]:
            more = [f"{len(apart) - 5} more"] if len(apart) > 5 else []
            yield f"By {group}, the median clearly differs in {listing([*apart[:5], *more])}."


def answer(summary: ValidateDocument) -> Iterator[str]:
    """The main figures on both sides, and what it takes to agree."""
    yield _both_sides(summary)
    yield (
        f"To agree, the median and the 90th percentile must be within {TOLERANCE:.0%} or {LEAST_MINUTES:g} minutes, "
        f"each priority's median within {GROUP_TOLERANCE:.0%}, the mean within {MEAN_TOLERANCE:.0%}, "
        f"and at most {MOST_UNSERVED:.0%} of calls unserved. Each main type's responses, jobs, hours and peaks must be "
        f"within {FLEET_TOLERANCE:.0%}, and its share of calls that wait "
        f"within {100 * WAIT_POINTS:.0f} points or a factor of two."
    )


def gaps(summary: ValidateDocument) -> Iterator[str]:
    """The main figures on both sides, and those that are too far apart."""
    yield _both_sides(summary)
    yield from _too_far_apart(summary)


def _both_sides(summary: ValidateDocument) -> str:
    recorded = summary["recorded"]
    simulated = summary["simulated"]
    return (
        f"The median is {simulated['response_median']:.1f} minutes against {recorded['response_median']:.1f} recorded, "
        f"the 90th percentile {simulated['response_p90']:.1f} against {recorded['response_p90']:.1f}, "
        f"and the mean {simulated['response_mean']:.1f} against {recorded['response_mean']:.1f}."
    )


def _too_far_apart(summary: ValidateDocument) -> Iterator[str]:
    if failed := [f"the {_lower(check['name'])} ({_gap(check)})" for check in summary["checks"] if not check["agrees"]]:
        yield f"Outside the tolerance: {listing(failed)}."
    if summary["unserved"] > MOST_UNSERVED:
        yield f"The model never reaches {summary['unserved']:.1%} of the calls that the service did."
    yield from fleet_gaps(summary)


def _tuning(tuning: Calibration) -> Iterator[str]:
    tried = tuning.get("tried", tuning["changes"])
    changes = listing([f"{name} from {old:g} to {new:g}" for name, (old, new) in tried.items()])
    days = f"{tuning['first_day']} to {tuning['last_day']}"
    if tuning.get("kept", True):
        yield f"It was first tuned on {days}: {changes}."
    else:
        yield f"Tuning on {days} did not help, so the untuned model is kept. It had tried {changes}."
    if "tuned" in tuning and "untuned" in tuning:
        yield f"Untuned, {_figures(tuning['untuned'])}. Tuned, {_figures(tuning['tuned'])}."


def _figures(model: ModelVerdict) -> str:
    verdict = "agrees" if model["agrees"] else "does not agree"
    return (
        f"it {verdict}, with a median of {model['response_median']:.1f} "
        f"and a 90th percentile of {model['response_p90']:.1f}"
    )


def _lower(name: str) -> str:
    return name[0].lower() + name[1:]


def _gap(check: Check) -> str:
    simulated = check["simulated"]["mean"]
    if simulated is None:
        return "never reached"
    return f"{simulated:.1f} against {check['recorded']['mean']:.1f}"


def _clearly_differs(row: Check, rows: int) -> bool:
    """By more than the tolerance, and with intervals that do not meet even when widened for the number of rows."""
    one, other = sorted((row["recorded"], row["simulated"]), key=lambda side: side["mean"] or 0)
    if one["mean"] is None or one["high"] is None or other["mean"] is None or other["low"] is None:
        return False
    luck = (one["high"] - one["mean"]) + (other["mean"] - other["low"])
    return other["mean"] - one["mean"] > widening(rows) * luck and not row["agrees"] and row["calls"] >= 20
