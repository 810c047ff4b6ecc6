"""The words that a report uses and its reader may not know, each with its meaning."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from ...sim.documents import Document
from .assumptions import scenarios_of, what_loss_counts
from .formats import said_of

PLANNERS = {
    "search": "plans the day so that skilled nurses stay free and near the calls",
    "sched7": "plans visits in time order, each for a near and junior nurse",
    "sched7-3nmu": "plans visits in time order, and then trades some among nurses",
    "exact": "plans the day by an exact solver",
    "none": "makes no plan",
}
DISPATCHERS = {
    "replan": "rearranges the routes at each call or delay",
    "lookahead": "rearranges the routes, and tries each choice against calls that might come",
    "reserve": "sends one of the two most senior nurses of the shift to each call",
    "nearest": "sends whoever can arrive first, even if appointments are then missed",
    "insert": "fits a call in only where no appointment suffers",
    "queue": "sends the nearest free nurse, and else lets calls wait by priority",
    "dmexclp": "sends the nearest free nurse, and posts each freed one where calls are least covered",
    "cover": "sends the nearest free nurse, and moves the free ones to fill gaps on the map",
    "auto": "orders the incidents so as to do least harm",
    "greedy": "takes the most severe incident first",
}
PLAIN = ("Missed", "95% interval")
"""The terms that a first page uses only in their everyday sense."""
HARM = "Harm is the sum, over incidents, of severity times the minutes until it is finished."


class PolicyName(NamedTuple):
    """The two parts of a policy's name, without their options."""

    planner: str
    dispatcher: str


def parts_of(policy: str) -> PolicyName:
    """A name with no plus is that of a dispatcher."""
    planner, _, dispatcher = re.sub(r"\(.*?\)", "", policy).partition("+")
    return PolicyName(planner, dispatcher) if dispatcher else PolicyName("none", planner)


def terms_of_misses(summary: Document) -> dict[str, str]:
    """Those of any study that counts missed jobs over many days."""
    weights = " ".join(dict.fromkeys(map(what_loss_counts, scenarios_of(summary))))
    return {
        "Missed": "Counts of misses include jobs that were served late. Response times cover served calls only.",
        "Loss": f"One number for all misses, so lower is better. {weights}",
        "95% interval": "The range that the luck of the days leaves open. It does not cover errors in the inputs.",
    }


def terms_of_planner(name: str) -> dict[str, str]:
    """What a planner does, if it is one of ours."""
    does = PLANNERS.get(parts_of(f"{name}+none").planner)
    return {name: f"A planner that {does}."} if does else {}


def terms_of_policies(names: Iterable[str], noun: str) -> dict[str, str]:
    """What each policy does, as far as it is made of our planners and dispatchers."""
    terms = {}
    for name in names:
        planner, dispatcher = parts_of(name)
        known = [(planner, PLANNERS.get(planner)), (dispatcher, DISPATCHERS.get(dispatcher))]
        if parts := [f"“{part}” {said_of(noun, does)}" for part, does in known if does]:
            terms[name] = f"A way of working: {'; '.join(parts)}."
    return terms
