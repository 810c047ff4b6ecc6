"""Reading patients, links and modes."""

import pytest

from callout.scenarios import InputError, check_scenario, load_scenario
from callout.scenarios.files.export import scenario_files, scenario_workbook

HEADER = "appointment,region,services,earliest,latest,"
V, W = "V,A,jab,09:00,10:00,", "W,A,jab,09:00,10:00,"
WALKER = "nurse,base,start,end,services,mode\nN1,A,08:00,16:00,all,walk\n"


@pytest.mark.parametrize(
    ("columns", "complaint"),
    [
        (f"with\n{V}\n{W}v", "row 3, column with: 'v' is not an appointment"),
        (f"with\n{V}V", "row 2, column with: it names its own row"),
        (f"after\n{V}W\n{W}V", "column after: the links of ., . lead round in a circle"),
        (f"with,after\n{V},\n{W}V,V", "row 3, column after: the links of V, W lead round in a circle"),
        (f"days,after\n{V}Mon,\n{W},V", "row 3, column after: 'V' does not recur on all"),
        (f"after,min_gap,max_gap\n{V},,\n{W}V,30,20", "row 3, column max_gap: 20 is less than min_gap"),
        (f"min_gap\n{V}30", "row 2, column after: it is empty, but the row has a gap"),
        (f"nurses_needed\n{V}1.5", "column nurses_needed: 1.5 is not a whole number"),
        (f"nurses_needed\n{V}2\nV#2,A,jab,09:00,10:00,", "row 2, column nurses_needed: .*'V#2', which row 3 has"),
        (f"nurse\n{V}N9", "row 2, column nurse: 'N9' is not a nurse"),
        (f"nurse,with\n{V}N1,\n{W}N1,V", "row 3, column nurse: nurse 'N1' also has 'V'"),
        (f"weight\n{V}-1", "row 2, column weight"),
    ],
)
def test_a_bad_visit_is_named_by_its_cell(village, columns, complaint):
    with pytest.raises(InputError, match=complaint):
        village(appointments=HEADER + columns)


@pytest.mark.parametrize(
    ("tables", "complaint"),
    [
        ({"patients": "patient,not_nurses\nP,N1 N7"}, "row 2, column not_nurses: 'N7' is not a nurse"),
        ({"patients": "patient,usual_nurse,not_nurses\nP,N1,N1"}, "'N1' is also the usual nurse"),
        ({"patients": "patient\nP\nP"}, "row 3, column patient: 'P' is already used"),
        (
            {"patients": "patient,not_nurses\nP,N1", "appointments": f"{HEADER}patient,nurse\n{V}P,N1"},
            "patient 'P' refuses nurse 'N1'",
        ),
        (
            {
                "patients": "patient\nP",
                "appointments": "appointment,patient,services,earliest,latest\nV,P,jab,9:00,10:00",
            },
            "row 2, column region: it is empty",
        ),
        ({"nurses": WALKER}, "row 2, column mode: there are no travel times for 'walk'. Add the table travel-walk"),
        ({"nurses": WALKER, "travel-walk": ",A,Z\nA,1,2\nZ,2,1"}, "travel-walk.csv: 'Z' is not a region"),
    ],
)
def test_so_is_a_bad_patient_or_mode(village, tables, complaint):
    with pytest.raises(InputError, match=complaint):
        village(**tables)


@pytest.mark.parametrize(
    ("tables", "warning"),
    [
        ({"patients": "patient\nPeter", "appointments": f"{HEADER}patient\n{V}Petre"}, "Did you mean 'Peter'"),
        ({"patients": "patient,not_nurses\nP,N1", "appointments": f"{HEADER}patient\n{V}P"}, "V is refused"),
        ({"appointments": f"{HEADER}after,min_gap\n{V},\n{W}V,51"}, "W leave no time that keeps their links"),
    ],
)
def test_check_warns_of_what_must_go_wrong(village, tables, warning):
    assert warning in " ".join(map(str, check_scenario(village(**tables))))


def test_patients_links_and_modes_are_saved_whole(village, tmp_path):
    visits = "appointment,patient,services,earliest,latest,weight,nurse,nurses_needed,after,min_gap,max_gap\n"
    visits += "V,P,jab,09:00,10:00,2.5,N1,2,,,\nW,P,jab,09:00,12:00,,,,V,0,45\n"
    tables = {"patients": "patient,region,usual_nurse,not_nurses\nP,B,N1,N 2\n", "travel-walk": ",A,B\nA,1,2\nB,3,4"}
    scenario = village(nurses=WALKER + "N 2,A,08:00,16:00,all,\n", appointments=visits, **tables)
    assert [(row.id, row.region, row.nurse) for row in scenario.appointments] == [
        ("V", 1, "N1"),
        ("V#2", 1, ""),
        ("W", 1, ""),
    ]
    (tmp_path / "copy").mkdir()
    for name, content in scenario_files(scenario).items():
        (tmp_path / "copy" / name).write_bytes(content)
    (tmp_path / "copy.xlsx").write_bytes(scenario_workbook(scenario))
    assert {load_scenario(tmp_path / name).digest for name in ("copy", "copy.xlsx")} == {scenario.digest}
