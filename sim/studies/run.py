"""One scenario under one policy, for many days."""

import weakref
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from tempfile import SpooledTemporaryFile, gettempdir
from typing import IO, TYPE_CHECKING, ClassVar

from ...scenarios import Scenario
from ...scenarios.files.cells import read_label
from ...scenarios.files.writing import BOM, csv_text, naming
from ..documents.runs import Breakdown, ReplayDocument, RunDocument
from ..measures.groups import Groups
from ..measures.metrics import run_document
from ..measures.rows import EVENT_COLUMNS, JOB_COLUMNS
from ..measures.sample import Sample
from ..measures.tally import DAILY, Tally
from ..protocols import Policy
from ..workers.batches import Arm, Batch
from ..workers.runner import Runner, check_days, running
from .replays import median_and_largest, replay_of
from .requests import UNPRINTED, Means, ScenarioRequest, given
from .results import Result, frame

if TYPE_CHECKING:
    import pandas as pd

_TEXT_COLUMNS = (
    "job",
    "kind",
    "region",
    "nurse",
    "outcome",
    "reason",
    "priority",
    "hospital",
    "patient",
    "call",
    "unit_type",
    "event",
    "detail",
)


class Run(Result[RunDocument]):
    """What `run` returns. `files` holds jobs.csv and events.csv, which spill to disk when they are large."""

    def __init__(self, arm: Arm, seed: int, tally: Tally, files: dict[str, IO[bytes]]) -> None:
        super().__init__(run_document(Sample(arm.scenario, tally), arm.policy, seed), arm.scenario)
        self._arm = arm
        self._tally = tally
        self.files = files
        for file in files.values():
            weakref.finalize(self, file.close)

    @property
    def metrics(self) -> "pd.DataFrame":
        """A row for each figure, with its `mean` and the `low` and `high` ends of its 95% interval."""
        return frame({"metric": name, **found} for name, found in self.summary["metrics"].items()).set_index("metric")

    @property
    def nurses(self) -> "pd.DataFrame":
        """A row for each nurse, with her mean day."""
        return frame(self.summary["nurses"])

    @property
    def reasons(self) -> "pd.DataFrame":
        """A row for each reason, with the calls and the appointments that were missed for it."""
        return frame(self.summary["reasons"])

    @property
    def standards(self) -> "pd.DataFrame":
        """A row for each service standard, with the share `within` it and a `verdict`."""
        return frame(self.summary["standards"])

    @property
    def unit_types(self) -> "pd.DataFrame":
        """A row for each type of unit, with its waits, its responses and its use."""
        return frame(self.summary["unit_types"])

    @property
    def hospitals(self) -> "pd.DataFrame":
        """A row for each hospital, with the wait for a bay and the unit-hours lost to it."""
        return frame(self.summary["hospitals"])

    def by(self, group: Breakdown) -> "pd.DataFrame":
        """A breakdown by "region", "hour", "shift", "priority" or "weekday"."""
        return frame(self.summary["by"][group])

    @property
    def days(self) -> "pd.DataFrame":
        """Totals, a row a day."""
        return frame({"day": n, **dict(zip(DAILY, row))} for n, row in enumerate(self._tally.daily.tolist(), 1))

    @cached_property
    def jobs(self) -> "pd.DataFrame":
        """The rows of jobs.csv."""
        return self._read("jobs.csv")

    @cached_property
    def events(self) -> "pd.DataFrame":
        """The rows of events.csv."""
        return self._read("events.csv")

    def _read(self, name: str) -> "pd.DataFrame":
        import pandas as pd

        if name not in self.files:
            raise ValueError("This run kept no rows. Pass tables=True to run().")
        self.files[name].seek(0)
        return pd.read_csv(self.files[name], converters=dict.fromkeys(_TEXT_COLUMNS, read_label))

    @cached_property
    def replay(self) -> ReplayDocument:
        """The day of median loss and the worst day, played again in full."""
        labels = median_and_largest(self._tally.column("loss"), "Worst day")
        return replay_of(self._arm, self.summary["seed"], self.summary["days"], labels)


def run(
    scenario: Scenario,
    policy: Policy,
    *,
    days: int = 100,
    seed: int = 0,
    tables: bool | None = None,
    event_days: int = 1000,
    runner: Runner | None = None,
) -> Run:
    """Simulate a service under one policy.

    Args:
        scenario: The service, from `load_scenario`.
        policy: From `load_policy`, or your own.
        days: How many days to measure. A continuous service plays its warm-up days on top.
        seed: The same seed gives the same jobs and the same luck, under any policy.
        tables: Whether to keep a row for each job and event. By default, for runs of up to 1,000 days.
        event_days: The days whose events are kept.
        runner: Where to play the days. By default, on this machine's cores. It never changes the result.

    Returns:
        The run, with frames `metrics`, `jobs`, `events`, `nurses`, `reasons`, `days` and `by(...)`.

    Raises:
        InputError: `days` or `seed` is out of range.
        PolicyError: The policy failed, or broke a rule.
        Cancelled: The runner was cancelled.

    Example:
        >>> from callout.policies import load_policy
        >>> from callout.scenarios import load_scenario
        >>> result = run(load_scenario("attica"), load_policy("sched7+nearest"), days=2)
        >>> len(result.jobs)
        192
    """
    span = check_days(days, seed)
    keep_rows = days <= 1000 if tables is None else tables
    arm = Arm(scenario, policy, job_rows=keep_rows, event_days=event_days if keep_rows else 0)
    files = _new_tables(scenario) if keep_rows else {}

    def add_rows(batch: Batch) -> None:
        for file, text in zip(files.values(), (batch.jobs, batch.events)):
            with naming(Path(gettempdir())):
                file.write(text)
                file.flush()

    with running(runner) as player:
        (tally,) = player.play([arm], seed, span, add_rows)
    return Run(arm, seed, tally, files)


def _new_tables(scenario: Scenario) -> dict[str, IO[bytes]]:
    """jobs.csv and events.csv with their headers. Whether they need a BOM must be known before their rows are."""
    tables = scenario.regions, scenario.nurses, scenario.appointments, scenario.emergencies, scenario.hospitals
    names = [row.id for table in tables for row in table] + Groups(scenario).labels["priority"]
    names += [*scenario.unit_types, *scenario.referred]
    mark = "" if all(name.isascii() for name in names) else BOM
    files: dict[str, IO[bytes]] = {}
    for name, columns in (("jobs.csv", JOB_COLUMNS), ("events.csv", EVENT_COLUMNS)):
        files[name] = SpooledTemporaryFile(2_000_000)  # noqa: SIM115 (the result closes it)
        files[name].write(f"{mark}{csv_text([columns])}".encode())
    return files


@dataclass(frozen=True)
class RunRequest(ScenarioRequest):
    """Asks for `run`, whose arguments these are. With no `policy`, it takes the one that suits the scenario."""

    verb: ClassVar[str] = "run"
    policy: str | None = None
    days: int | None = None
    event_days: int = 1000
    seed: int | None = None
    tables: bool | None = field(default=None, metadata=UNPRINTED)

    def carry_out(self, means: Means) -> Run:
        """Simulate the days."""
        scenario = means.open(self.source)
        (policy,) = means.policies([self.policy], scenario)
        options = given(days=self.days, seed=self.seed)
        return run(scenario, policy, tables=self.tables, event_days=self.event_days, runner=means.runner, **options)
