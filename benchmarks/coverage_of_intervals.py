"""How often the 95% intervals of short runs hold the long-run value, for common and for rare misses."""

from shared import arguments

from callout.policies import load_policy
from callout.scenarios import load_scenario
from callout.sim import Runner, run

METRICS = ("emergency_miss_rate", "appointment_miss_rate", "response_mean", "response_p90", "loss")
QUIET = {
    "appointments.windows": [{"from": "09:00", "to": "13:00", "count": 4}],
    "emergencies.batches": [{"from": "08:00", "to": "11:00", "count": 6}],
    "emergencies.target_minutes": 120,
}

options = arguments(__doc__, runs=400, days=50)
policy = load_policy("sched7+nearest")
for name, changes in (("attica", {}), ("rare misses", QUIET)):
    scenario = load_scenario("attica", changes)
    truth = run(scenario, policy, days=60_000, seed=0).summary["metrics"]
    runs = [
        run(scenario, policy, days=options.days, seed=seed, tables=False, runner=Runner(1))
        for seed in range(1, options.runs + 1)
    ]
    for metric in METRICS:
        estimates = [result.summary["metrics"][metric] for result in runs]
        held = sum(estimate["low"] <= truth[metric]["mean"] <= estimate["high"] for estimate in estimates)
        print(f"{name}, {metric} = {truth[metric]['mean']:.4g}: {held / len(runs):.1%}", flush=True)
