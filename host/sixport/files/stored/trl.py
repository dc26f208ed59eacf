"""A TRL calibration in a stored document, and its propagation constant as CSV.

The document holds the raw standards, and is solved again when it is read.
"""

from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from sixport.files.atomic import PathLike, check_kind
from sixport.files.stored.inputs import (
    from_pairs,
    inputs_body,
    inputs_from_body,
    to_pairs,
)
from sixport.files.text.table import write_csv
from sixport.network.tolerances import Tolerances
from sixport.network.trl.calibration import TrlCalibration
from sixport.network.trl.kit import TrlStandards

_NUMBERS = ("eps_eff", "cutoff_hz", "plane_m", "loss_tangent")


def save_propagation(path: PathLike, calibration: TrlCalibration) -> None:
    """Write what a TRL `calibration` found at each frequency, as a CSV at `path`.

    The columns are those of its `to_dataframe`. ε_eff is `eps_eff_re` + j`eps_eff_im`.
    """
    check_kind(path, calibration, TrlCalibration, "a TRL calibration")
    write_csv(path, calibration._columns())


def settings_body(kit: TrlStandards) -> dict[str, Any]:
    """What was stated of a kit's medium, plane and tolerances."""
    impedance = kit.line_impedance_ohm
    return {
        **{name: getattr(kit, name) for name in _NUMBERS},
        "line_impedance_ohm": None if impedance is None else to_pairs(impedance),
        "capacitance_f_per_m": kit.capacitance_f_per_m,
        "tolerances": asdict(kit.tolerances),
    }


def settings_from_body(body: Mapping[str, Any]) -> dict[str, Any]:
    """Undo `settings_body`, by the names of a kit's fields."""
    impedance, capacitance = body.get("line_impedance_ohm"), body.get("capacitance_f_per_m")
    return {
        **{name: float(body[name]) for name in _NUMBERS},
        "line_impedance_ohm": None if impedance is None else complex(from_pairs(impedance)),
        "capacitance_f_per_m": None if capacitance is None else float(capacitance),
        "tolerances": Tolerances(**body["tolerances"]),
    }


def trl_body(calibration: TrlCalibration) -> dict[str, Any]:
    """The calibration as real arrays and numbers. A complex value is a pair, [re, im]."""
    kit = calibration.kit
    return {
        "z0": kit.z0,
        **settings_body(kit),
        "lengths_m": kit.lengths_m,
        "reflect_estimates": to_pairs(kit.reflect_estimates),
        "reflect_offsets_m": kit.reflect_offsets_m,
        "frequency_hz": kit.frequency_hz,
        "lines": to_pairs(kit.lines),
        "reflects": to_pairs(kit.reflects),
        "switch_terms": None if kit.switch_terms is None else to_pairs(kit.switch_terms),
        "inputs": inputs_body(kit.inputs),
    }


def trl_from_body(body: Mapping[str, Any]) -> TrlCalibration:
    """Undo `trl_body`. A damaged body raises KeyError, TypeError or ValueError."""
    frequency_hz, lengths_m, offsets_m = (
        np.array(body[name], dtype=float).ravel()
        for name in ("frequency_hz", "lengths_m", "reflect_offsets_m")
    )
    points, switch = len(frequency_hz), body.get("switch_terms")
    kit = TrlStandards(
        frequency_hz=frequency_hz,
        lines=from_pairs(body["lines"], len(lengths_m), points, 2, 2),
        lengths_m=lengths_m,
        reflects=from_pairs(body["reflects"], len(offsets_m), points, 2, 2),
        reflect_estimates=from_pairs(body["reflect_estimates"], len(offsets_m)),
        reflect_offsets_m=offsets_m,
        switch_terms=None if switch is None else from_pairs(switch, 2, points),
        z0=float(body["z0"]),
        **settings_from_body(body),
    )
    stacks = {name: getattr(kit, name) for name in ("lines", "reflects", "switch_terms")}
    return TrlCalibration(replace(kit, inputs=inputs_from_body(body, frequency_hz, stacks)))
