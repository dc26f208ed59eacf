"""The calibration file: the solution, and the raw readings that it was computed from, as JSON."""

from typing import TYPE_CHECKING, Any, get_args

import numpy as np
from numpy.typing import NDArray

from sixport.core.arguments import check_z0
from sixport.core.arrays import Complex, Real
from sixport.core.flags import describe_spans
from sixport.core.junction import FittedJunction
from sixport.core.least_squares import blocks
from sixport.core.readings import DETECTOR_COUNTS, Readings
from sixport.errors import InputError
from sixport.files.atomic import PathLike, check_kind
from sixport.files.stored.arrays import array_in
from sixport.files.stored.detector import decode_laws, encode_laws
from sixport.files.stored.document import load_document, reporting_damage, save_document
from sixport.files.stored.drift import decode_bend, decode_drift, encode_bend, encode_drift
from sixport.files.text.decoding import warn_of
from sixport.reflectometer.calibration.result import Calibration, Method
from sixport.reflectometer.noise import Noise
from sixport.standards.standard import Slide, Standard

if TYPE_CHECKING:
    from sixport.network import ClassicCalibration, DualCalibration, TrlCalibration

    AnyTwoPort = ClassicCalibration | DualCalibration | TrlCalibration

_FORMAT, _VERSION = "sixport-calibration", 2
_LOWEST_FILTERED_HZ = 296e6  # by a board's usual filters. Version 1 has no flag for what lies below
# Version 1 is of four plain diodes, and its standards lack these keys.
_PLAIN_STANDARD = {"flags": 0, "slide": None, "delay_s": None}
# Nor was it ever refreshed, or its laws bent.
_STEADY = {"bend": None, "warmer_k": (), "drift": None, "refreshed_from": (), "earlier": ()}
_READ = ("standards", "refreshed_from", "earlier")


def save_calibration(path: PathLike, calibration: "Calibration | AnyTwoPort") -> None:
    """Write a calibration of any kind, with the raw readings that it was computed from.

    Args:
        path: the JSON file.
        calibration: a six-port's, with its diode laws; or a TRL, classic or dual one.
    """
    if not isinstance(calibration, Calibration):
        from sixport.files.any_file import save
        from sixport.network import ClassicCalibration, DualCalibration, TrlCalibration

        kinds = (ClassicCalibration, DualCalibration, TrlCalibration)
        check_kind(path, calibration, kinds, "a calibration")
        save(path, calibration)
        return
    save_document(path, _FORMAT, _VERSION, encode_calibration(calibration))


def encode_calibration(calibration: Calibration) -> dict[str, Any]:
    detector, junction = calibration.detector, calibration._junction
    return {
        "method": calibration.method,
        "z0": calibration.z0,
        "board": calibration.board,
        "causes": calibration.causes,
        "suspects": calibration.suspects,
        "frequency_hz": calibration.frequency_hz,
        "flags": calibration.flags,
        # First of the long entries, so that it is compacted before the others are read.
        "model": {
            "vectors": junction.vectors,
            "covariance_root": _root(junction.covariance),
            "noise": vars(calibration._noise),
        },
        "matrix": calibration.matrix,
        "q_points": _rounded(_pairs(calibration.q_points)),
        "error": _rounded(calibration.error),
        "excess": calibration.excess,
        "reflections": _rounded(_pairs(calibration.reflections)),
        "laws": encode_laws(detector) if detector else [],
        "bend": calibration.bend and encode_bend(calibration.bend),
        "warmer_k": calibration.warmer_k,
        "drift": calibration.drift and encode_drift(calibration.drift),
    } | {key: [_encode_standard(s) for s in getattr(calibration, key)] for key in _READ}


def load_calibration(path: PathLike) -> Calibration:
    """Read a six-port's calibration just as it was saved, and refuse any other kind."""
    document = load_document(path, _FORMAT, _VERSION)
    with reporting_damage(path):
        calibration = decode_calibration(document)
    low = calibration.frequency_hz < _LOWEST_FILTERED_HZ
    if document["version"] == 1 and calibration.board and low.any():
        warn_of(
            path,
            f"the usual filters do not serve {describe_spans(calibration.frequency_hz, low)}, and "
            "this file is too old to say if another was fitted; if none was, calibrate again",
        )
    return calibration


def decode_calibration(document: dict[str, Any]) -> Calibration:
    count = len(document["frequency_hz"])
    frequency_hz = array_in(document, "frequency_hz", count)
    if not count or np.any(np.diff(frequency_hz, prepend=0) <= 0):
        raise InputError("its frequencies must rise")
    if document["method"] not in get_args(Method):
        raise InputError("its method is not one of sixport's")
    check_z0(document["z0"])
    document = _STEADY | document
    standards, refreshed_from, earlier = (tuple(map(_decode_standard, document[k])) for k in _READ)
    model = document["model"]
    detectors, noise = len(model["noise"]["channels"]), model["noise"]
    laws = decode_laws(document["laws"]) if document["laws"] else None
    others = {s.readings.values.shape[1] for s in standards + refreshed_from + earlier} | {
        len(laws.laws) if laws else detectors
    }
    if others != {detectors} or detectors not in DETECTOR_COUNTS:
        raise InputError("its parts are of different numbers of detectors")
    size = 3 * detectors
    covariance = _squared(array_in(model, "covariance_root", count, size * (size + 1) // 2), size)
    vectors = array_in(model, "vectors", count, detectors, 3)
    if vectors.any(axis=(0, 2)).sum() < min(DETECTOR_COUNTS):
        raise InputError("fewer than three of its detectors have a model")
    warmer_k = array_in(document, "warmer_k", len(document["warmer_k"]), finite=False)
    floor, relative, step = (float(array_in(noise, key)) for key in ("floor", "relative", "step"))
    return Calibration(
        frequency_hz=frequency_hz,
        matrix=array_in(document, "matrix", count, detectors, 4),
        error=array_in(document, "error", count, detectors, finite=False),
        excess=array_in(document, "excess", count),
        reflections=_complex(array_in(document, "reflections", count, len(standards), 2)),
        flags=array_in(document, "flags", count).astype(np.int64),
        causes=tuple(map(str, document["causes"])),
        suspects=tuple(map(str, document["suspects"])),
        standards=standards,
        detector=laws,
        method=document["method"],
        z0=float(document["z0"]),
        board=None if document.get("board") is None else str(document["board"]),
        bend=decode_bend(document["bend"], detectors) if document["bend"] else None,
        warmer_k=tuple(warmer_k.tolist()) if np.isfinite(warmer_k).any() else (),
        drift=decode_drift(document["drift"]) if document["drift"] else None,
        refreshed_from=refreshed_from,
        earlier=earlier,
        _junction=FittedJunction(vectors, covariance),
        _noise=Noise(floor, relative, np.abs(array_in(noise, "channels", detectors)), step),
    )


def _encode_standard(standard: Standard) -> dict[str, Any]:
    return {
        "name": standard.name,
        "known": standard.known,
        "gamma": _pairs(standard.gamma),
        "uncertainty": standard.uncertainty,
        "flags": standard.flags,
        "slide": standard.slide and vars(standard.slide),
        **({} if standard.delay_s is None else {"delay_s": standard.delay_s}),
        "readings": vars(standard.readings),
    }


def _decode_standard(entry: dict[str, Any]) -> Standard:
    entry, raw = _PLAIN_STANDARD | entry, entry["readings"]
    readings = Readings(raw["frequency_hz"], raw["values"], raw["unit"], raw["flags"])
    gamma = _complex(array_in(entry, "gamma", readings.sweep_hz.size, 2, finite=False))
    slide = entry["slide"] and Slide(str(entry["slide"]["name"]), entry["slide"].get("magnitude"))
    delay_s = None if entry["delay_s"] is None else float(array_in(entry, "delay_s"))
    return Standard(
        str(entry["name"]),
        readings,
        gamma,
        entry["uncertainty"],
        bool(entry["known"]),
        flags=entry["flags"],
        slide=slide,
        delay_s=delay_s,
    )


def _root(covariance: Real) -> NDArray[np.float32]:
    """By rows, the upper triangle of R, with RᵀR the covariance. Rounding leaves that positive."""
    upper = np.triu_indices(covariance.shape[1])
    packed = np.empty((len(covariance), len(upper[0])), dtype=np.float32)
    for at in blocks(len(covariance)):
        variances, axes = np.linalg.eigh(covariance[at])
        root = np.sqrt(np.abs(variances))[..., None] * axes.mT
        triangle = np.asarray(np.linalg.qr(root, mode="r"))
        packed[at] = triangle[:, *upper].clip(-1e30, 1e30)
    return packed


def _squared(packed: Real, size: int) -> Real:
    covariance = np.zeros((len(packed), size, size))
    covariance[:, *np.triu_indices(size)] = packed
    for at in blocks(len(packed)):
        covariance[at] = covariance[at].mT @ covariance[at]
    return covariance


def _rounded(values: Real) -> NDArray[np.float32]:
    with np.errstate(over="ignore"):
        return values.astype(np.float32)


def _pairs(values: Complex) -> Real:
    return np.stack([values.real, values.imag], axis=-1)


def _complex(pairs: Real) -> Complex:
    return pairs.view(complex)[..., 0]
