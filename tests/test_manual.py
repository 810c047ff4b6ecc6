"""The manual's commands run, and what it quotes is so."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest
from kit import ROOT

from callout.scenarios.settings import Section, Settings
from callout.sim.reasons import REASONS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def page(name):
    return (ROOT / "docs" / name).read_text("utf-8")


@pytest.mark.parametrize("name", ["tutorial.md", "your-data.md", "policies.md"])
def test_the_commands_run(name, callout, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    lines = [line for block in re.findall(r"```sh\n(.*?)```", page(name), re.DOTALL) for line in block.splitlines()]
    assert lines
    for program, *arguments in map(shlex.split, lines):
        if program == "python":
            assert (
                "loss"
                in subprocess.run([sys.executable, *arguments], capture_output=True, text=True, check=True).stdout
            )
        else:
            code, out, err = callout(*arguments)
            assert (code, bool(out)) == (0, True), err


def test_the_dispatcher_on_the_page_is_the_one_in_examples():
    (quoted,) = re.findall(r"```python\n(.*?)```", page("policies.md"), re.DOTALL)
    assert quoted in (ROOT / "examples/queue_dispatcher.py").read_text()


def test_every_setting_and_reason_is_documented():
    keys = [
        key for name, part in Settings() for key in (type(part).model_fields if isinstance(part, Section) else [name])
    ]
    assert [key for key in keys if not re.search(rf"`\[?{key}\]?`", page("formats.md"))] == []
    assert [reason for reason in REASONS if f"`{reason}`" not in page("rules.md")] == []


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    links = re.findall(r"\]\((?!http)([^)#]+)", path.read_text("utf-8"))
    assert [link for link in links if not (path.parent / link).exists()] == []
