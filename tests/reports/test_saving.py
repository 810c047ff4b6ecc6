import csv
import json
import shutil

import openpyxl
import pytest
from kit import DATA, play

from callout.reports import answer, figures, redraw, save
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
    assert row == ["Emergencies missed", *result.summary["metrics"]["emergency_miss_rate"].values()]


def test_figures_with_nothing_to_show_are_left_out(attica, village):
    assert set(figures(play(attica, days=3))) == {"response", "reasons", "hours", "map", "workload", "timeline"}
    assert set(figures(play(village(appointments=["V1,A,jab,09:00,10:00"])))) == {"workload", "timeline"}
    assert figures(play(village())) == {}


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
