"""The manual's commands run, and what it quotes is so."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest
from kit import ROOT

from callout.scenarios.model.sections import Section
from callout.scenarios.model.settings import Settings
from callout.sim.engine.reasons import REASONS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def page(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def blocks(text):
    """Each `sh` block's commands, with the lines of the `text` block that shows their output, if one follows."""
    pattern = r"```sh\n(.*?)```(?:(?:(?!```).)*```text\n(.*?)```)?"
    return [(commands.splitlines(), shown.splitlines()) for commands, shown in re.findall(pattern, text, re.DOTALL)]


def words(text):
    return " ".join(text.split())


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", ["tutorial.md", "your-data.md", "maps.md", "policies.md"])
def test_the_commands_run_and_print_what_is_quoted(name, callout, checkout):
    assert any(shown for _, shown in blocks(page(name)))
    for commands, shown in blocks(page(name)):
        printed = ""
        for program, *arguments in map(shlex.split, commands):
            if program == "python":
                done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True)
                code, out, err = done.returncode, done.stdout, done.stderr
            else:
                code, out, err = callout(*arguments)
            assert (code, bool(out)) == (0, True), err
            printed += out
        assert [line for line in shown if words(line) not in words(printed)] == [], printed


@pytest.mark.parametrize("name", ["tutorial.md", "your-data.md", "maps.md", "policies.md"])
def test_the_prose_quotes_no_result_that_goes_unchecked(name):
    quoted = " ".join(line for _, shown in blocks(page(name)) for line in shown)
    prose = re.sub(r"```.*?```", "", page(name), flags=re.DOTALL)
    assert [figure for figure in re.findall(r"\d+\.\d+%", prose) if figure not in quoted] == []


def test_the_readme_shows_what_its_command_prints(callout, checkout):
    nursing, ambulance = blocks((ROOT / "README.md").read_text("utf-8"))
    for commands, shown in (nursing, ambulance):
        printed = callout(*shlex.split(commands[0].partition("bin/callout")[2], comments=True)).out
        assert len(shown) > 1
        assert [line for line in shown if words(line) not in words(printed)] == [], printed


def test_the_readmes_headline_figures_are_those_of_the_benchmarks():
    headline = (ROOT / "README.md").read_text("utf-8").partition("## Headline figures")[2].partition("\n## ")[0]
    figures = re.findall(r"\d+\.\d+%?", headline)
    assert figures
    assert [figure for figure in figures if figure not in page("benchmarks.md") + page("validation.md")] == []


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
    for file, part in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", path.read_text("utf-8")):
        target = path.parent / file if file else path
        assert target.exists(), file
        if part:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert part in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings], (file, part)
