"""Reading any of sixport's files by its content, and writing any result by its kind.

Readers and writers are named, not imported, so that one file does not load every package.
"""

import importlib
import os
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from sixport.errors import InputError
from sixport.files.atomic import PathLike
from sixport.files.limits import MAX_STORED_BYTES
from sixport.files.stored.document import load_document, save_document
from sixport.files.text.decoding import read_text
from sixport.files.text.delimited import find_table, has_table
from sixport.files.text.headings import Heading
from sixport.files.text.kinds import stored_format
from sixport.files.text.table import write_csv

_CALIBRATIONS = {
    "calibration": "stored.calibration.load_calibration",
    "correction": "stored.correction.load_correction",
    "dual-calibration": "stored.dual.load_dual_calibration",
}
_STORED = _CALIBRATIONS | {
    "captures": "stored.captures.load_captures",
    "detector": "stored.detector.load_detector",
    "kit": "stored.kit.load_kit",
}
# By the name of the class or a base, and by the ending where there is a choice.
_WRITERS = {
    "Budget": "corrected.save_budget",
    "Calibration": "stored.calibration.save_calibration",
    "Captures": "stored.captures.save_captures",
    "ClassicCalibration": "stored.correction.save_correction",
    "Detector": "stored.detector.save_detector",
    "DualCalibration": "stored.dual.save_dual_calibration",
    "Kit": "stored.kit.save_kit",
    "Layout": "layout.gerber.save_gerber",
    "Layout.svg": "layout.svg.save_svg",
    "Material": "material.save_material",
    "Measurement": "measurement.save_measurement",
    "Network": "corrected.save_sparameters",
    "Readings": "readings.save_readings",
    "SParameters": "corrected.save_sparameters",
    "TrlCalibration": "stored.correction.save_correction",
    "TrlCalibration.csv": "stored.trl.save_propagation",
}


def load(path: PathLike) -> Any:
    """Read any of sixport's files, or another program's S-parameters. The content decides.

    Args:
        path: the file.

    Returns:
        What the matching `load_` function gives: a `Measurement`, `SParameters`, `Readings`, a
        `Material`, a calibration of any kind, a `Detector`, a `Kit`, or a diode table as its powers
        and volts. A budget or a propagation table gives a dictionary of columns, and a sampled
        line or a board's own file gives a dictionary of its keys.
    """
    from sixport.files import measurement, readings
    from sixport.files.corrected import load_sparameters

    text = read_text(path, most_bytes=MAX_STORED_BYTES)
    if kind := stored_format(text):
        if kind in _STORED:
            return _function(_STORED[kind])(path)
        return load_document(path, f"sixport-{kind}", sys.maxsize)  # as it stands, at any version
    if measurement.is_measurement(text):
        return measurement.load_measurement(path)
    if has_table(text, readings.is_readings_header):
        return readings.load_readings(path)
    if has_table(text, readings.is_diode_header):
        return readings.load_diode_table(path)
    if has_table(text, lambda row: "epsre" in _names(row)):
        return _function("material.load_material")(path)
    if has_table(text, _is_report):
        return _columns(path, text)
    return load_sparameters(path)


def save(path: PathLike, thing: object) -> None:
    """Write whatever `load` gives, a scikit-rf network, a `Budget` or a `Layout`.

    Args:
        path: its ending chooses, where there is a choice: CSV or Touchstone for S-parameters,
            .svg or Gerber for a layout, and .csv for a TRL calibration's propagation constant.
        thing: what to write. The `save_` functions have more options.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError("the file's name comes first, as in sixport.save('antenna.csv', result)")
    suffix = Path(path).suffix.lower()
    for kind in type(thing).__mro__:
        if writer := _WRITERS.get(kind.__name__ + suffix) or _WRITERS.get(kind.__name__):
            _function(writer)(path, thing)
            return
    match thing:
        case {"format": str(name), "version": int(version), **body}:
            save_document(path, name, version, {str(key): body[key] for key in body})
        case {"frequency_hz": _} if isinstance(thing, Mapping):
            write_csv(path, thing)
        case (np.ndarray(ndim=1) as power_w, np.ndarray(ndim=2) as volts):
            write_csv(path, {"power_w": power_w} | {f"v{k}": v for k, v in enumerate(volts.T, 1)})
        case _:
            raise InputError(f"cannot write {path}: sixport has no file for {type(thing).__name__}")


def load_calibration(path: PathLike) -> Any:
    """Read whatever `save_calibration` wrote, or a calibration of NanoVNA-Saver.

    Args:
        path: the JSON file.

    Returns:
        A six-port's `Calibration`, just as it was saved; or a TRL, classic or dual calibration,
        solved again from its raw standards.
    """
    kind = stored_format(read_text(path, most_bytes=MAX_STORED_BYTES))
    return _function(_CALIBRATIONS.get(kind, _CALIBRATIONS["calibration"]))(path)


def _function(name: str) -> Callable[..., Any]:
    module, _, function = name.rpartition(".")
    found: Callable[..., Any] = getattr(
        importlib.import_module(f"sixport.files.{module}"), function
    )
    return found


def _names(headings: Sequence[Heading]) -> set[str]:
    return {heading.name for heading in headings}


def _is_report(headings: Sequence[Heading]) -> bool:
    """Whether it is a propagation table, or a budget: uncertainties with no values."""
    names = _names(headings)
    budget = "us11" in names and all(name.startswith(("u", "f")) for name in names)
    return budget or "epseffre" in names


def _columns(path: PathLike, text: str) -> dict[str, Any]:
    table = find_table(path, text, _is_report, "a table")
    return {
        heading.text: table.texts(i) if heading.name == "flags" else table.numbers(i, gaps=True)
        for i, heading in enumerate(table.headings)
    }
