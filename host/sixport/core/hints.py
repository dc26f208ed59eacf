"""Rough delays: how far one may be out, and the one that an estimate's phase implies."""

import numpy as np

from sixport.core.arrays import Complex, Real

SHORTEST, LONGEST = 1 / 1.5, 2.0  # a true length over its estimate, which may be 50% off
_MOST_ADVANCE = np.pi / 4  # between points: any more is a delay of over 7/8 of a turn
_STEADY = np.radians(20)  # of a step from the usual one; values that jump about are no delay's
_ROUNDING = 1e-9  # rad


def typical_delay(frequency_hz: Real, values: Complex) -> Real:
    """(...,), the median group delay in seconds of `values` (F, ...); zero if none shows."""
    if len(values) < 2:
        return np.zeros(values.shape[1:])
    lags = np.nan_to_num(np.angle(values[:-1] * values[1:].conj()))
    steps = (lags + _MOST_ADVANCE) % (2 * np.pi) - _MOST_ADVANCE
    steps[np.abs(steps) < _ROUNDING] = 0
    widths = np.diff(2 * np.pi * frequency_hz)
    delay_s = np.median(steps.T / widths, axis=-1)
    steady = np.median(np.abs(steps.T - delay_s[..., None] * widths), axis=-1) < _STEADY
    return np.asarray(delay_s * steady).T
