"""A large service is searched near the news, and planned in parts, with no job lost by that."""

import numpy as np
import pytest
from kit import play, timeline

from callout.policies import load_planner
from callout.policies.routing.nearby import NEIGHBOURS, WIDER, near_the_news
from callout.policies.routing.router import Router
from callout.sim import Policy, Trigger, plan
from callout.sim.engine import lookout
from callout.sim.engine.evening import evening_view


def nurses(count, base, first=0, services="all"):
    return [f"N{first + n},{base},08:00,16:00,,,,1,{services}" for n in range(count)]


def at_the_call(scenario):
    view = evening_view(scenario, scenario.draw(), foresight=True)
    return view._replace(trigger=Trigger.CALL, new=view.waiting)


def test_a_search_takes_in_the_nearest_nurses_who_have_the_skill(village):
    roster = nurses(20, "A") + nurses(5, "C", 20, "jab") + nurses(NEIGHBOURS, "B", 25)
    view = at_the_call(village(nurses=roster, emergencies=["E1,C,care,09:00,60"]))
    assert [state.id for state in near_the_news(view, NEIGHBOURS).nurses] == [f"N{25 + n}" for n in range(NEIGHBOURS)]


def test_a_small_service_is_searched_whole(village):
    view = at_the_call(village(nurses=nurses(WIDER, "A"), emergencies=["E1,C,care,09:00,60"]))
    assert near_the_news(view, NEIGHBOURS) is view


@pytest.mark.parametrize(("busy", "sizes"), [(NEIGHBOURS - 1, [NEIGHBOURS]), (NEIGHBOURS, [NEIGHBOURS, WIDER])])
def test_the_search_widens_only_if_it_would_lose_a_job(village, monkeypatch, busy, sizes):
    seen, look = [], Router.look

    def noting(router, view, *more):
        seen.extend([len(view.nurses)] * (view.trigger == "call"))
        look(router, view, *more)

    monkeypatch.setattr(Router, "look", noting)
    # Those at A have visits that nobody from C could reach, and the call would make one of them late.
    visits = [f"V{n},A,care,09:00,09:31" for n in range(busy)]
    roster = nurses(NEIGHBOURS, "A") + nurses(30, "C", NEIGHBOURS, "jab")
    result = play(village(nurses=roster, appointments=visits, emergencies=["E1,B,jab,08:50,25"]), "sched7+replan")
    assert (seen, result.summary["metrics"]["loss"]["mean"]) == (sizes, 0)
    assert (int(timeline(result)["E1"][0][1:]) >= NEIGHBOURS) == (WIDER in sizes)


def test_a_plan_made_in_parts_holds_each_visit_once_and_on_time(village):
    roster = nurses(12, "A") + nurses(12, "B", 12) + nurses(12, "C", 24)
    visits = [f"V{n},{'ABC'[n % 3]},care,{8 + n % 5}:{n % 50:02},{11 + n % 5}:00" for n in range(245)]
    scenario = village(nurses=roster, appointments=visits)
    first, searched = (plan(scenario, load_planner("search", effort=n, iterations=0)).summary for n in (0, 20))
    assert sorted(visit["job"] for visit in searched["visits"]) == sorted(f"V{n}" for n in range(245))
    assert not any(visit["late"] for visit in searched["visits"])
    assert searched["travel_minutes"] < first["travel_minutes"]


EXPECTED = []


class NotingFinishes:
    def dispatch(self, view):
        EXPECTED.append([state.free_at for state in view.nurses])


def test_expected_finishes_are_at_most_a_few_minutes_out_of_date(village, monkeypatch):
    visits = [f"V{n},{'AB'[n % 2]},care,{8 + n % 3:02}:{n % 60:02},16:00" for n in range(120)]
    scenario = village("[uncertainty]\nservice_cv = 0.5\ntravel_cv = 0.3", nurses=nurses(30, "A"), appointments=visits)

    def shown():
        EXPECTED.clear()
        play(scenario, Policy(load_planner("sched7"), NotingFinishes(), "noting"))
        return np.array(EXPECTED)

    rough = shown()
    monkeypatch.setattr(lookout, "_MOST_WATCHED_EXACTLY", 30)
    assert 0 < np.abs(rough - shown()).max() < 4
