"""Raw readings and diode tables, as CSV."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arrays import Integer, Real
from sixport.core.flags import Flag, NetworkFlag
from sixport.core.readings import DETECTOR_COUNTS, Readings
from sixport.files.atomic import PathLike, check_kind
from sixport.files.text.columns import Table
from sixport.files.text.decoding import quote, read_text, warn_of
from sixport.files.text.delimited import find_table
from sixport.files.text.headings import FREQUENCY_NAMES, Heading, scale_of
from sixport.files.text.numerals import CELL
from sixport.files.text.table import write_csv
from sixport.reflectometer.samples import MOST_VOLTS

_VOLTS = re.compile(r"(?:v|volts|voltage)(\d{1,3})")
_WATTS = re.compile(r"(?:p|power)(\d{1,3})")
# Detectors are counted from 1, from 0 as a converter's channels are, or from port 3 of a junction.
_FIRST_NUMBERS = (0, 1, 3)
# Columns that logs and spreadsheets hold beside the detectors', and that need no mention.
_NO_DETECTOR = re.compile(
    r"$|flag|time|date|temp|index|unnamed|sample|seq|note|comment|u?gamma|u?[rx]$|vswr"
)
_POWER = ("power", "p", "pin", "inputpower", "level")
_DECIBELS_W = {"dbm": 1e-3, "dbw": 1.0}
_DEEPEST_NULL_W = 1.0  # noise may take a null a little below zero, but never by a watt
_HIGHEST_DB = 200  # 10¹⁷ W: such a number was not meant as decibels


def _names_any(headings: Sequence[Heading], *groups: Sequence[str]) -> bool:
    return any(heading.name in group for group in groups for heading in headings)


def _numbered(headings: Sequence[Heading], pattern: re.Pattern[str]) -> dict[int, list[str]]:
    """The names of the columns that `pattern` matches, by their numbers."""
    found: dict[int, list[str]] = {}
    for match in filter(None, (pattern.fullmatch(heading.name) for heading in headings)):
        found.setdefault(int(match[1]), []).append(match[0])
    return found


def is_readings_header(row: Sequence[Heading]) -> bool:
    """Whether these are the headings of readings."""
    return _names_any(row, FREQUENCY_NAMES) and bool(
        _numbered(row, _VOLTS) or _numbered(row, _WATTS)
    )


def is_diode_header(row: Sequence[Heading]) -> bool:
    """Whether these are the headings of a diode table."""
    return _names_any(row, _POWER) and bool(_numbered(row, _VOLTS))


def load_readings(path: PathLike) -> Readings:
    """Read `frequency_hz`, then `v1..vN` or `p1..pN` for 3 to 8 detectors, and any `flags`.

    Where a file has both, the volts are taken, since they are the raw readings.

    Args:
        path: a table. Its headings may give other units, such as `Freq (MHz)` or `P1 (dBm)`.

    Returns:
        `Readings` in hertz and volts or watts, by rising frequency.
    """
    table = find_table(
        path,
        read_text(path),
        is_readings_header,
        "frequency_hz, then v1, v2, v3 ... (volts) or p1, p2, p3 ... (watts)",
    )
    frequency_hz = table.frequencies()
    if frequency_hz.min() == 0:
        raise table.fault(int(frequency_hz.argmin()), "a reading needs a frequency above zero")
    order = np.argsort(frequency_hz, kind="stable")
    flags = read_flags(table)[order]
    if _numbered(table.headings, _VOLTS):
        return Readings(frequency_hz[order], _volts(table)[order], "V", flags)
    watts = np.column_stack([_watts(table, column) for column in _detectors(table, _WATTS, "W")])
    if np.median(watts) < 0 and watts.min() < -_DEEPEST_NULL_W:
        raise table.fault(None, "the powers are negative; if they are in dBm, write P1 (dBm)")
    return Readings(frequency_hz[order], watts[order], "W", flags)


def save_readings(path: PathLike, readings: Readings) -> None:
    """Write readings, one sample a row, with a `flags` column if the board raised any.

    Args:
        path: the CSV.
        readings: in volts or watts.
    """
    check_kind(path, readings, Readings, "Readings")
    letter = "v" if readings.unit == "V" else "p"
    columns: dict[str, ArrayLike | Sequence[str]] = {"frequency_hz": readings.frequency_hz}
    columns |= {f"{letter}{i + 1}": readings.values[:, i] for i in range(readings.values.shape[1])}
    if readings.flags.any():
        columns["flags"] = Flag.words(readings.flags)
    write_csv(path, columns)


def load_diode_table(path: PathLike) -> tuple[Real, Real]:
    """Read a diode table.

    Args:
        path: a table of `power_w`, `power_mw` or `power_dbm`, then each detector's volts.

    Returns:
        The power in watts (N,), rising, and the volts (N, D).
    """
    table = find_table(
        path,
        read_text(path),
        is_diode_header,
        "power_w, power_mw or power_dbm, then v1, v2, v3 ...",
    )
    column = table.column(*_POWER)
    if not table.headings[column].unit:
        raise table.fault(None, "the power has no unit; call it power_w, power_mw or power_dbm")
    power_w = _watts(table, column)
    if power_w.min() < 0:
        raise table.fault(
            int(power_w.argmin()), "the power is negative; if it is in dBm, call it power_dbm"
        )
    order = np.argsort(power_w, kind="stable")
    return power_w[order], _volts(table)[order]


def read_flags(table: Table) -> Integer:
    """The `flags` column, from its words. With no such column nothing is flagged."""
    column = table.find(("flags", "flag"))
    if column is None:
        return np.zeros(len(table.rows), dtype=np.int64)
    cells = table.texts(column)
    values = {cell: parse_flags(cell) for cell in dict.fromkeys(cells)}
    for cell, value in values.items():
        if value is None:
            raise table.fault(cells.index(cell), f"{quote(cell)} is not one of sixport's flags")
    return np.array([values[cell] for cell in cells], dtype=np.int64)


def parse_flags(text: str) -> int | None:
    """The bits that words such as "no signal; unsteady" stand for, or None."""
    known = {flag.text for kind in (Flag, NetworkFlag) for flag in kind}
    parts = {" ".join(part.split()) for part in re.split(r"[;,|+]", text.lower().replace("_", " "))}
    parts -= {"", "0", "-", "ok"}
    return int(Flag.from_words(";".join(parts))) if parts <= known else None


def _volts(table: Table) -> Real:
    columns = _detectors(table, _VOLTS, "V")
    volts = np.column_stack([table.numbers(i, "V") for i in columns])
    if (top := np.abs(volts).max()) > MOST_VOLTS and not table.headings[columns[0]].unit:
        name = table.headings[columns[0]].text
        warn_of(
            table.path,
            f"it reaches {top:.4g} V, which no detector gives; are these millivolts? "
            f"Then head the columns {quote(f'{name} (mV)')} and so on",
        )
    return volts


def _detector_columns(table: Table, pattern: re.Pattern[str], letter: str) -> list[int]:
    """The detectors' columns, in the order of their numbers, which must leave no gap."""
    names = _numbered(table.headings, pattern)
    first = min(names) if min(names) in _FIRST_NUMBERS else 1
    numbers = range(first, max(max(names) + 1, first + min(DETECTOR_COUNTS)))
    columns = [table.column(*names.get(number, [f"{letter}{number}"])) for number in numbers]
    if len(columns) not in DETECTOR_COUNTS:
        raise table.fault(None, f"it has {len(columns)} detectors, and the most is 8")
    return columns


def _warn_of_others(table: Table, used: list[int]) -> None:
    """Name the columns of numbers that are left out, since one may be a detector's."""
    known = (*FREQUENCY_NAMES, *_POWER)
    in_watts = len(_numbered(table.headings, _WATTS)) == len(used)  # the same detectors again
    others = [
        quote(heading.text)
        for i, heading in enumerate(table.headings)
        if i not in used
        and heading.name not in known
        and not (_NO_DETECTOR.match(heading.name) or (in_watts and _WATTS.fullmatch(heading.name)))
        and CELL.fullmatch(table.rows[0][i].strip())
    ]
    if others:
        listed = ", ".join(others[:3]) + " and more" * (len(others) > 3)
        warn_of(
            table.path,
            f"{len(used)} detectors are read, and not {listed}; "
            "a detector's column is numbered after the others",
        )


def _detectors(table: Table, pattern: re.Pattern[str], unit: str) -> list[int]:
    """The detectors' columns. A unit such as mV over only some of them may be meant for all."""
    columns = _detector_columns(table, pattern, "v" if unit == "V" else "p")
    _warn_of_others(table, columns)
    stated = {table.headings[i].unit for i in columns} - {""}
    if len(stated) != 1:
        return columns
    (written,) = stated
    scaled = written in _DECIBELS_W or scale_of(written, unit) not in (None, 1)
    for i in columns:
        if scaled and not table.headings[i].unit and not table.texts(i)[0][-1:].isalpha():
            bare = quote(table.headings[i].text)
            raise table.fault(None, f"column {bare} has no unit, unlike another; give each its own")
    return columns


def _watts(table: Table, column: int) -> Real:
    reference_w = _DECIBELS_W.get(table.headings[column].unit)
    if reference_w is None:
        return table.numbers(column, "W")
    level_db = table.numbers(column)
    if level_db.max() > _HIGHEST_DB:
        raise table.fault(int(level_db.argmax()), f"{level_db.max():g} is too high for decibels")
    return reference_w * 10.0 ** (level_db / 10)
