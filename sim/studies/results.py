"""What studies return: a document that is fit for JSON, and pandas frames made from it on demand."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from ...scenarios import Scenario
from ..measures.metrics import Document

if TYPE_CHECKING:
    import pandas as pd


class Result:
    """`summary` is what `--json` prints."""

    def __init__(self, summary: Document, *scenarios: Scenario) -> None:
        self.summary, self.scenarios = summary, scenarios

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self.summary.get('scenario', '')!r}>"


def flat(row: Document) -> Document:
    """An estimate under `name` becomes the columns name, name_low and name_high."""
    columns: Document = {}
    for name, value in row.items():
        if isinstance(value, dict):
            columns |= {name if part == "mean" else f"{name}_{part}": item for part, item in value.items()}
        else:
            columns[name] = value
    return columns


def frame(rows: Iterable[Document]) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame([flat(row) for row in rows])


def frame_of(key: str) -> Any:
    """A property that gives one list of the summary as a frame."""
    return property(lambda result: frame(result.summary[key]))
