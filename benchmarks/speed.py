"""The cost of a day, as a multiple of a bare SimPy loop in the same run; workers; memory; start-up."""

import sys

import ciw
from shared import CALLOUT, arguments, bare_seconds, process, seconds

from callout.policies import load_policy
from callout.scenarios import load_scenario
from callout.sim import Runner, run


def ciw_queue():
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(0.1)],
        service_distributions=[ciw.dists.Exponential(0.02)],
        number_of_servers=[6],
    )
    ciw.Simulation(network).simulate_until_max_customers(96)


options = arguments(__doc__, long_days=30_000)
attica, bare = load_scenario("attica"), bare_seconds()
print(f"bare SimPy loop: {bare * 1e3:.2f} ms")
print(f"Ciw, 96 customers: {seconds(lambda: [ciw_queue() for _ in range(200)]) / 200 / bare:.1f} x")
for name, days in (("sched7+nearest", 2000), ("search+replan", 60), ("search+lookahead", 10)):
    policy = load_policy(name)
    day = (
        seconds(lambda policy=policy, days=days: run(attica, policy, days=days, tables=False, runner=Runner(1)), 3)
        / days
    )
    print(f"{name}: {day * 1e3:.2f} ms a day, {day / bare:.1f} x", flush=True)

quick = [*CALLOUT, "run", "--policy", "sched7+nearest", "--json"]
(one, small, same), (two, _, also) = (
    process([*quick, "--days", options.long_days // 10, "--workers", n]) for n in (1, 2)
)
assert same == also
print(f"two workers: {one / two:.2f} x one ({one:.1f} s and {two:.1f} s)", flush=True)
_, large, _ = process([*quick, "--days", options.long_days, "--workers", 1])
print(f"memory at ten times the days: {large / small:.2f} x ({small:.0f} MB and {large:.0f} MB)")
helping, python = (
    min(process(command)[0] for _ in range(5)) for command in ([*CALLOUT, "--help"], [sys.executable, "-c", ""])
)
print(f"--help: {helping:.2f} s, {helping / python:.1f} x a bare interpreter")
