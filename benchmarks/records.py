"""Models fitted to one part of a real log, against the next part. And that the check can fail."""

from dataclasses import replace

from shared import arguments

from callout.policies import load_policy
from callout.reports import answer
from callout.scenarios import fit_log
from callout.sim import Runner, validate

options = arguments(__doc__, data=True, seed=2026)
LOGS = {
    "san_francisco_fire_ems.csv": ({"Unit Type": ["MEDIC", "PRIVATE"]}, "2020-04-07 2020-04-13 2020-04-14 2020-04-20"),
    "dublin_fire.csv": ({}, "2020-01-01 2020-12-31 2021-01-01 2021-12-31"),
}
for name, (where, dates) in LOGS.items():
    days = dates.split()
    earlier, later = (
        fit_log(options.data / "calls" / name, where=where, first_day=first, last_day=last)
        for first, last in (days[:2], days[2:])
    )
    model = earlier.scenario()
    variants = {
        "as fitted": model,
        "half the fleet": model.with_nurses(model.nurses[::2]),
        "roads twice as slow": replace(model, travel=2 * model.travel),
    }
    for label, scenario in variants.items():
        summary = validate(scenario, later, load_policy("none+queue"), seed=options.seed, runner=Runner(1)).summary
        print(f"\n{name}, {label}", *answer(summary)[:5], sep="\n")
        print(
            *(f"{c['name']}: {c['simulated']['mean']:.1f} for {c['recorded']['mean']:.1f}" for c in summary["checks"])
        )
