"""Saved results: writing them, opening them, and drawing their reports again."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...scenarios import Scenario
from ...scenarios.errors import refuse
from ...scenarios.files.drafts import Content, write_together
from ...scenarios.files.export import files_under, scenario_files
from ...scenarios.files.text import read_bytes
from ...scenarios.options import uses_flags
from ...sim.documents import Document, FitDocument
from ...sim.documents.common import FORMAT, our_version
from ...sim.documents.runs import AnyReplay
from ...sim.studies.requests import Request
from ...sim.studies.results import AnyResult, Result
from ..studies import report_of
from .folder import MANIFEST, ResultFolder, locked, not_ours

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def save(result: AnyResult, folder: str | Path, command: Request | str = "") -> Path:
    """Write a study's summary, tables, scenario and reports. All of them are written, or none.

    Args:
        result: What any study returned.
        folder: It must be new, empty, or one of our own results.
        command: A request or its command, which the report shows and its advice goes on from. By default, the
            `request` of the result.

    Returns:
        The path of report.html.

    Raises:
        InputError: The folder holds files that are not ours, or another study is writing to it.
        OSError: The disk will not take the files.
    """
    folder = Path(folder)
    summary = result.summary
    command = command or result.request or ""
    replay = result.replay
    files: dict[str, Content] = {**report_of(summary).files(result), **_reports(summary, replay, command)}
    for number, scenario in enumerate(result.scenarios, 1):
        files |= files_under("scenario" if number == 1 else f"scenario-{number}", scenario)
    if replay:
        files["replay.json"] = json.dumps(replay, separators=(",", ":")).encode()
    if command:
        files["command.txt"] = f"{command}\n".encode()
    with locked(folder):
        ResultFolder(folder).finish(files | {"summary.json": to_json(summary).encode()})
    return folder / "report.html"


def save_fit(summary: FitDocument, scenario: Scenario, folder: Path, command: Request | str) -> None:
    """A scenario to edit and run, with the plots of its fit. From here on its files are the user's own."""
    from .page import report_page

    plots = {"fit.html": report_page(summary, None, command).encode(), "fit.json": to_json(summary).encode()}
    write_together(folder, scenario_files(scenario) | plots)


def to_json(summary: Mapping[str, object]) -> str:
    """A document as summary.json holds it."""
    return json.dumps(summary, indent=1, allow_nan=False) + "\n"


def _reports(summary: Document, replay: AnyReplay | None, command: Request | str) -> dict[str, bytes]:
    from .page import day_sheets, report_page
    from .workbook import workbook

    files = {"report.html": report_page(summary, replay, command).encode(), "report.xlsx": workbook(summary, command)}
    return files | ({"day-sheets.html": day_sheets(summary).encode()} if summary["kind"] == "plan" else {})


def _name_a_saved_folder() -> str:
    if uses_flags():
        return "Name a folder that --out wrote. If its study was cut short, use --resume."
    return "Name a folder that `save` or a command wrote."


def _load(path: Path) -> Any:
    try:
        document = json.loads(read_bytes(path))
        version = int(document["format"])
        _ = document["kind"]
    except (json.JSONDecodeError, UnicodeError, KeyError, TypeError):
        raise refuse(path, "it is not a saved callout result", _name_a_saved_folder()) from None
    if version > FORMAT:
        raise refuse(path, f"it has format {version}, and this callout reads up to {FORMAT}", "Upgrade callout.")
    return document


def load_summary(folder: str | Path) -> Document:
    """Read the summary of saved results.

    Args:
        folder: One that `save` or `--out` wrote.

    Returns:
        The dictionary that `--json` prints.

    Raises:
        InputError: The folder holds no summary, or one of a later format.
    """
    if not (path := Path(folder) / "summary.json").is_file():
        raise refuse(
            folder,
            "it holds no summary.json",
            _name_a_saved_folder(),
        )
    summary: Document = _load(path)
    return summary


def saved_command(folder: Path) -> str:
    """The command that made the results in a folder, or nothing if a program did."""
    note = folder / "command.txt"
    return read_bytes(note).decode(errors="replace").strip() if note.is_file() else ""


def load_saved(folder: Path) -> tuple[Document, AnyReplay | None]:
    """The summary and any replay of saved results."""
    return load_summary(folder), _load(folder / "replay.json") if (folder / "replay.json").is_file() else None


def redraw(folder: str | Path) -> Path:
    """Write the reports of saved results again, with no simulation.

    Args:
        folder: One that `save` or `--out` wrote.

    Returns:
        The path of report.html.

    Raises:
        InputError: The results are missing or damaged, or a report there has been edited.
    """
    folder = Path(folder)
    saved = load_saved(folder)
    try:
        files = _reports(*saved, saved_command(folder))
    except (KeyError, TypeError, IndexError, AttributeError) as error:
        raise refuse(folder, f"its saved results are damaged ({error!r})", "Run the study again.") from error
    with locked(folder):
        if (folder / MANIFEST).exists():
            ResultFolder(folder).update(files)
        else:
            write_together(folder, _spared(folder, files, saved[0]) | files)
    return folder / "report.html"


def _spared(folder: Path, files: dict[str, bytes], summary: Document) -> dict[str, bytes]:
    """A copy of results often lacks the hidden manifest, so we must tell from each file whether it was edited.

    A page that another version drew cannot be told from an edited one. It is kept, under a name of its own.
    """
    from .workbook import is_untouched

    kept = {}
    for name, content in files.items():
        path = folder / name
        if not path.exists() or (old := path.read_bytes()) == content or is_untouched(old):
            continue
        aside = path.with_stem(f"{path.stem}-earlier")
        if path.suffix != ".html" or summary.get("version") == our_version() or aside.exists():
            raise not_ours(path)
        kept[aside.name] = old
    return kept


def figures(result: AnyResult | str | Path) -> "dict[str, Figure]":
    """Draw the figures of a study.

    Args:
        result: What any study returned, or a folder of saved results.

    Returns:
        Matplotlib figures, by name. One that would have nothing to show is left out.

    Raises:
        InputError: The folder holds no saved results.
    """
    from ..studies import charts

    parts = (result.summary, result.replay) if isinstance(result, Result) else load_saved(Path(result))
    return {chart.name: chart.figure for chart in charts(*parts)}
