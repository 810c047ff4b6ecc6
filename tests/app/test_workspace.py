"""What-ifs and uploads, with no server."""

import zipfile
from unittest.mock import Mock

import pytest
from kit import ROTA, VILLAGE

from callout.app.bench import Bench
from callout.app.store.changes import AddDuty, AddRow, AddSurge, CloseRoad, EditCell, Move, RemoveRow, Scale
from callout.app.store.remarks import remarks_on
from callout.app.store.service import Service
from callout.app.store.uploads import plain_name, unpacked
from callout.app.store.workspace import Workspace
from callout.policies.registry import is_built_in
from callout.scenarios import InputError, load_scenario
from callout.scenarios.files.source import builtin_names
from callout.scenarios.model import limits

CALLS = "[emergencies]\nper_hour = 1\nscale = 2\n"
TWO_DUTIES = ROTA + "N1,Mon-Fri,A,08:00,16:00,all\nN1,Sat,B,08:00,12:00,all\nN2,,A,08:00,16:00,jab\n"


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path / "workspace")


@pytest.fixture
def service(workspace, folder):
    return workspace.open(folder(CALLS, nurses=TWO_DUTIES), "a test")[0]


def after(service, *changes):
    return [service.change(service.chosen, change) for change in changes][-1]


@pytest.mark.parametrize("name", builtin_names())
def test_a_what_if_with_no_changes_is_todays_service(workspace, name):
    service, _ = workspace.open(name, name)
    assert service.outcome([]).scenario.digest == service.today.digest == load_scenario(name).digest


def test_what_belongs_to_a_nurse_changes_in_all_her_rows(service):
    outcome = after(service, EditCell(row="row-2", column="services", text="care"), Move(row="row-1", region="C"))
    first, second = outcome.scenario.nurses
    assert (first.services, [duty.base for duty in first.duties]) == ({"care"}, [2, 2])
    assert (second.services, second.base) == ({"jab"}, 0)


def test_a_fault_is_found_at_its_row_after_earlier_rows_have_gone(service):
    outcome = after(service, RemoveRow(row="row-1"), EditCell(row="row-3", column="days", text="Someday"))
    assert [(outcome.row_of(fault), fault.column) for fault in outcome.faults] == [("row-3", "days")]
    assert outcome.scenario is None


def test_undoing_a_new_nurse_takes_her_edits_along_and_leaves_the_rest(service):
    added = AddRow(duties=[service.outcome([]).draft.roster["row-3"]])
    edits = [EditCell(row=row, column="end", text="18:00") for row in (f"{added.id}-1", "row-3")]
    assert [nurse.end for nurse in after(service, added, *edits).scenario.nurses] == [960, 1080, 1080]
    assert [nurse.end for nurse in service.undo(service.chosen, added.id).scenario.nurses] == [960, 1080]
    assert service.chosen.about.changes == edits[1:]


def test_a_change_to_one_of_her_duties_says_which(service):
    outcome = after(service, EditCell(row="row-2", column="end", text="13:00"), Move(row="row-1", region="C"))
    assert list(outcome.words.values()) == [
        "End of nurse N1 (Sat 08:00-12:00): 12:00 → 13:00",
        "Move nurse N1 from A and B to C",
    ]


def test_a_further_duty_is_hers_once_its_days_differ(service):
    added = AddDuty(row="row-2")
    assert after(service, added).faults
    nurse = after(service, EditCell(row=added.id, column="days", text="Sun")).scenario.nurses[0]
    assert list(map(str, nurse.duties)) == ["Mon-Fri 08:00-16:00", "Sat 08:00-12:00", "Sun 08:00-12:00"]


def test_a_break_with_no_window_follows_its_shift(workspace, folder):
    service, _ = workspace.open(folder(CALLS, nurses=["N1,A,08:00,16:00,30,,,1,all"]), "")
    (nurse,) = after(service, EditCell(row="row-1", column="start", text="09:00")).scenario.nurses
    assert nurse.duties[0].breaks == ((30, 540, 960),)


def test_visits_that_were_tied_to_a_nurse_who_goes_are_set_free_and_named(workspace, folder):
    visits = "appointment,patient,services,earliest,latest,nurse\nV1,P,jab,09:00,10:00,N2\n"
    patients = "patient,region,usual_nurse\nP,B,N2\n"
    service, _ = workspace.open(folder(nurses=TWO_DUTIES, appointments=visits, patients=patients), "")
    outcome = after(service, RemoveRow(row="row-3"))
    assert (outcome.scenario.appointments[0].nurse, outcome.scenario.patients[0].usual_nurse) == ("", "")
    assert "may now go to anyone: V1" in remarks_on(outcome)[0]


def test_closed_roads_count_together_and_a_slip_in_a_time_is_pointed_out(service):
    closures = [CloseRoad(between=("A", end), start="00:00", end="24:00") for end in "BC"]
    assert "from A to B takes 60.0 minutes, not 10.0" in remarks_on(after(service, closures[0]))[0]
    remarks = remarks_on(after(service, closures[1], EditCell(row="row-3", column="end", text="04:00")))
    assert ["there is no way" in remark for remark in remarks[:2]] == [True, True]
    assert "of nurse N2 lasts 20 hours" in remarks[2]


def test_more_calls_are_counted_from_today_and_not_from_the_last_try(service):
    outcome = after(service, *(Scale(setting="emergencies.scale", percent=percent) for percent in (20, 50)))
    assert (outcome.scenario.settings.emergencies.scale, list(outcome.words.values())) == (3, ["50% more calls"])


@pytest.mark.parametrize(
    "change", [CloseRoad(between=("A", "A"), start="08:00", end="09:00"), AddSurge(start="noon", end="", factor=2)]
)
def test_a_wrong_setting_is_refused_and_not_kept(service, change):
    with pytest.raises(InputError):
        after(service, change)
    assert service.chosen.about.changes == []


def test_days_still_run_on_when_the_night_shift_goes(workspace, folder):
    service, _ = workspace.open(folder(CALLS, nurses=["N1,A,22:00,06:00,,,,1,all", "N2,A,08:00,16:00,,,,1,all"]), "")
    assert service.today.continuous and after(service, RemoveRow(row="row-1")).scenario.continuous


def test_a_service_is_found_again_unless_its_files_have_changed(workspace, folder):
    path = folder(CALLS)
    first, again = (workspace.open(path, "")[0].id for _ in range(2))
    (path / "services.csv").write_text(VILLAGE["services"].replace("30", "31"))
    assert first == again != workspace.open(path, "")[0].id


def test_an_id_from_an_address_cannot_name_another_folder(workspace, service):
    assert Service.find(workspace.services, service.id)
    assert Service.find(workspace.logs, f"../services/{service.id}") is None


@pytest.mark.parametrize(
    ("given", "kept"),
    [("../../a.csv", "a.csv"), ("C:\\b.csv", "b.csv"), ("..", "file-"), ("NUL.csv", "file-NUL.csv"), ("a:b", "a_b")],
)
def test_a_name_that_is_uploaded_stays_in_its_folder(given, kept):
    assert plain_name(given) == kept


def test_a_zip_file_writes_only_within_its_folder_and_its_limit(tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "in.zip", "w") as archive:
        for name in ("team/nurses.csv", "../../out.csv", "..\\..\\back.csv"):
            archive.writestr(name, "x" * 100)
    assert unpacked(tmp_path / "in.zip", tmp_path / "scratch") == tmp_path / "scratch" / "in" / "team"
    assert {path.relative_to(tmp_path).parts[:2] for path in tmp_path.rglob("*.csv")} == {("scratch", "in")}
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 299)
    with pytest.raises(InputError, match="300 unpacked bytes is past the limit"):
        unpacked(tmp_path / "in.zip", tmp_path / "scratch")


def test_only_a_policy_that_loads_no_file_counts_as_built_in():
    assert all(map(is_built_in, ["search+replan", "none+sched7+3nmu", "none+cover"]))
    assert not any(map(is_built_in, ["none+mine.py:Mine", "none+os:system", "plan.csv+replan", "none+queue+x"]))


def test_the_scenario_that_was_kept_of_a_comparison_opens_with_its_what_if(workspace, service, tmp_path, monkeypatch):
    monkeypatch.setattr("callout.app.bench.Jobs", Mock)
    service.update(policy="sched7+nearest")
    changed = after(service, Move(row="row-1", region="C"), Scale(setting="emergencies.scale", percent=50)).scenario
    service.rename(service.chosen, "Up north")
    kept = tmp_path / "kept.zip"
    kept.write_bytes(Bench(workspace, []).compare(service, service.chosen, 2).scenarios_zip())
    colleague = Workspace(tmp_path / "colleague")
    for _ in range(2):
        theirs, _ = colleague.open(kept, "kept.zip")
    assert (theirs.about.name, theirs.policy) == (service.about.name, "sched7+nearest")
    assert [each.about.name for each in theirs.what_ifs] == ["Up north"]
    assert theirs.outcome(theirs.chosen.about.changes).scenario.digest == changed.digest
    zipfile.ZipFile(kept).extractall(tmp_path / "spoilt")
    (tmp_path / "spoilt/what-if.json").write_text('{"name": 1}')
    with pytest.raises(InputError, match=r"what-if\.json.*damaged"):
        colleague.open(tmp_path / "spoilt/today", "")


@pytest.mark.parametrize("since", [{}, {"policy": "none+queue"}, {"terms": {"costs.per_hour": 9}}])
def test_a_kept_comparison_joins_a_service_only_if_today_is_still_the_same(workspace, service, monkeypatch, since):
    monkeypatch.setattr("callout.app.bench.Jobs", Mock)
    bench = Bench(workspace, [])
    service.set_terms({"costs.per_hour": 5})
    after(service, Move(row="row-1", region="C"))
    then = service.today.digest, service.policy
    kept = workspace.folder / "kept.zip"
    kept.write_bytes(bench.compare(service, service.chosen, 2).scenarios_zip())
    service.update(**since)
    opened, _ = workspace.open(kept, "kept.zip")
    assert ((opened.today.digest, opened.policy), opened.id == service.id) == (then, not since)
    assert bench.open(kept, "kept.zip") == f"/service/{opened.id}/change"


@pytest.mark.parametrize(
    ("policy", "loaded"),
    [("search(iterations=30)+nearest", ["search+replan"]), ("none+cover", ["none+cover"]), ("none+queue", [])],
)
def test_only_the_compiled_code_of_todays_policy_is_loaded_ahead(workspace, service, monkeypatch, policy, loaded):
    monkeypatch.setattr("callout.app.bench.Jobs", Mock)
    bench = Bench(workspace, [])
    service.update(policy=policy)
    bench.get_ready_for(service)
    assert [call.args[0] for call in bench.jobs.warm_up.call_args_list] == loaded
