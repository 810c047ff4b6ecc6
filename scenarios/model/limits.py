"""Limits on input, well above real use. Past one, we refuse at once rather than run out of memory."""

from ..errors import refuse

TABLE_BYTES = 200_000_000
LOG_BYTES = 1_000_000_000
UNPACKED_BYTES = 500_000_000
ZIPPED_FILES = 5_000
EXTRACT_BYTES = 1_000_000_000
STREET_POINTS = 3_000_000
MAP_BYTES = 50_000_000
ROWS = 12_000_000
LISTED_ROWS = 2_000_000
SHEET_CELLS = 50_000_000
SHEET_ROWS = 1_048_576
SHEET_COLUMNS = 16_384
SHEET_NAME = 31
CELL_CHARACTERS = 32_767
REGIONS = 3_000
TRAVEL_CELLS = 30_000_000
SERVICES = 5_000
NURSES = 1_000
PATIENTS = 100_000
DUTIES = 20_000
PERIOD_DAYS = 3_660
JOBS_A_DAY = 20_000
SURGE_CALLS = 200_000
APPOINTMENT_ROWS = 140_000
NURSES_A_VISIT = 20
MONEY = 1e12
UNITS_A_CALL = 50
RESPONSES = 20_000
CHAIN = 100
WINDOWS = 12
DEFER_DAYS = 60
VISITS_A_WEEK = 42
WEEKS_OF_CARE = 260
KINDS_OF_REFERRAL = 50
CALLS_AN_HOUR = 5_000
SCALE = 1_000
MINUTES = 100_000
WEIGHT = 1e15
METRES = 1e9
DAYS = 1_000_000
WORKERS = 256
RESCUE_TRAVEL_CELLS = 50_000_000


def at_most(count: float, limit: float, what: str, source: object) -> None:
    """Refuse a count of `what`, in `source`, that is past its limit."""
    if count > limit:
        problem = f"{count:,.0f} {what} is past the limit of {limit:,.0f}"
        raise refuse(source, problem, "Check the figure, or split the study into smaller ones.")
