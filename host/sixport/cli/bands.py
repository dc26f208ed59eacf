"""Cutting a file's sweep down to the `--band` that was asked for."""

import numpy as np

from sixport.core.arrays import Boolean, Real
from sixport.core.units import format_quantity
from sixport.errors import InputError
from sixport.files.atomic import PathLike


def inside(frequency_hz: Real, band: tuple[float, float] | None, path: PathLike) -> Boolean:
    """Which of the frequencies, which were read from `path`, lie inside `band`."""
    if band is None:
        return np.ones(len(frequency_hz), dtype=bool)
    low, high = band[0] * (1 - 1e-9), band[1] * (1 + 1e-9)
    chosen = (frequency_hz >= low) & (frequency_hz <= high)
    if not chosen.any():
        span = " to ".join(format_quantity(f, "Hz") for f in frequency_hz[[0, -1]])
        raise InputError(f"{path} runs from {span}, with no point inside --band")
    return chosen
