"""A folder of results. It knows which files are ours, so that nobody else's are ever overwritten."""

import hashlib
import json
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import IO

from ..scenarios.errors import refuse
from ..scenarios.files.writing import replacing, write_file

MANIFEST = ".callout.json"
_CLUTTER = (".DS_Store", "Thumbs.db", "desktop.ini")
Content = bytes | IO[bytes]


def require_empty(path: Path, remedy: str = "Name a new or empty folder.") -> None:
    if path.exists() and not path.is_dir():
        raise refuse(path, "it is a file that exists already", remedy)
    others = [item.name for item in path.glob("*") if item.name not in _CLUTTER and not item.match(".*.tmp")]
    if others:
        raise refuse(path, f"it holds other files, such as {min(others)!r}, which will not be overwritten", remedy)


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


class ResultFolder:
    """The manifest holds a digest of each file that we wrote, and the command of a study that is unfinished."""

    def __init__(self, path: Path) -> None:
        self.path, self.checkpoints = path, path / ".batches"
        try:
            manifest = json.loads((path / MANIFEST).read_bytes())
            self.files: dict[str, str | None] = {n: d for n, d in manifest["files"].items() if self._is_inside(n)}
            self.unfinished: str | None = manifest["unfinished"]
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            require_empty(path)
            self.files, self.unfinished = {}, None

    def _is_inside(self, name: str) -> bool:
        return (self.path / name).resolve().is_relative_to(self.path.resolve())

    def begin(self, command: str, resume: bool = False) -> None:
        """Claim the folder before a study starts, so that a refusal does not come after a long wait."""
        self._require_ours(self.files)
        if resume and self.unfinished not in (None, command):
            raise refuse(
                self.path, f"its unfinished study is `{self.unfinished}`", "Resume with that command, or drop --resume."
            )
        if not resume:
            shutil.rmtree(self.checkpoints, ignore_errors=True)
        self.unfinished = command
        self._write_manifest()

    def abandon(self) -> None:
        """Leave the folder as it was, if the study ended before it had anything to keep."""
        if not self.checkpoints.exists():
            self.unfinished = None
            self._write_manifest()
            if not self.files:
                (self.path / MANIFEST).unlink()

    def finish(self, files: Mapping[str, Content]) -> None:
        """Put these files in place of all our earlier ones."""
        self.update(files)
        for name in self.files.keys() - files.keys():
            (self.path / name).unlink(missing_ok=True)
            del self.files[name]
        self.unfinished = None
        self._write_manifest()
        shutil.rmtree(self.checkpoints, ignore_errors=True)

    def update(self, files: Mapping[str, Content]) -> None:
        self._require_ours(files)
        # Should we be killed half way, these are ours whatever they hold.
        self.files |= dict.fromkeys(files)
        self._write_manifest()
        for name, content in files.items():
            with replacing(self.path / name) as file:
                if isinstance(content, bytes):
                    file.write(content)
                else:
                    content.seek(0)
                    shutil.copyfileobj(content, file)
            self.files[name] = _digest(self.path / name)
        self._write_manifest()

    def _require_ours(self, names: Mapping[str, object]) -> None:
        for name in names:
            path = self.path / name
            if path.exists() and (name not in self.files or self.files[name] not in (None, _digest(path))):
                raise refuse(
                    path,
                    "it was changed or put there by someone else, and will not be overwritten",
                    "Move it, or name another folder.",
                )

    def _write_manifest(self) -> None:
        write_file(
            self.path / MANIFEST,
            json.dumps({"format": 1, "files": self.files, "unfinished": self.unfinished}, indent=1),
        )
