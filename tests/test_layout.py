import ast
import importlib
import subprocess
import sys
from graphlib import TopologicalSorter

import pytest
from kit import ROOT

FOLDERS = ["engine", "measures", "workers", "studies", "__init__.py"]
MAY_IMPORT = {
    "scenarios": set(),
    "sim": {"scenarios"},
    "policies": {"scenarios", "sim"},
    "reports": {"scenarios", "sim"},
    "cli": {"scenarios", "sim", "policies", "reports"},
}


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_imports_run_one_way(package):
    for path in (ROOT / package).rglob("*.py"):
        depth = len(path.relative_to(ROOT).parts)
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                assert not (node.module or "").startswith("callout"), path
                if node.level == depth:
                    names = [node.module.split(".")[0]] if node.module else [alias.name for alias in node.names]
                    assert set(names) <= MAY_IMPORT[package] | {package}, path


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_every_public_name_exists_and_is_documented(package):
    module, manual = (
        importlib.import_module(f"callout.{package}"),
        (ROOT / "docs" / "architecture.md").read_text("utf-8"),
    )
    assert [name for name in module.__all__ if not hasattr(module, name) or f"`{name}`" not in manual] == []


@pytest.mark.parametrize(
    ("arguments", "absent"),
    [
        (["--help"], {"numpy", "pydantic", "simpy"}),
        (["run", "--policy", "sched7+nearest", "--days", "2"], {"numba", "pandas", "matplotlib", "networkx"}),
    ],
)
def test_heavy_libraries_load_only_when_needed(arguments, absent):
    code = f"import sys, callout.cli\ntry: callout.cli.main({arguments})\nfinally: print(*sys.modules, file=sys.stderr)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert "callout.cli" in done.stderr.split()
    assert not absent & set(done.stderr.split())


def imports_of(path):
    """The files of ours that a file imports as it loads, or for its types."""
    body = ast.parse(path.read_text(encoding="utf-8")).body
    for node in [*body, *(inner for outer in body if isinstance(outer, ast.If) for inner in outer.body)]:
        if isinstance(node, ast.ImportFrom) and node.level:
            module = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            for alias in node.names:
                choices = module / f"{alias.name}.py", module.with_suffix(".py"), module / "__init__.py"
                yield next(file for file in choices if file.exists())


def test_no_two_files_import_each_other():
    files = [path for package in MAY_IMPORT for path in (ROOT / package).rglob("*.py")]
    assert len(list(TopologicalSorter({path: set(imports_of(path)) for path in files}).static_order())) == len(files)


def test_the_folders_of_sim_import_one_way():
    def level(path):
        part = path.relative_to(ROOT / "sim").parts[0]
        return FOLDERS.index(part) if part in FOLDERS else -1

    for path in (ROOT / "sim").rglob("*.py"):
        assert all(level(other) <= level(path) for other in imports_of(path) if ROOT / "sim" in other.parents), path
