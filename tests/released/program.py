"""A user's program, as written against the first release. It uses every public name of that release.

Never edit this to suit a change: it must run as it is. Give it an empty folder to work in.
"""

import contextlib
import io
import json
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from callout.cli import main
from callout.policies import advise, hindsight, load_dispatcher, load_planner, load_policy
from callout.policies.rescue import METHODS, Options, RescueSolution, experiment, solve
from callout.reports import answer, figures, load_summary, redraw, save
from callout.scenarios import (
    Fault,
    InputError,
    Job,
    Nurse,
    RescueInstance,
    Scenario,
    check_scenario,
    fit_log,
    generate_instance,
    load_scenario,
    read_instance,
    with_settings,
)
from callout.sim import (
    Decision,
    Dispatcher,
    NurseState,
    Planner,
    Policy,
    PolicyError,
    Routes,
    Runner,
    View,
    compare,
    plan,
    reproduce,
    run,
    staff,
    stress,
)

FILES = {
    "scenario.toml": '[emergencies]\nbatches = [{ from = "09:00", to = "14:00", count = 3 }]\n',
    "travel.csv": "region,A,B\nA,5,10\nB,10,5\n",
    "services.csv": "service,minutes\njab,10\n",
    "nurses.csv": "nurse,base,start,end,services\nN1,A,08:00,16:00,all\nN2,B,08:00,16:00,all\n",
    "appointments.csv": "appointment,region,services,earliest,latest\nV1,B,jab,08:00,09:00\n",
    "state.toml": 'time = "10:00"\ncall = { region = "B", services = "jab" }\n',
    "log.csv": "time,region\n2024-01-01 09:00,A\n2024-01-02 10:00,B\n2024-01-02 11:00,A\n",
}
TRIGGERS = {"call", "completion", "shift_start", "break_end", "arrival", "handed_back", "sick", "roads"}
ACTIVITIES = {"before_shift", "waiting", "on_a_job", "resting", "moving", "off"}


class FirstNurse(Planner):
    def plan(self, view: View) -> Routes:
        assert (view.trigger, view.now) == ("plan", 0)
        return {view.nurses[0].id: list(view.waiting)}


class Thorough(Dispatcher):
    """Takes every tuple apart, builds it again by position, and sends whoever is idle."""

    def ignores(self, scenario):
        return ("break_end",)

    def note(self, scenario):
        return f"{len(scenario.nurses)} nurses"

    def dispatch(self, view: View):
        now, trigger, nurses, waiting, new, timetable, scenario, day, seed = view
        view = View(now, trigger, nurses, waiting, new, timetable, scenario, day, seed)._replace(seed=1)
        assert trigger in TRIGGERS
        assert json.dumps(trigger) == f'"{trigger}"'
        for state in nurses:
            nurse, activity, region, free_at, break_owed, route, job, door, trip = state
            again = NurseState(nurse, activity, region, free_at, break_owed, route, job, door, trip)
            assert again == state._replace(region=region)
            assert activity in ACTIVITIES
            assert state.available == (activity != "off")
            assert state.idle or not state.just_freed(now)
            assert (state.diverted(now) is None) == (trip is None)
            assert nurse.start < nurse.end and scenario.nurses[nurse.number].id == state.id
        for call in view.calls:
            number, name, kind, region, services, minutes, by_nurse, released, deadline, *more = call
            by_finish, weight, priority, severity = more
            twin = Job(number, name, kind, region, services, minutes, by_nurse, released, deadline, *more)
            assert twin != call and twin._replace(weight=9).weight == 9
            assert (kind, by_finish, weight, priority, severity) == ("emergency", False, 3, "", 1)
            for state in nurses:
                if state.idle and call.suits(state.nurse) and view.arrival(state, call) <= deadline:
                    _, _leave, start, _finish, late = view.forecast(state, [call])[0]
                    assert (start, late) == (view.arrival(state, call), 0)
                    decision = Decision({state.id: [call, *state.route]}, {}, (), {call: [state.id]})
                    routes, _moves, _divert, _considered = decision
                    return decision._replace(routes=routes)
        return None


class Broken:
    def dispatch(self, view):
        return {"nobody": []}


def scenarios(folder):
    for name, text in FILES.items():
        (folder / name).write_text(text)
    village = load_scenario(folder, overrides={"name": "village"})
    assert isinstance(village, Scenario) and check_scenario(village) == []
    assert (village.name, village.minutes[0, 1], len(village.graph)) == ("village", 10, 2)
    assert len(with_settings(village, changes={"emergencies.scale": 2}).draw(seed=1, day=2).calls) == 6
    extra = Nurse(2, "N3", 0, 480.0, 960.0, frozenset({"jab"}), 30.0, 720.0, 780.0, 1.0, 1.0, 1.0)
    assert village.with_nurses([replace(extra, start=540.0), *village.nurses]).nurses[0].start == 540
    rebuilt = Scenario(village.settings, village.regions, village.travel, village.services, (replace(extra, number=0),))
    assert run(rebuilt, load_policy("none+nearest"), days=1).metrics.loc["emergencies", "mean"] == 3
    try:
        load_scenario(folder / "nowhere")
    except InputError as error:
        file, problem, remedy, row, column = error.faults[0]
        assert str(Fault(file, problem, remedy, row, column)) == str(error)
    else:
        raise AssertionError("a scenario that is not there was read")
    fitted = fit_log(folder / "log.csv", dayfirst=None, encoding=None, time="time", region="region")
    assert fitted.summary["calls"] == len(fitted.scenario(village, True).emergencies) == 3
    return village


def studies(village, folder):
    mine = Policy(FirstNurse(), Thorough(), "mine", False)
    _planner, _dispatcher, _name, _foresight = mine
    usual = Policy(load_planner("sched7"), load_dispatcher("nearest"))._replace(name="usual")
    told = []
    with Runner(1, None, folder / "batches", lambda done, asked: told.append((done, asked))) as runner:
        result = run(village, mine, days=3, seed=1, tables=True, event_days=2, runner=runner)
    assert told[-1] == (3, 3) and result.summary["notes"] == mine.notes(village) == ["2 nurses"]
    assert (len(result.jobs), result.events.day.max(), len(result.days), len(result.nurses)) == (12, 2, 3, 2)
    assert result.metrics.loc["loss", "mean"] == len(result.reasons) == 0
    assert all(len(result.by(group)) for group in ("region", "hour", "shift", "priority"))
    assert json.loads(json.dumps(result.summary)) == result.summary and isinstance(result.summary, dict)
    run(with_settings(village, {"uncertainty.service_cv": 1.0, "diversion": True}), mine, days=20)
    try:
        run(village, Policy(FirstNurse(), Broken()), days=1)
    except PolicyError as error:
        assert "nobody" in str(error)
    else:
        raise AssertionError("a broken rule went unnoticed")

    planned = plan(village, load_planner("search", objective="travel"), seed=0, day=1, name="search")
    assert (planned.visits.job.tolist(), len(planned.unassigned)) == (["V1"], 0)
    assert advise(village, state=folder / "state.toml").ranking.nurse[0] == "N2"
    both = compare([village], [mine, usual], days=4, seed=0, hindsight=hindsight(), precision=9.0, max_days=8)
    assert (both.metrics.index.tolist(), len(both.differences)) == (["mine", "usual"], 4)
    options = {"setting": "emergencies.scale", "target": 0.5, "metric": "emergency_miss_rate", "runner": None}
    stressed = stress(village, [usual], (1, 2), days=3, seed=0, **options)
    assert (len(stressed.curves), stressed.breaking_points.status[0]) == (2, "not_reached")
    staffed = staff(village, usual, 0.5, days=4, seed=0, max_added=1, search_policy=usual, runner=None)
    assert len(staffed.roster) == len(staffed.best.nurses) <= len(staffed.same_hours.nurses)
    assert len(reproduce(load_policy("sched7+reserve"), days=2, seed=0, overrides={}, runner=None).trials) == 5
    return result


def reports(result, folder):
    page = save(result, folder=folder / "saved", command="mine")
    assert page == redraw(folder / "saved") == folder / "saved" / "report.html"
    assert answer(load_summary(folder / "saved")) == answer(result.summary)
    assert "timeline" in figures(result) and "timeline" in figures(folder / "saved")
    printed = io.StringIO()
    with contextlib.redirect_stdout(printed), contextlib.suppress(SystemExit):
        main(["run", str(folder), "--policy", "sched7+nearest", "--days", "2", "--json"])
    assert json.loads(printed.getvalue())["days"] == 2


def rescue(folder):
    instance = generate_instance(incidents=4, units=2, seed=1, capabilities=5, number=0)
    (folder / "instance.json").write_text(json.dumps(instance.to_json()))
    assert solve(read_instance(folder / "instance.json")).harm == solve(instance, "exact").harm
    pair = RescueInstance(np.array([1.0, 2.0]), np.array([[4.0, 4.0]]), np.ones((1, 3, 2)))
    solution = solve(pair, method="greedy", options=Options(10, 0.2, 3, 0.9, 0, True))
    assert solution == RescueSolution([[1, 0]], 20, 20, True) and "greedy" in METHODS
    assert run(pair.to_scenario(), load_policy("greedy"), days=1).metrics.loc["harm", "mean"] == 20
    assert experiment(1, 0, monte_carlo_iterations=5, grasp_iterations=1, progress=None)["instances"] == 10


if __name__ == "__main__":
    work = Path(sys.argv[1])
    reports(studies(scenarios(work), work), work)
    rescue(work)
    print("all is as released")
