"""Measured reflections: CSV, with all that follows from Γ, and Touchstone."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from sixport.core.arrays import Real
from sixport.core.flags import Flag
from sixport.core.intake import Sweep
from sixport.core.swept import Columns
from sixport.errors import FileError
from sixport.files.atomic import PathLike
from sixport.files.corrected import save_sparameters
from sixport.files.formats.contents import NetworkData
from sixport.files.formats.error_columns import (
    optional,
    optional_complex,
    shared_columns,
    with_errors,
)
from sixport.files.formats.networks import read_sparameters
from sixport.files.readings import read_flags
from sixport.files.text.columns import Table
from sixport.files.text.decoding import fault, read_text
from sixport.files.text.delimited import find_table, first_lines, has_table
from sixport.files.text.headings import Heading
from sixport.files.text.table import write_csv
from sixport.reflectometer.measurement.result import Measurement

_TITLE = "Measured with sixport"


def save_measurement(path: PathLike, measurement: Sweep) -> None:
    """Write a measurement with its flags, covariance and shared errors.

    Args:
        path: ends in .csv, which also holds the impedance and the circles, or in .s1p or .ts.
        measurement: a `Measurement`, or any `SParameters` or scikit-rf network. One with more
            ports than one is written as by `save_sparameters`.
    """
    suffix = Path(path).suffix.lower()
    if NetworkData.of(path, measurement).ports > 1:
        save_sparameters(path, measurement)
    elif suffix == ".csv":
        write_csv(path, _columns(Measurement.of(measurement)))
    elif suffix in (".s1p", ".ts"):
        ours = isinstance(measurement, Measurement)
        save_sparameters(path, measurement, [_TITLE] * ours)
    else:
        raise FileError(f"cannot write {path}: a measurement's name ends in .csv or .s1p")


def _columns(measurement: Measurement) -> Columns:
    columns = measurement._columns() | {
        "var_re": measurement.covariance[:, 0, 0],
        "var_im": measurement.covariance[:, 1, 1],
        "cov_re_im": measurement.covariance[:, 0, 1],
        "z0_ohm": np.full(len(measurement.gamma), float(measurement.z0)),
    }
    if measurement.circles is not None:
        centres, radii = measurement.circles
        for k in range(3):
            columns[f"circle{k + 1}_re"] = centres[:, k].real
            columns[f"circle{k + 1}_im"] = centres[:, k].imag
            columns[f"circle{k + 1}_radius"] = radii[:, k]
    return columns | shared_columns(measurement.shared)


def is_measurement(text: str) -> bool:
    """Whether `save_measurement` wrote this text for a `Measurement`."""
    return first_lines(text[:100])[0].strip() == f"! {_TITLE}" or has_table(text, _is_header)


def _is_header(headings: Sequence[Heading]) -> bool:
    return {"gammare", "gammaim"} <= {heading.name for heading in headings}


def load_measurement(path: PathLike) -> Measurement:
    """Read a measurement's CSV, or any one-port file.

    Args:
        path: a CSV, Touchstone or CITI file.

    Returns:
        A `Measurement` by rising frequency. Its covariance is NaN if the file has none.
    """
    text = read_text(path)
    if not has_table(text, _is_header):
        return _as_measurement(path, read_sparameters(path, 1))
    table = find_table(path, text, _is_header, "gamma_re and gamma_im")
    frequency_hz, flags, gamma = (
        table.frequencies(),
        read_flags(table),
        optional_complex(table, "gamma"),
    )
    if (unexplained := ~np.isfinite(gamma) & (flags == 0)).any():
        raise table.fault(int(unexplained.argmax()), "Γ has no value and no flag; delete the row")
    z0 = _z0(table)
    data = NetworkData(frequency_hz, gamma[:, None, None], np.full((len(gamma), 1), z0, complex))
    data = with_errors(table, data, ["ugamma"])
    circles = None
    if table.find(["circle1re"]) is not None:
        centres = np.column_stack([optional_complex(table, f"circle{k}") for k in "123"])
        circles = centres, np.column_stack([optional(table, f"circle{k}radius") for k in "123"])
    rows = Measurement(
        frequency_hz, gamma, _covariance(data), flags, z0, circles, shared=data.shared
    )
    return rows._take(np.argsort(frequency_hz, kind="stable"))


def _covariance(data: NetworkData) -> Real:
    return np.full((len(data.s), 2, 2), np.nan) if data.covariance is None else data.covariance


def _z0(table: Table) -> float:
    index = table.find(["z0"])
    ohms = np.array([50.0]) if index is None else table.numbers(index)
    if ohms.min() <= 0 or ohms.min() != ohms.max():
        raise table.fault(None, "z0_ohm must be above zero, and the same in every row")
    return float(ohms[0])


def _as_measurement(path: PathLike, data: NetworkData) -> Measurement:
    """A one-port from `path` as a measurement, with its flags just as they were written."""
    if not data.has_one_resistance:
        cure = "refer it to one with `sixport convert --z0 50`"
        raise fault(path, None, f"its reference impedance is not one resistance; {cure}")
    flags = np.array([Flag.from_words(words) for words in data.flag_words], dtype=np.int64)
    covariance, z0 = _covariance(data), float(data.z0[0, 0].real)
    return Measurement(
        data.frequency_hz, data.s[:, 0, 0], covariance, flags, z0, shared=data.shared
    )
