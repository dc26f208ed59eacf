"""Measured reflections: CSV, which keeps everything, and Touchstone, which other programs read."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arrays import Real
from sixport.core.flags import Flag
from sixport.errors import FileError
from sixport.files.atomic import PathLike
from sixport.files.formats.contents import NetworkData, flag_comments
from sixport.files.formats.networks import read_sparameters
from sixport.files.formats.touchstone import save_touchstone
from sixport.files.readings import read_flags
from sixport.files.text.columns import Table
from sixport.files.text.decoding import fault, read_text
from sixport.files.text.delimited import find_table, has_table
from sixport.files.text.headings import Heading
from sixport.files.text.table import write_csv
from sixport.reflectometer.measurement.result import Measurement


def save_measurement(path: PathLike, measurement: Measurement) -> None:
    """Write a .csv, or a .s1p, which has no uncertainty and names flagged points in comments."""
    suffix = Path(path).suffix.lower()
    if suffix == ".csv":
        write_csv(path, _columns(measurement))
    elif suffix in (".s1p", ".ts"):
        save_touchstone(path, _as_one_port(measurement))
    else:
        raise FileError(f"cannot write {path}: a measurement's name ends in .csv or .s1p")


def _columns(measurement: Measurement) -> dict[str, ArrayLike | Sequence[str]]:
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
    return columns


def _as_one_port(measurement: Measurement) -> NetworkData:
    frequency_hz = measurement.frequency_hz
    z0 = np.full((len(frequency_hz), 1), measurement.z0, dtype=complex)
    comments = ("Measured with sixport", *flag_comments(frequency_hz, measurement.flag_words))
    return NetworkData(frequency_hz, measurement.gamma[:, None, None], z0, comments)


def _is_header(headings: Sequence[Heading]) -> bool:
    return {"gammare", "gammaim"} <= {heading.name for heading in headings}


def load_measurement(path: PathLike) -> Measurement:
    """Read a measurement's CSV, or any one-port file, whose covariance is then nan."""
    text = read_text(path)
    if not has_table(text, _is_header):
        return _as_measurement(path, read_sparameters(path, 1))
    table = find_table(path, text, _is_header, "gamma_re and gamma_im")
    frequency_hz = table.frequencies()
    order = np.argsort(frequency_hz, kind="stable")

    def column(name: str) -> Real:
        return _optional(table, name)[order]

    flags = read_flags(table)[order]
    gamma = np.column_stack([column("gammare"), column("gammaim")]).view(complex)[:, 0]
    if (unexplained := ~np.isfinite(gamma) & (flags == 0)).any():
        raise table.fault(order[unexplained][0], "Γ has no value and no flag; delete the row")
    if table.find(["varre"]) is None:
        variance = column("ugamma").clip(-1e150, 1e150) ** 2 / 2
        entries = [variance, np.zeros_like(variance), np.zeros_like(variance), variance]
    else:
        entries = [column("varre"), column("covreim"), column("covreim"), column("varim")]
    if (negative := (entries[0] < 0) | (entries[3] < 0)).any():
        raise table.fault(order[negative][0], "a variance is negative")
    circles = None
    if table.find(["circle1re"]) is not None:
        parts = np.array([[column(f"circle{k}{part}") for k in "123"] for part in ("re", "im")])
        radii = np.column_stack([column(f"circle{k}radius") for k in "123"])
        circles = np.ascontiguousarray(parts.T).view(complex)[..., 0], radii
    covariance = np.stack(entries, axis=-1).reshape(-1, 2, 2)
    return Measurement(frequency_hz[order], gamma, covariance, flags, _z0(table), circles)


def _optional(table: Table, name: str) -> Real:
    index = table.find([name])
    return np.full(len(table.rows), np.nan) if index is None else table.numbers(index, gaps=True)


def _z0(table: Table) -> float:
    index = table.find(["z0"])
    ohms = np.array([50.0]) if index is None else table.numbers(index)
    if ohms.min() <= 0 or ohms.min() != ohms.max():
        raise table.fault(None, "z0_ohm must be above zero, and the same in every row")
    return float(ohms[0])


def _as_measurement(path: PathLike, data: NetworkData) -> Measurement:
    """A one-port from `path` as a measurement, with the flags that its comments name."""
    z0 = data.z0[0, 0].real
    if np.any(data.z0 != z0):
        cure = "refer it to one with `sixport convert --z0 50`"
        raise fault(path, None, f"its reference impedance is not one resistance; {cure}")
    flags = np.array([Flag.from_words(words) for words in data.flag_words], dtype=np.int64)
    covariance = np.full((len(flags), 2, 2), np.nan)
    return Measurement(data.frequency_hz, data.s[:, 0, 0], covariance, flags, float(z0))
