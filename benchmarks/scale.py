"""200 nurses, 2,000 appointments and 400 calls: the plan, each decision, and memory."""

import resource
import tempfile
import time

import numpy as np
from shared import bare_seconds, large_service

from callout.policies import load_policy
from callout.scenarios import load_scenario
from callout.sim import run

TIMES = {"plan": [], "call": []}


class Timed:
    def __init__(self, policy):
        self.policy = policy

    def _time(self, decide, view):
        began = time.perf_counter()
        answer = decide(view)
        TIMES.get(view.trigger, []).append(time.perf_counter() - began)
        return answer

    def plan(self, view):
        return self._time(self.policy.planner.plan, view)

    def dispatch(self, view):
        return self._time(self.policy.dispatcher.dispatch, view)


with tempfile.TemporaryDirectory() as folder:
    large_service(folder)
    scenario = load_scenario(folder)
policy, bare = load_policy("search+replan"), bare_seconds()
run(load_scenario("attica"), policy, days=1)
metrics = run(scenario, policy._replace(planner=Timed(policy), dispatcher=Timed(policy)), days=1, tables=False).summary[
    "metrics"
]
print(f"plan: {TIMES['plan'][0]:.1f} s, {TIMES['plan'][0] / bare:,.0f} x a bare SimPy loop")
for name, level in (("median", 0.5), ("95th percentile", 0.95), ("slowest", 1)):
    print(
        f"replan, {name}: {np.quantile(TIMES['call'], level) * 1e3:.0f} ms, "
        f"{np.quantile(TIMES['call'], level) / bare:.0f} x"
    )
print(f"peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")
print({name: metrics[name]["mean"] for name in ("emergency_miss_rate", "appointment_miss_rate")})
