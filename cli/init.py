from pathlib import Path
from typing import Annotated

import typer

from . import options as o


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new folder, or a new .xlsx file.")],
    source: Annotated[str, typer.Option("--from", metavar="SCENARIO", help="The scenario to start from.")] = "attica",
    xlsx: Annotated[bool, typer.Option("--xlsx", help="Write one workbook, with a sheet for each table.")] = False,
    settings: o.Settings = None,
    as_json: o.Json = False,
) -> None:
    """Write a commented scenario to edit."""
    from ..reports.folder import require_empty
    from ..scenarios.files.export import scenario_files, scenario_workbook
    from ..scenarios.files.source import WORKBOOK_NAME
    from ..scenarios.files.writing import write_file
    from .output import present
    from .wiring import open_scenario

    require_empty(folder, "Name a new one.")
    scenario = open_scenario(source, [f"name={folder.resolve().stem}", *(settings or ())])
    if folder.suffix.lower() == ".xlsx":
        files = {folder: scenario_workbook(scenario)}
    elif xlsx:
        files = {folder / WORKBOOK_NAME: scenario_workbook(scenario)}
    else:
        files = {folder / name: content for name, content in scenario_files(scenario).items()}
    for path, content in files.items():
        write_file(path, content)
    if as_json:
        present({"files": list(map(str, files))}, as_json)
    else:
        print(f"Wrote {', '.join(map(str, files))}.\nEdit, and then: callout check {folder}")
