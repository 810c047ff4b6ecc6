import csv
import json
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from kit import CALLOUT, DATA, play, wait_for, write_village

from callout.reports import answer, figures, load_summary, redraw, save
from callout.scenarios import InputError, load_scenario

FORMULA = "=1+1"


def test_the_answer_says_how_many_how_sure_where_when_and_why(village):
    text = " ".join(answer(play(village(emergencies=["E1,C,jab,09:10,20", "E2,A,jab,11:00,20"]), days=2).summary))
    for words in (
        "50.0% of emergency calls are missed: 1.0 of 2.0 a day",
        "no appointments",
        "too far for anyone",
        "region C",
        "09:00",
    ):
        assert words in text


def test_users_text_stays_text_in_csv_and_xlsx(village, tmp_path):
    save(
        play(village(nurses=[f"{FORMULA},A,08:00,16:00,,,,1,all"], emergencies=["@Ένα,A,jab,09:00,90"])),
        tmp_path / "out",
    )
    with (tmp_path / "out/jobs.csv").open(encoding="utf-8") as file:
        header, row = csv.reader(file)
    assert (header[0], row[1], row[4]) == ("\ufeffday", "'@Ένα", f"'{FORMULA}")
    cell = openpyxl.load_workbook(tmp_path / "out/report.xlsx")["By nurse"]["A2"]
    assert (cell.value, cell.data_type) == (FORMULA, "s")
    assert load_scenario(tmp_path / "out/scenario").nurses[0].id == FORMULA


def test_the_workbook_holds_the_summarys_numbers(attica, tmp_path):
    result = play(attica, days=5)
    save(result, tmp_path)
    row = [cell.value for cell in openpyxl.load_workbook(tmp_path / "report.xlsx")["Figures"][2]]
    assert row == ["Emergencies late or unserved", *result.summary["metrics"]["emergency_miss_rate"].values()]


def test_figures_with_nothing_to_show_are_left_out(attica, village):
    assert set(figures(play(attica, days=3))) == {
        "response",
        "reasons",
        "hours",
        "demand",
        "reach",
        "map",
        "workload",
        "timeline",
    }
    assert set(figures(play(village(appointments=["V1,A,jab,09:00,10:00"])))) == {"reach", "workload", "timeline"}
    assert figures(play(village())) == {}


@pytest.mark.parametrize(
    ("name", "own"),
    [("attica-week", {"week", "week_jobs", "weekdays", "continuity"}), ("ambulance", {"response_parts"})],
)
def test_a_week_patients_and_crews_have_figures_of_their_own(name, own):
    drawn = figures(play(load_scenario(name), days=7))
    assert set(drawn) - {"response", "reasons", "hours", "demand", "reach", "map", "workload", "timeline"} == own
    for map_name in ("reach", "map"):
        assert len({label.get_text() for label in drawn[map_name].axes[0].texts} - {""}) >= 17
        assert "Central Athens" in drawn[map_name]._repr_svg_()


def test_redrawing_gives_the_same_page(attica, tmp_path):
    page = save(play(attica, days=3), tmp_path, "callout run")
    before = page.read_bytes()
    page.unlink()
    assert redraw(tmp_path).read_bytes() == before


def test_other_peoples_files_are_never_overwritten(village, tmp_path):
    result, out = play(village()), tmp_path / "out"
    with pytest.raises(InputError, match="holds other files"):
        save(result, tmp_path / "0" / "village")
    save(result, out)
    (out / "notes.txt").write_text("mine")
    save(result, out)
    assert (out / "notes.txt").read_text() == "mine"
    (out / "scenario/nurses.csv").write_text("edited")
    with pytest.raises(InputError, match="changed"):
        save(result, out)
    assert (out / "scenario/nurses.csv").read_text() == "edited"


@pytest.mark.parametrize("saved", sorted((DATA / "format-1").iterdir()), ids=lambda path: path.name)
def test_results_saved_in_format_1_still_open(saved, tmp_path):
    shutil.copytree(saved, tmp_path / "copy")
    summary = json.loads((saved / "summary.json").read_text())
    assert summary["format"] == 1
    assert 'id="answer"' in redraw(tmp_path / "copy").read_text("utf-8")


def test_a_scenario_saved_in_format_1_still_draws_the_same_days():
    saved = json.loads((DATA / "format-1/run/summary.json").read_text())
    metrics = play(load_scenario(DATA / "format-1/run/scenario"), saved["policy"], saved["days"]).summary["metrics"]
    assert metrics["response_mean"] == pytest.approx(saved["metrics"]["response_mean"])


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file() and path.name != ".callout.json"}


@pytest.mark.parametrize("stuck", ["jobs.csv", "report.xlsx", "summary.json"])
@pytest.mark.parametrize("end", [0, 1], ids=["will not leave", "will not come"])
def test_a_save_that_fails_changes_nothing_and_can_be_resumed(
    callout, tmp_path, tmp_path_factory, monkeypatch, stuck, end
):
    def replace(*paths):
        if paths[end] == tmp_path / stuck:
            raise PermissionError(13, "Access is denied")
        return real(*paths)

    quiet = write_village(tmp_path_factory.mktemp("quiet"))
    command, real = ("run", quiet, "--policy", "sched7+nearest", "--days", 2, "--out", tmp_path, "--json"), Path.replace
    first, before = callout(*command, "--seed", 1).json, contents(tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", replace)
        code, _, err = callout(*command, "--seed", 2)
    assert (code, err.count("\n")) == (2, 1)
    assert f"{tmp_path / stuck}: Access is denied" in err and "--resume" in err
    assert {path: data for path, data in contents(tmp_path).items() if ".batches" not in path.parts} == before
    again = callout("report", tmp_path, "--json")
    assert (again.json, "--seed 2` did not finish" in again.err) == (first, True)
    assert callout(*command, "--seed", 2, "--resume").json["seed"] == 2
    assert "did not finish" not in callout("report", tmp_path).err


@pytest.mark.parametrize("moves", [1, 16, 25])
def test_a_save_that_is_killed_mixes_no_runs(attica, tmp_path, moves):
    before = contents(save(play(attica, days=2, seed=1), tmp_path).parent)
    code = f"""
import itertools, os, pathlib, callout.cli
real, count = pathlib.Path.replace, itertools.count()
def replace(source, target):
    if ".drafts.tmp" in f"{{source}}{{target}}" and next(count) == {moves}: os._exit(9)
    return real(source, target)
pathlib.Path.replace = replace
callout.cli.main(["run", "--policy", "sched7+nearest", "--days", "2", "--out", {str(tmp_path)!r}])
"""
    assert subprocess.run([sys.executable, "-c", code]).returncode == 9
    tables = [tmp_path / name for name in ("jobs.csv", "events.csv", "report.html") if (tmp_path / name).exists()]
    assert len({path.read_bytes() == before[path] for path in tables}) == 1
    with pytest.raises(InputError, match=r"no summary\.json"):
        redraw(tmp_path)
    assert contents(save(play(attica, days=2, seed=1), tmp_path).parent).keys() == before.keys()


@pytest.mark.skipif(sys.platform == "win32", reason="it needs a limit on the size of files")
def test_a_full_disk_is_named(tmp_path):
    code = "import resource, callout.cli; resource.setrlimit(resource.RLIMIT_FSIZE, (200_000,) * 2); callout.cli.main()"
    command = [sys.executable, "-c", code, "run", "--policy", "sched7+nearest", "--days", "20", "--out", "out"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 2
    assert done.stderr.startswith("error: out: the results cannot be saved (out/events.csv: File too large)")
    assert [path.name for path in (tmp_path / "out").glob("[!.]*")] == []


def test_a_busy_folder_is_refused_at_the_start(callout, tmp_path):
    command = ["run", "--policy", "sched7+nearest", "--days", "4000", "--workers", "1", "--out", tmp_path]
    with subprocess.Popen([*CALLOUT, *command]) as first:
        wait_for(lambda: list(tmp_path.glob(".batches/*.npz")))
        for more in ([], ["--resume"]):
            code, _, err = callout(*command, *more)
            assert (code, "another callout command is working in it" in err) == (2, True)
        assert list(tmp_path.glob(".batches/*.npz"))
        first.kill()
    assert callout("run", "--policy", "sched7+nearest", "--days", 1, "--out", tmp_path).code == 0


@pytest.fixture
def copied(tmp_path, tmp_path_factory):
    """Results as a file manager copies them, without the hidden manifest."""
    save(play(load_scenario(write_village(tmp_path_factory.mktemp("quiet"))), days=2), tmp_path)
    (tmp_path / ".callout.json").unlink()
    return tmp_path


def test_an_edited_workbook_in_a_copy_is_not_overwritten(copied):
    assert redraw(copied).exists()
    book = openpyxl.load_workbook(copied / "report.xlsx")
    book.create_sheet("Mine")
    book.save(copied / "report.xlsx")
    before = contents(copied)
    with pytest.raises(InputError, match=r"report\.xlsx: it was changed"):
        redraw(copied)
    assert contents(copied) == before


def test_a_page_that_differs_in_a_copy_is_refused_or_if_from_another_version_kept(copied):
    (copied / "report.html").write_text("edited")
    with pytest.raises(InputError, match=r"report\.html: it was changed"):
        redraw(copied)
    (copied / "summary.json").write_text(json.dumps(load_summary(copied) | {"version": "0.1.0"}))
    assert 'id="answer"' in redraw(copied).read_text("utf-8")
    assert (copied / "report-earlier.html").read_text() == "edited"
