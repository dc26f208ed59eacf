"""Whether a standard gives back more than it receives, as no passive part can."""

import numpy as np

from sixport.core.arrays import Boolean, Complex, Real
from sixport.core.flags import describe_spans
from sixport.network.error_terms import entries
from sixport.network.trends import running_median, widespread

_MOST_GAIN = 1.05  # 0.4 dB: what a passive standard's definition or a sound calibration may show
_MOST_WITH_NOISE = 1.1  # lone points of a rough W-band calibration, which is sound, reach 1.08
_NEIGHBOURS = 9  # points, whose median has less than half of one point's noise


def greatest_gain(s: Complex) -> Real:
    """(...,), the largest singular value of S (..., n, n): at most 1 for a passive network."""
    if s.shape[-1] == 1:
        return np.abs(s[..., 0, 0])
    if s.shape[-1] > 2:
        return np.asarray(np.linalg.norm(np.where(np.isfinite(s), s, 0), 2, axis=(-2, -1)))
    s11, s12, s21, s22 = entries(s)
    half, determinant = (np.abs(s) ** 2).sum(axis=(-2, -1)) / 2, np.abs(s11 * s22 - s12 * s21)
    return np.asarray(np.sqrt(half + np.sqrt(np.fmax(half**2 - determinant**2, 0))))


def has_gain(gain: Real, usable: Boolean) -> Boolean:
    """(F,), the `usable` points whose `gain` (F,) is no noise, or that lie among many such."""
    usable = usable & np.isfinite(gain)
    active = usable & (gain > _MOST_GAIN)
    if active.any():
        own = gain[usable]
        active[usable] &= (running_median(own, _NEIGHBOURS) > _MOST_GAIN) | (own > _MOST_WITH_NOISE)
    return widespread(active, usable)


def describe_gain(name: str, frequency_hz: Real, gain: Real, active: Boolean) -> str:
    """A sentence on the standard of this `name`, if it is `active` anywhere."""
    if not active.any():
        return ""
    return (
        f"{name} gives back up to {np.nanmax(gain[active]):.2f} times what it receives at "
        f"{describe_spans(frequency_hz, active)}, which no passive standard does"
    )
