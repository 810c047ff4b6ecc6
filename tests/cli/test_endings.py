"""Ctrl-C, a killed parent, a policy that fails anywhere, and a damaged cache of compiled code."""

import json
import os
import subprocess
import sys

import psutil
import pytest
from kit import CALLOUT, ROOT, wait_for

from callout.policies.compile_cache import compiled_sources

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="it sends signals")
FAULTY = """
import sys
class Base:
    def plan(self, view): return {{}}
    def dispatch(self, view): return None
class Mine(Base):
    def {method}(self, *_):
        {fault}
"""


@pytest.mark.parametrize("fault", ["sys.exit(0)", "raise ValueError('two\\nlines')", "raise GeneratorExit"])
@pytest.mark.parametrize("method", ["__init__", "plan", "dispatch", "note", "ignores", "__deepcopy__", "__getattr__"])
def test_a_fault_in_any_method_is_one_line_under_every_command(callout, tmp_path, method, fault):
    (tmp_path / "mine.py").write_text(FAULTY.format(method=method, fault=fault))
    mine = f"{tmp_path / 'mine.py'}:Mine"
    commands = [(name, "--policy", f"{mine}+{mine}", "--days", 1) for name in ("run", "compare", "stress", "staff")]
    if method in ("__init__", "plan", "__getattr__"):
        commands.append(("plan", "--planner", mine))
    for command in commands:
        code, out, err = callout(*command, "--json")
        assert (code, out, err.count("\n"), "line 8" in err) == (2, "", 1, True), err


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("def dispatch(self, view): view.day > 12 and sys.exit(0)", "on day 13 at 07:00, raised SystemExit"),
        ("def dispatch(self, view): view.day > 12 and os._exit(0)", "A worker died"),
        ("def __deepcopy__(self, _): return self\n    def __reduce__(self): sys.exit(0)", "Sending"),
        ("def __deepcopy__(self, _): return self\n    def __reduce__(self): return sys.exit, (0,)", "on a worker"),
    ],
)
def test_a_fault_on_the_way_to_a_worker_or_there_is_one_line(callout, tmp_path, code, words):
    (tmp_path / "mine.py").write_text(f"import os, sys\nclass Mine:\n    def dispatch(self, view): pass\n    {code}\n")
    status, _, err = callout("run", "--policy", f"none+{tmp_path / 'mine.py'}:Mine", "--days", 30, "--workers", 2)
    assert (status, err.count("\n"), words in err) == (2, 1, True), err


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_workers_end_with_a_killed_parent_even_in_mid_batch(tmp_path):
    hang = "while view.day > 10: open(f'{os.getpid()}.pid', 'w').close(); time.sleep(1)"
    (tmp_path / "mine.py").write_text(f"import os, time\nclass Mine:\n  def dispatch(self, view):\n    {hang}\n")
    command = [*CALLOUT, "run", "--policy", "none+mine.py:Mine", "--workers", "2"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL) as parent:
        wait_for(lambda: len(list(tmp_path.glob("*.pid"))) == 2)
        family = psutil.Process(parent.pid).children(recursive=True)
        parent.kill()
    assert len(family) >= 2
    assert wait_for(lambda: all(map(has_ended, family)))


# Each would go on for ten minutes or more. The hook says when the long call has begun.
LONG_CALLS = {
    "search": ("policies.routing.router as m", "anneal", "search(iterations=2000000000)"),
    "exact": ("policies.planning.exact as m", "solve", "exact(seconds=1200)"),
}
HOOKED = """
import signal, sys, threading, os, callout.cli, callout.{module}
signal.signal(signal.SIGINT, signal.default_int_handler)
real = m.{name}
def hooked(*arguments):
    if "{name}" == "anneal":
        real(*arguments[:-1], arguments[-1]._replace(iterations=0))
    if "{name}" == "anneal" or arguments[0].parameters.num_workers > 1:
        threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    return real(*arguments)
m.{name} = hooked
callout.cli.main()
"""


@posix_only
@pytest.mark.parametrize("planner", LONG_CALLS)
def test_ctrl_c_ends_a_long_solver(planner):
    if planner == "exact":
        pytest.importorskip("ortools", reason="the extra `exact` is not installed")
    module, name, text = LONG_CALLS[planner]
    command = [sys.executable, "-c", HOOKED.format(module=module, name=name), "plan", "--planner", text]
    done = subprocess.run(command, capture_output=True, text=True, timeout=200)
    assert (done.returncode, done.stdout, done.stderr.splitlines()[-1]) == (130, "", "Stopped.")


PRESSED_IN_A_RACE = """
import os, signal, sys, time, callout.cli
from callout.sim.studies.staff.races import Races
signal.signal(signal.SIGINT, signal.default_int_handler)
real, presses = Races.run, int(sys.argv.pop())
def hooked(*arguments):
    Races.run = real
    for _ in range(presses):
        os.kill(os.getpid(), signal.SIGINT)
        time.sleep(1.5)
    return real(*arguments)
Races.run = hooked
callout.cli.main()
"""


@posix_only
def test_in_staff_one_ctrl_c_gives_a_measured_answer_and_a_second_stops():
    def pressed(times):
        command = [
            sys.executable,
            "-c",
            PRESSED_IN_A_RACE,
            "staff",
            "--policy",
            "sched7+nearest",
            "--days",
            "3",
            "--json",
        ]
        return subprocess.run([*command, str(times)], capture_output=True, text=True, timeout=200)

    once, twice = pressed(1), pressed(2)
    summary = json.loads(once.stdout)
    assert (once.returncode, summary["search"]["cut_short"], summary["best"]["changes"]) == (0, True, [])
    assert summary["best"]["metrics"]["emergency_miss_rate"]["mean"] > 0 and "Ctrl-C again" in once.stderr
    assert (twice.returncode, twice.stdout) == (130, "")


@pytest.mark.slow
def test_a_damaged_cache_is_compiled_again(tmp_path):
    def solve():
        command = [*CALLOUT, "rescue", "solve", ROOT / "examples/flood", "--json"]
        done = subprocess.run(command, env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}, capture_output=True)
        assert done.returncode == 0, done.stderr
        return done.stdout, b"Compiling" in done.stderr

    answer, _ = solve()
    assert solve() == (answer, False)
    index, code = min(tmp_path.rglob("*.nbi")), max(tmp_path.rglob("*.nbc"))
    index.write_bytes(b"")
    code.write_bytes(code.read_bytes()[:2000] + bytes(500) + code.read_bytes()[2500:])
    assert [solve(), solve()] == [(answer, True), (answer, False)]


def test_the_cache_is_named_after_all_that_compiled_code_uses():
    names = {path.relative_to(ROOT).as_posix() for path in compiled_sources()}
    used = {
        "scenarios/model/clock.py",
        "policies/routing/arrays.py",
        "policies/routing/timing.py",
        "policies/compiled.py",
    }
    assert used | {"policies/rescue/bound.py", "policies/rescue/queues.py"} <= names
