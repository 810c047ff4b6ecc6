"""What continuity of care costs on attica-week, in travel and in loss."""

from shared import arguments

from callout.policies import load_policy
from callout.scenarios import load_scenario
from callout.sim import run

if __name__ == "__main__":
    options = arguments(__doc__, days=70, seed=2026, weights="0 10 30 100 1000")
    for weight in map(float, options.weights.split()):
        scenario = load_scenario("attica-week", {"continuity_weight": weight})
        metrics = run(scenario, load_policy(), days=options.days, seed=options.seed, tables=False).summary["metrics"]
        shown = ("continuity", "travel_minutes", "loss", "emergency_miss_rate", "imbalance")
        print(weight, *("{} {mean:.4g} ({low:.4g} to {high:.4g})".format(n, **metrics[n]) for n in shown), flush=True)
