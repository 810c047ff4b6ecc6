import pytest
from kit import QUEUE, ROOT, play

from callout.policies import load_dispatcher, load_policy
from callout.scenarios import InputError

IDLE = "class Idle:\n    def dispatch(self, view):\n        return None\n"


def test_the_example_dispatcher_fits_in_twenty_lines_and_serves_calls(attica):
    assert len((ROOT / "examples/queue_dispatcher.py").read_text().splitlines()) <= 20
    assert play(attica, f"sched7+{QUEUE}", 10).summary["metrics"]["emergency_miss_rate"]["mean"] < 0.25


def test_a_file_a_module_and_an_entry_point(tmp_path, monkeypatch):
    (tmp_path / "c++").mkdir()
    for path in (tmp_path / "c++" / "sim.py", tmp_path / "idle_module.py"):
        path.write_text(IDLE)
    (tmp_path / "idle-1.dist-info").mkdir()
    (tmp_path / "idle-1.dist-info/METADATA").write_text("Name: idle\nVersion: 1\n")
    (tmp_path / "idle-1.dist-info/entry_points.txt").write_text("[callout.dispatchers]\nidle = idle_module:Idle\n")
    monkeypatch.syspath_prepend(tmp_path)
    for name in (f"{tmp_path}/c++/sim.py:Idle", "idle_module:Idle", "idle"):
        assert type(load_policy(f"sched7+{name}").dispatcher).__name__ == "Idle"


def test_options_and_short_forms():
    policy = load_policy("search(objective=travel, effort=5)+replan(iterations=7)")
    assert (policy.planner.objective, policy.planner.effort, policy.dispatcher.iterations) == ("travel", 5, 7)
    assert load_policy("nearest").name == "search+nearest"
    assert load_policy("sched7+3nmu").dispatcher == load_policy("none+sched7+3nmu").dispatcher


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("sched7+neerest", "Did you mean 'nearest'"),
        ("search", "only a planner"),
        ("sched7+nowhere.py:X", "no such file"),
        ("sched7+json:JSONDecoder", r"no method dispatch\(view\)"),
        ("sched7+replan(speed=1)", "unexpected keyword"),
        ("search(objective=fun)+replan", "readiness, travel or lateness"),
    ],
)
def test_a_wrong_name_is_explained(name, words):
    with pytest.raises(InputError, match=words):
        load_policy(name)


def test_a_file_that_fails_to_load_names_its_line(tmp_path):
    (tmp_path / "mine.py").write_text("x = 1\nraise KeyError('oops')\n")
    with pytest.raises(InputError, match=r"KeyError: 'oops' \(line 2\)"):
        load_dispatcher(f"{tmp_path / 'mine.py'}:Mine")
