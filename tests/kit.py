"""What the tests share: a village small enough to work out on paper, and a maker of odd scenarios."""

import random
from pathlib import Path

from callout.policies import load_policy
from callout.scenarios import load_scenario
from callout.sim import Policy, Runner, run

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
QUEUE = f"{ROOT / 'examples' / 'queue_dispatcher.py'}:Queue"

NURSES = "nurse,base,start,end,break_minutes,break_from,break_to,weight,services\n"
APPOINTMENTS = "appointment,region,services,earliest,latest\n"
EMERGENCIES = "emergency,region,services,called,target_minutes\n"
# A to C is listed at 40, though it is 30 by way of B.
VILLAGE = {
    "travel": "region,A,B,C\nA,5,10,40\nB,10,5,20\nC,40,20,5\n",
    "services": "service,name,minutes\njab,Injection,10\ncare,Wound care,30\n",
    "nurses": NURSES + "N1,A,08:00,16:00,,,,1,all\n",
}


def write_village(folder, toml="", **tables):
    """Tables replace the village's own. Those of nurses and jobs may be given without their header."""
    folder.mkdir(parents=True, exist_ok=True)
    headers = {"nurses": NURSES, "appointments": APPOINTMENTS, "emergencies": EMERGENCIES}
    for name, text in (VILLAGE | tables).items():
        if isinstance(text, list):
            text = headers[name] + "\n".join(text) + "\n"
        if text is not None:
            (folder / f"{name}.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
    (folder / "scenario.toml").write_text(toml, encoding="utf-8")
    return folder


def play(scenario, policy="sched7+nearest", days=1, **options):
    policy = policy if isinstance(policy, Policy) else load_policy(policy)
    return run(scenario, policy, days=days, runner=Runner(1), **options)


def timeline(result):
    """By job id: nurse, departed, arrived, finished and outcome, or only the reason if nobody came."""
    return {
        row.job: row.reason
        if row.outcome == "unserved"
        else (row.nurse, row.departed, row.arrived, row.finished, row.outcome)
        for row in result.jobs.itertuples()
    }


def _clock(minutes):
    return f"{minutes // 60 % 24:02d}:{minutes % 60:02d}"


def odd_scenario(folder, seed, certain=False, appointments=None, rush=True):
    """A small scenario with each rule on or off at random. Travel is asymmetric and breaks the triangle rule."""
    rng = random.Random(seed)
    regions, opens = "ABCDE"[: rng.randint(2, 5)], rng.choice([420, 420, 1260])

    def maybe(text, chance=0.5):
        return text + "\n" if rng.random() < chance else ""

    travel = "from,to,minutes\n"
    for i, a in enumerate(regions):
        for j, b in enumerate(regions):
            if abs(i - j) <= 1 or rng.random() < 0.6:
                travel += f"{a},{b},{rng.choice([rng.randint(1, 8) * 5, round(rng.uniform(1, 45), 1)])}\n"
    nurses = "nurse,base,start,end,break_minutes,break_from,break_to,weight,services,travel_factor,service_factor\n"
    for n in range(rng.randint(1, 2 if appointments else 4)):
        start, length = opens + rng.choice([0, 0, 60, 180]), rng.choice([180, 300])
        rest = rng.choice([None, (60, 150), (length - 30, length), (0, length)])
        pause = f"30,{_clock(start + rest[0])},{_clock(start + rest[1])}" if rest else ",,"
        skills, factors = rng.choice(["all", "all", "x", "x y", "y z"]), rng.choice(["1,1", "1,1", "1.5,0.8"])
        nurses += f"N{n},{rng.choice(regions)},{_clock(start)},{_clock(start + length)},"
        nurses += f"{pause},{rng.randint(1, 3)},{skills},{factors}\n"
    visits = []
    for n in range(appointments or rng.randint(0, 14)):
        start = opens + rng.randint(0, 20 if appointments else 36) * 10
        services = rng.choice(["x", "x", "y", "z", "x y"])
        visits.append(
            f"V{n},{rng.choice(regions)},{services},{_clock(start)},{_clock(start + rng.choice([40, 60, 120, 240]))}"
        )
    toml = f'day_starts = "{_clock(opens - 60)}"\n' + maybe('commute = "paid"') + maybe("overtime_minutes = 20")
    toml += "" if appointments else maybe("late_limit_minutes = 25") + maybe("diversion = true")
    toml += maybe('emergency_deadline = "finish"', 0.2)
    period = f'from = "{_clock(opens + 50)}", to = "{_clock(opens + 200)}"'
    toml += maybe(f"rush_hours = [{{ {period}, factor = 1.6 }}]", 0.3 * rush)
    toml += maybe(f'closures = [{{ between = ["A", "B"], {period}, probability = 0.7 }}]', 0 if certain else 0.3)
    toml += "[emergencies]\nextra_service_probability = 0.2\ntarget_minutes = 60\n"
    toml += (
        f'batches = [{{ from = "{_clock(opens - 20)}", to = "{_clock(opens + 400)}", count = {rng.randint(1, 9)} }}]\n'
    )
    toml += maybe("[priorities]\nhigh = { target_minutes = 35, weight = 6, severity = 4 }\nlow = { share = 2 }", 0.3)
    if not certain and rng.random() < 0.6:
        toml += "[uncertainty]\n" + maybe("travel_cv = 0.3") + maybe("service_cv = 0.4") + maybe("nurse_cv = 0.3", 0.2)
        toml += maybe("no_show_probability = 0.2") + maybe("sick_probability = 0.3\nsick_mid_shift_share = 0.6")
    services = "service,minutes\nx,10\ny,25\nz,42.5\n"
    return load_scenario(
        write_village(folder, toml, travel=travel, services=services, nurses=nurses, appointments=visits)
    )
