"""The places of a service. Elsewhere, a `region` field is an index into the scenario's `regions`."""

from collections.abc import Sequence
from typing import NamedTuple

from .growing import Growing


class Region(NamedTuple):
    """A district or a single address. It may be placed on the globe, or by `x` and `y` in metres."""

    id: str
    name: str
    latitude: float | None = None
    longitude: float | None = None
    x: float | None = None
    y: float | None = None


class _ReleasedSite(NamedTuple):
    id: str
    region: int


class Site(Growing, _ReleasedSite):
    """A hospital, a station, or a site for a new one.

    Attributes:
        id: Its name in tables.
        region: Where it is.
        bays: A later field: how many handovers a hospital takes at once, or None for any number.
        accepts: A later field: the services whose patients it takes, or none for all.
        cost_per_day: A later field: what a station costs on a day when it is used.
    """

    bays: int | None = None
    accepts: tuple[str, ...] = ()
    cost_per_day: float = 0.0

    def takes(self, service: str) -> bool:
        """Whether a hospital takes the patient of a call for this service."""
        return not self.accepts or service in self.accepts


def hospitals_for(hospitals: Sequence[Site], services: Sequence[str]) -> list[int]:
    """The numbers of those that take all of a call's services. If none does, its first service decides."""
    for_the_first = [number for number, site in enumerate(hospitals) if site.takes(services[0])]
    return [number for number in for_the_first if all(map(hospitals[number].takes, services))] or for_the_first
