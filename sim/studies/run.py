"""One scenario under one policy, for many days."""

import weakref
from functools import cached_property
from pathlib import Path
from tempfile import SpooledTemporaryFile, gettempdir
from typing import IO, TYPE_CHECKING

import numpy as np

from ...scenarios import Scenario
from ...scenarios.files.cells import read_label
from ...scenarios.files.writing import BOM, csv_text, naming
from ..measures.metrics import Document, run_document
from ..measures.replay import replay_document
from ..measures.rows import EVENT_COLUMNS, JOB_COLUMNS
from ..measures.sample import Sample
from ..measures.tally import DAILY, Groups, Tally
from ..protocols import Policy
from ..workers.batches import Arm, Batch
from ..workers.runner import Runner, check_days, running
from .results import Result, frame, frame_of

if TYPE_CHECKING:
    import pandas as pd

_TEXT_COLUMNS = ("job", "kind", "region", "nurse", "outcome", "reason", "priority", "event", "detail")


class Run(Result):
    """`files` holds jobs.csv and events.csv, which spill to disk when they are large."""

    nurses = frame_of("nurses")
    reasons = frame_of("reasons")

    def __init__(self, arm: Arm, seed: int, tally: Tally, files: dict[str, IO[bytes]]) -> None:
        super().__init__(run_document(Sample(arm.scenario, tally), arm.policy, seed), arm.scenario)
        self._arm, self._tally, self.files = arm, tally, files
        for file in files.values():
            weakref.finalize(self, file.close)

    @property
    def metrics(self) -> "pd.DataFrame":
        return frame({"metric": name, **values} for name, values in self.summary["metrics"].items()).set_index("metric")

    def by(self, group: str) -> "pd.DataFrame":
        """A breakdown by "region", "hour", "shift" or "priority"."""
        return frame(self.summary["by"][group])

    @property
    def days(self) -> "pd.DataFrame":
        """Totals, a row a day."""
        return frame({"day": n, **dict(zip(DAILY, row))} for n, row in enumerate(self._tally.daily.tolist(), 1))

    @cached_property
    def jobs(self) -> "pd.DataFrame":
        return self._read("jobs.csv")

    @cached_property
    def events(self) -> "pd.DataFrame":
        return self._read("events.csv")

    def _read(self, name: str) -> "pd.DataFrame":
        import pandas as pd

        if name not in self.files:
            raise ValueError("This run kept no rows. Pass tables=True to run().")
        self.files[name].seek(0)
        return pd.read_csv(self.files[name], converters=dict.fromkeys(_TEXT_COLUMNS, read_label))

    @cached_property
    def replay(self) -> Document:
        """The day of median loss and the worst day, played again in full."""
        order = np.argsort(self._tally.column("loss"), kind="stable") + 1
        days = {int(order[-1]): "Worst day"} | {int(order[(len(order) - 1) // 2]): "Typical day"}
        logs = [(label, self._arm.play(self.summary["seed"], day)) for day, label in reversed(days.items())]
        return replay_document(self._arm.scenario, logs)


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
    """Simulate `days` days.

    `tables` keeps a row for each job, and for each event of the first `event_days` days. By default they
    are kept for runs of up to 1,000 days.
    """
    span, keep = check_days(days, seed), days <= 1000 if tables is None else tables
    arm = Arm(scenario, policy, None, keep, event_days if keep else 0)
    files: dict[str, IO[bytes]] = {}
    if keep:
        tables_with_ids = scenario.regions, scenario.nurses, scenario.appointments, scenario.emergencies
        text = "".join([*(row.id for table in tables_with_ids for row in table), *Groups(scenario).priorities])
        for name, columns in (("jobs.csv", JOB_COLUMNS), ("events.csv", EVENT_COLUMNS)):
            files[name] = SpooledTemporaryFile(2_000_000)  # noqa: SIM115 (the result closes it)
            files[name].write(f"{'' if text.isascii() else BOM}{csv_text([columns])}".encode())

    def keep_rows(batch: Batch) -> None:
        for file, text in zip(files.values(), (batch.jobs, batch.events)):
            with naming(Path(gettempdir())):
                file.write(text)
                file.flush()

    with running(runner) as player:
        (tally,) = player.play([arm], seed, span, keep_rows)
    return Run(arm, seed, tally, files)
