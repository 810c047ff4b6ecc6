"""The tables of patients and appointments, and the links between appointments."""

from collections.abc import Sequence
from graphlib import CycleError

from .. import limits
from ..clock import DAY, EPSILON, place_window
from ..days import Days
from ..errors import suggest
from ..links import groups_of, meetings_of
from ..model import Listed
from ..rota import cycle_of
from ..settings import Settings
from ..terms import Patient
from .cells import read_id
from .records import A_REGION, COLUMNS, Known, check_once_a_day, read_days
from .table import Columns, Record, Table, split_services

_A_NURSE = "a nurse of the roster"
_MOST_NURSES_A_VISIT = 20


def read_patients(table: Table, known: Known) -> list[Patient]:
    """The patients, with where they live and whom they will and will not see."""
    limits.at_most(len(table.lines), limits.PATIENTS, "patients", table.file)
    seen: dict[str, int] = {}
    patients = []
    for record in table:
        name = record.new_id("patient", seen)
        region = record.lookup("region", known.regions, A_REGION) if record.label("region") else None
        usual, refused = _nurse(record, "usual_nurse", known), _refused(record, known)
        if usual in refused:
            record.fault("not_nurses", f"{usual!r} is also the usual nurse", "Take her out of one of the two.")
        patients.append(Patient(name, region, usual, refused))
    return patients


def _nurse(record: Record, column: str, known: Known) -> str:
    if not record.label(column):
        return ""
    record.lookup(column, known.nurses, _A_NURSE)
    return record.id(column)


def _refused(record: Record, known: Known) -> tuple[str, ...]:
    names = split_services(record.label("not_nurses"), known.nurses or ()) if record.label("not_nurses") else ()
    for name in names:
        if known.nurses is not None and name not in known.nurses:
            record.fault("not_nurses", f"{name!r} is not {_A_NURSE}", suggest(name, known.nurses))
    return tuple(filter(None, names))


def appointment_columns(known: Known) -> Columns:
    """With a patients table, a visit may leave its region to that."""
    usual = COLUMNS["appointments"]
    if known.patients == {}:
        return usual
    return Columns([name for name in usual.required if name != "region"], ["region", *usual.optional])


def read_appointments(table: Table, known: Known) -> list[Listed]:
    """The listed visits. A row that needs several nurses becomes a row for each, with ids such as V1#2."""
    most = limits.JOBS_A_DAY * (7 if "days" in table.places else 1)
    limits.at_most(len(table.lines), most, "appointments", table.file)
    seen: dict[str, list[tuple[int, Days | None]]] = {}
    rows: list[tuple[Record, Listed]] = []
    for record in table:
        row = _read_visit(record, known)
        check_once_a_day(record, "appointment", row.days, seen.setdefault(row.id, []), known.settings)
        rows += [(record, each) for each in (row, *_further_nurses(record, row))]
    for record, row in rows:
        if row.id in seen and row.id != read_id(record.label("appointment")):
            problem = f"its further nurse gets the id {row.id!r}, which row {seen[row.id][0][0]} has"
            record.fault("nurses_needed", problem, "Give that row another id.")
    if all(record.sound for record, _ in rows) and any(row.together or row.after for _, row in rows):
        _check_links(rows, known.settings)
    return [row for _, row in rows]


def _read_visit(record: Record, known: Known) -> Listed:
    name, patient = record.id("appointment"), _patient(record, known)
    region = patient.region
    if record.label("region") or (region is None and known.patients is not None):
        region = record.lookup("region", known.regions, A_REGION)
    days, services = read_days(record, known.settings), record.services("services", known.services)
    earliest, latest, minutes = record.time("earliest"), record.time("latest"), record.optional_number("minutes")
    if record.sound and known.services is not None:
        needed = sum(known.services[service] for service in services) if minutes is None else minutes
        _check_window(record, *place_window(earliest, latest, 0), needed)
    if (nurse := _nurse(record, "nurse", known)) in patient.not_nurses:
        record.fault("nurse", f"patient {patient.id!r} refuses nurse {nurse!r}", "Name another, or leave it empty.")
    row = Listed(name, region or 0, services, earliest, latest, minutes, days=days, patient=patient.id, nurse=nurse)
    return _with_links(record, row._replace(weight=record.optional_number("weight", high=limits.WEIGHT)))


def _patient(record: Record, known: Known) -> Patient:
    name, patients = read_id(record.label("patient")), known.patients or {}
    if name and patients and name not in patients:
        problem = f"{name!r} is not in the patients table, so has no usual or refused nurses"
        record.warn("patient", problem, suggest(name, patients))
    return patients.get(name) or Patient(name)


def _with_links(record: Record, row: Listed) -> Listed:
    together, after = read_id(record.label("with")), read_id(record.label("after"))
    least, most = record.optional_number("min_gap"), record.optional_number("max_gap")
    if not after and (least or most):
        record.fault("after", "it is empty, but the row has a gap", "Name the visit from which the gap counts.")
    if least is not None and most is not None and most < least:
        record.fault("max_gap", f"{most:g} is less than min_gap, {least:g}", "Swap the two.")
    if row.id and together == row.id:
        record.fault("with", "it names its own row", "Name the other nurse's row, or set nurses_needed to 2.")
    return row._replace(together=together, after=after, min_gap=least, max_gap=most)


def _further_nurses(record: Record, row: Listed) -> list[Listed]:
    """A pinned nurse and a gap stay with the first row."""
    needed = record.optional_number("nurses_needed", 1, _MOST_NURSES_A_VISIT) or 1.0
    if not needed.is_integer():
        record.fault("nurses_needed", f"{needed:g} is not a whole number", "Write 1, 2 or more.")
    further = row._replace(nurse="", together=row.id, after="", min_gap=None, max_gap=None)
    return [further._replace(id=f"{row.id}#{n}") for n in range(2, int(needed) + 1)]


def _check_window(record: Record, opens: float, closes: float, needed: float) -> None:
    if closes - opens < needed - EPSILON:
        problem = (
            f"the window of {closes - opens:g} minutes is shorter than the visit of {needed:g}, so it will be missed"
        )
        record.warn("latest", problem, "`latest` is when the visit must be finished: make it later.")
    elif closes > DAY and closes - opens > DAY / 2 and record.time("latest") < opens:
        problem = "it is before `earliest`, and too long after it to mean the next morning"
        record.fault("latest", problem, "Swap the two, or write the next morning as 24:00 and later.")


def _check_links(rows: Sequence[tuple[Record, Listed]], settings: Settings) -> None:
    """Look at each day of the cycle, and name a row once."""
    names = {row.id for _, row in rows}
    for day in range(1, cycle_of((row.days for _, row in rows), settings) + 1):
        today = {row.id: (record, row) for record, row in rows if settings.falls_on(row.days, day)}
        for record, row in today.values():
            for column, other in (("with", row.together), ("after", row.after)):
                if record.sound and other and other not in names:
                    record.fault(column, f"{other!r} is not an appointment", suggest(other, names))
                elif record.sound and other and other not in today:
                    record.fault(
                        column, f"{other!r} does not recur on all of this row's days", "Give both those `days`."
                    )
        if all(record.sound for record, _ in today.values()):
            _check_meetings(today)


def _check_meetings(today: dict[str, tuple[Record, Listed]]) -> None:
    rows = [row for _, row in today.values()]
    for group in dict.fromkeys(groups_of(rows).values()):
        pinned: dict[str, str] = {}
        for record, row in (today[name] for name in group):
            if row.nurse and pinned.setdefault(row.nurse, row.id) != row.id:
                problem = f"nurse {row.nurse!r} also has {pinned[row.nurse]!r}, which starts at the same moment"
                record.fault("nurse", problem, "Name another nurse for one of them.")
    try:
        meetings_of(rows, lambda _: 0.0)
    except CycleError as error:
        circle = list(dict.fromkeys(name for group in error.args[1] for name in group))
        record = next(record for record, row in map(today.__getitem__, circle) if row.after in circle)
        record.fault("after", f"the links of {', '.join(circle)} lead round in a circle", "Take one of them out.")
