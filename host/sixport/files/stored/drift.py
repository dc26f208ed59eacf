"""The parts of a calibration file that hold the laws' bend, and the drift that a refresh found."""

from typing import Any

import numpy as np

from sixport.errors import InputError
from sixport.files.stored.arrays import array_in
from sixport.reflectometer.drift.bend import TERMS, Bend
from sixport.reflectometer.drift.model import per_kelvin
from sixport.reflectometer.drift.result import Drift

_MOST_BEND = 2.0  # of a coefficient; a real diode's are below 0.2


def encode_bend(bend: Bend) -> dict[str, Any]:
    return vars(bend) | {"root": bend.root.T}  # by columns, of which there may be none


def decode_bend(entry: dict[str, Any], detectors: int) -> Bend:
    low, high = array_in(entry, "band_hz", 2)
    typical_w = array_in(entry, "typical_w", detectors)
    coefficients = array_in(entry, "coefficients", detectors, 2, TERMS)
    root = np.zeros((0, coefficients.size))
    if columns := len(entry["root"]):
        root = array_in(entry, "root", columns, coefficients.size)
    largest = max(np.abs(coefficients).max(), np.abs(root).max(initial=0))
    if not (0 < low <= high and typical_w.min() > 0 and largest < _MOST_BEND):
        raise InputError("the bend of its diode laws is not one that a diode can have")
    return Bend((float(low), float(high)), typical_w, coefficients, root.T)


def encode_drift(drift: Drift) -> dict[str, Any]:
    entry = {name.removeprefix("_"): value for name, value in vars(drift).items()}
    del entry["narrow"]  # a refresh reads a known load, from which no drift hides
    return entry


def decode_drift(entry: dict[str, Any]) -> Drift:
    gains = array_in(entry, "gains", len(entry["gains"]))
    size = len(per_kelvin(gains.size))
    root = array_in(entry, "root", size, size)
    if np.abs(root).max() > 1:
        raise InputError("the drift of its refresh is uncertain beyond all reason")
    return Drift(
        warmer_k=float(array_in(entry, "warmer_k")),
        uncertainty_k=float(array_in(entry, "uncertainty_k")),
        stretch=float(array_in(entry, "stretch")),
        gains=gains,
        confirmed=bool(entry["confirmed"]),
        detectors=tuple(array_in(entry, "detectors", gains.size).astype(int).tolist()),
        _mean=array_in(entry, "mean", size),
        _root=root,
    )
