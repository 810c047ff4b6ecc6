"""What a manager can do with the workbench, and that its figures are the command line's."""

import json
import re
import shlex
import zipfile

import openpyxl
import pytest
from kit import ROOT, write_village
from playwright.sync_api import expect
from workbench import CALLS, CREWS, PLACES, Server, User

from callout.reports.studies import report_of
from callout.scenarios import load_scenario

FAULTY = """
import os

class Raises:
    def dispatch(self, view):
        raise ValueError("no map today")

class Dies:
    def dispatch(self, view):
        os._exit(1)

class Hangs:
    def dispatch(self, view):
        import threading
        threading.Event().wait()
"""
OWN = [f"none+faulty.py:{name}" for name in ("Raises", "Dies", "Hangs")]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("workbench")
    (folder / "faulty.py").write_text(FAULTY)
    running = Server(folder, *(f"--policy={name}" for name in OWN))
    yield running
    running.stop()


@pytest.fixture
def user(browser, server):
    someone = User(browser, server)
    yield someone
    someone.page.close()
    assert someone.trouble == []


@pytest.fixture
def town(tmp_path):
    """It has a name of its own, so that no two tests share what-ifs."""
    return write_village(tmp_path / "town", f'name = "{tmp_path.name}"\n{CALLS}', regions=PLACES, nurses=CREWS)


def sentences(summary):
    return report_of(summary).brief().sentences


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_built_in_shows_its_map_its_roster_and_its_calls(user):
    user.press("ambulance")
    for chart in ("The map", "The roster through the week", "Calls by hour"):
        expect(user.page.get_by_alt_text(f"Chart: {chart}")).to_be_visible()
    assert user.page.locator(".tiles dd").all_inner_texts() == ["16", "334", "164.0", "18"]


def test_a_workbook_and_the_files_of_a_folder_can_be_dropped(user, callout, town, tmp_path):
    callout("init", tmp_path / "Βόρεια.xlsx", "--from", town)
    user.drop(0, tmp_path / "Βόρεια.xlsx")
    user.sees("Βόρεια today")
    user.page.goto(user.server.home)
    user.drop(0, [path for path in town.iterdir() if path.name != "services.csv"])
    user.sees("there is no services table")
    user.drop(0, list(town.iterdir()))
    user.sees(f"{tmp_path.name} today")


def test_saved_results_are_drawn_again_and_their_own_page_is_not_served(user, callout, town, tmp_path):
    summary = callout("run", town, "--days", 20, "--out", tmp_path / "saved", "--json").json
    (tmp_path / "saved" / "report.html").write_text("<script>alert(1)</script>")
    before = contents(tmp_path / "saved")
    user.open(tmp_path / "saved")
    assert user.answer() == sentences(summary)
    assert "alert(1)" not in user.download("The report", tmp_path / "report.html").read_text("utf-8")
    assert contents(tmp_path / "saved") == before


def test_a_log_shows_its_columns_and_takes_a_correction(user, callout, tmp_path):
    log = tmp_path / "calls.csv"
    log.write_text((ROOT / "examples" / "town-calls.csv").read_text())
    user.drop(1, log)
    assert user.answer()[0].startswith("The model agrees with its own log")
    expect(user.page.get_by_role("row", name="arrived Unit arrived (--arrived) 2026-03-02 00:54:05")).to_be_visible()
    user.choose("What unit holds", "Not used")
    user.press("Fit again")
    user.sees("the log names no units")
    callout("fit", log, "--unit", "none", "--out", tmp_path / "model")
    user.press("Open this model")
    user.press("How does it do today?")
    assert user.answer() == sentences(callout("run", tmp_path / "model", "--json").json)


def test_an_error_shows_at_its_cell_until_it_is_mended(user, town):
    user.open(town)
    user.go("Change")
    user.type_in(2, "end", "25:99")
    expect(user.cell(2, "end")).to_have_class(re.compile("wrong-cell"))
    expect(user.page.locator(".roster-fault")).to_contain_text("'25:99' is not a time of day. Write it as HH:MM")
    expect(user.page.get_by_role("button", name="Compare with today")).to_be_disabled()
    user.type_in(2, "end", "18:00")
    user.has_changes("End of unit N2: 16:00 → 18:00")
    expect(user.page.locator(".roster-fault, .wrong-cell")).to_have_count(0)


def test_every_kind_of_change_is_compared_and_kept_with_its_command(user, callout, town, tmp_path, monkeypatch):
    before = contents(town)
    user.open(town)
    user.go("Change")
    user.type_in(1, "start", "09:00")
    user.page.get_by_title("Corby").click()
    user.press("Add a station here")
    user.sees("This is a station")
    user.press("Move here")
    user.press("Turn the calls up")
    user.fill("Surge from", "10:00")
    user.press("Add a surge")
    user.choose("Road from", "Aston")
    user.choose("Road to", "Bexley")
    user.press("Close the road")
    user.choose("Policy", "none+queue")
    user.sees("Follow the policy")
    user.press("Undo: Start of unit N1: 08:00 → 09:00")
    user.has_changes(
        "Add a station in Corby",
        "Move unit N1 from Aston to Corby",
        "20% more calls",
        "3 times the calls, from 10:00 to 20:00 each day",
        "Close Aston to Bexley, from 00:00 to 24:00 each day",
        "Follow the policy none+queue",
    )
    user.sees("the trip from Aston to Bexley takes 60.0 minutes, not 10.0")
    user.press("Undo: 20% more calls")
    user.sees("Undone.")
    expect(user.page.locator("aside li")).to_have_count(5)
    user.press("Put it back")
    expect(user.page.locator("aside li")).to_have_count(6)
    user.press("Compare with today")
    shown = user.answer()
    user.go("Keep")
    zipfile.ZipFile(user.download("The scenario", tmp_path / "kept.zip")).extractall(tmp_path / "kept")
    monkeypatch.chdir(tmp_path / "kept")
    what_if = load_scenario("what-if")
    assert [(nurse.base, nurse.start) for nurse in what_if.nurses] == [(2, 480), (0, 480)]
    assert [station.region for station in what_if.stations] == [0, 2]
    assert what_if.settings.emergencies.scale == 1.2 and what_if.settings.closures[0].between == ["A", "B"]
    callout(*shlex.split(user.page.inner_text("pre"))[1:], "--out", "again")
    assert shown == sentences(json.loads((tmp_path / "kept/again/summary.json").read_text()))
    assert [sentence for sentence in shown if sentence.startswith("What-if 1 is worse than today")]
    books = user.download("The workbook", tmp_path / "kept.xlsx"), tmp_path / "kept/again/report.xlsx"
    ours, theirs = ([list(sheet.values) for sheet in openpyxl.load_workbook(book)][1:] for book in books)
    assert ours == theirs and len(ours) > 2
    assert "a comparison" in user.download("The report", tmp_path / "kept.html").read_text("utf-8")
    assert contents(town) == before


def test_the_row_that_was_clicked_is_the_one_that_moves(user, town):
    user.open(town)
    user.go("Change")
    user.page.locator('.ag-cell[col-id="start"]').nth(1).click()
    user.sees("Add one like unit N2")
    user.page.get_by_title("Corby").click()
    user.press("Move here")
    user.has_changes("Move unit N2 from Aston to Corby")


def test_early_figures_narrow_and_a_cancelled_study_has_no_verdict(user, town):
    def sight():
        found = re.search(r"The first ([\d,]+) days.*?([\d.]+)% to ([\d.]+)%", user.page.inner_text(".so-far"), re.S)
        return int(found[1].replace(",", "")), float(found[3]) - float(found[2])

    user.open(town)
    user.go("Change")
    user.press("Turn the calls up")
    user.has_changes("20% more calls")
    user.go("Compare")
    user.fill("Days to play", 1_000_000)
    user.press("Compare with today")
    user.sees("The first")
    days, width = sight()
    while (later := sight())[0] < 3 * days:
        user.page.wait_for_timeout(100)
    assert later[1] < width
    user.page.reload()
    user.sees("The first")
    assert user.page.locator(".verdict").count() == 0
    user.press("Cancel")
    user.sees("It was cancelled, so there is no verdict.")


def test_the_breaking_point_is_the_commands(user, callout, town):
    user.open(town)
    user.go("Ask")
    user.fill("Too many: % missed", 60)
    user.fill("Days, if not the usual", 20)
    user.press("Find the breaking point")
    assert user.answer() == sentences(callout("stress", town, "--target", 0.6, "--days", 20, "--json").json)


def test_a_click_on_the_frontier_opens_that_roster(user, callout, town, tmp_path):
    user.open(town)
    user.go("Ask")
    user.fill("Target: % missed", 45)
    user.fill("Days, if not the usual", 10, nth=1)
    user.press("Find the roster")
    shown = user.answer()
    summary = callout("staff", town, "--target", 0.45, "--days", 10, "--out", tmp_path / "out", "--json").json
    assert shown == sentences(summary)
    last = len(summary["frontier"])
    user.page.get_by_title(f"Roster {last}:").click()
    user.sees(f"Take roster {last} of the search")
    rows = (tmp_path / "out" / f"frontier-{last}" / "nurses.csv").read_text().splitlines()[1:]
    for column, place in (("nurse", 0), ("start", 2), ("end", 3)):
        expect(user.page.locator(f'.ag-cell[col-id="{column}"]')).to_have_text([row.split(",")[place] for row in rows])


def test_a_day_plays_on_the_map(user, town):
    user.open(town)
    user.go("Watch")
    user.press("Watch today's service")
    replay = user.page.frame_locator("iframe")
    expect(replay.locator("#replay-map .nurse")).to_have_count(2)
    assert replay.locator("#replay-map").bounding_box()["width"] > 400
    began = replay.locator("#replay-clock").inner_text()
    replay.get_by_role("button", name="Play").click()
    expect(replay.locator("#replay-clock")).not_to_have_text(began)


def test_the_server_outlives_a_study_that_fails_dies_or_hangs(user, callout, town):
    def run_under(policy):
        user.page.reload()
        user.choose("Today's policy", policy)
        user.press("Save")
        user.sees("Saved.")
        user.press("How does it do today?")

    user.open(town)
    run_under(OWN[0])
    user.sees("no map today")
    run_under(OWN[1])
    user.sees("Its process ended")
    run_under(OWN[2])
    user.sees("Getting ready")
    user.press("Cancel")
    user.sees("It was cancelled")
    run_under("none+queue")
    assert user.answer() == sentences(callout("run", town, "--policy", "none+queue", "--json").json)


def test_what_ifs_outlast_a_restart_and_a_policy_that_is_no_longer_named_does_not_run(browser, town, tmp_path):
    (tmp_path / "faulty.py").write_text(FAULTY)
    server = Server(tmp_path, town, "--policy", OWN[0])
    try:
        user = User(browser, server)
        user.go("Change")
        user.press("Remove unit N1")
        user.choose("Policy", OWN[0])
        user.has_changes("Remove unit N1", f"Follow the policy {OWN[0]}")
        server.stop()
        server.arguments = [town]
        server.start()
        user.page.goto(server.link)
        user.go("Change")
        user.has_changes("Remove unit N1", f"Follow the policy {OWN[0]}")
        user.press("Compare with today")
        user.sees("it is not on offer")
        user.page.close()
    finally:
        server.stop()


def test_a_what_if_is_made_and_compared_by_keyboard_alone(user, town):
    def tab_to(selector):
        for _ in range(60):
            user.page.keyboard.press("Tab")
            if user.page.locator(selector).and_(user.page.locator(":focus")).count():
                return
        pytest.fail(f"Tab never comes to {selector}")

    user.open(town)
    tab_to("a:text-is('Change')")
    user.page.keyboard.press("Enter")
    expect(user.page.get_by_title("Corby")).to_be_visible()
    tab_to(".ag-cell")
    for key in ("ArrowDown", *["ArrowRight"] * 4, "Enter"):
        user.page.keyboard.press(key)
    expect(user.cell(2, "end").locator("input")).to_be_focused()
    user.page.keyboard.press("ControlOrMeta+a")
    user.page.keyboard.type("12:00\n")
    tab_to("[title=Bexley]")
    user.page.keyboard.press("Enter")
    user.sees("Based here: nobody")
    tab_to("button:has-text('Move here')")
    user.page.keyboard.press("Enter")
    user.has_changes("End of unit N2: 16:00 → 12:00", "Move unit N2 from Aston to Bexley")
    tab_to("button:has-text('Compare with today')")
    user.page.keyboard.press("Enter")
    assert "today" in " ".join(user.answer())


def test_users_text_stays_text(user, tmp_path):
    markup = "<img src=x onerror=alert(1)>"
    places = f"region,name,x,y\nA,{markup},0,0\nB,{{{{7*7}}}},6000,0\nC,</script>${{alert(2)}},9000,7000\n"
    crews = [f"{markup},A,08:00,16:00,,,,1,all", "=1+1,B,08:00,16:00,,,,1,all"]
    user.open(write_village(tmp_path / "odd", f'name = "{markup}"\n{CALLS}', regions=places, nurses=crews))
    user.sees(f"{markup} today")
    user.go("Change")
    expect(user.page.locator('.ag-cell[col-id="base"]')).to_have_text([markup, "{{7*7}}"])
    user.type_in(2, "end", markup)
    expect(user.page.locator(".roster-fault")).to_contain_text(markup)
    user.type_in(2, "end", "12:00")
    user.has_changes("End of unit =1+1: 16:00 → 12:00")
    user.press("Rename")
    user.fill("Name", "<b>Late</b>")
    user.press("Save")
    expect(user.page.locator(".q-select").first).to_contain_text("<b>Late</b>")
    user.press("Compare with today")
    assert "<b>Late</b>" in " ".join(user.answer())
