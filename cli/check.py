"""`callout check`."""

from . import options as o


def check(scenario: o.Scenario, settings: o.Settings = None, as_json: o.Json = False) -> None:
    """List all faults in a scenario, and what it will surely miss."""
    from ..reports.parts.formats import count, printable
    from ..scenarios import InputError, check_scenario
    from .output import print_json, warn
    from .wiring import source_of

    try:
        world = source_of(scenario, settings).load()
    except InputError as error:
        if as_json:
            errors = [fault._asdict() for fault in error.faults]
            print_json({"ok": False, "errors": errors, "warnings": [doubt._asdict() for doubt in error.warnings]})
        raise
    warnings = check_scenario(world)
    demand = world.demand
    sizes = {"regions": len(world.regions), "services": len(world.services), "nurses": len(world.nurses)}
    booked = round(world.workload.visits, 6)
    calls = float(demand.arrivals.expected().sum()) + sum(
        1 / demand.listed_days if c.day else 1 for c in world.emergencies
    )
    for warning in warnings:
        warn(warning)
    if as_json:
        found = {"ok": True, "errors": [], "warnings": [warning._asdict() for warning in warnings]}
        print_json(
            found
            | sizes
            | {"appointments_per_day": booked, "calls_per_day": round(calls, 6), "continuous": world.continuous}
        )
    else:
        parts = ", ".join(count(amount, noun[:-1]) for noun, amount in sizes.items())
        jobs = f"{count(booked, 'appointment')} and {count(calls, 'call')} a day"
        clock = ", with days that run on into each other" if world.continuous else ""
        print(printable(f"{world.name} can run: {parts}, {jobs}{clock}. No faults, {count(len(warnings), 'warning')}."))
