"""The requests that read a call log: to fit a model to it, and to hold a model against it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Self

from ....scenarios import Scenario, fit_log
from ....scenarios.logs.columns import LogColumns
from ....scenarios.logs.filters import parse_where
from ....scenarios.logs.fit import Fit, rows_left_out
from ....scenarios.options import option
from ...documents import FitDocument
from ...protocols import Policy
from ..checking import check_fields
from ..requests import UNPRINTED, Means, Request, given
from ..results import Result
from ..sources import Changes, Source, values_of
from .own_log import Recipe, checked_model, fit_document
from .study import Validation, validate


@dataclass(frozen=True)
class LogOptions:
    """How to read a call log, as `fit_log` describes. Each of `where` is "COLUMN=A,B" or "COLUMN!=A,B"."""

    columns: LogColumns = field(default_factory=LogColumns)
    coordinates: str | None = None
    first_day: str | None = None
    last_day: str | None = None
    where: Sequence[str] = ()
    timezone: str | None = None
    skip_gaps: bool = False
    dayfirst: bool | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        check_fields(self)

    def by_name(self) -> dict[str, Any]:
        """Those that are set, with each column under its role."""
        options = self.columns._asdict() | vars(self) | {"columns": None, "skip_gaps": self.skip_gaps or None}
        return given(**options)

    def read(self, log: str, **others: Any) -> Fit:
        """The log. The `others` are further arguments of `fit_log`."""
        return fit_log(log, **others, **self.by_name() | parse_where(self.where)._asdict())


@dataclass(frozen=True)
class LogRequest(Request):
    """A study of the call log in the file `log`."""

    log: str = field(metadata=UNPRINTED)
    reading: LogOptions = field(default_factory=LogOptions, metadata=UNPRINTED)

    def options(self) -> Mapping[str, object]:
        """How the log is read comes last, where a remedy adds to it."""
        return {**super().options(), **self.reading.by_name()}

    def mended(self, flags: Sequence[str]) -> Self:
        """The same request with the `flags` of a result's remedy."""
        reading = self.reading
        for flag, value in zip(flags[::2], flags[1::2]):
            if flag == "--priority":
                reading = replace(reading, columns=reading.columns._replace(priority=value))
            else:
                reading = replace(reading, where=(*reading.where, value))
        return replace(self, reading=reading)


@dataclass(frozen=True)
class FitRequest(LogRequest):
    """Asks what a log holds, and for a model of it, which is then the result's one scenario.

    Attributes:
        scenario: The name of a scenario to put the demand into. By default the log gives the whole service.
        replay: Whether to list the log's own days in place of fitted rates.
        overrides: Settings to change in the model.
        with_model: Whether to make the model, and to check it against the log. The command does so with `--out`.
        map: An extract of OpenStreetMap, on whose roads the model's trips are made.
        regions: With that, a table that gives the log's regions their latitudes and longitudes.
        stations: With that, a table of the stations and theirs.
    """

    verb: ClassVar[str] = "fit"
    scenario: str | None = None
    replay: bool = False
    overrides: Changes = field(default_factory=dict)
    with_model: bool = field(default=True, metadata=UNPRINTED)
    map: str | None = None
    regions: str | None = None
    stations: str | None = None

    def arguments(self) -> Sequence[str]:
        """The log."""
        return [self.log]

    def carry_out(self, means: Means) -> Result[FitDocument]:
        """Read the log, and fit it."""
        base = means.open(Source(self.scenario)) if self.scenario else None
        records = self.reading.read(self.log, map=self.map, regions=self.regions, stations=self.stations)
        if not self.with_model:
            if self.map:
                means.tell(f"the map is read only as a model is made, with {option('out')}.", "note")
            return Result(fit_document(records))
        recipe = Recipe(base, self.replay, values_of(self.overrides))
        model, summary = checked_model(records, recipe, lambda model: _own_policy(means, model), means.runner)
        if remedy := summary.get("remedy"):
            remedy["command"] = str(self.mended(remedy["flags"]))
        return Result(summary, model)


@dataclass(frozen=True)
class ValidateRequest(LogRequest):
    """Asks for `validate`, of the scenario `source`. With no `policy`, it takes the service's likeliest."""

    verb: ClassVar[str] = "validate"
    source: Source = field(default_factory=Source, metadata=UNPRINTED)
    policy: str | None = None
    calibrate: bool = False
    seed: int | None = None

    def arguments(self) -> Sequence[str]:
        """The scenario's name, and the log."""
        return [self.source.name, self.log]

    def options(self) -> Mapping[str, object]:
        """The changes to the scenario come first."""
        return {"overrides": self.source.overrides, **super().options()}

    def carry_out(self, means: Means) -> Validation:
        """Play the log's calls through the scenario."""
        scenario = means.open(self.source)
        records = self.reading.read(self.log, like=scenario)
        for warning in [*records.log.warnings, *rows_left_out(records.summary)]:
            means.tell(warning)
        policy = _own_policy(means, scenario, self.policy)
        result = validate(scenario, records, policy, calibrate=self.calibrate, seed=self.seed or 0, runner=means.runner)
        if remedy := result.summary.get("remedy"):
            remedy["command"] = str(self.mended(remedy["flags"]))
        return result


def _own_policy(means: Means, scenario: Scenario, name: str | None = None) -> Policy:
    """The one that is named, or else the one that is likeliest to be the service's own."""
    usual = "none+queue" if scenario.noun == "unit" else None
    return means.policies([name or usual], scenario)[0]
