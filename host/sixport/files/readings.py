"""Raw readings and diode tables, as CSV."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arrays import Integer, Real
from sixport.core.flags import Flag, NetworkFlag
from sixport.core.readings import Readings
from sixport.files.atomic import PathLike, check_kind
from sixport.files.text.columns import Table
from sixport.files.text.decoding import quote, read_text
from sixport.files.text.delimited import find_table
from sixport.files.text.headings import FREQUENCY_NAMES, Heading, scale_of
from sixport.files.text.table import write_csv

_VOLTS = [(f"v{i}", f"voltage{i}", f"volts{i}") for i in range(1, 5)]
_WATTS = [(f"p{i}", f"power{i}") for i in range(1, 5)]
_POWER = ("power", "p", "pin", "inputpower", "level")
_DECIBELS_W = {"dbm": 1e-3, "dbw": 1.0}
_DEEPEST_NULL_W = 1.0  # noise may take a null a little below zero, but never by a watt
_HIGHEST_DB = 200  # 10¹⁷ W: such a number was not meant as decibels


def _names_any(headings: Sequence[Heading], *groups: Sequence[str]) -> bool:
    return any(heading.name in group for group in groups for heading in headings)


def is_readings_header(row: Sequence[Heading]) -> bool:
    """Whether these are the headings of readings."""
    return _names_any(row, FREQUENCY_NAMES) and _names_any(row, *_VOLTS, *_WATTS)


def is_diode_header(row: Sequence[Heading]) -> bool:
    """Whether these are the headings of a diode table."""
    return _names_any(row, _POWER) and _names_any(row, *_VOLTS)


def load_readings(path: PathLike) -> Readings:
    """Read `frequency_hz`, then `v1..v4` or `p1..p4`, and `flags` if it is there.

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
        "frequency_hz, then v1 to v4 (volts) or p1 to p4 (watts)",
    )
    frequency_hz = table.frequencies()
    if frequency_hz.min() == 0:
        raise table.fault(int(frequency_hz.argmin()), "a reading needs a frequency above zero")
    order = np.argsort(frequency_hz, kind="stable")
    flags = read_flags(table)[order]
    if _names_any(table.headings, *_VOLTS):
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
    columns |= {f"{letter}{i + 1}": readings.values[:, i] for i in range(4)}
    if readings.flags.any():
        columns["flags"] = Flag.words(readings.flags)
    write_csv(path, columns)


def load_diode_table(path: PathLike) -> tuple[Real, Real]:
    """Read a diode table.

    Args:
        path: a table of `power_w`, `power_mw` or `power_dbm`, then each detector's volts.

    Returns:
        The power in watts (N,), rising, and the volts (N, 4).
    """
    table = find_table(
        path,
        read_text(path),
        is_diode_header,
        "power_w, power_mw or power_dbm, then v1 to v4",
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
    return np.column_stack([table.numbers(i, "V") for i in _detectors(table, _VOLTS, "V")])


def _detectors(table: Table, names: Sequence[Sequence[str]], unit: str) -> list[int]:
    """The four columns. A unit such as mV over only some of them may be meant for all."""
    columns = [table.column(*group) for group in names]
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
