"""Round the clock: coverage of Erlang C, handovers against Ciw, and what a week costs beside seven single days."""

import tracemalloc
from math import exp, factorial

import ciw
import numpy as np
from shared import NURSES, arguments, scenario_of, seconds

from callout.policies import load_planner, load_policy
from callout.scenarios import load_scenario
from callout.sim import Decision, Policy, Runner, run

SERVERS, VISIT, TARGET = 3, 60, 60


class FirstComeFirstServed:
    """The longest waiting call goes to a nurse who is on duty and has nothing to do."""

    def dispatch(self, view):
        free = [s for s in view.nurses if s.available and not s.route and s.free_at <= view.now < s.nurse.end]
        calls = sorted(view.waiting, key=lambda call: call.released)
        return Decision({state.id: (call,) for state, call in zip(free, calls)})


QUEUE = Policy(load_planner("none"), FirstComeFirstServed(), "queue")


def queue(load, shifts, toml=""):
    """Three nurses on each shift, exponential visits, and no travel."""
    return scenario_of(
        f"late_limit_minutes = 100000\n{toml}\n[emergencies]\nper_hour = {load * SERVERS}\n"
        f'target_minutes = {TARGET}\n[uncertainty]\nservice_distribution = "exponential"',
        travel=[["region", "A"], ["A", 0]],
        services=[["service", "minutes"], ["care", VISIT]],
        nurses=[NURSES, *([f"{start}-{n}", "A", start, end, "all"] for start, end in shifts for n in range(SERVERS))],
    )


def erlang_c(load):
    """The mean wait, and the share who wait longer than the target."""
    full = (load * SERVERS) ** SERVERS / factorial(SERVERS) / (1 - load)
    waits = full / (full + sum((load * SERVERS) ** n / factorial(n) for n in range(SERVERS)))
    drain = SERVERS * (1 - load) / VISIT
    return {"response_mean": waits / drain, "emergency_miss_rate": waits * exp(-drain * TARGET)}


def coverage():
    for load, days in ((0.7, 100), (0.9, 210)):
        scenario = queue(load, [("00:00", "24:00")])
        runs = [
            run(scenario, QUEUE, days=days, seed=seed, tables=False, runner=Runner(1)).summary["metrics"]
            for seed in range(1, options.runs + 1)
        ]
        for metric, truth in erlang_c(load).items():
            found = [metrics[metric] for metrics in runs]
            held = np.mean([each["low"] <= truth <= each["high"] for each in found])
            mean = np.mean([each["mean"] for each in found])
            print(f"load {load}, {days} days, {metric}: {mean:.4g} for {truth:.4g}, held {held:.0%}", flush=True)


def ciw_waits(load, days, seed):
    """Each shift's servers finish the customer in hand while the next shift's begin."""
    ciw.seed(seed)
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(load * SERVERS / VISIT)],
        service_distributions=[ciw.dists.Exponential(1 / VISIT)],
        number_of_servers=[ciw.Schedule(numbers_of_servers=[SERVERS] * 3, shift_end_dates=[480, 960, 1440])],
    )
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_time((days + 6) * 1440)
    return np.array([r.waiting_time for r in simulation.get_all_records() if 5 <= r.arrival_date / 1440 < days + 5])


def handovers():
    shifts = [("07:00", "15:00"), ("15:00", "23:00"), ("23:00", "07:00")]
    ours = run(queue(0.8, shifts, "overtime_minutes = 600"), QUEUE, days=2000, tables=False, runner=Runner(1))
    theirs = [ciw_waits(0.8, 100, seed) for seed in range(20)]
    for metric, figure in (("response_mean", np.mean), ("emergency_miss_rate", lambda waits: np.mean(waits > TARGET))):
        found, figures = ours.summary["metrics"][metric], [figure(waits) for waits in theirs]
        half = 2.093 * np.std(figures, ddof=1) / np.sqrt(len(figures))
        print(f"handovers, {metric}: {found['mean']:.3g} ({found['low']:.3g} to {found['high']:.3g})", end="; ")
        print(f"Ciw {np.mean(figures):.3g} ({np.mean(figures) - half:.3g} to {np.mean(figures) + half:.3g})")


def cost():
    def play(name, days, **changes):
        scenario, policy = load_scenario("attica", changes), load_policy(name)
        return lambda: run(scenario, policy, days=days, tables=False, runner=Runner(1))

    on_one_clock = {"continuous": True, "warm_up_days": 0}
    for name, days in (("sched7+nearest", 350), ("search+replan", 28)):
        single, weeks = seconds(play(name, days), 3), seconds(play(name, days, **on_one_clock), 3)
        print(f"{name}: a week costs {weeks / single:.2f} x seven single days", flush=True)
    sizes = []
    for days in (28, 280):
        work = play("sched7+nearest", days, period_days=days, **on_one_clock)
        time = seconds(work, 3)
        tracemalloc.start()
        work()
        sizes.append((time, tracemalloc.get_traced_memory()[1]))
        tracemalloc.stop()
    print("ten times the days on one clock: {:.1f} x the time, {:.1f} x the memory".format(*np.divide(*sizes[::-1])))


options = arguments(__doc__, runs=100, parts="cost handovers coverage")
for part in (cost, handovers, coverage):
    if part.__name__ in options.parts:
        part()
