"""Rotas, and days that run on into each other, worked out on paper. Day 1 is a Monday."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from kit import QUEUE, ROTA, play, timeline, write_village
from odd import clock

from callout.policies import advise, hindsight, load_planner, load_policy
from callout.reports import answer
from callout.scenarios import load_scenario, with_settings
from callout.sim import Policy, Runner, compare, plan, run, stress

THREE_SHIFTS = ["D,A,07:00,15:00,,,,1,all", "E,A,15:00,23:00,,,,1,all", "N,A,23:00,07:00,,,,1,all"]
ALWAYS = ["N1,A,00:00,24:00,,,,1,all"]
LOG = "emergency,region,services,called,target_minutes,day\n"
VISITS = "appointment,days,region,services,earliest,latest\n"
POLICIES = ["sched7+nearest", "sched7+insert", "search+replan", "search+lookahead"]


def rows(result, *columns):
    return result.jobs[list(columns)].astype(object).fillna("").values.tolist()


@pytest.mark.parametrize(
    ("toml", "tables", "continuous"),
    [
        ("", {}, False),
        ("", {"nurses": ["N,A,22:00,06:00,,,,1,all"]}, False),
        ("", {"nurses": THREE_SHIFTS}, True),
        ("", {"nurses": ["N,A,07:00,07:00,,,,1,all"]}, True),
        ("continuous = false", {"nurses": THREE_SHIFTS}, False),
        ("", {"appointments": ["V,A,jab,22:00,07:59"]}, False),
        ("", {"appointments": ["V,A,jab,22:00,08:00"]}, True),
        ("", {"emergencies": ["E,A,jab,23:00,539"]}, False),
        ("", {"emergencies": ["E,A,jab,23:00,540"]}, True),
        ("[emergencies]\nper_hour = 1\ntarget_minutes = 479", {}, False),
        ("[emergencies]\nper_hour = 1\ntarget_minutes = 480", {}, True),
    ],
)
def test_days_run_on_if_work_reaches_the_next_days_first_duty(village, toml, tables, continuous):
    assert village(toml, **tables).continuous == continuous


def test_the_first_built_ins_stay_day_by_day():
    names = "attica", "attica-live", "earthquake", "attica-week"
    assert [load_scenario(name).continuous for name in names] == [False, False, False, True]


@pytest.mark.parametrize("policy", [*POLICIES, f"none+{QUEUE}", "none+auto"], ids=lambda name: name[-14:])
def test_all_three_handovers_are_alike(village, policy):
    calls = ["c1,A,care,06:50,30", "c2,A,care,14:50,30", "c3,A,care,22:50,30"]
    day = timeline(play(village(nurses=THREE_SHIFTS, emergencies=calls), policy))
    assert [day[name][:3] for name in ("c1", "c2", "c3")] == [("D", 420, 425), ("E", 900, 905), ("N", 1380, 1385)]


@pytest.mark.parametrize("policy", POLICIES)
def test_the_night_nurse_is_still_there_in_the_morning(village, policy):
    nurses = ["D,A,06:00,14:00,,,,1,care", "N,A,22:00,08:00,,,,1,all"]
    calls = ["c1,A,care,06:30,20", "c2,A,care,06:31,20", "c3,A,jab,07:20,20"]
    assert rows(play(village(nurses=nurses, emergencies=calls), policy), "arrived") == [[395], [396], [445]]


@pytest.mark.parametrize("planner", ["search", "sched7", "sched7-3nmu", "exact"])
def test_a_window_across_the_handover_is_shared(village, planner):
    if planner == "exact":
        pytest.importorskip("ortools", reason="the extra `exact` is not installed")
    visits = [f"a{n},A,care,05:59,08:01" for n in range(4)]
    scenario = village(travel="region,A\nA,0\n", nurses=THREE_SHIFTS, appointments=visits)
    found = plan(scenario, load_planner(planner)).visits.sort_values("started")
    assert found[["nurse", "started"]].values.tolist() == [["N", 359], ["N", 389], ["D", 420], ["D", 450]]


def test_a_visit_a_waiting_call_and_a_position_carry_over_midnight(village):
    # She is with c1 in C until 00:50. c2 waits since 23:55, and c3 finds her in B.
    calls = LOG + "c1,C,care,23:40,90,1\nc2,B,jab,23:55,90,1\nc3,C,jab,03:00,90,2\n"
    result = play(village(nurses=ALWAYS, emergencies=calls), days=2)
    assert rows(result, "day", "released", "departed", "arrived") == [
        [1, 1420, 1420, 1460],
        [1, 1435, 1490, 1510],
        [2, 180, 180, 200],
    ]
    # Twenty minutes of the first trip fall on day 1, and all else on day 2.
    assert result.days[["travel_minutes", "busy", "duty", "queue_growth"]].values.tolist() == [
        [20, 20, 1440, 1],
        [60, 110, 1440, -1],
    ]


def test_the_last_days_jobs_are_followed_past_its_end_against_the_next_days_calls(village):
    toml = "[priorities]\nhigh = { weight = 9 }\nlow = {}"
    calls = (
        "emergency,region,services,called,priority\nlong,A,care,23:45,low\nlow,A,jab,23:50,low\nhigh,A,jab,00:10,high\n"
    )
    result = play(village(toml, nurses=ALWAYS, emergencies=calls), f"none+{QUEUE}")
    assert rows(result, "job", "arrived") == [["high", 25], ["long", 1430], ["low", 1480]]


def test_a_closure_and_a_rush_hour_hold_across_midnight_on_any_day(village):
    toml = 'closures = [{ between = ["A", "B"], from = "23:00", to = "01:00" }]\n'
    toml += 'rush_hours = [{ from = "23:30", to = "00:50", factor = 2 }]'
    # By way of C it is 60 minutes of road, of which 10 are behind her when the rush ends.
    result = play(village(toml, nurses=ALWAYS, emergencies=["E1,B,jab,00:30,90", "back,A,jab,12:00,90"]), days=9)
    assert result.jobs.query("job == 'E1'").arrived.tolist() == [100] * 9


@pytest.mark.parametrize("policy", POLICIES)
def test_duties_that_touch_are_one_with_both_their_breaks(village, policy):
    nurses = ["N1,A,07:00,15:00,30,10:00,11:00,1,all", "N1,C,15:00,23:00,30,19:00,20:00,1,all"]
    result = play(village(nurses=nurses, appointments=["V1,A,care,14:45,15:20"]), policy)
    events = result.events.groupby("event").time.apply(list)
    assert timeline(result)["V1"][2:] == (885, 915, "on_time")
    assert (events["shift_start"], events["break_start"], events["shift_end"]) == ([420], [600, 1140], [1380])


def test_a_duty_of_24_hours_has_its_break_each_day_and_no_overtime(village):
    result = play(village(nurses=["N1,A,07:00,07:00,60,02:00,04:00,1,all"], emergencies=["E1,A,care,06:50,20"]), days=9)
    assert result.events.query("event == 'break_start'").time.tolist() == [120] * 9
    assert not result.events.event.str.startswith("shift").any()
    assert result.metrics["mean"][["loss", "overtime_minutes"]].tolist() == [0, 0]
    assert result.metrics.loc["utilisation", "mean"] == pytest.approx(35 / 1380)


@pytest.mark.parametrize("policy", POLICIES)
def test_a_split_shift(village, policy):
    scenario = village(
        nurses=ROTA + "N1,,A,07:00,11:00,all\nN1,,C,16:00,20:00,\n",
        appointments=["early,B,jab,09:00,10:00", "noon,A,jab,12:00,13:00", "late,B,jab,17:00,18:00"],
        emergencies=["E1,C,care,10:50,330"],
    )
    result = play(scenario, policy)
    assert timeline(result) == {
        "early": ("N1", 530, 540, 550, "on_time"),
        "noon": "nobody_on_duty",
        "late": ("N1", 1000, 1020, 1030, "on_time"),
        "E1": ("N1", 960, 965, 995, "on_time"),
    }
    assert result.nurses[["shift", "utilisation"]].values.tolist() == [
        ["07:00-11:00, 16:00-20:00", pytest.approx(85 / 480)]
    ]


def test_after_a_short_gap_she_starts_only_once_she_can_be_there(village):
    scenario = village(nurses=ROTA + "N1,,A,07:00,11:00,all\nN1,,C,11:10,15:00,\n", emergencies=["E1,C,jab,11:15,90"])
    assert timeline(play(scenario))["E1"][1:3] == (700, 705)


def test_weekdays_and_a_cycle(village):
    scenario = village(
        "cycle_days = 4",
        nurses=ROTA + "week,Mon-Fri,A,08:00,16:00,all\ncycle,1 2,A,16:00,20:00,all\n",
        appointments=VISITS + "V1,Mon Sat,A,jab,09:00,10:00\nV1,Sun,A,jab,17:00,18:00\n",
        emergencies=["E1,A,jab,18:00,30"],
    )
    result = play(scenario, days=28)
    served = result.jobs.dropna(subset="nurse").groupby("job").day.apply(list)
    assert served["E1"] == [day for day in range(1, 29) if day % 4 in (1, 2)]
    assert served["V1"] == [1, 8, 14, 15, 21, 22]
    assert set(result.jobs.reason.dropna()) == {"nobody_on_duty"}
    by_weekday = result.by("weekday").set_index("weekday")
    assert by_weekday.appointment_miss_rate.dropna().to_dict() == {"Monday": 0, "Saturday": 1, "Sunday": 0.5}
    assert result.by("hour").set_index("hour").on_duty[["08:00", "16:00"]].tolist() == pytest.approx([5 / 7, 0.5])


def test_a_nights_duty_belongs_to_the_day_on_which_it_starts(village):
    nurses = ROTA + "day,,A,07:00,23:00,all\nnight,Fri,A,23:00,07:00,all\n"
    result = play(village(nurses=nurses, emergencies=["E1,A,jab,03:00,30"]), days=7)
    assert result.by("weekday").query("emergencies_missed == 0").weekday.tolist() == ["Saturday"]
    assert result.by("shift")[["shift", "emergencies"]].values.tolist() == [["no shift", 6], ["23:00-07:00", 1]]


def test_day_one_may_be_another_weekday(village):
    scenario = village(
        'starts_on = "Sat"', nurses=ROTA + "N1,Sun,A,08:00,16:00,all\n", emergencies=["E1,A,jab,09:00,30"]
    )
    result = play(scenario, days=3)
    assert result.jobs.outcome.tolist() == ["unserved", "on_time", "unserved"]
    assert result.by("weekday").query("emergencies_missed == 0").weekday.tolist() == ["Sunday"]


def test_a_sick_nurse_is_back_for_the_next_days_duty(village):
    scenario = village("[uncertainty]\nsick_probability = 0.4", nurses=ALWAYS, emergencies=["E1,B,jab,12:00,30"])
    result = play(scenario, days=28)
    sick = result.events.query("event == 'sick'").day.tolist()
    assert 5 < len(sick) < 20
    assert rows(result, "reason") == [["nurse_sick" if day in sick else ""] for day in range(1, 29)]


def test_overtime_counts_on_the_day_that_the_duty_should_have_ended(village):
    calls = LOG + "c1,A,care,23:50,90,1\nc2,A,jab,12:00,90,2\n"
    scenario = village(
        "overtime_minutes = 30\ncontinuous = true", nurses=["N1,A,16:00,24:00,,,,1,all"], emergencies=calls
    )
    assert play(scenario, days=2).days.overtime_minutes.tolist() == [25, 0]


def test_tomorrow_is_planned_around_what_she_still_has_to_do(village):
    # At 20:00 she holds a visit in C that ends at 00:20, so she cannot also finish one in A by 00:50.
    visits = VISITS + "tonight,Mon,C,care,23:50,00:21\ntoo_soon,Tue,A,jab,00:00,00:50\nafter,Tue,A,jab,00:00,01:11\n"
    for planner in ("sched7", "search"):
        result = play(village(nurses=ALWAYS, appointments=visits), f"{planner}+nearest", days=2)
        assert rows(result, "job", "started") == [["tonight", 1430], ["too_soon", ""], ["after", 60]]
        assert result.events.query("event == 'assigned'").time.tolist() == [-240, -240]


@pytest.mark.parametrize("policy", POLICIES)
def test_with_time_to_get_there_she_waits_at_her_base(village, policy):
    tables = {"appointments": ["V1,C,care,14:00,15:30"], "emergencies": ["E1,A,care,09:00,20"]}
    assert timeline(play(village(**tables), policy)) == {
        "V1": ("N1", 800, 840, 870, "on_time"),
        "E1": ("N1", 540, 545, 575, "on_time"),
    }
    for older in ("wait_at_base = false", "format = 1"):
        assert timeline(play(village(older, **tables), "sched7+nearest"))["E1"] == "too_far"


@pytest.mark.parametrize(("opens", "departed"), [("08:39", 519), ("08:40", 480)])
def test_with_no_time_to_get_there_she_starts_at_the_door(village, opens, departed):
    assert timeline(play(village(appointments=[f"V1,C,jab,{opens},10:00"])))["V1"][1] == departed


class OneDayPlanner:
    """Written for one day: it deals appointments out in turn, by the hours in the roster."""

    def plan(self, view):
        assert not hasattr(self, "planned") and not any(state.route for state in view.nurses)
        self.planned, routes = True, {state.id: [] for state in view.nurses}
        for job in sorted(view.waiting, key=lambda job: job.released):
            able = [n for n in view.scenario.nurses if job.suits(n) and n.start <= job.released < n.end]
            for nurse in sorted(able, key=lambda n: len(routes[n.id]))[:1]:
                routes[nurse.id].append(job)
        return routes


def test_a_policy_written_for_one_day_keeps_working():
    policy = load_policy(f"none+{QUEUE}")._replace(planner=OneDayPlanner())
    metrics = play(load_scenario("attica-week"), policy, days=7).metrics["mean"]
    assert metrics["emergency_miss_rate"] < 0.3 and metrics["appointment_miss_rate"] < 0.7


@pytest.mark.slow
def test_what_a_dispatcher_sees_does_not_grow_with_the_days():
    sizes, clocks = {}, set()

    class Spy:
        def dispatch(self, view):
            size = len(view.waiting) + sum(
                len(s.route) + len(s.nurse.duties) + len(s.nurse.later_breaks) for s in view.nurses
            )
            sizes[view.day] = max(size, sizes.get(view.day, 0))
            clocks.add((view.midnight - 1440 * view.day, 0 <= view.now - view.midnight < 1440, len(view.nurses)))
            return load_policy("nearest").dispatcher.dispatch(view)

    scenario = load_scenario("attica-week", {"period_days": 42, "warm_up_days": 2})
    play(scenario, Policy(load_planner("sched7"), Spy()), days=42, tables=False)
    assert max(sizes[day] for day in range(36, 43)) < 1.2 * max(sizes[day] for day in range(1, 8))
    assert (min(sizes), clocks) == (-1, {(1440, True, 24)})


@pytest.mark.slow
def test_workers_and_checkpoints_give_the_same_periods(tmp_path):
    scenario, policy = load_scenario("attica-week"), load_policy("sched7+nearest")
    alone = play(scenario, policy, days=31)
    for _ in range(2):
        with Runner(2, checkpoints=tmp_path) as runner:
            shared = run(scenario, policy, days=31, runner=runner)
        assert shared.summary == alone.summary and shared.events.equals(alone.events)
    assert sorted(set(alone.jobs.day)) == list(range(1, 32))


def test_periods_are_independent_and_a_day_keeps_its_jobs_whatever_their_length(village):
    scenario = village("[emergencies]\nper_hour = 1", nurses=ALWAYS)
    period = scenario.periods.period(scenario.demand, 0, range(8, 15))
    times = [
        [call.released for call in draw(day).calls]
        for day in (7, 8, 15)
        for draw in (period.draw, lambda d: scenario.draw(0, d))
    ]
    assert (period.first, times[0] != times[1], times[2] == times[3], times[4] != times[5]) == (7, True, True, True)
    short, long = (play(with_settings(scenario, {"period_days": days}), days=10) for days in (3, 10))
    assert rows(short, "day", "job", "released") == rows(long, "day", "job", "released")


@pytest.mark.parametrize(
    ("days", "words", "has_interval"), [(7, "a single period", False), (20, "only 3 independent periods", True)]
)
def test_a_short_run_answers_and_says_how_little_is_known(village, days, words, has_interval):
    summary = play(village("[emergencies]\nper_hour = 1", nurses=ALWAYS), days=days).summary
    assert words in answer(summary)[0] and "Ask for 70 days" in answer(summary)[0]
    assert (summary["metrics"]["emergency_miss_rate"]["high"] is not None) == has_interval


def test_a_log_is_one_period_from_an_empty_start_and_does_not_wrap_round(village):
    calls = LOG + "first,A,jab,00:05,90,1\n" + "".join(f"c{n},A,care,23:{50 + n},900,9\n" for n in range(3))
    result = play(village(nurses=ALWAYS, emergencies=calls), f"none+{QUEUE}", days=18)
    assert rows(result, "arrived") == [[10], [1435], [1470], [1505]] * 2


def test_compare_hindsight_and_stress_share_periods(village):
    scenario = village("[emergencies]\nper_hour = 0.5", nurses=THREE_SHIFTS)
    walled = with_settings(scenario, {"continuous": False, "name": "walled"})
    both = compare([scenario, walled], [load_policy("sched7+nearest")], days=30, precision=0.6, max_days=400)
    assert (both.summary["days"] > 30, both.summary["precision"]["met"]) == (True, True)
    (seen,) = compare(scenario, [load_policy("sched7+insert")], days=14, hindsight=hindsight()).summary["hindsight"]
    assert seen["avoidable"][0]["loss"]["mean"] >= 0
    patient = with_settings(scenario, {"late_limit_minutes": 10_000})
    text = " ".join(answer(stress(patient, [load_policy(f"none+{QUEUE}")], [0.5, 8], days=14).summary))
    assert "the queue keeps growing at 8 times today's call rate" in text


@pytest.mark.parametrize(
    ("state", "day", "nurse", "arrival"),
    [
        ('time = "07:02"\ncall.called = "06:55"', None, "D", 427),
        ('time = "06:50"', None, "D", 425),
        ('time = "06:00"', None, "N", 365),
        ('time = "00:05"\ncall.called = "23:55"', None, "N", 10),
        ('time = "23:55"\nnurses.N.free_at = "00:10"', None, "N", 1455),
        ('time = "10:00"\nday = "Sat"', None, "W", 605),
        ('time = "10:00"\nday = "Sat"', 8, "D", 605),
    ],
)
def test_dispatch_at_any_hour_and_weekday(village, tmp_path, state, day, nurse, arrival):
    nurses = (
        ROTA + "D,Mon-Fri,A,07:00,15:00,all\nW,Sat Sun,A,07:00,15:00,all\nE,,A,15:00,23:00,all\nN,,A,23:00,07:00,all\n"
    )
    (tmp_path / "state.toml").write_text(
        f'{state}\ncall.region = "A"\ncall.services = "care"\ncall.target_minutes = 30'
    )
    summary = advise(village(nurses=nurses), tmp_path / "state.toml", day).summary
    assert [(row["nurse"], row["arrival"]) for row in summary["ranking"]] == [(nurse, arrival)]
    assert ("No day was given" in " ".join(answer(summary))) == ("day" not in state)


def test_plan_takes_a_weekday_and_a_saved_plan_may_have_days(callout, folder, tmp_path):
    path = folder(
        nurses=ROTA + "week,Mon-Fri,A,08:00,16:00,all\nweekend,Sat Sun,A,08:00,16:00,all\n",
        appointments=VISITS + "daily,,A,jab,09:00,10:00\nmondays,Mon,A,jab,11:00,12:00\n",
    )
    saturday = callout("plan", path, "--day", "Sat", "--json").json
    assert (saturday["day"], [(v["job"], v["nurse"]) for v in saturday["visits"]]) == (6, [("daily", "weekend")])
    (tmp_path / "plan.csv").write_text("job,nurse\ndaily,week\nmondays,week\n")
    command = "run", path, "--policy", f"{tmp_path / 'plan.csv'}+nearest", "--days", 7, "--json"
    assert "row 2, column nurse: nurse week has no duty on a Saturday" in callout(*command).err
    (tmp_path / "plan.csv").write_text("job,nurse,days\ndaily,week,Mon-Fri\ndaily,weekend,Sat Sun\nmondays,week,\n")
    assert callout(*command).json["metrics"]["loss"]["mean"] == 0


def turned(folder, hours, duties, rules):
    """A service with listed jobs and their own luck, in which every time of day is so many hours later."""

    def at(minutes):
        return clock(minutes + 60 * hours)

    toml = f"continuous = true\nwarm_up_days = 3\n{rules}\n"
    toml += f'rush_hours = [{{ from = "{at(1380)}", to = "{at(90)}", factor = 2 }}]\n'
    toml += f'closures = [{{ between = ["A", "B"], from = "{at(600)}", to = "{at(800)}" }}]'
    nurses = [
        f"N{n},{'ABC'[n % 3]},{at(start)},{at(start + length)},30,{at(start + 120)},{at(start + 300)},1,all"
        for n, (start, length) in enumerate(duties)
    ]
    calls = [f"E{n},{'ABC'[n * n % 3]},{('jab', 'care')[n % 2]},{at(n * n * 37 % 1440 + 1)},60" for n in range(30)]
    return load_scenario(write_village(folder / str(hours), toml, nurses=nurses, emergencies=calls))


@settings(max_examples=25)
@given(
    hours=st.integers(1, 23),
    duties=st.lists(
        st.tuples(st.sampled_from([0, 420, 900, 1380]), st.sampled_from([480, 720])), min_size=2, max_size=4
    ),
    rules=st.sampled_from(
        ["", 'commute = "paid"', "late_limit_minutes = 90\novertime_minutes = 20", "diversion = true"]
    ),
    dispatcher=st.sampled_from(["nearest", "insert", QUEUE]),
)
def test_turning_a_certain_service_round_the_clock_changes_nothing(tmp_path_factory, hours, duties, rules, dispatcher):
    folder = tmp_path_factory.mktemp("turned")
    here, there = (play(turned(folder, h, duties, rules), f"none+{dispatcher}", days=2) for h in (0, hours))
    assert there.metrics["mean"].tolist() == pytest.approx(here.metrics["mean"].tolist(), nan_ok=True)
    assert there.summary["reasons"] == here.summary["reasons"]


@pytest.mark.slow
@settings(max_examples=5)
@given(
    hours=st.integers(1, 23), policy=st.sampled_from(["sched7+nearest", "search(iterations=50)+replan(iterations=30)"])
)
def test_turning_an_uncertain_one_changes_nothing_beyond_chance(tmp_path_factory, hours, policy):
    def service(by):
        def at(hour):
            return clock(60 * (hour + by))

        rates = [0.3 + 0.9 * ((hour - by) % 24 < 10) for hour in range(24)]
        windows = ", ".join(f'{{ from = "{at(hour)}", to = "{at(hour + 3)}", count = 2 }}' for hour in (1, 13, 22))
        toml = f"late_limit_minutes = 60\n[appointments]\nwindows = [{windows}]\n[emergencies]\nper_hour = {rates}\n"
        nurses = [f"N{hour},A,{at(hour)},{at(hour + 9)},,,,1,all" for hour in (0, 8, 16)]
        path = tmp_path_factory.mktemp("turned") / "village"
        return load_scenario(
            write_village(path, toml + "[uncertainty]\nservice_cv = 0.5\ntravel_cv = 0.2", nurses=nurses)
        )

    here, there = (play(service(by), policy, days=84, tables=False).metrics for by in (0, hours))
    for name in ("emergency_miss_rate", "appointment_miss_rate", "response_mean", "utilisation", "travel_minutes"):
        both_margins = sum(found.high[name] - found.low[name] for found in (here, there)) / 2
        assert abs(here["mean"][name] - there["mean"][name]) < both_margins, name
