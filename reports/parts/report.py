"""What the report of any study offers. Each study fills this in, in its own folder of `reports/studies`."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Generic, NamedTuple, cast

from typing_extensions import override

from ...scenarios.files.drafts import Content
from ...sim.documents.runs import AnyReplay, RunDocument
from ...sim.studies.requests import Request
from ...sim.studies.results import Summary
from .advice import NextStep
from .brief import Brief, Verdict
from .tabular import Table
from .terms import terms_of_misses

if TYPE_CHECKING:
    from .canvas import Chart


class Topic(NamedTuple):
    """A section of a page, with the names of its charts. A table says itself to which topic it belongs."""

    title: str
    charts: tuple[str, ...]


class Sketch(NamedTuple):
    """A picture in text, for the terminal."""

    title: str
    lines: list[str]


class Report(Generic[Summary]):
    """A study's summary, as people read it. The terminal, the page and the workbook all draw on this.

    Attributes:
        heading: Its title, with keys of the summary in braces.
        brief_of: Gives the answer for a reader with one minute, if the study has such a one.
        answer_of: Gives the other sentences.
        tables_of: Gives its tables, of which any may be empty.
        topics: The sections of the page. With none, each table has its own.
    """

    heading: ClassVar[str]
    brief_of: ClassVar["staticmethod[[Any], Brief] | None"] = None
    answer_of: ClassVar["staticmethod[[Any], Iterable[str]]"]
    tables_of: ClassVar["staticmethod[[Any], Iterable[Table]]"]
    topics: ClassVar[Sequence[Topic]] = ()

    def __init__(self, summary: Summary) -> None:
        self.summary = summary

    def title(self) -> str:
        """The heading, filled in."""
        return self.heading.format_map(self.summary)

    def brief(self) -> Brief:
        """What comes first. A study that has no brief of its own says all there."""
        if self.brief_of:
            return self.brief_of(self.summary)
        first, *others = self.answer_of(self.summary)
        return Brief(verdicts=[Verdict(first)], findings=others)

    def further_findings(self) -> list[str]:
        """The sentences that the brief leaves out."""
        return list(self.answer_of(self.summary)) if self.brief_of else []

    def charts(self, replay: AnyReplay | None) -> "Iterable[Chart]":
        """Its figures. Import them here and no sooner, as Matplotlib is slow to load."""
        return ()

    def lead_charts(self) -> Sequence[str]:
        """The names of the charts that go with the answer, best first. Any room is filled with the first others."""
        return ()

    def sketch(self, width: int) -> Sketch | None:
        """What the terminal draws, within so many characters."""
        return None

    def advice(self, asked: Request | str) -> Iterable[NextStep]:
        """What may help, best first, given the request that made the study or its saved command."""
        return ()

    def days(self) -> int:
        """How many days it simulated."""
        return 0

    def policies(self) -> Sequence[str]:
        """The names of the policies that it played."""
        return ()

    def terms(self) -> Mapping[str, str]:
        """Words that it uses, besides the names of those policies, each with its meaning."""
        return {}

    def assumptions(self) -> Iterable[str]:
        """What it rests on, besides its scenarios and the luck of its days."""
        return ()

    def files(self, result: Any) -> dict[str, Content]:
        """What is saved of the study's own `result`, besides the summary and the reports."""
        return {}


class ReportOfMisses(Report[Summary]):
    """That of a study which counts missed jobs over many days, by default under one policy."""

    @override
    def days(self) -> int:
        return cast(RunDocument, self.summary)["days"]

    @override
    def policies(self) -> Sequence[str]:
        return [cast(RunDocument, self.summary)["policy"]]

    @override
    def terms(self) -> Mapping[str, str]:
        return terms_of_misses(self.summary)
