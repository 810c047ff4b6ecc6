import ast
import importlib
import subprocess
import sys

import pytest
from kit import ROOT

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
