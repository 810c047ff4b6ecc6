"""A policy that raises or answers nonsense gets a clear error, and extremes give sensible results."""

import pytest
from kit import play

from callout.policies import load_planner
from callout.scenarios import with_settings
from callout.sim import Decision, Policy, PolicyError


class AtCall:
    def __init__(self, answer):
        self.answer = answer

    def dispatch(self, view):
        return self.answer(view) if view.trigger == "call" else None


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (lambda view: 1 / 0, r"on day 1 at 09:00, raised ZeroDivisionError.*test_answers.py, line"),
        (lambda view: "N1", "where a mapping"),
        (lambda view: {"N9": view.calls}, "there is no nurse 'N9'"),
        (lambda view: {0: view.calls}, "named by their id"),
        (lambda view: {"N1": view.calls[0]}, "must be a list of jobs"),
        (lambda view: {"N1": ["E1"]}, "holds jobs from the view"),
        (lambda view: {"N1": [view.calls[0]._replace(deadline=1e9)]}, "holds jobs from the view"),
        (lambda view: {"N1": view.calls * 2}, "listed twice"),
        (lambda view: {"N2": view.calls}, "nurse N2 lacks the service care"),
        (lambda view: {"N3": view.calls}, "nurse N3 is off duty"),
        (lambda view: {"N1": [view.nurses[0].job]}, "V1 is not open"),
        (lambda view: {"N2": view.nurses[0].route}, "still on the route of nurse N1"),
        (lambda view: Decision(moves={"N1": 1}), "only an idle nurse"),
        (lambda view: Decision(moves={"N2": "B"}), "by its number"),
        (lambda view: Decision(moves={"N2": 2}), "past her break or the end of her shift"),
        (lambda view: Decision(divert=["N1"]), "does not allow diversion"),
        (lambda view: setattr(view.calls[0], "deadline", 0), "raised AttributeError"),
    ],
)
def test_a_broken_rule_is_named(village, answer, words):
    scenario = village(
        nurses=["N1,A,08:00,16:00,,,,1,all", "N2,A,08:00,09:30,,,,9,jab", "N3,A,05:00,08:00,,,,9,all"],
        appointments=["V1,A,care,08:50,10:00", "V2,B,jab,12:00,13:00"],
        emergencies=["E1,B,care,09:00,90"],
    )
    with pytest.raises(PolicyError, match=words):
        play(scenario, Policy(load_planner("sched7"), AtCall(answer)))


def test_a_planner_must_answer(attica):
    class Mute:
        def plan(self, view):
            pass

    with pytest.raises(PolicyError, match="Mute, planning day 1, broke a rule"):
        play(attica, Policy(Mute(), AtCall(None)))


def test_insisting_on_an_impossible_job_does_not_stop_the_clock(village):
    class Stubborn:
        def dispatch(self, view):
            return {"N1": view.waiting}

    assert play(
        village(emergencies=["E1,C,jab,09:00,5"]), Policy(load_planner("none"), Stubborn())
    ).jobs.reason.tolist() == ["too_far"]


def test_endless_moves_in_no_time_are_an_error(village):
    class Restless:
        def dispatch(self, view):
            return Decision(moves={"N1": 1 - view.nurses[0].region})

    with pytest.raises(PolicyError, match="no time passes"):
        play(village(travel="region,A,B\nA,0,0\nB,0,0\n"), Policy(load_planner("none"), Restless()))


@pytest.mark.parametrize(
    "policy",
    [
        "sched7+reserve",
        "sched7-3nmu+insert",
        "search+replan(iterations=30)",
        "search+lookahead(iterations=30)",
        "none+auto",
    ],
)
def test_extremes(attica, village, policy):
    nobody = play(attica.with_nurses([]), policy, 2).summary["metrics"]
    assert (nobody["emergency_miss_rate"]["mean"], nobody["loss"]["mean"], nobody["response_mean"]["mean"]) == (
        1,
        128,
        None,
    )
    nothing = play(village(), policy, 2).summary["metrics"]
    assert nothing["emergency_miss_rate"] == {"mean": None, "low": None, "high": None}
    assert nothing["loss"] == {"mean": 0, "low": 0, "high": 0}
    swamped = play(with_settings(attica, {"emergencies.scale": 10}), policy, 1).summary["metrics"]
    assert swamped["emergencies"]["mean"] == 160
    assert 0.3 < swamped["emergency_miss_rate"]["mean"] < 1
