"""`staff` in money, for a budget, with new stations, along the frontier, and against the clock."""

from dataclasses import replace
from itertools import combinations_with_replacement, count, product
from types import SimpleNamespace

import pytest
from kit import play
from staffing import misled

from callout.policies import load_policy
from callout.policies.dispatch.queue import Queue
from callout.reports import answer, figures, save
from callout.scenarios import InputError, load_scenario, with_settings
from callout.scenarios.model.nurses import Duty
from callout.sim import Policy, Runner, staff
from callout.sim.screens import screen_of
from callout.sim.studies.staff import plays, schedule
from callout.sim.workers.batches import Arm

QUEUE = load_policy("none+queue")
TWO_TOWNS = "region,A,B,C\nA,4,30,60\nB,30,4,30\nC,60,30,4\n"
CREWS = 'idle = "base"\nlate_limit_minutes = 200\novertime_minutes = 120\n'
PRICED = "nurse,base,start,end,cost_per_hour,services\n"


def staffed(scenario, target=0.05, policy=QUEUE, **options):
    return staff(scenario, policy, target, **({"runner": Runner(1)} | options))


def text(result):
    return " ".join(answer(result.summary))


def calls(*rows):
    """Each is a region and a time. They last 30 minutes, and are due within 10."""
    return [f"E{n},{row.replace(' ', ',care,')},10" for n, row in enumerate(rows)]


@pytest.fixture
def busy(village):
    toml = CREWS + "[emergencies]\nper_hour = 2\ntarget_minutes = 15\nregions = { A = 3, B = 1 }"
    return village(toml, travel=TWO_TOWNS, nurses=[f"U{n},{base},00:00,24:00,,,,1,all" for n, base in enumerate("AAB")])


def test_with_prices_the_cheaper_nurse_stays_though_her_hours_are_more(village):
    nurses = PRICED + "Dear,A,08:00,12:00,100,all\nCheap,A,08:00,16:00,10,all\n"
    result = staffed(village(nurses=nurses, emergencies=calls("A 09:00", "A 11:00")), 0.0, max_added=0)
    assert ([nurse.id for nurse in result.best.nurses], result.summary["best"]["cost"]) == (["Cheap"], 40)
    assert "costs 40.00, against 480 today" in text(result)


def test_a_dear_nurse_gives_way_to_a_new_one_of_the_cheap_kind_but_not_where_that_lacks_the_skill(village):
    nurses = PRICED + "Dear,A,08:00,12:00,100,all\nCheap,A,08:00,12:00,10,{}\n"
    jobs = {"emergencies": ["E1,A,care,09:00,10", "E2,A,jab,09:00,10"]}
    assert staffed(village(nurses=nurses.format("all"), **jobs), 0.0).summary["best"]["cost"] == 80
    assert staffed(village(nurses=nurses.format("jab"), **jobs), 0.0).summary["best"]["cost"] == 440


def test_with_nobody_new_the_cheapest_of_todays_nurses_take_the_duties(village):
    nurses = PRICED + "Dear,A,08:00,20:00,80,all\nCheap,B,08:00,20:00,30,all\nMid,C,08:00,16:00,50,all\n"
    listed = calls("A 09:00", "A 11:00", "C 17:00", "C 18:30")
    scenario = village('idle = "base"', travel=TWO_TOWNS, nurses=nurses, emergencies=listed)
    assert staffed(scenario, 0.0, max_added=0).summary["best"]["cost"] == 4 * (30 + 50)
    assert [staffed(scenario, budget=budget).summary["best"]["cost"] for budget in (300, 1000, 2000)] == [240] * 3


def test_where_no_roster_is_enough_the_answer_is_not_a_cut_that_misses_more(village, monkeypatch):
    misled(monkeypatch, lambda today: today[:1])
    nurses = [f"N{n},A,08:00,12:00,,,,1,all" for n in range(2)]
    best = staffed(village(nurses=nurses, emergencies=calls(*["A 09:00"] * 3)), max_added=0).summary["best"]
    assert (best["met"], best["nurses"]) == (False, 2)


def test_a_step_for_the_sake_of_a_standard_gives_its_gain_on_that(village):
    listed = ["E1,A,care,10:00,60", "E2,A,care,10:00,60"]
    scenario = village(
        "standards = [{ share = 0.9, minutes = 10 }]", nurses=["N,A,08:00,12:00,,,,1,all"], emergencies=listed
    )
    assert "makes no clear difference to misses (+50.0 on the standard)" in text(staffed(scenario))


def test_much_sickness_is_left_to_the_engine(busy):
    sickly = with_settings(busy, {"uncertainty.sick_probability": 0.2})
    assert screen_of(Queue(), sickly, 0) == "no screen models so much sickness"


def test_a_station_that_serves_no_better_than_a_free_one_is_given_up(village):
    scenario = village(
        CREWS + "costs.per_hour = 10",
        travel="region,A,B\nA,4,4\nB,4,4\n",
        nurses=[f"U{n},B,08:00,12:00,,,,1,all" for n in range(2)],
        stations="station,region,cost_per_day\nFree,A,0\nDear,B,500\n",
        emergencies=calls("A 09:00", "A 09:00"),
    )
    assert staffed(scenario, 0.0).summary["best"]["cost"] == 80


@pytest.mark.parametrize(("budget", "nurses", "missed"), [(50, 1, 2 / 3), (80, 2, 1 / 3), (119, 2, 1 / 3), (500, 3, 0)])
def test_a_budget_buys_as_many_nurses_as_it_can_and_no_needless_one(village, budget, nurses, missed):
    scenario = village("costs.per_hour = 10", emergencies=calls(*["A 09:00"] * 3))
    best = staffed(scenario, budget=budget).summary["best"]
    assert (best["nurses"], best["cost"]) == (nurses, 40 * nurses)
    assert best["metrics"]["emergency_miss_rate"]["mean"] == pytest.approx(missed)


def test_a_budget_must_also_pay_for_the_travel(village):
    """Two nurses cost 80, and their two trips of 5 minutes another 10."""
    scenario = village("costs = { per_hour = 10, per_travel_hour = 60 }", emergencies=calls(*["A 09:00"] * 2))
    assert [staffed(scenario, budget=budget).summary["best"]["nurses"] for budget in (85, 90)] == [1, 2]


def test_a_budget_that_buys_nobody_is_said_to_be_too_small(village):
    result = staffed(village(emergencies=calls("A 09:00")), budget=3)
    assert "No roster that was tried costs as little as 3 hours a day. The cheapest has 1 nurse and 4 hours" in text(
        result
    )


@pytest.mark.parametrize(("name", "value"), [("budget", 0), ("budget", float("nan")), ("seconds", -1), ("open", -1)])
def test_an_option_out_of_range_is_named(village, name, value):
    with pytest.raises(InputError, match=name):
        staffed(village(emergencies=calls("A 09:00")), **{name: value})


@pytest.fixture
def three_towns(village):
    def with_sites(sites=None):
        return village(
            CREWS + "costs.per_hour = 1",
            travel=TWO_TOWNS,
            nurses=[f"U{n},A,08:00,12:00,,,,1,all" for n in range(3)],
            stations="station,region\nOld,A\n",
            sites=sites,
            emergencies=calls("A 09:00", "B 09:00", "C 09:00", "C 11:00"),
        )

    return with_sites


@pytest.mark.parametrize(("most", "opened", "missed"), [(0, [], 0.75), (1, ["C"], 0.25), (2, ["B", "C"], 0)])
def test_it_opens_no_more_stations_than_it_may_and_the_most_useful_first(three_towns, most, opened, missed):
    same = staffed(three_towns(), 0.0, open=most).summary["same_hours"]
    assert (same["opened"], same["metrics"]["emergency_miss_rate"]["mean"]) == (opened, missed)


def test_a_station_opens_only_at_a_site_and_is_saved_with_its_rent(three_towns, tmp_path):
    result = staffed(three_towns("site,region,cost_per_day\nMill,B,2\n"), 0.5, open=2)
    assert "Open a station at the site Mill, in B, for 2 a day." in result.summary["best"]["changes"]
    save(result, tmp_path / "out")
    saved = load_scenario(tmp_path / "out" / "best")
    assert [(site.id, site.cost_per_day) for site in saved.stations] == [("Old", 0), ("Mill", 2)]
    assert play(saved, QUEUE).summary["metrics"]["cost"]["mean"] == result.summary["best"]["cost"] == 10
    assert [site.id for site in load_scenario(tmp_path / "out" / "frontier-1").sites] == ["Mill"]


def test_a_table_of_sites_that_is_about_something_else_does_not_stop_a_scenario(village):
    scenario = village(sites="name,address\nDepot,1 High Street\n")
    assert (scenario.sites, "the sites table was not read" in str(scenario.warnings[0])) == ((), True)
    with pytest.raises(InputError, match=r"sites\.csv.*row 2.*region"):
        village(sites="site,region\nMill,Z\n")


def test_the_frontier_runs_from_lean_to_generous_and_each_roster_is_saved_as_it_was_measured(busy, tmp_path):
    result = staffed(busy, 0.1, days=14)
    rows = result.summary["frontier"]
    costs = [row["cost"] for row in rows]
    rates = [row["metrics"]["emergency_miss_rate"]["mean"] for row in rows]
    (best,) = (row for row in rows if row["is_best"])
    assert (len(rows) >= 4, costs, rates) == (True, sorted(set(costs)), sorted(set(rates), reverse=True))
    assert costs[0] < best["cost"] < costs[-1] and best["metrics"] == result.summary["best"]["metrics"]
    save(result, tmp_path / "out")
    for row, rate in zip(rows, rates):
        again = play(load_scenario(tmp_path / "out" / row["folder"]), QUEUE, days=result.summary["days"])
        assert again.summary["metrics"]["emergency_miss_rate"]["mean"] == pytest.approx(rate)
    assert {"frontier", "bases"} <= set(figures(result))
    assert result.frontier["cost"].tolist() == costs


def test_no_step_is_reported_that_does_harm_and_saves_nothing(busy):
    for seed in range(3):
        steps = staffed(busy, 0.1, days=7, seed=seed).summary["best"]["steps"]
        assert steps and all(step["gain"]["mean"] > 0 or step["more_hours"] < 0 for step in steps)


def test_the_result_is_the_same_on_any_number_of_workers(busy):
    with Runner(2) as two:
        assert staffed(busy, 0.1, days=7).summary == staffed(busy, 0.1, days=7, runner=two).summary


class _Backwards:
    """The fleet screen, but for every roster it plays one with the bases of A and C swapped."""

    name = "a bad screen"
    jobs_to_search = 5_000
    candidates = 24

    def __init__(self, scenario, seed):
        self.true = screen_of(Queue(), scenario, seed)

    def play(self, roster, days):
        swapped = (nurse.with_duties([duty._replace(base=2 - duty.base) for duty in nurse.duties]) for nurse in roster)
        return self.true.play(tuple(swapped), days)

    replay = play


class _BadlyScreened(Queue):
    def roster_screen(self, scenario, seed):
        return _Backwards(scenario, seed)


def test_a_screen_that_misleads_is_caught_and_the_engine_searches_in_its_place(village):
    toml = (
        CREWS
        + '[emergencies]\nbatches = [{ from = "08:00", to = "11:00", count = 2 }]\ntarget_minutes = 45\nregions = ["C"]'
    )
    scenario = village(
        toml, travel=TWO_TOWNS, nurses=["U,A,08:00,12:00,,,,1,all"], stations="station,region\nA,A\nC,C\n"
    )
    result = staffed(scenario, 0.1, Policy(QUEUE.planner, _BadlyScreened()), days=20)
    assert (result.summary["met"], [nurse.base for nurse in result.best.nurses]) == (True, [2])
    assert "fell back on the engine, which is slow: a bad screen" in text(result)
    assert staffed(scenario, 0.1, days=20).summary["search"]["judge"] == "the fleet screen"


def test_a_hurry_ends_with_a_measured_answer_that_says_it_was_cut_short(busy):
    news = []

    def hurry_at_the_third(line):
        news.append(line)
        if len(news) == 3:
            runner.hurry()

    runner = Runner(1, news=hurry_at_the_third)
    result = staffed(busy, 0.01, days=14, runner=runner)
    assert "Best so far: 3 units, 72 hours, not yet enough" in news[0]
    assert result.summary["rosters_tried"] < staffed(busy, 0.01, days=14).summary["rosters_tried"] / 3
    again = play(result.best, QUEUE, days=result.summary["days"]).summary["metrics"]["emergency_miss_rate"]
    assert again["mean"] == pytest.approx(result.summary["best"]["metrics"]["emergency_miss_rate"]["mean"])
    assert "The study was cut short" in text(result)
    assert "With more time, it would play more" in text(result) and "to do better" not in text(result)


@pytest.mark.parametrize("policy", ["none+queue", "none+insert"])
def test_seconds_end_the_study_by_the_clock(busy, monkeypatch, policy):
    """Each look at this clock takes a second."""
    clock = count()
    monkeypatch.setattr(schedule, "monotonic", lambda: next(clock))
    summary = staffed(busy, 0.01, load_policy(policy), days=14, seconds=300).summary
    assert (summary["search"]["cut_short"], next(clock) < 300, summary["days"] > 0) == (True, True, True)


def test_short_time_goes_to_a_few_rosters_and_not_to_many_with_no_interval(busy, monkeypatch):
    """By this clock, each day of each roster takes the engine a second."""
    played = [0]
    monkeypatch.setattr(schedule, "monotonic", lambda: played[-1])
    monkeypatch.setattr(plays, "time", SimpleNamespace(monotonic=lambda: played[-1]))
    runner = Runner(1, progress=lambda done, _: played.append(done))
    summary = staffed(busy, 0.01, days=14, seconds=230, runner=runner).summary
    assert played[-1] <= 230
    assert summary["days"] >= 35 and summary["step_days"] == 7
    assert summary["search"]["cut_short"] and 2 <= len(summary["frontier"]) <= 4


def cheapest_of_all(scenario, target, days):
    """By trying each roster of up to three units: at either station, for 4, 6 or 8 of the hours from 08:00."""
    hours = [(start, start + length) for length in (4, 6, 8) for start in range(8, 17 - length)]
    duties = [Duty(60.0 * start, 60.0 * end, base) for (start, end), base in product(hours, (0, 1))]
    rosters = [each for size in (1, 2, 3) for each in combinations_with_replacement(duties, size)]
    for own in sorted(rosters, key=lambda own: sum(duty.end - duty.start for duty in own)):
        units = [replace(scenario.nurses[0], id=f"U{n}").with_duties([duty]) for n, duty in enumerate(own)]
        if days(scenario, units) <= target:
            return sum(duty.end - duty.start for duty in own) / 60
    return None


@pytest.mark.parametrize(
    "listed",
    [
        ("A 08:10", "B 15:00"),
        ("A 08:10", "A 13:10", "B 11:00"),
        ("A 09:00", "A 09:05", "A 15:10"),
        ("B 08:05", "B 15:20", "A 12:00", "A 12:40"),
        ("A 08:30", "B 08:30", "B 13:15", "B 13:20"),
    ],
)
def test_on_listed_calls_the_search_finds_what_trying_every_roster_does(village, listed):
    scenario = village(
        'idle = "base"', travel=TWO_TOWNS, stations="station,region\nA,A\nB,B\n", emergencies=calls(*listed)
    )

    def missed(scenario, units):
        return (
            Runner(1).samples([Arm(scenario.with_nurses(units), QUEUE)], 0, range(1, 2))[0].mean("emergency_miss_rate")
        )

    assert staffed(scenario, 0.0).summary["nurse_hours"] == cheapest_of_all(scenario, 0.0, missed)


@pytest.mark.parametrize(("morning", "afternoon", "target"), [(0.5, 0.1, 0.3), (0.2, 0.6, 0.2), (0.3, 0.3, 0.15)])
def test_on_drawn_calls_it_is_as_cheap_as_any_roster_that_is_safely_within_the_target(
    village, morning, afternoon, target
):
    rates = [0] * 8 + [morning] * 4 + [afternoon] * 4 + [0] * 8
    toml = f'idle = "base"\novertime_minutes = 60\n[emergencies]\nper_hour = {rates}\n'
    toml += "target_minutes = 20\nregions = { A = 3, B = 1 }"
    scenario = village(toml, travel=TWO_TOWNS, stations="station,region\nA,A\nB,B\n")
    screen = screen_of(Queue(), scenario, 99)

    def missed(_, units):
        return screen.play(tuple(units), range(1, 4001)).shares[0]

    result = staffed(scenario, target)
    assert result.summary["nurse_hours"] <= cheapest_of_all(scenario, 0.88 * target, missed)
    assert play(result.best, QUEUE, days=1500, seed=7).summary["metrics"]["emergency_miss_rate"]["low"] <= target


def drawn(rate, hours, more=""):
    """Settings with so many calls an hour in these hours of the clock."""
    return f"{more}\n[emergencies]\nper_hour = {[rate * (hour in hours) for hour in range(24)]}\ntarget_minutes = 25"


def test_a_new_unit_of_a_lesser_type_has_only_the_skills_of_that_type(village):
    nurses = "nurse,unit_type,base,start,end,cost_per_hour,services\n"
    nurses += "Bls,bls,A,08:00,12:00,30,jab\nAls,als,A,08:00,12:00,100,all\n"
    best = staffed(village(nurses=nurses, emergencies=calls("A 09:00", "A 09:00")), 0.0).best
    assert [nurse.unit_type for nurse in best.nurses] == ["als", "als"]


def test_several_walkers_take_the_place_of_a_dearer_car(village):
    """The car alone costs 8 x 70. Four walkers cost no more for seven hours each, and two in each town are enough."""
    scenario = village(
        drawn(0.5, range(8, 15), 'idle = "base"'),
        travel="region,A,B\nA,5,8\nB,8,5\n",
        services="service,minutes\ncare,30\n",
        nurses=PRICED.replace("services", "mode,services")
        + "Car,A,08:00,16:00,70,,all\nFoot,A,08:00,16:00,20,walk,all",
        **{"travel-walk": "region,A,B\nA,10,60\nB,60,10\n"},
    )
    result = staffed(scenario, open=1)
    assert {nurse.mode for nurse in result.best.nurses} == {"walk"}
    assert result.summary["best"]["cost"] <= 640


@pytest.mark.parametrize("listed", [None, calls("A 10:30", "A 11:30")])
def test_a_shift_is_not_cut_so_that_its_work_falls_in_dear_overtime(village, listed):
    """Calls come from 10:00 to 12:00 and take two hours. A shift of 08:00-12:00 would answer them all, in overtime."""
    toml = drawn(
        0 if listed else 0.25, [10, 11], "overtime_minutes = 180\ncosts = { per_hour = 50, overtime_factor = 10 }"
    )
    nurses = [f"U{n},A,08:00,16:00,,,,1,all" for n in range(2)]
    tables = {"travel": "region,A\nA,1\n", "services": "service,minutes\ncare,120\n", "emergencies": listed}
    result = staffed(village(toml, nurses=nurses, **tables), 0.1, days=50)
    assert result.summary["best"]["cost"] == pytest.approx(2 * 4 * 50, abs=2)


def test_a_rented_station_that_all_have_left_is_closed_so_that_none_is_sent_to_wait_there(village):
    scenario = village(
        drawn(0.6, range(8, 15), CREWS + "costs.per_hour = 50"),
        travel="region,A,B\nA,4,8\nB,8,4\n",
        nurses=[f"U{n},A,08:00,16:00,,,,1,all" for n in range(2)],
        stations="station,region,cost_per_day\nDear,A,900\nCheap,B,20\n",
    )
    result = staffed(scenario, 0.1, load_policy("none+cover"), days=10)
    assert [station.id for station in result.best.stations] == ["Cheap"]
    assert result.summary["best"]["metrics"]["cost_stations"]["mean"] == 20
    assert "Close the station Dear, which costs 900 a day." in result.summary["best"]["changes"]


def test_an_answer_gives_way_to_a_cheaper_roster_that_does_as_well_on_the_fresh_days(village, monkeypatch):
    scenario = village(drawn(0.3, range(8, 15)), travel=TWO_TOWNS)
    misled(monkeypatch, lambda today: (*today, replace(today[0], id="Idle", start=0.0, end=240.0)))
    assert len(staffed(scenario, 0.01, days=10, max_added=0).best.nurses) == 1
