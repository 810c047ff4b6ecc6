"""Saved results: writing them, opening them, and drawing their reports again."""

import json
from pathlib import Path
from typing import TYPE_CHECKING

from ..scenarios import Scenario
from ..scenarios.errors import refuse
from ..scenarios.files.export import nurse_rows, scenario_files
from ..scenarios.files.text import read_bytes
from ..scenarios.files.writing import csv_bytes, write_file
from ..sim.metrics import FORMAT, Document
from ..sim.results import Result, flat
from ..sim.studies.run import Run
from ..sim.studies.staff import Staffing
from .folder import MANIFEST, Content, ResultFolder

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PLAN_COLUMNS = ("job", "nurse", "started", "finished", "departed", "region", "services")


def save(result: Result, folder: str | Path, command: str = "") -> Path:
    """Write a study's summary, tables, scenario and reports. Gives the path of report.html.

    The folder must be new, empty, or one of our own results. `command` is shown as the way to repeat it.
    """
    target, summary = ResultFolder(Path(folder)), result.summary
    replay = result.replay if isinstance(result, Run) else None
    files: dict[str, Content] = {**_tables(result), **_reports(summary, replay, command)}
    for number, scenario in enumerate(result.scenarios, 1):
        files |= _under("scenario" if number == 1 else f"scenario-{number}", scenario)
    if replay:
        files["replay.json"] = json.dumps(replay, separators=(",", ":")).encode()
    if command:
        files["command.txt"] = f"{command}\n".encode()
    target.finish(files | {"summary.json": to_json(summary).encode()})
    return target.path / "report.html"


def save_fit(summary: Document, scenario: Scenario, folder: Path, command: str) -> None:
    """A scenario to edit and run, with the plots of its fit. From here on its files are the user's own."""
    from .page import report_page

    plots = {"fit.html": report_page(summary, None, command).encode(), "fit.json": to_json(summary).encode()}
    for name, content in (scenario_files(scenario) | plots).items():
        write_file(folder / name, content)


def to_json(summary: Document) -> str:
    return json.dumps(summary, indent=1, allow_nan=False) + "\n"


def _under(name: str, scenario: Scenario) -> dict[str, Content]:
    return {f"{name}/{file}": content for file, content in scenario_files(scenario).items()}


def _tables(result: Result) -> dict[str, Content]:
    summary = result.summary
    if isinstance(result, Run):
        rows = [flat(nurse) for nurse in summary["nurses"]]
        return {
            **result.files,
            "nurses.csv": csv_bytes([list(rows[0]) if rows else ["nurse"], *(list(r.values()) for r in rows)]),
        }
    if isinstance(result, Staffing):
        return {
            "nurses.csv": csv_bytes(nurse_rows(result.best)),
            **_under("best", result.best),
            **_under("same-hours", result.same_hours),
        }
    if summary["kind"] == "plan":
        return {
            "plan.csv": csv_bytes(
                [_PLAN_COLUMNS, *([visit[key] for key in _PLAN_COLUMNS] for visit in summary["visits"])]
            )
        }
    return {}


def _reports(summary: Document, replay: Document | None, command: str) -> dict[str, bytes]:
    from .page import day_sheets, report_page
    from .workbook import workbook

    files = {"report.html": report_page(summary, replay, command).encode(), "report.xlsx": workbook(summary)}
    return files | ({"day-sheets.html": day_sheets(summary).encode()} if summary["kind"] == "plan" else {})


def _load(path: Path) -> Document:
    try:
        document: Document = json.loads(read_bytes(path))
        version, _ = int(document["format"]), document["kind"]
    except (json.JSONDecodeError, UnicodeError, KeyError, TypeError):
        raise refuse(path, "it is not a saved callout result", "Name a folder that --out wrote.") from None
    if version > FORMAT:
        raise refuse(path, f"it has format {version}, and this callout reads up to {FORMAT}", "Upgrade callout.")
    return document


def load_summary(folder: str | Path) -> Document:
    """The summary that `save` wrote."""
    if not (path := Path(folder) / "summary.json").is_file():
        raise refuse(
            folder,
            "it holds no summary.json",
            "Name a folder that --out wrote. If its study was cut short, use --resume.",
        )
    return _load(path)


def _saved(folder: Path) -> tuple[Document, Document | None]:
    return load_summary(folder), _load(folder / "replay.json") if (folder / "replay.json").is_file() else None


def redraw(folder: str | Path) -> Path:
    """Write the reports of saved results again, with no simulation."""
    folder = Path(folder)
    saved, note = _saved(folder), folder / "command.txt"
    try:
        files = _reports(*saved, read_bytes(note).decode(errors="replace").strip() if note.is_file() else "")
    except (KeyError, TypeError, IndexError, AttributeError) as error:
        raise refuse(folder, f"its saved results are damaged ({error!r})", "Run the study again.") from error
    if (folder / MANIFEST).exists():
        ResultFolder(folder).update(files)
    else:
        # A copy of results often lacks the hidden manifest.
        for name, content in files.items():
            write_file(folder / name, content)
    return folder / "report.html"


def figures(result: Result | str | Path) -> "dict[str, Figure]":
    """The Matplotlib figures of a result, or of a folder of saved results, by name."""
    from .study_charts import charts

    parts = (
        (result.summary, result.replay if isinstance(result, Run) else None)
        if isinstance(result, Result)
        else _saved(Path(result))
    )
    return {chart.name: chart.figure for chart in charts(*parts)}
