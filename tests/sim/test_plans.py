"""`plan` and `dispatch` agree with what `run` does."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from kit import ROTA, play
from odd import odd_scenarios, with_patients

from callout.policies import advise, load_planner
from callout.reports import answer
from callout.sim import Policy, plan
from callout.sim.workers.batches import Arm

VISITS = "appointment,days,region,services,earliest,latest\n"
NIGHT_AND_DAY = ["N,A,22:00,08:00,,,,1,all", "D,A,08:00,22:00,,,,1,all"]
SERVICES = "service,minutes\njab,10\nsitting,180\n"


def planned(summary):
    visits = {visit["job"]: (visit["nurse"], visit["started"]) for visit in summary["visits"]}
    return visits | {row["job"]: row["reason"] for row in summary["reasons"]}


def test_sundays_night_nurse_makes_mondays_early_visit(village):
    nurses = ROTA + "N,Sun,A,22:00,07:00,all\nD,Mon-Fri,A,08:00,16:00,all\n"
    scenario = village(nurses=nurses, appointments=VISITS + "V1,Mon,A,jab,05:00,06:30\nV2,Mon,A,jab,09:00,11:00\n")
    assert planned(plan(scenario, load_planner("search")).summary) == {"V1": ("N", 300), "V2": ("D", 540)}


@pytest.mark.parametrize("day", [1, 2, 8, 400])
def test_a_plan_minds_the_visit_that_she_is_at_from_the_night_before(village, day):
    visits = ["V1,A,sitting,23:00,02:00", "V2,A,jab,00:30,01:30", "V3,B,jab,01:00,03:00"]
    scenario = village(nurses=NIGHT_AND_DAY, services=SERVICES, appointments=visits)
    summary = plan(scenario, load_planner("search"), day=day).summary
    assert planned(summary) == {"V1": ("N", 1380), "V2": "all_busy", "V3": ("N", 130)}
    assert "busy: N until 02:00." in " ".join(answer(summary))


def test_and_a_follow_up_that_must_wait_for_its_gap(village):
    visits = "appointment,region,services,earliest,latest,after,min_gap\nV1,A,jab,22:30,22:40,,\n"
    visits += "V2,A,sitting,00:00,06:00,V1,210\nV3,A,jab,03:30,07:00,,\n"
    scenario = village(nurses=NIGHT_AND_DAY, services=SERVICES, appointments=visits)
    assert planned(plan(scenario, load_planner("search")).summary)["V3"] == ("N", 305)
    assert play(scenario, "search+nearest").jobs.set_index("job").started["V3"] == 305


def test_a_plan_file_for_one_day_need_not_fit_the_days_before(callout, folder, tmp_path):
    nurses = ROTA + "N,,A,20:00,08:00,all\nW,Sat,A,08:00,20:00,all\n"
    path = folder(nurses=nurses, appointments=["early,A,jab,01:00,02:00", "noon,A,jab,12:00,13:00"])
    (tmp_path / "plan.csv").write_text("job,nurse,days\nearly,N,\nnoon,W,Sat\n")
    summary = callout("plan", path, "--day", "Sat", "--planner", tmp_path / "plan.csv", "--json").json
    assert planned(summary) == {"early": ("N", 60), "noon": ("W", 720)}


class KeepsThePlan:
    def dispatch(self, view):
        return None


@settings(max_examples=40)
@given(
    odd=with_patients(odd_scenarios(certain=True, rotas=True) | odd_scenarios(certain=True)),
    day=st.integers(1, 9),
    planner=st.sampled_from(["sched7", "search(iterations=30)"]),
    drawn=st.booleans(),
)
def test_on_calm_days_plan_gives_the_plan_that_run_makes(odd, day, planner, drawn):
    toml = "period_days = 4\nwarm_up_days = 2\n" + re.sub(r"(per_hour|batches) = .*\n", "", odd.toml)
    if "continuity_weight" not in toml:
        toml = "continuity_weight = 5\n" + toml
    if drawn:
        toml += '[appointments]\nwindows = [{ from = "23:00", to = "01:00", count = 3 }]\n'
    scenario = odd._replace(toml=toml).load()
    *_, log = Arm(scenario, Policy(load_planner(planner), KeepsThePlan())).logs(odd.seed, range(1, day + 1))
    view = log.plans[day]
    stops = [(duty.id, stop) for duty in view.duties() if duty.available for stop in view.forecast(duty)]
    in_the_run = [(stop.job.id, nurse, round(stop.start, 6)) for nurse, stop in stops if stop.job]
    visits = plan(scenario, load_planner(planner), seed=odd.seed, day=day).summary["visits"]
    assert [(visit["job"], visit["nurse"], visit["started"]) for visit in visits] == in_the_run


def advice(scenario, tmp_path, nurses, time="10:00", target=10):
    call = f'call = {{ region = "A", services = "care", target_minutes = {target} }}'
    (tmp_path / "state.toml").write_text(f'time = "{time}"\n{call}\n[nurses]\n{nurses}')
    return advise(scenario, tmp_path / "state.toml")


def ranked(found):
    return found.ranking[["nurse", "arrival", "late_minutes", "on_time"]].values.tolist()


@pytest.mark.parametrize(("toml", "reason"), [("", "all_busy"), ("late_limit_minutes = 60", None)])
def test_dispatch_says_that_nobody_can_be_on_time_and_still_names_the_best(village, tmp_path, toml, reason):
    nurses = ["N1,A,08:00,16:00,,,,1,all", "N2,C,08:00,16:00,,,,1,all", "N3,A,08:00,16:00,,,,1,jab"]
    found = advice(village(toml, nurses=nurses), tmp_path, 'N1.free_at = "10:10"')
    assert ranked(found) == [["N1", 615, 5, False], ["N2", 640, 30, False]]
    assert (found.summary["reason"], found.summary["unable"]) == (
        reason,
        [{"nurse": "N3", "reason": "lacks the skill"}],
    )
    first, second, *_ = answer(found.summary)
    assert first.startswith("Nobody can be on time for this call, which is due by 10:10")
    assert second == "Send nurse N1. She arrives at 10:15, 15 minutes after the call, which is 5 minutes late."


def test_a_call_that_must_be_finished_in_time_is_late_by_its_finish(village, tmp_path):
    assert ranked(advice(village('emergency_deadline = "finish"'), tmp_path, "")) == [["N1", 605, 25, False]]


def test_a_late_choice_shows_what_it_would_lose(village, tmp_path):
    scenario = village(appointments=["V,C,care,10:00,10:45"])
    (choice,) = advice(scenario, tmp_path, 'N1 = { region = "C", route = "V" }').summary["ranking"]
    assert (choice["arrival"], choice["lost"], choice["loss"], choice["routes"]["N1"][0]) == (640, ["V"], 4, "call")


@pytest.mark.parametrize("toml", ["", 'idle = "base"'])
def test_a_free_nurse_who_is_far_from_her_base_is_not_called_busy(village, tmp_path, toml):
    scenario = village(toml, nurses=["N1,A,08:00,16:00,,,,1,all", "N2,A,08:00,16:00,,,,1,all"])
    assert advice(scenario, tmp_path, 'N2.region = "C"').summary["unable"] == [{"nurse": "N2", "reason": "too far"}]


def test_dispatch_names_the_nurse_whom_only_the_end_of_her_shift_keeps_back(village, tmp_path):
    summary = advice(village(), tmp_path, "", time="15:50").summary
    assert (summary["ranking"][0]["arrival"], summary["reason"]) == (1440 + 485, "shift_ends")
    assert "In overtime, nurse N1 could be there at 15:55." in " ".join(answer(summary))
    assert ranked(advice(village("overtime_minutes = 25"), tmp_path, "", time="15:50")) == [["N1", 955, 0, True]]


@pytest.mark.parametrize(
    ("toml", "time", "target", "minutes"),
    [("", "06:50", 120, 75), ("", "05:00", 30, 5), ("late_limit_minutes = 90", "06:50", 10, 75)],
)
def test_at_the_end_of_the_night_dispatch_sends_whom_run_sends(village, tmp_path, toml, time, target, minutes):
    nurses = ["D,A,08:00,16:00,,,,1,all", "N,A,22:00,07:00,,,,1,all"]
    (best, *_) = advice(village(toml, nurses=nurses), tmp_path, "", time, target).summary["ranking"]
    job = play(village(toml, nurses=nurses, emergencies=[f"E,A,care,{time},{target}"])).jobs.iloc[0]
    assert (best["nurse"], best["response_minutes"]) == (job.nurse, job.arrived - job.released)
    assert best["response_minutes"] == minutes


def test_dispatch_says_first_if_its_model_cannot_tell_who_is_nearest(village, tmp_path):
    scenario = village('cannot_answer = { bases = "the log names no units", fleet = "it is a guess" }')
    first, second, *_ = answer(advice(scenario, tmp_path, "").summary)
    assert first.startswith("This model cannot say where units should wait, as the log names no units.")
    assert second.startswith("Send nurse N1.")


def test_many_warnings_about_a_plan_are_summed_up(village, tmp_path):
    """She has time for the first visit alone."""
    scenario = village(appointments=[f"V{n},A,care,09:00,09:40" for n in range(6)])
    path = tmp_path / "plan.csv"
    path.write_text("job,nurse\n" + "".join(f"V{n},N1\n" for n in range(6)))
    (note,) = [note for note in play(scenario, f"{path}+nearest").summary["notes"] if "plan.csv" in note]
    assert "5 of its visits will not go as written" in note
    assert "(rows 3, 4, 5 and more)" in note
    assert "V5" not in note


@pytest.mark.parametrize(("window", "reason"), [("11:00,13:00", "held_back"), ("14:00,14:40", "all_busy")])
def test_a_visit_that_a_plan_omits_is_put_down_to_busy_nurses_only_if_it_fits_nowhere(
    village, tmp_path, window, reason
):
    scenario = village(appointments=["X,A,care,14:00,14:40", f"Y,A,care,{window}"])
    (tmp_path / "plan.csv").write_text("job,nurse\nX,N1\n")
    made = plan(scenario, load_planner(str(tmp_path / "plan.csv")))
    assert made.summary["reasons"] == [{"job": "Y", "reason": reason}]
