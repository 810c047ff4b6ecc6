"""What studies return: a document that is fit for JSON, and pandas frames made from it on demand."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Generic, TypeVar

from ...scenarios import Scenario
from ..documents import Document
from ..documents.common import Metrics
from ..documents.runs import AnyReplay, ReplayDocument
from ..measures.maps import replay_document

if TYPE_CHECKING:
    import pandas as pd

    from .requests import Request

Summary = TypeVar("Summary", bound=Document, covariant=True)


class Result(Generic[Summary]):
    """`summary` is what `--json` prints, and `scenarios` are those that were studied, at the `request` if any."""

    request: "Request | None" = None

    def __init__(self, summary: Summary, *scenarios: Scenario) -> None:
        self.summary = summary
        self.scenarios = scenarios

    @cached_property
    def replay(self) -> AnyReplay | None:
        """The map that its report draws, and any days that can be played again on it."""
        return None

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self.summary.get('scenario', '')!r}>"

    def _repr_html_(self) -> str | None:
        """A notebook calls this. Whoever can draw a summary offers that as an entry point of the package."""
        from importlib.metadata import entry_points

        for display in entry_points(group="callout.displays", name="html"):
            return str(display.load()(self.summary))
        return None


class MappedResult(Result[Summary]):
    """That of a study whose report has a map of its first scenario, and no days to play again."""

    @cached_property
    def replay(self) -> ReplayDocument:
        """The map."""
        return replay_document(self.scenarios[0])


AnyResult = Result[Document]


def flat(row: Mapping[str, object]) -> dict[str, object]:
    """A row in which an estimate under `name` has become the columns name, name_low and name_high."""
    columns: dict[str, object] = {}
    for name, value in row.items():
        if isinstance(value, dict):
            columns |= {name if part == "mean" else f"{name}_{part}": item for part, item in value.items()}
        else:
            columns[name] = value
    return columns


def frame(rows: Iterable[Mapping[str, object]]) -> "pd.DataFrame":
    """Rows of a document as a frame."""
    import pandas as pd

    return pd.DataFrame([flat(row) for row in rows])


def with_figures(names: Mapping[str, object], metrics: Metrics) -> dict[str, object]:
    """One row, of what names it and then its figures."""
    return {**names, **{str(name): found for name, found in metrics.items()}}
