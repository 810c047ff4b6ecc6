"""Every reported figure, on a day worked out on paper.

N1 works 08:00-16:00 from A, with a break at 12:00. N2 works 15:00-17:00 from B, and only gives injections.

    job  where  known    due    who  leaves  arrives  done
    V1   B      08:00    09:00  N1   08:00   08:00    08:30   she starts at its door
    E1   A      09:00    09:20  N1   09:00   09:10    09:20   red, 10 minutes
    E2   C      10:00    10:25  N1   10:00   10:40    11:10   red, 40 minutes: 15 late
    V2   C      11:00    11:35  N1   11:10   11:15    11:45   10 late, displaced by E2
    E3   A      13:00    13:05                                 green, too far
    E4   C      15:40    17:10  N1   15:40   15:45    16:15   green, 5 minutes, and 15 of overtime
    E5   C      15:50    17:20  N2   15:50   16:10    16:20   green, 20 minutes
"""

import pytest
from kit import play

from callout.policies import load_policy
from callout.reports import answer
from callout.scenarios import with_settings
from callout.sim import compare

SETTINGS = """
late_limit_minutes = 20
overtime_minutes = 30
appointment_weight = 2
[priorities]
red = { weight = 5, severity = 4 }
green = { severity = 1 }
"""
CALLS = """emergency,region,services,called,target_minutes,priority
E1,A,jab,09:00,20,red
E2,C,care,10:00,25,red
E3,A,jab,13:00,5,green
E4,C,care,15:40,90,green
E5,C,jab,15:50,90,green
"""
LOG = "emergency,region,services,called,target_minutes,day\n"
LOG += "c1,A,care,09:00,20,1\nc2,A,care,09:01,20,1\nc3,B,care,09:00,20,2\nc4,A,care,09:00,20,3\n"


@pytest.fixture
def day(village):
    nurses = ["N1,A,08:00,16:00,30,12:00,12:30,1,all", "N2,B,15:00,17:00,,,,1,jab"]
    visits = ["V1,B,care,08:00,09:00", "V2,C,care,11:00,11:35"]
    return play(village(SETTINGS, nurses=nurses, appointments=visits, emergencies=CALLS), days=2)


def means(rows, *names):
    return [[row[name]["mean"] if isinstance(row[name], dict) else row[name] for name in names] for row in rows]


def test_the_headline_figures(day):
    expected = {
        "emergencies": 5,
        "emergencies_missed": 2,
        "emergency_miss_rate": 0.4,
        "emergency_late_rate": 0.2,
        "emergency_unserved_rate": 0.2,
        "full_response_mean": 18.75,
        "full_response_p90": 40,
        "units_per_call": 1,
        "handover_wait_mean": None,
        "cost": None,
        "breaks_late": 0,
        "breaks_cut": 0,
        "breaks_lost": 0,
        "appointments": 2,
        "appointments_missed": 1,
        "appointment_miss_rate": 0.5,
        "appointment_late_rate": 0.5,
        "appointment_unserved_rate": 0,
        "loss": 5 + 3 + 2,
        "response_mean": (10 + 40 + 5 + 20) / 4,
        "response_median": 15,
        "response_p90": 40,
        "response_p95": 40,
        "late_minutes": 15 + 10,
        "travel_minutes": 10 + 40 + 5 + 5 + 20,
        "overtime_minutes": 15,
        "reassigned": 0,
        "short_notice_changes": 0,
        "not_as_planned": 0,
        "deferred": 0,
        "backlog": 0,
        "utilisation": (80 + 140) / (480 + 15 - 30 + 120),
        # E3 does harm until the last shift ends, at 17:00.
        "harm": 4 * 20 + 4 * 70 + 240 + 35 + 30,
    }
    assert {name: found["mean"] for name, found in day.summary["metrics"].items()} == pytest.approx(expected)
    assert day.days.loss.tolist() == [10, 10]
    assert day.metrics.loc["loss"].tolist() == [10, 10, 10]


def test_the_percentiles(village):
    # One call to each of 21 regions, which are 0 to 20 minutes from everywhere.
    travel = "from,to,minutes\n" + "".join(f"{a},{b},{b}\n" for a in range(21) for b in range(21))
    calls = [f"E{n},{n},jab,{n:02d}:30,90" for n in range(21)]
    scenario = village(travel=travel, nurses=["N1,0,00:00,23:00,,,,1,all"], emergencies=calls)
    assert play(scenario).metrics["mean"][["response_median", "response_p90", "response_p95"]].tolist() == [10, 18, 19]


def test_the_reasons(day):
    assert means(day.summary["reasons"], "reason", "emergencies", "appointments") == [
        ["too_far", 4, 0],
        ["displaced", 0, 2],
    ]


def test_the_breakdowns(day):
    by, calls = day.summary["by"], ("emergencies", "emergencies_missed", "emergency_miss_rate", "response_mean")
    both = (*calls, "appointments", "appointments_missed", "appointment_miss_rate")
    assert means(by["region"], "region", *both) == [
        ["A", 4, 2, 0.5, 10, 0, 0, None],
        ["B", 0, 0, None, None, 2, 0, 0],
        ["C", 6, 2, pytest.approx(1 / 3), pytest.approx(65 / 3), 2, 2, 1],
    ]
    assert means(by["priority"], "priority", *calls) == [
        ["red", 4, 2, 0.5, 25],
        ["green", 6, 2, pytest.approx(1 / 3), 12.5],
    ]
    assert means(by["shift"], "shift", *both) == [
        ["08:00-16:00", 6, 4, pytest.approx(2 / 3), 25, 4, 2, 0.5],
        ["15:00-17:00", 4, 0, 0, 12.5, 0, 0, None],
    ]
    hours = day.by("hour").set_index("hour")
    assert hours.on_duty.to_dict() == {f"{hour:02d}:00": 1 + (hour == 15) for hour in range(8, 17)}
    assert hours.emergencies.tolist() == [0, 2, 2, 0, 0, 2, 0, 4, 0]
    assert hours.appointments_missed.tolist() == [0, 0, 0, 2, 0, 0, 0, 0, 0]


def test_the_hours_of_a_night_shift_run_on_past_midnight(village):
    hours = play(village(nurses=["N1,A,22:30,01:15,,,,1,all"])).by("hour")
    assert hours[["hour", "on_duty"]].values.tolist() == [["22:00", 0.5], ["23:00", 1], ["00:00", 1], ["01:00", 0.25]]


def test_each_nurses_day(day):
    names = "nurse", "shift", "appointments", "emergencies", "travel_minutes", "care_minutes", "overtime_minutes"
    assert means(day.summary["nurses"], *names, "utilisation") == [
        ["N1", "08:00-16:00", 2, 3, 60, 130, 15, pytest.approx(190 / 465)],
        ["N2", "15:00-17:00", 0, 1, 20, 10, 0, 0.25],
    ]


def test_the_share_reached_within_a_time_counts_unserved_calls(day):
    curve = day.summary["reached_within"]
    assert curve["targets"] == [5, 20, 25, 90]
    for minutes, share in zip(curve["minutes"], curve["share"]):
        assert share == sum(response <= minutes for response in (5, 10, 20, 40)) / 5
    assert (curve["minutes"][0], curve["minutes"][-1]) == (0, 99)


def test_the_replay(day):
    (shown,) = day.replay["days"][:1]
    assert (shown["loss"], shown["skills"]) == (10, ["10", "11"])
    assert shown["spans"][1] == [
        ["shift", 900, 1020, 1, 2, None],
        ["travel", 950, 970, 1, 2, 6],
        ["emergency", 970, 980, 2, 2, 6],
    ]
    assert [span[:3] for span in shown["spans"][0] if span[0] in ("appointment", "break")] == [
        ["appointment", 480, 510],
        ["appointment", 675, 705],
        ["break", 720, 750],
    ]
    assert [(job["id"], job.get("arrived"), job.get("outcome"), job.get("able")) for job in shown["jobs"][1:5]] == [
        ("V2", 675, "late", 0),
        ("E1", 550, None, None),
        ("E2", 640, "late", 0),
        ("E3", None, "unserved", 1),
    ]


def test_the_replay_shows_the_median_day_and_the_worst(attica):
    result = play(attica, days=9)
    losses = sorted(result.days.loss)
    assert [(day["label"], day["loss"]) for day in result.replay["days"]] == [
        ("Typical day", losses[4]),
        ("Worst day", losses[8]),
    ]


def intervals_of(part):
    """Every estimate in a document."""
    if isinstance(part, dict) and "low" in part:
        return [part["mean"], part["low"], part["high"]]
    inner = part.values() if isinstance(part, dict) else part if isinstance(part, list) else ()
    return [number for item in inner for number in intervals_of(item)]


def test_repeats_of_a_log_narrow_no_interval(village):
    once, often = (play(village(emergencies=LOG), days=days).summary for days in (3, 300))
    assert often["metrics"]["emergency_miss_rate"] == pytest.approx(
        {"mean": 0.25, "low": 0.012, "high": 0.899}, abs=1e-3
    )
    assert (once["notes"], "3 days, played 100 times" in answer(often)[0]) == ([], True)
    for summary in (once, often):
        # Percentiles lie between ranks, which repeats fill in.
        summary["metrics"] = {name: found for name, found in summary["metrics"].items() if "_p9" not in name}
        # Repeats of three days fall on every weekday in turn.
        del summary["by"]["weekday"]
    assert intervals_of(often) == pytest.approx(intervals_of(once))


def test_part_of_a_log_or_a_log_of_one_day(village):
    assert "first 2 of the 3 days" in play(village(emergencies=LOG), days=2).summary["notes"][0]
    assert play(village(emergencies=LOG), days=4).metrics.loc["loss", "mean"] == 6 / 4
    assert play(village(emergencies=LOG[:-42]), days=50).metrics.high.isna().all()


def test_repeats_of_a_log_settle_no_comparison(village):
    scenario, policy = village(emergencies=LOG), load_policy("none+nearest")
    both = [scenario, with_settings(scenario, {"emergency_weight": 1})]
    once, often = (compare(both, [policy], days=days).summary["differences"] for days in (3, 300))
    assert (intervals_of(often), often[0]["better"]) == (pytest.approx(intervals_of(once)), None)
    summary = compare(both, [policy], days=3, precision=0.1).summary
    assert (summary["days"] < 100, summary["precision"]["met"]) == (True, False)
    assert "longer log" in " ".join(answer(summary))


def test_what_could_have_happened_and_did_not_is_not_ruled_out(village):
    toml = "[priorities]\nred = { weight = 7 }\n[uncertainty]\nservice_cv = 0.01"
    calls = "emergency,region,services,called,priority\nE1,A,jab,09:00,red\n"
    metrics = play(village(toml, emergencies=calls), days=10).metrics
    # Student's t squared is 5.117 for ten days, so that many misses may have gone unseen.
    assert metrics.high[["loss", "emergencies_missed", "appointments_missed"]].tolist() == pytest.approx(
        [7 * 0.5117, 0.5117, 0], abs=1e-3
    )
    assert metrics.high[["late_minutes", "overtime_minutes", "response_mean"]].isna().all()
