"""The detector file: a law for each detector, as JSON."""

from dataclasses import fields
from typing import Any

from sixport.errors import InputError
from sixport.files.atomic import PathLike, check_kind
from sixport.files.stored.document import load_document, reporting_damage, save_document
from sixport.reflectometer.detector.law import Detector, DiodeLaw, Law, LogLaw

_FORMAT, _VERSION = "sixport-detector", 2
_KINDS: dict[str, type[Law]] = {"diode": DiodeLaw, "logarithmic": LogLaw}
# Version 1 holds four laws without these keys.
_PLAIN_DIODE = {"kind": "diode", "polarity": 1, "pedestal_v": 0.0, "pedestal_uncertainty_v": 0.0}


def save_detector(path: PathLike, detector: Detector) -> None:
    """Write diode laws.

    Args:
        path: the JSON file.
        detector: what `fit_detector` or `find_detector` gave.
    """
    check_kind(path, detector, Detector, "a Detector")
    save_document(
        path,
        _FORMAT,
        _VERSION,
        {"laws": encode_laws(detector), "exponent_uncertainty": detector.exponent_uncertainty},
    )


def load_detector(path: PathLike) -> Detector:
    """Read diode laws.

    Args:
        path: what `save_detector` or `sixport detector` wrote.

    Returns:
        A `Detector`, which turns volts into watts.
    """
    document = load_document(path, _FORMAT, _VERSION)
    with reporting_damage(path):
        return decode_laws(document["laws"], document["exponent_uncertainty"])


def encode_laws(detector: Detector) -> list[dict[str, Any]]:
    names = {kind: name for name, kind in _KINDS.items()}
    return [{"kind": names[type(law)], **vars(law)} for law in detector.laws]


def decode_laws(laws: list[dict[str, Any]], exponent_uncertainty: float = 0.0) -> Detector:
    return Detector([_decode_law(_PLAIN_DIODE | law) for law in laws], exponent_uncertainty)


def _decode_law(entry: dict[str, Any]) -> Law:
    if entry["kind"] not in _KINDS:
        raise InputError(f"a law's kind is {' or '.join(_KINDS)}")
    kind = _KINDS[entry["kind"]]
    return kind(**{field.name: entry[field.name] for field in fields(kind)})
