"""The diode law, P = k·Vⁿ in segments."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arrays import Boolean, Integer, Real
from sixport.core.units import format_quantity
from sixport.errors import InputError
from sixport.reflectometer.detector.logarithmic import checked_uncertainty

MAX_SEGMENTS = 128  # bounds the table that a board must hold
# A diode's exponent drifts by about this much for each e-fold of voltage.
_CURVATURE = 0.2
# A law is trusted this far past its table's top, and below its foot if it is square law there.
_HEADROOM = 1.1
_SQUARE_LAW = 0.1


@dataclass(frozen=True, init=False, eq=False, repr=False)
class DiodeLaw:
    """Power from one detector's voltage: P = k·Vⁿ between each pair of knots.

    V is the swing: how far the voltage has moved from its pedestal, in the sense of `polarity`.
    Below the first knot the law is a straight line through zero, as a square-law diode is, so
    a null of the standing wave and the noise around it stay data. The last segment has no end.

    Attributes:
        knots_v: (S + 1,), rising. The last is the top of the measured range.
        k, n: (S,), for watts and volts.
        uncertainty: (S + 1,), the relative standard uncertainty of P at each knot.
        foot_v: the lowest swing that was measured; by default the first knot.
        polarity: 1 if the voltage rises with power, and −1 if it falls.
        pedestal_v, pedestal_uncertainty_v: the voltage with no power, and its standard uncertainty.
    """

    knots_v: Real
    k: Real
    n: Real
    uncertainty: Real
    foot_v: float
    polarity: int
    pedestal_v: float
    pedestal_uncertainty_v: float

    def __init__(
        self,
        knots_v: ArrayLike,
        k: ArrayLike,
        n: ArrayLike,
        uncertainty: ArrayLike = 0.0,
        foot_v: float | None = None,
        *,
        polarity: int = 1,
        pedestal_v: float = 0.0,
        pedestal_uncertainty_v: float = 0.0,
    ) -> None:
        knots, scale, power, relative = (
            np.atleast_1d(np.asarray(x, dtype=float)) for x in (knots_v, k, n, uncertainty)
        )
        count = knots.size - 1
        if knots.ndim != 1 or not (scale.shape == power.shape == (count,)):
            raise InputError("a diode law needs one k and one n between each pair of knots")
        if not 1 <= count <= MAX_SEGMENTS:
            raise InputError(f"a diode law has from 1 to {MAX_SEGMENTS} segments, not {count}")
        positive = np.concatenate([np.diff(knots, prepend=0), scale, power])
        if not np.all(np.isfinite(positive) & (positive > 0)):
            raise InputError("a diode law needs rising knots above 0 V, and k and n above zero")
        relative = checked_uncertainty(relative, knots.size)
        foot = float(knots[0] if foot_v is None else foot_v)
        if not knots[0] <= foot < knots[-1]:
            raise InputError("a diode law's foot must lie among its knots")
        if polarity not in (1, -1):
            raise InputError(f"a diode law's polarity is 1 or -1, not {polarity!r}")
        if not (np.isfinite(pedestal_v) and 0 <= pedestal_uncertainty_v < np.inf):
            raise InputError("a diode law's pedestal and its uncertainty must be finite volts")
        vars(self).update(knots_v=knots, k=scale, n=power, uncertainty=relative, foot_v=foot)
        vars(self).update(polarity=int(polarity), pedestal_v=float(pedestal_v))
        vars(self).update(pedestal_uncertainty_v=float(pedestal_uncertainty_v))

    def __repr__(self) -> str:
        return f"<DiodeLaw: {self.summary}>"

    @property
    def summary(self) -> str:
        """The law's range and exponents, and any polarity or pedestal, in words."""
        low, high = (format_quantity(v, "V", 3) for v in (self.foot_v, self.knots_v[-1]))
        words = ["negative-going"] * (self.polarity < 0)
        words += [f"on a pedestal of {format_quantity(self.pedestal_v, 'V', 4)}"] * bool(
            self.pedestal_v
        )
        words += [f"{self.n.size} segment{'s' * (self.n.size > 1)} from {low} to {high}"]
        return ", ".join([*words, f"n from {self.n[0]:.2f} to {self.n[-1]:.2f}"])

    def _swing(self, volts: ArrayLike) -> Real:
        return np.asarray(self.polarity * (np.asarray(volts, dtype=float) - self.pedestal_v))

    def _segment(self, swing: Real) -> Integer:
        return np.searchsorted(self.knots_v[1:-1], swing)

    def _power(self, swing: Real) -> Real:
        i, above = self._segment(swing), np.maximum(swing, self.knots_v[0])
        return np.asarray(self.k[i] * above ** self.n[i] * (swing / above))

    def watts(self, volts: ArrayLike) -> Real:
        """The power in watts for each of `volts`, in the same shape."""
        return self._power(self._swing(volts))

    def volts(self, watts: ArrayLike) -> Real:
        """The voltage for each of `watts`, in the same shape: the inverse of the law."""
        p, at_knots = np.asarray(watts, dtype=float), self._power(self.knots_v)
        i, above = np.searchsorted(at_knots[1:-1], p), np.maximum(p, at_knots[0])
        swing = (above / self.k[i]) ** (1 / self.n[i]) * (p / above)
        return np.asarray(self.pedestal_v + self.polarity * swing)

    def slope(self, volts: Real) -> Real:
        """dP/dV at each of `volts`, in watts per volt."""
        swing = self._swing(volts)
        above = np.maximum(swing, self.knots_v[0])
        exponent = np.where(swing < above, 1.0, self.n[self._segment(swing)])
        return np.asarray(self.polarity * exponent * self._power(above) / above)

    def uncertainty_w(self, volts: Real) -> Real:
        """The standard uncertainty in watts that the law itself adds, at each of `volts`."""
        swing, top = self._swing(volts), self.knots_v[-1]
        power = self._power(swing)
        within = np.interp(swing, self.knots_v, self.uncertainty) * power
        over = np.log(np.maximum(swing, top) / top)
        beyond = (0.5 * _CURVATURE * over**2 + self.uncertainty[-1] * over) * power
        # Below its foot the law is a guess, as bad as the foot is far from square law.
        guess = np.hypot((self.n[0] - 1) * power, self.pedestal_uncertainty_v * self.slope(volts))
        below = np.clip(1 - swing / self.foot_v, 0, 1) * guess
        return np.asarray(np.sqrt(within**2 + beyond**2 + below**2))

    def outside(self, volts: Real) -> Boolean:
        """True for each of `volts` at which the law is extrapolated too far to be trusted."""
        swing = self._swing(volts)
        guessed = (swing < self.foot_v / _HEADROOM) & (abs(self.n[0] - 1) > _SQUARE_LAW)
        return np.asarray(guessed | (swing > _HEADROOM * self.knots_v[-1]))
