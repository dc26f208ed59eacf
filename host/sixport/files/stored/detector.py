"""The detector file: four diode laws, as JSON."""

from typing import Any

from sixport.files.atomic import PathLike
from sixport.files.stored.document import load_document, reporting_damage, save_document
from sixport.reflectometer.detector.law import Detector, DiodeLaw

_FORMAT, _VERSION = "sixport-detector", 1
_LAW_KEYS = ("knots_v", "k", "n", "uncertainty", "foot_v")


def save_detector(path: PathLike, detector: Detector) -> None:
    """Write the diode laws."""
    save_document(
        path,
        _FORMAT,
        _VERSION,
        {"laws": encode_laws(detector), "exponent_uncertainty": detector.exponent_uncertainty},
    )


def load_detector(path: PathLike) -> Detector:
    """Read the diode laws."""
    document = load_document(path, _FORMAT, _VERSION)
    with reporting_damage(path):
        return Detector(decode_laws(document["laws"]).laws, document["exponent_uncertainty"])


def encode_laws(detector: Detector) -> list[dict[str, Any]]:
    return [{key: getattr(law, key) for key in _LAW_KEYS} for law in detector.laws]


def decode_laws(laws: list[dict[str, Any]]) -> Detector:
    return Detector([DiodeLaw(**{key: law[key] for key in _LAW_KEYS}) for law in laws])
