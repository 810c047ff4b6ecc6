import doctest
import importlib
import inspect
import subprocess
import sys

import pytest
from kit import ROOT

PACKAGES = ["scenarios", "sim", "policies", "policies.rescue", "reports", "cli"]


@pytest.mark.parametrize("package", PACKAGES)
def test_every_public_name_exists_and_is_documented(package):
    module, manual = (
        importlib.import_module(f"callout.{package}"),
        (ROOT / "docs" / "python.md").read_text("utf-8"),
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


def public_functions():
    for package in PACKAGES:
        module = importlib.import_module(f"callout.{package}")
        yield from filter(inspect.isfunction, (getattr(module, name) for name in module.__all__))


@pytest.mark.parametrize("function", list(public_functions()), ids=lambda function: function.__name__)
def test_a_public_function_explains_its_arguments_and_its_result(function):
    text = inspect.getdoc(function)
    signature = inspect.signature(function)
    assert [name for name in signature.parameters if f"{name}: " not in text] == []
    assert "Returns:" in text or signature.return_annotation is None


WITH_EXAMPLES = [function for function in public_functions() if ">>>" in function.__doc__]


@pytest.mark.parametrize("function", WITH_EXAMPLES, ids=lambda function: function.__name__)
def test_its_example_gives_what_it_shows(function, monkeypatch):
    monkeypatch.chdir(ROOT)
    (example,) = doctest.DocTestFinder().find(function, globs={function.__name__: function})
    assert doctest.DocTestRunner().run(example).failed == 0
