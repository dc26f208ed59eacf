"""What version 2 of the two-port calibrations' files adds: the inputs' errors, and a cut.

Version 1 has neither key, and reads as a whole calibration whose inputs had no flags or errors.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arrays import Complex, Integer, Real
from sixport.core.sparameters import SParameters
from sixport.errors import InputError
from sixport.network.calibration import Solved
from sixport.network.inputs import Input, Inputs, Use

_MOST_PORTS = 64  # far beyond any analyser; it keeps a damaged file from filling the memory


def inputs_body(inputs: Inputs) -> list[dict[str, Any]]:
    """Each input's flags, covariance and shared errors, and where its values went."""
    return [
        {
            "ports": one.errors.ports,
            "uses": [use._asdict() for use in one.uses],
            "flags": one.errors.flags,
            "covariance": one.errors.covariance,
            "shared": None if one.errors.shared is None else to_pairs(one.errors.shared),
        }
        for one in inputs.each
    ]


def inputs_from_body(
    body: Mapping[str, Any], frequency_hz: Real, stacks: Mapping[str, Complex | None]
) -> Inputs:
    """Undo `inputs_body`. Every use must fit one of the `stacks`, each (C, F, ...)."""

    def decode(entry: Mapping[str, Any]) -> Input:
        ports = int(_whole(entry["ports"], _MOST_PORTS, "an input's ports"))
        covariance, shared = entry.get("covariance"), entry.get("shared")
        errors = SParameters(
            frequency_hz,
            np.zeros((len(frequency_hz), ports, ports)),
            covariance=None if covariance is None else np.array(covariance, dtype=float),
            flags=_whole(entry["flags"], 2**53, "an input's flags"),
            shared=None if shared is None else from_pairs(shared, *np.shape(shared)[:-1]),
        )
        return Input(errors, tuple(use(one, ports) for one in entry["uses"]))

    def use(entry: Mapping[str, Any], ports: int) -> Use:
        stack, places = stacks[entry["stack"]], _whole(entry["places"], ports**2 + 1, "places")
        if stack is None or places.shape != stack.shape[2:]:
            raise InputError(f"an input does not fit the {entry['stack']}")
        return Use(entry["stack"], int(_whole(entry["row"], len(stack), "rows")), places)

    return Inputs(tuple(map(decode, body["inputs"] if body["version"] > 1 else ())))


def cut_as_saved(calibration: Solved, body: Mapping[str, Any]) -> Solved:
    """The part of a whole calibration that was saved."""
    if body.get("points") is None:
        return calibration
    return calibration.at(_whole(body["points"], len(calibration.frequency_hz), "the points"))


def to_pairs(values: ArrayLike) -> Real:
    """(..., 2), the real and imaginary parts."""
    return np.stack([np.real(values), np.imag(values)], axis=-1).astype(float)


def from_pairs(pairs: ArrayLike, *shape: int) -> Complex:
    """Undo `to_pairs`. Any other shape raises InputError."""
    parts = np.array(pairs, dtype=float)
    if parts.shape != (*shape, 2):
        raise InputError(f"an array has the shape {parts.shape}, and should have {(*shape, 2)}")
    return parts.view(complex)[..., 0]


def _whole(values: ArrayLike, limit: int, name: str) -> Integer:
    numbers = np.array(values, dtype=float)
    if not np.all((numbers >= 0) & (numbers < limit) & (numbers == np.round(numbers))):
        raise InputError(f"{name} must be whole numbers from 0 to {limit - 1}")
    return numbers.astype(np.int64)
