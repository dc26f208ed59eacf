"""A dual six-port's calibration as JSON. It holds raw readings, and is solved again when read."""

from collections.abc import Mapping
from typing import Any

from sixport.core.readings import Readings
from sixport.files.atomic import PathLike, check_kind
from sixport.files.stored.calibration import decode_calibration, encode_calibration
from sixport.files.stored.document import load_document, reporting_damage, save_document
from sixport.files.stored.inputs import (
    cut_as_saved,
    from_pairs,
    to_pairs,
)
from sixport.files.stored.trl import settings_body, settings_from_body
from sixport.network.calibration import whole_of
from sixport.network.dual import DualCalibration, DualReadings, calibrate_dual
from sixport.network.trl import Line, Reflect

_FORMAT, _VERSION = "sixport-dual-calibration", 2


def save_dual_calibration(path: PathLike, calibration: DualCalibration) -> None:
    """Write a pair's `calibration` to `path` as JSON, with both boards' own in it."""
    check_kind(path, calibration, DualCalibration, "a dual six-port's calibration")
    calibration, points = whole_of(calibration)
    kit, standards = calibration.trl.kit, map(_encode, calibration.standards)
    body = {
        **settings_body(kit),
        "lines": [{"length_m": m, **next(standards)} for m in kit.lengths_m],
        "reflects": [
            {"estimate": to_pairs(estimate), "offset_m": m, **next(standards)}
            for estimate, m in zip(kit.reflect_estimates, kit.reflect_offsets_m, strict=True)
        ],
        "mismatch": next(standards),
        "ports": [encode_calibration(port) for port in calibration.ports],
        "points": points,
    }
    save_document(path, _FORMAT, _VERSION, body)


def load_dual_calibration(path: PathLike) -> DualCalibration:
    """The `DualCalibration` that `save_dual_calibration` wrote to `path`, solved again."""
    body = load_document(path, _FORMAT, _VERSION)
    with reporting_damage(path):
        settings = settings_from_body(body)
        whole = calibrate_dual(
            [decode_calibration(port) for port in body["ports"]],
            [Line(float(line["length_m"]), _decode(line)) for line in body["lines"]],
            [
                Reflect(_decode(one), complex(from_pairs(one["estimate"])), float(one["offset_m"]))
                for one in body["reflects"]
            ],
            _decode(body["mismatch"]),
            plane=settings.pop("plane_m"),
            **settings,
        )
        return cut_as_saved(whole, body)


def _encode(readings: DualReadings) -> dict[str, Any]:
    return {port: [vars(state) for state in states] for port, states in vars(readings).items()}


def _decode(entry: Mapping[str, Any]) -> DualReadings:
    return DualReadings(*([Readings(**state) for state in entry[p]] for p in ("port1", "port2")))
