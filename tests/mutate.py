"""Breaks the engine and the statistics in small ways, and counts the breaks that the tests catch.

    python tests/mutate.py --mutants 300 --seed 1

This is not part of CI, and needs Linux and the package `coverage`. Each mutant lives in the memory of a forked
process, so no file changes. It meets the tests that reach its line, quickest first, until one fails.
"""

import argparse
import ast
import contextlib
import importlib.machinery
import json
import os
import random
import signal
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import coverage
import pytest

ROOT = Path(__file__).resolve().parent.parent
SWAPS = {
    **{ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Div, ast.Div: ast.Mult, ast.FloorDiv: ast.Mult},
    **{ast.Lt: ast.GtE, ast.LtE: ast.Gt, ast.Gt: ast.LtE, ast.GtE: ast.Lt, ast.Eq: ast.NotEq, ast.NotEq: ast.Eq},
    **{ast.In: ast.NotIn, ast.NotIn: ast.In, ast.Is: ast.IsNot, ast.IsNot: ast.Is, ast.And: ast.Or, ast.Or: ast.And},
}
NAMES = {"min": "max", "max": "min", "any": "all", "all": "any"}


def mutations(tree):
    """Each way to break a module's functions, as a node, one of its fields and a new value."""
    for function in (node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)):
        for node in (inner for statement in function.body for inner in ast.walk(statement)):
            for field, value in _changes(node):
                yield node, field, value


def _changes(node):
    if isinstance(node, ast.BinOp | ast.BoolOp | ast.AugAssign) and type(node.op) in SWAPS:
        yield "op", SWAPS[type(node.op)]()
    elif isinstance(node, ast.Compare):
        yield "ops", [SWAPS[type(node.ops[0])](), *node.ops[1:]]
    elif isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not):
        yield "operand", ast.UnaryOp(ast.Not(), node.operand)
    elif isinstance(node, ast.Constant) and type(node.value) in (int, float, bool):
        yield "value", not node.value if type(node.value) is bool else node.value + 1
    elif isinstance(node, ast.Name) and node.id in NAMES:
        yield "id", NAMES[node.id]
    elif isinstance(node, ast.Expr) and isinstance(node.value, ast.Call):
        yield "value", ast.Constant(None)


def tests_by_line(folder):
    """Run the suite once, to learn which tests reach each line, quickest first."""
    code = "import mutate, sys; mutate.trace(sys.argv[1])"
    subprocess.run([sys.executable, "-c", code, folder], cwd=ROOT / "tests", check=True)
    seconds, data = json.loads((folder / "seconds").read_text()), coverage.CoverageData(folder / "lines")
    data.read()
    found = defaultdict(dict)
    for file in data.measured_files():
        for line, tests in data.contexts_by_lineno(file).items():
            found[file][line] = sorted(filter(None, tests), key=seconds.get)
    return found


def trace(folder):
    tracer, seconds = coverage.Coverage(Path(folder) / "lines", include=[f"{ROOT}/sim/*"]), defaultdict(float)

    class Plugin:
        def pytest_runtest_setup(self, item):
            tracer.switch_context(item.nodeid)

        def pytest_runtest_logreport(self, report):
            seconds[report.nodeid] += report.duration

    os.chdir(ROOT)
    tracer.start()
    status = pytest.main(["-q", "-k", "not (test_browser or test_manual or test_queues)"], [Plugin()])
    tracer.stop()
    tracer.save()
    (Path(folder) / "seconds").write_text(json.dumps(seconds))
    sys.exit(status)


def is_caught(path, tree, tests, patience):
    """Whether a test fails, or hangs for `patience` seconds."""
    if child := os.fork():
        status = os.waitpid(child, 0)[1]
        # A test that hung may have left processes of its own.
        with contextlib.suppress(ProcessLookupError):
            os.killpg(child, signal.SIGKILL)
        return status != 0
    os.setsid()
    real = importlib.machinery.SourceFileLoader.get_code
    code = compile(ast.fix_missing_locations(tree), path, "exec")
    importlib.machinery.SourceFileLoader.get_code = lambda self, name: (
        code if self.path == str(path) else real(self, name)
    )

    class Plugin:
        def pytest_collection_modifyitems(self, items):
            rank = {name: place for place, name in enumerate(tests)}
            items[:] = sorted((item for item in items if item.nodeid in rank), key=lambda item: rank[item.nodeid])

        def pytest_runtest_setup(self):
            signal.alarm(patience)

    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    files = sorted({name.partition("::")[0] for name in tests})
    os._exit(int(pytest.main(["-x", "--assert=plain", "--tb=no", "-p", "no:cacheprovider", *files], [Plugin()])))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--mutants", type=int, default=300, help="how many to draw at random")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--most-tests", type=int, default=400, help="how many tests a mutant meets at most")
    options = parser.parse_args()
    os.chdir(ROOT)
    with tempfile.TemporaryDirectory() as folder:
        reaching = tests_by_line(Path(folder))
    trees = {path: ast.parse(path.read_text("utf-8")) for path in sorted((ROOT / "sim").rglob("*.py"))}
    every = [(path, *mutation) for path, tree in trees.items() for mutation in mutations(tree)]
    caught, drawn = 0, random.Random(options.seed).sample(every, options.mutants)
    for library in (
        "numba",
        "pandas",
        "scipy.stats",
        "matplotlib.figure",
        "hypothesis.strategies",
        "pydantic",
        "typer",
    ):
        importlib.import_module(library)
    for path, node, field, value in drawn:
        before, usual = ast.unparse(node), getattr(node, field)
        setattr(node, field, value)
        tests = reaching[str(path)].get(node.lineno, [])[: options.most_tests]
        if tests and is_caught(path, trees[path], tests, 90):
            caught += 1
        else:
            print(f"{path.relative_to(ROOT)}:{node.lineno}: {before:.70} -> {ast.unparse(node):.70}", flush=True)
        setattr(node, field, usual)
    print(f"{caught} of {len(drawn)} mutants were caught, drawn from {len(every)}")


if __name__ == "__main__":
    main()
