"""Small, odd scenarios for property tests, with each rule on or off. Hypothesis shrinks one that fails."""

import re
import tempfile
from pathlib import Path
from typing import NamedTuple

from hypothesis import strategies as st
from kit import APPOINTMENTS, write_village

from callout.scenarios import load_scenario


class Odd(NamedTuple):
    """A scenario's files as text, so that a failure prints what to look at."""

    toml: str
    tables: dict
    seed: int

    def load(self):
        with tempfile.TemporaryDirectory() as folder:
            return load_scenario(write_village(Path(folder), self.toml, **self.tables))


def clock(minutes):
    return f"{minutes // 60 % 24:02d}:{minutes % 60:02d}"


def one_of(*choices):
    return st.sampled_from(choices)


@st.composite
def roads(draw, regions):
    """Asymmetric, and against the triangle rule. Neighbours are always joined."""
    minutes = st.integers(1, 8).map(lambda n: 5 * n) | st.integers(10, 450).map(lambda n: n / 10)
    rows = [
        f"{a},{b},{draw(minutes)}\n"
        for i, a in enumerate(regions)
        for j, b in enumerate(regions)
        if abs(i - j) <= 1 or draw(st.booleans())
    ]
    return "from,to,minutes\n" + "".join(rows)


@st.composite
def roster(draw, regions, opens, most):
    rows = "nurse,base,start,end,break_minutes,break_from,break_to,weight,services,travel_factor,service_factor\n"
    for n in range(draw(st.integers(1, most))):
        start, length = opens + draw(one_of(0, 60, 180)), draw(one_of(300, 180))
        rest = draw(one_of(None, (60, 150), (length - 30, length), (0, length)))
        pause = f"30,{clock(start + rest[0])},{clock(start + rest[1])}" if rest else ",,"
        rows += f"N{n},{draw(one_of(*regions))},{clock(start)},{clock(start + length)},{pause},{draw(one_of(1, 2, 3))},"
        rows += f"{draw(one_of('all', 'all', 'x', 'x y', 'y z'))},{draw(one_of('1,1', '1,1', '1.5,0.8'))}\n"
    return rows


# Each is one nurse's rows, as (days, start, length): nights, split shifts, short gaps, and duties that touch.
ROTAS = [
    [("", 0, 1440)],
    [("", 420, 1440)],
    [("", 1320, 600)],
    [("", 420, 480)],
    [("", 900, 480)],
    [("Mon-Fri", 420, 480), ("Sat", 1380, 480)],
    [("1 2", 360, 720), ("3", 1080, 720)],
    [("", 420, 240), ("", 960, 240)],
    [("", 420, 240), ("", 680, 200)],
    [("", 420, 300), ("Mon Wed", 720, 300)],
    [("Sun Mon", 480, 1440)],
]


@st.composite
def rota(draw, regions):
    rows = "nurse,days,base,start,end,break_minutes,break_from,break_to,weight,services,travel_factor\n"
    for n in range(draw(st.integers(1, 4))):
        own = f"{draw(one_of(1, 2, 3))},{draw(one_of('all', 'all', 'x', 'x y', 'y z'))},{draw(one_of(1, 1, 1.5))}"
        for days, start, length in draw(one_of(*ROTAS)):
            rest = draw(one_of(None, (60, 150), (length - 30, length)))
            pause = f"30,{clock(start + rest[0])},{clock(start + rest[1])}" if rest else ",,"
            rows += f"N{n},{days},{draw(one_of(*regions))},{clock(start)},{clock(start + length)},{pause},{own}\n"
    return rows


@st.composite
def recurring_visits(draw, regions):
    rows = "appointment,days,region,services,earliest,latest\n"
    for n in range(draw(st.integers(0, 14))):
        start, days = 30 * draw(st.integers(0, 47)), draw(one_of("", "", "Mon Tue", "2"))
        window = f"{clock(start)},{clock(start + draw(one_of(120, 40, 240, 600)))}"
        rows += f"V{n},{days},{draw(one_of(*regions))},{draw(one_of('x', 'y', 'z', 'x y'))},{window}\n"
    return rows


@st.composite
def visits(draw, regions, opens, count):
    rows = []
    for n in range(count or draw(st.integers(0, 14))):
        start = opens + 10 * draw(st.integers(0, 20 if count else 36))
        window = f"{clock(start)},{clock(start + draw(one_of(120, 40, 60, 240)))}"
        rows.append(f"V{n},{draw(one_of(*regions))},{draw(one_of('x', 'y', 'z', 'x y'))},{window}")
    return rows


@st.composite
def odd_scenarios(draw, certain=False, appointments=None, rush=True, rotas=False):
    """`certain` leaves out all surprises, and a number of `appointments` makes a day fit for exact solvers.

    With `rotas`, nurses have several duties and calls come at all hours, so that most such days run on.
    """

    def maybe(text, allowed=True):
        return f"{text}\n" if allowed and draw(st.booleans()) else ""

    regions, opens = "ABCDE"[: draw(st.integers(2, 5))], draw(one_of(420, 1260))
    period = f'from = "{clock(opens + 50)}", to = "{clock(opens + 200)}"'
    toml = "cycle_days = 3\n" if rotas else f'day_starts = "{clock(opens - 60)}"\n'
    toml += maybe("wait_at_base = false") + maybe('commute = "paid"') + maybe("overtime_minutes = 20")
    toml += maybe("late_limit_minutes = 25", not appointments) + maybe("diversion = true", not appointments)
    toml += maybe('emergency_deadline = "finish"') + maybe(f"rush_hours = [{{ {period}, factor = 1.6 }}]", rush)
    toml += maybe(f'closures = [{{ between = ["A", "B"], {period}, probability = 0.7 }}]', not certain)
    toml += "[emergencies]\nextra_service_probability = 0.2\ntarget_minutes = 60\n"
    calls = f'from = "{clock(opens - 20)}", to = "{clock(opens + 400)}", count = {draw(one_of(9, 5, 2))}'
    toml += f"per_hour = {draw(one_of(0.4, 0.8))}\n" if rotas else f"batches = [{{ {calls} }}]\n"
    toml += maybe("[priorities]\nhigh = { target_minutes = 35, weight = 6, severity = 4 }\nlow = { share = 2 }")
    toml += "[uncertainty]\n"
    for surprise in ("travel_cv = 0.3", "service_cv = 0.4", "nurse_cv = 0.3", "no_show_probability = 0.2"):
        toml += maybe(surprise, not certain)
    toml += maybe("sick_probability = 0.3\nsick_mid_shift_share = 0.6", not certain)
    tables = {
        "services": "service,minutes\nx,10\ny,25\nz,42.5\n",
        "travel": draw(roads(regions)),
        "nurses": draw(rota(regions) if rotas else roster(regions, opens, 2 if appointments else 4)),
        "appointments": draw(recurring_visits(regions) if rotas else visits(regions, opens, appointments)),
    }
    return Odd(toml, tables, draw(st.integers(0, 1000)))


@st.composite
def with_patients(draw, odds, links=(0, 1, 2, 3), terms=True):
    """Adds links to an odd scenario's visits. With `terms`, also patients, pins, weights, and a nurse who walks."""
    odd = draw(odds)
    visits, roster = odd.tables["appointments"], odd.tables["nurses"].splitlines()
    header, *rows = [APPOINTMENTS.strip(), *visits] if isinstance(visits, list) else visits.splitlines()
    nurses = list(dict.fromkeys(line.split(",")[0] for line in roster[1:]))
    lines, daily = [f"{header},patient,weight,nurse,nurses_needed,after,min_gap,max_gap"], []
    for row in rows:
        name, second = row.split(",")[:2]
        link = draw(one_of(*links))
        own = (
            f"{draw(one_of('P', 'Q', ''))},{draw(one_of('', 3))},{draw(one_of('', '', '', nurses[0]))}"
            if terms
            else ",,"
        )
        gap = draw(one_of(",", "0,30", "20,", "30,90", "45,45"))
        after = f"{draw(one_of(*daily[-2:]))},{gap}" if link >= 2 and daily else ",,"
        lines.append(f"{row},{own},{2 if link in (1, 3) else ''},{after}")
        daily += [name] if "days" not in header or not second else []
    tables = odd.tables | {"appointments": "\n".join(lines)}
    if not terms:
        return odd._replace(tables=tables)
    tables["patients"] = f"patient,usual_nurse,not_nurses\nP,{nurses[0]},{' '.join(nurses[1:2])}\nQ,,\n"
    if "closures" not in odd.toml and "diversion" not in odd.toml:
        modes = [f"{line},{'walk' if line.startswith('N1,') else ''}" for line in roster[1:]]
        tables["nurses"] = "\n".join([f"{roster[0]},mode", *modes])
        tables["travel-walk"] = draw(roads(sorted({line[0] for line in odd.tables["travel"].splitlines()[1:]})))
    weights = draw(one_of("", "continuity_weight = 20\nbalance_weight = 20\n", "freeze_minutes = 45\n"))
    return Odd(weights + odd.toml, tables, odd.seed)


@st.composite
def with_choices(draw, odds):
    """Gives an odd scenario's visits other windows, and days by which they may be put off."""
    odd = draw(odds)
    visits = odd.tables["appointments"]
    header, *rows = [APPOINTMENTS.strip(), *visits] if isinstance(visits, list) else visits.splitlines()
    lines = [f"{header},other_windows,defer_days"]
    for row in rows:
        hour, minute = row.split(",")[header.split(",").index("latest")].split(":")
        starts = [60 * int(hour) + int(minute) + later for later in draw(one_of((), (0,), (90,), (30, 200)))]
        others = " ".join(f"{clock(start)}-{clock(start + draw(one_of(30, 90)))}" for start in starts)
        lines.append(f"{row},{others},{draw(one_of('', 1, 2)) if 'days' in header else ''}")
    return odd._replace(toml="warm_up_days = 1\n" + odd.toml, tables=odd.tables | {"appointments": "\n".join(lines)})


@st.composite
def with_crews(draw, odds):
    """Adds each stage of a rescue service to an odd scenario, or leaves it out."""
    odd, tables = draw(odds), {"stations": "station,region\nS,A\nT,B\n"}
    regions = sorted({line[0] for line in odd.tables["travel"].splitlines()[1:]})
    tables["regions"] = "region,x,y\n" + "".join(f"{name},{n * 900},{n % 2 * 400}\n" for n, name in enumerate(regions))
    stages = "dispatch_minutes = 2", "turnout_minutes = 3", 'idle = "base"', 'en_route = "line"', "return_factor = 1.25"
    toml = "".join(f"{stage}\n" for stage in stages if draw(one_of(True, True, False))) + odd.toml
    if draw(st.booleans()):
        tables["hospitals"] = f"hospital,region\nH,A\nK,{regions[-1]}\n"
        toml += "[transport]\nshare = 0.5\nhandover_minutes = 15\nhandover_cv = 0.3\n"
    if draw(st.booleans()):
        tables["appointments"] = None
    return Odd(toml, odd.tables | tables, odd.seed)


RESPONSES = [
    "x,medic,,1,1,,yes\ny,medic,,1,1,,yes\ny,engine,,1,1,8,no\nz,engine,,1,0.6,15,no\nz,medic or car,,1,0.7,,yes\n",
    "x,any,,2,1,,\ny,medic or car,,2,0.8,12,\ny,engine,high,1,1,5,no\n",
    "x,car,,1,0.5,,\nx,medic,,1,0.5,20,\nz,engine,,1,1,,no\nz,any,,1,1,30,yes\n",
]


@st.composite
def with_fleets(draw, odds):
    """Adds types and several units, diversion, breaks that calls cut, and bays: each to most, and so often all."""
    odd = draw(odds)
    tables, toml = (
        dict(odd.tables),
        odd.toml.replace("count = 2", "count = 14").replace("per_hour = 0.4", "per_hour = 1.2"),
    )

    def often():
        return draw(one_of(True, True, True, False))

    if often():
        header, *rows = tables["nurses"].splitlines()
        at = header.split(",").index("services")
        firsts = [row.split(",")[1:] for row in rows if row.startswith("N0,")]
        rows = [f"{row},{'engine' if row.startswith('N1,') else 'medic'}" for row in rows]
        for name in ("medic", "engine", "car"):
            rows += [",".join([name, *own[: at - 1], "all", *own[at:], name]) for own in firsts]
        tables["nurses"] = "\n".join([f"{header},unit_type", *rows])
        tables["responses"] = "service,unit_type,priority,units,share,minutes,transports\n" + draw(one_of(*RESPONSES))
    rights = ", diverts = true" * often() + ", interrupts_breaks = true" * often()
    toml = re.sub(r"\[priorities\]\n.*\n.*\n", "", toml)
    toml += f"[priorities]\nhigh = {{ target_minutes = 34, weight = 6{rights} }}\nlow = {{ share = 2 }}\n"
    toml = draw(one_of("", "max_on_break = 1\n", "max_on_break = 2\n")) + toml
    if "hospitals" in tables and often():
        first, second = tables["hospitals"].splitlines()[1:]
        tables["hospitals"] = f"hospital,region,bays,accepts\n{first},1,\n{second},{draw(one_of(1, 2, ''))},x y\n"
        choose = draw(one_of("nearest", "soonest"))
        toml = toml.replace("handover_minutes = 15", f'handover_minutes = 30\nchoose = "{choose}"')
    return Odd(toml, tables, odd.seed)
