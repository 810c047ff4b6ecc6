"""The tables of patients and appointments."""

from ..model import limits
from ..model.clock import DAY, EPSILON, Window, overlapping, place_window
from ..model.days import Days
from ..model.jobs import Listed
from ..model.terms import Patient
from .cells import CellError, read_id, read_windows
from .records import A_REGION, COLUMNS, Known, check_once_a_day, read_days
from .recurring import count_by_day
from .table import Columns, Record, Table, split_services
from .visit_links import check_links

_A_NURSE = "a nurse of the roster"


def read_patients(table: Table, known: Known) -> list[Patient]:
    """The patients, with where they live and whom they will and will not see."""
    limits.at_most(len(table.lines), limits.PATIENTS, "patients", table.file)
    seen: dict[str, int] = {}
    patients = []
    for record in table:
        name = record.new_id("patient", seen)
        region = record.lookup("region", known.regions, A_REGION) if record.label("region") else None
        usual = _nurse(record, "usual_nurse", known)
        refused = _refused(record, known)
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
            record.unknown("not_nurses", name, known.nurses, _A_NURSE)
    return tuple(filter(None, names))


def appointment_columns(known: Known) -> Columns:
    """With a patients table, a visit may leave its region to that."""
    usual = COLUMNS["appointments"]
    if known.patients == {}:
        return usual
    return Columns([name for name in usual.required if name != "region"], ["region", *usual.optional])


def read_appointments(table: Table, known: Known) -> list[Listed]:
    """The listed visits. A row that needs several nurses becomes a row for each, with ids such as V1#2."""
    most = limits.APPOINTMENT_ROWS if "days" in table.places else limits.JOBS_A_DAY
    limits.at_most(len(table.lines), most, "appointments", table.file)
    seen: dict[str, list[tuple[int, Days | None]]] = {}
    rows: list[tuple[Record, Listed]] = []
    for record in table:
        row = _read_visit(record, known)
        check_once_a_day(record, "appointment", row.days, seen.setdefault(row.id, []), known.settings)
        rows += [(record, each) for each in (row, *_further_nurses(record, row))]
    busiest = max(count_by_day((row.days for _, row in rows), known.settings))
    limits.at_most(busiest, limits.JOBS_A_DAY, "visits on the busiest day", table.file)
    for record, row in rows:
        if row.id in seen and row.id != read_id(record.label("appointment")):
            problem = f"its further nurse gets the id {row.id!r}, which row {seen[row.id][0][0]} has"
            record.fault("nurses_needed", problem, "Give that row another id.")
    if all(record.sound for record, _ in rows) and any(row.together or row.after for _, row in rows):
        check_links(rows, known.settings)
    return [row for _, row in rows]


def _read_visit(record: Record, known: Known) -> Listed:
    name = record.introduce("appointment", record.id("appointment"))
    patient = _patient(record, known)
    region = _region(record, patient, known)
    days = read_days(record, known.settings)
    services = record.services("services", known.services)
    earliest = record.time("earliest")
    latest = record.time("latest")
    minutes = record.optional_number("minutes")
    others = _other_windows(record)
    if record.sound and known.services is not None:
        needed = sum(known.services[service] for service in services) if minutes is None else minutes
        _check_window(record, *place_window(earliest, latest, 0), needed)
        _check_other_windows(record, Window(earliest, latest), others, needed)
    defer_days = record.optional_count("defer_days", limits.DEFER_DAYS, "It counts days: 0, 1, 2 or more.", low=0)
    if (nurse := _nurse(record, "nurse", known)) in patient.not_nurses:
        record.fault("nurse", f"patient {patient.id!r} refuses nurse {nurse!r}", "Name another, or leave it empty.")
    row = Listed(name, region or 0, services, earliest, latest, minutes, days=days, patient=patient.id, nurse=nurse)
    weight = record.optional_number("weight", high=limits.WEIGHT)
    return _with_links(record, row._replace(weight=weight, other_windows=others, defer_days=defer_days or 0))


def _other_windows(record: Record) -> tuple[Window, ...]:
    try:
        return read_windows(record.label("other_windows"))
    except CellError as error:
        record.fault("other_windows", error.problem, error.remedy)
        return ()


def _check_other_windows(record: Record, first: Window, others: tuple[Window, ...], needed: float) -> None:
    if len(others) >= limits.WINDOWS:
        problem = f"{len(others) + 1} windows for one visit is past the limit of {limits.WINDOWS}"
        record.fault("other_windows", problem, "Join some, or leave some out.")
    elif both := overlapping(place_window(*window, 0) for window in (first, *others)):
        record.fault("other_windows", f"the windows {both[0]} and {both[1]} overlap", "Join the two into one.")
    for window in others if record.sound else ():
        opens, closes = place_window(*window, 0)
        if window.end < window.start and closes - opens > DAY / 2:
            record.fault("other_windows", f"{window} ends before it starts", "Swap its two times.")
        elif closes - opens < needed - EPSILON:
            problem = f"the window {window} is shorter than the visit of {needed:g} minutes, so it cannot be used"
            record.warn("other_windows", problem, "Its end is when the visit must be finished: make it later.")


def _patient(record: Record, known: Known) -> Patient:
    name = read_id(record.label("patient"))
    patients = known.patients or {}
    if name in patients or not name:
        return patients.get(name) or Patient(name)
    hints = record.table.hints("patient", patients)
    if patients and not record.label("region"):
        problem = f"{name!r} is not in the patients table, so the visit has no region"
        record.fault("patient", problem, f"{hints.suggest(name)} Or give the visit a `region`.")
    elif twin := hints.twin(name):
        record.table.twins("patient").note(twin, "in the patients table")
    elif patients:
        problem = f"{name!r} is not in the patients table, so has no usual or refused nurses"
        record.warn("patient", problem, hints.suggest(name))
    return Patient(record.introduce("patient", name))


def _region(record: Record, patient: Patient, known: Known) -> int | None:
    """The visit's own, or else the patient's."""
    if record.label("region") or known.patients == {}:
        return record.lookup("region", known.regions, A_REGION)
    if known.patients and not patient.id:
        record.fault("region", "it is empty, and so is `patient`", "Fill in one, or delete the row.")
    elif known.patients and patient.id in known.patients and patient.region is None:
        problem = f"it is empty, and {patient.id!r} has no region in the patients table"
        record.fault("region", problem, "Fill it in, here or there.")
    return patient.region


def _with_links(record: Record, row: Listed) -> Listed:
    together = read_id(record.label("with"))
    after = read_id(record.label("after"))
    least = record.optional_number("min_gap")
    most = record.optional_number("max_gap")
    if not after and (least or most):
        record.fault("after", "it is empty, but the row has a gap", "Name the visit from which the gap counts.")
    if least is not None and most is not None and most < least:
        record.fault("max_gap", f"{most:g} is less than min_gap, {least:g}", "Swap the two.")
    if row.id and together == row.id:
        record.fault("with", "it names its own row", "Name the other nurse's row, or set nurses_needed to 2.")
    return row._replace(together=together, after=after, min_gap=least, max_gap=most)


def _further_nurses(record: Record, row: Listed) -> list[Listed]:
    """A pinned nurse and a gap stay with the first row."""
    needed = record.optional_count("nurses_needed", limits.NURSES_A_VISIT, "It counts nurses: 1, 2 or more.") or 1
    further = row._replace(nurse="", together=row.id, after="", min_gap=None, max_gap=None)
    return [further._replace(id=f"{row.id}#{n}") for n in range(2, needed + 1)]


def _check_window(record: Record, opens: float, closes: float, needed: float) -> None:
    if closes - opens < needed - EPSILON:
        outcome = "cannot be used" if record.label("other_windows") else "will be missed"
        problem = f"the window of {closes - opens:g} minutes is shorter than the visit of {needed:g}, so it {outcome}"
        record.warn("latest", problem, "`latest` is when the visit must be finished: make it later.")
    elif closes > DAY and closes - opens > DAY / 2 and record.time("latest") < opens:
        problem = "it is before `earliest`, and too long after it to mean the next morning"
        record.fault("latest", problem, "Swap the two, or write the next morning as 24:00 and later.")
