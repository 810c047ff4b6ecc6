"""The keys of scenario.toml. Each description is also the comment that `callout init` writes."""

from typing import Annotated, Literal

from pydantic import Field

from ..errors import refuse
from . import limits
from .days import LONGEST_CYCLE, WEEKDAYS, Days, parse_weekday
from .referrals import Referrals
from .sections import Chance, Hours, Id, Minutes, Mix, Money, Period, Section, Spread, Time, Weekday, Weight

FORMAT = 1


Question = Literal["bases", "fleet", "hospitals", "responses"]
"""Where units should wait, how many are needed, where hospitals should be, and how long responses take."""


class Batch(Period):
    """A set number of jobs in those hours."""

    count: float = Field(ge=0, le=limits.JOBS_A_DAY)


class Surge(Period):
    """A factor on the calls in those hours, in some regions or all."""

    factor: float = Field(ge=1, le=limits.SCALE)
    regions: list[Id] = Field(default=[])


class RushHour(Period):
    """A factor on the time of trips in those hours."""

    factor: float = Field(ge=0.1, le=20)


class Closure(Period):
    """A road that may close for those hours."""

    between: list[Id] = Field(min_length=2, max_length=2)
    probability: Chance = 1.0


class Priority(Section):
    """A class of call. What it leaves out is as for any call."""

    share: Weight = 1.0
    target_minutes: Minutes | None = None
    weight: Weight | None = None
    severity: float | None = Field(default=None, gt=0, le=1000)
    transport_share: Chance | None = None
    dispatch_minutes: Minutes | None = None
    travel_factor: float | None = Field(default=None, ge=0.01, le=100)
    diverts: bool | None = None
    interrupts_breaks: bool | None = None


class Standard(Section):
    """A promise that this `share` of calls, of one priority or of all, is reached within so many `minutes`.

    That is by the first unit there, by the first of a `unit_type`, or if it is `full` by the last.
    """

    share: float = Field(gt=0, le=1)
    minutes: float = Field(gt=0, le=limits.MINUTES)
    priority: Id | None = None
    unit_type: Id | None = None
    full: bool | None = None


class Appointments(Mix):
    """The section [appointments]."""

    windows: list[Batch] = Field(
        default=[], description='Appointments drawn for each window: { from = "07:00", to = "09:00", count = 10 }.'
    )


class Emergencies(Mix):
    """The section [emergencies]."""

    scale: float = Field(default=1.0, ge=0, le=limits.SCALE, description="Multiplies the number of drawn calls.")
    target_minutes: Minutes = Field(default=90.0, description="The target of a call that names no other.")
    batches: list[Batch] = Field(
        default=[], description='A set number of calls, spread evenly: { from = "07:00", to = "14:30", count = 8 }.'
    )
    per_hour: Hours | None = Field(default=None, description="Poisson calls an hour: one rate, or 24 from midnight.")
    per_hour_by_region: dict[str, Hours] = Field(default={}, description="Further Poisson calls: id = rate or rates.")
    weekdays: list[Annotated[float, Field(ge=0, le=7)]] | None = Field(
        default=None, min_length=7, max_length=7, description="Seven factors on the calls, from Monday on."
    )
    day_cv: Spread = Field(default=0.0, description="How much the rate of drawn calls differs from day to day.")
    surges: list[Surge] = Field(
        default=[], description='More calls: { from = "18:00", to = "20:00", factor = 3, regions = ["1"] }.'
    )


class Uncertainty(Section):
    """The section [uncertainty]."""

    travel_cv: Spread = Field(default=0.0, description="Standard deviation of a trip's time, as a share of its mean.")
    service_cv: Spread = Field(default=0.0, description="The same for the time spent with a patient.")
    service_distribution: Literal["lognormal", "exponential"] = Field(
        default="lognormal", description='"lognormal", or "exponential", which ignores service_cv.'
    )
    nurse_cv: Spread = Field(default=0.0, description="How much a job's expected minutes differ from nurse to nurse.")
    no_show_probability: Chance = Field(default=0.0, description="Chance that nobody is home for an appointment.")
    no_show_minutes: Minutes = Field(default=5.0, description="How long a nurse then stays at the door.")
    sick_probability: Chance = Field(default=0.0, description="Chance that a nurse goes off sick on a given day.")
    sick_mid_shift_share: Chance = Field(
        default=0.0, description="Share of those who leave in mid-shift, not at its start."
    )


Bays = Annotated[int, Field(ge=1, le=limits.NURSES)]


class Transports(Section):
    """The section [transport]."""

    share: Chance = Field(default=0.0, description="Share of drawn calls whose patient is taken to hospital.")
    choose: Literal["nearest", "soonest"] = Field(
        default="nearest", description='The "nearest" hospital that takes them, or the "soonest" by drive and wait.'
    )
    bays: Bays | None = Field(default=None, description="Bays at every hospital, in place of those in its table.")
    bays_at: dict[Id, Bays] | None = Field(default=None, description="The same for some hospitals, by their ids.")
    handover_minutes: Minutes = Field(default=0.0, description="The mean time from getting a bay until she is free.")
    handover_cv: Spread = Field(default=0.0, description="Its standard deviation, as a share of the mean.")


class Costs(Section):
    """The section [costs]."""

    currency: str = Field(default="", max_length=12, description='What reports write beside money, such as "EUR".')
    per_hour: Money = Field(default=0.0, description="An hour on the roster, for those with no cost_per_hour.")
    overtime_factor: float = Field(default=1.0, ge=0, le=100, description="Multiplies that for an hour of overtime.")
    per_travel_hour: Money = Field(default=0.0, description="On top of that, for each hour on the road.")


class Travel(Section):
    """The section [travel]."""

    speed_kmh: float | None = Field(
        default=None, ge=1, le=1000, description="With no travel table: speed along a straight line between regions."
    )
    within_region_minutes: Minutes | None = Field(
        default=None, description="The trip between two addresses in a region for which the table lists none, or 0."
    )
    unit: Literal["minutes", "seconds"] = Field(default="minutes", description="Of the numbers in the travel tables.")
    one_way: bool = Field(default=False, description="true: a road listed with no way back really has none.")


class FittedLog(Section):
    """The section [fitted_log]: how the log behind a model was read, so that `validate` reads the next one alike."""

    columns: dict[str, Id] = Field(default={}, description='The column for each of the flags, or "none".')
    where: dict[str, list[Id]] = Field(default={}, description="Only rows with these values were kept.")
    exclude: dict[str, list[Id]] = Field(default={}, description="Rows with these values were left out.")
    dayfirst: bool | None = Field(default=None, description="true: 01/02/2024 is in February, if no date tells.")
    timezone: str | None = Field(default=None, description="The zone to which stamps were moved.")
    encoding: Id | None = Field(default=None, description="The code page of a log that is not Unicode.")
    skip_gaps: bool = Field(default=False, description="true: long runs of days with no calls were not logged.")
    coordinates: Literal["degrees", "metres", "feet"] | None = Field(default=None, description="Their unit.")


class Settings(Section):
    """All of scenario.toml."""

    format: Literal[1] = Field(default=1, description="The version of this file's format.")
    name: str = Field(default="", description="The name that reports show.")
    notes: str = Field(default="", description="Sources and assumptions. Reports repeat them.")
    commute: Literal["unpaid", "paid"] = Field(
        default="unpaid", description='"unpaid": a shift starts at the first door. "paid": base to base in the shift.'
    )
    wait_at_base: bool = Field(
        default=True, description="Unpaid commute: with time to reach her first visit from her base, she waits there."
    )
    late_limit_minutes: Minutes = Field(
        default=0.0, description="A nurse still sets out if she expects to be this late."
    )
    overtime_minutes: Minutes = Field(default=0.0, description="She may plan to finish this long after her shift.")
    diversion: bool = Field(default=False, description="true: a nurse on her way may be sent elsewhere.")
    max_on_break: int | None = Field(
        default=None,
        ge=1,
        le=limits.NURSES,
        description="How many may rest at once, while windows allow. Unset: crews take turns, and nurses need not.",
    )
    dispatch_minutes: Minutes = Field(default=0.0, description="From a call until anyone can be sent to it.")
    dispatch_cv: Spread = Field(default=0.0, description="Its standard deviation, as a share of the mean.")
    turnout_minutes: Minutes = Field(default=0.0, description="From the order to leaving, for a call from a station.")
    idle: Literal["stay", "base"] = Field(
        default="stay",
        description='With nothing ahead she may "stay", or drive back to "base" and be sent on as she does.',
    )
    return_factor: float = Field(default=1.0, ge=0.01, le=100, description="Multiplies the time of that drive.")
    en_route: Literal["path", "line"] = Field(
        default="path",
        description='She is sent on from the next region of her "path", or from her point on the "line".',
    )
    emergency_deadline: Literal["arrive", "finish"] = Field(
        default="arrive", description='What must happen within a call\'s target: "arrive" or "finish".'
    )
    emergency_weight: Weight = Field(default=3.0, description="Loss for each missed emergency.")
    appointment_weight: Weight = Field(default=1.0, description="Loss for each missed appointment.")
    defer_weight: Weight = Field(
        default=0.1, description="Loss for each day that a visit is put off, as a share of its weight."
    )
    continuity_weight: Minutes = Field(
        default=0.0, description="Minutes of travel that are worth it to spare a patient a new face."
    )
    balance_weight: Minutes = Field(
        default=0.0,
        description="Minutes of travel that are worth it to move an hour's care from a full day to an empty.",
    )
    change_weight: Minutes | None = Field(
        default=None, description="Minutes of travel that are worth it to keep a job with its nurse. Unset: worked out."
    )
    short_notice_weight: Minutes | None = Field(
        default=None, description="The same, for a job that is to start within the hour. Unset: worked out."
    )
    freeze_minutes: Minutes = Field(default=0.0, description="A visit that is to start so soon stays with its nurse.")
    day_starts: Time | None = Field(
        default=None, le=1440, description="Earlier times mean the next morning. Unset: worked out."
    )
    continuous: bool | None = Field(
        default=None,
        description="true: days run on into each other. Unset: true if one day's work or duties meet the next's.",
    )
    period_days: int | None = Field(
        default=None, ge=1, le=limits.PERIOD_DAYS, description="Days in each independent period. Unset: worked out."
    )
    warm_up_days: int | None = Field(
        default=None, ge=0, le=limits.PERIOD_DAYS, description="Uncounted days before each period. Unset: worked out."
    )
    cycle_days: int = Field(
        default=7, ge=1, le=LONGEST_CYCLE, description="After how many days numbered `days` repeat."
    )
    starts_on: Weekday = Field(default="Monday", description="The weekday of day 1.")
    fitted_days: list[str] = Field(
        default=[], max_length=2, description="The first and last date of the log that it was fitted to, if any."
    )
    cannot_answer: dict[Question, str] = Field(
        default={}, description='Why it cannot say, for any of "bases", "fleet", "hospitals" and "responses".'
    )
    encoding: str | None = Field(default=None, description='Code page of CSV files that are not Unicode, as "cp1253".')
    rush_hours: list[RushHour] = Field(
        default=[], description='Slow traffic: { from = "07:30", to = "09:30", factor = 1.3 }.'
    )
    closures: list[Closure] = Field(
        default=[], description='{ between = ["1", "2"], from = "10:00", to = "12:00", probability = 0.1 }.'
    )
    standards: list[Standard] = Field(
        default=[],
        max_length=12,
        description='What reports check: { share = 0.9, minutes = 12 }, for all calls or with priority = "urgent".',
    )
    travel: Travel = Field(default=Travel(), description="How travel times are completed.")
    appointments: Appointments = Field(default=Appointments(), description="Appointments drawn anew each day.")
    referrals: Referrals = Field(default=Referrals(), description="New patients, who are visited for some weeks.")
    emergencies: Emergencies = Field(default=Emergencies(), description="Calls drawn anew each day.")
    uncertainty: Uncertainty = Field(default=Uncertainty(), description="What does not go to plan.")
    transport: Transports = Field(default=Transports(), description="Patients who are taken to hospital.")
    costs: Costs = Field(default=Costs(), description="What a day costs.")
    fitted_log: FittedLog | None = Field(default=None, description="How `fit` read the log behind it, if any.")
    priorities: dict[str, Priority] = Field(
        default={},
        description="Classes of call: urgent = { share = 1, target_minutes = 45, weight = 5, severity = 4 }.",
    )

    def weekday_of(self, day: int) -> int:
        """0 if a day is a Monday, up to 6 for a Sunday."""
        return (day - 1 + WEEKDAYS.index(self.starts_on)) % 7

    def day_named(self, name: int | str, source: str) -> int:
        """A day's number, from a number or from a weekday, which stands for the first such day."""
        if str(name).isdecimal() and 1 <= int(name) <= limits.DAYS:
            return int(name)
        if (weekday := parse_weekday(str(name))) is None:
            raise refuse(source, f"{name!r} is not a day", "Give a weekday such as Sat, or a day's number from 1.")
        return (weekday - 1 - self.weekday_of(1)) % 7 + 1

    def falls_on(self, days: Days | None, day: int) -> bool:
        """Whether something that recurs on `days` happens on this day."""
        if days is None:
            return True
        return (self.weekday_of(day) if days.weekly else (day - 1) % self.cycle_days) + 1 in days.numbers

    def share_of_days(self, days: Days | None) -> float:
        """On what share of all days something that recurs on `days` happens."""
        if not days:
            return 1.0
        return len(days.numbers) / (7 if days.weekly else self.cycle_days)

    def transport_share_of(self, priority: str) -> float:
        """The chance that the patient of a call of this class is taken to hospital."""
        own = self.priorities[priority].transport_share if priority in self.priorities else None
        return self.transport.share if own is None else own

    def rank_of(self, priority: str) -> tuple[float, float]:
        """Calls of a lower rank are the more urgent: the heavier class, and then that with the shorter target."""
        own = self.priorities.get(priority) or Priority()
        return -self.weight_of(own), self.target_of(own)

    def diverts(self, priority: str) -> bool:
        """Whether a call of this class may turn a unit round. All follow `diversion` until one says that it does."""
        own = self.priorities[priority].diverts if priority in self.priorities else None
        if own is not None:
            return own
        return self.diversion and not any(other.diverts for other in self.priorities.values())

    @property
    def interrupting(self) -> frozenset[str]:
        """The classes whose calls come before a break."""
        return frozenset(name for name, priority in self.priorities.items() if priority.interrupts_breaks)

    def weight_of(self, priority: Priority) -> float:
        """The loss when a call of this class is missed."""
        return self.emergency_weight if priority.weight is None else priority.weight

    def target_of(self, priority: Priority) -> float:
        """Minutes to answer a call of this class, unless the call names a target of its own."""
        if priority.target_minutes is None:
            return self.emergencies.target_minutes
        return priority.target_minutes
