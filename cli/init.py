"""`callout init`."""

from pathlib import Path
from typing import Annotated

import typer

from . import options as o


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new folder, or a new .xlsx file.")],
    source: Annotated[
        str | None, typer.Option("--from", metavar="SCENARIO", help="The scenario to copy.  [default: attica's tables]")
    ] = None,
    xlsx: Annotated[bool, typer.Option("--xlsx", help="Write one workbook, with a sheet for each table.")] = False,
    settings: o.Settings = None,
    as_json: o.Json = False,
) -> None:
    """Write a commented scenario to edit."""
    from ..reports.output.folder import require_empty
    from ..scenarios.files.drafts import write_together
    from ..scenarios.files.export import scenario_files, scenario_workbook
    from ..scenarios.files.source import WORKBOOK_NAME, map_beside
    from ..scenarios.shell import path_word
    from .output import print_json, warn_of
    from .wiring import source_of

    require_empty(folder, "Name a new one.")
    # A new service gets today's rule for the first visit, which attica turns off to stay as in the thesis.
    fresh = [] if source else ["wait_at_base=true"]
    scenario = source_of(source or "attica", [f"name={folder.resolve().stem}", *fresh, *(settings or ())]).load()
    warn_of(scenario.warnings)
    if folder.suffix.lower() == ".xlsx" or xlsx:
        workbook = folder if folder.suffix.lower() == ".xlsx" else folder / WORKBOOK_NAME
        home = workbook.parent
        contents = {workbook.name: scenario_workbook(scenario)}
        if scenario.backdrop:
            require_empty(map_beside(workbook), "Give the workbook another name.")
            contents[map_beside(workbook).name] = scenario.backdrop
    else:
        home = folder
        contents = scenario_files(scenario)
    files = [home / name for name in contents]
    write_together(home, contents)
    if as_json:
        print_json({"files": list(map(str, files))})
    else:
        print(f"Wrote {', '.join(map(str, files))}.\nEdit, and then: callout check {path_word(folder)}")
