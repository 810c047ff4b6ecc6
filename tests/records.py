"""A service whose settings are known, and its simulated days written out as a call log."""

import datetime as dt

from kit import play

STATIONS = {"A": 3, "B": 2, "C": 2}
KNOWN = """
idle = "base"
late_limit_minutes = 720
overtime_minutes = 240
dispatch_minutes = 2
dispatch_cv = 0.4
turnout_minutes = 1.5
[emergencies]
per_hour = 1.5
regions = { A = 2, B = 1, C = 1 }
[priorities]
high = { share = 1, target_minutes = 12, transport_share = 0.8 }
low = { share = 2, target_minutes = 20, travel_factor = 1.5 }
[transport]
share = 0.4
handover_minutes = 20
handover_cv = 0.3
[uncertainty]
travel_cv = 0.3
"""
TABLES = {
    "travel": ",A,B,C\nA,4,9,14\nB,9,6,11\nC,14,11,5\n",
    "services": "service,minutes,cv\nfall,15,0.2\nillness,30,0.5\n",
    "hospitals": "hospital,region\nH,A\n",
    "nurses": [f"{base}{n},{base},00:00,24:00,,,,1,all" for base, count in STATIONS.items() for n in range(count)],
}


def log_of(scenario, days, seed=0):
    """The text of a log, with a stamp for each stage."""
    result = play(scenario, "none+queue", days=days, seed=seed)
    jobs, events = result.jobs, result.events
    stages = events.query("event in ('assigned', 'at_hospital')").pivot_table("time", ["day", "job"], "event")
    jobs = jobs.join(stages, on=["day", "job"]).assign(left=lambda jobs: jobs.finished.where(jobs.at_hospital.notna()))
    kinds = {(day, call.id): call.services[0] for day in range(1, days + 1) for call in scenario.draw(seed, day).calls}
    lines = ["id,zone,type,priority,unit,received,dispatched,en route,on scene,left scene,at hospital,cleared"]
    for n, row in enumerate(jobs.itertuples(), 1):
        midnight = dt.datetime(2026, 3, 1) + dt.timedelta(row.day)
        times = row.released, row.assigned, row.departed, row.arrived, row.left, row.at_hospital, row.cleared
        stamps = [f"{midnight + dt.timedelta(seconds=round(60 * t))}" if t == t else "" for t in times]
        lines.append(",".join([str(n), row.region, kinds[row.day, row.job], row.priority, row.nurse, *stamps]))
    return "\n".join(lines) + "\n"
