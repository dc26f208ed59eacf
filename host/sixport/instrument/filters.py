"""Which frequencies a board's filters serve, by its settings."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arrays import Boolean
from sixport.core.flags import describe_spans
from sixport.core.units import format_span
from sixport.errors import InputError, SixportWarning
from sixport_fw import bands

_CURE = (
    "fit the filter board and run `sixport upload --set filters=board`, or fit a filter of your "
    "own and add its top to the setting bands_hz; for a source that is clean already, set "
    "filters=external"
)


def unfiltered(settings: Mapping[str, Any], frequency_hz: ArrayLike) -> Boolean:
    """True for each frequency that no filter serves. A clean source needs none."""
    hertz = np.asarray(frequency_hz, dtype=float)
    passing = np.full(hertz.shape, not bands.is_clean(settings))
    for low_hz, top_hz in bands.served_hz(settings):
        passing &= (hertz < low_hz) | (hertz > top_hz)
    return passing


def check_filtered(settings: Mapping[str, Any], frequency_hz: ArrayLike) -> None:
    """Refuse to calibrate a sweep of which the filters serve nothing, and warn if they miss some.

    A board that is set to have no filters at all gets only the warning.
    """
    sweep_hz = np.unique(np.asarray(frequency_hz, dtype=float))
    missed, served = unfiltered(settings, sweep_hz), bands.served_hz(settings)
    if not missed.any():
        return
    span = format_span(served[0][0], served[-1][1]) if served else ""
    message = f"no filter serves {describe_spans(sweep_hz, missed)}"
    message += f" (the board's go from {span})" * bool(span) + ", so the source's harmonics"
    if missed.all() and served:
        raise InputError(f"{message} would spoil every point; {_CURE}")
    warnings.warn(f"{message} pass, and those points are flagged; {_CURE}", SixportWarning, 3)
