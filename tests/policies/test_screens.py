"""The compiled screens, held to the engine."""

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from kit import write_village
from staffing import engine_counts

from callout.policies import load_dispatcher, load_policy
from callout.policies.dispatch.queue import Queue
from callout.scenarios import load_scenario
from callout.sim.screens import CALLS, screen_of

WEEK = range(1, 8)


@st.composite
def fleets(draw):
    """Small services that use only the rules which the fleet screen claims to follow exactly."""

    def pick(*options):
        return draw(st.sampled_from(options))

    rng = np.random.default_rng(draw(st.integers(0, 10_000)))
    points = rng.uniform(0, 20, (4, 2)).round(2)
    minutes = (2 + np.hypot(*(points[:, None] - points).T)).round(3)
    has_types = pick(False, True)
    shifts = ("00:00,24:00", "07:00,19:00", "19:00,07:00", "10:00,14:00")
    units = [
        f"U{n},{('medic', 'car')[n % 2] * has_types},{pick(*'ABCD')},{pick(*shifts)},{pick('', '', 'Mon-Fri')},all"
        for n in range(draw(st.integers(2, 5)))
    ]
    toml = f"""continuous = true
warm_up_days = 1
idle = "base"
en_route = "line"
return_factor = {pick(1, 1.4)}
late_limit_minutes = {pick(0, 45, 300)}
overtime_minutes = {pick(0, 120)}
dispatch_minutes = {pick(0, 1.5)}
turnout_minutes = {pick(0, 2)}
standards = [
    {{ priority = "red", share = 0.9, minutes = 11 }},
    {{ share = 0.5, minutes = 14, full = {str(has_types).lower()} }},
]
rush_hours = {pick("[]", '[{ from = "07:00", to = "10:00", factor = 1.5 }]')}
uncertainty.service_cv = {pick(0, 0.5)}
transport = {{ share = {pick(0, 0.6)}, handover_minutes = 20, handover_cv = {pick(0, 0.5)} }}
priorities.red = {{ share = 1, target_minutes = 12, weight = 9 }}
priorities.green = {{ share = 2, target_minutes = 25 }}
[emergencies]
per_hour = {rng.uniform(0.2, 1.5, 24).round(2).tolist()}
weekdays = {pick("[1, 1, 1, 1, 1, 1, 1]", "[1, 1, 1, 1, 2, 2, 0.5]")}
"""
    tables = {
        "nurses": "\n".join(["nurse,unit_type,base,start,end,days,services", *units]),
        "regions": "\n".join(["region,x,y", *(f"{name},{x},{y}" for name, (x, y) in zip("ABCD", points))]),
        "travel": "\n".join(["region,A,B,C,D", *(",".join(map(str, [n, *row])) for n, row in zip("ABCD", minutes))]),
        "hospitals": f"hospital,region,bays\nH1,A,{pick('', 1)}\nH2,C,\n",
        "responses": ["jab,car,,1,,,no", "care,medic,,1,,,yes", "care,car,,1,,10,no"] if has_types else None,
    }
    return toml, tables


@given(fleets())
@settings(max_examples=40, deadline=None, derandomize=True, phases=[Phase.generate])
def test_under_queue_the_fleet_screen_fails_the_same_calls_as_the_engine(tmp_path_factory, fleet):
    toml, tables = fleet
    scenario = load_scenario(write_village(tmp_path_factory.mktemp("fleet"), toml, **tables))
    real = engine_counts(scenario, "none+queue", WEEK)
    modelled = screen_of(Queue(), scenario, 0).replay(scenario.nurses, WEEK)
    # The screen draws no calls after its last day, so that day may end otherwise.
    assert modelled.rates[:-1].tolist() == real.rates[:-1].tolist()
    assert real.totals[CALLS, 1] > 50


@pytest.mark.parametrize(
    ("scenario", "dispatcher"), [("ambulance", "dmexclp"), ("ambulance", "cover"), ("ambulance-fleet", "queue")]
)
def test_where_it_only_approximates_it_ranks_a_halved_fleet_as_the_engine_does(scenario, dispatcher):
    whole = load_scenario(scenario)
    screen = screen_of(load_dispatcher(dispatcher), whole, 0)
    for roster in (whole.nurses, whole.nurses[::2]):
        real = engine_counts(whole.with_nurses(roster), f"none+{dispatcher}", WEEK).shares[CALLS]
        assert screen.replay(roster, WEEK).shares[CALLS] == pytest.approx(real, rel=0.25, abs=0.012)


def test_the_screen_of_visits_orders_rosters_as_the_engine_does(attica):
    screen = screen_of(load_dispatcher("replan"), attica, 0)
    quick = load_policy().stand_in.name
    rosters = attica.nurses, attica.nurses[:9], attica.nurses[:6]
    real = [engine_counts(attica.with_nurses(roster), quick, range(1, 21)).shares for roster in rosters]
    modelled = [screen.replay(roster, range(1, 21)).shares for roster in rosters]
    assert np.argsort(real, axis=0).tolist() == np.argsort(modelled, axis=0).tolist() == [[0, 0], [1, 1], [2, 2]]
    assert np.array(modelled) == pytest.approx(np.array(real), rel=0.4, abs=0.03)


def test_a_dispatcher_of_ones_own_does_not_inherit_a_screen(attica):
    class Mine(Queue):
        pass

    assert screen_of(Mine(), load_scenario("ambulance"), 0) == "no screen models this dispatcher"
    assert "no screen models appointments" in screen_of(Queue(), attica, 0)
