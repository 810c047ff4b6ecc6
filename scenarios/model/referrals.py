"""The section [referrals] of scenario.toml: new patients, and the care that each kind needs."""

from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from . import limits
from .clock import Window, overlapping, place_window
from .days import parse_days
from .sections import Id, Mix, Period, Section, Shares, Weight

_EVERY_DAY = tuple(range(7))


def _weekdays(text: str) -> tuple[int, ...]:
    days = parse_days(text, 7)
    if days and not days.weekly:
        raise ValueError('write weekdays, such as "Mon-Fri"')
    return tuple(number - 1 for number in days.numbers) if days else _EVERY_DAY


def _checked_days(text: str) -> str:
    _weekdays(text)
    return text


def _checked_windows(windows: list[Period]) -> list[Period]:
    if both := overlapping(place_window(window.start, window.end, 0) for window in windows):
        raise ValueError(f"the windows {both[0]} and {both[1]} overlap, so join them into one")
    return windows


VisitsAWeek = Annotated[float, Field(gt=0, le=limits.VISITS_A_WEEK)]
Weeks = Annotated[float, Field(gt=0, le=limits.WEEKS_OF_CARE)]
SpreadOfWeeks = Annotated[float, Field(ge=0, le=1)]
Weekdays = Annotated[str, AfterValidator(_checked_days)]
Windows = Annotated[list[Period], Field(min_length=1, max_length=limits.WINDOWS), AfterValidator(_checked_windows)]
DeferDays = Annotated[int, Field(ge=0, le=limits.DEFER_DAYS)]


class KindOfReferral(Section):
    """Its `share` of the referrals. What it leaves out is as for any referral."""

    share: Weight = 1.0
    regions: Shares | None = None
    services: Shares | None = None
    visits_per_week: VisitsAWeek | None = None
    weeks: Weeks | None = None
    weeks_cv: SpreadOfWeeks | None = None
    days: Weekdays | None = None
    windows: Windows | None = None
    weight: Weight | None = None
    defer_days: DeferDays | None = None


class Referrals(Mix):
    """The section [referrals]."""

    per_week: float = Field(default=0.0, ge=0, le=limits.PATIENTS, description="New patients a week, on average.")
    scale: float = Field(default=1.0, ge=0, le=limits.SCALE, description="Multiplies their number.")
    visits_per_week: VisitsAWeek = Field(default=3.0, description="A patient's visits a week. 0.5 is one a fortnight.")
    weeks: Weeks = Field(default=6.0, description="The mean weeks for which a patient is visited.")
    weeks_cv: SpreadOfWeeks = Field(default=0.0, description="Their standard deviation, as a share of the mean.")
    days: Weekdays = Field(default="Mon-Sun", description='The days on which visits fall due, such as "Mon-Fri".')
    windows: Windows = Field(
        default=[Period.model_validate({"from": "08:00", "to": "18:00"})],
        description='When a visit may be made. Any one will do: { from = "08:00", to = "12:00" }.',
    )
    weight: Weight | None = Field(default=None, description="Loss for a missed visit. Unset: appointment_weight.")
    defer_days: DeferDays = Field(default=0, description="By how many days a visit may be put off.")
    kinds: dict[Id, KindOfReferral] = Field(
        default={},
        max_length=limits.KINDS_OF_REFERRAL,
        description='Kinds of patient: wound = { share = 3, services = ["dressing"], weeks = 8, defer_days = 2 }.',
    )

    @model_validator(mode="after")
    def _kinds_can_be_drawn(self) -> Self:
        if self.kinds and not sum(kind.share for kind in self.kinds.values()):
            raise ValueError("at least one kind must have a `share` above 0")
        for name, kind in self.by_kind().items():
            whose = f" of the kind {name}" if name else ""
            if any(shares and not sum(shares.values()) for shares in (kind.regions, kind.services)):
                raise ValueError(f"at least one share of the regions and of the services{whose} must be above 0")
            if kind.visits_per_week > len(kind.weekdays) * len(kind.windows):
                raise ValueError(
                    f"lower `visits_per_week`{whose}, or give more `days`, or `windows` for each visit of a day"
                )
        return self

    def by_kind(self) -> dict[str, "Referrals"]:
        """Each kind as a section of its own, with its part of `per_week`. With no kinds, there is one named ""."""
        total = sum(kind.share for kind in self.kinds.values())
        found = {}
        for name, kind in self.kinds.items():
            own = {key: value for key, value in kind if value is not None and key != "share"}
            found[name] = self.model_copy(update=own | {"per_week": self.per_week * kind.share / total, "kinds": {}})
        return found or {"": self}

    def expected(self) -> dict[str, "Referrals"]:
        """Those of the kinds of which any patients may come, whatever the `scale`."""
        return {name: kind for name, kind in self.by_kind().items() if kind.per_week}

    @property
    def weekdays(self) -> tuple[int, ...]:
        """Those of `days`, where Monday is 0."""
        return _weekdays(self.days)

    @property
    def caseload(self) -> float:
        """The mean number of patients under care, by Little's law."""
        return sum(kind.per_week * kind.scale * kind.weeks for kind in self.by_kind().values())

    def placed_windows(self, day_starts: float) -> list[Window]:
        """Its windows in order, on a day that starts at this minute."""
        return sorted(place_window(window.start, window.end, day_starts) for window in self.windows)
