"""A call log in the workbench, with the user's word on how to read it."""

from pathlib import Path
from typing import Any

from ...scenarios import LogColumns
from ...sim import FitRequest, LogOptions
from .shelf import Record
from .study import Studied, Study


class AboutLog(Record):
    """The names of its `file` and of any `map`, the user's `columns` by role, and her other `options`."""

    file: str
    map: str | None = None
    columns: dict[str, str] = {}
    options: dict[str, str | bool | list[str]] = {}


class Log(Studied[AboutLog]):
    """Its files are in the folder `files`."""

    record = AboutLog

    @property
    def files(self) -> Path:
        """That folder."""
        return self.folder / "files"

    @property
    def last_fit(self) -> Study | None:
        """The newest of them."""
        return next(iter(self.studies), None)

    @property
    def request(self) -> FitRequest:
        """For a model of it."""
        about = self.about
        options: dict[str, Any] = about.options
        return FitRequest(about.file, LogOptions(LogColumns(**about.columns), **options), map=about.map)

    def read_as(self, reading: LogOptions) -> None:
        """Keep these options."""
        given = reading.by_name()
        columns = {role: given.pop(role) for role in LogColumns._fields if role in given}
        self.update(columns=columns, options=given | {"where": list(reading.where)})
