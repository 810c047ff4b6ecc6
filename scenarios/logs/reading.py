"""Reads a call log in one pass, into a few arrays with an entry for each call."""

from array import array
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import limits
from ..clock import DAY
from ..errors import Fault, Findings, refuse
from ..files.cells import read_id
from ..files.grid import Line, read_grid, used_width
from ..files.table import find_header
from .columns import LogColumns, choose_columns
from .stamps import read_clock, read_date, settle_dayfirst, split_stamp

LABELS = ("region", "type", "priority")


class Labels(NamedTuple):
    """`codes` gives each call's place in `names`."""

    names: list[str]
    codes: NDArray[np.int64]


class CallLog(NamedTuple):
    """Calls in order of time. `dates` are ordinals. `left_out` lists the rows not used, by cause."""

    file: str
    columns: dict[str, str]
    dayfirst: bool
    rows: int
    repeated_rows: int
    left_out: dict[str, list[int]]
    dates: NDArray[np.int64]
    minutes: NDArray[np.float64]
    labels: dict[str, Labels]
    warnings: list[Fault]


class _Coder(dict[str, int]):
    """Numbers texts as they first appear."""

    def __missing__(self, text: str) -> int:
        return self.setdefault(text, len(self))


def read_log(path: Path, given: LogColumns, dayfirst: bool | None = None, encoding: str | None = None) -> CallLog:
    """The calls of a log, in order of time. Columns that are not `given` are proposed."""
    findings = Findings()
    grid = read_grid(path, findings, (), encoding, limits.LOG_BYTES)
    header_row, header = find_header(grid)
    header = header[: used_width(header)]

    def body() -> Iterator[Line]:
        return (line for line in grid.lines() if line[0] > header_row)

    sample = [row for _, row in islice(body(), 200)]
    if not sample:
        raise refuse(grid.file, "it has no rows below its header", "Give a log with at least one call.")
    places = choose_columns(header, sample, given, grid.file)
    coders = {role: _Coder() for role in ("date", "id", *LABELS) if role in places or role == "date"}
    table, clocks, overflowing = _scan(body(), places, coders, len(header))
    numbers, date_codes = table[:, 0], table[:, 1]
    date_column = header[places.get("date", places["time"])].strip()
    first = settle_dayfirst(coders["date"], grid.file, date_column) if dayfirst is None else dayfirst
    dates = np.array([read_date(text, first) or 0 for text in coders["date"]], np.int64)[date_codes]
    left_out = {
        "it has more cells than the header": overflowing,
        "its date is empty or cannot be read": numbers[dates == 0].tolist(),
        "its time is empty or cannot be read": numbers[(dates > 0) & (clocks < 0)].tolist(),
    }
    usable = np.flatnonzero((dates > 0) & (clocks >= 0))
    if not len(usable):
        raise refuse(grid.file, "no row has a date and a time that can be read", "Check --time, --date and --dayfirst.")
    when = dates * DAY + clocks
    kept = usable[np.argsort(when[usable], kind="stable")]
    codes = {role: _merged(coder, table[:, n]) for n, (role, coder) in enumerate(coders.items(), 1) if role != "date"}
    if "id" in codes:
        kept, far_apart = _first_rows(kept, codes["id"], when)
        if far_apart:
            problem = f"{far_apart:,} row(s) repeat an id more than a day later, and were not counted as calls"
            remedy = "If ids start over, name another column with --id, or give --id none."
            findings.warnings.append(Fault(grid.file, problem, remedy, None, header[places["id"]]))
    labels = {role: Labels(codes[role].names, codes[role].codes[kept]) for role in LABELS if role in codes}
    return CallLog(
        file=grid.file,
        columns={role: header[place].strip() for role, place in places.items()},
        dayfirst=first,
        rows=len(table) + len(overflowing),
        repeated_rows=len(usable) - len(kept),
        left_out={why: rows for why, rows in left_out.items() if rows},
        dates=(when[kept] // DAY).astype(np.int64),
        minutes=when[kept] % DAY,
        labels=labels,
        warnings=findings.warnings,
    )


def _scan(
    lines: Iterator[Line], places: dict[str, int], coders: dict[str, _Coder], width: int
) -> tuple[Any, Any, list[int]]:
    """A row number and the codes for each row, its minutes (-1 if unreadable), and the rows that overflow."""
    table, clocks, overflowing = array("q"), array("d"), []
    others = [(places[role], coder) for role, coder in coders.items() if role != "date"]
    at_time, at_date, dates = places["time"], places.get("date"), coders["date"]
    for number, row in lines:
        if len(row) > width and used_width(row) > width:
            overflowing.append(number)
            continue
        row += [""] * (width - len(row))
        date, clock = split_stamp(row[at_time])
        minutes = read_clock(clock)
        clocks.append(-1.0 if minutes is None else minutes)
        table.append(number)
        table.append(dates[date if at_date is None else split_stamp(row[at_date])[0]])
        for place, coder in others:
            table.append(coder[row[place]])
    return np.frombuffer(table, np.int64).reshape(-1, 2 + len(others)), np.frombuffer(clocks), overflowing


def _merged(coder: _Coder, codes: Any) -> Labels:
    """Texts that differ only in spaces around them or in case become one, spelt as it first was."""
    clean, spellings = _Coder(), dict[str, str]()
    renumbered = np.array(
        [clean[spellings.setdefault(name.casefold(), name)] for name in map(read_id, coder)], np.int64
    )
    return Labels(list(clean), renumbered[codes])


def _first_rows(rows: Any, ids: Labels, when: Any) -> tuple[Any, int]:
    """The earliest row of each call, and how many others came over a day later. Rows with no id all count."""
    by_id = rows[np.argsort(ids.codes[rows], kind="stable")]
    codes, blank = ids.codes[by_id], ids.names.index("") if "" in ids.names else -1
    repeats = np.r_[False, codes[1:] == codes[:-1]] & (codes != blank)
    far_apart = int((repeats[1:] & (np.diff(when[by_id]) > DAY)).sum())
    return rows[~np.isin(rows, by_id[repeats], kind="table")], far_apart


def labels_of(log: CallLog, role: str) -> Labels:
    """The regions, types or priorities that calls have. An empty one is "unknown"."""
    names, codes = log.labels.get(
        role, Labels(["all" if role == "region" else "call"], np.zeros(len(log.dates), np.int64))
    )
    used = np.bincount(codes, minlength=len(names)) > 0
    tidy = [name or "unknown" for name in names]
    merged = {name: n for n, name in enumerate(dict.fromkeys(name for name, seen in zip(tidy, used) if seen))}
    return Labels(list(merged), np.array([merged.get(name, 0) for name in tidy], np.int64)[codes])


def shares_of(labels: Labels, names: list[str]) -> dict[str, float]:
    """Each label's share of the calls, under its entry in `names`."""
    totals: Counter[str] = Counter()
    for name, count in zip(names, np.bincount(labels.codes).tolist()):
        totals[name] += count
    return {name: float(f"{count / len(labels.codes):.6g}") for name, count in totals.most_common()}
