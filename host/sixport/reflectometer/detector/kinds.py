"""Telling from its table what kind of detector a channel is, and finding a diode's pedestal."""

import numpy as np

from sixport.core.arrays import Real
from sixport.core.junction import TINY

# The rise for each decibel grows as P for a square-law diode, as √P for a linear one, and not at
# all for a logarithmic amplifier. This exponent lies half-way between the last two.
_LOGARITHMIC = 0.25
# Noise alone sends a column up and down by five times its net change, or more. A detector's table
# does that only if nearly all of it is noise.
_AIMLESS = 0.2
_FEWEST_ROWS = 5  # a parabola, and two to spare
_CLEAR_SIGMAS = 5.0  # a pedestal is believed beyond this, since few rows give its uncertainty
_SLIGHT = 0.005  # of the lowest swing: a smaller pedestal is within the polynomial's own error
# A diode is square law where its swing is below this share of the table's top. A table that starts
# higher shows a pedestal only if the polynomial fixes it to _SLIGHT.
_DEEP = 0.02


def responds(volts: Real) -> bool:
    """Whether `volts` (N,), by rising power, follow the power at all."""
    if volts.size > 16:  # in eighths, so that a long and noisy table is not taken for a dead one
        means = np.array([part.mean() for part in np.array_split(volts, 8)])
        noise = np.median(np.abs(np.diff(volts[: volts.size // 2])))
        return bool(np.ptp(means) > _CLEAR_SIGMAS * noise + 1e-12 * np.abs(volts).max())
    return bool(abs(volts[-1] - volts[0]) > _AIMLESS * np.abs(np.diff(volts)).sum())


def is_logarithmic(watts: Real, rising_v: Real) -> bool:
    """Whether the volts (N,) rise about as much for each decibel at both ends of the table."""
    logs = np.log(watts)
    middle = np.interp(logs[[0, -1]].mean(), logs, rising_v)
    lower, upper = middle - rising_v[0], rising_v[-1] - middle
    return bool(upper < lower * np.exp(_LOGARITHMIC * np.ptp(logs) / 2))


def pedestal_of(watts: Real, rising_v: Real) -> tuple[float, float]:
    """What a diode reads with no power, and the standard uncertainty of that; or two zeros.

    P is nearly a polynomial in V, whose root is the pedestal. It is fitted to as many of the lowest
    rows (N,) as fix that best.
    Rows of zero power count too. A diode with a threshold has no pedestal, though its table
    points to one.
    """
    if watts.size < _FEWEST_ROWS:
        return (float(rising_v[0]), 0.0) if watts[0] == 0 else (0.0, 0.0)
    counts = np.unique(np.geomspace(_FEWEST_ROWS, watts.size, 12).round().astype(int))
    fits = [
        _intercept(watts[:count], rising_v[:count], degree)
        for count in counts
        for degree in (2, 3)
        if count >= degree + 3
    ]
    pedestal, uncertainty = min(fits, key=lambda fit: fit[1])
    if watts[0] == 0 and abs(rising_v[0] - pedestal) > _CLEAR_SIGMAS * uncertainty:
        return float(rising_v[0]), 0.0
    lowest = abs(rising_v[watts > 0][0] - pedestal)
    square_law = lowest < _DEEP * np.ptp(rising_v) or uncertainty < _SLIGHT * lowest
    clear = abs(pedestal) > max(_CLEAR_SIGMAS * uncertainty, _SLIGHT * lowest)
    needed = rising_v[watts > 0][0] <= 0  # no law without a pedestal gives such a reading
    if clear and (square_law or needed):
        return pedestal, uncertainty
    return (float(rising_v[0]), 0.0) if watts[0] == 0 and clear else (0.0, 0.0)


def _intercept(watts: Real, volts: Real, degree: int) -> tuple[float, float]:
    """V₀ and its uncertainty, for errors that are a floor in the lower rows and relative above."""
    weight, span = 1 / (watts + watts[watts.size // 3]), np.ptp(volts) + TINY
    design = np.vander((volts - volts[0]) / span, degree + 1, increasing=True) * weight[:, None]
    inverse = np.linalg.pinv(design)
    curve = np.polynomial.Polynomial(inverse @ (watts * weight))
    residual = watts * weight - design @ curve.coef
    spare = watts.size - degree - 1
    # The last factor allows for a scatter that is small by luck, where few rows are spare.
    scatter = np.sqrt(residual @ residual / spare) * (1 + 2 / spare)
    root = min(curve.roots().astype(complex).tolist(), key=abs, default=1j)
    if root.imag or curve.deriv()(root.real) <= 0:
        return 0.0, np.inf
    by_rows = root.real ** np.arange(degree + 1) @ inverse / curve.deriv()(root.real)
    return float(volts[0] + span * root.real), float(span * scatter * np.linalg.norm(by_rows))
