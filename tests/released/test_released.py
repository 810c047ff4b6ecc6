"""What the first release gave its users still holds."""

import json
import subprocess
import sys

import pytest
from kit import ROOT
from released.record import POLICIES, flags, results

HERE = ROOT / "tests" / "released"
PINNED = json.loads((HERE / "pinned.json").read_text())


def as_far_as(found, pinned):
    """`found` without the keys that later releases have added."""
    if isinstance(pinned, dict):
        return {key: as_far_as(found[key], value) for key, value in pinned.items()}
    if isinstance(pinned, list) and len(found) == len(pinned):
        return [as_far_as(*pair) for pair in zip(found, pinned)]
    return found


def test_a_program_written_for_it_still_runs(tmp_path):
    done = subprocess.run([sys.executable, HERE / "program.py", tmp_path], capture_output=True, text=True)
    assert done.stdout == "all is as released\n", done.stderr


@pytest.mark.parametrize("policy", POLICIES)
def test_the_thesiss_policies_give_exactly_its_results(policy):
    assert as_far_as(results(policy), PINNED[policy]) == PINNED[policy]


def test_every_flag_is_still_there():
    assert as_far_as(flags(), PINNED["flags"]) == PINNED["flags"]
