"""Loss of each policy on identical days, with paired intervals. Seed 1001 was for tuning; this one was not."""

from shared import arguments, homecare

from callout.policies import hindsight, load_policy
from callout.scenarios import load_scenario
from callout.sim import Runner, compare

NAMES = ["search+lookahead", "search+replan", "sched7+reserve", "sched7+nearest", "sched7+insert"]
# Each half of the default policy with the other half of a simpler one, to show which brings the gain.
CROSSED = ["sched7+replan", "search+nearest", "search+reserve"]

options = arguments(__doc__, data=True, days=500, week_days=980, other_days=300, only="", seed=2029)
cases = {
    "attica": (load_scenario("attica"), options.days),
    "attica-week": (load_scenario("attica-week"), options.week_days),
    "attica-live": (load_scenario("attica-live"), options.days),
    "Milan": (homecare(options.data, "milan"), options.other_days),
    "Macerata": (homecare(options.data, "macerata"), options.other_days),
}
with Runner() as runner:
    for name, (scenario, days) in cases.items():
        if options.only not in ("", name):
            continue
        reference = hindsight() if name == "attica" else None
        names = NAMES + CROSSED * (name == "attica")
        result = compare(
            scenario, [*map(load_policy, names)], days=days, seed=options.seed, hindsight=reference, runner=runner
        )
        table = result.metrics[["loss", "emergency_miss_rate", "appointment_miss_rate", "response_mean", "reassigned"]]
        print(
            f"\n{name}, {days} days",
            table.assign(share=table.loss / table.loss["sched7+reserve"]).round(4).to_string(),
            sep="\n",
        )
        print(result.differences.query("metric == 'loss' and first.str.startswith('search')").round(2).to_string())
        for seen in result.summary.get("hindsight", ()):
            print("hindsight", {metric: value["mean"] for metric, value in seen["metrics"].items()}, flush=True)
