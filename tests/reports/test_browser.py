"""Each report in headless Chromium."""

import json
from base64 import b64decode
from itertools import combinations
from xml.etree import ElementTree

import pytest
from kit import ROOT, write_village

QUICK = ("--policy", "sched7+nearest", "--days", "10")
HOSTILE = ["</script><script>alert(1)</script>", "$x^2$", "=1+1", "Νέα Μάκρη"]


@pytest.fixture
def report(browser, callout, tmp_path):
    """Runs a command and opens its report on a phone. Any error, dialog or request fails the test."""
    trouble, page = [], browser.new_page(viewport={"width": 390, "height": 800})
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", trouble.append)
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.is_navigation_request() or trouble.append(request.url))

    def show(*arguments, name="report.html"):
        summary = callout(*arguments, "--out", tmp_path / "out", "--json").json
        page.goto((tmp_path / "out" / name).as_uri())
        assert (tmp_path / "out" / name).stat().st_size < 3_000_000
        assert page.evaluate("document.documentElement.scrollWidth") == 390
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
        return page, summary

    yield show
    page.close()
    assert trouble == []


def test_a_run_shows_the_numbers_of_its_summary(report, tmp_path):
    page, _ = report("run", *QUICK)
    metrics, tiles = json.loads((tmp_path / "out/summary.json").read_text())["metrics"], page.inner_text(".tiles")
    for name, form in (
        ("emergency_miss_rate", ".1%"),
        ("appointment_miss_rate", ".1%"),
        ("response_p90", ".1f"),
        ("response_mean", ".1f"),
    ):
        assert all(format(value, form) in tiles for value in metrics[name].values())
    assert "_" not in page.inner_text("main")
    assert page.inner_text("footer pre") == "callout run attica --policy sched7+nearest --days 10 --seed 0"


@pytest.mark.parametrize(
    ("arguments", "number"),
    [
        (
            ("compare", *QUICK, "--policy", "sched7+insert"),
            lambda s: f"{s['policies'][1]['metrics']['loss']['mean']:.2f}",
        ),
        (
            ("stress", *QUICK, "--scale", "1,2", "--target", "0.2"),
            lambda s: f"{s['curves'][0]['points'][1]['metrics']['loss']['mean']:.2f}",
        ),
        (
            ("staff", *QUICK[:2], "--days", "2", "--target", "0.2"),
            lambda s: f"{s['best']['metrics']['emergency_miss_rate']['mean']:.1%}",
        ),
        (("reproduce", "--days", "5"), lambda s: f"{s['trials'][4]['emergency_miss_rate']:.2%}"),
        (("plan", "attica", "--planner", "sched7"), lambda s: f"{s['travel_minutes']:,.1f}"),
        (("rescue", "solve", ROOT / "examples/flood"), lambda s: f"{s['harm']:,.2f}"),
        (
            ("rescue", "experiment", "--instances", "1", "--iterations", "9", "--grasp-iterations", "1"),
            lambda s: f"{s['methods'][-1]['mean']:.3f}",
        ),
    ],
    ids=["compare", "stress", "staff", "reproduce", "plan", "solve", "experiment"],
)
def test_every_other_report(report, arguments, number):
    page, summary = report(*arguments)
    assert number(summary) in page.text_content("main")
    assert page.locator("figure").count() > 0


def test_a_day_sheet_for_each_nurse(report):
    page, summary = report("plan", "attica", "--planner", "sched7", name="day-sheets.html")
    assert (page.locator(".sheet").count(), page.locator("tbody tr").count()) == (12, len(summary["visits"]))


def test_the_replay_by_keyboard(report, folder):
    page, _ = report("run", folder(emergencies=["E1,C,care,09:00,90", "E2,A,jab,09:20,30"]), *QUICK)
    assert page.inner_text("#replay-clock") == "08:00"
    page.focus("#replay-miss")
    page.keyboard.press("ArrowDown")
    assert (
        page.inner_text("#replay-why")
        == "Emergency E2 was called at 09:20 in A, due by 09:50. Nobody came. The reason: all busy."
    )
    assert "on her way to emergency E1 in C until 09:40" in page.inner_text("#replay-nurses")
    place = page.get_attribute(".nurse", "transform")
    page.focus("#replay-time")
    page.keyboard.press("ArrowRight")
    assert (page.inner_text("#replay-clock"), page.locator(".call text").all_text_contents()) == (
        "09:21",
        ["29 min", "69 min"],
    )
    assert page.get_attribute(".nurse", "transform") != place
    page.focus("#replay-play")
    page.keyboard.press("Enter")
    page.locator("#replay-clock", has_text="10:").wait_for()
    page.keyboard.press("Enter")
    assert page.inner_text("#replay-play") == "Play"


def test_the_replay_begins_with_what_is_left_of_the_night(report, folder):
    calls = ["E1,C,care,23:50,90"]
    page, _ = report("run", folder(nurses=["N1,A,00:00,24:00,,,,1,all"], emergencies=calls), *QUICK)
    assert page.inner_text("#replay-clock") == "00:00"
    assert "emergency E1 in C" in page.inner_text("#replay-nurses")


def test_the_replay_shows_stations_hospitals_and_a_transport(report, folder):
    calls = "emergency,region,services,called,hospital,handover_minutes\nE1,C,jab,09:00,nearest,15\n"
    page, _ = report("run", folder('idle = "base"', emergencies=calls, hospitals="hospital,region\nH,B"), "--days", "1")
    assert [page.locator(f"#replay-map .{kind}").count() for kind in ("station", "hospital")] == [1, 1]
    for minute, words in (
        (600, "to hospital with emergency E1, to B"),
        (615, "handing over"),
        (630, "driving back to A"),
    ):
        page.fill("#replay-time", str(minute))
        assert words in page.inner_text("#replay-nurses")
    assert "nurse" not in page.inner_text("main").lower()


def test_users_text_is_harmless_and_legible(report, folder):
    nurses = [f"{name},A,08:00,16:00,,,,1,all" for name in HOSTILE]
    regions = f"region,name\nA,{HOSTILE[0]}\nB,{HOSTILE[1]}\nC,{HOSTILE[3]}\n"
    path = folder(
        f"name = '{HOSTILE[0]}'\n[emergencies]\nper_hour = 1\ntarget_minutes = 15", nurses=nurses, regions=regions
    )
    page, _ = report("run", path, *QUICK)
    assert page.inner_text("h1").startswith(HOSTILE[0])
    assert all(name in page.inner_text("#replay-nurses") for name in HOSTILE)
    drawn = [
        b64decode(source.split(",")[1]) for source in page.evaluate("[...document.images].map(image => image.src)")
    ]
    assert set(HOSTILE[1:]) <= {text for svg in drawn for text in ElementTree.fromstring(svg).itertext()}


def test_the_contents_lead_to_each_part_and_nothing_hides_in_a_box(report):
    page, _ = report("run", *QUICK)
    page.set_viewport_size({"width": 1100, "height": 800})
    for link in page.locator("nav a").all()[1:-1]:
        link.click()
        heading = page.locator(f"{link.get_attribute('href')} h2").first
        assert heading.inner_text() == link.inner_text()
        assert page.locator("nav").bounding_box()["height"] <= heading.bounding_box()["y"] < 200
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator("details:not([open])").count() == 0
    hidden = "parts => parts.filter(part => part.clientHeight && part.scrollHeight > part.clientHeight + 2).length"
    assert page.locator("main div, main ul, main details").evaluate_all(hidden) == 0
    for row in page.locator(".figures").all():
        last, whole = row.locator("figure").last.bounding_box(), row.bounding_box()
        assert last["x"] + last["width"] == pytest.approx(whole["x"] + whole["width"], abs=1)


FLEET = ("ambulance", "--policy", "none+queue", "--set", "costs.per_hour=90")


@pytest.mark.parametrize(
    "arguments",
    [
        ("run", *QUICK),
        ("run", *FLEET, "--days", 7),
        ("compare", *FLEET, "--policy", "none+nearest", "--policy", "none+dmexclp", "--days", 7),
        ("stress", *FLEET, "--scale", "1,2", "--days", 7),
        ("staff", *FLEET, "--days", 2, "--max-added", 1),
    ],
    ids=lambda arguments: arguments[0],
)
def test_the_first_page_prints_as_one_with_the_answer_a_map_and_a_chart(report, arguments):
    page, _ = report(*arguments)
    assert 3 <= page.locator("#summary .tiles div").count() <= 5
    map_title, _ = page.locator("#summary figcaption").all_inner_texts()
    assert map_title.startswith(("Where", "The bases"))
    # US Letter, which is shorter than A4, within the page's own margins.
    page.set_viewport_size({"width": 703, "height": 965})
    page.emulate_media(media="print")
    assert page.locator("#summary").bounding_box()["height"] < 965


def test_the_replay_has_the_coast_a_scale_and_a_credit_that_no_name_covers(report):
    page, _ = report("compare", *FLEET, "--policy", "none+nearest", "--days", 7)
    for stage in ("#replay-map", "#other-map"):
        assert page.locator(f"{stage} .water").bounding_box()["width"] > 300
        words = page.locator(f"{stage} .place, {stage} .credit")
        assert {"10 km", "Map: Natural Earth, public domain"} <= set(words.all_text_contents())
        boxes = words.evaluate_all("words => words.map(w => w.getBBox()).map(b => [b.x, b.y, b.width, b.height])")
        for (x, y, width, height), (left, top, wide, tall) in combinations(boxes, 2):
            assert x + width <= left or left + wide <= x or y + height <= top or top + tall <= y


def test_a_table_sorts_by_its_figures_both_ways_and_back(report):
    page, summary = report("run", *QUICK)
    table = page.locator("details", has_text="By region")
    table.locator("summary").click()
    rates = {row["name"]: row["emergency_miss_rate"]["mean"] for row in summary["by"]["region"]}

    def names_after(heading):
        table.get_by_role("button", name=heading).press("Enter")
        return table.locator("td:first-child").all_inner_texts()

    assert [rates[name] for name in names_after("Emergencies late or unserved")] == sorted(rates.values(), reverse=True)
    assert [rates[name] for name in names_after("Emergencies late or unserved")] == sorted(rates.values())
    assert names_after("Emergencies late or unserved") == list(rates)
    assert names_after("Region") == sorted(rates)
    # Regions with no appointments have no rate, and come last either way.
    assert set(names_after("Appointments late or unserved")[:4]) == set(
        names_after("Appointments late or unserved")[:4]
    )


def test_the_replay_has_roads_and_names_that_no_standing_nurse_covers(report):
    page, _ = report("run", *QUICK)
    assert page.get_attribute("#replay-map .roads", "d").count("M") >= 17
    names = page.locator("#replay-map .place")
    assert "Central Athens" in names.all_text_contents()
    page.fill("#replay-time", "885")
    boxes = "nodes => nodes.map(node => node.getBoundingClientRect().toJSON())"
    resting, labels = page.locator(".nurse.break:visible circle").evaluate_all(boxes), names.evaluate_all(boxes)
    middles = [(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2) for box in resting]
    assert len(middles) == 6
    assert not any(
        box["left"] < x < box["right"] and box["top"] < y < box["bottom"] for box in labels for x, y in middles
    )


def test_a_comparison_replays_one_day_side_by_side(report, folder, callout, tmp_path):
    path = folder(appointments=["V1,A,jab,09:00,09:15"], emergencies=["E1,B,care,08:55,20"])
    policies = [word for name in ("insert", "nearest", "queue") for word in ("--policy", f"sched7+{name}")]
    page, _ = report("compare", path, *policies, "--days", "2")
    assert page.inner_text("#replay-side option:checked") == "sched7+nearest"
    page.select_option("#other-side", label="sched7+insert")
    assert page.inner_text("#replay-day").endswith("(loss 1 against 3)")
    page.select_option("#replay-miss", label="08:55 emergency E1, B (sched7+insert)")
    assert page.inner_text("#replay-why").endswith("Nurse N1 came at 09:05, in time.")
    assert "Nobody came" in page.inner_text("#other-why")
    page.fill("#replay-time", "550")
    assert "at emergency E1 in B" in page.inner_text("#replay-nurses")
    assert "free in A" in page.inner_text("#other-nurses")
    page.fill("#replay-time", "600")
    assert page.inner_text("#replay-score") == page.inner_text("#other-score") == "1 late or missed so far"
    saved = (tmp_path / "out/report.html").read_bytes()
    assert (callout("report", tmp_path / "out").code, (tmp_path / "out/report.html").read_bytes()) == (0, saved)


def test_a_unit_has_the_same_number_on_both_sides(report, folder, tmp_path):
    rows = [f"{name},A,08:00,16:00,,,,1,all" for name in ("Alpha", "Bravo")]
    calls = ["E1,B,care,08:55,20"]
    both = write_village(tmp_path / "both", 'name = "both"', nurses=rows, emergencies=calls)
    one = write_village(tmp_path / "one", 'name = "one"', nurses=rows[1:], emergencies=calls)
    page, _ = report("compare", both, one, "--proposal", "--policy", "none+queue", "--days", "1")
    assert "Bravo (2)" in page.inner_text("#replay-nurses") and "Bravo (2)" in page.inner_text("#other-nurses")
