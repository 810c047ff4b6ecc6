"""Visits with several windows, of which any one will do."""

import random
from itertools import permutations, product

import pytest
from kit import play, timeline

from callout.policies import load_planner, load_policy
from callout.scenarios import InputError, load_scenario
from callout.scenarios.files.cells import read_windows
from callout.scenarios.files.export import scenario_files
from callout.sim import Policy, PolicyError, plan

VISITS = "appointment,region,services,earliest,latest,other_windows\n"
# There is room for one at 09:00, and only the second has another window.
CLASH = VISITS + "Fixed,A,care,09:00,09:40,\nFree,A,care,09:00,09:40,14:00-14:40\n"
PLANNERS = ["search", "search(objective=travel)", "search(objective=lateness)", "sched7", "sched7-3nmu", "exact"]


@pytest.mark.parametrize("planner", PLANNERS)
def test_a_planner_takes_another_window_where_the_first_is_needed(village, planner):
    result = play(village(appointments=CLASH), f"{planner}+queue")
    assert timeline(result) == {"Fixed": ("N1", 535, 540, 570, "on_time"), "Free": ("N1", 835, 840, 870, "on_time")}
    assert result.jobs[["released", "deadline"]].to_numpy().tolist() == [[540, 580], [840, 880]]


@pytest.mark.parametrize("dispatcher", ["replan", "lookahead", "nearest"])
def test_a_call_sends_a_visit_to_its_later_window(village, dispatcher):
    scenario = village(appointments=VISITS + "V,A,care,09:00,09:30,11:00-12:00", emergencies=["E,A,care,08:50,10"])
    found = timeline(play(scenario, f"sched7+{dispatcher}"))
    assert found == {"V": ("N1", 655, 660, 690, "on_time"), "E": ("N1", 530, 535, 565, "on_time")}


def test_nobody_goes_late_to_a_window_that_is_not_the_last(village):
    """After the call she could be done with it at 10:00, which is within the late limit."""
    tables = {"emergencies": ["E,A,care,08:50,10"], "toml": "late_limit_minutes = 60"}
    later = timeline(play(village(appointments=VISITS + "V,A,care,09:00,09:30,11:00-12:00", **tables)))
    assert later["V"] == ("N1", 655, 660, 690, "on_time")
    last = timeline(play(village(appointments=VISITS + "V,A,care,09:00,09:30,05:00-06:00", **tables)))
    assert last["V"] == ("N1", 565, 570, 600, "late")


@pytest.mark.parametrize("planner", PLANNERS)
def test_two_nurses_meet_in_the_one_window_that_suits_both(village, planner):
    visits = "appointment,region,services,earliest,latest,other_windows,nurses_needed\n"
    visits += "V,A,care,09:00,10:00,11:00-11:20 14:00-15:00,2\n"
    scenario = village(nurses=["Early,A,08:00,16:00,,,,1,all", "Late,A,11:00,16:00,,,,1,all"], appointments=visits)
    assert play(scenario, f"{planner}+queue").jobs.started.tolist() == [840, 840]


def test_live_replanning_moves_a_meeting_to_its_next_window(village):
    visits = "appointment,region,services,earliest,latest,other_windows,nurses_needed\n"
    scenario = village(
        nurses=[f"N{n},A,08:00,16:00,,,,1,all" for n in (1, 2)],
        appointments=visits + "V,A,care,09:00,09:30,14:00-15:00,2\n",
        emergencies=["E,A,care,08:50,10"],
    )
    for policy in ("search+replan", "sched7+nearest"):
        assert play(scenario, policy).jobs.started.tolist() == [840, 840, 535]


class OneAtATime:
    """As a policy of an earlier release would: it knows only `released` and `deadline`."""

    def __init__(self):
        self.seen = []

    def __deepcopy__(self, _):
        return self

    def plan(self, view):
        self.seen += [(job.id, job.released, job.deadline) for job in view.waiting]
        return {}

    def dispatch(self, view):
        self.seen += [(job.id, job.released, job.deadline) for job in view.new]
        return {"N1": [job for job in view.new if job.released > 700]}


def test_a_policy_that_knows_one_window_is_shown_each_in_turn(village):
    policy = OneAtATime()
    result = play(village(appointments=VISITS + "V,A,care,14:00,15:00,9:00-10:00 11:00-12:00"), Policy(policy, policy))
    assert policy.seen == [("V", 540, 600), ("V", 660, 720), ("V", 840, 900)]
    assert timeline(result) == {"V": ("N1", 835, 840, 870, "on_time")}


@pytest.mark.parametrize(
    ("route", "complaint"),
    [
        (lambda job: job.versions, "is listed twice"),
        (lambda job: [job._replace(released=0.0)], "is not one"),
        (lambda job: [job.versions[1]._replace(weight=9.0)], "is not one"),
    ],
)
def test_a_policy_may_choose_a_window_and_change_nothing_else(village, route, complaint):
    class Planner:
        def plan(self, view):
            return {"N1": route(view.waiting[1])}

    with pytest.raises(PolicyError, match=complaint):
        play(village(appointments=CLASH), Policy(Planner(), load_policy("none+queue").dispatcher))


def test_a_missed_visit_has_the_reason_of_its_real_chance(village):
    visits = VISITS + "Fixed,A,care,09:00,09:40,\nV,A,care,05:00,06:00,09:00-09:40 20:00-21:00\n"
    assert timeline(play(village(appointments=visits)))["V"] == "all_busy"


@pytest.mark.parametrize("rows", ["job,nurse,started\nFixed,N1,09:00\nFree,N1,14:00", "job,nurse\nFixed,N1\nFree,N1"])
def test_a_plan_from_a_file_takes_the_window_that_its_times_or_its_order_mean(village, tmp_path, rows):
    (tmp_path / "plan.csv").write_text(rows)
    assert play(village(appointments=CLASH), f"{tmp_path / 'plan.csv'}+queue").jobs.started.tolist() == [540, 840]


@pytest.mark.parametrize(
    "cell",
    [
        "14:00-15:00 18:00-19:30",
        '"14.00 – 15.00, 18:00 to 19:30"',
        "2 PM-3 PM; 6pm-7:30pm",
        "14:00-15:00 or 18:00-19:30",
    ],
)
def test_windows_are_read_as_people_write_them_and_written_back(folder, tmp_path, cell):
    scenario = load_scenario(folder(appointments=f"{VISITS}V,A,jab,09:00,10:00,{cell}"))
    for name, content in scenario_files(scenario).items():
        (tmp_path / name).write_bytes(content)
    for each in (scenario, load_scenario(tmp_path)):
        assert each.draw().appointments[0].windows == ((540, 600), (840, 900), (1080, 1170))


@pytest.mark.parametrize(
    ("cell", "problem"),
    [
        ("14:00", "not a list of windows"),
        ("14-16", "not a time of day"),
        ("14:00-15:00 afternoon", "not a list of windows"),
        ("09:30-11:00", "09:00-10:00 and 09:30-11:00 overlap"),
        ("16:00-14:00", "overlap|ends before it starts"),
    ],
)
def test_a_bad_window_is_refused_at_its_cell(village, cell, problem):
    with pytest.raises(InputError, match=f"row 2, column other_windows: .*({problem})"):
        village(appointments=f"{VISITS}V,A,jab,09:00,10:00,{cell}")


TRIPS = {"A": {"A": 5, "B": 10, "C": 40}, "B": {"A": 10, "B": 5, "C": 20}, "C": {"A": 40, "B": 20, "C": 5}}


def random_visits(seed):
    """Six of 30 minutes in three hours. Each is a region and one to three tight windows."""
    rng = random.Random(seed)
    starts = [sorted(rng.sample(range(480, 660, 45), rng.randint(1, 3))) for _ in range(6)]
    return [(rng.choice("ABC"), [(start, start + rng.choice([35, 45])) for start in own]) for own in starts]


def timed(visits, routes, windows, pair):
    """The travel of two routes from A and back by 12:00, or None if a window is broken. A `pair` starts together."""
    starts = {stop: windows[stop][0] for route in routes for stop in route}
    for _ in range(len(starts) + 1):
        for route in routes:
            here, free = "A", 480
            for stop in route:
                starts[stop] = max(starts[stop], free + TRIPS[here][visits[stop][0]])
                here, free = visits[stop][0], starts[stop] + 30
        if pair[0] in starts:
            starts[pair[0]] = starts[pair[1]] = max(starts[pair[0]], starts[pair[1]])
    if any(start + 30 > min(windows[stop][1], 720 - TRIPS[visits[stop][0]]["A"]) for stop, start in starts.items()):
        return None
    paths = [["A", *(visits[stop][0] for stop in route), "A"] for route in routes if route]
    return sum(TRIPS[path[n]][path[n + 1]] for path in paths for n in range(len(path) - 1))


def brute_force(visits, pair=(None, None)):
    """The most visits that two nurses can make, and then the least travel."""
    for count in range(len(visits), 0, -1):
        found = []
        for order, cut in product(permutations(range(len(visits)), count), range(count // 2 + 1)):
            routes = order[:cut], order[cut:]
            if (pair[0] in order) == (pair[1] in order) and not any({*pair} <= {*route} for route in routes):
                for chosen in product(*(visits[stop][1] for stop in order)):
                    found.append(timed(visits, routes, dict(zip(order, chosen)), pair))
        if travels := [travel for travel in found if travel is not None]:
            return count, min(travels)
    return 0, 0


@pytest.mark.parametrize("is_linked", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_plans_match_brute_force(village, seed, is_linked):
    visits = random_visits(seed)[: 6 - (seed < 4)]
    rows = ["appointment,region,services,earliest,latest,other_windows,with"]
    for number, (region, (first, *others)) in enumerate(visits):
        clock = [f"{minute // 60}:{minute % 60:02d}" for window in (first, *others) for minute in window]
        further = " ".join(map("-".join, zip(clock[2::2], clock[3::2])))
        rows.append(f"V{number},{region},care,{clock[0]},{clock[1]},{further},{'V0' * (is_linked and number == 1)}")
    nurses = [f"N{n},A,08:00,12:00,,,,1,all" for n in (1, 2)]
    scenario = village('commute = "paid"', nurses=nurses, appointments="\n".join(rows))
    best = brute_force(visits, (0, 1) if is_linked else (None, None))
    for name in ("search(objective=travel, iterations=3000)", "exact(objective=travel)"):
        made = plan(scenario, load_planner(name)).summary
        assert (len(made["visits"]), made["travel_minutes"]) == best, name


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("2:00-4:00 pm", (14, 16)),
        ("11-1 pm", (11, 13)),
        ("12-2pm", (12, 14)),
        ("10-2 am", (22, 2)),
        ("14:00-4 pm", (14, 16)),
    ],
)
def test_one_pm_may_serve_both_ends_of_a_window(text, hours):
    assert read_windows(text) == (tuple(60 * hour for hour in hours),)
