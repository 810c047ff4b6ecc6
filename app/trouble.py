"""Errors in the words of a page."""

import os
from pathlib import Path

from ..scenarios import InputError
from ..scenarios.errors import first_few

_MOST_FAULTS = 20


def lines_of(error: Exception, folder: Path | None = None) -> list[str]:
    """What went wrong, a line for each thing. Files in our own `folder` go by the names that the user gave them."""
    faults = [*error.faults, *error.warnings] if isinstance(error, InputError) else [error]
    return [without_folder(line, folder) if folder else line for line in first_few(faults, _MOST_FAULTS)]


def without_folder(text: str, folder: Path) -> str:
    """A message, with the paths in it counted from a folder."""
    return text.replace(f"{folder}{os.sep}", "").replace(str(folder), "The files")
