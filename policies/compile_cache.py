"""Where compiled code is kept between runs, and how a stale or damaged copy is noticed."""

import hashlib
import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numba.core.caching import FunctionCache
from platformdirs import user_cache_path

_HERE = Path(__file__).parent
_RELATIVE_IMPORT = re.compile(r"^from (\.+)([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def compiled_sources() -> list[Path]:
    """The files that hold compiled code, and all of ours that they import, however indirectly."""
    waiting = [path for path in _HERE.rglob("*.py") if re.search(r"^@(entry|allocating)$", _text(path), re.MULTILINE)]
    found: set[Path] = set()
    while waiting:
        if (path := waiting.pop()) not in found:
            found.add(path)
            waiting += _imported_by(path)
    return sorted(found)


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def _imported_by(path: Path) -> Iterator[Path]:
    for dots, module, names in _RELATIVE_IMPORT.findall(_text(path)):
        target = path.parents[len(dots) - 1].joinpath(*module.split("."))
        inner = [target / f"{name}.py" for name in re.findall(r"\w+", names)]
        candidates = [target.with_name(f"{target.name}.py"), *inner]
        files = [file for file in candidates if file.is_file()]
        yield from files or [target / "__init__.py"]


@cache
def cache_folder() -> str | None:
    """A folder named after our sources, outside the install, which may be read-only.

    Numba's own check looks at one file, and would miss a change to a function or constant of another.
    """
    texts = [np.__version__, *map(_text, compiled_sources())]
    digest = hashlib.sha256("".join(texts).encode()).hexdigest()[:16]
    # Cache files are code, so a shared temporary folder is used only if it is ours alone.
    owner = getattr(os, "geteuid", lambda: 0)()
    spare = Path(tempfile.gettempdir()) / f"callout-{owner}"
    for root in (Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("callout")), spare):
        try:
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            if root != spare or root.stat().st_uid == owner:
                (root / digest).mkdir(exist_ok=True)
                tempfile.TemporaryFile(dir=root / digest).close()
                return str(root / digest)
        except OSError:
            continue
    return None


class SealedCache(FunctionCache):  # type: ignore[misc]
    """Numba's cache with a checksum. Loading damaged machine code could crash, so it is compiled anew."""

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._stem = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
        self._seal = Path(self.cache_path) / f"{self._stem}.sha256"

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The compiled function, or None if it must be compiled."""
        with suppress(Exception):
            if self._seal.read_bytes() == self._checksum():
                return super().load_overload(signature, context)
        for path in self._files():
            with suppress(OSError):
                path.unlink()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Keep the compiled function. If the disk will not take it, the next run compiles again."""
        with suppress(Exception):
            super().save_overload(signature, compiled)
            self._seal.write_bytes(self._checksum())

    def _files(self) -> list[Path]:
        return sorted(Path(self.cache_path).glob(f"{self._stem}-*.nb[ic]"))

    def _checksum(self) -> bytes:
        return hashlib.sha256(b"".join(path.read_bytes() for path in self._files())).digest()
