"""The one rule by which an urgent call takes a unit from a lesser one. Base, Mid and Far lie on one road."""

import pytest
from kit import QUEUE, means, play

from callout.policies import load_dispatcher, load_planner
from callout.reports import answer
from callout.scenarios import load_scenario, with_settings
from callout.sim import Policy

ROAD = "from,to,minutes\nBase,Mid,5\nMid,Base,5\nMid,Far,25\nFar,Mid,25\nBase,Base,2\nMid,Mid,2\nFar,Far,2\n"
CLASSES = "[priorities]\nred = {{ target_minutes = 8, weight = 10{} }}\ngreen = {{ target_minutes = 240, weight = 1 }}"
BY_THE_RULE = ["queue", "nearest", "dmexclp", "cover", "replan", "lookahead"]


@pytest.fixture
def road(village):
    def make(*calls, toml="", red=", diverts = true", bases=("Base",)):
        return village(
            f"late_limit_minutes = 240\n{toml}\n{CLASSES.format(red)}",
            travel=ROAD,
            services="service,minutes\ncare,20\n",
            nurses=[f"U{n},{base},08:00,16:00,,,,1,all" for n, base in enumerate(bases, 1)],
            emergencies="emergency,region,called,priority,services\n" + "".join(f"{call},care\n" for call in calls),
        )

    return make


def arrivals(result):
    return dict(zip(result.jobs.job, result.jobs.arrived))


@pytest.mark.parametrize("dispatcher", BY_THE_RULE)
@pytest.mark.parametrize("how", [{}, {"toml": "diversion = true", "red": ""}])
def test_she_is_turned_for_the_urgent_call_and_then_goes_on(road, dispatcher, how):
    result = play(road("G,Far,09:00,green", "R,Mid,09:04,red", **how), f"none+{dispatcher}")
    assert arrivals(result) == {"R": 547, "G": 592}
    assert means(result, "diversions") == [1]
    assert "ignore" not in " ".join(answer(result.summary))


@pytest.mark.parametrize("dispatcher", BY_THE_RULE)
def test_not_without_the_setting_nor_for_a_call_of_the_same_class(road, dispatcher):
    policy = f"none+{dispatcher}"
    assert arrivals(play(road("G,Far,09:00,green", "R,Mid,09:04,red", red=""), policy)) == {"G": 570, "R": 615}
    assert arrivals(play(road("G,Far,09:00,red", "R,Mid,09:04,red"), policy)) == {"G": 570, "R": 615}


@pytest.mark.parametrize("dispatcher", BY_THE_RULE)
def test_not_if_a_free_unit_is_there_as_soon(road, dispatcher):
    scenario = road("G,Base,09:00,green", "R,Far,09:01,red", bases=("Mid", "Far"))
    assert arrivals(play(scenario, f"none+{dispatcher}")) == {"G": 545, "R": 543}


@pytest.mark.parametrize("dispatcher", BY_THE_RULE)
@pytest.mark.parametrize(("target", "arrival"), [(240, 547), (32, 549)])
def test_a_call_that_is_in_time_anyway_makes_no_other_late(road, dispatcher, target, arrival):
    """U2 comes on at 09:04 in Base, 5 minutes from the red call. She would reach the green one at 09:34."""
    scenario = road("G,Far,09:00,green", "R,Mid,09:04,red", bases=("Base", "Base"))
    first, second = scenario.nurses
    scenario = scenario.with_nurses([first, second.with_duties([second.duty._replace(start=544.0)])])
    scenario = with_settings(scenario, {"priorities.green.target_minutes": target})
    assert arrivals(play(scenario, f"none+{dispatcher}"))["R"] == arrival


@pytest.mark.parametrize("dispatcher", ["queue", "nearest", "dmexclp", "cover"])
def test_the_call_that_loses_its_unit_keeps_its_place(road, dispatcher):
    scenario = road("G,Far,09:00,green", "G2,Mid,09:02,green", "R,Mid,09:04,red")
    assert arrivals(play(scenario, f"none+{dispatcher}")) == {"R": 547, "G": 592, "G2": 637}


@pytest.mark.parametrize("dispatcher", BY_THE_RULE)
def test_more_urgent_calls_still_go_before_it(road, dispatcher):
    scenario = road("G,Far,09:00,green", "R,Mid,09:04,red", "R2,Mid,09:24,red")
    assert arrivals(play(scenario, f"none+{dispatcher}")) == {"R": 547, "R2": 569, "G": 614}


@pytest.mark.parametrize("dispatcher", BY_THE_RULE)
def test_two_urgent_calls_do_not_count_on_one_unit(road, dispatcher):
    scenario = road(
        "G,Far,09:00,green", "G2,Far,09:00,green", "R,Base,09:01,red", "R2,Base,09:01:30,red", bases=("Base",) * 2
    )
    found = arrivals(play(scenario, f"none+{dispatcher}"))
    assert max(found["R"], found["R2"]) == 545


@pytest.mark.parametrize("dispatcher", BY_THE_RULE)
def test_no_call_loses_its_unit_twice(road, dispatcher):
    scenario = road("G,Far,09:00,green", "R,Mid,09:04,red", "R2,Mid,09:28,red")
    assert arrivals(play(scenario, f"none+{dispatcher}")) == {"R": 547, "G": 592, "R2": 637}


@pytest.mark.parametrize(
    ("dispatcher", "words"), [("insert", "ignores"), ("reserve", "ignores"), (QUEUE, "may ignore")]
)
def test_a_dispatcher_that_ignores_it_says_so(road, dispatcher, words):
    result = play(road("G,Far,09:00,green", "R,Mid,09:04,red"), f"none+{dispatcher}")
    assert arrivals(result)["G"] == 570
    assert f"This dispatcher {words} diversion by priority" in " ".join(answer(result.summary))


def test_a_users_dispatcher_finds_it_waiting_in_its_old_place(road):
    seen = {}

    class Spy:
        def dispatch(self, view):
            seen[view.now] = [job.id for job in view.waiting]
            return load_dispatcher("queue").dispatch(view)

    play(road("G,Far,09:00,green", "G2,Mid,09:02,green", "R,Mid,09:04,red"), Policy(load_planner("none"), Spy()))
    assert seen[567] == ["G", "G2"]


def test_in_the_built_in_fleet_critical_calls_do_visibly_better():
    critical, urgent = play(load_scenario("ambulance-fleet"), "none+queue", 7, tables=False).summary["by"]["priority"]
    assert critical["response_mean"]["mean"] < 0.8 * urgent["response_mean"]["mean"]


@pytest.mark.parametrize("dispatcher", ["replan", "lookahead"])
def test_amid_visits_she_is_not_turned_for_a_call_that_can_wait_if_that_loses_one(village, dispatcher):
    """Turned at 09:04, she would be in Far at 10:00, too late for V. Going on, she reaches R at 10:42, in time."""
    scenario = village(
        f"diversion = true\n{CLASSES.format('').replace('= 8,', '= 120,')}",
        travel=ROAD,
        services="service,minutes\ncare,20\n",
        nurses=["U1,Base,08:00,16:00,,,,1,all"],
        appointments=["V,Far,care,09:52,10:13"],
        emergencies="emergency,region,called,priority,services\nG,Far,09:00,green,care\nR,Base,09:04,red,care\n",
    )
    assert means(play(scenario, f"search+{dispatcher}"), "loss", "diversions") == [0, 0]
