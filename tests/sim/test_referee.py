"""Every policy, on odd scenarios, before a referee that shares no logic with the engine."""

import random
from collections import Counter
from dataclasses import replace

import pytest
from hypothesis import given, settings
from kit import QUEUE
from odd import odd_scenarios, with_choices, with_crews, with_fleets, with_patients
from referee import referee

from callout.policies import hindsight, load_planner, load_policy
from callout.policies.registry import DISPATCHERS
from callout.scenarios import load_scenario
from callout.scenarios.demand.periods import Period
from callout.scenarios.files.source import builtin_names
from callout.sim import Decision, Policy
from callout.sim.engine.operation import simulate_day, simulate_period
from callout.sim.engine.reasons import REASONS
from callout.sim.measures.rows import event_rows
from callout.sim.workers.batches import Arm

EVERY_DISPATCHER = [*DISPATCHERS, QUEUE, "auto", "greedy", "sched7+3nmu"]
POLICIES = [f"search+{name}" for name in EVERY_DISPATCHER] + ["sched7+reserve", "sched7-3nmu+insert", "none+replan"]
FAR_SENIORS = ["S1,C,08:00,16:00,,,,5,all", "S2,C,08:00,16:00,,,,5,all"]


class Meddler:
    """Gives lawful but senseless orders at every chance."""

    def dispatch(self, view):
        rng = random.Random(f"{view.seed} {view.now}")
        turned = [s for s in view.nurses if s.trip and s.trip.left < view.now and rng.random() < 0.2]
        jobs = [*view.waiting, *(job for s in view.nurses for job in s.route), *(s.job for s in turned if s.job)]
        routes = {state.id: [] for state in view.nurses}
        for job in rng.sample(jobs, len(jobs)):
            job = rng.choice(job.versions) if job.other_windows else job
            if able := [s for s in view.nurses if s.available and job.suits(s.nurse)]:
                routes[rng.choice(able).id].append(job)
        return Decision(routes, {}, [state.id for state in turned])


def logs(scenario, policy, seed=0, days=1):
    special = {"hindsight": hindsight(), "meddler": Policy(load_planner("sched7"), Meddler())}
    # Few futures make worse choices, which must keep the rules all the same.
    name = policy.replace("lookahead", "lookahead(futures=16, iterations=60)")
    return list(Arm(scenario, special.get(policy) or load_policy(name)).logs(seed, range(1, days + 1)))


@pytest.mark.parametrize("policy", [*POLICIES, "hindsight", "meddler"], ids=lambda name: name[-20:])
@settings(max_examples=30)
@given(odd=odd_scenarios())
def test_no_policy_breaks_a_rule(policy, odd):
    for log in logs(odd.load(), policy, odd.seed, days=2):
        referee(log)


@pytest.mark.parametrize("policy", [*POLICIES, "hindsight", "meddler"], ids=lambda name: name[-20:])
@settings(max_examples=16)
@given(odd=odd_scenarios(rotas=True))
def test_no_policy_breaks_a_rule_on_a_rota_or_across_midnight(policy, odd):
    for log in logs(odd.load(), policy, odd.seed, days=3):
        referee(log)


@pytest.mark.parametrize("policy", [*POLICIES[:6], *POLICIES[-3:], "hindsight", "meddler"], ids=lambda name: name[-20:])
@settings(max_examples=20)
@given(odd=with_patients(odd_scenarios() | odd_scenarios(rotas=True)))
def test_no_policy_breaks_a_rule_of_patients_or_links(policy, odd):
    for log in logs(odd.load(), policy, odd.seed, days=2):
        referee(log)


ANY_VISITS = odd_scenarios() | odd_scenarios(rotas=True) | odd_scenarios(rotas=True)


@pytest.mark.parametrize("policy", [*POLICIES[:6], *POLICIES[-4:], "hindsight", "meddler"], ids=lambda name: name[-20:])
@settings(max_examples=25)
@given(odd=with_choices(ANY_VISITS | with_patients(ANY_VISITS)))
def test_no_policy_breaks_a_rule_of_windows_or_deferral(policy, odd):
    for log in logs(odd.load(), policy, odd.seed, days=2):
        referee(log)


@pytest.mark.parametrize(
    ("cells", "complaint"),
    [
        ("Mon,09:00,09:30,", "only a visit with defer_days"),
        ("Mon Tue,09:00,09:30,2", "nor until the next such visit"),
        ("Mon,09:00,09:45,2", "its window"),
    ],
)
def test_the_referee_catches_a_visit_that_is_put_off_against_the_table(village, cells, complaint):
    def scenario(own):
        header = "appointment,region,services,days,earliest,latest,defer_days"
        return village("continuous = true", appointments=f"{header}\nU,A,care,Mon,09:00,09:30,\nV,A,care,{own}")

    (log,) = logs(scenario("Mon,09:00,09:30,2"), "search+queue")
    referee(log)
    with pytest.raises(AssertionError, match=complaint):
        referee(replace(log, scenario=scenario(cells)))


@pytest.mark.parametrize("policy", [*POLICIES[:8], "search+greedy", "hindsight", "meddler"])
@settings(max_examples=20)
@given(odd=with_crews(odd_scenarios() | odd_scenarios(rotas=True)))
def test_no_policy_breaks_a_rule_of_crews(policy, odd):
    for log in logs(odd.load(), policy, odd.seed, days=2):
        referee(log)


@pytest.mark.parametrize(
    "policy", [*POLICIES[:9], "search+greedy", "hindsight", "meddler"], ids=lambda name: name[-20:]
)
@settings(max_examples=25)
@given(odd=with_fleets(with_crews(odd_scenarios() | odd_scenarios(rotas=True))))
def test_no_policy_breaks_a_rule_of_fleets(policy, odd):
    for log in logs(odd.load(), policy, odd.seed, days=2):
        referee(log, diverts_by_priority=policy not in ("meddler", "hindsight"))


@pytest.mark.parametrize("name", builtin_names())
@pytest.mark.parametrize("policy", ["sched7+nearest", "search+lookahead", "none+cover"])
def test_built_in_scenarios_keep_the_rules(name, policy):
    referee(*logs(load_scenario(name, {"warm_up_days": 0}), policy))


@pytest.mark.parametrize(
    ("change", "complaint"),
    [({"departed": 5}, "no travel is skipped"), ({"departed": -200}, "she was sent first")],
)
def test_the_referee_catches_a_forged_log(attica, change, complaint):
    (log,) = logs(attica, "sched7+nearest")
    place, visit = next((n, v) for n, v in enumerate(log.visits) if log.jobs[v.job].kind == "emergency")
    log.visits[place] = visit._replace(**{name: getattr(visit, name) + by for name, by in change.items()})
    with pytest.raises(AssertionError, match=complaint):
        referee(log)


@pytest.mark.parametrize(
    ("toml", "tables", "reason"),
    [
        ("", {"nurses": ["N1,A,08:00,16:00,,,,1,jab"], "emergencies": ["J,A,care,09:00,90"]}, "no_skill"),
        ("", {"emergencies": ["J,A,jab,19:00,90"]}, "nobody_on_duty"),
        ("", {"emergencies": ["J,C,jab,09:00,20"]}, "too_far"),
        ("", {"emergencies": ["J,A,care,15:45,20"]}, "shift_ends"),
        ("", {"emergencies": ["E1,A,care,09:00,90", "J,A,jab,09:10,20"]}, "all_busy"),
        ("", {"appointments": ["J,A,care,09:00,09:20"]}, "window_too_short"),
        ("", {"appointments": ["J,A,care,09:00,09:35"], "emergencies": ["E1,C,care,08:50,90"]}, "displaced"),
        ("[uncertainty]\nsick_probability = 1", {"emergencies": ["J,A,jab,10:00,90"]}, "nurse_sick"),
        ("[uncertainty]\ntravel_cv = 0.01", {"emergencies": ["J,C,jab,09:00,40"]}, "ran_late"),
        (
            "",
            {"nurses": ["N1,A,08:00,16:00,,,,1,all", *FAR_SENIORS], "emergencies": ["J,A,jab,09:00,20"]},
            "held_back",
        ),
    ],
)
def test_the_referee_accepts_the_true_reason_and_no_other(village, toml, tables, reason):
    log = next(log for log in logs(village(toml, **tables), "sched7+reserve", days=20) if log.reasons)
    ((number, found),) = log.reasons.items()
    assert found == reason
    referee(log)
    for forged in REASONS.keys() - {reason}:
        log.reasons[number] = forged
        with pytest.raises(AssertionError, match="the reason is true"):
            referee(log)


@pytest.mark.parametrize(
    ("played", "judged", "complaint"),
    [
        ("16:00,,,", "14:30,,,", "she expects to finish within her shift"),
        ("17:00,,,", "16:00,,,", "her shift ends on time"),
        ("16:00,30,14:10,16:00", "16:00,30,14:10,14:50", "she expects to fit her break in"),
        ("16:00,30,10:00,12:00", "16:00,30,09:00,10:00", "her break is not put off"),
    ],
)
def test_the_referee_holds_shift_ends_and_breaks_on_uncertain_days_too(village, played, judged, complaint):
    def scenario(shift):
        toml = "diversion = true\n[uncertainty]\nservice_cv = 0.1"
        return village(toml, nurses=[f"N1,A,08:00,{shift},1,all"], emergencies=["E1,A,care,14:00,10"])

    (log,) = logs(scenario(played), "none+nearest")
    referee(log)
    with pytest.raises(AssertionError, match=complaint):
        referee(replace(log, scenario=scenario(judged)))


@pytest.mark.parametrize("dispatcher", EVERY_DISPATCHER)
@pytest.mark.parametrize("name", ["attica", "attica-live"])
def test_changing_later_calls_never_changes_an_earlier_decision(name, dispatcher):
    scenario, noon = load_scenario(name), 720
    day = scenario.draw(3, 1)
    early = [call for call in day.calls if call.released < noon]
    others = [call for call in scenario.draw(4, 1).calls if call.released >= noon][:-2]
    late = [call._replace(number=len(day.appointments) + len(early) + n) for n, call in enumerate(others)]
    both = [
        simulate_day(scenario, load_policy(f"search+{dispatcher}"), d)
        for d in (day, replace(day, calls=(*early, *late)))
    ]
    mornings = [[row for row in event_rows(log) if row[1] < noon and row[2] != "missed"] for log in both]
    assert len(early) > 2
    assert mornings[0] == mornings[1]
    assert event_rows(both[0]) != event_rows(both[1])


@pytest.mark.parametrize("dispatcher", [*DISPATCHERS, QUEUE], ids=lambda name: name[-12:])
def test_nor_does_changing_the_calls_of_the_late_evening_and_the_next_day(dispatcher):
    # By 21:00 on day 2, day 3 has been drawn and planned.
    scenario, cut = load_scenario("attica-week"), 21 * 60

    def other(number):
        day, unlike = scenario.draw(3, number), scenario.draw(4, number).calls
        kept = [call for call in day.calls if (number, call.released) < (2, cut)]
        calls = kept + [call for call in unlike if (number, call.released) >= (2, cut)][1:]
        return replace(day, calls=tuple(c._replace(number=len(day.appointments) + n) for n, c in enumerate(calls)))

    periods = [Period(1, range(1, 4), draw) for draw in (lambda number: scenario.draw(3, number), other)]
    both = [simulate_period(scenario, load_policy(f"search+{dispatcher}"), period) for period in periods]
    before = [
        [row for row in event_rows(log) if (row[0] - 2) * 1440 + row[1] < cut and row[2] != "missed"] for log in both
    ]
    assert {row[0] for row in before[0]} == {1, 2, 3}
    assert before[0] == before[1]
    assert event_rows(both[0]) != event_rows(both[1])


@pytest.mark.parametrize("dispatcher", [*DISPATCHERS, QUEUE], ids=lambda name: name[-12:])
def test_nor_does_a_fleets_future_with_its_units_transports_and_handovers(dispatcher):
    """From 14:00 the calls are other ones. Each earlier call that is not yet at that stage gets other luck too."""
    changes = {"warm_up_days": 0, "transport.choose": "soonest", "transport.bays": 1, "emergencies.scale": 1.2}
    if dispatcher == "reserve":
        # It cannot keep up, and a backlog of hours would take minutes to play.
        changes["late_limit_minutes"] = 30
    scenario, cut = load_scenario("ambulance-fleet", changes), 14 * 60
    name = dispatcher.replace("lookahead", "lookahead(futures=8, iterations=30)").replace(
        "replan", "replan(iterations=30)"
    )

    def played(first):
        def draw(number):
            return first if number == 1 else replace(scenario.draw(3, number), calls=(), luck={})

        return simulate_period(scenario, load_policy(f"none+{name}"), Period(1, range(1, 2), draw))

    day, unlike = scenario.draw(3, 1), scenario.draw(4, 1)
    early = [job for job in day.calls if job.released < cut]
    as_drawn = played(replace(day, calls=tuple(job for job in day.calls if job.released < cut + 60)))
    luck = dict(day.luck)
    for visit in (visit for visit in as_drawn.visits if visit.job < len(early)):
        own = luck[visit.job]
        if visit.finished > cut:
            luck[visit.job] = own._replace(service=2 * own.service, transport=None)
        elif visit.cleared > cut:
            luck[visit.job] = own._replace(transport=own.transport._replace(handover_minutes=300.0))
    later = [job for job in unlike.calls if cut <= job.released < cut + 60]
    luck |= {number: unlike.luck[job.number] for number, job in enumerate(later, len(early))}
    calls = (*early, *(job._replace(number=number) for number, job in enumerate(later, len(early))))
    both = as_drawn, played(replace(day, calls=calls, luck=luck))
    before = [Counter(row for row in event_rows(log) if row[1] < cut and row[2] != "missed") for log in both]
    assert {"in_bay", "break_start"} <= {row[2] for row in before[0]} or dispatcher == "reserve"
    assert before[0] == before[1]
    assert event_rows(both[0]) != event_rows(both[1])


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
