"""The flags that say how to read a call log, which `fit` and `validate` share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from ..scenarios.logs.fit import Fit


def _column(flag: str, what: str) -> Any:
    return typer.Option(flag, metavar="COLUMN", help=f"{what}  [default: proposed]")


Log = Annotated[Path, typer.Argument(help="A CSV file or a workbook, with a row for each call or response.")]
Time = Annotated[str | None, _column("--time", "When a call came, with or without its date.")]
Date = Annotated[str | None, _column("--date", "Its date, if that stands apart.")]
Region = Annotated[str | None, _column("--region", "Where, or `none`.")]
Type = Annotated[str | None, _column("--type", "What kind of call, or `none`.")]
Priority = Annotated[str | None, _column("--priority", "How urgent, or `none`.")]
Id = Annotated[str | None, _column("--id", "What marks rows as one call, or `none`.")]
Dispatched = Annotated[str | None, _column("--dispatched", "When a unit was ordered out.")]
Departed = Annotated[str | None, _column("--departed", "When it left.")]
Arrived = Annotated[str | None, _column("--arrived", "When it reached the call.")]
LeftScene = Annotated[str | None, _column("--left-scene", "When it left for hospital.")]
AtHospital = Annotated[str | None, _column("--at-hospital", "When it arrived there.")]
Cleared = Annotated[str | None, _column("--cleared", "When it was free again.")]
Minutes = Annotated[str | None, _column("--minutes", "The minutes on scene, as a number.")]
Unit = Annotated[str | None, _column("--unit", "Which unit or nurse went.")]
Latitude = Annotated[str | None, _column("--latitude", "The latitude, or a northing in metres.")]
Longitude = Annotated[str | None, _column("--longitude", "The longitude, or an easting in metres.")]
FirstDay = Annotated[str | None, typer.Option("--from", metavar="DATE", help="The first day to keep, as YYYY-MM-DD.")]
LastDay = Annotated[str | None, typer.Option("--to", metavar="DATE", help="The last day to keep.")]
Where = Annotated[
    list[str] | None,
    typer.Option(metavar="COLUMN=A,B", help="Keep only the rows with one of these values. Repeatable."),
]
Timezone = Annotated[str | None, typer.Option(metavar="ZONE", help="Yours, as Europe/Athens, if the stamps are UTC.")]
SkipGaps = Annotated[bool, typer.Option("--skip-gaps", help="Long runs of days with no calls were not logged.")]
Dayfirst = Annotated[bool | None, typer.Option("--dayfirst/--monthfirst", help="How to read 01/02/2024.")]
Encoding = Annotated[str | None, typer.Option(help="The code page of a log that is not Unicode.")]

_PARAMETERS = {"type": "kind", "id": "call_id"}


def read_records(context: typer.Context) -> "Fit":
    """The log, as the command's flags say to read it."""
    from ..scenarios import fit_log
    from ..scenarios.errors import refuse
    from ..scenarios.logs.columns import LogColumns

    given, where = context.params, {}
    for condition in given["where"] or ():
        column, equals, values = condition.partition("=")
        if not equals:
            raise refuse("--where", f"{condition!r} is not COLUMN=VALUE", 'Write it as "Unit Type=MEDIC,PRIVATE".')
        where[column] = [values, *values.split(",")]
    names = "dayfirst", "encoding", "first_day", "last_day", "timezone", "skip_gaps", *LogColumns._fields
    return fit_log(given["log"], where=where, **{name: given[_PARAMETERS.get(name, name)] for name in names})
