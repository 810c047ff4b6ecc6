"""A study on disk: what it was given, how it ended, and its results."""

import io
import zipfile
from pathlib import Path
from typing import Literal

from ...reports import load_summary
from ...sim.documents import Document
from .changes import Change
from .shelf import About, Kept, Record

Ending = Literal["done", "failed", "cancelled"]
RECIPE = "what-if.json"
"""The file among a comparison's inputs that holds its `Recipe`."""


class AboutStudy(Record):
    """A study's record.

    Attributes:
        kind: That of its summary, such as "compare".
        title: What the workbench calls it.
        command: The one that gives its figures, in the folder of its inputs.
        basis: What stood for today's service as it began. See `Service.basis`.
        what_if: The id of the what-if that it is about, or "" for today.
        changes: Those that this had then.
        words: What they did.
        is_imported: Whether it was opened as saved results.
        is_a_lead: Whether it tests the advice of another.
        ending: None until it ends, and for good if the workbench stops first.
        errors: Why it failed.
        notices: Its warnings and notes.
    """

    kind: str
    title: str
    command: str = ""
    basis: str = ""
    what_if: str = ""
    changes: list[Change] = []
    words: list[str] = []
    is_imported: bool = False
    is_a_lead: bool = False
    ending: Ending | None = None
    errors: list[str] = []
    notices: list[str] = []


class Study(Kept[AboutStudy]):
    """Its folder is `studies/ID` in that of its service or its log."""

    record = AboutStudy

    @property
    def inputs(self) -> Path:
        """Where its command runs. The studies of a log share that log's files."""
        return self.folder.parents[1] / "files" if self.about.kind == "fit" else self.folder / "inputs"

    @property
    def results(self) -> Path:
        """As `--out` writes them."""
        return self.folder / "results"

    @property
    def answer(self) -> Path:
        """The first page of its report, as a piece of HTML."""
        return self.folder / "answer.html"

    @property
    def replay(self) -> Path:
        """The page of its replay, which it need not have."""
        return self.folder / "replay.html"

    @property
    def summary(self) -> Document:
        """That of its results."""
        return load_summary(self.results)

    @property
    def label(self) -> str:
        """Its title, with when it was begun."""
        return f"{self.about.title} ({self.made_on})"

    @property
    def was_cut_short(self) -> bool:
        """Whether a search ran out of time or was hurried, so that it would not repeat."""
        summary = self.summary
        return summary["kind"] == "staff" and "search" in summary and summary["search"]["cut_short"]

    def address(self, file: str) -> str:
        """Where the server offers one of its files."""
        return f"/files/{self.folder.parents[1].name}/{self.id}/{file}"

    def scenarios_zip(self) -> bytes:
        """The folders that its command names, with that command, any rosters that it found, and its recipe."""
        about = self.about
        own = self.results.glob("scenario*/*") if about.is_imported or about.kind == "fit" else self.inputs.glob("*/*")
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
            for file in [*sorted(own), *sorted(self.results.glob("frontier-*/*"))]:
                archive.write(file, f"{file.parent.name}/{file.name}")
            if (recipe := self.inputs / RECIPE).is_file():
                archive.write(recipe, RECIPE)
            if about.command:
                archive.writestr("command.txt", f"{about.command}\n")
        return content.getvalue()


class Studied(Kept[About]):
    """A service or a log, which has studies."""

    @property
    def shelf_of_studies(self) -> Path:
        """The folder that holds them."""
        return self.folder / "studies"

    @property
    def studies(self) -> list[Study]:
        """Newest first."""
        return Study.all_on(self.shelf_of_studies)[::-1]
