"""Patients and linked visits, worked out on paper. A is 5 minutes from A, 10 from B and 40 from C."""

import copy
import pickle
from dataclasses import replace

import pytest
from kit import play, timeline
from referee import referee

from callout.policies import advise, load_planner, load_policy
from callout.reports import answer
from callout.scenarios import InputError, Job
from callout.scenarios.demand.day import Disruption, DisruptionKind, Luck
from callout.sim import Policy, PolicyError, Runner, Schedule, compare, plan
from callout.sim.engine.operation import simulate_day
from callout.sim.measures.rows import JOB_COLUMNS, job_rows

PAID = 'commute = "paid"\n'
TWO = ["N1,A,08:00,16:00,,,,1,all", "N2,C,08:00,16:00,,,,1,all"]
HEADER = "appointment,region,services,earliest,latest,"
PAIR = HEADER + "nurses_needed\nV,A,care,08:00,10:00,2\n"
SMART = ["search+replan", "search+lookahead", "sched7+nearest", "sched7-3nmu+insert"]


class Given:
    """Plans routes that are given by job id, and then dispatches nothing."""

    def __init__(self, starts=None, **routes):
        self.routes, self.starts = routes, starts or {}

    def plan(self, view):
        jobs = {job.id: job for job in view.waiting}
        routes = {nurse: [jobs[name] for name in names.split()] for nurse, names in self.routes.items()}
        return Schedule(routes, {jobs[name]: time for name, time in self.starts.items()})

    def dispatch(self, view):
        return None


def given(dispatcher=None, **routes):
    return Policy(Given(**routes), load_policy(dispatcher).dispatcher if dispatcher else Given())


def played(scenario, policy, luck=None, disruptions=()):
    """One day with chosen luck, by job id: nurse, arrival and start, or the reason for no visit."""
    day = scenario.draw()
    luck = {job.number: (luck or {}).get(job.id, Luck()) for job in (*day.appointments, *day.calls)}
    log = simulate_day(scenario, copy.deepcopy(policy), replace(day, luck=luck, disruptions=disruptions))
    referee(log)
    rows = [dict(zip(JOB_COLUMNS, row)) for row in job_rows(log)]
    return {r["job"]: (r["nurse"], r["arrived"], r["started"]) if r["nurse"] else r["reason"] for r in rows}


def test_two_nurses_start_together_and_the_nearer_leaves_just_in_time(village):
    found = timeline(play(village(PAID, nurses=TWO, appointments=PAIR), given(N1="V", N2="V#2")))
    assert found == {"V": ("N1", 515, 520, 550, "on_time"), "V#2": ("N2", 480, 520, 550, "on_time")}


def test_a_meeting_waits_for_the_time_that_was_agreed(village):
    scenario = village(PAID, nurses=TWO, appointments=PAIR)
    assert played(scenario, given(N1="V", N2="V#2", starts={"V": 560}))["V#2"] == ("N2", 560, 560)


def test_whoever_arrives_first_waits_and_the_delay_passes_along(village):
    visits = PAIR + "W,A,jab,08:00,12:00,\n"
    scenario = village(PAID + "[uncertainty]\nno_show_probability = 0.01", nurses=TWO, appointments=visits)
    found = played(scenario, given(N1="V W", N2="V#2"), {"V#2": Luck(travel=1.5)})
    assert found == {"V": ("N1", 520, 540), "V#2": ("N2", 540, 540), "W": ("N1", 575, 575)}


@pytest.mark.parametrize(
    ("gap", "first", "second"),
    [(",", 485, 520), ("60,90", 485, 545), ("0,10", 510, 520), ("20,20", 500, 520)],
    ids=["once it is over", "least gap", "the first is held back", "exactly"],
)
def test_a_visit_follows_another_within_its_gap(village, gap, first, second):
    visits = HEADER + f"after,min_gap,max_gap\nV,A,care,08:00,10:00,,,\nW,A,jab,08:00,10:00,V,{gap}\n"
    found = played(village(PAID, nurses=TWO, appointments=visits), given(N1="V", N2="W"))
    assert (found["V"][2], found["W"][2]) == (first, second)


def test_after_with_no_gap_waits_until_the_first_should_be_over(village):
    visits = HEADER + "after\nV,C,care,08:00,10:00,\nW,C,jab,08:00,10:00,V\n"
    assert played(village(PAID, nurses=TWO, appointments=visits), given(N1="V", N2="W"))["W"][2] == 550


def test_a_visit_past_its_gap_is_late_and_one_after_a_miss_is_not_made(village):
    visits = HEADER + "after,max_gap\nV,A,care,08:00,10:00,,\nW,A,jab,08:00,12:00,V,40\n"
    scenario = village(PAID + "[uncertainty]\ntravel_cv = 0.1", nurses=TWO, appointments=visits)
    day = replace(scenario.draw(), luck={1: Luck(travel=1.25)})
    log = simulate_day(scenario, given(N1="V", N2="W"), day)
    assert ([visit.late for visit in log.visits], log.reasons) == ([0, 5], {1: "ran_late"})
    assert played(scenario, given(N2="W")) == {"V": "held_back", "W": "earlier_missed"}


@pytest.mark.parametrize(
    "routes", [{"N1": "V"}, {"N1": "V V#2"}, {"N1": "V V#2", "N2": ""}], ids=["half", "one nurse", "one of two"]
)
def test_half_a_pair_is_not_set_out_for(village, routes):
    found = played(village(nurses=TWO, appointments=PAIR), given(**routes))
    assert found == {"V": "no_partner", "V#2": "no_partner"}


@pytest.mark.parametrize("toml", ["", "late_limit_minutes = 100000\novertime_minutes = 100000\ncontinuous = false"])
def test_routes_that_cross_give_up_one_pair_and_keep_the_other(village, toml):
    visits = HEADER + "nurses_needed\nV,A,care,08:00,14:00,2\nW,A,care,08:00,14:00,2\n"
    found = played(village(toml, nurses=TWO, appointments=visits), given(N1="V W", N2="W#2 V#2"))
    assert sorted(map(str, found.values()))[2:] == ["no_partner"] * 2
    assert list(found.values()).count("no_partner") == 2


def test_visits_that_take_no_time_cannot_lock_two_nurses_for_ever(village):
    visits = HEADER + "nurses_needed,minutes\nV,A,jab,08:00,09:00,2,0\nW,A,jab,08:00,09:00,2,0\n"
    scenario = village(nurses=[f"N{n},A,08:00,16:00,,,,1,all" for n in (1, 2)], appointments=visits, travel=",A\nA,0")
    assert len(played(scenario, given(N1="V W", N2="W#2 V#2"))) == 4


FAR_ONE_FIRST = ["N1,A,08:00,16:00,,,,1,all", "N2,C,08:00,16:00,,,,1,care"]


@pytest.mark.parametrize("dispatcher", ["replan", "lookahead", "nearest"])
def test_an_emergency_takes_one_and_the_other_is_set_free_or_found_a_partner(village, dispatcher):
    # N2 is on her way when the call comes, and only N1 can take it. It lasts until after the window.
    calls = "emergency,region,services,called,target_minutes,minutes\nE,A,jab,08:10,10,180\n"
    tables, policy = {"appointments": PAIR, "emergencies": calls}, given(dispatcher, N1="V", N2="V#2")
    alone = played(village(PAID, nurses=FAR_ONE_FIRST, **tables), policy)
    assert alone == {"V": "displaced", "V#2": "no_partner", "E": ("N1", 495, 495)}
    helped = played(village(PAID, nurses=[*FAR_ONE_FIRST, "N3,B,08:45,16:00,,,,1,care"], **tables), policy)
    assert helped == {"V": ("N3", 535, 535), "V#2": ("N2", 520, 535), "E": ("N1", 495, 495)}


@pytest.mark.parametrize("dispatcher", ["replan", "insert"])
@pytest.mark.parametrize("minute", [480, 490, 517], ids=["at home", "before she leaves", "on her way"])
def test_sickness_takes_one_and_the_other_is_set_free_or_found_a_partner(village, dispatcher, minute):
    toml, sick = PAID + "[uncertainty]\nsick_probability = 0.01", (Disruption(minute, DisruptionKind.SICK, 0),)
    policy = given(dispatcher, N1="V", N2="V#2")
    alone = played(village(toml, nurses=TWO, appointments=PAIR), policy, disruptions=sick)
    assert (alone["V"], alone["V#2"] in ("no_partner", "nurse_sick")) == ("nurse_sick", True)
    helped = played(
        village(toml, nurses=[*TWO, "N3,B,08:45,16:00,,,,1,all"], appointments=PAIR), policy, disruptions=sick
    )
    assert {(nurse, start) for nurse, _, start in helped.values()} == {("N2", 535), ("N3", 535)}


def test_both_nurses_find_the_same_patient(village):
    toml = "[uncertainty]\nno_show_probability = 0.5\nservice_cv = 0.3"
    finishes = play(village(toml, nurses=TWO, appointments=PAIR), days=20).jobs.groupby("day").finished
    assert (set(finishes.nunique()), finishes.first().nunique() > 5) == ({1}, True)


@pytest.mark.parametrize("policy", SMART)
def test_pins_refusals_and_weights(village, policy):
    visits = HEADER + "patient,nurse,weight\nV,A,jab,09:00,10:00,P,,\nW,A,jab,11:00,12:00,,N2,\n"
    visits += "X,A,jab,15:00,15:40,P,,7\n"
    nurses = ["N1,A,08:00,16:00,,,,1,all", "N2,C,08:00,14:00,,,,9,all"]
    result = play(village(PAID, nurses=nurses, appointments=visits, patients="patient,not_nurses\nP,N1\n"), policy)
    assert [found if isinstance(found, str) else found[0] for found in timeline(result).values()] == [
        "N2",
        "N2",
        "not_allowed",
    ]
    assert (result.metrics.loc["loss", "mean"], result.jobs.patient.fillna("").tolist()) == (7, ["P", "", "P"])


def test_a_policy_may_not_send_a_refused_nurse(village):
    scenario = village(appointments=HEADER + "patient\nV,A,jab,09:00,10:00,P\n", patients="patient,not_nurses\nP,N1\n")
    with pytest.raises(PolicyError, match="its patient refuses N1"):
        play(scenario, given(N1="V"))


@pytest.mark.parametrize("planner", ["search", "exact"])
def test_the_heavier_visit_wins_the_only_slot(village, planner):
    visits = HEADER + "weight\nV,A,jab,09:00,09:10,\nW,A,jab,09:20,09:30,\nX,A,care,09:00,09:30,2.5\n"
    assert plan(village(appointments=visits), load_planner(planner)).summary["unassigned"] == ["V", "W"]


def test_each_mode_has_its_own_table(village):
    nurses = "nurse,base,start,end,services,mode\nN1,A,08:00,16:00,jab,Walk\nN2,A,08:00,16:00,care,car\n"
    calls = ["E1,B,jab,09:00,90", "E2,B,care,09:00,90", "E3,C,jab,12:00,200"]
    scenario = village(nurses=nurses, emergencies=calls, **{"travel-walk": ",B,A\nB,9,35\nA,30,9\n"})
    found = timeline(play(scenario))
    assert (found["E1"][2], found["E2"][2], found["E3"]) == (570, 550, "too_far")


def test_continuity_and_balance_on_paper(village):
    """P has four visits by N1 and three by N2: (16 + 9 - 7) / 42. Q has N2 alone, and R has one visit."""
    visits = HEADER + "patient,nurse,days\nV,A,care,08:00,10:00,P,N1,Mon-Thu\nV,A,care,08:00,10:00,P,N2,Fri-Sun\n"
    visits += "W,A,care,11:00,12:00,Q,N2,Fri-Sun\nX,A,care,11:00,12:00,R,N1,Mon\n"
    result = play(village(nurses=TWO, appointments=visits, travel=",A,C\nA,0,0\nC,0,0\n"), days=14)
    assert result.metrics.loc["continuity", "mean"] == pytest.approx((18 / 42 + 1) / 2)
    # Each day one of the two does all the work, which is 330 minutes in a week of 14 shifts.
    assert result.metrics.loc["imbalance", "mean"] == pytest.approx(330 / (14 * 480))
    assert "by the same nurse 71% of the time" in " ".join(answer(result.summary))


@pytest.mark.parametrize("toml", ["", "continuous = true\n"], ids=["day by day", "on one clock"])
@pytest.mark.parametrize("link", ["", "2"], ids=["plain", "with links"])
def test_continuity_is_bought_at_its_price(village, toml, link):
    """On three days N2, who is 2 x 5 minutes nearer, could stand in for the nurse whom P knows."""
    nurses = "nurse,days,base,start,end,services\nN1,,B,08:00,16:00,care\nN2,Fri-Sun,A,08:00,16:00,care\n"
    nurses += "M1,,A,08:00,16:00,jab\nM2,,A,08:00,16:00,jab\n"
    visits = HEADER + f"patient,nurses_needed\nV,A,care,09:00,12:00,P,\nW,A,jab,09:00,12:00,,{link}\n"

    def continuity(weight):
        scenario = village(f"{PAID}{toml}continuity_weight = {weight}", nurses=nurses, appointments=visits)
        return play(scenario, "search+replan", days=7).metrics.loc["continuity", "mean"]

    assert (continuity(0), continuity(9), continuity(31)) == pytest.approx((18 / 42, 18 / 42, 1))


@pytest.mark.parametrize("objective", ["readiness", "travel", "lateness"])
def test_a_patient_gets_the_usual_nurse_where_that_is_free_and_one_face_a_day_where_it_is_bought(village, objective):
    nurses = [f"N{n},A,08:00,16:00,,,,1,all" for n in (1, 2, 3)]
    visits = HEADER + "patient\nV,A,jab,09:00,10:00,P\nW,A,jab,12:00,13:00,Q\nX,A,jab,14:00,15:00,Q\n"
    tables = {"nurses": nurses, "appointments": visits, "patients": "patient,usual_nurse\nP,N3\nQ,\n"}
    found = plan(village("continuity_weight = 1", **tables), load_planner("search", objective=objective)).visits
    nurse_of = dict(zip(found.job, found.nurse))
    assert (nurse_of["V"], nurse_of["W"]) == ("N3", nurse_of["X"])


@pytest.mark.parametrize("objective", ["readiness", "travel", "lateness"])
def test_like_nurses_share_like_visits_evenly_and_unlike_ones_at_a_price(village, objective):
    visits = [f"V{n},A,care,08:00,16:00" for n in range(9)]

    def shares(toml, bases):
        nurses = [f"N{n},{base},08:00,16:00,,,,1,all" for n, base in enumerate(bases)]
        found = plan(village(toml, nurses=nurses, appointments=visits), load_planner("search", objective=objective))
        return sorted(found.visits.nurse.value_counts())

    assert shares("", "AAA") == [3, 3, 3]
    assert (shares(PAID, "ABB"), shares(PAID + "balance_weight = 500", "ABB")) == ([9], [3, 3, 3])


@pytest.mark.parametrize("planner", ["search", "exact"])
def test_the_objective_lateness_drops_no_visit(village, planner):
    """B first: 10 + 20 + 40 of travel, and C ends 20 late. C first has the same travel, and B ends 60 late."""
    scenario = village(PAID, appointments=["V,B,jab,08:00,08:20", "W,C,jab,08:00,08:30"])
    summary = plan(scenario, load_planner(planner, objective="lateness")).summary
    assert [(visit["job"], visit["late"]) for visit in summary["visits"]] == [("V", 0), ("W", 20)]
    assert "late, by 20.0 minutes in all" in answer(summary)[1]
    assert "raise late_limit_minutes" in play(scenario, f"{planner}(objective='lateness')+insert").summary["notes"][0]


def test_an_agencys_plan_runs_late_beside_ours(village, tmp_path):
    (tmp_path / "plan.csv").write_text("job,nurse\nV,N1\nW,N1\n")
    visits = ["V,A,care,09:00,09:30", "W,A,care,09:30,10:00"]
    scenario = village("late_limit_minutes = 30", nurses=TWO, appointments=visits, travel=",A,C\nA,0.3,8\nC,8,0.3\n")
    policies = [load_policy(f"{tmp_path / 'plan.csv'}+insert"), load_policy()]
    theirs, ours = compare(scenario, policies, days=1, runner=Runner(1)).summary["policies"]
    assert [run["metrics"]["late_minutes"]["mean"] for run in (theirs, ours)] == pytest.approx([0.3, 0])
    assert "row 3, column job: nurse N1 is expected to be 0.3 minutes late for appointment W" in theirs["notes"][0]


def test_a_plan_with_half_a_pair_is_warned_of_and_one_nurse_for_both_is_refused(village, tmp_path):
    scenario, path = village(nurses=TWO, appointments=PAIR), tmp_path / "plan.csv"
    path.write_text("job,nurse\nV,N1\n")
    assert "cannot keep its links" in plan(scenario, load_planner(str(path))).summary["notes"][0]
    path.write_text("job,nurse\nV,N1\nV#2,N1\n")
    with pytest.raises(InputError, match="row 3, column nurse: nurse N1 also has V, which starts at the same moment"):
        plan(scenario, load_planner(str(path)))


def test_a_rescue_method_says_that_it_cannot_plan_for_links(village):
    assert (
        "does not plan for linked" in play(village(nurses=TWO, appointments=PAIR), "search+greedy").summary["notes"][0]
    )


def test_dispatch_counts_both_halves_as_lost_or_finds_a_partner(village, tmp_path):
    state = 'time = "08:10"\ncall = { region = "A", services = "jab", minutes = 180, target_minutes = 10 }\n'
    (tmp_path / "state.toml").write_text(state + 'nurses.N1.route = "V"\nnurses.N2.route = "V#2"')

    def best(nurses):
        (choice,) = advise(village(PAID, nurses=nurses, appointments=PAIR), tmp_path / "state.toml").summary["ranking"]
        return choice["lost"], len(choice["moved"])

    assert best(FAR_ONE_FIRST) == (["V", "V#2"], 0)
    assert best([*FAR_ONE_FIRST, "N3,C,08:00,16:00,,,,1,care"]) == ([], 1)
    (tmp_path / "state.toml").write_text(state + 'nurses.N1.route = "V"')
    with pytest.raises(InputError, match="linked to 'V#2', of which the file says nothing"):
        best(FAR_ONE_FIRST)
    (tmp_path / "state.toml").write_text(
        state + 'nurses.N1.route = "V"\nnurses.N2.free_at = "09:20"\nstarted."V#2" = "08:50"'
    )
    assert best(FAR_ONE_FIRST) == (["V"], 0)


def test_a_job_with_terms_is_still_the_released_tuple(village):
    job = village(nurses=TWO, appointments=PAIR).draw().appointments[0]
    assert (len(job), Job(*job).meeting, job.meeting.jobs) == (13, None, ("V", "V#2"))
    for same in (job._replace(weight=2), copy.deepcopy(job), pickle.loads(pickle.dumps(job))):
        assert (same.meeting.jobs, same == job) == (job.meeting.jobs, False)


@pytest.mark.parametrize(
    ("change", "complaint"),
    [({"started": 1, "finished": 1}, "they start together"), ({"nurse": -1}, "nurse of its own")],
)
def test_the_referee_catches_a_forged_pair(village, change, complaint):
    scenario = village(nurses=TWO, appointments=PAIR)
    log = simulate_day(scenario, given(N1="V", N2="V#2"), scenario.draw())
    visit = next(visit for visit in log.visits if visit.nurse == 1)
    log.visits[log.visits.index(visit)] = visit._replace(**{k: getattr(visit, k) + by for k, by in change.items()})
    with pytest.raises(AssertionError, match=complaint):
        referee(log)


def test_naming_the_patients_does_not_widen_a_miss_rate_s_interval(village):
    def metrics(column, cell):
        visits = f"appointment,region,services,earliest,latest{column}\nV1,A,care,09:00,09:35{cell}\n"
        return play(village("[uncertainty]\nservice_cv = 0.4", appointments=visits), days=28).summary["metrics"]

    named, unnamed = metrics(",patient", ",Ann"), metrics("", "")
    assert 0 < named["appointment_miss_rate"]["mean"] < 1
    assert named["appointment_miss_rate"] == unnamed["appointment_miss_rate"]
