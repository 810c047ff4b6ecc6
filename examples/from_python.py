"""Run a scenario from Python, and work with the results as pandas frames."""

from callout.policies import load_policy
from callout.reports import answer
from callout.scenarios import load_scenario
from callout.sim import compare, run

attica = load_scenario("attica", {"emergencies.scale": 1.5})

result = run(attica, load_policy("sched7+nearest"), days=50, seed=1)
print(result.metrics.loc[["emergency_miss_rate", "response_mean", "loss"]])
print(result.jobs.query("outcome != 'on_time'").groupby(["kind", "reason"]).size())

comparison = compare(attica, [load_policy("sched7+reserve"), load_policy("sched7+nearest")], days=50)
print(*answer(comparison.summary), sep="\n")
