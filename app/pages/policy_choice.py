"""The list of policies, with what the chosen one does."""

from nicegui import ui

from ...reports.parts.terms import terms_of_policies
from ...scenarios import Scenario
from ..bench import Bench
from .controls import box, choice, note


def policy_choice(bench: Bench, scenario: Scenario, chosen: str, label: str) -> ui.select:
    """Those on offer, and the `chosen` one even if it no longer is."""

    def meaning(name: str) -> str:
        return terms_of_policies([name], scenario.noun).get(name, "A policy of your own.")

    with box("form"):
        select = choice(label, {name: name for name in [*bench.policies_for(scenario), chosen]}, chosen)
    about = note(meaning(chosen))
    select.on_value_change(lambda: about.set_text(meaning(select.value)))
    return select
