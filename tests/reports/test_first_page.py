"""What a reader with one minute is told, in which order, and in which words."""

import pytest
from kit import play

from callout.policies import load_policy
from callout.reports import answer, next_steps
from callout.reports.output.page import report_page
from callout.reports.studies import report_of
from callout.scenarios import InputError, with_settings
from callout.scenarios.model.clock import show_hours
from callout.sim import Runner, compare, stress

# From A, the call in A is reached in 5 minutes, that in B in 10, and that in C in 40.
NEAR = "E1,A,jab,09:00,8"
LATE = "E2,B,jab,11:00,8"
FAR = "E3,C,jab,14:00,8"
RULES = 'late_limit_minutes = 5\nidle = "base"\n'
STANDARDS = "standards = [{ share = 0.5, minutes = 8 }, { share = 0.9, minutes = 9 }]\n"


def brief(result):
    return report_of(result.summary).brief()


def figures_of(result):
    return {figure.label: figure for figure in brief(result).figures}


def test_each_standard_comes_first_with_its_verdict(village):
    result = play(village(RULES + STANDARDS, emergencies=[NEAR, LATE]), "none+queue", 2)
    assert [verdict.mood for verdict in brief(result).verdicts] == ["good", "bad"]
    first, second, *_ = answer(result.summary)
    assert "50% of calls within 8 minutes is met" in first and "90% of calls within 9 minutes is not met" in second


def test_the_map_shows_the_standard_that_is_not_met(village):
    result = play(village(RULES + STANDARDS, emergencies=[NEAR, LATE]), "none+queue", 2)
    by_region = {row["region"]: row["standards"] for row in result.summary["by"]["region"]}
    assert (by_region["A"], by_region["B"]) == ([[2, 2], [2, 2]], [[0, 2], [0, 2]])
    assert "are reached within 9 minutes" in report_page(result.summary, result.replay)


@pytest.mark.parametrize(
    ("calls", "label", "value"),
    [
        ([NEAR, LATE], "Calls late", "50.0%"),
        ([NEAR, FAR], "Calls missed", "50.0%"),
        ([NEAR, LATE, FAR], "Calls not reached in time", "66.7%"),
    ],
)
def test_a_late_arrival_is_never_called_missed(village, calls, label, value):
    scenario = village(RULES, emergencies=calls)
    policies = [load_policy("none+queue"), load_policy("none+nearest")]
    result = play(scenario, "none+queue", 2)
    assert figures_of(result)[f"{label} (target 8 min)"].value == value
    swept = stress(scenario, policies[:1], setting="turnout_minutes", values=[0, 1], days=2, runner=Runner(1))
    for study in (result, compare(scenario, policies, days=2, runner=Runner(1)), swept):
        advice = [step.may_help for step in next_steps(study.summary)]
        words = " ".join([*brief(study).sentences, *figures_of(study), *advice])
        assert ("miss" in words) == (LATE not in calls)


def test_the_cost_is_a_key_figure_and_without_prices_the_hours_are(village):
    scenario = village(RULES, emergencies=[NEAR])
    assert figures_of(play(scenario, "none+queue", 2))["Staff hours a day"].value == "8"
    priced = with_settings(scenario, {"costs.per_hour": 50, "costs.currency": "EUR"})
    assert figures_of(play(priced, "none+queue", 2))["Cost a day"].value == "400 EUR"


def test_a_comparison_sets_the_second_side_beside_the_best(village):
    today = village(RULES + STANDARDS + 'name = "today"', emergencies=[NEAR])
    slower = with_settings(today, {"name": "slower", "turnout_minutes": 3.5})
    result = compare([slower, today], [load_policy("none+queue")], days=2, runner=Runner(1))
    response = figures_of(result)["Mean response"]
    assert (response.value, response.beside) == ("5.0 min", "8.5 under slower")
    assert "within 8 minutes is met under today, at 100.0%; not met under slower, at 0.0%." in answer(result.summary)[0]


def test_the_terminal_is_short_unless_it_is_asked_for_all(callout):
    command = "run", "ambulance", "--policy", "none+queue", "--days", 14
    short, full = (callout(*command, *flags).out for flags in ([], ["--full"]))
    assert len(short.splitlines()) < 35 and "Misses by reason" not in short
    assert "Misses by reason" in full and "handling the call" in full


def test_advice_for_a_large_service_asks_for_fewer_days(attica):
    def days(scale):
        summary = play(attica, "search+replan", 8).summary
        summary["resolved"]["jobs_a_day"] *= scale
        summary["reasons"] = [{"reason": "held_back", "emergencies": 50, "appointments": 0}]
        return next_steps(summary)[0].request.days

    assert days(0.1) is None and days(10) == 14


@pytest.mark.parametrize(
    ("hours", "label"),
    [((0, 24), "00:00-24:00"), ((16, 24), "16:00-24:00"), ((22, 30), "22:00-06:00"), ((7, 31), "07:00-07:00 (24 h)")],
)
def test_a_shift_is_labelled_so_that_its_length_shows(hours, label):
    assert show_hours(60 * hours[0], 60 * hours[1]) == label


def test_no_report_labels_a_shift_as_empty(village):
    summary = play(village(nurses=["N1,A,00:00,24:00,,,,1,all"], emergencies=[NEAR]), "none+queue").summary
    assert [summary["nurses"][0]["shift"], summary["by"]["shift"][-1]["shift"]] == ["00:00-24:00"] * 2


def test_a_proposal_is_reported_on_even_if_it_is_worse(village):
    today = village(RULES + STANDARDS + 'name = "today"', emergencies=[NEAR])
    slower = with_settings(today, {"name": "slower", "turnout_minutes": 3.5})
    policies = [load_policy("none+queue"), load_policy("none+nearest")]
    result = compare([today, slower], policies, days=2, runner=Runner(1), proposal=True)
    sides = [(side["label"], side["policy"]) for side in result.summary["policies"]]
    assert sides == [("today", "none+queue"), ("slower", "none+nearest")]
    standard, _, lead, _ = brief(result).verdicts
    assert (standard.mood, lead.mood) == ("bad", "bad")
    assert lead.sentence.startswith("slower is worse than today: its loss, which weighs all misses, is 3.00")
    assert figures_of(result)["Mean response"].value == "8.5 min"
    assert brief(compare([today, slower], policies[:1], days=2, runner=Runner(1))).verdicts[0].mood == "plain"
    with pytest.raises(InputError, match="it takes two sides"):
        compare(today, policies[:1], proposal=True)


def test_a_standard_with_minutes_of_its_own_is_told_where_it_fails_and_what_may_mend_it(village):
    # From A, every call in B takes 10 minutes or more. All are within their target.
    rules = (
        RULES + 'standards = [{ share = 0.9, minutes = 9 }]\n[emergencies]\ntarget_minutes = 90\nservices = ["jab"]\n'
    )
    rules += 'regions = ["A", "B"]\nbatches = [{ from = "09:00", to = "15:00", count = 1 }]'
    result = play(village(rules, nurses=["N1,A,08:00,16:00,,,,1,all"]), "none+queue", 40)
    assert brief(result).findings[0].startswith("Too few are reached within 9 minutes in region B (0%). ")
    assert [step.request.open for step in next_steps(result.summary, "callout run village")] == [0, 3]


def test_a_ranking_says_when_its_best_side_is_worse_for_the_standard(village):
    """From A, the near call takes 5 minutes, and the far one is lost. From C it is the other way round."""
    rules = RULES + 'standards = [{ share = 0.3, minutes = 8, priority = "low" }]\n'
    rules += "[priorities]\nhigh = { weight = 9 }\nlow = { weight = 1 }\n"
    calls = "emergency,region,services,called,target_minutes,priority\nE1,A,jab,09:00,8,low\nE2,C,jab,14:00,8,high\n"
    sides = [
        village(f'name = "{base}"\n{rules}', emergencies=calls, nurses=[f"N1,{base},08:00,16:00,,,,1,all"])
        for base in "AC"
    ]
    result = compare(sides, [load_policy("none+queue")], days=2, runner=Runner(1))
    _, best, _, last = (verdict.sentence for verdict in brief(result).verdicts)
    assert best.startswith("C has the least loss") and last.endswith("low calls within 8 minutes, A does better.")
    for proposal, opening in [(sides, "C is better than A"), (sides[::-1], "A is worse than C")]:
        result = compare(proposal, [load_policy("none+queue")], days=2, runner=Runner(1), proposal=True)
        _, lead, but, _ = (verdict.sentence for verdict in brief(result).verdicts)
        assert lead.startswith(opening) and but == last


@pytest.mark.parametrize(("probability", "varies"), [(1, False), (0.5, True)])
def test_a_road_that_is_always_closed_leaves_every_day_the_same(village, probability, varies):
    road = f'closures = [{{ between = ["A", "B"], from = "08:00", to = "16:00", probability = {probability} }}]\n'
    scenario = village(RULES + road, emergencies=[NEAR, LATE])
    assert (scenario.demand.varies, scenario.has_surprises) == (varies, True)
