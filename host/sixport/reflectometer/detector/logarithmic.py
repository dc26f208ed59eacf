"""The law of a logarithmic amplifier, whose volts follow the power in decibels."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arrays import Boolean, Real
from sixport.core.units import format_quantity
from sixport.errors import InputError

_DB_PER_FOLD = 10 / np.log(10)
_HEADROOM = 1.1  # in power, past the table's top: these amplifiers compress soon after it
_SLOPE_UNCERTAINTY = 0.2  # relative, past the top
_FURTHEST = 25.0  # e-folds past either end: a wild voltage must not overflow


@dataclass(frozen=True, init=False, eq=False, repr=False)
class LogLaw:
    """Power from a logarithmic detector's voltage: ln P is a straight line between knots.

    Such a detector levels off at its noise floor. So a reading below the first knot says only that
    the power is less than there, and is given that uncertainty.

    Attributes:
        knots_v: (S + 1,), all rising or all falling.
        knots_w: (S + 1,), the power in watts at each, rising.
        uncertainty: (S + 1,), the relative standard uncertainty of P at each knot.
    """

    knots_v: Real
    knots_w: Real
    uncertainty: Real

    def __init__(
        self, knots_v: ArrayLike, knots_w: ArrayLike, uncertainty: ArrayLike = 0.0
    ) -> None:
        volts, watts = np.asarray(knots_v, dtype=float), np.asarray(knots_w, dtype=float)
        if volts.ndim != 1 or volts.shape != watts.shape or volts.size < 2:
            raise InputError("a logarithmic law needs two or more knots, each with a power")
        steps = np.append(np.diff(volts) * np.sign(volts[-1] - volts[0]), np.diff(watts, prepend=0))
        if not np.all(np.isfinite(steps) & (steps > 0)):
            raise InputError("a logarithmic law needs rising powers, and volts that move one way")
        relative = checked_uncertainty(uncertainty, volts.size)
        vars(self).update(knots_v=volts, knots_w=watts, uncertainty=relative)

    def __repr__(self) -> str:
        return f"<LogLaw: {self.summary}>"

    @property
    def summary(self) -> str:
        """The law's kind, slope and range, in words."""
        low, high = _DB_PER_FOLD * np.log(self.knots_w[[0, -1]] / 1e-3)
        slope = format_quantity((self.knots_v[-1] - self.knots_v[0]) / (high - low), "V", 3)
        return f"logarithmic, {slope} a decibel from {low:.1f} to {high:.1f} dBm"

    @property
    def polarity(self) -> int:
        """1 if the voltage rises with power, and −1 if it falls."""
        return 1 if self.knots_v[-1] > self.knots_v[0] else -1

    def watts(self, volts: ArrayLike) -> Real:
        """The power in watts for each of `volts`, in the same shape."""
        logs, v = np.log(self.knots_w), np.asarray(volts, dtype=float)
        found = _along(self.polarity * v, self.polarity * self.knots_v, logs)
        return np.asarray(np.exp(np.clip(found, logs[0] - _FURTHEST, logs[-1] + _FURTHEST)))

    def volts(self, watts: ArrayLike) -> Real:
        """The voltage for each of `watts`, in the same shape: the inverse of the law."""
        least = self.knots_w[0] * np.exp(-_FURTHEST)
        return _along(np.log(np.maximum(watts, least)), np.log(self.knots_w), self.knots_v)

    def slope(self, volts: Real) -> Real:
        """dP/dV at each of `volts`, in watts per volt."""
        power, slopes = self.watts(volts), np.diff(np.log(self.knots_w)) / np.diff(self.knots_v)
        return np.asarray(power * slopes[np.searchsorted(self.knots_w[1:-1], power)])

    def uncertainty_w(self, volts: Real) -> Real:
        """The standard uncertainty in watts that the law itself adds, at each of `volts`."""
        power, (foot, top) = self.watts(volts), self.knots_w[[0, -1]]
        over = np.log(np.clip(power / top, 1, np.e))
        within = np.hypot(
            np.interp(power, self.knots_w, self.uncertainty), _SLOPE_UNCERTAINTY * over
        )
        return np.asarray(np.where(power < foot, foot / 2, within * power))

    def outside(self, volts: Real) -> Boolean:
        """True for each of `volts` at which the law is extrapolated too far to be trusted."""
        return np.asarray(self.watts(volts) > _HEADROOM * self.knots_w[-1])


def checked_uncertainty(uncertainty: ArrayLike, knots: int) -> Real:
    """A law's relative uncertainty, at each of its `knots`."""
    relative = np.atleast_1d(np.asarray(uncertainty, dtype=float))
    if relative.shape not in ((1,), (knots,)) or not np.all(
        np.isfinite(relative) & (relative >= 0)
    ):
        raise InputError("a diode law's uncertainty is one value, or one a knot, from zero up")
    return np.broadcast_to(relative, knots)


def _along(x: Real, known_x: Real, known_y: Real) -> Real:
    """Straight lines between the known points, and the mean slope beyond them."""
    beyond = x - np.clip(x, known_x[0], known_x[-1])
    slope = (known_y[-1] - known_y[0]) / (known_x[-1] - known_x[0])
    return np.asarray(np.interp(x, known_x, known_y) + slope * beyond)
