"""What the sections of scenario.toml are made of: kinds of value, and the keys that several share."""

from datetime import time
from typing import Annotated, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainSerializer, model_validator

from . import limits
from .clock import parse_time, write_time
from .days import WEEKDAYS, parse_weekday


def _read_time(value: object) -> float:
    if not isinstance(value, str | time):
        raise ValueError('write the time in quotes, such as "07:30"')
    return parse_time(str(value))


def _read_weekday(value: object) -> str:
    if (number := parse_weekday(str(value))) is None:
        raise ValueError('write a weekday, such as "Monday"')
    return WEEKDAYS[number - 1]


def _read_id(value: object) -> object:
    return str(value) if type(value) is int else value


def _read_shares(value: object) -> object:
    if isinstance(value, list):
        return {_read_id(name): 1.0 for name in map(str, value)}
    return value


def _read_hours(value: object) -> object:
    return value if isinstance(value, list) else [value] * 24


Time = Annotated[float, BeforeValidator(_read_time), PlainSerializer(write_time)]
Weekday = Annotated[str, BeforeValidator(_read_weekday)]
Id = Annotated[str, BeforeValidator(_read_id)]
Minutes = Annotated[float, Field(ge=0, le=limits.MINUTES)]
Weight = Annotated[float, Field(ge=0, le=limits.WEIGHT)]
Money = Annotated[float, Field(ge=0, le=limits.MONEY)]
Chance = Annotated[float, Field(ge=0, le=1)]
Spread = Annotated[float, Field(ge=0, le=5)]
Rate = Annotated[float, Field(ge=0, le=limits.CALLS_AN_HOUR)]
Shares = Annotated[dict[str, Weight], BeforeValidator(_read_shares)]
Hours = Annotated[list[Rate], Field(min_length=24, max_length=24), BeforeValidator(_read_hours)]


class Section(BaseModel):
    """Keys that are checked strictly, and never change."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, strict=True)


class Period(Section):
    """Hours of the clock, which may cross midnight."""

    start: Time = Field(alias="from")
    end: Time = Field(alias="to")


class Mix(Section):
    """Where drawn jobs fall, and what they need."""

    extra_service_probability: float = Field(
        default=0.0, ge=0, le=0.5, description="Chance that a job needs one more service, again and again."
    )
    regions: Shares = Field(default={}, description="Where jobs fall: a list, or id = share. Empty: all alike.")
    services: Shares = Field(default={}, description="What jobs need: a list, or id = share. Empty: all alike.")

    @model_validator(mode="after")
    def _shares_are_not_all_zero(self) -> Self:
        if any(shares and not sum(shares.values()) for shares in (self.regions, self.services)):
            raise ValueError("at least one share must be above 0")
        return self
