"""The search for links against brute force, CP-SAT and the engine's own rules."""

import itertools
from math import inf

import pytest
from hypothesis import given, settings
from odd import odd_scenarios, with_patients

from callout.policies import load_planner
from callout.scenarios import with_settings
from callout.sim import plan
from callout.sim.engine.evening import evening_view, make_plan


def without_breaks(odd):
    scenario = with_settings(odd.load(), {"continuity_weight": 0, "balance_weight": 0, "continuous": False})
    return scenario.with_nurses(n.with_duties([n.duties[0]._replace(breaks=())]) for n in scenario.nurses)


def cost_of(view, routes, may_be_late):
    """Travel and lateness, by raising starts until all rules hold. It shares nothing with sim.links."""
    timetable, starts = view.timetable, {job.id: job.released for route in routes for job in route}
    ties = []
    for row in view.scenario.appointments:
        if row.together and (row.id in starts) != (row.together in starts):
            return inf
        if row.id in starts and row.together:
            ties += [(row.id, row.together, 0), (row.together, row.id, 0)]
        if row.id in starts and row.after:
            if row.after not in starts:
                return inf
            usual = next(job.minutes for job in view.waiting if job.id == row.after)
            least = usual if row.min_gap is None and row.max_gap is None else row.min_gap or 0
            ties += [(row.after, row.id, least), (row.id, row.after, -inf if row.max_gap is None else -row.max_gap)]
    for state, route in zip(view.nurses, routes):
        table, number = timetable.roads.by_nurse[state.nurse.number], state.nurse.number
        for first in route[:1]:
            trip = 0 if timetable.starts_at_door(state.nurse, first) else table[state.region][first.region]
            starts[first.id] = max(starts[first.id], state.nurse.start + trip)
        pairs = itertools.pairwise(route)
        ties += [(a.id, b.id, a.minutes_by_nurse[number] + table[a.region][b.region]) for a, b in pairs]
    for _ in range(len(starts) + 1):
        for a, b, lag in ties:
            starts[b] = max(starts[b], starts[a] + lag)
    if any(starts[b] < starts[a] + lag - 1e-7 for a, b, lag in ties):
        return inf
    late = [0]
    for state, route in zip(view.nurses, routes):
        for job in route:
            finish = starts[job.id] + job.minutes_by_nurse[state.nurse.number]
            late.append(max(0, finish - job.deadline))
            if finish > timetable.latest_finish(state.nurse, job.region, False) + 1e-7:
                return inf
    travel = sum(timetable.travel(state, route) for state, route in zip(view.nurses, routes))
    return travel + sum(late) + max(late) if may_be_late or max(late) < 1e-7 else inf


def brute_force(view, may_be_late):
    """The least weight left out, and then the least cost, over all shares and orders."""
    best, choices = (
        (inf, inf),
        [[None, *(n for n, s in enumerate(view.nurses) if j.suits(s.nurse))] for j in view.waiting],
    )
    for owners in itertools.product(*choices):
        lost = sum(job.weight for job, owner in zip(view.waiting, owners) if owner is None)
        shares = [[job for job, owner in zip(view.waiting, owners) if owner == n] for n in range(len(view.nurses))]
        for routes in itertools.product(*map(itertools.permutations, shares)) if lost <= best[0] else ():
            if (cost := cost_of(view, routes, may_be_late)) < inf:
                best = min(best, (lost, cost))
    return best


def result_of(scenario, name, objective):
    summary = plan(
        scenario, load_planner(name, objective=objective, **({"effort": 400} if name == "search" else {}))
    ).summary
    weights = {job.id: job.weight for job in scenario.draw().appointments}
    late = [0, *(visit["late"] for visit in summary["visits"])]
    return sum(map(weights.get, summary["unassigned"])), summary["travel_minutes"] + sum(late) + max(late)


SMALL = with_patients(odd_scenarios(certain=True, appointments=4, rush=False), links=(0, 1, 2, 2, 3))


@pytest.mark.parametrize("objective", ["travel", "lateness"])
@settings(max_examples=30)
@given(odd=SMALL)
def test_search_and_exact_equal_brute_force(objective, odd):
    pytest.importorskip("ortools", reason="the extra `exact` is not installed")
    scenario = without_breaks(odd)
    best = brute_force(evening_view(scenario, scenario.draw()), objective == "lateness")
    for name in ("search", "exact"):
        assert result_of(scenario, name, objective) == pytest.approx(best, abs=0.02), name


@settings(max_examples=20)
@given(odd=with_patients(odd_scenarios(certain=True, appointments=6, rush=False), terms=False))
def test_search_equals_exact_with_breaks_too(odd):
    pytest.importorskip("ortools", reason="the extra `exact` is not installed")
    assert result_of(odd.load(), "search", "travel") == pytest.approx(
        result_of(odd.load(), "exact", "travel"), abs=0.02
    )


@pytest.mark.parametrize("objective", ["travel", "readiness", "lateness"])
@settings(max_examples=60)
@given(odd=with_patients(odd_scenarios(certain=True)))
def test_the_timetable_keeps_every_visit_and_start_that_the_search_plans(objective, odd):
    scenario = odd.load()
    view = make_plan(load_planner("search", objective=objective), evening_view(scenario, scenario.draw()))
    ties = view.timetable.ties
    assert not ties.blocked
    assert all(ties.starts[meeting] == pytest.approx(start) for meeting, start in ties.agreed.items())
    for state in view.nurses:
        assert tuple(stop.job for stop in view.forecast(state) if stop.job) == state.route
