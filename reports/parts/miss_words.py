"""The phrases about missed jobs that every study uses."""

from collections.abc import Iterator, Sequence

from ...scenarios.checks.questions import cannot_say
from ...sim.documents.common import Metric, Metrics, Resolved, Study
from ...sim.documents.runs import GroupRow, MeasuredMisses, ReasonRow, RunDocument
from ...sim.engine.reasons import REASONS
from .formats import METRICS, count, listing, number, said_of
from .standouts import Kind, pooled_rate, standouts

FEW_MISSES = 10
MISSED = "missed"
_LATE = "late"
_NOT_IN_TIME = "not reached in time"
_MOST_NAMED = 3
# Small, as a day's calls are not independent.
_CHANCE_OF_A_FALSE_NAME = 0.005
# A second reason is named if it has this share of the misses.
_LEAST_SHARE_OF_A_REASON = 0.1
KINDS = (
    Kind(
        jobs="emergencies",
        missed="emergencies_missed",
        rate="emergency_miss_rate",
        noun="emergency calls",
        late="emergency_late_rate",
        unserved="emergency_unserved_rate",
        short_noun="calls",
    ),
    Kind(
        jobs="appointments",
        missed="appointments_missed",
        rate="appointment_miss_rate",
        noun="appointments",
        late="appointment_late_rate",
        unserved="appointment_unserved_rate",
        short_noun="visits",
    ),
)
KIND_OF_RATE = {kind.rate: kind for kind in KINDS}


def fate(*sides: Metrics, kinds: Sequence[Kind] = KINDS) -> str:
    """What to call the jobs that go wrong on some sides. One that is served late is never said to be missed."""
    parts = [_parts(metrics, kind) for metrics in sides for kind in kinds]
    if not any(late for late, _ in parts):
        return MISSED
    return _NOT_IN_TIME if any(unserved for _, unserved in parts) else _LATE


def label_of(name: Metric, sides: Sequence[Metrics]) -> str:
    """That of a figure which these sides have. A miss rate is named by its `fate`."""
    kinds = [kind for kind in KINDS if kind.rate == name]
    return f"{kinds[0].short_noun.capitalize()} {fate(*sides, kinds=kinds)}" if kinds else METRICS[name][0]


def targets_in_words(resolved: Resolved) -> str:
    """What makes a call late, as "target 12 min". Results of earlier releases do not say."""
    match resolved.get("targets", []):
        case [only]:
            return f"target {only:g} min"
        case [least, *_, most]:
            return f"targets {least:g} to {most:g} min"
    return ""


def failing(noun: str, word: str) -> str:
    """Such as "late emergency calls", for that `fate`."""
    return f"{noun} that are {word}" if word == _NOT_IN_TIME else f"{word} {noun}"


def falls_short(metrics: Metrics, kind: Kind, share: str = "") -> str:
    """Such as "is late for 2.0% of emergency calls". The `share` is by default the rate alone."""
    jobs = f"{share or number(metrics[kind.rate]['mean'], 'share')} of {kind.noun}"
    word = fate(metrics, kinds=[kind])
    verbs = {MISSED: f"misses {jobs}", _LATE: f"is late for {jobs}", _NOT_IN_TIME: f"fails to reach {jobs} in time"}
    return verbs[word] + split(metrics, kind)


def shortfalls(metrics: Metrics) -> str:
    """Such as "is late for 2.0% of emergency calls and misses 0.0% of appointments"."""
    clauses = [falls_short(metrics, kind) for kind in KINDS if metrics[kind.rate]["mean"] is not None]
    if all(clause.startswith("misses ") for clause in clauses):
        return "misses " + (listing([clause.removeprefix("misses ") for clause in clauses]) or "nothing")
    return listing(clauses)


def split(metrics: Metrics, kind: Kind) -> str:
    """The parts of a miss rate, to follow it, as " (1.0% late and 2.0% never served)". Empty if none is unserved."""
    late, unserved = _parts(metrics, kind)
    if late and unserved:
        return f" ({number(late, 'share')} late and {number(unserved, 'share')} never served)"
    return " (never served)" if unserved else ""


def late_or_never(metrics: Metrics, kind: Kind) -> Iterator[str]:
    """A sentence on the two parts of a miss rate, if it has any."""
    late, unserved = _parts(metrics, kind)
    if late and unserved:
        yield f"That is {number(late, 'share')} served late, and {number(unserved, 'share')} never served."
    elif late:
        yield "All of those are served."
    elif unserved:
        yield "Those are never served."


def _parts(metrics: Metrics, kind: Kind) -> tuple[float | None, float | None]:
    """Results of earlier releases have neither part."""
    if kind.late not in metrics:
        return None, None
    return metrics[kind.late]["mean"], metrics[kind.unserved]["mean"]


def blind_spots(summary: Study) -> Iterator[str]:
    """What a study asks and its model cannot answer. That comes before any figure."""
    for question, reason in summary.get("cannot_answer", {}).items():
        yield f"This model {cannot_say(question, reason)}. Do not take the figures below to show that."


def main_reasons(rows: Sequence[ReasonRow], kind: Kind) -> dict[str, float]:
    """The commonest one or two reasons for this kind of miss, each with its share of them."""
    total = sum(row[kind.jobs] for row in rows)
    ranked = sorted((row for row in rows if row[kind.jobs]), key=lambda row: -row[kind.jobs])
    shares = {row["reason"]: row[kind.jobs] / total for row in ranked[:2]}
    return {
        reason: share for n, (reason, share) in enumerate(shares.items()) if not n or share >= _LEAST_SHARE_OF_A_REASON
    }


def quoted(reason: str, noun: str) -> str:
    """A reason in words, within quotation marks."""
    return f"“{said_of(noun, REASONS[reason])}”"


def why_where_when(misses: MeasuredMisses, whose: str = "", noun: str = "nurse") -> Iterator[str]:
    """Why each kind of job is missed, and where and when the first is. `whose` is such as " today"."""
    kinds = [kind for kind in KINDS if main_reasons(misses["reasons"], kind)]
    for kind in kinds:
        main = main_reasons(misses["reasons"], kind)
        causes = listing([f"{quoted(reason, noun)} ({share:.0%})" for reason, share in main.items()])
        plural, verb = ("s", "are") if len(main) > 1 else ("", "is")
        total = sum(row[kind.jobs] for row in misses["reasons"])
        word = fate(misses["metrics"], kinds=[kind])
        yield f"The main reason{plural} for {failing(kind.noun, word)}{whose} {verb} {causes}{_if_few(total, word)}."
    for kind in kinds[:1]:
        yield from _where_and_when(misses, kind)


def where_a_standard_fails(run: RunDocument) -> Iterator[str]:
    """For the first that is not met, if its minutes are its own. All other findings go by the calls' targets."""
    from scipy.special import bdtr

    unmet = [(n, row) for n, row in enumerate(run.get("standards", ())) if row["verdict"] == "not_met"]
    regions = [row for row in run["by"]["region"] if "standards" in row]
    if not unmet or len(regions) < 2 or run["resolved"].get("targets") == [unmet[0][1]["minutes"]]:
        return
    place, standard = unmet[0]
    counts = [(_place(row), row["standards"][place][0], row["standards"][place][1]) for row in regions]
    chance = _CHANCE_OF_A_FALSE_NAME / len(regions)
    share = standard["share"]
    named = [
        f"in {name} ({in_time / calls:.0%})"
        for name, in_time, calls in sorted(counts, key=lambda each: each[1] - share * each[2])
        if calls and bdtr(in_time, calls, share) < chance
    ]
    if not named:
        return
    if len(named) > _MOST_NAMED + 1:
        named[_MOST_NAMED:] = [f"in {len(named) - _MOST_NAMED} more places"]
    yield (
        f"Too few are reached within {count(standard['minutes'], 'minute')} {listing(named)}. "
        "The findings below go by each call's own target, and not by the standard."
    )


def _if_few(misses: int, word: str) -> str:
    if misses >= FEW_MISSES:
        return ""
    return f", but only {misses} {'was' if misses == 1 else 'were'} {word} in all"


def _where_and_when(misses: MeasuredMisses, kind: Kind) -> Iterator[str]:
    hours, regions = ([row for row in misses["by"][by] if row[kind.jobs]] for by in ("hour", "region"))
    if all(row[kind.rate]["low"] is None for row in hours):
        yield "These days are too few to tell whether any hour or place is worse than another."
        return
    bad_hours = standouts(hours, kind)
    bad_regions = standouts(regions, kind)
    spells = {f"from {run[0]['hour']} to {_end_of(run[-1])}": run for run in _unbroken_runs(bad_hours)}
    places = {f"in {_place(row)}": [row] for row in bad_regions}
    opening = f"{kind.noun.capitalize()} are {fate(misses['metrics'], kinds=[kind])} more often"
    if spells:
        yield f"{opening} {_worst_of(spells, hours, kind, 'at {} more times', 'At other times')}"
    if places:
        yield f"{opening} {_worst_of(places, regions, kind, 'in {} more places', 'Elsewhere')}"
    even = ["hour"] * (len(hours) > 1 and not spells) + ["place"] * (len(regions) > 1 and not places)
    if even:
        yield f"No {' or '.join(even)} stands out beyond chance."


def _worst_of(groups: dict[str, list[GroupRow]], rows: list[GroupRow], kind: Kind, more: str, rest: str) -> str:
    """One group beyond the usual few is as short to name as to count."""
    others = [row for row in rows if not any(row in group for group in groups.values())]
    worst = sorted(groups, key=lambda name: -pooled_rate(groups[name], kind))
    named = [f"{name} ({pooled_rate(groups[name], kind):.0%})" for name in worst]
    if len(named) > _MOST_NAMED + 1:
        named[_MOST_NAMED:] = [more.format(len(named) - _MOST_NAMED)]
    usual = number(pooled_rate(others, kind), "share")
    return f"{listing(named)}. {rest} the rate is {usual}."


def _unbroken_runs(hours: list[GroupRow]) -> list[list[GroupRow]]:
    runs: list[list[GroupRow]] = []
    for row in hours:
        if runs and _end_of(runs[-1][-1]) == row["hour"]:
            runs[-1].append(row)
        else:
            runs.append([row])
    if len(runs) > 1 and _end_of(runs[-1][-1]) == runs[0][0]["hour"]:
        runs[0] = runs.pop() + runs[0]
    return runs


def _end_of(row: GroupRow) -> str:
    return f"{(int(row['hour'][:2]) + 1) % 24:02d}:00"


def _place(row: GroupRow) -> str:
    return f"region {row['name']}" if len(row["name"]) < 4 else row["name"]


def unserved_share(run: RunDocument) -> float:
    """The share of calls that nobody reached, or 0 where a result does not say."""
    found = run["metrics"].get("emergency_unserved_rate")
    return (found and found["mean"]) or 0.0
