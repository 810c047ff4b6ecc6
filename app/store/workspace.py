"""The one folder in which the workbench keeps everything. It only ever reads the user's own files."""

import hashlib
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pydantic import ValidationError

from ...reports import load_summary
from ...reports.output.saving import saved_command
from ...scenarios import Scenario, load_scenario
from ...scenarios.errors import first_few, refuse
from ...scenarios.files.drafts import write_together
from ...scenarios.files.export import scenario_files
from ...scenarios.files.source import builtin_names
from ...scenarios.files.text import read_bytes
from ...scenarios.files.writing import write_file
from .log import Log
from .service import TODAY, AboutService, Service
from .study import RECIPE, AboutStudy, Study
from .uploads import unpacked
from .what_if import Recipe, WhatIf, drafted

_MOST_WARNINGS = 20
# Pages among saved results are never taken over, as they could hold anybody's script. They are drawn again.
_OF_RESULTS = ("summary.json", "replay.json", "command.txt", "scenario*/*", "frontier-*/*")


class Workspace:
    """Only its owner may enter a new one."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()
        self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        self.services = self.folder / "services"
        self.logs = self.folder / "logs"
        for shelf in (self.services, self.logs):
            shelf.mkdir(mode=0o700, exist_ok=True)

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        """A folder for files on their way in."""
        with tempfile.TemporaryDirectory(prefix=".incoming-", dir=self.folder) as folder:
            yield Path(folder)

    def study(self, owner: str, name: str) -> Study | None:
        """The one with this id, of the service or the log with that."""
        found = Service.find(self.services, owner) or Log.find(self.logs, owner)
        return Study.find(found.shelf_of_studies, name) if found else None

    def open(self, source: str | Path, origin: str) -> tuple[Service, Study | WhatIf | None]:
        """Take in a built-in, a folder, a workbook, saved results, or a zip file of one of those.

        Saved results also give a study, whose pages are yet to be drawn. A kept comparison gives its what-if.

        Raises:
            InputError: It is none of those, or has faults.
        """
        if source in builtin_names():
            return self.adopt(load_scenario(source), origin), None
        with self.scratch() as scratch:
            path = unpacked(Path(source), scratch)
            if path.name in ("summary.json", "report.html", "report.xlsx") and (path.parent / "summary.json").is_file():
                path = path.parent
            if path.name.endswith("report.xlsx"):
                raise refuse(path, "it is a report, and holds no service", "Open the scenario that was kept with it.")
            if (path / "summary.json").is_file():
                return self._open_results(path, origin)
            if path.name == TODAY and (path.parent / RECIPE).is_file():
                return self._open_with_its_what_if(path, origin)
            return self.adopt(load_scenario(path), origin), None

    def _open_with_its_what_if(self, today: Path, origin: str) -> tuple[Service, WhatIf]:
        """The scenario of a comparison that was kept. It joins an open service only if today is just the same there."""
        file = today.parent / RECIPE
        try:
            recipe = Recipe.model_validate_json(read_bytes(file))
            scenario = load_scenario(today, {"name": recipe.service})
            drafted(scenario, recipe.policy, recipe.changes)
        except (ValidationError, KeyError) as error:
            raise refuse(file, "it is damaged", "Delete it, and open the folder today or what-if.") from error
        namesakes = (each for each in Service.all_on(self.services) if each.about.name == recipe.service)
        wanted = _digest(scenario), recipe.policy
        same = next((each for each in namesakes if (_digest(each.today), each.policy) == wanted), None)
        service = same or self._copy(scenario, origin, recipe.policy)
        known = next((each for each in service.what_ifs if each.about.changes == recipe.changes), None)
        what_if = known or service.new_what_if(recipe.changes, recipe.name)
        service.update(chosen=what_if.id)
        return service, what_if

    def adopt(self, scenario: Scenario, origin: str) -> Service:
        """A copy of a scenario. One that has been opened before is found again, with its what-ifs."""
        digest = _digest(scenario)
        known = next((each for each in Service.all_on(self.services) if each.about.digest == digest), None)
        return known or self._copy(scenario, origin)

    def _copy(self, scenario: Scenario, origin: str, policy: str = "") -> Service:
        with Service.making(self.services) as new:
            write_together(new.folder / TODAY, scenario_files(scenario))
            warnings = first_few(scenario.warnings, _MOST_WARNINGS)
            digest = _digest(scenario)
            new.write(AboutService(name=scenario.name, origin=origin, digest=digest, warnings=warnings, policy=policy))
        return new

    def _open_results(self, folder: Path, origin: str) -> tuple[Service, Study]:
        kind = str(load_summary(folder)["kind"])
        if not (folder / "scenario").is_dir():
            raise refuse(folder, "these results hold no service", "Open their report.html in your browser.")
        service = self.adopt(load_scenario(folder / "scenario"), origin)
        with Study.making(service.shelf_of_studies) as study:
            for file in (file for pattern in _OF_RESULTS for file in folder.glob(pattern) if file.is_file()):
                write_file(study.results / file.relative_to(folder), read_bytes(file))
            title = f"Saved results of {kind}, in {folder.name}"
            about = AboutStudy(kind=kind, title=title, is_imported=True, basis=service.basis)
            study.write(about.model_copy(update={"command": saved_command(folder)}))
        return service, study


def _digest(scenario: Scenario) -> str:
    return hashlib.sha256(scenario.digest.encode() + scenario.backdrop).hexdigest()
