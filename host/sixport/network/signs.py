"""The sign of a square root over a sweep, chosen so that noise cannot flip single points.

A real standard drifts from its estimate as the frequency rises, and a choice made point by point
flips where the drift passes 90°. The drift is therefore followed up from the lowest frequency.
"""

import numpy as np

from sixport.core.arrays import Boolean, Complex, Real
from sixport.network.trends import FEWEST_POINTS, follow_phase

_CLEAR = np.cos(np.radians(70))  # a root further than this from its estimate could have either sign
_UNSURE = 0.1  # of the agreement, where the whole sweep's sign is ambiguous
_PLAIN_DRIFT = np.radians(15)  # less than this is too little to extrapolate from
_STRAIGHT = np.radians(15)  # between a straight and a curved extrapolation that are believed
_COARSEST_STEP = np.pi / 3  # between neighbours: the square then turns by 120°, and may alias
_MOST_ADVANCE = 0.02  # rad between neighbours: a delay's phase rises only by its noise


def agreement(
    x: Real, root: Complex, estimate: Complex | None, usable: Boolean, *, from_zero: bool = False
) -> Real:
    """(F,), from 1 where `root` has the right sign to −1 where it has the wrong one.

    `x` is the frequency, or a guide's β. The whole sweep's sign comes from the `estimate` at its
    low end or, without one, from the phase running to zero with `x`, as a line's does. With
    `from_zero` the estimate must hold there too, as a short's or an open's does: one that was
    misplaced by a quarter wave also starts near its estimate, but drifts.
    """
    angle = np.angle(root if estimate is None else root * estimate.conj())
    doubled = follow_phase(x, 2 * angle, usable)
    if doubled is None:
        return np.asarray(np.cos(angle) * (_UNSURE if estimate is None else 1.0))
    x, drift = x[usable], doubled[usable] / 2
    low = slice(max(int(np.searchsorted(x, 4 * x[0])), len(x) // 10, FEWEST_POINTS))
    at_zero = _at_zero(x[low], drift[low], 1)
    start = at_zero if estimate is None else drift[0]
    turned = np.pi * np.round(start / np.pi)
    sure = np.cos(start - turned) > _CLEAR
    if estimate is None:
        sure &= abs(at_zero - _at_zero(x[low], drift[low], 2)) < _STRAIGHT
        sure &= -_COARSEST_STEP < np.median(np.diff(drift)) < _MOST_ADVANCE
    elif from_zero and np.ptp(drift[low]) > _PLAIN_DRIFT:
        sure &= np.cos(at_zero - turned) > 0
    return np.asarray(np.cos(angle - doubled / 2 + turned) * (1.0 if sure else _UNSURE))


def decide(agreed: Real) -> tuple[Real, Boolean]:
    """The sign (F,) that an `agreement` calls for, and where it is ambiguous."""
    return np.where(agreed < 0, -1.0, 1.0), np.abs(agreed) < _CLEAR


def choose_sign(
    frequency_hz: Real, root: Complex, estimate: Complex | None, *, from_zero: bool = False
) -> tuple[Real, Boolean]:
    """The sign (F,) of one `root`, and where it is ambiguous."""
    usable = np.isfinite(root) & (root != 0)
    sign, ambiguous = decide(agreement(frequency_hz, root, estimate, usable, from_zero=from_zero))
    return sign, ambiguous & usable


def _at_zero(x: Real, phase: Real, degree: int) -> float:
    """The phase at x = 0, by a polynomial."""
    return float(np.polynomial.Polynomial.fit(x, phase, degree)(0))
