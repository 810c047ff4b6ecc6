"""Which router a scenario needs."""

from collections.abc import Sequence

from ..scenarios import Job
from ..sim import View
from .routing.router import Router


def router_for(view: View, imagined: Sequence[Job] = ()) -> Router:
    """A dispatcher's router. The search for links is compiled only for a scenario that has some."""
    if not view.scenario.has_links:
        return Router(view, imagined=imagined)
    from .linked.router import LinkedRouter

    return LinkedRouter(view, imagined=imagined)
