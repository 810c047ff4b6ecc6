"""Tomorrow's plan on its own, as `callout plan` shows it."""

import json

from ...scenarios import Scenario
from ..engine.evening import evening_view, make_plan
from ..engine.reasons import diagnose
from ..errors import blaming
from ..measures.metrics import Document, heading, resolved
from ..protocols import Planner
from .results import Result, frame_of


class Plan(Result):
    visits = frame_of("visits")
    unassigned = frame_of("reasons")


def plan(scenario: Scenario, planner: Planner, *, seed: int = 0, day: int = 1, name: str = "custom") -> Plan:
    """Plan one day's appointments. Drawn ones are those of `day` under `seed`."""
    view = make_plan(planner, evening_view(scenario, scenario.draw(seed, day)))
    routes = {number: state.route for number, state in enumerate(view.nurses) if state.route}
    names = {service.id: service.name for service in scenario.services}
    visits: list[Document] = []
    breaks: list[Document] = []
    planned, travel = set(), 0.0
    for number, route in sorted(routes.items()):
        state = view.nurses[number]
        stops = view.forecast(state, route)
        kept = [stop.job for stop in stops if stop.job]
        planned.update(kept)
        travel += view.timetable.travel(state, kept)
        for job, leave, start, finish, late in stops:
            times = {"departed": round(leave, 6), "started": round(start, 6), "finished": round(finish, 6)}
            if job is None:
                breaks.append({"nurse": state.id, **times})
                continue
            region = scenario.regions[job.region]
            visits.append(
                {"job": job.id, "nurse": state.id, **times, "region": region.id, "place": region.name}
                | {"services": ", ".join(names[service] for service in job.services)}
                | {"earliest": job.released, "latest": job.deadline, "late": round(late, 6)}
            )
    after = view._replace(nurses=tuple(s._replace(route=routes.get(s.nurse.number, ())) for s in view.nurses))
    left = [job for job in view.waiting if job not in planned]
    roster = [
        {"nurse": n.id, "start": n.start, "end": n.end, "base": scenario.regions[n.base].name}
        | {"starts_in": scenario.regions[view.timetable.opening(state, state.route)[0]].name}
        | {"break_minutes": n.break_minutes, "break_from": n.break_from, "break_to": n.break_to}
        for n, state in zip(scenario.nurses, after.nurses)
    ]
    summary = heading("plan") | {"scenario": scenario.name, "planner": name, "seed": seed, "day": day}
    summary |= {"travel_minutes": round(travel, 6), "unassigned": [job.id for job in left]}
    summary |= {"reasons": [{"job": job.id, "reason": diagnose(job, after)} for job in left]}
    with blaming(f"{type(planner).__name__}, in its attribute proof,"):
        summary |= json.loads(json.dumps(dict(getattr(planner, "proof", {})), allow_nan=False))
    return Plan(
        summary | {"visits": visits, "breaks": breaks, "nurses": roster, "resolved": resolved(scenario)},
        scenario,
    )
