"""The answer for a reader with one minute. It is the first page of a report, and all that the terminal prints."""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from ...sim.documents.common import Estimate, Metric, Metrics, Resolved
from .cost_words import currency_of, has_cost
from .fleet_words import tells_something
from .formats import METRICS, interval, number
from .miss_words import KINDS, label_of, targets_in_words

Mood = Literal["good", "bad", "unsure", "plain"]
MOST_FIGURES = 5
_FEWEST_FIGURES = 3
_NO_CENTS = 100
_AFTER_THE_RATES: tuple[Metric, ...] = ("harm", "backlog", "response_mean", "response_p90")
_IF_THERE_IS_ROOM: tuple[Metric, ...] = ("utilisation", "travel_minutes")
_LABELS: dict[Metric, str] = {
    "response_mean": "Mean response",
    "response_p90": "Nine in ten served within",
    "backlog": "Visits overdue",
    "utilisation": "Time spent busy",
}


class Verdict(NamedTuple):
    """A `sentence` that answers the study's question. Its `mood` says whether that is good news."""

    sentence: str
    mood: Mood = "plain"


class KeyFigure(NamedTuple):
    """A figure as text, with its 95% interval as its `span`, and anything to set `beside` it."""

    label: str
    value: str
    span: str = ""
    beside: str = ""


class Brief(NamedTuple):
    """In the order in which it is read.

    Attributes:
        cautions: Whatever casts doubt on the figures.
        verdicts: The answer itself.
        figures: Three to five.
        findings: Why, where and when.
        whose: Heads the figures, where there are several sides.
    """

    cautions: Sequence[str] = ()
    verdicts: Sequence[Verdict] = ()
    figures: Sequence[KeyFigure] = ()
    findings: Sequence[str] = ()
    whose: str = ""

    @property
    def sentences(self) -> list[str]:
        """All of them."""
        return [*self.cautions, *(verdict.sentence for verdict in self.verdicts), *self.findings]


class Other(NamedTuple):
    """The figures to set beside each key figure, and `whose` they are, such as "today"."""

    metrics: Metrics
    whose: str


def key_figure(label: str, estimate: Estimate, kind: str, unit: str = "") -> KeyFigure:
    """One estimate. An interval with no width is left out."""
    span = interval(estimate, kind) if estimate["low"] != estimate["high"] else ""
    return KeyFigure(label, f"{number(estimate['mean'], kind)} {unit}".rstrip(), span)


def figure_of(name: Metric, metrics: Metrics, resolved: Resolved, other: Other | None = None) -> KeyFigure:
    """One of the `metrics`, under a plain label."""
    label = _LABELS.get(name) or label_of(name, [metrics, other.metrics] if other else [metrics])
    if name == KINDS[0].rate and (targets := targets_in_words(resolved)):
        label += f" ({targets})"
    kind = METRICS[name][1]
    unit = "min" if name.startswith("response") else ""
    if name == "cost":
        kind = "whole" if (metrics[name]["mean"] or 0) >= _NO_CENTS else "money"
        unit = currency_of(resolved)
    figure = key_figure(label, metrics[name], kind, unit)
    if other and tells_something(name, other.metrics):
        return figure._replace(beside=f"{number(other.metrics[name]['mean'], kind)} {other.whose}")
    return figure


def service_figures(
    metrics: Metrics, resolved: Resolved, room: int = MOST_FIGURES - 1, other: Other | None = None
) -> list[KeyFigure]:
    """At most so many of those that say most about a service, besides its cost."""

    def telling(names: Iterable[Metric]) -> list[Metric]:
        return [name for name in names if tells_something(name, metrics)]

    names = telling([*(kind.rate for kind in KINDS), *_AFTER_THE_RATES])
    names += telling(_IF_THERE_IS_ROOM)[: max(0, _FEWEST_FIGURES - len(names))]
    return [figure_of(name, metrics, resolved, other) for name in names[:room]]


def cost_figure(metrics: Metrics, resolved: Resolved, other: Other | None = None) -> list[KeyFigure]:
    """That of a day. With no prices it is the hours on the roster, which results of earlier releases lack."""
    if has_cost(metrics):
        return [figure_of("cost", metrics, resolved, other)]
    if "roster_hours" not in resolved:
        return []
    return [hours_figure(resolved["roster_hours"], "no prices are set")]


def hours_figure(hours: float, beside: str) -> KeyFigure:
    """The hours on a day's roster."""
    return KeyFigure("Staff hours a day", number(hours, "tenths").removesuffix(".0"), beside=beside)
