"""Every policy, on odd scenarios, before a referee that shares no logic with the engine."""

import random
from dataclasses import replace

import pytest
from kit import QUEUE, odd_scenario
from referee import referee

from callout.policies import hindsight, load_planner, load_policy
from callout.policies.registry import DISPATCHERS
from callout.scenarios import load_scenario
from callout.sim import Decision, Policy
from callout.sim.engine import simulate_day
from callout.sim.studies.batches import Arm
from callout.sim.tables import event_rows

EVERY_DISPATCHER = [*DISPATCHERS, QUEUE, "auto", "greedy", "sched7+3nmu"]
POLICIES = [f"search+{name}" for name in EVERY_DISPATCHER] + ["sched7+reserve", "sched7-3nmu+insert", "none+replan"]


class Meddler:
    """Gives lawful but senseless orders at every chance."""

    def dispatch(self, view):
        rng = random.Random(f"{view.seed} {view.now}")
        turned = [s for s in view.nurses if s.trip and s.trip.left < view.now and rng.random() < 0.2]
        jobs = [*view.waiting, *(job for s in view.nurses for job in s.route), *(s.job for s in turned if s.job)]
        routes = {state.id: [] for state in view.nurses}
        for job in rng.sample(jobs, len(jobs)):
            if able := [s for s in view.nurses if s.available and job.suits(s.nurse)]:
                routes[rng.choice(able).id].append(job)
        return Decision(routes, {}, [state.id for state in turned])


@pytest.mark.parametrize("seed", range(60))
def test_no_policy_breaks_a_rule(tmp_path, seed):
    scenario = odd_scenario(tmp_path, seed)
    for policy in [*map(load_policy, POLICIES), hindsight(), Policy(load_planner("sched7"), Meddler())]:
        for day in (1, 2):
            referee(Arm(scenario, policy).play(seed, day))


@pytest.mark.parametrize("name", ["attica", "attica-live", "earthquake"])
@pytest.mark.parametrize("policy", ["sched7+nearest", "search+lookahead", "none+auto"])
def test_built_in_scenarios_keep_the_rules(name, policy):
    referee(Arm(load_scenario(name), load_policy(policy)).play(0, 1))


@pytest.mark.parametrize(
    ("change", "complaint"),
    [({"departed": 5}, "no travel is skipped"), ({"departed": -200}, "she was sent first")],
)
def test_the_referee_catches_a_forged_log(attica, change, complaint):
    log = Arm(attica, load_policy("sched7+nearest")).play(0, 1)
    place, visit = next((n, v) for n, v in enumerate(log.visits) if log.jobs[v.job].kind == "emergency")
    log.visits[place] = visit._replace(**{name: getattr(visit, name) + by for name, by in change.items()})
    with pytest.raises(AssertionError, match=complaint):
        referee(log)


@pytest.mark.parametrize("dispatcher", EVERY_DISPATCHER)
@pytest.mark.parametrize("name", ["attica", "attica-live"])
def test_changing_later_calls_never_changes_an_earlier_decision(name, dispatcher):
    scenario, noon = load_scenario(name), 720
    day = scenario.draw(3, 1)
    early = [call for call in day.calls if call.released < noon]
    others = [call for call in scenario.draw(4, 1).calls if call.released >= noon][:-2]
    late = [call._replace(number=len(day.appointments) + len(early) + n) for n, call in enumerate(others)]
    logs = [
        simulate_day(scenario, load_policy(f"search+{dispatcher}"), d)
        for d in (day, replace(day, calls=(*early, *late)))
    ]
    mornings = [[row for row in event_rows(log) if row[1] < noon and row[2] != "missed"] for log in logs]
    assert len(early) > 2
    assert mornings[0] == mornings[1]
    assert event_rows(logs[0]) != event_rows(logs[1])


def test_a_policy_is_not_shown_the_table_of_calls(village):
    seen = []

    class Spy:
        def dispatch(self, view):
            seen.append(
                (view.now, view.scenario.emergencies, view.scenario.draw().calls, [job.id for job in view.waiting])
            )

    scenario = village(emergencies=["E1,A,jab,09:00,90", "E2,A,jab,12:00,90"])
    simulate_day(scenario, Policy(load_planner("none"), Spy()), scenario.draw())
    assert seen == [(480, (), (), []), (540, (), (), ["E1"]), (720, (), (), ["E2"])]
