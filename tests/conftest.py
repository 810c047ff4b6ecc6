import itertools
import json
import os
import shutil
import sys
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings
from kit import write_village

from callout.cli import main
from callout.policies import load_policy
from callout.scenarios import load_scenario
from callout.scenarios.options import naming_flags

# The same examples on every run, and no test that depends on the machine's speed.
settings.register_profile("seeded", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The manual's tests are the longest. Were they last, one worker would still be at them when the rest are done."""
    items.sort(key=lambda item: item.path.name != "test_manual.py")


@pytest.fixture
def folder(tmp_path):
    """Writes a village with some tables changed, and gives its path."""
    count = itertools.count()
    return lambda toml="", **tables: write_village(tmp_path / str(next(count)) / "village", toml, **tables)


@pytest.fixture
def village(folder):
    return lambda toml="", **tables: load_scenario(folder(toml, **tables))


@pytest.fixture
def at_the_command_line():
    """The library's messages name flags, for a test that follows them as a command would."""
    with naming_flags():
        yield


@pytest.fixture(scope="session")
def attica():
    return load_scenario("attica")


# It keeps state and imports a neighbour, and both must survive the trip to a worker.
POLICY = """
from rule import NEAREST

class EveryOther:
    calls = 0

    def dispatch(self, view):
        self.calls += len(view.new)
        return NEAREST.dispatch(view) if self.calls % 2 else None
"""


@pytest.fixture
def own_policy(tmp_path):
    rule = "from callout.policies import load_dispatcher\nNEAREST = load_dispatcher('nearest')\n"
    (tmp_path / "rule.py").write_text(rule)
    (tmp_path / "policies.py").write_text(POLICY)
    sys.modules.pop("rule", None)
    return load_policy(f"sched7+{tmp_path / 'policies.py'}:EveryOther")


@pytest.fixture(scope="module")
def browser():
    found = filter(
        None, map(shutil.which, (os.environ.get("CALLOUT_BROWSER", "chromium"), "chromium-browser", "google-chrome"))
    )
    if not (program := next(found, None)):
        pytest.skip("no browser: install Chromium, or name one in CALLOUT_BROWSER")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=program, args=["--disable-background-networking", "--disable-quic"]
        )


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def callout(capsys):
    """Runs a command in this process. An exception other than the exit fails the test."""

    def invoke(*arguments):
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        return Outcome(ended.value.code, *capsys.readouterr())

    return invoke
