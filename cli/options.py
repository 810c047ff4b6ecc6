"""The arguments that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

POLICY_HELP = "PLANNER+DISPATCHER. See `callout policies`."
SCENARIO_HELP = (
    "A built-in (attica, attica-live, attica-week, community, ambulance, ambulance-fleet, earthquake), "
    "a folder or a workbook."
)

Scenario = Annotated[str, Argument(help=SCENARIO_HELP)]
OnePolicy = Annotated[
    str | None,
    Option("--policy", help=f"{POLICY_HELP}  [default: search+replan, or what suits a service with no appointments]"),
]
Policies = Annotated[list[str] | None, Option("--policy", help=f"{POLICY_HELP} Repeat it for several.")]
Days = Annotated[int, Option(help="Days to measure. Any warm-up comes on top.")]
Seed = Annotated[int, Option(min=0, max=2**63, metavar="N", help="The same seed gives the same days.")]
Settings = Annotated[
    list[str] | None, Option("--set", metavar="KEY=VALUE", help="Override a setting, as emergencies.scale=2.")
]
Standards = Annotated[
    list[str] | None,
    Option(
        "--standard",
        metavar="SHARE@MINUTES",
        help="A service standard to check, as 90%@12, urgent=90%@12, 90%@12:TYPE or 90%@12:full.",
    ),
]
Workers = Annotated[int | None, Option(help="Processes to use.  [default: all cores, when that pays]")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Send the days to a Dask scheduler.")]
Out = Annotated[Path | None, Option(metavar="DIR", help="Save results and a report in this folder.")]
Resume = Annotated[bool, Option("--resume", help="Go on with a study in --out that was cut short.")]
Json = Annotated[bool, Option("--json", help="Print one JSON document, and nothing else.")]
Full = Annotated[bool, Option("--full", help="Print the further findings and the main tables too.")]
