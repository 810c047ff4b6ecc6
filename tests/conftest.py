import itertools
import json
from typing import NamedTuple

import pytest
from kit import write_village

from callout.cli import main
from callout.scenarios import load_scenario


@pytest.fixture
def folder(tmp_path):
    """Writes a village with some tables changed, and gives its path."""
    count = itertools.count()
    return lambda toml="", **tables: write_village(tmp_path / str(next(count)) / "village", toml, **tables)


@pytest.fixture
def village(folder):
    return lambda toml="", **tables: load_scenario(folder(toml, **tables))


@pytest.fixture(scope="session")
def attica():
    return load_scenario("attica")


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
