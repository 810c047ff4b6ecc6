"""Digests that tell whether two policies, or two installs of callout, would give the same results."""

import dis
import hashlib
import importlib.util
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

_PACKAGES = ("scenarios", "sim", "policies")
_PLAIN = (type(None), bool, int, float, complex, str, bytes, range)


@cache
def code_digest() -> str:
    """Of the sources that decide a result. The version number alone would miss an edited or unreleased copy."""
    digest = hashlib.sha256()
    for package in _PACKAGES:
        for folder in _folders_of(f"callout.{package}"):
            for path in sorted(folder.rglob("*.py"), key=Path.as_posix):
                digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def fingerprint(thing: object) -> str:
    """A digest of an object's state, and of the user's code that it can reach, as both are in memory now.

    It is the same in another process, which that of a pickle is not.
    """
    return _Walk().digest(thing)


def _folders_of(package: str) -> list[Path]:
    spec = importlib.util.find_spec(package)
    return [Path(folder) for folder in (spec and spec.submodule_search_locations) or ()]


@cache
def _library_folders() -> tuple[Path, ...]:
    return tuple(Path(sysconfig.get_path(name)) for name in ("stdlib", "platstdlib", "purelib", "platlib"))


def _is_library(module: str, file: str | None) -> bool:
    top = module.partition(".")[0]
    if top == "callout" or top in sys.builtin_module_names:
        return True
    return file is not None and any(Path(file).is_relative_to(folder) for folder in _library_folders())


def _code_objects(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _code_objects(constant)


def _sources_of(name: str) -> list[bytes]:
    """The text of a user's module, or of all her package, without running it."""
    with suppress(ImportError, ValueError, OSError):
        spec = importlib.util.find_spec(name.partition(".")[0])
        if spec and not _is_library(spec.name, spec.origin):
            files = [path for folder in _folders_of(spec.name) for path in sorted(folder.rglob("*.py"))]
            return [path.read_bytes() for path in files or [Path(spec.origin or "")]]
    return []


class _Walk:
    """Users' classes and functions count by their code and all that they refer to, and libraries' by name."""

    def __init__(self) -> None:
        # The objects are kept, so that no other takes the same id.
        self._seen: dict[int, tuple[object, str]] = {}
        self._own_packages: set[str] = set()

    def digest(self, thing: object) -> str:
        if type(thing) in _PLAIN:
            return repr(thing)
        if id(thing) not in self._seen:
            self._seen[id(thing)] = thing, "a circle"
            text = ",".join(map(self.digest, self._parts(thing)))
            self._seen[id(thing)] = thing, hashlib.sha256(text.encode(errors="replace")).hexdigest()
        return self._seen[id(thing)][1]

    def _parts(self, thing: Any) -> list[object]:
        if type(thing) in (list, tuple):
            return list(thing)
        if type(thing) is dict:
            return [part for pair in thing.items() for part in pair]
        if type(thing) in (set, frozenset):
            return [*sorted(map(self.digest, thing))]
        if isinstance(thing, CodeType):
            return [thing.co_code, thing.co_consts, thing.co_names]
        if isinstance(thing, ModuleType):
            return self._module(thing)
        if isinstance(thing, type):
            return self._class(thing)
        if isinstance(thing, FunctionType):
            return self._function(thing)
        if isinstance(thing, MethodType | staticmethod | classmethod):
            return [thing.__func__, getattr(thing, "__self__", None)]
        if isinstance(thing, property):
            return [thing.fget]
        return self._instance(thing)

    def _is_users(self, module: str) -> bool:
        file = getattr(sys.modules.get(module), "__file__", None)
        return module.partition(".")[0] in self._own_packages or not _is_library(module, file)

    def _module(self, module: ModuleType) -> list[object]:
        if not self._is_users(module.__name__):
            return [module.__name__, str(vars(module).get("__version__"))]
        return [{name: value for name, value in vars(module).items() if not name.startswith("__")}]

    def _class(self, kind: type) -> list[object]:
        package = kind.__module__.partition(".")[0]
        if package != "callout" and (hasattr(kind, "plan") or hasattr(kind, "dispatch")):
            # A policy that was installed as a plug-in is still the user's.
            self._own_packages.add(package)
        if not self._is_users(kind.__module__):
            return [kind.__module__, kind.__qualname__]
        members = {n: v for n, v in vars(kind).items() if not n.startswith(("__", "_abc")) or callable(v)}
        return [kind.__qualname__, kind.__bases__, members]

    def _function(self, function: FunctionType) -> list[object]:
        parts: list[object] = [function.__qualname__, getattr(function, "__wrapped__", None)]
        for cell in function.__closure__ or ():
            with suppress(ValueError):
                parts.append(cell.cell_contents)
        if not self._is_users(function.__module__ or ""):
            return [*parts, function.__module__]
        parts += [function.__code__, function.__defaults__, function.__kwdefaults__]
        for code in _code_objects(function.__code__):
            parts += [function.__globals__.get(name) for name in code.co_names if not name.startswith("__")]
            parts += [_sources_of(step.argval) for step in dis.get_instructions(code) if step.opname == "IMPORT_NAME"]
        return parts

    def _instance(self, thing: Any) -> list[object]:
        try:
            # Caches and compilers wrap a function, which is all that counts of them.
            if wrapped := vars(thing).get("__wrapped__") if hasattr(thing, "__dict__") else None:
                return [wrapped]
            recipe = thing.__reduce_ex__(4)
            parts = [list(part) if isinstance(part, Iterator) else part for part in recipe]
        except (Exception, SystemExit):
            # A lock or an open file has no state to tell, but an object that holds one may.
            parts = [getattr(thing, "__dict__", None)]
        return [type(thing), *parts]
