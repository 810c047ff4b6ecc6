"""The rescue solvers' speed and bounds, beside a bare SimPy loop in the same run."""

import numpy as np
from shared import bare_seconds, seconds

from callout.policies.rescue import Options, solve
from callout.policies.rescue.experiment import SIZES
from callout.scenarios import generate_instance

SEED, bare = 2026, bare_seconds()


def show(what, took):
    print(f"{what}: {took:.4f} s, {took / bare:,.1f} x a bare SimPy loop", flush=True)


study = [generate_instance(*size, SEED, number=n) for size in SIZES for n in range(10)]
print(f"proven optimal: {sum(solve(instance, 'exact').optimal for instance in study)} of {len(study)}")
times = [seconds(lambda instance=instance: solve(instance, "exact"), 1) for instance in study]
show("exact, median", np.median(times))
show("exact, slowest", max(times))
for method in ("sched7+3nmu", "greedy+3nmu", "montecarlo"):
    show(f"{method} at 40x40", seconds(lambda method=method: solve(study[-1], method, Options(bound=False)), 2))
solve(generate_instance(30, 5, SEED, 3))
for capabilities in (2, 3, 5):
    found, large = [], generate_instance(200, 40, SEED, capabilities)
    took = seconds(lambda found=found, large=large: found.append(solve(large)), 1)
    show(f"200x40, {capabilities} capabilities, {found[0].harm / found[0].lower_bound - 1:.2%} above the bound", took)
