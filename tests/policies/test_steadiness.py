"""Routes that change only for a gain, and the figures that count their changes."""

import pytest
from kit import play, timeline

from callout.policies import load_policy
from callout.policies.routing.pricing import tariff
from callout.policies.routing.router import Router
from callout.scenarios import load_scenario, with_settings
from callout.sim import Runner, run

PAIR = ["N1,A,08:00,16:00,,,,1,all", "N2,B,08:00,16:00,,,,5,jab"]
FIGURES = ("reassigned", "short_notice_changes", "not_as_planned")


def clash(village, toml=""):
    """N1 is planned for V1, and only she can take E1, which keeps her until V1's window has closed."""
    tables = {"appointments": ["V1,A,jab,09:00,09:20"], "emergencies": ["E1,A,care,08:50,20"]}
    return play(village(toml, nurses=PAIR, **tables), "sched7+replan")


def figures(result):
    return [result.summary["metrics"][name]["mean"] for name in FIGURES]


def test_a_move_ten_minutes_before_a_visit_is_at_short_notice(village):
    assert figures(clash(village)) == [1, 1, 1]


@pytest.mark.parametrize(("visit", "at_short_notice"), [("09:49,10:09", 1), ("09:51,10:11", 0)])
def test_short_notice_is_under_an_hour(village, visit, at_short_notice):
    services = "service,minutes\njab,10\nlong,120\n"
    tables = {"appointments": [f"V1,A,jab,{visit}"], "emergencies": ["E1,A,long,08:50,20"], "services": services}
    assert figures(play(village(nurses=PAIR, **tables), "sched7+replan")) == [1, at_short_notice, 1]


def test_a_frozen_visit_stays_even_at_the_cost_of_a_call(village):
    frozen, free = (clash(village, f"freeze_minutes = {minutes}") for minutes in (11, 9))
    assert (timeline(frozen)["V1"][0], figures(frozen)) == ("N1", [0, 0, 0])
    assert frozen.summary["metrics"]["emergencies_missed"]["mean"] == 1
    assert (timeline(free)["V1"][0], free.summary["metrics"]["loss"]["mean"]) == ("N2", 0)


def test_the_price_that_counts_is_that_of_the_notice(village):
    dear_early = clash(village, "change_weight = 100000\nshort_notice_weight = 1")
    dear_late = clash(village, "change_weight = 1\nshort_notice_weight = 100000")
    assert (figures(dear_early)[0], figures(dear_late)[0]) == (1, 0)


def test_a_weight_that_is_not_set_follows_the_other():
    live = load_scenario("attica-live")
    early, late = (
        tariff(with_settings(live, {key: 12}), "readiness").steadiness
        for key in ("change_weight", "short_notice_weight")
    )
    assert early.short_notice > early.early == 12
    assert (late.early, late.short_notice) == (12, 12)


def test_amid_delays_routes_are_steadier_than_with_no_price():
    live, policy = load_scenario("attica-live"), load_policy("search+replan")
    priced, free = (
        figures(run(scenario, policy, days=4, seed=3, runner=Runner(1)))
        for scenario in (live, with_settings(live, {"change_weight": 0}))
    )
    assert priced[0] < 0.5 * free[0]
    assert priced[1] < priced[0]


@pytest.mark.parametrize(("cv", "is_news"), [(0.001, False), (1.0, True)])
def test_a_visit_that_ends_when_expected_starts_no_search(village, monkeypatch, cv, is_news):
    triggers, look = [], Router.look

    def noting(router, view, *more):
        triggers.append(view.trigger)
        look(router, view, *more)

    monkeypatch.setattr(Router, "look", noting)
    visits = [f"V{n},A,care,{9 + n}:00,{12 + n}:00" for n in range(4)]
    scenario = village(f"[uncertainty]\nservice_cv = {cv}", appointments=visits)
    run(scenario, load_policy("sched7+replan"), days=1, runner=Runner(1))
    # The first has no earlier search to go by.
    assert (triggers.count("completion") > 1) == is_news
