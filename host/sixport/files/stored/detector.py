"""The detector file: four diode laws, as JSON."""

from typing import Any

from sixport.files.atomic import PathLike, check_kind
from sixport.files.stored.document import load_document, reporting_damage, save_document
from sixport.reflectometer.detector.law import Detector, DiodeLaw

_FORMAT, _VERSION = "sixport-detector", 1
_LAW_KEYS = ("knots_v", "k", "n", "uncertainty", "foot_v")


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
    return [{key: getattr(law, key) for key in _LAW_KEYS} for law in detector.laws]


def decode_laws(laws: list[dict[str, Any]], exponent_uncertainty: float = 0.0) -> Detector:
    each = [DiodeLaw(**{key: law[key] for key in _LAW_KEYS}) for law in laws]
    return Detector(each, exponent_uncertainty)
