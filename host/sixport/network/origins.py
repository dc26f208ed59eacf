"""Where a phase that was followed along a sweep would be at 0 Hz, if the sweep can tell.

A line's phase is proportional to its β, so it runs to zero with β. That is what tells the two roots
of S21² apart. In coax β goes with the frequency, and in a waveguide with √(f² − f_cutoff²).
"""

import numpy as np

from sixport.core.arrays import Real
from sixport.core.units import format_quantity
from sixport.errors import InputError

# A line ends on a whole number of half turns, but for its loss and its mismatch.
_NEAR_A_HALF_TURN = np.radians(45)
# The next half turn is then 135° away. A waveguide that a straight line misses by so much bends
# enough to move a parabola's end by half of that, or more.
_MOST_DOUBT = np.radians(65)
_SIGMAS = 3
_UNSEEN_TILT = np.radians(2)  # across a sweep: part of a slow ripple, which leaves no residual
_GUIDE_BAND = 1.2  # the top of a sweep over its bottom: any less shows too little of a guide's bend
_LOWEST_IN_A_GUIDE = 1.05  # times the cut-off; bands start at 1.25
_FEWEST_INDEPENDENT = 3  # values that a sweep is worth, when all of its error is smooth ripple
_SINGLE_MODE = 2.0  # a guide is used up to this many times its cut-off
# A guide's fitted cut-off can also absorb a length of coax beside it, which moves the end. Both
# limits are therefore a third as wide.
_FITTED_GUIDE = 3


def beta_in(frequency_hz: Real, cutoff_hz: float | None) -> Real | None:
    """(F,), in proportion to β in a guide of this cut-off; None if the cut-off is not known."""
    if cutoff_hz is None:
        return None
    if cutoff_hz and not 0 < cutoff_hz < frequency_hz[0]:
        at, cutoff = (format_quantity(hz, "Hz", 4) for hz in (frequency_hz[0], cutoff_hz))
        raise InputError(f"the sweep starts at {at}, but the guide cuts off at {cutoff}")
    return np.sqrt(frequency_hz**2 - cutoff_hz**2)


def half_turns_at_zero(x: Real, phase: Real, *, medium_known: bool) -> int | None:
    """The multiple of π on which `phase` ends at x = 0; None if that is not certain.

    `x` is proportional to β if the medium is known. Otherwise it is the frequency, and the phase
    must be so straight that no waveguide could give it.
    """
    straight, doubt = extrapolate(x, phase)
    if not medium_known:
        curved, doubt = _intercept(np.vander(x / x.max(), 3, increasing=True), phase)
        doubt += abs(curved - straight)
    return _half_turns(straight, max(doubt, _UNSEEN_TILT * np.abs(x).max() / np.ptp(x)))


def half_turns_in_a_guide(x: Real, phase: Real) -> int | None:
    """The same for a waveguide of unknown size, against the frequency. It needs clean readings."""
    if x.max() < _GUIDE_BAND * x.min():
        return None
    u, centred = x / x.max(), phase - phase.mean()
    # (φ − φ₀)² = a²·(u² − c²) is linear in φ₀, a² and φ₀² + a²c².
    columns = np.column_stack([2 * centred, u**2, -np.ones_like(u)])
    origin, a_squared, constant = np.linalg.lstsq(columns, centred**2)[0]
    cutoff_squared = (constant - origin**2) / a_squared if a_squared > 0 else 0.0
    if not _SINGLE_MODE**-2 < cutoff_squared < (u.min() / _LOWEST_IN_A_GUIDE) ** 2:
        return None
    beta = np.sqrt(u**2 - cutoff_squared)
    end, doubt = _intercept(np.column_stack([np.ones_like(u), beta, 1 / beta]), phase)
    return _half_turns(end, doubt, _FITTED_GUIDE)


def extrapolate(x: Real, phase: Real) -> tuple[float, float]:
    """The phase at x = 0 by a straight line, and how far its noise and ripple may move that."""
    return _intercept(np.vander(x / np.abs(x).max(), 2, increasing=True), phase)


def _half_turns(end: float, doubt: float, strictness: float = 1) -> int | None:
    near = strictness * abs(end - np.pi * np.round(end / np.pi)) < _NEAR_A_HALF_TURN
    return round(end / np.pi) if near and strictness * doubt < _MOST_DOUBT else None


def _intercept(columns: Real, phase: Real) -> tuple[float, float]:
    """The first coefficient of a least-squares fit, and its expanded uncertainty."""
    inverse = np.linalg.pinv(columns)
    coefficients = inverse @ phase
    residual, (points, unknowns) = phase - columns @ coefficients, columns.shape
    squares = residual @ residual
    # Ripple does not average out. The correlation between neighbours says how much of it there is.
    alike = max(float(residual[1:] @ residual[:-1] / squares), 0.0) if squares else 0.0
    independent = max(points * (1 - alike) / (1 + alike), _FEWEST_INDEPENDENT)
    variance = squares / (points - unknowns) * points / independent
    return float(coefficients[0]), float(_SIGMAS * np.linalg.norm(inverse[0]) * np.sqrt(variance))
