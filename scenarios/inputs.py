"""What a scenario's files say, before any day is drawn from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from .clock import DAY
from .errors import Fault
from .model import Listed, Nurse, Region, Service
from .roads import Floats
from .settings import Settings


@dataclass(frozen=True, eq=False, repr=False)
class Inputs:
    """The settings and the tables.

    Attributes:
        settings: The keys of scenario.toml.
        regions: The places. Elsewhere a region is its number in this tuple.
        travel: The listed minutes between regions, and NaN for a pair that is not listed.
        services: The kinds of care.
        nurses: The roster.
        appointments: The listed visits.
        emergencies: The listed calls.
        warnings: What was doubtful as the files were read.
        unit_travel: A travel table for each nurse. It serves rescue instances, and has no place in the files.
        unit_minutes: Each nurse's own minutes for a listed call, by its id. The same holds for it.
    """

    settings: Settings
    regions: tuple[Region, ...]
    travel: Floats
    services: tuple[Service, ...]
    nurses: tuple[Nurse, ...]
    appointments: tuple[Listed, ...] = ()
    emergencies: tuple[Listed, ...] = ()
    warnings: tuple[Fault, ...] = ()
    unit_travel: Floats | None = None
    unit_minutes: Mapping[str, tuple[float | None, ...]] = field(default_factory=dict)

    @property
    def name(self) -> str:
        """The name that reports show."""
        return self.settings.name

    @cached_property
    def region_numbers(self) -> dict[str, int]:
        """Each region's number, by its id."""
        return {region.id: number for number, region in enumerate(self.regions)}

    @cached_property
    def nurse_numbers(self) -> dict[str, int]:
        """Each nurse's number, by her id."""
        return {nurse.id: nurse.number for nurse in self.nurses}

    @cached_property
    def service_names(self) -> dict[str, str]:
        """Each service's name, by its id."""
        return {service.id: service.name for service in self.services}

    @cached_property
    def day_starts(self) -> float:
        """Clock times before this belong to the next morning."""
        if self.settings.day_starts is not None:
            return self.settings.day_starts
        overnight = max((nurse.end - DAY for nurse in self.nurses), default=0.0)
        return max(0.0, min([overnight, *(nurse.start for nurse in self.nurses)]))

    @cached_property
    def has_random_times(self) -> bool:
        """Whether trips or visits can take more or less time than expected."""
        chance = self.settings.uncertainty
        return bool(chance.travel_cv or chance.service_cv or chance.service_distribution == "exponential")

    @cached_property
    def has_surprises(self) -> bool:
        """Whether anything but a call can upset a plan."""
        chance = self.settings.uncertainty
        return bool(
            self.has_random_times or chance.no_show_probability or chance.sick_probability or self.settings.closures
        )

    @property
    def has_severities(self) -> bool:
        """Whether calls do harm, as in a disaster."""
        return any(priority.severity for priority in self.settings.priorities.values())
